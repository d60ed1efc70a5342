"""A null distribution from the light curve's own noise; docs/significance.rst has the method."""

from dataclasses import dataclass

import numpy as np

from .._box import Box
from .._boxes import Boxes
from .._methods import Method, signal_residue
from .._progress import progress
from .._series import Floats, Series
from .floor import NoiseFloor
from .scramble import Scrambler
from .tail import Tail, block_edges

# With the pilot, one call costs nine spectra.
N_COPIES = 8

# The candidate is shrunk to the height that noise reaches this often.
KEPT_PROBABILITY = 0.01

# So many outliers can meet in one box by chance.
CHANCE_OUTLIERS = 5

# A box is one stray event if the others have less than this share of its depth.
STRAY_SHARE = 0.25
STRAY_MARGIN = 1.01  # Covers the rounding of a height that is passed back in.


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
    """Spectra of scrambled copies, with the candidate shrunk until it could be noise.

    A real transit left whole would pass for noise. But the best peak of pure noise must stay,
    or the copies would be quieter than the data. Shrinking it serves both cases; a pilot copy
    without it shows how far.
    """

    series: Series
    boxes: Boxes
    frequency: Floats  #: ascending
    method: Method
    candidate: Box
    peak: float  #: the candidate's SR in the spectrum
    rng: np.random.Generator
    flatten: bool = False  #: whether heights are measured against the noise floor

    def __post_init__(self) -> None:
        series, box = self.series, self.candidate
        lowest = self.frequency[0]
        self._scrambler = Scrambler(series, float(self.boxes.duty_cycles(lowest)[1] / lowest))
        self._maxima: list[Floats] = []
        self.floor: NoiseFloor | None = None

        shares = repeating_shares(series, box)
        inside, depth = box.shape(series.time), min(shares) * box.depth
        spectrum = self._spectrum(series.minus(depth * inside))
        if self.flatten:
            self.floor = NoiseFloor.of(self.frequency, spectrum, self.boxes)
        pilot = Tail.fit(self._block_maxima(spectrum)[None])
        height = self.height(self.peak, 1 / box.period)
        if height:
            excess = max(1 - float(pilot.level(KEPT_PROBABILITY)) / height, 0)
            depth = min(depth, excess * box.depth, key=abs)
        # A stray event is noise, and shows what noise can do even if no copy repeats the feat.
        self._stray_height = STRAY_MARGIN * height if shares[0] < STRAY_SHARE else 0
        self._noise = series.minus(depth * inside)

    def height(self, residue: float, frequency: float) -> float:
        """A peak's SR as the tails measure it."""
        return residue / float(self.floor.at(frequency)) if self.floor else residue

    def tail(self, n_copies: int = N_COPIES) -> Tail:
        """Copies already made are used again."""
        with progress("Calibrating", n_copies) as update:
            while len(self._maxima) < n_copies:
                self._maxima.append(self._block_maxima(self._spectrum(self._noise)))
                update(len(self._maxima))
        return Tail.fit(np.array(self._maxima), self._stray_height)

    def _spectrum(self, noise: Series) -> Floats:
        copy = self._scrambler.scramble(noise, self.rng)
        return signal_residue(copy, self.boxes, self.frequency, self.method)

    def _block_maxima(self, spectrum: Floats) -> Floats:
        if self.floor:
            spectrum /= self.floor.at(self.frequency)
        return np.maximum.reduceat(spectrum, block_edges(spectrum.size))
