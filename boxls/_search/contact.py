"""Contact binaries, whose eclipses leave no flat stretch and so are fitted as a harmonic series."""

import numpy as np

from .._model.fit import Fit
from .._model.signals import Detection, Signal
from .._noise.shapes import Transit
from .._noise.sinusoids import are_harmonics
from .._noise.terms import NoiseModel
from .._significance.tail import Tail
from .characterise import Measurement, characterise
from .plan import Plan

# Tides alone seldom vary the light by this share, or make minima so narrow as this skewness shows.
LEAST_RANGE, ECLIPSE_SKEWNESS = 0.1, 0.5
# In days. Main-sequence stars that touch cannot orbit faster, while pulsations can be.
SHORTEST_ORBIT = 0.2
# Unlike spots, the wave repeats to within this share of its scatter. Unlike a pulsation, it is
# symmetric to within as much, and its minima are the narrower: its skewness is at least this.
STEADY_SHARE, LEAST_SKEWNESS = 0.15, 0.05
# One spotted star repeats with every minimum. Two stars are never so alike as this.
UNEQUAL_SHARE = 0.01
LONGEST_DUTY_CYCLE = 0.33


def contact_binary(plan: Plan, fit: Fit, tail: Tail) -> list[Measurement]:
    """The strongest harmonic series, if it has that shape and no signal has its period."""
    bins = fit.binned.bins
    if not fit.sinusoids or 1 not in plan.signs:
        return []
    # The strongest sinusoid has a cycle for each eclipse, or for each orbit if one is far deeper.
    cycle = 1 / fit.sinusoids.frequency[np.abs(fit.sinusoids.amplitude).argmax()]
    if not (eclipses := _eclipses(plan, fit, 2 * cycle) or _eclipses(plan, fit, cycle)):
        return []
    # A transit's shape fits such an eclipse roughly, so the misfit is taken for the noise.
    variance = (STEADY_SHARE * fit.without_signals[fit.quiet.used].std()) ** 2
    noise = NoiseModel.white(bins.value, variance / np.median(bins.variance))
    none = np.zeros(bins.size, bool)
    plain = Fit(fit.binned, noise, fit.left_out, none, none, np.ones(bins.size))
    gain = (fit.quiet.whiten(fit.without_signals - fit.residual) ** 2).sum()
    detection = Detection(float(tail.probability(gain**0.5)))
    return [characterise(plan, plain, Signal.of(eclipses, 1, detection))]


def _eclipses(plan: Plan, fit: Fit, period: float) -> list[Transit]:
    """Both, if the harmonics of this period are those of a binary."""
    grid, bins = plan.grid, fit.binned.bins
    cycles = np.array(fit.periods) * 2 / period
    is_known = np.abs(cycles - np.clip(np.rint(cycles), 1, 2)) < period / grid.baseline
    if is_known.any() or not max(grid.periods[0], SHORTEST_ORBIT) <= period <= 1 / grid.band[0]:
        return []
    is_harmonic = are_harmonics(fit.sinusoids.frequency, period, grid.baseline)
    waves = fit.sinusoids.only(is_harmonic, bins.time)
    phase = np.linspace(-0.25, 0.25, 101)
    time = grid.baseline / 2 + period * np.linspace(0, 1, 400)
    epoch = float(time[waves.at(time).argmax()])
    # The deepest point may lie anywhere on a flat floor, so the lower half of the dip is centred.
    first = waves.at(epoch + period * phase)
    is_low = first > first.max() - np.ptp(first) / 2
    epoch += period * float(phase[is_low].mean())
    first, second = (waves.at(epoch + period * (phase + k)) for k in (0, 0.5))
    # Spots make one maximum higher than the other, which tilts both eclipses (O'Connell's effect).
    tilt = (first[-1] - first[0]) / 2 * np.sin(2 * np.pi * phase)
    first, second = first - first.mean() - tilt, second - second.mean() + tilt
    scatter, duration = first.std(), min(2 * np.ptp(phase[is_low]), LONGEST_DUTY_CYCLE) * period
    unsteady = (fit.without_signals - fit.departure - waves.in_bins)[fit.quiet.used].std()
    skewness = (first**3).mean() / scatter**3
    # Without one, the minima differ only by the errors of the frequencies.
    has_odd_harmonic = not are_harmonics(waves.frequency, period / 2, grid.baseline).all()
    is_binary = (
        has_odd_harmonic
        and (first - second).std() > UNEQUAL_SHARE * scatter
        and second[50] - max(second[0], second[-1]) > STEADY_SHARE * scatter
        and (np.ptp(first) * plan.levelled.to_relative > LEAST_RANGE or skewness > ECLIPSE_SKEWNESS)
        and unsteady < STEADY_SHARE * scatter
        and (first - first[::-1]).std() / 2 < STEADY_SHARE * scatter
        and skewness > LEAST_SKEWNESS
    )
    return [
        Transit(period, epoch + k * period / 2, duration, float(np.ptp(wave)), np.inf, 0)
        for k, wave in enumerate((first, second) if is_binary else ())
    ]
