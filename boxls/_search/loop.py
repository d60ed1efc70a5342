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
from .judging import best_explanation
from .plan import Plan
from .seeds import Pass, Seed, in_step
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
    signs, options = plan.signs, plan.options
    rng, failed = np.random.default_rng(options.seed), list[Seed]()
    fit = with_all_sinusoids(first_fit(plan.binned))
    this = None
    for _ in range(options.limit + SPARE_PASSES):
        this = Pass.of(plan.bands, fit, signs, rng, this)
        if (better := next(filter(None, _improvements(plan, this, failed)), None)) is None:
            break
        fit = with_all_sinusoids(better)
        # One more than was asked for shows that there are more. But several single transits may
        # be yet another planet's.
        if len(fit.periods) > options.limit:
            singles = single_transits((DipSurvey(fit, sign) for sign in signs), options.threshold)
            if len(singles) < 2:
                fit = with_singles(fit, singles)
                break
    assert this
    return Solution(fit, *_strongest(this, options.threshold))


def _improvements(plan: Plan, this: Pass, failed: list[Seed]) -> Iterator[Fit | None]:
    """For each seed in turn, a fit that explains more, or None. Absorbed seeds fail once."""
    fit, grid, threshold = this.fit, plan.grid, plan.options.threshold
    absorbed = [seed for sign in plan.signs for seed in absorbed_seeds(grid, fit, sign)]

    def can_wait(seed: Seed) -> bool:
        """What is plain to see comes first, unless it may be what the sinusoids have left."""
        near = (
            replace(x.transit, period=k * x.transit.period) for x in absorbed for k in (0.5, 1, 2)
        )
        is_left_over = any(in_step(seed.transit, each, grid.baseline) for each in near)
        return not seed.is_plain and (is_left_over or not seed.has_dips)

    for seed in sorted(absorbed + this.seeds, key=can_wait):
        if seed.is_absorbed:
            tried = (old.transit for old in failed if old.is_plain == seed.is_plain)
            if not any(in_step(seed.transit, each, grid.baseline) for each in tried):
                yield best_explanation(this, seed, 1, threshold)
                failed.append(seed)
        elif seed.transit.depth > 0:
            probability = this.null.judge(seed.score, threshold)[0]
            may_gain = seed.has_dips or not fit.is_plain
            if probability <= threshold or (may_gain and probability < WORTH_REFITTING):
                yield best_explanation(this, seed, probability, threshold)
    for survey in this.dips.values():
        if pair := pair_among(survey, grid.periods, threshold):
            yield best_explanation(this, *pair, threshold)
    # Single transits may have hidden a weaker period, so the residual is folded once more.
    if singles := single_transits(this.dips.values(), threshold):
        yield with_singles(fit, singles)


def _strongest(this: Pass, threshold: float) -> tuple[Signal, Tail]:
    seed = this.seeds[-1]
    probability, tail = this.null.judge(seed.score, threshold)
    # If it is significant and yet no signal, it has lost to a rival, or has too few transits.
    detection = Detection(probability if probability > threshold else 1, this.sde(seed.score))
    return Signal.of([seed.transit], seed.sign, detection), tail
