from dataclasses import replace
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from curves import T, dips, flags, rounded, search, spots
from vetting import rules

from boxls import BoxFitLS, BoxlsWarning
from boxls._search.characterise import characterise
from boxls._vetting.thresholds import RULES, Rule, judge

PHASE = 2 * np.pi * (T - 1) / 1.37


def eclipses(period, first, second, phase=0.5, duration=0.12, ingress=0.15):
    primary = rounded(period, first, 1, duration, ingress=ingress)
    return primary + rounded(period, second, 1 + phase * period, duration, ingress=ingress)


@pytest.mark.parametrize(
    ("signal", "period", "reason"),
    [
        (eclipses(6.74, 0.01, 0.008), 6.74, "alternating_depths"),
        (eclipses(4.3, 0.02, 0.02, phase=0.505), 4.3, "alternating_times"),
        (eclipses(2.6, 0.02, 0.02, phase=0.512), 2.6, "alternating_times"),
        (eclipses(4.3, 0.02, 0.02, phase=0.45), 4.3, "secondary_depth"),
        (eclipses(3.37, 0.02, 0.002), 3.37, "secondary_depth"),
        (eclipses(3.37, 0.02, 0.003, phase=0.326), 3.37, "secondary_depth"),
        (eclipses(0.46, 0.04, 0.006, duration=0.06), 0.46, "secondary_depth"),
        (eclipses(3.37, 0.06, 0, ingress=1), 3.37, "v_shape"),
        (eclipses(3.37, 0.3, 0), 3.37, "great_depth"),
        (eclipses(1.37, 0.01, 0) + 0.002 * np.cos(2 * PHASE), 1.37, "ellipsoidal"),
        (eclipses(1.37, 0.08, 0.08, ingress=1) + 0.03 * np.cos(2 * PHASE), 1.37, "ellipsoidal"),
        (
            0.3 * (1 - np.abs(np.sin(2 * np.pi * T / 0.41)) ** 1.3)
            + 0.01 * np.cos(2 * np.pi * T / 0.41),
            0.41,
            "ellipsoidal",
        ),
    ],
)
def test_a_binary_is_reported_once_at_its_orbital_period(signal, period, reason):
    (found,) = search(signal, max_signals=3).candidates
    assert (found.verdict, found.period) == ("binary", pytest.approx(period, rel=2e-3))
    assert reason in flags(found)
    assert found.checks[reason].message in found.reasons
    assert found.checks[reason].message in repr(found)


@pytest.mark.parametrize("depths", [(0.01, 0.007), (0.007, 0.01)])
def test_a_doubled_period_has_its_epoch_on_the_deeper_eclipse(depths):
    found = search(eclipses(6.74, *depths), maximum_period=5)._findings
    unlimited = replace(found.plan, grid=replace(found.plan.grid, periods=(0.1, 40)))
    doubled = characterise(unlimited, found.fit, found.best.signal)
    assert doubled.transit.period == pytest.approx(6.74, rel=1e-3)
    assert doubled.metrics["relative_depth"] == pytest.approx(0.01, rel=0.05)


def test_a_stated_limit_holds_for_a_binary_too():
    best = search(eclipses(6.74, 0.01, 0.007), maximum_period=5).best
    assert (best.verdict, best.period) == ("binary", pytest.approx(3.37, rel=1e-3))
    assert "odd_even" in flags(best)


def test_half_of_a_planet_s_period_is_no_binary():
    assert search(eclipses(6.74, 0.01, 0), maximum_period=5).best.verdict == "artefact"


def test_a_hot_jupiter_with_its_occultation_and_phase_curve():
    glow = 0.0004 * np.cos(PHASE) + 0.0002 * np.cos(2 * PHASE)
    (found,) = search(eclipses(1.37, 0.012, 0.0009) + glow, max_signals=3).candidates
    assert (found.verdict, found.period) == ("planet-like", pytest.approx(1.37, rel=1e-3))
    assert flags(found) == {"secondary"}


def test_a_planet_that_crosses_a_large_star_s_limb_may_have_an_occultation():
    signal = eclipses(3.85, 0.0013, 0.00007, duration=0.125, ingress=0.45)
    y = 1 - signal + 1e-5 * np.random.default_rng(0).normal(size=T.size)
    (found,) = BoxFitLS(T, y).search(max_signals=3).candidates
    assert (found.verdict, flags(found)) == ("planet-like", {"secondary"})


def test_a_daily_period_is_an_artefact_only_from_the_ground():
    signal = dips(3.0, 0.005, 0.15)
    assert flags(search(signal).best) == set()
    best = search(signal, keep=T % 1 < 0.4).best
    assert (best.verdict, "daily_period" in flags(best)) == ("artefact", True)


def test_a_long_period_near_a_third_of_a_day_is_no_daily_alias():
    best = search(dips(13 / 3, 0.005, 0.15), keep=T % 1 < 0.75).best
    assert best.period == pytest.approx(13 / 3, rel=2e-3)
    assert best.checks["daily_period"].value == pytest.approx(1 / 3, abs=0.02)


@pytest.mark.filterwarnings("ignore:variability dominates")
def test_a_sinusoid_is_noise_or_else_variable():
    wave = 5e-4 * np.sin(2 * np.pi * T / 0.83)
    assert search(wave).candidates == []
    best = search(wave, noise="white").best
    assert (best.verdict, best.period) == ("variable", pytest.approx(0.83, rel=5e-3))


def test_shallow_dips_that_turn_with_the_star_are_its_own():
    star = 0.03 * (1 + 0.2 * np.sin(T / 4)) * np.cos(PHASE + 1) + rounded(1.37, 0.0009, 1, 0.07)
    result = search(star, max_signals="all")
    assert {each.verdict for each in result.candidates} <= {"variable"}
    assert result.variability[0].period == pytest.approx(1.37, rel=2e-3)


@pytest.mark.parametrize("period", [3.95, 4.02, 6.05])
def test_a_planet_near_a_multiple_of_the_rotation_is_a_planet(period):
    best = search(0.01 * np.sin(np.pi * T) + rounded(period, 0.0018, 1.3, 0.11)).best
    assert (best.verdict, best.period) == ("planet-like", pytest.approx(period, rel=2e-3))


K2 = 0.020432 * np.arange(1900)


@pytest.mark.parametrize("are_exposures_lost", [False, True])
def test_k2_s_thruster_firings_are_an_artefact_and_hide_no_planet(are_exposures_lost):
    firing, step = np.divmod(np.arange(K2.size), 12)
    depths = 0.0015 if are_exposures_lost else 0.004 * np.random.default_rng(1).random(200)[firing]
    signal = depths * (step < 2) + rounded(3.37, 0.0025, 1, 0.13, K2)
    keep = (step != 2) | (not are_exposures_lost)
    found = search(signal, t=K2, keep=keep, max_signals="all").candidates
    assert {each.verdict: round(each.period, 2) for each in found} == {
        "artefact": 0.25,
        "planet-like": 3.37,
    }
    alone = search(signal, t=K2, keep=keep)
    assert (alone.best.verdict, alone.has_more) == ("planet-like", True)


def test_steady_dips_at_the_thrusters_period_are_a_planet():
    assert search(rounded(0.2452, 0.001, 0.1, 0.03, K2), t=K2).best.verdict == "planet-like"


def test_a_diluted_sector_is_no_flaw():
    best = search(rounded(3.3, 0.03, 1, 0.12) * np.where(T > 20, 0.65, 1)).best
    assert (best.verdict, flags(best)) == ("planet-like", set())


def test_dips_that_repeat_often_are_on_the_sky_whatever_their_depths():
    depths = np.random.default_rng(1).uniform(0.001, 0.02, 70)[np.rint(T / 0.6536).astype(int)]
    best = search(rounded(0.6536, depths, 0, 0.06)).best
    assert (best.verdict, flags(best)) == ("planet-like", {"depth_scatter"})
    assert best.period == pytest.approx(0.6536, rel=1e-3)


@pytest.mark.parametrize("gap", [1, 0.03], ids=["downlink", "momentum dump"])
@pytest.mark.parametrize("seed", range(2))
def test_ramps_before_gaps_are_no_orbit(gap, seed):
    cycle = 9.7 if gap == 1 else 2.5
    ramps = 0.012 * np.exp(np.minimum(T % cycle - cycle + gap, 0) / 0.1)
    result = search(ramps, seed, keep=T % cycle < cycle - gap, max_signals="all")
    assert not {each.verdict for each in result.candidates} & {"planet-like", "binary"}
    assert result.single_events == []


def test_a_star_with_one_large_spot_is_no_contact_binary():
    assert search(0.3 * (1 - np.abs(np.sin(2 * np.pi * T / 0.81)) ** 1.7)).candidates == []


def test_a_sawtooth_is_an_artefact():
    best = search(0.008 * np.exp(-((T - 1) % 3.37) / 0.06)).best
    assert best.verdict == "artefact"
    assert "asymmetry" in flags(best)


def test_what_is_not_significant_is_not_planet_like():
    best = search(0 * T, false_alarm_threshold=1).best
    assert (best.significant, best.verdict) == (True, "artefact")


def test_wandering_transits_are_timed_and_keep_their_length():
    cycle = np.rint((T - 1) / 3.37)
    best = search(rounded(3.37, 0.006, 1 + 0.07 * np.sin(cycle), 0.12)).best
    assert (best.verdict, flags(best)) == ("planet-like", {"timing"})
    assert (best.duration, best.depth) == pytest.approx((0.12, 0.006), rel=0.1)
    each = best.transits
    true = 1 + 3.37 * np.arange(12) + 0.07 * np.sin(np.arange(12))
    assert (np.abs(each["measured_time"] - true) < 4 * each["measured_time_err"]).all()
    assert each["measured_time_err"].max() < 0.005


@pytest.mark.parametrize("given", [None, 30 * u.min])
def test_a_long_exposure_does_not_lengthen_a_transit(given):
    t, duration = np.arange(0, 80, 1 / 48), 0.93 / 24
    instants = t[:, None] + (np.arange(15) - 7) / 15 / 48
    signal = rounded(1.7313, 0.01, 1, duration, instants).mean(axis=1)
    best = search(signal, t=t, exposure=given).best
    assert best.duration == pytest.approx(duration, abs=3 * best.duration_err)
    assert best.duration_err < 0.1 * duration
    assert np.abs(best.model(t) - (1 - signal)).max() < 0.001
    assert search(signal, t=t, exposure=0).best.duration > 1.25 * duration


def test_an_eclipse_of_minutes_is_measured_as_it_is():
    t, duration = np.arange(0, 12, 1 / 1440), 5 / 1440
    best = search(rounded(0.7313, 0.02, 0.3, duration, t), t=t, exposure=0).best
    assert (best.period, best.duration, best.depth) == pytest.approx(
        (0.7313, duration, 0.02), rel=0.1
    )
    assert 0 < best.duration_err < 0.1 * duration


@pytest.mark.parametrize(("ratio", "impact"), [(0.1, 0.2), (0.12, 0.75)])
def test_first_estimates(ratio, impact):
    """A disc that hides a limb-darkened star, summed over its pixels."""
    period, axis, t = 3.37, 9.0, np.arange(0, 20, 0.002)
    angle = 2 * np.pi * (t - 1) / period
    distance = np.hypot(axis * np.sin(angle), impact * np.cos(angle))
    near = (distance < 1 + ratio) & (np.cos(angle) > 0)
    x, y = np.mgrid[-1:1:41j, -1:1:41j].reshape(2, -1)
    x, y = ratio * x[x**2 + y**2 <= 1], ratio * y[x**2 + y**2 <= 1]
    height = 1 - (distance[near, None] + x) ** 2 - y**2
    signal = np.zeros(t.size)
    signal[near] = (
        ratio**2 * ((height > 0) * (0.4 + 0.6 * np.abs(height) ** 0.5)).mean(axis=1) / 0.8
    )
    best = search(signal + spots(t) / 5, t=t).best
    assert best.radius_ratio == pytest.approx(ratio, rel=0.05)
    assert best.scaled_semimajor_axis == pytest.approx(axis, rel=0.15)
    assert best.stellar_density == pytest.approx((axis / 4.208) ** 3 / period**2, rel=0.45)
    assert best.planet_radius(0.5).to_value(u.R_sun) == pytest.approx(best.radius_ratio / 2)
    assert u.isclose(best.planet_radius(0.5), best.planet_radius(0.5 * u.R_sun))


def test_flux_about_zero_has_no_radius():
    y = 4 * np.random.default_rng(0).normal(size=T.size) - dips(3.37, 20)
    with pytest.warns(BoxlsWarning, match="flux_kind="):
        best = BoxFitLS(T, y).search().best
    assert np.isnan(best.radius_ratio)
    assert best.verdict == "planet-like"


def test_every_rule_can_flag_and_is_measured():
    measured = search(dips(3.37, 0.005) + 0.008 * np.sin(5 * T)).best
    assert [name for name, check in measured.checks.items() if np.isnan(check.value)] == [
        *("thrusters", "stellar_phase", "centroid", "planet_size", "stellar_density")
    ]
    for name, rule in RULES.items():
        past = {
            number: limit + (1 if sign == ">" else -1) for number, sign, limit in rule.conditions
        }
        numbers = measured._signal.metrics | past
        verdict, checks = judge(numbers)
        assert checks[name].flagged
        assert rule.verdict is None or verdict != "planet-like"


@pytest.mark.parametrize(("name", "finding"), [("matched_srn", ""), ("matched_snr", "{dpeth:.1f}")])
def test_a_rule_cannot_name_a_metric_that_does_not_exist(name, finding):
    with pytest.raises(KeyError, match=r"matched_srn|dpeth"):
        Rule(None, ((name, ">", 1),), finding, "")


def test_the_docs_print_the_table():
    printed = Path(__file__).parents[2] / "docs" / "results" / "rules.inc"
    assert printed.read_text(encoding="utf-8").strip() == rules.table(), "run vetting.rules"
