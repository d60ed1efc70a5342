"""A quick periodogram of whitened data, by which oscillators and lines are first guessed."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .._inputs.series import Floats

# However sparse the data, they can show a period of an hour, as their times are uneven.
LONGEST_STEP = 1 / 48
MAX_SIZE = 2**21
# A peak then loses at most a tenth of its amplitude.
FINENESS = 3


def periodogram(
    time: Floats, white: Floats, cadence: float, fineness: int = FINENESS
) -> tuple[Floats, Floats]:
    """Frequencies up to Nyquist's, and a power that is chi-square with 2 degrees of freedom.

    Times are rounded to a grid, and both it and the frequencies are finer by `fineness`.
    """
    span = time[-1] - time[0]
    step = max(min(cadence, LONGEST_STEP) / fineness, fineness * span / MAX_SIZE)
    slot = np.rint((time - time[0]) / step).astype(np.intp)
    size = fft.next_fast_len(fineness * (int(slot[-1]) + 1), real=True)
    amplitude = fft.rfft(np.bincount(slot, white).astype(np.float32), size)[
        : size // (2 * fineness) + 1
    ]
    power = np.abs(amplitude).astype(float) ** 2 * (2 / white.size)
    return np.arange(power.size) / (size * step), power


def phase_angle(cycles: Floats) -> NDArray[np.float32]:
    """In single precision, whose sines take a tenth of the time and are good to 3e-7."""
    return (cycles - np.rint(cycles)).astype(np.float32) * np.float32(2 * np.pi)
