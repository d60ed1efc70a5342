"""Short, seeded versions of the sensitivity figures in the docs."""

import numpy as np
import pytest
from sensitivity import boxls_snr, shares_kept
from workloads import PERIODS, noise_free_box, random_period, solar_duty_cycle

from boxls import BoxFitLS


@pytest.mark.parametrize("name", PERIODS)
@pytest.mark.parametrize(("solar_durations", "least_mean"), [(1, 0.95), (0.3, 0.92)])
def test_peak_keeps_the_snr(name, solar_durations, least_mean):
    shares = shares_kept({"boxls": boxls_snr}, name, solar_durations, 40)["boxls"]
    assert least_mean <= shares.mean()
    assert shares.max() < 1 + 1e-5
    assert shares.min() >= 0.85 or name == "sparse"


@pytest.mark.parametrize("name", PERIODS)
def test_fit_keeps_all_of_it(name):
    rng = np.random.default_rng(1)
    for _ in range(4):
        period = random_period(name, rng)
        data = noise_free_box(name, rng, period, solar_duty_cycle(period), 100)
        assert BoxFitLS(*data).fit(1 / period).snr == pytest.approx(100, rel=1e-9)
