"""The radar equation on media simple enough for closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from instruments import DPR, PR
from microphysics import CloudWater, Rain
from radtran import Atmosphere, Scene
from surfaces import Land, Ocean, Specular
from tests.scenes import Grey, along, profiles, storm, tropics

DB = 10 / math.log(10)
ALL_SEEING = {"sensitivity": "-inf dBZ"}


def uniform(edges=(0, 1300, 5000), dbz=40.0, db_per_km=0.5, surface=None):
    wavelength = 0.299792458 / 13.8
    per_metre = math.pi**5 * 0.9255 / wavelength**4 * 10 ** (dbz / 10) * 1e-18
    grey = Grey(f"{db_per_km / DB} km^-1", backscatter=f"{per_metre} m^-1")
    return Scene(Atmosphere(**profiles(edges), gas=None), surface or Ocean("300 K"), [grey])


@pytest.mark.parametrize("degrees", [0, 17])
def test_a_uniform_layer_fades_linearly_along_the_beam(degrees):
    cosine = math.cos(math.radians(degrees))
    seen = uniform().reflectivity(PR(incidence=f"{degrees} deg"))
    inside = seen.isel(gate=slice(20))
    assert_allclose(inside.height, (np.arange(20) + 0.5) * 250 * cosine)
    assert_allclose(inside.ze, 40)
    assert_allclose(inside.specific_attenuation, 0.5)
    assert_allclose(inside.z_attenuated, 40 - (5 - inside.height / 1000) / cosine, atol=1e-3)
    assert_allclose(seen.pia, 5 / cosine)
    assert_allclose(seen.sigma0_attenuated, seen.sigma0 - 5 / cosine)
    assert (seen.ze[21:] == -np.inf).all()


def test_a_thick_layer_gives_its_mean_echo():
    seen = uniform([0, 4000], db_per_km=5).reflectivity(PR(), gates="layers")
    depth = 40 / DB
    assert_allclose(seen.z_attenuated, 40 + DB * math.log(-math.expm1(-depth) / depth))


def test_a_half_filled_gate_is_3_db_down():
    assert_allclose(uniform([0, 1125]).reflectivity(PR()).ze[4], 40 - 3.0103, atol=1e-4)


def test_terrain_hides_gates_and_shortens_the_path():
    seen = uniform([1100, 5000], surface=Land("295 K", sigma0="-5 dB")).reflectivity(PR())
    assert seen.ze[:4].isnull().all()
    assert_allclose(seen.ze[4:20], 40)
    assert_allclose([seen.pia, seen.sigma0_attenuated], [3.9, -8.9])


def test_splitting_a_layer_changes_nothing():
    one, many = (uniform(e).reflectivity(PR()) for e in ([0, 5000], [0, 77, 77, 2010, 5000]))
    assert_allclose(many.z_attenuated, one.z_attenuated)


def test_k_squared_only_rescales():
    usual, other = (uniform().reflectivity(PR(k_squared=k)).ze[0] for k in (None, 0.93))
    assert_allclose(other - usual, DB * math.log(0.9255 / 0.93))


@pytest.mark.parametrize(("boosted", "detected"), [(False, True), (True, False)])
def test_an_echo_below_the_sensitivity_is_no_echo(boosted, detected):
    seen = uniform(dbz=17.6, db_per_km=0).reflectivity(PR(boosted=boosted)).isel(gate=3)
    assert_allclose([seen.ze, seen.z_attenuated], [17.6, 17.6 if detected else -np.inf])


def test_pia_holds_gas_and_cloud():
    air = tropics()
    clear = Scene(air, Ocean("300 K"))
    cloudy = clear.add(CloudWater("1 g/m^3", bottom="4 km", top="5 km"))  # at 0.5 °C
    gas = air.gas.absorption("13.8 GHz", air.temperature, air.pressure, air.vapor_density)
    assert_allclose(clear.reflectivity(PR()).pia, 2 * DB * (gas * air.thickness).sum() / 1000, 1e-4)
    cloud = cloudy.reflectivity(PR()).pia - clear.reflectivity(PR()).pia
    assert_allclose(cloud, 2 * DB * 0.0387, rtol=0.02)


def test_noise_has_its_spread_and_follows_its_seed():
    scene = uniform(surface=Ocean(along("x", [300] * 500, "K")))
    clean = scene.reflectivity(PR())
    first, again, other = (scene.reflectivity(PR(), noise_seed=seed) for seed in (1, 1, 2))
    assert first.identical(again)
    assert not first.equals(other)
    assert_array_equal(first.ze, clean.ze)
    assert_allclose((first.z_attenuated[:, :20] - clean.z_attenuated[:, :20]).std(), 1, rtol=0.03)
    assert_allclose((first.sigma0_attenuated - clean.sigma0_attenuated).std(), 1, rtol=0.1)


def test_two_bands_are_each_band_alone():
    both = storm().reflectivity(DPR())
    assert both.band.values.tolist() == ["Ku", "Ka"]
    assert_allclose(both.z_attenuated.sel(band="Ka"), storm().reflectivity(DPR("Ka")).z_attenuated)
    assert 4 < both.pia.sel(band="Ka") / both.pia.sel(band="Ku") < 8


def test_a_surface_without_a_cross_section_gives_no_echo():
    assert "sigma0" not in uniform(surface=Specular(1, "300 K")).reflectivity(PR())
    assert uniform(surface=Land("300 K")).reflectivity(PR()).sigma0.isnull()


@given(st.lists(st.floats(1e-9, 8), min_size=12, max_size=12), st.floats(0, 18))
def test_attenuation_takes_at_most_the_pia_from_any_echo(rain, degrees):
    scene = Scene(tropics(), Ocean("300 K"), [Rain(along("layer", rain, "g m-3"), top="6 km")])
    seen = scene.reflectivity(PR(incidence=f"{degrees} deg", **ALL_SEEING)).isel(gate=slice(24))
    loss = (seen.ze - seen.z_attenuated).values
    assert 0 < loss.min() <= loss.max() < seen.pia
