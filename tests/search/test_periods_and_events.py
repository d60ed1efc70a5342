import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from curves import T, dips, flags, flares, noisy, rounded, search, spots

from boxls import BoxFitLS, BoxlsWarning

LONE = rounded(100, 0.003, 17.3, 0.3)


def test_a_lone_transit():
    result = search(spots() + LONE)
    (event,) = result.single_events
    assert result.candidates == []
    assert event.false_alarm_probability < 1e-3
    assert abs(event.transit_time - 17.3) < 3 * event.transit_time_err < 0.03
    assert abs(event.duration - 0.3) < 3 * event.duration_err < 0.1
    assert abs(event.depth - 0.003) < 3 * event.depth_err < 0.0015
    assert event.minimum_period == pytest.approx(40 - 17.3, abs=0.3)
    assert T[event.transit_mask(T)][[0, -1]] == pytest.approx([17.15, 17.45], abs=0.04)
    assert np.ptp(event.model(T)) == pytest.approx(event.depth, rel=0.01)
    assert search(spots() + LONE, known=result.single_events).single_events == []
    assert "Single event" in repr(result)
    assert result.single_event_table()["matched_snr"].tolist() == [event.matched_snr]


@pytest.mark.parametrize("period", [13.1, 100])
def test_few_deep_eclipses_that_graze(period):
    result = search(spots() + rounded(period, 0.2, 11.2, 0.15, ingress=1))
    (found,) = result.candidates + result.single_events
    assert (found.transit_time, found.depth) == pytest.approx((11.2, 0.2), rel=0.1)
    assert getattr(found, "period", 100) == pytest.approx(period, rel=1e-3)


def test_a_gap_can_hide_the_next_transit():
    (event,) = search(LONE, keep=(np.abs(T - 31) > 0.5) & (T > 5)).single_events
    assert event.minimum_period == pytest.approx(30.5 - 17.3, abs=0.25)


def test_unlike_dips_are_two_events_and_hide_no_weak_planet():
    result = search(LONE * 8 + rounded(100, 0.008, 31.1, 0.15) + dips(2.3, 0.0009), max_signals=3)
    assert [event.transit_time for event in result.single_events] == pytest.approx(
        [17.3, 31.1], abs=0.01
    )
    assert [found.period for found in result.candidates] == pytest.approx([2.3], rel=1e-3)


def test_the_transits_of_a_planet_not_asked_for_are_not_single():
    result = search(dips(3.37, 0.02) + dips(11.9, 0.006, 7, 0.2), max_signals=1)
    assert (len(result.candidates), result.single_events) == (1, [])


@pytest.mark.parametrize(
    "signal",
    [
        0.01 * np.exp(-np.abs(T - 21) / 0.1),
        0.01 * np.exp(-np.abs(T - 20) / 0.1),
        0.03 * (np.arange(T.size) == 700),
        0.006 * (T > 9) * np.exp(-np.abs(T - 9) / 0.4),
        0.006 * (T > 30),
        10 * flares(count=3) + spots(),
        sum(rounded(100, 0.01 * k, 12 + 0.3 * k**1.3, 0.25 / k) for k in (1, 2, 3)),
        rounded(100, 0.006, 12, 0.12) - rounded(100, 0.008, 12.14, 0.08),
    ],
    ids=[
        "ramp after",
        "ramp before",
        "outlier",
        "drop that fades",
        "step",
        "flares",
        "spell",
        "swing",
    ],
)
def test_what_is_no_event(signal):
    result = search(signal, keep=np.abs(T - 20.5) > 0.5)
    assert result.single_events == result.candidates == []


def test_a_dip_counts_for_less_on_a_star_that_flares():
    def probability(signal):
        result = search(signal + LONE * 0.6, false_alarm_threshold=0.1)
        (event,) = [each for each in result.single_events if abs(each.transit_time - 17.3) < 0.1]
        return event.false_alarm_probability

    assert probability(0) < probability(flares(count=40)) / 30


def test_a_dip_counts_for_less_where_the_star_is_restless():
    def probability(middle):
        waves = 0.0008 * np.sin(2 * np.pi * (T - middle) / 0.5) * (np.abs(T - middle - 0.7) < 0.5)
        events = search(waves + LONE * 0.6, false_alarm_threshold=0.1).single_events
        (event,) = [each for each in events if abs(each.transit_time - 17.3) < 0.1]
        return event.false_alarm_probability

    assert probability(17.3) > 10 * probability(27.3)


def test_two_transits_give_a_period_beyond_half_the_baseline():
    signal = rounded(27.3, 0.004, 5, 0.2)
    result = search(signal)
    assert result.best.period == pytest.approx(27.3, abs=3 * result.best.period_err)
    assert (result.best.verdict, flags(result.best), result.single_events) == (
        "planet-like",
        set(),
        [],
    )
    limited = search(signal, maximum_period=20)
    assert (limited.candidates, len(limited.single_events)) == ([], 2)


def test_a_second_transit_right_after_a_gap_still_gives_the_period():
    result = search(spots() + rounded(27.3, 0.01, 5, 0.2), keep=np.abs(T - 31.7) > 0.48)
    assert (result.best.period, result.single_events) == (pytest.approx(27.3, abs=0.02), [])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("depth", [0.002, 0.004])
def test_a_transit_that_is_missing_does_not_pass_for_a_flare(depth, seed):
    """Half of the true period is within the limit, but its middle transit was seen not to come."""
    result = search(rounded(27.3, depth, 5, 0.2), seed, maximum_period=20)
    assert "planet-like" not in [each.verdict for each in result.candidates]


def test_of_two_periods_that_a_gap_allows_the_likelier_is_reported():
    signal, keep = rounded(27.3, 0.004, 5, 0.2), np.abs(T - 18.65) > 0.7
    best = search(signal, keep=keep).best
    assert best.period == pytest.approx(27.3 / 2, abs=0.01)
    (twice,) = best.aliases[best.aliases["probability"] > 0.01]
    assert (twice["ratio"], twice["probability"]) == ("2", pytest.approx(0.24, abs=0.02))
    assert best.rivals["another period"] == pytest.approx(np.log(0.76 / 0.24), abs=0.1)
    assert flags(best) == {"unique_period"}


def test_a_period_beside_another_planet_s_is_unlikely():
    signal = rounded(27.3, 0.004, 5, 0.2) + rounded(12.9, 0.006, 1.5, 0.15)
    found = search(signal, keep=np.abs(T - 18.65) > 0.7, max_signals="all").candidates
    assert [each.period for each in found] == pytest.approx([12.9, 27.3], abs=0.02)


def test_two_transits_a_year_apart_allow_many_periods():
    t = np.add.outer([0, 365], np.arange(0, 27, 1 / 48)).ravel()
    best = search(rounded(41.1, 0.006, 8, 0.2, t), t=t, minimum_period=5).best
    allowed = best.aliases[best.aliases["probability"] > 1e-4]
    # No transit followed the first for 19 d.
    assert np.sort(np.append(allowed["period"], best.period)) == pytest.approx(
        369.9 / np.arange(19, 0, -1)[-len(allowed) - 1 :], rel=1e-3
    )
    assert len(allowed) >= 15
    assert best.checks["unique_period"].value == pytest.approx(
        1 - best.aliases["probability"].sum()
    )
    assert "unique_period" in flags(best)


@pytest.mark.parametrize(("period", "depth"), [(0.35, 0.002), (0.35, 0.0005), (0.21, 0.02)])
def test_a_period_below_the_grid(period, depth):
    t = np.arange(0, 27, 1 / 288)
    signal = rounded(period, depth, 0.1, period / 9, t)
    assert search(signal, t=t).best.period == pytest.approx(period, rel=1e-3)
    assert search(signal, t=t, minimum_period=0.5).best.period >= 0.5


@pytest.mark.parametrize("seed", range(3))
def test_planets_near_two_to_one_are_two(seed):
    signal = dips(4.1, 0.0016, 0.95, 0.11) + dips(8.241, 0.0018, 2.98, 0.14)
    found = search(signal, seed, max_signals=3).candidates
    assert sorted(each.period for each in found) == pytest.approx([4.1, 8.241], abs=0.015)
    assert {each.verdict for each in found} == {"planet-like"}


def test_what_is_known_is_left_out():
    time = Time(2_459_000, T, format="jd", scale="tdb")
    bls = BoxFitLS(time, noisy(dips(3.37, 0.02) + dips(5.1, 0.002, 2)))
    first = bls.search().best
    published = 3.37 * u.day, time[0] + (0.955 - 337) * u.day, 2.9 * u.h
    for keywords in (
        {"known": first},
        {"known": [first]},
        {"known": published},
        {"known": [published]},
        {"mask": dips(3.37, 1) > 0},
    ):
        (found,) = bls.search(max_signals=2, **keywords).candidates
        assert found.period.value == pytest.approx(5.1, rel=1e-3)


def test_a_white_dwarf_s_boxes_are_not_searched_below_the_exposure():
    t = np.arange(0, 5, 1 / 720)
    instants = t[:, None] + (np.arange(9) - 4) / 9 / 720
    y = noisy(rounded(1.408, 0.05, 0.3, 8 / 1440, instants).mean(axis=1), t=t)
    bls = BoxFitLS(t, y, stellar_density=3e5 * u.g / u.cm**3)
    with pytest.warns(BoxlsWarning, match="far shorter than an exposure"):
        size = bls.autofrequency().size
    result = bls.search()
    assert result.frequency.size < size / 2
    assert (result.best.period, result.best.duration) == pytest.approx((1.408, 8 / 1440), rel=0.05)
