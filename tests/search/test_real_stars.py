"""Blind searches of raw public light curves, with no setting."""

import pytest
import stars

from boxls import BoxFitLS

pytestmark = [
    pytest.mark.usefixtures("real_data"),
    pytest.mark.filterwarnings("ignore::boxls.BoxlsWarning"),
]

PLANETS = {
    "DS_Tuc": [8.138268],
    "HD_63433": [4.20975, 7.10793, 20.5453],  # The first is from Capistrant et al. (2024).
    "TOI-451": [16.364981],
    "GJ_357": [3.93072],
    "WASP-19": [0.78884],
    "KELT-1": [1.217509],
    "L_98-59": [2.2531136, 3.6906777, 7.4507245],
    "TOI-421": [5.19672, 16.06819],
}


def searched(name):
    return BoxFitLS(*stars.load(name).data).search(max_signals=4)


@pytest.mark.parametrize("name", PLANETS)
def test_planets(name):
    result = searched(name)
    found = [each for each in result.candidates if each.verdict == "planet-like"]
    for each, period in zip(
        sorted(found, key=lambda each: each.period), PLANETS[name], strict=True
    ):
        assert each.period == pytest.approx(period, rel=1e-3, abs=3 * each.period_err)
    assert result.single_events == []


def test_two_transits_that_are_significant_only_together():
    """Kepler-90 e transits twice, and the time halfway between falls in a gap."""
    found = [(each.period, each.verdict) for each in searched("Kepler-90").candidates]
    assert (pytest.approx(91.93913, rel=1e-3), "planet-like") in found


def test_a_planet_whose_half_period_falls_in_the_gap():
    """TOI-1468 c transits twice. Half of its period is the likelier, and the truth is an alias."""
    inner, outer = searched("TOI-1468").candidates
    assert inner.period == pytest.approx(1.8805136, rel=1e-3)
    assert (outer.verdict, outer.checks["unique_period"].flagged) == ("planet-like", True)
    (alias,) = outer.aliases[outer.aliases["probability"] > 0.2]
    assert alias["period"] == pytest.approx(15.532482, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "period"), [("TIC32150630", 1.49186), ("TIC53842685", 0.374), ("KIC2306740", 10.3)]
)
def test_binaries(name, period):
    (found,) = [each for each in searched(name).candidates if each.verdict != "variable"]
    assert (found.verdict, found.period) == ("binary", pytest.approx(period, rel=2e-3))


@pytest.mark.parametrize(
    ("name", "depths"), [("TOI-813", [0.0012]), ("Kepler-90", [0.0084, 0.0042])]
)
def test_lone_transits(name, depths):
    events = searched(name).single_events
    assert [event.depth for event in events[: len(depths)]] == pytest.approx(depths, rel=0.15)


@pytest.mark.parametrize(
    ("kind", "stretch"),
    [
        pytest.param("detached", 35, id="deep"),
        pytest.param("eccentric", 17, id="one under a flare"),
        pytest.param("twins", 10, id="on a rotator"),
        pytest.param("diluted", 30, id="not two planets that transit together"),
        pytest.param("ellipsoidal", 26, id="on a pulsator"),
        pytest.param("ellipsoidal", 12, id="tide beside spots"),
    ],
)
def test_injected_binaries(kind, stretch):
    pytest.importorskip("batman")
    import companions

    system, curve = companions.drawn_into(getattr(companions, kind), stretch)
    (found,) = BoxFitLS(*curve.data).search().candidates
    assert (found.verdict, found.period) == ("binary", pytest.approx(system.period, rel=2e-3))
