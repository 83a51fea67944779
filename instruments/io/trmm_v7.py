"""The decoder of TRMM's version 7 radar products: 2A25 (profiles), 2A23 (rain types)."""

import numpy as np
import xarray as xr

from instruments.catalog.precipitation_radars import PR
from instruments.io.fill_values import (
    decode_rain_type,
    mask_negative,
    mask_nonpositive,
    translate_codes,
)
from instruments.io.hdf import GranuleFile
from instruments.io.radar_swath import RadarSwathReader
from instruments.io.swath_group import ProductField, SwathGroup
from radtran.core import require_choice, schema

_GATE_COUNT, _GATE_LENGTH = 80, 250.0  # m
_NO_RAIN_CODE = -88
_SURFACE_TYPES = {0: schema.OCEAN, 1: schema.LAND, 2: schema.COAST, 4: schema.INLAND_WATER}


def _from_hundredths(raw: np.ndarray) -> np.ndarray:
    """Scale the product's integers; floats have been scaled by the tool that wrote them."""
    return raw if raw.dtype.kind == "f" else raw / np.float32(100)


def _decode_reflectivity(dbz: np.ndarray) -> np.ndarray:
    """Decode dBZ, in which 0 marks no echo, and clutter and missing data are negative."""
    return np.where(dbz == 0, np.float32("-inf"), mask_negative(dbz))


def _decode_rain_type(raw: np.ndarray) -> np.ndarray:
    return decode_rain_type(raw, _NO_RAIN_CODE, 100)


def _decode_surface_type(status: np.ndarray) -> np.ndarray:
    """Decode the last digit of the status, which the product gives only where it rains."""
    return translate_codes(np.where(status >= 0, status % 10, -1), _SURFACE_TYPES)


_SHARED_FIELDS = (
    ProductField("rain_type", "rainType", _decode_rain_type),
    ProductField("freezing_level", "freezH", mask_nonpositive),
)
_FIELDS = {
    "2A25": (
        ProductField(
            "ze", "correctZFactor", lambda raw: _decode_reflectivity(_from_hundredths(raw))
        ),
        ProductField("ze_near_surface", "nearSurfZ", _decode_reflectivity),
        ProductField("pia", "pia", lambda raw: mask_negative(raw[..., 0])),
        ProductField("surface_rain", "nearSurfRain", mask_negative),
        ProductField("rain_rate", "rain", lambda raw: mask_negative(_from_hundredths(raw))),
        ProductField("epsilon", "epsilon", mask_nonpositive),
        *_SHARED_FIELDS,
    ),
    "2A23": (
        *_SHARED_FIELDS,
        ProductField("bright_band_height", "HBB", mask_nonpositive),
        ProductField("bright_band_width", "BBwidth", mask_nonpositive),
        ProductField("storm_top", "stormH", mask_nonpositive),
        ProductField("surface_type", "status", _decode_surface_type),
    ),
}


def decode_trmm_v7(file: GranuleFile, product: str, sampling: str | None) -> xr.Dataset:
    """Decode a granule of the `product` "2A25" or "2A23" to a swath (scan, ray)."""
    require_choice("sampling", sampling, (None,))
    reader = RadarSwathReader(
        SwathGroup(file, "", "ray"), PR(), _GATE_COUNT, _GATE_LENGTH, "scLocalZenith"
    )
    return reader.to_dataset(reader.lazy_variables(_FIELDS[product]))
