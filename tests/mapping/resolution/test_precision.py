import numpy as np
import pytest

from genval.mapping.resolution.precision import Precision, infer_precision

DOUBLES = np.random.default_rng(5).normal(size=2000)
SINGLES = DOUBLES.astype(np.float32)


def printed(values, form):
    return np.array([float(format(value, form)) for value in values.tolist()])


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (DOUBLES, Precision()),
        (SINGLES, Precision("float32")),
        (SINGLES.astype(np.float64), Precision("float32")),
        (DOUBLES.round(3), Precision("decimals", 3)),
        (SINGLES.round(2), Precision("decimals", 2)),
        ((100 * DOUBLES).round(), Precision("decimals", 0)),
        ((1000 * DOUBLES).round(-1), Precision("decimals", -1)),
        (printed(DOUBLES, ".12f"), Precision("decimals", 12)),
        (printed(DOUBLES, "g"), Precision("significant", 6)),
        (printed(DOUBLES * 1e-20, ".3e"), Precision("significant", 4)),
        (printed(SINGLES, ".10f"), Precision("decimals", 10, stored="float32")),
        (np.append(DOUBLES.round(3), np.pi), Precision("decimals", 3)),
        (np.append(DOUBLES[:1000].round(3), DOUBLES[1000:]), Precision()),
    ],
)
def test_the_format_is_told_from_the_values(values, expected):
    assert infer_precision(values) == expected


def test_the_shortest_spelling_of_float32_is_recognised():
    assert infer_precision(SINGLES.astype(str).astype(np.float64)).stored == "float32"


@pytest.mark.parametrize(
    ("precision", "record"),
    [
        (Precision("decimals", 2), lambda x: x.round(2)),
        (Precision("significant", 2), lambda x: printed(x, ".2g")),
        (Precision("float32"), lambda x: x.astype(np.float32).astype(np.float64)),
    ],
)
def test_a_cell_holds_exactly_what_is_recorded_as_its_value(precision, record):
    values = record(np.append(DOUBLES, [1, -1, 0.1]))
    low, high = precision.cell(values)
    nudge = (high - low) / 1000
    for inside, outside in ((low + nudge, low - nudge), (high - nudge, high + nudge)):
        assert np.all(record(inside) == values)
        assert np.all(record(outside) != values)
