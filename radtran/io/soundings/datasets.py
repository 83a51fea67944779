"""The reader of soundings in netCDF files and open Datasets, such as ARM's, GRUAN's and ASPEN's.

The levels lie along one dimension. Several soundings lie along a second one, or follow one another
as in CF's ragged arrays.
"""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from radtran.core.exceptions import InputError
from radtran.core.measures import HEIGHT, HUMIDITIES
from radtran.core.quantities import convert_units, split_unit
from radtran.io.names import find_variable, implied_unit, known_names
from radtran.io.soundings.dataset_labels import label_variables, set_labels
from radtran.io.soundings.quality_flags import without_bad_values
from radtran.io.soundings.report import SOUNDING_MEASURES, SoundingReport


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

    numbers = {name: on_levels(v) for name, v in without_bad_values(dataset, fields).items()}
    labels = {
        name: values
        for name, variable in label_variables(dataset).items()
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
        set_labels(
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
            f"the variable {name!r} states no unit; give it the attribute 'units', or pass "
            "units= to Atmosphere.from_sounding."
        )
    return unit or "1"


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
