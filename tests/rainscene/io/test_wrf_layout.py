"""WRF output after other tools have renamed, reordered, masked, stacked or joined it."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from radtran import InputError, InputWarning
from radtran.core import AssumptionWarning
from rainscene import open_scene
from rainscene.io.wrf import count_wrf_steps
from tests.wrf_files import DRY_DENSITY, EDGES, VAPOR, wrf_dataset

TIMES = np.array(["2020-03-01T00", "2020-03-01T06"], "M8[s]")
MOISTENING = 1 - 0.03 * np.arange(12).reshape(2, 2, 3)  # tells the columns apart
VAPOR_PATH = MOISTENING * (2000 * VAPOR * DRY_DENSITY).sum()


def original():
    dataset = wrf_dataset()
    return dataset.assign(QVAPOR=dataset.QVAPOR * MOISTENING[:, np.newaxis])


def with_xtime(values, **attrs):
    return original().drop_vars("Times").assign(XTIME=("Time", values, attrs))


def vapor_path(scene):
    """Return the vapour in the model's layers, in kg m⁻²."""
    air = scene.atmosphere
    layers = (air.vapor_density * air.thickness / 1000).isel(layer=slice(8))
    return layers.sum("layer", skipna=False)


def as_xwrf(dataset, drop=("geopotential_height",)):
    """Return what xwrf 0.0.5's ``postprocess`` makes of a dataset."""
    derived = dataset.assign(
        air_potential_temperature=dataset["T"] + 300,
        air_pressure=dataset.P + dataset.PB,
        geopotential=dataset.PH + dataset.PHB,
        geopotential_height=(dataset.PH + dataset.PHB) / 9.81,
    ).drop_vars(["T", "P", "PB", "PH", "PHB", *drop])
    names = {"bottom_top": "z", "bottom_top_stag": "z_stag", "south_north": "y", "west_east": "x"}
    return derived.rename(names).assign_coords(Time=TIMES)


def destaggered(dataset):
    height = dataset.geopotential.variable
    midpoints = (height.isel(z_stag=slice(-1)) + height.isel(z_stag=slice(1, None))) / 2
    return dataset.assign(geopotential=(dataset.QVAPOR.dims, midpoints.values))


MINUTES = {"units": "minutes since 2020-03-01 00:00:00"}
SAME_COLUMNS = {
    "original": original,
    "xtime": lambda: with_xtime(np.float32([1e-5, 359.99997]), **MINUTES),
    "cdo": lambda: with_xtime([0, 6], units="hours since 2020-3-1 00:00:00").swap_dims(
        Time="XTIME"
    ),
    "cdo_absolute": lambda: with_xtime([20200301.0, 20200301.25], units="day as %Y%m%d.%f"),
    "no_leap_days": lambda: with_xtime([1, 1.25], units="days since 2020-02-28", calendar="noleap"),
    "wrf_3_3": lambda: with_xtime([720.0, 1080.0], units="").assign_attrs(
        SIMULATION_START_DATE="2020-02-29_12:00:00"
    ),
    "blank_stamp": lambda: with_xtime([0, 360], **MINUTES).assign(
        Times=("Time", np.array([b"2020-03-01_00:00:00", b""]))
    ),
    "no_colons": lambda: original().assign(
        Times=("Time", ["2020-03-01_00_00_00", "2020-03-01_06"])
    ),
    "lower_case": lambda: (
        original().drop_vars("Times").rename(Time="time").assign_coords(time=TIMES)
    ),
    "joined_steps": lambda: original().rename(Time="record"),
    "other_levels": lambda: original().rename(bottom_top="lev_2", bottom_top_stag="ilev"),
    "top_down": lambda: original().isel(
        bottom_top=slice(None, None, -1), bottom_top_stag=slice(None, None, -1)
    ),
    "static_base_state": lambda: original().assign(
        PB=lambda ds: ds.PB[0], XLAT=lambda ds: ds.XLAT[0]
    ),
    "moist_theta": lambda: (
        original()
        .assign(THM=lambda ds: (ds["T"] + 300) * (1 + 1.608 * ds.QVAPOR) - 300)
        .drop_vars("T")
        .assign_attrs(USE_THETA_M=1)
    ),
    "xwrf": lambda: as_xwrf(original()),
    "xwrf_height": lambda: as_xwrf(original(), drop=["geopotential"]),
    "xwrf_destaggered": lambda: destaggered(as_xwrf(original())).assign(HGT=lambda ds: 0 * ds.TSK),
}


@pytest.mark.parametrize("name", SAME_COLUMNS)
def test_each_spelling_gives_the_same_dated_columns(tmp_path, name):
    SAME_COLUMNS[name]().to_netcdf(path := tmp_path / "wrfout")
    found = vapor_path(open_scene(path))
    assert_array_equal(found.time, TIMES)
    assert_allclose(found, VAPOR_PATH, rtol=5e-3)
    with xr.open_dataset(path, decode_cf=False) as undecoded:
        assert count_wrf_steps(undecoded)[0] == 2
        step = vapor_path(open_scene(undecoded, time=1))
    assert step.time == TIMES[1]
    assert_array_equal(step, found[1])


@pytest.mark.parametrize("name", ["original", "xtime", "cdo", "no_leap_days"])
def test_decoded_and_chunked_dataset_is_read(tmp_path, name):
    packing = {"dtype": "i2", "scale_factor": 0.01, "add_offset": 300.0, "_FillValue": -32767}
    SAME_COLUMNS[name]().to_netcdf(path := tmp_path / "wrfout", encoding={"TSK": packing})
    for options in ({"chunks": {"south_north": 1}}, {"mask_and_scale": False}):
        with xr.open_dataset(path, **options) as dataset:
            scene = open_scene(dataset)
        assert_array_equal(scene.atmosphere.temperature.time, TIMES)
        assert_allclose(scene.surface.land.temperature, 301)


@settings(max_examples=8)
@given(st.permutations(list(original().dims)), st.lists(st.booleans(), min_size=6, max_size=6))
def test_masking_and_transposing_keep_each_column(order, mask):
    keep = xr.DataArray(np.reshape(mask, (2, 3)), dims=("south_north", "west_east"))
    keep[1, 1] = True
    found = vapor_path(open_scene(original().where(keep).transpose(*order)))
    assert_array_equal(found.time, TIMES)
    expected = np.where(keep, VAPOR_PATH, np.nan)
    assert_allclose(found.transpose("time", "south_north", "west_east"), expected, rtol=5e-3)


def test_masked_file_keeps_its_times(tmp_path):
    dataset = original()
    masked = dataset.where(dataset.XLAT > 10.05)
    masked.assign(Times=masked.Times.fillna(b"").astype("S19")).to_netcdf(tmp_path / "wrfout")
    found = vapor_path(open_scene(tmp_path / "wrfout", time=1))
    assert found.time == TIMES[1]
    assert_allclose(found, [[np.nan] * 3, VAPOR_PATH[1, 1]], rtol=5e-3)


def test_stacked_columns_keep_their_labels_and_times():
    stacked = original().stack(point=["Time", "south_north", "west_east"])
    found = vapor_path(open_scene(stacked))
    assert_allclose(found, VAPOR_PATH.ravel(), rtol=5e-3)
    assert_array_equal(found.time, TIMES.repeat(6))
    assert_array_equal(found.west_east, [0, 1, 2] * 4)
    with pytest.raises(InputError, match="stacked"):
        open_scene(stacked, time=0)


def test_ensemble_keeps_its_members():
    members = [original(), original().assign(QVAPOR=lambda ds: ds.QVAPOR / 2)]
    for data_vars in ("all", ["QVAPOR"]):
        ensemble = xr.concat(members, "member", data_vars=data_vars, compat="equals")
        found = vapor_path(open_scene(ensemble.assign_coords(member=["wet", "dry"]), time=1))
        assert found.time == TIMES[1]
        assert_allclose(found.sel(member="dry"), VAPOR_PATH[1] / 2, rtol=1e-2)


def test_lagged_ensemble_has_a_date_for_each_member():
    later = original().assign(Times=("Time", TIMES + np.timedelta64(1, "D")))
    ensemble = xr.concat(
        [original().assign(Times=("Time", TIMES)), later], "member", data_vars="all"
    )
    assert_array_equal(vapor_path(open_scene(ensemble)).valid_time, ensemble.Times)


def test_steps_without_a_date_are_read_with_a_warning():
    undated = original().assign(Times=("Time", np.array([b"0000-00-00_00:00:00"] * 2)))
    with pytest.warns(InputWarning, match="No date can be read from Times"):
        found = vapor_path(open_scene(undated, time=1))
    assert "time" not in found.coords
    assert_allclose(found, VAPOR_PATH[1], rtol=5e-3)


def test_destaggered_heights_without_terrain_are_estimated_aloud():
    edges = np.r_[0, np.cumsum(1150 * 1.15 ** np.arange(8))]
    dataset = as_xwrf(original())
    dataset["geopotential"] *= np.r_[0, edges[1:] / EDGES[1:]].reshape(-1, 1, 1)
    with pytest.warns(AssumptionWarning, match="destaggered"):
        scene = open_scene(destaggered(dataset))
    assert_allclose(scene.atmosphere.height_edge[0, 0, 0, :9], edges, atol=0.1)
