"""A whole search: take the best seed, compare its explanations, keep the best, and go on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._model.fit import Fit
from .._model.refitting import first_fit, with_all_sinusoids
from .._model.signals import Detection, Signal
from .._significance.tail import Tail
from .absorbed import absorbed_seeds
from .dip_survey import DipSurvey
from .few_transits import pair_among
from .joint_fit import with_second_eclipse
from .judging import best_explanation
from .passes import Pass
from .plan import Plan
from .seeds import Seed, in_step
from .single_transits import single_transits, with_singles

# Passes beyond those that give a signal: for second eclipses, sinusoids and single transits.
SPARE_PASSES = 8
# The noise is refitted under a peak that is at least this rare, in case it has absorbed a signal.
WORTH_REFITTING = 0.15


@dataclass(frozen=True)
class Solution:
    fit: Fit
    strongest: Signal  #: the last pass's highest peak, which stands in where there is no signal
    tail: Tail  #: of the highest peak in that pass's noise


def search(plan: Plan) -> Solution:
    options, this = plan.options, None
    rng, failed = np.random.default_rng(options.seed), list[Seed]()
    fit = with_all_sinusoids(first_fit(plan.binned))
    for _ in range(options.limit + SPARE_PASSES):
        this = Pass.of(plan, fit, rng, this)
        if (better := _improved(this, failed)) is None:
            break
        fit = with_all_sinusoids(better)
        # One more than was asked for shows that there are more. But several single transits may
        # be yet another planet's.
        if len(fit.periods) > options.limit:
            singles = single_transits(
                (DipSurvey(fit, sign) for sign in plan.signs), options.threshold
            )
            if len(singles) < 2:
                fit = with_singles(fit, singles)
                break
    assert this
    return _solution(fit, this)


def _improved(this: Pass, failed: list[Seed]) -> Fit | None:
    """The first fit that explains more. An absorbed seed that fails is not tried again."""
    for seed in _seeds(this, failed):
        if better := best_explanation(this, seed):
            return better
        if seed.is_absorbed:
            failed.append(seed)
    if better := with_second_eclipse(this.plan.grid, this.fit):
        return better
    for survey in this.dip_surveys:
        pair = pair_among(survey, this.plan.grid.periods, this.threshold)
        if pair and (better := best_explanation(this, pair)):
            return better
    # Single transits may have hidden a weaker period, so the residual is folded once more.
    singles = single_transits(this.dip_surveys, this.threshold)
    return with_singles(this.fit, singles) if singles else None


def _seeds(this: Pass, failed: list[Seed]) -> Iterator[Seed]:
    fit, grid = this.fit, this.plan.grid
    absorbed = [seed for sign in this.plan.signs for seed in absorbed_seeds(grid, fit, sign)]

    def meets(seed: Seed, others: list[Seed], ratio: float = 1) -> bool:
        return any(in_step(seed.transit, each.transit, grid.baseline, ratio) for each in others)

    def can_wait(seed: Seed) -> bool:
        """What is plain to see comes first, unless it may be what the sinusoids have left."""
        is_left_over = any(meets(seed, absorbed, ratio) for ratio in (0.5, 1, 2))
        return not seed.is_plain and (is_left_over or not seed.has_dips)

    for seed in sorted(absorbed + this.seeds, key=can_wait):
        if seed.is_absorbed:
            if not meets(seed, [old for old in failed if old.is_plain == seed.is_plain]):
                yield seed
        elif seed.transit.depth > 0:
            probability, may_gain = this.probability(seed.score), seed.has_dips or not fit.is_plain
            if probability <= this.threshold or (may_gain and probability < WORTH_REFITTING):
                yield replace(seed, probability=probability)


def _solution(fit: Fit, last: Pass) -> Solution:
    seed = last.seeds[-1]
    probability, tail = last.null.judge(seed.score, last.threshold)
    # If it is significant and yet no signal, it has lost to a rival, or has too few transits.
    detection = Detection(probability if probability > last.threshold else 1, last.sde(seed.score))
    return Solution(fit, Signal.of([seed.transit], seed.sign, detection), tail)
