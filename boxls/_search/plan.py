"""From the user's arguments to where a search looks, and the points that it looks at."""

from dataclasses import dataclass
from typing import Any

import astropy.units as u
import numpy as np

from .._inputs.gate import LightCurve, per_row, row_mask
from .._inputs.series import MIN_SIZE, Floats, Mask
from .._noise.events import durations_between
from .._noise.points import median, spread
from .._noise.segments import Levelled, level_segments
from .._noise.star import Setting
from .._periodogram.best_box import Box
from .._periodogram.grid import GridRequest, automatic_grid, coarseness, within_exposure
from .._periodogram.periodogram import Periodogram
from .._runtime.arguments import count_of, positive
from .._runtime.warning import warn
from .lone_shape import FAR_AWAY
from .signals import Gauge
from .space import Space
from .trial import MASK_PADDING

MAX_SIGNALS = 100
NOISE_MODELS = ("auto", "white")
SIGNS = {"dimming": (1,), "brightening": (-1,), "both": (1, -1)}

# The automatic grid has a coarseness of 0.5.
COARSE_GRID = 2

# Points are merged into cells of this share of the shortest box, and this many days at most.
CELLS_PER_BOX, WIDEST_CELL = 2, 0.0105

# A lone transit may last this many days, or this share of the baseline, whatever the boxes.
LONGEST_EVENT, LONGEST_EVENT_SHARE = 1.0, 0.04

# Exposures this many times the step between them are likely in the wrong unit.
OVERLAP = 2

# No ephemeris is good for more days than this, while zero points differ by more.
FURTHEST_EPOCH = 40_000

# Where the user states no limit, a signal is followed down to this period, in days.
SHORTEST_PERIOD = 0.02


@dataclass(frozen=True)
class Options:
    """The arguments of ``search`` that are not about the grid."""

    max_signals: int = 1
    threshold: float = 0.01
    seed: Any = 0
    noise: str = "auto"
    exposure: Any = None
    mask: Any = None
    known: Any = None

    def __post_init__(self) -> None:
        count_of(self.max_signals, "max_signals", MAX_SIGNALS)
        if not 0 < self.threshold <= 1:
            raise ValueError(
                f"false_alarm_threshold must be above 0 and at most 1, not {self.threshold}"
            )
        if not (isinstance(self.noise, str) and self.noise in NOISE_MODELS):
            raise ValueError(f"noise must be one of {NOISE_MODELS}, not {self.noise!r}")


@dataclass(frozen=True)
class Plan:
    periodogram: Periodogram
    options: Options
    frequency: Floats  #: as the user gave it
    levelled: Levelled
    setting: Setting
    gauge: Gauge
    signs: tuple[int, ...]


def plan_search(periodogram: Periodogram, request: GridRequest, options: Options) -> Plan:
    curve, series, boxes = periodogram.curve, periodogram.series, periodogram.boxes
    exposure = (
        periodogram.exposure
        if options.exposure is None
        else _stated_exposures(curve, options.exposure)
    )
    levelled = level_segments(curve, _left_out(curve, options, exposure), exposure)
    typical = median(exposure)

    if request.frequency is None:
        low, high = periodogram.limits(request)
        worthwhile = within_exposure(boxes, low, high, typical)
        is_whole = worthwhile is boxes
        frequency = (
            periodogram.grid(request)
            if is_whole
            else automatic_grid(series, worthwhile, low, high, request.samples_per_peak)
        )
    else:
        frequency = periodogram.grid(request).copy()
    grid = frequency if (frequency[1:] > frequency[:-1]).all() else np.unique(frequency)
    worthwhile = within_exposure(boxes, grid[0], grid[-1], typical)
    if (drift := coarseness(series, worthwhile, grid)) > COARSE_GRID:
        warn(
            f"the grid is {2 * drift:.0f} times coarser than autofrequency's, so short transits "
            "can fall between its frequencies; leave frequency out, or make it finer"
        )
    space = Space(boxes, grid, series.baseline, typical, boxes.min_weight(series.size))

    shortest = float(space.duty_cycles(grid[-1])[0] / grid[-1])
    shortest = min(shortest, float(space.duty_cycles(grid[0])[0] / grid[0]))
    width = min(shortest / CELLS_PER_BOX, WIDEST_CELL)
    cells, cell_of = levelled.points.merged(levelled.points.cuts(width))
    width = min(cells.cadence, max(width, median(cells.exposure)))
    longest = float(space.duty_cycles(grid[0])[1] / grid[0])
    longest = min(longest, series.baseline / 8)
    longest = max(longest, min(LONGEST_EVENT, LONGEST_EVENT_SHARE * series.baseline))
    durations = durations_between(1.2 * width, longest)
    has_flares, is_white = boxes.sign == "dimming", options.noise == "white" or series.rms == 0
    setting = Setting(levelled.points, cells, cell_of, width, durations, has_flares, is_white)

    is_given = request.frequency is not None
    periods = (
        1 / grid[-1]
        if is_given or request.states_shortest_period
        else min(SHORTEST_PERIOD, 1 / grid[-1]),
        1 / grid[0]
        if is_given or request.states_longest_period
        else max(series.baseline, 1 / grid[0]),
    )
    gauge = Gauge(space, periods, _to_relative(curve, levelled))
    return Plan(periodogram, options, frequency, levelled, setting, gauge, SIGNS[boxes.sign])


def _stated_exposures(curve: LightCurve, stated: Any) -> Floats:
    is_zero = isinstance(stated, int | float) and stated == 0
    days = np.asarray(0.0 if is_zero else curve.units.durations_in(stated, "exposure"))
    days = per_row(days, "exposure", curve) if days.ndim else np.full(curve.time.size, days)
    if not ((days >= 0) & (days <= 1)).all():
        raise ValueError("exposure must be from 0 to 1 d; plain numbers are days")
    if (typical := median(days)) > OVERLAP * (step := median(np.diff(curve.time))) > 0:
        warn(
            f"the exposure ({typical:.3g} d) is longer than the usual step ({step:.3g} d) "
            "between times; plain numbers are days"
        )
    return days


def _left_out(curve: LightCurve, options: Options, exposure: Floats) -> Mask:
    left_out = row_mask(options.mask, curve).copy()
    for box in _known_transits(curve, options.known):
        left_out |= box.contains(curve.time, MASK_PADDING * box.duration + exposure / 2)
    kept = curve.time[~left_out]
    if kept.size < MIN_SIZE or np.ptp(kept) == 0:
        raise ValueError(f"mask and known leave {kept.size} points, which are too few to search")
    return left_out


def _known_transits(curve: LightCurve, known: Any) -> list[Box]:
    boxes, units = [], curve.units
    if known is None:
        return []
    if not np.iterable(known) or (
        len(known := list(known)) == 3
        and not any(map(np.iterable, known))
        and not hasattr(known[0], "transit_time")
    ):
        known = [known]
    for entry in known:
        if hasattr(entry, "transit_time"):
            # A single event does not come again.
            period = getattr(entry, "period", None)
            period = (
                units.lengths_out(FAR_AWAY * (curve.time[-1] + 1)) if period is None else period
            )
            entry = period, entry.transit_time, entry.duration
        if not (
            isinstance(entry, tuple | list | np.ndarray) and np.iterable(entry) and len(entry) == 3
        ):
            raise ValueError(
                f"known must hold candidates, single events or (period, epoch, duration), "
                f"not {entry!r}"
            )
        period = positive(units.durations_in(entry[0], "a known period"), "a known period")
        duration = positive(units.durations_in(entry[2], "a known duration"), "a known duration")
        epoch = float(units.times_in(entry[1], "a known epoch"))
        if not (np.isfinite(epoch) and duration < period / 2):
            raise ValueError(
                f"a known transit needs a finite epoch, and a duration ({duration:g} d) under half "
                f"of its period ({period:g} d); plain numbers are days"
            )
        if not -FURTHEST_EPOCH < epoch < curve.time[-1] + FURTHEST_EPOCH:
            raise ValueError(
                f"a known epoch is {abs(epoch):,.0f} d from the data, so its zero point must "
                "differ from that of the times"
            )
        boxes.append(Box(period, epoch, duration, 0, np.inf, 0))
    return boxes


def _to_relative(curve: LightCurve, levelled: Levelled) -> float:
    """The share of the light in one unit of the points. Flux about zero does not tell."""
    if curve.units.magnitudes:
        unit = curve.units.depth_unit
        in_magnitudes = unit.to(u.mag) if unit is not None and unit.is_equivalent(u.mag) else 1
        return 0.4 * np.log(10) * in_magnitudes * levelled.scale
    flux = -median(levelled.level)
    return (
        levelled.scale / flux if flux > levelled.scale * spread(levelled.points.value) else np.nan
    )
