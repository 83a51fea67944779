"""The decoding of the fill values and classification codes of NASA's products.

Missing and impossible numbers become NaN, and missing classes −1.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from radtran.core import report_bad_values, schema

_FILL_THRESHOLD = -9000  # every fill value of a float is below this
_FILL, _HIGHEST_FILL = -9999, -99
# The lowest and highest possible values of our variables, in their units.
_POSSIBLE_RANGES = {
    name: bounds
    for names, bounds in {
        "tb": (0, 399.99),
        "z_attenuated z_received ze ze_near_surface": (-np.inf, schema.MAX_MEASURED_DBZ),
        "pia pia_reference sigma0 sigma0_attenuated": (-500, 1000),
        "surface_rain rain_rate convective_rain frozen_precipitation": (0, 1000),
        "freezing_level surface_height bright_band_height bright_band_width": (-10_000, 10_000),
        "storm_top": (0, 25_000),
        "temperature air_temperature surface_temperature": (100, 400),
        "pressure surface_pressure": (0, 120_000),
        "vapor_density cloud_water epsilon": (0, 100),
        "wind_speed tpw": (0, 200),
        "lwp rain_water_path ice_water_path": (0, 1000),
        "rain_probability land_fraction": (0, 1),
    }.items()
    for name in names.split()
}


def unpack_stored_values(
    values: np.ndarray, attributes: Mapping[str, Any], is_scaled: bool
) -> np.ndarray:
    """Undo what a netCDF tool may have done to an array: another fill value, or packing.

    The attributes ``scale_factor`` and ``add_offset`` are applied only if `is_scaled`.
    """
    fill = np.ravel(attributes.get("_FillValue", _FILL))[0]
    if is_scaled and ("scale_factor" in attributes or "add_offset" in attributes):
        scale, offset = attributes.get("scale_factor", 1.0), attributes.get("add_offset", 0.0)
        return np.where(values == fill, _FILL, values * np.float64(scale) + offset)
    is_usual = fill == _HIGHEST_FILL if values.dtype.kind != "f" else not fill > _FILL_THRESHOLD
    return (
        values if is_usual or fill == _FILL else np.where(values == fill, np.int16(_FILL), values)
    )


def as_codes(raw: np.ndarray) -> np.ndarray:
    """Return codes or counts as integers, also if a tool has stored them as floats with NaN."""
    return np.where(abs(raw) < 2**31, raw, _FILL).astype(int) if raw.dtype.kind == "f" else raw


def mask_impossible(values: np.ndarray, name: str, source: str | None) -> np.ndarray:
    """Replace the impossible values of our variable `name` by NaN.

    They are reported as those of `source`, unless that is None. If there are none, the array itself
    is returned.
    """
    if name not in _POSSIBLE_RANGES:
        return values
    low, high = _POSSIBLE_RANGES[name]
    is_impossible = values > high if low == -np.inf else (values < low) | (values > high)
    if not is_impossible.any():
        return values
    if source is not None:
        detail = f"such as {values[is_impossible][0]:g}, outside {low:g} to {high:g}"
        report_bad_values(f"{name} of {source}", int(is_impossible.sum()), detail)
    return np.where(is_impossible, np.float32("nan"), values)


def mask_fill_values(raw: np.ndarray) -> np.ndarray:
    """Replace the fill values by NaN, in a quantity that may have either sign."""
    return np.where(raw > _FILL_THRESHOLD, raw, np.float32("nan"))


def mask_negative(raw: np.ndarray) -> np.ndarray:
    """Replace negative values by NaN, in a quantity that cannot be negative, whatever its fill."""
    return np.where(raw >= 0, raw, np.float32("nan"))


def mask_nonpositive(raw: np.ndarray) -> np.ndarray:
    """Replace zero and negative values by NaN, in a quantity for which zero is no valid value."""
    return np.where(raw > 0, raw, np.float32("nan"))


def translate_codes(raw: np.ndarray, codes: dict[int, int]) -> np.ndarray:
    """Map a product's class codes to ours; any that `codes` does not list becomes −1."""
    return np.select([raw == product_code for product_code in codes], list(codes.values()), -1)


def decode_rain_type(raw: np.ndarray, no_rain: int, scale: int) -> np.ndarray:
    """Decode a radar product's rain type, given its code for no rain.

    In every product the leading digit, ``raw // scale``, is 1 for stratiform, 2 for convective and
    3 for other rain.
    """
    types = {1: schema.STRATIFORM, 2: schema.CONVECTIVE, 3: schema.OTHER}
    raw = as_codes(raw)
    return np.where(raw == no_rain, schema.NO_RAIN, translate_codes(raw // scale, types))
