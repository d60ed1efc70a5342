"""The terms of the noise model. Each is a pair of states, which the kernel moves over a step.

Parameters are logarithms.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._inputs.series import Floats
from .kernel import _kalman
from .points import Points, Steps

# The level is free, when it may be this many times what nine in ten of the data reach.
FREE_LEVEL = 10

# Of the amplitudes, in units of the white noise of one point.
AMPLITUDES = (1e-3, 1e6)
WHITE_VARIANCES = (1e-7, 1e10)
# In days. A shorter ramp is an outlier, and a longer one is the star.
RAMP_TIMES = (0.02, 1.5)
# From a process with no period to one that rings for many. What rings for longer is a sinusoid.
QUALITIES = (0.05, 30)


@dataclass(frozen=True)
class Level:
    """A constant, and perhaps the amplitudes of two ways in which it changes."""

    variance: float
    has_offsets: bool = False  #: one that is new after each break: nights, or sectors
    has_jumps: bool = False  #: that add up, one at each skip: K2's thruster firings

    @property
    def kind(self) -> int:
        return self.has_offsets + 2 * self.has_jumps

    @property
    def n_parameters(self) -> int:
        return self.has_offsets + self.has_jumps

    def limits(self, points: Points) -> list[tuple[float, float]]:
        return [AMPLITUDES] * self.n_parameters


@dataclass(frozen=True)
class Ramps:
    """An exponential decay from a new height after each break: its amplitude and time."""

    kind, n_parameters = 4, 2

    def limits(self, points: Points) -> list[tuple[float, float]]:
        return [AMPLITUDES, RAMP_TIMES]


@dataclass(frozen=True)
class Oscillator:
    """A damped oscillator that noise drives: its amplitude, angular frequency and quality.

    It serves for spots, granulation and pulsation (Foreman-Mackey et al. 2017, AJ 154, 220).
    """

    kind, n_parameters = 5, 3

    def limits(self, points: Points) -> list[tuple[float, float]]:
        # Faster than the sampling, it is white noise under another name.
        slowest, fastest = (
            0.5 / (points.time[-1] - points.time[0]),
            np.pi / min(points.cadence, 0.25),
        )
        return [AMPLITUDES, (slowest, max(fastest, slowest)), QUALITIES]

    @staticmethod
    def density(parameters: Floats, angular: Floats) -> Floats:
        """The two-sided power per unit of ordinary frequency."""
        amplitude, frequency, quality = np.exp(parameters.T[..., None])
        ratio = (angular / frequency) ** 2
        return 2 * amplitude**2 / (frequency * quality) / ((ratio - 1) ** 2 + ratio / quality**2)


Term = Level | Ramps | Oscillator


@dataclass(frozen=True)
class NoiseModel:
    """The first term is the level, and the first parameter scales the white variance."""

    terms: tuple[Term, ...]
    parameters: Floats

    @classmethod
    def white(cls, values: Floats, scale: float = 1) -> Self:
        """With this factor on the white variance."""
        at = int(0.9 * values.size)
        reach = max(float(np.partition(np.abs(values), at)[at]), 1)
        return cls((Level((FREE_LEVEL * reach) ** 2),), np.array([math.log(scale)]))

    @property
    def level(self) -> Level:
        level = self.terms[0]
        assert isinstance(level, Level)
        return level

    @property
    def n_pairs(self) -> int:
        """Of states. Ramps take the state that the level has for offsets, if that is free."""
        return len(self.terms) - (Ramps() in self.terms and not self.level.has_offsets)

    @property
    def white_scale(self) -> float:
        return math.exp(self.parameters[0])

    @property
    def oscillators(self) -> Floats:
        """The parameters of each."""
        found = [self.parameters[at] for term, at in self.slices() if isinstance(term, Oscillator)]
        return np.array(found).reshape(-1, 3)

    def slices(self) -> list[tuple[Term, slice]]:
        found, start = [], 1
        for term in self.terms:
            found.append((term, slice(start, start := start + term.n_parameters)))
        return found

    def limits(self, points: Points) -> Floats:
        pairs = [pair for term in self.terms for pair in term.limits(points)]
        return np.log([WHITE_VARIANCES, *pairs]).T

    def over(self, steps: Steps) -> tuple[bytes, float, Floats, NDArray[np.uint8]]:
        """The terms and the steps, as the kernel takes them."""
        kinds = bytes([term.kind for term in self.terms])
        return kinds, self.level.variance, steps.length, steps.lapse

    def moves(self, steps: Steps) -> Floats:
        moves = np.empty((steps.length.size, self.n_pairs, 8))
        _kalman.moves(*self.over(steps), self.parameters, moves)
        return moves

    def plus(self, term: Term, parameters: ArrayLike) -> Self:
        if isinstance(term, Level):
            at = 1 + self.level.has_offsets  # Offsets come first.
            parts = self.parameters[:at], parameters, self.parameters[at:]
            return type(self)((term, *self.terms[1:]), np.concatenate(parts))
        return type(self)((*self.terms, term), np.concatenate([self.parameters, parameters]))

    def minus(self, index: int) -> Self:
        terms = self.terms[:index] + self.terms[index + 1 :]
        return type(self)(terms, np.delete(self.parameters, self.slices()[index][1]))
