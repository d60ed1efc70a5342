"""The size of a large survey's report, and the time to write, open and sort it. A few minutes.

The stars that show something are simulated and searched. The quiet ones, which the report only
counts, are copies of one result.
"""

from dataclasses import replace
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from browser import start_browser
from report import RESULTS, seconds, use_one_thread, write_text

from boxls import Survey
from boxls._survey.settings import Settings
from boxls._survey.stars import Star
from boxls._survey.store import open_store
from boxls._survey.worker import Job

N_STARS, N_CANDIDATES, N_ERRORS = 10_000, 500, 100
KINDS = {"planet": 0.55, "binary": 0.25, "pulsator": 0.1, "lone": 0.1}
TIME = np.arange(0, 27, 1 / 48)
NOISE = 3e-4

# Resolves once the browser has painted, with the milliseconds since it began to load the page.
PAINTED = "requestAnimationFrame(() => setTimeout(() => arguments[0](performance.now() - start)))"


def simulate(kind, rng):
    period = 60 if kind == "lone" else np.exp(rng.uniform(np.log(0.6), np.log(12)))
    epoch, half = rng.uniform(2, 25), 0.04 * period ** (1 / 3)

    def from_middle(phase):
        return abs(((TIME - epoch) / period - phase + 0.5) % 1 - 0.5) * period / half

    dip = np.zeros(TIME.size)
    if kind in ("planet", "lone"):
        dip = 10 ** rng.uniform(-3.2, -1.9) * np.sqrt(np.clip(1 - from_middle(0) ** 6, 0, 1))
    elif kind == "binary":
        eclipses = [np.clip(1 - from_middle(phase) / 1.5, 0, 1) for phase in (0, 0.5)]
        dip = 10 ** rng.uniform(-1.8, -0.5) * (eclipses[0] + rng.uniform(0.2, 0.8) * eclipses[1])
    elif kind == "pulsator":
        dip = 10 ** rng.uniform(-3, -2) * np.cos(np.pi * TIME / np.sqrt(period / 3)) ** 4
    return 1 - dip + NOISE * rng.normal(size=TIME.size)


def make_store(path):
    settings, rng, names = Settings({}, {}, {}, {}), np.random.default_rng(0), count(1)
    job = Job(settings, draws=False, shares_cores=True)

    def new_star():
        name = f"simulated-{next(names):05}.csv"
        return Star((str(path.with_name(name)),), name)

    def searched(kind):
        star, rows = new_star(), np.transpose([TIME + 2_459_000, simulate(kind, rng)])
        np.savetxt(star.paths[0], rows, delimiter=",", header="bjd,flux", comments="")
        return job(star)

    with open_store(path, settings.as_json()) as store:
        while store.counts()["candidate"] < N_CANDIDATES:
            store.add(searched(rng.choice(list(KINDS), p=list(KINDS.values()))))
        for _ in range(N_ERRORS):
            store.add(job(new_star()))
        quiet = searched("quiet")
        for _ in range(N_STARS - sum(store.counts().values())):
            store.add(replace(quiet, star=new_star()))


if __name__ == "__main__":
    use_one_thread()
    with TemporaryDirectory() as folder:
        store, page = Path(folder, "survey.db"), Path(folder, "survey.html")
        make_store(store)
        survey = Survey(store)
        writing = seconds(lambda: survey.report(page))
        with start_browser() as browser:
            opening = []
            for _ in range(5):
                browser.get("about:blank")
                browser.get(page.as_uri())
                opening.append(browser.execute_async_script(f"const start = 0; {PAINTED}"))
            browser.save_screenshot(RESULTS / "survey_report.png")
            sorting = browser.execute_async_script(
                f"const start = performance.now(); document.querySelector('th').click(); {PAINTED}"
            )
            version = browser.capabilities["browserVersion"].split(".")[0]
        counts = survey.counts
        write_text(
            "survey_report",
            f"For {sum(counts.values()):,} simulated stars, with {counts['candidate']} candidates, "
            f"{len(survey.single_events())} single events and {counts['error']} errors, the store "
            f"is {store.stat().st_size / 1e6:.0f} MB and the report is "
            f"{page.stat().st_size / 1e6:.1f} MB. It is written in {writing:.1f} s. Headless "
            f"Chromium {version} opens it in {np.median(opening) / 1e3:.1f} s (the median of "
            f"{len(opening)}) and sorts it in {sorting / 1e3:.1f} s.",
        )
