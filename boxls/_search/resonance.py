"""Two planets near a resonance, as the rival of a binary's two eclipses."""

import numpy as np

from .._model.fit import Fit
from .._model.priors import SECOND_DIP_PRICE
from .._model.signals import Signal, window_of
from .._model.transit_fit import best_transit
from .._noise.matched_filter import Matched
from .._noise.shapes import Transit
from .grid import SearchGrid
from .periods import likeliest_period
from .refine import settled
from .seeds import in_step

# Two templates can mimic an eclipse's shape and time better than one does, by this share.
MIMICKED = 0.05


def two_planets(grid: SearchGrid, rest: Fit, binary: Signal) -> list[tuple[Matched, Transit]]:
    """Each in the data without the other, if a second eclipse fits far better at its own period."""
    if len(eclipses := binary.transits) < 2:
        return []
    data, (primary, secondary, *_) = rest.data.signed(binary.sign), eclipses
    window = window_of([primary], data.covariance.points)
    apart = data.covariance.without(window).match(data.values)
    inner = best_transit(apart, likeliest_period(grid, apart, settled(grid, apart, secondary)))
    if not inner.depth > 0 or in_step(inner, primary, grid.baseline):
        return []
    without_inner = data.minus_transits([inner])
    outer = best_transit(without_inner, primary)
    # Two templates that share their middles are one eclipse of another shape.
    least = np.hypot(MIMICKED, 2 / max(min(outer.snr, inner.snr), 1))
    if not outer.depth > 0 or _offset(outer, inner, grid.baseline) < least:
        return []
    old, new = ((data.minus_transits(x).white ** 2).sum() for x in (eclipses, [outer, inner]))
    if old - new < 2 * SECOND_DIP_PRICE + (MIMICKED * np.hypot(primary.snr, secondary.snr)) ** 2:
        return []
    planets = [(without_inner, outer), (data.minus_transits([outer]), inner)]
    # One of a longer period was seen only in part, and a later pass will seed it better.
    return planets if inner.period < outer.period else planets[:1]


def _offset(first: Transit, other: Transit, baseline: float) -> float:
    """Between their middles, in the first one's durations, at the worse end of the data."""
    ends = first.middle(first.cycle(np.array([0, baseline])))
    return float(np.abs(other.offset(ends)).max() / first.duration)
