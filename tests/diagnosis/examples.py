"""A run for each kind of finding."""

import numpy as np
from scipy import special

import genval
from benchmarks import object_cases
from benchmarks.causes_planted import correlated, mixed_in, standard, stats, subsets

N = 4000
FEW = "uniformity,period,serial-correlation,pairs"


def values(draw, dist=None, only=FEW, **options):
    return lambda: genval.validate(draw(np.random.default_rng(1)), dist, only=only, **options)


def named(source, **options):
    return lambda: genval.validate(source, n=N, **options)


def objects(name):
    draw, claim, _, rows = object_cases.FAULTY[name]
    return lambda: genval.validate(draw, claim, n=rows, skip="bits,structure")


def with_a_hole(rng):
    uniforms = 0.9 * rng.random(N)
    return special.ndtri(uniforms + 0.1 * (uniforms > 0.6))


EXAMPLES = {
    "copies": values(lambda g: g.normal(size=N).repeat(2), "norm"),
    "correlation": values(lambda g: correlated(g, N, 0.3), "norm"),
    "cut-tails": values(lambda g: special.ndtri(0.98 * g.random(N)), "norm"),
    "cycle": named("lcg(a=137, c=187, m=256)", only="period"),
    "distance": lambda: genval.audit_resimulation([0.2, 0.8], bits=16, depth=12, n=1000),
    "drift": values(lambda g: g.normal(np.linspace(-0.7, 0.7, N), 0.92), "norm"),
    "grid": values(lambda g: -np.log((g.integers(2**20, size=N) + 0.5) / 2**20), "expon"),
    "impossible": values(lambda g: np.append(g.random(N), np.nan)),
    "lcg": named("minstd_rand", only="lcg-recovery"),
    "linear-rule": lambda: genval.validate("mt19937", n=50_000, only="linear-complexity-low"),
    "low-bits": values(lambda g: g.integers(10**9, size=N) | 1, "randint(0, 1e9)"),
    "modulo-bias": values(lambda g: g.integers(256, size=N) % 100, "randint(0, 100)"),
    "no-replacement": values(lambda g: subsets(g, N, 20, 5).ravel(), "randint(0, 20)"),
    "parameters": values(lambda g: g.normal(0, 9, N), "norm(0, 3)"),
    "planes": lambda: genval.validate("randu", n=10**5, only="triples"),
    "range-count": values(with_a_hole, "norm"),
    "region-share": values(lambda g: g.uniform(-0.7, 0.7, (N, 2)), "region(disc)"),
    "rejection": named("lagged_fibonacci(24, 55)", only="lagged-sum"),
    "related-seeds": named("minstd_rand", across_seeds=100, only="chi-square,seed-steps"),
    "reservoir": objects("reservoir with t - 1"),
    "scale": values(lambda g: g.normal(0, 1.3, N), "norm"),
    "shape": values(lambda g: standard(stats.gamma(16), g, 2 * N), "norm"),
    "shift": values(lambda g: g.normal(0.5, 1, N), "norm"),
    "shuffle-method": objects("Sattolo"),
    "sign": values(lambda g: -g.gumbel(size=N), "gumbel_r"),
    "sorted": values(lambda g: np.sort(g.normal(size=N)), "norm"),
    "step": values(lambda g: g.normal(0.5 * (np.arange(N) >= 1000)), "norm"),
    "tail-weight": values(lambda g: g.normal(size=N) * mixed_in(g, np.ones(N), 0.01, 30), "norm"),
    "too-even": values(lambda g: g.permutation(np.arange(N) % 8), range="0:7", only="chi-square"),
    "underflow": objects("gammas underflow"),
    "value-count": values(lambda g: mixed_in(g, g.integers(1, 7, N), 0.1, 4), "randint(1, 7)"),
    "vector-method": objects("transposed Cholesky"),
    "weights": values(lambda g: g.choice([1, 2, 5], N), {1: 0.5, 2: 0.3, 5: 0.2}),
    "wild-value": values(lambda g: np.append(g.normal(size=N), 50), "norm"),
}
