"""Rules that tell from a column of flags which rows to leave out."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._inputs.groups import as_labels
from .._inputs.series import Mask

#: From a column to the rows that it rejects.
Rule = Callable[[Any], Mask]


def without_bits(*bits: int) -> Rule:
    """Reject the rows that have any of these bits set."""

    def rejected(column: Any) -> Mask:
        values = np.asarray(column)
        if values.dtype.kind not in "iuf":
            return np.zeros(len(values), bool)
        is_known = ~np.asarray(getattr(column, "mask", False)) & (np.abs(values) < 2.0**63)
        return np.where(is_known, values, 0).astype(np.int64) & sum(bits) != 0

    return rejected


def only(*good: str) -> Rule:
    """Reject the rows that have any other value, though not those that have none."""
    return lambda column: ~_is_among(column, (*good, ""))


def without(*bad: str) -> Rule:
    """Reject the rows that have one of these values."""
    return lambda column: _is_among(column, bad)


def _is_among(column: Any, wanted: tuple[str, ...]) -> Mask:
    values, number = np.unique(as_labels(column), return_inverse=True)
    values = values.astype(int) if values.dtype.kind == "b" else values
    return np.isin(values.astype(str), wanted)[number]
