"""The reader of ERA5, against an atmosphere with closed forms."""

import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from instruments import TMI, open_granule
from radtran import AssumptionWarning, BadValuesWarning, InputError
from rainscene import open_scene
from rainscene.io import large_scenes
from rainscene.io.scenes import SceneOptions, read_scene
from surfaces import Land, LandAndSea, Ocean
from tests import model_files as model
from tests.model_files import IS_LAND, SURFACE_PRESSURE, era5_levels, era5_single_levels

pytestmark = pytest.mark.filterwarnings("error::radtran.InputWarning")


def open_with_defaults(source, **options):
    with warnings.catch_warnings(action="ignore", category=AssumptionWarning):
        return open_scene(source, **options)


def assert_is_cut_at_the_ground(scene):
    air = scene.atmosphere
    tpw = air.tpw.transpose(..., "latitude", "longitude")
    assert_allclose(tpw / model.vapor_path(SURFACE_PRESSURE), 1, rtol=0.01)
    assert_allclose(air.height_edge[..., 0] - model.height(SURFACE_PRESSURE), 0, atol=2)
    for species in model.TRIANGLES:
        expected = np.vectorize(model.water_path)(species, SURFACE_PRESSURE)
        path = model.scene_path(scene, species)
        assert_allclose(path, np.broadcast_to(expected, path.shape), rtol=0.01, atol=1e-4)


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize("dropped", [[], ["z"]])
def test_both_layouts_give_the_closed_forms_over_mountains(tmp_path, is_old, dropped):
    levels, surface = era5_levels().drop_vars(dropped), era5_single_levels()
    for dataset, name in ((levels, "levels.nc"), (surface, "surface.nc")):
        (model.in_old_layout(dataset) if is_old else dataset).to_netcdf(tmp_path / name)
    scene = open_scene(tmp_path / "levels.nc", surface_fields=tmp_path / "surface.nc")
    assert scene.sizes == {"time": 2, "latitude": 2, "longitude": 3}
    assert_array_equal(scene.atmosphere.tpw.time, model.TIMES)
    assert_is_cut_at_the_ground(scene)
    assert_array_equal(scene.surface.is_land[0], IS_LAND)
    assert_allclose(scene.surface.sea.temperature[0], np.where(IS_LAND, np.nan, 299), atol=0.01)
    assert_allclose(scene.surface.land.temperature[0].values[IS_LAND], 305, atol=0.01)
    assert_allclose(scene.surface.sea.wind_speed, 5, atol=0.5 * is_old + 1e-9)


def as_cfgrib(dataset):
    """Return one forecast of two steps."""
    dataset = dataset.drop_vars("expver").rename_dims(valid_time="step")
    dataset = dataset.rename({"pressure_level": "isobaricInhPa"} if "t" in dataset else {})
    reference = {"standard_name": "forecast_reference_time"}
    steps = model.TIMES - model.TIMES[0]
    return dataset.assign_coords(time=((), model.TIMES[0], reference), step=steps)


def as_two_forecasts(dataset):
    dataset = as_cfgrib(dataset).drop_vars(["time", "valid_time"]).rename(step="time")
    dataset = dataset.assign_coords(time=model.TIMES).expand_dims(step=np.zeros(1, "m8[ns]"))
    return dataset.assign_coords(valid_time=dataset.time + dataset.step)


def with_preliminary_data(dataset):
    old = model.in_old_layout(dataset)
    version = xr.DataArray([1, 5], {"expver": [1, 5]})
    return old.where(version == xr.DataArray([1, 5], dims="time"))


def as_monthly_means(dataset):
    dataset = dataset.rename(valid_time="date")
    return dataset.assign_coords(date=[20200701, 20200801])


@pytest.mark.parametrize(
    "change",
    [
        as_cfgrib,
        as_two_forecasts,
        with_preliminary_data,
        as_monthly_means,
        lambda d: d.drop_vars("number").expand_dims(number=[0, 1, 2]),
        lambda d: d.isel(valid_time=1),
        lambda d: d.rename(latitude="lat", longitude="lon"),
        lambda d: d.chunk(valid_time=1),
        lambda d: d.drop_attrs(),
    ],
)
def test_other_axes_give_the_same_columns(change):
    scene = open_scene(change(era5_levels()), surface_fields=change(era5_single_levels()))
    assert_is_cut_at_the_ground(scene)
    assert scene.atmosphere.tpw.time.dtype.kind == "M"
    assert set(scene.atmosphere.tpw.coords) <= {"time", "latitude", "longitude", "number"}


def test_surface_fields_may_share_the_file_and_levels_may_be_masked_under_the_ground():
    levels, surface = era5_levels(), era5_single_levels()
    merged = xr.merge(
        [levels.where(100 * levels.pressure_level <= surface.sp), surface.drop_vars("z")],
        compat="override",
    )
    air = open_scene(merged).atmosphere
    assert_allclose(air.tpw[0], model.vapor_path(SURFACE_PRESSURE), rtol=0.02)
    assert_allclose(air.height_edge[0, ..., 0], model.height(SURFACE_PRESSURE), atol=2)


def test_one_point_at_one_time_finds_its_surface():
    point = era5_levels().isel(latitude=1, longitude=1)
    scene = open_scene(point, surface_fields=era5_single_levels(), time=-1)
    assert (scene.sizes, type(scene.surface)) == ({}, Land)
    assert_allclose(scene.atmosphere.tpw, model.vapor_path(84_200), rtol=0.01)
    with pytest.raises(InputError, match="time=2 is not among its 2"):
        open_scene(point, time=2)


@pytest.mark.parametrize("dropped", [[], ["z"]])
def test_sea_level_pressure_and_terrain_serve_without_the_surface_pressure(dropped):
    surface = era5_single_levels()
    surface = surface.assign(msl=xr.full_like(surface.sp, model.SEA_LEVEL)).drop_vars("sp")
    levels = era5_levels().drop_vars(dropped)
    assert_is_cut_at_the_ground(open_scene(levels, surface_fields=surface))
    air = open_with_defaults(levels, surface_fields=surface.drop_vars("z")).atmosphere
    assert_allclose(air.tpw, model.vapor_path(model.SEA_LEVEL), rtol=0.005)


def test_stacked_columns_find_their_surface():
    stacked = era5_levels().stack(column=["latitude", "longitude"])
    tpw = open_scene(stacked, surface_fields=era5_single_levels()).atmosphere.tpw
    assert_allclose(tpw[0], model.vapor_path(SURFACE_PRESSURE).ravel(), rtol=0.01)


def test_surface_file_may_hold_more_times_and_a_larger_grid_in_another_order():
    surface = era5_single_levels()
    times = np.r_[model.TIMES[::-1], model.TIMES + np.timedelta64(1, "h")]
    grid = {"latitude": [-0.25, 0, 0.25], "longitude": np.arange(219, 221, 0.25)}
    larger = surface.drop_vars("expver").reindex(valid_time=times, **grid)
    larger = larger.assign_coords(longitude=larger.longitude - 360)
    assert_is_cut_at_the_ground(open_scene(era5_levels(), surface_fields=larger))
    shifted = surface.assign_coords(latitude=surface.latitude + 0.1)
    with pytest.warns(AssumptionWarning, match="another grid"):
        assert_is_cut_at_the_ground(open_scene(era5_levels(), surface_fields=shifted))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.isel(valid_time=[0]), "lacks the time 2020-07-01 06:00"),
        (lambda d: d.isel(valid_time=0), "lacks the time 2020-07-01 06:00"),
        (lambda d: d.assign_coords(longitude=d.longitude + 0.5), "not cover the longitude 219.75"),
        (lambda d: d[["sp"]].rename(sp="tp"), "none of the surface fields"),
        (lambda d: d.assign(sp=(d.sp / 100).assign_attrs(units="Pa")), "Pa or hPa"),
    ],
)
def test_surface_fields_that_do_not_belong_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        open_scene(era5_levels(), surface_fields=change(era5_single_levels()))


def test_relative_humidity_is_over_ice_in_the_cold():
    levels = era5_levels(levels=model.ERA5_LEVELS[14:])
    t, p = levels.t - 35, 100 * levels.pressure_level
    # The IFS's own formulas, from its documentation
    over_water = 611.21 * np.exp(17.502 * (t - 273.16) / (t - 32.19))
    over_ice = 611.21 * np.exp(22.587 * (t - 273.16) / (t + 0.7))
    alpha = ((t - 250.16) / 23).clip(0, 1) ** 2
    e = 0.8 * (alpha * over_water + (1 - alpha) * over_ice)
    cold = levels.drop_vars("z").assign(t=t, q=0.622 * e / (p - 0.378 * e))
    by_r = cold.drop_vars("q").assign(r=xr.full_like(t, 80).assign_attrs(units="%"))
    cold.q.attrs["units"] = "kg kg**-1"
    expected, scene = (
        open_with_defaults(cold, surface="land"),
        open_with_defaults(by_r, surface="land"),
    )
    assert_allclose(scene.atmosphere.tpw, expected.atmosphere.tpw, rtol=0.005)
    assert "over ice" in scene.atmosphere.notes[0]


def test_each_default_is_named_once_and_can_be_stated():
    levels = era5_levels().drop_vars(["z", "cswc"])
    with pytest.warns(AssumptionWarning, match="surface_fields=.*--wind") as caught:
        scene = open_scene(levels)
    assert len(caught) == 1
    assert isinstance(scene.surface, Ocean)
    assert_allclose(scene.surface.temperature, model.temperature(100_000.0))
    assert_allclose(scene.atmosphere.tpw, model.vapor_path(100_000), rtol=0.005)
    comment = scene.brightness_temperature(TMI()).attrs["comment"]
    for phrase in ("1000 hPa", "GLOBE", "temperature of the lowest air", "7 m/s", "zero: snow"):
        assert comment.count(phrase) == 1

    ground = {"surface_pressure": "900 hPa", "surface_height": "1 km"}
    levels = era5_levels().drop_vars("z")
    lake = open_scene(levels, surface="ocean", sst="290 K", wind_speed="3 m/s", **ground)
    assert (float(lake.surface.temperature), float(lake.surface.wind_speed)) == (290, 3)
    assert_allclose(lake.atmosphere.tpw, model.vapor_path(90_000), rtol=0.005)
    assert_allclose(lake.atmosphere.height_edge[..., 0], 1000)
    land = open_scene(levels, surface="land", land_temperature="310 K", **ground)
    assert (type(land.surface), float(land.surface.temperature)) == (Land, 310)


def test_a_stated_pressure_moves_the_ground_and_may_be_a_field():
    surface = era5_single_levels()
    air = open_scene(era5_levels(), surface_fields=surface, surface_pressure="700 hPa").atmosphere
    assert_allclose(air.height_edge[..., 0], model.height(70_000.0))
    options = {"surface": "land", "land_temperature": "300 K"}
    assert_is_cut_at_the_ground(open_scene(era5_levels(), surface_pressure=surface.sp, **options))


def test_without_a_mask_the_global_one_serves_and_an_sst_makes_an_inland_file_sea():
    coast = era5_levels(
        latitude=(24.25, 24), longitude=(340, 350, 0)
    )  # the Atlantic and the Sahara
    for options in ({}, {"sst": "295 K"}):
        assert_array_equal(open_with_defaults(coast, **options).surface.is_land[0, 0], [0, 1, 1])
    inland = coast.isel(longitude=[1, 2])
    assert isinstance(open_with_defaults(inland).surface, Land)
    assert float(open_with_defaults(inland, sst="295 K").surface.temperature) == 295
    with warnings.catch_warnings(action="ignore"):
        piece = read_scene(coast, SceneOptions(sst="295 K"), {"longitude": slice(1, 3)})
    assert piece.surface.is_land.all()


def test_sea_ice_and_frozen_lakes_are_land_and_a_lake_has_its_skin_temperature():
    surface = era5_single_levels()
    surface["siconc"][:, 0, 0], surface["skt"][:, 0, :2] = 0.9, 250
    for name in ("sst", "siconc"):
        surface[name][:, 0, 1] = surface[name][:, 1, 0] = np.nan
    with pytest.warns(AssumptionWarning, match="colder than 270 K is taken to be ice"):
        scene = open_scene(era5_levels(), surface_fields=surface)
    assert isinstance(scene.surface, LandAndSea)
    assert_array_equal(scene.surface.is_land[0], [[1, 1, 1], [0, 1, 1]])
    assert (scene.surface.land.temperature[0, 0, 0], scene.surface.sea.temperature[0, 1, 0]) == (
        250,
        298.5,
    )
    assert "Sea ice" in " ".join(scene.atmosphere.notes)


def test_bad_cells_cost_their_columns_with_one_warning():
    levels, surface = era5_levels(), era5_single_levels()
    levels["t"][0, 20, 0, 0], levels["q"][0, 20, 0, 1], surface["sp"][1, 1, 1] = 900, -0.5, 5
    levels["t"][0, 0, 1, 2] = np.nan  # under the mountain
    with pytest.warns(BadValuesWarning, match="3 impossible values") as caught:
        tb = open_scene(levels, surface_fields=surface).brightness_temperature(TMI())
    assert len(caught) == 1
    assert np.flatnonzero(tb.isnull().any("channel")).tolist() == [0, 1, 10]
    assert np.flatnonzero(tb.quality).tolist() == [0, 1, 10]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.drop_vars("q"), "lacks the specific humidity"),
        (lambda d: d.drop_vars("t"), "lacks the temperature"),
        (lambda d: d.sel(pressure_level=850), "one pressure level"),
        (lambda d: d.sel(latitude=slice(0, 1)), "no values along latitude"),
        (lambda d: d.assign(q=(1000 * d.q).assign_attrs(d.q.attrs)), "g/kg"),
    ],
)
def test_incomplete_levels_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        open_scene(change(era5_levels()))


@pytest.fixture
def download(run):
    """Write pressure levels, and single levels as a zip of three files, and return the runner."""
    levels = era5_levels()
    # Downloads list a coordinate that they do not hold.
    levels["t"].encoding["coordinates"] = (
        "number valid_time isobaricInhPa latitude longitude expver"
    )
    levels.to_netcdf("levels.nc")
    surface = era5_single_levels()
    parts = {"accum": surface[["lsm"]].rename(lsm="tp"), "instant": surface}
    parts["wave"] = surface[["u10"]].rename(u10="wind").isel(longitude=[0])
    with zipfile.ZipFile("surface.zip", "w") as archive:
        for step_type, part in parts.items():
            part.to_netcdf(f"{step_type}.nc")
            archive.write(f"{step_type}.nc", f"data_stream-oper_stepType-{step_type}.nc")
    return run


def test_command_pairs_the_two_files_and_works_in_pieces(download, monkeypatch):
    options = "--instrument tmi --instrument pr"
    assert download(f"simulate surface.zip levels.nc {options} -o whole.nc").exit_code == 0
    whole = xr.load_dataset("whole.nc")
    scene = open_scene("levels.nc", surface_fields="instant.nc")
    assert_allclose(whole.tb, scene.brightness_temperature(TMI()))
    monkeypatch.setattr(large_scenes, "PIECE_CELLS", 2 * 37)
    assert len(large_scenes.partition_file(Path("levels.nc"), 1).pieces) == 4
    command = f"simulate levels.nc --surface-fields surface.zip {options} --time 1 -o pieces.nc"
    assert download(command).exit_code == 0
    xr.testing.assert_allclose(xr.load_dataset("pieces.nc"), whole.isel(time=1))


def test_single_levels_alone_name_the_flag_and_are_never_overwritten(download):
    for name in ("instant.nc", "surface.zip"):
        assert "--surface-fields" in download(f"simulate {name} -o out.nc").stderr
        assert "would be overwritten" in download(f"simulate levels.nc -o {name}").stderr
    summary = download("info levels.nc surface.zip").stdout
    for phrase in ("ERA5 on pressure levels", "pressure_level 37", "rain: Rain", "sp, z, lsm"):
        assert phrase in summary


def test_swath_across_the_prime_meridian_has_the_time_of_the_file(run):
    longitude = np.arange(-1, 1.1, 0.5) % 360
    era5_levels(np.arange(1, -1.1, -0.5), longitude).to_netcdf("levels.nc")
    options = "--time 1 --surface ocean --surface-pressure 1010hPa --sst 299K --wind 5m/s"
    assert run(f"simulate levels.nc {options} --swath -o swath.nc").exit_code == 0
    swath = open_granule("swath.nc")
    column = era5_levels().isel(valid_time=0, latitude=0, longitude=0)
    scene = open_scene(
        column, surface="ocean", surface_pressure="1010 hPa", sst="299 K", wind_speed="5 m/s"
    )
    assert abs(swath.time - model.TIMES[1]).max() < np.timedelta64(10, "m")
    assert_allclose(swath.tb.median(["scan", "pixel"]), scene.brightness_temperature(TMI()), atol=1)


def test_missing_and_impossible_values_are_counted_in_one_warning():
    levels, surface = era5_levels(), era5_single_levels()
    levels["t"][0, 20, 0, 0], levels["q"][0, 20, 0, 1] = -999, 5
    levels["crwc"][1, 3:5, 0, 0], surface["sp"][1, 1, 0] = np.nan, np.nan
    surface["u10"][:, 1, 2] = np.nan  # on land, which needs no wind
    with pytest.warns(BadValuesWarning, match="5 impossible values") as caught:
        scene = open_scene(levels, surface_fields=surface)
    assert len(caught) == 1
    quality = scene.brightness_temperature(TMI().select("19H"))["quality"]
    assert np.argwhere(quality.values).tolist() == [[0, 0, 0], [0, 0, 1], [1, 0, 0], [1, 1, 0]]


@pytest.mark.parametrize("name", ["sst", "land_temperature"])
def test_a_stated_map_is_matched_to_the_times_and_places(name):
    surface = era5_single_levels()
    stated = surface["skt"].copy(data=290.0 + np.arange(12).reshape(2, 2, 3))
    reordered = stated.isel(valid_time=[1, 0], latitude=[1, 0])
    scene = open_scene(era5_levels(), surface_fields=surface, **{name: reordered})
    assert scene.sizes == {"time": 2, "latitude": 2, "longitude": 3}
    part, is_used = (
        (scene.surface.sea, ~IS_LAND) if name == "sst" else (scene.surface.land, IS_LAND)
    )
    assert_array_equal(part.temperature.values[:, is_used], stated.values[:, is_used])


def test_a_stated_sweep_keeps_its_dimension():
    sst = xr.DataArray([290.0, 300.0], {"trial": ["cold", "warm"]}, attrs={"units": "K"})
    scene = open_scene(era5_levels(), surface_fields=era5_single_levels(), sst=sst)
    assert (scene.surface.sea.temperature.sel(trial="warm") == 300).any()


def test_relative_humidity_is_a_percentage_unless_labelled_otherwise():
    levels = era5_levels().drop_vars("q")
    half = xr.full_like(levels["t"], 50).drop_attrs(deep=False)
    bare = open_with_defaults(levels.assign(r=half))
    labeled = open_with_defaults(levels.assign(r=(half / 100).assign_attrs(units="1")))
    assert_allclose(bare.atmosphere.tpw, labeled.atmosphere.tpw)
    with pytest.raises(InputError, match="Is it a fraction"):
        open_scene(levels.assign(r=(half / 100).assign_attrs(units="%")))


def test_without_a_surface_pressure_the_warning_says_what_the_column_lacks():
    with pytest.warns(AssumptionWarning, match="lacks 5 % of its vapour"):
        tpw = open_scene(era5_levels()).atmosphere.tpw
    assert_allclose(tpw, model.vapor_path(100_000), rtol=0.01)
    assert_allclose(tpw / model.vapor_path(model.SEA_LEVEL), 0.95, atol=0.01)
