"""What the panels draw, as plain numbers and text. Nothing here needs matplotlib."""

from dataclasses import dataclass

import numpy as np

from .._inputs.series import Floats, Mask
from .._noise.points import window_means

FOLD_DURATIONS = 2.5
BINS_PER_DURATION = 6


@dataclass(frozen=True)
class Axis:
    label: str
    is_inverted: bool = False


@dataclass(frozen=True)
class Curve:
    time: Floats
    signal: Floats
    trend: Floats
    is_after_gap: Mask
    in_transit: list[Mask]  #: for each candidate, and then for each single event
    time_label: str
    axis: Axis


@dataclass(frozen=True)
class Spectrum:
    period: Floats  #: ascending
    height: Floats
    levels: dict[float, float]  #: the height that noise reaches with each probability
    found: list[float]
    period_label: str


@dataclass(frozen=True)
class Fold:
    """The points near one phase, in order of phase, with the trend taken out."""

    hours: Floats  #: from the middle
    signal: Floats
    error: Floats
    cycle: Floats
    duration: float  #: in hours
    model_hours: Floats
    model: Floats
    level: float
    axis: Axis

    def binned(self, chosen: Mask | slice = slice(None)) -> Floats:
        """Rows of hours, signal and error."""
        hours, weight = self.hours[chosen], self.error[chosen] ** -2
        if not hours.size:
            return np.empty((3, 0))
        width = self.duration / BINS_PER_DURATION
        mean, total = window_means(hours, self.signal[chosen], weight, width)
        return np.array([window_means(hours, hours, weight, width)[0], mean, total**-0.5])


@dataclass(frozen=True)
class Block:
    """One signal's part of the page."""

    heading: str
    values: list[tuple[str, str]]
    reasons: list[str]
    fold: Fold
    secondary: Fold | None  #: None for a single event
    secondary_title: str = ""


@dataclass(frozen=True)
class Map:
    period: Floats
    size: Floats
    fraction: Floats
    period_label: str
    size_label: str
