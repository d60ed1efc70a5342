"""Whole searches to time. They use only what the first release has, so that it can run them."""

import re
from pathlib import Path

import astropy.units as u

import boxls


def periods_of(result):
    return [float(getattr(each.period, "value", each.period)) for each in result.candidates]


def search(t, y, dy, band=(None, None), n_threads=1):
    with boxls.conf.set_temp("n_threads", n_threads):
        bls = boxls.BoxFitLS(t, y, dy)
        return periods_of(bls.search(minimum_period=band[0], maximum_period=band[1]))


def peak_megabytes():
    """The most that this process has had resident, as Linux counts it."""
    kibibytes = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    return int(kibibytes) * 1024 / 1e6


def six_planets(files, window):
    series = boxls.prepare(boxls.read(files), window=window and window * u.day)
    with boxls.conf.set_temp("n_threads", 2):
        return periods_of(boxls.BoxFitLS(series).search(max_signals=6))
