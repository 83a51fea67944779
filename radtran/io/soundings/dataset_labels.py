"""The station, time and position of a sounding in netCDF, from its variables and attributes."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from radtran.core.exceptions import InputError
from radtran.core.quantities import convert_units, is_convertible
from radtran.io.names import find_variable, recognize_name
from radtran.io.soundings.labels import note_unread_time, read_labels
from radtran.io.soundings.report import SoundingReport
from radtran.io.times import NO_TIME, find_time, parse_unambiguous_times

_CALENDAR_FIELDS = "year", "month", "day", "hour", "minute"


def label_variables(dataset: xr.Dataset) -> dict[str, xr.Variable]:
    """Return the variables that name, date and place the levels, with their times decoded."""
    labels: dict[str, xr.Variable] = {}
    for key, variable in dataset.variables.items():
        name, attrs = str(key), variable.attrs
        quantity = recognize_name(name, ("station", "sounding", "time", "elapsed_time"))
        if attrs.get("cf_role") in ("profile_id", "trajectory_id"):
            quantity = "sounding"
        elif name == "time_offset" or attrs.get("standard_name") == "time":
            quantity = "time"
        if quantity in ("time", "elapsed_time"):
            if (times := _decode_times(variable)) is not None:
                is_launch = re.search("launch|release", name, re.IGNORECASE)
                labels.setdefault("launch_time" if is_launch else "time", times)
            elif variable.dtype.kind in "fium":
                labels.setdefault("elapsed_time", variable.astype(float))
        elif quantity and not (name in dataset.dims and quantity in labels):
            is_plain_index = (
                quantity == "sounding" and name in dataset.dims and variable.dtype.kind in "iu"
            )
            if not is_plain_index:
                labels[quantity] = variable
    if all(name in dataset.variables for name in _CALENDAR_FIELDS[:4]):
        labels.setdefault("launch_time", _times_from_calendar(dataset))
    for quantity in ("latitude", "longitude"):
        try:
            position = find_variable(dataset, quantity)
        except InputError:  # such as the aircraft's and the sonde's; either labels the sounding
            position = next(iter(dataset.filter_by_attrs(standard_name=quantity).values()), None)
        if position is not None and position.dtype.kind in "fiu":
            is_reversed = re.search("west|south", str(position.attrs.get("units")))
            labels[quantity] = position.variable * (-1.0 if is_reversed else 1.0)
    return labels


def _decode_times(variable: xr.Variable) -> xr.Variable | None:
    """Return a variable as times, or None if it has no origin.

    xarray reads ARM's origin ``2002-05-07 11:24:00 0:00`` as midnight, so the origin is parsed
    here, and times that xarray has decoded are corrected.
    """
    if variable.dtype.kind in "OSU":
        texts = [_to_text(value) for value in variable.values.ravel()]
        return xr.Variable(variable.dims, parse_unambiguous_times(texts).reshape(variable.shape))
    units = str(variable.attrs.get("units", variable.encoding.get("units", "")))
    step, _, origin_text = units.partition(" since ")
    origin = find_time(origin_text)
    if variable.dtype.kind == "M":
        if not origin_text.endswith(" 0:00") or np.isnat(origin):
            return variable
        as_decoded = xr.decode_cf(xr.Dataset({"origin": ((), 0, {"units": units})}))[
            "origin"
        ].values
        return xr.Variable(variable.dims, variable.values + (origin - as_decoded))
    if np.isnat(origin) or not is_convertible(step.lower(), "s"):
        return None
    seconds = convert_units(variable.values.astype(float), step.lower(), "s")
    seconds = np.where(abs(seconds) < 1e11, seconds, np.nan)  # and so no fill value
    return xr.Variable(variable.dims, origin + np.round(1000 * seconds).astype("m8[ms]"))


def _times_from_calendar(dataset: xr.Dataset) -> xr.Variable:
    """Return times from the variables ``year``, ``month``, ``day``, ``hour`` and ``minute``."""
    parts = xr.broadcast(*(dataset.get(name, xr.DataArray(0)) for name in _CALENDAR_FIELDS))
    times = [
        find_time("{:.0f}-{:.0f}-{:.0f} {:02.0f}:{:02.0f}".format(*values))
        for values in zip(*(part.values.ravel() for part in parts), strict=True)
    ]
    return xr.Variable(parts[0].dims, np.reshape(times, parts[0].shape))


def _to_text(value: Any) -> str:
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return "" if text in ("nan", "None") else text.strip().removesuffix(".0")


def set_labels(
    report: SoundingReport, labels: Mapping[str, np.ndarray], attrs: Mapping[Any, Any], count: int
) -> None:
    """Label one of `count` soundings from its variables, and else from the global attributes."""
    names = [_to_text(labels[name][0]) for name in ("station", "sounding") if name in labels]
    report.station = " ".join(filter(None, names))
    report.time = labels["launch_time"][0].astype("M8[s]") if "launch_time" in labels else NO_TIME
    report.track = {
        name: labels[name]
        for name in ("time", "elapsed_time", "latitude", "longitude")
        if name in labels
    }
    title = SoundingReport(report.origin)
    read_labels(title, list(_attribute_lines(attrs)))
    report.station = report.station or title.station
    if np.isnat(report.time) and np.isnat(labels.get("time", np.array([NO_TIME]))).all():
        report.time = title.time if count == 1 else NO_TIME
        if np.isnat(report.time) and "time" in labels:
            note_unread_time(report, "its variable of time")
    if "latitude" not in labels:
        report.set_position(title.latitude, title.longitude)


def _attribute_lines(attrs: Mapping[Any, Any]) -> Iterator[str]:
    """Yield global attributes as the lines of a title block, such as ``g Site Name: Payerne``."""
    if "site_id" in attrs and "facility_id" in attrs:  # ARM's
        yield f"station name: {attrs['site_id']} {str(attrs['facility_id']).partition(':')[0]}"
    for key, value in attrs.items():
        words = re.sub(r"[._]|(?<=[a-z])(?=[A-Z])", " ", str(key))
        if len(text := str(value)) < 80 and not re.search("geospatial|calculation", words):
            yield f"{words}: {text}"
    if "SondeId" in attrs:  # ASPEN's
        yield f"station id: {attrs['SondeId']}"
