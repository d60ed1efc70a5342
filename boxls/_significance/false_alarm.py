"""Choose a false-alarm method, and give each the same two functions of SR."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Protocol

import astropy.units as u
import numpy as np

from .._inputs.series import Floats
from .._inputs.units import in_unit
from .._periodogram.best_box import fit_box
from .._periodogram.grid import GridRequest
from .._periodogram.normalization import Normalization, Summary
from .._periodogram.periodogram import Periodogram
from .._periodogram.spectra import Spectra
from .._runtime.arguments import count_of
from .._runtime.warning import warn
from .bootstrap import Bootstrap
from .calibrated import Null
from .sde import SdeDistribution, warn_if_saturated

KEYWORDS = {
    "sde": ("a", "b", "c"),
    "calibrated": ("random_seed",),
    "bootstrap": ("n_bootstraps", "random_seed"),
}

DEFAULT_BOOTSTRAPS = 1000
MAX_BOOTSTRAPS = 1_000_000


class Distribution(Protocol):
    def probability(self, height: Floats) -> Floats: ...

    def level(self, probability: Floats) -> Floats: ...


@dataclass(frozen=True)
class _PaperDistribution:
    fit: SdeDistribution
    n_frequencies: int
    sde: Normalization

    def probability(self, height: Floats) -> Floats:
        return self.fit.probability(self.sde.apply(np.array(height)), self.n_frequencies)

    def level(self, probability: Floats) -> Floats:
        return self.sde.invert(self.fit.level(probability, self.n_frequencies))


@dataclass(frozen=True)
class FalseAlarms:
    """The two false-alarm functions for one grid and method, in the user's units."""

    periodogram: Periodogram
    normalization: str
    request: GridRequest
    method: str
    keywords: Mapping[str, Any] | None

    def probability(self, power: Any) -> Any:
        exponent = self.periodogram.scale(self.normalization).unit_exponent
        values = self.periodogram.units.powers_in(power, exponent)
        peaks, scale = self._peaks()
        return peaks.probability(scale.invert(np.asarray(values)))[()]

    def level(self, false_alarm_probability: Any) -> Any:
        probability = np.asarray(in_unit(false_alarm_probability, u.one, "false_alarm_probability"))
        if not ((probability >= 0) & (probability <= 1)).all():
            raise ValueError("false_alarm_probability must be between 0 and 1")
        peaks, scale = self._peaks()
        level = scale.apply(np.array(peaks.level(probability)))
        return self.periodogram.units.powers_out(level[()], scale.unit_exponent)

    def _peaks(self) -> tuple[Distribution, Normalization]:
        """The highest peak's distribution, and the scale that relates its heights to power."""
        grid, in_sde = _searched_grid(self.periodogram, self.request), self.normalization == "sde"
        spectra = self.periodogram.spectra
        peaks, summary = _peak_distribution(spectra, grid, self.method, self.keywords, in_sde)
        return peaks, self.periodogram.scale(self.normalization, summary)


def sample_distribution(
    periodogram: Periodogram, normalization: str, request: GridRequest, power: Any, cumulative: bool
) -> Floats:
    """The paper's distribution of one sample of a noise spectrum (Eq. 7)."""
    summary = None
    if normalization != "sde":
        summary = periodogram.spectra.summary(_searched_grid(periodogram, request))
    scale, as_sde = periodogram.scale(normalization, summary), periodogram.scale("sde", summary)
    values = np.asarray(periodogram.units.powers_in(power, scale.unit_exponent))
    sde = as_sde.apply(np.array(scale.invert(values)))
    if cumulative:
        return 1 - SdeDistribution().survival(sde)
    return SdeDistribution().density(sde) * scale.slope(values) / as_sde.scale


def _searched_grid(periodogram: Periodogram, request: GridRequest) -> Floats:
    grid = periodogram.grid(request)
    is_implied = request.frequency is None and not request.is_described
    if is_implied and periodogram.spectra.searched_only_other_grids(grid):
        warn(
            "this answer is for the automatic grid, but power was computed on another; "
            "pass that grid as frequency="
        )
    return grid


def _check_method(method: str, keywords: Mapping[str, Any] | None) -> dict[str, Any]:
    if method not in KEYWORDS:
        raise ValueError(f"method must be one of {tuple(KEYWORDS)}, not {method!r}")
    if unknown := [key for key in keywords or {} if key not in KEYWORDS[method]]:
        raise ValueError(
            f"method {method!r} does not take the method_kwds {unknown}, only {KEYWORDS[method]}"
        )
    return dict(keywords or {})


def _peak_distribution(
    spectra: Spectra,
    frequency: Floats,
    method: str,
    keywords: Mapping[str, Any] | None,
    in_sde: bool,
) -> tuple[Distribution, Summary | None]:
    """The distribution of the highest SR in a spectrum of noise, and the data's own spectrum.

    The paper's fit needs no spectrum if the caller's heights are `in_sde`. Then there may be no
    summary, and heights are taken as they are.
    """
    keywords = _check_method(method, keywords)
    if method != "sde":
        return _simulated(spectra, frequency, method, keywords), spectra.summary(frequency)
    fit = SdeDistribution.from_keywords(keywords)
    summary = None if in_sde and not spectra.recall(frequency) else spectra.summary(frequency)
    if summary:
        warn_if_saturated(spectra.series, summary)
    sde = Normalization.named("sde", spectra.series, True, summary)
    return _PaperDistribution(fit, frequency.size, sde), summary


def _simulated(
    spectra: Spectra, frequency: Floats, method: str, keywords: dict[str, Any]
) -> Distribution:
    series, boxes = spectra.series, spectra.boxes
    seed = keywords.get("random_seed", 0)
    rng = np.random.default_rng(seed)
    count = count_of(
        keywords.get("n_bootstraps", DEFAULT_BOOTSTRAPS), "n_bootstraps", MAX_BOOTSTRAPS
    )
    record = spectra.record(frequency)
    key = (method, count, seed) if isinstance(seed, Integral) else None
    if key in record.nulls:
        return record.nulls[key]
    ascending = np.sort(frequency)
    distribution: Distribution
    if method == "bootstrap":
        distribution = Bootstrap.run(series, boxes, ascending, record.method, count, rng)
    else:
        candidate = fit_box(series, boxes, record.summary.peak_frequency)
        null = Null(series, boxes, ascending, record.method, candidate, record.summary.peak, rng)
        distribution = null.tail()
    if key:
        record.nulls[key] = distribution
    return distribution
