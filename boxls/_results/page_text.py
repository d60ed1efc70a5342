"""The words on the page of a search: the star, each signal's values, and what was done."""

import astropy.units as u
import numpy as np

from .._followup.orbit import LimbDarkening
from .._inputs.target import plain_values
from .._search.characterise import Measurement
from . import wording
from .observed import Observed

Rows = list[tuple[str, str]]

SHOWN_PERIODS = 2
# The page names the other periods, or a grazing orbit, if they are more probable than this.
WORTH_NAMING = 0.05

_STAR = {
    "name": "{}",
    "coordinates": "{0[0]:.5f}, {0[1]:+.5f} deg",
    "radius": "{:.3g} of the Sun's",
    "density": "{:.3g} of the Sun's",
    "temperature": "{:.0f} K",
    "magnitude": "{:.2f}",
}


def star_rows(observed: Observed) -> Rows:
    known = plain_values(observed.target)
    rows = [(name, style.format(known[name])) for name, style in _STAR.items() if name in known]
    if "radius" not in known:
        rows.append(("radius", "not known"))
    periods = [f"{each.period:.5g} d" for each in observed.findings.variability[:SHOWN_PERIODS]]
    return [*rows, ("varies at", ", ".join(periods) or "no period that was found")]


def _shared_rows(observed: Observed, signal: Measurement) -> Rows:
    transit, units = observed.transit(signal), observed.units
    return [
        ("transit time", wording.moment(transit.epoch, transit.epoch_error, units)),
        ("duration", wording.length(transit.duration, transit.duration_error)),
        ("depth", wording.depth(transit.depth, transit.depth_error, observed.to_relative, units)),
        ("matched S/N", f"{signal.snr:.1f}"),
        ("false alarm", wording.probability(signal.probability)),
    ]


def single_rows(observed: Observed, single: Measurement) -> Rows:
    return [*_shared_rows(observed, single), ("period", f"{single.minimum_period:.1f} d or more")]


def candidate_rows(observed: Observed, signal: Measurement) -> Rows:
    transit, orbit = signal.transit, observed.orbit(signal, LimbDarkening())
    rows = [("period", wording.with_error(transit.period, transit.period_error, "d"))]
    if (doubt := 1 - signal.aliases.own_probability) > WORTH_NAMING:
        rows.append(("other periods", f"{doubt:.0%} probable; see its aliases"))
    rows += [*_shared_rows(observed, signal), ("transits", str(signal.transits.cycle.size))]
    if np.isnan((ratio := orbit.radius_ratio).error):
        return rows
    for name, estimate, unit in (
        ("radius ratio", ratio, ""),
        ("impact", orbit.impact_parameter, ""),
        ("a / R*", orbit.scaled_semimajor_axis, ""),
        ("star's density", orbit.stellar_density, "of the Sun's"),
    ):
        rows.append((name, wording.with_error(estimate.value, estimate.error, unit)))
    if (radius := observed.target.radius) is not None:
        size = radius.to_value(u.R_earth)
        rows.append(
            (
                "radius",
                wording.with_error(
                    size * ratio.value, size * ratio.error, "Earths, if the star's is exact"
                ),
            )
        )
    if orbit.grazing_probability > WORTH_NAMING:
        rows.append(("grazing", f"{orbit.grazing_probability:.0%} probable"))
    return rows


def treatment(observed: Observed, signal: Measurement, n_flagged: int) -> list[str]:
    """What was done to the points of the folds."""
    fit, levelled = observed.findings.fit, observed.findings.plan.levelled
    is_fitted = signal.signal in fit.signals
    how = "with" if is_fitted else "without"
    notes = [f"The folds are detrended, with a trend fitted {how} the dip."]
    if signal.transit.o_minus_c is not None:
        notes.append("Each transit is shifted to its own time, as O - C shows.")
    if others := len(fit.signals) - is_fitted:
        notes.append(f"{others} other signal{' is' if others == 1 else 's are'} subtracted.")
    if np.ptp(levelled.level):
        notes.append("The parts of the light curve are brought to one level.")
    if levelled.points.regressors is not None:
        notes.append("The trend includes the regressors.")
    if n_flagged:
        notes.append(f"Crosses are flares and outliers that were not fitted ({n_flagged}).")
    return [" ".join([*notes, "Triangles are points off the scale."])]
