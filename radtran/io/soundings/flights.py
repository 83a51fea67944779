"""Telling apart the ascents, the descents and the time on the ground among a report's levels.

Levels are sorted by pressure later on. That is right for the levels of one profile in any order,
but would merge two passes through the same air into a profile that never existed.
"""

import dataclasses
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from radtran.core.arrays import Array
from radtran.io.soundings.report import SoundingReport

_MIN_REVERSAL = 0.03  # in ln p, about 250 m; a sonde that turns back by less has only wavered
_PRESSURE_OFFSET = 5000.0  # Pa; added to p in that, since a sensor's noise exceeds 3% of p aloft
_MIN_LEG_LEVELS = 4  # fewer, without times, are levels out of order
_JUMP_FACTOR = 3.0  # a step this many times its neighbour is a break in the record
_GROUND_DEPTH = 300.0  # Pa; the layer in which time on the ground is sought
_PRESSURE_NOISE = 30.0  # Pa
_STANDARD_PRESSURES = 100.0 * np.array(
    [1000, 925, 850, 700, 500, 400, 300, 250, 200, 150, 100, 70, 50, 30, 20, 10]
)


class _Leg(NamedTuple):
    """Consecutive levels that rise or fall."""

    rows: np.ndarray
    direction: int  # 1 upward and -1 downward


def separate_flights(report: SoundingReport) -> list[SoundingReport]:
    """Return a report for each flight among a report's levels, with its own time and position.

    A flight is an ascent, or a descent if the report has no ascent. The fall after the burst, the
    time on the ground and levels under the ground are left out.
    """
    pressure = report.levels["pressure"]
    is_left_out = _is_under_ground(report)
    is_usable = ~np.isnan(pressure + report.levels["temperature"]) & ~is_left_out
    rows, clock = _in_order_of_time(report, np.flatnonzero(is_usable))
    flights, notes = _find_flights(pressure, rows, clock)

    airborne = [_without_ground_time(pressure, flight) for flight in flights]
    if sum(map(len, airborne)) < sum(map(len, flights)):
        notes.append("holds time on the ground, which is left out")
    if len(flights) > 1 and not _has_launch_times(report, airborne):
        notes.append(
            f"goes up and down more than once, and is read as {len(flights)} soundings; "
            "a column 'sounding' states which rows belong together"
        )
    elif len(flights) == 1 and _is_interleaved(report, airborne[0]):
        notes.append(
            "seems to mix two profiles, such as an ascent and a descent; "
            "a column 'sounding' tells them apart"
        )
    report = dataclasses.replace(report, notes=report.notes + notes)
    if len(flights) == 1:
        # Levels without pressure stay, since they may show that the ground is missing.
        no_pressure = np.flatnonzero(np.isnan(pressure) & ~is_left_out)
        return [_select(report, np.r_[airborne[0], no_pressure], is_first=True)]
    airborne.sort(key=np.min)
    reports = [_select(report, flight, is_first=n == 0) for n, flight in enumerate(airborne)]
    for number, flight_report in enumerate(reports[1:], start=2):
        flight_report.origin += f" (flight {number})"
    return reports


def _is_under_ground(report: SoundingReport) -> np.ndarray:
    """Return which levels are standard ones that were extrapolated under the stated ground."""
    pressure, height = report.levels["pressure"], report.levels["height"]
    is_lower = (pressure > report.surface_pressure + 50) | (height < report.surface_height - 5)
    if not is_lower.any():
        return is_lower
    # If other levels are as low, then it is the stated ground that is wrong.
    is_measured = ~np.isin(pressure, _STANDARD_PRESSURES) & ~np.isnan(report.levels["temperature"])
    return is_lower & (pressure > np.fmax.reduce(pressure[is_measured], initial=0))


def _in_order_of_time(report: SoundingReport, rows: np.ndarray) -> tuple[np.ndarray, Array | None]:
    """Return rows in the order of measurement, and the report's running clock if it has one."""
    for name in ("time", "elapsed_time"):
        clock = report.track.get(name)
        if clock is None or rows.size < 3:
            continue
        if clock.dtype.kind == "M":
            clock = (clock - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        if np.isnan(clock[rows]).any() or np.unique(clock[rows]).size < max(3, rows.size / 2):
            continue
        steps = np.diff(clock[rows])
        # A clock that mostly runs one way is not sorted, since each flight may start it anew.
        if (steps >= 0).mean() > 0.85:
            return rows, clock
        if (steps <= 0).mean() > 0.85:
            return rows[::-1], clock
        return rows[np.argsort(clock[rows], kind="stable")], clock
    return rows, None


def _find_flights(
    pressure: Array, rows: np.ndarray, clock: Array | None
) -> tuple[list[np.ndarray], list[str]]:
    """Return the rows of each flight, and notes on any that belong to none."""
    altitude = -np.log(pressure)
    turns = _turning_points(-np.log(pressure[rows] + _PRESSURE_OFFSET))
    if not turns or len(turns) + 1 > rows.size / 3:  # one pass, or shuffled levels
        return [rows], []
    legs = _cut_into_legs(altitude, rows, turns, clock)
    if _are_parts_of_one_message(pressure, legs, clock):
        return [rows], []

    def depth(direction: int) -> float:
        inner_rows = [leg.rows[1:-1] for leg in legs if leg.direction == direction]
        return max((np.ptp(pressure[inner]) for inner in inner_rows if inner.size), default=0)

    direction = 1 if depth(1) >= 0.5 * depth(-1) else -1
    progress = direction * altitude
    forward = [leg.rows for leg in legs if leg.direction == direction]
    flights: list[np.ndarray] = []
    strays, return_leg = rows[:0], None
    for leg in legs:
        if leg.direction != direction:
            if clock is not None or any(_retraces(progress, leg.rows, other) for other in forward):
                return_leg = leg.rows
            else:
                strays = np.r_[strays, leg.rows]
            continue
        if flights and return_leg is not None and _resumes(progress, flights[-1], return_leg, leg):
            is_further = progress[leg.rows] > progress[flights[-1]].max()
            flights[-1] = np.r_[flights[-1], leg.rows[is_further]]
        elif flights and not _overlap(progress, leg.rows, flights[-1]):
            flights[-1] = np.r_[flights[-1], leg.rows]
        else:
            flights.append(leg.rows)
        return_leg = None
    if not flights:
        return [rows], []
    flights[-1] = np.r_[flights[-1], strays]
    kept, other = ("ascent", "descent") if direction == 1 else ("descent", "ascent")
    note = f"goes up and down, so its {kept} is read and its {other} is left out"
    return flights, [note] * (sum(map(len, flights)) < rows.size)


def _turning_points(altitude: Array) -> list[int]:
    """Return the indices of the extremes from which ln p turns back by more than wavering."""
    for sign in (1, -1):
        if (np.maximum.accumulate(sign * altitude) - sign * altitude <= _MIN_REVERSAL).all():
            return []
    values = altitude.tolist()
    moved = int(
        (np.maximum.accumulate(altitude) - np.minimum.accumulate(altitude) > _MIN_REVERSAL).argmax()
    )
    turns, extreme, sign = [], moved, 1 if values[moved] > values[0] else -1
    for index in range(moved + 1, len(values)):
        advance = sign * (values[index] - values[extreme])
        if advance > 0:
            extreme = index
        elif advance < -_MIN_REVERSAL:
            turns.append(extreme)
            extreme, sign = index, -sign
    return turns


def _cut_into_legs(
    altitude: Array, rows: np.ndarray, turns: list[int], clock: Array | None
) -> list[_Leg]:
    """Cut rows at their turning points, which go with the rise unless a jump parts them."""
    steps = np.abs(np.diff(altitude[rows]))
    if clock is not None:
        intervals = np.diff(clock[rows])
        steps = np.where(intervals < 0, np.inf, intervals.clip(np.median(intervals[intervals > 0])))
    ends = [0, *turns, rows.size - 1]
    directions = [1 if altitude[rows[b]] > altitude[rows[a]] else -1 for a, b in pairwise(ends)]
    cuts = [0]
    for turn, direction in zip(turns, directions, strict=False):
        before, after = steps[turn - 1], steps[turn]
        if direction == 1:
            cuts.append(turn + int(before <= _JUMP_FACTOR * after))
        else:
            cuts.append(
                turn + int(after > _JUMP_FACTOR * max([before, *steps[turn + 1 : turn + 2]]))
            )
    legs = [
        _Leg(rows[start:stop], direction)
        for (start, stop), direction in zip(pairwise([*cuts, rows.size]), directions, strict=True)
    ]
    return [leg for leg in legs if leg.rows.size]


def _overlap(progress: Array, first: np.ndarray, second: np.ndarray) -> bool:
    """Return whether two legs pass through the same air. Their ends may be stray levels."""
    if min(first.size, second.size) < _MIN_LEG_LEVELS:
        return False
    one, other = (np.sort(progress[rows])[1:-1] for rows in (first, second))
    low, high = max(one[0], other[0]), min(one[-1], other[-1])
    counts = [((values >= low) & (values <= high)).sum() for values in (one, other)]
    return bool(high > low and max(counts) >= 2)


def _retraces(progress: Array, backward: np.ndarray, forward: np.ndarray) -> bool:
    """Return whether a leg of three levels or more goes back through the air of another."""
    if min(backward.size, forward.size) < 3:
        return False
    middle, passed = progress[backward[1:-1]], np.sort(progress[forward])[1:-1]
    is_within = (middle >= passed[0]) & (middle <= passed[-1])
    return bool(is_within.any()) or _overlap(progress, backward, forward)


def _resumes(progress: Array, flight: np.ndarray, return_leg: np.ndarray, leg: _Leg) -> bool:
    """Return whether a leg goes on with a flight that turned back for a while, as when iced."""
    start = progress[leg.rows].min()
    is_aloft = start > progress[flight].min() + _MIN_REVERSAL
    steps = np.abs(np.diff(progress[np.r_[return_leg, leg.rows]]))
    return bool(is_aloft and steps[return_leg.size - 1] <= _JUMP_FACTOR * np.median(steps))


def _are_parts_of_one_message(pressure: Array, legs: list[_Leg], clock: Array | None) -> bool:
    """Return whether the standard levels are listed apart from the others, as in a TEMP message."""
    if clock is not None:
        return False
    standard = [
        pressure[leg.rows][np.isin(pressure[leg.rows], _STANDARD_PRESSURES)] for leg in legs
    ]
    shares = [levels.size / leg.rows.size for levels, leg in zip(standard, legs, strict=True)]
    all_standard = np.concatenate(standard)
    is_each_once = np.unique(all_standard).size >= 0.75 * all_standard.size
    is_one_way = len({leg.direction for leg in legs if leg.rows.size >= _MIN_LEG_LEVELS}) == 1
    has_standard_part = any(
        share > 0.6 and levels.size >= _MIN_LEG_LEVELS
        for share, levels in zip(shares, standard, strict=True)
    )
    return is_each_once and is_one_way and has_standard_part


def _without_ground_time(pressure: Array, rows: np.ndarray) -> np.ndarray:
    """Return a flight's rows without those before its launch, or after its landing."""
    if rows.size < _MIN_LEG_LEVELS:
        return rows
    order = 1 if pressure[rows[0]] > pressure[rows[-1]] else -1
    upward = pressure[rows[::order]]
    is_low = upward > upward.max() - _GROUND_DEPTH
    next_count = (upward > upward.max() - 2 * _GROUND_DEPTH).sum() - is_low.sum()
    ground = np.median(upward[is_low])
    resting_count = (np.abs(upward - ground) <= _PRESSURE_NOISE).sum()
    if resting_count < 3 or is_low.sum() <= 2 * next_count + 2:  # as a sonde in flight reports
        return rows
    launch = np.flatnonzero(upward >= ground - _PRESSURE_NOISE)[-1]
    if (upward[:launch] < upward.max() - _MIN_REVERSAL * upward.max()).any():  # shuffled levels
        return rows
    return rows[::order][launch:][::order]


def _has_launch_times(report: SoundingReport, flights: list[np.ndarray]) -> bool:
    """Return whether the levels' own times show that the flights follow one another."""
    times = report.track.get("time")
    return times is not None and np.unique([times[rows[0]] for rows in flights]).size == len(
        flights
    )


def _is_interleaved(report: SoundingReport, rows: np.ndarray) -> bool:
    """Return whether levels, once sorted, alternate between two profiles."""
    if rows.size < 20:
        return False
    rows = rows[np.argsort(report.levels["pressure"][rows], kind="stable")]
    is_repeat = np.diff(report.levels["pressure"][rows]) == 0
    for name in report.levels.keys() & {"temperature", "dewpoint"}:
        steps = np.diff(report.levels[name][rows])
        is_large = np.abs(steps) > 1  # K
        is_zigzag = (steps[1:] * steps[:-1] < 0) & is_large[1:] & is_large[:-1]
        if is_zigzag.mean() > 0.8 or (is_repeat & is_large).mean() > 0.25:
            return True
    return False


def _select(report: SoundingReport, rows: np.ndarray, is_first: bool) -> SoundingReport:
    """Return the report of some rows. A title's time and position are the first flight's only."""
    flight = dataclasses.replace(report) if is_first else SoundingReport(report.origin)
    flight.station, flight.track = report.station, {}
    flight.levels = {name: values[rows] for name, values in report.levels.items()}
    if np.isnat(flight.time) and "time" in report.track:
        times = report.track["time"][rows]
        flight.time = next(iter(times[~np.isnat(times)]), flight.time).astype("M8[s]")
    if report.track.keys() & {"latitude", "longitude"}:
        # A spreadsheet may give the position in its first row alone, which may be no usable level.
        position_rows = np.r_[rows, 0] if is_first else rows
        flight.set_position(
            *(
                report.track[name][position_rows] if name in report.track else np.nan
                for name in ("latitude", "longitude")
            )
        )
    return flight
