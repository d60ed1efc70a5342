"""The sheets of an xlsx workbook. Each is read as text would be, with its titles and totals."""

import io
import zipfile
from collections.abc import Iterator
from datetime import date, time
from functools import partial
from itertools import islice
from typing import IO, Any

from ..raw_table import Part, RawTable
from .content import blaming_damage, check_size, check_width, missing_package
from .delimited import read_delimited

_MOST_ROWS = 1 << 20  # As in Excel.


def workbook_parts(stream: IO[bytes]) -> Iterator[Part]:
    try:
        members = zipfile.ZipFile(stream).infolist()
    except Exception:  # As for `blaming_damage`.
        raise ValueError(
            "the zip archive or spreadsheet is cut short or damaged; if it opens, save it as CSV"
        ) from None
    if "xl/workbook.xml" not in (member.filename for member in members):
        raise ValueError("it is a zip archive, but no xlsx workbook; unpack it, or save it as CSV")
    check_size(sum(member.file_size for member in members))
    try:
        from openpyxl import load_workbook
    except ImportError as error:
        raise missing_package("xlsx", "openpyxl", "xlsx") from error

    with blaming_damage("workbook"):
        workbook = load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        for number, sheet in enumerate(workbook.worksheets):
            yield Part(number, sheet.title, partial(_tabulate, sheet))


def _tabulate(sheet: Any) -> RawTable:
    lines, width, size = [], 0, 0
    for row in _rows(sheet):
        check_width(width := max(width, len(row)))
        lines.append("\t".join(map(_as_text, row)).encode(errors="replace"))
        size += len(lines[-1])
        check_size(size + width * len(lines), "its sheet holds")
    text = io.BytesIO()
    for line in lines:
        text.write(line + b"\t" * (width - 1 - line.count(b"\t")) + b"\n")
    return read_delimited(text, delimiters=("\t",))


def _rows(sheet: Any) -> Iterator[list[Any]]:
    with blaming_damage("workbook"):
        sheet.reset_dimensions()  # Those that are stated may be wrong, or vast.
        rows = sheet.iter_rows(values_only=True)
        for row in map(list, islice(rows, _MOST_ROWS)):
            while row and row[-1] is None:
                row.pop()
            yield row
        if next(rows, None) is not None:
            raise ValueError(f"it has over {_MOST_ROWS:,} rows")


def _as_text(value: Any) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else " ".join(str(value).replace('"', "'").split())
