"""Soundings in netCDF, written in the layouts of ARM, GRUAN, ASPEN and CF from one ascent."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from radtran import Atmosphere, InputError
from radtran.core import AssumptionWarning, UnknownFormatError
from rainscene import open_scene
from tests.radtran.atmosphere.test_soundings import CELSIUS, DEWPOINT, HEIGHT, HPA, TPW

LAUNCH = np.datetime64("2020-03-01T11:24")
SECONDS = (HEIGHT - HEIGHT[0]) / 5
RH = np.exp(17.67 * (DEWPOINT / (DEWPOINT + 243.5) - CELSIUS / (CELSIUS + 243.5)))  # Bolton's


def variable(values, unit, dim="time", **attrs):
    return dim, np.array(values, float), {"units": unit, **attrs}


def arm():
    return xr.Dataset(
        {
            "time_offset": variable(SECONDS, "seconds since 2020-03-01 11:24:00 0:00"),
            "pres": variable(HPA, "hPa", missing_value=-9999.0),
            "tdry": variable(CELSIUS, "C", missing_value=-7777.0),
            "dp": variable(DEWPOINT, "C"),
            "rh": variable(100 * RH, "%"),
            "alt": variable(HEIGHT, "meters above Mean Sea Level"),
            "lat": variable(np.r_[-9999, np.full(HPA.size - 1, -8.5)], "degree_N"),
            "lon": variable(np.full(HPA.size, 179.2), "degree_E"),
        },
        attrs={"site_id": "twp", "facility_id": "C2: Nauru", "history": "created 2021-01-01"},
    )


def gruan():
    return xr.Dataset(
        {
            "press": variable(HPA, "hPa", standard_name="air_pressure"),
            "temp": variable(CELSIUS + 273.15, "K", standard_name="air_temperature"),
            "temp_raw": variable(CELSIUS + 280, "K", standard_name="air_temperature"),
            "rh": variable(RH, "1"),
            "WVMR": variable(RH * 0.05, "1"),  # by volume
            "alt": variable(HEIGHT, "m"),
        },
        {"time": variable(SECONDS, "seconds since 2020-03-01T11:24:00.000Z")},
        {"g.Site.Name": "Atoll", "g.Site.Latitude": "-8.5 °N", "g.Site.Longitude": "179.2 °E"},
    )


def aspen():
    """Write a dropsonde, listed from the ground up, whose heights are from GPS alone."""
    return xr.Dataset(
        {
            "launch_time": ((), 0, {"units": "seconds since 2020-03-01 11:24:00 UTC"}),
            "pres": variable(HPA, "hPa"),
            "tdry": variable(CELSIUS, "degC"),
            "rh": variable(100 * RH, "percent"),
            "alt": variable(np.nan * HEIGHT, "meters"),
            "gpsalt": variable(HEIGHT, "meters"),
            "lat": variable(-8.5 - SECONDS[::-1] / 1e4, "degree"),
            "lon": variable(np.full(HPA.size, 179.2), "degree"),
            "reference_pres": variable([100], "hPa", "obs", standard_name="air_pressure"),
        },
        {"time": variable(5 + SECONDS[::-1], "seconds since 2020-03-01 11:24:00 UTC")},
        {"SondeId": "201234567"},
    )


def standard_names():
    return xr.Dataset(
        {
            "a": variable(100 * HPA, "Pa", "n", standard_name="air_pressure"),
            "b": variable(CELSIUS, "degree_Celsius", "n", standard_name="air_temperature"),
            "c": variable(DEWPOINT, "degC", "n", standard_name="dew_point_temperature"),
            "d": variable(HEIGHT / 1000, "km", "n", standard_name="altitude"),
            "station": "Atoll",
            "latitude": -8.5,
            "longitude": 179.2,
        },
        attrs={"launch_time": "2020-03-01 11:24"},
    )


STATIONS = {arm: "twp C2", gruan: "Atoll", aspen: "201234567", standard_names: "Atoll"}


@pytest.mark.parametrize("make", STATIONS)
def test_every_layout_gives_the_known_tpw_and_its_labels_as_a_file_and_as_a_dataset(tmp_path, make):
    make().to_netcdf(tmp_path / "sonde.cdf")
    for source in (tmp_path / "sonde.cdf", xr.load_dataset(tmp_path / "sonde.cdf"), make()):
        for air in (Atmosphere.from_sounding(source), open_scene(source).atmosphere):
            tpw = air.tpw
            assert_allclose(tpw, TPW, rtol=0.01)
            assert (tpw.station, tpw.time) == (STATIONS[make], LAUNCH)
            assert (tpw.latitude, tpw.longitude) == (-8.5, 179.2)


@pytest.mark.parametrize(
    ("name", "flag_name", "attrs"),
    [
        ("tdry", "qc_tdry", {"bit_2_assessment": "Bad", "bit_4_assessment": "Indeterminate"}),
        ("tdry", "qc_tdry", {}),
        ("rh", "qc_rh", {"flag_masks": [2, 8], "flag_assessments": ["Bad", "Indeterminate"]}),
        ("dp", "dp_flag", {"flag_values": [0, 2, 8], "flag_meanings": "good bad suspect"}),
    ],
)
def test_values_flagged_bad_are_gaps_and_doubtful_ones_stay(name, flag_name, attrs):
    sonde, flags = arm(), np.zeros(HPA.size, int)
    flags[[0, 2]] = 8, 2
    sonde["tdry" if name == "tdry" else "dp"][2] += 12
    sonde[flag_name] = "time", flags, attrs
    air = Atmosphere.from_sounding(sonde)
    assert air.height_edge[0] == 20
    assert_allclose(air.tpw, TPW, rtol=0.01)
    assert (air.temperature_edge.diff("edge")[:10] < 0).all()


def test_a_variables_own_missing_value_is_a_gap():
    sonde = arm()
    sonde["tdry"][2:12:2] = -7777
    assert_allclose(Atmosphere.from_sounding(sonde).tpw, TPW, rtol=0.02)


def two_sondes():
    """Return two soundings along a dimension. The second has half the vapour, and is shorter."""
    first = gruan().drop_vars(["time", "WVMR"]).rename(time="level").drop_attrs(deep=False)
    second = first.assign(rh=first.rh.copy(data=RH / 2)).where(first.alt < 14_000)
    return xr.concat([first, second], "profile").assign(
        launch_time=("profile", [LAUNCH, LAUNCH + 720]),
        lat=("profile", [-8.5, -9.5]),
        lon=179.2,
        name=("profile", ["first", "second"], {"cf_role": "profile_id"}),
    )


def ragged(is_contiguous):
    sondes = two_sondes()
    flat = {
        name: ("obs", v.values.ravel(), v.attrs) for name, v in sondes.items() if "level" in v.dims
    }
    if is_contiguous:
        flat["row_size"] = "profile", [HPA.size] * 2, {"sample_dimension": "obs"}
    else:
        flat["parent"] = "obs", np.repeat([0, 1], HPA.size), {"instance_dimension": "profile"}
    return sondes.drop_dims("level").assign(flat)


@pytest.mark.parametrize(
    "make",
    [
        two_sondes,
        lambda: two_sondes().transpose(),
        lambda: two_sondes().assign(alt=gruan().alt.drop_vars("time").rename(time="level")),
        lambda: ragged(True),
        lambda: ragged(False),
    ],
    ids=["by row", "by column", "on one grid", "contiguous", "indexed"],
)
def test_many_profiles_give_a_labelled_dimension(make):
    tpw = Atmosphere.from_sounding(make()).tpw
    assert_allclose(tpw, [TPW, TPW / 2], rtol=0.01)
    assert tpw.station.values.tolist() == ["first", "second"]
    assert (tpw.time == [LAUNCH, LAUNCH + 720]).all()
    assert tpw.latitude.values.tolist() == [-8.5, -9.5]


def test_heights_above_the_ground_are_raised_by_its_elevation():
    sonde = arm().drop_vars("alt").assign(height=variable(HEIGHT - 20, "m", standard_name="height"))
    with pytest.warns(AssumptionWarning, match="taken to be at sea level"):
        assert Atmosphere.from_sounding(sonde).height_edge[0] == 0
    sonde["elevation"] = (), 0.02, {"units": "km"}
    assert Atmosphere.from_sounding(sonde).height_edge[0] == 20


def test_a_missing_unit_is_refused_until_it_is_stated():
    sonde = arm()
    del sonde["pres"].attrs["units"]
    with pytest.raises(InputError, match="The Dataset: the variable 'pres' states no unit"):
        Atmosphere.from_sounding(sonde)
    assert_allclose(Atmosphere.from_sounding(sonde, units={"pres": "hPa"}).tpw, TPW, rtol=0.01)


def test_a_weather_stations_series_is_no_sounding():
    with pytest.raises(InputError, match="no variable for the height of each level"):
        Atmosphere.from_sounding(arm().assign(alt=20.0))
    with pytest.raises(UnknownFormatError, match="netCDF profile"):
        Atmosphere.from_sounding(arm().drop_vars("pres"))
