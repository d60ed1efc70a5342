"""From a light curve as observed to one that is ready to search."""

from collections.abc import Callable
from typing import Any

import astropy.units as u
import numpy as np
from astropy.stats import mad_std
from astropy.table import Table
from astropy.time import Time
from astropy.timeseries import TimeSeries

from .._inputs import column_names
from .._inputs.gate import LightCurve, accept
from .._inputs.series import Floats, Mask, robust_scatter
from .._runtime.arguments import positive
from .._runtime.warning import warn

SEGMENT_NAMES = ("segment", "quarter", "sector", "campaign")

# Clipping more than this share may have removed transits that were taken the wrong way up.
MANY_CLIPPED = 0.005

# With fewer points in a window, the trend follows the transits.
MIN_POINTS_PER_WINDOW = 8


def prepare(
    t: Any,
    y: Any = None,
    dy: Any = None,
    *,
    window: Any = None,
    mask: Any = None,
    segments: Any = None,
    clip: float | None = 4,
    magnitudes: bool | None = None,
) -> TimeSeries:
    """Normalise a light curve, detrend it, and clip its bright outliers.

    Parameters
    ----------
    t, y, dy, magnitudes
        The light curve, as for `BoxFitLS`. Times without a calendar become Julian dates (TDB)
        with the same numbers, in days.
    window : float or `~astropy.units.Quantity`, optional
        Detrend with wotan's sliding biweight, in a window this long; three times the longest
        transit is a good choice. It needs the ``detrend`` extra. By default nothing is detrended,
        which suits ground-based and sparse data.
    mask : array-like of bool, optional
        True for the rows of known transits. They are kept, but do not shape the trend.
    segments : str or array-like, optional
        A column, or a label for each row. Each segment is normalised and detrended on its own.
        By default a column ``segment``, ``quarter``, ``sector`` or ``campaign`` is used.
    clip : float or None, optional
        Drop points that are brighter than the trend by this many times the scatter. Faint points
        are never dropped.

    Returns
    -------
    `~astropy.timeseries.TimeSeries`
        In order of time, with ``flux`` about 1 or ``mag`` about 0, their errors if there were any,
        and the ``trend`` that was taken out. Flux about zero has its trend subtracted.
    """
    curve = accept(t, y, dy, magnitudes)
    units = curve.units
    length = None if window is None else positive(units.durations_in(window, "window"), "window")
    in_transit = _transit_rows(mask, curve)
    signal = curve.dimness if units.magnitudes else -curve.dimness

    labels = _segment_labels(t, segments, curve)
    parts = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
    trend = np.empty_like(signal)
    for part in parts:
        trend[part] = _trend(curve.time[part], signal[part], in_transit[part], length)

    # Dividing makes sense only for flux that is well above zero.
    divide = not units.magnitudes and np.median(trend) > mad_std(signal - trend)
    if divide and trend.min() <= 0:
        raise ValueError(
            f"the level of the flux is {trend.min():g} at row {curve.rows[trend.argmin()]}, so "
            "that part cannot be normalised like the rest; remove it, or its segment"
        )
    scale = trend if divide else np.ones_like(trend)
    flat = (signal - trend) / scale
    error = None if curve.error is None else curve.error / scale

    keep = np.ones(flat.size, bool)
    if clip is not None:
        excess = (-flat if units.magnitudes else flat) / (1 if error is None else error)
        for part in parts:
            keep[part] = excess[part] <= positive(clip, "clip") * robust_scatter(excess[part])
        if (clipped := np.count_nonzero(~keep)) > max(MANY_CLIPPED * keep.size, 10):
            warn(
                f"{clipped} of {keep.size} points were clipped as too bright, which is more than "
                "stray outliers; if the values are magnitudes, pass magnitudes=True"
            )

    name = "mag" if units.magnitudes else "flux"
    unit = u.one if divide else units.depth_unit or (u.mag if units.magnitudes else u.one)
    columns = {name: (flat + divide)[keep] << unit}
    if error is not None:
        columns[f"{name}_err"] = error[keep] << unit
    columns["trend"] = trend[keep] << (units.signal_unit or (u.mag if units.magnitudes else u.one))
    meta = dict(t.meta) if isinstance(t, Table) else {}
    return TimeSeries(time=_as_time(curve, keep), data=columns, meta=meta)


def biweight_filter() -> Callable[..., Any]:
    try:
        from wotan import flatten
    except ImportError as error:
        raise ImportError(
            "detrending needs wotan: run 'pip install wotan', or install boxls's 'detrend' extra"
        ) from error
    return flatten


def _trend(time: Floats, signal: Floats, in_transit: Mask, window: float | None) -> Floats:
    used = ~in_transit if not in_transit.all() else in_transit
    level = np.median(signal[used])
    spread = np.abs(signal[used] - level).max()
    if window is None or spread == 0 or used.sum() < MIN_POINTS_PER_WINDOW:
        return np.full_like(signal, level)

    flatten = biweight_filter()
    starts, ends = np.searchsorted(time[used], [time[used] - window / 2, time[used] + window / 2])
    if (typical := np.median(ends - starts)) < MIN_POINTS_PER_WINDOW:
        raise ValueError(
            f"a window of {window:g} d typically holds {typical:.0f} points, so the trend would "
            "absorb any transit; lengthen the window, or do not detrend"
        )
    # wotan expects relative flux. The biweight follows any shift and scaling of the values.
    scale = 10 * spread
    relative = 1 + (signal[used] - level) / scale
    trend = flatten(
        time[used], relative, window_length=window, method="biweight", return_trend=True
    )[1]
    known = np.isfinite(trend)
    return level + scale * (np.interp(time, time[used][known], trend[known]) - 1)


def _per_row(values: Any, name: str, curve: LightCurve) -> np.ndarray:
    values = np.asarray(values)
    if values.shape != (curve.input_size,):
        raise ValueError(
            f"{name} needs a value for each of the {curve.input_size} rows, "
            f"but its shape is {values.shape}"
        )
    return values[curve.rows]


def _transit_rows(mask: Any, curve: LightCurve) -> Mask:
    if mask is None:
        return np.zeros(curve.rows.size, bool)
    rows = _per_row(mask, "mask", curve)
    if rows.dtype != bool:
        raise TypeError(f"mask must be boolean, True in transit, but its type is {rows.dtype}")
    if rows.all():
        raise ValueError("mask is True everywhere; it should be True only in transit")
    return rows


def _segment_labels(t: Any, segments: Any, curve: LightCurve) -> np.ndarray:
    """Each point's segment, counted from 0."""
    names = t.colnames if isinstance(t, Table) else []
    if segments is None:
        found = (column_names.find_named(names, name) for name in SEGMENT_NAMES)
        segments = next((name for name in found if name), np.zeros(curve.input_size))
    if isinstance(segments, str):
        if (name := column_names.find_named(names, segments)) is None:
            raise ValueError(f"segments={segments!r} is not among the columns {names}")
        segments = t[name]
    return np.unique(_per_row(segments, "segments", curve), return_inverse=True)[1]


def _as_time(curve: LightCurve, keep: Mask) -> Time:
    times = curve.units.times_out(curve.time[keep])
    if isinstance(times, Time):
        return times
    return Time(u.Quantity(times, u.day).value, format="jd", scale="tdb")
