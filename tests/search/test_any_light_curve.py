"""Whatever the sampling and the signal, a search ends with a whole result, and no stray warning."""

import numpy as np
import pytest

from boxls import BoxFitLS

SAMPLINGS = [
    lambda rng, n: np.arange(n) * rng.choice([0.002, 0.02, 0.1]),
    lambda rng, n: rng.uniform(0, 15, n),
    lambda rng, n: rng.integers(0, 12, n) + 0.3 * rng.random(n),
    lambda rng, n: np.append(rng.integers(0, 6, n - 1), 7.0),
    lambda rng, n: rng.uniform(0, 1, n) + 30 * (np.arange(n) % 2),
]
SIGNALS = [
    lambda rng, t: 0 * t,
    lambda rng, t: 10 ** rng.uniform(0, 4) * (t % rng.uniform(0.3, 4) < rng.uniform(0.02, 0.5)),
    lambda rng, t: 10 ** rng.uniform(0, 4) * np.sin(t * 10 ** rng.uniform(-1, 2)),
    lambda rng, t: rng.standard_cauchy(t.size),
    lambda rng, t: 100.0 * (np.abs(t - rng.choice(t)) < 0.2),
    lambda rng, t: 1e3 * t + 50 * (t > t.mean()),
]


def random_search(seed):
    rng = np.random.default_rng(seed)
    n = rng.choice([5, 12, 60, 400, 1500])
    t = SAMPLINGS[rng.integers(len(SAMPLINGS))](rng, n)
    y = -sum(SIGNALS[index](rng, t) for index in rng.integers(len(SIGNALS), size=2))
    y = (y + rng.choice([0, 1, 1, 1]) * rng.normal(size=n) + rng.choice([0, 1e4])) * rng.choice(
        [1e-17, 1, 1e9]
    )
    boxes = [
        {},
        {"sign": "both"},
        {"duty_cycle": (0.02, 0.6)},
        {"magnitudes": True},
        {"min_points": 0},
    ]
    options = [
        {},
        {"noise": "white"},
        {"false_alarm_threshold": 1},
        {"mask": np.arange(n) % 9 == 1},
        {"frequency": [0.7]},
    ]
    dy = np.exp(rng.normal(size=n)) if rng.random() < 0.5 else None
    return t, BoxFitLS(t, y, dy, **rng.choice(boxes)).search(max_signals=3, **rng.choice(options))


@pytest.mark.filterwarnings("ignore::boxls.BoxlsWarning")
@pytest.mark.parametrize("seed", range(80))
def test_the_result_is_whole(seed):
    t, result = random_search(seed)
    assert np.isfinite(result.trend).all()
    assert len(result.to_table()) == len(result.candidates) <= 3
    assert len(result.single_event_table()) == len(result.single_events)
    for found in (result.best, *result.candidates, *result.single_events):
        assert 0 <= found.false_alarm_probability <= 1
        assert np.isfinite(found.model(t)).all()
        assert np.isfinite(found._binned_fold()).all()
        assert "depth" in repr(found)
    assert result.best.aliases["probability"].sum() <= 1 + 1e-9
    assert len(result._blocks()) >= 1
