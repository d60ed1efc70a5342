"""The paper's first example: a transit that no one could see in the time series."""

from pathlib import Path

import numpy as np

from .._core import BoxFitLS
from ..planning import effective_snr, simulate_box

N_POINTS, DEPTH, NOISE, DUTY_CYCLE, PERIOD, PHASE = 3000, 0.01, 0.01, 0.03, 5.0, 0.3


def run_demo(figure_path: Path) -> str:
    """Simulate, search and draw the example, and return the report."""
    from .._plots.paper import example_figure

    t, y, dy = simulate_box(
        N_POINTS,
        depth=DEPTH,
        noise=NOISE,
        duty_cycle=DUTY_CYCLE,
        period=PERIOD,
        phase=PHASE,
        random_seed=0,
    )
    bls = BoxFitLS(t, y, dy, duty_cycle=(0.01, 0.10))
    frequency, power = bls.autopower(minimum_frequency=0.02, maximum_frequency=0.91)
    fit = bls.fit(frequency[np.argmax(power)])
    probability = bls.false_alarm_probability(power.max(), "calibrated", frequency=frequency)
    alpha = effective_snr(DEPTH, NOISE, N_POINTS, DUTY_CYCLE)

    title = (
        f"{N_POINTS} points, depth / noise = {DEPTH / NOISE:g}, "
        f"q = {DUTY_CYCLE:g}, period {PERIOD:g} d"
    )
    example_figure(t, y, frequency, power, fit._box, title).savefig(figure_path, dpi=110)
    rows = [
        ("period (d)", PERIOD, fit.period),
        ("mid-transit (d)", (PHASE + DUTY_CYCLE / 2) * PERIOD, fit.transit_time),
        ("duration (d)", DUTY_CYCLE * PERIOD, fit.duration),
        ("depth", DEPTH, fit.depth),
        ("S/N", alpha, fit.snr),
    ]
    return "\n".join(
        [
            f"Searched {frequency.size:,} frequencies in a simulated light curve: {title}.",
            f"{'':<16}{'true':>9}{'found':>9}",
            *(f"{name:<16}{true:>9.4f}{found:>9.4f}" for name, true, found in rows),
            f"False-alarm probability: {probability:.1g}",
            f"Saved {figure_path}",
        ]
    )
