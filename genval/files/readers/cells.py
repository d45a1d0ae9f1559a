"""One cell of text as a number, in the spellings that people and spreadsheets use."""

import math
import re
import unicodedata
from contextlib import suppress

# A number, a missing value, or text that is neither.
Cell = int | float | None | str

MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "null", "none", "missing", "-", "."})
TRUTH = {"true": 1, "false": 0}
MOST_CHARACTERS = 1100  # a double written out in full has up to 1,076
SUMMARIES = frozenset(
    {"total", "totals", "totale", "totaal", "grand total", "subtotal", "sum", "summe", "somme"}
    | {"suma", "gesamt", "mean", "average", "avg", "mittelwert", "moyenne", "median", "count"}
    | {"min", "minimum", "max", "maximum", "sd", "std", "stdev", "std dev", "variance"}
)
DATE = re.compile(
    r"(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])(?:\d\d?|[A-Za-z]{3})\2(?:\d\d){1,2})(?![-/.]?\d)"
    r"(?:[ T]\d\d?:\d\d[\d:.+Z-]*)?|\d\d?:\d\d(?::\d\d(?:\.\d+)?)?"
)

_LIST = re.compile(r"[\[({]?\s*([^\[\](){}]*?)\s*[\])}]?,?")
_BETWEEN_ITEMS = re.compile(r"\s*[,;|]\s*|\s+-\s+|\s+|(?<=\d)-(?=\d)")
_SPECIAL = re.compile(r"[+-]?(?:(nan)(?:\(\w*\))?|inf|infinity|∞)|-?1\.#(?:(ind|qnan)|inf)0*")
_PREFIXED = re.compile(r"[+-]?0[xbo]")
_HEX_FLOAT = re.compile(r"[+-]?0x[0-9a-f]+(?:\.[0-9a-f]*)?p[+-]?[0-9]{1,3}")
_NUMPY_SCALAR = re.compile(r"np\.\w+\((.*)\)")
_NUMBERS = {
    mark: re.compile(
        rf"([+-]?)([0-9]*|[1-9][0-9]{{0,2}}(?P<group>[{other} '\u2019_])[0-9]{{3}}"
        rf"(?:(?P=group)[0-9]{{3}})*)(?:[{mark}]([0-9]*))?(?:[ed]([+-]?[0-9]{{1,5}}))?( ?%)?"
    )
    for mark, other in (".,", ",.")
}


def parse_cell(text: str, mark: str = ".", base: int = 10) -> Cell:
    """The number that `text` spells with this decimal mark; None if missing; else the text."""
    if len(text) > MOST_CHARACTERS:
        return text
    word = _tidy(text)
    if word in MISSING:
        return None
    if base != 10 or _PREFIXED.match(word):
        with suppress(ValueError):
            return _bounded(int(word, 0 if base == 10 else base), text)
        if base != 10:
            return text
    if match := _NUMBERS[mark].fullmatch(word):
        sign, grouped, group, fraction, exponent, percent = match.groups()
        whole = grouped.replace(group, "") if group else grouped
        if not whole and not fraction:
            return text
        if fraction is None and not exponent and not percent:
            return _bounded(int(sign + whole), text)
        return float(f"{sign}{whole}.{fraction or 0}e{int(exponent or 0) - 2 * bool(percent)}")
    if match := _SPECIAL.fullmatch(word):
        return math.nan if any(match.groups()) else -math.inf if word[0] == "-" else math.inf
    if _HEX_FLOAT.fullmatch(word) and len(word) < 32:
        return float.fromhex(word) if abs(int(word.partition("p")[2])) < 900 else text
    return TRUTH.get(word, text)


def is_number(cell: Cell) -> bool:
    """Whether a cell holds a number, be it NaN."""
    return cell is not None and not isinstance(cell, str)


def items_of(text: str) -> list[str]:
    """The parts of a cell that may hold a row, such as "04 17 23", "4-17-23" or "[4, 17, 23]"."""
    match = None if DATE.match(text) else _LIST.fullmatch(text)
    return _BETWEEN_ITEMS.split(match[1]) if match else [text]


def spaced_items(text: bytes) -> bytes:
    """Text of such cells, with nothing but spaces between their parts."""
    text = text.translate(bytes.maketrans(b"[](){},;|", b" " * 9)).replace(b" - ", b"   ")
    return re.sub(rb"-(?<=\d-)(?=\d)", b" ", text)


def names_summary(label: str) -> bool:
    """Whether a row's label is a word such as Total."""
    return label.lower().strip(" :.") in SUMMARIES


def is_damaged(text: str) -> bool:
    """Whether a word looks more like a mistyped number or a spreadsheet's error than a name."""
    if text.startswith("#") and text.endswith(("!", "?")):
        return True
    if DATE.match(text) or re.search(r"[^\W\d]{3}", text) or not text:
        return False
    digits = sum(letter.isdigit() for letter in text)
    return digits > len(text.strip("()[]{}")) / 2 and (not text[0].isalpha() or text[1:2] in ".,")


def _tidy(text: str) -> str:
    if not text.isascii():
        # NFKC would turn the 2 of "10²" into a digit like any other.
        if any(unicodedata.category(letter) == "No" for letter in text):
            return text
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2013", "-")
        text = text.strip("\ufeff\u200b\u200e\u200f")
    word = text.partition(" #")[0].strip().strip("\x1a").lower()
    if len(word) > 3 and word.startswith('="') and word.endswith('"'):
        return word[2:-1]
    if word.startswith("'"):
        return word.strip("'")
    match = _NUMPY_SCALAR.fullmatch(word) if word.startswith("np.") else None
    return match[1] if match else word


def _bounded(number: int, text: str) -> Cell:
    return number if number.bit_length() < 1000 else text
