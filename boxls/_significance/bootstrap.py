"""The null distribution from resampling the points, as LombScargle does it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._inputs.series import Floats, Series
from .._periodogram.box_range import Boxes
from .._periodogram.methods import Method, signal_residue
from .._runtime.progress import progress


@dataclass(frozen=True)
class Bootstrap:
    peaks: Floats  #: the highest SR of each resampling, ascending, scaled to the data's scatter

    @classmethod
    def run(
        cls,
        series: Series,
        boxes: Boxes,
        frequency: Floats,
        method: Method,
        n_bootstraps: int,
        rng: np.random.Generator,
    ) -> Self:
        peaks, error = np.zeros(n_bootstraps), series.error
        with progress("Bootstrap", n_bootstraps) as update:
            for index in range(n_bootstraps):
                drawn = rng.integers(series.size, size=series.size)
                copy = Series.centred(series.time, series.dip[drawn], error[drawn])
                peak = signal_residue(copy, boxes, frequency, method).max()
                peaks[index] = peak and peak / copy.rms * series.rms
                update(index + 1)
        return cls(np.sort(peaks))

    def probability(self, height: Floats) -> Floats:
        """The data count as one more draw, since a finite sample cannot show a chance of 0."""
        n_higher = self.peaks.size - np.searchsorted(self.peaks, height)
        return np.where(np.isnan(height), np.nan, (n_higher + 1) / (self.peaks.size + 1))

    def level(self, probability: Floats) -> Floats:
        """The height above which `probability` holds."""
        n_higher = np.floor(probability * (self.peaks.size + 1) + 1e-9).astype(int) - 1
        if (n_higher < 0).any():
            raise ValueError(
                f"{self.peaks.size} resamplings cannot resolve a probability of "
                f"{probability.min():g}; raise n_bootstraps, or use method='calibrated'"
            )
        return np.append(self.peaks[::-1], 0)[n_higher]
