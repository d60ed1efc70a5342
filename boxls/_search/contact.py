"""Contact binaries, whose eclipses leave no flat stretch and so are first learnt as lines."""

from dataclasses import replace

import numpy as np

from .._noise.lines import Lines
from .._noise.shapes import Transit
from .._noise.star import Star
from .._noise.terms import Model
from .._significance.tail import Tail
from .signals import Gauge, Signal

# Tides alone seldom vary the light by this share.
LEAST_RANGE = 0.1
# In days. Main-sequence stars that touch cannot orbit faster, while pulsations can be.
ORBITS = (0.2, 3)
# Unlike spots, the wave repeats to within this share of its scatter. Unlike a pulsation, it is
# symmetric to within as much, and its minima are the narrower: its skewness is at least this.
STEADY_SHARE, LEAST_SKEWNESS = 0.15, 0.05
# One spotted star repeats with every minimum. Two stars are never so alike as this.
UNEQUAL_SHARE = 0.01
DUTY_CYCLE = 0.33


def contact_binary(gauge: Gauge, star: Star, tail: Tail) -> Signal | None:
    lines, cells = star.lines, star.setting.cells
    if not lines:
        return None
    period = 2 / lines.frequency[int(np.abs(lines.amplitude).argmax())]
    time = gauge.space.baseline / 2 + period * np.linspace(0, 1, 400)
    epoch = float(time[lines.at(time).argmax()])
    wave = lines.at(epoch + period * np.linspace(-0.25, 0.25, 101))
    wave -= wave.mean()
    other = lines.at(epoch + period * np.linspace(0.25, 0.75, 101))
    is_binary = (
        (wave - other).std() > UNEQUAL_SHARE * wave.std()
        and np.ptp(wave) * gauge.to_relative > LEAST_RANGE
        and max(gauge.periods[0], ORBITS[0]) <= period <= min(gauge.periods[1], ORBITS[1])
        and star.values[star.quiet.used].std() < STEADY_SHARE * wave.std()
        and (wave - wave[::-1]).std() / 2 < STEADY_SHARE * wave.std()
        and (wave**3).mean() > LEAST_SKEWNESS * wave.std() ** 3
    )
    if not is_binary:
        return None
    # A transit's shape fits such an eclipse roughly, so the misfit is taken for the noise.
    noise = (STEADY_SHARE * wave.std()) ** 2 / np.median(cells.variance)
    none = np.zeros(cells.size, bool)
    plain = Star(
        star.setting,
        Model.white(cells.value).scaled(noise),
        cells.count == 0,
        none,
        none,
        np.ones(cells.size),
        Lines(),
    )
    start = Transit(period, epoch, DUTY_CYCLE * period, float(np.ptp(wave)), np.inf, 0)
    gain = (star.quiet.whiten(cells.value - star.values) ** 2).sum()
    signal = gauge.at_its_period(
        plain, Signal(start, 1, float(tail.probability(gain**0.5)), np.nan, ~none), none
    )
    return replace(signal, cells=none)
