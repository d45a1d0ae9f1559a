import math

import numpy as np
import pytest

from genval import validate
from genval.samplers import compound_poisson
from tests.support import refused

SIZES, CHANCES = [100, 1000, 10_000], [0.40, 0.35, 0.25]


def test_the_worked_year_totals_10100_from_three_uniforms():
    sampler = compound_poisson(3, SIZES, CHANCES).on(iter([0.57, 0.79, 0.63, 0.02]))
    assert sampler.draw(1).tolist() == [10_100]
    assert sampler.uniforms_used == 3


def test_the_law_agrees_with_panjers_recursion():
    chances = [math.exp(-3)]
    for total in range(1, 400):
        terms = zip((1, 10, 100), CHANCES, strict=True)
        chances.append(3 / total * sum(k * p * chances[total - k] for k, p in terms if k <= total))
    law = compound_poisson(3, SIZES, CHANCES).law
    assert law.mass(100 * np.arange(400)) == pytest.approx(chances, rel=1e-9, abs=1e-30)


@pytest.mark.parametrize(
    "model", [(3, SIZES, CHANCES), (20, [0.1, 0.2, -0.3], [0.5, 0.3, 0.2], 2), (0.05, [1], [1])]
)
def test_totals_follow_the_exact_law(model):
    assert validate(compound_poisson(*model), n=2**14, battery="quick", jobs=1).verdict == "pass"


def test_totals_fail_the_law_of_another_rate():
    sampler, other = compound_poisson(3, SIZES, CHANCES), compound_poisson(3.3, SIZES, CHANCES)
    assert validate(sampler, other.law, n=2**14, battery="quick", jobs=1).verdict == "fail"


def test_the_censored_wait_pays_for_the_losses():
    sampler = compound_poisson(3, SIZES, CHANCES)
    sampler.draw(20_000)
    # Without reuse a year takes 4 uniforms for its waits and 3 for its losses.
    assert sampler.uniforms_per_draw == pytest.approx(3, abs=0.06)


@pytest.mark.parametrize("rate", [0, -1, 1e9])
def test_an_impossible_rate_is_refused(rate):
    with refused("rate and horizon"):
        compound_poisson(rate, SIZES, CHANCES)
