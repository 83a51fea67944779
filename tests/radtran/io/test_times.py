"""Times in prose, against the standard library's own formatting."""

from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radtran.io.times import find_time

LAYOUTS = [
    "Observations at %H%MZ %d %b %Y",
    "station 72357 at %H:%M UTC %d %B %Y",
    "released %Y-%m-%dT%H:%M:%S.000Z",
    "%Y-%m-%d %H:%M:%S 0:00",
    "OUN %y%m%d/%H%M",
    "Started at: %d %b %y %H:%M UTC",
    "%B %d, %Y, %I:%M %p",
    "%d.%m.%Y %H:%M",
    "%Y%m%dT%H%M%S",
]


@given(st.datetimes(datetime(1945, 1, 1), datetime(2044, 12, 31)), st.sampled_from(LAYOUTS))
def test_a_formatted_time_is_found_again(time, layout):
    time = time.replace(second=0, microsecond=0)
    assert find_time(time.strftime(layout)) == np.datetime64(time)


@pytest.mark.parametrize("text", ["2020-03-01 06:30 -05:30", "2020-03-01T14:00:00+0200"])
def test_an_offset_from_utc_is_removed(text):
    assert find_time(text) == np.datetime64("2020-03-01T12:00")


@pytest.mark.parametrize(
    "text", ["01/02/2021 12:00", "2021-02-30", "2021-02-01 07:00 EST", "MW41 2.17.0", "12:00"]
)
def test_an_ambiguous_invalid_or_local_time_is_none(text):
    assert np.isnat(find_time(text))
