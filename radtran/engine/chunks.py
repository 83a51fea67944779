"""Lazy evaluation, chunk by chunk, of a function whose input dask holds in chunks.

The task graph is made by `dask.array.blockwise`, in two steps. The first calls the function once
for each chunk, and the second takes each variable out of those shared results. dask is imported
only if some input is lazy.

`xarray.map_blocks` and `xarray.apply_ufunc` cannot do this job, so three things are done here:

- The arrays lie deep inside scenes, instruments and other dataclasses, which xarray does not look
  into. `radtran.engine.nested_arrays` takes them out, and rebuilds the input around each chunk.
- The dimensions and attributes of the result are known only by calling the function, so a template
  is made from a small sample in which the lazy values are missing.
- A chunk may lack a variable, as one over land lacks the ocean variables, and a variable may lack a
  dimension that is chunked. `xarray.map_blocks` refuses the first and `xarray.apply_ufunc` both.
"""

import functools
import uuid
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from radtran.core.exceptions import InputError
from radtran.core.laziness import UNCHUNKED_DIMS, is_lazy
from radtran.core.progress import hide_progress_bars
from radtran.core.threads import single_threaded
from radtran.core.user_warnings import ignore_input_warnings, processing_one_chunk
from radtran.engine.nested_arrays import FlattenedInput, variables_in

Result = TypeVar("Result", xr.DataArray, xr.Dataset)

_ChunkSizes = dict[Hashable, tuple[int, ...]]
"""The lengths of the chunks along each chunked dimension."""

_ChunkResult = tuple[xr.DataArray | xr.Dataset, dict[Hashable, int]]
"""What the function returned for one chunk, and that chunk's length along each dimension."""

_GEOLOCATION = "latitude", "longitude", "time"
_SAMPLE_LENGTH = 8  # values along each dimension, for a function that looks at neighbours


def map_chunks(
    function: Callable[..., Result],
    *inputs: Any,
    independent_columns: bool = True,
    template_function: Callable[..., Result] | None = None,
    computed_in_template: Sequence[xr.Variable] = (),
) -> Result:
    """Return ``function(*inputs)``, lazily and chunk by chunk if any array in `inputs` is lazy.

    Parameters
    ----------
    function : callable
        A function that returns a DataArray or a Dataset, and keeps the length of every chunked
        dimension. For a distributed scheduler, it must be picklable.
    *inputs
        Its arguments. Arrays are found at any depth in xarray objects, dataclasses, mappings,
        tuples and lists.
    independent_columns : bool, optional
        Whether columns can be computed independently. If not, as for a retrieval that looks at
        neighbouring pixels, the whole input goes to one lazy task.
    template_function : callable, optional
        A stand-in for `function` when the template of the result is made. It is called at once,
        on the first few columns.
    computed_in_template : sequence of xarray.Variable, optional
        The lazy variables, such as the geolocation, whose first few values are computed for the
        template. All other lazy values are missing there.

    Returns
    -------
    xarray.DataArray or xarray.Dataset
        The result, with the attributes of the template. It is split into chunks wherever any
        input is, except along `UNCHUNKED_DIMS`.
    """
    lazy_variables = [variable for variable in variables_in(inputs) if is_lazy(variable)]
    if not (chunk_sizes := _common_chunk_sizes(lazy_variables, independent_columns)):
        return function(*inputs)
    flattened = FlattenedInput(inputs, chunk_sizes.keys())
    for variable in flattened.variables:
        _require_matching_sizes(variable, chunk_sizes)

    corner = dict.fromkeys(chunk_sizes, slice(1 if independent_columns else _SAMPLE_LENGTH))
    computed_names = {variable.data.name for variable in computed_in_template if is_lazy(variable)}
    with ignore_input_warnings(), np.errstate(all="ignore"), hide_progress_bars():
        samples = [_sample_values(array, corner, computed_names) for array in flattened.variables]
        template = (template_function or function)(*flattened.rebuild(samples))

    chunk_results = _evaluate_lazily(function, flattened, chunk_sizes)
    return _fill_template(template, chunk_results, chunk_sizes, flattened.coordinates(_GEOLOCATION))


def _common_chunk_sizes(lazy_variables: Sequence[xr.Variable], split: bool) -> _ChunkSizes:
    """Return chunks that end wherever those of any variable end, or one chunk if not `split`.

    Unlike `dask.array.unify_chunks`, this drops empty chunks, in which there is no column to run.
    """
    boundaries: dict[Hashable, set[int]] = {}
    for variable in lazy_variables:
        for dim, sizes in variable.chunksizes.items():
            if dim not in UNCHUNKED_DIMS:
                boundaries.setdefault(dim, {0}).update(np.cumsum(sizes) if split else [sum(sizes)])
    return {dim: tuple(np.diff(sorted(ends)).tolist()) for dim, ends in boundaries.items()}


def _require_matching_sizes(variable: xr.Variable, chunk_sizes: _ChunkSizes) -> None:
    for dim, size in variable.sizes.items():
        if dim in chunk_sizes and (length := sum(chunk_sizes[dim])) != size:
            raise InputError(
                f"The input has both {size} and {length} values along {dim!r}; match them."
            )


def _rechunk(variable: xr.Variable, chunk_sizes: _ChunkSizes) -> xr.Variable:
    """Return a lazy variable in these chunks, and in one chunk along its other dimensions."""
    return variable.chunk({dim: chunk_sizes.get(dim, -1) for dim in variable.dims})


def _sample_values(
    variable: xr.Variable, corner: dict[Hashable, slice], computed_names: set[str]
) -> np.ndarray:
    """Return a variable's first values; missing ones if it is lazy and not to be computed."""
    sample = variable.isel(corner, missing_dims="ignore")
    if not is_lazy(variable) or variable.data.name in computed_names:
        return sample.values
    missing = {"f": np.nan, "M": "NaT", "m": "NaT"}.get(sample.dtype.kind, 0)
    return np.full(sample.shape, missing, sample.dtype)


def _evaluate_lazily(
    function: Callable[..., Any], flattened: FlattenedInput, chunk_sizes: _ChunkSizes
) -> Any:
    """Return a dask array over the chunked dimensions, each of whose blocks is a `_ChunkResult`."""
    import dask.array

    all_dims = [variable.dims for variable in flattened.variables]
    is_only_chunk = all(len(sizes) == 1 for sizes in chunk_sizes.values())
    arguments = []
    for variable in flattened.variables:
        arguments += [_rechunk(variable, chunk_sizes).data, _indices(variable.dims)]
    # dask would fuse this step into a later one that broadcasts the result, and so repeat it for
    # every chunk of that. It does not fuse layers whose annotations differ.
    with dask.annotate(rainscene="once for each chunk"):
        return dask.array.blockwise(
            functools.partial(
                _evaluate_chunk, function, flattened.rebuild, all_dims, is_only_chunk
            ),
            _indices(chunk_sizes),
            *arguments,
            align_arrays=False,
            name=f"rainscene-{uuid.uuid4().hex}",  # hashing the input would be slow
            meta=np.empty((0,) * len(chunk_sizes), object),
        )


def _evaluate_chunk(
    function: Callable[..., Any],
    rebuild: Callable[[Sequence[np.ndarray]], Any],
    all_dims: Sequence[tuple[Hashable, ...]],
    is_only_chunk: bool,
    *blocks: Any,
) -> _ChunkResult:
    """Call the function on the input that is rebuilt from one block of each variable."""
    arrays = [_only_block(block) for block in blocks]
    sizes: dict[Hashable, int] = {}
    for dims, array in zip(all_dims, arrays, strict=True):
        sizes.update(zip(dims, array.shape, strict=True))
    if is_only_chunk:
        return function(*rebuild(arrays)), sizes
    # dask has threads and a progress bar of its own.
    with processing_one_chunk(), single_threaded(), hide_progress_bars():
        return function(*rebuild(arrays)), sizes


def _fill_template(
    template: Result,
    chunk_results: Any,
    chunk_sizes: _ChunkSizes,
    input_coords: Mapping[Hashable, xr.Variable],
) -> Result:
    """Return the template at full size, with the input's own index coordinates and geolocation."""

    def full_size(name: Hashable, variable: xr.Variable) -> xr.Variable:
        if chunk_sizes.keys().isdisjoint(variable.dims):
            return variable
        coord = input_coords.get(name)
        if coord is not None and name in template.coords and coord.dims == variable.dims:
            return _rechunk(coord, chunk_sizes) if is_lazy(coord) else coord
        return _extract_lazily(name, variable, chunk_results, chunk_sizes)

    coords = {name: full_size(name, coord) for name, coord in template.coords.variables.items()}
    if isinstance(template, xr.DataArray):
        data = full_size(template.name, template.variable)
        return xr.DataArray(data, coords, name=template.name, attrs=template.attrs)
    data_vars = {name: full_size(name, array.variable) for name, array in template.items()}
    return xr.Dataset(data_vars, coords, template.attrs)


def _extract_lazily(
    name: Hashable, template: xr.Variable, chunk_results: Any, chunk_sizes: _ChunkSizes
) -> xr.Variable:
    """Return one variable of the result, from the first chunk along any dimension that it lacks."""
    import dask.array

    if not chunk_sizes.keys() <= set(template.dims):
        first = tuple(slice(None if dim in template.dims else 1) for dim in chunk_sizes)
        chunk_results = chunk_results.blocks[first]
    fixed_sizes = {dim: size for dim, size in template.sizes.items() if dim not in chunk_sizes}
    data = dask.array.blockwise(
        functools.partial(_extract_block, name, template.dims, fixed_sizes, template.dtype),
        _indices(template.dims),
        chunk_results,
        _indices(chunk_sizes),
        new_axes=dict(zip(_indices(fixed_sizes), fixed_sizes.values(), strict=True)),
        align_arrays=False,
        name=f"{name}-{uuid.uuid4().hex}",
        meta=np.empty((0,) * template.ndim, template.dtype),
    )
    return xr.Variable(template.dims, data, template.attrs)


def _extract_block(
    name: Hashable,
    dims: tuple[Hashable, ...],
    fixed_sizes: dict[Hashable, int],
    dtype: np.dtype,
    chunk_result: Any,
) -> np.ndarray:
    """Return the values of one variable in one chunk, or NaN if the chunk lacks the variable."""
    result, sizes = _only_block(chunk_result)
    if isinstance(result, xr.DataArray) and name == result.name:
        return result.variable.transpose(*dims).values
    if name not in result.coords and name not in getattr(result, "data_vars", ()):
        return np.full([(sizes | fixed_sizes)[dim] for dim in dims], np.nan, dtype)
    return result[name].variable.transpose(*dims).values


def _indices(dims: Iterable[Hashable]) -> tuple[str, ...]:
    """Return names for dimensions in dask's index notation, which needs them to be sortable."""
    return tuple(map(repr, dims))


def _only_block(block: Any) -> Any:
    """Unwrap a block, which dask puts in a list for each dimension that the output lacks."""
    while isinstance(block, list):
        (block,) = block
    return block
