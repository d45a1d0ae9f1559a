"""Tied streams are named, and their correct twins pass."""

import numpy as np
import pytest
from scipy import signal, stats

import genval
from genval.testing import assert_streams

R = np.random.default_rng


def uniforms(count, n):
    return [rng.random(n) for rng in R(1).spawn(count)]


def pairs(run):
    return [tuple(pair[key] for key in ("first", "second", "kind", "offset")) for pair in run.pairs]


def with_one(place, make):
    streams = uniforms(8, 3000)
    streams[place] = make(streams)
    return streams


@pytest.mark.parametrize(
    ("make", "kind", "offset"),
    [
        (lambda s: s[3].copy(), "copies", 0),
        (lambda s: np.roll(s[3], 1000), "copies", 1000),
        (lambda s: stats.norm.ppf(s[3][40:]), "shared-uniform", -40),
        (lambda s: 1 - s[3], "shared-uniform", 0),
        (lambda s: np.ceil(6 * s[3]), "shared-uniform", 0),
        (lambda s: stats.rankdata(s[7] + 0.2 * np.roll(s[3], 2)) / 3001, "correlation", 2),
        (lambda s: s[3] * 4 % 1, "dependence", 0),
    ],
)
def test_a_tied_pair_is_named(make, kind, offset):
    run = genval.streams(with_one(7, make))
    assert (run.verdict, pairs(run)) == ("fail", [("3", "7", kind, offset)])
    assert run.diagnoses[0].kind == kind and run.evidence == "worst-pair"


@pytest.mark.parametrize(
    "streams",
    [
        lambda: R(1).spawn(8),
        lambda: [np.random.PCG64(1).jumped(jumps) for jumps in range(120)],
        lambda: [
            R(1).normal(size=2000).round(1),
            R(2).integers(1, 7, 2000),
            R(3).random(2000) < 0.01,
        ],
    ],
)
def test_independent_streams_pass(streams):
    assert assert_streams(streams(), n=2000).pairs == []


def test_seeds_that_are_sums_give_groups():
    run = genval.streams({f"{b}+{w}": R(b + w).random(500) for b in range(3) for w in range(3)})
    groups = [group["streams"] for group in run.groups]
    assert groups == [["0+1", "1+0"], ["0+2", "1+1", "2+0"], ["1+2", "2+1"]]
    with pytest.raises(AssertionError):
        assert_streams(lambda i: R(i // 2), count=4, n=500)


def test_dice_that_overlap_beyond_what_is_held(monkeypatch):
    monkeypatch.setattr("genval.batteries.streams.held.LONGEST_HEAD", 2000)
    dice = R(2).integers(1, 7, 60_000)
    run = genval.streams([dice[:30_000], R(3).integers(1, 7, 9000), dice[25_000:]])
    assert pairs(run) == [("0", "2", "copies", -25_000)]


def test_an_lcg_s_nearby_seeds_move_in_step():
    run = genval.streams("lcg(a=1664525, c=1013904223, m=2^32)", count=5, n=2000)
    assert run.groups[0] == {"kind": "equal-steps", "streams": ["1", "2", "3", "4", "5"]}


def test_pcg64_states_that_share_their_low_half():
    generators = R(1).spawn(4)
    state = generators[1].bit_generator.state
    state["state"]["state"] ^= 0x1234567890ABCDEF << 64
    generators[3].bit_generator.state = state
    run = genval.streams(generators, n=2**20, only="stream-bits")
    assert pairs(run) == [("1", "3", "related-bits", 0)]


def test_a_slight_correlation_among_many_streams():
    z = R(5).normal(size=(64, 20_000))
    z[40] = 0.06 * z[9] + np.sqrt(1 - 0.06**2) * z[40]
    run = genval.streams(z, only="stream-correlation")
    assert pairs(run) == [("9", "40", "correlation", 0)]
    assert run.diagnoses[0].parameters["value"] == pytest.approx(stats.spearmanr(z[9], z[40])[0])


def test_one_stream_is_unlike_the_rest():
    z = R(6).normal(size=(8, 4000))
    z[4] *= 1.2
    lead = genval.streams(z).diagnoses[0]
    assert (lead.kind, lead.parameters["stream"]) == ("unlike", "4")


def test_chains_with_a_memory_are_not_said_to_be_tied():
    run = genval.streams(signal.lfilter([1], [1, -0.98], R(6).normal(size=(8, 3000))))
    assert (run.verdict, run.pairs, run.diagnoses[0].parameters["lag"]) == ("fail", [], 1)


def test_related_first_values_and_a_wrong_claim():
    firsts = [np.append((i + 0.5) / 200, R(i).random(199)) for i in range(200)]
    assert genval.streams(firsts).diagnoses[0].parameters == {"values": "first"}
    assert genval.streams(R(6).normal(0.2, 1, (4, 2000)), "norm").diagnoses[0].kind == "shift"


def test_constant_or_short_streams_cannot_pass():
    assert genval.streams([np.zeros(500), np.zeros(500)]).verdict == "inconclusive"
    assert genval.streams(uniforms(2, 500), n=600).verdict == "inconclusive"


@pytest.fixture
def decisions(tmp_path):
    roll, path = R(1).random(5000), tmp_path / "decisions.csv"
    table = np.column_stack([roll < 1 / 8, roll < 1 / 5])
    np.savetxt(path, table, "%d", ",", header="double,endure", comments="")
    return path, int(table[:, 0].sum())


def test_two_decisions_from_one_roll(decisions):
    path, doubles = decisions
    claims = ["bernoulli(1/8)", "bernoulli(1/5)"]
    for run in (genval.streams(path), genval.validate(path, claims, column="all")):
        lead = run.diagnoses[0]
        assert (run.verdict, lead.kind) == ("fail", "shared-uniform")
        figures = [lead.parameters[key] for key in ("first", "second", "count", "among")]
        assert figures == ["double", "endure", doubles, doubles]


def test_a_shifted_column_is_named_by_test(tmp_path):
    columns = uniforms(32, 500)
    columns[20] = np.roll(columns[3], 7)
    np.savetxt(tmp_path / "wide.csv", np.transpose(columns), delimiter=",")
    lead = genval.validate(tmp_path / "wide.csv").diagnoses[0]
    assert [lead.parameters[key] for key in ("first", "second", "offset")] == ["4", "21", 7]


def test_a_long_table_and_its_report(tmp_path, cli):
    a, b = uniforms(2, 1500)
    rows = [f"{w},{v[i]:.5f}" for i in range(1000) for w, v in ((3, a), (5, b), (7, a[400:]))]
    (path := tmp_path / "log.csv").write_text("\n".join(["worker,value", *rows]))
    saved = tmp_path / "run.json"
    cli("streams", str(path), "--by", "worker", "--report", str(saved))
    run = genval.load(saved)
    assert (run.kind, pairs(run)) == ("streams", [("3", "7", "copies", -400)])
    assert run.streams[1] == {"name": "5", "samples": 1000}


@pytest.mark.parametrize(
    ("sources", "options"),
    [
        ("pcg64", {}),
        ("pcg64", {"count": 5000}),
        ([np.array([0.1, np.nan, 0.3]), np.ones(3)], {}),
        (uniforms(3, 100), {"dist": ["uniform", "uniform"]}),
        (lambda: 0.5, {"count": 3}),
    ],
)
def test_bad_input_is_refused(sources, options):
    with pytest.raises(genval.GenvalError):
        genval.streams(sources, **options)


def test_rare_decisions_that_never_come_together():
    roll = R(5).random(100_000)
    run = genval.streams([roll < 0.02, roll > 0.98, R(56).random(100_000)], only="stream-tails")
    assert pairs(run) == [("0", "1", "shared-uniform", 0)]


def test_a_file_with_a_row_for_each_worker(tmp_path):
    np.save(tmp_path / "rows.npy", R(1).random((3, 3000))[[0, 1, 2, 0]])
    assert pairs(genval.streams(tmp_path / "rows.npy")) == [("0", "3", "copies", 0)]


@pytest.mark.parametrize("draw", [lambda g: g.random(700), lambda g: g.integers(1, 7, 700)])
def test_streams_that_repeat_themselves_are_not_said_to_be_tied(draw):
    run = genval.streams([np.tile(draw(R(worker)), 3) for worker in range(4)])
    assert (run.verdict, run.pairs, run.diagnoses[0].parameters["lag"]) == ("fail", [], 700)


def test_named_outcomes(tmp_path):
    u, v = uniforms(2, 2000)
    arm, own = np.where(u < 0.5, "A", "B"), np.where(v < 0.2, "yes", "no")
    asked, loot = (
        np.where(u < 0.2, "yes", "no"),
        np.array(["gem", "axe", "cap"])[(3 * u).astype(int)],
    )
    assert pairs(genval.streams({"arm": arm, "loot": loot})) == [("arm", "loot", "dependence", 0)]
    rows = map(",".join, zip(arm, own, asked, strict=True))
    (path := tmp_path / "ab.csv").write_text("\n".join(["arm,own,asked", *rows]))
    run = genval.streams(path, column="arm,own,asked")
    assert pairs(run) == [("arm", "asked", "shared-uniform", 0)]


def test_a_long_table_with_decimal_commas(tmp_path):
    rows = [f"{i % 2};{x:.3f}".replace(".", ",") for i, x in enumerate(R(1).random(600))]
    (path := tmp_path / "log.csv").write_text("\n".join(["worker;value", *rows]))
    assert genval.streams(path, by="worker", column="value").verdict == "pass"


@pytest.mark.parametrize(("draw", "dist"), [("random", "uniform"), ("standard_normal", "norm")])
def test_streams_saved_to_different_precisions_pass(tmp_path, draw, dist):
    rows = getattr(R(1), draw)((5000, 2))
    np.savetxt(path := tmp_path / "two.csv", rows, ["%.3f", "%.17g"], ",")
    assert genval.streams(path, dist).verdict == "pass"
    assert genval.validate(path, dist, column="all").verdict == "pass"
