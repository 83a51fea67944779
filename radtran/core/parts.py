"""`Part`, the immutable base of atmospheres, species, surfaces, models and instruments."""

import copy
import dataclasses
import functools
from collections.abc import Callable
from typing import Any, Self, dataclass_transform

import numpy as np
import xarray as xr

from radtran.core.broadcasting import Layout
from radtran.core.exceptions import InputError
from radtran.core.laziness import is_lazy
from radtran.core.once import cached_property

_MAX_SIZE_FOR_RANGE = 500_000  # every result records its scene, so printing must stay cheap


@dataclass_transform(eq_default=False)
class Part:
    """The base class of everything that a scene or an instrument is made of.

    A subclass is a frozen dataclass, without the need for a decorator: its annotated class
    attributes are its fields and its arguments. It compares by value, prints briefly, and can be
    saved with a scene. Declare a physical quantity as a `Parameter`, and check how the fields go
    together in ``__post_init__``.

    See Also
    --------
    Parameter, OptionalParameter, Measure

    Examples
    --------
    >>> import rainscene as rs
    >>> class Fog(rs.Part):
    ...     content: rs.Parameter = rs.Parameter(rs.Measure("g m-3", 0, 5))
    ...     top: rs.Parameter = rs.Parameter(rs.Measure("m", 0, 2000), "100 m")
    >>> fog = Fog("0.2 g/m^3")
    >>> fog.replace(top="0.3 km")
    Fog(content='0.2 g m-3', top='300 m')
    """

    def __init_subclass__(cls) -> None:
        has_init = "__init__" in cls.__dict__
        dataclasses.dataclass(cls, init=not has_init, frozen=True, eq=False, repr=False)

    def __post_init__(self) -> None:
        """Check how the fields go together."""

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed, which is checked like a new part.

        Parameters
        ----------
        **changes : object
            The new values by the names of their fields, in any form that the class accepts.

        Returns
        -------
        Part
            A new object of the same class. This one is unchanged.

        Raises
        ------
        InputError
            If there is no field of such a name, or a new value is refused.
        """
        fields = fields_of(self)
        new_part = _copy_without_caches(self)
        for name, value in changes.items():
            if name not in fields:
                raise InputError(
                    f"{type(self).__name__} has no {name!r} to replace; it has {', '.join(fields)}."
                )
            new_part.set_field(name, value)
        new_part.__post_init__()
        return new_part

    def isel(self, **positions: Any) -> Self:
        """Select columns by position, as `xarray.DataArray.isel` does.

        Parameters
        ----------
        **positions : int, slice or array_like
            The positions along each named dimension. ``layer`` and ``edge`` cannot be selected.

        Returns
        -------
        Part
            A new object of the same class, in which every array that has the dimension is indexed.
        """
        return self.select_columns("isel", positions)

    def sel(self, **labels: Any) -> Self:
        """Select columns by coordinate, as `xarray.DataArray.sel` does.

        Parameters
        ----------
        **labels : scalar, slice or array_like
            The coordinate values along each named dimension, without units. ``layer`` and ``edge``
            cannot be selected.

        Returns
        -------
        Part
            A new object of the same class, in which every array that has the dimension is indexed.
        """
        return self.select_columns("sel", labels)

    def parameters(self) -> dict[str, xr.DataArray]:
        """Return every array in this part and in the parts inside it.

        Returns
        -------
        dict of str to xarray.DataArray
            The arrays by name, each in the unit of its `Measure`. Those of an inner part have
            dotted names, such as ``psd.n0``.
        """
        return dict(self._arrays)

    @cached_property
    def _arrays(self) -> dict[str, xr.DataArray]:
        return self.collect_arrays()

    def collect_arrays(self) -> dict[str, xr.DataArray]:
        """Gather the arrays that `parameters` returns, which calls this once and keeps the result.

        :meta private:
        """
        arrays = {}
        for name, value in fields_of(self).items():
            if isinstance(value, xr.DataArray):
                arrays[name] = value
            elif isinstance(value, Part):
                inner_arrays = Part.parameters(value)  # its fields, whatever it derives from them
                arrays.update({f"{name}.{key}": array for key, array in inner_arrays.items()})
        return arrays

    def select_columns(self, method: str, indexers: dict[str, Any]) -> Self:
        """Do the work of `isel` or `sel`, whichever `method` names.

        :meta private:
        """
        arrays = self.parameters()
        layout = Layout(arrays)
        for dim in indexers:
            if dim not in layout.dims:
                listing = ", ".join(map(repr, layout.dims)) or "none"
                raise InputError(
                    f"Cannot select along {dim!r}; the columns' dimensions: {listing}."
                )
        if method == "sel":  # by position in the end, since not every array carries the labels
            indexers = {dim: layout.positions(dim, labels) for dim, labels in indexers.items()}
        return map_arrays(self, lambda array: array.isel(indexers, missing_dims="ignore"))

    def set_field(self, name: str, value: object) -> None:
        """Set a field of a part that is still being made, as in ``__init__`` or ``__post_init__``.

        A `Parameter` converts and checks the value. A finished part must never be changed: use
        `replace`.

        :meta private:
        """
        object.__setattr__(self, name, value)
        for cached_name in ("_arrays", "_repr"):
            self.__dict__.pop(cached_name, None)

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(map(_fields_equal, fields_of(self).values(), fields_of(other).values()))

    def __hash__(self) -> int:
        return hash((type(self), *(array.shape for array in self.parameters().values())))

    def __repr__(self) -> str:
        return self._repr

    @cached_property
    def _repr(self) -> str:
        return f"{type(self).__name__}({', '.join(self.repr_arguments())})"

    def repr_arguments(self) -> list[str]:
        """Return the arguments that the repr shows, as texts such as ``top='300 m'``.

        :meta private:
        """
        names = [field.name for field in dataclasses.fields(self) if field.repr]  # type: ignore[arg-type]
        values = {name: value for name in names if (value := getattr(self, name)) is not None}
        return [f"{name}={describe(value)}" for name, value in values.items()]


def fields_of(part: Any) -> dict[str, Any]:
    """Return the fields of a dataclass instance by name, without copying them."""
    return {name: getattr(part, name) for name in _field_names(part.__class__)}


def _copy_without_caches(part: Any) -> Any:
    """Return a shallow copy without the values that were derived from the fields and kept.

    Only a class with an ``__init__`` of its own keeps attributes other than fields, since
    ``__post_init__`` could not restore those.
    """
    cls, duplicate = part.__class__, copy.copy(part)
    for name in duplicate.__dict__.keys() - _field_names(cls):
        is_cached = isinstance(getattr(cls, name, None), functools.cached_property)
        if is_cached or cls.__dataclass_params__.init:
            del duplicate.__dict__[name]
    return duplicate


@functools.cache
def _field_names(cls: Any) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(cls))


def map_arrays(value: Any, change: Callable[[xr.DataArray], xr.DataArray]) -> Any:
    """Return `value` with `change` applied to every DataArray, through nested parts and tuples."""
    if isinstance(value, xr.DataArray):
        return change(value)
    if isinstance(value, tuple):
        return tuple(map_arrays(item, change) for item in value)
    if isinstance(value, Part):
        return value.replace(
            **{name: map_arrays(field, change) for name, field in fields_of(value).items()}
        )
    return value


def describe(value: object) -> str:
    """Describe a field briefly: a scalar as it would be typed, an array by its range."""
    if not isinstance(value, xr.DataArray):
        return getattr(value, "__name__", None) or repr(value)
    unit, numbers = value.attrs.get("units", "1"), value.data
    if numbers.ndim == 0:
        return f"{float(numbers):g}" if unit == "1" else f"'{float(numbers):g} {unit}'"
    words = [] if unit == "1" else [unit]
    if numbers.size <= _MAX_SIZE_FOR_RANGE and not is_lazy(value):
        low, high = np.fmin.reduce(numbers, None), np.fmax.reduce(numbers, None)
        words.insert(0, f"{low:g} to {high:g}")
    sizes = ", ".join(f"{dim}: {size}" for dim, size in value.sizes.items())
    return f"<{' '.join([*words, f'({sizes})'])}>"


def _fields_equal(left: object, right: object) -> bool:
    if isinstance(left, xr.DataArray) and isinstance(right, xr.DataArray):
        return left.equals(right)
    if isinstance(left, xr.DataArray) or isinstance(right, xr.DataArray):
        return False
    return bool(left == right)
