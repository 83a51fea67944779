"""A wholly frozen ray is snow to the ground, and an assumed freezing level is named."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from radtran.core import AssumptionWarning, schema
from retrievals import RadarProfiler
from tests.radars import GATE_HEIGHTS, radar_dataset, uniform_echo


def with_temperature(radar, at_sea_level):
    kelvin = np.subtract.outer(at_sea_level, 0.006 * GATE_HEIGHTS)
    return radar.assign(temperature=(("ray", "gate"), kelvin, {"units": "K"}))


def test_frozen_rays_have_the_laws_of_snow_down_to_the_ground():
    level = [0, -48, 30, 1000, 0]
    radar = radar_dataset(
        uniform_echo(np.full(5, 25.0)),
        "ze",
        freezing_level=level,
        surface_height=[-48, -48, 30, 1000, 0],
        surface_type=[0, schema.SEA_ICE, 0, 1, 0],
        rain_type=1,
    )
    result = RadarProfiler().retrieve(with_temperature(radar, [273, 272, 273, 279, 240]))
    lowest = result.water_content.values[np.arange(5), [0, 0, 0, 4, 0]]
    wet_snow, dry_snow = (
        10 ** (log_a + 2.5 * 10**log_b) for log_a, log_b in ((-2.4363, -0.1544), (-2.2832, -0.1497))
    )  # the W–Z laws of 2A25's two upper nodes
    assert ((wet_snow <= lowest[:4]) & (lowest[:4] < 1.15 * wet_snow)).all()
    assert_allclose(lowest[4], dry_snow, rtol=1e-3)
    assert_array_equal(result.freezing_level, level)
    assert_allclose(result.air_temperature[[3, 4]], [273, 240])


def test_a_peak_in_snow_is_no_bright_band():
    z = uniform_echo(22, top=3000)
    z[4] = 32
    levels = [
        RadarProfiler().retrieve(radar_dataset(z, freezing_level=700, surface_height=h))
        for h in (0, 700)
    ]
    assert [bool(result.bright_band_height.isnull()) for result in levels] == [False, True]


def test_the_temperature_gives_a_missing_freezing_level():
    radar = radar_dataset(uniform_echo([25, 25]), freezing_level=None, surface_type=0)
    result = RadarProfiler().retrieve(with_temperature(radar, [285.15, 260]))
    assert_allclose(result.freezing_level, [2000, 0], atol=1e-6)
    assert_array_equal(result.freezing_level_source, 0)


def test_an_assumed_level_is_named_also_in_a_lazy_result():
    radar = radar_dataset(
        uniform_echo([25, 25, 25]),
        freezing_level=[3000, np.nan, np.nan],
        bright_band_height=[np.nan, 2000, np.nan],
        surface_type=0,
    )
    with pytest.warns(AssumptionWarning, match="give freezing_level"):
        result = RadarProfiler().retrieve(radar)
    assert_array_equal(result.freezing_level_source, [0, 1, 2])
    assert "climatological" in result.attrs["comment"]
    lazy = RadarProfiler().retrieve(radar.chunk(ray=1))
    with pytest.warns(AssumptionWarning):
        xr.testing.assert_equal(lazy.compute(), result)
