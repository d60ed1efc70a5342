"""Eq. 5 of the paper in plain NumPy: the reference for the compiled methods."""

import numpy as np

from .._inputs.series import Series
from .box_range import Boxes
from .kernel._native import TIE_TOLERANCE, WEIGHT_FLOOR


def slow_signal_residue(series: Series, boxes: Boxes, frequency: float) -> float:
    """The largest SR of any run of consecutive points in the fold that a box can cut out."""
    n = series.size
    q_min, q_max = boxes.duty_cycles(frequency)
    tie = TIE_TOLERANCE * q_min

    # The folded series, twice over, so that boxes can wrap.
    phase = (series.time * frequency) % 1
    order = np.argsort(phase, kind="stable")
    phase = np.concatenate([phase[order], phase[order] + 1])
    w = np.tile(series.weight[order], 2)
    x = np.tile(series.dip[order] / series.rms, 2)
    previous = np.concatenate([[phase[n - 1] - 1], phase[:-1]])

    best = 0.0
    for i1 in range(n):
        if phase[i1] - previous[i1] <= tie:
            continue  # No edge fits between points at one phase.
        i2 = np.arange(i1, min(np.searchsorted(phase, phase[i1] + q_max - tie), i1 + n - 1))
        r = np.cumsum(w[i2])
        s = np.cumsum(w[i2] * x[i2])  # Eq. 3
        allowed = (
            (phase[i2 + 1] - phase[i2] > tie)
            & (phase[i2 + 1] - previous[i1] > q_min + tie)
            & (r >= boxes.min_weight(n))
            & (1 - r >= WEIGHT_FLOOR)
        )
        if boxes.sign != "both":
            allowed &= s > 0 if boxes.sign == "dimming" else s < 0
        s, r = s[allowed], r[allowed]
        best = max(best, np.sqrt(s**2 / (r * (1 - r))).max(initial=0))  # Eq. 5
    return best * series.rms
