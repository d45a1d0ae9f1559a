import ctypes
import random
from fractions import Fraction

import pytest

from genval import sample
from genval.samplers.resolve import open_source
from tests.generators.test_lcg import COMPILED, libc  # noqa: F401 - a fixture
from tests.support import refused

MIXED_READS = (3, COMPILED, 70, COMPILED)


def read_in_pieces(call, seed=None):
    source = open_source(call, seed=seed)
    return [value for count in MIXED_READS for value in source.read(count).tolist()]


def continued(values, rule):
    values = list(values)
    for _ in range(sum(MIXED_READS)):
        values.append(rule(values))
    return values[-sum(MIXED_READS) :]


@pytest.mark.parametrize(
    ("call", "seed", "first"),
    [
        ("glibc", 1, [1804289383, 846930886]),
        ("xorshift32", 2463534242, [723471715, 2497366906, 2064144800]),
        ("xorshift64", 88172645463325252, [8748534153485358512, 3040900993826735515]),
        ("mrg32k3a", 12345, [545508589, 1368065410, 1327943761, 3546985096]),
        ("mcnp", 1, [19073486328125, 29763723208841, 187205367447973]),
        (
            "lcg(a=1103515245, c=12345, m=2^31, arithmetic=double)",
            0,
            [12345, 1406932606, 654583808],
        ),
        (
            "xorshift(32, [11, -8, -19], words=4, state=[123456789,362436069,521288629,88675123])",
            None,
            [3701687786, 458299110],
        ),
    ],
)
def test_the_first_outputs_are_the_published_ones(call, seed, first):
    assert sample(call, len(first), seed).tolist() == first
    assert sample(call, COMPILED, seed).tolist()[: len(first)] == first


@pytest.mark.parametrize(
    ("name", "position", "value"),
    [
        ("r250", 10_000, 1100653588),  # GSL's test suite
        ("glibc", 10_000, 1908609430),  # GSL's test suite
        ("lecuyer1988", 10_000, 2060321752),  # Boost's validation value
        ("mcnp", 123_460, 163056893025873),  # MCNP's own check
    ],
)
def test_a_later_output_is_the_published_one(name, position, value):
    assert sample(name, position, seed=1)[-1] == value


@pytest.mark.parametrize(
    ("name", "seed", "first"),
    [
        ("wichmann_hill", 1, [0.01693090619965683, 0.8952539112379991, 0.11149102121645216]),
        ("mrg32k3a", 12345, [0.12701112204657714, 0.3185275653967945, 0.3091860155832701]),
    ],
)
def test_an_output_over_its_levels_is_the_published_uniform(name, seed, first):
    source = open_source(name, seed=seed)
    assert (source.read(3) / source.levels).tolist() == pytest.approx(first, abs=1e-15)


@pytest.mark.parametrize("seed", [0, 42, 2**31 - 1, 2**31, 2**31 + 1, 3_000_000_000, 2**32 - 1])
def test_glibc_is_the_rand_of_libc(libc, seed):  # noqa: F811
    libc.srand(ctypes.c_uint(seed))
    assert read_in_pieces("glibc", seed) == [libc.rand() for _ in range(sum(MIXED_READS))]


@pytest.mark.parametrize("bits", [5, 32, 63, 64])
def test_xorshift_and_lfsr_follow_their_definitions(bits):
    def shifted(values):
        x = values[-1]
        x ^= x >> 2
        x ^= x << 3 & 2**bits - 1
        return x ^ x >> 4

    assert read_in_pieces(f"xorshift({bits}, [-2, 3, -4])", 21) == continued([21], shifted)
    mask = 2 ** (bits - 1) + 5
    states = continued([21], lambda x: x[-1] // 2 ^ (mask if x[-1] % 2 else 0))
    assert read_in_pieces(f"lfsr({mask})", 21) == states
    assert read_in_pieces(f"lfsr({mask}, width=1)", 21) == [x % 2 for x in states]


@pytest.mark.parametrize("op", "+-*^")
@pytest.mark.parametrize(("j", "k", "bits"), [(2, 5, 64), (5, 3, 11)])
def test_lagged_fibonacci_follows_its_definition(j, k, bits, op):
    state, rule = [7, 3, 2045, 11, 9], eval(f"lambda x: (x[-{j}] {op} x[-{k}]) % 2**{bits}")
    call = f"lagged_fibonacci({j}, {k}, {bits}, op='{op}', state={state})"
    assert read_in_pieces(call) == continued(state, rule)


@pytest.mark.parametrize("base", [10, 2**16, 10**9, 2**32, 2**40, 2**64])
def test_multiply_with_carry_follows_its_definition(base):
    a, seed = base - 4, base**2 - 2
    states = continued([seed], lambda z: a * (z[-1] % base) + z[-1] // base)
    assert read_in_pieces(f"mwc({a}, {base})", seed) == [z % base for z in states]


@pytest.mark.parametrize("m", [2, 7, 2**32, 2**32 - 209, 2**40 + 1, 2**64 - 59, 2**64])
def test_an_mrg_follows_its_definition(m):
    a = [random.Random(m).randrange(m), 0, -3]
    expected = continued([1 % m, 2 % m, 3 % m], lambda x: (a[0] * x[-1] - 3 * x[-3]) % m)
    assert read_in_pieces(f"mrg({a}, {m}, state=[1, 2, 3])") == expected


@pytest.mark.parametrize(
    "moduli", [(30269, 30307), (2**64, 2**32), (2**32 - 5, 2**32), (2**61 - 1, 2**64, 2**89 - 1)]
)
def test_a_combination_is_the_sum_of_fractions(moduli):
    parts = [f"lcg(a=3^50, c=1, m={m})" for m in moduli]
    call = f"combined({', '.join(parts)})"
    levels, found = open_source(call).levels, read_in_pieces(call, 5)
    columns = [sample(part, len(found), 5).tolist() for part in parts]
    for n in range(0, len(found), 41):
        exact = sum(Fraction(column[n], m) for column, m in zip(columns, moduli, strict=True))
        assert (exact * levels - found[n]) % levels < (4 if len(moduli) == 3 else 1e-30)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("xorshift(bits=32)", "shifts is missing"),
        ("xorshift(32, [13, 0])", "cannot be shifted by 0"),
        ("xorshift(32, [13, -32])", "cannot be shifted by 32"),
        ("xorshift(32, [1], words=2, state=[1])", "needs 2"),
        ("lfsr(0x1ff, bits=8)", "must fit"),
        ("lagged_fibonacci(5, 5)", "must differ"),
        ("lagged_fibonacci(5, 2^40)", "a lag must be from 1 to"),
        ("lagged_fibonacci(5, 17, op=div)", "add, sub, mul or xor"),
        ("mwc(a=2^16, base=36969)", "below the base"),
        ("mrg([5, 0], 7)", "reverse the list"),
        ("combined(minstd)", "2 to 16 parts"),
        ("combined(minstd, xorshift32)", "each part"),
        ("combined(minstd, msvc)", "whole state"),
        ("lcg(5, 1, 2^61-1, arithmetic=double)", "cannot hold the modulus"),
    ],
)
def test_impossible_parameters_are_refused(call, message):
    with refused(message):
        open_source(call)
