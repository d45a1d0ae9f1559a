"""With no --bits the resolution is measured: enough passes, and faults on a grid still fail."""

import numpy as np
import pytest
from scipy import special, stats

import genval
from benchmarks.law_calibration import CASES, grid, printed, through, ziggurat
from genval.mapping.resolution.grids import find_grid
from genval.mapping.resolution.repeats import Repeats
from tests.batteries.fit.fitting import fit_run
from tests.support import finding

N = 5000


@pytest.fixture
def rng():
    return np.random.default_rng(21)


def nine_digit_normals(u):
    z = special.ndtri(u)
    return z * (1 + 1e-9 * np.sin(7 * z))


def wichmann_hill(rng, n):
    return sum(rng.integers(1, m, n) / m for m in (30269, 30307, 30323)) % 1


@pytest.mark.parametrize(
    ("draw", "dist", "bits", "form"),
    [
        (*CASES["grid: k / 2^52"], 52, "k / 2^52"),
        (*CASES["grid: k / 2^32"], 32, "k / 2^32"),
        (*CASES["grid: (k + 1/2) / 2^32"], 32, "(k + 1/2) / 2^32"),
        (*CASES["grid: k / 2^30"], 30, "k / 2^30"),
        (*CASES["grid: k / RAND_MAX"], 31, "k / (2^31-1)"),
        (*CASES["grid: k / m"], 31.5, "k / 3000000019"),
        (*CASES["grid: k / (m + 1)"], 32, "k / (2^32-208)"),
        (*CASES["grid: k / 2^32, 15 digits"], 32, "k / 2^32"),
        (*CASES["grid: scaled k / 2^32"], 32, "k / 2^32"),
        (*CASES["32 bits: normal by inversion"], 32, "(k + 1/2) / 2^32"),
        (printed(grid(0, 2**32, 2**32), ".10f"), None, 32, "k / 2^32"),
        (printed(grid(1, 2**32 - 208, 2**32 - 208), ".10f"), None, 32, "about 2^32"),
        (through(nine_digit_normals, grid(1, 2**31, 2**31)), "norm", 31, "about 2^31"),
        (grid(1, 2**31 - 1, 1 / 4.656612e-10), None, 31, "2^31+403 steps"),
        (wichmann_hill, None, 44.7, "k / 27817185604309"),
        (grid(0, 2**55, 2**55), None, 52, "last bit"),
        (grid(0, 2**23, 2**23), None, 23, "nearly all that their format can"),
    ],
)
def test_a_fine_enough_grid_passes_and_is_reported(rng, draw, dist, bits, form):
    run = genval.validate(draw(rng, N), dist, battery="quick", jobs=1)
    assert (run.verdict, run.source["effective_bits"]) == ("pass", bits)
    assert form in run.findings[-1] and not run.warnings


def test_only_what_was_measured_is_reported(rng):
    runs = [
        fit_run(rng.random(N), None),
        fit_run(rng.random(N).round(4), None),
        fit_run(rng.normal(size=N), "norm"),
        fit_run(rng.integers(2**32, size=N) / 2**32, None, bits=32),
    ]
    assert [run.source["effective_bits"] for run in runs] == [53, 13.3, None, None]
    assert not any("random bits" in finding for run in runs for finding in run.findings)


@pytest.mark.parametrize("case", ["grid: k / 2^32", "32 bits: normal by inversion"])
def test_a_claim_of_more_bits_is_tested(rng, case):
    draw, dist = CASES[case]
    run = fit_run(draw(rng, N), dist, bits=53)
    assert run.verdict == "fail" and finding(run, "grid")["levels"] == 2**32


@pytest.mark.parametrize(
    ("draw", "flag", "options"),
    [
        (grid(0, 2**15, 2**15 - 1), "--bits 15", {"bits": 15}),
        (grid(0, 2**29, 2**29), "--bits 29", {"bits": 29}),
        (grid(0, 1000003, 1000003), "--range 0:1000002", {"range": "0:1000002"}),
        (grid(0, 256, 256), "--precision bfloat16", {"precision": "bfloat16"}),
    ],
)
def test_a_coarse_grid_fails_for_that_alone_until_it_is_declared(rng, draw, flag, options):
    draws = draw(rng, N)
    run = genval.validate(draws, battery="quick", jobs=1)
    assert [row.test for row in run.results if row.status == "fail"] == ["value-grid"]
    assert flag in run.summary
    assert genval.validate(draws, battery="quick", jobs=1, **options).verdict == "pass"


def test_randu_is_still_found_on_its_grid():
    draws = np.array([pow(65539, step, 2**31) for step in range(1, 4 * N)]) / 2**31
    run = genval.validate(draws, jobs=1)
    assert run.verdict == "fail"
    assert any("15 parallel planes" in row.note for row in run.results if row.status == "fail")


@pytest.mark.parametrize(
    ("case", "least", "most"),
    [("32 bits: ziggurat", 32, 32), ("angles: concentrated", 33, 36)],
)
def test_a_few_repeats_measure_a_sampler_and_do_not_fail_it(rng, case, least, most):
    draw, dist = CASES[case]
    draws, tests = draw(rng, 2**20), "distinct-values,collisions,repeats-distant"
    run = genval.validate(draws, dist, only=tests, jobs=1)
    assert run.verdict == "pass" and least <= run.source["effective_bits"] <= most
    assert genval.validate(draws, dist, only="distinct-values", bits=53).verdict == "fail"


def test_uniforms_that_fill_their_format_are_measured_by_their_repeats(rng):
    runs = [fit_run(rng.choice(rng.random(size), N), None) for size in (8, 2**16)]
    assert [(run.verdict, run.source["effective_bits"]) for run in runs] == [
        ("fail", 3),
        ("fail", 16),
    ]


def test_a_constant_fails_as_a_stuck_value():
    assert (
        "0.5 occurs 5,000 times" in fit_run(np.full(N, 0.5), "norm", only="distinct-values").summary
    )


def test_repeats_reveal_a_modulus_that_the_decimals_hide(rng):
    draws = grid(0, 3_000_000_019, 3_000_000_019)(rng, 2**20).round(10)
    run = genval.validate(draws, only="distinct-values,collisions", jobs=1)
    assert run.verdict == "pass" and run.source["effective_bits"] in (31, 32)


def test_a_sampler_with_too_few_outputs_fails_with_their_number(rng):
    run = fit_run(rng.choice(rng.normal(size=2**20), 4 * N), "norm", only="distinct-values")
    assert run.source["effective_bits"] == 20 and 8e5 < finding(run, "copies")["seeds"] < 1.3e6


@pytest.mark.parametrize(
    ("where", "value", "cause"),
    [
        (slice(0, 12), lambda x: 0.25, "0.25 occurs 12 times"),
        (slice(0, 4), lambda x: x.max(), "occurs 5 times"),
        (slice(9000, 9006), lambda x: x[:6], "copies of those 9,000 places before"),
    ],
    ids=["stuck", "clamped", "replayed"],
)
def test_the_allowance_for_30_bits_hides_no_pattern_in_the_repeats(rng, where, value, cause):
    draws = ziggurat(rng, 2**17)
    draws[where] = value(draws)
    run = fit_run(draws, "norm", only="distinct-values")
    assert run.verdict == "fail" and cause in run.summary


def test_the_p_values_for_patterns_in_repeats_are_valid(rng):
    found = []
    for _ in range(300):
        repeats = Repeats.among(rng.integers(2**18, size=2000) / 2**18, 2.0**-18, None)
        found.append((repeats.stuck(2.0**-18)[0], repeats.in_step(2.0**-18)[0]))
    assert np.all(np.sum(np.array(found) <= 0.05, axis=0) <= stats.binom.isf(0.001, 300, 0.05))


@pytest.mark.parametrize(("decimals", "count"), [(17, 100), (17, 3000), (3, 300), (10, 1000)])
def test_values_that_use_their_whole_format_are_on_no_grid(rng, decimals, count):
    width = max(10.0**-decimals, 2.0**-53)
    for power in (1, 1, 1, 5):
        assert find_grid((rng.random(count) ** power).round(decimals), width) is None
