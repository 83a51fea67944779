"""What a particle is asked about its scattering, and the forms in which it answers."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from microphysics.mass_spectrum import BinnedSpectrum, MassSpectrum, MonodisperseSpectrum
from microphysics.particles.mass_size import sphere_volume
from microphysics.particles.materials import Material
from radtran.core import LIGHT_SPEED, Array, ComplexArray, cached_property


@dataclasses.dataclass(frozen=True, eq=False)
class ParticleSample:
    """Single particles at one frequency, whose scattering a `Particle` is asked for.

    The arrays broadcast against each other. For a table, the sizes are (size,) and the temperatures
    (temperature, 1).

    Parameters
    ----------
    diameter : numpy.ndarray
        The size D of the particles in m, as in their size distribution.
    density : numpy.ndarray or float
        Their mass over the volume of a sphere of diameter D, in kg m⁻³.
    frequency : float
        The frequency in GHz.
    temperature : numpy.ndarray
        Their temperature in K. A table spans all that an atmosphere accepts, from 93 K for ice.
    material : object
        The species' model of permittivity and its mixing rule. Use it through `permittivity` and
        `solid_permittivity`.
    is_recurring : bool, optional
        Whether this is a table that later runs are likely to ask for again, so that a costly result
        is worth keeping on disk.

    See Also
    --------
    Particle.cross_sections : The method that takes it.
    """

    diameter: Array
    density: Array | float
    frequency: float
    temperature: Array
    material: Material
    is_recurring: bool = False

    @property
    def mass(self) -> Array:
        """The mass of the particles in kg, in the shape of `diameter`."""
        return self.density * sphere_volume(self.diameter)

    @property
    def wavenumber(self) -> float:
        """The wavenumber 2π/λ, in m⁻¹."""
        return 2000 * math.pi * self.frequency / LIGHT_SPEED

    @cached_property
    def solid_permittivity(self) -> ComplexArray:
        """The permittivity ε′ + iε″ of pure ice or water, in the shape of `temperature`."""
        return self.material.solid_permittivity(*self._conditions())

    @cached_property
    def permittivity(self) -> ComplexArray:
        """The effective permittivity at the particles' `density`, by the species' mixing rule."""
        if np.ndim(self.density) == 0:
            return self.material.permittivity(*self._conditions(), float(self.density))
        frequency, temperature, density = np.broadcast_arrays(*self._conditions(), self.density)
        permittivity = np.empty(density.shape, complex)
        for value in np.unique(density):  # a mixing rule takes one ice fraction at a time
            cells = density == value
            permittivity[cells] = self.material.permittivity(
                frequency[cells], temperature[cells], value
            )
        return permittivity

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape to which the arrays broadcast."""
        return np.broadcast_shapes(self.diameter.shape, self.temperature.shape)

    def _conditions(self) -> tuple[Array, Array]:
        return np.full(self.temperature.shape, self.frequency), self.temperature


class CrossSections(NamedTuple):
    """The scattering of single particles, as a mean over all directions of incidence.

    Each array broadcasts to the shape of the `ParticleSample`.

    Parameters
    ----------
    absorption : numpy.ndarray
        The absorption cross-section in m².
    scattering : numpy.ndarray
        The scattering cross-section in m².
    asymmetry : numpy.ndarray
        The asymmetry parameter, which is the mean cosine of the scattering angle.
    backscatter : numpy.ndarray
        The radar backscattering cross-section in m², which is 1.5 times `scattering` in the
        Rayleigh limit.

    See Also
    --------
    Particle.cross_sections : The method that returns it.
    """

    absorption: Array
    scattering: Array
    asymmetry: Array
    backscatter: Array


class RadarCrossSections(NamedTuple):
    """What a polarimetric radar sees of single particles along one beam, all in m².

    They are means over the particles' orientations. S is the scattering amplitude in m.
    """

    extinction_h: Array  # 2 λ Im S_hh, forward
    extinction_v: Array
    differential_phase: Array  # λ Re(S_hh − S_vv), forward; times N it is Kdp in rad m⁻¹
    backscatter_h: Array  # 4π |S_hh|², backward
    backscatter_v: Array
    # 4π S_hh S_vv*, backward, with the signs that make it real and positive for a sphere, and its
    # phase δ positive for large raindrops at X band.
    covariance_real: Array
    covariance_imaginary: Array


def largest_size(spectrum: MassSpectrum, is_present: np.ndarray) -> float:
    """Return the largest size in mm that a particle is asked for, in some cells (layer, column)."""
    if not is_present.any():
        return 0.0
    if isinstance(spectrum, BinnedSpectrum):
        is_filled = [((share > 0) & is_present).any() for share in spectrum.mass_fractions]
        return float(spectrum.center[is_filled].max(initial=0))
    if isinstance(spectrum, MonodisperseSpectrum):
        return float(np.where(is_present, spectrum.d0, 0).max())
    return spectrum.max_diameter
