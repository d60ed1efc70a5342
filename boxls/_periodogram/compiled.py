"""Calls to the C kernel."""

import numpy as np

from .._inputs.series import Floats, Series
from .box_range import Boxes
from .kernel import _native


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
        frequency = np.ascontiguousarray(frequency)
        score = np.zeros(frequency.size)
        gaps = _native.spectrum(
            method,
            self._instruction_set,
            n_bins,
            series.time,
            series.signal,
            series.weight,
            series.pairs if method == "fast" else b"",
            boxes.min_weight(series.size),
            boxes.sign == "both",
            frequency,
            *boxes.duty_cycles(frequency),
            score,
            self.stop,
        )
        return np.sqrt(score) * series.rms, gaps


def best_gaps(
    series: Series, boxes: Boxes, frequency: float
) -> tuple[float, float, float, float] | None:
    """The phases of the points on each side of the best box's ingress, then of its egress."""
    if series.rms == 0:
        return None
    signal_residue, gaps = Kernel(series, boxes).run("exact", np.array([frequency]))
    return gaps if signal_residue[0] > 0 else None
