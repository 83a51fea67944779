"""Recognising a dimension of particle sizes, so that it is never taken for one of columns."""

from collections.abc import Collection, Hashable, Mapping

import xarray as xr

from radtran import InputError
from radtran.core import VERTICAL_DIMS, AssumptionWarning, warn
from radtran.io import recognize_name

_SIZE_WORDS = {"bin", "bins", "size", "sizes", "class", "classes", "diameter", "diameters", "diam"}


def is_size_dimension(dim: Hashable) -> bool:
    """Return whether a dimension has a name such as ``bin``, ``diameter`` or ``drop_class``."""
    words = str(dim).lower().split("_")
    return bool(_SIZE_WORDS.intersection(words) or recognize_name(str(dim), ["diameter"]))


def check_size_dimensions(
    label: str, arrays: Mapping[str, xr.DataArray], bin_count: int, bin_dims: Collection[Hashable]
) -> None:
    """Refuse a species' parameter that varies with particle size, since it would be a sweep.

    Parameters
    ----------
    label : str
        The name of the species' class.
    arrays : mapping of str to xarray.DataArray
        Its parameters by name. Those of its size distribution start with ``psd.``.
    bin_count : int
        The number of bins of its size distribution, or 0 if that has none.
    bin_dims : collection of str
        The dimensions on which the limits of the bins were given.

    Warns
    -----
    AssumptionWarning
        If the density may have been meant to vary with size.
    """
    for name, array in arrays.items():
        for dim, size in array.sizes.items():
            is_shared = any(
                dim in other.dims and (key.startswith("psd.") or (key != name and not bin_count))
                for key, other in arrays.items()
            )
            if is_shared or name.startswith("psd.") or dim in VERTICAL_DIMS:
                continue
            is_size = dim in bin_dims or is_size_dimension(dim)
            if bin_count and is_size and (size == bin_count or dim == "bin"):
                raise InputError(
                    f"{label}.{name} varies along {dim!r}, but has to be the same for all sizes. "
                    "Give one value, or make a species for each range of sizes; for a sweep, "
                    "rename the dimension."
                )
            if name == "density" and (is_size or (dim == name and size == bin_count > 1)):
                warn(
                    f"{label}.density is the same for all sizes, so its {size} values along "
                    f"{dim!r} are taken as {size} columns. If that is meant, give them as a "
                    "DataArray on a dimension of another name.",
                    AssumptionWarning,
                )
