"""Fit several signals together, and join those that are parts of one."""

from dataclasses import replace

import numpy as np

from .._model.evidence import log_evidence
from .._model.fit import Fit
from .._model.priors import SECOND_DIP_PRICE
from .._model.refitting import with_events
from .._model.signals import Signal, window_of
from .._model.transit_fit import best_transit
from .._noise.events import STRONG_SNR
from .._noise.shapes import Transit
from .grid import SearchGrid
from .orbits import Orbit, best_orbit
from .own_dips import UNRELATED_SHARE
from .seeds import in_step


def refitted_together(grid: SearchGrid, fit: Fit, latest: Signal) -> Fit:
    """It and the signals that it meets are fitted again, each with all the others subtracted."""
    bins, start = fit.binned.bins, fit
    periodic = [each for each in reversed(fit.signals) if not each.is_single]
    windows = np.array([window_of(each.transits, bins) for each in periodic])
    own = window_of(latest.transits, bins)
    met = [each for each, window in zip(periodic, windows, strict=True) if (window & own).any()]
    # For each, the share of its bins that another has too.
    shared = (windows & (windows.sum(axis=0) > 1)).sum(axis=1) / windows.sum(axis=1).clip(1)
    has_variations = any(each.primary.o_minus_c is not None for each in met)
    if len(met) > 1 and (has_variations or shared.max() > UNRELATED_SHARE):
        fit, met = _disentangled(fit, met)
    elif len(latest.eclipses) == 1:
        met = [each for each in met if each is not latest]
    for old in met:
        rest = fit.without(old)
        # The other signal's transits may have made it seem a binary.
        if len(old.eclipses) > 1:
            orbit = best_orbit(grid, rest, old.sign, old.primary)
        else:
            orbit = Orbit(old.transits, old.sign).refitted(rest)
        # One that the others now explain is dropped.
        if orbit and orbit.transits[0].snr > min(old.primary.snr / 2, STRONG_SNR):
            fit = fit.swapping(old, orbit.as_signal(rest, old.detection))
        else:
            fit = rest
    fit = with_events(fit) if met else fit
    # Unless that is for the better, the next pass would only find it again.
    return max(fit, start, key=log_evidence) if len(fit.signals) < len(start.signals) else fit


def _disentangled(fit: Fit, signals: list[Signal]) -> tuple[Fit, list[Signal]]:
    """With these back to bare templates, as their departures may hold each other's transits."""
    signals, bins = list(signals), fit.binned.bins
    for is_refitted in (False, True, True):
        for index, old in enumerate(signals):
            primary, *others = old.transits
            if is_refitted:
                data = fit.without(old).data.signed(old.sign).minus_transits(others)
                primary = best_transit(data, primary)
            signals[index] = Signal.of([primary, *others], old.sign, old.detection).bare(bins)
            fit = fit.swapping(old, signals[index])
    return fit, signals


def joined(grid: SearchGrid, fit: Fit, owner: Signal, part: Signal) -> tuple[Fit, Signal]:
    """Two signals that keep step are one's eclipses, unless those are better grouped anew.

    They may be one planet of a shorter period, or that and a neighbour near a resonance.
    """
    fit, sign = fit.without(part), owner.sign
    eclipses = owner.transits + [_seen_beside(owner, each, grid.baseline) for each in part.transits]
    rest, found = fit.without(owner), list[Signal]()
    signal = Orbit(eclipses, sign).as_signal(rest, owner.detection)
    for each in [eclipses[len(owner.eclipses)], *owner.transits]:
        is_left = rest.data.signed(sign).depth_of(each)[0] > each.depth / 2
        if is_left and (orbit := best_orbit(grid, rest, sign, each)):
            new = orbit.as_signal(rest, (part if found else owner).detection)
            if not owner_of(rest, new):
                rest, found = rest.plus(new), [*found, new]
    whole, anew = (with_events(fit.swapping(owner, *each)) for each in ([signal], found))
    # One that merely left the new part out would have the next pass find that again.
    least = max(log_evidence(whole), log_evidence(fit) + SECOND_DIP_PRICE)
    return (anew, found[-1]) if found and log_evidence(anew) > least else (whole, signal)


def owner_of(fit: Fit, part: Signal) -> Signal | None:
    """The known signal of which this would be the second eclipse."""
    baseline = fit.binned.baseline
    seen = {
        each: _seen_beside(each, part.primary, baseline)
        for each in fit.signals
        if not each.is_single and each.sign == part.sign
    }
    owners = (each for each in seen if in_step(seen[each], each.primary, baseline))
    return min(owners, key=lambda x: abs(x.primary.period - seen[x].period), default=None)


def _seen_beside(signal: Signal, transit: Transit, baseline: float) -> Transit:
    """At twice its period, if every other one of its dips would be lost in this far deeper signal.

    An occultation fits half of its period as well as the whole, since the transits hide the rest.
    """
    primary = signal.primary
    hidden = float(transit.middle(transit.cycle(np.array(primary.epoch))))
    seen = replace(
        transit, period=2 * transit.period, epoch=hidden + transit.period, o_minus_c=None
    )
    is_lost = primary.contains(np.array(hidden)) and transit.depth < primary.depth / 2
    return seen if is_lost and in_step(seen, primary, baseline) else transit
