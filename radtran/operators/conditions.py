"""The record that a simulated result keeps of its incidence and its surface type.

xarray refuses to put arrays into one Dataset if their coordinates conflict. So what holds for all
columns is an attribute of the measured variable, and only what varies by column is a coordinate:

- ``incidence`` is the angle in degrees, or the angles by channel in JSON, or the name of the
  coordinate that holds them. A radar's ``k_squared`` and ``sensitivity`` are likewise, by band.
- ``surface_type`` is "ocean", "land" or "unknown", or the name of the coordinate that holds it.
- ``simulated_on`` holds the columns' dimensions and coordinates in JSON. `xarray.concat` keeps the
  attributes of its first array alone, and this one gives that away.

A retrieval reads none of these itself, and calls `restore_conditions`.
"""

import json
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
import xarray as xr

from radtran.core import schema
from radtran.core.laziness import is_lazy
from radtran.operators.labels import select_channel_parameters
from radtran.protocols import BandSpec, ChannelSpec, Surface, TypedSurface

Result = TypeVar("Result", xr.DataArray, xr.Dataset)

Setting = xr.Variable | Mapping[str, float]
"""A setting of an instrument: an array, or one number for each channel or band by name."""

INCIDENCE_ANGLE = "incidence_angle"
# A retrieval's result has a variable ``surface_type``, which a coordinate of that name cannot join.
SCENE_SURFACE = "scene_surface_type"
# The coordinate of each setting that varies by column. Its own name is often the sweep's dimension.
_SETTING_COORDINATES = {
    "incidence": INCIDENCE_ANGLE,
    "k_squared": "radar_k_squared",
    "sensitivity": "radar_sensitivity",
}
CONDITION_ATTRIBUTES = *_SETTING_COORDINATES, "surface_type", "simulated_on"

_UNKNOWN = "unknown"
_AS_SIMULATED = {"comment": "as simulated"}  # tells our coordinates from a user's or a granule's
_MEASURED = "tb", "z_attenuated"
_WITHIN_COLUMN = "channel", "band", "gate", "layer"
# Among N + 1 copies, the correlation of independent noise has a mean size of 0.8 / √N. Copies are
# taken for noisy ones if theirs is below the first number over √N, and N is at least the second.
_MAX_NOISE_CORRELATION, _MIN_NOISE_SAMPLES = 1.2, 4


class Conditions(NamedTuple):
    """The attributes of a measured variable, and the coordinates to which they refer."""

    attrs: dict[str, Any]
    coords: dict[str, xr.Variable]


def surface_codes(surface: Surface) -> xr.Variable:
    """Return the ``surface_type`` of a surface, as one code or by column; −1 is unknown."""
    is_typed = isinstance(surface, TypedSurface) and callable(surface.surface_type)
    codes = surface.surface_type() if is_typed else -1  # type: ignore[attr-defined]
    return codes.variable if isinstance(codes, xr.DataArray) else xr.Variable((), codes)


def channel_incidence(channels: Sequence[ChannelSpec]) -> Setting:
    """Return the incidence in degrees: by the channels' names, unless it varies by column."""
    return _stack_setting({channel.name: channel.incidence for channel in channels}, "channel")


def band_settings(bands: Sequence[BandSpec]) -> dict[str, Setting]:
    """Return a radar's dielectric factor and its sensitivity in dBZ."""
    return {
        name: _stack_setting({band.name: getattr(band, name) for band in bands}, "band")
        for name in ("k_squared", "sensitivity")
    }


def describe_conditions(
    codes: xr.Variable,
    settings: Mapping[str, Setting],
    sizes: Mapping[Hashable, int],
    coords: Mapping[Hashable, Any],
) -> Conditions:
    """Return the record of a result.

    Parameters
    ----------
    codes : xarray.Variable
        The surface type, as from `surface_codes`.
    settings : mapping of str to xarray.Variable or mapping
        The ``incidence`` in degrees, and a radar's `band_settings`.
    sizes : mapping
        The dimensions of the result's columns.
    coords : mapping
        The coordinates that the result has already. None of them is replaced.

    Returns
    -------
    Conditions
        What is to be added to the result.
    """
    attrs: dict[str, Any] = {}
    new_coords = {}
    for name, values in settings.items():
        if not isinstance(values, xr.Variable):
            distinct = set(values.values())
            attrs[name] = distinct.pop() if len(distinct) == 1 else json.dumps(values)
        elif not values.dims:
            attrs[name] = float(values.data)
        elif len(values.dims) == 1 and values.equals(coords.get(values.dims[0])):
            attrs[name] = str(values.dims[0])
        else:
            attrs[name] = _unused_name(_SETTING_COORDINATES[name], [*sizes, *coords])
            new_coords[attrs[name]] = _coordinate(name, values)
    if not codes.dims:
        attrs["surface_type"] = _surface_name(int(codes.data))
    elif "channel" in codes.dims:
        attrs["surface_type"] = _UNKNOWN
    else:
        attrs["surface_type"] = SCENE_SURFACE
        new_coords[SCENE_SURFACE] = _coordinate("surface_type", codes.astype(np.int8))
    attrs["simulated_on"] = _extent(sizes, coords)
    return Conditions(attrs, new_coords)


def record_extent(result: Result, sizes: Mapping[Any, int] | None = None) -> Result:
    """Bring ``simulated_on`` up to date in a result that we have joined from chunks or cases.

    The result is changed in place. `sizes` are those of the whole, if it is only one piece.
    """
    arrays = [result] if isinstance(result, xr.DataArray) else result.data_vars.values()
    for array in arrays:
        if "simulated_on" in array.attrs:
            whole = {dim: (sizes or {}).get(dim, size) for dim, size in array.sizes.items()}
            recorded = {
                dim: whole.get(dim, 1) for dim in json.loads(array.attrs["simulated_on"])
            } | {dim: size for dim, size in whole.items() if not _is_within_column(dim)}
            array.attrs["simulated_on"] = json.dumps({str(k): n for k, n in recorded.items()})
            if "simulated_on" in result.attrs:
                result.attrs["simulated_on"] = array.attrs["simulated_on"]
    return result


def with_surface_coordinate(results: Sequence[Result]) -> list[Result]:
    """Give the cases of a sweep a coordinate for the surface type, if they differ in it."""
    arrays = [_measured_array(result) for result in results]
    names = [None if array is None else array.attrs.get("surface_type") for array in arrays]
    if len(set(names)) == 1:
        return list(results)
    changed = []
    for result, name in zip(results, names, strict=True):
        if SCENE_SURFACE not in result.coords:
            codes = xr.Variable((), np.int8(_surface_code(name)))
            result = result.assign_coords({SCENE_SURFACE: _coordinate("surface_type", codes)})
        result = result.copy(deep=False)
        for holder in (result, _measured_array(result)):
            if holder is not None and "surface_type" in holder.attrs:
                holder.attrs["surface_type"] = SCENE_SURFACE
        changed.append(result)
    return changed


def restore_conditions(dataset: xr.Dataset, name: str) -> xr.Dataset:
    """Turn the record of a simulated variable into coordinates, such as a granule has.

    Parameters
    ----------
    dataset : xarray.Dataset
        Measurements. Those without a record, such as granules, come back unchanged.
    name : str
        The measured variable, ``tb`` or ``z_attenuated``.

    Returns
    -------
    xarray.Dataset
        The dataset without the record. It has the coordinates ``incidence`` in degrees and
        ``surface_type``, and a radar's ``k_squared`` and ``sensitivity`` in dBZ, as far as they are
        known. Variables of these names that the user has assigned are kept. If ``incidence`` labels
        a sweep with anything but the angles, they are in ``incidence_angle``.
    """
    record = _record(dataset, name)
    if not record and SCENE_SURFACE not in dataset.variables:
        return dataset
    coords = {}
    for setting, by_column in _SETTING_COORDINATES.items():
        values = _recorded_setting(dataset, setting, record.get(setting))
        if by_column in dataset.coords and is_simulated(dataset[by_column]):
            dataset = dataset.drop_vars(by_column)
        if values is not None:
            is_taken = setting in dataset.dims or setting in dataset.variables
            coords[by_column if is_taken else setting] = _coordinate(setting, values)
    codes = _recorded_surface(dataset, record.get("surface_type", SCENE_SURFACE))
    if codes is not None and "surface_type" not in (*dataset.dims, *dataset.variables):
        coords["surface_type"] = _coordinate("surface_type", codes)
    dataset = dataset.drop_vars(SCENE_SURFACE, errors="ignore")
    dataset = dataset.assign_coords(coords).copy(deep=False)
    for attrs in (dataset.attrs, dataset[name].attrs):
        for key in CONDITION_ATTRIBUTES:
            attrs.pop(key, None)
    return dataset


def is_simulated(coord: xr.Variable | xr.DataArray) -> bool:
    """Return whether a coordinate comes from the record, and not from the user or a granule."""
    return coord.attrs.get("comment") == _AS_SIMULATED["comment"]


def may_be_joined(array: xr.DataArray) -> bool:
    """Return whether an array's record may be only that of the first of several results.

    That is so if it has more columns than were simulated, unless they are noisy copies, or if a
    new scalar coordinate shows that it was selected from such an array.
    """
    if "simulated_on" not in array.attrs:
        return False
    recorded = json.loads(array.attrs["simulated_on"])
    # The label of a stacked column is a tuple, whose members are labels too.
    labels = {
        str(name)
        for name, coord in array.coords.items()
        if not coord.dims and not (coord.dtype == object and isinstance(coord.item(), tuple))
    }
    if any(not _is_known_label(label) for label in labels - set(recorded)):
        return True
    sizes = {dim: size for dim, size in array.sizes.items() if not _is_within_column(dim)}
    count, recorded_count = math.prod(sizes.values()), math.prod(recorded.values())
    new_dims = [dim for dim in sizes if str(dim) not in recorded]
    kept = {str(name) for name in (*sizes, *labels)}
    has_lost_dim = any(size > 1 and dim not in kept for dim, size in recorded.items())
    # The flags follow a dimension that is renamed or stacked, but not one along which equal flags
    # are joined.
    flag_dims = array["quality"].dims if "quality" in array.coords else array.dims
    if has_lost_dim and count <= recorded_count and set(new_dims) <= set(flag_dims):
        return False
    if any(size > recorded.get(str(dim), size) for dim, size in sizes.items()):
        return True
    if math.prod(sizes[dim] for dim in new_dims) <= 1:
        return False
    return is_lazy(array) or not _differ_by_noise(array.variable, new_dims)


def _differ_by_noise(values: xr.Variable, copy_dims: Sequence[Hashable]) -> bool:
    """Return whether the copies along some dimensions differ by noise alone.

    Another incidence or surface changes all channels or gates together, and unequally. Noise is
    either independent between them, or one offset for all.
    """
    within = [dim for dim in values.dims if _is_within_column(dim)]
    count = math.prod(values.sizes[dim] for dim in copy_dims)
    table = values.transpose(*copy_dims, ..., *within).values.astype(float)
    table = table.reshape(count, -1, math.prod(values.sizes[dim] for dim in within))
    table = np.where(np.isfinite(table).all(axis=0), table, 0)
    anomaly = (table - table.mean(axis=0))[..., np.ptp(table, axis=0).any(axis=0)]
    if count <= _MIN_NOISE_SAMPLES or (size := anomaly.shape[-1]) < 2:
        return False
    if np.allclose(anomaly, anomaly[..., :1]):
        return True
    correlation = np.corrcoef(anomaly.reshape(-1, size), rowvar=False)[np.triu_indices(size, 1)]
    return bool(abs(correlation).mean() < _MAX_NOISE_CORRELATION / math.sqrt(count - 1))


def _record(dataset: xr.Dataset, name: str) -> dict[str, Any]:
    """Return the variable's record, or the dataset's if that can be of no other variable."""
    holders = [dataset[name].attrs] if name in dataset else []
    if holders and sum(measured in dataset for measured in _MEASURED) == 1:
        holders.append(dataset.attrs)
    attrs = next((attrs for attrs in holders if attrs.keys() & set(CONDITION_ATTRIBUTES)), {})
    return {key: attrs[key] for key in CONDITION_ATTRIBUTES if np.isscalar(attrs.get(key))}


def _stack_setting(arrays: Mapping[str, xr.DataArray], dim: str) -> Setting:
    """Join the values of a setting for each channel or band, which is the dimension `dim`."""
    variables = {
        name: select_channel_parameters({"incidence": array}, name)["incidence"].variable
        for name, array in arrays.items()
    }
    first, *others = variables.values()
    if not any(variable.ndim for variable in variables.values()):
        return {name: float(variable.data) for name, variable in variables.items()}
    if all(variable is first for variable in others):
        return first
    sizes = {key: size for variable in variables.values() for key, size in variable.sizes.items()}
    broadcast = [variable.set_dims(sizes) for variable in variables.values()]
    return xr.Variable.concat(broadcast, dim).transpose(..., dim)


def _recorded_setting(dataset: xr.Dataset, name: str, recorded: Any) -> xr.Variable | None:
    """Return a setting from its attribute, or None if there is none or the dataset's own holds."""
    is_text = isinstance(recorded, str)
    if is_text and not recorded.startswith("{"):
        return None if recorded == name else dataset.variables.get(recorded)
    stated = dataset.variables.get(name)
    if recorded is None or (stated is not None and stated.dtype.kind in "fiu"):
        return None
    if not is_text:
        return xr.Variable((), float(recorded))
    labels = dataset.variables.get("channel" if name == "incidence" else "band")
    if labels is None:
        return None
    by_label = json.loads(recorded)
    values = [by_label.get(str(label), np.nan) for label in labels.values.flat]
    return xr.Variable(labels.dims, np.reshape(values, labels.shape))


def _recorded_surface(dataset: xr.Dataset, recorded: Any) -> xr.Variable | None:
    """Return the surface type from its attribute, or None if it is unknown."""
    if recorded == SCENE_SURFACE:
        return dataset.variables.get(SCENE_SURFACE)
    code = _surface_code(recorded)
    return xr.Variable((), np.int8(code)) if code >= 0 else None


def _coordinate(name: str, values: xr.Variable) -> xr.Variable:
    return xr.Variable(values.dims, values.data, schema.ATTRIBUTES[name] | _AS_SIMULATED)


def _extent(sizes: Mapping[Hashable, int], coords: Mapping[Hashable, Any]) -> str:
    """Return the columns' sizes in JSON, with 1 for each of the user's other coordinates."""
    labels = {str(name): 1 for name in coords if not _is_known_label(str(name))}
    return json.dumps(labels | {str(dim): size for dim, size in sizes.items()})


def _is_within_column(dim: Hashable) -> bool:
    """Allow for the suffix that a second instrument's dimensions have in one file."""
    return str(dim).partition("_")[0] in _WITHIN_COLUMN


def _is_known_label(name: str) -> bool:
    """Return whether a coordinate is one of ours, and so cannot be the label of a joined part."""
    ours = "frequency", "polarization", "radar_", INCIDENCE_ANGLE, SCENE_SURFACE
    return name in schema.ATTRIBUTES or name.startswith(ours) or _is_within_column(name)


def _measured_array(result: xr.DataArray | xr.Dataset) -> xr.DataArray | None:
    if isinstance(result, xr.DataArray):
        return result
    return next((result[name] for name in _MEASURED if name in result.data_vars), None)


def _surface_name(code: int) -> str:
    return schema.SURFACE_TYPE_NAMES[code] if code >= 0 else _UNKNOWN


def _surface_code(name: Any) -> int:
    return schema.SURFACE_TYPE_NAMES.index(name) if name in schema.SURFACE_TYPE_NAMES else -1


def _unused_name(name: str, taken: Sequence[Hashable]) -> str:
    return _unused_name(f"{name}_", taken) if name in taken else name
