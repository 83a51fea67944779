"""The last steps of the radar retrieval, which solve each ray by itself.

They correct for gas, integrate the Hitschfeld–Bordan solution, estimate ε by the hybrid method,
and apply the Z–R and Z–W relations. Heights are in m above sea level.
"""

from typing import Literal, NamedTuple

import numpy as np

from radtran import GasModel
from radtran.core import Array, Quality, block_slices, run_on_threads, schema
from retrievals.common.assumed_atmosphere import freezing_level_under_ground
from retrievals.common.melting_layer import melting_layer_span
from retrievals.radar import clutter
from retrievals.radar.attenuation import AttenuationPath, hitschfeld_bordan
from retrievals.radar.bright_band import PEAK_BELOW_FREEZING_LEVEL
from retrievals.radar.coefficients import CoefficientSet
from retrievals.radar.gas_attenuation import vertical_gas_attenuation
from retrievals.radar.hybrid import (
    Correction,
    EpsilonEstimate,
    EpsilonPrior,
    SurfaceReference,
    estimate_epsilon,
)
from retrievals.radar.power_laws import Estimator, RayPowerLaws, rain_type_index
from retrievals.radar.preparation import RayProperties, SwathEchoes
from retrievals.radar.rain_profiles import (
    EchoProfiles,
    NodeInterpolator,
    air_density_correction,
    extend_rain_linearly,
)

_RAYS_PER_BLOCK = 4000
_MAX_RAIN_RATE = 300.0  # mm h-1; a ray with more at the surface is suspect
_MAX_CLUTTER_DEPTH = 3000.0  # m; a ray with deeper clutter is suspect
_MAX_GAP_ABOVE_CLUTTER = 260.0  # m without an echo that do not stop the rain reaching the ground
_CLUTTER_SLOPE_OVER_LAND = 0.5e-3  # dB m-1, of stratiform rain that evaporates on its way down


class SolutionSettings(NamedTuple):
    """The properties of the radar and the options of the profiler that the solution needs."""

    gigahertz: float
    is_attenuated: bool  # whether the reflectivity is as measured
    coefficients: CoefficientSet
    estimator: Estimator | None  # None means that of the coefficients
    correction: Correction | None  # likewise
    epsilon_std: float | None  # likewise
    threshold: float  # dBZ
    extension: Literal["constant", "linear"]
    gas: GasModel | None


def solve_swath(
    echoes: SwathEchoes, properties: RayProperties, settings: SolutionSettings, progress: bool
) -> dict[str, np.ndarray]:
    """Solve every ray, and return arrays (ray,) or (ray, gate) under their names in the result.

    To save memory, the corrected reflectivity overwrites ``echoes.z``.
    """
    count, is_missing = echoes.has_echo.size, echoes.is_missing
    fields: dict[str, np.ndarray] = {
        "ze": echoes.z,
        "rain_rate": np.empty_like(echoes.z),
        "water_content": np.empty_like(echoes.z),
        "ze_near_surface": np.full(count, -np.inf),
        "surface_rain": np.zeros(count),
        "surface_rain_std": np.zeros(count),
        "pia": np.zeros(count),
        "epsilon": np.full(count, np.nan),
        "n0": np.full(count, np.nan),
        "quality": np.zeros(count, np.int16),
    }

    def solve_block(block: slice) -> None:
        has_echo = echoes.has_echo[block]
        rays = block.start + np.flatnonzero(has_echo)
        z, height = echoes.z[rays].astype(float), echoes.gate_heights(block)
        is_air = clutter.is_above_surface(height, properties.surface_height[block])
        is_air &= ~is_missing[block, np.newaxis]
        for name, clear_value in (("ze", -np.inf), ("rain_rate", 0), ("water_content", 0)):
            fields[name][block] = np.where(is_air, clear_value, np.nan)
        if rays.size:
            solution = solve_rays(z, height[has_echo], properties.select(rays), settings)
            for name, values in solution.items():
                fields[name][rays] = values

    run_on_threads(
        solve_block, block_slices(count, _RAYS_PER_BLOCK), "profiling" if progress else None
    )
    clutter_depth = echoes.clutter_free_bottom - properties.surface_height
    fields["quality"][(clutter_depth > _MAX_CLUTTER_DEPTH) & ~is_missing] |= Quality.SUSPECT
    fields["pia"] += _gas_attenuation(properties.surface_height, properties, settings)
    return fields


def solve_rays(
    z: Array, height: Array, properties: RayProperties, settings: SolutionSettings
) -> dict[str, np.ndarray]:
    """Solve rays that have an echo, from `z` in dBZ and `height`, both (ray, gate).

    The result is as for `solve_swath`, but its ``pia`` is that of the precipitation alone.
    """
    z, has_gap = clutter.fill_gaps(z)
    # The attenuation above the highest gate is unknown if the echo reaches it.
    is_truncated = np.isfinite(z[:, -1]) & settings.is_attenuated
    profiles = _echo_profiles(z, height, properties, settings)
    if settings.is_attenuated:
        profiles = profiles._replace(z=z + _gas_attenuation(height, properties, settings))

    coefficients, type_index = settings.coefficients, rain_type_index(properties.rain_type)
    alpha, beta = coefficients.alpha[type_index], coefficients.beta[type_index]
    zeta, path = profiles.integrate_attenuation(alpha, beta)

    if settings.is_attenuated:
        epsilon = _hybrid_epsilon(profiles, zeta, path, properties, settings)
        pia = path.pia(epsilon.value)
    else:  # the product's correction stands, and none is added to it
        missing, no_flags = np.full(len(z), np.nan), np.zeros(len(z), np.int16)
        epsilon = EpsilonEstimate(properties.product_epsilon, missing, missing, no_flags)
        pia, zeta = path.pia_from_corrected_z(epsilon.value), np.zeros_like(zeta)

    def rain_profile(epsilon: Array) -> tuple[Array, Array, RayPowerLaws]:
        attenuation = hitschfeld_bordan(epsilon[:, np.newaxis], zeta, beta[:, np.newaxis])
        ze = profiles.extend_to_surface(profiles.z + attenuation)
        laws = RayPowerLaws(coefficients, type_index, epsilon, settings.estimator)
        return ze, _rain_rate(profiles, ze, laws, settings), laws

    ze, rain_rate, laws = rain_profile(epsilon.value)
    is_implausible = profiles.surface_value(rain_rate) > _MAX_RAIN_RATE
    if settings.is_attenuated and is_implausible.any():
        # The decrease of Z below a side lobe's echo has been taken for attenuation.
        epsilon = _hybrid_epsilon(profiles, zeta, path, properties, settings, ~is_implausible)
        pia, (ze, rain_rate, laws) = path.pia(epsilon.value), rain_profile(epsilon.value)
    low, high = (profiles.surface_value(rain_profile(x)[1]) for x in (epsilon.low, epsilon.high))
    return {
        "ze": ze,
        "rain_rate": rain_rate,
        "water_content": profiles.apply_power_law(ze, laws.w_z),
        "ze_near_surface": np.where(profiles.reaches_surface, ze[profiles.lowest_echo], -np.inf),
        "surface_rain": profiles.surface_value(rain_rate),
        "surface_rain_std": np.where(np.isnan(epsilon.low), np.nan, abs(high - low) / 2),
        "pia": pia,
        "epsilon": epsilon.value,
        "n0": laws.n0,
        "quality": epsilon.quality | Quality.SUSPECT * (has_gap | is_truncated | is_implausible),
    }


def _echo_profiles(
    z: Array, height: Array, properties: RayProperties, settings: SolutionSettings
) -> EchoProfiles:
    """Decide which echoes continue through the clutter to the ground, and place the nodes."""
    freezing_level, band_height = properties.freezing_level, properties.bright_band_height
    gap_gates = clutter.lowest_echo_gate(z) - properties.clutter_gates
    gap = gap_gates * (height[:, 1] - height[:, 0])
    reaches_surface = gap <= _MAX_GAP_ABOVE_CLUTTER * settings.is_attenuated
    if settings.is_attenuated:
        rain_top = np.fmin(freezing_level, band_height - PEAK_BELOW_FREEZING_LEVEL)
        reaches_surface |= clutter.fades_into_noise(z, height, rain_top, settings.threshold)
    is_land = (properties.surface_type > schema.OCEAN) & (properties.surface_type != schema.SEA_ICE)
    evaporates = is_land & (properties.rain_type == schema.STRATIFORM) & ~properties.is_frozen
    return EchoProfiles(
        z,
        height,
        properties.gate_length_km,
        properties.surface_height,
        reaches_surface,
        _CLUTTER_SLOPE_OVER_LAND * evaporates,
        NodeInterpolator(height, _node_level(properties), band_height),
    )


def _node_level(properties: RayProperties) -> Array:
    """Return the freezing level by which the nodes are placed.

    In a wholly frozen ray it lies so far under the ground that every gate has the laws of snow.
    """
    ground = properties.surface_height
    _, half_depth = melting_layer_span(properties.freezing_level, properties.bright_band_height)
    highest = ground - half_depth - 1000 * properties.gate_length_km
    level = np.minimum(freezing_level_under_ground(ground, properties.air_temperature), highest)
    return np.where(properties.is_frozen, level, properties.freezing_level)


def _gas_attenuation(height: Array, properties: RayProperties, settings: SolutionSettings) -> Array:
    """Return the two-way gaseous attenuation in dB along the beam, down to `height` (ray, ...)."""
    if settings.gas is None:
        return np.zeros_like(height)
    freezing_level, secant = (
        x.reshape(-1, *[1] * (height.ndim - 1))
        for x in (properties.freezing_level, properties.secant)
    )
    vertical = vertical_gas_attenuation(settings.gas, settings.gigahertz, height, freezing_level)
    return vertical * secant


def _hybrid_epsilon(
    profiles: EchoProfiles,
    zeta: Array,
    path: AttenuationPath,
    properties: RayProperties,
    settings: SolutionSettings,
    uses_slope: np.ndarray | bool = True,
) -> EpsilonEstimate:
    """Estimate ε from the prior of each ray's rain type, its SRT and the slope of its echo."""
    center, std, logarithmic = settings.coefficients.prior
    type_index = rain_type_index(properties.rain_type)
    prior = EpsilonPrior(center[type_index], std[type_index], logarithmic)
    if settings.epsilon_std is not None:
        prior = EpsilonPrior(prior.center, np.full_like(prior.center, settings.epsilon_std))
    srt = SurfaceReference(properties.srt_pia, properties.srt_error, properties.srt_is_lower_bound)
    middle, half_depth = melting_layer_span(
        properties.freezing_level, properties.bright_band_height
    )
    slope = profiles.slope_constraint(zeta, middle - half_depth)
    slope = slope._replace(decrease=slope.decrease * uses_slope)
    correction = settings.correction or settings.coefficients.correction
    return estimate_epsilon(correction, path, prior, srt, slope)


def _rain_rate(
    profiles: EchoProfiles, ze: Array, laws: RayPowerLaws, settings: SolutionSettings
) -> Array:
    """Return the rain rate in mm h⁻¹ at every gate, allowing for the faster fall aloft."""
    fall_speed_factor = (
        air_density_correction(profiles.height) ** settings.coefficients.density_exponent
    )
    rate = profiles.apply_power_law(ze, laws.r_z) * fall_speed_factor
    if settings.extension == "linear":
        extended = extend_rain_linearly(rate, profiles.height, profiles.surface_height)
        return np.where(profiles.reaches_surface[:, np.newaxis], extended, rate)
    return rate
