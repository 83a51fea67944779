"""`open_scene`: the kinds of source that it takes and refuses, and the surface that is stated."""

import numpy as np
import pytest
import xarray as xr

from instruments import open_granule, save_swath
from radtran import InputError, InputWarning, UnknownFormatError
from rainscene import open_scene
from rainscene.io.scenes import SceneOptions, read_scene
from rainscene.io.wrf import read_wrf_profiles
from retrievals import SceneAssumptions
from surfaces import Land, Ocean
from tests.model_files import cloudnet_day, era5_levels, era5_single_levels
from tests.overpasses import overpass
from tests.wrf_files import wrf_dataset

pytestmark = pytest.mark.filterwarnings("ignore::radtran.AssumptionWarning")


def inland_wrf():
    wrf = wrf_dataset()
    return wrf.assign(LANDMASK=xr.ones_like(wrf["U10"]))


def test_datasets_of_wrf_profiles_and_saved_scenes_give_the_scene_of_the_file(tmp_path):
    wrf_dataset().to_netcdf(tmp_path / "wrfout")
    scene = open_scene(tmp_path / "wrfout")
    scene.save(tmp_path / "scene.nc")
    read_wrf_profiles(tmp_path / "wrfout", None, SceneAssumptions()).profiles.to_netcdf(
        tmp_path / "p.nc"
    )
    for name in ("wrfout", "scene.nc", "p.nc"):
        with xr.open_dataset(tmp_path / name) as dataset:
            opened = open_scene(dataset)
        np.testing.assert_allclose(opened["rain"].content, scene["rain"].content)
        np.testing.assert_allclose(opened.atmosphere.tpw, scene.atmosphere.tpw)


def test_a_radar_swath_opens_as_a_dataset_and_an_emissivity_replaces_the_note_on_land(tmp_path):
    radiometer, radar = overpass()
    save_swath(radar.isel(scan=slice(3)), tmp_path / "pr.nc")
    swath = open_granule(tmp_path / "pr.nc")
    land = open_scene(swath, surface="land")
    assert isinstance(land.surface, Land)
    assert "Land has an emissivity of 0.9" in land.atmosphere.notes[-1]
    black = open_scene(tmp_path / "pr.nc", surface="land", emissivity=1)
    assert "emissivity of 0.9" not in " ".join(black.atmosphere.notes)
    np.testing.assert_allclose(black.surface.temperature, land.surface.temperature)
    with pytest.raises(InputError, match="The Dataset: is a swath without a radar's profiles"):
        open_scene(radiometer)


def test_the_command_states_a_radar_frequency_that_the_swath_lacks():
    swath = overpass()[1].isel(scan=slice(3))
    bare = swath.drop_vars("radar_frequency").drop_attrs(deep=False)
    options = SceneOptions(radar_frequency=f"{float(swath.radar_frequency)} GHz", surface="ocean")
    stated, recorded = read_scene(bare, options), open_scene(swath, surface="ocean")
    np.testing.assert_allclose(stated.atmosphere.tpw, recorded.atmosphere.tpw)
    with pytest.raises(InputError, match="15 GHz"):
        read_scene(bare, options._replace(radar_frequency="94 GHz"))


def test_a_saved_scene_loses_the_note_on_a_surface_that_is_replaced(tmp_path):
    open_scene(inland_wrf()).save(tmp_path / "scene.nc")
    assert "emissivity of 0.9" in open_scene(tmp_path / "scene.nc").atmosphere.notes[-1]
    notes = open_scene(tmp_path / "scene.nc", emissivity=1).atmosphere.notes
    assert "emissivity of 0.9" not in " ".join(notes)


def test_an_sst_over_land_alone_is_checked_and_said_to_be_unused():
    with pytest.raises(InputError, match="outside 260 to 320 K"):
        open_scene(inland_wrf(), sst="27 K")
    with pytest.warns(InputWarning, match="Every column is land"):
        open_scene(inland_wrf(), sst="300 K")
    assert isinstance(open_scene(inland_wrf(), surface="ocean", sst="300 K").surface, Ocean)


def test_land_temperature_leaves_the_sea_alone():
    scene = open_scene(era5_levels(), surface_fields=era5_single_levels(), land_temperature="280 K")
    assert (float(scene.surface.land.temperature), scene.surface.sea.temperature.max()) == (
        280,
        299,
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"surface": "sea"}, "choose from 'ocean', 'land'"),
        ({"surface": "land", "sst": "300 K"}, "give land_temperature"),
        ({"time": "2020-07-01"}, "number of a time step"),
        ({"namelist": {"hail_opt": 1}}, "namelist applies to WRF output only"),
        ({"surface_fields": "a.nc"}, "surface_fields applies to ERA5"),
        ({"surface_fields": ["a.nc"]}, "not a list"),
        ({"surface_pressure": 1000}, "has no unit"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        open_scene(cloudnet_day(), **options)


@pytest.mark.parametrize("source", [None, ["a.nc", "b.nc"], xr.DataArray(1)])
def test_other_types_are_refused(source):
    with pytest.raises(InputError, match="path of one file or an xarray Dataset"):
        open_scene(source)


def model_levels():
    levels = era5_levels().rename(pressure_level="level")
    return levels.assign_coords(
        level=("level", range(101, 138), {"long_name": "model_level_number"})
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"GRIB\x00\x00\x00\x02" + bytes(99), "is GRIB"),
        (b"BUFR" + bytes(99), "is BUFR"),
        (b"\x89PNG\r\n\x1a\n" + bytes(99), "is a PNG image"),
        (bytes(range(256)), "nor any other source"),
        (b"Dear colleague,\nthe data follow next week.\n", "is not a sounding"),
        (model_levels(), "on model levels"),
        (era5_levels().rename(t="ta", q="hus")[["ta", "hus"]], "not ERA5's"),
        (era5_levels().assign_attrs(GRIB_centre="kwbc"), "not ERA5's"),
        (cloudnet_day().assign_attrs(cloudnet_file_type="categorize"), "product 'categorize'"),
        (xr.Dataset({"chlorophyll": 1}), "it holds chlorophyll"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_not_read_is_named_with_what_is(run, tmp_path, content, message):
    path = tmp_path / "input"
    path.write_bytes(content) if isinstance(content, bytes) else content.to_netcdf(path)
    with pytest.raises(UnknownFormatError, match=f"input: .*{message}.*WRF output, ERA5"):
        open_scene(path)
    assert message in run("info input").stderr
