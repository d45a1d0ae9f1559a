import itertools

import numpy as np
import pytest
from scipy import stats

from benchmarks import object_cases as cases
from genval.distributions.joint import as_joint
from genval.mapping.joint.arrangements import Arrangements, earlier_smaller
from genval.mapping.joint.normal import Normal
from genval.mapping.joint.rotations import Directions
from genval.mapping.joint.simplex import Dirichlet, Multinomial
from tests.support import refused


def coded(kind, rows, claim):
    coder = kind(rows, as_joint(claim))
    return coder, coder.code(rows).reshape(len(rows), -1) / coder.levels


def test_each_permutation_has_a_lehmer_code_of_its_own():
    rows = np.array(list(itertools.permutations(range(5))))
    digits = (rows - earlier_smaller(rows)).tolist()
    assert digits == [list(code) for code in itertools.product(*map(range, (5, 4, 3, 2, 1)))]


def test_unseen_labels_do_not_bias_the_codes():
    rng = np.random.default_rng(1)
    rows = np.array([rng.choice(5000, 2, replace=False) for _ in range(300)])
    _, uniforms = coded(Arrangements, np.strings.add("x", rows.astype(str)), "subset(5000, 2)")
    assert stats.kstest(uniforms.ravel(), "uniform").pvalue > 0.001


def test_whitening_gives_the_mahalanobis_distance():
    rows = cases.NORMAL.rvs(50, random_state=1)
    coder, _ = coded(Normal, rows, cases.NORMAL)
    squares = np.square(stats.norm.ppf(coder.kept().steps)).sum(axis=1)
    assert squares == pytest.approx(
        2 * (cases.NORMAL.logpdf(cases.MEAN) - cases.NORMAL.logpdf(rows))
    )


def test_a_dirichlet_is_broken_into_betas():
    x = stats.dirichlet([1, 2, 3]).rvs(50, random_state=1)
    coder, _ = coded(Dirichlet, x, "dirichlet([1, 2, 3])")
    expected = [stats.beta(1, 5).cdf(x[:, 0]), stats.beta(2, 3).cdf(x[:, 1] / (1 - x[:, 0]))]
    assert coder.kept().steps == pytest.approx(np.transpose(expected))
    assert coder.kept().margins == pytest.approx(stats.beta([1, 2, 3], [5, 4, 3]).cdf(x))


def test_a_multinomial_falls_within_its_binomial_atoms():
    x = stats.multinomial(10, [0.2, 0.3, 0.5]).rvs(200, random_state=1)
    second = coded(Multinomial, x, "multinomial(10, [0.2, 0.3, 0.5])")[0].kept().steps[:, 1]
    given = stats.binom(10 - x[:, 0], 0.375)
    assert np.all((given.cdf(x[:, 1] - 1) <= second) & (second <= given.cdf(x[:, 1])))


def test_a_direction_in_three_dimensions_has_a_uniform_height():
    x = stats.uniform_direction(3).rvs(50, random_state=1)
    steps = coded(Directions, x, "uniform_direction(3)")[0].kept().steps
    assert steps[:, 0] == pytest.approx((x[:, 0] + 1) / 2)


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        (Normal, "normal, whole numbers"),
        (Normal, "normal, nearly singular, 2 decimals"),
        (Dirichlet, "dirichlet, 2 decimals"),
        (Dirichlet, "dirichlet 0.01, float32"),
        (Directions, "directions in 2, 2 decimals"),
    ],
)
def test_rounding_leaves_the_codes_uniform(kind, name):
    draw, claim = cases.CORRECT[name]
    _, uniforms = coded(kind, draw(np.random.default_rng(1), 30_000), claim)
    assert min(stats.kstest(column, "uniform").pvalue for column in uniforms.T) > 0.001


def test_rounding_that_hides_the_spread_is_refused():
    rows = np.random.default_rng(1).normal(0, 0.4, (3000, 2)).round() + np.array([10, 20])
    with refused("save more digits"):
        Normal(rows, as_joint("multivariate_normal([10, 20], 0.16)"))


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ("subset(6, 49)", "at most 5"),
        ("subset(49)", "missing"),
        ("multivariate_normal([0, 0], [[1, 0], [0.5, 1]])", "not symmetric"),
        ("multivariate_normal([0, 0], [[1, 2], [2, 1]])", "negative eigenvalue"),
        ("multivariate_normal([0, 0], [1, 1, 1])", "shape"),
        ("dirichlet([1, 0])", "above 0"),
        ("multinomial(5, [0.33, 0.33, 0.33])", "sums to 0.99"),
        (stats.dirichlet, "no parameters"),
    ],
)
def test_a_claim_that_is_no_distribution_is_refused(claim, words):
    with refused(words):
        as_joint(claim)
