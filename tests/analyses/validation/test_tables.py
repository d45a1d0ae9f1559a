import numpy as np
import pytest
from scipy import stats

import genval
from genval.analyses.validation.tables.columns import _homogeneity
from genval.batteries.tables.tally import Frequencies, tally_frequency
from tests.files.forms import lines
from tests.support import refused

RNG = np.random.default_rng(31)
SIDES = (4, 6, 8, 12, 20)
DICE = np.column_stack([RNG.integers(1, sides + 1, 400) for sides in SIDES])
ROLLS = RNG.integers(1, 7, 1200)
COUNTS = np.bincount(ROLLS)[1:]
QUICK = {"only": "chi-square,runs,tally-frequency", "jobs": 1}


def run_on(folder, rows, **flags):
    (folder / "t.csv").write_text(lines(",".join(map(str, row)) for row in rows))
    return genval.validate(folder / "t.csv", **QUICK | flags)


def p_values(run, label=""):
    found = {row.test: row.p_value for row in run.results if row.status != "skip"}
    return {test.removeprefix(label): p for test, p in found.items() if test.startswith(label)}


@pytest.mark.parametrize(
    "rows",
    [
        [("face", "count"), *enumerate(COUNTS, 1), ("Total", 1200)],
        [("face", "n"), *sorted(enumerate(COUNTS, 1), key=lambda row: -row[1])],
        [("side", "Frequency", "share"), *zip("abcdef", COUNTS, COUNTS / 1200, strict=True)],
        list(enumerate(COUNTS, 1)),
        [[f"{count:7} {face}"] for face, count in enumerate(COUNTS, 1)],
    ],
    ids=["named", "by count", "labels", "headerless", "uniq -c"],
)
def test_a_tally_gets_the_frequency_test_of_its_draws_alone(tmp_path, rows):
    run = run_on(tmp_path, rows, only=None)
    twin = genval.validate(ROLLS, range="1:6", **QUICK)
    assert run.verdict == "pass" and "independence was not tested" in run.summary
    assert set(p_values(run)) == {"valid-values", "tally-frequency"}
    assert p_values(run)["tally-frequency"] == pytest.approx(p_values(twin)["chi-square"])
    assert run.source["samples"] == 1200
    assert run.results[-1].statistic == pytest.approx(stats.chisquare(COUNTS).statistic)


def test_a_biased_tally_fails_and_names_the_value(tmp_path):
    loaded = [("face", "count"), *enumerate([200, 190, 210, 205, 195, 320], 1)]
    run = run_on(tmp_path, loaded)
    assert run.verdict == "fail" and "that of 6: 320, against 220.0" in run.summary
    assert run_on(tmp_path, loaded[:-1], range="1:6").verdict == "fail"
    assert '"6" has a count of 320' in run_on(tmp_path, loaded, range="1:5").summary


def test_the_claim_tells_a_tally_from_counts_that_are_draws(tmp_path):
    draws = RNG.poisson(3, 500)
    tally = [("k", "count"), *enumerate(np.bincount(np.minimum(draws, 7)))]
    tally[-1] = ("7+", tally[-1][1])
    run = run_on(tmp_path, tally, dist="poisson(3)")
    assert run.verdict == "pass" and run.source["tally"]
    assert run_on(tmp_path, tally, dist="poisson(4)").verdict == "fail"
    run = run_on(tmp_path, [("site", "count"), *enumerate(draws, 1)], dist="poisson(3)")
    assert run.verdict == "pass" and "tally" not in run.source


def test_a_doubtful_tally_is_pointed_out_and_the_flag_settles_it(tmp_path):
    rows = list(enumerate([100, 150, 400, 90], 1))
    run = run_on(tmp_path, rows)
    assert run.verdict == "inconclusive" and "--format tally" in run.warnings[0]
    assert run_on(tmp_path, rows, format="tally").verdict == "fail"


def test_numbered_draws_are_no_tally_and_long_even_counts_are_asked_about(tmp_path):
    assert "tally" not in run_on(tmp_path, enumerate(DICE[:60, 4], 1)).source
    with refused("--column 2 for draws, or --format tally"):
        run_on(tmp_path, enumerate(RNG.multinomial(10**5, [1 / 256] * 256)))


def test_fair_tallies_and_columns_that_are_alike_raise_no_more_alarms_than_they_should():
    rng, chances = np.random.default_rng(1), stats.binom(5, 0.3).pmf(range(6))
    tallies = rng.multinomial(300, chances, 400).astype(float)
    fits = [tally_frequency(Frequencies(list("012345"), each, chances)).p_value for each in tallies]
    alike = [_homogeneity(list(rng.integers(6, size=(4, 120)))) for _ in range(400)]
    for found in (fits, alike):
        assert 5 <= np.sum(np.array(found) < 0.05) <= 33


def test_columns_that_differ_get_the_p_values_that_each_gets_alone(tmp_path):
    rows = [[f"d{sides}" for sides in SIDES], *DICE]
    run = run_on(tmp_path, rows, column="all")
    assert run.verdict == "pass" and "one by one" in run.summary
    for place, sides in enumerate(SIDES):
        twin = genval.validate(DICE[:, place], range=(1, sides), **QUICK)
        found = p_values(run, f'column "d{sides}": ')
        assert found | {"valid-values": 1} == p_values(twin)


@pytest.mark.parametrize("flags", [{}, {"range": "1:20"}])
def test_the_ranges_of_different_dice_are_asked_for_in_a_form_that_works(tmp_path, flags):
    ranges = "1:4,1:6,1:8,1:12,1:20"
    with refused(f"pass --range {ranges} "):
        run_on(tmp_path, DICE, **flags)
    assert run_on(tmp_path, DICE, range=ranges).verdict == "pass"


def test_a_bad_column_fails_by_name_and_is_not_called_dependence(tmp_path):
    table = RNG.integers(1, 7, (400, 4))
    table[:, 2] = RNG.integers(1, 6, 400)
    run = run_on(tmp_path, ["abcd", *table], column="all", range="1:6")
    assert run.verdict == "fail" and run.summary.startswith('Column "c": ')
    assert [column["failed"] for column in run.details["columns"]] == [False, False, True, False]


def test_an_impossible_value_in_a_later_column_fails(tmp_path):
    table = DICE.copy()
    table[77, 3] = 13
    run = run_on(tmp_path, table, range="1:4,1:6,1:8,1:12,1:20", only="chi-square")
    assert run.verdict == "fail" and run.summary.startswith("Column 4: ") and "13" in run.summary


def test_unnamed_columns_of_different_kinds_are_asked_about(tmp_path):
    with refused(r"different things .* --column 2"):
        run_on(tmp_path, zip(DICE[:, 0], RNG.random(400), strict=True))
