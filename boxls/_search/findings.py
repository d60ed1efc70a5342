"""What a search found, in plain numbers."""

from dataclasses import dataclass, replace
from functools import cached_property

from .._model.fit import Fit
from .._model.signals import Signal
from .._model.variability import Variation, variability
from .._runtime.progress import long_job, progress
from .._runtime.warning import distinct_warnings
from .._significance.tail import Tail
from .._vetting.thresholds import BINARY, PLANET_LIKE
from . import cautions
from .characterise import Measurement, characterise, characterise_single, with_source
from .contact import contact_binary
from .fold import Fold, Spectrum
from .loop import search
from .plan import Plan


@dataclass(frozen=True, eq=False)
class Findings:
    plan: Plan
    fit: Fit
    strongest: Signal  #: the highest peak of the last pass
    tail: Tail  #: of the highest peak in noise
    signals: list[Measurement]
    singles: list[Measurement]
    has_more: bool

    @cached_property
    def best(self) -> Measurement:
        """A peak of noise is measured only if somebody asks, as most stars have nothing else."""
        if self.signals:
            return self.signals[0]
        return characterise(self.plan, replace(self.fit), self.strongest)

    @cached_property
    def variability(self) -> list[Variation]:
        return variability(replace(self.fit))

    def spectrum(self) -> Spectrum:
        """Of the data with every component but the best signal taken out."""
        grid, rest = self.plan.grid, self.fit.without(self.best.signal)
        own = self.best.signal.in_bins if self.best.signal in self.fit.signals else 0
        data = rest.covariance.match(replace(self.fit).clipped.values + own).signed(self.best.sign)
        return Fold(self.plan.bands, rest.covariance).spectrum(data, grid.coarse)


@long_job()
@distinct_warnings()  # The noise is fitted many times.
def find_signals(plan: Plan) -> Findings:
    solution = search(plan)
    fit, limit = solution.fit, plan.options.limit
    found = contact_binary(plan, fit, solution.tail)
    singles = [characterise_single(fit, signal) for signal in fit.signals if signal.is_single]
    periodic = fit.periodic
    has_more = len(found) + len(periodic) > limit
    with progress("Measuring", len(periodic)) as update:
        for done, signal in enumerate(periodic):
            update(done)
            if sum(map(_is_an_orbit, found)) < limit:
                found.append(characterise(plan, fit, signal))
    # Where some must be left out, the star's and the instrument's signals go first.
    kept = sorted(found, key=lambda each: not _is_an_orbit(each))[:limit]
    if not found:
        cautions.of_brightening(plan, fit, solution.tail)
    cautions.of_misfit(fit)
    singles.sort(key=lambda each: -each.snr)
    signals = [with_source(plan, fit, each) for each in found if each in kept]
    # A result keeps none of the cached arrays, which are most of the memory.
    fit.binned.bins.recent_factors.clear()
    return Findings(
        plan, replace(fit), solution.strongest, solution.tail, signals, singles, has_more
    )


def _is_an_orbit(measured: Measurement) -> bool:
    return measured.judgement[0] in (PLANET_LIKE, BINARY)
