import pytest

from genval import analyze, analyze_lcg, sample
from genval.theory.lcg.recurrence import Recurrence
from tests.support import kinds


@pytest.mark.parametrize(
    ("name", "stride"),
    [("mmix", 2**17), ("mmix", 2**62), ("mcnp", 2**20), ("minstd_rand", (2**31 - 2) // 3)],
)
def test_a_stride_that_ties_the_streams_fails_and_one_nearby_passes(name, stride):
    run = analyze_lcg(name, stride=stride)
    assert (run.verdict, run.evidence) == ("fail", "streams") and kinds(run) == ["tied-streams"]
    better = run.streams["suggested_stride"]
    assert abs(better / stride - 1) < 0.01 and f"--stride {better}" in run.findings[0]
    again = analyze_lcg(name, stride=better)
    assert again.verdict == "pass" and not any("tied to" in text for text in again.warnings)


@pytest.mark.parametrize("call", ["lcg(137, 187, 4096)", "mrg([17, 23], 10007)", "wichmann_hill"])
def test_each_vector_is_a_relation_among_the_streams_themselves(call):
    run, values = analyze(call, stride=64, suggest=False), sample(call, 500).tolist()
    m = run.details.get("m", 10007)
    assert len(run.streams["spectral"]) == 8
    for group in run.streams["spectral"]:
        terms = list(zip(group["vector"], group["indices"], strict=True))
        assert len({sum(h * values[n + i] for h, i in terms) % m for n in range(100)}) == 1


def test_few_ordinary_strides_are_called_tied():
    strides = [10**5 + 7919 * i for i in range(60)]
    runs = [analyze("mrg([271828183, -314159269], 2^31-1)", stride=s, dims=2) for s in strides]
    assert sum(run.verdict == "fail" for run in runs) <= 2


@pytest.mark.parametrize(("draws", "overrun"), [(None, None), (152917, False), (152918, True)])
def test_draws_overrun_once_they_pass_the_stride(draws, overrun):
    run = analyze_lcg("mcnp", stride=152917, draws=draws)
    assert (run.streams["overrun"], run.verdict) == (overrun, "fail" if overrun else "pass")
    assert not overrun or run.streams["suggested_stride"] >= draws


def test_a_stride_past_the_period_wraps():
    same = analyze("xorshift32", stride=2**32 - 1)
    assert same.verdict == "fail" and "every stream is the same" in same.summary
    near = analyze("xorshift32", stride=2**32, draws=2)
    assert (near.verdict, near.streams["count"], near.streams["overrun"]) == ("fail", 0, True)


def test_streams_with_no_lattice_are_not_called_free_of_ties():
    run = analyze("xorshift64", stride=2**32, draws=1000)
    assert (run.verdict, run.streams["tied"]) == ("pass", None) and "not tested" in run.summary


def test_a_stride_next_to_a_bad_one_is_warned_of():
    run = analyze_lcg("mmix", stride=2**40 + 1)
    assert "draw n - 1 of the next" in run.warnings[0] and "a few places apart" in run.summary


def test_the_generators_own_planes_are_not_blamed_on_the_stride():
    run = analyze_lcg("randu", stride=152917, suggest=False)
    assert run.verdict == "fail" and not run.streams["tied"]


def test_streams_that_differ_only_in_their_increment_are_tied_as_the_report_says():
    run, m = analyze_lcg("mmix", stride=152917), 2**64
    assert "differ only in their increment" in run.findings[0]
    x, y = Recurrence(run.a, 1, m, 5).states(50), Recurrence(run.a, 12345, m, 777).states(50)
    r = (y[1] - y[0]) * pow(x[1] - x[0], -1, m)
    assert len({(second - r * first) % m for first, second in zip(x, y, strict=True)}) == 1
