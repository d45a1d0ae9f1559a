from dataclasses import replace

from genval.reports import outline
from genval.reports.parts import Figures, Grid
from genval.results.result import Result
from genval.results.run import Run
from tests.reports.examples import failing_run, scatter


def parts_of(run, kind):
    return [p for section in outline.sections(run) for p in section.parts if isinstance(p, kind)]


def figure_rows(run):
    return [[plot.name for plot in row] for part in parts_of(run, Figures) for row in part.rows]


def comparison():
    sound = Result("triples", "independence", "pass", 1.0, 0.25, 0.5, 999)
    good = Run("test", "good", "", "pass", results=[sound])
    broken = Run("test", "broken", "", "inconclusive", details={"error": "no such file"})
    return Run("compare", "three", "", runs=[failing_run(), good, broken])


def test_lone_plots_pair_up_and_groups_stay_together():
    groups = {"a": "", "b": "pair", "c": "pair", "d": "only", "e": ""}
    plots = [scatter(name, name, group=group) for name, group in groups.items()]
    assert figure_rows(Run("test", "", "", plots=plots)) == [["a", "d"], ["b", "c"], ["e"]]


def test_a_picture_that_several_tests_offer_is_shown_once():
    run = failing_run()
    run.plots += [replace(plot, name=f"{plot.name}-again") for plot in run.plots]
    assert figure_rows(run) == [["cloud"]]


def test_tiles_are_the_short_facts():
    assert [(tile.label, tile.text) for tile in outline.tiles(failing_run())] == [("Seed", "77")]


def test_a_comparison_has_a_tile_for_each_run_with_a_mark_for_each_test_that_ran():
    assert [(tile.status, tile.text, tile.marks) for tile in outline.tiles(comparison())] == [
        ("fail", "1 of 2 tests failed", ["fail", "pass"]),
        ("pass", "0 of 1 test failed", ["pass"]),
        ("error", "no test ran", []),
    ]


def test_a_comparison_sets_raw_and_adjusted_p_values_of_failed_tests_side_by_side():
    (grid,) = [grid for grid in parts_of(comparison(), Grid) if grid.is_matrix]
    assert grid.rows == [["triples", "fail (<1e-300, <1e-300)", "pass (0.250, 0.500)"]]
