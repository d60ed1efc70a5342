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


def repeating_depth(series: Series, box: Box) -> float:
    """The part of a box's depth that neither one event nor a few outliers account for."""
    inside = box.contains(series.time)
    weight = series.weight[inside]
    sign = np.sign(box.depth)
    signal = sign * weight * (series.dip[inside] + series.mean - box.level)
    event = np.unique(box.cycle(series.time[inside]), return_inverse=True)[1]
    if weight.size <= CHANCE_OUTLIERS or event.max() == 0:
        return 0.0
    other_events = event != np.bincount(event, signal).argmax()
    lesser_points = np.argsort(signal)[:-CHANCE_OUTLIERS]
    depth = min(signal[kept].sum() / weight[kept].sum() for kept in (other_events, lesser_points))
    return float(sign * np.clip(depth, 0, abs(box.depth)))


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
    rng: np.random.Generator
    flatten: bool = False  #: whether heights are measured against the noise floor

    def __post_init__(self) -> None:
        series, box = self.series, self.candidate
        lowest = self.frequency[0]
        self._scrambler = Scrambler(series, float(self.boxes.duty_cycles(lowest)[1] / lowest))
        self._maxima: list[Floats] = []
        self.floor: NoiseFloor | None = None

        inside, depth = box.contains(series.time), repeating_depth(series, box)
        spectrum = self._spectrum(series.minus(depth * inside))
        if self.flatten:
            self.floor = NoiseFloor.of(self.frequency, spectrum, self.boxes)
        self.pilot = Tail.fit(self._block_maxima(spectrum)[None])
        if height := self.height(box.snr * series.mean_error, 1 / box.period):
            excess = max(1 - float(self.pilot.level(KEPT_PROBABILITY)) / height, 0)
            depth = min(depth, excess * box.depth, key=abs)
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
        return Tail.fit(np.array(self._maxima))

    def _spectrum(self, noise: Series) -> Floats:
        copy = self._scrambler.scramble(noise, self.rng)
        return signal_residue(copy, self.boxes, self.frequency, self.method)

    def _block_maxima(self, spectrum: Floats) -> Floats:
        if self.floor:
            spectrum /= self.floor.at(self.frequency)
        return np.maximum.reduceat(spectrum, block_edges(spectrum.size))
