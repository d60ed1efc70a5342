"""Planets, binaries and single transits, as components that are subtracted from the data.

A template is never exact, and at high S/N its flaws would come back as signals of their own. So
each transit's depth, and the folded shape, may depart from it by as much as the data demand.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from .._inputs.series import Floats, Mask
from .._noise.algebra import gram
from .._noise.matched_filter import Matched
from .._noise.points import Points
from .._noise.shapes import Transit
from .priors import DEPARTURES, LOG_CHANCE_OF_DEPARTURE, eclipse_price

# A transit's window reaches past each contact by the lesser of these shares of its duration and
# of its period, for transits that come early or late.
PADDING, LARGEST_PADDING = 0.3, 0.04
# The departure of the folded shape is linear between nodes at these shares of the window.
SHAPE_NODES = np.linspace(-1, 1, 19)
# Below this S/N no departure from the template can be seen.
EXACT_SNR = 20
# A single transit is a periodic one whose period is this many baselines.
FAR_AWAY = 1e4


def single_transit(middle: float, duration: float, points: Points) -> Transit:
    return Transit(FAR_AWAY * (float(points.time[-1]) + 1), middle, duration, 1, 1, 0)


def reach_of(transit: Transit) -> float:
    return transit.duration / 2 + min(PADDING * transit.duration, LARGEST_PADDING * transit.period)


def window_of(transits: Sequence[Transit], points: Points) -> Mask:
    window = np.zeros(points.size, bool)
    for transit in transits:
        window |= np.abs(transit.offset(points.time)) < reach_of(transit) + points.exposure / 2
    return window


@dataclass(frozen=True)
class Eclipse:
    """A dip that repeats: the template, and what departs from it."""

    transit: Transit
    price: float
    #: a row of the transits' numbers, and a row of what each adds to the depth
    extra_depths: Floats | None = None
    #: a row of times from mid-transit, and a row of what is added there
    extra_shape: Floats | None = None

    @classmethod
    def fitted(cls, data: Matched, transit: Transit, n_places: float) -> Self:
        """`transit` is the best template for these data."""
        eclipse = cls(transit, eclipse_price(transit.snr, n_places))
        if transit.snr < EXACT_SNR:
            return eclipse
        covariance, points = data.covariance, data.covariance.points
        cycle, each = data.minus(eclipse.at(points)).each_transit(transit)
        if cycle.size > 1:
            extra, price = _shrunk(each.a, each.b, transit.depth)
            eclipse = cls(transit, eclipse.price + price, np.array([cycle, extra]))

        nodes = (reach_of(transit) + points.longest_exposure / 2) * SHAPE_NODES
        near = np.flatnonzero(np.abs(offset := transit.offset(points.time)) < nodes[-1])
        tents = np.zeros((nodes.size - 2, points.size))
        tents[:, near] = 1 - np.abs(offset[near] - nodes[1:-1, None]) / (nodes[1] - nodes[0])
        tents = covariance.whiten(np.maximum(tents, 0, out=tents))
        left = data.white - covariance.whiten(eclipse.at(points))
        b, axes = np.linalg.eigh(gram(tents))
        extra, price = _shrunk(np.einsum("in,n", tents, left) @ axes, b.clip(0), transit.depth)
        shape = np.array([nodes, np.pad(axes @ extra, 1)])
        return replace(eclipse, price=eclipse.price + price, extra_shape=shape)

    def at(self, points: Points) -> Floats:
        transit, time = self.transit, points.time
        model = transit.shape(time, points.exposure)
        inside = np.flatnonzero(model)
        extra: Floats | float = 0
        if self.extra_depths is not None:
            extra = np.interp(transit.cycle(time[inside]), *self.extra_depths)
        model[inside] *= transit.depth + extra
        if self.extra_shape is not None:
            model += np.interp(transit.offset(time), *self.extra_shape)
        return model


def _shrunk(a: Floats, b: Floats, depth: float) -> tuple[Floats, float]:
    """The posterior means of independent departures from their sums a and b, and their price."""
    variance = (DEPARTURES[:, None] * depth) ** 2
    means = a * variance / (1 + variance * b)
    evidence = (a * means - np.log1p(variance * b)).sum(axis=1) / 2 + LOG_CHANCE_OF_DEPARTURE
    best = means[evidence.argmax()]
    # What is as steady as a sinusoid must lose no evidence by departures, as a sinusoid does not.
    return best, float(best @ (a - best * b / 2) - evidence.max(initial=0))


@dataclass(frozen=True)
class Detection:
    """How a signal was judged when it was found."""

    probability: float = 1
    sde: float = np.nan
    rivals: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Signal:
    """Depths are positive, and `sign` is -1 for a brightening."""

    eclipses: tuple[Eclipse, ...]  #: the primary, and then any that keep step with it
    sign: int
    in_bins: Floats
    variance: Floats | float  #: added to each bin's white noise, for what is still unexplained
    detection: Detection

    @classmethod
    def fitted(
        cls, data: Matched, transits: Sequence[Transit], sign: int, detection: Detection
    ) -> Self:
        """`data` have the signal's sign."""
        points, eclipses, model = data.covariance.points, [], np.zeros(data.values.size)
        primary, baseline = transits[0], float(points.time[-1])
        for index, transit in enumerate(transits):
            others = sum(each.depth * each.shape(points.time) for each in transits[index + 1 :])
            n_places = min(primary.period, baseline) / primary.duration
            if index == 0 and primary.period < baseline:
                n_places *= baseline / primary.duration
            eclipses.append(Eclipse.fitted(data.minus(model + others), transit, n_places))
            model += eclipses[-1].at(points)
        variance = _variance(data.minus(model), transits) if primary.snr >= EXACT_SNR else 0
        return cls(tuple(eclipses), sign, sign * model, variance, detection)

    @classmethod
    def of(cls, transits: Sequence[Transit], sign: int, detection: Detection) -> Self:
        """One that is to be measured, though it is no component."""
        return cls(tuple(Eclipse(each, 0) for each in transits), sign, np.empty(0), 0, detection)

    def bare(self, bins: Points) -> Self:
        """As a component whose transits are evenly spaced, and do not depart from the template."""
        even = [replace(each, o_minus_c=None) for each in self.transits]
        signal = self.of(even, self.sign, self.detection)
        return replace(signal, in_bins=signal.at(bins))

    @property
    def transits(self) -> list[Transit]:
        return [eclipse.transit for eclipse in self.eclipses]

    @property
    def primary(self) -> Transit:
        return self.eclipses[0].transit

    @property
    def is_single(self) -> bool:
        return self.primary.period >= FAR_AWAY

    @property
    def price(self) -> float:
        return sum(eclipse.price for eclipse in self.eclipses)

    def at(self, points: Points) -> Floats:
        return self.sign * np.sum([eclipse.at(points) for eclipse in self.eclipses], axis=0)


def _variance(residual: Matched, transits: Sequence[Transit]) -> Floats:
    """From how far each bin in transit is from what all the other bins predict of it."""
    covariance, variance = residual.covariance, np.zeros(residual.white.size)
    for transit in transits:
        window = window_of([transit], covariance.points)
        if count := np.count_nonzero(seen := window & covariance.used):
            weight = np.maximum(covariance.diagonal[seen], 1e-30)
            excess = np.mean(residual.solved[seen] ** 2 / weight) - 1 - 2 * np.sqrt(2 / count)
            variance[window] += max(excess, 0) / weight.mean()
    return variance
