import pickle

import pytest

from tests.reports.examples import failing_run


def test_repr_is_one_line_and_str_is_the_table():
    assert repr(failing_run()) == "<Run test 'some generator': fail. The triples lie on planes.>"
    assert "p-value" in str(failing_run())


def test_a_notebook_gets_a_fragment_whose_styles_stay_inside_it():
    shown = failing_run()._repr_html_()
    assert shown.count("<img") == 2
    assert "<html" not in shown
    rules = [line.strip() for line in shown.partition("</style>")[0].splitlines() if "{" in line]
    assert all(rule.startswith((".genval", "@media")) for rule in rules)


def test_details_are_attributes():
    run = pickle.loads(pickle.dumps(failing_run()))
    assert run.alpha == 0.001
    assert "alpha" in dir(run)
    with pytest.raises(AttributeError, match="no 'period'"):
        _ = run.period


def test_a_run_records_the_versions_that_made_it():
    import numpy

    assert failing_run().environment["numpy"] == numpy.__version__
