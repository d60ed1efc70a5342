"""Fit several signals together, and join those that are the eclipses of one orbit."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from .._model.evidence import log_evidence
from .._model.fit import Fit
from .._model.refitting import with_events
from .._model.signals import Signal, window_of
from .._model.transit_fit import best_transit
from .grid import SearchGrid
from .orbits import apart_from, as_binary, best_orbit, fitted_signal, with_secondary
from .own_dips import own_data
from .seeds import in_step


def among_the_others(grid: SearchGrid, fit: Fit) -> Fit:
    """With the last signal refitted among those that it meets, or keeps step with."""
    bins, (latest, *known) = fit.binned.bins, fit.periodic[::-1]
    window = window_of(latest.transits, bins)
    met = [
        each
        for each in known
        if window_of(each.transits, bins)[window].any()
        or in_step(each.primary, latest.primary, grid.baseline)
    ]
    if not met:
        return fit
    fit = max(with_events(_refitted_together(grid, fit, [latest, *met])), fit, key=log_evidence)
    joined = (_joined(grid, fit, *pair) for pair in permutations(fit.periodic, 2))
    return next(filter(None, joined), fit)


def with_second_eclipse(grid: SearchGrid, fit: Fit) -> Fit | None:
    """At any phase, if that explains more. A planet that is not yet in the fit could mimic one."""
    for old in (each for each in fit.periodic if len(each.eclipses) == 1):
        rest = fit.without(old)
        if len(orbit := with_secondary(grid, rest, old.sign, old.primary, is_circular=False)) > 1:
            new = with_events(
                fit.swapping(old, fitted_signal(rest, orbit, old.sign, old.detection))
            )
            if log_evidence(new) > log_evidence(fit):
                return new
    return None


def _refitted_together(grid: SearchGrid, fit: Fit, signals: list[Signal]) -> Fit:
    """Each one's departures may hold another's transits, so all start again as bare templates.

    They are fitted apart from the others, then with those subtracted, and then for their orbits.
    """
    bins, snr_before = fit.binned.bins, [each.primary.snr for each in signals]
    for index, old in enumerate(signals):
        signals[index] = old.bare(bins)
        fit = fit.swapping(old, signals[index])
    for is_apart in (True, False):
        for index, old in enumerate(signals):
            others = [each.primary for each in signals if is_apart and each is not old]
            data = fit.without(old).data.signed(old.sign).minus_transits(old.transits[1:])
            primary = best_transit(apart_from(others, data, old.primary), old.primary)
            moved = Signal.of([primary, *old.transits[1:]], old.sign, old.detection)
            signals[index] = moved.bare(bins)
            fit = fit.swapping(old, signals[index])
    for old, snr in zip(signals, snr_before, strict=True):
        rest = fit.without(old)
        orbit = best_orbit(grid, rest, old.sign, old.primary, is_circular=len(old.eclipses) == 1)
        new = fitted_signal(rest, orbit, old.sign, old.detection) if orbit else None
        # One is dropped if it has lost half of its S/N, and the rest is not worth its price.
        if new and new.primary.snr**2 > min(snr**2 / 4, 2 * new.price):
            fit = fit.swapping(old, new)
        else:
            fit = rest
    return fit


def _joined(grid: SearchGrid, fit: Fit, owner: Signal, other: Signal) -> Fit | None:
    """With the other as the owner's second eclipse, if it can be that."""
    primary, part = owner.primary, other.primary
    # A second eclipse fits half of its period too, if the primary hides the dips that this adds.
    hidden = part.middle(part.cycle(np.array(primary.epoch)))
    if in_step(primary, part, grid.baseline, 2) and primary.contains(hidden, part.duration / 2):
        seen = float(hidden) + part.period
        part = replace(part, period=2 * part.period, epoch=seen, o_minus_c=None)
    if owner.sign != other.sign or not in_step(primary, part, grid.baseline):
        return None
    rest, more = fit.without(owner).without(other), owner.transits[1:] + other.transits[1:]
    data = own_data(rest, owner.sign, [primary, part, *more]).minus_transits(more)
    if not (orbit := as_binary(grid, data, primary, part)):
        return None
    whole = fitted_signal(rest, orbit + more, owner.sign, owner.detection)
    return with_events(fit.without(other).swapping(owner, whole))
