"""What builds on the profiler honours the radar's band, the incidence, the surface and snow."""

import warnings

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from instruments import PR, TMI, open_granule, save_swath
from microphysics import NormalizedGamma, Snow
from radtran import Atmosphere, InputError, Scene
from radtran.core import AssumptionWarning, Quality, schema
from retrievals import (
    Bampr,
    CombinedOE,
    Database,
    RadarProfiler,
    SceneBuilder,
    profile_database,
    radiation_database,
)
from retrievals.radar import relations
from surfaces import Ocean
from tests.overpasses import builder, cloud_radiation_database, overpass, overpass_scene
from tests.radars import FREEZING_LEVEL, ku_radar, simulate_radar, warm_rain_scene
from tests.scenes import array_along

LEVEL = {"freezing_level": f"{FREEZING_LEVEL} m"}
RAIN = warm_rain_scene([20], NormalizedGamma("8e6 m^-4"))
RADIOMETER = TMI().select("19V", "19H", "37V")


def snowfall(content):
    air = Atmosphere.from_sst("272 K", "4 kg/m^2", lapse_rate="6 K/km")
    return Scene(air, Ocean("275 K"), [Snow(array_along("x", content, "g m-3"), top="4 km")])


def frozen(radar, **variables):
    """Return a radar's data with the freezing level at the geoid, as GPM's files have it."""
    ground = (), 30.0, {"units": "m"}
    return radar.assign(freezing_level=ground, surface_height=ground, **variables)


@pytest.mark.parametrize(
    "radar", [ku_radar(12), ku_radar(15, k_squared=0.75, incidence="40 deg", sensitivity="24 dBZ")]
)
@pytest.mark.filterwarnings("ignore:Beyond 18.5° of incidence")
def test_combined_oe_simulates_the_radar_that_measured(radar):
    tb = RAIN.brightness_temperature(RADIOMETER)
    own, with_pr = (
        CombinedOE().retrieve(tb, simulate_radar(RAIN, r)[1], sst="300 K", **LEVEL)
        for r in (radar, PR())
    )
    assert_allclose(own.surface_rain, with_pr.surface_rain, rtol=0.06)
    assert_allclose(own.surface_rain, 20, rtol=0.2)


def test_combined_oe_takes_each_columns_own_incidence():
    light = warm_rain_scene([1, 1], NormalizedGamma("8e6 m^-4"))
    angles = array_along("rate", [40, 55], "deg")
    tb = light.brightness_temperature(RADIOMETER.replace(incidence=angles))
    result = CombinedOE().retrieve(tb, simulate_radar(light)[1], sst="300 K", **LEVEL)
    assert_allclose(result.tb.diff("rate"), tb.diff("rate"), atol=2)


def test_the_scene_builder_finds_the_same_water_at_another_frequency():
    scene_builder = SceneBuilder(database=profile_database(RAIN), sst="300 K")
    own, with_pr = (
        scene_builder.columns(simulate_radar(RAIN, r)[1], **LEVEL) for r in (ku_radar(12), PR())
    )
    assert_allclose(own.rain[:, :6], with_pr.rain[:, :6], rtol=0.05)
    assert "12 GHz" in own.attrs["comment"]


def test_a_saved_swath_keeps_its_band(tmp_path):
    small = overpass_scene().isel(x=slice(20, 40), y=slice(20, 40))
    swath = small.observe(ku_radar(12, k_squared=0.75))
    save_swath(swath, tmp_path / "swath.nc")
    expected, result = (
        RadarProfiler().retrieve(radar, freezing_level="1.5 km")
        for radar in (swath, open_granule(tmp_path / "swath.nc"))
    )
    assert expected.surface_rain.max() > 1
    assert_allclose(result.surface_rain, expected.surface_rain, rtol=0.02, atol=0.01)
    assert (result.radar_frequency, result.radar_k_squared) == (12, 0.75)


@pytest.mark.parametrize(
    ("radar", "message"),
    [
        (ku_radar(12), "at 13.8 and 12 GHz"),
        (PR(sensitivity="25 dBZ"), "every echo of 18 dBZ"),
        (PR(incidence="40 deg"), "some echoes are at 40°"),
    ],
)
@pytest.mark.filterwarnings("ignore:Beyond 18.5° of incidence")
def test_bampr_refuses_a_radar_unlike_its_databases(radar, message):
    with pytest.raises(InputError, match=message):
        Bampr(cloud_radiation_database()).active(RAIN.reflectivity(radar), **LEVEL)


def test_bampr_has_no_default_database_for_another_frequency():
    with pytest.raises(InputError, match="default databases are for PR and DPR"):
        Bampr().active(RAIN.reflectivity(ku_radar(15)), **LEVEL)


def test_bampr_serves_the_radar_of_its_database_whatever_the_dielectric_factor(tmp_path):
    small = overpass_scene().isel(x=slice(20, 40), y=slice(20, 40))
    radiation_database(small, RADIOMETER, ku_radar(12)).save(tmp_path / "crd.nc")
    bampr = Bampr(Database.load(tmp_path / "crd.nc"))
    plain, scaled = (
        bampr.active(
            small.reflectivity(ku_radar(12, k_squared=k, sensitivity="-inf dBZ")),
            freezing_level="1.5 km",
        )
        for k in (0.9255, 0.8)
    )
    assert plain.surface_rain.max() > 1
    assert_allclose(scaled.surface_rain, plain.surface_rain, atol=1e-3)
    with pytest.raises(InputError, match=r"at 12 and 13\.8 GHz"):
        bampr.active(overpass()[1])


def test_bampr_adjusts_or_refuses_another_incidence():
    bampr = Bampr(cloud_radiation_database())
    scene = overpass_scene().isel(x=slice(0, None, 6), y=slice(0, None, 6))
    channels = cloud_radiation_database().entries.channel.values

    nominal, tilted, steep = (
        scene.brightness_temperature(TMI(incidence=f"{angle} deg").select(*channels))
        for angle in (52.8, 49, 40)
    )
    expected, adjusted, ignored = (
        bampr.passive(tb, sst="283 K") for tb in (nominal, tilted, nominal.copy(data=tilted.values))
    )
    errors = [float(abs(x.lwp - expected.lwp).mean()) for x in (adjusted, ignored)]
    assert errors[0] < 0.5 * errors[1]
    assert "adjusted" in adjusted.attrs["comment"]
    with pytest.raises(InputError, match="incidence"):
        bampr.passive(steep, sst="283 K")


def test_the_scene_of_a_frozen_ray_is_snow_in_cold_air_over_ice():
    truth = snowfall([0.2, 0.6])
    scene_builder = SceneBuilder(database=profile_database(snowfall(np.geomspace(0.02, 2, 60))))
    measured = frozen(
        truth.reflectivity(PR()),
        air_temperature=((), 255.0, {"units": "K"}),
        surface_type=("x", [schema.OCEAN, schema.SEA_ICE]),
    )
    scene = scene_builder.build(measured)
    assert not scene["rain"].content_in(scene.atmosphere).any()
    assert_allclose(scene["snow"].content_in(scene.atmosphere).isel(layer=0), [0.2, 0.6], rtol=0.3)
    assert_allclose(scene.atmosphere.temperature_edge.isel(edge=0), 255, atol=0.01)
    open_sea, ice = scene.brightness_temperature(TMI()).sel(channel="10H").values
    assert open_sea < 110
    assert_allclose(ice, 0.9 * 255, atol=4)


def test_the_combined_retrievals_find_no_rain_in_a_frozen_ray_and_no_sea_under_ice():
    truth = snowfall([0.4, 0.4])
    measured = frozen(truth.reflectivity(PR()), surface_type=("x", [schema.OCEAN, schema.SEA_ICE]))
    combined = CombinedOE().retrieve(
        truth.brightness_temperature(RADIOMETER), measured, sst="275 K"
    )
    active = Bampr(cloud_radiation_database()).active(measured)
    for result in (combined, active):
        assert not result.surface_rain.any()
        assert not result.rain.any()
        assert (result.snow + result.graupel).isel(layer=0).min() > 0.1
    assert (combined.quality & Quality.FALLBACK > 0).values.tolist() == [False, True]


def test_the_cascade_leaves_out_the_radars_sea_ice_and_counts_no_snow_as_rain():
    observed, radar = overpass()
    bampr, profiled = Bampr(cloud_radiation_database()), RadarProfiler().retrieve(radar)
    on_ice = profiled.assign(surface_type=profiled.surface_type * 0 + schema.SEA_ICE)
    assert bampr.cascade(observed, on_ice).surface_rain.count() == 0
    rain, snow = (
        bampr.cascade(observed, x).surface_rain.mean() for x in (profiled, frozen(profiled))
    )
    assert snow < 0.7 * rain


def test_the_consistent_database_takes_no_snowfall_for_rain():
    observed, radar = overpass()
    profiled = builder().profiler.retrieve(frozen(radar))
    columns = builder().columns(profiled, builder().rain_free(observed, profiled))
    assert columns.surface_temperature.notnull().any()
    assert not columns.is_modelled.any()


def test_rain_free_rays_of_a_scene_warn_of_a_climatological_level():
    clear = RAIN.replace(hydrometeors=[]).reflectivity(PR())
    with pytest.warns(AssumptionWarning, match="give freezing_level"):
        assert "climatological" in SceneBuilder().columns(clear).attrs["comment"]


def test_lazy_retrievals_on_many_threads_transfer_the_laws_once(monkeypatch):
    calls, transfer = [], relations.transfer_coefficients
    monkeypatch.setattr(
        relations, "transfer_coefficients", lambda *args: calls.append(args) or transfer(*args)
    )
    profiler = RadarProfiler(
        relations.Relations("copy", relations.Relations.named("2a25").coefficients)
    )
    measured, filters = simulate_radar(RAIN, ku_radar(12))[1], list(warnings.filters)
    lazy = [profiler.retrieve(measured.chunk(), **LEVEL).surface_rain for _ in range(8)]
    rain = xr.concat(lazy, "copy").compute(scheduler="threads", num_workers=24)
    assert_allclose(rain, profiler.retrieve(measured, **LEVEL).surface_rain.item())
    assert len(calls) == 1
    assert warnings.filters == filters
