"""Sinusoids that last: pulsation modes, and the harmonics of a steady rotation or an orbit."""

import cmath
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from .._inputs.series import Floats, Mask
from .fourier import FINENESS, periodogram, phase_angle, top_of_peak
from .matched_filter import Covariance
from .points import median

MAX_SINUSOIDS = 120

# A peak's chi-square, over the spectrum around it, exceeds what noise reaches by this much.
MARGIN = 12
# On a star that has shown this many sinusoids, more are expected, and half the margin will do.
RICH_SPECTRUM = 6
# A sinusoid stays while it gains this much chi-square.
LEAST_GAIN = 15
# The spectrum around it is this many independent frequencies wide.
NEIGHBOURS = 40
# With fewer cycles than this, it is a trend.
MIN_CYCLES = 6

# Sinusoids are taken in batches, down to this share of the strongest, between fits of the rest.
BATCH_SHARE, BATCH_SIZE = 0.1, 24

# A frequency is a harmonic of a period if it drifts by fewer cycles than this over the baseline.
HARMONIC_DRIFT = 0.5

Wave = tuple[float, complex]  # A frequency and its amplitude.


@dataclass(frozen=True)
class Sinusoids:
    frequency: Floats = field(default_factory=lambda: np.empty(0))
    #: each is the real part of this times exp(2 pi i f t)
    amplitude: NDArray[np.complex128] = field(default_factory=lambda: np.empty(0, complex))
    in_bins: Floats | float = 0  #: their sum, at the bins that they were fitted to

    def __len__(self) -> int:
        return self.frequency.size

    def at(self, time: Floats) -> Floats:
        total = np.zeros(time.size)
        for frequency, amplitude in zip(self.frequency, self.amplitude, strict=True):
            total += _wave(time, frequency, amplitude)
        return total

    def only(self, kept: Mask, time: Floats) -> Self:
        chosen = type(self)(self.frequency[kept], self.amplitude[kept])
        return replace(chosen, in_bins=chosen.at(time))

    def plus(self, other: Self) -> Self:
        frequency = np.append(self.frequency, other.frequency)
        amplitude = np.append(self.amplitude, other.amplitude)
        return type(self)(frequency, amplitude, self.in_bins + other.in_bins)

    def refitted(
        self, covariance: Covariance, values: Floats, guesses: Floats, is_steady: bool = False
    ) -> Self:
        """With new ones at these frequencies, which stay as they are if `is_steady`.

        Each is fitted in turn, and kept if it is needed.
        """
        time = covariance.points.time
        white, closest = covariance.whiten(values - self.in_bins), HARMONIC_DRIFT / 2 / np.ptp(time)

        def refit(wave: Wave, n_moves: int) -> list[Wave]:
            n_moves *= not is_steady
            frequency, amplitude, gain = covariance.refit_sinusoid(
                white, *wave, n_moves, LEAST_GAIN
            )
            return [(frequency, amplitude)] if gain > LEAST_GAIN else []

        waves = list(zip(self.frequency.tolist(), self.amplitude.tolist(), strict=True))
        for guess in guesses[: MAX_SINUSOIDS - len(waves)].tolist():
            if all(abs(frequency - guess) >= closest for frequency, _ in waves):
                waves += refit((guess, 0), 2)
        kept = [wave for old in waves for wave in refit(old, 1)]
        found = type(self)(
            np.array([wave[0] for wave in kept]), np.array([wave[1] for wave in kept], complex)
        )
        return replace(found, in_bins=found.at(time))


def are_harmonics(
    frequency: Floats | float, period: Floats | float, baseline: Floats | float
) -> Mask:
    cycles = frequency * period
    return np.abs(cycles - np.maximum(np.rint(cycles), 1)) * baseline / period < HARMONIC_DRIFT


def least_peak(n_frequencies: int, n_known: int) -> float:
    """The chi-square from which a sinusoid is taken, on a star that has shown so many."""
    return float(2 * np.log(n_frequencies) + MARGIN / (2 if n_known >= RICH_SPECTRUM else 1))


def find_peaks(covariance: Covariance, white: Floats, n_known: int) -> tuple[Floats, Floats]:
    """The next batch: frequencies, and the gain in chi-square of each, strongest first."""
    points, used = covariance.points, covariance.used
    frequency, power = periodogram(points.time[used], white[used], points.cadence)
    threshold = least_peak(power.size, n_known)
    peaks = 1 + np.flatnonzero(
        (power[1:-1] > np.maximum(power[2:], power[:-2])) & (power[1:-1] > threshold)
    )
    peaks = peaks[peaks >= MIN_CYCLES * FINENESS]
    peaks = peaks[np.argsort(-power[peaks])][: 4 * BATCH_SIZE]
    reach = NEIGHBOURS * FINENESS // 2
    around = np.array([median(power[max(at - reach, 0) : at + reach]) for at in peaks])
    peaks = peaks[power[peaks] > threshold * around / (2 * np.log(2))]
    peaks = peaks[power[peaks] >= BATCH_SHARE * power[peaks].max(initial=0)][:BATCH_SIZE]
    return frequency[1] * top_of_peak(power, peaks), power[peaks]


def _wave(time: Floats, frequency: float, amplitude: complex) -> Floats:
    angle = phase_angle(frequency * time + cmath.phase(amplitude) / (2 * np.pi))
    return np.float64(abs(amplitude)) * np.cos(angle)
