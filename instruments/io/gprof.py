"""The decoder of 2A GPROF, the retrievals of NASA's Goddard profiling algorithm."""

from functools import partial

import numpy as np
import xarray as xr

from instruments.catalog.imagers import IMAGERS
from instruments.io.fill_values import mask_negative, mask_nonpositive, translate_codes
from instruments.io.hdf import GranuleFile
from instruments.io.inferred_navigation import infer_conical_navigation
from instruments.io.swath_group import ProductField, SwathGroup
from instruments.scanning.viewing_angles import incidence_from_positions
from radtran.core import (
    COAST,
    INLAND_WATER,
    LAND,
    OCEAN,
    SEA_ICE,
    Quality,
    require_choice,
    schema,
    schema_variable,
)

# GPROF's surfaceTypeIndex, of which the codes from 14 up changed in version 7.
_SURFACE_TYPES = {
    1: OCEAN,
    2: SEA_ICE,
    **dict.fromkeys(range(3, 12), LAND),
    12: INLAND_WATER,
    13: COAST,
}
_SURFACE_TYPES_BEFORE_V7 = {14: SEA_ICE}
_SURFACE_TYPES_FROM_V7 = {14: COAST, 15: COAST, 16: SEA_ICE, 17: LAND, 18: LAND}
_FIELDS = (
    ProductField("surface_rain", "surfacePrecipitation", mask_negative),
    ProductField("convective_rain", "convectivePrecipitation", mask_negative),
    ProductField("frozen_precipitation", "frozenPrecipitation", mask_negative),
    ProductField("rain_probability", "probabilityOfPrecip", lambda raw: mask_negative(raw) / 100),
    ProductField("tpw", "totalColumnWaterVapor totalColumnWaterVaporIndex", mask_negative),
    ProductField("lwp", "cloudWaterPath", mask_negative),
    ProductField("rain_water_path", "rainWaterPath", mask_negative),
    ProductField("ice_water_path", "iceWaterPath", mask_negative),
    ProductField("air_temperature", "temp2m temp2mIndex", mask_nonpositive),
)


def decode_gprof(file: GranuleFile, sensor: str, version: int, sampling: str | None) -> xr.Dataset:
    """Decode a GPROF granule to a swath (scan, pixel), with the incidence from its geolocation.

    The product's `version` selects the codes of the surface types. There is only one sampling.
    """
    require_choice("sampling", sampling, (None,))
    if not any(path.startswith("S1/") for path in file.shapes):
        raise file.input_error("lacks GPROF's swath S1")
    group = SwathGroup(file, "S1", "pixel")
    surface_types = _SURFACE_TYPES | (
        _SURFACE_TYPES_FROM_V7 if version >= 7 else _SURFACE_TYPES_BEFORE_V7
    )
    fields = (
        *_FIELDS,
        ProductField(
            "surface_type", "surfaceTypeIndex", lambda raw: translate_codes(raw, surface_types)
        ),
    )

    def read_quality(scans: slice) -> np.ndarray:
        is_flagged = [
            name in group and group.read(name, scans) != 0
            for name in ("pixelStatus", "qualityFlag")
        ]
        flags = np.select(
            np.broadcast_arrays(*is_flagged), [Quality.MISSING_INPUT, Quality.SUSPECT]
        )
        return np.broadcast_to(flags, group.is_location_fill(scans).shape)

    nadir, altitude = group.read_navigation(
        partial(infer_conical_navigation, imager=IMAGERS[sensor]()) if sensor in IMAGERS else None
    )
    coords = group.geolocation(nadir, altitude) | {
        "incidence": schema_variable(
            "incidence", group.dims, incidence_from_positions(group.positions, nadir, altitude)
        ),
        "quality": group.lazy_variable("quality", read_quality),
    }
    variables = {
        name: group.lazy_variable(name, read) for name, _, read in group.field_readers(fields)
    }
    if "landFraction" in group and "surface_type" not in variables:
        variables |= _surface_from_fractions(group)
    return xr.Dataset(variables, coords)


def _surface_from_fractions(group: SwathGroup) -> dict[str, xr.Variable]:
    """Build ``land_fraction`` and ``surface_type`` from the fractions that version 8 has.

    Any ice on water makes sea ice, as its edge does in the earlier versions' classes.
    """

    def read_land_fraction(scans: slice) -> np.ndarray:
        stored = group.read("landFraction")
        # The product has integers and no unit, which are taken as per cent.
        is_percent = (
            stored.dtype.kind != "f"
            or group.units("landFraction") in ("%", "percent")
            or np.percentile(np.r_[1, stored[stored > 0]], 90) > 1
        )
        return mask_negative(stored[scans]) / (100 if is_percent else 1)

    def read_surface_type(scans: slice) -> np.ndarray:
        fraction = read_land_fraction(scans)
        surface_type = schema.classify_land_fraction(np.where(fraction <= 1, fraction, np.nan))
        has_ice = "iceFraction" in group and group.read("iceFraction", scans) > 0
        return np.where(has_ice & (surface_type == OCEAN), SEA_ICE, surface_type)

    return {
        "land_fraction": group.lazy_variable("land_fraction", read_land_fraction),
        "surface_type": group.lazy_variable("surface_type", read_surface_type),
    }
