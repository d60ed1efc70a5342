"""Limb-darkened transits of a Sun-like star, from batman."""

from dataclasses import dataclass

import batman
import numpy as np
from workloads import scale_to_snr, solar_duty_cycle


@dataclass
class Planet:
    period: float
    transit_time: float
    duration: float  # first to last contact
    depth: float  # at mid-transit
    dip: np.ndarray


def random_planet(t, dy, snr, periods, rng, exposure=0.0):
    """A planet with at least two observed transits, its depth scaled to the S/N asked for."""
    while True:
        orbit = batman.TransitParams()
        orbit.per = np.exp(rng.uniform(*np.log(periods)))
        orbit.t0 = t[0] + orbit.per * rng.random()
        orbit.rp, impact = np.exp(rng.uniform(np.log(0.015), np.log(0.12))), rng.uniform(0, 0.85)
        orbit.a = 1 / (np.pi * solar_duty_cycle(orbit.per))
        orbit.inc = np.degrees(np.arccos(impact / orbit.a))
        orbit.ecc, orbit.w, orbit.limb_dark, orbit.u = 0, 90, "quadratic", [0.4, 0.26]
        smearing = {"supersample_factor": 5, "exp_time": exposure} if exposure else {}
        model = batman.TransitModel(orbit, np.append(t, orbit.t0), **smearing)
        *dip, depth = 1 - model.light_curve(orbit)
        dip = np.array(dip)
        if np.unique(np.rint((t[dip > depth / 2] - orbit.t0) / orbit.per)).size >= 2:
            break
    scaled = scale_to_snr(dip, dy, snr)
    chord = np.sqrt(((1 + orbit.rp) ** 2 - impact**2) / (orbit.a**2 - impact**2))
    duration = orbit.per / np.pi * np.arcsin(chord)
    return Planet(orbit.per, orbit.t0, duration, depth * scaled.max() / dip.max(), scaled)
