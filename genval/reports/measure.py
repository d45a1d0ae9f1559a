"""Sharing the width of a printed page among a table's columns, for PDF and LaTeX."""

from collections.abc import Callable

from genval.reports.parts import Grid
from genval.results.wording import status_of

# In ems. A word wider than this, such as a 128-bit number, may be broken.
_WIDEST_WORD = 11.0
_NOTED_COLUMN = 7.2
_PADDING = 1.1
_SIGN = 1.3
_SMALLEST_SCALE = 0.72


def column_shares(
    grid: Grid, page_ems: float, ems: Callable[[str], float]
) -> tuple[list[float], float]:
    """Each column's share of the page, and the factor by which the type must shrink to fit.

    `ems` measures a text.
    """
    least, wanted = [], []
    for index, name in enumerate(grid.columns):
        cells = [row[index] for row in grid.rows]
        statuses = [ems(cell) + _SIGN for cell in cells if status_of(cell)]
        words = [min(ems(word), _WIDEST_WORD) for text in (name, *cells) for word in text.split()]
        least.append(max([1, *statuses, *words]) + _PADDING)
        wanted.append(max([least[-1], *(ems(cell) + _PADDING for cell in (name, *cells))]))
    if grid.is_matrix and any("(" in cell for row in grid.rows for cell in row[1:]):
        # The same widths from table to table; p-values may go under their status.
        return [1 / len(grid.columns)] * len(grid.columns), 1
    if grid.notes:
        # The same widths from table to table, and all the rest for the names and their notes.
        rest = [max(width, _NOTED_COLUMN) for width in wanted[1:]]
        least = wanted = [max(page_ems - sum(rest), page_ems / 3), *rest]
    spare, lacking = page_ems - sum(least), sum(wanted) - sum(least)
    if spare <= 0 or lacking <= 0:
        widths = least
    else:
        given = min(1, spare / lacking)
        widths = [low + given * (high - low) for low, high in zip(least, wanted, strict=True)]
    scale = max(_SMALLEST_SCALE, min(1, page_ems / sum(widths)))
    return [width / sum(widths) for width in widths], scale
