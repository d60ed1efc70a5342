import numpy as np
import pytest

from boxls._noise.fourier import periodogram

CADENCE = 0.01


@pytest.mark.parametrize("fineness", [1, 2, 3])
@pytest.mark.parametrize("is_even", [True, False])
def test_the_power_is_that_of_a_direct_sum(fineness, is_even):
    rng = np.random.default_rng(fineness)
    # On the grid already, so that nothing is rounded; some share a slot.
    slots = fineness * np.arange(300) if is_even else np.sort(rng.integers(0, 900, 300))
    time, white = slots * CADENCE / fineness, rng.normal(size=slots.size)
    frequency, power = periodogram(time, white, CADENCE, fineness)
    direct = np.abs(np.exp(2j * np.pi * np.outer(frequency, time)) @ white) ** 2
    assert power == pytest.approx(direct * 2 / white.size, abs=1e-4)
    assert frequency[-1] == pytest.approx(0.5 / CADENCE, abs=frequency[1])
    assert frequency[1] <= 1 / (fineness * np.ptp(time))
