"""Excel workbooks. A sheet is passed on as tab-separated text, so it is read as any table is."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from genval.core.errors import GenvalError, describe_exception
from genval.core.source import Source
from genval.core.spec import quoted
from genval.files.base import Wanted
from genval.files.readers.cells import is_number, parse_cell
from genval.files.readers.table import TextForm
from genval.files.readers.text import open_table
from genval.files.stream import PIPE_BYTES, ByteStream

MAX_FILE_BYTES = 2**28
MAX_UNPACKED_BYTES = 2**30
# A sheet is held as a full rectangle, however few of its cells are filled.
MAX_CELLS = 20_000_000
EXAMINED_ROWS = 200

_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)([0-9]+)["']""")


def open_workbook(stream: ByteStream, options: Wanted) -> Source:
    """The chosen sheet, or the only one that holds numbers."""
    from python_calamine import CalamineWorkbook

    data = stream.read_all(MAX_FILE_BYTES, _too_large(stream.name, f"{MAX_FILE_BYTES >> 20} MiB"))
    try:
        _check_size(data, stream.name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        name = _choose_sheet(book, stream.name, options.sheet)
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except (GenvalError, KeyboardInterrupt):
        raise
    except BaseException as error:
        # A panic in the reader's compiled code is no Exception.
        raise GenvalError(
            f"{stream.name} is not a readable .xlsx workbook ({describe_exception(error)}): "
            "save it again, or export it as CSV"
        ) from None
    form = TextForm(f"workbook, sheet {quoted(name)}", "\t", unit="row")
    return open_table(stream.converted(tab_separated(rows)), options, form)


def tab_separated(rows: Iterable[Iterable[Any]]) -> Iterator[bytes]:
    """Rows of Python values as text, one line each, that reads back exactly."""
    lines = ("\t".join(map(_spell, row)) + "\n" for row in rows)
    while batch := "".join(islice(lines, 1024)):
        yield batch.encode(errors="replace")


def _spell(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 2**53 else repr(value)
    text = "NA" if value is None else " ".join(str(value).split())
    return text and '"' + text.replace('"', '""') + '"'


def _check_size(data: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if "xl/workbook.xml" not in archive.namelist():
            raise GenvalError(
                f"{name} is a zip archive but no .xlsx workbook: unpack it (a .npz holds .npy "
                "files) and name one file, or save the sheet as .xlsx or CSV"
            )
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise GenvalError(_too_large(name, f"{MAX_UNPACKED_BYTES >> 30} GiB unpacked"))
        for member in members:
            if "sheets/" in member.filename and member.filename.endswith(".xml"):
                with archive.open(member) as sheet:
                    _check_extent(sheet, name)


def _check_extent(sheet: Any, name: str) -> None:
    """Goes by the cells' own addresses, since a sheet's stated size may be wrong."""
    rows = columns = 1
    tail = b""
    while chunk := sheet.read(PIPE_BYTES):
        if found := _REFERENCE.findall(tail + chunk):
            letters, numbers = zip(*found, strict=True)
            rows = max(rows, *(int(number[:12]) for number in set(numbers)))
            columns = max(columns, *map(_column_number, set(letters)))
        if rows * columns > MAX_CELLS:
            raise GenvalError(_too_large(name, f"{MAX_CELLS:,} cells from A1 to a sheet's last"))
        tail = chunk[-64:]


def _column_number(letters: bytes) -> int:
    return sum((letter & 31) * 26**place for place, letter in enumerate(reversed(letters[:8])))


def _choose_sheet(book: Any, file: str, wanted: str | None) -> str:
    names: list[str] = book.sheet_names
    if wanted is None:
        filled = names if len(names) == 1 else [n for n in names if _holds_numbers(book, n)]
        if len(filled) == 1:
            return filled[0]
        if not filled:
            raise GenvalError(f"{file} is empty of numbers: there is nothing to test")
        raise GenvalError(
            f"{file} has numbers on several sheets ({', '.join(map(quoted, filled[:12]))}): "
            "choose one with --sheet NAME"
        )
    text = str(wanted).strip()
    by_name = [name for name in names if name.strip().casefold() == text.casefold()]
    by_number = [name for number, name in enumerate(names, 1) if str(number) == text]
    if not by_name + by_number:
        raise GenvalError(
            f"{file} has no sheet {quoted(wanted)}: pass --sheet with one of "
            f"{', '.join(map(quoted, names[:12]))}"
        )
    return (by_name + by_number)[0]


def _holds_numbers(book: Any, name: str) -> bool:
    rows = book.get_sheet_by_name(name).to_python(nrows=EXAMINED_ROWS)
    texts = (str(cell) for row in rows for cell in row if cell != "")
    return any(is_number(parse_cell(text)) or is_number(parse_cell(text, ",")) for text in texts)


def _too_large(name: str, limit: str) -> str:
    return f"{name} is over the limit for workbooks of {limit}: export the draws as CSV"
