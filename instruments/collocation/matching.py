"""One instrument's values on another's pixels."""

from collections.abc import Hashable
from typing import TypeVar

import numpy as np
import xarray as xr

from instruments.collocation.fields import averaging
from instruments.collocation.methods import Transfer, transfer
from instruments.collocation.places import Samples, Swath, coords_on, one_channel, samples_in
from radtran.core.diagnostics import InputError, warn
from radtran.core.quantities import Quantity
from radtran.swaths.labels import labelled

Source = TypeVar("Source", xr.DataArray, xr.Dataset)

_HALF = 0.5 - 1e-9
_LONGEST_WAIT = np.timedelta64(15, "m")


def collocate(
    source: Source,
    target: Swath,
    method: str = "gaussian",
    *,
    channel: str | None = None,
    diameter: Quantity | None = None,
    count: int | None = None,
) -> Source:
    """The values of `source` on the pixels of `target`. Both need `latitude` and `longitude`.

    Reflectivity is averaged as linear Z, and a type gives its commonest class. The coordinate
    `coverage` is the share of each footprint that lies on the source's grid. The result is NaN
    where that is under a half, or where most of what it covers is NaN.

    Parameters
    ----------
    method
        "gaussian": through the beam of the target's `channel`, or a round one of half-power
        `diameter`. "disc": the plain mean of the samples in a `diameter` of 12.5 km (Viltard et
        al. 2006). "voronoi": the plain mean of the samples to which the pixel is nearest (Gopalan
        et al. 2010). "nearest": the nearest sample. "linear": between the samples around.
        "neighbors": a mean of the nearest `count` of 15, weighted by distance.
    """
    given, wanted = samples_in(source, "source"), samples_in(target, "target")
    target = one_channel(target, channel)
    way = transfer(method, given, wanted, target, diameter, count)
    _warn_if_apart(source, target, way)
    return carried(source, given, target, wanted, way)


def carried(
    source: Source, given: Samples, target: Swath, wanted: Samples, way: Transfer
) -> Source:
    own = {
        name: coord
        for name, coord in source.coords.variables.items()
        if not set(coord.dims) & set(given.dims)
    }
    coverage = labelled("coverage", wanted.dims, way.coverage.reshape(wanted.places.shape[:-1]))
    coords: dict[Hashable, xr.Variable] = {**coords_on(target, wanted.dims), "coverage": coverage}
    if "channel" in own:
        coords = {n: c for n, c in coords.items() if not str(n).startswith(("footprint", "incid"))}
    coords |= own
    if "height" in source.coords and "height" not in own:
        coords["height"] = _moved(source.coords["height"], given, wanted, way)
    if isinstance(source, xr.DataArray):
        return xr.DataArray(_moved(source, given, wanted, way), coords, name=source.name)
    placed = [n for n in source.data_vars if set(given.dims) <= set(source[n].dims)]
    variables = {n: _moved(source[n], given, wanted, way) for n in placed if n not in coords}
    return xr.Dataset(variables, coords)


def _moved(array: xr.DataArray, given: Samples, wanted: Samples, way: Transfer) -> xr.Variable:
    rest = {dim: size for dim, size in array.sizes.items() if dim not in given.dims}
    if clash := [dim for dim in rest if dim in wanted.dims]:
        raise InputError(f"source and target mean different things by {clash[0]!r}; rename one.")
    values = array.variable.set_dims(given.sizes | rest).values.reshape(len(given.flat), -1)
    fields, restored = averaging(array, values)
    means, known = way.means(fields)
    means[(known < _HALF) | (way.coverage < _HALF)[:, np.newaxis]] = np.nan
    sizes = wanted.sizes | rest
    return xr.Variable(tuple(sizes), restored(means).reshape(*sizes.values()), array.attrs)


def _warn_if_apart(source: Swath, target: Swath, way: Transfer) -> None:
    if not (way.coverage >= _HALF).any():
        warn("source and target do not overlap; the result is all NaN.")
        return
    times = [np.ravel(x.coords["time"].values) for x in (source, target) if "time" in x.coords]
    times = [t[~np.isnat(t)] for t in times if t.dtype.kind == "M"]
    if len(times) == 2 and all(t.size for t in times):
        wait = max(t.min() for t in times) - min(t.max() for t in times)
        if wait > _LONGEST_WAIT:
            warn(f"source and target were seen {wait.astype('m8[m]')} apart; rain moves on.")
