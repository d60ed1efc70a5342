"""The terms of the noise model. Each is a pair of states, and says how they move over a step.

Parameters are logarithms, with a row for each model; a move is A by rows, then Q's upper half.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._inputs.series import Floats
from .points import Points, Steps

# The level is free, as this many standard deviations of the data leave it.
FREE_LEVEL = 10

# Of the amplitudes, in units of the white noise of one point.
AMPLITUDES = (1e-3, 1e6)
WHITE_VARIANCES = (1e-7, 1e10)
# In days. A shorter ramp is an outlier, and a longer one is the star.
RAMP_TIMES = (0.02, 1.5)
# From a process with no period to one that rings for many. What rings for longer is a line.
QUALITIES = (0.05, 30)


@dataclass(frozen=True)
class Level:
    """A constant, plus perhaps an offset that is new after each break: nights, or sectors."""

    variance: float
    n_parameters: int = 0

    def limits(self, points: Points) -> list[tuple[float, float]]:
        return [AMPLITUDES] * self.n_parameters

    def fill(self, moves: Floats, parameters: Floats, steps: Steps) -> None:
        offset = np.exp(2 * parameters) if self.n_parameters else 0
        moves[..., 0] = 1
        moves[..., 1], moves[..., 3] = -1.0 * steps.is_break, ~steps.is_break
        moves[..., 4:] = (offset * steps.is_break)[..., None]
        moves[:, -1, 4] += self.variance


@dataclass(frozen=True)
class Ramps:
    """An exponential decay from a new height after each break: its amplitude and time."""

    n_parameters = 2

    def limits(self, points: Points) -> list[tuple[float, float]]:
        return [AMPLITUDES, RAMP_TIMES]

    def fill(self, moves: Floats, parameters: Floats, steps: Steps) -> None:
        amplitude, decay_time = np.exp(parameters.T[..., None])
        moves[..., 0] = np.exp(-steps.length / decay_time) * ~steps.is_break
        moves[..., 4] = amplitude**2 * steps.is_break


@dataclass(frozen=True)
class Oscillator:
    """A damped oscillator that noise drives: its amplitude, angular frequency and quality.

    It serves for spots, granulation and pulsation (Foreman-Mackey et al. 2017, AJ 154, 220).
    """

    n_parameters = 3

    def limits(self, points: Points) -> list[tuple[float, float]]:
        # Faster than the sampling, it is white noise under another name.
        slowest, fastest = 0.5 / np.ptp(points.time), np.pi / min(points.cadence, 0.25)
        return [AMPLITUDES, (slowest, max(fastest, slowest)), QUALITIES]

    def fill(self, moves: Floats, parameters: Floats, steps: Steps) -> None:
        amplitude, frequency, quality = np.exp(parameters.T[..., None])
        damping, angle = 0.5 / quality, frequency * steps.length
        # Complex roots cover both sides of critical damping, which the small part steps over.
        root = np.sqrt(damping**2 - 1 + 1e-12j)
        slow, fast = np.exp((root - damping) * angle), np.exp((-root - damping) * angle)
        even, odd = (slow + fast).real / 2, ((slow - fast) / (2 * root)).real
        first, last = even + damping * odd, even - damping * odd
        moves[..., 0], moves[..., 1], moves[..., 2], moves[..., 3] = first, odd, -odd, last
        moves[..., 4] = amplitude**2 * (1 - first**2 - odd**2)
        moves[..., 5] = amplitude**2 * odd * (first - last)
        moves[..., 6] = amplitude**2 * (1 - last**2 - odd**2)

    @staticmethod
    def density(parameters: Floats, angular: Floats) -> Floats:
        """The two-sided power per unit of ordinary frequency."""
        amplitude, frequency, quality = np.exp(parameters.T[..., None])
        ratio = (angular / frequency) ** 2
        return 2 * amplitude**2 / (frequency * quality) / ((ratio - 1) ** 2 + ratio / quality**2)


Term = Level | Ramps | Oscillator


@dataclass(frozen=True)
class Model:
    """The first term is the level, and the first parameter scales the white variance."""

    terms: tuple[Term, ...]
    parameters: Floats

    @classmethod
    def white(cls, values: Floats) -> Self:
        return cls((Level(FREE_LEVEL**2 * max(float(values.var()), 1)),), np.zeros(1))

    @property
    def white_scale(self) -> float:
        return float(np.exp(self.parameters[0]))

    @property
    def oscillators(self) -> Floats:
        """The parameters of each."""
        found = [self.parameters[at] for term, at in self.slices() if isinstance(term, Oscillator)]
        return np.reshape(found, (-1, 3))

    def slices(self) -> list[tuple[Term, slice]]:
        found, start = [], 1
        for term in self.terms:
            found.append((term, slice(start, start := start + term.n_parameters)))
        return found

    def limits(self, points: Points) -> Floats:
        pairs = [pair for term in self.terms for pair in term.limits(points)]
        return np.log([WHITE_VARIANCES, *pairs]).T

    def moves(self, steps: Steps, parameters: Floats) -> Floats:
        moves = np.zeros((len(parameters), steps.length.size, len(self.terms), 7))
        for index, (term, at) in enumerate(self.slices()):
            term.fill(moves[:, :, index], parameters[:, at], steps)
        return moves

    def plus(self, term: Term, parameters: Floats) -> Self:
        if isinstance(term, Level):
            return type(self)((term, *self.terms[1:]), np.insert(self.parameters, 1, parameters))
        return type(self)((*self.terms, term), np.append(self.parameters, parameters))

    def scaled(self, factor: float) -> Self:
        """With every variance multiplied by this."""
        parameters = self.parameters.copy()
        parameters[0] += np.log(factor)
        for _, at in self.slices():
            parameters[at][:1] += np.log(factor) / 2
        return type(self)(self.terms, parameters)
