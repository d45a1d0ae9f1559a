import numpy as np
import pytest

import genval
from genval.generators.adapters import ArraySource
from genval.mapping.margins import Flattened
from tests.batteries.fit.fitting import fit_run
from tests.support import refused

ROWS = np.random.default_rng(8).normal(size=(1000, 3))


def test_rows_come_out_in_order_however_they_are_read():
    flat = Flattened(ArraySource("rows", ROWS), first_read=10)
    pieces = [flat.read(count) for count in (1, 40, 7, 5000, 3)]
    assert np.array_equal(np.concatenate(pieces), ROWS.ravel())


def test_n_counts_vectors():
    run = fit_run(lambda rng, n: rng.normal(size=(n, 3)), "norm()", n=500)
    assert run.verdict == "pass"
    assert (run.source["samples"], run.source["dimension"]) == (500, 3)


def test_margins_stay_apart_past_a_head_that_ends_within_a_vector(tmp_path):
    battery = tmp_path / "short.toml"
    battery.write_text('include = ["fit"]\nhead = 4096\n')
    rows = np.random.default_rng(8).normal([0, 10, 20], 1, (3000, 3))
    laws = ["norm(0)", "norm(10)", "norm(20)"]
    assert genval.validate(rows, laws, battery=battery).verdict == "pass"
    rows[2500, 1] = 0
    summary = genval.validate(rows, laws, battery=battery).summary
    assert "Margin 2, the worst of 3: Value number 2,501 is a wild one" in summary


def test_an_impossible_value_is_placed_in_its_margin():
    rows = ROWS.copy()
    rows[55, 1] = np.nan
    assert "In margin 2: Value number 56 is NaN" in fit_run(rows, ["norm()"] * 3).summary


@pytest.mark.parametrize(("draws", "message"), [(ROWS, "vectors of 3"), (ROWS[:, 0], "single")])
def test_the_number_of_laws_must_be_that_of_the_margins(draws, message):
    with refused(message):
        fit_run(draws, "norm(), norm()")
