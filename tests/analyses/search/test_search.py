import pytest

from genval import analyze_lcg, search_multipliers
from genval.analyses.search import driver
from genval.theory.factoring import Factorizer
from genval.theory.lcg.recurrence import Recurrence
from genval.theory.lcg.search.multipliers import full_period_multipliers
from genval.theory.lcg.spectral import merits_above
from tests.support import refused
from tests.theory.lcg.brute_force import longest_multipliers


def ranked_without_pruning(multipliers, m, kind, dims):
    def least_merit(a):
        modulus = Recurrence(a, int(kind == "lcg"), m, 1).lattice_modulus
        return min(merits_above(a, modulus, dims, 0))

    return sorted(((a, least_merit(a)) for a in multipliers), key=lambda row: (-row[1], row[0]))


def ranked(run):
    return [(row["a"], row["min_merit"]) for row in run.best]


@pytest.fixture
def short_segments(monkeypatch):
    """So that even a small search is cut up, and pruned by a bar that rises."""
    monkeypatch.setattr(driver, "FIRST_SEGMENT", 16)
    monkeypatch.setattr(driver, "SEGMENT_SECONDS", 0.0)


@pytest.mark.usefixtures("short_segments")
@pytest.mark.parametrize(
    ("m", "kind"),
    [(512, "lcg"), (729, "lcg"), (512, "mcg"), (509, "mcg"), (343, "mcg"), (600, "mcg")],
)
def test_an_exhaustive_search_equals_ranking_every_multiplier_ties_included(m, kind):
    everything = ranked_without_pruning(longest_multipliers(m, kind), m, kind, 4)
    for top in (1, 7, 1000):
        run = search_multipliers(m, kind, dims=4, exhaustive=True, top=top, jobs=1)
        assert ranked(run) == everything[:top]
        assert run.examined == len(everything)


@pytest.mark.usefixtures("short_segments")
@pytest.mark.parametrize(
    ("m", "kind", "dims", "count"),
    [
        (2**31 - 1, "mcg", 6, 300),
        (2**32, "lcg", 8, 200),
        (2**64, "mcg", 5, 300),
        (10**12, "mcg", 4, 150),
        (2**128, "lcg", 4, 150),
        (2**32, "lcg", 14, 30),
        (2**512, "lcg", 3, 40),
    ],
    ids=lambda value: str(value)[:12],
)
def test_pruning_never_drops_a_candidate_of_the_top(m, kind, dims, count):
    order = full_period_multipliers(m, kind, Factorizer(), seed=7)
    candidates = order.listed(0, 8 * count).tolist()[:count]
    run = search_multipliers(m, kind, dims=dims, candidates=count, top=5, seed=7, jobs=1)
    assert ranked(run) == ranked_without_pruning(candidates, m, kind, dims)[:5]
    assert run.examined == count


@pytest.mark.parametrize("m", ["2^32", "2^31-1"])
def test_the_result_depends_on_the_seed_but_not_on_threads_or_stretches(m, monkeypatch):
    def result(**options):
        return search_multipliers(m, dims=5, candidates=10_001, top=4, **options).details

    expected = result(jobs=1)
    assert result(jobs=3) == expected
    assert result(jobs=1, seed=2)["best"] != expected["best"]
    monkeypatch.setattr(driver, "FIRST_SEGMENT", 777)
    monkeypatch.setattr(driver, "SEGMENT_SECONDS", 0.0)
    assert result(jobs=5) == expected


def test_each_result_has_the_merit_and_period_that_the_analysis_gives():
    for row in search_multipliers("2^48", "mcg", candidates=2000, top=3, jobs=1).best:
        run = analyze_lcg(row["a"], 0, "2^48")
        assert (run.min_merit, run.period) == (row["min_merit"], 2**46)


def test_a_cap_on_bits_holds_and_too_many_candidates_means_all():
    run = search_multipliers("2^20", dims=3, max_bits=12, candidates="1e9", jobs=1)
    assert (run.examined, run.exhaustive) == (2**10, True)
    assert all(row["a"] < 2**12 for row in run.best)


def test_a_modulus_that_is_not_factored_is_refused_until_its_factors_are_given():
    p, q = 2**61 - 1, 2**64 - 59
    with refused(r"could not be factored.*--factors"):
        search_multipliers(p * q, "mcg", factor_seconds=0)
    run = search_multipliers(p * q, "mcg", dims=2, candidates=20, factors=[p], factor_seconds=0)
    assert run.examined == 20
