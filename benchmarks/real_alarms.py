"""False alarms in real noise, and how many lone transits are found. About 4 minutes.

The copies are made otherwise than the search's own: each planet-free stretch is cut into pieces of
several days, which are put in another order with gaps between, and the noise is learnt afresh.
"""

import argparse

import numpy as np
import stars
from report import in_parallel, write_table, write_text

from boxls import BoxFitLS

NOMINAL = (0.1, 0.01)
SINGLE_SNR, SINGLE_HOURS = 10, (2.5, 8)


def probabilities(seed):
    """Of the strongest train, and of the strongest single event."""
    stretches = stars.stretches()
    copy = stretches[seed % len(stretches)].shuffled(seed)
    result = BoxFitLS(*copy.data).search(false_alarm_threshold=max(NOMINAL))
    singles = [event.false_alarm_probability for event in result.single_events]
    return result.best.false_alarm_probability, min(singles, default=1)


def finds_single(seed):
    rng, stretches = np.random.default_rng(seed), stars.stretches()
    curve = stretches[seed % len(stretches)]
    middle, duration = rng.choice(curve.t), np.exp(rng.uniform(*np.log(SINGLE_HOURS))) / 24
    shape = stars.rounded_dip(curve.t, 1e4, middle, duration)
    # The depth that has this S/N under the noise of the stretch as observed.
    findings = BoxFitLS(*curve.data).search()._findings
    covariance = findings.star.view(findings.star.flares, 0)[0]
    unit_snr = np.linalg.norm(covariance.whiten(shape * curve.y)) / findings.plan.levelled.scale
    result = BoxFitLS(*curve.dimmed(shape * SINGLE_SNR / unit_snr).data).search()
    return any(abs(event.transit_time - middle) < duration / 2 for event in result.single_events)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--copies", type=int, default=1008)
    parser.add_argument("--singles", type=int, default=216)
    options = parser.parse_args()
    found = np.array(in_parallel(probabilities, range(options.copies)))
    rows = [
        [level, *(f"{rate:.3f}" for rate in (found <= level).mean(axis=0))] for level in NOMINAL
    ]
    write_table("real_alarms", ["nominal", "trains", "single events"], rows)
    share = np.mean(in_parallel(finds_single, range(options.singles)))
    write_text(
        "single_recovery",
        f"Of {options.singles} lone transits of S/N {SINGLE_SNR}, lasting {SINGLE_HOURS[0]} to "
        f"{SINGLE_HOURS[1]} h and put anywhere in those stretches, **{share:.0%}** are reported.",
    )
