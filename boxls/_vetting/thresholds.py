"""The one table that judges a signal. `Metrics` names its numbers."""

import operator
import string
from dataclasses import dataclass
from typing import cast

import numpy as np

from .._significance.scramble import NIGHTLY_CONCENTRATION
from .names import Metrics

PLANET_LIKE, BINARY, VARIABLE, ARTEFACT = "planet-like", "binary", "variable", "artefact"

_COMPARISONS = {">": operator.gt, "<": operator.lt}


@dataclass(frozen=True)
class Check:
    """The outcome of one check on a `Candidate`; see :ref:`checks`."""

    value: float
    """The number measured, or NaN if the data do not allow the check."""
    flagged: bool
    """Whether the number is a reason for doubt."""
    message: str
    """The outcome in plain words."""


@dataclass(frozen=True)
class Rule:
    """It flags a signal if all of its conditions hold. The first names the check's value."""

    verdict: str | None  #: None if it only informs
    conditions: tuple[tuple[str, str, float], ...]
    finding: str
    doubt: str
    #: the verdict instead, for a dip that repeats too often for chance
    on_the_sky: str | None = None
    needs: str = ""  #: what the check cannot be made without, if the user could supply it

    def __post_init__(self) -> None:
        names = {name for name, _, _ in self.conditions}
        names |= {name for _, name, _, _ in string.Formatter().parse(self.finding) if name}
        if unknown := names - Metrics.__annotations__.keys():
            raise KeyError(f"a rule names metrics that do not exist: {sorted(unknown)}")

    def check(self, metrics: Metrics) -> Check:
        numbers = cast("dict[str, float]", metrics)
        value = float(numbers.get(self.conditions[0][0], np.nan))
        if np.isnan(value):
            lack = f", which needs {self.needs}" if self.needs else ""
            return Check(value, False, f"the data do not allow this check{lack}")
        flagged = all(
            _COMPARISONS[sign](numbers.get(name, np.nan), limit)
            for name, sign, limit in self.conditions
        )
        finding = self.finding.format_map(numbers)
        return Check(value, flagged, f"{finding}; {self.doubt}" if flagged else finding)


# What the rules share with the functions below.
SIGNIFICANT, WAVE_SIGMA = 0.01, 5
# A dip whose ingress and egress take this share of it is a V.
V_INGRESS = 0.6
# A dip is on the sky if it is there this many more times than it is not.
ON_THE_SKY = 30

# Their stars' heat inflates giant planets. These are the largest radii, in the Earth's, that are
# allowed below and above these equilibrium temperatures, in kelvin.
LARGEST_PLANETS, INFLATING_TEMPERATURES = (18, 23), (1000, 1600)
# The giant planets of red and white dwarfs are not inflated, and stay under this radius.
LARGEST_AT_A_DWARF = 14

# The first flagged rule that has a verdict decides. Many follow ideas of LEO-Vetter (Kunimoto et
# al. 2025). Limits in sigma are set so that under 1% of planets fail each by chance.
RULES: dict[str, Rule] = {
    "significance": Rule(
        ARTEFACT,
        (("false_alarm_probability", ">", SIGNIFICANT),),
        "noise gives so high a peak with a probability of {false_alarm_probability:.2g}",
        "it may be noise",
    ),
    "gaps": Rule(
        ARTEFACT,
        (("snr_away_from_gaps", "<", 3),),
        "the transits with data on both sides have an S/N of {snr_away_from_gaps:.1f}",
        "the rest may be ramps beside gaps",
    ),
    "thrusters": Rule(
        ARTEFACT,
        (("thruster_snr", ">", 3.5), ("thruster_share", ">", 0.1)),
        "dips at the same phase of K2's 5.9 h cycle of thruster firings "
        "have an S/N of {thruster_snr:.1f}",
        "the telescope's roll makes them",
    ),
    "daily_period": Rule(
        ARTEFACT,
        (
            ("days_from_daily", "<", 0.01),
            ("drift_in_a_season", "<", 0.25),
            ("nightly", ">", NIGHTLY_CONCENTRATION),
        ),
        "the period is {days_from_daily:.2g} d from {daily_period:.3g} solar or sidereal days",
        "the dips come at one time of night, as the airmass does",
    ),
    "stellar_phase": Rule(
        VARIABLE,
        (("stellar_phase_drift", "<", 0.1), ("depth_over_amplitude", "<", 0.1)),
        "the dips keep to one phase of a far larger, sharp variation of the star, "
        "within {stellar_phase_drift:.2g} cycles",
        "they are what its model leaves",
    ),
    "ramp": Rule(
        ARTEFACT,
        (("ramp_lead", "<", -5), ("ramp_ratio", ">", 1.02)),
        "a transit's log evidence less a ramp's is {ramp_lead:.1f}",
        "the instrument makes ramps at gaps and momentum dumps",
        VARIABLE,
    ),
    "asymmetry": Rule(
        ARTEFACT,
        (("asymmetry_sigma", ">", 4), ("asymmetry_share", ">", 0.15)),
        "the dip is lopsided by {asymmetry_sigma:.1f} sigma",
        "transits are symmetric",
        VARIABLE,
    ),
    "alternating_depths": Rule(
        BINARY,
        (
            ("odd_even_sigma", ">", 4),
            ("odd_even_share", ">", 0.02),
            ("weaker_half_snr", ">", 5),
            ("n_dips", ">", 2),
        ),
        "alternate dips differ in depth by {odd_even_share:.0%}, or {odd_even_sigma:.1f} sigma",
        "they are the two eclipses of a binary",
    ),
    "alternating_times": Rule(
        BINARY,
        (("odd_even_time_sigma", ">", 4), ("weaker_half_snr", ">", 5), ("n_dips", ">", 3)),
        "alternate dips are unevenly spaced by {odd_even_time_sigma:.1f} sigma",
        "they are the two eclipses of an eccentric binary",
    ),
    "secondary_depth": Rule(
        BINARY,
        (
            ("secondary_excess", ">", 1),
            ("secondary_margin", ">", 0.5),
            ("secondary_lead", ">", 2),
            ("n_eclipses", ">", 1),
        ),
        "the second dip has {secondary_share:.1%} of the depth, "
        "where a planet could have {planet_share:.0%}",
        "the companion shines like a star",
    ),
    # A planet can hide this much only of a red or white dwarf.
    "great_depth": Rule(
        BINARY,
        (("relative_depth", ">", 0.15), ("likely_radius", ">", LARGEST_AT_A_DWARF)),
        "the dip hides {relative_depth:.2%} of the light",
        "that is too much for a planet",
    ),
    # A giant planet that grazes a Sun-like star hides 2% at most.
    "v_shape": Rule(
        BINARY,
        (
            ("ingress_share", ">", V_INGRESS),
            ("relative_depth", ">", 0.03),
            ("n_exposures", ">", 3),
            ("likely_radius", ">", LARGEST_AT_A_DWARF),
        ),
        "ingress and egress take {ingress_share:.0%} of the dip",
        "so deep a V is a star's eclipse",
    ),
    # The heaviest planets in the closest orbits raise tides of a few parts in 10,000.
    "ellipsoidal": Rule(
        BINARY,
        (("ellipsoidal_amplitude", ">", 0.001), ("ellipsoidal_sigma", ">", WAVE_SIGMA)),
        "the light varies by {ellipsoidal_amplitude:.2%} in step with the orbit, "
        "as tides would make it",
        "the companion is as heavy as a star",
    ),
    "sinusoid": Rule(
        VARIABLE,
        (("sinusoid_ratio", ">", 1),),
        "a sinusoid reaches {sinusoid_ratio:.2f} of the transit's S/N",
        "this may be rotation or pulsation",
    ),
    # Spots cannot make a dip that is both strong and short.
    "stellar_period": Rule(
        VARIABLE,
        (
            ("stellar_period_drift", "<", 0.25),
            ("sharpness_over_amplitude", "<", 100),
        ),
        "the dips drift by {stellar_period_drift:.2g} cycles against the star's own variation",
        "they are part of that variation",
    ),
    "great_duration": Rule(
        VARIABLE,
        (("duty_cycle", ">", 0.28),),
        "the dip lasts {duty_cycle:.1%} of the period",
        "no orbit outside the star allows that",
    ),
    "repetition": Rule(
        ARTEFACT,
        (("snr_of_the_rest", "<", 3.5),),
        "without the strongest transit the S/N is {snr_of_the_rest:.1f}",
        "too few transits are well covered",
    ),
    "uniqueness": Rule(
        ARTEFACT,
        (("lead_in_phase", "<", 2),),
        "the S/N leads any other dip or bump in the fold by {lead_in_phase:.1f}",
        "the dip is not unique",
    ),
    "depth_scatter": Rule(
        ARTEFACT,
        (("depth_scatter_sigma", ">", 4), ("depth_contrast", "<", 0.5)),
        "the transits' depths disagree by {depth_scatter_sigma:.1f} sigma",
        "they may be unrelated events",
        PLANET_LIKE,
    ),
    "median_depth": Rule(
        ARTEFACT,
        (("mean_over_median", ">", 2), ("mean_over_median_sigma", ">", 3)),
        "the mean depth is {mean_over_median:.2f} times the median",
        "a few events make the signal",
        PLANET_LIKE,
    ),
    # These three come last, as what they say of a variable star or an artefact means little.
    "centroid": Rule(
        BINARY,
        (("offset_sigma", ">", 3.5), ("offset_pixels", ">", 0.3)),
        "the light is lost {offset_pixels:.2f} pixels from the target, or {offset_sigma:.1f} sigma",
        "the source is a neighbour",
        needs="centroids or pixels",
    ),
    "planet_size": Rule(
        BINARY,
        (("least_radius", ">", LARGEST_PLANETS[0]), ("size_excess", ">", 1)),
        "for the star's stated radius, the companion's is at least {least_radius:.1f} Earth radii",
        "that is too large for a planet",
        needs="the star's radius",
    ),
    # An eccentricity of 0.8 changes the density that a transit implies by up to 27 times.
    "stellar_density": Rule(
        BINARY,
        (("density_misfit", ">", 27),),
        "for a circular orbit the duration needs a star of {lowest_density:.2g} to "
        "{highest_density:.2g} times the Sun's density, and {host_density:.2g} is stated",
        "another star is eclipsed, or the stated density is wrong",
        needs="the star's density",
    ),
    "odd_even": Rule(
        None,
        (("odd_even_sigma", ">", 3),),
        "odd and even depths differ by {odd_even_sigma:.1f} sigma",
        "this may be an eclipsing binary",
    ),
    "secondary": Rule(
        None,
        (("secondary_sigma", ">", 3.5), ("secondary_margin", ">", 0)),
        "the strongest second dip is {secondary_sigma:.1f} sigma, at phase {secondary_phase:.2f}",
        "this may be an eclipsing binary or a very hot planet",
    ),
    "single_event": Rule(
        None,
        (("strongest_share", ">", 0.5), ("strongest_over_even_share", ">", 1.5)),
        "the strongest of {n_transits:.0f} observed transits "
        "supplies {strongest_share:.0%} of the signal",
        "it may not repeat at this period",
    ),
    "timing": Rule(
        None,
        (("timing_sigma", ">", 4),),
        "the transit times stray from a straight line by {timing_minutes:.1f} minutes, "
        "or {timing_sigma:.1f} sigma",
        "another body may be pulling on this one",
    ),
    "unique_period": Rule(
        None,
        (("period_probability", "<", 0.95),),
        "this period has a probability of {period_probability:.2g} among those that the data allow",
        "the period is not unique, so see the aliases",
    ),
}

# A planet's occultation is at most this times (R*/a)^2 of its transit, in reflected light and heat
# together, and is given these limits.
PLANET_GLOW, PLANET_SHARES = 2, (0.03, 0.2)
# As a share of the light. The hottest planets reach a quarter of this in red light.
DEEPEST_OCCULTATION = 0.003

# A dip that is too deep for a planet's transit to be in doubt, and lies at the minimum of a wave of
# at least this share of its depth, is either eclipse of a pair of like stars.
TWIN_DEPTH, TWIN_WAVE = 0.01, 0.25


def judge(metrics: Metrics) -> tuple[str, dict[str, Check]]:
    checks = {name: rule.check(metrics) for name, rule in RULES.items()}
    is_on_the_sky = metrics.get("net_repeats", 0) > ON_THE_SKY
    flagged = (RULES[name] for name, check in checks.items() if check.flagged)
    verdicts = ((is_on_the_sky and rule.on_the_sky) or rule.verdict for rule in flagged)
    # What could not even be measured is not like a planet.
    otherwise = PLANET_LIKE if "n_transits" in metrics else ARTEFACT
    return next((each for each in verdicts if each not in (None, PLANET_LIKE)), otherwise), checks


def is_twin_binary(metrics: Metrics) -> bool:
    """Whether the dips are in turn the two eclipses of a binary with twice their period."""
    alternating = (RULES[name] for name in ("alternating_depths", "alternating_times"))
    if metrics.get("n_eclipses") == 1 and any(rule.check(metrics).flagged for rule in alternating):
        return True
    is_deep = metrics.get("relative_depth", 0) > TWIN_DEPTH
    is_wave = metrics.get("wave_share", 0) > TWIN_WAVE and metrics["wave_sigma"] > WAVE_SIGMA
    is_alone = metrics.get("secondary_share", 0) < metrics.get("planet_share", 1)
    return is_deep and is_wave and is_alone and not RULES["stellar_period"].check(metrics).flagged
