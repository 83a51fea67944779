"""The summary of any file that rainscene reads, as ``rainscene info`` prints it."""

import contextlib
import os
from pathlib import Path

import numpy as np
import xarray as xr

from instruments import open_granule, open_table
from instruments.io import is_granule, is_swath, is_table, open_hdf
from radtran import Atmosphere, InputError
from radtran.core import UnknownFormatError, ignore_input_warnings
from radtran.io import first_bytes, netcdf, zip_members
from rainscene.io.file_kinds import file_kind
from rainscene.io.large_scenes import partition_file
from rainscene.io.model_grids import standardize_axes
from rainscene.io.scenes import open_scene
from rainscene.io.wrf_namelist import NamelistLike
from retrievals.kummerow2011 import ARCHIVE_PREFIX

_MODEL_TITLES = {
    "era5": "ERA5 on pressure levels",
    "surface": "surface fields, such as ERA5's single levels, for --surface-fields",
    "cloudnet": "a Cloudnet model file",
}


def summarize_file(path: str | os.PathLike[str], namelist: NamelistLike | None = None) -> str:
    """Describe a swath, a result, a database, a table of pixels or a scene, recognised by content.

    The first line names the file and its kind. A file that is none of these raises
    `UnknownFormatError`. `namelist` is passed to `open_scene` for WRF output.
    """
    try:
        return "\n".join(_summary_lines(path, namelist))
    except UnknownFormatError as error:
        raise UnknownFormatError(
            f"{error} `rainscene info` also reads granules of TRMM and GPM, tables of pixels, and "
            "rainscene's own results."
        ) from None


def holds_input_data(path: str | os.PathLike[str]) -> bool:
    """Return whether a file is a granule, a scene, soundings, a table or others' binary data.

    The commands refuse to overwrite these. A result does not count, since it can be made again.
    """
    with contextlib.suppress(InputError), ignore_input_warnings():
        if zip_members(path) or first_bytes(path, 4) in (b"GRIB", b"BUFR"):
            return True
        if (file := open_hdf(path)) is not None and is_granule(file):
            return True
        if netcdf.is_netcdf(path):
            return not _is_result(path)
        return is_table(path) or Atmosphere.from_sounding(path).layer_count > 0
    return False


def _is_result(path: str | os.PathLike[str]) -> bool:
    """Return whether a command wrote a netCDF file, or xarray wrote it from a flagged result."""
    try:
        return file_kind(path) == "swath"
    except UnknownFormatError:
        with netcdf.open_checked(path, decode_cf=False) as dataset:
            return netcdf.FORMAT_ATTRIBUTE in dataset.attrs or "quality" in dataset.variables


def _summary_lines(path: str | os.PathLike[str], namelist: NamelistLike | None) -> list[str]:
    if zip_members(path) and file_kind(path) == "surface":
        members = filter(netcdf.is_netcdf, zip_members(path))
        return [line for member in members for line in _model_lines(member, "surface")]
    if is_swath(path):
        with open_granule(path) as swath:
            return [f"{path}: {swath.attrs.get('title', 'a swath')}", *_dataset_lines(swath)]
    if netcdf.is_netcdf(path):
        with netcdf.open_checked(path) as result:
            kind = result.attrs.get(netcdf.FORMAT_ATTRIBUTE)
            if kind in ("simulation", "retrieval", "database"):
                netcdf.check_format(result, kind)
                title = result.attrs.get("title", f"a {kind}")
                return [f"{path}: {title}", *_dataset_lines(result)]
    kind = file_kind(path)
    if kind == "soundings" and _is_text_table(path):
        table = open_table(path)
        return [f"{path}: {table.attrs['title']}", *_dataset_lines(table)]
    if kind not in _MODEL_TITLES:
        return [f"{path}: {open_scene(path, namelist=namelist if kind == 'wrf' else None)!r}"]
    lines = _model_lines(path, kind)
    if kind != "surface" and len(partition_file(Path(path), None).pieces) == 1:
        lines.append(repr(open_scene(path)))
    return lines


def _is_text_table(path: str | os.PathLike[str]) -> bool:
    with contextlib.suppress(UnknownFormatError):  # `open_scene` says more of such a file
        return not netcdf.is_netcdf(path) and is_table(path)
    return False


def _model_lines(path: str | os.PathLike[str], kind: str) -> list[str]:
    """Describe a weather model's file from its coordinates, without reading any field."""
    with netcdf.open_checked(path, decode_cf=False) as dataset:
        dataset = standardize_axes(dataset)
        rows = _coverage_rows(dataset)
        if kind == "cloudnet":
            rows |= {
                key: dataset.attrs[key] for key in ("location", "source") if key in dataset.attrs
            }
        else:
            rows["fields"] = ", ".join(map(str, dataset.data_vars))
    return [f"{path}: {_MODEL_TITLES[kind]}", *_aligned(rows)]


def _coverage_rows(dataset: xr.Dataset) -> dict[str, str]:
    """Return a dataset's size, and the period and the region that it covers."""
    rows = {"size": ", ".join(f"{dim} {size:,}" for dim, size in dataset.sizes.items())}
    if "time" in dataset.coords and dataset["time"].dtype.kind == "M":
        rows["time"] = _time_range(dataset["time"].values)
    if {"latitude", "longitude"} <= set(dataset.coords):
        rows["latitude"] = _value_range(dataset["latitude"].values, "°N")
        rows["longitude"] = _longitude_range(dataset["longitude"].values)
    return rows


def _aligned(rows: dict[str, str]) -> list[str]:
    width = max(map(len, rows))
    return [f"  {name:<{width}}  {text}" for name, text in rows.items()]


def _dataset_lines(dataset: xr.Dataset) -> list[str]:
    """Return aligned lines on a dataset's size, coverage, provenance, flags and variables."""
    stretch_count = dataset.sizes.get(f"{ARCHIVE_PREFIX}stretch")
    archive_dims = [dim for dim in dataset.dims if str(dim).startswith(ARCHIVE_PREFIX)]
    dataset = dataset.drop_dims(archive_dims)
    rows = _coverage_rows(dataset)
    if stretch_count:
        rows["scenes"] = f"{stretch_count:,} segments of the radar's swath"
    for name in ("channel", "band"):
        if name in dataset.coords:
            rows[f"{name}s"] = " ".join(np.atleast_1d(dataset[name].values))
    rows |= {
        key: dataset.attrs[key]
        for key in ("orbit", "sampling", "retrieval", "unread")
        if dataset.attrs.get(key)
    }
    if len(files := dataset.attrs.get("files", "").splitlines()) > 1:
        rows["read with"] = ", ".join(files[1:])
    if "quality" in dataset.variables:
        rows["quality"] = _flag_frequencies(dataset["quality"])
    rows |= {
        str(name): _variable_summary(array)
        for name, array in dataset.data_vars.items()
        if name != "quality"
    }
    return _aligned(rows)


def _variable_summary(array: xr.DataArray) -> str:
    """Summarise one variable. Radar profiles are left unread: an orbit holds gigabytes of them."""
    unit, long_name = array.attrs.get("units", "1"), array.attrs.get("long_name", "")
    if "gate" in array.dims:
        return f"by gate{'' if unit == '1' else f', {unit}'}: {long_name}"
    if "flag_meanings" in array.attrs:
        return _flag_frequencies(array)
    if array.dtype.kind not in "fiub":
        return long_name or "text"
    return _value_range(array.values, "" if unit == "1" else f" {unit}")


def _flag_frequencies(array: xr.DataArray) -> str:
    """Give the percentage of values with each CF flag that occurs."""
    values, attrs = array.values, array.attrs
    if "flag_masks" in attrs:
        counts = [np.count_nonzero(values & mask) for mask in np.atleast_1d(attrs["flag_masks"])]
    else:
        counts = [np.count_nonzero(values == code) for code in attrs["flag_values"]]
    counts_by_flag = zip(attrs["flag_meanings"].split(), counts, strict=True)
    shares = [f"{name} {100 * count / values.size:.3g}%" for name, count in counts_by_flag if count]
    return ", ".join(shares) or "all good"


def _value_range(values: np.ndarray, unit: str) -> str:
    """Give the range of the finite values, and the percentage that is missing."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        return "no data" if np.isnan(values).all() else "no echo"
    missing_fraction = np.isnan(values).mean()
    return (
        f"{finite.min():.5g} to {finite.max():.5g}{unit}"
        + f"; no data in {100 * missing_fraction:.3g}%" * bool(missing_fraction)
    )


def _longitude_range(values: np.ndarray) -> str:
    """Give the range eastward from the end of the widest gap; it may cross the date line."""
    longitudes = np.unique(np.round(values[np.isfinite(values)], 2))
    if not longitudes.size:
        return "no data"
    gaps = np.diff(longitudes, append=longitudes[0] + 360)
    widest = int(gaps.argmax())
    return (
        "all longitudes"
        if gaps[widest] < 1
        else f"{longitudes[(widest + 1) % longitudes.size]:g} to {longitudes[widest]:g}°E"
    )


def _time_range(times: np.ndarray) -> str:
    valid_times = times[~np.isnat(times)]
    if not valid_times.size:
        return "unknown"
    ends = (
        str(time.astype("M8[s]")).replace("T", " ")
        for time in (valid_times.min(), valid_times.max())
    )
    return f"{' to '.join(ends)} UTC"
