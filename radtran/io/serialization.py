"""Saving a scene, or any other `Part`, to netCDF, and loading it again.

Arrays become variables. The tree of parts is a JSON attribute that names each class by the package
that exports it. Loading runs no code from the file and imports nothing but our own packages.

A field that is None by default is left out while it is None. An earlier release, which may lack the
field, therefore opens every scene that does not use it.
"""

import importlib
import inspect
import json
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from radtran.core.checks import require_choice
from radtran.core.exceptions import InputError
from radtran.core.laziness import UNCHUNKED_DIMS
from radtran.core.packages import PACKAGES, require_package
from radtran.core.parts import Part, fields_of
from radtran.io import netcdf
from radtran.io.compression import is_compressed

_TREE_ATTRIBUTE = "rainscene_parts"
_TIMES_ATTRIBUTE = "rainscene_times"  # a coordinate of plain numbers may have units of time too


def save(part: Part, path: str | os.PathLike[str]) -> None:
    """Write a part, with all the parts and arrays inside it, to a netCDF file of kind "scene"."""
    encoder = _Encoder()
    tree = json.dumps(encoder.encode(part, ()))
    times = [name for name, variable in encoder.variables.items() if variable.dtype.kind in "mM"]
    attrs = {"title": "rainscene scene", _TREE_ATTRIBUTE: tree, _TIMES_ATTRIBUTE: json.dumps(times)}
    dataset = xr.Dataset(encoder.variables, attrs=attrs)
    netcdf.write(dataset.set_coords(encoder.coordinates), path, "scene")


def column_sizes(path: str | os.PathLike[str]) -> tuple[dict[str, int], int]:
    """Return the sizes of a saved scene's column dimensions, and its number of layer edges."""
    with netcdf.open_checked(path, decode_cf=False) as dataset:
        arrays = sorted(dataset.variables.values(), key=lambda variable: -variable.size)
        sizes = {str(dim): size for array in arrays for dim, size in array.sizes.items()}
    column_dims = {
        dim: size for dim, size in sizes.items() if dim.partition("_of_")[0] not in UNCHUNKED_DIMS
    }
    return column_dims, sizes.get("edge", 1)


def load(
    path: netcdf.Source,
    using: Iterable[Any] = (),
    chunks: Mapping[str, int] | None = None,
    where: Mapping[str, slice] | None = None,
) -> Any:
    """Read the part that `save` wrote.

    Parameters
    ----------
    path : str, path-like or xarray.Dataset
        The file, or the Dataset that was opened from it.
    using : iterable of classes and functions, optional
        The user's own classes and functions that the file names. They are matched by ``__name__``.
    chunks : mapping of str to int, optional
        The length of dask's chunks along dimensions of the columns. The arrays that have those
        dimensions are read lazily.
    where : mapping of str to slice, optional
        The columns to read, by position. By default all are read.

    Returns
    -------
    Part
        The part, which has been checked like a new one.
    """
    if chunks and not isinstance(path, xr.Dataset) and is_compressed(path):
        raise InputError(f"{path}: is compressed; unpack it to read it in chunks.")
    with netcdf.open_source(path, decode_times=False, decode_timedelta=False) as dataset:
        netcdf.check_format(dataset, "scene")
        user_objects: dict[str, Any] = {}
        for user_object in using:
            _register(user_objects, user_object)
        try:
            variables = _read_variables(dataset.isel(where), chunks or {})
            times = xr.Dataset(
                {name: variables[name] for name in json.loads(dataset.attrs[_TIMES_ATTRIBUTE])}
            )
            variables |= xr.decode_cf(times, decode_timedelta=True).variables
            return _Decoder(variables, user_objects).decode(
                json.loads(dataset.attrs[_TREE_ATTRIBUTE])
            )
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"its list of parts is damaged ({error!r}).") from None


def _read_variables(dataset: xr.Dataset, chunks: Mapping[str, int]) -> dict[Any, xr.Variable]:
    """Return a file's variables: lazily if they have a dimension in `chunks`, or else in memory."""
    if chunks:
        require_package("dask", "chunks=")
    for dim in chunks:
        require_choice(
            "chunks", dim, tuple(name for name in dataset.dims if name not in UNCHUNKED_DIMS)
        )
    return {
        name: variable.chunk({dim: chunks.get(str(dim), -1) for dim in variable.dims})
        if set(variable.dims) & set(chunks) and name not in dataset.dims
        else variable.load()
        for name, variable in dataset.variables.items()
    }


class _Encoder:
    """A translator of a part into a tree for JSON, which collects the arrays as variables."""

    def __init__(self) -> None:
        self.variables: dict[str, xr.Variable] = {}
        self.coordinates: list[str] = []
        self.user_objects: dict[str, Any] = {}
        self.sizes: dict[Any, int] = {}

    def encode(self, value: Any, path: tuple[str, ...]) -> Any:
        """Return the node for a value; `path` holds the names of the fields that lead to it."""
        if isinstance(value, Part):
            fields = {
                name: self.encode(field, (*path, name))
                for name, field in fields_of(value).items()
                if not (field is None and _defaults(type(value)).get(name, ...) is None)
            }
            if "." not in (class_name := _public_name(type(value))):
                _register(self.user_objects, type(value))
            return {"part": class_name, "fields": fields}
        if isinstance(value, xr.DataArray):
            coords = {str(name): self._add_coordinate(str(name), value) for name in value.coords}
            variable = self._with_distinct_dims(value.variable)
            variable.attrs.setdefault("long_name", ".".join(path))
            name = self._add_variable("_".join(path), variable)
            return {"array": name, "dims": list(value.dims), "coords": coords}
        if isinstance(value, tuple | list):
            return [self.encode(item, (*path, str(n))) for n, item in enumerate(value)]
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, complex):
            return {"complex": [value.real, value.imag]}
        if isinstance(value, str | int | float | None):
            return value
        if callable(value) and hasattr(value, "__name__"):
            return {"function": _register(self.user_objects, value)}
        raise InputError(
            f"Cannot save {'.'.join(path)}={value!r}; derive its class from radtran.Part."
        )

    def _with_distinct_dims(self, variable: xr.Variable) -> xr.Variable:
        """Rename any dimension that already has another length, to a name like ``bin_of_32``.

        Two species may have different numbers of size bins, which one dimension cannot hold.
        """
        dims = [
            dim if self.sizes.setdefault(dim, size) == size else f"{dim}_of_{size}"
            for dim, size in variable.sizes.items()
        ]
        return xr.Variable(dims, variable.data, variable.attrs)

    def _add_coordinate(self, name: str, array: xr.DataArray) -> str:
        """Store a coordinate once, unless two arrays differ in it, and return its stored name."""
        variable = array.coords[name].variable.to_base_variable()
        if variable.dtype.kind == "O" and not all(isinstance(x, str) for x in variable.values.flat):
            raise InputError(
                f"Cannot save the coordinate {name!r}; use numbers, times or text, "
                "and reset_index() a stacked one."
            )
        variable.attrs = {
            key: str(value) if isinstance(value, bool | dict | None) else value
            for key, value in variable.attrs.items()
        }
        if name not in self.coordinates or not self.variables[name].identical(variable):
            name = self._add_variable(name, variable, may_be_dimension=variable.dims == (name,))
            self.coordinates.append(name)
        return name

    def _add_variable(
        self, name: str, variable: xr.Variable, may_be_dimension: bool = False
    ) -> str:
        """Store a variable, with underscores added if its name is taken, and return that name."""
        while name in self.variables or (name in variable.dims and not may_be_dimension):
            name += "_"
        self.variables[name] = variable
        return name


class _Decoder:
    """A translator of the tree and the variables of a file back into a part."""

    def __init__(
        self, variables: Mapping[Any, xr.Variable], user_objects: Mapping[str, Any]
    ) -> None:
        self.variables, self.user_objects = variables, user_objects

    def decode(self, node: Any) -> Any:
        """Return the value that a node of the tree stands for."""
        match node:
            case {"part": name, "fields": fields}:
                cls = self._find_class(name)
                if "." in name and (unknown := fields.keys() - cls.__dataclass_fields__.keys()):
                    raise InputError(
                        f"refers to {name}.{min(unknown)}, which this release lacks; "
                        "upgrade rainscene."
                    )
                return cls(**{key: self.decode(fields[key]) for key in fields})
            case {"array": name, "dims": dims, "coords": coords}:
                labels = {key: self.variables[coords[key]].to_base_variable() for key in coords}
                stored = self.variables[name]
                return xr.DataArray(stored.data, labels, dims, attrs=stored.attrs)
            case {"complex": [real, imaginary]}:
                return complex(real, imaginary)
            case {"function": name}:
                return self._find_user_object(name)
            case list():
                return tuple(map(self.decode, node))
        return node

    def _find_class(self, name: str) -> Any:
        """Return the `Part` class that one of our packages exports, or else the user's own."""
        package, _, class_name = name.rpartition(".")
        if package not in PACKAGES:
            return self._find_user_object(name)
        cls = getattr(importlib.import_module(package), class_name, None)
        if not (isinstance(cls, type) and issubclass(cls, Part)):
            raise InputError(f"refers to {name}, which this release lacks; upgrade rainscene.")
        return cls

    def _find_user_object(self, name: str) -> Any:
        if name not in self.user_objects:
            raise InputError(
                f"refers to your own {name}; pass it: Scene.load(path, using=[{name}])."
            )
        return self.user_objects[name]


def _defaults(cls: type) -> dict[str, Any]:
    """Return the default of each argument of a class."""
    return {name: item.default for name, item in inspect.signature(cls).parameters.items()}


def _register(user_objects: dict[str, Any], user_object: Any) -> str:
    """Record the user's function or class under its name, which must be unique; return that."""
    if user_objects.setdefault(user_object.__name__, user_object) != user_object:
        raise InputError(
            f"Two of your functions or classes are named {user_object.__name__!r}, "
            "and could not be told apart in a file; give each its own __name__."
        )
    return user_object.__name__


def _public_name(cls: type) -> str:
    """Return a name like ``microphysics.Rain``, or the bare name of a class of the user's."""
    package = cls.__module__.partition(".")[0]
    return f"{package}.{cls.__name__}" if package in PACKAGES else cls.__name__
