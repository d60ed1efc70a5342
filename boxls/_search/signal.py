"""One pass of a search: the strongest signal in a spectrum, and its significance."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._inputs.series import Floats, Mask, Series
from .._periodogram.best_box import Box, measure_box
from .._periodogram.box_range import Boxes
from .._periodogram.methods import Method, signal_residue
from .._periodogram.normalization import Summary
from .._significance.calibrated import N_COPIES, Null
from .._significance.floor import NoiseFloor
from .._significance.tail import Tail
from .noise import Events, Noise
from .peaks import settle_period
from .vetting import Measurement, measure
from .whitening import whitened

# Two copies settle a signal whose probability is outside this range.
FIRST_COPIES = 2
UNDECIDED = (1e-9, 0.5)

# Masks reach this many durations past each contact, for transits that come early or late.
MASK_PADDING = 0.3

# Above this pink S/N, a signal stands clear of the noise, red or not.
STRONG_SNR = 10

# For a weaker peak, whitening is tried if `Noise.excess` is above this.
MIN_EXCESS = 1.15


@dataclass(eq=False)
class Signal:
    measurement: Measurement
    box: Box
    peak_snr: float  #: in the spectrum, by the errors given
    sde: float
    probability: float = 1.0

    def mask(self, time: Floats) -> Mask:
        transit = self.measurement.transit
        return transit.contains(time, MASK_PADDING * transit.duration) | self.box.contains(time)


@dataclass(frozen=True)
class _Peak:
    """A series, its spectrum, and the box that stands highest above that spectrum's floor."""

    series: Series
    residue: Floats
    box: Box
    top: int

    @classmethod
    def of(cls, series: Series, boxes: Boxes, grid: Floats, residue: Floats) -> Self:
        top = int((residue / NoiseFloor.of(grid, residue, boxes).steadied().at(grid)).argmax())
        return cls(series, residue, settle_period(series, boxes, grid, float(grid[top])), top)

    def height(self, grid: Floats) -> float:
        """SR on the grid, where the scrambled copies are searched too."""
        box = self.box
        width = box.duration / (box.period * self.series.baseline)
        start, end = np.searchsorted(grid, [1 / box.period - width, 1 / box.period + width])
        return float(self.residue[start:end].max() if end > start else self.residue[self.top])


@dataclass(frozen=True)
class Trial:
    """A signal, with the null distribution of the series in which it was found."""

    signal: Signal
    null: Null
    tail: Tail
    whitened_residue: Floats | None  #: the spectrum in which it was found, if not the plain one

    def judge(self, earlier: Signal) -> float:
        """The false-alarm probability of an earlier signal, in this trial's noise."""
        series = self.null.series
        # Against whitened noise, only a S/N that allows for the red noise is fair.
        is_plain = self.whitened_residue is None
        snr = earlier.peak_snr if is_plain else earlier.measurement.pink_snr * series.error_scale
        height = self.null.height(snr * series.mean_error, 1 / earlier.box.period)
        return float(self.tail.probability(height))


def strongest_signal(
    boxes: Boxes,
    grid: Floats,
    threshold: float,
    rng: np.random.Generator,
    series: Series,
    residue: Floats,
) -> Trial:
    """The peak that stands highest above the noise floor, judged."""
    peak = _Peak.of(series, boxes, grid, residue)
    box = peak.box
    if white := _whiten_if_weak(series, box):
        peak = _Peak.of(white, boxes, grid, signal_residue(white, boxes, grid, Method()))
        box = measure_box(series, peak.box.period, peak.box.epoch, peak.box.duration)
    height = peak.height(grid)
    null = Null(peak.series, boxes, grid, Method(), peak.box, height, rng, flatten=True)
    for n_copies in (FIRST_COPIES, N_COPIES):
        tail = null.tail(n_copies)
        probability = float(tail.probability(null.height(height, 1 / box.period)))
        if not min(UNDECIDED[0], threshold) <= probability <= max(UNDECIDED[1], threshold):
            break

    summary = Summary.of(grid, peak.residue)
    signal = Signal(
        measure(series, boxes, box, grid),
        box,
        peak_snr=height / series.mean_error,
        sde=(height - summary.mean) / (summary.std or np.inf),
        probability=probability if box.depth else 1.0,
    )
    return Trial(signal, null, tail, peak.residue if white else None)


def _whiten_if_weak(series: Series, box: Box) -> Series | None:
    """The choice is made before anything is judged, so that noise does not get two chances."""
    if box.depth == 0:
        return None
    noise = Noise.outside(series, box)
    pink_snr = box.snr * series.mean_error / noise.pink(Events.of(series, box).weight)
    return whitened(series, box) if pink_snr < STRONG_SNR and noise.excess > MIN_EXCESS else None
