"""Two simulated planets: the paper's first example, and one that a spotted star hides."""

from pathlib import Path
from typing import Any

import numpy as np

from .._core import BoxFitLS
from .._inputs.series import Floats
from ..planning import effective_snr, inject_box, simulate_box

N_POINTS, DEPTH, NOISE, DUTY_CYCLE, PERIOD, PHASE = 3000, 0.01, 0.01, 0.03, 5.0, 0.3

# The spotted star is seen as TESS would see it for one sector. Times are in days.
BASELINE, CADENCE, GAP, SCATTER = 27, 5 / 1440, (13, 14.2), 4e-4
ROTATION, SPOT_AMPLITUDE = 3.1, 0.012
N_FLARES, FLARE_HEIGHTS, FLARE_DECAY = 8, (0.004, 0.02), 0.03
PLANET: dict[str, Any] = {"period": 4.27, "transit_time": 1.9, "duration": 0.11, "depth": 0.001}


def run_demo(figure_path: Path) -> str:
    """Search both and return the report. The second figure is saved beside the first."""
    second_path = figure_path.with_stem(f"{figure_path.stem}-spotted")
    return "\n".join([*_paper_example(figure_path), "", *_spotted_example(second_path)])


def _paper_example(figure_path: Path) -> list[str]:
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
    return [
        f"Searched {frequency.size:,} frequencies in a simulated light curve: {title}.",
        *_comparison(rows),
        f"False-alarm probability: {probability:.1g}",
        f"Saved {figure_path}",
    ]


def _spotted_example(figure_path: Path) -> list[str]:
    t, y = _spotted_star(np.random.default_rng(0))
    result = BoxFitLS(t, inject_box(t, y, **PLANET), SCATTER).search()
    result._save_figure("A simulated star with spots and flares, not detrended", figure_path)

    best = result.best
    rows = [
        ("period (d)", PLANET["period"], best.period),
        ("mid-transit (d)", PLANET["transit_time"], best.transit_time),
        ("duration (d)", PLANET["duration"], best.duration),
        ("depth (%)", 100 * PLANET["depth"], 100 * best.depth),
    ]
    return [
        f"Searched a simulated raw light curve: {t.size} points, with spots and flares that span "
        f"{np.ptp(y) / PLANET['depth']:.0f} times the transit's depth.",
        *_comparison(rows),
        f"False-alarm probability: {best.false_alarm_probability:.1g}",
        f"Verdict: {best.verdict}",
        f"Saved {figure_path}",
    ]


def _spotted_star(rng: np.random.Generator) -> tuple[Floats, Floats]:
    t = np.arange(0, BASELINE, CADENCE)
    t = t[(t < GAP[0]) | (t > GAP[1])]
    # Two groups of spots, of which one grows while the other fades.
    angle, age = 2 * np.pi * t / ROTATION, t / BASELINE
    spots = (1.3 - 0.7 * age) * np.sin(angle) + (0.2 + 0.5 * age) * np.sin(1.93 * angle + 1)
    y = 1 + SPOT_AMPLITUDE * spots + rng.normal(0, SCATTER, t.size)
    for start in rng.choice(t, N_FLARES):
        after = t >= start
        y[after] += rng.uniform(*FLARE_HEIGHTS) * np.exp((start - t[after]) / FLARE_DECAY)
    return t, y


def _comparison(rows: list[tuple[str, float, float]]) -> list[str]:
    return [
        f"{'':<16}{'true':>9}{'found':>9}",
        *(f"{name:<16}{true:>9.4f}{found:>9.4f}" for name, true, found in rows),
    ]
