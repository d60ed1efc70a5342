"""The orbit that best explains some dips: a planet's, or a binary's with its two eclipses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._model.fit import Fit
from .._model.priors import SECOND_DIP_PRICE
from .._model.signals import Detection, Signal, window_of
from .._model.transit_fit import best_timed_transit, best_transit
from .._noise.events import STRONG_SNR
from .._noise.matched_filter import Matched
from .._noise.shapes import Transit
from .._vetting.secondary import second_dip
from .grid import SearchGrid
from .own_dips import own_data
from .periods import likeliest_period
from .refine import settled
from .seeds import in_step

# While its period is chosen, other dips count for no more than this many times a transit's S/N.
CLIPPED_RATIO = 3
# Two templates can mimic an eclipse's shape and time better than one does, by this share.
MIMICKED = 0.05


def best_orbit(
    grid: SearchGrid, fit: Fit, sign: int, start: Transit, is_circular: bool = True
) -> list[Transit]:
    """The primary and any secondary, at the likeliest period; nothing if there is no dip."""
    own = own_data(fit, sign, [start])
    start, data = settled(grid, own, start), fit.data.signed(sign)
    if fit.dips.any():
        # Other dips may be more of its eclipses, but one far deeper must not decide the period.
        usual = start.depth * np.sqrt(own.each_transit(start)[1].b.max(initial=0))
        values = fit.clip(fit.dips, fit.strong_dips.snr, max(CLIPPED_RATIO * usual, STRONG_SNR))
        data = fit.covariance.match(sign * values)
    known = [each for signal in fit.signals for each in signal.transits]
    primary = likeliest_period(grid, apart_from(known, data, start), start, fit.periods)
    own = own if primary is start else own_data(fit, sign, [primary])
    primary = best_timed_transit(own, primary)
    return with_secondary(grid, fit, sign, primary, is_circular) if primary.depth > 0 else []


def with_secondary(
    grid: SearchGrid, fit: Fit, sign: int, primary: Transit, is_circular: bool
) -> list[Transit]:
    """The primary and any second eclipse, which must be opposite to it if `is_circular`."""
    # Among so many phases, some would line up two glitches.
    data = fit.data if is_circular else fit.clipped
    second = second_dip(data.signed(sign).minus_transits([primary]), primary)
    if not (second and second.is_significant):
        return [primary]
    if is_circular and abs(second.phase - 0.5) * primary.period > primary.duration:
        return [primary]
    dips = sorted([primary, second.transit], key=_strength, reverse=True)
    return as_binary(grid, own_data(fit, sign, [primary, second.transit]), *dips) or [primary]


def as_binary(grid: SearchGrid, data: Matched, primary: Transit, other: Transit) -> list[Transit]:
    """Both as eclipses of one orbit, the greater first; nothing if two planets fit far better."""
    binary = fitted_together(data, [primary, replace(other, period=primary.period)])
    if len(binary) < 2:
        return []
    (first, second), binary = binary, sorted(binary, key=_strength, reverse=True)
    apart = apart_from([first], data.minus_transits([first]), second)
    second = best_transit(apart, likeliest_period(grid, apart, settled(grid, apart, second)))
    first = best_transit(data.minus_transits([second]), first)
    # Planets share no period, and two templates that share their middles are one eclipse.
    ends = first.middle(first.cycle(np.array([0, grid.baseline])))
    least = np.hypot(MIMICKED, 2 / max(min(first.snr, second.snr), 1)) * first.duration
    if in_step(second, first, grid.baseline) or np.abs(second.offset(ends)).max() < least:
        return binary
    one, two = ((data.minus_transits(each).white ** 2).sum() for each in (binary, [first, second]))
    needed = 2 * SECOND_DIP_PRICE + MIMICKED**2 * sum(each.snr**2 for each in binary)
    return binary if one - two < needed else []


def _strength(eclipse: Transit) -> float:
    """The primary is the deeper eclipse, unless that is far less well seen."""
    return eclipse.depth * eclipse.snr


def fitted_together(data: Matched, eclipses: Sequence[Transit]) -> list[Transit]:
    """One orbit's eclipses, each with the others subtracted. Those that vanish are left out."""
    primary, *others = eclipses
    for index, other in enumerate(others):
        rest = data.minus_transits([primary, *others[:index], *others[index + 1 :]])
        others[index] = best_transit(rest, other, is_period_fixed=True)
    primary = best_timed_transit(data.minus_transits(others), primary)
    return [each for each in (primary, *others) if each.depth > 0 and primary.depth > 0]


def fitted_signal(rest: Fit, orbit: list[Transit], sign: int, detection: Detection) -> Signal:
    """The orbit as a component that could be added to this fit."""
    return Signal.fitted(own_data(rest, sign, orbit), orbit, sign, detection)


def apart_from(others: Sequence[Transit], data: Matched, transit: Transit) -> Matched:
    """With the others' transits as gaps, unless that would double the error of this one's depth.

    Where two planets transit together, the first to be fitted takes light from the second.
    """
    if not others:
        return data
    apart = data.covariance.without(window_of(others, data.covariance.points)).match(data.values)
    return apart if apart.depth_of(transit)[1] < 2 * data.depth_of(transit)[1] else data
