"""Calendar dates, of which only those that begin with the year are unambiguous."""

import re
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from .cells import CLOCK, DATE, is_missing
from .raw_table import RawTable


def read_dates(raw: RawTable, name: str) -> NDArray[np.str_]:
    """The column's dates in astropy's "isot" format, with "" for missing ones."""
    cells = _cells(raw, name)
    # The date and the time of day may have a column each.
    dates, clocks = _columns_like(raw, DATE), _columns_like(raw, CLOCK)
    if len(dates) == len(clocks) == 1 and name in dates + clocks:
        pairs = zip(_cells(raw, dates[0]), _cells(raw, clocks[0]), strict=True)
        cells = [date and clock and f"{date} {clock}" for date, clock in pairs]
    return np.array([cell and _isot(cell, name) for cell in cells])


def _cells(raw: RawTable, name: str) -> list[str]:
    column = raw.table[name]
    cells = np.where(getattr(column, "mask", False), "", np.asarray(column).astype(str))
    return ["" if is_missing(cell) else cell for cell in map(str.strip, map(str, cells))]


def _columns_like(raw: RawTable, pattern: str) -> list[str]:
    texts = [name for name in raw.table.colnames if raw.is_text(name)]
    return [
        name for name in texts if re.fullmatch(pattern, next(filter(None, _cells(raw, name)), ""))
    ]


def _isot(cell: str, name: str) -> str:
    padded = re.sub(r"(?<![\d.,+])(\d)(?!\d)", r"0\1", cell.replace("/", "-").removesuffix(" UTC"))
    try:
        moment = datetime.fromisoformat(padded)
    except ValueError:
        raise ValueError(
            f"{cell[:40]!r} in column {name!r} is neither a number nor a date such as "
            "2024-01-31 23:59:00; correct it, or choose another column with time="
        ) from None
    if moment.tzinfo:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    return moment.isoformat(timespec="microseconds")
