"""LEO-Vetter's flux tests (Kunimoto et al. 2025), with its default thresholds."""

import io
import warnings
from contextlib import redirect_stdout

import numpy as np
from astropy.stats import mad_std
from companions import LIMB_DARKENING
from detrend_first import binned, flattened

SHORTEST_WINDOW, DURATIONS_PER_WINDOW = 0.5, 3
SUN = {"rad": 1, "mass": 1, "rho": 1, "Teff": 5772, "e_rad": 0.05, "e_mass": 0.05, "e_Teff": 100}
SUN["u1"], SUN["u2"] = LIMB_DARKENING

FALSE_ALARM, FAILED = "false alarm", "failed"


def leo_verdict(curve, candidate):
    """What it calls a signal. One that fails both sets of tests is a binary."""
    from leo_vetter.main import TCELightCurve
    from leo_vetter.thresholds import check_thresholds

    period, epoch, duration = candidate.period, candidate.transit_time, candidate.duration
    t, raw = binned(curve.t, curve.y)
    window = max(SHORTEST_WINDOW, DURATIONS_PER_WINDOW * duration)
    with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        flat, is_kept = flattened(t, raw, window, mask=candidate.transit_mask(t))
        t, raw, flat = t[is_kept], raw[is_kept], flat[is_kept]
        # Some stars have no errors, and others' are wrong.
        error = np.full(t.size, mad_std(np.diff(flat)) / np.sqrt(2))
        try:
            signal = TCELightCurve(0, t, raw, flat, error, period, epoch, duration)
            signal.compute_flux_metrics(SUN, verbose=False)
            if check_thresholds(signal.metrics, "FP"):
                return "binary"
            return FALSE_ALARM if check_thresholds(signal.metrics, "FA") else "planet-like"
        except (ArithmeticError, LookupError, TypeError, ValueError):
            return FAILED
