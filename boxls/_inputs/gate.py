"""The gate through which every kind of light curve comes in."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time
from numpy.typing import NDArray

from .._runtime.warning import warn
from .column_names import find_named
from .companions import PIXELS, Companions, find_centroids
from .flux_scale import (
    check_flux_kind,
    full_light_of_flux,
    full_light_of_magnitudes,
    split_at_jumps,
)
from .groups import Labels, number_groups
from .joining import is_collection, join_collection
from .mistakes import refuse_paths, warn_of_rounded_times, warn_of_stray_times
from .observations import Observation, Record, locate
from .series import MIN_SIZE, Floats, Mask, Series, mad_std, median, robust_scatter
from .tables import Columns, take_columns
from .target import Target, check_target
from .units import Units, numbers, plain_errors, plain_times, unit_of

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
    #: of each point in days, where the input states it; 0 for any point that it leaves out
    exposure: Floats | None = None
    #: the input's own segment, band and instrument of each point, of which `segment` is made
    labels: Labels = field(default_factory=dict)
    states_kind: bool = True  #: False if `y` was taken as flux only because nothing says
    #: For each point, the change in `dimness` that would be all of its segment's light, so that a
    #: small dip's share of the light is its depth over this. NaN where that cannot be known.
    full_light: Floats = field(kw_only=True)
    flux_kind: str | None = None  #: as it was stated, by the user or by the product
    target: Target | None = None
    #: the input's other columns of numbers at the points, without units; see `named_columns`
    companions: Companions = field(default_factory=dict)
    #: what the input's meta said of its files, from which `observations` are made
    records: list[Record] = field(default_factory=list)
    #: the detector's geometry and any pixels, for each file that gave them
    observations: tuple[Observation, ...] = ()

    @property
    def knows_light(self) -> bool:
        return not np.isnan(self.full_light).any()

    @cached_property
    def centroids(self) -> Floats | None:
        """[point, (column, row)] on the detector, with NaN for a point that has none."""
        return find_centroids(self.companions)

    def in_input_order(self, values: Floats) -> Floats:
        return values[np.argsort(self.rows)]


def accept(
    t: Any,
    y: Any,
    dy: Any,
    magnitudes: bool | None,
    flux_kind: str | None = None,
    target: Target | None = None,
) -> LightCurve:
    """Check the input, take its units off, and drop the rows that cannot be used."""
    if magnitudes not in (None, True, False):
        raise TypeError(f"magnitudes must be True, False or None, not {magnitudes!r}")
    check_flux_kind(flux_kind, magnitudes)
    check_target(target)
    refuse_paths(t)
    given = (join_collection if is_collection(t) else take_columns)(t, y, dy, magnitudes, flux_kind)
    check_flux_kind(flux_kind, given.magnitudes)
    t, y, dy, magnitudes = given.t, given.y, given.dy, given.magnitudes

    time, time_unit, masked = plain_times(t)
    signal, masked_signal = numbers(y, "y")
    error, masked_error = plain_errors(dy, unit_of(y), time.shape)
    _require_matching_shapes(t=time, y=signal, dy=error)
    usable, error = _usable_rows(time, signal, error, masked | masked_signal, masked_error)
    rows = _in_time_order(np.flatnonzero(usable), time, signal, error)

    first = rows[0]
    origin = t[first] if isinstance(t, Time) else time[first]
    units = Units(origin, time_unit, unit_of(y), bool(magnitudes))
    days = time[rows] - time[first]
    if time_unit is not None:
        days = time_unit.to(u.day, days)
    if days[-1] == 0:
        raise ValueError("all the times are equal, so there is no baseline to search")
    warn_of_rounded_times(t, time[rows], time_unit)
    warn_of_stray_times(days, rows)
    dimness = signal[rows] if magnitudes else -signal[rows]
    labels = {kind: column[rows] for kind, column in given.labels.items()}
    segment = number_groups(labels.values())
    if magnitudes:
        light = np.full(rows.size, full_light_of_magnitudes(units.signal_unit))
    else:
        labels, segment, light = _levels_of_flux(days, signal[rows], labels, segment, given)
    companions = {name: column[rows] for name, column in given.companions.items()}
    first_jd = origin.jd1 + origin.jd2 if isinstance(origin, Time) else origin * _days(time_unit)
    return LightCurve(
        days,
        dimness,
        None if error is None else error[rows],
        rows,
        time.size,
        units,
        segment,
        None if given.exposure is None else np.nan_to_num(given.exposure[rows]),
        labels,
        states_kind=magnitudes is not None,
        full_light=light,
        flux_kind=None if magnitudes else given.flux_kind,
        target=target or given.target,
        companions=companions,
        records=given.observations,
        observations=locate(given.observations, first_jd + days, companions.get(PIXELS)),
    )


def _days(unit: Any) -> float:
    return 1.0 if unit is None else unit.to(u.day)


def _levels_of_flux(
    days: Floats, flux: Floats, labels: Labels, segment: NDArray[np.intp] | None, given: Columns
) -> tuple[Labels, NDArray[np.intp] | None, Floats]:
    """The labels and segments, split wherever the level of the light jumps, and the full light."""
    kind = unit_of(given.y), given.flux_kind
    light = full_light_of_flux(flux, segment, *kind)
    jumps = split_at_jumps(days, flux, segment) if np.isfinite(light).any() else None
    if jumps is None:
        return labels, segment, light
    own = number_groups([labels.get("segment", jumps), jumps])
    labels = labels | {"segment": jumps if own is None else own}
    segment = number_groups(labels.values())
    return labels, segment, full_light_of_flux(flux, segment, *kind)


def warn_of_unknown_light(curve: LightCurve) -> None:
    """For a result whose depths would be judged as shares of the light."""
    count = np.count_nonzero(np.isnan(curve.full_light))
    part = "" if count == curve.time.size else f" for {count} of {curve.time.size} points"
    warn(
        f"the level of the star's light is unknown{part}, as the flux is about zero or is a "
        "difference, so no size is given and no check that needs one is made; "
        "state what the flux is with flux_kind=, such as 'ppm' or 'relative-1'"
    )


def per_row(values: Any, name: str, curve: LightCurve) -> NDArray[Any]:
    """A user's array over the rows of the input, at the curve's points."""
    values = np.asarray(values)
    if values.shape != (curve.input_size,):
        raise ValueError(
            f"{name} needs a value for each of the {curve.input_size} rows, "
            f"but its shape is {values.shape}"
        )
    return values[curve.rows]


def named_columns(names: Sequence[str], argument: str, curve: LightCurve) -> Floats:
    """[point, name]: columns of the input's table, with NaN where a value is missing."""
    offered = [name for name, column in curve.companions.items() if column.ndim == 1]
    values = np.empty((curve.time.size, len(names)))
    for number, wanted in enumerate(names):
        if (name := find_named(offered, wanted)) is None:
            raise ValueError(
                f"{argument} names {wanted!r}, which is not among the series' other columns of "
                f"numbers, {offered}"
            )
        values[:, number] = curve.companions[name]
    return values


def row_mask(mask: Any, curve: LightCurve) -> Mask:
    """A user's mask of the input's rows, at the curve's points. None masks nothing."""
    if mask is None:
        return np.zeros(curve.rows.size, bool)
    points = per_row(mask, "mask", curve)
    if points.dtype != bool:
        raise TypeError(f"mask must be boolean, True in transit, but its type is {points.dtype}")
    if points.all():
        raise ValueError("mask is True everywhere; it should be True only in transit")
    return points


def weigh(curve: LightCurve) -> Series:
    """The series to search, with errors from the scatter if none were given."""
    dimness = curve.dimness
    if np.ptp(dimness) <= 2 * np.spacing(np.abs(dimness).max()):
        warn("y is constant, so the power is zero at every frequency")
        dimness = np.full_like(dimness, dimness[0])
    if curve.error is None:
        error = np.full_like(dimness, robust_scatter(dimness) or 1.0)
        return Series.centred(curve.time, dimness, error)

    if median(curve.error) > MAX_ERROR_RATIO * curve.error.min():
        raise ValueError(
            f"the smallest dy ({curve.error.min():g}) is over {MAX_ERROR_RATIO:g} times below the "
            "median, which leaves the other points no weight; correct or remove that row"
        )
    # Differences between neighbours measure the noise even if the star varies.
    steps = np.diff(dimness) / np.hypot(curve.error[1:], curve.error[:-1])
    ratio = mad_std(steps) if steps.size >= 20 else 0
    # Differences of noise alternate in sign two times in three; those of a quick star do not.
    is_noise = ratio < 1 or np.mean(np.sign(steps[1:]) != np.sign(steps[:-1])) > 0.58
    if ratio and is_noise and not 1 / GROSS_ERROR_FACTOR < ratio < GROSS_ERROR_FACTOR:
        warn(
            f"the point-to-point scatter is {ratio:.2g} times dy, so the errors look wrong, and "
            "with them the spectrum's S/N; false-alarm probabilities and search do not depend on "
            "their scale"
        )
    return Series.centred(curve.time, dimness, curve.error)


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
