"""The opening of a granule, with any companion files, as one swath."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from instruments.io import products
from instruments.io.hdf import open_hdf
from instruments.io.pickling import decode_picklable
from instruments.io.swath_netcdf import load_swath
from radtran import InputError, Measure, MissingDataWarning
from radtran.core import BadValuesWarning, UnknownFormatError, ignore_warnings, warn
from radtran.geometry import LATITUDE, LONGITUDE
from radtran.io import netcdf

_FIRST_PROBE_SCANS, _LATER_PROBE_SCANS = 4, 500  # read at once, in the search for a valid value


def open_granule(
    path: str | os.PathLike[str],
    *companions: str | os.PathLike[str],
    sampling: str | None = None,
    latitude: tuple[Any, Any] | None = None,
    longitude: tuple[Any, Any] | None = None,
) -> xr.Dataset:
    """Open a granule of TRMM or GPM, or a saved swath, in the layout of `Scene.observe`.

    Values are read when they are used, so the file must stay in place until ``.load()``. Fill
    values become NaN, no echo is −inf, gates run from the ground up, and flags are decoded. The
    product is recognised by the file's header, whatever its name.

    Parameters
    ----------
    path : str or path-like
        A file of `save_swath`, or a granule of one of these products:

        - 1B or 1C of TMI, GMI, SSM/I or AMSR-E, versions 4 to 8.
        - 2A or 2A-ENV of PR, Ku, Ka or DPR, versions 4 to 8.
        - 2A GPROF, versions 4 to 8.
        - TRMM's 2A25 or 2A23, version 7, which in HDF4 need the package ``pyhdf``.

        It may be the original, or a subset in netCDF from OPeNDAP, Harmony or ``ncks``. A gzipped
        or zipped file is unpacked to a temporary one.
    *companions : str or path-like
        Files of the same scans whose variables are added: 2A23 to 2A25, 2A-ENV to a radar's 2A,
        or GPROF to its 1C. Without any, a 2A25 file is joined with the file in its folder
        that has 2A23 in place of 2A25 in its name. GPROF of TMI lies on the pixels of 85 GHz, so it
        needs ``sampling="85V"``.
    sampling : str, optional
        For a radiometer, the channel to whose pixels all channels are resampled; by default that
        near 37 GHz. For DPR, the swath: "FS" or "NS" by default, "MS" or "HS".
    latitude, longitude : tuple, optional
        A bounding box, as (south, north) and (west, east), in degrees or as quantities. Every scan
        with a pixel in it is kept whole. ``longitude=(170, -170)`` spans the date line.

    Returns
    -------
    xarray.Dataset
        The swath, with those of its product's variables that the file holds. A saved swath has
        the variables that it was saved with.

        From 1B and 1C:

        - ``tb`` (scan, pixel, channel): the brightness temperature, in K. Where AMSR-E's A
          horn has no data, 89V and 89H are those of the B horn, with its incidence.

        From a radar's 2A; 2A25 and 2A23 give a subset. From version 7, DPR's
        reflectivities, attenuations and cross-sections have a last dimension ``band``.

        - ``z_attenuated`` (scan, ray, gate): the measured reflectivity in dBZ, NaN in the surface
          clutter; ``z_received`` is the same with the clutter.
        - ``ze`` (scan, ray, gate), ``ze_near_surface`` (scan, ray): the product's
          attenuation-corrected reflectivity, in dBZ.
        - ``echo_type`` (scan, ray, gate): the bits 1 for precipitation, 2 for main-lobe clutter
          and 4 for side-lobe clutter.
        - ``rain_rate`` (scan, ray, gate), ``surface_rain`` (scan, ray): in mm h⁻¹.
        - ``epsilon`` (scan, ray, gate), or (scan, ray) in 2A25: the dimensionless adjustment of
          the drop size distribution (DSD).
        - ``pia`` (scan, ray): the product's two-way path-integrated attenuation (PIA), without
          gas and cloud, in dB.
        - ``pia_reference`` (scan, ray): the PIA by the surface reference technique (SRT), in dB.
        - ``reference_quality`` (scan, ray): 0 if that is reliable, 1 marginal, 2 unreliable, and
          3 a lower bound.
        - ``sigma0_attenuated``, ``sigma0`` (scan, ray): the measured and the corrected
          cross-section of the surface, in dB.
        - ``bright_band_height``, ``bright_band_width``, ``storm_top``, ``freezing_level``,
          ``surface_height`` (scan, ray): in m. The freezing level of a wholly frozen column is at
          the surface.
        - ``temperature`` (scan, ray, gate): of the air in K, from version 7.
        - ``rain_type`` (scan, ray): 0 for no rain, 1 stratiform, 2 convective, and 3 other.
        - ``surface_type`` (scan, ray): 0 for ocean, 1 land, 2 coast, 3 inland water, and 4 sea
          ice.

        From 2A-ENV:

        - ``pressure`` in Pa, ``temperature`` in K, and ``vapor_density`` and ``cloud_water`` in
          g m⁻³ (scan, ray, gate).
        - ``surface_temperature`` and ``air_temperature`` in K, ``surface_pressure`` in Pa, and
          ``wind_speed`` in m s⁻¹ (scan, ray).

        From GPROF, each (scan, pixel):

        - ``surface_rain``, ``convective_rain``, ``frozen_precipitation``: in mm h⁻¹.
        - ``rain_probability``: from 0 to 1.
        - ``tpw``, ``lwp``, ``rain_water_path``, ``ice_water_path``: in kg m⁻².
        - ``air_temperature``: at 2 m, in K.
        - ``surface_type``: as for a radar.
        - ``land_fraction``: from 0 to 1, from version 8.

        A missing class is −1. The coordinates are those of `Radiometer.swath` or `Radar.swath`,
        though GPROF has no channels or footprints, and also:

        - ``quality`` (scan, pixel or ray, and any channel or band): the sum of the quality flags,
          where 0 is good.
        - ``height`` (scan, ray, gate) and the scalar ``gate_length``: in m.
        - ``band`` and ``radar_frequency`` in GHz, which are scalar for a single band.

        The attributes ``satellite``, ``sensor``, ``product``, ``product_version``, ``orbit`` and
        ``files`` record the origin, and ``comment`` anything that was assumed. Times that a subset
        lacks are NaT.

    Raises
    ------
    UnknownFormatError
        If a file is of another kind, product or version.
    InputError
        If a file is damaged, a companion has other scans, or no pixel lies in the box.

    Warns
    -----
    MissingDataWarning
        If the file holds only fill values.
    AssumptionWarning
        If its version is newer than this release knows, or only its name tells the product.
    BadValuesWarning
        When impossible values are read, which become NaN.

    See Also
    --------
    save_swath : Write a swath to netCDF.
    """
    swath = _open_one_file(path, sampling)
    if companions:
        for companion in companions:
            swath = _join_companion(
                swath,
                _open_one_file(companion, sampling if "ray" in swath.dims else None),
                companion,
            )
    elif (
        str(swath.attrs.get("product")).startswith("2A25")
        and netcdf.FORMAT_ATTRIBUTE not in swath.attrs
    ):
        swath = _join_sibling_2a23(swath, Path(path))
    if latitude is not None or longitude is not None:
        swath = _select_box(swath, latitude, longitude, path)
    if _is_all_fill(swath):
        warn(
            f"{path}: holds only fill values, so its measurements are all NaN.", MissingDataWarning
        )
    return swath


def is_swath(path: str | os.PathLike[str]) -> bool:
    """Tell whether a file is meant for `open_granule`: a granule, a saved swath, or HDF4."""
    if (file := open_hdf(path)) is None:
        return False
    if products.is_granule(file) or not netcdf.is_netcdf(path):
        return True
    if not file.is_saved_by_us:
        return False
    with netcdf.open_checked(path, decode_cf=False) as dataset:
        return dataset.attrs.get(netcdf.FORMAT_ATTRIBUTE) == "swath"


def _open_one_file(path: str | os.PathLike[str], sampling: str | None) -> xr.Dataset:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"open_granule takes the path of one file, not a {type(path).__name__}.")
    file = open_hdf(path)
    if file is not None and products.is_granule(file):
        return decode_picklable(file, sampling)
    if file is None or not file.is_saved_by_us:
        cause = "" if file is None else ", since it lacks their attribute FileHeader"
        raise UnknownFormatError(
            f"{path}: is no granule of TRMM or GPM{cause}; {products.READABLE_FILES}."
        )
    if sampling is not None:
        raise InputError(
            f"{path}: a saved swath has one sampling; leave out sampling=, and use collocate "
            "to resample it."
        )
    return load_swath(path)


def _join_companion(
    swath: xr.Dataset, companion: xr.Dataset, path: str | os.PathLike[str]
) -> xr.Dataset:
    """Add the variables that the swath lacks, from a companion with the same pixels and times."""
    has_same_sizes = all(
        swath.sizes.get(dim, size) == size for dim, size in companion.sizes.items()
    )
    if (
        not (has_same_sizes and swath["latitude"].variable.equals(companion["latitude"].variable))
        or (abs(swath["time"].values - companion["time"].values) > np.timedelta64(2, "s")).any()
    ):
        swath_files = swath.attrs.get("files", "the first file")
        raise InputError(
            f"{path}: has other scans than {swath_files}, or another sampling; a companion must "
            "have the same pixels."
        )
    variables = {
        name: companion[name].variable for name in companion.data_vars if name not in swath
    }
    coords = {
        name: companion[name].variable for name in companion.coords if name not in swath.coords
    }
    if swath["time"].isnull().all():
        coords["time"] = companion["time"].variable
    files = "\n".join(str(part.attrs.get("files", "")) for part in (swath, companion))
    return swath.assign(variables).assign_coords(coords).assign_attrs(files=files)


def _join_sibling_2a23(swath: xr.Dataset, path: Path) -> xr.Dataset:
    """Add the rain types to a 2A25 swath, if the matching 2A23 file lies in its folder."""
    sibling = path.with_name(path.name.replace("2A25", "2A23"))
    if sibling == path or not sibling.exists():
        return swath
    try:
        return _join_companion(swath, _open_one_file(sibling, None), sibling)
    except InputError as error:
        warn(f"{error} The 2A23 file is left out.")
        return swath


def _select_box(swath: xr.Dataset, latitude: Any, longitude: Any, path: Any) -> xr.Dataset:
    """Keep the scans that have any pixel inside the bounds of latitude and longitude."""
    if "scan" not in swath.dims:
        raise InputError(f"{path}: has no scans to choose from; open it without a box.")
    latitudes, longitudes = swath["latitude"].variable, swath["longitude"].variable
    inside = latitudes.notnull()
    if latitude is not None:
        south, north = sorted(_parse_bounds(latitude, LATITUDE, "latitude"))
        inside = inside & (latitudes >= south) & (latitudes <= north)
    if longitude is not None:
        west, east = _parse_bounds(longitude, LONGITUDE, "longitude")
        inside = inside & (
            (longitudes - west) % 360 <= (east - west if east >= west else (east - west) % 360)
        )
    scans = np.flatnonzero(
        inside.transpose("scan", ...).values.reshape(swath.sizes["scan"], -1).any(1)
    )
    if not scans.size:
        raise InputError(
            f"{path}: no pixel lies in the box latitude={latitude}, longitude={longitude}; "
            "`rainscene info` tells where it is."
        )
    is_contiguous = scans[-1] - scans[0] == scans.size - 1
    return swath.isel(scan=slice(scans[0], scans[-1] + 1) if is_contiguous else scans)


def _parse_bounds(pair: Any, measure: Measure, label: str) -> list[float]:
    """Convert a pair or a slice of numbers or quantities to two bounds in degrees."""
    pair = (pair.start, pair.stop) if isinstance(pair, slice) else pair
    if (
        isinstance(pair, str)
        or not hasattr(pair, "__len__")
        or len(pair) != 2
        or any(bound is None for bound in pair)
    ):
        raise InputError(f"{label}={pair!r} must be two bounds in degrees, such as (-30, -25).")
    number_types = (int, float, np.number)
    return [
        float(measure.take(f"{bound} deg" if isinstance(bound, number_types) else bound, label))
        for bound in pair
    ]


def _is_all_fill(swath: xr.Dataset) -> bool:
    """Tell whether the first variable is all missing, reading only up to a valid value."""
    variable = next((swath[name].variable for name in swath.data_vars), None)
    if variable is None or "scan" not in variable.dims:
        return False
    starts = [0, *range(_FIRST_PROBE_SCANS, swath.sizes["scan"], _LATER_PROBE_SCANS)]
    for start, stop in zip(starts, [*starts[1:], None], strict=True):
        with ignore_warnings(BadValuesWarning):  # they are reported when the user reads them
            values = variable.isel(scan=slice(start, stop)).values
        if (values >= 0 if "flag_values" in variable.attrs else values == values).any():
            return False
    return True
