import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from instruments import DPR, open_granule
from radtran import InputError, InputWarning
from tests.granule_files import (
    FILL,
    geolocation_arrays,
    radar_group,
    swath_at_date_line,
)


@pytest.mark.parametrize(
    ("group", "final", "version"),
    [
        ("NS", "zFactorCorrected", "V04A"),
        ("NS", "zFactorCorrected", "V06A"),
        ("FS", "zFactorFinal", "V07B"),
    ],
)
def test_no_echo_is_distinguished_from_missing_data(write_granule, group, final, version):
    swath = open_granule(
        write_granule({group: radar_group(corrected_array=final)}, "2AKu", "DPR", version)
    )
    raining, rain_free = swath.isel(scan=1, ray=24), swath.isel(scan=0, ray=24)
    assert_array_equal(
        raining.z_attenuated, [np.nan] * 8 + [30] * 28 + [-np.inf] * 138 + [np.nan] * 2
    )
    assert_array_equal(raining.ze, [np.nan] * 2 + [31] * 34 + [-np.inf] * 140)
    assert_array_equal(raining.z_received[:8], 70)
    assert np.isneginf(rain_free.ze[2:]).all()
    assert_allclose(raining.height[[0, 100]], [20, 12_536.3], atol=0.1)
    assert_allclose(swath.height[0, 0] / raining.height, np.cos(np.radians(18.16)), atol=1e-3)
    assert swath.rain_type[:2, :2].values.tolist() == [[0, 0], [2, 1]]
    assert swath.surface_type[0, :5].values.tolist() == [0, 1, 2, 3, -1]
    assert_array_equal(swath.bright_band_height[0, :3], [4000, np.nan, np.nan])
    assert swath.quality[:, 0].values.tolist() == [0, 0, 0, 0, 4, 1]
    assert (
        swath[["ze", "z_attenuated", "surface_rain", "pia"]]
        .isel(scan=-1)
        .to_dataarray()
        .isnull()
        .all()
    )
    assert (swath.rain_type[-1] == -1).all()


def test_dpr_has_two_bands_and_a_high_sensitivity_swath(write_granule):
    dual_band = radar_group(bands=2)
    dual_band["PRE/localZenithAngle"][:, :12, 1] = FILL
    path = write_granule({"FS": dual_band, "HS": radar_group(bins=88)}, "2ADPR", "DPR")
    swath, high_sensitivity = open_granule(path), open_granule(path, sampling="HS")
    assert swath.ze[1, 24, 10].to_series().to_dict() == {"Ku": 31, "Ka": 29}
    assert_array_equal(swath.ze[1, 0, 10], [31, np.nan])
    assert swath.quality[1, 0].values.tolist() == [0, 1]
    assert (high_sensitivity.band.item(), round(float(high_sensitivity.gate_length))) == ("Ka", 250)


def test_2a_env_joins_its_radar_with_converted_units(write_granule):
    profile = np.broadcast_to(np.linspace(50, 1000, 176, dtype="f4"), (6, 49, 176))
    environment = geolocation_arrays(swath_at_date_line(DPR(), 6)) | {
        "VERENV/airPressure": profile,
        "VERENV/waterVapor": np.stack([profile, 0 * profile], -1) / 1e5,
        "VERENV/surfaceWind": np.broadcast_to(np.float32([-3, 4]), (6, 49, 2)),
    }
    radar = write_granule({"FS": radar_group(bands=2)}, "2ADPR", "DPR", name="radar")
    ray = open_granule(radar, write_granule({"FS": environment}, "2ADPRENV", "DPR")).isel(
        scan=0, ray=0, gate=0
    )
    assert_allclose([ray.pressure, ray.vapor_density, ray.wind_speed], [1e5, 10, 5], rtol=1e-6)


def test_incomplete_subsets_are_masked_or_refused(write_granule):
    arrays = radar_group()
    arrays["CSF/typePrecip"][0, 0] = arrays["PRE/binClutterFreeBottom"][0, 1] = -9999
    swath = open_granule(write_granule({"FS": arrays}, "2AKu", "DPR"))
    assert swath.ze[0, 0].isnull().all()
    assert swath.z_attenuated[0, 1].isnull().all()
    del arrays["PRE/binClutterFreeBottom"]
    arrays["PRE/elevation"] = np.zeros((6, 49))
    with pytest.warns(InputWarning, match="no z_attenuated"):
        assert "z_attenuated" not in open_granule(write_granule({"FS": arrays}, "2AKu", "DPR"))
    with pytest.raises(InputError, match="160 of the 176 range bins"):
        open_granule(write_granule({"FS": radar_group(bins=160)}, "2AKu", "DPR"))


@pytest.mark.parametrize(("group", "bins"), [("FS", 176), ("HS", 88)])
def test_wholly_frozen_column_has_its_freezing_level_at_the_ground(write_granule, group, bins):
    def by_ray(values, dtype):
        return np.tile(np.resize(values, 49), (6, 1)).astype(dtype)

    arrays = radar_group(bins=bins) | {
        "VER/binZeroDeg": by_ray([bins + 1, bins - 1, bins - 10, -9999, bins + 1], "i2"),
        "VER/heightZeroDeg": by_ray([FILL, 100, 1300, FILL, FILL], "f4"),
        "PRE/elevation": by_ray([250, 250, 250, 250, FILL], "f4"),
        "VER/airTemperature": np.broadcast_to(np.linspace(210, 270, bins), (6, 49, bins)),
    }
    swath = open_granule(write_granule({group: arrays}, "2AKa", "DPR"))
    assert_array_equal(swath.freezing_level[0, :5], [250, 250, 1300, np.nan, 0])
    assert swath.temperature[0, 0, [0, -1]].values.tolist() == [270, 210]
    del arrays["VER/heightZeroDeg"], arrays["PRE/elevation"]
    nadir = open_granule(write_granule({group: arrays}, "2AKa", "DPR")).isel(scan=0, ray=[25, 22])
    gates_above_last = np.array([2, 10])
    assert_allclose(nadir.freezing_level, 20 + gates_above_last * 125.16 * 176 / bins, rtol=1e-3)


def test_ice_on_water_is_sea_ice(write_granule):
    arrays = radar_group() | {"PRE/snowIceCover": np.full((6, 49), 3, "i1")}
    arrays["PRE/snowIceCover"][0, 5:10] = 0, 2, 1, 0, -99
    swath = open_granule(write_granule({"FS": arrays}, "2AKu", "DPR"))
    assert swath.surface_type[0, :10].values.tolist() == [4, 1, 2, 4, 4, 0, 1, 2, 3, -1]
