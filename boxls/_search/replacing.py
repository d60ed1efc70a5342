"""Take out of a fit what a new signal would explain: its harmonics, and its single transits."""

from dataclasses import replace

import numpy as np

from .._inputs.series import Floats, Mask
from .._model.fit import Fit
from .._model.refitting import as_white
from .._model.signals import window_of
from .._noise.points import median
from .._noise.sinusoids import Sinusoids, are_harmonics
from .seeds import Seed

# Tides and reflection make these harmonics of a binary's orbit.
PHASE_CURVE = np.array([2, 1])
# No harmonic of a transit exceeds twice its depth times its duty cycle, but harmonics that were
# fitted hide some of that depth.
LARGEST_HARMONIC = 6
# Multiples of the sampling rate by which a harmonic may be aliased. Exposures smooth the rest away.
ALIAS_ORDERS = np.array([[-1], [1], [-2]])


def replacing(fit: Fit, seed: Seed) -> tuple[list[Fit], Floats]:
    """One or two fits to start from, and the frequencies of the sinusoids that were dropped."""
    fit = _without_singles(as_white(fit) if seed.is_plain else fit, seed)
    waves, is_dropped = fit.sinusoids, _may_be_harmonics(fit, seed)
    if is_dropped.any():
        fit = replace(fit, sinusoids=waves.only(~is_dropped, fit.binned.bins.time))
    dropped = waves.frequency[is_dropped]
    # A wide eclipse can trade light with its phase curve, so it is tried with and without one.
    if seed.is_absorbed and (curve := _phase_curve(fit, seed, dropped)):
        return [fit, replace(fit, sinusoids=fit.sinusoids.plus(curve))], dropped
    return [fit], dropped


def _without_singles(fit: Fit, seed: Seed) -> Fit:
    window = window_of([seed.transit], fit.binned.bins)
    for single in [each for each in fit.signals if each.is_single and each.in_bins[window].any()]:
        dips = fit.dips | window_of(single.transits, fit.binned.bins)
        fit = replace(fit.without(single), dips=dips)
    return fit


def _may_be_harmonics(fit: Fit, seed: Seed) -> Mask:
    frequency, size = fit.sinusoids.frequency, np.abs(fit.sinusoids.amplitude)
    transit, baseline = seed.transit, fit.binned.baseline
    if not (is_own := are_harmonics(frequency, transit.period, baseline)).any():
        return is_own
    # Lesser ones may be aliases of higher harmonics under even sampling, or show a longer period.
    aliases = frequency + ALIAS_ORDERS / fit.binned.bins.cadence
    is_alias = are_harmonics(np.abs(aliases), transit.period, baseline / 2).any(axis=0)
    is_between = are_harmonics(frequency, transit.period * np.array([[2], [3]]), baseline).any(0)
    is_own |= (is_alias | is_between) & (size < 2 * median(size[is_own]))
    if seed.is_absorbed:
        return is_own
    # Others keep step by chance, and are too large to be the transit's.
    depth = seed.sign * fit.data.periodic(transit.period, transit.epoch, transit.duration).depth
    # Transits that were set aside as strong dips gave the sinusoids nothing.
    duty_cycle = transit.contains(fit.binned.bins.time[fit.quiet.used]).mean()
    return is_own & (size < LARGEST_HARMONIC * depth * duty_cycle)


def _phase_curve(fit: Fit, seed: Seed, dropped: Floats) -> Sinusoids:
    """What is needed between the eclipses, with the dropped sinusoids that are not harmonics."""
    period = seed.transit.period
    eclipses = window_of([replace(seed.transit, period=period / 2)], fit.binned.bins)
    others = dropped[~are_harmonics(dropped, period, fit.binned.baseline)]
    frequencies = np.append(PHASE_CURVE / period, others)
    return Sinusoids().refitted(fit.quiet.without(eclipses), fit.residual, frequencies, True)
