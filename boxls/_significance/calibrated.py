"""A null distribution from the light curve's own noise; docs/significance.rst has the method."""

from dataclasses import dataclass

import numpy as np

from .._inputs.series import Floats, Series
from .._periodogram.best_box import Box
from .._periodogram.box_range import Boxes
from .._periodogram.methods import Method, signal_residue
from .._runtime.progress import progress
from .scramble import Scrambler
from .tail import Tail, block_edges

# With the pilot, one call costs nine spectra.
N_SURROGATES = 8

# The candidate is shrunk to the height that noise reaches this often.
KEPT_PROBABILITY = 0.01

# So many outliers can meet in one box by chance.
CHANCE_OUTLIERS = 5

# A box is one single event if the others have less than this share of its depth.
SINGLE_EVENT_SHARE = 0.25
SINGLE_EVENT_MARGIN = 1.01  # Covers the rounding of a height that is passed back in.


def repeating_shares(series: Series, box: Box) -> tuple[float, float]:
    """The share of a box's depth left without its strongest event, and its strongest points."""
    inside = box.contains(series.time)
    if box.depth == 0 or not inside.any():
        return 0, 0
    weight = series.weight[inside]
    signal = weight * (series.dip[inside] + series.mean - box.level) / box.depth
    event = np.unique(box.cycle(series.time[inside]), return_inverse=True)[1]

    def share(kept: np.ndarray) -> float:
        total = weight[kept].sum()
        return float(np.clip(signal[kept].sum() / total, 0, 1)) if total else 0.0

    strongest = np.bincount(event, signal).argmax()
    return share(event != strongest), share(np.argsort(signal)[:-CHANCE_OUTLIERS])


@dataclass
class Null:
    """Spectra of surrogates, with the candidate shrunk until it could be noise.

    A real transit left whole would pass for noise. But the best peak of pure noise must stay,
    or the surrogates would be quieter than the data. Shrinking it serves both cases; a pilot copy
    without it shows how far.
    """

    series: Series
    boxes: Boxes
    frequency: Floats  #: ascending
    method: Method
    candidate: Box
    peak: float  #: the candidate's SR in the spectrum
    rng: np.random.Generator

    def __post_init__(self) -> None:
        series, box = self.series, self.candidate
        lowest = self.frequency[0]
        self._scrambler = Scrambler(series, float(self.boxes.duty_cycles(lowest)[1] / lowest))
        self._edges = block_edges(self.frequency.size)

        shares = repeating_shares(series, box)
        inside, depth = box.shape(series.time), min(shares) * box.depth
        pilot = Tail.fit(self._block_maxima(series.minus(depth * inside))[None])
        if self.peak:
            excess = max(1 - float(pilot.level(KEPT_PROBABILITY)) / self.peak, 0)
            depth = min(depth, excess * box.depth, key=abs)
        self._noise = series.minus(depth * inside)
        # A single event is noise, and shows what noise can do even if no copy repeats the feat.
        self._single_event = (
            SINGLE_EVENT_MARGIN * self.peak if shares[0] < SINGLE_EVENT_SHARE else 0
        )

    def tail(self) -> Tail:
        maxima = []
        with progress("Calibrating", N_SURROGATES) as update:
            for done in range(1, N_SURROGATES + 1):
                maxima.append(self._block_maxima(self._noise))
                update(done)
        return Tail.fit(np.array(maxima), self._single_event)

    def _block_maxima(self, noise: Series) -> Floats:
        """Scramble and search one more copy."""
        copy = self._scrambler.scramble(noise, self.rng)
        spectrum = signal_residue(copy, self.boxes, self.frequency, self.method)
        return np.maximum.reduceat(spectrum, self._edges)
