"""The first steps of the radar retrieval, which need the whole swath and precede any correction.

They find the clutter-free bottom, the bright band, the rain type and the path-integrated
attenuation (PIA) by the surface reference technique (SRT). Heights are in m above sea level.
"""

from typing import NamedTuple, Self

import numpy as np

from radtran import AssumptionWarning
from radtran.core import Array, schema, warn
from retrievals.common import assumed_atmosphere
from retrievals.common.melting_layer import MELTING_DEPTH
from retrievals.radar import bright_band, clutter
from retrievals.radar.bright_band import PEAK_BELOW_FREEZING_LEVEL
from retrievals.radar.freezing_level import complete_freezing_level, surface_air_temperature
from retrievals.radar.rain_type import classify_rain
from retrievals.radar.rays import RadarRays
from retrievals.radar.surface_reference import along_track_pia

UNKNOWN_SURFACE_NOTE = (
    "Rays with neither a surface type nor a geolocation are taken to be over the sea; give surface."
)

_MIN_STORM_DEPTH = 720.0  # m; three pulses, which noise seldom fills
_NEGLIGIBLE_CLUTTER = 400.0  # m; through this, rain over land and sea differs by 0.2 dB
_RAYS_PER_BLOCK = 10_000


class PreparationSettings(NamedTuple):
    """The options of `RadarProfiler` that concern the preparation."""

    threshold: float  # dBZ
    uses_product_types: bool  # the product's rain types and bright band, where it has them
    uses_product_srt: bool
    sea_srt_error: float  # dB; the least standard deviation of the SRT
    land_srt_error: float


class SwathEchoes(NamedTuple):
    """The precipitation echoes of all the rays, with the gates from the ground up."""

    z: Array  # dBZ (ray, gate): NaN where a gate is unusable, and −inf where it has no echo
    has_echo: np.ndarray
    clutter_gates: np.ndarray  # the number of gates below the clutter-free bottom
    first_height: Array  # of the lowest gate
    gate_depth: Array  # the vertical distance between gates

    @property
    def is_missing(self) -> np.ndarray:
        """Whether each ray is without any usable gate."""
        return self.clutter_gates == self.z.shape[1]

    @property
    def clutter_free_bottom(self) -> Array:
        """The height of the lowest usable gate of each ray."""
        return self.first_height + self.clutter_gates * self.gate_depth

    def gate_heights(self, rays: np.ndarray | slice) -> Array:
        """Return the heights (ray, gate) of some rays."""
        gates = np.arange(self.z.shape[1])
        return self.first_height[rays, np.newaxis] + np.outer(self.gate_depth[rays], gates)


class RayProperties(NamedTuple):
    """The properties that the preparation finds for each ray, as arrays (ray,)."""

    clutter_gates: np.ndarray
    gate_length_km: Array  # along the beam
    secant: Array  # 1 / cos(incidence)
    surface_height: Array
    freezing_level: Array
    freezing_level_source: np.ndarray
    is_frozen: np.ndarray  # whether the freezing level is at or below the ground
    air_temperature: Array  # K, at the ground; NaN where it is unknown, or is not needed
    bright_band_height: Array  # NaN where there is none, or the rain is not stratiform
    rain_type: np.ndarray
    surface_type: np.ndarray  # −1 where it is unknown, which counts as sea
    product_epsilon: Array  # of a product that is corrected already
    srt_pia: Array  # dB; NaN where there is none
    srt_error: Array  # dB
    srt_is_lower_bound: np.ndarray

    def select(self, rays: np.ndarray) -> Self:
        """Return the properties of some rays."""
        return type(self)(*(values[rays] for values in self))


def prepare_swath(
    rays: RadarRays, stated_freezing_level: Array, settings: PreparationSettings
) -> tuple[SwathEchoes, RayProperties]:
    """Find the echoes and the properties of every ray.

    `stated_freezing_level` is the user's or the product's, and NaN for a ray that has neither.
    """
    echoes, peak_height = _detect_echoes(rays, stated_freezing_level, settings.threshold)
    band_height = _bright_band_height(rays, peak_height, settings.uses_product_types)
    freezing_level, source = complete_freezing_level(
        rays, stated_freezing_level, band_height, echoes.has_echo
    )
    surface_height = rays.values("surface_height", 0)
    is_frozen = assumed_atmosphere.is_wholly_frozen(freezing_level, surface_height)
    band_height = np.where(is_frozen, np.nan, band_height)
    rain_type = _rain_type(rays, echoes, freezing_level, band_height, settings.uses_product_types)
    surface_type = _surface_types(rays, echoes, settings)
    srt_pia, srt_error = _surface_reference(rays, echoes.has_echo, surface_type, settings)
    # The surface type sets the SRT's error, and the slope of stratiform rain through the clutter.
    has_deep_clutter = echoes.clutter_free_bottom - surface_height > _NEGLIGIBLE_CLUTTER
    may_evaporate = (rain_type == schema.STRATIFORM) & has_deep_clutter & ~is_frozen
    if ((surface_type < 0) & echoes.has_echo & (np.isfinite(srt_pia) | may_evaporate)).any():
        warn(UNKNOWN_SURFACE_NOTE, AssumptionWarning)
    secant = rays.secant_of_incidence(echoes.gate_depth)
    return echoes, RayProperties(
        clutter_gates=echoes.clutter_gates,
        gate_length_km=echoes.gate_depth * secant / 1000,
        secant=secant,
        surface_height=surface_height,
        freezing_level=freezing_level,
        freezing_level_source=source,
        is_frozen=is_frozen,
        air_temperature=surface_air_temperature(rays, is_frozen & ~echoes.is_missing),
        bright_band_height=np.where(rain_type == schema.STRATIFORM, band_height, np.nan),
        rain_type=rain_type,
        surface_type=surface_type,
        product_epsilon=rays.product_epsilon(),
        srt_pia=srt_pia,
        srt_error=srt_error,
        srt_is_lower_bound=rays.srt_is_lower_bound(),
    )


def _detect_echoes(
    rays: RadarRays, freezing_level: Array, threshold: float
) -> tuple[SwathEchoes, Array]:
    """Return the echoes, and the height of any peak in each ray that may be a bright band.

    Both come from one reading of the profiles.
    """
    first_height, gate_depth, peak_height = np.full((3, rays.count), np.nan)
    echoes = SwathEchoes(
        np.empty((rays.count, rays.gates), np.float32),
        np.empty(rays.count, bool),
        np.empty(rays.count, int),
        first_height,
        gate_depth,
    )
    bottom = rays.values("surface_height", -np.inf)
    is_frozen = assumed_atmosphere.is_wholly_frozen(freezing_level, bottom)
    if rays.source == "z_received":  # the clutter is not marked, and is cut by its geometry
        geometry = ("surface_height", 0), ("incidence", 0), ("footprint_width", 5)
        bottom = clutter.clutter_top(*(rays.values(name, default) for name, default in geometry))
    for block, z, height, echo_type in rays.blocks():
        z[~clutter.is_above_surface(height, bottom[block])] = np.nan
        if rays.is_attenuated:
            min_gate_depth = np.fmin.reduce(np.diff(height[:, :2])[:, 0], initial=_MIN_STORM_DEPTH)
            z = clutter.remove_noise(
                z, echo_type, threshold, round(_MIN_STORM_DEPTH / min_gate_depth)
            )
        echoes.z[block], echoes.clutter_gates[block] = z, clutter.count_clutter_gates(z, echo_type)
        first_height[block] = height[:, 0]
        gate_depth[block] = (height[:, -1] - height[:, 0]) / (rays.gates - 1)
        echoes.has_echo[block] = has_echo = np.isfinite(z).any(axis=1)
        melts = has_echo & ~is_frozen[block]
        peak_height[block][melts] = bright_band.peak_height(
            z[melts], height[melts], freezing_level[block][melts], threshold, rays.is_attenuated
        )
    return echoes, peak_height


def _bright_band_height(rays: RadarRays, peak_height: Array, uses_product: bool) -> Array:
    """Return the product's bright band, or else the peaks that agree with those around them."""
    if uses_product and rays.has("bright_band_height"):
        return rays.values("bright_band_height")
    return bright_band.remove_outliers(peak_height.reshape(rays.shape)).ravel()


def _rain_type(
    rays: RadarRays,
    echoes: SwathEchoes,
    freezing_level: Array,
    band_height: Array,
    uses_product: bool,
) -> np.ndarray:
    """Return the product's rain type where it has one, and classify the other echoes."""
    rain_type = rays.values("rain_type", -1) if uses_product else np.full(rays.count, -1)
    if (is_unclassified := echoes.has_echo & (rain_type <= schema.NO_RAIN)).any():
        rain_top = np.fmin(freezing_level, band_height + PEAK_BELOW_FREEZING_LEVEL) - MELTING_DEPTH
        fields = _max_z_below(echoes, rain_top), echoes.has_echo, band_height
        z, has_echo, band = (field.reshape(rays.shape) for field in fields)
        classified = classify_rain(z, has_echo, band, rays.positions()[0]).ravel()
        rain_type = np.where(is_unclassified, classified, rain_type)
    return np.where(echoes.has_echo, rain_type, schema.NO_RAIN).astype(np.int8)


def _max_z_below(echoes: SwathEchoes, rain_top: Array) -> Array:
    """Return each ray's greatest Z up to `rain_top`, or to the clutter-free bottom if higher."""
    max_z, echo_rays = np.full(len(rain_top), -np.inf), np.flatnonzero(echoes.has_echo)
    for block in np.array_split(echo_rays, 1 + echo_rays.size // _RAYS_PER_BLOCK):
        z, height = echoes.z[block], echoes.gate_heights(block)
        bottom = height[np.arange(block.size), echoes.clutter_gates[block]]
        is_rain = (height <= np.maximum(rain_top[block], bottom)[:, np.newaxis]) & np.isfinite(z)
        max_z[block] = np.where(is_rain, z, -np.inf).max(axis=1, initial=-np.inf)
    return max_z


def _surface_types(
    rays: RadarRays, echoes: SwathEchoes, settings: PreparationSettings
) -> np.ndarray:
    """Return the surface types, completed by the land mask where the solution depends on them."""
    needs_rain_free_rays = rays.has("sigma0_attenuated") and not _uses_product_srt(rays, settings)
    return rays.surface_types(~echoes.is_missing if needs_rain_free_rays else echoes.has_echo)


def _uses_product_srt(rays: RadarRays, settings: PreparationSettings) -> bool:
    return settings.uses_product_srt and rays.has("pia_reference")


def _surface_reference(
    rays: RadarRays, has_echo: np.ndarray, surface_type: np.ndarray, settings: PreparationSettings
) -> tuple[Array, Array]:
    """Return the PIA by the SRT and its standard deviation: the product's, or along the track."""
    is_sea = surface_type <= schema.OCEAN
    min_error = np.where(is_sea, settings.sea_srt_error, settings.land_srt_error)
    if _uses_product_srt(rays, settings):
        return rays.values("pia_reference"), min_error
    kinds = [schema.OCEAN, schema.SEA_ICE]
    surface_kind = np.select([is_sea, surface_type == schema.SEA_ICE], kinds, schema.LAND)
    fields = rays.values("sigma0_attenuated"), ~has_echo, surface_kind
    pia, error = along_track_pia(*(field.reshape(rays.shape) for field in fields))
    return pia.ravel(), np.fmax(error.ravel(), min_error)
