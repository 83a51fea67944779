"""The time at which data are valid is found under any name."""

import cftime
import numpy as np
import pytest
import xarray as xr

from radtran.core import single_time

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
    ],
)
def test_the_valid_time_is_found(coords):
    assert single_time(xr.Dataset(coords=coords).coords.variables) == NOON


@pytest.mark.parametrize(
    "coords", [{}, {"time": [START, NOON]}, {"time": np.datetime64("NaT", "ns")}]
)
def test_no_date_or_several_give_no_time(coords):
    assert single_time(xr.Dataset(coords=coords).coords.variables) is None
