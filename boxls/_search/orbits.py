"""The orbit that best explains some dips: a planet's or a binary's."""

from dataclasses import dataclass, replace

import numpy as np

from .._model.fit import Fit
from .._model.priors import SECOND_DIP_PRICE
from .._model.signals import Detection, Signal, reach_of
from .._model.transit_fit import best_timed_transit, best_transit
from .._noise.events import STRONG_SNR
from .._noise.matched_filter import Matched
from .._noise.shapes import Transit
from .._vetting.secondary import second_dip
from .grid import SearchGrid
from .own_dips import own_data
from .periods import likeliest_period, multiples
from .refine import settled

# While its period is chosen, other dips count for no more than this many times a transit's S/N.
CLIPPED_RATIO = 3


@dataclass(frozen=True)
class Orbit:
    transits: list[Transit]  #: the primary, and any secondary
    sign: int

    def data(self, fit: Fit) -> Matched:
        return own_data(fit, self.sign, self.transits)

    def refitted(self, fit: Fit) -> "Orbit | None":
        """With its shapes fitted again, at about the same period; nothing if there is no dip."""
        data, (primary, *others) = self.data(fit), self.transits
        if not (primary := best_timed_transit(data.minus_transits(others), primary)).depth > 0:
            return None
        for index, other in enumerate(others):
            rest = data.minus_transits([primary, *others[:index], *others[index + 1 :]])
            others[index] = best_transit(rest, other, is_period_fixed=True)
        return replace(self, transits=[primary, *(each for each in others if each.depth > 0)])

    def as_signal(self, fit: Fit, detection: Detection) -> Signal:
        return Signal.fitted(self.data(fit), self.transits, self.sign, detection)


def best_orbit(grid: SearchGrid, fit: Fit, sign: int, start: Transit) -> Orbit | None:
    """At the likeliest period; nothing if there is no dip."""
    own = own_data(fit, sign, [start])
    start, data = settled(grid, own, start), fit.data.signed(sign)
    if fit.dips.any():
        # Other dips may be more of its eclipses, but one far deeper must not decide the period.
        usual = start.depth * np.sqrt(own.each_transit(start)[1].b.max(initial=0))
        values = fit.clip(fit.dips, fit.strong_dips.snr, max(CLIPPED_RATIO * usual, STRONG_SNR))
        data = fit.covariance.match(sign * values)
    primary = likeliest_period(grid, _unshared(fit, data, sign), start, fit.periods)
    own = own if primary is start else own_data(fit, sign, [primary])
    if not (primary := best_timed_transit(own, primary)).depth > 0:
        return None
    second = second_dip(data.minus_transits([primary]), primary)
    if not (second and second.is_significant):
        return Orbit([primary], sign)

    own = own_data(fit, sign, [primary, second.transit])
    rest = own.minus_transits([primary])
    secondary = best_transit(rest, second.transit, is_period_fixed=True)
    is_apart = abs(primary.offset(np.array(secondary.epoch))) > reach_of(primary)
    # Another planet's dips would come in only some of the cycles, and seldom at half the period.
    evidence = multiples(rest, secondary, grid.baseline)[0]
    evidence[0] += SECOND_DIP_PRICE * (second.phase == 0.5)
    if not (secondary.depth > 0 and is_apart) or evidence.argmax():
        return Orbit([primary], sign)
    primary = best_transit(own.minus_transits([secondary]), primary)
    is_deeper = secondary.depth > primary.depth and secondary.snr > primary.snr / 2
    return Orbit([secondary, primary] if is_deeper else [primary, secondary], sign)


def _unshared(fit: Fit, data: Matched, sign: int) -> Matched:
    """With other signals as bare templates, as their departures may hold transits they meet."""
    taken = [x.in_bins - x.bare(fit.binned.bins).in_bins for x in fit.signals if x.has_departures]
    return data.minus(-sign * np.sum(taken, axis=0)) if taken else data
