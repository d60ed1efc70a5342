"""Candidates as a table, with columns that ECSV, CSV and FITS can all hold."""

from collections.abc import Sequence

import numpy as np
from astropy.table import QTable

from .._inputs.units import Units
from .._search.vetting import CHECKS
from .candidate import Candidate


def candidate_table(candidates: Sequence[Candidate], units: Units) -> QTable:
    measurements = [candidate._measurement for candidate in candidates]

    def fitted(name: str) -> np.ndarray:
        return np.array([getattr(each.transit, name) for each in measurements], float)

    table = QTable(
        {
            "period": units.lengths_out(fitted("period")),
            "period_err": units.lengths_out(fitted("period_error")),
            "transit_time": units.times_out(fitted("epoch")),
            "transit_time_err": units.lengths_out(fitted("epoch_error")),
            "duration": units.lengths_out(fitted("duration")),
            "duration_err": units.lengths_out(fitted("duration_error")),
            "depth": units.depths_out(fitted("depth")),
            "depth_err": units.depths_out(fitted("depth_error")),
        }
    )
    for name in ("snr", "pink_snr", "sde", "false_alarm_probability"):
        table[name] = np.array([getattr(candidate, name) for candidate in candidates], float)
    table["n_transits"] = np.array([each.events.cycle.size for each in measurements], int)
    for name in CHECKS:
        checks = [each.checks[name] for each in measurements]
        table[name] = np.array([check.value for check in checks], float)
        table[f"{name}_flag"] = np.array([check.flagged for check in checks], bool)
    return table
