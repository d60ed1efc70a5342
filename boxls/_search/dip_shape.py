"""Whether one dip looks like a transit, rather than like a fault of the star or the instrument."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._inputs.series import Floats, Mask
from .._model.fit import Fit
from .._model.signals import single_transit
from .._noise.algebra import gram, solve_normal
from .._noise.events import DIP_REACH, EDGE_SHARE, Events
from .._noise.matched_filter import EventStatistics, Matched
from .._noise.points import Points
from .._noise.shapes import profile

# An event lasts at least this many bins, and keeps this share of its S/N without its best one.
MIN_BINS, WITHOUT_BEST_BIN = 2.4, 0.6
# This share of it is not hidden. On each side, this share of as long or of so many days has data.
SEEN_SHARE, FLANKED_SHARE, SHORTEST_FLANK = 0.5, 0.3, 0.12
# It is one wiggle of an unquiet spell if so many other strong dips lie within so many days, or if
# the events on its flanks change half as much light as it does.
SPELL_DIPS, SPELL_DAYS = 2, 1.5
# It leaves no more chi-square than this many sigma, plus this share of its own.
RAGGED_SIGMA, RAGGED_SHARE = 6, 0.05
# For that it may also be a V, of these multiples of its length.
GRAZING, GRAZING_LENGTHS = profile(0.8, 0.5), np.linspace(1, 1.8, 9)
# A ramp may fit better by this much chi-square, as noise lets it do on a weak transit.
RIVAL_MARGIN = 3

# The star's unrest is measured to this many durations on each side.
UNREST_REACH = 3
# An edge at a skip may be a jump, but transits have such edges too. So this share always counts.
LEAST_TRUSTED = 0.75
# Where more of the steps than this are skips, they are just uneven sampling.
MAX_SKIPS = 0.25


def is_resolved(bins: Points, events: Events) -> Mask:
    return events.duration >= MIN_BINS * _step_at(bins, events.middle)


def is_well_seen(fit: Fit, events: Events) -> Mask:
    """Ramps are beside gaps, and a flare may have hidden the middle of a dip."""
    bins, flank = fit.binned.bins, _flank(events.duration)
    start, end = events.middle - events.duration / 2, events.middle + events.duration / 2
    edges, is_observed = np.array([start - flank, start, end, end + flank]), bins.count > 0
    observed, seen = (
        np.diff(bins.time[mask].searchsorted(edges), axis=0)
        for mask in (is_observed, is_observed & ~fit.flares)
    )
    room = np.diff(edges, axis=0) / _step_at(bins, events.middle)
    is_flanked = (observed + 0.5 >= FLANKED_SHARE * room).all(axis=0)
    is_seen = (seen[1] >= 2) & (seen[1] + 0.5 >= SEEN_SHARE * room[1])
    return is_flanked & is_seen & is_resolved(bins, events)


def _flank(duration: Floats | float) -> Floats:
    return np.maximum(duration, SHORTEST_FLANK)


def _step_at(bins: Points, time: Floats) -> Floats:
    """Sectors may differ in cadence."""
    return np.maximum(np.interp(time, bins.time, bins.exposure), bins.cadence)


@dataclass(frozen=True)
class Dip:
    fit: Fit
    data: Matched
    middle: float
    duration: float

    @cached_property
    def snr(self) -> float:
        return float(self._sums.snr)

    @cached_property
    def is_outlier(self) -> bool:
        # Leaving out a point is the same as fitting a spike there beside the transit.
        covariance, sums, near = self.data.covariance, self._sums, self._near
        overlap, weight = covariance.match(self._shape).solved[near], covariance.diagonal[near]
        a, b = sums.a - overlap * self.data.solved[near] / weight, sums.b - overlap**2 / weight
        least = EventStatistics(a, b, b).snr.min(initial=self.snr)
        return bool(least < WITHOUT_BEST_BIN * self.snr)

    @cached_property
    def is_misshapen(self) -> bool:
        """Whether it is part of an unquiet spell, or ragged, or a sudden change that fades."""
        return self._is_in_a_spell() or self._is_ragged() or self._is_a_decay()

    @property
    def is_a_remnant(self) -> bool:
        """Whether it may be a flaw in the model of a known transit at the same time."""
        near = self._distance < self.duration + self.fit.binned.width
        known = np.abs(self.fit.binned.bins.value - self.fit.without_signals)[near]
        return bool(known.max(initial=0) > self._sums.depth / 2)

    def trusted_snr(self) -> float:
        """Less what a jump or the star's unrest at that time could have made."""
        if not self.snr > 0:
            return 0
        return self.snr * self._share_beside_skips() / self._unrest()

    def _unrest(self) -> float:
        """The scatter of the same template's S/N around the dip, once that is taken out."""
        covariance = self.data.covariance
        around = covariance.used & (self._distance < UNREST_REACH * self.duration)
        snr = self._rest.single(covariance.points.time[around], self.duration).snr
        return max(float(np.abs(snr).sum()) / max(snr.size, 1) * np.sqrt(np.pi / 2), 1)

    def _share_beside_skips(self) -> float:
        """With the level free to jump at any skip that lies at an edge."""
        points = self.data.covariance.points
        after = np.flatnonzero(points.follows_skip)
        start, end = points.time[after - 1], points.time[after]
        miss = np.abs(np.abs((start + end) / 2 - self.middle) - EDGE_SHARE * self.duration)
        is_at_edge = 2 * miss < end - start + points.cadence + (1 - 2 * EDGE_SHARE) * self.duration
        if not is_at_edge.any() or after.size > MAX_SKIPS * points.size:
            return 1
        snr = self._snr_beside(np.where(np.arange(points.size) >= after[is_at_edge, None], 1.0, 0))
        return min(max(snr / self.snr, LEAST_TRUSTED), 1)

    @cached_property
    def _sums(self) -> EventStatistics:
        return self.data.single(self.middle, self.duration)

    @cached_property
    def _rest(self) -> Matched:
        return self.data.minus(self._sums.depth * self._shape)

    @cached_property
    def _shape(self) -> Floats:
        points = self.data.covariance.points
        transit = single_transit(self.middle, self.duration, points)
        return transit.shape(points.time, points.exposure)

    @cached_property
    def _distance(self) -> Floats:
        return np.abs(self.data.covariance.points.time - self.middle)

    @cached_property
    def _near(self) -> Mask:
        return (self._distance < DIP_REACH * self.duration) & self.data.covariance.used

    def _snr_beside(self, rivals: Floats) -> float:
        """When these shapes are fitted with it."""
        whitened = self.data.covariance.whiten(np.vstack([self._shape, rivals]))
        products = gram(whitened)
        shared = solve_normal(products[1:, 1:], products[0, 1:], 1e-12 * products.trace() + 1e-30)
        own = whitened[0] - np.einsum("i,in", shared, whitened[1:])
        return float((own * self.data.white).sum() / np.sqrt((own**2).sum() + 1e-30))

    def _is_in_a_spell(self) -> bool:
        fit, is_near = self.fit, self._distance < self.duration / 2 + _flank(self.duration)
        beside = np.abs(fit.departure[is_near & (fit.flares | fit.dips) & (self._shape == 0)])
        if beside.sum() > self._sums.depth * self._shape.sum() / 2:
            return True
        others = fit.strong_dips
        others = others[is_resolved(self.fit.binned.bins, others)]
        gap = np.abs(others.middle - self.middle) - (others.duration + self.duration) / 2
        others = others[(gap > 0) & (gap < SPELL_DAYS)]
        if len(others) < SPELL_DIPS:
            return False
        # The noise's filter gives a strong dip an echo on each side, which goes when it does.
        left = self._rest.single(others.middle, others.duration).snr
        return bool(np.count_nonzero(np.abs(left) > np.abs(others.snr) / 2) >= SPELL_DIPS)

    def _is_ragged(self) -> bool:
        grazing = self.data.single(self.middle, self.duration * GRAZING_LENGTHS, GRAZING).snr.max()
        white = self.data.white[self._near]
        misfit = (white**2).sum() - (1 + RAGGED_SHARE) * max(self.snr, grazing) ** 2 - white.size
        return bool(misfit > RAGGED_SIGMA * np.sqrt(2 * white.size))

    def _is_a_decay(self) -> bool:
        return self.data.best_ramp(0, self.middle, self.duration) ** 2 > self.snr**2 + RIVAL_MARGIN
