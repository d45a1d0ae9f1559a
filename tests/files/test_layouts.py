"""Seeded tables in every combination of layouts: read rightly, or refused with a flag that works.

Set GENVAL_LAYOUT_ROUNDS for a longer search.
"""

import os
import re

import numpy as np

from genval import GenvalError
from tests.files.forms import read

ROUNDS = int(os.environ.get("GENVAL_LAYOUT_ROUNDS", "120"))
DRAWS = {
    "uniforms": lambda rng, n: list(map(repr, rng.random(n).tolist())),
    "three decimals": lambda rng, n: [f"{x:.3f}" for x in rng.random(n)],
    "normals": lambda rng, n: [f"{x:.4g}" for x in rng.normal(size=n)],
    "waits": lambda rng, n: [f"{x:.2f}" for x in rng.exponential(40, n)],
    "scientific": lambda rng, n: [f"{x:.6E}" for x in rng.random(n)],
    "words": lambda rng, n: list(map(str, rng.integers(2**32, size=n))),
    "bytes": lambda rng, n: list(map(str, rng.integers(256, size=n))),
    "dice": lambda rng, n: list(map(str, rng.integers(1, 7, n))),
    "coins": lambda rng, n: list(map(str, rng.integers(2, size=n))),
    "padded": lambda rng, n: [f"{x:02}" for x in rng.integers(100, size=n)],
}
INDEXES = {
    "": None,
    "id": lambda rng, n: list(range(1, n + 1)),
    "row": lambda rng, n: [f"{i:05}" for i in range(n)],
    "Ziehung": lambda rng, n: list(range(5000, 5000 - n, -1)),
    "millis": lambda rng, n: (1000 + rng.integers(3, size=n).cumsum()).tolist(),
    "stamp": lambda rng, n: [1_700_000_000 + i // 25 for i in range(n)],
    "time": lambda rng, n: [f"{x:.3f}" for x in rng.random(n).cumsum()],
    "Date": lambda rng, n: [f"{i % 12 + 1:02}/{i % 28 + 1:02}/2019" for i in range(n)],
    "group": lambda rng, n: rng.choice(["control", "treated"], n).tolist(),
}
TITLES = [[], [], ["Random numbers"], ["Run 7, 3 May 2024", ""], ["# made by rng.c", "seed: 42"]]
FOOTERS = [[], [], ["Done."], ["", "Generated in 0.25 s, by v2"], ["-----", "(end of data)"]]


def pick(rng, options):
    return options[rng.integers(len(options))]


def table(seed):
    """The text, the numbers in it, and the flags that describe it truly."""
    rng = np.random.default_rng(seed)
    rows, width = pick(rng, [30, 60, 150]), pick(rng, [1, 1, 1, 2, 5])
    separator = pick(rng, [",", ",", ", ", ";", "\t", " ", "   ", " | "])
    mark, index = pick(rng, ".,"), pick(rng, list(INDEXES))
    draws = DRAWS[pick(rng, list(DRAWS))](rng, rows * width)
    body = [draws[at : at + width] for at in range(0, len(draws), width)]
    header = ["value"] if width == 1 else [f"x{column}" for column in range(width)]
    if index:
        header = [index, *header]
        body = [[str(key), *row] for key, row in zip(INDEXES[index](rng, rows), body, strict=True)]
    quoted = "," in separator and len(header) > 1

    def spell(cell):
        cell = cell.replace(".", mark)
        return f'"{cell}"' if quoted and "," in cell else cell

    lines = [separator.join(map(spell, row)) for row in [header] * pick(rng, [0, 1]) + body]
    text = pick(rng, ["\n", "\r\n"]).join([*pick(rng, TITLES), *lines, *pick(rng, FOOTERS), ""])
    commas = mark == "," and any("." in cell for row in body for cell in row)
    truth = {"--decimal comma" if commas else "--decimal point", "--column all"}
    return text, list(map(float, draws)), truth


def outcome(folder, seed):
    """Whether the table was "read" at once, "asked" about, or else what went wrong."""
    (text, expected, truth), flags = table(seed), {}
    while True:
        try:
            values, _ = read(folder, text, **flags)
        except GenvalError as error:
            named = [flag for flag in re.findall(r"--\w+ \w+", error.message) if flag in truth]
            if not named:
                return f"seed {seed}: {error}"
            truth.remove(named[0])
            flags |= dict([named[0][2:].split()])
        else:
            return f"seed {seed}: misread" if values != expected else "asked" if flags else "read"


def test_no_layout_is_silently_misread(tmp_path):
    outcomes = [outcome(tmp_path, seed) for seed in range(ROUNDS)]
    assert not set(outcomes) - {"read", "asked"}
    assert outcomes.count("read") > 0.7 * ROUNDS
