"""The recognition of a scene's source by its content, and the refusal of any other."""

import os
from typing import Literal

import xarray as xr

from instruments.io import is_swath
from radtran import InputError
from radtran.core import UnknownFormatError
from radtran.io import find_variable, first_bytes, netcdf, zip_members
from rainscene.io.cloudnet import is_cloudnet
from rainscene.io.era5 import is_era5, is_era5_surface, is_on_model_levels
from rainscene.io.soundings import SOUNDING_FORMATS, is_sounding_dataset
from rainscene.io.wrf import is_wrf

Kind = Literal["swath", "scene", "profiles", "wrf", "era5", "surface", "cloudnet", "soundings"]

SCENE_FORMATS = (
    "Scenes are read from WRF output, ERA5 on pressure levels and Cloudnet's model files, all in "
    "netCDF; from saved scenes and Profiles; from granules of a spaceborne radar; and from "
    f"soundings: {SOUNDING_FORMATS}."
)
"""A sentence that lists what `open_scene` reads."""

_SIGNATURES = {
    b"GRIB": "GRIB; download it as netCDF, or pass open_scene the Dataset that cfgrib opens",
    b"BUFR": "BUFR; export it as CSV or netCDF",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"GIF8": "a GIF image",
    b"II*\x00": "a TIFF image",
    b"MM\x00*": "a TIFF image",
    b"%PDF": "a PDF document",
}


def file_kind(source: netcdf.Source) -> Kind:
    """Return what a file or a Dataset holds. Any text is left to the reader of soundings.

    ``"surface"`` stands for ERA5's single levels, which are only part of a scene.

    Raises
    ------
    UnknownFormatError
        If it is plainly of no kind that describes a scene.
    """
    if not isinstance(source, xr.Dataset):
        if not isinstance(source, str | os.PathLike):
            raise InputError(
                "open_scene takes the path of one file or an xarray Dataset, not a "
                f"{type(source).__name__}; join several files with xarray.open_mfdataset."
            )
        if _is_archive_of_single_levels(source):
            return "surface"
        if is_swath(source):
            return "swath"
        if not netcdf.is_netcdf(source):
            start = first_bytes(source, 4)
            for signature, description in _SIGNATURES.items():
                if start.startswith(signature):
                    raise UnknownFormatError(f"{source}: is {description}. {SCENE_FORMATS}")
            return "soundings"
    with netcdf.open_source(source, decode_cf=False) as dataset:
        return _dataset_kind(dataset)


def _is_archive_of_single_levels(path: str | os.PathLike[str]) -> bool:
    """Return whether a file is the zip in which single levels of several step types arrive."""
    for member in filter(netcdf.is_netcdf, zip_members(path)):
        with netcdf.open_checked(member, decode_cf=False) as dataset:
            if is_era5_surface(dataset):
                return True
    return False


def _dataset_kind(dataset: xr.Dataset) -> Kind:
    own_kind = dataset.attrs.get(netcdf.FORMAT_ATTRIBUTE)
    if own_kind == "scene":
        return "scene"
    if "height_edge" in dataset.variables:
        return "profiles"
    if own_kind == "swath" or ("scan" in dataset.dims and {"ray", "pixel"} & set(dataset.dims)):
        return "swath"
    if is_wrf(dataset):
        return "wrf"
    if is_cloudnet(dataset):
        return "cloudnet"
    if is_era5(dataset):
        return "era5"
    description = _describe_foreign(dataset)
    if not description and is_sounding_dataset(dataset):
        return "soundings"
    if not description and is_era5_surface(dataset):
        return "surface"
    if not description:
        names = list(map(str, dataset.data_vars))
        listing = ", ".join(names[:6] + ["..."] * (len(names) > 6)) or "no variable"
        description = (
            f"neither WRF output nor a saved scene, nor any other source of one: it holds {listing}"
        )
    raise UnknownFormatError(f"is {description}. {SCENE_FORMATS}")


def _describe_foreign(dataset: xr.Dataset) -> str:
    """Say what a dataset is, where that is plain and it is not read, or else return ""."""
    if own_kind := dataset.attrs.get(netcdf.FORMAT_ATTRIBUTE):
        return f"a {own_kind} that rainscene wrote, and no scene; `rainscene info` describes it"
    if product := dataset.attrs.get("cloudnet_file_type"):
        return f"Cloudnet's product {product!r}; take the site's model file instead"
    if is_on_model_levels(dataset):
        return "ECMWF's output on model levels; download ERA5 on pressure levels instead"
    axes = [find_variable(dataset, name) for name in ("pressure", "latitude", "longitude")]
    if all(axis is not None and axis.name in dataset.dims for axis in axes):
        return (
            "a grid on pressure levels whose variables are not ERA5's; pass its arrays to "
            "Atmosphere.from_levels"
        )
    return ""
