"""Where the draws are in a table: under which title and header, and in which columns."""

import re
from dataclasses import dataclass, field

from genval.core.errors import GenvalError
from genval.core.spec import quoted
from genval.core.text import count
from genval.files.base import Wanted
from genval.files.columns import ALL, ROWS, Choice, choose_columns, listed
from genval.files.detection.formats import ending
from genval.files.detection.indexes import names_index
from genval.files.detection.sampled import Kind, SampledRow
from genval.files.detection.survey import Survey
from genval.files.detection.tallies import TallyColumns, tally_columns
from genval.files.readers.scanner import Dialect


@dataclass
class Layout:
    """How to take values from the rows.

    Attributes:
        choice: The columns to read; None for every cell but the index, in rows of any length.
        draws: The columns that are read, in either case. `names` has a heading for every column.
        width: The cells of a full row, not counting a delimiter that only ends the line.
        trailing: Whether rows end with a delimiter, which then stands for no missing cell.
        indexes: The columns that number or time the rows.
        keys: For columns that mark a row as data, what they hold: a prompt, or "" for digits.
        label: A column of words, in which one such as Total would mark a summary row.
        lists: Whether a cell that is read may hold several items.
        items: The items in each row, if the rows are alike; else 0.
        words: The sampled cells of the draws, as written, and `wordy` whether most are no numbers.
        gaps: Whether a missing cell is NaN, as pandas writes it, and does not spoil its row.
        spaced_out: Whether blank lines are only for the eye, and can stand for no missing value.
        notes: Phrases that say what was taken and what was passed over.
    """

    first_line: int
    choice: Choice | None = None
    draws: list[int] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    width: int = 0
    trailing: bool = False
    indexes: list[int] = field(default_factory=list)
    keys: dict[int, str] = field(default_factory=dict)
    label: int | None = None
    lists: bool = False
    items: int = 0
    words: list[str] = field(default_factory=list)
    wordy: bool = False
    gaps: bool = False
    spaced_out: bool = False
    tally: TallyColumns | None = None
    titles: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def find_layout(
    file: str, rows: list[SampledRow], dialect: Dialect, wanted: Wanted, comment: list[str]
) -> Layout:
    """The layout of a table that begins with `rows`.

    `comment` is the last comment above them, in cells: numpy.savetxt puts its header there.
    """
    if not rows:
        return Layout(0)
    if len(rows) == 1 and wanted.draw == "number" and _is_wording(rows[0]):
        return Layout(rows[0].line + 1)
    table = Survey(rows, dialect, wanted, ending(file) in ("csv", "tsv", "xlsx"))
    layout = Layout(rows[table.start].line, width=table.filled_width)
    layout.trailing = layout.width < table.width
    if (table.numbered and rows[0].texts[0]) or table.heading_may_be_a_draw():
        above = rows[table.start - 1]
        what = "the column labels that pandas writes" if table.numbered else "a heading"
        layout.warnings.append(
            f"Row {above.line} of {file}, {quoted(' '.join(above.texts), 30)}, was taken for "
            f"{what}, and left out. If it holds draws, write them plainly under a header."
        )
    names = table.names()
    layout.titles = table.start - bool(table.numbered or names)
    if wanted.column is not None and not names and len(comment) == layout.width:
        names = comment
    layout.width = max(layout.width, len(names))
    if layout.width == 1 and names and table.start:
        layout.first_line = rows[table.start - 1].line + 1  # a blank may be a missing first value
    layout.names = names + [""] * (layout.width - len(names))

    indexes = table.indexes(names)
    if wanted.draw == "number" and wanted.column is None:
        layout.tally = tally_columns(file, table, layout.names, indexes, wanted.tally)
    if layout.tally:
        draws, indexes = [layout.tally.count], [c for c in indexes if c == layout.tally.label]
    else:
        draws = table.draw_columns(indexes, layout.width)
    if wanted.draw == "row":
        choice = _row_choice(file, table, layout.names, wanted, draws, indexes)
    else:
        choice = choose_columns(file, wanted.column, layout.names, draws, table.list_columns(draws))
    layout.draws = choice.columns
    layout.indexes = [column for column in indexes if column not in choice.columns]
    layout.keys = table.keys(choice.columns, layout.indexes)
    layout.label = table.label_column([*choice.columns, *layout.indexes])
    layout.lists = bool(table.list_columns(choice.columns))
    layout.items = table.items(choice.columns) if table.regular else 0
    layout.words, layout.wordy = table.words(choice.columns)
    layout.spaced_out = layout.items > 1 and (wanted.draw == "row" or dialect.delimiter == " ")
    layout.gaps = wanted.draw == "row" and any(
        isinstance(c, float) and c % 1 for c in table.column(choice.columns[0])
    )

    everything = len(choice.columns) + len(layout.indexes[:1]) == layout.width
    named = layout.width > 1 and any(names)
    if wanted.column is not None or choice.vectors or not everything or named or layout.tally:
        layout.choice = choice
    if layout.choice or any(names):
        layout.notes.append(choice.describe(layout.names))
    elif len(draws) > 1:
        layout.notes.append("row by row")
    if (
        layout.indexes
        and not (layout.tally and layout.tally.named)
        and wanted.column in (None, ALL, ROWS)
    ):
        what = "row numbers" if table.counts_rows(layout.indexes[0]) else "an index or a clock"
        places = " and ".join(str(column + 1) for column in layout.indexes)
        layout.notes.append(f"{what} in column{'s' * bool(layout.indexes[1:])} {places} left out")
    if layout.titles:
        layout.notes.append(f"{count(layout.titles, 'title line')} skipped")
    return layout


def _row_choice(
    file: str, table: Survey, names: list[str], wanted: Wanted, draws: list[int], indexes: list[int]
) -> Choice:
    """The columns that make one draw. Beside them may stand a date, a bonus ball or a prize."""
    if wanted.column not in (None, ALL, ROWS):
        return Choice(choose_columns(file, wanted.column, names, draws).columns, vectors=True)
    stems: dict[str, list[int]] = {}
    for column in draws:
        stems.setdefault(re.sub(r"\d+(st|nd|rd|th)?", "", names[column]), []).append(column)
    unnamed = [column for column in draws if not names_index(names[column])]
    lists = [[column] for column in table.list_columns(draws)]
    # Rows that were sorted have a first column in order, which is no index.
    offers = [draws, unnamed, *lists, *stems.values(), sorted(draws + table.sorted_draws(indexes))]
    if wanted.width is None:
        return Choice(lists[0] if len(lists) == 1 else offers[-1], vectors=True)
    fitting = [offer for offer in offers if offer and table.items(offer) == wanted.width]
    if not fitting and any(names) and len(draws) > wanted.width:
        example = ",".join(str(column + 1) for column in (unnamed or draws)[: wanted.width])
        raise GenvalError(
            f"{file} has {len(draws)} columns ({listed(names, draws)}), and a draw has "
            f"{wanted.width} items: name their columns, as in --column {example}"
        )
    return Choice(fitting[0] if fitting else lists[0] if len(lists) == 1 else draws, vectors=True)


def _is_wording(row: SampledRow) -> bool:
    """Whether a row has words and no number, not even a damaged one."""
    plain = all(kind in (Kind.WORD, Kind.BLANK) for kind in row.kinds) and Kind.WORD in row.kinds
    return plain and not re.search(r"\d|#", "".join(row.texts)) and len("".join(row.texts)) < 100
