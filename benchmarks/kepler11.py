"""The whole six-planet search of Kepler-11, beside one astropy spectrum. About 3 minutes."""

import argparse
import time
from functools import partial

import astropy.units as u
import peers
from report import best_times, write_text

import boxls

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", help="the 17 quarters of long-cadence data")
    series = boxls.prepare(boxls.read(parser.parse_args().files), window=1.5 * u.day)
    boxls.conf.n_threads = 2
    start = time.perf_counter()
    result = boxls.BoxFitLS(series).search(max_signals=6)
    ours = time.perf_counter() - start

    grid = result.frequency.value
    sample = grid[::100]
    data = series.time.jd - series.time.jd[0], series["flux"].value, series["flux_err"].value
    theirs = (
        best_times({0: partial(peers.astropy_bls, *data, sample)}, 3)[0] * grid.size / sample.size
    )
    periods = ", ".join(f"{found.period.value:.4f}" for found in result.candidates)
    write_text(
        "kepler11",
        f"Searching Kepler-11 ({len(series):,} points, {grid.size:,} frequencies) for six signals "
        f"found periods of {periods} d. On two threads it took {ours:.0f} s, significance "
        f"included: {ours / theirs:.2f} of the {theirs:.0f} s of one astropy spectrum (scaled up "
        "from every hundredth frequency).",
    )
