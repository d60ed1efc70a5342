"""The gate through which every kind of light curve comes in."""

from dataclasses import dataclass
from typing import Any

import astropy.units as u
import numpy as np
from astropy.stats import mad_std
from astropy.table import Table
from astropy.time import Time
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from numpy.typing import NDArray

from .._runtime.warning import warn
from . import column_names
from .series import MIN_SIZE, Floats, Mask, Series, robust_scatter
from .units import (
    Units,
    WrongUnitError,
    days_between,
    difference_unit,
    in_unit,
    is_magnitude_unit,
    numbers,
    unit_of,
)

# Rounding times by more than this begins to blur the ingress of a transit.
COARSE_TIME_STEP = 30 / 86400

# Errors are often wrong by a factor of 2, but beyond this they are likely to be placeholders.
GROSS_ERROR_FACTOR = 4

# If one error is this much smaller than the typical one, the others' weights are round-off.
MAX_ERROR_RATIO = 1e6


@dataclass(frozen=True)
class LightCurve:
    """The usable rows of the input, in order of time."""

    time: Floats  #: days from the first observation
    dimness: Floats  #: the magnitude, or minus the flux
    error: Floats | None
    rows: NDArray[np.intp]  #: where each point was in the input
    input_size: int
    units: Units
    #: counted from 0; each sector, quarter or band has its own level and noise. None for one.
    segment: NDArray[np.intp] | None = None
    exposure: Floats | None = None  #: of each point in days, where the input states it

    def in_input_order(self, values: Floats) -> Floats:
        return values[np.argsort(self.rows)]


def accept(t: Any, y: Any, dy: Any, magnitudes: bool | None) -> LightCurve:
    """Check the input, take its units off, and drop the rows that cannot be used."""
    if magnitudes not in (None, True, False):
        raise TypeError(f"magnitudes must be True, False or None, not {magnitudes!r}")
    named_as_magnitude = False
    if isinstance(t, Table):
        t, y, dy, named_as_magnitude = _take_columns(t, y, dy)
    elif y is None:
        raise TypeError("y is needed, unless t is a TimeSeries")

    time, is_absolute, time_unit, masked = _plain_times(t)
    signal, masked_signal = numbers(y, "y")
    error, masked_error = _plain_errors(dy, unit_of(y), time.shape)
    _require_matching_shapes(t=time, y=signal, dy=error)
    usable, error = _usable_rows(time, signal, error, masked | masked_signal, masked_error)
    rows = _in_time_order(np.flatnonzero(usable), time, signal, error)

    first = rows[0]
    if magnitudes is None:
        magnitudes = named_as_magnitude or is_magnitude_unit(unit_of(y))
    origin = t[first] if is_absolute else time[first]
    units = Units(origin, time_unit, unit_of(y), bool(magnitudes))
    days = time[rows] - time[first]
    if time_unit is not None:
        days = time_unit.to(u.day, days)
    if days[-1] == 0:
        raise ValueError("all the times are equal, so there is no baseline to search")
    _warn_of_rounded_times(t, time[rows], time_unit)
    dimness = signal[rows] if magnitudes else -signal[rows]
    return LightCurve(days, dimness, None if error is None else error[rows], rows, time.size, units)


def weigh(curve: LightCurve) -> Series:
    """The series to search, with errors from the scatter if none were given."""
    dimness = curve.dimness
    if np.ptp(dimness) <= 2 * np.spacing(np.abs(dimness).max()):
        warn("y is constant, so the power is zero at every frequency")
        dimness = np.full_like(dimness, dimness[0])
    if curve.error is None:
        error = np.full_like(dimness, robust_scatter(dimness) or 1.0)
        return Series.centred(curve.time, dimness, error)

    if np.median(curve.error) > MAX_ERROR_RATIO * curve.error.min():
        raise ValueError(
            f"the smallest dy ({curve.error.min():g}) is over {MAX_ERROR_RATIO:g} times below the "
            "median, which leaves the other points no weight; correct or remove that row"
        )
    # Differences between neighbours measure the noise even if the star varies.
    steps = np.diff(dimness) / np.hypot(curve.error[1:], curve.error[:-1])
    ratio = mad_std(steps) if steps.size >= 20 else 0
    if ratio and not 1 / GROSS_ERROR_FACTOR < ratio < GROSS_ERROR_FACTOR:
        warn(
            f"the point-to-point scatter is {ratio:.2g} times dy, so the errors look wrong, and "
            "with them any S/N; false-alarm probabilities do not depend on their scale"
        )
    return Series.centred(curve.time, dimness, curve.error)


def _take_columns(table: Table, y: Any, dy: Any) -> tuple[Any, Any, Any, bool]:
    if not isinstance(table, TimeSeries | BinnedTimeSeries):
        raise TypeError("a table must be a TimeSeries or BinnedTimeSeries; or pass its columns")
    time = table.time_bin_center if isinstance(table, BinnedTimeSeries) else table.time
    names = table.colnames
    if y is None and (y := column_names.find_signal(names)) is None:
        raise ValueError(f"found no flux or magnitude among the columns {names}; name it with y=")
    if not isinstance(y, str):
        return time, y, _column(table, dy, "dy"), False
    signal = _column(table, y, "y")
    # TESS has written 0, not NaN, for the flux of flagged cadences.
    if flags := column_names.find_named(names, "quality") or column_names.find_named(
        names, "sap_quality"
    ):
        is_placeholder = (numbers(signal, "y")[0] == 0) & (np.asarray(table[flags]) != 0)
        if is_placeholder.any():
            signal = signal * np.where(is_placeholder, np.nan, 1)
    errors = _column(table, column_names.find_error(names, y) if dy is None else dy, "dy")
    return time, signal, errors, column_names.is_magnitude_name(y)


def _column(table: Table, name_or_values: Any, argument: str) -> Any:
    if not isinstance(name_or_values, str):
        return name_or_values
    if (name := column_names.find_named(table.colnames, name_or_values)) is None:
        raise ValueError(f"{argument}={name_or_values!r} is not among the columns {table.colnames}")
    return table[name]


def _plain_times(t: Any) -> tuple[Floats, bool, Any, Mask]:
    """The times as numbers, whether they were a Time, their unit and their mask."""
    if isinstance(t, Time):
        present = t.ravel()[~np.ravel(t.mask)]
        if not present.size:
            raise ValueError("t holds no times")
        time = days_between(present[present.jd1.argmin()], t)
        return time, True, u.day, np.asarray(t.mask)
    unit = unit_of(t)
    if unit is not None and not unit.is_equivalent(u.day):
        raise WrongUnitError(f"t is in {unit}, but needs a unit of time")
    if unit is None and np.asarray(t).dtype.kind in "Mm":
        raise TypeError("t holds NumPy dates; convert them with astropy.time.Time or TimeDelta")
    time, mask = numbers(t, "t")
    return time, False, unit, mask


def _plain_errors(dy: Any, unit: Any, shape: tuple[int, ...]) -> tuple[Floats | None, Any]:
    if dy is None or dy is False:
        return None, False
    error, mask = numbers(dy, "dy")
    # Tables often give a unit to the signal alone, or one such as ABmag to both.
    if unit_of(dy) not in (None, unit):
        error = in_unit(error << difference_unit(unit_of(dy)), difference_unit(unit), "dy")
    return (np.full(shape, error) if np.ndim(error) == 0 else error), mask


def _require_matching_shapes(**arrays: Floats | None) -> None:
    shapes = {name: array.shape for name, array in arrays.items() if array is not None}
    for name, shape in shapes.items():
        if len(shape) != 1:
            raise ValueError(f"{name} must be one-dimensional, but its shape is {shape}")
    if len(set(shapes.values())) > 1:
        lengths = ", ".join(f"{name} has {shape[0]}" for name, shape in shapes.items())
        raise ValueError(f"the inputs must have equal lengths, but {lengths}")


def _usable_rows(
    time: Floats, signal: Floats, error: Floats | None, masked: Mask, masked_error: Any
) -> tuple[Mask, Floats | None]:
    usable = np.isfinite(time) & np.isfinite(signal)
    reasons = "NaN or infinite values"
    if error is not None:
        has_error = np.isfinite(error) & (error > 0)
        if (usable & has_error).any():
            usable &= has_error
            masked = masked | masked_error
            reasons += ", or dy that is not positive"
        elif usable.any():
            warn("no dy is positive and finite, so the noise is estimated from the data instead")
            error = None
    if usable.sum() < MIN_SIZE:
        raise ValueError(
            f"too few points: {usable.sum()} of {usable.size} are usable, and {MIN_SIZE} are needed"
        )
    if dropped := np.count_nonzero(~usable & ~masked):
        warn(f"ignoring {dropped} of {usable.size} rows, which have {reasons}")
    return usable, error


def _in_time_order(
    rows: NDArray[np.intp], time: Floats, signal: Floats, error: Floats | None
) -> NDArray[np.intp]:
    if (np.diff(time[rows]) > 0).all():
        return rows
    # Ties are broken by value, so that not even round-off depends on the order of the rows.
    keys = [key[rows] for key in (error, signal, time) if key is not None]
    return rows[np.lexsort(keys)]


def _warn_of_rounded_times(t: Any, time: Floats, unit: Any) -> None:
    dtype = getattr(t, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind == "f" and dtype.itemsize < 8:
        step = float(np.spacing(dtype.type(np.abs(time).max())))
        step = step if unit is None else unit.to(u.day, step)
        if step > COARSE_TIME_STEP:
            warn(
                f"t is {dtype.name}, which has rounded these times to {step:.2g} d; "
                "load them as float64, or subtract an offset before converting them"
            )
