"""From the signal residue to each normalization of the power, and back."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._inputs.series import Floats, Series

NORMALIZATIONS = ("sr", "sde", "snr", "standard", "model", "log", "psd")

_CHUNK = 65536


@dataclass(frozen=True)
class Summary:
    """What is kept of a spectrum of SR, so that significance need not compute it again."""

    size: int
    mean: float
    std: float
    peak: float
    peak_frequency: float

    @classmethod
    def of(cls, frequency: Floats, residue: Floats) -> Self:
        top = residue.argmax()
        peak, mean = float(residue[top]), float(residue.mean())
        # In chunks, as np.std would make a second array as long as the spectrum.
        chunks = np.split(residue, range(_CHUNK, residue.size, _CHUNK))
        squares = sum((((chunk - mean) / (peak or 1)) ** 2).sum() for chunk in chunks)
        spread = float(squares / residue.size) ** 0.5
        std = peak * spread if spread > 1e-12 else 0.0  # Less is round-off in a flat spectrum.
        return cls(residue.size, mean, std, peak, float(frequency[top]))


def check_normalization(name: str) -> str:
    if name not in NORMALIZATIONS:
        raise ValueError(f"normalization must be one of {NORMALIZATIONS}, not {name!r}")
    return name


@dataclass(frozen=True)
class Normalization:
    """Each one is a function of ``v = (SR - zero) / scale``."""

    name: str
    zero: float
    scale: float
    unit_exponent: int  #: the power has the unit of the depth raised to this

    @classmethod
    def named(cls, name: str, series: Series, has_errors: bool, summary: Summary | None) -> Self:
        """Only "sde" needs the summary."""
        if name == "sr":
            return cls(name, 0, 1, 1)
        if name == "sde":
            return (
                cls(name, summary.mean, summary.std or np.inf, 0) if summary else cls(name, 0, 1, 0)
            )
        if name == "psd" and not has_errors:  # LombScargle takes the errors as 1 here.
            return cls(name, 0, series.size**-0.5, 2)
        return cls(name, 0, series.mean_error if name in ("snr", "psd") else series.rms or 1, 0)

    def apply(self, residue: Floats) -> Floats:
        """Turn SR into power, in place."""
        power = residue
        power -= self.zero
        power /= self.scale
        if self.name in ("sr", "sde", "snr"):
            return power
        power **= 2
        if self.name == "psd":
            power /= 2
            return power
        np.minimum(power, 1, out=power)  # Round-off can take a perfect fit past 1.
        if self.name == "standard":
            return power
        with np.errstate(divide="ignore"):
            np.log1p(np.negative(power, out=power), out=power)
        np.negative(power, out=power)
        return power if self.name == "log" else np.expm1(power, out=power)

    def invert(self, power: Floats) -> Floats:
        """Turn power into SR."""
        if self.name in ("sr", "sde", "snr"):
            return self.zero + power * (self.scale if self.scale < np.inf else 0)
        return self.scale * np.sqrt(self._square(power)[0])

    def slope(self, power: Floats) -> Floats:
        """The derivative of SR with respect to the power."""
        if self.name in ("sr", "sde", "snr"):
            return np.full_like(power, self.scale)
        square, derivative = self._square(power)
        with np.errstate(divide="ignore"):
            return self.scale * derivative / (2 * np.sqrt(square))

    def _square(self, power: Floats) -> tuple[Floats, Floats | float]:
        """The square of v, and its derivative."""
        power = np.maximum(power, 0)
        if self.name == "model":
            return -np.expm1(-np.log1p(power)), (1 + power) ** -2
        if self.name == "log":
            return -np.expm1(-power), np.exp(-power)
        return (2 * power, 2) if self.name == "psd" else (power, 1)
