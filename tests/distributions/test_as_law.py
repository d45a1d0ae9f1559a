import statistics

import numpy as np
import pytest
from scipy import stats

from genval.distributions import as_distribution, as_distributions, discrete, mixed
from tests.support import refused

POINTS = np.array([-3, -0.5, 0, 0.5, 1, 2.5, 7])


@pytest.mark.parametrize(
    "form",
    [
        "norm(1, 2)",
        "scipy.stats.norm(loc=1, scale=4/2)",
        stats.norm(1, 2),
        stats.norm(1, 2).cdf,
        stats.Normal(mu=1, sigma=2),
        2 * stats.Normal() + 1,
        statistics.NormalDist(1, 2),
        lambda x: stats.norm.cdf(x, 1, 2),
    ],
)
def test_every_form_of_a_law_gives_its_cdf(form):
    law = as_distribution(form)
    assert law.cdf(POINTS) == pytest.approx(stats.norm.cdf(POINTS, 1, 2))
    assert law.ppf([0.1, 0.7]) == pytest.approx(stats.norm.ppf([0.1, 0.7], 1, 2))


@pytest.mark.parametrize(
    "form",
    [
        "binom(2, 0.5)",
        "discrete(values=[2, 0, 1], probs=[1/4, 1/4, 1/2])",
        "mixed([1, discrete([0, 2])], [0.5, 0.5])",
        {0: 0.25, 1: 0.5, 2: 0.25},
        stats.rv_discrete(values=([0, 1, 2], [0.25, 0.5, 0.25])),
    ],
)
def test_every_form_of_a_discrete_law_gives_its_atoms(form):
    law = as_distribution(form)
    assert (law.kind, law.whole) == ("discrete", True)
    assert law.mass([-1, 0, 0.5, 1, 2]) == pytest.approx([0, 0.25, 0, 0.5, 0.25])
    assert law.ppf([0.2, 0.26, 0.8]).tolist() == [0, 1, 2]
    assert law.moments() == pytest.approx((1, 0.5))


def test_a_law_is_loaded_from_a_file(tmp_path):
    (tmp_path / "mine.py").write_text("def cdf(x):\n    return min(max(x, 0), 1) ** 2\n")
    assert as_distribution(f"{tmp_path}/mine.py:cdf").cdf([0.5, 3]).tolist() == [0.25, 1]


def test_commas_between_laws_give_one_for_each_margin():
    assert [law.name for law in as_distributions("norm(0, 1), poisson(3)")] == [
        "norm(0, 1)",
        "poisson(3)",
    ]


def test_a_table_reaches_its_decimal_sums_exactly():
    assert discrete([-2, 3, 4.2], [0.25, 0.1, 0.65]).ppf([0.35, 0.46]).tolist() == [3, 4.2]


def test_a_mixed_law_jumps_at_its_atom():
    law = mixed([0, "expon()"], [0.3, 0.7])
    assert (law.kind, law.below(0), law.cdf(0)) == ("mixed", 0, 0.3)
    assert law.ppf([0.2, 0.65]) == pytest.approx([0, np.log(2)])


def test_a_shifted_lattice_allows_only_its_own_points():
    assert as_distribution("poisson(2, 0.1)").allows([0.1, 3.1, 3.0]).tolist() == [
        True,
        True,
        False,
    ]


def test_the_ends_of_wide_integers_are_exact():
    assert as_distribution("randint(1, 2^64)").last == 2**64 - 1


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ("normal(0, 1)", "did you mean norm"),
        ("norm(0, -1)", "out of range"),
        ("norm(0, inf)", "finite"),
        ("gamma()", r"write gamma\(a, loc, scale\)"),
        ("norm([0, 1], 1)", "array of distributions"),
        ("randint(3, 3)", "no values"),
        ("discrete([1, 2], [0.5, 0.6])", "sum to 1.1"),
        ("discrete([1, 2], [1])", "one probability for each"),
        ("discrete([1, 2], [1.5, -0.5])", "negative"),
        ("dirichlet([1, 1])", "joint distribution"),
        (stats.multivariate_normal([0, 0]), "joint distribution"),
        (stats.gamma, "needs its parameters"),
        (stats.Normal, "is a class"),
        (3, "is not a distribution"),
    ],
)
def test_a_bad_law_is_refused_with_its_cause(form, message):
    with refused(message):
        as_distribution(form)
