"""Fit the noise, the single events and the sinusoids, each given the others."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from .._inputs.series import MIN_SIZE, Floats, Mask
from .._noise.event_search import find_events
from .._noise.events import FLARE_SNR
from .._noise.fitting import ALL_TERMS, fit_model, without_idle_terms
from .._noise.fourier import FINENESS, periodogram, top_of_peak
from .._noise.likelihood import Likelihood
from .._noise.local_noise import local_noise
from .._noise.points import LEFT_OUT, median, runs, spread
from .._noise.sinusoids import BATCH_SIZE, MIN_CYCLES, find_peaks
from .._noise.terms import NoiseModel
from .binned import Binned
from .evidence import log_evidence
from .fit import Fit
from .priors import EVENT_PRICE
from .variability import Oscillation, oscillations

# Before there is a model, points this far from running medians of so many bins are left out.
GROSS_SIGMA, GROSS_WINDOWS = 5, (7, 49)

# A fit stands if in all but the first share of the bins the events have stayed, and the local noise
# has changed by less than the second.
SETTLED_SHARE, SETTLED_NOISE = 0.01, 0.35
# Sinusoids with less chi-square than this, or than this for each bin, have not bent the noise.
FAINT_SINUSOIDS, FAINT_SHARE = 100, 0.2
# With less than this for each bin, they have not even moved the noise or the single events.
SLIGHT_SHARE = 0.01
MAX_SINUSOID_ROUNDS = 5
# A sinusoid is tried in place of an oscillator if it has this share of the power in its band.
STEADY_SHARE = 0.7


def first_fit(binned: Binned) -> Fit:
    """Of the noise and the events, before any signal is sought."""
    bins = binned.bins
    left_out, none = bins.count == 0, np.zeros(bins.size, bool)
    gross = _gross_outliers(bins.value, ~left_out)
    white = NoiseModel.white(bins.value[~left_out & ~gross])
    fit = settled(Fit(binned, white, left_out, none, gross, np.ones(bins.size)))
    return fit if binned.is_white else _with_periodic_flares(fit)


def settled(fit: Fit, grow: bool = True) -> Fit:
    """Fit the noise, find the events, and do both again unless that has changed little."""
    return _with_local_noise(with_events(with_noise(fit, grow)), fit)


def _with_local_noise(new: Fit, old: Fit) -> Fit:
    changed = ((new.flares | new.dips) ^ (old.flares | old.dips)).mean()
    local = _local_noise(new)
    is_moved = np.abs(local - new.local) > SETTLED_NOISE * new.local
    if changed < SETTLED_SHARE and is_moved.mean() < SETTLED_SHARE:
        return replace(new, local=local) if is_moved.any() else new
    return with_events(with_noise(replace(new, local=local), True))


def relearnt(fit: Fit) -> Fit:
    """From the start, as terms that stood in for a component would never go by themselves."""
    white = NoiseModel.white(fit.residual[fit.usable(fit.flares | fit.dips)])
    return with_events(with_noise(replace(fit, noise=white, local=np.ones_like(fit.local)), True))


def as_white(fit: Fit) -> Fit:
    """With white noise as large as all of the variation, under which a fit is least squares."""
    values, bins = fit.without_signals[fit.usable(fit.flares)], fit.binned.bins
    noise = NoiseModel.white(values, max(values.var() / median(bins.variance), 1))
    return replace(fit, noise=noise, local=np.ones(bins.size), dips=np.zeros(bins.size, bool))


def refitted(fit: Fit) -> Fit:
    """After a component has changed, without the terms of the noise that stood in for it."""
    if fit.noise.parameters.size == 1:
        return settled(fit)
    return settled(replace(fit, noise=without_idle_terms(*_terms(fit))), grow=False)


def with_noise(fit: Fit, grow: bool = False) -> Fit:
    return replace(
        fit, noise=fit_model(*_terms(fit), ALL_TERMS * (grow and not fit.binned.is_white))
    )


def with_events(fit: Fit) -> Fit:
    bank = fit.binned.bank
    flares, dips, suspects = find_events(fit.covariance_without, fit.residual, bank, fit.suspects)
    fit = replace(fit, flares=flares & ~fit.left_out, dips=dips & ~fit.left_out, suspects=suspects)
    return _without_missing_transits(fit) if fit.signals else fit


def _without_missing_transits(fit: Fit) -> Fit:
    """A transit that was subtracted where there was none looks like a flare, and is no excuse."""
    flares, (first, end) = fit.flares.copy(), runs(fit.flares)
    if not (subtracted := (fit.binned.bins.value - fit.without_signals)[flares]).any():
        return fit
    run, miss = np.repeat(np.arange(first.size), end - first), fit.departure[flares]
    variance = (fit.variance * fit.noise.white_scale)[flares]
    as_flare, as_nothing = (np.bincount(run, x**2 / variance) for x in (miss, miss + subtracted))
    is_missing = as_nothing < np.minimum(as_flare / 2, end - first + FLARE_SNR**2)
    flares[fit.flares] = ~is_missing[run]
    return replace(fit, flares=flares) if is_missing.any() else fit


def with_sinusoids(fit: Fit, frequencies: Floats) -> Fit:
    """With the sinusoids refitted, and any new ones at these frequencies; the rest is kept."""
    if not (fit.sinusoids or frequencies.size):
        return fit
    sinusoids = fit.sinusoids.refitted(fit.quiet, fit.without_signals, frequencies)
    new = replace(fit, sinusoids=sinusoids)
    change = (fit.quiet.whiten(new.residual - fit.residual) ** 2).sum() if frequencies.size else 0
    return new if change < SLIGHT_SHARE * fit.residual.size else replace(new, suspects=None)


def absorbing(fit: Fit, frequencies: Floats, gains: Floats) -> Fit:
    """With these sinusoids and the noise refitted; the same object if none is needed."""
    richer = with_sinusoids(fit, frequencies)
    if len(richer.sinusoids) <= len(fit.sinusoids):
        return fit
    if gains.sum() > max(FAINT_SINUSOIDS, FAINT_SHARE * fit.residual.size):
        return relearnt(richer)
    return richer if gains.sum() < SLIGHT_SHARE * fit.residual.size else refitted(richer)


def with_all_sinusoids(fit: Fit) -> Fit:
    """With those that stand out of the noise, and those that its oscillators stand in for."""
    start, may_be_steady = fit, True
    for _ in range(0 if fit.binned.is_white else MAX_SINUSOID_ROUNDS):
        peaks, gains = find_peaks(fit.quiet, fit.quiet.whiten(fit.residual), len(fit.sinusoids))
        richer = _with_steady_oscillations(fit, peaks, gains) if may_be_steady else fit
        if richer is None:
            richer, may_be_steady = fit, False
        if richer is fit and peaks.size:
            richer = absorbing(fit, peaks, gains)
        if richer is fit:
            break
        fit = richer
    return fit if fit is start else _with_local_noise(fit, start)


def _with_steady_oscillations(fit: Fit, peaks: Floats, gains: Floats) -> Fit | None:
    """With sinusoids in their place, and at the peaks; None if that fits worse."""
    weight, slowest = (1 / fit.quiet.variance).sum() / 2, MIN_CYCLES / fit.binned.baseline

    def may_be_steady(each: Oscillation) -> bool:
        # The band of a faint one is mostly noise, so its share tells nothing.
        is_faint = weight * each.amplitude**2 < FAINT_SINUSOIDS
        return each.steady_share > STEADY_SHARE or (is_faint and each.frequency > slowest)

    steady = list(filter(may_be_steady, oscillations(fit)))
    if not steady:
        return fit
    # Under its oscillator, a sinusoid would not be needed.
    noise = fit.noise
    for each in reversed(steady):
        noise = noise.minus(each.term)
    frequencies, amplitudes = np.transpose([(each.frequency, each.amplitude) for each in steady])
    gains = np.append(weight * amplitudes**2, gains)
    rival = absorbing(replace(fit, noise=noise), np.append(frequencies, peaks), gains)
    has_sinusoid = len(rival.sinusoids) > len(fit.sinusoids)
    return rival if has_sinusoid and log_evidence(rival) > log_evidence(fit) + 1 else None


def _with_periodic_flares(fit: Fit) -> Fit:
    """Flares that keep a period may be the sharp maxima of a harmonic series, as of RR Lyrae."""
    bins, first = fit.binned.bins, runs(fit.flares)[0]
    if first.size < MIN_CYCLES:
        return fit
    marks = np.zeros(bins.size)
    marks[first] = 1
    frequency, power = periodogram(bins.time, marks - marks.mean(), bins.cadence)
    rayleigh = power * bins.size / (2 * first.size) * (frequency * fit.binned.baseline > MIN_CYCLES)
    if rayleigh.max() < max(first.size / 4, np.log(power.size) + EVENT_PRICE / 2):
        return fit
    # The lowest of the high peaks is the fundamental.
    start = int((rayleigh > 0.7 * rayleigh.max()).argmax())
    fundamental = frequency[1] * top_of_peak(
        power, start + rayleigh[start : start + FINENESS].argmax()
    )
    harmonics = np.arange(fundamental, frequency[-1], fundamental)[: 2 * BATCH_SIZE]
    rival = relearnt(with_sinusoids(as_white(replace(fit, flares=fit.left_out)), harmonics))
    return max(fit, rival, key=log_evidence)


def _terms(fit: Fit) -> tuple[Likelihood, NoiseModel]:
    used = fit.usable(fit.flares | fit.dips)
    variance = np.where(used, fit.variance, LEFT_OUT)
    values = fit.residual
    if fit.binned.bins.regressors is not None:
        values = values - fit.quiet.regression(values)
    return Likelihood(fit.binned.bins, values, variance, used), fit.noise


def _local_noise(fit: Fit) -> Floats:
    even = np.ones(fit.local.size)
    if fit.binned.is_white:
        return even
    quiet = replace(fit, local=even).quiet if np.ptp(fit.local) else fit.quiet
    return local_noise(quiet, fit.residual, np.flatnonzero(~fit.left_out))


def _gross_outliers(values: Floats, used: Mask) -> Mask:
    gross, kept = np.zeros(values.size, bool), values[used]
    # On a steady slope the median is the point itself, which says nothing of the scatter.
    least = spread(np.diff(kept)) / 2**0.5
    for window in GROSS_WINDOWS:
        deviation = kept - median_filter(kept, window, mode="reflect")
        gross[used] |= np.abs(deviation) > GROSS_SIGMA * max(spread(deviation), least)
    return gross if np.count_nonzero(used & ~gross) >= MIN_SIZE else np.zeros_like(gross)
