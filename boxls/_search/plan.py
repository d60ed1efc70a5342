"""From the user's arguments to where a search looks, and the points that it looks at."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._inputs.exposure import EVEN_TOLERANCE
from .._inputs.series import Floats
from .._model.binned import Binned
from .._noise.events import durations_between
from .._noise.points import Points, median
from .._noise.regressors import regressor_columns
from .._noise.segments import Levelled, level_segments
from .._periodogram.grid import GridRequest, automatic_grid, coarseness, within_exposure
from .._periodogram.periodogram import Periodogram
from .._runtime.warning import warn
from .bands import Bands
from .grid import SearchGrid
from .options import Options, left_out, stated_exposures

SIGNS = {"dimming": (1,), "brightening": (-1,), "both": (1, -1)}

# The automatic grid has a coarseness of 0.5.
COARSE_GRID = 2

# Points are merged into bins of this share of the shortest box, and this many days at most.
BINS_PER_BOX, WIDEST_BIN = 2, 0.0105

# A single transit may last this many days, or this share of the baseline, whatever the boxes.
LONGEST_EVENT, LONGEST_EVENT_SHARE = 1.0, 0.04

# Where the user states no limit, periods are searched from the first of these, in days, and a
# signal that is found is followed down to the second.
SHORTEST_SEARCHED, SHORTEST_REPORTED = 0.1, 0.02
# Under even sampling, a period of fewer steps than this cannot be told from its aliases.
STEPS_PER_PERIOD = 4


@dataclass(frozen=True)
class Plan:
    periodogram: Periodogram
    options: Options
    frequency: Floats  #: as the user gave it
    levelled: Levelled
    binned: Binned
    grid: SearchGrid
    signs: tuple[int, ...]

    @cached_property
    def bands(self) -> Bands:
        return Bands.of(self.grid)


def plan_search(periodogram: Periodogram, request: GridRequest, options: Options) -> Plan:
    curve = periodogram.curve
    exposure = (
        periodogram.exposure
        if options.exposure is None
        else stated_exposures(curve, options.exposure)
    )
    levelled = level_segments(
        curve, left_out(curve, options.mask, options.known, exposure), exposure
    )
    if options.regressors is not None:
        columns = regressor_columns(curve, options.regressors)
        levelled = replace(levelled, points=replace(levelled.points, regressors=columns))
    frequency = _frequencies(periodogram, request, typical := median(exposure))
    grid = _search_grid(periodogram, request, frequency, typical)
    is_white = options.noise == "white" or periodogram.series.rms == 0
    binned = _binned(levelled.points, grid, is_white)
    signs = SIGNS[periodogram.boxes.sign]
    return Plan(periodogram, options, frequency, levelled, binned, grid, signs)


def _frequencies(periodogram: Periodogram, request: GridRequest, exposure: float) -> Floats:
    if request.frequency is not None:
        return periodogram.grid(request).copy()
    low, high = periodogram.limits(request)
    worthwhile = within_exposure(periodogram.boxes, low, high, exposure)
    if worthwhile is periodogram.boxes:
        return periodogram.grid(request)
    return automatic_grid(periodogram.series, worthwhile, low, high, request.samples_per_peak)


def _search_grid(
    periodogram: Periodogram, request: GridRequest, frequency: Floats, exposure: float
) -> SearchGrid:
    series, boxes = periodogram.series, periodogram.boxes
    grid = frequency if (frequency[1:] > frequency[:-1]).all() else np.unique(frequency)
    worthwhile = within_exposure(boxes, grid[0], grid[-1], exposure)
    is_chosen = request.frequency is not None or request.is_described
    if is_chosen and (drift := coarseness(series, worthwhile, grid)) > COARSE_GRID:
        warn(
            f"the grid is {2 * drift:.0f} times coarser than autofrequency's, so short transits "
            "can fall between its frequencies; leave frequency out, or make it finer"
        )
    highest, shortest, longest = float(grid[-1]), 1 / grid[-1], 1 / grid[0]
    if request.frequency is None and not request.states_shortest_period:
        least = STEPS_PER_PERIOD * max(exposure, _even_step(series.time))
        if boxes.exponent == 1:  # Boxes of stated durations must fit in half of the period.
            least = max(least, 2 * boxes.longest)
        highest = max(highest, 1 / max(SHORTEST_SEARCHED, least))
        shortest = min(max(SHORTEST_REPORTED, 0.75 * least), shortest)
    if request.frequency is None and not request.states_longest_period:
        longest = max(series.baseline, longest)
    weight = boxes.min_weight(series.size)
    return SearchGrid(boxes, grid, highest, (shortest, longest), series.baseline, exposure, weight)


def _even_step(time: Floats) -> float:
    """The step between times, if most are one step apart."""
    steps = np.diff(time)
    step = median(steps)
    return step if np.mean(np.abs(steps - step) <= EVEN_TOLERANCE * step) > 0.5 else 0


def _binned(points: Points, grid: SearchGrid, is_white: bool) -> Binned:
    ends = grid.frequency[[0, -1]]
    shortest, longest = np.divide(grid.duty_cycles(ends), ends)
    width = min(shortest.min() / BINS_PER_BOX, WIDEST_BIN)
    bins, bin_of = points.merged(points.cuts(width))
    width = min(bins.cadence, max(width, median(bins.exposure)))
    longest_box = min(longest[0], grid.baseline / 8)
    longest_event = max(longest_box, min(LONGEST_EVENT, LONGEST_EVENT_SHARE * grid.baseline))
    durations = durations_between(1.2 * width, longest_event)
    return Binned(points, bins, bin_of, width, durations, grid.boxes.sign == "dimming", is_white)
