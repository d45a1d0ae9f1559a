"""The figures of the user's own code, against a brute force written apart from the package."""

import random
from collections import Counter, defaultdict
from fractions import Fraction
from math import log2, prod

import numpy as np
import pytest

from genval import audit_resimulation
from genval.analyses.resimulation.code import exhaustive
from tests.support import refused

F = np.float32
BELOW_ONE = np.nextafter(F(1), F(0))
DIE = [Fraction(1, 6)] * 6
TENTHS = [Fraction(3, 10), Fraction(7, 10)]


def audit(function, n=300, **more):
    return audit_resimulation(implementation=function, n=n, **more)


def brute_force(step, probs, inputs, depth):
    """The distance and the mean log2 of the values of U', at each depth."""
    rows, found = [((), u) for u in inputs], []
    for _ in range(depth):
        rows = [((*row, int(draw)), left) for row, u in rows for draw, left in [step(u)]]
        counts, values = Counter(row for row, _ in rows), defaultdict(set)
        for row, left in rows:
            values[row].add(float(left))
        shares = {row: Fraction(count, len(rows)) for row, count in counts.items()}
        distance = sum(max(q - prod(probs[x] for x in row), 0) for row, q in shares.items())
        found.append((float(distance), sum(q * log2(len(values[r])) for r, q in shares.items())))
    return found


def scaled(u):
    x = np.asarray(u, F) * F(10)
    draw = (x >= 3).astype(int)
    return draw, np.minimum((x - np.array([0, 3], F)[draw]) / np.array([3, 7], F)[draw], BELOW_ONE)


def scaled_scalar(u):
    x = F(u) * F(10)
    if x < 3:
        return 0, min(x / F(3), BELOW_ONE)
    x -= F(3)
    return 1, min(x / F(7), BELOW_ONE)


def bernoulli(u):
    return (1, u / 0.7) if u < 0.7 else (0, (u - 0.7) / (1 - 0.7))


def folded(u):
    return (0, u / 0.3) if u < 0.3 else (1, (u - 0.3) / 0.7 * 3 % 1)


@pytest.mark.parametrize(
    ("step", "kind"), [(scaled, F), (scaled_scalar, F), (bernoulli, float), (folded, float)]
)
def test_running_every_input_agrees_with_brute_force(step, kind, monkeypatch):
    monkeypatch.setattr(exhaustive, "BLOCK", 100)
    monkeypatch.setattr(exhaustive, "RUNS_AT_ONCE", 50)
    run = audit(step, weights="3,7", bits=10, depth=9)
    truth = brute_force(step, TENTHS, [kind(x / 1024) for x in range(1024)], 9)
    assert (run.measured, run.method, run.verdict) == ("implementation", "exhaustive", "fail")
    found = [(row["distance"], row["leftover_bits"]) for row in run.depths]
    assert np.array(found) == pytest.approx(np.array(truth), abs=1e-6)
    assert [d for d, _ in found] == pytest.approx([d for d, _ in truth], abs=1e-14)


def test_a_scalar_function_on_float32_gets_the_figures_of_its_array_twin():
    one, other = (audit(f, weights="3,7", bits=17, depth=12) for f in (scaled, scaled_scalar))
    assert one.depths == other.depths


def test_float32_code_is_found_out_and_run_on_all_its_inputs():
    run = audit(scaled, weights="3,7", depth=20)
    assert (run.levels, run.arithmetic, run.verdict, run.safe_depth) == (
        2**24,
        "float32",
        "fail",
        6,
    )
    assert run.depths[-1]["distance"] == pytest.approx(0.0136, abs=5e-5)


def reservoir(u, n=32, real=F):
    u, winner = np.asarray(u, real), np.zeros(np.shape(u), int)
    for item in range(n):
        p = real(1) / real(item + 1)
        winner = np.where(u < p, item, winner)
        u = np.minimum(np.where(u < p, u / p, (u - p) / (1 - p)), 1 - np.finfo(real).epsneg)
    return winner


def test_a_reservoirs_winner_is_counted_though_it_is_not_monotone():
    run = audit(reservoir, weights=[1] * 32, bits=18)
    with np.errstate(all="ignore"):
        shares = np.bincount(reservoir(np.arange(2**18) / 2**18)) / 2**18
    assert run.depths[0]["distance"] == pytest.approx(abs(shares - 1 / 32).sum() / 2, abs=1e-15)
    assert run.worst_relative_error == pytest.approx(abs(32 * shares - 1).max())
    assert (run.verdict, run.arithmetic) == ("fail", "float32")


def test_a_scalar_reservoir_gets_the_figures_of_its_array_twin():
    def scalar(u, weights):
        u, total, winner = F(u), F(0), 0
        for item, weight in enumerate(weights):
            total += F(weight)
            p = F(weight) / total
            if u < p:
                winner, u = item, min(u / p, BELOW_ONE)
            else:
                u = min((u - p) / (F(1) - p), BELOW_ONE)
        return winner

    one, other = (audit(f, weights=[1] * 32, bits=16) for f in (scalar, reservoir))
    assert one.depths == other.depths


def test_short_binary_edges_in_another_order_are_no_sign_of_float32():
    def heads_first(u):
        return (u < 0.25) * 1, np.where(u < 0.25, 4 * u, (u - 0.25) / 0.75)

    run = audit(heads_first, probs="3/4,1/4", depth=3)
    assert (run.levels, run.verdict) == (2**53, "pass")


def test_a_step_that_rejects_is_not_failed_for_the_rows_that_it_drops():
    def third(u):
        return np.where(u < 0.75, (4 * u).astype(int), -1), 4 * u % 1

    run = audit(third, weights="1,1,1", depth=3, n=3000)
    assert (run.verdict, run.measured) == ("pass", None)


def test_an_answer_with_two_uniforms_is_refused():
    with refused("which of the numbers"):
        audit(lambda u: (*triangle(u), np.sqrt(triangle(u)[1])), weights=[1] * 2**15, bits=18)


def test_a_die_by_the_ceiling_fails_only_at_zero():
    run = audit(lambda u: np.ceil(6 * u), probs=DIE, bits=8)
    assert "for 1 of 256 inputs: from U = 0.0," in run.summary


def test_code_that_is_not_monotone_on_doubles_gets_no_distance():
    run = audit(lambda u: reservoir(u, real=np.float64), weights=[1] * 32)
    assert (run.verdict, run.measured, run.safe_depth, run.depths) == ("pass", None, None, [])
    assert "not monotone" in run.summary


def test_one_input_whose_next_uniform_passes_1_fails_and_is_shown():
    probs = np.array([0.1, 0.2, 0.7], F)
    ends = np.cumsum(probs)

    def unclamped(u):
        draw = np.minimum(np.searchsorted(ends, F(u)), 2)
        return draw, (F(u) - np.append(F(0), ends)[draw]) / probs[draw]

    run = audit(unclamped, probs=[0.1, 0.2, 0.7], depth=1)
    assert run.out_of_range == 1 and "U' = 1.0000001" in run.summary
    example = run.out_of_range_example
    assert unclamped(example["uniform"])[1] == example["next_uniform"]
    assert run.verdict == "fail" and "U' leaves [0, 1)" in run.summary


@pytest.mark.parametrize("ending", ["raises", "is None"])
def test_a_search_that_runs_off_its_end_fails_with_its_input(ending):
    def search(u):
        for draw, end in enumerate([0.3, 1 - 2**-50]):
            if u < end:
                return draw
        return [][0] if ending == "raises" else None

    run = audit(search, probs=TENTHS)
    assert run.verdict == "fail"
    assert "for 8 of 2^53 inputs" in run.summary and ending in run.summary


def dice(word, count=6, bits=16):
    """The dice from one word, and whether the rejection step lets them stand."""
    rolls = []
    for _ in range(count):
        rolls.append(word * 6 >> bits)
        word = word * 6 & 2**bits - 1
    return rolls, word >= 2**bits % 6**count


def returns_none(word):
    rolls, accepted = dice(int(word))
    return rolls if accepted else None


def raises(word):
    if (rolls := returns_none(word)) is None:
        raise ValueError("rejected")
    return [roll + 1 for roll in rolls]


def flags_rejection(word):
    rolls, accepted = dice(word)
    return np.stack(rolls, axis=1), ~accepted


def minus_ones(u):
    rolls, accepted = dice((u * 2**16).astype(int))
    return np.where(accepted, rolls, -1).T


@pytest.mark.parametrize(
    "function", [returns_none, raises, lambda word: dice(word), flags_rejection, minus_ones]
)
def test_a_rejection_step_that_is_signalled_makes_dice_exact(function, monkeypatch):
    monkeypatch.setattr(exhaustive, "BLOCK", 2**14)
    monkeypatch.setattr(exhaustive, "RUNS_AT_ONCE", 2**14 if function is minus_ones else 2**20)
    run = audit(function, probs=DIE)
    assert (run.verdict, run.levels, run.depths[-1]["distance"]) == ("pass", 2**16, 0)
    assert (run.depth, run.rejected_share) == (6, 2**16 % 6**6 / 2**16)


def test_the_same_dice_without_it_fail():
    run = audit(lambda word: dice(word)[0], probs=DIE)
    twice = 2**16 % 6**6
    assert run.depths[-1]["distance"] == pytest.approx(twice * (2 / 2**16 - 1 / 6**6))


def twelve(word, again):
    while not (rolled := dice(word, 12, 32))[1]:
        word = again()
    return rolled[0]


OWN = np.random.default_rng(1)


@pytest.mark.parametrize(
    "function",
    [
        lambda word, next_word: twelve(word, next_word),
        lambda word, rng: twelve(word, lambda: int(rng.integers(2**32))),
        lambda u, depth: twelve(int(u * 2**32), lambda: random.getrandbits(32))[:depth],
        lambda u: twelve(int(u * 2**32), lambda: int(OWN.random() * 2**32)),
        lambda rng: twelve(rng.getrandbits(32), lambda: rng.getrandbits(32)),
    ],
    ids=["callable", "rng", "global", "private", "only-rng"],
)
def test_code_that_draws_more_randomness_gets_the_tests_alone(function):
    random.seed(1)
    run = audit(function, probs=DIE, depth=12, n=2000)
    assert (run.verdict, run.measured, run.method, run.depths) == ("pass", None, "tests", [])
    assert "draws more randomness" in run.summary


def test_a_rare_redraw_is_noticed():
    def die(word):
        return (word if dice(word, 1, 32)[1] else int(OWN.integers(2**32))) * 6 >> 32

    assert audit(die, probs=DIE).measured is None


def test_bisection_counts_each_sequence_exactly():
    run = audit(lambda word: dice(word, 4, 32)[0], probs=DIE)
    more = 2**32 % 6**4
    truth = more * (Fraction(2**32 // 6**4 + 1, 2**32) - Fraction(1, 6**4))
    assert (run.method, run.levels, run.depths[-1]["exact"]) == ("bisection", 2**32, True)
    assert run.depths[-1]["distance"] == pytest.approx(float(truth), rel=1e-9, abs=0)
    assert "assumes that it is monotone" in run.summary


def test_sequences_too_many_to_count_are_estimated():
    run = audit(lambda word: dice(word, 12, 32)[0], probs=DIE)
    truth = 2**32 % 6**12 * (2 / 2**32 - 1 / 6**12)
    assert not run.depths[-1]["exact"] and run.verdict == "fail"
    assert run.depths[-1]["distance"] == pytest.approx(truth, rel=0.3)


def test_an_alias_table_shows_its_worst_item_and_those_that_never_come():
    bins = 2**10
    keep = np.where(np.arange(bins) % 2, F(0.002), F(1))
    weights = np.where(np.arange(bins) % 2, 2, 1998)

    def alias(u):
        x = F(u) * F(bins)
        return np.where(x % 1 < keep[x.astype(int)], x.astype(int), x.astype(int) - 1)

    run = audit(alias, weights=weights, bits=18)
    assert run.worst_relative_error == pytest.approx(1 / 256 / 0.002 - 1)
    assert "1.95 times too often" in run.summary
    never = audit(lambda u: alias(u + F(2**-18)) % bins, weights=weights, bits=17)
    assert (never.unreachable, never.unreachable_outcomes[:2]) == (bins // 2, [1, 3])


def triangle(u):
    x = F(u) * F(2**15)
    return x.astype(int), x - np.floor(x)


def test_the_bits_left_for_a_point_are_reported():
    run = audit(triangle, weights=[1] * 2**15, depth=1, bits=20)
    assert run.depths[0]["leftover_bits"] == 5 and "only 32 values" in run.summary
    assert "leftover-bits" in [plot.name for plot in run.plots]


def test_a_continuous_draw_from_too_few_values_fails():
    run = audit_resimulation(dist="randint(0, 32768), uniform(0, 1)", arithmetic="float32", n=300)
    assert (run.verdict, run.safe_depth) == ("fail", 1) and "only 512 values" in run.summary


def test_a_function_that_takes_both_is_called_with_arrays():
    calls = Counter()

    def either(u):
        calls[np.ndim(u)] += 1
        return scaled(u)

    audit(either, weights="3,7", bits=16, depth=3)
    assert calls[0] < 100 and calls[1]


@pytest.mark.parametrize(
    "step",
    [
        lambda u: scaled(u)[::-1],
        lambda u: (scaled(u)[0], np.array([0.3, 0.7])[scaled(u)[0]], scaled(u)[1]),
        lambda u: dict(zip(["index", "u"], scaled(u), strict=True)),
        lambda u: (scaled(u)[0] == 1, scaled(u)[1]),
        lambda u: (scaled(u)[0] + 1, scaled(u)[1]),
        lambda u, weights: scaled(u) if weights == [3, 7] else None,
    ],
    ids=["swapped", "with-pmf", "mapping", "boolean", "from-one", "told-weights"],
)
def test_other_ways_to_write_a_step_get_the_same_figures(step):
    one, other = (audit(f, weights="3,7", bits=12, depth=4) for f in (step, scaled))
    assert one.depths == other.depths


def test_a_word_that_is_handed_on_is_followed():
    run = audit(lambda word: (word * 6 >> 16, word * 6 & 0xFFFF), probs=DIE, depth=6)
    assert run.depths[-1]["distance"] == pytest.approx(2**16 % 6**6 * (2 / 2**16 - 1 / 6**6))


def test_a_word_of_unknown_size_needs_bits():
    with refused("--bits"):
        audit(lambda word: word % 6, probs=DIE)
    run = audit(lambda word: word % 6, probs=DIE, bits=8)
    assert run.depths[0]["distance"] == pytest.approx(4 * (43 / 256 - 1 / 6))


def test_too_many_inputs_for_exhaustive_are_refused():
    with refused("at most 2\\^32"):
        audit(bernoulli, probs=TENTHS, exhaustive=True)
