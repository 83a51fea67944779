"""Overpasses: pairs of a radiometer's and a radar's swaths over the same ground, or their files."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xarray as xr

from instruments import PR, Orbit, Radiometer, collocate, open_granule
from microphysics import Storm
from radtran import InputError, Scene, WindRangeWarning
from radtran.core import ignore_input_warnings, ignore_warnings, warn

File = str | os.PathLike[str]
Source = xr.Dataset | File | Sequence[File]  # several files are a granule and its companions
Overpass = tuple[Source, Source]

MIN_RADAR_COVERAGE = 0.9  # the fraction of a footprint that the radar's rays must cover

_SENSOR_NAME = re.compile(
    r"(?<![a-z])(tmi|gmi|ssmi|amsre|d?pr|ku|radar|radiometer|boosted)s?(?![a-z])"
)


def pair_overpass_files(files: Iterable[File]) -> list[Overpass]:
    """Pair the files of a radiometer with those of a radar, by satellite and orbit number.

    Simulated files pair by their names, without the instrument's. A single file of each kind is a
    pair whatever the names. A file that cannot be read, or has no partner, is left out with a
    warning.
    """
    groups: dict[str, dict[str, list[File]]] = defaultdict(lambda: defaultdict(list))
    roles: dict[str, list[File]] = defaultdict(list)
    for file in sorted({os.fspath(file) for file in files}):
        with (
            skip_bad_files(file),
            ignore_input_warnings(),
            open_granule(file) as swath,
        ):
            roles[_swath_role(swath)].append(file)
            groups[_overpass_key(swath, file)][_swath_role(swath)].append(file)
    if len(roles["radiometer"]) == len(roles["radar"]) == 1:
        groups = {"": roles}
    pairs: list[Overpass] = []
    for group in groups.values():
        if len(group["radiometer"]) == len(group["radar"]) == 1:
            pairs.append((group["radiometer"][0], [*group["radar"], *group["companion"]]))
        else:
            unpaired = ", ".join(str(file) for files in group.values() for file in files)
            warn(f"{unpaired}: an overpass needs one radiometer's file and one radar's. Skipped.")
    return pairs


def _overpass_key(swath: xr.Dataset, file: File) -> str:
    if "orbit" in swath.attrs and "satellite" in swath.attrs:
        return f"{swath.attrs['satellite']} {swath.attrs['orbit']}"
    return re.sub(r"[\W_]+", " ", _SENSOR_NAME.sub("", str(Path(file).resolve()).lower()))


def _swath_role(swath: xr.Dataset) -> str:
    if "tb" in swath:
        return "radiometer"
    if "ray" not in swath.dims:
        raise InputError("holds neither brightness temperatures nor a radar's rays.")
    return "radar" if "z_attenuated" in swath or "ze" in swath else "companion"


def overpass_files(overpass: Overpass) -> list[File]:
    """Return the files of an overpass, and refuse anything that is not a pair."""
    if isinstance(overpass, str) or not isinstance(overpass, Sequence) or len(overpass) != 2:
        raise InputError("Each overpass is a pair: a radiometer's swath or file, and a radar's.")
    return [file for source in overpass for file in _source_files(source)]


def _source_files(source: Any) -> list[File]:
    if isinstance(source, xr.Dataset):
        return []
    return list(source) if isinstance(source, list | tuple) else [source]


@contextmanager
def skip_bad_files(*files: File) -> Iterator[None]:
    """Turn an error in reading `files` into a warning, so that a bad file does not end a run."""
    try:
        yield
    except (InputError, OSError, RuntimeError) as error:
        if not files or (isinstance(error, RuntimeError) and "NetCDF" not in str(error)):
            raise
        is_named = str(error).startswith(tuple(map(str, files)))
        warn(f"{'' if is_named else ', '.join(map(str, files)) + ': '}{error} Skipped.")


@contextmanager
def open_overpass(overpass: Overpass) -> Iterator[tuple[xr.Dataset, xr.Dataset]]:
    """Yield the radiometer's and the radar's swaths, and close those opened from files."""
    overpass_files(overpass)
    observed, radar = (
        source if isinstance(source, xr.Dataset) else open_granule(*_source_files(source))
        for source in overpass
    )
    try:
        yield observed, radar
    finally:
        for swath, source in zip((observed, radar), overpass, strict=True):
            if swath is not source:
                swath.close()


def central_rays(radar: xr.Dataset, count: int) -> xr.Dataset:
    """Select the `count` rays nearest to nadir."""
    if "ray" not in radar.dims:
        raise InputError("The radar's data must be a swath, with scans and rays.")
    first = max((radar.sizes["ray"] - count) // 2, 0)
    return radar.isel(ray=slice(first, first + count))


def simulate_overpass(
    storm: Storm, scene: Scene, radiometer: Radiometer, along: Orbit | None = None
) -> tuple[xr.Dataset, xr.Dataset]:
    """Simulate the swaths of a radiometer and of PR over a storm's scene, with instrument noise.

    The surface type, SST and freezing level are added, as real granules would supply them.
    """
    with ignore_warnings(WindRangeWarning):
        observed = scene.observe(radiometer, along, noise_seed=storm.seed)
        radar = scene.observe(PR(), observed, noise_seed=storm.seed)
    freezing_level = collocate(storm.fields["freezing_level"], radar, "nearest").variable
    surface = {"surface_type": 0, "surface_temperature": storm.sst}
    return observed.assign(surface), radar.assign(freezing_level=freezing_level)
