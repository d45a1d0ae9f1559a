"""Correct and faulty samplers of shuffles, subsets, vectors, matrices and strings.

Each case is a function of `(rng, n)` and its claim; strings have none. A faulty case also has what
its first finding must hold, and the number of rows that it is given.
"""

import base64
import functools
import random
import string
import uuid

import numpy as np
from scipy import stats
from scipy.spatial.transform import Rotation

BASE62 = string.ascii_letters + string.digits
CARDS = np.array([rank + suit for suit in "SHDC" for rank in "A23456789TJQK"])
MEAN, COV = np.array([0, 1, 2]), np.array([[1, 0.8, 0.3], [0.8, 2, -0.4], [0.3, -0.4, 1.5]])
NORMAL = stats.multivariate_normal(MEAN, COV)
SINGULAR = np.array([[1, 0, 1], [0, 4, 4], [1, 4, 5]])
NEARLY_SINGULAR = np.array([[1, 0.99999], [0.99999, 1]])
SMOOTH = np.exp(-np.square(np.arange(50) - np.arange(50)[:, None]) / 50)
SCALES = np.array([1e-6, 1, 1e6])


def shuffles(size):
    return lambda rng, n: rng.permuted(np.tile(np.arange(size), (n, 1)), axis=1)


def swaps(size, partners):
    """Each position in turn is swapped with one from the range `partners(position)`."""

    def draw(rng, n):
        decks, each = np.tile(np.arange(size), (n, 1)), np.arange(n)
        for i in range(size):
            j = rng.integers(*partners(i), size=n)
            decks[each, i], decks[each, j] = decks[each, j], decks[each, i]
        return decks

    return draw


def sattolo(size):
    return swaps(size, lambda i: (min(i + 1, size - 1), size))


def riffles(count):
    return lambda rng, n: rng.integers(2**count, size=(n, 52)).argsort(kind="stable").argsort()


def comparator(rng, n):
    coin = random.Random(int(rng.integers(2**63)))
    key = functools.cmp_to_key(lambda a, b: coin.random() - 0.5)
    return [sorted(range(10), key=key) for _ in range(n)]


def reseeded(bits):
    def draw(rng, n):
        return [
            np.random.default_rng(seed).permutation(52) for seed in rng.integers(2**bits, size=n)
        ]

    return draw


def lottery(weights=1, balls=49, drawn=6):
    return lambda rng, n: (rng.exponential(size=(n, balls)) / weights).argsort()[:, :drawn] + 1


def reservoir(short):
    """Item t of 20 enters a reservoir of 5 with probability 5 / (t - short)."""

    def draw(rng, n):
        held = np.tile(np.arange(5), (n, 1))
        for t in range(6, 21):
            slots = rng.integers(t - short, size=n)
            held[slots < 5, slots[slots < 5]] = t - 1
        return held

    return draw


def normals(cov, mean=0):
    mean = mean + np.zeros(len(cov))
    claim = f"multivariate_normal({mean.tolist()}, {np.asarray(cov).tolist()})"
    return lambda rng, n: rng.multivariate_normal(mean, cov, n), claim


def shares(*alpha):
    return lambda rng, n: rng.dirichlet(alpha, n), f"dirichlet({list(alpha)})"


def counts(trials, *p):
    return lambda rng, n: rng.multinomial(trials, p, n), f"multinomial({trials}, {list(p)})"


def frozen(dist):
    return lambda rng, n: dist.rvs(size=n, random_state=rng), dist


def saved(case, form):
    """The same draws as a file would hold them: in a type, to decimals, or to digits ("%.3g")."""
    draw, claim = case

    def change(values):
        if isinstance(form, int):
            return values.round(form)
        if isinstance(form, str):
            return np.strings.mod(form, values).astype(float)
        return values.astype(form)

    return lambda rng, n: change(draw(rng, n)), claim


def over_sum(values):
    with np.errstate(invalid="ignore"):
        return values / values.sum(axis=1, keepdims=True)


def unit(values):
    return values / np.linalg.norm(values, axis=1, keepdims=True)


def sign_flip(rng, n):
    """Normal margins with no correlation, and equal magnitudes."""
    x = rng.standard_normal(n)
    return np.column_stack([x, x * rng.choice([-1, 1], n)])


def polar_angles(rng, n):
    polar, turn = np.pi * rng.random(n), 2 * np.pi * rng.random(n)
    return np.column_stack(
        [np.sin(polar) * np.cos(turn), np.sin(polar) * np.sin(turn), np.cos(polar)]
    )


def qr(corrected):
    def draw(rng, n):
        q, r = np.linalg.qr(rng.standard_normal((n, 3, 3)))
        return q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None] if corrected else q

    return draw


def tokens(numbers, alphabet=BASE62):
    return np.array(list(alphabet))[numbers].view(f"U{numbers.shape[1]}").ravel()


def uuids(rng, n):
    return [uuid.UUID(bytes=rng.bytes(16), version=4) for _ in range(n)]


def urlsafe(rng, n):
    return [base64.urlsafe_b64encode(rng.bytes(16)).rstrip(b"=").decode() for _ in range(n)]


def biased_first(rng, n):
    numbers = rng.integers(62, size=(n, 16))
    numbers[:, 0] = np.minimum(numbers[:, 0], rng.integers(124, size=n))
    return tokens(numbers)


DIRECTIONS, ROTATIONS = frozen(stats.uniform_direction(3)), frozen(stats.special_ortho_group(3))

CORRECT = {
    "shuffles of 3": (shuffles(3), "permutation(3)"),
    "shuffles of 7": (swaps(7, lambda i: (i, 7)), "permutation(7)"),
    "decks of text labels": (lambda rng, n: CARDS[shuffles(52)(rng, n)], "permutation(52)"),
    "lottery as drawn": (lottery(), "subset(49, 6)"),
    "lottery in its order": (lottery(), "permutation(49, 6)"),
    "lottery sorted, from 0": (lambda rng, n: np.sort(lottery()(rng, n)) - 1, "subset(49, 6)"),
    "9 of 10": (lottery(1, 10, 9), "subset(10, 9)"),
    "reservoir": (reservoir(0), "subset(20, 5)"),
    "normal": frozen(NORMAL),
    "normal, float32": saved(frozen(NORMAL), np.float32),
    "normal, float16": saved(frozen(NORMAL), np.float16),
    "normal, 1 decimal": saved(frozen(NORMAL), 1),
    "normal, whole numbers": saved(frozen(NORMAL), 0),
    "normal, 2 digits": saved(frozen(NORMAL), "%.2g"),
    "normal, scales 1e-6 to 1e6": saved(normals(np.diag(SCALES**2)), "%.4g"),
    "normal, singular": normals(SINGULAR),
    "normal, singular, 2 decimals": saved(normals(SINGULAR), 2),
    "normal, nearly singular, 2 decimals": saved(normals(NEARLY_SINGULAR), 2),
    "normal, a smooth process": normals(SMOOTH),
    "dirichlet": frozen(stats.dirichlet([1, 2, 3])),
    "dirichlet, 2 decimals": saved(shares(0.5, 2, 30), 2),
    "dirichlet of 20, 2 decimals": saved(shares(*[0.7] * 20), 2),
    "dirichlet 0.001": shares(0.001, 0.001, 0.001),
    "dirichlet 0.01, float32": saved(shares(0.01, 0.02, 0.05), np.float32),
    "dirichlet 0.05, 4 decimals": saved(shares(0.05, 0.05, 0.05, 0.05), 4),
    "dirichlet 0.05, 6 digits": saved(shares(0.05, 0.2, 0.05), "%.6g"),
    "dirichlet 10000, 3 decimals": saved(shares(10_000, 20_000), 3),
    "multinomial": frozen(stats.multinomial(10, [0.2, 0.3, 0.5])),
    "multinomial, one trial": counts(1, 0.001, 0, 0.499, 0.5),
    "multinomial, a million trials": counts(10**6, 0.00001, 0.39999, 0.6),
    "directions": DIRECTIONS,
    "directions, 2 decimals": saved(DIRECTIONS, 2),
    "directions in 2, 2 decimals": saved(frozen(stats.uniform_direction(2)), 2),
    "directions in 20, float32": saved(frozen(stats.uniform_direction(20)), np.float32),
    "ortho_group(4)": frozen(stats.ortho_group(4)),
    "QR with signs": (qr(True), "ortho_group(3)"),
    "rotations": ROTATIONS,
    "rotations, 2 decimals": saved(ROTATIONS, 2),
    "rotations in 2, 3 decimals": saved(frozen(stats.special_ortho_group(2)), 3),
    "base 62 tokens": (lambda rng, n: tokens(rng.integers(62, size=(n, 16))), None),
    "4-digit codes": (lambda rng, n: tokens(rng.integers(10, size=(n, 4)), string.digits), None),
    "16 bytes in base 64": (urlsafe, None),
    "UUIDs": (uuids, None),
    "H and T": (lambda rng, n: rng.choice(["H", "T"], n), None),
}

FAULTY = {
    "swap with any position": (
        swaps(52, lambda i: (0, 52)),
        "permutation(52)",
        {"method": "naive-swap"},
        2000,
    ),
    "Sattolo": (sattolo(52), "permutation(52)", {"method": "sattolo"}, 200),
    "Sattolo, text labels": (
        lambda rng, n: CARDS[sattolo(52)(rng, n)],
        "permutation(52)",
        {"method": "sattolo-from-start"},
        2000,
    ),
    "random comparator": (comparator, "permutation(10)", {"test": "item-positions"}, 1000),
    "7 riffles": (riffles(7), "permutation(52)", {"riffles": 7}, 500),
    "32-bit seed": (reseeded(32), "permutation(52)", {"kind": "copies"}, 2**18),
    "reservoir with t - 1": (
        reservoir(1),
        "subset(20, 5)",
        {"kind": "reservoir", "offset": -1},
        3000,
    ),
    "one rare ball": (
        lottery(1 - 0.1 * (np.arange(49) == 12)),
        "subset(49, 6)",
        {"test": "item-counts"},
        10**5,
    ),
    "transposed Cholesky": (
        lambda rng, n: MEAN + rng.standard_normal((n, 3)) @ np.linalg.cholesky(COV),
        NORMAL,
        {"method": "transposed-factor"},
        1000,
    ),
    "wrong correlation": (
        normals([[1, 0.3], [0.3, 1]])[0],
        normals([[1, 0.5], [0.5, 1]])[1],
        {"test": "covariances"},
        2000,
    ),
    "normal margins only": (
        sign_flip,
        "multivariate_normal([0, 0])",
        {"test": "conditionals pairs"},
        1000,
    ),
    "gammas underflow": (
        lambda rng, n: over_sum(rng.gamma(0.001, size=(n, 3))),
        "dirichlet([0.001, 0.001, 0.001])",
        {"kind": "underflow"},
        1000,
    ),
    "normalised uniforms": (
        lambda rng, n: over_sum(rng.random((n, 3))),
        "dirichlet([1, 1, 1])",
        {"method": "normalised-uniforms"},
        1000,
    ),
    "wrong probabilities": (
        counts(10, 0.22, 0.28, 0.5)[0],
        "multinomial(10, [0.2, 0.3, 0.5])",
        {"test": "coordinates"},
        3000,
    ),
    "normalised cube": (
        lambda rng, n: unit(rng.uniform(-1, 1, (n, 3))),
        "uniform_direction(3)",
        {"method": "normalised-cube"},
        5000,
    ),
    "uniform polar angle": (
        polar_angles,
        "uniform_direction(3)",
        {"method": "uniform-polar-angle"},
        1000,
    ),
    "uniform Euler angles": (
        lambda rng, n: Rotation.from_euler("xyz", 2 * np.pi * rng.random((n, 3))).as_matrix(),
        "special_ortho_group(3)",
        {"method": "uniform-euler-angles"},
        1000,
    ),
    "QR without signs": (qr(False), "ortho_group(3)", {"method": "qr-signs"}, 1000),
    "byte % 62": (
        lambda rng, n: tokens(rng.integers(256, size=(n, 16)) % 62),
        None,
        {"word_bits": 8, "symbols": 62},
        3000,
    ),
    "fixed position": (
        lambda rng, n: tokens(rng.integers(62, size=(n, 16)) * (np.arange(16) != 4)),
        None,
        {"test": "symbol-positions"},
        200,
    ),
    "biased position": (biased_first, None, {"test": "symbol-positions"}, 5000),
    "repeated tokens": (
        lambda rng, n: tokens(rng.integers(62, size=(50 * n, 16)))[rng.integers(50 * n, size=n)],
        None,
        {"kind": "copies"},
        1000,
    ),
}


def leads(expected, run):
    """Whether the run's first finding has this `kind`, first `test` and figures."""
    found = [{"kind": f.kind, "test": f.tests[0], **f.parameters} for f in run.diagnoses]
    return bool(found) and expected.items() <= found[0].items()
