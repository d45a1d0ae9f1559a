"""Fitting paragraphs, tables and commands into the 80 columns of a terminal."""

from collections.abc import Callable
from itertools import zip_longest

from genval.core.repeat import on_windows
from genval.results.wording import is_numeric

WIDTH = 80

_GAP = "  "
_NARROWEST_PROSE = 18
_NARROWEST_NAMES = 28
_WIDEST_FIRST_COLUMN = 40


def width_of(text: str) -> int:
    """The columns that text takes: two for an East Asian letter, none for an accent."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def wrap(text: str, width: int = WIDTH) -> list[str]:
    """Lines broken at spaces, and inside a word only if it is longer than a line."""
    lines = [""]
    for word in text.split():
        joined = f"{lines[-1]} {word}".lstrip()
        if width_of(joined) <= width:
            lines[-1] = joined
        elif width_of(word) <= width:
            lines.append(word)
        else:
            lines[-1] += " " if lines[-1] else ""
            for letter in word:
                if width_of(lines[-1] + letter) > width:
                    lines.append("")
                lines[-1] += letter
    return [line.rstrip() for line in lines]


def hang(lead: str, text: str, paint: Callable[[str], str] = str) -> list[str]:
    """A paragraph that starts after `lead`, and whose later lines are indented to match."""
    indent = width_of(lead)
    first, *rest = wrap(text, WIDTH - indent)
    return [(paint(lead) + first).rstrip(), *(" " * indent + line for line in rest)]


def grid(
    header: list[str], rows: list[list[str]], paint: Callable[[str], str], spare: dict[str, str]
) -> list[str]:
    """A table. Columns that cannot be made to fit are moved to lines under their rows.

    `paint` colours a cell, and `spare` has shorter headings for use when room is short.
    """
    columns = [[row[index] for row in rows] for index in range(len(header))]
    kept = list(range(len(header)))
    if sum(max(map(width_of, [h, *c])) + 2 for h, c in zip(header, columns, strict=True)) > WIDTH:
        header = [spare.get(name, name) for name in header]
    if _names_need_own_lines(header, columns):
        return _grid_under_names(header, rows, paint)
    while (widths := _widths([(header[i], columns[i]) for i in kept])) is None:
        kept.remove(max(kept[:0:-1], key=lambda i: _least_width(header[i], columns[i])))
    right = [is_numeric(columns[index]) for index in kept]
    lines = _row([header[index] for index in kept], widths, right, str, bottom=True)
    lines.append(_GAP.join("-" * width for width in widths))
    for row in rows:
        lines += _row([row[index] for index in kept], widths, right, paint)
        for index, name in enumerate(header):
            if index not in kept and row[index] not in ("", "-"):
                lines += hang("    ", f"{name}: {row[index]}")
    return lines


def _names_need_own_lines(header: list[str], columns: list[list[str]]) -> bool:
    """Whether the other columns fit only if the first, of long names, gives up its room."""
    first, *rest = (max(map(width_of, [h, *c])) for h, c in zip(header, columns, strict=True))
    room = WIDTH - sum(rest) - len(_GAP) * len(rest)
    return 0 <= room < min(first, _NARROWEST_NAMES) and not is_numeric(columns[0])


def _grid_under_names(
    header: list[str], rows: list[list[str]], paint: Callable[[str], str]
) -> list[str]:
    columns = list(zip(header, *rows, strict=True))[1:]
    widths = [max(map(width_of, column)) for column in columns]
    right = [is_numeric(column[1:]) for column in columns]
    lines = [_GAP + _row(header[1:], widths, right, str)[0], "-" * WIDTH]
    for name, *cells in rows:
        lines += [*wrap(name), _GAP + _row(cells, widths, right, paint)[0]]
    return lines


def command_lines(command: str) -> list[str]:
    """A command over as many lines as it needs, in a form that can still be pasted."""
    if command.partition("(")[0].replace(".", "_").isidentifier() and "(" in command:
        return hang("  ", command)  # a Python call, which may break inside its brackets
    if on_windows():
        return [f"  {command}"]  # cmd.exe and PowerShell continue a line in different ways
    lines = [" "]
    for word in _shell_words(command):
        if width_of(f"{lines[-1]} {word}") > WIDTH - 2 and lines[-1].strip():
            lines[-1] += " \\"
            lines.append("   ")
        lines[-1] += " "
        quote = ""
        for letter in word:
            if width_of(lines[-1] + letter) > WIDTH - 2:
                # A backslash continues a line only outside quotes; an indent would end the word.
                lines[-1] += f"{quote}\\"
                lines.append(quote)
            lines[-1] += letter
            quote = _quote_after(letter, quote)
    return lines


def _shell_words(command: str) -> list[str]:
    words, quote = [""], ""
    for letter in command:
        is_flag = words[-1].startswith("-") and " " not in words[-1]  # stays with its value
        if letter == " " and not quote and not is_flag:
            words.append("")
        else:
            words[-1] += letter
            quote = _quote_after(letter, quote)
    return [word for word in words if word]


def _quote_after(letter: str, quote: str) -> str:
    if quote:
        return "" if letter == quote else quote
    return letter if letter in "'\"" else ""


def _least_width(name: str, cells: list[str]) -> int:
    longest_word = max((width_of(w) for cell in [name, *cells] for w in cell.split()), default=1)
    return max(longest_word, min(max(map(width_of, cells), default=0), _NARROWEST_PROSE))


def _widths(columns: list[tuple[str, list[str]]]) -> list[int] | None:
    widths = [_least_width(name, cells) for name, cells in columns]
    widths[0] = min(widths[0], _WIDEST_FIRST_COLUMN)
    room = WIDTH - sum(widths) - len(_GAP) * (len(widths) - 1)
    if room < 0 and widths[0] + room >= _NARROWEST_PROSE:
        widths[0], room = widths[0] + room, 0
    if room < 0:
        return None
    # What is left goes to the cells first, and then to the headings.
    for wanted in (
        [max(map(width_of, cells), default=0) for _, cells in columns],
        [width_of(name) for name, _ in columns],
    ):
        for index in sorted(range(len(widths)), key=lambda i: wanted[i] - widths[i]):
            extra = max(0, min(room, wanted[index] - widths[index]))
            widths[index] += extra
            room -= extra
    return widths


def _row(
    cells: list[str],
    widths: list[int],
    right: list[bool],
    paint: Callable[[str], str],
    bottom: bool = False,
) -> list[str]:
    wrapped = [wrap(cell, width) for cell, width in zip(cells, widths, strict=True)]
    if bottom:
        height = max(map(len, wrapped))
        wrapped = [[""] * (height - len(lines)) + lines for lines in wrapped]
    lines = []
    for pieces in zip_longest(*wrapped, fillvalue=""):
        padded = []
        for piece, width, flush_right in zip(pieces, widths, right, strict=True):
            space = " " * (width - width_of(piece))
            padded.append(space + paint(piece) if flush_right else paint(piece) + space)
        lines.append(_GAP.join(padded).rstrip())
    return lines
