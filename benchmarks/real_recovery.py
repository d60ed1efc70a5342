"""What search finds in raw real stars, and how well it measures it.

With --peers, the injected planets are sought instead by an earlier release and by
transitleastsquares, which takes about 5 minutes and does not depend on this checkout.
"""

import sys
import time
from importlib.metadata import version

import numpy as np
import stars
from detrend_first import SIGNIFICANT_SDE, WINDOW, tls_search
from real_runs import Run, blind_search, command_line, half_of, label, listed, periods_of, share
from release import Release
from report import describe_machine

from boxls import BoxFitLS

HEADER = ["search", "true period is best", "and significant", "no planet, but a candidate"]


def recovery_row(name, injections, outcomes):
    """Each outcome starts with the best period, and whether that is significant."""
    planets, empty = [], []
    for injection, (period, is_significant, *_) in zip(injections, outcomes, strict=True):
        if injection.depth:
            is_right = stars.is_at(period, injection.period)
            planets.append((is_right, is_right and is_significant))
        else:
            empty.append(is_significant)
    return [name, *map(share, zip(*planets, strict=True)), share(empty)]


def peer_tables(run, injections, folder):
    tls_search(*injections[0].curve[:500].data)  # Compiles it.
    start, outcomes = time.process_time(), []
    for injection in injections:
        outcomes.append(tls_search(*injection.curve.data))
        print(f"{len(outcomes)} of {len(injections)}", end="\r", file=sys.stderr, flush=True)
    seconds = (time.process_time() - start) / len(injections)
    rows = [recovery_row(f"transitleastsquares, {WINDOW} d window", injections, outcomes)]
    with Release(folder) as release:
        for name, window in (("no window", None), (f"{WINDOW} d window", WINDOW)):
            outcomes = [
                release.run("detrend_first", "release_search", *each.curve.data, window)[0]
                for each in injections
            ]
            rows.append(recovery_row(f"release 52b7942, {name}", injections, outcomes))
    run.table("real_recovery_peers", HEADER, rows)
    run.text(
        "real_recovery_tls",
        f"transitleastsquares {version('transitleastsquares')} ran after the biweight filter of "
        f"wotan {version('wotan')} and a clip of bright outliers, with 1- and 2-minute data binned "
        f"to 10 minutes. An SDE above {SIGNIFICANT_SDE} counts as significant. It took a mean of "
        f"{seconds:.1f} s of CPU time a stretch, on {describe_machine(['numba'])}",
    )


def measure(injection):
    """The best period, its significance, and each value's (measured, true, error)."""
    best, stretch = BoxFitLS(*injection.curve.data).search().best, injection.stretch
    period, epoch, duration = injection.period, injection.epoch, injection.duration
    # The dip multiplies the flux, and depths are reported in the flux's own unit.
    level = np.average(stretch.y, weights=stars.rounded_dip(stretch.t, period, epoch, duration))
    epoch += period * round((best.transit_time - epoch) / period)
    values = {
        "depth": (best.depth, injection.depth * level, best.depth_err),
        "duration": (best.duration, duration, best.duration_err),
        "period": (best.period, period, best.period_err),
        "epoch": (best.transit_time, epoch, best.transit_time_err),
    }
    return best.period, best.significant, values


def is_recovered(injection, period, is_significant):
    return injection.depth > 0 and is_significant and stars.is_at(period, injection.period)


def injection_tables(run, injections):
    pairs = list(zip(injections, run.map(measure, injections), strict=True))
    groups = {"boxls": pairs} if run.half is None else {}
    for half in (0, 1) if run.half is None else (run.half,):
        groups[f"boxls, half {half} of the stars"] = [
            pair for pair in pairs if half_of(pair[0].stretch.name) == half
        ]
    rows = [recovery_row(name, *zip(*group, strict=True)) for name, group in groups.items()]
    run.table("real_recovery", HEADER, rows)

    found = [values for each, (*best, values) in pairs if is_recovered(each, *best)]
    rows = []
    for name in found[0]:
        measured, true, error = np.array([values[name] for values in found]).T
        ratio = f"{np.mean(measured / true):.3f}" if name in ("depth", "duration") else "n/a"
        rows.append([name, ratio, share(np.abs(measured - true) < error)])
    header = ["of significant planets", "mean of measured / true", "within 1 sigma"]
    run.table("real_errors", header, rows)

    for each, (period, is_significant, _) in pairs:
        if not is_recovered(each, period, is_significant) and (each.depth or is_significant):
            truth = f"S/N {each.snr:.0f} at {each.period} d" if each.depth else "no planet"
            outcome = "a candidate" if is_significant else "not significant"
            print(f"wrong: {label(each.stretch)}, {truth}: {outcome} at {period:.5g} d")
    print()


def host_rows(row):
    """stars.csv has no epochs, so a single event cannot be told to be a given planet's."""
    result, periods = blind_search(row["star"]), periods_of(row)
    rows, others = [], result.candidates
    for period in periods:
        found = next((each for each in others if stars.is_at(each.period, period)), None)
        others = [each for each in others if each is not found]
        rows.append([f"{period:.5g}", describe(found) if found else "missed as a period"])
    rows += [["not listed", describe(each)] for each in others]
    start = stars.load(row["star"]).t[0]
    for event in result.single_events:
        allowed = [f"{period:.5g}" for period in periods if period >= event.minimum_period]
        rows.append(
            [
                f"could be {', '.join(allowed)}" if allowed else "not listed",
                f"single event on day {event.transit_time - start:.1f}, "
                f"S/N {event.matched_snr:.1f}, depth {1e6 * event.depth:.0f} ppm",
            ]
        )
    return [[row["star"], *cells] for cells in rows]


def describe(candidate):
    return f"{candidate.verdict} at {candidate.period:.5g} d, S/N {candidate.matched_snr:.1f}"


def host_table(run):
    rows = [row for host in run.map(host_rows, listed("planet")) for row in host]
    run.table("real_hosts", ["star", "planet's period (d)", "blind search"], rows)


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("--peers", metavar="FOLDER", help="where release 52b7942 is installed")
    options = parser.parse_args()
    run = Run(options)
    injections = [each for each in stars.injections() if run.includes(each.stretch)]
    if options.peers:
        peer_tables(run, injections, options.peers)
    else:
        injection_tables(run, injections)
        host_table(run)
