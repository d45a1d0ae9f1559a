"""Recognising a tally by its form: each value once, beside the number of times that it came up."""

import re
from dataclasses import dataclass

import numpy as np

from genval.core.errors import GenvalError
from genval.files.detection.indexes import names_index
from genval.files.detection.survey import Survey

MAX_TALLY_ROWS = 2**17
_COUNT = re.compile(
    r"(?:observed |obs\.? |absolute )?(?:counts?|freq\.?|frequency|frequencies)|tally|observed|n|"
    r"occurrences|hits|times(?: \w+)?|anzahl|häufigkeit|effectif|frecuencia|aantal"
)


@dataclass(frozen=True)
class TallyColumns:
    """`label` is None if there are only counts. `named`: whether the header calls it a tally."""

    label: int | None
    count: int
    named: bool


def tally_columns(
    file: str, table: Survey, names: list[str], indexes: list[int], told: bool
) -> TallyColumns | None:
    """The columns, if the table has that form or the user has `told` that it is a tally."""
    filled = [c for c in range(table.filled_width) if any(table.texts(c))]
    counts = [c for c in filled if all(_is_count(cell) for cell in table.column(c))]
    labels = [c for c in filled if len(set(table.texts(c))) == len(table.body) > 1]
    named = [c for c in counts if _COUNT.fullmatch(names[c].lower()) and not table.counts_rows(c)]
    for count in named:
        label = min((c for c in labels if c < count), default=1 if count == 0 else None)
        if label is None or label not in labels:
            continue
        indexed = names_index(names[label]) and names[label].lower() not in ("k", "n", "i")
        reals = any(isinstance(cell, float) and cell % 1 for cell in table.column(label))
        vague = names[count].lower() == "n" and (reals or count == 0 or len(filled) > 2)
        # Beside the counts may stand their shares, or what was expected.
        if not vague and (len(filled) == 2 or not indexed):
            return TallyColumns(label, count, not indexed)
    if len(filled) == 2 and (told or not any(names)):
        for label, count in (filled, filled[::-1]):
            if label in labels and count in counts:
                lists_values = label in indexes or (
                    label not in table.numeric and count not in indexes
                )
                if lists_values or (_is_dense(table, label) and is_even(table.column(count))):
                    return TallyColumns(label, count, False)
        if told and filled[0] in labels and filled[1] in counts:
            return TallyColumns(filled[0], filled[1], False)
    if told and filled == counts and len(counts) == 1:
        return TallyColumns(None, counts[0], False)
    if told:
        raise GenvalError(
            f"{file} is no tally: give each value once, with a whole count beside it, or leave "
            "out --format"
        )
    return None


def is_even(counts: object) -> bool:
    """Whether these are large counts that scatter about as little as counts do."""
    seen = np.asarray(counts, np.float64)
    return bool(seen.mean() >= 20 and seen.min() > seen.mean() / 4 and seen.var() < 4 * seen.mean())


def _is_count(cell: object) -> bool:
    return isinstance(cell, int | float) and 0 <= cell < 2**53 and cell % 1 == 0


def _is_dense(table: Survey, column: int) -> bool:
    values = [cell for cell in table.column(column) if isinstance(cell, int)]
    return len(values) == len(table.body) > 3 and max(values) - min(values) < len(values)
