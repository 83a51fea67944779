"""Sizes, intercepts and densities in the cells where a species is absent.

Models write 0, NaN or an arbitrary number there. Such a parameter can therefore be checked against
its range only once the amount of its species is known or, if the species has a bottom or a top,
once the heights of the layers are.
"""

import dataclasses
import functools
import math
import operator
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from radtran import Measure, OptionalParameter, Parameter
from radtran.core import Quantity, is_lazy, split_unit

# The greatest amounts that count as none, in g m-3, mm h-1, dBZ and kg kg-1. They are far below
# what any instrument detects, and above the residues that models leave in clear air.
_NEGLIGIBLE_AMOUNTS = {"content": 1e-8, "rate": 1e-7, "reflectivity": -80.0, "mixing_ratio": 1e-11}
AMOUNTS = tuple(_NEGLIGIBLE_AMOUNTS)

# Valid values for the kernels to compute with, where there are no particles for them to affect.
_PLACEHOLDERS = {
    "psd.n0": 8e6,
    "psd.d0": 1,
    "psd.mu": 0,
    "psd.diameter": 0.02,
    "density": 100,
    "particle.rime_mass": 0,
    "particle.mass.coefficient": 0.015,
    "particle.mass.exponent": 2,
    "particle.area.coefficient": 0.1,
    "particle.area.exponent": 2,
}


class ParticleParameter(Parameter):
    """A `Parameter` whose arrays may hold any number, until its species checks them."""

    def __set__(self, part: object, value: Quantity) -> None:
        part.__dict__[self.name] = _take_provisionally(self.measure, value, part, self.name)


class OptionalParticleParameter(OptionalParameter):
    """A `ParticleParameter` that is None if the argument is left out."""

    def __set__(self, part: object, value: Quantity | None) -> None:
        part.__dict__[self.name] = (
            None if value is None else _take_provisionally(self.measure, value, part, self.name)
        )


def find_absent(arrays: Mapping[str, xr.DataArray]) -> xr.DataArray | None:
    """Return where a species with these parameters is absent, or None if they do not tell.

    A missing amount counts as none, since its column is NaN whatever the size. The layers beyond
    ``bottom`` and ``top`` count if the atmosphere's ``height_edge`` is among the `arrays`.
    """
    if name := next((name for name in AMOUNTS if name in arrays), None):
        is_absent = ~(arrays[name] > _NEGLIGIBLE_AMOUNTS[name])
    elif "psd.n0" in arrays and "psd.d0" in arrays:
        is_absent = (arrays["psd.n0"] == 0) | (arrays["psd.d0"] == 0)
    else:
        return None
    if "height_edge" in arrays:
        edge = arrays["height_edge"].variable
        edge = xr.Variable((*edge.dims[:-1], "layer"), edge.data)
        first, second = edge[..., :-1], edge[..., 1:]
        for limit, is_beyond in (("bottom", operator.le), ("top", operator.ge)):
            if limit in arrays:
                height = arrays[limit].variable
                is_absent = is_absent | (is_beyond(first, height) & is_beyond(second, height))
    return is_absent


def unchecked_measures(part: Any, prefix: str = "") -> dict[str, Measure]:
    """Return the measure of each `ParticleParameter` that a part has set, by `prefix` + name."""
    return {
        prefix + name: field.measure
        for name, field in _particle_fields(part.__class__).items()
        if getattr(part, name) is not None
    }


def checked_where_present(
    owner: str, arrays: Mapping[str, xr.DataArray], measures: Mapping[str, Measure]
) -> dict[str, Any]:
    """Check a species' sizes and density in the cells that hold particles.

    Parameters
    ----------
    owner : str
        What messages call the species.
    arrays : mapping of str to xarray.DataArray
        Its parameters, by their dotted names.
    measures : mapping of str to Measure
        The parameters to check, from `unchecked_measures`.

    Returns
    -------
    dict of str to xarray.DataArray
        The parameters that had values out of range, with NaN for those. If N0* and D0 are the
        amount, N0* is 0 in the empty cells.

    Raises
    ------
    InputError
        If more than a few values are out of range where the species is present.
    """
    checked = {}
    for name, measure in measures.items():
        array = arrays[name]
        if not is_lazy(array) and _is_in_range(array.values, measure):
            continue
        is_out_of_range = (array < measure.low) | (array > measure.high)
        is_excused = is_out_of_range & _absent_on_grid_of(array, arrays)
        label = f"{owner}.{name}"
        checked[name] = measure.take(array.where(~is_excused).assign_attrs(array.attrs), label)
    if checked and arrays.keys().isdisjoint(AMOUNTS) and "psd.n0" in arrays:
        n0 = checked.get("psd.n0", arrays["psd.n0"])
        checked["psd.n0"] = n0.where(~_absent_on_grid_of(n0, arrays, True), 0)
    return checked


def with_placeholders(arrays: Mapping[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    """Return a species' parameters, with a valid size or density for NaN where it is absent."""
    return dict(arrays) | {
        name: array.where(array.notnull() | ~_absent_on_grid_of(array, arrays), placeholder)
        for name, placeholder in _PLACEHOLDERS.items()
        if (array := arrays.get(name)) is not None
        and (is_lazy(array) or np.isnan(array.values.min()))
    }


def _absent_on_grid_of(
    array: xr.DataArray, arrays: Mapping[str, xr.DataArray], by_layer: bool = False
) -> Any:
    """Return where `array` affects no particles; for a value of a whole column, in no layer."""
    if (is_absent := find_absent(arrays)) is None:
        return np.False_
    if "layer" in is_absent.dims and not (by_layer or "layer" in array.dims):
        return is_absent.all("layer")
    return is_absent


@functools.cache
def _particle_fields(cls: type) -> dict[str, ParticleParameter | OptionalParticleParameter]:
    members = {name: member for base in cls.__mro__[::-1] for name, member in vars(base).items()}
    return {
        name: member
        for name, member in members.items()
        if isinstance(member, ParticleParameter | OptionalParticleParameter)
    }


def _is_in_range(numbers: np.ndarray, measure: Measure) -> bool:
    lowest, highest = np.fmin.reduce(numbers, None), np.fmax.reduce(numbers, None)
    return not (lowest < measure.low or highest > measure.high)


def _take_provisionally(measure: Measure, value: Quantity, part: object, name: str) -> xr.DataArray:
    """Convert a value, and refuse it only if no amount of the species could excuse it.

    That is so for one typed value, and for an array that has positive values and none in range.
    """
    label = f"{type(part).__name__}.{name}"
    if isinstance(value, xr.DataArray) or np.ndim(split_unit(value, label)[0]):
        array = dataclasses.replace(measure, low=-math.inf, high=math.inf).take(value, label)
        if is_lazy(array) or _is_in_range(numbers := array.values, measure):
            return array
        if ((measure.low <= numbers) & (numbers <= measure.high)).any() or not (numbers > 0).any():
            return array
    return measure.take(value, label)
