"""One fold of a fit's residual: the seeds that it gives, and the null that judges them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.ndimage import maximum_filter1d

from .._inputs.series import Floats
from .._model.fit import Fit
from .._noise.matched_filter import Matched
from .._noise.shapes import Transit
from .._significance.surrogates import STAGES, Surrogates, block_permutation
from .._significance.tail import GAUSSIAN_SLOPE, REAL_SLOPE
from .dip_survey import DipSurvey
from .fold import COARSE_SHARE, PEAK_WIDTH, Fold, Spectrum
from .grid import SearchGrid
from .plan import Plan
from .refine import Peaks, as_transit, refine
from .seeds import Seed, in_step

# In the surrogates the best peak is shrunk to this S/N, which noise reaches. Left whole, a planet
# would pass for noise; taken out whole, a peak of noise would leave them too quiet.
NOISE_SNR = 5
# The blocks that are permuted are this many of the longest boxes long.
BOXES_PER_BLOCK = 2

# On a grid this long, a later pass looks only where the score could be what noise reaches with this
# probability. Beyond this share of the grid, folding all of it is as quick.
LONG_GRID, LEFT_PROBABILITY, MOST_LEFT = 25_000, 0.5, 0.25
# It looks first where the score could be these multiples of that, and stops if it finds as much.
LEFT_LEVELS = (9, 3, 1)


@dataclass(frozen=True)
class Pass:
    plan: Plan
    fit: Fit
    fold: Fold
    rng: np.random.Generator
    spectrum: Spectrum  #: over the whole grid, of which an earlier pass may have folded most
    weight: Floats  #: that of `Fold`, when the whole grid was last folded
    seeds: list[Seed]  #: the best with strong dips whole, if that is another; and with them clipped

    @classmethod
    def of(cls, plan: Plan, fit: Fit, rng: np.random.Generator, last: "Pass | None" = None) -> Self:
        grid, signs, fold, passes = plan.grid, plan.signs, Fold(plan.bands, fit.covariance), []
        for sign in signs:
            clipped, weight = fit.clipped.signed(sign), fold.weight
            if last and len(signs) == 1 and (refolded := last.refolded(fold, clipped)):
                (spectrum, new), weight = refolded, last.weight
            else:
                spectrum = new = fold.spectrum(clipped, grid.coarse)
            seeds = _seeds(grid, fit, sign, fold.peaks(clipped, new))
            passes.append(cls(plan, fit, fold, rng, spectrum, weight, seeds))
        return max(passes, key=lambda each: each.seeds[-1].score)

    def refolded(self, fold: Fold, data: Matched) -> tuple[Spectrum, Spectrum] | None:
        """The spectrum of a later fit, and the part of it that is new; None if all must be new."""
        spectrum = self.spectrum
        if spectrum.score.size < LONG_GRID:
            return None
        gain = max(float((fold.weight / self.weight).max()), 1)
        needed = float(self.null.tail(STAGES[0][0]).level(LEFT_PROBABILITY)) ** 2
        most = maximum_filter1d(spectrum.score, PEAK_WIDTH // 2) * gain / COARSE_SHARE
        if not 0 < np.mean(most > needed) < MOST_LEFT:
            return None
        for above, level in pairwise(needed * np.array([np.inf, *LEFT_LEVELS])):
            is_next = (most > level) & (most <= above)
            spectrum = spectrum.updated(is_next, fold.spectrum(data, spectrum.frequency[is_next]))
            if spectrum.score[most > level].max(initial=0) > level:
                break
        return spectrum, spectrum[most > level]

    @cached_property
    def null(self) -> Surrogates:
        """Block permutations of the whitened residual, each searched as the data are."""
        data, transit = self.fit.clipped, self.seeds[-1].transit
        bins, white = self.fit.binned.bins, data.white
        template = data.covariance.whiten(transit.shape(bins.time, bins.exposure))
        if (length := np.sqrt((template**2).sum())) > 0:
            snr = (template * white).sum() / length
            white = white - template / length * np.sign(snr) * max(abs(snr) - NOISE_SNR, 0)
        grid, covariance = self.fold.grid, data.covariance
        longest = float(grid.duty_cycles(grid.band[0])[1] / grid.band[0])
        block = int(BOXES_PER_BLOCK * longest / bins.cadence)

        def search(frequency: Floats) -> Floats:
            permuted = block_permutation(white, covariance.used, block, self.rng)
            copies = map(covariance.match_white(permuted).signed, self.plan.signs)
            peaks = [self.fold.peaks(x, self.fold.spectrum(x, frequency)) for x in copies]
            return np.concatenate([each.score for each in peaks])

        slope = GAUSSIAN_SLOPE if self.fit.is_plain else REAL_SLOPE
        return Surrogates(search, grid.coarse, self.rng, slope)

    @cached_property
    def dip_surveys(self) -> list[DipSurvey]:
        return [DipSurvey(self.fit, sign) for sign in self.plan.signs]

    @property
    def threshold(self) -> float:
        return self.plan.options.threshold

    def probability(self, score: float) -> float:
        return self.null.judge(score, self.threshold)[0]

    def sde(self, score: float) -> float:
        heights = self.spectrum.heights
        return float((np.sqrt(max(score, 0)) - heights.mean()) / (heights.std() or np.inf))


def _seeds(grid: SearchGrid, fit: Fit, sign: int, peaks: Peaks) -> list[Seed]:
    data = fit.data.signed(sign)
    if not peaks.score.size:
        return [Seed(Transit(1 / grid.band[0], 0, 0, 0, np.inf, 0), sign)]

    def seed(transit: Transit, score: Floats) -> Seed:
        dips = fit.strong_dips
        own = dips[transit.contains(dips.middle) & (sign * dips.snr > 0)]
        has_dips = np.unique(transit.cycle(own.middle)).size > 1 and (
            (own.snr**2).sum()
            > data.periodic(transit.period, transit.epoch, transit.duration).snr ** 2 / 2
        )
        return Seed(transit, sign, float(score), has_dips=bool(has_dips))

    best = seed(as_transit(fit.clipped.signed(sign), peaks[0]), peaks.score[0])
    if not fit.dips.any():
        return [best]
    # Clipping hides whether strong dips are alike, by which their true period stands out.
    whole = refine(grid, data, peaks.period, peaks.epoch, peaks.duration)[0]
    transit = as_transit(data, whole)
    if whole.score < best.score or in_step(transit, best.transit, grid.baseline):
        return [best]
    score = grid.score(fit.clipped.signed(sign), whole.period, whole.epoch, whole.duration)
    return [seed(transit, score), best]
