"""The drop size experiment of Viltard et al. (2000)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from instruments import TMI
from radtran import InputError
from retrievals import drop_size_experiment
from retrievals.viltard2000.dsd_experiment import classify_pixels
from tests.radars import FREEZING_LEVEL as FREEZING_LEVEL_M
from tests.radars import radar_dataset, uniform_echo

FREEZING_LEVEL = f"{FREEZING_LEVEL_M} m"


def test_a_pixel_is_convective_if_most_of_its_raining_rays_are():
    rain_type = np.zeros((45, 9), int)
    rain_type[:9], rain_type[2:7], rain_type[13, 4], rain_type[22, 3:6] = 1, 2, 2, [1, 2, 1]
    radar = radar_dataset(uniform_echo(np.zeros(rain_type.shape)), rain_type=rain_type)
    pixels = radar.isel(scan=[4, 13, 22, 35], ray=[4])
    assert_array_equal(classify_pixels(radar.rain_type, pixels)[:, 0], [2, 2, 1, 0])


def test_experiment_reproduces_the_papers_findings(builder, overpass):
    result = drop_size_experiment(*overpass, builder=builder, freezing_level=FREEZING_LEVEL)
    assert (result.pixel_count > 10).all()
    scaled = result.mean_tb.drop_sel(distribution="MP")
    assert (scaled.sel(channel="10H").diff("distribution") < -2).all()
    ranges = scaled.max("distribution") - scaled.min("distribution")
    assert (ranges.sel(channel="21V") < 0.2 * ranges.sel(channel="10H")).all()
    rms = result.rms.sel(channel="10H")
    assert rms.idxmin() == "N0*"  # the radar's water fits the radar's drops
    assert rms.min() < 5
    assert (result.rms_spread <= result.rms).all()
    path, rain_type = result.rain_water_path.values, result.column_rain_type.values
    assert_allclose(np.median(path[rain_type == 1]), 4.5 * 0.19, rtol=0.3)
    assert (result.water_misfit.isel(layer=slice(7)) < 0.3).all()


def test_rays_that_form_no_swath_are_refused(builder):
    with pytest.raises(InputError, match="one swath"):
        drop_size_experiment(radar_dataset(uniform_echo([30])), builder=builder)


def test_only_rain_over_the_open_sea_enters_the_tables(builder, overpass):
    def count(radar, surface):
        options = {"builder": builder, "freezing_level": FREEZING_LEVEL, "surface": surface}
        result = drop_size_experiment(radar, instrument=TMI().select("37V"), **options)
        return int(result.pixel_count.sum())

    radar = overpass[0].isel(scan=slice(16))
    shift = {"longitude": 22 - radar.longitude.mean(), "latitude": -radar.latitude.mean()}
    in_congo = radar.assign_coords(
        {
            name: radar[name].copy(data=radar[name] + shift[name.removeprefix("satellite_")])
            for name in (*shift, "satellite_longitude", "satellite_latitude")
        }
    )
    assert count(in_congo, "ocean") > 0
    assert count(radar, "sea_ice") == 0
