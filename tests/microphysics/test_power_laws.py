import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from microphysics import (
    SSRGA,
    Exponential,
    Field07,
    Monodisperse,
    NormalizedGamma,
    PowerLawSpeed,
    Rain,
    Snow,
    fit_power_laws,
)
from microphysics.power_laws import rain_rate_from_k, rain_rate_from_z, specific_attenuation_from_z
from radtran import InputError, InputWarning
from tests.microphysics.spectra import (
    sample_into_bins,
)
from tests.rayleigh_spheroid import RayleighSpheroid, depolarization_factors
from tests.scenes import array_along
from validation import viltard


def test_in_the_rayleigh_limit_the_laws_follow_from_the_moments():
    """W ∝ N0 Λ⁻⁴, Z ∝ N0 Λ⁻⁷ and, with v ∝ √D, R ∝ N0 Λ^−4.5; k is proportional to W."""
    rain = Rain(
        array_along("x", np.geomspace(0.01, 1, 30), "g m-3"), fall_speed=PowerLawSpeed(130, 0.5)
    )
    laws = fit_power_laws(rain, frequency="0.3 GHz", between=("0 dBZ", "35 dBZ"), k_squared=0.931)
    assert_allclose([law.exponent for law in laws], [4 / 7, 4.5 / 7, 4.5 / 4, 4 / 7], atol=2e-3)
    assert_allclose(laws.w_z.coefficient, 1e6 * math.pi * (1e-18 / 720) ** (4 / 7), rtol=5e-3)


def test_oriented_drops_are_fitted_as_seen_along_the_vertical():
    """From there, small spheroids give the Z of spheres times the square of one factor."""
    rain = Rain(array_along("x", np.geomspace(0.01, 0.3, 9), "g m-3"))
    options = {"frequency": "0.3 GHz", "between": ("0 dBZ", "40 dBZ")}
    spheres = fit_power_laws(rain, **options).w_z
    oblate = fit_power_laws(rain.replace(particle=RayleighSpheroid(0.5)), **options).w_z
    gain = ((83 + 3) / 3 / (1 + 83 * depolarization_factors(0.5)[0])) ** 2  # for ε = 84
    assert_allclose(oblate.coefficient, spheres.coefficient * gain**-spheres.exponent, 2e-3)


@pytest.mark.parametrize("kelvin", [240, 265])
def test_sizes_that_depend_on_temperature_are_fitted_at_that_of_the_fit(kelvin):
    snow = Snow(
        array_along("x", np.geomspace(0.05, 1, 9), "g m-3"), psd=Field07(), particle=SSRGA()
    )
    options = {"frequency": "1 GHz", "temperature": f"{kelvin} K", "k_squared": 0.93}
    laws = fit_power_laws(snow, between=("-30 dBZ", "40 dBZ"), normalized=False, **options)
    reflectivity = snow.bulk(temperature=f"{kelvin} K").reflectivity
    assert_allclose(laws.w_z(reflectivity), snow.content, 0.05)


def test_the_w_z_relation_is_that_of_viltard_2000():
    assert all(check.holds for check in viltard.water_content_checks())


def test_a_normalized_law_holds_at_another_n0():
    rain = Rain(rate="8 mm/h", psd=NormalizedGamma("2e7 m^-4"))
    k = (rain.optics("13.8 GHz", "283.15 K").extinction * 4.343).assign_attrs(units="dB/km")
    laws = fit_power_laws(NormalizedGamma("8e6 m^-4"))
    assert_allclose(laws.r_k(k, n0="2e7 m^-4"), 8, rtol=0.1)
    assert_allclose(laws.r_z(rain.bulk().reflectivity, n0="2e7 m^-4"), 8, rtol=0.1)


def test_normalizing_removes_the_scatter_due_to_n0():
    random = np.random.default_rng(0)
    n0 = array_along("x", 10 ** random.uniform(6, 7.7, 200), "m-4")
    content = array_along("x", 10 ** random.uniform(-1.3, 0.3, 200), "g m-3")
    spectra = sample_into_bins(Rain(content, psd=NormalizedGamma(n0)))
    unnormalized, normalized = (fit_power_laws(spectra, normalized=n).r_z for n in (False, True))
    assert normalized.scatter < 0.4 < 1 < unnormalized.scatter


def test_at_w_band_the_fitted_range_is_in_mie_reflectivity():
    options = {"frequency": "94 GHz", "between": ("10 dBZ", "25 dBZ")}
    rain = Rain(array_along("x", np.geomspace(1e-3, 10, 900), "g m-3"), psd=NormalizedGamma())
    from_sweep, from_samples = (
        fit_power_laws(particles, **options).r_z for particles in (NormalizedGamma(), rain)
    )
    assert_allclose(from_sweep.exponent, from_samples.exponent, rtol=0.01)
    with pytest.warns(InputWarning, match=r"reaches only 3\d dBZ"):
        fit_power_laws(NormalizedGamma(), frequency="94 GHz")


def test_laws_can_be_fitted_to_snow():
    laws = fit_power_laws(Snow(array_along("x", [0.1, 0.3, 1], "g m-3")), temperature="260 K")
    assert 4 / 7 < laws.w_z.exponent < 0.8
    assert repr(laws.w_z).startswith("W = ")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_power_laws(Rain("1 g/m^3")), "1 samples lie between"),
        (lambda: fit_power_laws(Monodisperse("1 mm")), "normalized=False"),
        (lambda: fit_power_laws("gamma"), "does not fit"),
        (lambda: fit_power_laws(Exponential()).r_z("30 dBZ"), "needs n0"),
        (lambda: fit_power_laws(Exponential()).r_z(30, n0="8e6 m^-4"), "no unit"),
    ],
)
def test_invalid_fits_and_evaluations_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    "equation", [specific_attenuation_from_z, rain_rate_from_z, rain_rate_from_k]
)
@given(st.floats(1e-2, 1e5), st.floats(1e5, 1e8), st.floats(0.5, 1.2))
def test_eqs_3_to_5_of_viltard_2006_are_power_laws_in_units_of_n0(equation, x, n0, exponent):
    assert equation(x, n0, 0.02, exponent) / n0 == pytest.approx(
        0.02 * (x / n0) ** exponent, 1e-9, 0
    )
