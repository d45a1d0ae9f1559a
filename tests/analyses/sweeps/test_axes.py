import pytest

from genval.analyses.sweeps.axes import grid, make_axes, parse_over, spell
from genval.analyses.sweeps.family import SamplerFamily
from tests.support import refused


def values(over, whole=False):
    return make_axes(parse_over(over), lambda name: whole)[0].values


def test_a_range_over_decades_has_its_ends_each_decade_and_both_sides_of_the_switch_points():
    found = values("mu=1e-3:1e15")
    assert (found[0], found[-1]) == (1e-3, 1e15) and len(found) < 45
    assert {10.0**k for k in range(-3, 16)} | {0.99, 1.01, 9.9, 10.1, 29.7, 30, 30.3} <= set(found)


def test_a_short_range_is_spaced_evenly():
    assert {0, 0.05, 0.495, 0.5, 0.505, 0.95, 1} <= set(values("p=0:1"))


def test_a_range_across_zero_reaches_small_sizes_of_both_signs():
    assert {-1e6, -0.001, 0, 0.001, 1e6} <= set(values("loc=-1e6:1e6"))


def test_a_whole_parameter_gets_integers_only():
    found = values("n=1:1e6", whole=True)
    assert all(type(value) is int for value in found) and {9, 10, 11} <= set(found)


@pytest.mark.parametrize("over", ["mu=3,1,2.5", ["mu=1, 2.5, 3"], {"mu": [1, 2.5, 3]}])
def test_a_list_gives_exactly_its_values(over):
    assert values(over) == (1, 2.5, 3)


def test_several_parameters_make_a_small_grid_with_its_corners():
    points = grid(make_axes(parse_over({"a": (1e-3, 1e3), "b": "1e-3:1e3"}), lambda name: False))
    assert {"a": 1e-3, "b": 1e-3} in points and len(points) < 100


@pytest.mark.parametrize("value", [1e15, 0.001, 749.1, 1 / 3, 2**70 + 1, 1e-7, 10**9])
def test_a_value_is_spelled_so_that_it_reads_back(value):
    assert values(f"x={spell(value)}") == (value,)


@pytest.mark.parametrize(
    ("over", "words"),
    [
        (None, "add --over"),
        ("mu", "cannot read"),
        ("mu=5:1", "lesser first"),
        ("mu=1:2:3", "LOW:HIGH"),
        ("mu=1:inf", "finite"),
        (["mu=1", "mu=2"], "twice"),
        ({"mu": range(10**9)}, "limit of 5,000"),
    ],
)
def test_a_bad_range_is_refused(over, words):
    with refused(words):
        values(over)


@pytest.mark.parametrize(
    ("dist", "claim"),
    [("gamma(a=a, scale=1/a)", "gamma(a=2.5, scale=1/2.5)"), ("gamma", "gamma(a=2.5)")],
)
def test_a_parameter_is_filled_in_where_it_stands_for_a_value(dist, claim):
    assert SamplerFamily.checked(lambda a: 0, dist, ["a"]).claim({"a": 2.5}) == claim
