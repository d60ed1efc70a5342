"""Seeded draws over wide ranges: what is plain in the data is in the result."""

import numpy as np
import pytest
from curves import rounded

from boxls import BoxFitLS
from boxls._noise.shapes import Transit

DAYS = 27


def sector(minutes=10):
    t = np.arange(0, DAYS, minutes / 1440)
    return t[np.abs(t - 13.4) > 0.5]


def exposed(period, epoch, duration, t, ingress=0.15):
    step = t[1] - t[0]
    return rounded(
        period, 1, epoch, duration, t[:, None] + step * np.linspace(-0.4, 0.4, 5), ingress
    ).mean(axis=1)


def with_snr(shape, snr):
    return 1e-4 * snr * shape / np.linalg.norm(shape - shape.mean())


def searched(t, signal, seed, **keywords):
    y = 1 - signal + 1e-4 * np.random.default_rng(seed).normal(size=t.size)
    return BoxFitLS(t, y).search(**{"max_signals": "all"} | keywords)


def periods(result):
    return sorted(each.period for each in result.candidates)


@pytest.mark.filterwarnings("ignore:variability dominates")
@pytest.mark.parametrize("seed", range(24))
def test_a_deeper_signal_is_never_lost_and_learning_the_noise_loses_nothing(seed):
    minutes = 10 if seed % 4 else 2
    rng, t = np.random.default_rng(seed), sector(minutes)
    period = 0.1 * (DAYS / 2 / 0.1) ** ((seed + rng.random()) / 24)
    duty_cycle = np.exp(rng.uniform(np.log(max(0.01, 2 * minutes / 1440 / period)), np.log(0.25)))
    # The first transit is early enough for three to be seen, or two at the longest periods.
    shape = exposed(period, rng.uniform(0.1, 0.4) * min(period, 2), duty_cycle * period, t)
    is_found = []
    for snr in (12, 40, 300, 3000):
        auto, white = (
            searched(t, with_snr(shape, snr), seed, noise=noise) for noise in ("auto", "white")
        )
        is_found.append(periods(auto) == pytest.approx([period], rel=0.01))
        assert is_found[-1] or periods(white) != pytest.approx([period], rel=0.01), snr
    assert is_found == sorted(is_found)
    assert is_found[1]


@pytest.mark.parametrize(
    ("minutes", "period", "epoch", "duty_cycle", "ingress"),
    [
        (2, 6.9203, 5.67, 0.184, 0.3),
        (2, 7.1411, 6.79, 0.216, 0.1),
        (10, 2.9231, 0.174, 0.205, 0.6),
        (30, 0.17879, 0.029, 0.236, 0.6),
        (30, 0.15446, 0.011, 0.249, 1),
        (10, 1.3756, 1.049, 0.183, 0.6),
        (30, 0.75085, 0.688, 0.207, 0.1),
    ],
    ids=["half in the gap", "mostly in the gap", "sloping", "aliased", "V", "third", "ringing"],
)
@pytest.mark.parametrize("snr", [14, 300, 3000])
def test_a_wide_transit_is_neither_a_binary_nor_sinusoids(
    minutes, period, epoch, duty_cycle, ingress, snr
):
    t = sector(minutes)
    signal = with_snr(exposed(period, epoch, duty_cycle * period, t, ingress), snr)
    assert periods(searched(t, signal, 0)) == pytest.approx([period], rel=0.01)


@pytest.mark.parametrize(
    ("period", "ingress"), [(0.124409, 0.15), (0.122261, 0.3), (0.107577, 1), (0.111841, 0.6)]
)
def test_a_deep_transit_of_few_exposures_is_not_lost_for_the_flaws_of_its_template(period, ingress):
    t = sector(30)
    shape = exposed(period, 0.03, 0.245 * period, t, ingress)
    best = searched(t, with_snr(shape, 3000), 0).best
    assert (best.significant, best.period) == (True, pytest.approx(period, rel=1e-4))
    assert best.rivals["ramp"] > 0


def test_a_deep_transit_whose_exposures_alternate_is_no_binary():
    """Its period is 115.5 exposures, and its harmonics are fitted as dozens of sinusoids."""
    t, rng = sector(), np.random.default_rng(495)
    period = 0.7781757 * rng.uniform(1, 1.05)
    shape = Transit(period, period * rng.random(), period / 100, 1, 1, 0).shape(t, t[1])
    y = 1 - with_snr(shape, 3000) + 1e-4 * rng.normal(size=t.size)
    assert BoxFitLS(t, y).search().best.period == pytest.approx(period, rel=1e-4)


@pytest.mark.parametrize(
    "planets",
    [
        [(1.028398, 0.668, 0.06, 19), (2.060158, 0.674, 0.047, 22), (4.12705, 2.663, 0.098, 31)],
        [(1.301447, 0.555, 0.078, 95), (2.605436, 1.813, 0.084, 25), (5.215963, 0.718, 0.117, 45)],
    ],
    ids=["doubled", "shallower"],
)
def test_planets_whose_transits_overlap_all_sector_long_are_all_found(planets):
    t = sector()
    signal = sum(with_snr(exposed(*each[:3], t), each[3]) for each in planets)
    result = searched(t, signal, 0)
    assert periods(result) == pytest.approx([each[0] for each in planets], rel=1e-3)
    assert {each.verdict for each in result.candidates} == {"planet-like"}


@pytest.mark.parametrize("seed", range(15))
def test_every_planet_of_a_system_is_found_and_nothing_else(seed):
    rng, t = np.random.default_rng(100 + seed), sector()
    ratios = rng.choice([4 / 3, 3 / 2, 5 / 3, 2], seed % 5) * rng.uniform(1.001, 1.03, seed % 5)
    true = rng.uniform(5, 8) / np.cumprod([1, *ratios])
    signal = sum(
        with_snr(
            exposed(each, each * rng.random(), 0.07 * each ** (1 / 3), t), 15 * 20 ** rng.random()
        )
        for each in true
    )
    result = searched(t, signal, seed)
    assert periods(result) == pytest.approx(sorted(true), rel=3e-3)
    assert {each.verdict for each in result.candidates} == {"planet-like"}
    assert (result.single_events, result.has_more) == ([], False)


@pytest.mark.parametrize("seed", [2, 23, 28, 38])
def test_a_planet_is_not_dropped_for_two_deeper_transits_of_its_neighbours(seed):
    """With these phases, two dips of the outer planets keep step with the second one's."""
    rng, t = np.random.default_rng(seed), sector()
    true = {0.7767: 25, 2.3801: 48, 4.8626: 65, 9.934: 76}
    signal = sum(
        with_snr(exposed(each, each * rng.random(), 0.056 * each ** (1 / 3), t), snr)
        for each, snr in true.items()
    )
    assert periods(searched(t, signal, seed)) == pytest.approx(list(true), rel=3e-3)


@pytest.mark.parametrize("seed", range(8, 20))
@pytest.mark.parametrize(
    "true", [{1.1186: 25, 3.3581: 60, 5.6008: 60, 7.473: 50}, {0.8153: 22, 2.449: 60, 4.9039: 32}]
)
def test_a_chain_within_a_thousandth_of_its_resonances_is_no_binary(true, seed):
    """Each planet keeps nearly one phase in the others' folds, as a second eclipse would."""
    rng, t = np.random.default_rng(seed), sector()
    signal = sum(
        with_snr(exposed(each, each * rng.random(), 0.056 * each ** (1 / 3), t), snr)
        for each, snr in true.items()
    )
    result = searched(t, signal, seed)
    assert periods(result) == pytest.approx(list(true), rel=3e-3)
    assert {each.verdict for each in result.candidates} == {"planet-like"}


@pytest.mark.parametrize("snr", [10, 40, 400])
@pytest.mark.parametrize("phase", [0.12, 0.32, 0.47, 0.83])
def test_an_eccentric_binary_beside_a_planet_keeps_its_second_eclipse(phase, snr):
    t = sector()
    first, second = (exposed(3.1, 0.5 + 3.1 * each, 0.12, t) for each in (0, phase))
    signal = with_snr(3 * first + second, 3.2 * snr) + with_snr(exposed(1.37, 0.2, 0.07, t), 30)
    found = sorted((each.period, each.verdict) for each in searched(t, signal, 0).candidates)
    assert found == [
        (pytest.approx(1.37, rel=1e-3), "planet-like"),
        (pytest.approx(3.1, rel=1e-3), "binary"),
    ]


@pytest.mark.parametrize("seed", range(20))
def test_a_binary_of_any_width_is_a_binary(seed):
    """At S/N 100 to 3,000."""
    rng, t = np.random.default_rng(200 + seed), sector(30)
    period, duty_cycle = 0.4 * 25 ** rng.random(), 0.04 + 0.01 * seed
    duration, depth = max(duty_cycle * period, 0.06), rng.uniform(0.05, 0.6)
    first, second = (exposed(period, 0.3 + k * period, duration, t, 0.9) for k in (0, 0.5))
    tide = 0.5 * duty_cycle**2 * np.cos(4 * np.pi * (t - 0.3) / period)
    signal = depth * (first + rng.uniform(0.2, 0.8) * second + tide)
    noise = np.linalg.norm(signal - signal.mean()) / (100 * 30 ** rng.random())
    y = 1 - signal + noise * rng.normal(size=t.size)
    found = BoxFitLS(t, y).search(max_signals="all").candidates
    assert [(each.verdict, each.period) for each in found] == [
        ("binary", pytest.approx(period, rel=2e-3))
    ]


SECTOR = sector(30)
PHASE = 2 * np.pi * SECTOR


@pytest.mark.parametrize(
    ("signal", "period", "amplitude"),
    [
        (0.003 * np.sin(PHASE / 0.0713), 0.0713, 0.003),
        (0.0001 * np.sin(PHASE / 0.83), 0.83, 0.0001),
        (0.01 * np.sin(PHASE / 3.1), 3.1, 0.01),
        (0.01 * np.sin(PHASE / 7.9), 7.9, 0.01),
        (0.02 * np.cos(PHASE / 0.7) + 0.002 * np.cos(PHASE / 1.4), 1.4, 0.021),
        (sum(0.1 * 0.65**k * np.sin(k * PHASE / 0.57) for k in range(1, 12)), 0.57, 0.112),
        (-0.005 * np.exp(-(((SECTOR % 1.41 - 0.7) / 0.05) ** 2)), 1.41, 0.0025),
        (0.01 * np.sin(PHASE / 2.2 + np.sin(SECTOR / 3)), 2.2, 0.01),
    ],
    ids=[
        "delta Sct",
        "faint",
        "rotation",
        "few cycles",
        "ellipsoidal",
        "RR Lyr",
        "pulses",
        "drifting",
    ],
)
def test_variability_is_reported_and_is_no_planet(signal, period, amplitude):
    result = searched(SECTOR, signal, 0)
    assert result.candidates == []
    strongest = result.variability[0]
    assert strongest.period == pytest.approx(period, rel=0.02)
    assert strongest.amplitude == pytest.approx(amplitude, rel=0.25)
    assert result.variability_table()["period"][0] == strongest.period
    assert str(strongest) in repr(result)


def test_white_noise_has_no_variability_and_the_noise_says_so():
    result = searched(SECTOR, 0, 0)
    assert result.variability == []
    assert result.noise.white == pytest.approx(1e-4, rel=0.06)
    assert (len(result.noise.oscillators), result.noise.n_sinusoids, result.noise.offsets) == (
        0,
        0,
        0,
    )
    assert "white" in repr(result.noise)


@pytest.mark.parametrize("seed", range(4))
def test_rounded_noise_is_noise(seed):
    t = sector(2)
    y = 1 + np.round(np.random.default_rng(seed).normal(size=t.size) / 4) * 0.004
    assert BoxFitLS(t, y).search().candidates == []


def test_the_result_says_when_more_remain():
    t = sector()
    signal = sum(with_snr(exposed(each, 1, 0.1, t), 30) for each in (2.3, 3.7))
    one, two, every = (searched(t, signal, 0, max_signals=n) for n in (1, 2, "all"))
    assert [(len(each.candidates), each.has_more) for each in (one, two, every)] == [
        (1, True),
        (2, False),
        (2, False),
    ]
    assert 'max_signals="all"' in repr(one)
    assert "remain" in one._repr_html_()
    assert "remain" not in repr(two)
    assert all(min(each.rivals.values()) > 0 for each in every.candidates)
    assert {"sinusoids", "ramp", "another period"} < set(every.best.rivals)


@pytest.mark.parametrize("seed", range(8))
def test_sparse_data_give_autopower_s_period_in_any_units(seed):
    rng = np.random.default_rng(300 + seed)
    t, period = np.sort(rng.uniform(0, 60, 250)), rng.uniform(1, 4)
    y = (
        1
        - rounded(period, 0.016, 1, 0.075 * period ** (1 / 3), t)
        + 0.001 * rng.normal(size=t.size)
    )
    for form in [(t, y, 0.001), (t + 2458000, 1000 * y, 1), (t, y.astype("f4"), 0.001)]:
        best = BoxFitLS(*form).search().best
        assert (best.verdict, best.period) == ("planet-like", pytest.approx(period, rel=2e-3))


def test_a_giant_s_single_transit_on_top_of_a_planet_s():
    t = np.arange(0, 90, 1 / 48)
    result = searched(t, rounded(8.7, 3e-4, 2, 0.25, t) + rounded(999, 0.002, 45.55, 0.5, t), 0)
    assert periods(result) == pytest.approx([8.7], rel=1e-3)
    assert [each.depth for each in result.single_events] == pytest.approx([0.002], rel=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_one_shallow_transit_among_few_does_not_lose_the_planet(seed):
    """A giant that transits at the same time takes most of one, as for Kepler-89 e."""
    period, t = 5.432, np.arange(0, 146, 1 / 144)
    cycle = np.rint((t - 2) / period)
    t = t[np.isin(cycle, [0, 4, 5, 6, 11, 12, 13, 18, 19, 20, 25, 26])]
    depth = np.where(np.rint((t - 2) / period) == 4, 5e-4, 24e-4)
    result = searched(t, depth * exposed(period, 2, 0.12, t), seed)
    assert (result.best.period, result.best.verdict) == (pytest.approx(period, 1e-4), "planet-like")


def test_weak_peaks_that_are_asked_for_leave_the_planet_alone():
    t = sector()
    signal = with_snr(exposed(3.3, 1, 0.11, t), 20)
    alone = searched(t, signal, 0).best
    listed = searched(t, signal, 0, max_signals=10, false_alarm_threshold=1)
    assert len(listed.candidates) == 10
    assert listed.best.matched_snr == pytest.approx(alone.matched_snr, rel=0.1)


@pytest.mark.parametrize(("ingress", "spot"), [(0.5, 0), (1, 0.03), (0.6, 0.02)])
def test_a_contact_binary_may_have_a_flat_floor_or_unequal_maxima(ingress, spot):
    t, period = sector(30), 0.918
    phase = 2 * np.pi * (t - 0.3) / period
    first, second = (exposed(period, 0.3 + k * period, 0.27, t, ingress) for k in (0, 0.5))
    signal = 0.3 * first + 0.06 * second + 0.06 * np.cos(2 * phase) + spot * np.sin(phase)
    (found,) = searched(t, signal, 0).candidates
    assert (found.verdict, found.period) == ("binary", pytest.approx(period, rel=1e-3))
    assert found.snr > 100


@pytest.mark.filterwarnings("ignore:a brightening fits")
@pytest.mark.parametrize("seed", range(3))
def test_the_sharp_rise_of_an_rr_lyrae_star_makes_no_orbit(seed):
    t, period = np.arange(0, 90, 0.020434), 0.48 + 0.1 * seed
    phase = (t[:, None] + np.linspace(-0.008, 0.008, 5)) / period % 1
    light = np.where(phase < 0.1, phase / 0.1, np.exp(-4 * (phase - 0.1)) * (1 - phase) / 0.9)
    result = searched(t, -0.8 * light.mean(axis=1) * (1 + 0.01 * np.sin(t / 5)), seed)
    assert result.variability[0].period == pytest.approx(period, rel=1e-3)
    assert not {each.verdict for each in result.candidates} & {"planet-like", "binary"}


@pytest.mark.parametrize("kept", [0.35, 0.5])
def test_bins_of_which_many_are_missing_blur_a_transit_and_make_no_v(kept):
    t = np.arange(0, 150, 0.05)
    signal = 0.034 * exposed(2.4552, 1, 0.072, t, 0.35)
    rows = np.unique(np.rint(np.arange(0, t.size - 1, 1 / kept + 0.45))).astype(int)
    (found,) = searched(t[rows], signal[rows], 0).candidates
    assert found.verdict == "planet-like"
    assert (found.duration, found.depth) == pytest.approx((0.072, 0.034), rel=0.1)


def test_a_planet_that_drifts_through_another_s_transits_is_no_flaw_of_them():
    t = sector()
    inner, outer = exposed(0.8087, 0.5, 0.08, t), exposed(1.6204, 0.475, 0.06, t)
    found = searched(t, with_snr(inner, 65) + with_snr(outer, 18), 0)
    assert periods(found) == pytest.approx([0.8087, 1.6204], rel=2e-3)


def test_the_depth_that_one_transit_took_can_be_given_back():
    t = sector()
    shape = exposed(2.1, 0.5, 0.1, t)
    is_deeper = np.abs(t - 4.7) < 1
    fit = searched(t, shape * np.where(is_deeper, 0.013, 0.01), 0)._findings.fit
    (signal,), bins = fit.signals, fit.binned.bins
    taken = (signal.in_bins - signal.bare(bins).in_bins) / signal.primary.depth
    assert taken[is_deeper].max() - taken[~is_deeper].min() == pytest.approx(0.3, abs=0.03)
    assert np.abs(taken[~is_deeper]).max() < 0.04
