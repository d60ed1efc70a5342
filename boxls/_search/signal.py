"""One pass of a search: the strongest signal in a spectrum, and its significance."""

from dataclasses import dataclass

import numpy as np

from .._box import Box
from .._boxes import Boxes
from .._methods import Method
from .._normalization import Summary
from .._series import Floats, Mask, Series
from .._significance.calibrated import N_COPIES, Null
from .._significance.floor import NoiseFloor
from .._significance.tail import Tail
from .peaks import settle_period
from .vetting import Measurement, measure

# Two copies settle a signal whose probability is outside this range.
FIRST_COPIES = 2
UNDECIDED = (1e-9, 0.5)

# Masks reach this many durations past each contact, for transits that come early or late.
MASK_PADDING = 0.3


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
class Trial:
    """A signal, with the null distribution of the series in which it was found."""

    signal: Signal
    null: Null
    tail: Tail

    def judge(self, signal: Signal) -> float:
        residue = signal.peak_snr * self.null.series.mean_error
        return float(self.tail.probability(self.null.height(residue, 1 / signal.box.period)))


def strongest_signal(
    boxes: Boxes,
    grid: Floats,
    threshold: float,
    rng: np.random.Generator,
    series: Series,
    residue: Floats,
) -> Trial:
    """The peak that stands highest above the noise floor, judged."""
    top = int((residue / NoiseFloor.of(grid, residue, boxes).steadied().at(grid)).argmax())
    box = settle_period(series, boxes, grid, float(grid[top]))

    # Significance is judged on the grid, where the scrambled copies are searched too.
    width = box.duration / (box.period * series.baseline)
    start, end = np.searchsorted(grid, [1 / box.period - width, 1 / box.period + width])
    settled = int(start + residue[start:end].argmax()) if end > start else top
    summary = Summary.of(grid, residue)
    sde = float(residue[settled] - summary.mean) / (summary.std or np.inf)
    signal = Signal(
        measure(series, boxes, box, grid), box, float(residue[settled] / series.mean_error), sde
    )

    null = Null(series, boxes, grid, Method(), box, float(residue[settled]), rng, flatten=True)
    trial = Trial(signal, null, null.tail(FIRST_COPIES))
    if min(UNDECIDED[0], threshold) <= trial.judge(signal) <= max(UNDECIDED[1], threshold):
        trial = Trial(signal, null, null.tail(N_COPIES))
    signal.probability = trial.judge(signal) if box.depth else 1.0
    return trial
