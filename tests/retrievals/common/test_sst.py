"""Maps of SST in the layouts of the usual products. Each map's value tells which one was taken."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.interpolate import RegularGridInterpolator

from radtran import InputError, InputWarning
from radtran.core import AssumptionWarning, BadValuesWarning, UnknownFormatError
from radtran.io import netcdf
from retrievals import OceanOE
from retrievals.common.sst import grid, sst_at_pixels
from tests.matchups import land_tb, tmi_observations

LATITUDE, LONGITUDE = np.arange(-10.0, 11), np.arange(210.0, 231)
JUNE_18 = "2023-06-18T15:00"
MONTHS = pd.date_range("2023-01-01", periods=13, freq="MS").values
DAYS = pd.date_range("2023-06-15", periods=7).values  # 18 June is the fourth
MONTH_EDGES = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
HOUR = np.timedelta64(1, "h")


def pixels(time=JUNE_18, latitude=0.25, longitude=-140.25):
    coords = np.broadcast_arrays(np.array(time, "M8[ns]", ndmin=1), latitude, longitude)
    tb = np.tile([170, 90, 205, 140, 235, 218, 160, 268, 240], (coords[0].size, 1))
    names = "time", "latitude", "longitude"
    return tmi_observations(tb).assign_coords(
        {name: ("pixel", values) for name, values in zip(names, coords, strict=True)}
    )


def maps(labels, dim="time", bounds=None, field_attrs=None, **axis_attrs):
    """Return maps whose value is 280 K plus a twentieth of their position."""
    values = 280 + np.arange(len(labels)).reshape(-1, 1, 1) / 20 + np.zeros((21, 21))
    dataset = xr.Dataset(
        {"sst": ((dim, "lat", "lon"), values, {"units": "K", **(field_attrs or {})})},
        {dim: (dim, np.asarray(labels), axis_attrs), "lat": LATITUDE, "lon": LONGITUDE},
    )
    if bounds is not None:
        dataset["edges"] = (dim, "nv"), np.transpose(bounds)
        dataset[dim].attrs["climatology" if "climatology" in axis_attrs else "bounds"] = "edges"
        if "units" not in axis_attrs:
            dataset[dim].encoding["units"] = "hours since 1900-01-01"
    return dataset


def positions(sst, time=JUNE_18):
    return np.round(20 * (sst_at_pixels(pixels(time), sst)[0] - 280)).tolist()


@pytest.fixture(params=["file", "Dataset"])
def given_as(request, tmp_path):
    def convert(dataset):
        dataset.to_netcdf(tmp_path / "sst.nc")
        if request.param == "file":
            return tmp_path / "sst.nc"
        quiet = warnings.catch_warnings(action="ignore")  # of dates that need cftime
        with quiet, netcdf.open_lazily(tmp_path / "sst.nc") as opened:
            return opened.load()

    return convert


def between(edges):
    return edges[:-1], edges[1:]


NOLEAP = {"units": "days since 2023-01-01", "calendar": "noleap"}
STATED = {
    "monthly, stamped at the start": (maps(MONTHS[:-1], bounds=between(MONTHS)), 5),
    "monthly, stamped at the end": (maps(MONTHS[1:], bounds=between(MONTHS)), 5),
    "monthly, in reverse": (maps(MONTHS[:0:-1], bounds=between(MONTHS[::-1])), 6),
    "daily, stamped at the start": (maps(DAYS[:-1], bounds=between(DAYS)), 3),
    "daily, stamped at the end": (maps(DAYS[1:], bounds=between(DAYS)), 3),
    "CESM": (maps(MONTH_EDGES[1:], bounds=between(MONTH_EDGES), **NOLEAP), 5),
    "HadISST": (maps(np.float32(MONTH_EDGES[:-1] + 15.5), units="days since 2023-1-1 0:0:0"), 5),
    "PSL, monthly": (maps(MONTHS[:-1], avg_period="0000-01-00 00:00:00"), 5),
    "PSL, daily": (maps(DAYS, avg_period="0000-00-01 00:00:00"), 3),
    "PSL, with unfilled bounds": (
        maps(MONTH_EDGES[:-1], bounds=np.full((2, 12), 9.96921e36), avg_period="", **NOLEAP),
        5,
    ),
    "OISST and OSTIA": (maps(DAYS + 12 * HOUR), 3),
    "MUR": (maps(DAYS + 9 * HOUR), 3),
    "instants": (maps(DAYS, field_attrs={"cell_methods": "time: point"}), 4),
    "ERA5, hourly": (maps(DAYS[3] + np.arange(24) * HOUR, "valid_time"), 15),
    "ERA5, monthly": (maps(MONTHS[:-1], "valid_time", None, {"GRIB_stepType": "avgua"}), 5),
    "ERA5, with integer dates": (maps(20230001 + 100 * np.arange(1, 13), "date"), 5),
    "months in digits": (maps(202300 + np.arange(1, 13), "date"), 5),
    "CDO's absolute times": (maps(20230615.5 + np.arange(7), units="day as %Y%m%d.%f"), 3),
    "IRI": (maps(np.arange(756.5, 768), "T", units="months since 1960-01-01", calendar="360"), 5),
    "360 days, monthly": (
        maps(15 + 30 * np.arange(12, 36), units="days since 2021-01-01", calendar="360_day"),
        17,
    ),
    "360 days, daily": (
        maps(np.arange(360) + 0.5, units="days since 2023-01-01", calendar="360_day"),
        5 * 30 + 17,
    ),
    "climatology by month": (maps(np.arange(1, 13), "month"), 5),
    "climatology by name": (maps(["May", "June", "July"], "month"), 1),
    "climatology by season": (maps(["DJF", "JJA", "MAM", "SON"], "season"), 1),
    "climatology by day": (maps(np.arange(1, 367), "dayofyear"), 168),
    "climatology of PSL, in year 1": (
        maps(24.0 * MONTH_EDGES[:-1] - 15769752, units="hours since 1800-1-1", avg_period=""),
        5,
    ),
    "climatology of COADS, in year 0": (
        maps(366 + 730.485 * np.arange(12), "TIME", units="hour since 0000-01-01 00:00:00"),
        5,
    ),
    "climatology of CF": (
        maps(
            MONTH_EDGES[1:],
            bounds=(MONTH_EDGES[:-1], MONTH_EDGES[1:] + 29 * 365),
            climatology="",
            units="days since 1971-01-01",
            calendar="noleap",
        ),
        5,
    ),
}


@pytest.mark.parametrize(("dataset", "expected"), STATED.values(), ids=STATED)
def test_a_pixel_takes_the_map_of_its_period_without_a_warning(given_as, dataset, expected):
    assert positions(given_as(dataset)) == [expected]


MEAN = {"cell_methods": "time: mean"}
GUESSED = {
    "monthly, stamped at the start": (maps(MONTHS[:-1]), 5),
    "monthly, stamped on the last day": (maps(MONTHS[1:] - 24 * HOUR), 5),
    "a year stamped at the ends": (maps(MONTH_EDGES[1:], **NOLEAP), 5),
    "daily, at midnight": (maps(DAYS, field_attrs=MEAN), 3),
    "weekly": (maps(pd.date_range("2023-06-05", periods=4, freq="7D"), field_attrs=MEAN), 1),
    "whole months since": (maps(np.arange(24), units="months since 2022-01-01"), 17),
    "twelve maps": (maps(np.arange(12)).drop_vars("time"), 5),
    "days without dates": (maps(np.arange(1, 366), units="day of year"), 168),
    "seasons": (maps(MONTHS[:-1:3], field_attrs=MEAN), 1),
    "a nominal year": (maps(MONTH_EDGES[:-1] + 15, units="days since 2000-01-01"), 5),
    "a model's years": (
        maps(15 + 30 * np.arange(24), units="days since 1-1-1", calendar="360"),
        17,
    ),
    "a missing month": (maps(MONTHS[[3, 4, 6, 7]] + 360 * HOUR), 2),
    "the next month alone": (maps(MONTHS[6:7], bounds=between(MONTHS[6:8])), 0),
    "one distant map": (maps(MONTHS[:1]), 0),
}


@pytest.mark.parametrize(("dataset", "expected"), GUESSED.values(), ids=GUESSED)
def test_a_guess_about_the_period_gives_one_warning(dataset, expected):
    with pytest.warns(AssumptionWarning) as caught:
        assert positions(dataset["sst"] if "edges" not in dataset else dataset) == [expected]
    assert len(caught) == 1


@given(st.datetimes(pd.Timestamp("1987-01-01"), pd.Timestamp("2040-01-01")))
def test_a_climatology_gives_the_month_of_any_time(time):
    for name in "climatology by month", "climatology of PSL, in year 1", "climatology of CF":
        assert positions(STATED[name][0], time) == [time.month - 1]


def test_each_pixel_of_an_overpass_across_the_end_of_a_month_takes_its_own_map():
    times = ["2023-06-30T23:59:59", "2023-07-01T00:00", "2023-07-01T00:30"]
    assert positions(maps(MONTHS[:-1], bounds=between(MONTHS)), times) == [5, 6, 6]
    to_the_last_day = maps(MONTHS[:-1], bounds=(MONTHS[:-1], MONTHS[1:] - 24 * HOUR))
    assert positions(to_the_last_day, times) == [5, 6, 6]


def test_days_that_a_calendar_lacks_take_a_neighbor():
    daily = STATED["360 days, daily"][0]
    assert positions(daily, ["2023-02-28T12", "2023-03-01T01", "2023-07-31T03"]) == [57, 60, 209]


def test_pixels_of_unknown_time():
    monthly = maps(MONTHS[:-1], bounds=between(MONTHS))
    assert positions(monthly.isel(time=[2]), "NaT") == [2]
    with pytest.raises(InputError, match=r"12 maps along 'time'.* no time to choose by"):
        positions(monthly, "NaT")
    with pytest.warns(AssumptionWarning, match="1 pixels have no time"):
        assert positions(monthly, [JUNE_18, "NaT"]) == [5, 5]
    with pytest.warns(AssumptionWarning, match="no map"):
        _, is_climatology = sst_at_pixels(pixels(["2023-01-05", JUNE_18, "NaT"]), monthly)
    assert is_climatology.tolist() == [False, False, True]


def test_era5s_two_versions_are_merged_and_an_axis_of_one_depth_is_dropped(given_as):
    hourly = maps(DAYS[3] + np.arange(24) * HOUR)
    is_final = hourly["time"] < DAYS[3] + 12 * HOUR
    versions = xr.concat([hourly.where(is_final), hourly.where(~is_final)], "expver")
    versions = versions.assign_coords(expver=[1, 5]).expand_dims(zlev=[0.0])
    assert positions(given_as(versions), ["2023-06-18T03", JUNE_18]) == [3, 15]


@pytest.mark.parametrize("names", [("LAT", "LON"), ("Latitude", "Longitude"), ("Y", "X")])
def test_axes_are_found_in_any_case_or_by_their_units(given_as, names):
    dataset = maps(DAYS + 12 * HOUR).rename(sst="SST", lat=names[0], lon=names[1])
    dataset[names[0]].attrs["units"] = "degree_north"
    dataset[names[1]].attrs["units"] = "degree_east"
    assert positions(given_as(dataset.transpose())) == [3]


def one_map(celsius, name="sst", unit="degC"):
    values = np.array(np.broadcast_to(celsius, (21, 21)), float)
    return xr.DataArray(values, {"lat": LATITUDE, "lon": LONGITUDE}, name=name).assign_attrs(
        units=unit
    )


@pytest.mark.parametrize("mark", [-1000, -99.9, 99.99, -327.68, 1e20, -1.8, 0, -5, 45])
def test_an_undeclared_mark_is_ignored_far_from_the_pixels_and_left_out_beside_them(mark):
    far = one_map(np.where(LATITUDE[:, np.newaxis] > 2, mark, 25))
    assert_allclose(sst_at_pixels(pixels(), far)[0], 298.15)
    near = one_map(np.where(LATITUDE[:, np.newaxis] > 0, mark, 25))
    with pytest.warns(BadValuesWarning, match="Around 1 pixels"):
        assert_allclose(sst_at_pixels(pixels(), near)[0], 298.15)


def test_sea_ice_is_at_the_freezing_point_whether_marked_or_stated():
    ice_edge = one_map(np.where(LATITUDE[:, np.newaxis] > 0, -1.8, 2.2))
    assert_allclose(sst_at_pixels(pixels(), ice_edge)[0], 273.15 + 1.2)
    with pytest.warns(BadValuesWarning, match="-1000"):
        assert_allclose(sst_at_pixels(pixels(), one_map(-1000))[0], 271.35)


def test_a_packed_map_that_was_opened_undecoded_is_unpacked():
    packed = one_map(np.where(LATITUDE[:, np.newaxis] > 0, -999, 2500)).astype("int16")
    packed.attrs |= {"scale_factor": 0.01, "_FillValue": -999}
    assert_allclose(sst_at_pixels(pixels(), packed)[0], 298.15)


@pytest.mark.parametrize(
    ("sst", "message"),
    [
        (one_map(25, unit="K"), "sst=25 K is outside"),
        (one_map(298), "sst=298 degC is outside"),
        (one_map(77), "sst=77 degC is outside.*°F"),
        (one_map(0.4).assign_attrs(long_name="SST Anomaly"), "the temperature itself"),
        (one_map(2500), "is outside"),
        (one_map(25).drop_attrs(), "unit"),
        (one_map(25).expand_dims(number=3), "3 maps along 'number'"),
        (maps(DAYS).isel(time=[]), "no map along 'time'"),
        (one_map(25).to_dataset(name="anom"), "holds no sea temperature"),
        (one_map(25).drop_vars(["lat", "lon"]), "needs axes"),
    ],
)
def test_a_map_that_cannot_be_used_is_refused(sst, message):
    with pytest.raises(InputError, match=message):
        sst_at_pixels(pixels(), sst)


def test_a_file_of_another_format_is_named_as_such(tmp_path):
    (tmp_path / "sst.grib").write_bytes(b"GRIB" + bytes(100))
    with pytest.raises(UnknownFormatError, match="not a netCDF"):
        sst_at_pixels(pixels(), str(tmp_path / "sst.grib"))


@pytest.mark.parametrize("first", [-180, 0, 20.5])
def test_tiles_of_a_global_map_give_the_bilinear_interpolant(first, monkeypatch):
    monkeypatch.setattr(grid, "_TILE_CELLS", 16)
    rng = np.random.default_rng(0)
    north, east = np.arange(90.0, -91, -5), first + np.arange(0.0, 361, 5)
    values = rng.uniform(280, 300, (north.size, east.size))
    values[:, -1] = values[:, 0]
    latitude, longitude = rng.uniform(-89, 89, 300), rng.uniform(-180, 180, 300)
    expected = RegularGridInterpolator((north, east), values)(
        (latitude, first + (longitude - first) % 360)
    )
    sst = xr.DataArray(values, {"lat": north, "lon": east}, attrs={"units": "K"})
    for whole in sst, sst.isel(lon=slice(-1)), sst.isel(lon=slice(None, 0, -1)):
        assert_allclose(sst_at_pixels(pixels(JUNE_18, latitude, longitude), whole)[0], expected)


def test_a_map_is_not_matched_by_position_to_pixels_on_axes_of_the_same_names():
    sst = one_map(LATITUDE[:, np.newaxis] + 15).rename(lat="latitude", lon="longitude")
    observed = xr.Dataset(
        {"tb": (("latitude", "longitude", "channel"), np.zeros((21, 21, 1)))},
        {"latitude": LATITUDE / 2, "longitude": LONGITUDE / 2 + 110},
    )
    assert_allclose(sst_at_pixels(observed, sst)[0][::21], 288.15 + LATITUDE / 2)


def test_chunks_share_one_reading_of_the_map_and_keep_its_notes(tmp_path, monkeypatch):
    maps(MONTHS[:-1]).to_netcdf(tmp_path / "sst.nc")
    observed = pixels(JUNE_18, [0, 1, 2, -20, -21, 40], [-140] * 5 + [-100])
    observed["tb"][-1] = land_tb()
    openings, open_checked = [], netcdf.open_checked
    monkeypatch.setattr(
        netcdf, "open_checked", lambda path, **kw: openings.append(path) or open_checked(path, **kw)
    )
    results = []
    for table in observed, observed.chunk(pixel=2):
        with pytest.warns(InputWarning) as caught:
            results.append(
                OceanOE.as_published().retrieve(table, sst=tmp_path / "sst.nc").compute()
            )
        assert len(caught) == 1
    assert openings.count(tmp_path / "sst.nc") == 2
    for result in results:
        assert "at 2 pixels is a zonal climatology" in result.comment
        assert "means of the calendar month" in result.comment
        assert_allclose(result.surface_temperature[:4], [280.25] * 3 + [298])
