"""Ranges and resolutions: each sound sample must come out as exact uniforms, with no warning."""

import numpy as np
import pytest
from scipy import stats

import genval
from genval.mapping.uniform import uniform_mapping
from tests.support import refused

N = 40_000
UNIFORMS = np.random.default_rng(11).random(N)


def integers(low, high, n=N):
    kind = np.int64 if low < 0 else np.uint64
    return np.random.default_rng(12).integers(low, high, n, dtype=kind, endpoint=True)


def printed(form, values):
    return np.array([float(form % value) for value in values.tolist()])


def mapping_of(values, levels=None, bits=None, span=None):
    return uniform_mapping(values, levels, bits, span)


def assert_uniform(mapping, values):
    """The top of the words, their very ends, and the low digits."""
    block = mapping.map(values, 0)
    uniforms = block.uniforms()
    assert stats.kstest(uniforms, "uniform").pvalue > 1e-4
    for end in (uniforms < 0.004, uniforms > 0.996):
        assert stats.binomtest(int(end.sum()), len(end), 0.004).pvalue > 1e-4
    if width := min(block.resolution.bits, 6):
        counts = np.bincount((block.digits % 2**width).astype(int), minlength=2**width)
        assert stats.chisquare(counts).pvalue > 1e-4
    assert mapping.validity().impossible == 0


@pytest.mark.parametrize(
    ("low", "high", "description"),
    [
        (0, 1, "0 to 1 (1 bit)"),
        (0, 255, "0 to 255 (8 bits)"),
        (0, 2**32 - 1, "0 to 2^32-1 (32 bits)"),
        (-(2**31), 2**31 - 1, "-2^31 to 2^31-1 (32 bits)"),
        (0, 2**64 - 1, "0 to 2^64-1 (64 bits)"),
    ],
)
def test_a_filled_word_is_an_evident_range(low, high, description):
    values = integers(low, high)
    mapping = mapping_of(values)
    assert mapping.description == f"integers from {description}" and not mapping.warnings
    assert_uniform(mapping, values)


@pytest.mark.parametrize("bits", [15, 31, 48])
def test_another_filled_width_is_taken_aloud(bits):
    mapping = mapping_of(integers(0, 2**bits - 1))
    assert mapping.resolution.levels == 2**bits and f"--bits {bits}" in mapping.warnings[0]


@pytest.mark.parametrize(
    ("low", "high"), [(0, 9), (1, 6), (-1, 1), (0, 999), (1, 255), (0, 10**9 - 1)]
)
def test_any_other_range_is_asked_for_and_the_flag_settles_it(low, high):
    values = integers(low, high)
    seen = f"from {values.min()} to {values.max()}.*--range {low}:{high} "
    with refused(seen):
        mapping_of(values)
    assert_uniform(mapping_of(values, span=(low, high)), values)


def test_a_die_that_never_shows_a_six_fails_its_declared_range():
    assert genval.validate(integers(1, 5, 600), range="1:6", battery="classic").verdict == "fail"


@pytest.mark.parametrize(("stray", "text"), [(7, "7"), (2.5, "2.5"), (np.nan, "NaN")])
def test_one_value_outside_the_range_is_named_and_fails_nothing_else(stray, text):
    values = integers(1, 6, 2000).astype(float)
    values[776] = stray
    run = genval.validate(values, range="1:6", battery="classic")
    (failure,) = [row for row in run.results if row.status == "fail"]
    assert failure.family == "validity" and f"number 777 is {text}" in failure.note


def test_bits_covers_signed_and_padded_words():
    for values in (integers(-(2**30), 2**30 - 1), integers(0, 2**31 - 1) * np.uint64(2)):
        mapping = mapping_of(values, bits=31)
        assert mapping.resolution.levels == 2**31 and not mapping.warnings
        assert_uniform(mapping, values)


def test_a_declared_range_that_is_too_narrow_is_pointed_out():
    assert "check --bits" in mapping_of(integers(0, 2**32 - 1), bits=31).warnings[0]


@pytest.mark.parametrize(
    ("make", "levels"),
    [
        (lambda: UNIFORMS, 2**53),
        (lambda: UNIFORMS.astype(np.float32), 2**24),
        (lambda: UNIFORMS.astype(np.float32).astype(str).astype(float), 2**24),
        (lambda: UNIFORMS.round(1), 10),
        (lambda: UNIFORMS.round(2), 100),
        (lambda: np.floor(UNIFORMS * 100) / 100, 100),
        (lambda: printed("%.9f", UNIFORMS), 10**9),
        (lambda: printed("%.3g", UNIFORMS), 1000),
        (lambda: printed("%.15g", UNIFORMS), 10**15),
    ],
    ids=["double", "single", "single text", "1", "2", "2 cut off", "9", "3 digits", "15 digits"],
)
def test_rounded_reals_are_a_grid_rather_than_a_fault(make, levels):
    values = make()
    mapping = mapping_of(values)
    assert mapping.resolution.levels == levels and not mapping.warnings
    assert_uniform(mapping, values)


def test_dropped_trailing_zeros_do_not_change_the_grid(tmp_path):
    runs = []
    for form in ("%.4f", "%g"):
        np.savetxt(tmp_path / "u.txt", UNIFORMS[:2000].round(4), fmt=form)
        runs.append(genval.validate(tmp_path / "u.txt", battery="classic"))
    assert runs[0].results == runs[1].results and "4 decimals" in runs[1].facts["Read as"]


def test_a_bias_shows_through_the_rounding():
    values = (UNIFORMS**1.05).round(2)
    assert stats.kstest(mapping_of(values).map(values, 0).uniforms(), "uniform").pvalue < 1e-6


@pytest.mark.parametrize(
    ("high", "divisor", "form", "flag", "options"),
    [
        (2**32 - 1, 2**32, "%r", "--bits 32", {"bits": 32}),
        (2**32 - 1, 2**32, "%.15g", "--bits 32", {"bits": 32}),
        (2**15 - 1, 2**15 - 1, "%f", "--bits 15", {"bits": 15}),
        (1000002, 1000003, "%.10f", "--range 0:1000002", {"span": (0, 1000002)}),
        (4294967087, 4294967088, "%r", "--range 0:4294967087", {"span": (0, 4294967087)}),
    ],
)
def test_scaled_integers_are_recovered_with_the_flag_or_without(high, divisor, form, flag, options):
    whole = integers(0, high, 5000)
    values = printed(form, whole / divisor)
    words = mapping_of(whole, **options).map(whole, 0).words
    assert np.array_equal(mapping_of(values, **options).map(values, 0).words, words)
    assert np.array_equal(mapping_of(values).map(values, 0).words, words)
    finding = mapping_of(values).resolution.measured.finding
    assert finding.endswith(f"pass {flag}." if high < 2**30 else "that is no fault.")


@pytest.mark.parametrize(("form", "bits"), [("%.4f", 15), ("%.6f", 31), ("%r", 20)])
def test_declared_bits_stay_uniform_whatever_the_digits(form, bits):
    values = printed(form, UNIFORMS if form == "%r" else integers(0, 2**bits - 1) / 2**bits)
    assert_uniform(mapping_of(values, bits=bits), values)


@pytest.mark.parametrize(("bits", "digits"), [(15, 4), (16, 4), (24, 7), (31, 9)])
def test_a_generator_with_little_more_than_the_printed_digits_is_recognised(bits, digits):
    values = (integers(0, 2**bits - 1) / 2**bits).round(digits)
    mapping = mapping_of(values)
    assert mapping.resolution.levels == 2**bits
    assert_uniform(mapping, values)
    assert mapping_of(UNIFORMS.round(digits)).resolution.levels == 10**digits


@pytest.mark.parametrize("form", ["%.7f", "%.7g"])
def test_the_uneven_seventh_digit_of_doubles_rounded_to_float32_is_left_out(form):
    values = printed(form, UNIFORMS.astype(np.float32))
    mapping = mapping_of(values)
    assert mapping.resolution.levels == 10**6
    assert_uniform(mapping, values)


def test_the_mapping_does_not_depend_on_the_blocks():
    for values in (printed("%.3g", UNIFORMS[:999]), integers(0, 2**31 - 1, 999)):
        mapping = mapping_of(values)
        parts = [mapping.map(values[:400], 0).words, mapping.map(values[400:], 400).words]
        assert np.array_equal(np.concatenate(parts), mapping.map(values, 0).words)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (stats.norm.ppf(UNIFORMS), {}, "name theirs with --dist"),
        (5 + 5 * UNIFORMS, {"span": (5, 10)}, r"uniform\(5, 5\)"),
        (UNIFORMS, {"bits": 65}, "from 1 to 64"),
        (UNIFORMS, {"bits": 8, "span": (0, 9)}, "only one of them"),
        (np.rint(UNIFORMS * 1e30), {}, "wider than 64 bits"),
    ],
    ids=range(5),
)
def test_what_is_no_uniform_is_refused_with_the_flag(values, options, message):
    with refused(message):
        mapping_of(values, **options)
