import numpy as np
import pytest

import genval
from benchmarks.law_calibration import CASES, to_bfloat16
from genval.mapping.resolution.precision import Precision, infer_precision
from tests.batteries.fit.fitting import fit_run
from tests.support import kinds, refused

N = 20_000
NORMALS = np.random.default_rng(31).normal(size=N)
HALVES = {"float16": NORMALS.astype(np.float16).astype(float), "bfloat16": to_bfloat16(NORMALS)}


@pytest.mark.parametrize("case", [case for case in CASES if case.startswith("half")])
def test_correctly_rounded_values_pass_and_their_format_is_named(case):
    draw, dist = CASES[case]
    run = genval.validate(draw(np.random.default_rng(32), N), dist, battery="quick", jobs=1)
    assert run.verdict == "pass" and f"are {case.split()[1]} numbers" in run.findings[-1]


def test_float16_is_rounded_and_spaced_as_numpy_does_it():
    values, half = NORMALS * 10.0 ** np.linspace(-8, 3, N), Precision("float16")
    assert np.array_equal(half.nearest(values), values.astype(np.float16))
    assert np.array_equal(half.spacing(values), np.spacing(np.abs(values).astype(np.float16)))


def test_bfloat16_is_the_top_half_of_a_float32():
    words = NORMALS.astype(np.float32).view(np.uint32)
    rounded = (words + 0x7FFF + (words >> 16 & 1) & 0xFFFF0000).view(np.float32)
    assert np.array_equal(
        Precision("bfloat16").nearest(words.view(np.float32).astype(float)), rounded
    )


@pytest.mark.parametrize("kind", HALVES)
@pytest.mark.parametrize("form", ["%r", "%g", "%.4f", "%.8f"])
def test_the_format_is_recognised_in_text(kind, form):
    values = np.array([float(form % value) for value in HALVES[kind][:2000].tolist()])
    assert infer_precision(values).binary.kind == kind


def test_the_shortest_spelling_of_float16_is_recognised():
    assert infer_precision(NORMALS.astype(np.float16).astype(str).astype(float)).stored == "float16"


def test_float16_is_recognised_near_underflow():
    assert infer_precision((NORMALS / 1e6).astype(np.float16).astype(float)).kind == "float16"


@pytest.mark.parametrize("step", [1, 1 / 4, 1 / 32])
def test_fixed_steps_are_not_taken_for_half_precision(step):
    assert "16" not in infer_precision(np.rint(NORMALS / step) * step).binary.kind


def test_a_printed_cell_holds_exactly_what_is_rounded_twice_to_its_value():
    def record(x):
        return np.array([float(f"{value:.2f}") for value in to_bfloat16(x)])

    values = record(NORMALS[:2000])
    low, high = Precision("decimals", 2, "bfloat16").cell(values)
    for inside, outside in ((low + 1e-7, low - 1e-7), (high - 1e-7, high + 1e-7)):
        assert np.all(record(inside) == values) and np.all(record(outside) != values)


def test_box_muller_in_bfloat16_fails_for_its_missing_tails():
    first, second = np.random.default_rng(33).integers(256, size=(2, N))
    radius = to_bfloat16(np.sqrt(to_bfloat16(-2 * np.log((first + 1) / 256))))
    draws = to_bfloat16(radius * to_bfloat16(np.cos(to_bfloat16(2 * np.pi * second / 256))))
    run = genval.validate(draws, "norm", jobs=1)
    assert run.verdict == "fail" and "cut-tails" in kinds(run)


@pytest.mark.parametrize("kind", HALVES)
def test_a_wrong_scale_shows_through_the_rounding(kind):
    assert fit_run(HALVES[kind], "norm(0, 1.05)").verdict == "fail"


def test_a_declared_format_explains_digits_that_hide_it(cli, tmp_path):
    np.savetxt(tmp_path / "z.txt", HALVES["bfloat16"], fmt="%.1f")
    done = cli("test", tmp_path / "z.txt", "--dist", "norm", "--precision", "bfloat16", "--json")
    assert done.code == 0 and "1 decimal from bfloat16" in done.json["source"]["read_as"]


@pytest.mark.parametrize(
    ("values", "precision", "message"),
    [
        (NORMALS, "float32", "is not a float32 number"),
        (HALVES["float16"], "bfloat16", "is not a bfloat16 number"),
        (NORMALS, "float8", "must be float16, bfloat16, float32 or double"),
        (np.arange(200), "float16", "gives integers"),
    ],
)
def test_a_format_that_does_not_fit_is_refused(values, precision, message):
    with refused(message):
        fit_run(values, "norm", precision=precision)
