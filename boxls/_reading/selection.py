"""Choose the columns of time, brightness and error."""

from dataclasses import dataclass
from numbers import Integral
from typing import NamedTuple

import numpy as np

from .._inputs.column_names import find_error, find_named, find_signal, find_time
from .cells import is_value
from .raw_table import RawTable

_NAMES_LISTED = 40
_ROWS_THAT_SHOW_AN_ORDER = 10


@dataclass(frozen=True)
class Request:
    """The options of `read`."""

    time: str | int | None
    signal: str | int | None
    error: str | int | None
    magnitudes: bool | None

    def __post_init__(self) -> None:
        for option in ("time", "signal", "error"):
            value = getattr(self, option)
            if value is None or (option == "error" and value is False):
                continue
            if isinstance(value, bool) or not isinstance(value, str | Integral):
                raise TypeError(f"{option}= must be a column's name or number, not {value!r}")
        if self.magnitudes not in (None, True, False):
            raise TypeError(f"magnitudes= must be True, False or None, not {self.magnitudes!r}")


class Selection(NamedTuple):
    """The names of the columns taken."""

    time: str
    signal: str
    error: str | None


def select_columns(raw: RawTable, request: Request) -> Selection:
    """The columns that were asked for; the rest by their names or, without any, their order."""
    names = raw.table.colnames
    time = _requested(names, request.time, "time")
    signal = _requested(names, request.signal, "signal")
    error = _requested(names, request.error, "error")
    wants_error = request.error is None

    if raw.has_names:
        time = time or find_time(names)
        signal = signal or find_signal([name for name in names if name not in (time, error)])
        if time is None or signal is None:
            meaning, option = ("brightness", "signal") if time else ("time", "time")
            raise ValueError(
                f"cannot tell which column is the {meaning}; "
                f"choose it with {option}= from {_listing(names)}"
            )
        chosen = Selection(time, signal, find_error(names, signal) if wants_error else error)
    else:
        chosen = _by_order(raw, time, signal, error, wants_error=wants_error)

    if len(set(chosen)) < len(chosen):
        raise ValueError(
            f"one column cannot serve twice (time={chosen.time!r}, signal={chosen.signal!r}, "
            f"error={chosen.error!r}); choose from {_listing(names)}"
        )
    if raw.header_doubt and not all(
        isinstance(wanted, Integral) for wanted in (request.time, request.signal)
    ):
        numbers = ", ".join(
            f"{option}={names.index(name)}" for option, name in chosen._asdict().items() if name
        )
        raw.cautions.append(
            f"{raw.header_doubt}, so columns were counted from the left; "
            f"give {numbers} to confirm that, or other numbers to correct it"
        )
    return chosen


def _requested(names: list[str], wanted: str | int | None, option: str) -> str | None:
    if wanted is None or wanted is False:
        return None
    if isinstance(wanted, str):
        if found := find_named(names, wanted):
            return found
    elif 0 <= wanted < len(names):
        return names[wanted]
    raise ValueError(f"{option}={wanted!r} is not among its columns, {_listing(names)}")


def _by_order(
    raw: RawTable, time: str | None, signal: str | None, error: str | None, *, wants_error: bool
) -> Selection:
    """Time, brightness and perhaps error, in a file with no header and no other numbers."""
    names = [name for name in raw.table.colnames if _holds_values(raw, name)]
    advice = "choose columns by number, from 0, with time=, signal= and error="
    if len(names) < 2 or (signal is None and len(names) > 3):
        raise ValueError(f"it has {len(names)} columns of numbers and no header; {advice}")

    others = [name for name in names if name not in (time, signal, error)]
    if time is None and others:
        time = others.pop(0)
        # A second clock, or a row counter before the real one, shifts everything else.
        if signal is None and (rising := [name for name in others if _only_rises(raw, name)]):
            number = raw.table.colnames.index(rising[0])
            raise ValueError(f"it has no header, and column {number} rises like a time; {advice}")
    if signal is None and others:
        signal = others.pop(0)
    if time is None or signal is None:
        raise ValueError(f"no column is left for the time or the brightness; {advice}")

    if wants_error and names == [time, signal, *others] and len(others) == 1:
        error = others[0]
        values = raw.numbers(error, "error")
        is_flag = raw.table[error].dtype.kind == "i" and values.min() == 0 < values.max()
        if is_flag or np.mean(values < 0) > 0.1:
            number = raw.table.colnames.index(error)
            raise ValueError(
                f"it has no header, and column {number} does not look like errors; "
                f"give error=False to leave it out, or error={number} to take it"
            )
    return Selection(time, signal, error)


def _holds_values(raw: RawTable, name: str) -> bool:
    if raw.is_numeric(name):
        return bool(np.isfinite(raw.table[name]).any())
    return name in raw.faults or any(map(is_value, raw.table[name][:_ROWS_THAT_SHOW_AN_ORDER]))


def _only_rises(raw: RawTable, name: str) -> bool:
    if len(raw.table) < _ROWS_THAT_SHOW_AN_ORDER or not raw.is_numeric(name):
        return False
    values = np.asarray(raw.table[name])
    return bool(np.all(values[1:] > values[:-1]))


def _listing(names: list[str]) -> str:
    listed = [f"{number} {name[:40]!r}" for number, name in enumerate(names[:_NAMES_LISTED])]
    return ", ".join(listed) + (", ..." if len(names) > _NAMES_LISTED else "")
