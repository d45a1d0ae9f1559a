import math

import numpy as np
import pytest
from scipy import stats

from tests.batteries.fit.fitting import fit_run
from tests.support import refused

N = 3000


@pytest.mark.parametrize(
    ("draw", "cdf"),
    [
        (lambda rng: rng.exponential(size=N), lambda x: 1 - math.exp(-x)),
        (lambda rng: rng.random(N) ** 2, math.sqrt),
        (lambda rng: rng.random(N) ** 0.5, lambda x: x * x),
        (lambda rng: rng.pareto(2, N) + 1, lambda x: 1 - x**-2),
        (lambda rng: rng.geometric(0.2, N), lambda k: 1 - 0.8**k),
    ],
)
def test_a_formula_need_hold_only_on_its_support(draw, cdf):
    assert fit_run(draw(np.random.default_rng(1)), cdf).verdict == "pass"


def test_a_cdf_may_jump():
    rng = np.random.default_rng(1)
    censored = np.minimum(rng.random(N), 0.5)
    assert fit_run(censored, lambda x: np.where(x < 0.5, x, 1)).verdict == "pass"
    assert fit_run(censored, lambda x: np.where(x < 0.5, 0.8 * x, 1)).verdict == "fail"
    assert fit_run(rng.poisson(7, N), lambda k: stats.poisson.cdf(k, 7)).verdict == "pass"


@pytest.mark.parametrize(
    ("cdf", "message"),
    [
        (stats.norm.pdf, "not a density or a survival function"),
        (stats.norm.sf, "not a density or a survival function"),
        (math.sqrt, "raised ValueError"),
        (lambda x: np.full(np.shape(x), np.nan), "is NaN"),
    ],
)
def test_a_function_that_is_no_cdf_is_bad_input(cdf, message):
    with refused(message):
        fit_run(np.random.default_rng(1).normal(size=N), cdf)
