"""A quick periodogram of whitened data, by which oscillators and sinusoids are first guessed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .._inputs.series import Floats
from .points import Indices

# However sparse the data, they can show a period of an hour, as their times are uneven.
LONGEST_STEP = 1 / 48
MAX_SIZE = 2**21
# A peak then loses at most a tenth of its amplitude.
FINENESS = 3
# Of the highest frequency that is wanted, as rounding the times costs more near Nyquist's.
STEPS_PER_CYCLE = 8


def periodogram(
    time: Floats, white: Floats, cadence: float, fineness: int = FINENESS, highest: float = np.inf
) -> tuple[Floats, Floats]:
    """Frequencies up to Nyquist's, and a power that is chi-square with 2 degrees of freedom.

    Times are rounded to a grid, and both it and the frequencies are finer by `fineness`. It is
    quicker if no frequency above `highest` is wanted.
    """
    span = time[-1] - time[0]
    step = max(min(cadence, LONGEST_STEP), 1 / (STEPS_PER_CYCLE * highest)) / fineness
    step = max(step, fineness * span / MAX_SIZE)
    slot = np.rint((time - time[0]) / step).astype(np.intp)
    size = fft.next_fast_len(int(slot[-1]) + 1, real=True)
    power = np.abs(_lowest_terms(slot, white, size, fineness)).astype(float)
    power *= power * (2 / white.size)
    return np.arange(power.size) / (fineness * size * step), power


def _lowest_terms(slot: Indices, values: Floats, size: int, n_parts: int) -> NDArray[np.complex64]:
    """The first ``size // 2 + 1`` of a Fourier transform that is `n_parts` times `size` long.

    Slots with the same remainder share a short transform, so the long one is never in memory.
    """
    if n_parts == 1:
        return _transform(slot, values, size)
    angle = np.arange(size // 2 + 1, dtype=np.float32) * np.float32(-2 * np.pi / (n_parts * size))
    delay, total = np.empty(angle.size, np.complex64), np.zeros(angle.size, np.complex64)
    delay.real, delay.imag = np.cos(angle), np.sin(angle)
    place, remainder = np.divmod(slot, n_parts)
    for part in reversed(range(n_parts)):
        total *= delay
        if (own := remainder == part).any():
            total += _transform(place[own], values[own], size)
    return total


def _transform(slot: Indices, values: Floats, size: int) -> NDArray[np.complex64]:
    gridded = np.zeros(size, np.float32)
    np.add.at(gridded, slot, values.astype(np.float32))
    return fft.rfft(gridded)


def top_of_peak(power: Floats, index: Any) -> Any:
    """The fractional index of the top of a parabola through the amplitudes around this one."""
    before, peak, after = np.sqrt(power.take([index - 1, index, index + 1], mode="clip"))
    shift = (after - before) / (2 * np.maximum(2 * peak - before - after, 1e-300))
    return index + np.clip(shift, -0.5, 0.5)


def phase_angle(cycles: Floats) -> NDArray[np.float32]:
    """In single precision, whose sines take a tenth of the time and are good to 3e-7."""
    return (cycles - np.rint(cycles)).astype(np.float32) * np.float32(2 * np.pi)
