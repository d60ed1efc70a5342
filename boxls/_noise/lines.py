"""Sinusoids that last: pulsation modes, and the harmonics of a steady rotation."""

import cmath
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._inputs.series import Floats
from .algebra import gram, solve_normal
from .fourier import FINENESS, periodogram, phase_angle
from .matched_filter import Covariance
from .points import median

MAX_LINES = 120

# A line's chi-square, over the spectrum around it, exceeds what noise reaches by this much.
MARGIN = 12
# On a star that has shown this many, more are expected, and this margin will do.
RICH_LINES, RICH_MARGIN = 6, 6
# A line stays while it gains this much.
LEAST_GAIN = 15
# The spectrum around it is this many independent frequencies wide.
NEIGHBOURS = 40
# With fewer cycles than this, it is a trend.
MIN_CYCLES = 6

# Lines are taken in batches, down to this share of the strongest, between fits of the rest.
BATCH_SHARE, BATCH_SIZE = 0.1, 24
# A step changes the phase over the baseline by at most this many radians.
NEWTON_STEPS, LONGEST_TURN = 3, 2


@dataclass(frozen=True)
class Lines:
    frequency: tuple[float, ...] = ()
    amplitude: tuple[complex, ...] = ()  #: a line is the real part of this times exp(2 pi i f t)

    in_cells: Floats | float = 0  #: their sum, at the cells that they were fitted to

    def __len__(self) -> int:
        return len(self.frequency)

    def at(self, time: Floats) -> Floats:
        total = np.zeros(time.size)
        for frequency, amplitude in zip(self.frequency, self.amplitude, strict=True):
            total += _wave(time, frequency, amplitude)
        return total

    def refitted(self, covariance: Covariance, values: Floats, guesses: Floats) -> Self:
        """With new ones at these frequencies. Each is fitted in turn, and kept if it is needed."""
        time = covariance.points.time
        lever = (time - time.mean()) / np.ptp(time)
        white = covariance.whiten(values - self.in_cells)
        lines = list(zip(self.frequency, self.amplitude, strict=True))
        for guess in guesses[: MAX_LINES - len(lines)]:
            line, rest = _fit(covariance, white, lever, guess, NEWTON_STEPS)
            if _gain(white, rest) > LEAST_GAIN:
                lines.append(line)
                white = rest
        kept = []
        for old in lines:
            without = white + covariance.whiten(_wave(time, *old))
            line, white = _fit(covariance, without, lever, old[0], 2)
            if _gain(without, white) > LEAST_GAIN:
                kept.append(line)
            else:
                white = without
        found = type(self)(tuple(line[0] for line in kept), tuple(line[1] for line in kept))
        return replace(found, in_cells=found.at(time))


def find_lines(covariance: Covariance, white: Floats, known: Lines) -> tuple[Floats, Floats]:
    """The next batch: frequencies, and the gain in chi-square of each, strongest first."""
    points, used = covariance.points, covariance.used
    frequency, power = periodogram(points.time[used], white[used], points.cadence)
    threshold = 2 * np.log(power.size) + (RICH_MARGIN if len(known) >= RICH_LINES else MARGIN)
    peaks = 1 + np.flatnonzero(
        (power[1:-1] > np.maximum(power[2:], power[:-2])) & (power[1:-1] > threshold)
    )
    peaks = peaks[peaks >= MIN_CYCLES * FINENESS]
    peaks = peaks[np.argsort(-power[peaks])][: 4 * BATCH_SIZE]
    reach = NEIGHBOURS * FINENESS // 2
    around = np.array([median(power[max(at - reach, 0) : at + reach]) for at in peaks])
    peaks = peaks[power[peaks] > threshold * around / (2 * np.log(2))]
    peaks = peaks[power[peaks] >= BATCH_SHARE * power[peaks].max(initial=0)][:BATCH_SIZE]
    return frequency[peaks], power[peaks]


def _wave(time: Floats, frequency: float, amplitude: complex) -> Floats:
    angle = phase_angle(frequency * time + cmath.phase(amplitude) / (2 * np.pi))
    return np.float64(abs(amplitude)) * np.cos(angle)


def _gain(before: Floats, after: Floats) -> float:
    return float(np.einsum("n,n", before - after, before + after))


def _fit(
    covariance: Covariance, white: Floats, lever: Floats, frequency: float, n_steps: int
) -> tuple[tuple[float, complex], Floats]:
    """The best line near a frequency, and the whitened data without it."""
    time = covariance.points.time
    waves = np.empty((4, time.size))
    for step in range(n_steps, 0, -1):
        angle, count = phase_angle(-frequency * time), 4 if step > 1 else 2
        waves[0], waves[1] = np.cos(angle), np.sin(angle)
        np.multiply(waves[: count - 2], lever, out=waves[2:count])
        columns = covariance.whiten(waves[:count])
        normal, overlap = gram(columns), np.einsum("in,n", columns, white)
        fitted = solve_normal(normal, overlap, 1e-9 * normal.trace() + 1e-30)
        amplitude = complex(*fitted[:2])
        if step > 1 and amplitude:
            # A phase that drifts over the baseline is an error in the frequency.
            turn = min(max((complex(*fitted[2:]) / amplitude).imag, -LONGEST_TURN), LONGEST_TURN)
            frequency += turn / (2 * np.pi * float(time[-1] - time[0]))
    return (frequency, amplitude), white - np.einsum("i,in", fitted, columns)
