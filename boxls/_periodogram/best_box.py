"""The best box at one frequency, on the unbinned data."""

from dataclasses import dataclass

import numpy as np

from .._inputs.series import Floats, Mask, Series
from .box_range import Boxes
from .compiled import best_gaps


@dataclass(frozen=True)
class Box:
    """A periodic box in plain numbers: days from the first observation, and dimness."""

    period: float
    epoch: float
    duration: float
    depth: float
    depth_error: float
    level: float  #: the dimness outside the box

    @property
    def snr(self) -> float:
        return abs(self.depth) / self.depth_error

    def cycle(self, time: Floats) -> Floats:
        """The number of the nearest transit."""
        return np.rint((time - self.epoch) / self.period)

    def offset(self, time: Floats) -> Floats:
        """The time since the middle of the nearest transit."""
        return time - self.epoch - self.cycle(time) * self.period

    def contains(self, time: Floats, padding: Floats | float = 0) -> Mask:
        return np.abs(self.offset(time)) < self.duration / 2 + padding

    def shape(self, time: Floats) -> Floats:
        """The model's dip as a share of the depth."""
        return np.where(np.isnan(time), np.nan, self.contains(time))


def fit_box(series: Series, boxes: Boxes, frequency: float) -> Box:
    """The box that gives the "exact" power. Where none qualifies, it has no length or depth."""
    period = 1 / frequency
    gaps = best_gaps(series, boxes, frequency)
    if gaps is None:
        return Box(period, float(series.time[0]), 0, 0, np.inf, series.mean)

    # Any edges within the two gaps fit equally well. They go halfway, if that length is allowed.
    before, first, last, after = gaps
    span, room = last - first, after - before
    duty_cycle = float(np.clip((span + room) / 2, *boxes.duty_cycles(frequency)))
    start = first - (first - before) * (duty_cycle - span) / (room - span)
    return measure_box(series, period, (start + duty_cycle / 2) * period, duty_cycle * period)


def measure_box(series: Series, period: float, epoch: float, duration: float) -> Box:
    """The levels of a given box (Eq. 2), which has no depth unless it has points in and out."""
    outline = Box(period, epoch, duration, 0, np.inf, series.mean)
    inside = outline.contains(series.time)
    if inside.all() or not inside.any():
        return outline
    r, outside = series.weight[inside].sum(), series.weight[~inside].sum()
    s = (series.weight[inside] * series.dip[inside]).sum()
    return Box(
        period,
        first_observed_epoch(outline, series.time, inside),
        duration,
        float(s / (r * outside)),
        float(series.mean_error / np.sqrt(r * outside)),
        float(series.mean - s / outside),
    )


def first_observed_epoch(box: Box, time: Floats, inside: Mask) -> float:
    """The middle of the first transit with data; if that is before the data, of the next."""
    epochs = box.epoch + box.cycle(time[inside]) * box.period
    choices = np.concatenate([epochs, epochs + box.period, epochs - box.period])
    # argmax gives the first choice if none is within the baseline.
    return float(choices[((choices >= time[0]) & (choices <= time[-1])).argmax()])
