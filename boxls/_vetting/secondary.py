"""The strongest second dip in the fold of a signal."""

from dataclasses import dataclass, replace

import numpy as np

from .._inputs.series import Floats
from .._noise.matched_filter import Matched
from .._noise.shapes import Transit

# A second dip counts from this many sigma at phase 0.5, and elsewhere, where there are many
# more places for noise to make one.
SECONDARY_SIGMA, ECCENTRIC_SECONDARY_SIGMA = 3.5, 5
# An eccentric orbit's second eclipse can be shorter or longer than the first.
STRETCHES = (1.0, 0.55, 1.8)
# It is sought at up to so many phases, which are this many durations from the first or more.
MAX_PHASES, CLEARANCE = 4000, 2
# So many degrees of freedom that the score is the square of the S/N, less what one event adds.
GAUSSIAN = 1e4


@dataclass(frozen=True)
class SecondDip:
    transit: Transit
    phase: float
    sigma: float
    margin: float  #: its sigma beyond what is needed at its phase
    epochs: Floats  #: of all the trials
    sigmas: Floats  #: of a dip like the first, at each of those

    @property
    def is_significant(self) -> bool:
        return self.margin > 0


def second_dip(rest: Matched, transit: Transit) -> SecondDip | None:
    """`rest` has the transit taken out. None if no other phase has data."""
    width = transit.duration / transit.period
    # The first trial is at phase 0.5, where a circular orbit has its secondary eclipse.
    step = max(width / 4, 1 / MAX_PHASES)
    phase = np.append(0.5, np.arange(CLEARANCE * width, 1 - CLEARANCE * width, step))
    epoch = transit.epoch + phase * transit.period
    duration = transit.duration * np.array(STRETCHES)[:, None]
    dips = rest.periodic(transit.period, epoch, duration, transit.profile, GAUSSIAN)
    if not dips.b.any():
        return None
    sigma = np.minimum(np.sqrt(dips.score), np.maximum(dips.snr, 0))
    best = (0, 0)
    if sigma[best] < max(SECONDARY_SIGMA, 0.7 * sigma.max()):
        best = divmod(int(sigma.argmax()), phase.size)
    margin = sigma[best] - (SECONDARY_SIGMA if best == (0, 0) else ECCENTRIC_SECONDARY_SIGMA)
    second = replace(
        transit,
        epoch=float(epoch[best[1]]),
        duration=float(duration[best[0], 0]),
        depth=float(dips.depth[best]),
        depth_error=float(dips.depth_error[best]),
        o_minus_c=None,
    )
    return SecondDip(
        second, float(phase[best[1]]), float(sigma[best]), float(margin), epoch, sigma[0]
    )


def other_features(rest: Matched, transit: Transit, second: SecondDip) -> tuple[float, float]:
    """The sigma of the strongest brightening, and of anything but a second dip that counts."""
    place = transit.period, second.epochs, transit.duration
    bumps = np.sqrt((-rest).periodic(*place, transit.profile, GAUSSIAN).score)
    is_elsewhere = np.abs(second.epochs - second.transit.epoch) > 2 * transit.duration - 1e-9
    others = np.maximum(second.sigmas, bumps)[is_elsewhere | (not second.is_significant)]
    return float(bumps.max()), float(others.max(initial=0))
