"""How often the verdicts are right on real stars, beside LEO-Vetter's on the same signals.

Each wrong verdict is printed too. It takes about 3 minutes on two cores without the peer.
"""

from dataclasses import dataclass
from functools import partial
from importlib.metadata import version

import numpy as np
import stars
from companions import BINARIES, drawn_into, hot_jupiter
from leo import DURATIONS_PER_WINDOW, FAILED, SHORTEST_WINDOW, leo_verdict
from real_runs import Run, blind_search, command_line, label, listed, periods_of, share
from report import write_text

from boxls import BoxFitLS
from boxls._vetting.thresholds import BINARY, PLANET_LIKE, RULES

LOOSE_THRESHOLD = 0.5
SHUFFLES = 14


@dataclass(frozen=True)
class Outcome:
    source: str
    is_at_period: bool
    period: float
    depth: float
    snr: float
    probability: float
    verdict: str
    flags: dict[str, float]
    peer: str | None

    @property
    def passes_other_checks(self):
        """Were the false-alarm probability not a check in its own right."""
        return self.snr > 0 and not any(
            RULES[name].verdict for name in self.flags if name != "significance"
        )

    def __str__(self):
        flags = ", ".join(f"{name} {value:.3g}" for name, value in self.flags.items())
        return (
            f"{self.source}: {self.verdict} at {self.period:.5g} d, depth {self.depth:.2g}, "
            f"S/N {self.snr:.1f}, probability {self.probability:.1g} [{flags}]"
        )


def outcome(source, curve, candidate, periods, with_peer):
    return Outcome(
        source,
        any(stars.is_at(candidate.period, period) for period in periods),
        candidate.period,
        candidate.depth,
        candidate.matched_snr,
        candidate.false_alarm_probability,
        candidate.verdict,
        {name: check.value for name, check in candidate.checks.items() if check.flagged},
        leo_verdict(curve, candidate) if with_peer else None,
    )


def is_found(candidate, periods):
    return candidate.significant and any(stars.is_at(candidate.period, each) for each in periods)


def injected_planet(with_peer, planet):
    best = BoxFitLS(*planet.curve.data).search().best
    if not is_found(best, [planet.period]):
        return None
    source = f"{label(planet.stretch)}, planet of S/N {planet.snr:.0f}"
    return outcome(source, planet.curve, best, [planet.period], with_peer)


def known_planets(with_peer, row):
    """Each is judged without the transits of the star's other candidates, as boxls judges it."""
    curve, candidates = stars.load(row["star"]), blind_search(row["star"]).candidates
    found = []
    for candidate in candidates:
        if is_found(candidate, periods_of(row)):
            masks = [each.transit_mask(curve.t) for each in candidates if each is not candidate]
            alone = curve[~np.any([np.zeros(curve.t.size, bool), *masks], axis=0)]
            found.append(outcome(curve.name, alone, candidate, periods_of(row), with_peer))
    return found


def false_signal(with_peer, task):
    stretch, kind, seed = task
    curve = stretch
    if kind != "as observed":
        curve = stretch.inverted() if kind == "inverted" else stretch.shuffled(seed)
    best = BoxFitLS(*curve.data).search(false_alarm_threshold=LOOSE_THRESHOLD).best
    source = f"{label(stretch)}, {kind}" + ("" if seed is None else f" with seed {seed}")
    return outcome(source, curve, best, [], with_peer) if best.significant else None


def injected_companion(with_peer, kind, task):
    index, stretch = task
    system, curve = drawn_into(kind, index)
    values = ", ".join(
        f"{name} {value:.4g}" for name, value in vars(system).items() if 0 < value < np.inf
    )
    source = f"{label(stretch)}, {kind.__name__} {index} ({values})"
    return outcome(source, curve, BoxFitLS(*curve.data).search().best, [system.period], with_peer)


def real_binary(with_peer, row):
    curve = stars.load(row["star"])
    best = BoxFitLS(*curve.data).search().best
    return outcome(curve.name, curve, best, periods_of(row), with_peer)


def called(outcomes, verdict, by="verdict"):
    verdicts = [getattr(each, by) for each in outcomes]
    return "not run" if None in verdicts else share(each == verdict for each in verdicts)


def show_wrong(outcomes):
    print(*(f"wrong: {each}\n" for each in outcomes), sep="", flush=True)


def planet_table(run, with_peer, stretches):
    planets = [each for each in stars.planets() if run.includes(each.stretch)]
    hosts = run.map(partial(known_planets, with_peer), listed("planet"))
    giants = run.map(partial(injected_companion, with_peer, hot_jupiter), stretches)
    groups = {
        "injected, S/N 8 to 14": run.map(partial(injected_planet, with_peer), planets),
        "injected hot Jupiters": giants,
        "known": [each for host in hosts for each in host],
    }
    threshold = RULES["significance"].conditions[0][2]
    groups = {
        name: [
            each for each in group if each and each.is_at_period and each.probability <= threshold
        ]
        for name, group in groups.items()
    }
    run.table(
        "verdicts_planets",
        ["planets that are found", "planet-like", "pass LEO-Vetter"],
        [
            [name, called(found, PLANET_LIKE), called(found, PLANET_LIKE, "peer")]
            for name, found in groups.items()
        ],
    )
    found = [each for group in groups.values() for each in group]
    show_wrong(
        [each for each in found if each.verdict != PLANET_LIKE]
        + [each for each in giants if each not in found]
    )
    return found


def false_signal_table(run, with_peer, stretches):
    tasks = {
        kind: [(stretch, kind, None) for _, stretch in stretches]
        for kind in ("as observed", "inverted")
    }
    tasks["shuffled"] = [
        (stretch, "shuffled", index * SHUFFLES + copy)
        for index, stretch in stretches
        for copy in range(SHUFFLES)
    ]
    groups = {kind: run.map(partial(false_signal, with_peer), each) for kind, each in tasks.items()}
    groups["all"] = [each for group in groups.values() for each in group]
    rows = []
    for name, group in groups.items():
        signals = list(filter(None, group))
        rows.append(
            [
                name,
                len(group),
                share(each.verdict != PLANET_LIKE for each in signals),
                share(not each.passes_other_checks for each in signals),
                share(each.peer != PLANET_LIKE for each in signals) if with_peer else "not run",
            ]
        )
    header = ["planet-free stretches", "searched", "signals not planet-like"]
    run.table(
        "verdicts_false", [*header, "without the significance check", "fail LEO-Vetter"], rows
    )
    show_wrong(each for each in signals if each.verdict == PLANET_LIKE)
    return signals


def is_right_binary(each):
    return each.verdict == BINARY and each.is_at_period


def binary_table(run, with_peer, stretches):
    groups = {
        kind.__name__: run.map(partial(injected_companion, with_peer, kind), stretches)
        for kind in BINARIES
    }
    groups["all"] = [each for group in groups.values() for each in group]
    run.table(
        "verdicts_binaries",
        [
            "injected binaries",
            "binary, at the period",
            "planet-like",
            "LEO-Vetter: false positive",
            "pass LEO-Vetter",
        ],
        [
            [
                name,
                share(map(is_right_binary, group)),
                called(group, PLANET_LIKE),
                called(group, BINARY, "peer"),
                called(group, PLANET_LIKE, "peer"),
            ]
            for name, group in groups.items()
        ],
    )
    show_wrong(each for each in groups["all"] if not is_right_binary(each))
    return groups["all"]


def real_binary_table(run, with_peer):
    found = run.map(partial(real_binary, with_peer), listed("binary"))
    run.table(
        "verdicts_real_binaries",
        ["star", "period (d)", "found (d)", "verdict", "LEO-Vetter"],
        [
            [
                each.source,
                row["periods"],
                f"{each.period:.5f}",
                each.verdict,
                each.peer or "not run",
            ]
            for row, each in zip(listed("binary"), found, strict=True)
        ],
    )
    show_wrong(each for each in found if not is_right_binary(each))
    return found


def describe_setup(outcomes):
    kinds = "\n".join(f"- {kind.__name__}: {kind.__doc__}" for kind in (*BINARIES, hot_jupiter))
    return (
        f"False signals are those that pass ``false_alarm_threshold={LOOSE_THRESHOLD}``. Each "
        f"stretch is shuffled {SHUFFLES} times, in pieces of 4 to 8 d, so its copies are not "
        f"independent. Each stretch is also given one companion of each kind:\n\n"
        f"{kinds.replace('hot_jupiter', 'hot Jupiter')}\n\n"
        f"LEO-Vetter {version('leo-vetter')} ran its flux tests with default thresholds, on the "
        f"ephemerides that boxls found. It was given the raw flux, that flux over a biweight trend "
        f"({SHORTEST_WINDOW} d or {DURATIONS_PER_WINDOW} durations, with the transits masked and "
        f"flares clipped), and the Sun's parameters. Short cadences were binned to 10 minutes. Its "
        f"thresholds are meant for detrended TESS dwarfs with three transits or more, and many of "
        f"these stars vary too fast for that filter. It raised an error on "
        f"{sum(each.peer == FAILED for each in outcomes)} of {len(outcomes)} signals, which count "
        f"as not passing."
    )


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("--no-peer", action="store_true", help="skip LEO-Vetter; save nothing")
    parts = {"planets": planet_table, "false": false_signal_table, "binaries": binary_table}
    parser.add_argument("--only", choices=[*parts, "real"], help="make one table; save nothing")
    options = parser.parse_args()
    run, with_peer = Run(options, options.no_peer or bool(options.only)), not options.no_peer
    # A stretch keeps its number, and so its seeds, whichever half is run.
    stretches = [each for each in enumerate(stars.stretches()) if run.includes(each[1])]
    tables = {name: partial(table, stretches=stretches) for name, table in parts.items()}
    tables["real"] = real_binary_table
    outcomes = [
        each
        for name, table in tables.items()
        if options.only in (None, name)
        for each in table(run, with_peer)
    ]
    if not run.is_partial:
        write_text("verdicts_setup", describe_setup(outcomes))
