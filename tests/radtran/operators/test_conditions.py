"""Simulated results keep their incidence and surface type, and still combine as arrays do."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from instruments import DPR, GMI, PR, TMI, open_granule, save_swath
from microphysics import Rain
from radtran import Scene
from radtran.operators import may_be_joined, restore_conditions
from rainscene.simulation import simulate_swaths
from surfaces import Land, LandAndSea, Ocean, Specular
from tests.grids import clear_air, constant_field, east_north_km, northbound_track
from tests.scenes import array_along, tropical_atmosphere

SEA, LAND = Ocean("300 K"), Land("300 K")
TILTED = TMI(incidence="51 deg")
IS_LAND = np.array([0, 1, 1, 0])
COAST = LandAndSea(LAND, SEA, array_along("x", IS_LAND))


def scene_over(surface):
    rain = Rain(rate=array_along("x", [0, 1, 5, 20], "mm/h"), top="4 km")
    return Scene(tropical_atmosphere(), surface, [rain])


def tb_over(surface, radiometer=TILTED):
    return scene_over(surface).brightness_temperature(radiometer)


def restored(result, name="tb"):
    dataset = result.to_dataset(name=name) if isinstance(result, xr.DataArray) else result
    return restore_conditions(dataset, name)


@pytest.mark.parametrize(
    "change",
    [
        lambda tb: tb.isel(x=2),
        lambda tb: tb.sel(channel=["37H", "10V"], drop=True),
        lambda tb: tb + np.random.default_rng(0).normal(size=tb.shape),
        lambda tb: tb + xr.DataArray(np.random.default_rng(0).normal(size=50), dims="member"),
        lambda tb: tb.where(tb > 100).round(1),
        lambda tb: tb.rename(x="pixel"),
        lambda tb: tb.mean("x"),
        lambda tb: tb.expand_dims("scan").assign_coords(latitude=10.0),
    ],
)
def test_the_record_survives_selection_and_arithmetic(change):
    tb = change(tb_over(LAND))
    assert not may_be_joined(tb)
    assert (restored(tb).incidence, restored(tb).surface_type) == (51, 1)


def test_the_record_survives_a_plain_netcdf_file_by_channel(tmp_path):
    tb_over(SEA, GMI()).to_netcdf(tmp_path / "tb.nc")
    tb = xr.load_dataarray(tmp_path / "tb.nc").sel(channel=["166V", "10V"])
    assert_array_equal(restored(tb).incidence, [49.2, 52.8])
    assert_array_equal(tb.frequency, [166, 10.65])
    assert restored(tb).surface_type == 0


def test_results_of_other_surfaces_and_angles_share_a_dataset_and_keep_their_own():
    parts = {
        "sea": tb_over(SEA, TMI()),
        "land": tb_over(LAND),
        "coast": tb_over(COAST),
        "mirror": tb_over(Specular(0.5, "300 K")),
    }
    for together in (
        xr.Dataset(parts),
        xr.merge([tb.rename(key) for key, tb in parts.items()], compat="no_conflicts"),
    ):
        sea, land, coast, mirror = (restored(together[key]) for key in parts)
        assert (sea.incidence, sea.surface_type) == (52.8, 0)
        assert (land.incidence, land.surface_type) == (51, 1)
        assert_array_equal(coast.surface_type, IS_LAND)
        assert "surface_type" not in mirror
    assert "surface_type" not in restored(parts["sea"] - parts["land"])
    assert list(parts["sea"].to_dataframe()) == ["frequency", "polarization", "quality", "tb"]


def test_joined_results_give_themselves_away():
    parts = [tb_over(SEA), tb_over(LAND)]
    labelled = xr.concat(parts, pd.Index(["a", "b"], name="case"))
    assert may_be_joined(xr.concat(parts, "x"))
    assert may_be_joined(xr.concat([tb.isel(x=0) for tb in parts], "case"))
    assert may_be_joined(xr.concat(parts * 6, "case"))
    assert may_be_joined(labelled.sel(case="b"))


@pytest.mark.parametrize("count", [5, 40])
@pytest.mark.parametrize("std", [0.5, 4])
def test_noisy_copies_are_not_taken_for_joined_results(count, std):
    noise = np.random.default_rng(count).normal(0, std, (count, 9, 4))
    assert not may_be_joined(tb_over(SEA) + xr.DataArray(noise, dims=("member", "channel", "x")))


def test_many_results_at_slightly_different_angles_are_not_taken_for_noise():
    angles = array_along("case", np.linspace(52, 54, 12), "deg")
    cases = tb_over(SEA, TMI(incidence=angles)).isel(x=0).drop_vars("incidence_angle")
    assert may_be_joined(cases.assign_attrs(tb_over(SEA).attrs | {"simulated_on": "{}"}))


def test_a_column_of_a_stacked_result_is_not_taken_for_a_joined_one():
    assert not may_be_joined(tb_over(SEA).stack(pixel=["x"]).isel(pixel=1))


def test_what_the_user_assigns_takes_the_place_of_the_record():
    tb = restored(tb_over(SEA).assign_coords(surface_type=2, incidence=55.0))
    assert (tb.incidence, tb.surface_type) == (55, 2)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 3), min_size=1, max_size=4, unique=True), st.booleans())
def test_what_varies_by_column_follows_any_selection(columns, is_lazy):
    angles = array_along("x", [50, 51, 52, 53], "deg")
    surface = COAST.replace(is_land=COAST.is_land.chunk(x=3)) if is_lazy else COAST
    tb = tb_over(surface, TMI(incidence=angles).select("10V")).isel(x=columns)
    assert not may_be_joined(tb)
    assert_array_equal(restored(tb).incidence, 50 + np.array(columns))
    assert_array_equal(restored(tb).surface_type, IS_LAND[columns])


@pytest.mark.parametrize("with_coords", [False, True])
def test_a_sweep_may_be_called_incidence(with_coords):
    tb = tb_over(SEA, TMI(incidence=array_along("incidence", [40, 50], "deg", with_coords)))
    assert ("incidence" in tb.indexes) == with_coords
    assert restored(tb.isel(incidence=1)).incidence == 50


def test_a_sweep_of_surfaces_records_each():
    sweep = scene_over(SEA).sweep(surface={"land": LAND, "sea": SEA, "coast": COAST})
    tb = sweep.brightness_temperature(TILTED)
    assert not may_be_joined(tb)
    types = restored(tb).surface_type.transpose("surface", "x")
    assert_array_equal(types, [[1] * 4, [0] * 4, IS_LAND])
    assert restored(tb.sel(surface="sea")).incidence == 51


def test_a_radar_records_its_settings_and_radars_share_a_dataset():
    scene, radar = scene_over(LAND), PR(incidence="10 deg")
    echo = restored(scene.reflectivity(radar), "z_attenuated")
    assert (echo.incidence, echo.surface_type, echo.radar_frequency) == (10, 1, 13.8)
    dual = restored(scene.reflectivity(DPR()).sel(band=["Ka", "Ku"]), "z_attenuated")
    assert_allclose(dual.k_squared, [0.8989, 0.9255])
    xr.Dataset({"a": scene.reflectivity(radar).pia, "b": scene_over(SEA).reflectivity(PR()).pia})


def test_each_instrument_of_a_simulated_file_has_its_own_record(run):
    run("simulate scene.nc --instrument tmi-boosted --instrument pr --instrument amsre -o all.nc")
    file = xr.load_dataset("all.nc")
    assert restored(file).incidence == 53.4
    assert restored(file, "z_attenuated").incidence == 0
    amsre = file["tb_amsre"].rename(channel_amsre="channel")
    assert not may_be_joined(file["tb_amsre"])
    assert_array_equal(restored(amsre).incidence.sel(channel=["6V", "89VB"]), [55, 54.5])


def test_a_swath_has_coast_where_its_footprints_cross_the_shore(tmp_path):
    grid = constant_field(40, 5.0)
    scene = Scene(clear_air(), LandAndSea(LAND, SEA, grid * (grid.x > 0)))
    save_swath(scene.observe(TMI().select("19V"), northbound_track(0, 7)), tmp_path / "swath.nc")
    swath = restored(open_granule(tmp_path / "swath.nc"))
    east = east_north_km(swath)[0].values[swath.tb.notnull().values[..., 0]]
    types = swath.surface_type.values[swath.tb.notnull().values[..., 0]]
    # 2% of a Gaussian lies beyond 2.05 σ, which is 0.87 of its width: 16 km for 19 GHz.
    assert {*types[east < -19]} == {0}
    assert {*types[abs(east) < 13]} == {2}
    assert {*types[east > 19]} == {1}


@pytest.mark.parametrize("as_dimension", [False, True])
def test_a_swath_has_the_date_of_a_time_coordinate_of_any_name(as_dimension):
    date = np.datetime64("2021-03-11T06:00", "ns")
    sst = constant_field(6, 10.0, 300, "K").expand_dims(valid_time=[date])
    scene = Scene(clear_air(), Ocean(sst if as_dimension else sst.isel(valid_time=0)))
    (swath,) = simulate_swaths(scene, {"tmi": TMI().select("37V")}, None, "eddington", None)
    assert swath.tb.dims == ("scan", "pixel", "channel")
    assert (abs(swath.time - date) < np.timedelta64(3, "m")).all()
