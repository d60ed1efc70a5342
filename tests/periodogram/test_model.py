"""The normalizations, the fit, and the methods that mirror LombScargle."""

import inspect

import astropy.units as u
import numpy as np
import pytest
from astropy.timeseries import LombScargle
from curves import transit
from numpy.testing import assert_allclose, assert_array_equal

from boxls import BoxFitLS


@pytest.mark.parametrize(
    "name",
    [name for name in dir(LombScargle) if name[0] != "_" and name != "available_methods"],
)
def test_positional_arguments_are_lombscargles(name):
    def positional(cls):
        parameters = inspect.signature(getattr(cls, name)).parameters.values()
        return [each.name for each in parameters if each.kind == each.POSITIONAL_OR_KEYWORD]

    assert positional(BoxFitLS) == positional(LombScargle)


def gappy_transit(start):
    t, y, dy = transit(start=start, n=3000)
    keep = (t < 3) | (t > 15)
    return t[keep], y[keep], dy[keep] * np.linspace(0.7, 1.5, keep.sum())


@pytest.mark.parametrize("start", [0.7, -0.05, -0.09, 1.99])
def test_model_reproduces_every_normalization(start):
    t, y, dy = gappy_transit(start)
    bls = BoxFitLS(t, y, dy)
    chi2 = np.sum(((y - bls.model(t, 0.5)) / dy) ** 2)
    reference = np.sum(((y - bls.offset()) / dy) ** 2)
    expected = {
        "sr": np.sqrt((reference - chi2) / np.sum(dy**-2)),
        "snr": np.sqrt(reference - chi2),
        "standard": 1 - chi2 / reference,
        "model": reference / chi2 - 1,
        "log": np.log(reference / chi2),
        "psd": (reference - chi2) / 2,
    }
    for name, value in expected.items():
        assert bls.power(0.5, name, "exact") == pytest.approx(value, rel=1e-9)

    fit = bls.fit(0.5)
    assert fit.snr == pytest.approx(expected["snr"], rel=1e-9)
    assert t.min() <= fit.transit_time <= t.max()
    assert (fit.transit_time - start - 0.05 + 1) % 2 - 1 == pytest.approx(0, abs=0.01)
    assert fit.duration == pytest.approx(0.1, abs=0.01)
    assert_array_equal(fit.transit_mask(t), (t - start) % 2 < 0.1)
    assert_array_equal(fit.transit_mask(t), fit.model(t) < bls.offset())


def test_sde_is_equation_6():
    bls = BoxFitLS(*transit())
    frequency, sr = bls.autopower()
    assert_allclose(bls.power(frequency, "sde"), (sr - sr.mean()) / sr.std(), atol=1e-10)


def test_units_of_the_power():
    t, y, dy = transit()
    assert BoxFitLS(t, y * u.Jy, dy * u.Jy).power(0.5, "psd").unit == u.one
    without_errors = BoxFitLS(t, y * u.Jy).power(0.5, "psd", "exact")
    residual = y - BoxFitLS(t, y).model(t, 0.5)
    assert u.allclose(without_errors, 0.5 * t.size * (y.var() - residual.var()) * u.Jy**2)


@pytest.mark.parametrize("unit", [1, u.Jy, u.mag])
def test_model_is_linear(unit):
    t, y, dy = (column[::-1] for column in transit())
    bls = BoxFitLS(t, y * unit, dy * unit, sign="both")
    for design in (bls.design_matrix(0.5), bls.design_matrix(0.5, t)):
        assert u.allclose(bls.offset() + design @ bls.model_parameters(0.5), bls.model(t, 0.5))
    assert type(bls.model_parameters(0.5, units=False)) is np.ndarray


def test_signs():
    t, y, dy = transit(depth=-0.01)
    assert BoxFitLS(t, y, dy).fit(0.5).depth > 0
    for sign in ("brightening", "both"):
        assert BoxFitLS(t, y, dy, sign=sign).fit(0.5).depth == pytest.approx(-0.01, rel=0.05)


def test_fit_object():
    t, y, dy = transit()
    fit = BoxFitLS(t, y, dy).fit(0.5)
    edge = fit.transit_time + fit.duration / 2
    assert fit.transit_mask([edge + 0.04, edge + 0.05], padding=1 * u.h).tolist() == [True, False]
    assert "depth" in repr(fit)
    with pytest.raises(AttributeError):
        fit.period = 3
    with pytest.raises(ValueError, match="padding"):
        fit.transit_mask(t, padding=-1)
    with pytest.raises(ValueError, match="one value"):
        BoxFitLS(t, y).fit([0.5, 0.6])
