"""Layers of air as plain arrays, whose first axis runs from the ground up."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import exprel

from radtran.core.arrays import Array
from radtran.core.constants import EARTH_RADIUS
from radtran.core.once import cached_property
from radtran.gas import humidity


@dataclass(frozen=True)
class Air:
    """A block of atmospheric columns, as plain arrays from the ground up.

    A scene hands it to `Species.add_optics`. `Atmosphere` is its labelled form, with units.

    Parameters
    ----------
    height_edge : numpy.ndarray
        Heights of the layers' edges above sea level, in m, of shape (edge, column).
    temperature_edge : numpy.ndarray
        Temperature at the edges, in K, of shape (edge, column).
    temperature : numpy.ndarray
        Temperature of the layers, in K, of shape (layer, column).
    pressure : numpy.ndarray
        Total pressure, in Pa, of shape (layer, column).
    vapor_density : numpy.ndarray
        Density of water vapour, in g m⁻³, of shape (layer, column).
    """

    height_edge: Array
    temperature_edge: Array
    temperature: Array
    pressure: Array
    vapor_density: Array

    @classmethod
    def between_levels(
        cls, height: Array, temperature: Array, pressure: Array, vapor_fraction: Array
    ) -> Self:
        """Average values on levels, in m, K, Pa and mole fraction, over the layers between them.

        :meta private:

        Temperature is linear between the levels, and pressure and vapour density are exponential.
        """
        vapor_density = humidity.vapor_density_from_pressure(vapor_fraction * pressure, temperature)
        return cls(
            height,
            temperature,
            midpoints(temperature),
            _exponential_mean(pressure),
            _exponential_mean(vapor_density),
        )

    @cached_property
    def thickness(self) -> Array:
        """The thickness of the layers in km, of shape (layer, column).

        Its product with an extinction coefficient in km⁻¹ is an optical depth.
        """
        return np.diff(self.height_edge, axis=0) / 1000

    @cached_property
    def dry_density(self) -> Array:
        """The density of the dry air alone in kg m⁻³, of shape (layer, column)."""
        return humidity.dry_air_density(self.temperature, self.pressure, self.vapor_density)

    @cached_property
    def density(self) -> Array:
        """The density of the moist air, vapour included, in kg m⁻³, of shape (layer, column)."""
        return self.dry_density + self.vapor_density / 1000


def midpoints(edges: Array) -> Array:
    """Return the means of neighbouring values along the first axis."""
    return (edges[:-1] + edges[1:]) / 2


def edge_temperatures(height_edge: Array, temperature: Array) -> Array:
    """Return temperatures (edge, ...) at the edges, from those (layer, ...) of the layers.

    They are linear in height between the layers' midpoints, and extrapolated to the outer edges.
    """
    if len(temperature) == 1:
        return np.concatenate([temperature, temperature])
    thickness = np.diff(height_edge, axis=0)
    span = thickness[:-1] + thickness[1:]
    weight = np.divide(thickness[:-1], span, out=np.full(span.shape, 0.5), where=span > 0)
    inner = temperature[:-1] + weight * np.diff(temperature, axis=0)
    return np.concatenate(
        [2 * temperature[:1] - inner[:1], inner, 2 * temperature[-1:] - inner[-1:]]
    )


def hydrostatic_pressure(
    height: Array, temperature: Array, vapor_fraction: Array, base_pressure: Array | float
) -> Array:
    r"""Integrate the hydrostatic equation upward, with gravity that weakens with height.

    .. math:: p(z) = p_0 \exp\left( -\int_{z_0}^z \frac{g(z') \, dz'}{R_d T_v(z')} \right)

    Parameters
    ----------
    height, temperature, vapor_fraction : numpy.ndarray
        Height in m, temperature in K and mole fraction of vapour, of shape (level, ...). The last
        two give the virtual temperature :math:`T_v`.
    base_pressure : numpy.ndarray or float
        The pressure :math:`p_0` at the first level, in Pa.

    Returns
    -------
    numpy.ndarray
        Pressure in Pa, of shape (level, ...).
    """
    gravity_ratio = (EARTH_RADIUS / (EARTH_RADIUS + midpoints(height))) ** 2
    scale_height = midpoints(humidity.scale_height(temperature, vapor_fraction)) / gravity_ratio
    log_pressure_drop = np.cumsum(np.diff(height, axis=0) / scale_height, axis=0)
    return base_pressure * np.exp(
        -np.concatenate([np.zeros_like(log_pressure_drop[:1]), log_pressure_drop])
    )


def _exponential_mean(levels: Array) -> Array:
    """Return layer means of a profile that is exponential between levels.

    Where either level's value is not positive, the profile is taken as linear.
    """
    below, above = levels[:-1], levels[1:]
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = below * exprel(np.log(above / below))
    return np.where((below > 0) & (above > 0), mean, midpoints(levels))


def hypsometric_heights(pressure: Array, temperature: Array, vapor_fraction: Array) -> Array:
    """Return the geopotential height of each level above the first, in m."""
    scale_height = midpoints(humidity.scale_height(temperature, vapor_fraction))
    steps = -scale_height * np.diff(np.log(pressure), axis=0)
    return np.concatenate([np.zeros_like(steps[:1]), np.cumsum(steps, axis=0)])
