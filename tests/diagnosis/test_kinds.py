"""Each kind of finding: its figures, its wording, and that no decision rests on the wording."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from genval.diagnosis import kinds
from tests.diagnosis.examples import EXAMPLES
from tests.support import assert_figures

# For each example, figures of its finding, and words that its text must hold.
EXPECTED = {
    "copies": ({"count": 4000, "times": 2}, "Each value is given 2 times in a row."),
    "correlation": ({"lag": 1, "value": 0.3}, "The values have correlation 0.3 at lag 1"),
    "cut-tails": ({"high": 2.05}, "The upper tail is cut short"),
    "cycle": ({"period": 256}, "a cycle with a period of 256"),
    "distance": ({"distance": 0.01}, "0.00997"),
    "drift": ({"statistic": "mean"}, "The mean of the values drifts up: it is -0.5"),
    "grid": ({"levels": 2**20}, "each holds at most 20 random bits"),
    "impossible": ({"count": 1}, "Value number 4,001 is NaN"),
    "lcg": ({"a": 48271, "c": 0, "m": 2**31 - 1}, "The LCG with a = 48271, c = 0, m = 2^31-1"),
    "linear-rule": ({"state_bits": 19937}, "has 19,937 cells"),
    "low-bits": ({"modulus": 2}, "of the values are odd"),
    "modulo-bias": ({"word_bits": 8}, "a word of 8 bits is reduced modulo 100"),
    "no-replacement": ({"group": 5}, "No group of 5 values holds the same one twice"),
    "parameters": ({"mistake": "variance-for-sd"}, "fit norm(0, 9), as when the variance is used"),
    "planes": ({"dimension": 3, "count": 15}, "lie on 15 parallel planes: 9 u1 - 6 u2 + u3"),
    "range-count": ({"observed": 0, "expected": 400.0}, "Too few values lie above 0.2"),
    "region-share": ({"limit": 0.7}, "of the points lie within 0.7 of the centre (0, 0)"),
    "rejection": ({"family": "independence"}, "x[n] - x[n-24] - x[n-55]"),
    "related-seeds": ({"seeds": 100}, "Nearby seeds give related streams."),
    "reservoir": ({"offset": -1}, "with probability k/(t - 1). It should be k/t."),
    "scale": ({"observed": 1.3, "claimed": 1}, "their standard deviation is 1.3, not 1"),
    "shape": ({"moment": "skewness", "above": True}, "more skewed to the high side"),
    "shift": ({"observed": 0.49, "claimed": 0}, "run too high: their mean is 0.49, not 0."),
    "shuffle-method": ({"method": "sattolo"}, "as Sattolo's algorithm gives"),
    "sign": ({}, "The sign is wrong"),
    "sorted": ({}, "The values are sorted."),
    "step": ({"position": 1000.0}, "The mean of the values steps up near value"),
    "tail-weight": ({"observed": 36}, "The tails are too heavy: 36 values lie below"),
    "too-even": ({}, "too close to the expected ones"),
    "underflow": ({"arithmetic": "float64"}, "all 3 gamma draws underflow to 0 in float64"),
    "value-count": ({"value": 4, "expected": 666.7}, "The value 4 occurs 1,006 times against 667"),
    "vector-method": ({"method": "transposed-factor"}, "the Cholesky factor L is transposed"),
    "weights": ({"mistake": "ignored"}, "the weights are ignored"),
    "wild-value": ({"value": 50, "position": 4001}, "Value number 4,001 is a wild one"),
}


def test_every_kind_has_an_example():
    files = {path.stem for path in Path(kinds.__file__).parent.glob("[a-z]*.py")}
    assert len(files) == len(EXAMPLES) and EXAMPLES.keys() == EXPECTED.keys()


@pytest.mark.parametrize("kind", EXAMPLES)
def test_a_kind_has_its_figures_and_its_words(kind):
    figures, words = EXPECTED[kind]
    found = next(each for each in EXAMPLES[kind]().diagnoses if each.kind == kind)
    assert_figures(found.parameters, figures)
    assert words in found.text and found.tests


def test_with_every_sentence_nonsense_the_decisions_are_the_same():
    command, root = [sys.executable, "-m", "tests.diagnosis.nonsense"], Path(__file__).parents[2]
    plain, scrambled = (
        json.loads(subprocess.check_output(command + flags, cwd=root))
        for flags in ([], ["scramble"])
    )
    for (words, decided), (nonsense, still_decided) in zip(plain, scrambled, strict=True):
        assert words != nonsense and decided == still_decided
