"""Wind, water vapour and cloud are recovered over a simulated rain-free sea."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from instruments import TMI
from microphysics import CloudWater
from radtran import Atmosphere, InputError, InputWarning, Scene
from radtran.core.schema import Quality
from retrievals import OceanOE
from surfaces import Ocean
from tests.matchups import tmi_observations
from tests.scenes import array_along

PUBLISHED_OE = OceanOE.as_published()


@pytest.fixture(scope="module")
def rain_free_pixels():
    random = np.random.default_rng(1)
    wind, tpw, sst, lwp = (
        array_along("pixel", random.uniform(low, high, 40), unit)
        for low, high, unit in (
            (3, 15, "m/s"),
            (20, 45, "kg m-2"),
            (292, 301, "K"),
            (0, 0.2, "g m-3"),
        )
    )
    air = Atmosphere.from_sst(sst, tpw, latitude="20 deg")
    scene = Scene(air, Ocean(sst, wind), [CloudWater(lwp, bottom="1 km", top="2 km")])
    truth = {"wind_speed": wind, "tpw": tpw, "surface_temperature": sst, "cloud": lwp}
    return tmi_observations(scene.brightness_temperature(TMI()), **truth)


def test_wind_tpw_and_lwp_are_recovered_independently_of_other_pixels(rain_free_pixels):
    result, low_noise = (
        PUBLISHED_OE.retrieve(rain_free_pixels),
        replace(PUBLISHED_OE, error="0.1 K").retrieve(rain_free_pixels),
    )
    assert (abs(result.wind_speed - rain_free_pixels.wind_speed) < result.wind_speed_std).all()
    assert_allclose(low_noise.wind_speed, rain_free_pixels.wind_speed, atol=0.4)
    assert_allclose(low_noise.tpw, rain_free_pixels.tpw, atol=0.2)
    assert_allclose(low_noise.lwp, rain_free_pixels.cloud, atol=0.005)
    corrupted = rain_free_pixels.copy(deep=True)
    corrupted.tb[0], corrupted.tb[1], corrupted.tb[2, 3] = -9999.9, 250, np.nan
    from_corrupted = PUBLISHED_OE.retrieve(corrupted)
    assert_array_equal(from_corrupted.tpw[3:], result.tpw[3:])
    assert list(from_corrupted.quality[:3] & ~Quality.NOT_CONVERGED) == [1, Quality.UNMATCHED, 0]


def test_calibration_removes_a_radiometers_offsets(rain_free_pixels):
    offsets = np.array([2, 3, -1, 2, 1, 0, 3, -2, 1])
    biased = rain_free_pixels.assign(
        tb=rain_free_pixels.tb.copy(data=rain_free_pixels.tb.values + offsets)
    )
    fitted, held_out = (
        PUBLISHED_OE.calibrate(biased.isel(pixel=slice(20))),
        biased.isel(pixel=slice(20, 40)),
    )
    before, after = (
        x.retrieve(held_out).wind_speed - held_out.wind_speed for x in (PUBLISHED_OE, fitted)
    )
    assert abs(after.mean()) < 0.2 < 1 < before.mean()
    training = biased.isel(pixel=slice(20))
    fitted_with_sst = PUBLISHED_OE.calibrate(
        training.drop_vars("surface_temperature"), sst=training.surface_temperature
    )
    assert_allclose(
        fitted_with_sst.retrieve(held_out).tb_offset, fitted.retrieve(held_out).tb_offset
    )


def test_sst_comes_from_a_map_across_the_date_line_or_from_a_noted_climatology(
    rain_free_pixels, tmp_path
):
    table = (
        rain_free_pixels[["tb"]]
        .isel(pixel=[0, 1])
        .assign_coords(
            latitude=array_along("pixel", [10, -5], "degrees_north"),
            longitude=array_along("pixel", [-0.5, 179.5], "degrees_east"),
        )
    )
    north, east = np.arange(30.0, -31, -2), np.arange(0.0, 360, 2)
    celsius = 25 + 0.1 * north[:, np.newaxis] + (east == 0)
    grid = xr.DataArray(celsius, {"lat": north, "lon": east}, attrs={"units": "degC"})
    grid.to_dataset(name="sst").to_netcdf(tmp_path / "sst.nc")
    result = PUBLISHED_OE.retrieve(table, sst=tmp_path / "sst.nc")
    assert_allclose(result.surface_temperature, [299.9, 297.65])
    assert "temperature" not in result.comment
    region = grid.sel(lon=[176, 178, 180, 182]).assign_coords(lon=[176, 178, -180, -178])
    with_sst = table.assign(surface_temperature=array_along("pixel", [290, 290], "K"))
    assert_allclose(PUBLISHED_OE.retrieve(with_sst, sst=region).surface_temperature, [290, 297.65])
    assert "yearly mean" in PUBLISHED_OE.retrieve(table).comment
    with pytest.raises(InputError, match="neither a file nor a temperature"):
        PUBLISHED_OE.retrieve(table, sst="sst.cn")
    with pytest.warns(InputWarning, match="only fill"):
        assert PUBLISHED_OE.retrieve(tmi_observations(np.full((2, 9), -9999.9))).tpw.isnull().all()


def test_a_climatology_of_sst_counted_in_months_is_read(rain_free_pixels, tmp_path):
    time = "time", [0], {"units": "months since 2000-01-01"}
    coords = {"time": time, "lat": [-90, 90], "lon": [0, 120, 240]}
    sst = xr.DataArray(np.full((1, 2, 3), 27.0), coords, attrs={"units": "degC"}, name="sst")
    sst.to_netcdf(tmp_path / "sst.nc")
    geolocated = rain_free_pixels.isel(pixel=[0]).assign_coords(
        latitude=("pixel", [0]), longitude=("pixel", [-140])
    )
    assert_allclose(
        PUBLISHED_OE.retrieve(geolocated, sst=tmp_path / "sst.nc").surface_temperature, 300.15
    )
