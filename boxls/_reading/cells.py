"""From the text of cells to columns of numbers, however a locale spells them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
from astropy.table import Column

DATE = r"\d{4}[-/]\d\d?[-/]\d\d?"
CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?"

_MISSING = re.compile(
    r"|-+|\.+|\?|\*+|[-+]?(nan|inf|infinity)|n/?a|nat|null|none|indef|masked|#[a-z/0]+[!?]?",
    re.IGNORECASE,
)
# Dates in any order count here, so that their rows are found and then refused by name.
_ANY_DATE = re.compile(r"\d{1,4}[-/. ](\d\d?|[A-Za-z]{3,9})[-/. ]\d{1,4}([T ]\d\d?:[\w:.+ -]+)?")
_SPELLINGS = str.maketrans("\N{MINUS SIGN}dD'", "-ee ")


def _number_pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{grouping} ]\d{{3}})+)"
    return re.compile(rf"[-+]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


class BadCellError(ValueError):
    """A cell that keeps a column of numbers from being read."""

    def __init__(self, row: int, reason: str) -> None:
        super().__init__(reason)
        self.row = row


def is_missing(cell: str) -> bool:
    """Whether the cell is empty or a usual mark for no value."""
    return bool(_MISSING.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether the cell is a number or a date."""
    return bool(_possible_marks(cell) or _ANY_DATE.fullmatch(cell))


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of the cells that can be read in only one way, unlike 1,234."""
    return {marks for marks in map(_possible_marks, cells) if len(marks) == 1}


def to_column(cells: Sequence[str], file_marks: set[str]) -> Column:
    """A column of integers, floats or text; ``file_marks`` are the rest of the file's marks."""
    if file_marks != {","}:
        for dtype in (np.int64, np.float64):
            with suppress(ValueError, OverflowError):
                return Column(np.array(cells, dtype=dtype))

    present = {row: cell for row, cell in enumerate(cells) if not is_missing(cell)}
    marks = {row: _possible_marks(cell) for row, cell in present.items()}
    if 2 * sum(map(bool, marks.values())) < len(present):
        return Column(cells)

    mark = _decimal_mark(present, marks, file_marks)
    plain = ["nan"] * len(cells)
    for row, cell in present.items():
        if mark not in marks[row]:
            raise BadCellError(row, "is not a number like the others; correct it or empty it")
        digits = _respelled(cell).replace(" ", "")
        plain[row] = digits.replace("." if mark == "," else ",", "").replace(",", ".")
    return to_column(plain, {"."})


def _decimal_mark(cells: dict[int, str], marks: dict[int, str], file_marks: set[str]) -> str:
    if proven := [mark for mark in marks.values() if len(mark) == 1]:
        return max(".,", key=proven.count)
    if len(file_marks) == 1:
        return next(iter(file_marks))
    for row, cell in cells.items():
        if "," in cell and marks[row]:
            raise BadCellError(
                row, "has a comma that may mark decimals or thousands; write plain decimal points"
            )
    return "."


def _possible_marks(cell: str) -> str:
    cell = _respelled(cell)
    return "".join(mark for mark, number in _NUMBER.items() if number.fullmatch(cell))


def _respelled(cell: str) -> str:
    """The cell without full-width digits, special spaces and signs, or Fortran's exponent."""
    return unicodedata.normalize("NFKC", cell).translate(_SPELLINGS)
