"""The table of a text file: ECSV, IPAC or CDS through astropy, or else delimited."""

import re
from itertools import chain, zip_longest

from astropy.io import ascii
from astropy.table import Column, Table

from .cells import BadCellError, proven_marks, to_column
from .header import find_header
from .raw_table import RawTable, parse_unit
from .rows import Rows, find_rows

# Unlike a table drawn with bars, IPAC has none before its rows of data.
_SELF_DESCRIBING = {
    "ecsv": re.compile(r"\A\s*# %ECSV"),
    "ipac": re.compile(r"\A(\\.*\n|[ \t]*\n)*(\|.*\|[ \t]*\n){1,4}\s*[^|\s`]"),
    "mrt": re.compile(r"^Byte-by-byte Description", re.MULTILINE),
}
_SAMPLE_SIZE = 50
_ROWS_THAT_SHOW_A_FORMAT = 10


def read_text(text: str) -> RawTable:
    """The table in the text."""
    if not text.strip():
        raise ValueError("the file is empty")
    if re.match(r"\s*<[?!a-zA-Z]", text):
        raise ValueError("it is a web page or XML, not a FITS or text table")
    for table_format, signature in _SELF_DESCRIBING.items():
        if signature.search(text):
            return RawTable(_read_with_astropy(text, table_format))

    rows = find_rows(text)
    cautions = []
    if text[-1] != "\n" and _ends_in_a_stump(rows):
        rows.cells.pop()
        cautions.append(f"line {rows.line_numbers.pop()} seems cut short and was left out")
    raw = _tabulate(rows)
    raw.cautions += cautions
    return raw


def _read_with_astropy(text: str, table_format: str) -> Table:
    lines = text.strip("\n").split("\n")
    # A reader of fixed widths would take the stump of a number for the whole.
    if table_format != "ecsv" and text[-1] != "\n" and _is_shorter_than_all_above(lines):
        raise ValueError(
            "the file is cut short in its last line; remove that line to read the rest"
        )
    try:
        # A list of lines, because astropy may take a string for a path or a URL.
        return ascii.read(lines, format=table_format, guess=False)
    # On a damaged file astropy raises nearly any type of exception.
    except Exception as error:
        cause = " ".join(str(error).split())
        raise ValueError(
            f"the {table_format.upper()} table is cut short or damaged: {cause}"
        ) from error


def _is_shorter_than_all_above(lines: list[str]) -> bool:
    *above, last = (len(line.rstrip()) for line in lines[-_ROWS_THAT_SHOW_A_FORMAT:])
    return last < min(above, default=0)


def _ends_in_a_stump(rows: Rows) -> bool:
    """Whether the very last number has fewer decimals than those above it all have."""
    *above, last = (len(row[-1].partition(".")[2]) for row in rows.cells[-_SAMPLE_SIZE:])
    return len(above) >= _ROWS_THAT_SHOW_A_FORMAT and len(set(above)) == 1 and last < above[0]


def _tabulate(rows: Rows) -> RawTable:
    header = find_header(rows)
    raw = RawTable(Table(), has_names=bool(header.names), header_doubt=header.doubt)
    sample = rows.cells[:: max(1, len(rows.cells) // _SAMPLE_SIZE)]
    # Spreadsheets separate with semicolons where the comma marks decimals.
    marks = proven_marks(chain.from_iterable(sample))
    if not marks and rows.delimiter == ";" and any("," in cell for cell in chain(*sample)):
        marks = {","}

    columns: dict[str, Column] = {}
    described = zip_longest(
        zip(*rows.cells, strict=True), header.names, header.units, header.descriptions
    )
    for number, (cells, name, unit, description) in enumerate(described):
        if cells is None:
            break
        name = name or f"col{number}"
        if name in columns:
            raw.header_doubt = f"more than one column is called {name!r}"
        while name in columns:
            name += f"_{number}"
        try:
            column = to_column(cells, marks)
        except BadCellError as error:
            column = Column(cells)
            place = f"line {rows.line_numbers[error.row]}, column {name!r}"
            raw.faults[name] = f"{place}: {cells[error.row][:40]!r} {error}"
        column.description = description
        if unit and column.dtype.kind != "U":
            column.unit = parse_unit(unit)
        columns[name] = column
    raw.table = Table(columns, copy=False)
    return raw
