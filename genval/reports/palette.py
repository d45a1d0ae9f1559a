"""The colours that pages and figures share. A status always has a word and a sign as well."""

from typing import NamedTuple


class StatusStyle(NamedTuple):
    """How a status is shown: its text colour, its background and its sign."""

    ink: str
    tint: str
    sign: str


INK = "#1b2430"
MUTED = "#566170"
RULE = "#dde2e8"
PANEL = "#f4f6f9"
ACCENT = "#1f5fa8"

STATUS = {
    "pass": StatusStyle("#17693a", "#e6f4ea", "\N{CHECK MARK}"),
    "fail": StatusStyle("#b3261e", "#fdecea", "\N{BALLOT X}"),
    "linear": StatusStyle("#855400", "#fff4dc", "\N{BLACK UP-POINTING TRIANGLE}"),
    "inconclusive": StatusStyle("#46536b", "#eceff5", "?"),
    "skip": StatusStyle(MUTED, PANEL, "\N{EN DASH}"),
    "error": StatusStyle("#7a2a8c", "#f6eaf9", "!"),
}
