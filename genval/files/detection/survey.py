"""What the sampled rows of a table show: where its data starts, and what each column holds."""

import re
import unicodedata
from collections import Counter
from functools import cached_property

from genval.files.base import Wanted
from genval.files.detection.indexes import index_columns
from genval.files.detection.sampled import FILLED, Kind, SampledRow, usual_width
from genval.files.readers.cells import TRUTH, Cell, is_damaged, is_number, items_of, names_summary
from genval.files.readers.cells import parse_cell as parse
from genval.files.readers.scanner import WHITESPACE, Dialect

MOST_KEY_ROWS = 12  # such as "seed, 42" above the header, or a summary beside the first rows
ENOUGH_ROWS = 20

_OPENS_LIST = re.compile(r"[\[({] *[-+]?[.\d][^\])}]*$")
_RULE = re.compile(r"[-=_+:| ]*")


class Survey:
    """The sampled rows of a table.

    Attributes:
        numeric: The columns that hold numbers.
        start: The first row of data. Those above it are titles and a header.
        numbered: Whether the header is the 0, 1, 2, ... that pandas writes for unnamed columns.
    """

    def __init__(
        self, rows: list[SampledRow], dialect: Dialect, wanted: Wanted, is_table: bool
    ) -> None:
        self.rows, self.dialect, self.wanted = rows, dialect, wanted
        # A footer is no guide to the table, and the further from the title the better.
        last = max((i for i, row in enumerate(rows) if row.has_numbers), default=len(rows) - 1)
        middle = rows[(last + 1) // 2 : last + 1]
        middle = rows if len(rows) == 2 and Kind.WORD not in rows[0].kinds else middle
        self.width = usual_width(middle if 2 < len(rows) <= 2 * MOST_KEY_ROWS else rows)
        self.numeric = self._numeric_columns(middle) or self._numeric_columns(rows)
        # A column may end early. A few numbers beside the first rows are more likely a summary.
        self.numeric = sorted({*self.numeric, *self._numeric_columns(rows, MOST_KEY_ROWS + 1)})
        if [row.texts[0] for row in rows[10:12]] == ["0000a0", "0000b0"]:
            self.numeric = [column for column in self.numeric if column]  # offsets from od -Ax
        self.start = self._first_data_row()
        self.numbered = not self.start and self._has_position_labels(is_table)
        self.start += self.numbered

    @cached_property
    def body(self) -> list[SampledRow]:
        """The rows of data, less any banners and footers among them."""
        rows = self.rows[self.start :]
        body = [row for row in rows if self._holds_data(row)] or rows
        return [row for row in body if not any(map(names_summary, row.texts[:1]))] or body

    @cached_property
    def regular(self) -> bool:
        """Whether nearly all rows have the usual width."""
        return sum(len(row) != self.width for row in self.body[:-1]) <= len(self.body) // 10

    @cached_property
    def filled_width(self) -> int:
        """The usual width, less the cells at the end of a row that are always empty."""
        ends = [max(i for i, text in enumerate(row.texts) if text) + 1 for row in self.body]
        return min(max(ends), max(self.width, 1))

    def column(self, column: int) -> list[Cell]:
        """The cells of the data in one column."""
        return [row.cells[column] for row in self.body if column < len(row)]

    def texts(self, column: int) -> list[str]:
        """The same, as written."""
        return [row.texts[column] for row in self.body if column < len(row)]

    def words(self, columns: list[int]) -> tuple[list[str], bool]:
        """The cells of these columns from the start on, and whether most of them are words."""
        cells = [
            (row.texts[column], row.kinds[column])
            for row in self.rows[self.start :]
            for column in columns
            if column < len(row) and row.kinds[column] != Kind.BLANK
        ]
        words = sum(kind == Kind.WORD for _, kind in cells)
        return [text for text, _ in cells], words > len(cells) / 2

    def list_columns(self, columns: list[int]) -> list[int]:
        """Those of these columns whose cells hold rows."""
        if self.wanted.draw == "string":
            return []
        kinds = Counter((c, row.kinds[c]) for row in self.body for c in columns if c < len(row))
        return [c for c in columns if kinds[c, Kind.LIST] > kinds[c, Kind.NUMBER] / 2]

    def items(self, columns: list[int]) -> int:
        """How many items these columns usually give to a row."""
        lists = self.list_columns(columns)
        sizes = (Counter(len(items_of(text)) for text in self.texts(column)) for column in lists)
        return len(columns) - len(lists) + sum(size.most_common(1)[0][0] for size in sizes)

    def names(self) -> list[str]:
        """The header: the row above the data that names the wanted column, or else the last."""
        above = [[_tidy(text) for text in row.texts] for row in self.rows[: self.start]]
        above = [row for row in above if not _RULE.fullmatch("".join(row))]
        if self.numbered or not above:
            return []
        names = next((row for row in reversed(above) if self.wanted.column in row), above[-1])
        width = self.filled_width
        if width == 1 and len(list(filter(None, names))) <= 1:
            return names[:1]
        while len(names) > width and not names[-1]:
            names = names[:-1]
        if len(names) == width - 1 and (0 not in self.numeric or self.counts_rows(0)):
            names = ["", *names]  # R's write.table gives its row names no heading
        if len(names) < width or (len(names) > width and self.dialect.delimiter == WHITESPACE):
            return []
        return names if any(names[1:]) else []

    def indexes(self, names: list[str]) -> list[int]:
        """The columns that number or time the rows."""
        if max(self.filled_width, len(names)) == 1:
            return []
        columns = self.numeric if self.numeric != [0] else [0, 1]  # the draws may not be decimal
        found = index_columns({column: self.column(column) for column in columns}, names)
        if names and (not names[0] or names[0].startswith("Unnamed: ")):
            found = sorted({0, *found})
        return found if len(found) < max(self.filled_width, len(names)) else []

    def counts_rows(self, column: int) -> bool:
        """Whether a column rises, or counts up or down, as the numbers of rows do."""
        cells = [cell for cell in self.column(column) if isinstance(cell, int)]
        return len(cells) > 2 and abs(cells[-1] - cells[0]) == len(set(cells)) - 1 == len(cells) - 1

    def sorted_draws(self, indexes: list[int]) -> list[int]:
        """Those of these columns that repeat values which the other columns hold too."""
        others = {cell for c in self.numeric if c not in indexes for cell in self.column(c)}
        values = {column: set(self.column(column)) for column in indexes}
        few = len(self.body) / 2
        return [c for c in indexes if len(values[c]) < few and len(values[c] - others) <= 1 < few]

    def draw_columns(self, indexes: list[int], width: int) -> list[int]:
        """The columns that may hold draws. If none does, one whose first cell will be refused."""
        columns = [column for column in self.numeric if column not in indexes]
        texts = self.rows[self.start].texts
        flags = [c for c in columns if c < len(texts) and texts[c].lower() in TRUTH]
        others = [c for c in range(width) if c not in indexes]
        if self.wanted.draw == "string":
            flags = [c for c in columns if all(map(is_number, self.column(c)))]
        return [c for c in columns if c not in flags] or columns or others[-1:] or [0]

    def keys(self, draws: list[int], indexes: list[int]) -> dict[int, str]:
        """The columns by which a row of data is known: an index, a date, or a prompt like "x:"."""
        keys = {}
        for column in sorted(set(range(self.filled_width)) - set(draws)):
            kinds = [row.kinds[column] for row in self.body if column < len(row)]
            text, times = Counter(self.texts(column) or [""]).most_common(1)[0]
            if text.endswith((":", "=", ">")) and times >= max(ENOUGH_ROWS, 0.9 * len(kinds)):
                keys[column] = text
            elif (column in indexes and column in self.numeric) or (
                column == 0 and kinds.count(Kind.DATE) >= 0.9 * len(kinds)
            ):
                keys[column] = ""
        return keys

    def label_column(self, taken: list[int]) -> int | None:
        """The first column of no other use, unless words such as "mean" are its usual ones."""
        column = min(set(range(self.width)).difference(taken), default=None)
        if column is None:
            return None
        labels = [row.texts[column] for row in self.rows[self.start :] if column < len(row)]
        usual = labels[: (len(labels) + 1) // 2]
        return None if any(names_summary(text) or text.endswith(":") for text in usual) else column

    def heading_may_be_a_draw(self) -> bool:
        """Whether the row above a single column is like "about 0.346", with a number to match."""
        if not self.start or len(self.numeric) != 1:
            return False
        (column,) = self.numeric
        words = " ".join(self.rows[self.start - 1].texts[column : column + 1]).split()
        if not 1 < len(words) < 4 or len(words[-1]) < 5:
            return False
        last = parse(words[-1], self.dialect.mark)
        draws = [cell for cell in self.column(column) if isinstance(cell, int | float)]
        if not draws or not isinstance(last, int | float):
            return False
        return type(last) is type(draws[0]) and min(draws) <= last <= max(draws)

    def _first_data_row(self) -> int:
        """A damaged first number must not pass for a title."""
        rows = self.rows
        data = [at for at, row in enumerate(rows) if self._holds_data(row)]
        start = next((at for at in data if not self._is_setting(at, data)), None)
        if start is None:
            return min(1, len(rows) - 1) if not rows[0].has_numbers else 0
        for index in range(start, min(start + MOST_KEY_ROWS, len(rows) - 1)):
            if index > start and self._is_header(rows[index]) and self._holds_data(rows[index + 1]):
                start = index + 1
                break
            if self._is_size(index):
                start += index == start and self._holds_data(rows[index + 1])
            elif Kind.WORD not in rows[index].kinds and Kind.BLANK not in rows[index].kinds[1:]:
                break
        while start and self._holds_damaged_data(start - 1):
            start -= 1
        return start

    def _is_setting(self, index: int, data: list[int]) -> bool:
        """Whether a row is like "seed: 42", above rows that begin otherwise."""
        row, later = self.rows[index], [self.rows[at] for at in data[MOST_KEY_ROWS:]]
        word = row.kinds[0] == Kind.WORD and not row.texts[0][0].isdigit()
        if not word or not later or index >= data[MOST_KEY_ROWS]:
            return False
        prompt = row.texts[0].endswith((":", "=")) and row.texts[0] != later[0].texts[0]
        return prompt or later[0].kinds[0] == Kind.DATE or len(row) < len(later[0])

    def _is_size(self, index: int) -> bool:
        """Whether a row is like "1000" or "1000 3" above a header or a wider, regular table."""
        cells = [cell for cell in self.rows[index].cells if cell is not None]
        later = self.rows[index + 1 :]
        headed = index > 0 and len(self.rows[index - 1]) == len(self.rows[index]) > 1
        if headed or len(later) < 5 or not all(isinstance(cell, int) for cell in cells):
            return False
        if len(cells) == self.width == 1:
            size = self.rows[index].texts[0]
            return self._is_header(later[0]) and (cells[0] == len(later) - 1 or size.endswith("00"))
        widths = Counter(sum(map(bool, row.texts)) for row in later)
        usual, times = widths.most_common(1)[0]
        return len(cells) < min(3, usual) and times > 0.8 * len(later)

    def _has_position_labels(self, is_table: bool) -> bool:
        if len(self.rows) < 2:
            return False
        texts = self.rows[0].texts
        indexed = not texts[0]
        labels = texts[indexed:]
        if labels != [str(number) for number in range(len(labels))]:
            return False
        firsts = [row.cells[0] for row in self.rows]
        if indexed:
            return all(cell is not None for cell in firsts[1:]) and len(firsts) > 3
        rest = [cell for row in self.rows[1:] for cell in row.cells if is_number(cell)]
        if not rest:
            return all(Kind.LABEL in row.kinds for row in self.rows[1:3])
        if len(rest) < ENOUGH_ROWS or (
            labels[1:] and firsts[:3] == [0, 1, 2] and firsts[-1] == len(firsts) - 1
        ):
            return False
        if all(isinstance(cell, float) for cell in rest):
            return True
        # Among integers, such a row must be an unlikely one. A lone 0 may also be a seed.
        unlikely = 0 not in rest and len(rest) >= 5 * ENOUGH_ROWS
        if len(labels) == 1:
            return unlikely and is_table
        return (
            unlikely
            or len(labels) - 1 not in rest
            or len(set(rest)) ** min(len(labels), 20) >= 10**4
        )

    def _numeric_columns(self, rows: list[SampledRow], least: int = 1) -> list[int]:
        numbers, words = [0] * self.width, [0] * self.width
        for row in rows:
            for column, kind in enumerate(row.kinds[: self.width]):
                # "[0.5" is a draw to refuse, not a label to pass over.
                filled = kind in FILLED or (
                    kind == Kind.WORD and _OPENS_LIST.search(row.texts[column])
                )
                numbers[column] += bool(filled)
                words[column] += not filled and kind != Kind.BLANK
        return [c for c in range(self.width) if numbers[c] >= max(least, words[c])]

    def _split(self, row: SampledRow) -> tuple[int, list[str]]:
        """In the numeric columns of a row: how many cells hold numbers, and the words."""
        cells = [(row.kinds[c], row.texts[c]) for c in self.numeric if c < len(row)]
        words = [text for kind, text in cells if kind in (Kind.WORD, Kind.DATE)]
        return sum(kind in FILLED for kind, _ in cells), words

    def _holds_data(self, row: SampledRow) -> bool:
        numbers, words = self._split(row)
        clean = not words and Kind.WORD not in row.kinds[self.width :]
        # A single long line of values is data even if one of them is damaged.
        return numbers > 0 and (clean or numbers >= max(4, 0.8 * (numbers + len(words))))

    def _is_header(self, row: SampledRow) -> bool:
        numbers, words = self._split(row)
        return not numbers and not all(map(is_damaged, words))

    def _holds_damaged_data(self, index: int) -> bool:
        row = self.rows[index]
        if len(row) != self.width or self._is_size(index) or self._holds_data(row):
            return False
        numbers, words = self._split(row)
        above = self.rows[index - 1]
        under_header = index > 0 and len(above) >= self.width - 1 and self._is_header(above)
        under_header = under_header and not row.texts[0].endswith(":")
        if words:
            return all(map(is_damaged, words)) or (under_header and numbers > 0)
        # Missing values, unless this is a title that leaves the numeric columns empty.
        return any(row.texts[column] for column in self.numeric) or under_header


def _tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())
