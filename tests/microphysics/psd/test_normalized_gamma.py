import math

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from microphysics import (
    Exponential,
    GammaSpectrum,
    NormalizedGamma,
    Rain,
    Snow,
)
from microphysics.bulk_optics.tables import gamma_shape, mass_fractions
from microphysics.psd.normalized_gamma import (
    normalized_gamma_number_density,
    normalized_gamma_water_content,
)
from radtran import InputError
from radtran import units as u
from tests.microphysics.spectra import (
    DIAMETERS_MM,
    integrate_psd,
)
from tests.scenes import array_along


@pytest.mark.parametrize("mu", [-1, 0, 3, 10])
def test_rain_has_the_dsd_of_viltard_2000(mu):
    rain = Rain(psd=NormalizedGamma("8e6 m^-4", mu, d0="1.2 mm"))
    shape = 6 / 3.67**4 * (3.67 + mu) ** (4 + mu) / math.gamma(4 + mu)
    d = np.array([0.3, 1.2, 3])
    expected = 8e6 * shape * (d / 1.2) ** mu * np.exp(-(3.67 + mu) * d / 1.2)
    assert_allclose(rain.number_density(d * u.mm), expected, rtol=1e-4)
    below_d0 = integrate_psd(rain, DIAMETERS_MM**3 * (DIAMETERS_MM < 1.2)) / integrate_psd(
        rain, DIAMETERS_MM**3
    )
    assert below_d0 == pytest.approx(0.5, abs=2e-3)


LOG_N0, MU, D0 = st.floats(4, 9), st.floats(-1, 30), st.floats(0.3, 3)


def gamma_dsd(log_n0, mu, d0):
    return NormalizedGamma(n0=f"{10**log_n0} m^-4", mu=mu, d0=f"{d0} mm")


@given(LOG_N0, MU, D0, st.floats(3, 7))
def test_moments_have_their_closed_form(log_n0, mu, d0, order):
    """M_n = N0* D0^(n+1) (6/3.67⁴) Γ(n + μ + 1)/Γ(4 + μ) (3.67 + μ)^(3 − n)."""
    shape = math.gamma(order + mu + 1) / math.gamma(4 + mu) * (3.67 + mu) ** (3 - order)
    expected = 10**log_n0 / 1000 * d0 ** (order + 1) * 6 / 3.67**4 * shape
    moment = integrate_psd(gamma_dsd(log_n0, mu, d0), DIAMETERS_MM**order)
    assert moment == pytest.approx(expected, rel=1e-6)


@given(LOG_N0, MU, D0)
def test_the_water_content_of_eq_3_3_holds_for_every_mu(log_n0, mu, d0):
    content = integrate_psd(gamma_dsd(log_n0, mu, d0), math.pi / 6 * 1e-3 * DIAMETERS_MM**3)
    assert content == pytest.approx(normalized_gamma_water_content(10**log_n0, d0, 1000), rel=1e-6)


@given(LOG_N0, MU, st.integers(150, 1500))
def test_d0_is_the_median_volume_diameter(log_n0, mu, steps):
    d0 = 0.002 * steps  # an edge of the midpoint rule
    dsd, volume = gamma_dsd(log_n0, mu, d0), DIAMETERS_MM**3
    below_d0 = integrate_psd(dsd, volume * (d0 > DIAMETERS_MM)) / integrate_psd(dsd, volume)
    assert below_d0 == pytest.approx(0.5, abs=2e-3)


@given(LOG_N0, D0)
def test_mu_of_zero_is_the_exponential_distribution(log_n0, d0):
    diameter = np.linspace(0, 8, 17)
    expected = 10**log_n0 * np.exp(-3.67 * diameter / d0)
    for dsd in (gamma_dsd(log_n0, 0, d0), Exponential(f"{10**log_n0} m^-4", d0=f"{d0} mm")):
        assert_allclose(dsd.number_density(diameter * u.mm), expected, rtol=1e-12)


@given(st.floats(4, 7), st.floats(-2, 30), D0)
def test_rain_that_is_not_truncated_has_the_same_number_density(log_n0, mu, d0):
    dsd, diameter = gamma_dsd(log_n0, mu, d0), np.geomspace(0.05, 5, 12) * u.mm
    of_rain = Rain(psd=dsd, max_diameter="200 mm").number_density(diameter)
    assert of_rain.units == dsd.number_density(diameter).units == "m-4"
    xr.testing.assert_allclose(dsd.number_density(diameter), of_rain, rtol=1e-10, atol=0)


@given(st.floats(-2, 30), D0)
def test_the_mass_fractions_of_the_tables_are_those_of_eq_3_1(mu, d0):
    diameter = np.geomspace(0.02, 8, 60)
    widths = np.gradient(diameter)
    mass = normalized_gamma_number_density(diameter, 8e6, d0, mu) * diameter**3 * widths
    fractions = mass_fractions(np.array([d0]), gamma_shape(mu), diameter, widths)[0]
    assert_allclose(fractions, mass / mass.sum(), rtol=1e-9, atol=1e-80)


@given(MU, D0, st.floats(0, 3), st.floats(0, 1))
def test_closed_form_mass_weighted_means_are_integrals_of_eq_3_1(mu, d0, exponent, decay_rate):
    dsd, mass = gamma_dsd(7, mu, d0), DIAMETERS_MM**3 * (DIAMETERS_MM < 6)
    function = DIAMETERS_MM**exponent * np.exp(-decay_rate * DIAMETERS_MM) * (DIAMETERS_MM > 0.2)
    spectrum = GammaSpectrum(np.array([d0]), np.array([mu]), 6.0)
    expected = integrate_psd(dsd, mass * function) / integrate_psd(dsd, mass)
    assert_allclose(spectrum.mass_weighted_mean(exponent, decay_rate, 0.2), expected, rtol=1e-4)


@pytest.mark.parametrize(("kind", "density"), [(Rain, "1 g/cm^3"), (Snow, "100 kg/m^3")])
@pytest.mark.parametrize(
    "psd", [NormalizedGamma("2e7 m^-4", mu=30), NormalizedGamma(d0="1 mm"), Exponential()], ids=repr
)
def test_a_water_content_stands_in_for_n0_or_d0(kind, density, psd):
    content, diameter = array_along("x", [0, 0.1, 2], "g m-3"), [0.2, 1, 3] * u.mm
    number_density = psd.number_density(diameter, content=content, density=density)
    assert not number_density.isel(x=0).any()
    species = kind(content[1:], psd=psd, max_diameter="200 mm")
    assert_allclose(
        number_density.isel(x=[1, 2]).transpose("x", "diameter"),
        species.number_density(diameter),
        rtol=1e-10,
    )


def test_parameters_broadcast_by_name_and_missing_values_stay_missing():
    dsd = NormalizedGamma(array_along("site", [8e6, np.nan], "m-4"), [-1, 0, 3], "1.5 mm")
    number_density = dsd.number_density(array_along("size", [0, 0.1], "cm"))
    assert number_density.sizes == {"site": 2, "mu": 3, "size": 2}
    assert number_density.diameter.values.tolist() == [0, 1]
    assert number_density.isel(site=1).isnull().all()
    assert_allclose(number_density.isel(site=0, size=0), [np.inf, 8e6, 0])


def test_a_plot_has_labelled_axes():
    number_density = gamma_dsd(7, 3, 1.5).number_density(np.linspace(0, 0.6, 13) * u.cm)
    axes = Figure().subplots()
    (line,) = number_density.plot(ax=axes)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("diameter [mm]", "number density N(D) [m-4]")
    assert_allclose(line.get_xdata(), np.linspace(0, 6, 13))


@pytest.mark.parametrize(
    ("psd", "arguments", "message"),
    [
        (NormalizedGamma(), {}, r'has no d0.*replace\(d0="1.5 mm"\).*content='),
        (Exponential(d0="1 mm"), {}, r'has no n0.*replace\(n0="8e6 m\^-4"\)'),
        (Exponential("8e6 m^-4", "1 mm"), {"content": "1 g/m^3"}, "leave out content"),
        (Exponential("8e6 m^-4", "1 mm"), {"diameter": 1}, "diameter=1 has no unit"),
        (Exponential("8e6 m^-4", "1 mm"), {"diameter": "-1 mm"}, "diameter=-1 mm is outside"),
    ],
)
def test_an_ill_defined_number_density_is_refused(psd, arguments, message):
    with pytest.raises(InputError, match=message):
        psd.number_density(**{"diameter": "1 mm"} | arguments)
