"""Whole runs on shuffles, subsets, vectors, matrices and strings."""

import random

import numpy as np
import pytest
from scipy import stats

import genval
from benchmarks import object_cases as cases
from genval import GenvalError
from genval.testing import assert_random
from tests.support import kinds, refused

OWN = (
    "repeated-rows,row-counts,item,shuffle,subset-overlap,symbol,coordinates,covariances,"
    "conditionals,radius,determinants"
)
SLOW = ("32-bit seed", "one rare ball")


def run(source, dist=None, n=None, **options):
    return genval.validate(source, dist, n, **{"only": OWN, "jobs": 1} | options)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize("name", cases.CORRECT)
def test_a_correct_sampler_passes(name):
    found = run(*cases.CORRECT[name], 1500, only=f"{OWN},chi-square")
    assert found.verdict == "pass", found.summary
    assert (found.source["samples"], found.ending) == (1500, "complete")


@pytest.mark.parametrize("name", [name for name in cases.FAULTY if name not in SLOW])
def test_a_fault_is_named_in_the_headline(name):
    draw, claim, expected, rows = cases.FAULTY[name]
    found = run(draw, claim, rows)
    assert found.verdict == "fail" and cases.leads(expected, found), found.diagnoses


def test_a_small_seed_shows_in_repeated_decks():
    found = run(cases.reseeded(16), "permutation(52)", 3000)
    assert kinds(found) == ["copies"] and "about 2^16" in found.summary


def test_a_rare_ball_is_named_and_drawn_outside_the_band():
    found = run(cases.lottery(1 - 0.3 * (np.arange(49) == 12)), "subset(49, 6)", 10_000)
    assert "item 13 is drawn" in found.summary and found.evidence == "item-counts"
    assert found.plots[0].layers[-1].x == [13]


@pytest.mark.parametrize(
    ("draw", "claim"),
    [
        (cases.comparator, "permutation(10)"),
        (lambda rng: np.roll(np.arange(52), rng.integers(52)), "permutation(52)"),
        (lambda rng: [*rng.permutation(9), 9], "permutation(10)"),
        (lambda rng: rng.choice(48, 6, replace=False) + 1, "subset(49, 6)"),
        (cases.swaps(20, lambda i: (0, 19)), "permutation(20)"),
        (cases.lottery(np.linspace(0.7, 1, 20), 20, 5), "subset(20, 5)"),
        (cases.sign_flip, "multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]])"),
        (cases.shares(2, 2, 2)[0], "dirichlet([1, 1, 1])"),
        (cases.normals(1.3 * cases.COV, cases.MEAN)[0], cases.NORMAL),
        (lambda rng, n: cases.unit(rng.laplace(size=(n, 3))), "uniform_direction(3)"),
        (lambda rng, n: cases.tokens(rng.binomial(61, 0.5, (n, 8))), None),
    ],
)
def test_no_cause_is_named_that_does_not_fit(draw, claim):
    found = run(draw, claim, 4000)
    assert found.verdict == "fail" and set(kinds(found)) <= {"rejection", "copies"}


def test_the_whole_battery_sees_dependence_between_rows():
    def walk(rng, n):
        steps = rng.standard_normal((n + 1, 2))
        return (steps[1:] + 0.5 * steps[:-1]) / np.sqrt(1.25)

    found = run(walk, "multivariate_normal([0, 0])", 2000, only=f"{OWN},correlation")
    assert kinds(found) == ["correlation"]


@pytest.mark.parametrize(
    ("case", "value", "words"),
    [
        ("lottery as drawn", 50, "holds 50, which is not among the 49 labels 1 to 49"),
        ("lottery as drawn", 7, "holds 7 6 times"),
        ("normal", np.nan, "holds NaN"),
        ("normal, singular", 1, "has 1 as coordinate 3"),
        ("dirichlet", 0.5, "sums to 1.5"),
        ("multinomial", 4, "sums to 12"),
        ("directions", 1, "has length 1.73"),
        ("rotations", 0, "is not orthogonal"),
        ("rotations", np.diag([1, 1, -1]), "has determinant -1"),
    ],
)
def test_an_impossible_row_is_quoted_and_fails_nothing_else(case, value, words, rng):
    draw, claim = cases.CORRECT[case]
    rows = draw(rng, 300)
    rows[41] = value
    found = run(rows, claim)
    assert f"Row 42 {words}" in found.summary
    assert [row.test for row in found.results if row.status == "fail"] == ["valid-values"]


def test_rows_that_are_all_impossible_fail():
    assert run(np.ones((50, 3)), "uniform_direction(3)").verdict == "fail"
    assert run(np.ones((50, 3)), "permutation(3)").verdict == "fail"


def test_a_pass_says_what_it_could_not_see():
    assert "up to 17 bits" in run(cases.shuffles(52), "permutation(52)", 1000).findings[-1]
    assert "Category 1 is too rare" in run(*cases.counts(2, 1e-5, 0.99999), 200).findings[0]


def test_too_few_rows_are_inconclusive(rng):
    rows = cases.shuffles(5)(rng, 200)
    assert "the 10 shuffles make 40 uniforms" in run(rows[:10], "permutation(5)").summary
    short = run(rows, "permutation(5)", 300)
    assert short.verdict == "inconclusive" and "200 shuffles, of the 300" in short.summary


def test_scipys_frozen_objects_draw_and_claim():
    for dist in (stats.dirichlet([1, 2]), stats.ortho_group(2), stats.uniform_direction(2)):
        assert run(dist, n=200).verdict == "pass"
    assert run(cases.NORMAL, "multivariate_normal([0, 0, 0])", 200).verdict == "fail"


def test_a_list_that_is_shuffled_in_place_is_copied():
    deck = list(range(300))

    def deal():
        random.shuffle(deck)
        return deck

    assert assert_random(deal, "permutation(300)", 60, only=OWN).source["samples"] == 60


def test_assert_random_explains_a_biased_shuffle():
    with pytest.raises(AssertionError, match="Sattolo"):
        assert_random(cases.sattolo(6), "permutation(6)", 200, only=OWN)


def test_every_layout_of_one_sample_gives_the_same_p_values(rng, tmp_path):
    rows = cases.lottery()(rng, 200)
    np.savetxt(tmp_path / "rows.csv", rows, fmt="%d", delimiter=",")
    np.savetxt(tmp_path / "flat.txt", rows.ravel(), fmt="%d")
    forms = [rows, rows.ravel(), rows.astype(float), iter(rows.tolist())]
    forms += [tmp_path / "rows.csv", tmp_path / "flat.txt"]
    runs = [run(form, "subset(49, 6)", only="item,chi-square") for form in forms]
    assert len({tuple(row.p_value for row in each.results) for each in runs}) == 1


def test_a_line_of_names_is_counted_name_by_name(rng):
    found = run([" ".join(rng.choice(["rock", "paper", "scissors"], 30_000))])
    assert (found.verdict, found.source["samples"]) == ("pass", 30_000)


def test_other_forms_of_a_row_are_understood(rng):
    drawn = cases.lottery(1, 8, 3)(rng, 300)
    masks = (drawn[:, :, None] == np.arange(1, 9)).any(axis=1)
    orders = cases.shuffles(4)(rng, 300)
    pairs = [("A", 1), ("A", 2), ("B", 1), ("B", 2)]
    for rows, claim in [
        ([set(row) for row in drawn.tolist()], "subset(8, 3)"),
        (masks, "subset(8, 3)"),
        (drawn * 10 + 1000, "subset(8, 3)"),
        (cases.tokens(orders, "WXYZ"), "permutation(4)"),
        ([[pairs[i] for i in row] for row in orders], "permutation"),
        (cases.qr(True)(rng, 300).reshape(-1, 3), "ortho_group(3)"),
    ]:
        found = run(rows, claim)
        assert (found.verdict, found.source["samples"]) == ("pass", 300)


@pytest.mark.parametrize(
    ("shape", "flag"),
    [
        (lambda rng: np.sort(cases.lottery()(rng, 100)), "subset(49, 6)"),
        (lambda rng: cases.lottery()(rng, 500).ravel(), "subset(49, 6)"),
        (lambda rng: cases.shuffles(7)(rng, 100).ravel(), "permutation(7)"),
        (lambda rng: cases.shuffles(300)(rng, 5), "permutation(300)"),
        (lambda rng: cases.CARDS[cases.shuffles(52)(rng, 20)], "permutation(52)"),
        (lambda rng: cases.tokens(cases.shuffles(3)(rng, 200)), "permutation(3)"),
    ],
)
def test_rows_like_shuffles_get_the_flag_and_no_verdict(shape, flag, rng):
    with pytest.raises(GenvalError) as refusal:
        run(shape(rng))
    assert f'--dist "{flag}"' in refusal.value.message


@pytest.mark.parametrize("header", ["", "a,b,c,d,e,f\n"])
@pytest.mark.parametrize("labels", [np.arange(1, 53), cases.CARDS])
def test_a_table_of_hands_gets_the_flag_and_then_passes(header, labels, rng, tmp_path):
    hands = labels[cases.lottery(1, 52)(rng, 200) - 1].astype(str)
    (tmp_path / "hands.csv").write_text(header + "\n".join(map(",".join, hands)))
    with refused(r'--dist "subset\(52, 6\)"'):
        run(tmp_path / "hands.csv")
    assert run(tmp_path / "hands.csv", "subset(52, 6)").verdict == "pass"


def test_independent_values_and_cycles_get_no_such_hint(rng):
    assert run(rng.integers(1, 50, (500, 6)), range="1:49", only="chi-square").verdict == "pass"
    assert run(np.tile(rng.permutation(256), 20), only="period").verdict == "fail"
    assert run(np.arange(4096), only="runs").verdict == "fail"


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (np.ones((9, 7)), {"dist": "subset(49, 6)"}, "rows of 7"),
        (np.ones(9), {"dist": "permutation"}, "size of a row"),
        ([[1, 1, 2], [2, 1, 1]], {"dist": "permutation(3)"}, "a label of its own"),
        (lambda n: np.random.permutation(n), {"dist": "permutation(8)"}, "one to a row"),
        (np.ones(9), {"alphabet": "01"}, "is for strings"),
        (["a"], {"alphabet": "ab", "dist": "norm"}, "only one"),
        ("pcg64", {"dist": "permutation(4)", "across_seeds": 100}, "plain numbers"),
        (np.eye(3).round() * [1, 2, 3], {"dist": "uniform_direction(3)", "bits": 3}, "--bits"),
    ],
)
def test_a_claim_that_cannot_apply_is_refused(source, options, words):
    with refused(words):
        run(source, **options)


def test_the_command_line_reads_tokens_and_draws_their_plot(cli, rng, tmp_path):
    (tmp_path / "tokens.txt").write_text("\n".join(cases.tokens(rng.integers(61, size=(200, 16)))))
    flags = ["test", tmp_path / "tokens.txt", "--only", "symbol", "--json"]
    done = cli(*flags, "--alphabet", "a-zA-Z0-9")
    assert done.code == 1 and '"9" occurs 0 times' in done.json["summary"]
    assert done.json["plots"][0]["name"] == "symbol-positions"
    assert "--alphabet a-zA-Z0-9" in done.json["command"]
