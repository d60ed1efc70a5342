"""Find the rows of data in delimited text, and split them into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from .cells import CLOCK, DATE, is_missing, is_value

WHITESPACE = " "
# A comma or a space may also occur inside the cells that an earlier delimiter separates.
DELIMITERS = (";", "\t", ",", "|", WHITESPACE)

# A spreadsheet's #N/A or #DIV/0! is a cell, not a comment.
_COMMENT_MARK = re.compile(r"\s*(#(?!N/A|[A-Z/0]+!)|[%!\\]|//|```)[#%! ]*")
_TRAILING_COMMENT = re.compile(r'\s+#(?!N/A|[A-Z/0]+!)[^"]*$')
_BLANK = re.compile(r'[\s,;|"\x1a]*|[\s|+:]*[-=]{3}[-=\s|+:]*')
_OPEN_QUOTE = re.compile(r'(^|[,;\t])"[^"]*$')
_WORD = re.compile(rf'"([^"]*)"|({DATE} {CLOCK}\S*|\S+)')
_SAMPLE_SIZE = 50
_LONGEST_CELL = 20  # In lines.


class Line(NamedTuple):
    """A line that is not blank, without its comment mark."""

    number: int
    text: str
    is_comment: bool


@dataclass
class Rows:
    """The data of a text file, in rows of equal length, and the lines above them."""

    preamble: list[Line]
    cells: list[list[str]]
    line_numbers: list[int]
    delimiter: str
    #: The length of the longest row, with any remarks at its end.
    longest: int


def find_rows(text: str) -> Rows:
    """Tell the data from the comments, titles and headers around them."""
    lines = list(_lines(text))
    body = [line for line in lines if not line.is_comment]
    sample = body[:: max(1, len(body) // _SAMPLE_SIZE)]
    delimiter, typical = _detect_delimiter(sample)
    rows = [split(line.text, delimiter) for line in body]

    while not any(map(is_value, rows[-1])):  # A footer.
        rows.pop()
    start = _first_data_row(rows, typical)
    preamble = [line for line in lines if line.number < body[start].number]
    repeated = {line.text for line in preamble}  # Concatenated files repeat their header.

    found = Rows(preamble, [], [], delimiter, max(map(len, rows[start:])))
    for line, row in zip(body[start:], rows[start:], strict=False):
        if line.text not in repeated:
            if len(row) != len(typical):
                row = _fitted(row, typical, line, is_last=row is rows[-1])
            found.cells.append(row)
            found.line_numbers.append(line.number)
    return found


def split(text: str, delimiter: str) -> list[str]:
    """The cells of one line."""
    if delimiter == WHITESPACE:
        if '"' in text or ":" in text:
            return [quoted or bare for quoted, bare in _WORD.findall(text)]
        return text.split()
    if delimiter == "|":
        text = text.strip().removeprefix("|").removesuffix("|")
    if '"' not in text:
        return [cell.strip() for cell in text.split(delimiter)]
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"it is not a table: {error}") from None
    return [cell.strip() for cell in cells]


def _lines(text: str) -> Iterator[Line]:
    lines = text.split("\n")
    for index, line in enumerate(lines):
        mark = _COMMENT_MARK.match(line)
        if mark:
            line = line[mark.end() :]
        elif line.count('"') % 2 and _OPEN_QUOTE.search(line):
            line = _take_rest_of_cell(lines, index)
        elif "#" in line:
            line = _TRAILING_COMMENT.sub("", line)
        if not _BLANK.fullmatch(line):
            yield Line(index + 1, line, bool(mark))


def _take_rest_of_cell(lines: list[str], index: int) -> str:
    """Join a line to the following ones that its quoted cell runs on to, and blank those."""
    for end in range(index + 1, min(index + _LONGEST_CELL, len(lines))):
        if lines[end].count('"') % 2:
            joined = " ".join(lines[index : end + 1])
            lines[index + 1 : end + 1] = [""] * (end - index)
            return joined
    return lines[index]


def _detect_delimiter(sample: list[Line]) -> tuple[str, list[str]]:
    """The delimiter that turns most of the text into values, and a typical row."""
    scores, typical = {}, {}
    for delimiter in DELIMITERS:
        rows = [split(line.text, delimiter) for line in sample]
        rows = [row for row in rows if sum(map(is_value, row)) >= 2]
        if rows:
            widths = Counter(map(len, rows))
            width = max(widths, key=lambda width: (widths[width], width))
            rows = [row for row in rows if len(row) == width]
            scores[delimiter] = sum(len(cell) for row in rows for cell in row if is_value(cell))
            typical[delimiter] = max(reversed(rows), key=lambda row: sum(map(is_value, row)))
    if not scores:
        raise ValueError("it is not a light curve: it has no rows with a time and a brightness")
    # Splitting at spaces gains a little from any digits in a column of remarks.
    best = next(key for key, score in scores.items() if score >= 0.8 * max(scores.values()))
    return best, typical[best]


def _first_data_row(rows: list[list[str]], typical: list[str]) -> int:
    first, second = [index for index, cell in enumerate(typical) if is_value(cell)][:2]
    start = next(
        index
        for index, row in enumerate(rows)
        if len(row) == len(typical) and is_value(row[first]) and is_value(row[second])
    )
    # Rows just above that have a gap or a fault are data too, and must not pass for a title.
    while start:
        above = rows[start - 1]
        if sum(map(is_value, above)) < (1 if len(above) == len(typical) else 2):
            break
        if len(above) != len(typical) and not is_value(above[0]):
            break
        start -= 1
    # pandas heads unnamed columns with their numbers.
    labels = [cell for cell in rows[start] if cell]
    is_numbering = labels == [str(number) for number in range(len(labels))]
    return 1 if is_numbering and start == 0 and len(rows) > 1 else start


def _fitted(row: list[str], typical: list[str], line: Line, *, is_last: bool) -> list[str]:
    """The row at the usual length, provided that it lacks or adds nothing but remarks."""
    width = len(typical)
    is_empty = all(map(is_missing, row))
    if is_empty or not any(map(is_value, row[width:] + typical[len(row) :])):
        return (row + [""] * width)[:width]
    cause = "the file is cut short: " if is_last and len(row) < width else ""
    raise ValueError(
        f"{cause}line {line.number} has {len(row)} cells where the others have {width} "
        f"({line.text[:60]!r}); correct it, or put # before it"
    )
