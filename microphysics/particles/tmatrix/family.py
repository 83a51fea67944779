"""The spheroids of every size, of one shape or law of shape, one material and one frequency."""

import bisect
import math
from typing import NamedTuple

import numpy as np

from microphysics.particles.drop_shapes import DROP_SHAPES
from microphysics.particles.mass_size import capped_mass, sphere_volume
from microphysics.particles.materials import PROBE_DENSITY, Material
from microphysics.particles.tmatrix.solution import max_size_parameter
from microphysics.permittivity.mixing import ICE_DENSITY
from radtran.core import FREEZING, LIGHT_SPEED, Array, ComplexArray, cached_property

_MIN_SIZE_PARAMETER = 1e-4  # smaller spheroids differ from this one only by Rayleigh's law
_MIN_LOSS = 1e-9  # the least ε″, so that absorption can be a divisor

# The sizes in mm at which panels end. They include the usual values of max_diameter.
_EDGES = (0.3, 0.7, 1.5, 2.5, 4, 5, 6, 8, 10, 12.5, 15, 20, 25, 30, 40, 50, 60, 80, 100, 140)
_ROUND_SIZES = [n / 10**k for k in (3, 2, 1, 0) for n in range(10, 100)] + [*range(100, 201, 10)]


class Member(NamedTuple):
    """The spheroid of one size, at each of the temperatures of its material's tables."""

    size_parameter: float
    axis_ratio: float
    permittivity: ComplexArray
    is_solved: np.ndarray  # whether the temperature is one that occurs, and the T-matrix converges


class Family:
    """The spheroids of every size. Two families are equal if they scatter alike.

    Parameters
    ----------
    shape : float or str
        The axis ratio, or the name of a law for raindrops.
    mass : float or tuple of float
        The density in kg m⁻³, or the coefficient and the exponent of a mass–size law.
    material : Material
        The material.
    frequency : float
        The frequency in GHz.
    """

    def __init__(
        self,
        shape: float | str,
        mass: float | tuple[float, float],
        material: Material,
        frequency: float,
    ) -> None:
        self.shape, self.mass, self.material, self.frequency = shape, mass, material, frequency
        self.temperatures = material.temperature_axis.nodes
        self.joins = DROP_SHAPES[shape].joins if isinstance(shape, str) else ()
        self.is_frozen: bool = getattr(material, "is_frozen", False)
        densities = (PROBE_DENSITY, ICE_DENSITY) if isinstance(mass, tuple) else (mass,)
        probes = [self._permittivity(density, self.temperatures).tobytes() for density in densities]
        self._key = shape, mass, frequency, *probes

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Family) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def size_parameter(self, diameter: float) -> float:
        """Return π D / λ for a diameter in mm."""
        return math.pi * diameter * self.frequency / LIGHT_SPEED

    def permittivity(self, diameter: float, temperature: Array) -> ComplexArray:
        """Return the effective permittivity at a diameter in mm and temperatures in K."""
        if not isinstance(self.mass, tuple):
            return self._permittivity(self.mass, temperature)
        size, coefficient, exponent = np.array([max(diameter, 1e-6) / 1000, *self.mass])
        density = capped_mass(size, coefficient, exponent) / sphere_volume(size)
        return self._permittivity(min(float(density), ICE_DENSITY), temperature)

    def member(self, diameter: float, side: float = 0.0) -> Member:
        """Return the spheroid of a diameter in mm; the sign of `side` picks one side of a jump."""
        ratio = self.shape
        if isinstance(ratio, str):
            ratio = round(float(DROP_SHAPES[ratio].axis_ratio(diameter + 1e-8 * np.sign(side))), 6)
        size_parameter = max(self.size_parameter(diameter), _MIN_SIZE_PARAMETER)
        permittivity = self.permittivity(diameter, self.temperatures)
        converges = size_parameter <= max_size_parameter(np.sqrt(permittivity), ratio)
        occurs = (self.temperatures > (180 if self.is_frozen else 225)) & (self.temperatures < 330)
        return Member(size_parameter, ratio, permittivity, occurs & converges)

    @cached_property
    def size_limit(self) -> float:
        """The largest diameter in mm, to two digits, that converges at 0 °C."""
        freezing = np.argmin(abs(self.temperatures - FREEZING))
        count = bisect.bisect(
            _ROUND_SIZES, False, key=lambda size: not self.member(size).is_solved[freezing]
        )
        return _ROUND_SIZES[max(count - 1, 0)]

    @cached_property
    def edges(self) -> Array:
        """The diameters in mm, from 0 to `size_limit`, between which scattering is smooth."""
        edges = {0.0, *_EDGES, *self.joins, self.size_limit}
        if isinstance(self.mass, tuple) and abs(self.mass[1] - 3) > 0.01:
            coefficient, exponent = self.mass
            log_solid = math.log(coefficient / (math.pi / 6 * ICE_DENSITY)) / (3 - exponent)
            edges.add(1000 * math.exp(np.clip(log_solid, -20, 0)))  # the mass is capped from here
            edges.update((1e-4, 1e-3, 0.01, 0.06))
        return np.array(sorted(edge for edge in edges if edge <= self.size_limit))

    def _permittivity(self, density: float, temperature: Array) -> ComplexArray:
        frequency = np.full(temperature.shape, self.frequency)
        permittivity = self.material.permittivity(frequency, temperature, density)
        least_loss = _MIN_LOSS * abs(permittivity - 1)
        return permittivity.real + 1j * np.maximum(permittivity.imag, least_loss)
