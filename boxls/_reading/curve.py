"""The light curve of one file."""

from dataclasses import dataclass

import numpy as np
from astropy.time import Time
from numpy.typing import NDArray

from .._inputs.exposure import find_exposure
from .._inputs.groups import Labels, find_labels
from .._inputs.series import Floats
from .._runtime.warning import warn
from . import fits_table
from .brightness import Brightness, read_brightness
from .content import decode, load
from .quality import flagged_rows
from .raw_table import RawTable
from .selection import Request, Selection, select_columns
from .text_table import read_text
from .times import read_times


@dataclass
class Curve:
    """The usable rows of a file, in order of time."""

    path: str
    raw: RawTable
    columns: Selection
    #: The rows of ``raw.table`` that the times and the brightness come from.
    rows: NDArray[np.intp]
    time: Time
    states_scale: bool
    brightness: Brightness
    labels: Labels
    exposure: Floats | None  #: in days


def read_curve(path: str, request: Request) -> Curve:
    """Read one file. Every error and warning begins with its path."""
    try:
        curve = _interpret(path, _read_table(load(path), request), request)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error.__cause__
    for caution in curve.raw.cautions:
        warn(f"{path}: {caution}")
    return curve


def _read_table(content: bytes, request: Request) -> RawTable:
    if content.startswith(fits_table.SIGNATURE):
        return fits_table.read_fits(content, request)
    return read_text(decode(content))


def _interpret(path: str, raw: RawTable, request: Request) -> Curve:
    if not len(raw.table):
        raise ValueError("its table has no rows")
    columns = select_columns(raw, request)
    time, has_time, states_scale = read_times(raw, columns.time)
    values, errors, unit, is_magnitude = read_brightness(raw, columns, request.magnitudes)

    usable = np.flatnonzero((np.isfinite(values) & ~flagged_rows(raw, values))[has_time])
    if not usable.size:
        raise ValueError(
            f"every row is flagged or lacks a value in {columns.time!r} or {columns.signal!r}; "
            "other columns can be chosen with time= and signal="
        )
    usable = usable[time_order(time[usable])]
    rows = np.flatnonzero(has_time)[usable]
    errors = None if errors is None else errors[rows]
    brightness = Brightness(values[rows], errors, unit, is_magnitude)
    labels = {kind: column[rows] for kind, column in find_labels(raw.table).items()}
    exposure = find_exposure(raw.table, raw.keywords, time.jd)
    exposure = None if exposure is None else exposure[rows]
    return Curve(path, raw, columns, rows, time[usable], states_scale, brightness, labels, exposure)


def time_order(time: Time) -> NDArray[np.intp]:
    """The indices that sort the times, leaving equal ones in their order."""
    return np.lexsort((time.jd2, time.jd1))
