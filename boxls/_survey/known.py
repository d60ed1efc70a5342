"""A survey's known ephemerides, which must serve files whose times are not yet seen."""

import math
from dataclasses import dataclass
from typing import Any, Self

import astropy.units as u
from astropy.time import Time

from .._inputs.describe import time_system
from .._inputs.units import in_unit, unit_of
from .._results.box_fit import BoxFit
from .._runtime.arguments import positive
from .._search.options import FURTHEST_EPOCH


@dataclass(frozen=True)
class Ephemeris:
    period: float  #: in days, as is the duration
    epoch: Time | float  #: a number is in the star's own ``time_format`` and ``time_scale``
    duration: float

    @classmethod
    def checked(cls, given: Any) -> Self:
        if isinstance(given, BoxFit):
            given = given.period, given.transit_time, given.duration
        try:
            period, epoch, duration = given
        except (TypeError, ValueError):
            raise TypeError(
                f"known must be a list of (period, epoch, duration), but holds {given!r:.80}"
            ) from None
        period, duration = (
            positive(in_unit(value, u.day, name), name)
            for value, name in ((period, "a known period"), (duration, "a known duration"))
        )
        if duration >= period / 2:
            raise ValueError(f"a known duration, {duration:g} d, must be under half of its period")
        if isinstance(epoch, Time):
            # A worker may not know the formats that the caller has loaded, such as BTJD.
            epoch = Time(epoch.jd1, epoch.jd2, format="jd", scale=epoch.scale)
            number = epoch.jd
        else:
            epoch = number = in_unit(epoch, unit_of(epoch) and u.day, "a known epoch")[()]
        if number.ndim or not math.isfinite(number):
            raise ValueError(f"a known epoch must be one finite time, not {number}")
        return cls(period, epoch, duration)

    def as_json(self) -> list[Any]:
        epoch = self.epoch
        if isinstance(epoch, Time):
            epoch = {"jd1": float(epoch.jd1), "jd2": float(epoch.jd2), "scale": epoch.scale}
        return [{"value": self.period, "unit": "d"}, epoch, {"value": self.duration, "unit": "d"}]

    def for_star(self, times: Time) -> tuple[u.Quantity, Time, u.Quantity]:
        """As `search` takes it, for a star that was observed at these times."""
        epoch = self.epoch
        if not isinstance(epoch, Time):
            name, scale = time_system(times)
            clock = name if scale else "jd"
            epoch = Time(epoch, format=clock, scale=times.scale)
            if abs(epoch.jd - times[0].jd) > FURTHEST_EPOCH:
                raise ValueError(
                    f"the known epoch {self.epoch:.4f} has another zero point than this star's "
                    f"times, which start at {times[0].to_value(clock):.4f} ({name})"
                )
        return self.period * u.day, epoch, self.duration * u.day
