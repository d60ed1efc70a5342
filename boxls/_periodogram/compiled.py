"""Calls to the C kernel."""

import numpy as np

from .._inputs.series import Floats, Series
from .box_range import Boxes
from .kernel import _native

# The fast method rounds box lengths to whole bins, so frequencies that differ only in these last
# bits, or by under 0.1%, can share them.
SHARED_BITS = 42


class Kernel:
    """The calls that make up one spectrum."""

    def __init__(self, series: Series, boxes: Boxes, instruction_set: str | None = None) -> None:
        self._series = series.inverted if boxes.sign == "brightening" else series
        self._boxes = boxes
        self._instruction_set = instruction_set or _native.instruction_sets()[0]
        self.stop = bytearray(1)  # Setting this ends every running call.

    def run(
        self, method: str, frequency: Floats, n_bins: int = 0
    ) -> tuple[Floats, tuple[float, float, float, float]]:
        """SR at each frequency and, for "exact", the gaps around the last one's best box."""
        series, boxes = self._series, self._boxes
        frequency = np.ascontiguousarray(frequency, np.float64)
        score = np.zeros(frequency.size)
        is_fast = method == "fast"
        gaps = _native.spectrum(
            method,
            self._instruction_set,
            n_bins,
            series.time,
            series.signal,
            series.weight,
            series.pairs if is_fast else b"",
            boxes.min_weight(series.size),
            boxes.sign == "both",
            frequency,
            *(_stepped_duty_cycles(boxes, frequency) if is_fast else boxes.duty_cycles(frequency)),
            score,
            self.stop,
        )
        return np.sqrt(score) * series.rms, gaps


def _stepped_duty_cycles(boxes: Boxes, frequency: Floats) -> tuple[Floats, Floats]:
    """`Boxes.duty_cycles` with one power for each run of neighbours, not each frequency."""
    step = frequency.view(np.int64) >> SHARED_BITS
    is_bound = np.ones(step.size + 1, bool)
    np.not_equal(step[1:], step[:-1], out=is_bound[1:-1])
    bounds = is_bound.nonzero()[0]
    middle = (2 * step[bounds[:-1]] + 1) << (SHARED_BITS - 1)
    q_min, q_max = boxes.duty_cycles(middle.view(np.float64))
    lengths = bounds[1:] - bounds[:-1]
    return q_min.repeat(lengths), q_max.repeat(lengths)


def best_gaps(
    series: Series, boxes: Boxes, frequency: float
) -> tuple[float, float, float, float] | None:
    """The phases of the points on each side of the best box's ingress, then of its egress."""
    if series.rms == 0:
        return None
    signal_residue, gaps = Kernel(series, boxes).run("exact", np.array([frequency]))
    return gaps if signal_residue[0] > 0 else None
