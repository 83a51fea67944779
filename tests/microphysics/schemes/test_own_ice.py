"""The schemes' own laws of ice, against the formulas of the models' sources."""

import math

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from instruments import Band, Radar
from microphysics import SSRGA, Field05, MassSize, Monodisperse
from microphysics.schemes import SCHEMES
from radtran import BadValuesWarning, InputError, InputWarning
from rainscene import open_scene
from tests.microphysics.psd.test_field05 import wrf_moment
from tests.model_files import cloudnet_day, era5_levels, scene_path
from tests.wrf_files import DRY_DENSITY, TEMPERATURE, open_quietly, sea_column, wrf_dataset

COLD = slice(2, 8)
CONTENT = 5e-4 * DRY_DENSITY[COLD]  # kg m-3, of snow and of cloud ice


def own_column(dataset):
    return sea_column(open_quietly(dataset, scheme_particles=True))


def with_ice_number(scheme, per_kg, **options):
    dataset = wrf_dataset(scheme, **options)
    return dataset.assign(QNICE=xr.full_like(dataset["QVAPOR"], per_kg))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_keeps_its_water_and_its_rimed_spheres(scheme):
    dataset = with_ice_number(scheme, 1e6, rimed_ice=5e-4).isel(Time=[0])
    default, own = open_quietly(dataset), open_quietly(dataset, scheme_particles=True)
    for old, new in zip(default.hydrometeors, own.hydrometeors, strict=True):
        assert new.content.equals(old.content)
        assert new == old or new.name in ("snow", "cloud_ice")
    assert scheme < 2 or isinstance(own["snow"].particle, SSRGA)


def test_thompsons_snow_has_wrfs_own_reflectivity():
    """WRF's is (0.176 / 0.93) (6 a / 900 π)² M₄, with M₄ from the moment relation."""
    scene = own_column(wrf_dataset(8))
    assert (scene["snow"].psd, scene["snow"].particle.mass) == (Field05(), MassSize(0.069, 2))
    radar = Radar("L band", [Band("L", "1 GHz", k_squared=0.93)])
    ze = scene.replace(hydrometeors=[scene["snow"]]).reflectivity(radar, gates="layers").ze
    fourth_moment = wrf_moment(4, CONTENT / 0.069, TEMPERATURE[COLD] - 273.15)
    expected = 1e18 * 0.176 / 0.93 * (6 * 0.069 / (900 * math.pi)) ** 2 * fourth_moment
    assert_allclose(ze[2:5], 10 * np.log10(expected[:3]), atol=0.7)


def test_the_caveat_names_the_option_and_goes_with_it():
    with pytest.warns(InputWarning, match=r"WSM6 in place of its own.*scheme_particles=True"):
        open_scene(wrf_dataset(8))
    assert "WSM6" not in str(open_scene(wrf_dataset(8), psd={"snow": Field05()}).atmosphere.notes)
    notes = " ".join(own_column(with_ice_number(8, 1e6)).atmosphere.notes)
    assert "approximated" not in notes
    assert "structure of aggregates" in notes


@pytest.mark.parametrize(("scheme", "density", "largest"), [(8, 890, 0.075), (10, 500, 0.35)])
def test_two_moment_cloud_ice_has_the_predicted_number(scheme, density, largest):
    ice = own_column(with_ice_number(scheme, 1e6))["cloud_ice"]
    assert ice.density == density
    assert_allclose(ice.moment(0)[COLD], 1e6 * DRY_DENSITY[COLD], rtol=1e-3)
    sparse_ice = own_column(with_ice_number(scheme, 1))["cloud_ice"]
    assert_allclose(sparse_ice.psd.d0[COLD], 3.67 * largest)


def test_a_missing_number_of_crystals_is_reported():
    with pytest.warns(InputWarning, match="QNICE is missing"):
        scene = open_scene(wrf_dataset(8), scheme_particles=True)
    assert scene["cloud_ice"].psd == Monodisperse("20 um")
    dataset = with_ice_number(8, 1e6)
    dataset["QNICE"][0, 4, 1, 1] = np.nan
    with pytest.warns(BadValuesWarning, match="QNICE"):
        open_scene(dataset, scheme_particles=True)


@pytest.mark.parametrize("scheme", [3, 6, 26])
def test_wsm_crystals_have_the_diagnosed_number_and_diameter(scheme):
    dataset = wrf_dataset(scheme)
    dataset["QCLOUD"][:] = 5e-4
    scene, number = own_column(dataset), 5.38e7 * CONTENT**0.75
    assert_allclose(scene["cloud_ice"].moment(0)[COLD], number, rtol=1e-3)
    diameter = scene["cloud_ice"].psd.diameter[COLD] / 1000
    assert_allclose(diameter, 11.9 * np.sqrt(CONTENT / number), rtol=1e-3)


@pytest.mark.parametrize("scheme", [2, 6, 10, 97])
def test_snow_of_one_density_keeps_every_moment(scheme):
    default, own = sea_column(open_quietly(wrf_dataset(scheme))), own_column(wrf_dataset(scheme))
    for order in (0, 6):
        assert_allclose(own["snow"].moment(order)[COLD], default["snow"].moment(order)[COLD], 1e-5)


def test_goddard_4ice_snow_has_the_density_of_each_cell():
    """In the scheme's own cgs units, below −35 °C, where its coefficients are constant."""
    dataset = wrf_dataset(7)
    dataset["QSNOW"][:, 6] = 6e-3
    snow, content = own_column(dataset)["snow"], 6 * DRY_DENSITY[6]
    n0 = 0.1 * (50 * content / 0.04) ** (0.97 * (1 - ((content - 0.7) / 3.25) ** 1.5))
    density = 0.001996 * (n0 / (1e-6 * content)) ** 0.2995
    per_cm3 = n0 / (math.pi * density * n0 / (1e-6 * content)) ** 0.25
    assert_allclose(snow.moment(0)[6], 1e6 * per_cm3, rtol=2e-3)
    densities = 6 / math.pi * snow.particle.mass.coefficient.values
    assert 2**-0.25 <= densities[6] / (1000 * density) <= 2**0.25
    assert densities[2] < densities[6] / 2


def test_ifs_snow_has_its_slope():
    scene = open_quietly(era5_levels(), scheme_particles=True)
    content = scene["snow"].content.values / 1000
    slope = (2 * 0.069 * 2e6 / content[content > 1e-5]) ** (1 / 3)
    assert_allclose(scene["snow"].moment(0).values[content > 1e-5], 2e6 / slope, rtol=2e-3)


def test_icon_has_its_intercept_its_crystals_and_its_graupel():
    day = cloudnet_day().assign_attrs(source="icon-2.6.1-nwp0")
    day["qs"] = day["qg"] = day["qi"] = xr.full_like(day["q"], 2e-5)
    scene = open_quietly(day, scheme_particles=True).isel(time=0)
    celsius = scene.atmosphere.temperature.values - 273.15
    content, cold = scene["snow"].content.values / 1000, celsius.clip(-40, 0)
    cells = (content > 1e-6) & (celsius < 0)
    m2, typical = content.clip(1e-12) / 0.069, 13.5 * 5.65e5 * np.exp(-0.107 * cold)
    n0 = (13.5 * m2 * (m2 / wrf_moment(3, m2, cold)) ** 3).clip(typical / 2, 100 * typical)
    assert_allclose(scene["snow"].psd.n0[cells], n0.clip(1e6, 1e9)[cells])
    crystal = (content / np.minimum(5 * np.exp(-0.304 * celsius), 2.5e5)).clip(1e-12, 1e-9)
    assert_allclose(scene["cloud_ice"].moment(0)[cells], (content / crystal)[cells])
    slope = (169.6 * math.gamma(4.1) * 4e6 / content[cells]) ** (1 / 4.1)
    assert_allclose(scene["graupel"].moment(0)[cells], 4e6 / slope, rtol=1e-3)


@pytest.mark.parametrize("options", [{"scheme_particles": True}, {"particles": {"snow": SSRGA()}}])
def test_a_flux_of_snow_keeps_its_water_path(options):
    day = cloudnet_day(fluxes=True).assign_attrs(source="ECMWF Integrated Forecast System (IFS)")
    path = scene_path(open_scene(day, **options), "snow")
    assert_allclose(path, scene_path(open_scene(day), "snow"), rtol=1e-9)


@pytest.mark.parametrize(("source", "extra"), [("HARMONIE-AROME", "qs"), ("ICON-D2", "qh")])
def test_a_scheme_that_is_not_known_is_refused(source, extra):
    day = cloudnet_day().assign_attrs(source=source)
    with pytest.raises(InputError, match=r"knows the IFS and ICON.*particles="):
        open_scene(day.assign({extra: day["ql"]}), scheme_particles=True)
