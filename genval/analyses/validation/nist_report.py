"""What a run of NIST's tests says: NIST's own table, and how genval's verdict differs from it."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from genval.batteries.nist.tally import BINS, LEVEL, UNIFORMITY_LEVEL, SequenceScores
from genval.core.text import count, joined, once_in
from genval.diagnosis.explanation import Explanation
from genval.diagnosis.rows import findings_of
from genval.results.plots import Layer, Plot, coordinates
from genval.results.result import Family
from genval.results.run import Table
from genval.results.verdict import failures
from genval.runner.battery import Examination

LEAST_FOR_UNIFORMITY = 55  # sequences, by section 4.2.2
CAVEATS = [
    "This is no certification. It is not NIST's program, and passing SP 800-22 is no evidence of "
    "cryptographic strength or of entropy: a predictable generator can pass.",
    "The default battery finds faults that these tests miss.",
]
_DIFFERENCE = (
    "The verdict does not go by NIST's marks. With so many rows, truly random bits often get one. "
    "Some of NIST's approximations are also off: the variance in FFT and Universal, the class "
    "probabilities in LongestRun, OverlappingTemplate and LinearComplexity, and the far tails of "
    "the template and excursion tests. The verdict's p-values come from the same counts, with "
    "better approximations, and allow for the number of rows and sequences."
)
_BINS = (
    "C1 to C10 count the p-values in each tenth from 0 to 1, and Uniformity is the p-value of "
    f"those counts. Proportion counts the p-values of {LEVEL} or more. "
)
_COLUMNS = ["Test", *(f"C{k + 1}" for k in range(BINS)), "Uniformity", "Proportion"]


@dataclass(frozen=True)
class BitSequences:
    """How the bits were cut. `spare` bits made no whole sequence; `asked` is `--sequences`."""

    sequences: int
    length: int
    spare: int
    asked: int | None

    @property
    def bits(self) -> int:
        """Those that were tested."""
        return self.sequences * self.length

    def __str__(self) -> str:
        return f"{count(self.sequences, 'sequence')} of {self.length:,} bits"


def explain(
    found: Examination, applied: dict[str, SequenceScores], layout: BitSequences
) -> Explanation:
    """The verdict's reason in bits, and how NIST's own marks differ from it."""
    failed, passed = failures(found.results), found.verdict == "pass"
    marks = _marks(found, applied) if applied else ""
    paragraphs = [*_findings(found, applied), *[marks] * (not passed), _DIFFERENCE] * bool(applied)
    summary = joined(_summary(found, layout, found.settings.alpha), marks * passed)
    return Explanation(
        summary, paragraphs, findings_of(failed, found.outcomes), failed[0].test if failed else ""
    )


def plots(applied: dict[str, SequenceScores]) -> list[Plot]:
    """The proportions that pass, and all the p-values."""
    return [_proportions(applied), _histogram(applied)]


def entry(name: str, tally: SequenceScores) -> dict[str, object]:
    """One test's row under the JSON key `nist`."""
    uniformity = tally.uniformity() if tally.count else None
    return {
        "test": name,
        "rows": list(tally.labels),
        "p_values": [row.tolist() for row in tally.p_values],
        "sequences": tally.count,
        "bins": tally.bins.tolist() if tally.count else [],
        "passed": tally.passed.tolist() if tally.count else [],
        "uniformity_p_value": None if uniformity is None else uniformity.tolist(),
        "marked": tally.marked().tolist() if tally.count else [],
    }


def _summary(found: Examination, layout: BitSequences, alpha: float) -> str:
    ran = [row for row in found.results if row.status != "skip" and row.family != Family.VALIDITY]
    if failed := failures(found.results):
        if failed[0].family == Family.VALIDITY:
            return f"Some values are impossible. {failed[0].note}"
        names = ", ".join(row.test for row in failed[:3]) + ", ..." * (len(failed) > 3)
        return (
            f"The bits fail {len(failed)} of {count(len(ran), 'test')} ({names}). {failed[0].note}"
        )
    if found.verdict == "pass":
        return (
            f"{count(len(ran), 'test')} of SP 800-22 found no fault in {layout}. Truly random "
            f"bits fail such a run at most {once_in(alpha)}."
        )
    if not layout.sequences:
        return (
            f"Too few bits to judge: there are {layout.spare:,}, and a sequence has "
            f"{layout.length:,}. Give more{', or a shorter --length' * (layout.spare >= 100)}."
        )
    if found.ending == "interrupted":
        return f"The run was interrupted after {layout}, with no fault so far."
    if not ran:
        return "None of the chosen tests can judge these sequences: give a greater --length."
    wanted = f"{layout.asked:,} sequences" if layout.asked else "values"
    return f"The source ended after {layout}, before the {wanted} asked for, with no fault so far."


def _marks(found: Examination, tallies: dict[str, SequenceScores]) -> str:
    rows = sum(len(tally.labels) for tally in tallies.values())
    marked = sum(int(tally.marked().sum()) for tally in tallies.values())
    doubted = sum(int(tally.marked().sum()) for tally in tallies.values() if tally.doubt)
    luck = sum(len(tally.labels) * _prob_of_mark(tally) for tally in tallies.values())
    return (
        f"NIST's criteria, which judge each row alone, mark {marked or 'none'} of "
        + count(rows, "row")
        + f" ({doubted} in tests that are unreliable at this length)" * bool(doubted)
        + f"; luck marks about {luck:.2g}" * bool(marked)
        + ", and the errors of NIST's approximations can add more"
        * (found.verdict == "pass" and marked - doubted > 2 * luck + 1)
        + "."
    )


def _findings(found: Examination, tallies: dict[str, SequenceScores]) -> list[str]:
    findings = []
    if unjudged := [name for name, tally in tallies.items() if tally.doubt]:
        findings.append(
            f"At this length the p-values of {', '.join(unjudged)} are unreliable. The table has "
            "them as NIST's program gives them, and the verdict leaves them out."
        )
    if found.verdict == "linear":
        findings.append(
            "Only the tests of linear structure fail; --strict makes that a failure. These tests "
            "cannot say whether it harms a simulation: run the default battery for that."
        )
    return findings


def _prob_of_mark(tally: SequenceScores) -> float:
    """For a row whose p-values are uniform."""
    least, most = tally.passing_range()
    few = special.bdtr(least - 1, tally.count, 1 - LEVEL)
    many = special.bdtrc(most, tally.count, 1 - LEVEL)
    return float(few + many + UNIFORMITY_LEVEL * (tally.count >= BINS))


def tables(tallies: dict[str, SequenceScores], layout: BitSequences) -> list[Table]:
    """One row for each test, and then NIST's own table."""
    single = layout.sequences == 1
    least = ["Least p-value"] if single else ["Least uniformity", "Least proportion"]
    brief = Table(
        "NIST's criteria", ["Test", "Rows", *least, "Marked"], [], _stars(tallies, layout)
    )
    full = Table("NIST's summary", ["Test", "p-value"] if single else _COLUMNS, [])
    for name, tally in tallies.items():
        cells, uniformity = (_single if single else _summed)(tally), tally.uniformity()
        for label, row in zip(tally.labels, cells, strict=True):
            full.rows.append([f"{name} {label}".strip(), *row])
        if single:
            weakest = cells[np.argmin(tally.p_values[0])]
        else:
            uneven = cells[0 if uniformity is None else np.argmin(uniformity)]
            weakest = [uneven[-2], cells[np.argmin(tally.passed)][-1]]
        brief.rows.append([name, str(len(cells)), *weakest, str(tally.marked().sum())])
    full.note = ("" if single else _BINS) + brief.note
    return [brief, full]


def _single(tally: SequenceScores) -> list[list[str]]:
    return [[f"{p:.6f}" + " *" * bool(p < LEVEL)] for p in tally.p_values[0]]


def _summed(tally: SequenceScores) -> list[list[str]]:
    uniformity, (uneven, outside) = tally.uniformity(), tally.marks()
    return [
        [
            *map(str, tally.bins[row]),
            "-" if uniformity is None else f"{uniformity[row]:.6f}" + " *" * bool(uneven[row]),
            f"{tally.passed[row]}/{tally.count}" + " *" * bool(outside[row]),
        ]
        for row in range(len(tally.labels))
    ]


def _stars(tallies: dict[str, SequenceScores], layout: BitSequences) -> str:
    if layout.sequences == 1:
        return f"A star marks a p-value under {LEVEL}, at which NIST rejects the sequence."
    ranges = {tally.count: tally.passing_range() for tally in tallies.values()}
    allowed = ", or ".join(f"{low:,} to {high:,} of {n:,}" for n, (low, high) in ranges.items())
    return (
        f"A star marks a uniformity under {UNIFORMITY_LEVEL:.4f}, or a proportion that is not "
        f"{allowed}."
        + f" NIST asks for {LEAST_FOR_UNIFORMITY} sequences to judge uniformity."
        * (layout.sequences < LEAST_FOR_UNIFORMITY)
    )


def _proportions(tallies: dict[str, SequenceScores]) -> Plot:
    each = tallies.values()
    shares = np.concatenate([tally.passed / tally.count for tally in each])
    outside = np.concatenate([tally.marks()[1] for tally in each])
    ranges = [np.divide(t.passing_range(), t.count) for t in each for _ in t.labels]
    rows = np.arange(1.0, len(shares) + 1)
    edges = coordinates(np.add.outer(rows, [-0.5, 0.5]).ravel())
    low, high = map(coordinates, np.repeat(ranges, 2, axis=0).T)
    layers = [
        Layer("band", edges, low, high, label="NIST's range", role="expected"),
        Layer("hline", y=[1 - LEVEL], role="expected"),
        Layer("points", coordinates(rows[~outside]), coordinates(shares[~outside]), label="a row"),
        Layer(
            "points",
            coordinates(rows[outside]),
            coordinates(shares[outside]),
            label="marked",
            role="alert",
        ),
    ]
    return Plot(
        "proportions",
        "The proportion of sequences that pass",
        "One point for each row of NIST's summary, in its order. Truly random bits give about "
        f"{1 - LEVEL}, and now and then a point just outside NIST's range.",
        "row of the summary",
        f"proportion with p-value at least {LEVEL}",
        [layer for layer in layers if layer.y],
    )


def _histogram(tallies: dict[str, SequenceScores]) -> Plot:
    counts = np.sum([tally.bins.sum(axis=0) for tally in tallies.values()], axis=0)
    return Plot(
        "p-values",
        "All the p-values",
        f"The {counts.sum():,} p-values of every row and sequence. Truly random bits give bars of "
        "about equal height. Rows share their bits, so the bars vary more than independent ones.",
        "p-value",
        "count",
        [
            Layer(
                "bars",
                coordinates((np.arange(BINS) + 0.5) / BINS),
                coordinates(counts),
                label="seen",
            ),
            Layer("hline", y=[float(counts.mean())], label="expected", role="expected"),
        ],
    )
