"""The noise on the time scale of a transit."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._inputs.series import MIN_SIZE, Floats, Mask, Series, robust_scatter
from .._periodogram.best_box import Box

# Fewer windows than this cannot tell red noise from chance.
MIN_WINDOWS = 8

INGRESS_SHARE = 0.1
OUTLIER_SIGMA = 5

# Noise-free models still get finite ratios.
LEAST_SCALE = 1e-6


@dataclass(frozen=True)
class Noise:
    """Pont, Zucker & Queloz (2006): the mean of one transit has variance white^2 / n + red^2."""

    white: float  #: the error of the whole series' mean, from the scatter of single points
    red: float
    edge: float  #: like `white`, but from means over the length of an ingress
    excess: float  #: the scatter of transit-long means, over what neighbouring points imply

    @classmethod
    def outside(cls, series: Series, box: Box) -> Self:
        keep = ~box.contains(series.time, box.duration / 4)
        if keep.sum() < MIN_SIZE or box.duration == 0 or series.rms == 0:
            white = series.mean_error * series.error_scale
            return cls(white, 0, white, 1)
        time, weight = series.time[keep], series.weight[keep]
        dip = series.dip[keep] - np.average(series.dip[keep], weights=weight)
        white = max(robust_scatter(dip * np.sqrt(weight)), LEAST_SCALE * series.rms)

        def binned(length: float) -> tuple[float, float]:
            """The scatter of means over this length, scaled like `white`, and their mean weight."""
            # Two sets of windows, half a step apart, make the estimate steadier.
            windows = [window_means(time + shift, dip, weight, length) for shift in (0, length / 2)]
            mean, total = np.concatenate(windows, axis=1)
            is_enough = total.size >= 2 * MIN_WINDOWS
            return robust_scatter(mean * np.sqrt(total)) if is_enough else white, total.mean()

        scatter, window_weight = binned(box.duration)
        neighbours = robust_scatter(np.diff(dip) / np.sqrt(1 / weight[1:] + 1 / weight[:-1]))
        return cls(
            white,
            red=float(np.sqrt(max(scatter**2 - white**2, 0) / window_weight)),
            edge=max(binned(INGRESS_SHARE * box.duration)[0], white),
            excess=scatter / max(neighbours, LEAST_SCALE * series.rms),
        )

    def error(self, weight: Floats) -> float:
        """The error of the weighted mean of some transits, given the weight of each."""
        total = weight.sum()
        return float(np.sqrt(self.white**2 / total + self.red**2 * (weight**2).sum() / total**2))

    def pink(self, weight: Floats) -> float:
        """`white`, raised to allow for the red noise in those transits."""
        return self.error(weight) * float(np.sqrt(weight.sum()))


def lone_outliers(height: Floats) -> Mask:
    """The high points between two normal ones, given heights in sigma."""
    padded = np.pad(height, 1)
    return (height > OUTLIER_SIGMA) & (np.maximum(padded[2:], padded[:-2]) < height / 2)


def window_means(time: Floats, values: Floats, weight: Floats, length: float) -> Floats:
    """The weighted mean and the weight of each window that has data; `time` is ascending."""
    first = np.flatnonzero(np.diff(np.floor(time / length), prepend=-np.inf))
    total = np.add.reduceat(weight, first)
    return np.stack([np.add.reduceat(weight * values, first) / total, total])


@dataclass(frozen=True)
class Events:
    """The observed transits of a signal, each measured with the signal's shape."""

    cycle: Floats
    depth: Floats
    weight: Floats
    n_points: np.ndarray

    @classmethod
    def of(cls, series: Series, box: Box) -> Self:
        shape = box.shape(series.time)
        inside = shape > 0
        shape, weight = shape[inside], series.weight[inside]
        cycle, event = np.unique(box.cycle(series.time[inside]), return_inverse=True)
        signal = np.bincount(event, weight * shape * (series.dip[inside] + series.mean - box.level))
        total = np.bincount(event, weight * shape**2).astype(float)
        return cls(cycle, signal / total, total, np.bincount(event))
