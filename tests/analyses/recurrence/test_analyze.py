import json

import pytest

import genval
from genval import analyze
from tests.support import refused


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        ("xorshift(bits=32, shifts=[-12, 25, -27])", "period is 131,064"),
        ("xorshift(32, [13, 17, 5])", "period is 8"),
        ("xorshift(32, [7, -9])", "factors of degree 2, 6 and 24"),
        ("xorshift(16, [3, -2, -4], words=2)", "short of the 2^32-1"),
        ("lfsr(mask=0x80000001)", "period is 1,023"),
        ("lfsr(0xf)", "irreducible but not primitive, which divides the period by 3"),
        ("lfsr(0xb8, bits=9)", "cannot be undone"),
        ("lagged_fibonacci(21, 55)", "x^55 + x^34 + 1 splits"),
        ("lagged_fibonacci(16, 5, op=sub)", "splits"),
        ("mwc(a=18031, base=2^16)", "is not prime"),
        ("mwc(a=36969, base=2^16)", "only 61 planes"),
        ("mwc(a=4294957665, base=2^32)", "5-tuples lie on only 2,827 planes"),
        ("mrg([1, 1], 2^31-1)", "triples lie on only 2 planes"),
        ("mrg([0, 1403580, -810728], 4294967087)", "4-tuples lie on only"),
        ("combined(lcg(a=2, m=30269), lcg(a=4, m=30307))", "X1 has period 92"),
        ("combined(mrg([0, 63308, -183325], 2^31-1), vax)", "X1 has period"),
        ("lcg(1103515245, 12345, 2^31, arithmetic=double)", "passes 2^53"),
        ("randu", "only 15 planes"),
    ],
)
def test_a_failure_gives_its_reason_and_a_call_that_passes(call, reason):
    run = analyze(call)
    assert (run.kind, run.verdict) == ("recurrence", "fail") and reason in run.summary
    better = analyze(run.suggestion["call"])
    assert (better.verdict, better.period) == ("pass", run.suggestion["period"])
    assert run.suggestion["call"].startswith("lcg" if call == "randu" else call.partition("(")[0])


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        ("xorshift32(seed=0)", "The state 0 never moves"),
        ("lagged_fibonacci(2, 5, state=[2, 4, 6, 8, 10])", "No starting word is odd"),
        ("mwc(18030, 2^16, seed=18030*2^16-1)", "multiple of a b - 1"),
        ("mrg32k3a(state=[0, 0, 0, 1, 2, 3])", "X1 has period 1"),
        ("wichmann_hill(seed=30307)", "X2 has period 1"),
    ],
)
def test_a_bad_seed_is_blamed_and_not_the_parameters(call, reason):
    run = analyze(call)
    assert run.verdict == "fail" and reason in run.summary
    assert run.findings[0].startswith("The seed is at fault")


@pytest.mark.parametrize(
    ("name", "period"),
    [
        ("xorshift32", 2**32 - 1),
        ("xorshift64", 2**64 - 1),
        ("r250", 2**250 - 1),
        ("glibc", 2**31 * (2**31 - 1)),
        ("lecuyer1988", 2147483562 * 2147483398 // 2),
        ("mcnp", 2**46),
    ],
)
def test_the_well_known_generators_have_their_published_periods(name, period):
    run = analyze(name)
    assert (run.title, run.verdict, run.period, run.max_period) == (name, "pass", period, period)
    assert "draws at most" in run.summary


def test_a_pass_admits_the_known_weakness_of_the_family():
    assert "sum of those 24 and 55 steps before" in analyze("lagged_fibonacci(24, 55)").summary
    assert "only one bit from each step" in analyze("lfsr(0x80200003)").summary
    assert "triples lie on 393 planes" in analyze("mwc(18030, 2^16)").summary


def test_an_lcg_gets_the_same_analysis_as_from_its_own_command():
    expected = genval.analyze_lcg("minstd", seed=7).details
    assert analyze("minstd", 7).details == expected
    assert analyze("lcg(a=7^5, m=2^31-1, seed=7)").details == expected
    assert analyze(genval.lcg(16807, 0, 2**31 - 1, 7)).details == expected


def test_a_period_that_needs_a_missing_factor_is_left_open_until_it_is_given():
    call = "lagged_fibonacci(21, 137)"
    run = analyze(call, factor_seconds=0)
    assert (run.verdict, run.period, run.unfactored) == ("inconclusive", None, [str(2**137 - 1)])
    assert analyze(call, factor_seconds=0, factors="32032215596496435569").verdict == "pass"


def test_a_polynomial_that_splits_fails_with_no_factoring():
    run = analyze("lagged_fibonacci(100, 607)", factor_seconds=0)
    assert run.verdict == "fail" and run.suggestion["call"].startswith("lagged_fibonacci(105, 607")


@pytest.mark.parametrize("call", ["xorshift32", "mrg32k3a", "mwc(18031, 2^16)"])
def test_a_saved_run_loads_with_its_integers_exact(call, tmp_path):
    run = analyze(call, stride=2**80)
    run.save(tmp_path / "run.json")
    run.save(tmp_path / "run.csv")
    assert json.loads((tmp_path / "run.json").read_text())["period"] == str(run.period)
    assert genval.load(tmp_path / "run.json").details == run.details


@pytest.mark.parametrize(
    ("call", "options", "message"),
    [
        ("pcg64", {}, "not a recurrence"),
        ("xorshfit(32, [1])", {}, "did you mean xorshift"),
        (5, {}, "give a name or a call"),
        ("lagged_fibonacci(471, 9689)", {}, "limit of 2,281"),
        ("xorshift(64, [1, -2, -3], words=32)", {}, "limit of 1,024"),
        (f"mrg({[1] * 32}, 7)", {}, "limit of 31"),
        (f"mrg({[1] * 30}, 2^127-1)", {}, "limit of 2,048"),
        ("combined(vax, delphi)", {}, "needs them coprime"),
        ("lagged_fibonacci(1, 2, op=mul, state=[1, 2])", {}, "use odd words"),
        ("xorshift32", {"min_merit": 0.5}, "no lattice"),
        ("xorshift32(seed=2)", {"seed": 3}, "its own seed"),
    ],
)
def test_what_cannot_be_analysed_is_refused(call, options, message):
    with refused(message):
        analyze(call, **options)
