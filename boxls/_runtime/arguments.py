"""Checks on single numbers that users pass."""

from numbers import Integral
from typing import Any

import numpy as np


def positive(value: Any, name: str) -> float:
    if np.ndim(value) != 0 or isinstance(value, str) or not 0 < value < np.inf:
        raise ValueError(f"{name} must be one positive, finite number, not {value}")
    return float(value)


def count_of(value: Any, name: str, limit: int) -> int:
    if isinstance(value, bool) or not (isinstance(value, Integral) and 1 <= int(value) <= limit):
        raise ValueError(f"{name} must be an integer from 1 to {limit:,}, not {value!r}")
    return int(value)
