"""The whole search, timed beside the first release. About 6 minutes on an idle machine."""

import argparse
import time
from functools import partial
from pathlib import Path

import numpy as np
import peers
import searches
import stars
from release import Release
from report import best_times, geometric_mean, use_one_thread, write_table, write_text
from workloads import PERIODS, scale_to_snr, solar_duty_cycle, white_noise

import boxls

PERIOD, SNR = 3.7, 20
THREAD_ROUNDS = 10
RAW_ROUNDS = 3  # The first also pays for imports, and for the compiling that a peer does.
TLS_STRETCHES = 12  # Every so many, as it is slow.


def one_planet(name):
    t, y, dy = white_noise(name, np.random.default_rng(0))
    shape = (
        stars.rounded_dip(t, PERIOD, 1.3, PERIOD * solar_duty_cycle(PERIOD))
        if name != "sparse"
        else 1.0 * ((t - 1.3) / PERIOD % 1 < solar_duty_cycle(PERIOD))
    )
    return t, y - scale_to_snr(shape, dy, SNR), dy


def timed(function, *arguments):
    start = time.perf_counter()
    return function(*arguments), time.perf_counter() - start


def white_table(release):
    seconds, gains = {}, []
    for name, band in PERIODS.items():
        job = (*one_planet(name), band)
        runs = (
            partial(release.run, "searches", "search", *job),
            partial(timed, searches.search, *job),
        )
        outcomes = [[run() for run in runs] for _ in range(9 if name == "tess" else 2)]
        assert all(stars.is_at(found[0], PERIOD) for each in outcomes for found, _ in each)
        seconds[name] = np.min([[taken for _, taken in each] for each in outcomes], axis=0)
        threads = best_times({n: partial(searches.search, *job, n) for n in (1, 2)}, THREAD_ROUNDS)
        gains.append(threads[1] / threads[2])
    old, new = np.transpose(list(seconds.values()))
    rows = [
        [label, *(f"{each:.3g}" for each in values), ""]
        for label, values in (("release (s)", old), ("boxls (s)", new))
    ]
    for label, ratios in (("**release / boxls**", old / new), ("one thread / two", gains)):
        rows.append([label, *(f"{each:.2f}" for each in (*ratios, geometric_mean(ratios)))])
    write_table("search_speed", ["workload", *PERIODS, "geometric mean"], rows)


def peak_memory(folder, name):
    with Release(folder) as fresh:
        fresh.run("searches", "search", *one_planet(name), PERIODS[name])
        return fresh.run("searches", "peak_megabytes")[0]


def memory_table(release):
    folders = {"release (MB)": release.folder, "boxls (MB)": Path(boxls.__file__).parents[1]}
    rows = [
        [label, *(f"{peak_memory(folder, name):.0f}" for name in PERIODS)]
        for label, folder in folders.items()
    ]
    write_table("search_memory", ["workload", *PERIODS], rows)


def after_wotan(t, y, dy):
    from wotan import flatten

    flat = flatten(t, y, window_length=0.75, method="biweight")
    keep = np.isfinite(flat)
    peers.tls(t[keep], flat[keep], None, np.array([2 / np.ptp(t), 2]))


def least_of_rounds(measure):
    return np.min([measure() for _ in range(RAW_ROUNDS)], axis=0)


def raw_text(release):
    curves = [each.curve for each in stars.injections()]
    old, new = least_of_rounds(
        lambda: [
            (release.run("searches", "search", *c.data)[1], timed(searches.search, *c.data)[1])
            for c in curves
        ]
    ).T
    is_tess = np.array([curve.name.startswith("TIC") for curve in curves])
    some = slice(1, None, TLS_STRETCHES)
    tls = least_of_rounds(lambda: [timed(after_wotan, *curve.data)[1] for curve in curves[some]])
    write_text(
        "raw_speed",
        f"On the {len(curves)} raw stretches a search takes {new.mean():.3f} s on average, "
        f"noise fit and verdict included, and the release {old.mean():.3f} s: a "
        f"ratio of **{old.mean() / new.mean():.2f}**. On the {is_tess.sum()} from TESS they take "
        f"{new[is_tess].mean():.3f} and {old[is_tess].mean():.3f} s. On {tls.size} of the "
        "stretches, "
        f"transitleastsquares after wotan takes **{tls.mean() / new[some].mean():.0f}** "
        "times as long as boxls.",
    )


def kepler_text(release):
    files = sorted(map(str, (stars.folder().parent / "lightcurves" / "kepler11").iterdir()))
    found, new = timed(searches.six_planets, files, None)
    theirs, old = release.run("searches", "six_planets", files, 1.5)
    write_text(
        "kepler11",
        f"In the 17 raw quarters of Kepler-11, a search for six signals finds periods of "
        f"{', '.join(f'{period:.4f}' for period in sorted(found))} d. From the files on, "
        "it takes "
        f"{new:.1f} s on two threads. The release, after detrending, finds {len(theirs)} in "
        f"{old:.1f} s: a ratio of **{old / new:.1f}**.",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", required=True, help="the folder in which it is installed")
    use_one_thread()
    with Release(parser.parse_args().release) as release:
        for part in (white_table, memory_table, raw_text, kepler_text):
            part(release)
