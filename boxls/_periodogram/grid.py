"""Frequency grids: the automatic one, and the checks on any."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._inputs.series import Floats, Series
from .._inputs.units import Units
from .._runtime.arguments import positive
from .._runtime.config import conf
from .box_range import Boxes
from .kernel import _native

DEFAULT_SHORTEST_PERIOD = 0.5

# A grid with this many times the frequencies that one exposure can tell apart is wasteful.
WASTEFUL_GRID = 2


@dataclass(frozen=True)
class GridRequest:
    """The arguments by which users describe a grid, or give one."""

    samples_per_peak: Any = 2
    nyquist_factor: Any = None
    minimum_frequency: Any = None
    maximum_frequency: Any = None
    minimum_period: Any = None
    maximum_period: Any = None
    frequency: Any = None

    @property
    def states_shortest_period(self) -> bool:
        limits = self.nyquist_factor, self.maximum_frequency, self.minimum_period
        return any(limit is not None for limit in limits)

    @property
    def states_longest_period(self) -> bool:
        return self.minimum_frequency is not None or self.maximum_period is not None

    @property
    def is_described(self) -> bool:
        states_limit = self.states_shortest_period or self.states_longest_period
        return states_limit or self.samples_per_peak != 2


def frequency_limits(
    series: Series, boxes: Boxes, units: Units, request: GridRequest
) -> tuple[float, float]:
    """The band in cycles per day, from the limits stated and defaults for the others."""
    low = _limit(units, request, "minimum_frequency", "maximum_period")
    high = _limit(units, request, "maximum_frequency", "minimum_period")
    if high is None and request.nyquist_factor is not None:
        factor = positive(request.nyquist_factor, "nyquist_factor")
        high = factor * 0.5 * series.size / series.baseline
    hint = "" if low and high else "; one of them is a default, so state both"
    if high is None:
        high = 1 / min(DEFAULT_SHORTEST_PERIOD, series.baseline / 10)
        if boxes.exponent == 1:
            high = min(high, 0.5 / boxes.longest)
    if low is None:
        low = 2 / series.baseline
    if low > high:
        raise ValueError(
            f"the minimum period ({1 / high:g} d) is above the maximum period ({1 / low:g} d){hint}"
        )
    boxes.require_shorter_than_period(high)
    return low, high


def automatic_grid(
    series: Series, boxes: Boxes, low: float, high: float, samples_per_peak: Any
) -> Floats:
    """From `low` to `high` exactly, in steps of at most q_min / (samples_per_peak * baseline)."""
    start, stop = _warp(boxes, low), _warp(boxes, high)
    steps = (stop - start) * positive(samples_per_peak, "samples_per_peak") * series.baseline
    if steps + 1 > conf.max_frequencies:
        raise ValueError(
            f"the grid would have {steps + 1:,.0f} frequencies, above conf.max_frequencies "
            f"({conf.max_frequencies:,}), for a baseline of {series.baseline:,.6g} d. Plain times "
            "are read as days. Raise minimum_period, lengthen the shortest box, or raise the limit"
        )
    grid = _unwarp(boxes, np.linspace(start, stop, int(np.ceil(steps)) + 1))
    grid[0], grid[-1] = low, high
    return grid


def within_exposure(boxes: Boxes, low: float, high: float, exposure: float) -> Boxes:
    """`boxes`, or those that are one exposure long if they need a far shorter grid."""
    if exposure <= 0 or exposure * high >= 0.5:
        return boxes
    blurred = Boxes(exposure, exposure, 1, boxes.sign, boxes.min_points)
    ours, theirs = (_warp(each, high) - _warp(each, low) for each in (boxes, blurred))
    return blurred if ours > WASTEFUL_GRID * theirs else boxes


def coarseness(series: Series, boxes: Boxes, frequency: Floats) -> float:
    """By how many of the shortest boxes one step of an ascending grid shifts the last transit.

    The step is the one that nine in ten do not exceed, so a gap between bands does not count.
    """
    every = frequency.size // 10_000 + 1
    steps = frequency[1::every] - frequency[:-1:every]
    drift = steps * series.baseline / boxes.duty_cycles(frequency[1::every])[0]
    return float(np.quantile(drift, 0.9)) if drift.size else 0.0


def check_frequencies(series: Series, boxes: Boxes, frequency: Floats) -> None:
    if frequency.size > conf.max_frequencies:
        raise ValueError(
            f"{frequency.size:,} frequencies are above conf.max_frequencies "
            f"({conf.max_frequencies:,}); use fewer, or raise the limit"
        )
    if frequency.size == 0:
        return
    low, high = frequency.min(), frequency.max()
    if not (low > 0 and high < np.inf):
        raise ValueError(f"frequency must be positive and finite, not {high if low > 0 else low}")
    boxes.require_shorter_than_period(high)
    if (cycles := high * series.time[-1]) >= _native.MAX_CYCLES:
        raise ValueError(
            f"the highest frequency has {cycles:.3g} cycles in the baseline, and the limit is "
            f"{_native.MAX_CYCLES:.3g}; plain times are read as days"
        )


def _limit(units: Units, request: GridRequest, name: str, period_name: str) -> float | None:
    frequency, period = getattr(request, name), getattr(request, period_name)
    if frequency is not None and period is not None:
        raise ValueError(f"give {name} or {period_name}, not both")
    if period is not None:
        return 1 / positive(units.lengths_in(period, period_name), period_name)
    return None if frequency is None else positive(units.frequencies_in(frequency, name), name)


# The grid is uniform in the integral of df / q_min(f): a power of f up to the knee where q_min
# meets its cap (f^(1/3) for the physical range; Ofir 2014), and linear in f from there on.


def _knee(boxes: Boxes) -> float:
    return (
        (boxes.shortest_cap / boxes.shortest) ** (1 / boxes.exponent) if boxes.exponent else np.inf
    )


def _warp(boxes: Boxes, frequency: float) -> float:
    if boxes.exponent == 1:
        return float(np.log(frequency)) / boxes.shortest
    below = min(frequency, _knee(boxes))
    power = 1 - boxes.exponent
    return below**power / (power * boxes.shortest) + (frequency - below) / boxes.shortest_cap


def _unwarp(boxes: Boxes, warped: Floats) -> Floats:
    """Invert `_warp` in place, for ascending values."""
    if boxes.exponent == 1:
        warped *= boxes.shortest
        return np.exp(warped, out=warped)
    knee, power = _knee(boxes), 1 - boxes.exponent
    warped_knee = knee**power / (power * boxes.shortest)
    below, above = np.split(warped, [np.searchsorted(warped, warped_knee)])
    below *= power * boxes.shortest
    below **= 1 / power
    above -= warped_knee
    above *= boxes.shortest_cap
    above += knee
    return warped
