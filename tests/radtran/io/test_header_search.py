"""Headers under titles, and tables that are aligned with spaces."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from radtran import InputError
from radtran.core.measures import AIR_TEMPERATURE, HEIGHT, HUMIDITIES, PRESSURE
from radtran.io import Headings

MEASURES = {"pressure": PRESSURE, "height": HEIGHT, "temperature": AIR_TEMPERATURE, **HUMIDITIES}
TITLES = [
    "",
    "Height and pressure are based on\tthe sensor\nRelease point  52.2 14.1\n\n",
    "Pressure, temperature\n1001, 15\n\n",
    "Pressure and temperature\n",
    "\n" * 150,
]
TABLES = [
    "Elapsed time HeightMSL     P  Temp\n           s         m   hPa    °C\n"
    "           0       100  1000  15.0\n          10       200   990 /////\n",
    "  n HeightMSL GpsHeightMSL     P  Temp\n            m            m   hPa    °C\n"
    "--------------------------------------\n"
    "  1       100          147  1000  15.0\n  2       200          247   990\n",
    "  Time Hgt/MSL Pressure   Temp\nmin  s       m      hPa   degC\n"
    "  0  0     100     1000   15.0\n  0 10     200      990   //./\n",
    "Flight time Height Pres  Air temp\ns           m      hPa   C\n"
    "0           100    1000  15\n10          200    990   M\n",
    "Elapsed time Height P T\ns m MSL hPa deg C\n0 100 1000 15\n10 200 990 *****\n",
    "| z (m) | p (hPa) | T (C) |\n|---|---|---|\n| 100 | 1000 | 15 |\n| 200 | 990 | --- |\n",
    "hght_m,pressure_mb,tmpc\n100,1000,15\n200,990,M\n",
]


def read(text):
    headings = Headings(MEASURES | {"time": None, "elapsed_time": None})
    return headings.read(text.split("\n"), lambda names: len(MEASURES.keys() & names) >= 2)


@pytest.mark.parametrize("text", TABLES)
def test_each_layout_gives_the_written_numbers_under_any_title(text):
    expected = {"height": [100, 200], "pressure": [1e5, 99e3], "temperature": [288.15, np.nan]}
    for title in TITLES:
        table, columns = read(title + text)
        assert table.header_line == title.count("\n") + 1
        for name, values in expected.items():
            position, unit = columns[name]
            assert_allclose(
                MEASURES[name].convert_and_check(table.numbers(position), unit, name), values
            )


def test_prose_has_no_table():
    assert read("The pressure and the temperature of the air\nwere measured twice.\n") is None


def test_a_unit_in_the_row_below_settles_a_name():
    _, columns = read("P,T,Humidity\nhPa,C,g/kg\n1000,15,8\n")
    assert set(columns) == {"pressure", "temperature", "specific_humidity"}


@pytest.mark.parametrize("last_row", ["  200   99", "  200   990", "200 990\n"])
def test_a_row_that_is_cut_short_is_not_taken_for_blank_cells(last_row):
    with pytest.raises(InputError, match="line 3: has 2 cells"):
        read(f"    z     P     T\n  100  1000  15.0\n{last_row}")


def test_an_earlier_table_is_never_skipped_for_a_wider_one():
    with pytest.raises(InputError, match="line 4"):
        read("P,T\n1000,15\n990,14\nP,T,z\n1000,15,100\n990,14,200\n")


@pytest.mark.parametrize("word_count", [2000, 20_000])
def test_a_very_long_line_is_not_searched_word_by_word(word_count):
    looked_up = []
    headings = Headings(MEASURES, looked_up.append)
    assert headings.read(["a_" * word_count], bool) is None
    assert not looked_up


def test_a_line_too_long_for_a_header_is_passed_over():
    assert read("p,T," + "x," * 20_000 + "\n") is None
