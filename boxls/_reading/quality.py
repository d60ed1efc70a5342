"""The cadences that Kepler, K2 and TESS mark as unusable.

Flags that only report an event are not among them. A cosmic ray has already been corrected, and
an "impulsive outlier" or a "discontinuity" may well be a transit.
"""

import numpy as np
from numpy.typing import NDArray

from .._inputs.column_names import find_named
from .raw_table import RawTable

_KEPLER_FLAGS = {
    "attitude tweak": 1,
    "safe mode": 2,
    "coarse point": 4,
    "Earth point": 8,
    "momentum dump": 32,
    "manual exclude": 256,
    "detector anomaly": 16384,
    "no data": 65536,
    "thruster firing": 1048576,
}
_TESS_FLAGS = {
    "attitude tweak": 1,
    "safe mode": 2,
    "coarse point": 4,
    "Earth point": 8,
    "Argabrightening": 16,
    "momentum dump": 32,
    "manual exclude": 128,
    "scattered light exclude": 4096,
    "bad calibration exclude": 16384,
}
_FLAGS = {"KEPLER": _KEPLER_FLAGS, "K2": _KEPLER_FLAGS, "TESS": _TESS_FLAGS}


def flagged_rows(raw: RawTable, signal: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which rows to leave out; none, unless the file comes from one of the missions."""
    flags = _FLAGS.get(str(raw.keywords.get("TELESCOP", "")).strip().upper())
    names = raw.table.colnames
    name = find_named(names, "quality") or find_named(names, "sap_quality")
    if flags is None or name is None or not raw.is_numeric(name):
        return np.zeros(len(signal), dtype=bool)
    quality = np.nan_to_num(np.asarray(raw.table[name])).astype(np.int64)
    # Some releases write zero, not NaN, where the pipeline gave no flux.
    return (quality & sum(flags.values()) != 0) | (signal == 0)
