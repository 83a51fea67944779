"""The reader of soundings in netCDF files and open Datasets, such as ARM's, GRUAN's and ASPEN's.

The levels lie along one dimension. Several soundings lie along a second one, or follow one another
as in CF's ragged arrays.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from radtran.core.exceptions import InputError
from radtran.core.measures import HEIGHT, HUMIDITIES
from radtran.core.quantities import convert_units, is_convertible, split_unit
from radtran.io.names import find_variable, implied_unit, known_names, recognize_name
from radtran.io.soundings.labels import note_unread_time, read_labels
from radtran.io.soundings.report import SOUNDING_MEASURES, SoundingReport
from radtran.io.times import NO_TIME, find_time, parse_unambiguous_times

_ARM_BAD_BITS = 0b111  # missing, below valid_min and above valid_max, where a file does not say
_BAD_FLAG = re.compile(r"bad|fail|invalid|missing|reject", re.IGNORECASE)
_CALENDAR_FIELDS = "year", "month", "day", "hour", "minute"


def is_sounding_dataset(dataset: xr.Dataset) -> bool:
    """Return whether a Dataset holds profiles of pressure, temperature and humidity."""
    temperature = _find_profile(dataset.squeeze(), "temperature")
    return (
        temperature is not None
        and temperature.ndim <= 2
        and all(
            any(_find_profile(dataset.squeeze(), name, temperature) is not None for name in names)
            for names in (["pressure"], HUMIDITIES)
        )
    )


def read(dataset: xr.Dataset, units: Mapping[str, str]) -> list[SoundingReport]:
    """Return a report for each profile in a Dataset that `is_sounding_dataset` accepts.

    `units` gives the units of the variables that state none, by quantity or by name.
    """
    dataset = xr.decode_cf(dataset, decode_times=False, decode_timedelta=False).squeeze()
    temperature = _find_profile(dataset, "temperature")
    assert temperature is not None
    fields = {
        name: variable
        for name in SOUNDING_MEASURES
        if (variable := _find_profile(dataset, name, temperature)) is not None
    }
    level_dim = _level_dimension(fields["pressure"])
    fields["height"], is_above_ground = _find_height(dataset, temperature, level_dim)
    field_units = {name: _unit_of(variable, name, units) for name, variable in fields.items()}
    template = temperature.variable.transpose(..., level_dim)
    owner = _ragged_owner(dataset, level_dim)

    def on_levels(variable: xr.Variable) -> np.ndarray | None:
        """Return a variable's value at each level of each profile, flattened, if it has one."""
        if owner is not None and variable.dims == (owner[0],):
            return variable.values[owner[1]]
        if not set(variable.dims) <= set(template.dims):
            return None
        return variable.set_dims(template.sizes).transpose(*template.dims).values.ravel()

    numbers = {name: on_levels(v) for name, v in _without_bad_values(dataset, fields).items()}
    labels = {
        name: values
        for name, variable in _label_variables(dataset).items()
        if (values := on_levels(variable)) is not None
    }
    ground = on_levels(_find_ground(dataset, level_dim)) if is_above_ground else None
    profile_index = owner[1] if owner else np.arange(template.size) // template.shape[-1]
    groups = _rows_by_profile(profile_index, labels.get("sounding"))
    reports = []
    for number, rows in enumerate(groups, start=1):
        report = SoundingReport(f"number {number}")
        for name, values in numbers.items():
            assert values is not None
            report.set_profile(name, values[rows].astype(float), field_units[name])
        _set_labels(
            report,
            {name: values[rows] for name, values in labels.items()},
            dataset.attrs,
            len(groups),
        )
        if is_above_ground:
            report.surface_height = np.nan if ground is None else ground[rows[0]]
            report.refer_heights_to_sea_level()
        reports.append(report)
    return reports


def _find_profile(
    dataset: xr.Dataset, quantity: str, like: xr.DataArray | None = None
) -> xr.DataArray | None:
    """Return a quantity's numeric variable with the most dimensions, among those of `like`."""
    candidates = {
        name: variable.ndim
        for name, variable in dataset.variables.items()
        if variable.dtype.kind in "fiu" and (like is None or set(variable.dims) <= set(like.dims))
    }
    for ndim in sorted(set(candidates.values()) - {0}, reverse=True):
        others = [name for name in dataset.variables if candidates.get(name) != ndim]
        if (variable := find_variable(dataset.drop_vars(others), quantity)) is not None:
            return variable
    return None


def _level_dimension(pressure: xr.DataArray) -> str:
    """Return the dimension along which the pressure varies most."""
    ranges = {
        str(dim): np.nan_to_num(
            np.fmax.reduce(pressure.values, axis) - np.fmin.reduce(pressure.values, axis)
        ).mean()
        for axis, dim in enumerate(pressure.dims)
        if pressure.size
    }
    if not ranges:
        raise InputError("holds no levels.")
    return max(ranges, key=lambda dim: ranges[dim])


def _find_height(
    dataset: xr.Dataset, temperature: xr.DataArray, level_dim: str
) -> tuple[xr.DataArray, bool]:
    """Return the heights of the levels, and whether they are above the ground."""
    profiles = dataset.drop_vars(
        [n for n, v in dataset.variables.items() if level_dim not in v.dims]
    )
    while (height := _find_profile(profiles, "height", temperature)) is not None:
        if height.notnull().any():
            return height, False
        profiles = profiles.drop_vars([height.name])  # a dropsonde may have GPS heights only
    if (height := _find_profile(profiles, "height_above_ground", temperature)) is None:
        raise InputError(
            f"has no variable for the height of each level; name it one of {known_names('height')}."
        )
    unit = split_unit(height, "height")[1]
    return height.assign_attrs(units=unit and unit.partition(" ")[0]), True


def _find_ground(dataset: xr.Dataset, level_dim: str) -> xr.Variable:
    """Return the height of the site in m, or NaN."""
    site = dataset.drop_dims(level_dim)
    for quantity in ("surface_height", "height"):
        ground = find_variable(site, quantity)
        if ground is not None and HEIGHT.accepts(unit := str(ground.attrs.get("units"))):
            return xr.Variable(ground.dims, convert_units(ground.values, unit, HEIGHT.unit))
    return xr.Variable((), np.nan)


def _unit_of(variable: xr.DataArray, quantity: str, units: Mapping[str, str]) -> str:
    name = str(variable.name)
    unit = (
        split_unit(variable, name)[1]
        or implied_unit(name)
        or units.get(quantity)
        or units.get(name)
    )
    if unit is None and SOUNDING_MEASURES[quantity].unit != "1":
        raise InputError(
            f"the variable {name!r} states no unit; give it the attribute 'units', or pass units=."
        )
    return unit or "1"


def _without_bad_values(
    dataset: xr.Dataset, fields: Mapping[str, xr.DataArray]
) -> dict[str, xr.Variable]:
    """Return the fields with NaN where their quality flags call them bad."""
    is_bad = {name: _is_flagged_bad(dataset, variable) for name, variable in fields.items()}
    # A sonde measures relative humidity, and the other humidities are derived from it.
    if "relative_humidity" in fields:
        is_bad_humidity = (
            is_bad["relative_humidity"] & fields["relative_humidity"].variable.notnull()
        )
        is_bad |= {name: is_bad[name] | is_bad_humidity for name in fields.keys() & HUMIDITIES}
    return {name: variable.variable.where(~is_bad[name]) for name, variable in fields.items()}


def _is_flagged_bad(dataset: xr.Dataset, variable: xr.DataArray) -> xr.Variable:
    """Return where ARM's bits or CF's flags call a variable bad, and not merely doubtful."""
    names = {f"qc_{variable.name}", f"{variable.name}_qc", f"{variable.name}_flag"}
    names |= set(str(variable.attrs.get("ancillary_variables", "")).split())
    is_bad = xr.Variable((), False)
    for name in names & set(dataset.variables):
        flags = dataset.variables[name]
        if flags.dtype.kind not in "fiu" or not set(flags.dims) <= set(variable.dims):
            continue
        codes, attrs = flags.fillna(0).astype(np.int64), flags.attrs
        verdicts = attrs.get("flag_assessments", attrs.get("flag_meanings", ""))
        verdicts = verdicts.split() if isinstance(verdicts, str) else verdicts
        if key := next((key for key in ("flag_masks", "flag_values") if key in attrs), None):
            listed = map(int, re.findall(r"-?\d+", " ".join(map(str, np.ravel(attrs[key])))))
            for code, verdict in zip(listed, verdicts, strict=False):
                if _BAD_FLAG.search(verdict):
                    is_bad = is_bad | (codes & code != 0 if key == "flag_masks" else codes == code)
        elif name.startswith("qc_"):
            is_bad = is_bad | (codes & _bad_bits(attrs, dataset.attrs) != 0)
    return is_bad


def _bad_bits(*attribute_sets: Mapping[Any, Any]) -> int:
    """Return the mask of the bits that ARM calls bad, in a variable's or the file's attributes."""
    for attrs in attribute_sets:
        verdicts = {
            int(match[1]): str(verdict)
            for key, verdict in attrs.items()
            if (match := re.fullmatch(r"(?:qc_)?bit_(\d+)_assessment", str(key)))
        }
        if verdicts:
            return sum(1 << (bit - 1) for bit, text in verdicts.items() if _BAD_FLAG.search(text))
    return _ARM_BAD_BITS


def _ragged_owner(dataset: xr.Dataset, level_dim: str) -> tuple[str, np.ndarray] | None:
    """Return the dimension of a CF ragged array's profiles, and the profile of each level."""
    for variable in dataset.variables.values():
        if variable.attrs.get("sample_dimension") == level_dim and variable.ndim == 1:
            dim, counts = str(variable.dims[0]), variable.fillna(0).values.astype(int)
            index = np.repeat(np.arange(counts.size), counts.clip(0))
        elif (
            variable.dims == (level_dim,)
            and variable.attrs.get("instance_dimension") in dataset.dims
        ):
            dim, index = (
                variable.attrs["instance_dimension"],
                variable.fillna(-1).values.astype(int),
            )
        else:
            continue
        if (
            index.size != dataset.sizes[level_dim]
            or not np.isin(index, range(dataset.sizes[dim])).all()
        ):
            raise InputError(f"its ragged array does not assign each {level_dim!r} to one {dim!r}.")
        return dim, index
    return None


def _rows_by_profile(profile_index: np.ndarray, names: np.ndarray | None) -> list[np.ndarray]:
    """Return the rows of each profile. Names along the levels separate profiles too."""
    if names is not None and not profile_index.any():
        _, first_rows, index = np.unique(names.astype(str), return_index=True, return_inverse=True)
        if 2 * first_rows.size <= names.size:  # and so they do not number the levels
            profile_index = first_rows[index]
    order = np.argsort(profile_index, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(profile_index[order])) + 1)


def _label_variables(dataset: xr.Dataset) -> dict[str, xr.Variable]:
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


def _set_labels(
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
