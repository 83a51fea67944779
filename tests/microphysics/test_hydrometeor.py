import math

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from instruments import GMI
from microphysics import (
    CloudWater,
    Exponential,
    Graupel,
    Hail,
    MaxwellGarnett,
    Monodisperse,
    NormalizedGamma,
    Rain,
    Snow,
)
from radtran import AssumptionWarning, Atmosphere, InputError, Scene
from radtran import units as u
from surfaces import Ocean
from tests.microphysics.spectra import (
    DIAMETERS_MM,
    integrate_psd,
)
from tests.scenes import array_along, tropical_atmosphere


@pytest.mark.parametrize(
    ("kind", "density"), [(Rain, 1000), (Snow, 100), (Graupel, 400), (Hail, 917)]
)
@given(st.floats(0.01, 5), st.floats(5, 8), st.floats(-1, 12))
def test_the_psd_integrates_to_the_stated_water_content(kind, density, content, log_n0, mu):
    species = kind(f"{content} g/m^3", psd=NormalizedGamma(f"{10**log_n0} m^-4", mu))
    assert integrate_psd(species, density * math.pi / 6 * 1e-6 * DIAMETERS_MM**3) == pytest.approx(
        content, 1e-4
    )


@pytest.mark.parametrize(("kind", "slope"), [(Rain, 2239.0), (Snow, 1058.8), (Graupel, 1497.3)])
def test_the_default_exponentials_have_the_check_values_of_slope(kind, slope):
    small, large = kind("1 g/m^3").number_density([1, 2] * u.mm)
    assert 1000 * math.log(small / large) == pytest.approx(slope, abs=0.05)


@pytest.mark.parametrize("order", [0, 1.5, 3, 6])
def test_moments_are_integrals_of_the_psd(order):
    rain = Rain("3 g/m^3", psd=NormalizedGamma("1e6 m^-4", 2))
    assert_allclose(rain.moment(order), integrate_psd(rain, DIAMETERS_MM**order), rtol=1e-5)


def test_the_rain_rate_is_the_volume_flux_of_the_drops():
    rain = Rain("0.7 g/m^3", psd=NormalizedGamma())
    speed = np.maximum(9.65 - 10.3 * np.exp(-0.6 * DIAMETERS_MM), 0) * (1.204 / 0.8) ** 0.4
    flux = integrate_psd(rain, math.pi / 6 * DIAMETERS_MM**3 * speed) * 3.6e-3
    assert_allclose(rain.bulk("0.8 kg/m^3").rate, flux, rtol=1e-5)


def test_the_marshall_palmer_dsd_lies_near_their_z_r_relation():
    rates = array_along("rate", [1, 10, 50], "mm/h")
    assert_allclose(Rain(rate=rates).bulk().reflectivity, 10 * np.log10(200 * rates**1.6), atol=1.3)


@pytest.mark.parametrize("kind", [Rain, Snow, Graupel])
@given(st.floats(1e-3, 3), st.floats(0, 8))
def test_every_amount_leads_back_to_the_content(kind, content, mu):
    psd = NormalizedGamma("1e7 m^-4", mu)
    bulk = kind(f"{content} g/m^3", psd=psd).bulk()
    equivalent_species = [
        kind(rate=bulk.rate, psd=psd),
        kind(reflectivity=bulk.reflectivity, psd=psd),
        kind(psd=psd.replace(d0=bulk.d0)),
        kind(rate=bulk.rate, psd=NormalizedGamma(mu=mu, d0=bulk.d0)),
        kind(mixing_ratio=f"{content / 1.204} g/kg", psd=psd),
    ]
    assert_allclose([species.bulk().content for species in equivalent_species], content, rtol=1e-8)
    assert_allclose(equivalent_species[3].bulk().n0, 1e7, rtol=1e-8)


def test_monodisperse_drops_have_closed_form_moments_and_rate():
    drops = Rain("1 g/m^3", psd=Monodisperse("2 mm"))
    number = 1 / (math.pi / 6 * 0.2**3)
    assert_allclose([drops.moment(0), drops.moment(6)], [number, 64 * number])
    assert_allclose(drops.bulk().rate, 3.6 * 6.548, rtol=1e-4)


@given(st.floats(0, 6000), st.floats(0, 6000))
def test_layers_cut_by_bottom_and_top_keep_the_water_path(bottom, depth):
    air = tropical_atmosphere()
    snow = Snow("0.3 g/m^3", bottom=f"{bottom} m", top=f"{bottom + depth} m")
    assert_allclose((snow.content_in(air) * air.thickness).sum(), 0.3 * depth, atol=1e-9)


def test_the_same_rate_is_less_content_aloft():
    content = Rain(rate="10 mm/h", top="4 km").content_in(tropical_atmosphere())
    assert (content[:4].diff("layer") < 0).all()
    assert not content[4:].any()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (Rain, "given none"),
        (lambda: Rain("1 g/m^3", rate="1 mm/h"), "given content and rate"),
        (lambda: Rain("1 g/m^3", psd=Exponential("8e6 m^-4", d0="1 mm")), "content and psd"),
        (lambda: Rain("-0.1 g/m^3"), r"Rain.content=-0.1 g/m\^3.*cannot be negative"),
        (lambda: Snow("1 g/m^3", bottom="8 km", top="4 km"), "swap them"),
        (lambda: Snow("1 g/m^3", density="0.1 kg/m^3"), r"density=0.1.*g/cm\^3"),
        (lambda: Rain("1 g/m^3", psd=Exponential), "psd=Exponential does not fit"),
        (lambda: CloudWater(rate="50 mm/h").bulk(), "more than 100 g m-3"),
    ],
)
def test_invalid_species_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.filterwarnings("error::radtran.AssumptionWarning")
def test_a_plain_list_with_a_top_warns_once_that_it_is_a_profile_and_no_sweep():
    rates = np.linspace(0, 50, 75)
    with pytest.warns(AssumptionWarning, match="Rain.rate.*profile.*dims='rate' for a sweep"):
        rain = Rain(rate=rates * u("mm/h"), top="4 km")
    with pytest.warns(AssumptionWarning, match=r"Rain\.psd\.n0"):
        Rain("1 g/m^3", psd=Exponential(np.geomspace(1e6, 1e8, 75) * u("m^-4")), top="4 km")
    assert rain.replace(top="3 km").rate.dims == ("layer",)
    assert Rain(rate=rates * u("mm/h")).rate.dims == ("layer",)
    for dim in ("layer", "rate"):
        labelled = xr.DataArray(rates, dims=dim, attrs={"units": "mm/h"})
        assert Rain(rate=labelled, top="4 km").rate.dims == (dim,)


def test_the_bare_maxwell_garnett_rule_scatters_less_than_the_default_of_snow():
    def tb_89(**mixing):
        snow = Snow("1.5 g/m^3", bottom="5 km", top="11 km", **mixing)
        scene = Scene(Atmosphere.standard("tropical"), Ocean("300 K"), [snow])
        return float(scene.brightness_temperature(GMI().select("89V"))[0])

    assert tb_89() == tb_89(mixing=MaxwellGarnett(host="ice", inclusions="ellipsoids"))
    assert tb_89(mixing=MaxwellGarnett()) > tb_89() + 10
    assert "MaxwellGarnett()" in Snow.__doc__
    assert "not the default" in MaxwellGarnett.__doc__
