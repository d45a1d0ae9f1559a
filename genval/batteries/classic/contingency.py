"""Lagged contingency tables."""

import numpy as np

from genval.batteries import chi_square
from genval.batteries.base import Family, Outcome, Setup, within
from genval.batteries.grid import Symbols, grid_size, symbols
from genval.batteries.pvalues import least_of
from genval.batteries.registry import register_test
from genval.core.arrays import Counts, Floats
from genval.core.block import Block
from genval.core.jit import kernel
from genval.results.plots import Layer, Plot, coordinates


@register_test("contingency", Family.INDEPENDENCE)
def lagged_contingency(sample: Block, setup: Setup, lags: int = 16, side: int = 32) -> Outcome:
    """Tables of each value against the one some places later, for dependence of any shape.

    The margins are taken as seen, so an uneven but independent stream passes. Each lag has two
    tables, of the pairs that start in odd and in even sequences of `lag` values, so that no value
    is in a table twice. The p-value is that of the worst table, times the number of tables.
    """
    setup.require(100)
    lags = min(within("lags", lags, 1, 1024), len(sample) // 20)
    most = min(within("side", side, 2, 256), round((len(sample) / 2) ** (1 / 3)))
    side = grid_size(setup.resolution.levels, most)
    cells = symbols(sample.words, side)
    tables = ((lag, table) for lag in range(1, lags + 1) for table in _tables(cells, lag, side))
    lag, table = max(tables, key=lambda entry: np.square(_excess(entry[1])).sum())
    fit = chi_square.contingency(table)
    note = (
        f"Of the {side} by {side} tables at lags 1 to {lags}, the least even is at lag {lag}: "
        f"chi-square is {fit.statistic:,.1f}, against {fit.df:,} on average."
    )
    p_value = least_of(fit.upper, 2 * lags)
    return Outcome(fit.statistic, p_value, note, evidence=lambda: _plot(table, lag))


def _tables(cells: Symbols, lag: int, side: int) -> Counts:
    tables = np.zeros((2, side, side), dtype=np.int64)
    _tabulate(cells, lag, side, tables.reshape(-1))
    return tables


def _excess(table: Counts) -> Floats:
    """Pearson's residuals."""
    expected = np.outer(table.sum(axis=1), table.sum(axis=0) / table.sum())
    return (table - expected) / np.sqrt(np.where(expected > 0, expected, 1))


def _plot(table: Counts, lag: int) -> Plot:
    middles = coordinates((np.arange(len(table)) + 0.5) / len(table), 4)
    cells: list[list[float | None]] = [[*coordinates(row, 3)] for row in _excess(table).T]
    label = "excess (standard deviations)"
    return Plot(
        "contingency",
        f"Pairs of values {lag} apart",
        "How far the count in each cell lies from what independent values would give. Truly "
        "random data shows no pattern, and hardly a cell beyond ±4.",
        "value",
        f"value {lag} later",
        [Layer("heatmap", middles, middles, upper=[4.0], cells=cells, label=label)],
        square=True,
    )


@kernel
def _tabulate(cells: Symbols, lag: int, side: int, tables: Counts) -> None:
    later = cells[lag:]
    table, due = 0, lag
    for i in range(len(later)):
        tables[np.uint64(table + cells[i] * side + later[i])] += 1
        due -= 1
        if due == 0:
            table, due = side * side - table, lag
