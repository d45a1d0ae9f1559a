"""The faults of benchmarks/causes.py. Each set was first run with no change made for it."""

# ruff: noqa: E501
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import signal, special, stats


@dataclass(frozen=True)
class Fault:
    """`draw(rng, n, size)` against `dist`, which may depend on the size too.

    `right` lists the causes that may lead its headline, and `true` the others that are true of it.
    """

    name: str
    dist: str | Callable | None
    draw: Callable
    sizes: tuple
    right: str
    true: str = ""
    options: dict = field(default_factory=dict)


def mixed_in(rng, values, share, other):
    return np.where(rng.random(len(values)) < share, other, values)


def standard(dist, rng, n):
    return (dist.rvs(n, random_state=rng) - dist.mean()) / dist.std()


def between(dist, rng, n, low, high):
    return dist.ppf(rng.uniform(low, high, n))


def correlated(rng, n, rho):
    return signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], rng.normal(size=n + 2000))[2000:]


def subsets(rng, n, size, k):
    return rng.random((n // k, size)).argsort(axis=1)[:, :k]


def one_margin(rng, n, change):
    rows = rng.normal(size=(n // 4, 4))
    rows[:, 2] = change(rows[:, 2])
    return rows


# fmt: off
FIRST = [
    Fault("normal shift", "norm", lambda g, n, s: g.normal(s, 1, n), (0.06, 3, 10), "high", "shift"),
    Fault("normal too wide", "norm(5, 2)", lambda g, n, s: g.normal(5, 2 * s, n), (1.045, 1.4, 50), "wide", "rescale"),
    Fault("normal too narrow", "norm", lambda g, n, s: g.normal(0, s, n), (0.955, 0.6, 1e-3), "narrow", "rescale"),
    Fault("shift and scale", "norm", lambda g, n, s: g.normal(-2 * s, 1 + s, n), (0.04, 0.5, 20), "low", "wide shift rescale"),
    Fault("variance for deviation", lambda s: f"norm(0, {s})", lambda g, n, s: g.normal(0, s**2, n), (1.05, 3, 100), "wide", "variance rescale"),
    Fault("rate for scale", lambda s: f"expon(0, {s})", lambda g, n, s: g.exponential(1 / s, n), (1.035, 2, 50), "low", "narrow rate rescale"),
    Fault("gamma scale", "gamma(3)", lambda g, n, s: g.gamma(3, s, n), (1.035, 1.5, 40), "high", "wide rescale"),
    Fault("Poisson mean", "poisson(1000)", lambda g, n, s: g.poisson(s, n), (998, 980, 745), "low", "narrow refit shift"),
    Fault("Poisson variance", "poisson(50)", lambda g, n, s: g.negative_binomial(50 / (s - 1), 1 / s, n), (1.09, 1.4, 9), "wide"),
    Fault("coin", "bernoulli(0.3)", lambda g, n, s: g.random(n) < s, (0.33, 0.4, 0.95), "high", "refit"),
    Fault("p for 1 - p", lambda s: f"binom(20, {s})", lambda g, n, s: g.binomial(20, 1 - s, n), (0.4965, 0.4, 0.05), "high", "complement refit"),
    Fault("count from 0", lambda s: f"geom({s})", lambda g, n, s: g.geometric(s, n) - 1, (0.001, 0.05, 0.6), "low off-by-one", "shift impossible"),
    Fault("top end included", lambda s: f"randint(0, {s})", lambda g, n, s: g.integers(0, s + 1, n), (2000, 100, 6), "off-by-one high", "wide impossible"),
    Fault("top end left out", lambda s: f"randint(1, {s + 1})", lambda g, n, s: g.integers(1, s, n), (500, 50, 6), "off-by-one low", "narrow cut"),
    Fault("rounded ends", lambda s: f"randint(0, {s + 1})", lambda g, n, s: np.rint(g.uniform(0, s, n)), (60, 20, 3), "rounded"),
    Fault("modulo bias", lambda s: f"randint(0, {s})", lambda g, n, s: g.integers(256, size=n) % s, (31, 100, 171), "modulo"),
    Fault("loaded die", "randint(1, 7)", lambda g, n, s: mixed_in(g, g.integers(1, 7, n), s, 4), (0.028, 0.1, 0.7), "value"),
    Fault("sloping integers", "randint(0, 49)", lambda g, n, s: np.floor(49 * g.beta(1, s, n)), (1.07, 1.4, 7), "low", "narrow"),
    Fault("skew", "norm", lambda g, n, s: standard(stats.gamma(s), g, n), (180, 16, 1), "skew-high", "cut"),
    Fault("heavy tails", "norm", lambda g, n, s: standard(stats.t(s), g, n), (20, 7, 3), "heavy", "wild"),
    Fault("light tails", "norm", lambda g, n, s: (g.random((n, s)).sum(1) - s / 2) / (s / 12) ** 0.5, (4, 2, 1), "light cut"),
    Fault("cut tails", "norm", lambda g, n, s: between(stats.norm, g, n, s, 1 - s), (1e-3, 0.01, 0.2), "cut light"),
    Fault("cut upper tail", "expon", lambda g, n, s: between(stats.expon, g, n, 0, 1 - s), (2e-3, 0.02, 0.4), "cut"),
    Fault("clamp", "norm", lambda g, n, s: np.minimum(g.normal(size=n), s), (3.2, 2, 0.3), "clamped"),
    Fault("outliers", "norm", lambda g, n, s: g.normal(size=n) * mixed_in(g, np.ones(n), s, 30), (3e-4, 3e-3, 0.03), "heavy wild", "wide"),
    Fault("extra zeros", "poisson(4)", lambda g, n, s: mixed_in(g, g.poisson(4, n), s, 0), (0.009, 0.05, 0.5), "value"),
    Fault("Cauchy shift", "cauchy", lambda g, n, s: g.standard_cauchy(n) + s, (0.1, 1, 1000), "high", "shift"),
    Fault("Pareto index", "pareto(1.5)", lambda g, n, s: g.pareto(s, n) + 1, (1.4, 1, 0.2), "high wide refit"),
    Fault("beta shape", "beta(2, 5)", lambda g, n, s: g.beta(s, 5, n), (2.09, 3, 40), "high", "wide narrow refit"),
    Fault("short uniforms", None, lambda g, n, s: g.random(n) * s, (0.975, 0.9, 0.01), "low cut", "narrow rescale"),
    Fault("NaN", "gamma(2)", lambda g, n, s: mixed_in(g, g.gamma(2, size=n), s, np.nan), (4e-4, 0.01, 0.5), "impossible"),
    Fault("too few values", "norm", lambda g, n, s: g.choice(g.normal(size=s), n), (2**21, 2**14, 300), "few"),
    Fault("even values", "poisson(400)", lambda g, n, s: (x := g.poisson(400, n)) - x % 2 * (g.random(n) < s) * g.choice([-1, 1], n), (0.06, 0.3, 1), "digits", "value"),
    Fault("autocorrelation", "norm", correlated, (0.06, 0.6, 0.999), "order", "drift"),
    Fault("stratified", "norm", lambda g, n, s: special.ndtri(g.permutation(mixed_in(g, (np.arange(n) + g.random(n)) / n, s, g.random(n)))), (0.1, 0.03, 0), "even"),
    Fault("sorted subsets", lambda s: f"randint(0, {s})", lambda g, n, s: np.sort(subsets(g, n, s, 6)).ravel(), (500, 49, 10), "sorted", "order"),
    Fault("one margin shifted", "norm", lambda g, n, s: one_margin(g, n, lambda x: x + s), (0.13, 1, 10), "high", "shift"),
    Fault("one margin wide", "norm", lambda g, n, s: one_margin(g, n, lambda x: x * s), (1.1, 2, 30), "wide", "rescale"),
]

TABLE = "discrete([1, 2, 5, 10, 20], [0.4, 0.25, 0.2, 0.1, 0.05])"
WEIGHTS = np.array([0.4, 0.25, 0.2, 0.1, 0.05])

SECOND = [
    Fault("Laplace shift", "laplace(3, 2)", lambda g, n, s: g.laplace(3 - s, 2, n), (0.16, 2, 300), "low", "shift"),
    Fault("logistic scale", "logistic(0, 4)", lambda g, n, s: g.logistic(0, 4 * s, n), (0.94, 0.5, 0.02), "narrow", "rescale"),
    Fault("Student scale", "t(2)", lambda g, n, s: g.standard_t(2, n) * s, (1.08, 1.7, 100), "wide", "rescale"),
    Fault("Student freedom", "t(10)", lambda g, n, s: g.standard_t(s, n), (6, 3, 1), "wide heavy refit wild"),
    Fault("Gumbel sign", lambda s: f"gumbel_r({s})", lambda g, n, s: -g.gumbel(s, size=n), (-0.577, 1, 50), "sign"),
    Fault("Weibull shape", "weibull_min(2)", lambda g, n, s: g.weibull(s, n), (2.1, 3, 20), "narrow refit", "high"),
    Fault("lognormal mu", "lognorm(1.5)", lambda g, n, s: g.lognormal(s, 1.5, n), (0.1, 1, 12), "high", "wide rescale"),
    Fault("lognormal sigma squared", lambda s: f"lognorm({s})", lambda g, n, s: g.lognormal(0, s**2, n), (0.94, 0.5, 0.05), "narrow low", "variance refit"),
    Fault("gamma rate", lambda s: f"gamma(0.5, scale={s})", lambda g, n, s: g.gamma(0.5, 1 / s, n), (0.95, 0.5, 0.001), "high", "wide rate rescale"),
    Fault("beta swapped", lambda s: f"beta(3, {s})", lambda g, n, s: g.beta(s, 3, n), (3.08, 4, 60), "high", "swapped refit"),
    Fault("chi-square freedom", lambda s: f"chi2({s})", lambda g, n, s: g.chisquare(s - 1, n), (130, 12, 2), "low", "refit narrow shift"),
    Fault("uniform end for width", lambda s: f"uniform({s}, 10)", lambda g, n, s: g.uniform(s, 10, n), (0.03, 2, 9), "low cut rescale place", "narrow"),
    Fault("mean as location", lambda s: f"expon({s})", lambda g, n, s: g.exponential(s, n), (0.01, 1.5, 100), "low wide narrow", "place impossible"),
    Fault("binomial n", lambda s: f"binom({s}, 0.3)", lambda g, n, s: g.binomial(s - 1, 0.3, n), (120, 20, 2), "low", "off-by-one refit"),
    Fault("negative binomial p", "nbinom(5, 0.4)", lambda g, n, s: g.negative_binomial(5, s, n), (0.39, 0.3, 0.01), "high", "wide refit"),
    Fault("Poisson plus one", lambda s: f"poisson({s})", lambda g, n, s: g.poisson(s, n) + 1, (250, 20, 0.1), "high", "off-by-one shift"),
    Fault("Zipf exponent", "zipf(2.5)", lambda g, n, s: g.zipf(s, n), (2.35, 2, 1.2), "high wide heavy refit value"),
    Fault("rare event", "bernoulli(0.002)", lambda g, n, s: g.random(n) < s, (0.005, 0.02, 0.5), "high", "refit"),
    Fault("die from 0", lambda s: f"randint(1, {s + 1})", lambda g, n, s: g.integers(0, s, n), (3000, 100, 6), "off-by-one low", "impossible"),
    Fault("range from 0", None, lambda g, n, s: g.integers(0, s, n), (21, 20, 10), "off-by-one low refit", "impossible narrow", {"range": "1:20"}),
    Fault("scaled bytes", lambda s: f"randint(0, {s})", lambda g, n, s: g.integers(256, size=n) * s // 256, (37, 100, 1000), "scaling"),
    Fault("modulo of 15 bits", lambda s: f"randint(0, {s})", lambda g, n, s: g.integers(2**15, size=n) % s, (5000, 20000, 10**6), "modulo"),
    Fault("two dice for one", lambda s: f"randint(0, {2 * s - 1})", lambda g, n, s: g.integers(s, size=(n, 2)).sum(1), (3, 6, 500), "narrow value"),
    Fault("missing value", lambda s: f"randint(0, {s})", lambda g, n, s: (x := g.integers(s - 1, size=n)) + (x >= 3), (400, 50, 5), "value"),
    Fault("swapped weights", TABLE, lambda g, n, s: g.choice([1, 2, 5, 10, 20], n, p=WEIGHTS[list(s)]), ((0, 2, 1, 3, 4), (0, 1, 3, 2, 4), (4, 1, 2, 3, 0)), "swapped"),
    Fault("flattened weights", TABLE, lambda g, n, s: g.choice([1, 2, 5, 10, 20], n, p=WEIGHTS**s / (WEIGHTS**s).sum()), (0.9, 0.5, 0), "high ignored value", "wide"),
    Fault("wrong atom", "mixed([0, expon()], [0.3, 0.7])", lambda g, n, s: mixed_in(g, g.exponential(size=n), s, 0), (0.33, 0.5, 0.95), "value"),
    Fault("stuck value", "gamma(4)", lambda g, n, s: mixed_in(g, g.gamma(4, size=n), s, 1.0), (6e-4, 0.01, 0.4), "value clamped"),
    Fault("clamped below", "laplace", lambda g, n, s: np.maximum(g.laplace(size=n), s), (-6, -3, 0), "clamped"),
    Fault("cut Pareto", "pareto(1.2)", lambda g, n, s: between(stats.pareto(1.2), g, n, 0, 1 - s), (2e-3, 0.03, 0.5), "cut"),
    Fault("no zeros", lambda s: f"poisson({s})", lambda g, n, s: stats.poisson.ppf(g.uniform(np.exp(-s), 1, n), s), (6, 3, 0.5), "cut value"),
    Fault("hole", "norm", lambda g, n, s: special.ndtri((u := g.random(n) * (1 - s)) + s * (u > 0.6)), (0.004, 0.03, 0.2), "range"),
    Fault("ripple", None, lambda g, n, s: ((u := g.random(n)) + s * np.sin(14 * np.pi * u) / 14 / np.pi), (0.12, 0.3, 0.95), "range"),
    Fault("two humps", "norm", lambda g, n, s: g.normal(size=n) * (1 - s**2) ** 0.5 + s * g.choice([-1, 1], n), (0.68, 0.85, 0.99), "light cut"),
    Fault("Laplace for normal", "norm(10, 3)", lambda g, n, s: 10 + 3 * standard(stats.gennorm(s), g, n), (1.65, 1, 0.5), "heavy wild"),
    Fault("normal for gamma", lambda s: f"gamma({s})", lambda g, n, s: g.normal(s, s**0.5, n), (150, 40, 25), "skew-low", "heavy wild impossible"),
    Fault("rounded shift", "norm(50, 10)", lambda g, n, s: g.normal(50 + s, 10, n).round(1), (0.7, 5, 200), "high", "shift"),
    Fault("float32 scale", "expon", lambda g, n, s: g.exponential(s, n).astype(np.float32), (1.07, 2.5, 1e4), "high", "wide rescale"),
    Fault("own CDF", lambda s: lambda x: np.clip(x / 2, 0, 1) ** 2, lambda g, n, s: 2 * s * np.sqrt(g.random(n)), (0.985, 0.8, 7), "low high cut rescale", "wide narrow wild"),
    Fault("one of unlike margins", "norm, expon, poisson(9)", lambda g, n, s: np.column_stack([g.normal(size=n // 3), g.exponential(size=n // 3), g.poisson(s, n // 3)]), (9.4, 11, 90), "high", "refit"),
    Fault("shuffles", lambda s: f"randint(0, {s})", lambda g, n, s: subsets(g, n, s, 5).ravel(), (400, 30, 5), "unique even", "order"),
    Fault("repeated values", "expon", lambda g, n, s: np.repeat(g.exponential(size=n // s), s), (2, 5, 50), "twice order"),
    Fault("drift", "norm", lambda g, n, s: g.normal(size=n) * (1 - s**2) ** 0.5 + s * np.linspace(-1.73, 1.73, n), (0.15, 0.3, 0.5), "drift", "order"),
]

THIRD = [
    Fault("turned angles", "vonmises(50)", lambda g, n, s: g.vonmises(s, 50, n), (0.009, 0.1, 1), "high", "shift"),
    Fault("other units", "norm(170, 10)", lambda g, n, s: g.normal(170, 10, n) * s, (1.004, 2.54, 1000), "high", "rescale wide"),
    Fault("Rayleigh scale", "rayleigh", lambda g, n, s: g.rayleigh(s, n), (0.968, 0.707, 0.01), "low", "narrow rescale"),
    Fault("triangle mode", "triang(0.3)", lambda g, n, s: g.triangular(0, s, 1, n), (0.34, 0.5, 1), "high", "refit"),
    Fault("F freedom swapped", lambda s: f"f(5, {s})", lambda g, n, s: g.f(s, 5, n), (5.7, 10, 100), "high wide narrow swapped refit", "swapped refit"),
    Fault("Wald mean", "invgauss(0.5)", lambda g, n, s: g.wald(s, 1, n), (0.525, 0.8, 9), "high", "refit wide"),
    Fault("Gumbel location", "gumbel_r(2, 3)", lambda g, n, s: g.gumbel(s, 3, n), (1.82, 0, -90), "low", "shift ignored"),
    Fault("Cauchy scale", "cauchy(5, 2)", lambda g, n, s: 5 + s * g.standard_cauchy(n), (1.8, 1, 0.001), "narrow", "rescale ignored"),
    Fault("root of the variance", lambda s: f"norm(1, {s})", lambda g, n, s: g.normal(1, s**0.5, n), (0.91, 0.25, 1e-4), "wide", "variance rescale"),
    Fault("Box-Muller without the 2", "norm", lambda g, n, s: np.sqrt(-s * np.log(g.random(n))) * np.cos(2 * np.pi * g.random(n)), (1.82, 1, 0.1), "narrow", "rescale"),
    Fault("log base", "expon", lambda g, n, s: -np.log(g.random(n)) / np.log(s), (2.9, 10, 1e9), "low", "rescale narrow"),
    Fault("hypergeometric draws", "hypergeom(200, 80, 50)", lambda g, n, s: g.hypergeometric(80, 120, s, n), (49, 40, 3), "low", "refit narrow"),
    Fault("with replacement", lambda s: f"hypergeom({s}, {s // 2}, 20)", lambda g, n, s: g.binomial(20, 0.5, n), (200, 80, 40), "wide"),
    Fault("geometric p", "geom(0.2)", lambda g, n, s: g.geometric(s, n), (0.214, 0.3, 0.99), "low", "refit narrow"),
    Fault("floor of a normal", lambda s: f"poisson({s})", lambda g, n, s: np.floor(g.normal(s, s**0.5, n)), (100, 60, 40), "low skew-low", "shift refit"),
    Fault("capped count", "poisson(6)", lambda g, n, s: np.minimum(g.poisson(6, n), s), (13, 10, 4), "clamped cut"),
    Fault("never the first", lambda s: f"randint(0, {s})", lambda g, n, s: g.integers(1, s, n), (450, 52, 4), "off-by-one cut value", "high"),
    Fault("signed bytes", lambda s: f"randint(-{s}, {s})", lambda g, n, s: g.integers(256, size=n) % (2 * s) - s, (18, 45, 100), "modulo"),
    Fault("scaled 15 bits", lambda s: f"randint(0, {s})", lambda g, n, s: g.integers(2**15, size=n) * s >> 15, (5003, 20000, 10**7), "scaling"),
    Fault("larger of two", "randint(1, 21)", lambda g, n, s: mixed_in(g, g.integers(1, 21, n), s, g.integers(1, 21, (n, 2)).max(1)), (0.11, 0.4, 1), "high", "narrow"),
    Fault("reversed table", lambda s: dict(zip([3, 4, 6, 9], 0.25 - s * np.array([1, 1 / 3, -1 / 3, -1]), strict=True)), lambda g, n, s: g.choice([3, 4, 6, 9], n, p=0.25 + s * np.array([1, 1 / 3, -1 / 3, -1])), (0.012, 0.06, 0.24), "reversed low"),
    Fault("sentinel", "lognorm(0.5)", lambda g, n, s: mixed_in(g, g.lognormal(0, 0.5, n), s, -999.0), (2e-4, 0.01, 0.3), "impossible value"),
    Fault("infinities", "t(4)", lambda g, n, s: mixed_in(g, g.standard_t(4, n), s, np.inf), (3e-4, 0.01, 0.2), "impossible"),
    Fault("one-sided outliers", "gamma(2)", lambda g, n, s: g.gamma(2, size=n) + 60 * (g.random(n) < s), (3e-4, 4e-3, 0.04), "heavy wild", "high wide"),
    Fault("absolute values", "norm", lambda g, n, s: mixed_in(g, x := g.normal(size=n), s, abs(x)), (0.08, 0.4, 1), "high cut", "narrow"),
    Fault("cut logistic", "logistic(4, 2)", lambda g, n, s: between(stats.logistic(4, 2), g, n, s, 1), (2e-3, 0.02, 0.3), "cut"),
    Fault("clipped", "norm(0.5, 0.2)", lambda g, n, s: np.clip(g.normal(0.5, 0.2, n), 0.5 - s, 0.5 + s), (0.66, 0.5, 0.1), "clamped"),
    Fault("gap", "expon", lambda g, n, s: -np.log((u := g.random(n) * (1 - s)) + s * (u > 0.4)), (0.008, 0.03, 0.1), "range"),
    Fault("left skew", "logistic", lambda g, n, s: -stats.logistic.std() * standard(stats.genlogistic(s), g, n), (1.3, 2.5, 30), "skew-low", "light cut"),
    Fault("scale mixture", "norm", lambda g, n, s: g.normal(size=n) * np.sqrt(g.choice([1 - s, 1 + s], n)), (0.45, 0.7, 0.97), "heavy"),
    Fault("coarse uniforms", "expon", lambda g, n, s: -np.log((g.integers(2**s, size=n) + 0.5) / 2**s), (24, 16, 8), "few cut"),
    Fault("multiples of five", "binom(2000, 0.5)", lambda g, n, s: mixed_in(g, x := g.binomial(2000, 0.5, n), s, np.rint(x / 5) * 5), (0.035, 0.2, 1), "digits value"),
    Fault("moving average", None, lambda g, n, s: special.ndtr(((z := g.normal(size=n + 1))[1:] + s * z[:-1]) / np.hypot(1, s)), (-0.06, -0.4, -1), "order"),
    Fault("sorted sample", lambda s: f"gamma({s})", lambda g, n, s: -np.sort(-g.gamma(s, size=n)), (0.1, 2, 300), "sorted", "order"),
    Fault("decks", lambda s: f"randint(0, {s})", lambda g, n, s: subsets(g, n, s, s).ravel(), (3, 13, 52), "unique even", "order"),
    Fault("all margins scaled", "expon", lambda g, n, s: g.exponential(s, (n // 5, 5)), (1.08, 1.5, 60), "high", "rescale wide"),
    Fault("one margin cut", "norm", lambda g, n, s: one_margin(g, n, lambda x: special.ndtri(special.ndtr(x) * (1 - s))), (0.008, 0.05, 0.5), "cut"),
]
# fmt: on

SETS = {"first": FIRST, "second": SECOND, "third": THIRD}
