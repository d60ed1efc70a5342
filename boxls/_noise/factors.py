"""The factors of a covariance, which are most of a search's memory and much of its time."""

from typing import Any

import numpy as np

from .._inputs.series import Floats
from .kernel import _kalman
from .points import Points
from .terms import NoiseModel

# A step of the search goes between three covariances, which hide all strong dips, some, or none.
N_KEPT = 3


class Factors:
    """C = L L', as the rows that ``noise.h`` describes."""

    def __init__(self, points: Points, model: NoiseModel, variance: Floats) -> None:
        self.model, self.variance, self._is_coupled = model, variance, False
        n_terms, steps = model.n_pairs, points.steps
        self.rows = np.empty((points.size, 2 + 4 * n_terms))
        self.forward = n_terms, model.moves(steps), steps.kind, self.rows
        _kalman.factor(*self.forward, variance)

    @property
    def coupled(self) -> tuple[int, Floats, Any, Floats]:
        """With the backward pass, which only templates need."""
        if not self._is_coupled:
            _kalman.couple(*self.forward)
            self._is_coupled = True
        return self.forward


def factors_of(points: Points, model: NoiseModel, variance: Floats) -> Factors:
    """The last few are kept with the points. Any others are computed again."""
    recent = points.recent_factors.copy()  # Threads that share a result may each be here.
    if recent and recent[-1].variance is variance:
        return recent[-1]
    same = (x for x in recent if x.model is model and np.array_equal(x.variance, variance))
    found = next(same, None)
    points.recent_factors[:] = recent = [x for x in recent if x is not found][1 - N_KEPT :]
    found = found or Factors(points, model, variance)
    found.variance = variance
    points.recent_factors[:] = [*recent, found]
    return found
