"""Figs. 9 to 12: one example of each method, and how often it finds the period."""

from functools import partial

import numpy as np
from report import in_parallel, save_figure

from .properties import draw_fold, draw_spectrum, panels
from .standard import bls, dft, fourier_fit, is_right, lafler_kinman, signal, warner_robinson

DUTY_CYCLE = 0.025

# The figure, the method, the number of points, the alphas (the first is drawn) and the claim.
COMPARISONS = [
    (
        "9",
        "Warner-Robinson",
        warner_robinson,
        2000,
        (8,),
        "BLS shows the period more clearly than Warner-Robinson",
    ),
    (
        "10",
        "Lafler-Kinman",
        lafler_kinman,
        2000,
        (21, 14, 70),
        "Lafler-Kinman shows nothing at alpha = 14 to 21, and is poor even at high S/N",
    ),
    (
        "11",
        "DFT",
        dft,
        2000,
        (11, 14),
        "The DFT is unreliable at alpha = 11; at 14 its main component is the highest peak",
    ),
    (
        "12",
        "10 harmonics",
        fourier_fit,
        1000,
        (8,),
        "A ten-harmonic fit does considerably worse at moderately high noise",
    ),
]


def outcomes(method, n_points, alpha, seed):
    t, y = signal(alpha, n_points, DUTY_CYCLE, seed)
    return is_right(bls(t, y)), is_right(method(t, y))


def other_methods(scale):
    figure, axes = panels(len(COMPARISONS), 3, 8.5)
    rows = []
    for row, (number, name, method, n_points, alphas, claim) in zip(axes, COMPARISONS, strict=True):
        t, y = signal(alphas[0], n_points, DUTY_CYCLE, 0)
        draw_fold(row[0], t, y, bls(t, y))
        row[0].set_ylabel(f"alpha = {alphas[0]}")
        draw_spectrum(row[1], bls(t, y), "BLS")
        draw_spectrum(row[2], method(t, y), name)
        seeds, findings = range(int(50 * scale)), []
        for alpha in sorted(alphas):
            box, other = np.mean(
                in_parallel(partial(outcomes, method, n_points, alpha), seeds), axis=0
            )
            findings.append(f"{other:.0%} (BLS {box:.0%}) at alpha = {alpha}")
        rows.append((number, claim, "Right period in " + "; ".join(findings)))
    save_figure("paper_9_to_12", figure)
    return rows
