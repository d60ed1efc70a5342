"""The paper's standard set-up (Sect. 3), and the methods that it compares with (Sect. 4)."""

import numpy as np
from astropy.timeseries import LombScargle

from boxls import BoxFitLS
from boxls.planning import required_depth, simulate_box

BAND = (0.02, 0.91)
FREQUENCY = np.linspace(*BAND, 4000)
TRUE_FREQUENCY, DEPTH = 0.2, 0.01


def signal(alpha, n_points, duty_cycle, seed):
    """t and y of a transit of the standard depth, in the noise that gives this alpha."""
    noise = DEPTH / required_depth(1.0, n_points, duty_cycle, alpha=alpha)
    return simulate_box(
        n_points, depth=DEPTH, noise=noise, duty_cycle=duty_cycle, random_seed=seed
    )[:2]


def periodogram(t, y):
    return BoxFitLS(t, y, duty_cycle=(0.01, 0.10), sign="both", min_points=0)


def bls(t, y, n_bins=200, frequency=FREQUENCY):
    return periodogram(t, y).power(frequency, method="binned", method_kwds={"n_bins": n_bins})


def sde(spectrum):
    return (spectrum.max() - spectrum.mean()) / spectrum.std()


def is_right(spectrum):
    """Whether the highest peak is at the true frequency, to within a few steps."""
    return abs(FREQUENCY[spectrum.argmax()] - TRUE_FREQUENCY) < 0.002


def binned_folds(t, y, n_bins):
    """The sum and the count in each phase bin, at each frequency in turn."""
    for frequency in FREQUENCY:
        bins = (t * (frequency * n_bins)).astype(np.intp) % n_bins
        yield np.bincount(bins, y, n_bins), np.bincount(bins, minlength=n_bins)


# Each of these peaks at a period, so the statistics that have minima change sign.


def warner_robinson(t, y, n_bins=100):
    """The scatter of the bins' means; PDM without overlapping bins is equivalent."""
    folds = binned_folds(t, y - y.mean(), n_bins)
    return np.sqrt([np.sum(total**2 / np.maximum(count, 1)) / t.size for total, count in folds])


def lafler_kinman(t, y, n_bins=500):
    """Minus the scatter of the differences between neighbouring bins' means."""
    means = (total[count > 0] / count[count > 0] for total, count in binned_folds(t, y, n_bins))
    return -np.sqrt([np.mean((mean - np.roll(mean, 1)) ** 2) for mean in means])


def dft(t, y):
    """The amplitude spectrum. With this nearly even sampling, Lomb-Scargle is the DFT."""
    return np.sqrt(np.abs(LombScargle(t, y, fit_mean=False).power(FREQUENCY)))


def fourier_fit(t, y):
    """Minus the scatter about a fit of ten harmonics."""
    explained = LombScargle(t, y, nterms=10).power(FREQUENCY, method="fastchi2")
    return -y.std() * np.sqrt(1 - explained)
