"""The decoders of the 2A and 2A-ENV (environment) products of DPR and PR, from version 4."""

from functools import partial

import numpy as np
import xarray as xr

from instruments.catalog.precipitation_radars import DPR, PR
from instruments.io.fill_values import (
    as_codes,
    decode_rain_type,
    mask_fill_values,
    mask_negative,
    mask_nonpositive,
    translate_codes,
)
from instruments.io.hdf import GranuleFile
from instruments.io.radar_swath import RadarSwathReader
from instruments.io.swath_group import ProductField, SwathGroup, note_assumption
from radtran.core import BELOW_NOISE, Quality, require_choice, schema, warn

_SWATH_NAMES = ("FS", "NS", "MS", "HS")
_GATE_LENGTH = {"PR": 125.0, "DPR": 125.16335}  # m; twice this in HS
_GATE_COUNT = 176
_HIGHEST_GROUND = 9000.0  # m
_NO_RAIN_CODE = -1111
_MEASURED_Z = "PRE/zFactorMeasured"
_CLUTTER_FREE_BOTTOM = "PRE/binClutterFreeBottom"
_SURFACE_BIN = "PRE/binRealSurface"
_ZENITH_ANGLE = "PRE/localZenithAngle"
_ZERO_DEGREE_BIN, _ZERO_DEGREE_HEIGHT = "VER/binZeroDeg", "VER/heightZeroDeg"
_ELEVATION, _SURFACE_CLASS, _SNOW_AND_ICE = (
    "PRE/elevation",
    "PRE/landSurfaceType",
    "PRE/snowIceCover",
)
_ECHO_FLAG_BITS = {0b0000_1111: 1, 0b0011_0000: 2, 0b1100_0000: 4}  # flagEcho: echo_type
_SURFACE_TYPES = dict(enumerate([schema.OCEAN, schema.LAND, schema.COAST, schema.INLAND_WATER]))
# snowIceCover: open water, land without and with snow, and sea ice.
_COVER_TYPES = dict(enumerate([schema.OCEAN, schema.LAND, schema.LAND, schema.SEA_ICE]))


def _decode_measured_z(raw: np.ndarray) -> np.ndarray:
    """Decode measured dBZ, as −inf below the noise level and NaN where it is missing."""
    return np.where(raw == BELOW_NOISE, np.float32("-inf"), mask_fill_values(raw))


def _decode_corrected_z(raw: np.ndarray) -> np.ndarray:
    """Decode attenuation-corrected dBZ, whose fill means no echo; missing rays are masked later."""
    return np.nan_to_num(mask_fill_values(raw), nan=-np.inf)


def _decode_rain_type(raw: np.ndarray) -> np.ndarray:
    return decode_rain_type(raw, _NO_RAIN_CODE, 10**7)


def _decode_echo_type(raw: np.ndarray) -> np.ndarray:
    """Reduce the bits of flagEcho to precipitation, main-lobe clutter and side-lobe clutter."""
    codes = as_codes(raw)
    bits = np.where((codes == -99) | (codes < -128), 0, codes).astype(np.uint8)
    return np.add.reduce(
        [(bits & product_bits > 0) * flag for product_bits, flag in _ECHO_FLAG_BITS.items()]
    )


_FIELDS = (
    ProductField("z_received", _MEASURED_Z, _decode_measured_z),
    ProductField("echo_type", "FLG/flagEcho", _decode_echo_type),
    ProductField(
        "ze_near_surface",
        "SLV/zFactorFinalNearSurface SLV/zFactorCorrectedNearSurface",
        _decode_corrected_z,
    ),
    ProductField("pia", "SLV/piaFinal"),
    ProductField("sigma0", "SLV/sigmaZeroCorrected"),
    ProductField("sigma0_attenuated", "PRE/sigmaZeroMeasured"),
    ProductField("pia_reference", "SRT/pathAtten"),
    ProductField(
        "reference_quality",
        "SRT/reliabFlag",
        lambda raw: translate_codes(raw, {1: 0, 2: 1, 3: 2, 4: 3}),
    ),
    ProductField("surface_rain", "SLV/precipRateNearSurface", mask_negative),
    ProductField("rain_rate", "SLV/precipRate", mask_negative),
    ProductField("epsilon", "SLV/epsilon", mask_nonpositive),
    ProductField("rain_type", "CSF/typePrecip", _decode_rain_type),
    ProductField("bright_band_height", "CSF/heightBB", mask_nonpositive),
    ProductField("bright_band_width", "CSF/widthBB", mask_nonpositive),
    ProductField("storm_top", "PRE/heightStormTop", mask_nonpositive),
    ProductField("surface_height", _ELEVATION),
    ProductField("temperature", "VER/airTemperature", mask_nonpositive),
)
# The product has hPa and kg m-3, which become Pa and g m-3.
_ENVIRONMENT_FIELDS = (
    ProductField("pressure", "VERENV/airPressure", lambda raw: 100 * mask_nonpositive(raw)),
    ProductField("temperature", "VERENV/airTemperature", mask_nonpositive),
    ProductField(
        "vapor_density", "VERENV/waterVapor", lambda raw: 1000 * mask_negative(raw[..., 0])
    ),
    ProductField(
        "cloud_water", "VERENV/cloudLiquidWater", lambda raw: 1000 * mask_negative(raw[..., 0])
    ),
    ProductField("surface_temperature", "VERENV/skinTemperature", mask_nonpositive),
    ProductField("air_temperature", "VERENV/surfaceTemperature", mask_nonpositive),
    ProductField(
        "surface_pressure", "VERENV/surfacePressure", lambda raw: 100 * mask_nonpositive(raw)
    ),
    ProductField(
        "wind_speed",
        "VERENV/surfaceWind",
        lambda raw: np.linalg.norm(mask_fill_values(raw), axis=-1),
    ),
)


def decode_radar_2a(file: GranuleFile, product: str, sampling: str | None) -> xr.Dataset:
    """Decode one swath of a 2A granule of the `product` "PR", "Ku", "Ka" or "DPR".

    The measured reflectivity is masked in the surface clutter, and the corrected one below the
    surface. A ray whose rain type is missing is flagged as suspect. Its gates without a corrected
    echo are NaN, since the product has the same fill value for no echo and for no data.
    """
    reader = _open_swath(file, product, sampling)
    group, variables = reader.group, {}
    is_unclassified = np.zeros(group.shape, bool)
    if "CSF/typePrecip" in group:
        is_unclassified = _decode_rain_type(group.read("CSF/typePrecip")) < 0
        reader.is_suspect[is_unclassified] = True

    def read_measured_z(scans: slice) -> np.ndarray:
        z = _decode_measured_z(group.read(_MEASURED_Z, scans))
        clutter_free_bottom = as_codes(group.read(_CLUTTER_FREE_BOTTOM, scans))
        is_possible = (clutter_free_bottom > 0) & (clutter_free_bottom <= reader.gate_count)
        return _mask_below_bin(z, reader.bins, np.where(is_possible, clutter_free_bottom, 0))

    def read_corrected_z(scans: slice) -> np.ndarray:
        z = _decode_corrected_z(group.read(str(corrected_array), scans))
        rays = is_unclassified[scans]
        z[rays] = np.where(np.isinf(z[rays]), np.nan, z[rays])
        surface_bin = (
            group.read(_SURFACE_BIN, scans) if _SURFACE_BIN in group else np.zeros(z.shape[:2])
        )
        return _mask_below_bin(
            z, reader.bins, np.where(surface_bin > 0, surface_bin, reader.gate_count)
        )

    if _MEASURED_Z in group and _CLUTTER_FREE_BOTTOM in group:
        variables["z_attenuated"] = reader.lazy_variable(
            "z_attenuated", _MEASURED_Z, read_measured_z
        )
    if corrected_array := group.find_array("SLV/zFactorFinal SLV/zFactorCorrected"):
        variables["ze"] = reader.lazy_variable("ze", corrected_array, read_corrected_z)
    variables |= reader.lazy_variables(_FIELDS)
    for name, sources, read in (
        ("freezing_level", f"{_ZERO_DEGREE_HEIGHT} {_ZERO_DEGREE_BIN}", _read_freezing_level),
        ("surface_type", f"{_SURFACE_CLASS} {_SNOW_AND_ICE}", _read_surface_type),
    ):
        if source := group.find_array(sources):
            variables[name] = reader.lazy_variable(name, source, partial(read, reader))
    if _MEASURED_Z not in group or _CLUTTER_FREE_BOTTOM in group:
        return reader.to_dataset(variables).assign_attrs(sampling=group.name)

    warn(f"{file.name}: lacks {_CLUTTER_FREE_BOTTOM}, so it has z_received and no z_attenuated.")
    swath = reader.to_dataset(variables).assign_attrs(sampling=group.name)
    if _ELEVATION in group or reader.bins.stop < reader.gate_count:
        return swath
    # A retrieval must find the clutter from the surface's height, or takes hills for rain.
    read = partial(_read_surface_echo_height, reader)
    swath["surface_height"] = reader.lazy_variable("surface_height", _MEASURED_Z, read, False)
    return note_assumption(
        swath, file, f"lacks {_ELEVATION}, so surface_height is that of the strongest echo"
    )


def _read_surface_echo_height(reader: RadarSwathReader, scans: slice) -> np.ndarray:
    """Read the height of each ray's strongest echo below the highest mountains, of one band."""
    z = reader.group.read(_MEASURED_Z, scans)
    z = z[..., 0] if z.ndim == 4 else z
    first = max(0, len(reader.bins) - int(_HIGHEST_GROUND / reader.gate_length))
    z = np.where(z[..., first:] < schema.MAX_MEASURED_DBZ, z[..., first:], -np.inf)
    peak = reader.bins.start + first + z.argmax(axis=-1, keepdims=True)
    return np.where(z.max(axis=-1) > 0, reader.bin_heights(peak, scans)[..., 0], np.nan)


def _read_freezing_level(reader: RadarSwathReader, scans: slice) -> np.ndarray:
    """Read the height of 0 °C, which is that of the ground where the whole column is frozen.

    The product gives such a column no height, and a bin beyond the surface: 177, or 89 in HS.
    """
    group = reader.group

    def read_bins(name: str) -> np.ndarray:
        """Read bin numbers (scan, ray), of the first band, as NaN if absent or impossible."""
        bins = np.atleast_3d(group.read(name, scans))[..., 0] if name in group else np.array(0)
        return np.where((bins > 0) & (bins <= reader.gate_count + 1), bins, np.nan)

    def height_of(bins: np.ndarray) -> np.ndarray:
        return reader.bin_heights(bins[..., np.newaxis] - 1, scans)[..., 0]

    zero_bin, surface_bin = read_bins(_ZERO_DEGREE_BIN), read_bins(_SURFACE_BIN)
    has_height = _ZERO_DEGREE_HEIGHT in group
    level = (
        mask_fill_values(group.read(_ZERO_DEGREE_HEIGHT, scans))
        if has_height
        else height_of(zero_bin)
    )
    ground = (
        mask_fill_values(group.read(_ELEVATION, scans))
        if _ELEVATION in group
        else height_of(surface_bin)
    )
    is_frozen = zero_bin > np.fmin(surface_bin, reader.gate_count)
    return np.where(is_frozen, np.where(np.isnan(ground), 0, ground), level)


def _read_surface_type(reader: RadarSwathReader, scans: slice) -> np.ndarray:
    """Read the class of the surface, in which water under ice is sea ice."""
    group = reader.group
    cover = group.read(_SNOW_AND_ICE, scans) if _SNOW_AND_ICE in group else np.array(-1)
    by_cover = translate_codes(cover, _COVER_TYPES)
    if _SURFACE_CLASS not in group:
        return by_cover
    by_class = translate_codes(as_codes(group.read(_SURFACE_CLASS, scans)) // 100, _SURFACE_TYPES)
    is_sea_ice = (by_cover == schema.SEA_ICE) & ~np.isin(by_class, [schema.LAND, schema.COAST])
    return np.where(is_sea_ice, schema.SEA_ICE, by_class)


def decode_environment(file: GranuleFile, product: str, sampling: str | None) -> xr.Dataset:
    """Decode one swath of a 2A-ENV granule, which holds the atmosphere along each ray."""
    reader = _open_swath(file, product, sampling)
    swath = reader.to_dataset(reader.lazy_variables(_ENVIRONMENT_FIELDS, by_band=False))
    if "pressure" in swath:
        flags = swath["quality"].values.reshape(*reader.group.shape, -1)[..., 0]

        def read_quality(scans: slice) -> np.ndarray:
            """Flag rays without radar data, whose profiles are displaced in height."""
            lowest_pressure = reader.group.read("VERENV/airPressure", scans)[..., -1]
            return flags[scans] | np.where(lowest_pressure > 0, 0, Quality.SUSPECT)

        swath.coords["quality"] = reader.group.lazy_variable("quality", read_quality)
    return swath.assign_attrs(sampling=reader.group.name)


def _open_swath(file: GranuleFile, product: str, sampling: str | None) -> RadarSwathReader:
    """Choose the swath of a `product` ("PR", "Ku", "Ka" or "DPR"), and its bands and gates."""
    swath_names = [
        name for name in _SWATH_NAMES if any(p.startswith(f"{name}/") for p in file.shapes)
    ]
    if not swath_names:
        raise file.input_error(f"holds none of the swaths {', '.join(_SWATH_NAMES)}")
    require_choice("sampling", sampling, (None, *swath_names))
    # A subsetter may keep the geolocation of a swath from which no variable was chosen.
    folders = "PRE", "SLV", "CSF", "SRT", "VER", "FLG"
    with_data = [
        name
        for name in swath_names
        if any(p.startswith(tuple(f"{name}/{folder}" for folder in folders)) for p in file.shapes)
    ]
    group = SwathGroup(file, sampling or (with_data or swath_names)[0], "ray")
    if product == "PR":
        return RadarSwathReader(group, PR(), _GATE_COUNT, _GATE_LENGTH["PR"], _ZENITH_ANGLE)
    if product == "Ka" or group.name in ("MS", "HS"):
        radar = DPR("Ka")
    else:
        radar = DPR() if product == "DPR" and group.name == "FS" else DPR("Ku")
    gate_length_factor = 2 if group.name == "HS" else 1
    return RadarSwathReader(
        group,
        radar,
        _GATE_COUNT // gate_length_factor,
        _GATE_LENGTH["DPR"] * gate_length_factor,
        _ZENITH_ANGLE,
    )


def _mask_below_bin(z: np.ndarray, bins: range, last_bin: np.ndarray) -> np.ndarray:
    """Set NaN beyond each ray's last valid range bin, which is counted from 1 at the top."""
    is_below = np.array(bins)[:, np.newaxis] >= np.atleast_3d(last_bin)[:, :, np.newaxis]
    return np.where(is_below if z.ndim == 4 else is_below[..., 0], np.float32("nan"), z)
