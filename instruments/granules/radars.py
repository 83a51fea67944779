"""The 2A products of DPR and PR, versions 4 to 7, and their environment (2A-ENV)."""

import numpy as np
import xarray as xr

from instruments.granules.files import GranuleFile
from instruments.granules.group import Field, Group, amount, numbers, positive, recoded
from instruments.granules.rays import Rays
from instruments.precipitation_radars import DPR, PR
from radtran.core.diagnostics import require_choice
from radtran.swaths import labels
from radtran.swaths.labels import Quality

_SWATHS = ("FS", "NS", "MS", "HS")
_GATE_LENGTH = {"PR": 125.0, "DPR": 125.16335}  # m; twice this in HS
_BELOW_NOISE = -28888
_NO_RAIN = -1111
_MEASURED = "PRE/zFactorMeasured"
_MAIN_LOBE = 0b0011_0000  # bits of flagEcho, for DPR as a whole and for the band
_ECHO_BITS = {0b0000_1111: 1, _MAIN_LOBE: 2, 0b1100_0000: 4}
_SURFACES = dict(enumerate([labels.OCEAN, labels.LAND, labels.COAST, labels.INLAND_WATER]))


def _echo(raw: np.ndarray) -> np.ndarray:
    return np.where(raw == _BELOW_NOISE, np.float32("-inf"), numbers(raw))


def _solved_echo(raw: np.ndarray) -> np.ndarray:
    """The solver marks no echo with its fill; missing rays are blanked afterwards."""
    return np.nan_to_num(numbers(raw), nan=-np.inf)


def _rain_type(raw: np.ndarray) -> np.ndarray:
    return np.where(raw == _NO_RAIN, labels.NO_RAIN, recoded(raw // 10**7, {1: 1, 2: 2, 3: 3}))


def _echo_type(raw: np.ndarray) -> np.ndarray:
    bits = np.where(raw == -99, 0, raw).astype(np.uint8)
    return np.add.reduce([(bits & theirs > 0) * ours for theirs, ours in _ECHO_BITS.items()])


_FIELDS = (
    Field("z_received", _MEASURED, _echo),
    Field("echo_type", "FLG/flagEcho", _echo_type),
    Field(
        "ze_near_surface",
        "SLV/zFactorFinalNearSurface SLV/zFactorCorrectedNearSurface",
        _solved_echo,
    ),
    Field("pia", "SLV/piaFinal"),
    Field("sigma0", "SLV/sigmaZeroCorrected"),
    Field("sigma0_attenuated", "PRE/sigmaZeroMeasured"),
    Field("pia_reference", "SRT/pathAtten"),
    Field(
        "reference_quality", "SRT/reliabFlag", lambda raw: recoded(raw, {1: 0, 2: 1, 3: 2, 4: 3})
    ),
    Field("surface_rain", "SLV/precipRateNearSurface", amount),
    Field("rain_rate", "SLV/precipRate", amount),
    Field("epsilon", "SLV/epsilon", positive),
    Field("rain_type", "CSF/typePrecip", _rain_type),
    Field("bright_band_height", "CSF/heightBB", positive),
    Field("bright_band_width", "CSF/widthBB", positive),
    Field("storm_top", "PRE/heightStormTop", positive),
    Field("freezing_level", "VER/heightZeroDeg"),
    Field("surface_height", "PRE/elevation"),
    Field("surface_type", "PRE/landSurfaceType", lambda raw: recoded(raw // 100, _SURFACES)),
)
_ENVIRONMENT = (
    Field("pressure", "VERENV/airPressure", lambda raw: 100 * positive(raw)),
    Field("temperature", "VERENV/airTemperature", positive),
    Field("vapor_density", "VERENV/waterVapor", lambda raw: 1000 * amount(raw[..., 0])),
    Field("cloud_water", "VERENV/cloudLiquidWater", lambda raw: 1000 * amount(raw[..., 0])),
    Field("surface_temperature", "VERENV/skinTemperature", positive),
    Field("air_temperature", "VERENV/surfaceTemperature", positive),
    Field("surface_pressure", "VERENV/surfacePressure", lambda raw: 100 * positive(raw)),
    Field("wind_speed", "VERENV/surfaceWind", lambda raw: np.linalg.norm(numbers(raw), axis=-1)),
)


def decode(file: GranuleFile, product: str, sampling: str | None) -> xr.Dataset:
    rays = _rays(file, product, sampling)
    group, variables = rays.group, {}
    if _MEASURED in group:

        def measured(scans: slice) -> np.ndarray:
            z = _echo(group.read(_MEASURED, scans))
            return _blank_below(z, group, "PRE/binClutterFreeBottom", scans)

        variables["z_attenuated"] = rays.variable("z_attenuated", _MEASURED, measured)
    if final := group.first_of("SLV/zFactorFinal SLV/zFactorCorrected"):

        def corrected(scans: slice) -> np.ndarray:
            z = _solved_echo(group.read(final, scans))
            return _blank_below(z, group, "PRE/binRealSurface", scans)

        variables["ze"] = rays.variable("ze", final, corrected)
    swath = rays.dataset(variables | rays.variables(_FIELDS), "PRE/ellipsoidBinOffset")
    return swath.assign_attrs(sampling=group.name)


def decode_environment(file: GranuleFile, product: str, sampling: str | None) -> xr.Dataset:
    rays = _rays(file, product, sampling)
    swath = rays.dataset(rays.variables(_ENVIRONMENT, by_band=False))
    if "pressure" in swath:
        flags = swath["quality"].values

        def quality(scans: slice) -> np.ndarray:
            """Where the radar had no data, the profile is misplaced and runs into nonsense."""
            lowest = rays.group.read("VERENV/airPressure", scans)[..., -1]
            return flags[scans] | np.where(lowest > 0, 0, Quality.SUSPECT)

        swath.coords["quality"] = rays.group.variable("quality", quality)
    return swath.assign_attrs(sampling=rays.group.name)


def _rays(file: GranuleFile, product: str, sampling: str | None) -> Rays:
    """`product` is PR, Ku, Ka or DPR."""
    held = [name for name in _SWATHS if f"{name}/Latitude" in file.shapes]
    if not held:
        raise file.refusal(f"holds none of the swaths {', '.join(_SWATHS)}")
    require_choice("sampling", sampling, (None, *held))
    group = Group(file, sampling or held[0], "ray")
    if product == "PR":
        return Rays(group, PR(), _GATE_LENGTH["PR"], "PRE/localZenithAngle")
    if product == "Ka" or group.name in ("MS", "HS"):
        radar = DPR("Ka")
    else:
        radar = DPR() if product == "DPR" and group.name == "FS" else DPR("Ku")
    length = _GATE_LENGTH["DPR"] * (2 if group.name == "HS" else 1)
    return Rays(group, radar, length, "PRE/localZenithAngle")


def _blank_below(z: np.ndarray, group: Group, last: str, scans: slice) -> np.ndarray:
    """NaN past the bin that `last` names, counted from 1 at the top."""
    if last not in group:
        return z
    bins = np.atleast_3d(group.read(last, scans))[:, :, np.newaxis]
    beyond = (bins > 0) & (np.arange(z.shape[2])[:, np.newaxis] >= bins)
    return np.where(beyond if z.ndim == 4 else beyond[..., 0], np.float32("nan"), z)
