"""Figs. 1 to 7. Each function saves its figures and returns rows of (figure, claim, ours)."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure
from report import in_parallel, save_figure

from boxls import BoxFitLS, fit_sde_distribution
from boxls.planning import simulate_box

from .standard import BAND, FREQUENCY, bls, is_right, periodogram, sde, signal, warner_robinson

GRID_SIZES = (500, 1000, 2000, 4000)


def panels(rows, columns, height, **sharing):
    figure = Figure(figsize=(9, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **sharing)


def draw_spectrum(ax, spectrum, label):
    """Scaled to run from 0 to 1, and thinned to 1000 maxima, as in the paper."""
    maxima = ((spectrum - spectrum.min()) / np.ptp(spectrum)).reshape(1000, -1).max(axis=1)
    ax.plot(FREQUENCY.reshape(1000, -1).mean(axis=1), maxima, color="0.2", linewidth=0.6)
    ax.set_title(f"{label}: SDE {sde(spectrum):.1f}", fontsize="medium")
    ax.set_xlabel("Frequency (1 / d)")


def draw_fold(ax, t, y, spectrum):
    frequency = FREQUENCY[spectrum.argmax()]
    fit = periodogram(t, y).fit(frequency)
    bins = (((t - fit.transit_time) * frequency + 0.5) % 1 * 100).astype(int)
    ax.plot(
        np.arange(-0.495, 0.5, 0.01), np.bincount(bins, y) / np.bincount(bins), ".", color="0.2"
    )
    phase = np.linspace(-0.5, 0.5, 1001)
    ax.plot(phase, fit.model(fit.transit_time + phase / frequency))
    ax.set_title(f"fold at {1 / frequency:.3f} d", fontsize="medium")
    ax.set_xlabel("Phase")


def example(scale):
    t, y = signal(9.5, 3000, 0.03, 0)
    spectrum = bls(t, y, 50)
    figure, axes = panels(1, 3, 2.8)
    axes[0].plot(t, y, ".", color="0.4", markersize=1)
    axes[0].set(xlabel="Time (d)", ylabel="Relative flux")
    draw_spectrum(axes[1], spectrum, "50 bins")
    draw_fold(axes[2], t, y, spectrum)
    save_figure("paper_1", figure)
    ours = (
        f"At depth / noise = 1: {1 / FREQUENCY[spectrum.argmax()]:.3f} d, SDE {sde(spectrum):.1f}"
    )
    return [("1", "50 bins find the 5 d period at very low S/N", ours)]


def noise_free(duty_cycle, n_bins, shift):
    """The spectrum of a transit that starts `shift` of its own length after the first point."""
    t, y, _ = simulate_box(
        2000, noise=0, duty_cycle=duty_cycle, phase=shift * duty_cycle, random_seed=0
    )
    return bls(t, y, n_bins)


def noise_free_sde(duty_cycle, n_bins, shift):
    return sde(noise_free(duty_cycle, n_bins, shift))


def transit_phase(scale):
    shifts, curves = np.linspace(0, 4, 49), {}
    figure, axes = panels(2, 2, 5.5)
    for ax, duty_cycle in zip(axes[1], (0.035, 0.015), strict=True):
        for n_bins in (20, 50, 200):
            found = np.array(in_parallel(partial(noise_free_sde, duty_cycle, n_bins), shifts))
            curves[duty_cycle, n_bins] = found
            ax.plot(shifts, found, label=f"{n_bins} bins")
        ax.set(xlabel="Shift, in transit lengths", ylabel="SDE", title=f"q = {duty_cycle}")
    axes[1, 1].legend(ncols=3, fontsize="small", loc="upper center")
    axes[1, 1].margins(y=0.2)
    coarse = curves[0.035, 20]
    for ax, shift in zip(axes[0], shifts[[coarse.argmax(), coarse.argmin()]], strict=True):
        draw_spectrum(ax, noise_free(0.035, 20, shift), f"q = 0.035, 20 bins, shift {shift:.2f}")
    save_figure("paper_2_to_4", figure)

    def ranges(duty_cycle):
        return "; ".join(
            f"{n_bins} bins: {found.min():.1f} to {found.max():.1f}"
            for (q, n_bins), found in curves.items()
            if q == duty_cycle
        )

    return [
        (
            "2, 3",
            "At q = 0.035 the SDE varies with phase for 20 and 50 bins; "
            "many bins give a high, stable SDE",
            ranges(0.035),
        ),
        (
            "4",
            "At q = 0.015, 20 bins give a low but stable SDE; "
            "the variation is largest when a bin is about as long as the transit",
            ranges(0.015),
        ),
    ]


def noise_peak(n_points, n_bins, n_frequencies, seed):
    t, y, _ = simulate_box(n_points, depth=0, random_seed=seed)
    return sde(bls(t, y, n_bins, np.linspace(*BAND, n_frequencies)))


def pure_noise(scale):
    def peaks(n_points, n_bins, size, share=1.0):
        seeds = range(int(1500 * scale * share))
        return np.array(in_parallel(partial(noise_peak, n_points, n_bins, size), seeds))

    found = {size: peaks(1000, 100, size) for size in GRID_SIZES}
    refit = fit_sde_distribution(
        np.concatenate([*found.values()]), np.repeat(GRID_SIZES, found[500].size)
    )
    model = BoxFitLS(*simulate_box(random_seed=0), normalization="sde")

    def probability(values, size, constants=None):
        return model.false_alarm_probability(
            values, method_kwds=constants, frequency=np.linspace(*BAND, size)
        )

    figure, ax = panels(1, 1, 3.5)
    heights = np.linspace(2.5, 7.5, 200)
    for index, (size, values) in enumerate(found.items()):
        ax.semilogy(
            heights,
            (values[:, None] > heights).mean(axis=0),
            f"C{index}",
            label=f"{size} frequencies",
        )
        for style, constants, label in (("--", None, "the paper's fit"), (":", refit, "refitted")):
            ax.plot(
                heights,
                probability(heights, size, constants),
                f"C{index}{style}",
                linewidth=1,
                label=label if size == 4000 else None,
            )
    ax.set(xlabel="SDE", ylabel="Share of noise spectra that peak higher", ylim=(1e-3, 1.1))
    ax.legend()
    save_figure("paper_5", figure)

    others = [np.median(peaks(n, m, 4000, 0.3)) for n, m in ((500, 100), (2000, 100), (1000, 50))]
    rates = ", ".join(f"{np.mean(probability(v, size) < 0.1):.1%}" for size, v in found.items())
    return [
        (
            "5",
            "a = 0.67, b = 0.36, c = 0.83",
            "a = {a:.2f}, b = {b:.2f}, c = {c:.2f}".format(**refit),
        ),
        (
            "5",
            "That fit describes the noise",
            f"A nominal 10% occurs {rates} of the time for 500, 1000, 2000 and 4000 frequencies",
        ),
        (
            "5",
            "The peak SDE of noise rises with the number of frequencies",
            "Medians " + ", ".join(f"{np.median(v):.2f}" for v in found.values()),
        ),
        (
            "5",
            "It does not depend on the number of points or bins",
            "With 4000 frequencies, medians {:.2f} (500 points), {:.2f} (2000 points), "
            "{:.2f} (50 bins)".format(*others),
        ),
        (
            "5",
            "Noise stays under SDE 6 with very high probability",
            f"{np.mean(found[4000] > 6):.1%} exceed it, with 4000 frequencies",
        ),
    ]


def detection(methods, duty_cycle, seed):
    """A random alpha, then each method's SDE and whether its peak is right."""
    rng = np.random.default_rng(seed)
    alpha = rng.uniform(1, 25)
    t, y = signal(alpha, int(rng.integers(1000, 4001)), duty_cycle, rng)
    spectra = [method(t, y) for method in methods]
    return alpha, *map(sde, spectra), *map(is_right, spectra)


def half_point(alpha, is_found):
    """The alpha that best divides the failures below it from the successes above."""
    order = np.argsort(alpha)
    return alpha[order][np.argmin(np.cumsum(2 * is_found[order] - 1))]


def detection_power(scale):
    def run(methods, duty_cycle, count):
        return np.transpose(
            in_parallel(partial(detection, methods, duty_cycle), range(int(count * scale)))
        )

    figure, axes = panels(1, 3, 3.2, sharex=True)
    alpha, box, box_right = run([partial(bls, n_bins=100)], 0.033, 1500)
    axes[0].plot(alpha, box, ".", markersize=2)
    axes[0].set(title="BLS, 100 bins", ylabel="SDE")

    alpha_q, few, some, many = run([partial(bls, n_bins=m) for m in (20, 50, 200)], 0.015, 400)[:4]
    axes[1].plot(alpha_q, many - few, ".", markersize=3, label="200 bins")
    axes[1].plot(alpha_q, some - few, ".", markersize=3, label="50 bins")
    axes[1].set(title="q = 0.015", ylabel="Gain in SDE over 20 bins")
    axes[1].legend(fontsize="small")

    alpha_w, other, other_right = run([warner_robinson], 0.033, 400)
    axes[2].plot(alpha_w, other, ".", markersize=3)
    axes[2].set(title="Warner-Robinson, 100 bins", ylabel="SDE", ylim=axes[0].get_ylim())
    figure.supxlabel("alpha")
    save_figure("paper_6_to_8", figure)

    def medians(alpha, values):
        return ", ".join(f"{np.median(values[np.abs(alpha - a) < 1]):.1f}" for a in (6, 9, 13, 20))

    strong = alpha_q > 13
    return [
        (
            "6",
            "Below alpha = 5 the SDE is almost always under 6",
            f"{np.mean(box[alpha < 5] < 6):.1%} are",
        ),
        (
            "6",
            "It rises from alpha = 6 to 13, then levels off",
            f"Medians {medians(alpha, box)} at alpha = 6, 9, 13, 20",
        ),
        (
            "6",
            "Detection needs alpha above about 6",
            f"The period is right half of the time at {half_point(alpha, box_right):.1f}; "
            f"the SDE passes 6 at {half_point(alpha, box > 6):.1f}",
        ),
        (
            "7",
            "At q = 0.015, 200 bins gain substantially on 50",
            f"Over 20 bins, for alpha above 13, 200 gain {np.mean((many - few)[strong]):.1f} "
            f"and 50 gain {np.mean((some - few)[strong]):.1f}",
        ),
        (
            "8",
            "Warner-Robinson has a wider transition and a lower SDE",
            f"Medians {medians(alpha_w, other)} at alpha = 6, 9, 13, 20; "
            f"the period is right half of the time at {half_point(alpha_w, other_right):.1f}",
        ),
    ]
