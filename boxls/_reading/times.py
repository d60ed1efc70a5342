"""Make a `~astropy.time.Time` of a column, adding only what the file states."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from astropy import units as u
from astropy.time import Time, TimeDelta
from numpy.typing import NDArray

from .dates import read_dates
from .raw_table import RawTable

_MJD_ZERO = 2_400_000.5
_MISSION_ZEROS = {"btjd": 2_457_000.0, "bkjd": 2_454_833.0}
_FULL_JULIAN_DATES = (2_300_000, 2_600_000)  # The years 1585 to 2406.
_STATED_ZERO = re.compile(r"(?:jd|time)[a-z_ ()]*- ?(2[,_ ]?4\d\d[,_ ]?\d{3}(?:\.\d+)?)")
_UNIT_WORDS = {
    u.s: {"s", "sec", "secs", "second", "seconds"},
    u.min: {"min", "mins", "minute", "minutes"},
    u.h: {"h", "hr", "hrs", "hour", "hours"},
    u.yr: {"yr", "year", "years"},
}
_SCALES = ("tdb", "utc", "tt", "tai", "tcb", "tcg")
_COARSEST_ROUNDING = (1 * u.min).to_value(u.day)


class Times(NamedTuple):
    """The times of the rows that have one."""

    time: Time
    present: NDArray[np.bool_]
    states_scale: bool


def read_times(raw: RawTable, name: str) -> Times:
    """The column as Julian dates, modified ones or calendar dates, whichever it holds."""
    column = raw.table[name]
    if isinstance(column, Time):
        present = ~np.broadcast_to(column.mask, column.shape)
        return Times(column[present], present, states_scale=True)

    label = raw.label(name).casefold()
    # The FITS keywords describe the column called TIME, and no other.
    keywords = raw.keywords if name.upper() == "TIME" else {}
    words = re.findall("[a-z]+", f"{label} {_keyword(keywords, 'TIMESYS')}")
    scale = next((word for word in words if word in _SCALES), None)

    if raw.is_text(name) and name not in raw.faults:
        dates = read_dates(raw, name)
        present = dates != ""
        _require_any(present, name)
        return Times(
            Time(dates[present], format="isot", scale=scale or "utc"), present, bool(scale)
        )

    days = _in_days(raw, name, {*words, _keyword(keywords, "TIMEUNIT")}, keywords)
    present = np.isfinite(days)
    _require_any(present, name)
    days = days[present]
    typical = np.median(days)
    if typical > _FULL_JULIAN_DATES[1]:
        raw.cautions.append(
            f"column {name!r} was taken as days, though it is near {typical:.4g}; "
            "if it is in seconds, name it 'time (s)', or choose another with time="
        )
    zero = 0.0 if typical > _FULL_JULIAN_DATES[0] else _zero_point(label, keywords)
    if not _FULL_JULIAN_DATES[0] < zero + typical < _FULL_JULIAN_DATES[1]:
        scale = None  # UTC, for one, is undefined for what would be a date in prehistory.

    # TDB has no leap seconds, so as a default it leaves the intervals exactly the file's.
    if zero == _MJD_ZERO and "mjd" in label:
        time = Time(days, format="mjd", scale=scale or "tdb")
    else:
        time = Time(zero, days, format="jd", scale=scale or "tdb")
    return Times(time, present, bool(scale))


def has_zero_point(time: Time) -> bool:
    """Whether these are true dates, as opposed to days since a moment that is not known."""
    return bool(_FULL_JULIAN_DATES[0] < np.median(time.jd1) < _FULL_JULIAN_DATES[1])


def _in_days(
    raw: RawTable, name: str, words: set[str], keywords: Mapping[str, Any]
) -> NDArray[np.float64]:
    column = raw.table[name]
    if isinstance(column, TimeDelta):
        return np.where(column.mask, np.nan, np.asarray(column.jd))
    if raw.keywords and raw.is_numeric(name) and column.shape[1:] == (2,):
        values = np.asarray(column, dtype=float).sum(axis=1)  # FITS allows a time in two parts.
    else:
        values = raw.numbers(name, "time")

    unit = raw.unit(name)
    if unit is None or unit == u.dimensionless_unscaled:
        unit = next((unit for unit, names in _UNIT_WORDS.items() if names & words), u.day)
    if not unit.is_equivalent(u.day):
        raise ValueError(f"column {name!r} is in {unit}, not a time; choose another with time=")

    if column.dtype.kind == "f" and column.dtype.itemsize < 8:
        largest = np.abs(values[np.isfinite(values)]).max(initial=0)
        step = unit.to(u.day, float(np.spacing(np.float32(largest))))
        if step > _COARSEST_ROUNDING:
            raw.cautions.append(
                f"column {name!r} is stored as float32, which rounds its times to {step:.2g} d"
            )
    if isinstance(offset := keywords.get("TIMEZERO"), int | float):
        values = values + offset
    return unit.to(u.day, values)


def _zero_point(label: str, keywords: Mapping[str, Any]) -> float:
    """The Julian date from which the file says that it counts, or else 0."""
    for prefix, origin in (("BJDREF", 0.0), ("MJDREF", _MJD_ZERO), ("JDREF", 0.0)):
        parts = [keywords.get(prefix + part) for part in "IF"]
        parts = [keywords.get(prefix)] if parts[0] is None else parts
        if numbers := [part for part in parts if isinstance(part, int | float)]:
            return origin + sum(numbers)
    if stated := _STATED_ZERO.search(label):
        return float(re.sub("[,_ ]", "", stated[1]))
    if re.search(r"- ?\d", label):  # Some other offset, as in "MJD-50000".
        return 0.0
    zeros = {**_MISSION_ZEROS, "mjd": _MJD_ZERO}
    return next((zero for word, zero in zeros.items() if word in label), 0.0)


def _keyword(keywords: Mapping[str, Any], name: str) -> str:
    return str(keywords.get(name, "")).strip().casefold()


def _require_any(present: NDArray[np.bool_], name: str) -> None:
    if not present.any():
        raise ValueError(f"column {name!r} has no values; choose another with time=")
