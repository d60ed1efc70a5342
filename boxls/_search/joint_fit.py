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

# With fewer transits than this, one that meets another signal can mislead the choice of period.
FEW_TRANSITS = 8


def refitted_together(grid: SearchGrid, fit: Fit, latest: Signal) -> Fit:
    """It and the signals that it meets are fitted again, each with all the others subtracted."""
    bins, start = fit.binned.bins, fit
    periodic = [each for each in reversed(fit.signals) if not each.is_single]
    windows = np.array([window_of(each.transits, bins) for each in periodic])
    own = window_of(latest.transits, bins)
    met = [each for each, window in zip(periodic, windows, strict=True) if (window & own).any()]
    # For each, the share of its bins that another has too.
    shared = (windows & (windows.sum(axis=0) > 1)).sum(axis=1) / windows.sum(axis=1).clip(1)
    if len(met) > 1 and shared.max() > UNRELATED_SHARE:
        fit, met = _disentangled(fit, met)
    elif len(latest.eclipses) == 1:
        met = [each for each in met if each is not latest]
    for old in met:
        rest, is_rare = fit.without(old), old.primary.period > grid.baseline / FEW_TRANSITS
        if is_rare or len(old.eclipses) > 1:
            orbit = best_orbit(grid, rest, old.sign, old.primary)
        else:
            orbit = Orbit(old.transits, old.sign).refitted(rest)
        # One that the others now explain is dropped.
        if orbit and orbit.transits[0].snr > min(old.primary.snr / 2, STRONG_SNR):
            fit = fit.swapping(old, replace(orbit.as_signal(rest), detection=old.detection))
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
            primary, others = replace(old.primary, delays=None), old.transits[1:]
            if is_refitted:
                data = fit.without(old).data.signed(old.sign).minus_transits(others)
                primary = best_transit(data, primary)
            signals[index] = Signal.bare([primary, *others], old.sign, bins, old.detection)
            fit = fit.swapping(old, signals[index])
    return fit, signals


def joined(grid: SearchGrid, fit: Fit, owner: Signal, part: Signal) -> tuple[Fit, Signal]:
    """With one signal for two that keep step: as its eclipses, or as the orbit that they show."""
    rest, sign = fit.without(owner).without(part), owner.sign
    transits = owner.transits + [_seen_beside(owner, each, grid.baseline) for each in part.transits]

    def fitted(orbit: Orbit) -> tuple[Fit, Signal]:
        signal = replace(orbit.as_signal(rest), detection=owner.detection)
        return with_events(fit.without(part).swapping(owner, signal)), signal

    whole = fitted(Orbit(transits, sign))
    if not (orbit := best_orbit(grid, rest, sign, owner.primary)):
        return whole
    # One that merely left the new part out would have the next pass find that again.
    least = max(log_evidence(whole[0]), log_evidence(fit.without(part)) + SECOND_DIP_PRICE)
    return anew if log_evidence((anew := fitted(orbit))[0]) > least else whole


def owner_of(fit: Fit, part: Signal) -> Signal | None:
    """The known signal of which this would be the second eclipse."""
    baseline = fit.binned.baseline
    for signal in (each for each in fit.signals if not each.is_single and each.sign == part.sign):
        if in_step(_seen_beside(signal, part.primary, baseline), signal.primary, baseline):
            return signal
    return None


def _seen_beside(signal: Signal, transit: Transit, baseline: float) -> Transit:
    """At twice its period, if every other one of its dips would be lost in this far deeper signal.

    An occultation fits half of its period as well as the whole, since the transits hide the rest.
    """
    primary = signal.primary
    hidden = float(transit.middle(transit.cycle(np.array(primary.epoch))))
    seen = replace(transit, period=2 * transit.period, epoch=hidden + transit.period, delays=None)
    is_lost = primary.contains(np.array(hidden)) and transit.depth < primary.depth / 2
    return seen if is_lost and in_step(seen, primary, baseline) else transit
