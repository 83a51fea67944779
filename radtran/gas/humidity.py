"""Conversions between measures of humidity, the density of dry air, and the scale height.

Temperatures are in K, pressures in Pa, and vapour densities in g m⁻³.
"""

import numpy as np

from radtran.core.arrays import Array
from radtran.core.constants import DRY_AIR_GAS_CONSTANT, GRAVITY, VAPOR_GAS_CONSTANT

MOLAR_MASS_RATIO = DRY_AIR_GAS_CONSTANT / VAPOR_GAS_CONSTANT


def saturation_vapor_pressure(temperature: Array) -> Array:
    """Return the saturation vapour pressure over liquid water, in Pa.

    The formula is that of Murphy and Koop (2005), and holds from 123 to 332 K. Radiosondes report
    humidity with respect to liquid water at all temperatures.
    """
    t, log_t = temperature, np.log(temperature)
    transition_terms = 53.878 - 1331.22 / t - 9.44523 * log_t + 0.014025 * t
    leading_terms = 54.842763 - 6763.22 / t - 4.210 * log_t + 0.000367 * t
    return np.exp(leading_terms + np.tanh(0.0415 * (t - 218.8)) * transition_terms)


def ice_saturation_vapor_pressure(temperature: Array) -> Array:
    """Return the saturation vapour pressure over ice in Pa, after Murphy and Koop (2005)."""
    t = temperature
    return np.exp(9.550426 - 5723.265 / t + 3.53068 * np.log(t) - 0.00728332 * t)


def vapor_density_from_pressure(vapor_pressure: Array, temperature: Array) -> Array:
    """Return the vapour density at a vapour pressure, by the ideal gas law."""
    return 1000 * vapor_pressure / (VAPOR_GAS_CONSTANT * temperature)


def vapor_pressure_from_density(vapor_density: Array, temperature: Array) -> Array:
    """Return the vapour pressure at a vapour density, by the ideal gas law."""
    return VAPOR_GAS_CONSTANT / 1000 * vapor_density * temperature


def vapor_pressure_from_humidity(
    kind: str, value: Array, temperature: Array, pressure: Array
) -> Array:
    """Return the vapour pressure from any measure of humidity.

    Parameters
    ----------
    kind : {"vapor_density", "dewpoint", "relative_humidity", "mixing_ratio", "specific_humidity"}
        The measure that `value` is given in.
    value : numpy.ndarray
        The humidity: a vapour density in g m⁻³, a dew point in K, a relative humidity as a
        fraction, or a mixing ratio or specific humidity in kg kg⁻¹.
    temperature, pressure : numpy.ndarray
        Temperature in K and total pressure in Pa.

    Returns
    -------
    numpy.ndarray
        Vapour pressure in Pa.
    """
    match kind:
        case "vapor_density":
            return vapor_pressure_from_density(value, temperature)
        case "dewpoint":
            return saturation_vapor_pressure(value)
        case "relative_humidity":
            return value * saturation_vapor_pressure(temperature)
        case "mixing_ratio":
            return pressure * value / (MOLAR_MASS_RATIO + value)
        case "specific_humidity":
            return pressure * value / (MOLAR_MASS_RATIO + (1 - MOLAR_MASS_RATIO) * value)
    raise KeyError(kind)


def dry_air_density(temperature: Array, pressure: Array, vapor_density: Array) -> Array:
    """Return the density of the dry part of moist air, in kg m⁻³."""
    dry_pressure = pressure - vapor_pressure_from_density(vapor_density, temperature)
    return dry_pressure / (DRY_AIR_GAS_CONSTANT * temperature)


def scale_height(temperature: Array, vapor_fraction: Array | float) -> Array:
    """Return the height in m over which pressure falls by a factor e.

    .. math:: H = R_d T_v / g

    :math:`T_v` is the virtual temperature, for the mole fraction of vapour `vapor_fraction`.
    """
    virtual_temperature = temperature / (1 - (1 - MOLAR_MASS_RATIO) * vapor_fraction)
    return DRY_AIR_GAS_CONSTANT * virtual_temperature / GRAVITY
