"""A test in one function. own-test.toml loads it."""

import math

from scipy import stats

import genval


@genval.register_test("quarter-circle", "independence")
def quarter_circle(sample, setup, radius=1.0):
    """The share of pairs that fall inside a quarter circle."""
    setup.require(1000)
    uniforms = sample.uniforms()
    x, y = uniforms[0:-1:2], uniforms[1::2]
    inside = int((x**2 + y**2 < radius**2).sum())
    chance = math.pi * radius**2 / 4
    note = f"{inside / len(x):.3%} of the pairs lie in the quarter circle, against {chance:.3%}."
    return genval.Outcome(inside, stats.binomtest(inside, len(x), chance).pvalue, note)
