"""The time at which data are valid is found under any name."""

import cftime
import numpy as np
import pytest
import xarray as xr

from radtran.core import AssumptionWarning, single_time

NOON, START = np.datetime64("2021-03-11T12:00", "ns"), np.datetime64("2021-03-10T00:00", "ns")


@pytest.mark.parametrize(
    "coords",
    [
        {"time": NOON},
        {"valid_time": NOON},
        {"XTIME": [NOON]},
        {"time": START, "step": NOON - START, "valid_time": NOON},
        {"forecast_reference_time": START, "t": NOON},
        {"time": 3, "date": NOON},
        {"time": cftime.DatetimeNoLeap(2021, 3, 11, 12)},
        {"time": "2021-03-11 12:00"},
        {"Times": [b"2021-03-11_12:00:00"]},
        {"time": ((), 36, {"units": "hours since 2021-03-10"})},
    ],
)
def test_the_valid_time_is_found(coords):
    assert single_time(xr.Dataset(coords=coords).coords.variables) == NOON


@pytest.mark.parametrize(
    "coords", [{}, {"time": [START, NOON]}, {"time": np.datetime64("NaT", "ns")}]
)
def test_no_date_or_several_give_no_time(coords):
    assert single_time(xr.Dataset(coords=coords).coords.variables) is None


@pytest.mark.parametrize(
    "time", [cftime.DatetimeNoLeap(1, 3, 11), ((), 3, {"units": "months since 2021-01-01"})]
)
def test_a_nominal_or_unreadable_date_gives_no_time_and_a_warning(time):
    with pytest.warns(AssumptionWarning, match="not used as the time"):
        assert single_time(xr.Dataset(coords={"time": time}).coords.variables) is None
