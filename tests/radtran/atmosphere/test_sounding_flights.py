"""Rows that hold more than one profile. The second is drier, so any merging shows in the TPW."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from radtran import AssumptionWarning, InputWarning
from tests.radtran.atmosphere.test_soundings import (
    HEADER,
    LEVELS,
    TPW,
    assert_same_air,
    read,  # noqa: F401
    table,
)

# ruff: noqa: F811
DRY = [(round(0.99 * p, 1), z + 85, t + 1, d - 8) for p, z, t, d in LEVELS]
FALL = DRY[-2::-1]
START = np.datetime64("2020-03-01T23:30:00")


def timed(levels, step=100, order=slice(None)):
    rows = [
        f"{START + step * n},{n / 100},10," + ",".join(f"{x:g}" for x in level)
        for n, level in enumerate(levels)
    ]
    return "\n".join([f"time,lat,lon,{HEADER}", *np.array(rows)[order]]) + "\n"


@pytest.mark.parametrize("write", [table, timed])
@pytest.mark.parametrize(
    "levels",
    [LEVELS + FALL, LEVELS + FALL[:6], LEVELS + FALL[7::12], DRY[::-1] + LEVELS],
    ids=["to the ground", "signal lost", "three levels", "descent first"],
)
def test_a_descent_is_left_out_with_a_warning(read, write, levels):
    with pytest.warns(AssumptionWarning, match="ascent is read and its descent is left out"):
        air = read(write(levels))
    assert_allclose(air.tpw, TPW, rtol=0.01)
    assert_same_air(air, read(table()))
    assert "descent" in air.notes[-1]


@pytest.mark.parametrize(
    "order",
    [slice(None, None, -1), np.argsort([level[0] for level in LEVELS + FALL])],
    ids=["latest first", "by pressure"],
)
def test_times_tell_the_ascent_in_any_order_of_rows(read, order):
    with pytest.warns(AssumptionWarning, match="descent"):
        air = read(timed(LEVELS + FALL, order=order))
    assert_same_air(air, read(table()))
    assert (air.tpw.time, air.tpw.latitude) == (START, 0)


def test_a_clock_of_whole_minutes_past_midnight_does_not_split_a_flight(read):
    rows = [
        f"{START + 60 * (n // 2)}".replace("T", ",") + "," + ",".join(f"{x:g}" for x in level)
        for n, level in enumerate(LEVELS + FALL)
    ]
    with pytest.warns(AssumptionWarning, match="descent"):
        assert_same_air(read("\n".join([f"date,time,{HEADER}", *rows])), read(table()))


@pytest.mark.parametrize(
    "levels",
    [LEVELS + DRY, LEVELS[::-1] + DRY[::-1], LEVELS + FALL[:9] + DRY, LEVELS + FALL + DRY],
    ids=["ascents", "dropsondes", "short fall between", "whole fall between"],
)
def test_two_flights_without_labels_are_two_soundings(read, levels):
    with pytest.warns(AssumptionWarning, match="is read as 2 soundings"):
        air = read(table(levels))
    assert_allclose(air.tpw, [read(table()).tpw, read(table(DRY)).tpw], rtol=1e-9)


def test_two_flights_with_a_running_clock_get_their_own_times(read):
    air = read(timed(LEVELS + DRY))
    assert (air.tpw.time == [START, START + 100 * len(LEVELS)]).all()
    assert_allclose(air.tpw.latitude, [0, len(LEVELS) / 100])


def test_a_title_dates_only_the_first_of_two_flights(read):
    with pytest.warns(AssumptionWarning):
        air = read("Launch time: 2020-03-01 12:00\n" + table(LEVELS + DRY))
    assert np.isnat(air.tpw.time.values).tolist() == [False, True]


def test_a_balloon_that_sinks_for_a_while_is_one_ascent(read):
    with pytest.warns(AssumptionWarning, match="descent"):
        air = read(timed(LEVELS[:12] + DRY[10:5:-1] + DRY[7:11] + LEVELS[12:]))
    assert_same_air(air, read(table()))


INDOORS = [(LEVELS[0][0] + 0.1 * (n % 3 - 1), 20, 19.0, 5.0) for n in range(30)]


@pytest.mark.parametrize("write", [table, timed])
@pytest.mark.parametrize("order", [1, -1], ids=["before launch", "after landing"])
def test_time_on_the_ground_is_left_out(read, write, order):
    with pytest.warns(AssumptionWarning, match="time on the ground"):
        air = read(write((INDOORS + LEVELS)[::order]))
    assert_same_air(air, read(table()))
    if write is timed and order == 1:
        assert air.tpw.time == START + 100 * len(INDOORS)


def test_two_profiles_that_were_sorted_together_give_a_warning(read):
    with pytest.warns(AssumptionWarning, match="seems to mix two profiles"):
        read(table(sorted(LEVELS + DRY)))


def test_standard_levels_listed_before_the_significant_ones_are_one_sounding(read):
    pressure, *others = np.array(LEVELS[::-1]).T
    standard = [
        (p, *(round(np.interp(np.log(p), np.log(pressure), x), 1) for x in others))
        for p in (1000, 925, 850, 700, 500, 400, 300, 250, 200, 150)
    ]
    assert_same_air(read(table(standard + LEVELS)), read(table(sorted(standard + LEVELS))))


@pytest.mark.parametrize(
    "levels",
    [
        LEVELS[1:] + LEVELS[:1],
        LEVELS[15:] + LEVELS[:15],
        LEVELS[:8] + LEVELS[19:7:-1] + LEVELS[20:],
        [*LEVELS[:4], LEVELS[25], *LEVELS[5:25], LEVELS[4], *LEVELS[26:]],
    ],
    ids=["ground last", "halves swapped", "a part reversed", "two levels swapped"],
)
def test_levels_out_of_order_are_one_sounding(read, levels):
    assert_same_air(read(table(levels)), read(table()))


def test_a_dropsonde_is_read_with_the_time_of_its_release(read):
    air = read(timed(LEVELS[::-1]))
    assert_same_air(air, read(table()))
    assert air.tpw.time == START


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 10**6))
def test_shuffled_levels_are_one_sounding(read, seed):
    order = np.random.default_rng(seed).permutation(len(LEVELS))
    assert_allclose(read(table([LEVELS[n] for n in order])).tpw, TPW, rtol=0.01)
    assert read(timed(LEVELS, order=order)).tpw.time == START


def test_noise_in_the_pressure_aloft_does_not_split_a_flight(read):
    pressure, height, celsius, dewpoint = LEVELS[-1]
    rise = np.arange(20, 18_000, 20)
    noise = np.random.default_rng(0).normal(0, 0.2, rise.size)
    aloft = pressure * np.exp(-rise / (29.27 * (celsius + 273.15))) + noise
    levels = [
        (round(p, 1), height + z, celsius, dewpoint) for p, z in zip(aloft, rise, strict=True)
    ]
    air = read(table(LEVELS + levels))
    assert len(air.notes) == 1
    assert_allclose(air.tpw, TPW, rtol=0.01)


@pytest.mark.parametrize(
    ("row", "column", "value"), [(2, 1, 9999), (2, 1, 1700), (4, 1, 52_000), (12, 0, 999.9)]
)
def test_one_wrong_height_or_pressure_costs_only_its_level(read, row, column, value):
    levels = np.array(LEVELS)
    levels[row, column] = value
    with pytest.warns(InputWarning, match="height and pressure disagree"):
        air = read(table(levels))
    assert_same_air(air, read(table(np.delete(levels, row, axis=0))))
