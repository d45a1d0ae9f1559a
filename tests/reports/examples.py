"""Runs made by hand, so that renderers are tested apart from the statistics."""

from genval.results.plots import Layer, Plot
from genval.results.result import Result
from genval.results.run import Run, Table

HOSTILE = (
    '=cmd|<script>alert(1)</script><img src=x onerror="y"> [a](b) *c* $\\frac$ '
    "\\input{/x} 5% #_^~ & ]]> \x1b[2J\x00\n\u202e\udcff é 乱数"
)


def scatter(name="cloud", title="A cloud", **options):
    layers = [Layer("points", [0.1, 0.5, 0.9], [0.3, 0.2, 0.8], label=title)]
    return Plot(name, title, f"How to read {title}.", title, title, layers, **options)


def failing_run():
    return Run(
        "test",
        "some generator",
        "The triples lie on planes.",
        "fail",
        "genval test 'lcg(a=5, m=2^8)' -n 1000",
        warnings=["Two cells were empty."],
        findings=["Run `genval lcg` for the lattice."],
        caveats=["Nothing is said of secrecy."],
        results=[
            Result("triples", "independence", "fail", 12345.6, 0.0, 0.0, 999, "Cells are empty."),
            Result("mean", "uniformity", "pass", -1.25, 0.2113, 0.4226, 1000, "The mean is 0.49."),
            Result("rank", "structure", "skip", note="Needs at least 4,096 values."),
        ],
        plots=[scatter(), scatter("planes", "The planes", square=True)],
        evidence="planes",
        facts={"Seed": "77", "SHA-256": "ab" * 32},
        details={"alpha": 0.001, "source": {"name": "some generator", "seed": 2**64 + 1}},
    )


def hostile_run(text=HOSTILE):
    """The same text in every place where a user's name can land."""
    return Run(
        "test",
        text,
        text,
        "fail",
        f"genval test {text}",
        warnings=[text],
        findings=[text],
        caveats=[text],
        results=[
            Result(text, "bits", "fail", float("inf"), 0.0, 0.0, 10**12, text),
            Result(text, text, "skip", note=text),
        ],
        tables=[Table(text, [text, "n"], [[text, "1"], ["[x]", "9" * 78]], text)],
        plots=[scatter("../" + text, text)],
        facts={text: text},
    )
