"""Seeds of the signals that the sinusoids or the Gaussian process may have absorbed."""

from dataclasses import replace

import numpy as np

from .._model.fit import Fit
from .._model.priors import sinusoid_price
from .._model.refitting import as_white
from .._model.signals import EXACT_SNR
from .._noise.fourier import periodogram
from .._noise.shapes import Transit
from .._noise.sinusoids import are_harmonics
from .._periodogram.box_range import Boxes
from .bands import Bands
from .fold import COARSE_SHARE, Fold
from .grid import LEAST_SCORE, SearchGrid
from .refine import as_transit
from .seeds import Seed

# The strongest sinusoid of a transit may be up to this harmonic. So many seeds are taken from them.
HIGHEST_HARMONIC, N_HARMONIC_SEEDS = 12, 3
# Beyond this harmonic, a dip that shows one shows at least two others.
LONE_HARMONICS = 3
# The other harmonics and the residual must promise this much log evidence for a dip.
# Each harmonic that is missing takes this much from that.
LEAST_PROMISE, MISSING_PRICE = 6, 3
# Such a seed lasts at most this share of its period, which leaves room to fit the rest.
WIDEST_SEED = 0.25
# The other harmonics of a dip add up to at least this share of the strongest.
LEAST_OVERTONES = 0.2

# Dips that are most of a star's variation make it at least this skewed, and explain this share of
# it. They are sought with these duty cycles; shorter ones stand out under any noise.
PLAIN_SKEWNESS, PLAIN_SHARE, PLAIN_DUTY_CYCLES = 0.5, 0.4, (0.04, 0.25)
# With more cycles than this, a signal has sharp harmonics, which are the quicker way to it.
PLAIN_CYCLES = 200


def absorbed_seeds(grid: SearchGrid, fit: Fit, sign: int) -> list[Seed]:
    return _plain_seed(grid, fit, sign) + _seeds_of_sinusoids(grid, fit, sign)


def _plain_seed(grid: SearchGrid, fit: Fit, sign: int) -> list[Seed]:
    """The best wide dip under white noise, as the paper would find it, if it beats any sinusoid."""
    if not (fit.sinusoids or fit.noise.oscillators.size):
        return []
    used, bins = fit.usable(fit.flares), fit.binned.bins
    variation = sign * (fit.without_signals - fit.departure * fit.quiet.used)
    variation = (variation - variation[used].mean())[used]
    if not np.mean(variation**2 * variation) > PLAIN_SKEWNESS * variation.std() ** 3:
        return []
    frequency = grid.frequency[: grid.frequency.searchsorted(PLAIN_CYCLES / grid.baseline)]
    if not frequency.size:
        return []
    boxes = Boxes(*PLAIN_DUTY_CYCLES, 0, grid.boxes.sign, grid.boxes.min_points)
    highest = min(grid.highest, PLAIN_CYCLES / grid.baseline)
    wide = replace(grid, boxes=boxes, frequency=frequency, highest=highest)
    values, plain = fit.without_signals - fit.without_signals[used].mean(), as_white(fit)
    data, fold = plain.covariance.match(sign * values), Fold(Bands.of(wide), plain.covariance)
    # The variance that a signal explains, for each 1 of its S/N squared.
    unit, needed = values[used].var() / (data.white**2).sum(), PLAIN_SHARE * variation.var()
    spectrum = fold.spectrum(data, wide.coarse)
    # The score holds the prior, which may have taken this much from it.
    if unit * (spectrum.score.max() - LEAST_SCORE / 2) < COARSE_SHARE * needed:
        return []
    if not (peaks := fold.peaks(data, spectrum)).score.size:
        return []
    transit = as_transit(data, peaks[0])
    if (gain := unit * transit.snr**2) < needed:
        return []
    if gain < periodogram(bins.time[used], values[used], bins.cadence)[1].max() / used.sum():
        return []
    return [Seed(transit, sign, is_absorbed=True, is_plain=True)]


def _seeds_of_sinusoids(grid: SearchGrid, fit: Fit, sign: int) -> list[Seed]:
    """The transits that the sinusoids may have absorbed: a dip has all its harmonics in phase."""
    waves, middle = fit.sinusoids, grid.baseline / 2
    if not waves:
        return []
    frequency, size = waves.frequency, np.abs(waves.amplitude)
    phase = np.angle(sign * waves.amplitude) + 2 * np.pi * frequency * middle
    snr = size / fit.quiet.amplitude_error(frequency)

    # Each sinusoid in turn is the strongest harmonic, of each order, with the dip in each trough.
    leader = np.tile(np.arange(len(waves)), HIGHEST_HARMONIC)
    order = np.repeat(np.arange(HIGHEST_HARMONIC) + 1, len(waves))
    period = order / frequency[leader]
    # The error of its frequency grows with the harmonic.
    slack = 1 + 2 * frequency / (frequency * snr)[leader, None]
    is_member = are_harmonics(frequency, period[:, None], grid.baseline / slack)
    is_tried = (order <= LONE_HARMONICS) | (is_member.sum(axis=1) > 2)
    is_tried &= (is_member * size).argmax(axis=1) == leader
    is_tried &= (period >= grid.periods[0]) & (period <= grid.periods[1] / 2)
    # A strong variation that is nearly one sinusoid is no dip.
    is_smooth = (is_member * size).sum(axis=1) < (1 + LEAST_OVERTONES) * size[leader]
    is_tried &= ~is_smooth | (snr[leader] < EXACT_SNR)
    row = np.repeat(np.flatnonzero(is_tried), order[is_tried])
    trough = np.arange(row.size) - np.searchsorted(row, row)
    order, leader, period, is_member = order[row], leader[row], period[row], is_member[row]
    epoch = (trough - phase[leader] / (2 * np.pi) % 1) / frequency[leader]

    # A dip's harmonics are in phase up to one over its duty cycle, and far weaker ones tell little.
    weight = 2 * is_member * sinusoid_price(snr, 1) * np.sqrt(size / size[leader, None])
    weight[np.arange(row.size), leader] = 0
    ascending = np.argsort(frequency)
    in_phase = weight * (2 * np.cos(phase + 2 * np.pi * frequency * epoch[:, None]) - 1)
    # It has all of them up to there, so those that are missing count against it.
    harmonic = np.maximum(np.rint(frequency[ascending] * period[:, None]), order[:, None])
    missing = np.maximum(harmonic - np.maximum(is_member[:, ascending].cumsum(axis=1), 1), 0)
    promise = in_phase[:, ascending].cumsum(axis=1) - MISSING_PRICE * missing
    last = np.maximum(frequency[ascending][promise.argmax(axis=1)], frequency[leader])
    duration = np.minimum(1.5 / (last + 1 / period), WIDEST_SEED * period)
    data = fit.clipped.signed(sign)
    left = data.periodic(period, middle + epoch, duration * np.array([[0.4], [0.8]])).snr.max(
        axis=0
    )
    promise = promise.max(axis=1) + np.maximum(left, 0) ** 2 / 2

    seeds, is_free = list[Seed](), promise > LEAST_PROMISE
    while is_free.any() and len(seeds) < N_HARMONIC_SEEDS:
        best = np.where(is_free, promise, -np.inf).argmax()
        is_free &= ~is_member[best, leader]
        # The highest harmonics fix the period best.
        own, precision = frequency[is_member[best]], snr[is_member[best]] ** 2
        harmonic = np.rint(own * period[best])
        fitted = (precision * harmonic**2).sum() / (precision * harmonic * own).sum()
        place = float(fitted), float(middle + epoch[best]), float(duration[best])
        seeds.append(Seed(Transit(*place, 1, np.inf, 0), sign, is_absorbed=True))
    return seeds
