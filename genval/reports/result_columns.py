"""The columns of a table of tests, for the terminal and for reports alike."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from genval.results import wording
from genval.results.result import Result


@dataclass(frozen=True)
class ResultColumn:
    """One field of each row, set as text. `key` explains a heading that needs it."""

    heading: str
    field: str
    spell: Callable[[Any], str]
    key: str = ""

    def cell(self, row: Result) -> str:
        """The row's text in this column."""
        value = getattr(row, self.field)
        return "-" if value is None else self.spell(value)


_VALUES = ResultColumn("values", "samples", wording.values)
_STATISTIC = ResultColumn("statistic", "statistic", wording.statistic)
_P_VALUE = ResultColumn("p-value", "p_value", wording.p_value)
_ADJUSTED = ResultColumn("adjusted", "adjusted_p_value", wording.p_value)
_UPPER = ResultColumn(
    "1-tailed",
    "upper_p_value",
    wording.p_value,
    "Where a 1-tailed value is given, the p-value is two-tailed, so a fit that is too good fails "
    "too; the 1-tailed value is the probability of a statistic at least as large.",
)
_BY_HAND = [
    _STATISTIC,
    ResultColumn("df", "df", "{:,}".format),
    ResultColumn("critical", "critical_value", wording.statistic),
    _P_VALUE,
    ResultColumn(
        "alone",
        "rejects_alone",
        lambda rejects: "reject" if rejects else "keep",
        "The critical value, and the column 'alone', say whether each test by itself would "
        "reject or keep the claim at alpha.",
    ),
    _ADJUSTED,
]


def columns_for(results: list[Result]) -> list[ResultColumn]:
    """The textbook's columns if the rows have them; a one-tailed p-value if any row has that."""
    if any(row.rejects_alone is not None for row in results):
        return _BY_HAND
    two_tailed = any(row.upper_p_value is not None for row in results)
    return [_VALUES, _STATISTIC, _P_VALUE, *[_UPPER] * two_tailed, _ADJUSTED]
