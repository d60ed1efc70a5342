"""One pass of a search: the strongest train that the star's own variation does not explain."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._inputs.series import Floats, Mask
from .._noise.events import STRONG_SNR, polished
from .._noise.matched_filter import Matched
from .._noise.points import median, runs
from .._noise.shapes import Transit
from .._noise.star import Star
from .._significance.copies import Copies, dealt
from .._significance.tail import GAUSSIAN_SLOPE, REAL_SLOPE
from .fold import Fold, Spectrum
from .lone_events import unlikeness
from .periods import SETTLING, as_transit, seen_transits
from .refine import Trains, refine
from .space import Space

# A train is far stronger than any of its own harmonics, and stays when those are fitted around
# it. So lines are taken for the star's unless the best train has this many times their
# chi-square, and this much, and keeps this share of its S/N.
OVER_LINES, PLAIN_TRAIN, KEPT_SHARE = 2, 60, 0.6
# A line is a harmonic of a train if it drifts by fewer cycles than this over the baseline.
HARMONIC_DRIFT = 0.4
MAX_LINE_ROUNDS, FAINT_LINES = 4, 100
# The strongest line may be one of these harmonics of a train that is too quick for the grid.
HARMONICS, LINE_DUTY_CYCLES = np.arange(1, 5), (0.06, 0.12)

# In the copies the best train is shrunk to this S/N, which noise reaches. Left whole, a planet
# would pass for noise; taken out whole, a peak of noise would leave the copies too quiet.
NOISE_SNR = 5

# Stretches of the copies are this many of the longest boxes long.
BOXES_PER_STRETCH = 2

# So many of the best peaks are scored again with their strong dips restored.
N_RESTORED = 3
# Fewer strong dips than this can line up by chance. So they must be alike, and no other transit
# may be plainly under this share of their depth. More may be a binary's two kinds of eclipse.
FEW, ABSENT_SHARE = 4, 0.5
# The unlikeness allowed: three that are evenly spaced have already shown much.
ALIKE = {2: 1, 3: 4}

# Masks reach this many durations past each contact, for transits that come early or late.
MASK_PADDING = 0.3
# A dip is not a train's own if it exceeds this many times the usual depth by this many sigma.
# No more than this share of its transits can meet one by chance.
FOREIGN_RATIO, FOREIGN_SIGMA, FOREIGN_SHARE = 2, 3, 0.25


@dataclass(frozen=True)
class Trial:
    star: Star
    fold: Fold
    spectrum: Spectrum  #: of the coarse pass
    sign: int
    transit: Transit
    score: float
    is_restored: bool  #: whether its strong dips count in full

    @property
    def data(self) -> Matched:
        return (self.star.data if self.is_restored else self.star.tamed).signed(self.sign)

    @property
    def heights(self) -> Floats:
        """The spectrum on the scale of an S/N, with its best peak as the fine pass left it."""
        # A peak that the coarse pass put higher lost to the best under exact sums.
        score = np.minimum(self.spectrum.score, np.float32(self.score))
        score[np.abs(1 / self.spectrum.frequency - self.transit.period).argmin()] = self.score
        return np.sqrt(np.maximum(score, 0))

    @cached_property
    def sde(self) -> float:
        heights = self.heights.astype(float)
        return float((heights.max() - heights.mean()) / (heights.std() or np.inf))

    def copies(self, signs: tuple[int, ...], rng: np.random.Generator) -> Copies:
        fold, tamed, transit = self.fold, self.star.tamed, self.transit
        covariance, white, cells = tamed.covariance, tamed.white, self.star.setting.cells
        template = covariance.whiten(transit.shape(cells.time, cells.exposure))
        if (length := np.sqrt((template**2).sum())) > 0:
            snr = (template * white).sum() / length
            white = white - template / length * np.sign(snr) * max(abs(snr) - NOISE_SNR, 0)
        lowest = fold.space.grid[0]
        longest = float(fold.space.duty_cycles(lowest)[1] / lowest)
        stretch = int(BOXES_PER_STRETCH * longest / cells.cadence)

        def search(frequency: Floats) -> Floats:
            copy = covariance.match_white(dealt(white, covariance.used, stretch, rng))
            each = [copy.signed(sign) for sign in signs]
            return np.concatenate(
                [fold.peaks(data, fold.spectrum(data, frequency)).score for data in each]
            )

        return Copies(
            search, fold.space.coarse, rng, GAUSSIAN_SLOPE if self.star.is_plain else REAL_SLOPE
        )


def strongest_train(
    space: Space, star: Star, signs: tuple[int, ...], periods: tuple[float, float]
) -> Trial:
    for _ in range(MAX_LINE_ROUNDS):
        trial = one_pass(space, star, signs)
        guesses, gains = star.line_guesses
        if not guesses.size:
            return trial
        rival = max(trial, _train_of_lines(trial, guesses, periods), key=lambda each: each.score)
        if _outshines_lines(rival, guesses, gains[0]):
            return rival
        richer = star.with_lines(_sparing(rival.transit, guesses, space.baseline))
        if len(richer.lines) <= len(star.lines):
            return trial
        # Faint lines have not bent the rest of the model.
        star = richer.relearnt() if gains.sum() > FAINT_LINES else richer.settled(grow=False)
    return one_pass(space, star, signs)


def cells_of(star: Star, transit: Transit) -> Mask:
    cells = star.setting.cells
    return transit.contains(cells.time, MASK_PADDING * transit.duration + cells.exposure / 2)


def claimed_by(star: Star, transit: Transit, sign: int) -> Mask:
    """Its cells with the whole of the strong dips in them, or without those of other origin."""
    cells, dips, (first, end) = star.setting.cells, star.strong_dips, runs(star.dips)
    is_inside = transit.contains(dips.middle)
    cycle, sums = star.data.signed(sign).each_transit(transit)
    is_foreign = ~is_inside & (dips.snr > FOREIGN_SIGMA + transit.snr / np.sqrt(max(cycle.size, 1)))
    if cycle.size > 2:
        usual = FOREIGN_RATIO * max(median(sums.depth), 0)
        stands_out = is_inside & (
            (sign * dips.depth - usual) * np.abs(dips.snr) > FOREIGN_SIGMA * np.abs(dips.depth)
        )

        if np.count_nonzero(stands_out) <= max(FOREIGN_SHARE * cycle.size, 1):
            is_foreign |= stands_out

    def cells_in(chosen: Mask) -> Mask:
        return cells.within(cells.time[first[chosen]], cells.time[end[chosen] - 1])

    return (cells_of(star, transit) | cells_in(is_inside)) & ~cells_in(is_foreign)


def one_pass(space: Space, star: Star, signs: tuple[int, ...]) -> Trial:
    fold, trials = Fold(space, star.covariance), []
    for sign in signs:
        tamed = star.tamed.signed(sign)
        spectrum = fold.spectrum(tamed, space.coarse)
        peaks = fold.peaks(tamed, spectrum)
        if not peaks.score.size:
            nothing = Transit(1 / space.grid[0], float(star.setting.cells.time[0]), 0, 0, np.inf, 0)
            trials.append(Trial(star, fold, spectrum, sign, nothing, -np.inf, False))
        for index in range(min(peaks.score.size, N_RESTORED)):
            peak = peaks[index : index + 1]
            restored = _restored(space, star, sign, peak)
            best = restored or peak
            data = star.data.signed(sign) if restored else tamed
            transit = as_transit(data, best.period[0], best.epoch[0], best.duration[0])
            score = (
                float(best.score[0])
                if restored
                else _own_score(space, star, sign, transit, float(best.score[0]))
            )
            trials.append(Trial(star, fold, spectrum, sign, transit, score, bool(restored)))
            if restored:
                break
    return max(trials, key=lambda trial: trial.score)


def _own_score(space: Space, star: Star, sign: int, transit: Transit, score: float) -> float:
    """Without the help of any strong dip that is far too deep to be one of its transits."""
    foreign = star.dips & cells_of(star, transit)
    if not (foreign.any() and (foreign := foreign & ~claimed_by(star, transit, sign)).any()):
        return score
    data = star.covariance_without(star.flares | foreign).match(star.tamed_values).signed(sign)
    return float(space.score(data, transit.period, transit.epoch, transit.duration))


def _restored(space: Space, star: Star, sign: int, peak: Trains) -> Trains | None:
    """The peak in the data as they are, if it is mostly made of strong dips that are alike."""
    dips, data = star.strong_dips, star.data.signed(sign)
    offset = (dips.middle - peak.epoch + peak.period / 2) % peak.period - peak.period / 2
    own = dips[
        (np.abs(offset) < (peak.duration + dips.duration) / 3) & (sign * dips.snr > STRONG_SNR)
    ]
    cycle = np.rint((own.middle - peak.epoch) / peak.period)
    if np.unique(cycle).size < 2:
        return None
    # The dips' own times are better than the peak's, which saw them shrunk.
    period, epoch = np.polyfit(cycle, own.middle, 1, w=np.abs(own.snr))[:, None]
    start = Trains(period, epoch, np.median(own.duration, keepdims=True), peak.score)
    best = refine(space, data, start, (space.grid[0], space.grid[-1]), SETTLING)
    sums = seen_transits(data, as_transit(data, best.period[0], best.epoch[0], best.duration[0]))[1]
    if best.score[0] <= peak.score[0] or len(own) < sums.b.sum() / sums.b.max(initial=1e-30) / 2:
        return None
    if len(own) < FEW:
        own = polished(data, own)
        lack = (ABSENT_SHARE * np.median(own.depth) - sums.depth) * np.sqrt(sums.b)
        if (lack > FOREIGN_SIGMA).any() or unlikeness(data, own.middle, own.duration) > ALIKE[
            len(own)
        ]:
            return None
    return best


def _train_of_lines(trial: Trial, guesses: Floats, periods: tuple[float, float]) -> Trial:
    """The best train whose harmonics the strongest line could be, which may lie off the grid."""
    data, space = trial.star.tamed.signed(trial.sign), trial.fold.space
    period = HARMONICS / guesses[0]
    period = period[(period >= periods[0]) & (period < 1 / space.grid[-1])]
    # A train has many harmonics, though one line fixes their frequencies only roughly.
    period = period[_are_harmonics(guesses[1:], period[:, None], space.baseline / 2).any(axis=1)]
    if not period.size:
        return trial
    tried = [
        (each, space.baseline / 2 + each * phase, each * duty_cycle)
        for each in period
        for duty_cycle in LINE_DUTY_CYCLES
        for phase in np.arange(0, 1, duty_cycle / 2)
    ]
    period, epoch, duration = np.transpose(tried)
    start = Trains(period, epoch, duration, space.score(data, period, epoch, duration))
    best = refine(
        space,
        data,
        start,
        (1 / periods[1], 1 / periods[0]),
        SETTLING,
    )
    transit = as_transit(data, best.period[0], best.epoch[0], best.duration[0])
    if transit.duration > 2 * max(LINE_DUTY_CYCLES) * transit.period:
        return trial
    return replace(trial, transit=transit, score=float(best.score[0]), is_restored=False)


def _are_harmonics(frequency: Floats, period: Floats | float, baseline: float) -> Mask:
    cycles = frequency * period
    return np.abs(cycles - np.rint(cycles)) * baseline / period < HARMONIC_DRIFT


def _sparing(transit: Transit, guesses: Floats, baseline: float) -> Floats:
    """Without the harmonics of a plain train, if the strongest line is of another origin."""
    is_harmonic = _are_harmonics(guesses, transit.period, baseline)
    return guesses if transit.snr**2 < PLAIN_TRAIN or is_harmonic[0] else guesses[~is_harmonic]


def _outshines_lines(trial: Trial, guesses: Floats, gain: float) -> bool:
    star, transit = trial.star, trial.transit
    if transit.snr**2 < max(OVER_LINES * gain, PLAIN_TRAIN):
        return False
    around = replace(star, taken=star.taken | cells_of(star, transit)).with_lines(guesses)
    change = star.covariance.match(around.values - star.values).signed(trial.sign)
    return bool(
        change.trains(transit.period, transit.epoch, transit.duration).snr
        > (KEPT_SHARE - 1) * transit.snr
    )
