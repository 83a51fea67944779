"""The optics per unit mass of single particles, in the rows of each kind of table."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from microphysics.particles.base import Particle
from microphysics.particles.mass_size import sphere_volume
from microphysics.particles.materials import PROBE_DENSITY, Material
from microphysics.particles.scattering import ParticleSample
from microphysics.particles.sphere import SPHERE
from radtran.core import Array
from radtran.numerics import Axis
from radtran.orientation import ORIENTATION_TERMS, first_moment_terms

_LINEAR_ROWS = {"coefficients": 1, "directional": 2 * ORIENTATION_TERMS, "radar": 3}


class TableKind(NamedTuple):
    """The quantities that a table holds at each frequency.

    They are the ``coefficients`` of `Optics.sums`, the series of `Optics.phase`, the
    ``directional`` or the ``coupling`` terms of `radtran.orientation`, or the `RadarCrossSections`.
    """

    name: Literal["coefficients", "phase", "directional", "coupling", "radar"]
    orders: int = 0  # of the phase matrix
    zenith: float = 0.0  # degrees, of a radar's beam

    @property
    def linear_rows(self) -> int:
        """The number of leading rows that are proportional to the mass of a small particle."""
        return _LINEAR_ROWS.get(self.name, 0)

    def stack_rows(self, per_frequency: Sequence[Array]) -> Array:
        """Join the rows (..., row) of each frequency, in the order in which `Optics` has them."""
        stacked = np.stack(per_frequency, axis=-2 if self.orders else -1)
        return stacked.reshape(*stacked.shape[:-2], -1)


class Scatterer:
    """A particle with one value of each parameter, in one material, at some frequencies.

    Two are equal if they scatter alike, so that a scatterer can be the key of its tables.

    Parameters
    ----------
    particle : Particle
        The particle.
    material : Material
        Its material.
    density : float or None
        Its density in kg m⁻³, or None if it has its own mass.
    frequency : numpy.ndarray
        The frequencies in GHz.
    """

    def __init__(
        self, particle: Particle, material: Material, density: float | None, frequency: Array
    ) -> None:
        self.particle, self.material, self.density = particle, material, density
        self.frequencies = tuple(frequency.tolist())
        conditions = frequency[:, np.newaxis], material.temperature_axis.nodes
        permittivity = material.permittivity(*conditions, density or PROBE_DENSITY).tobytes()
        if particle is not SPHERE:
            permittivity += material.solid_permittivity(*conditions).tobytes()
        self._key = particle.table_key, density, self.frequencies, permittivity

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scatterer) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def temperature_axis(self, kind: TableKind) -> Axis:
        """Return the temperatures of a table, in K.

        The phase matrix is normalised after it is looked up, so its tables need fewer nodes.
        """
        return self.material.temperature_axis.subsample(3 if kind.orders else 1)

    def density_at(self, diameter: Array) -> Array | float:
        """Return a particle's mass over the volume of its sphere, in kg m⁻³, for a size in mm."""
        if self.density is not None:
            return self.density
        mass = self.particle.mass_of(diameter / 1000, self.particle.scalar_values)
        return mass / sphere_volume(diameter / 1000)

    def tabulate(
        self, kind: TableKind, frequency: float, diameter: Array, is_recurring: bool = True
    ) -> Array:
        """Return the `mass_coefficients` (temperature, diameter, row) at a table's temperatures."""
        temperature = self.temperature_axis(kind).nodes[:, np.newaxis]
        return self.mass_coefficients(kind, frequency, diameter, temperature, is_recurring)

    def mass_coefficients(
        self,
        kind: TableKind,
        frequency: float,
        diameter: Array,
        temperature: Array,
        is_recurring: bool = False,
    ) -> Array:
        """Return the rows (..., row) in km⁻¹ per g m⁻³, from arguments in GHz, mm and K."""
        density = self.density_at(diameter)
        sample = ParticleSample(
            diameter / 1000, density, frequency, temperature, self.material, is_recurring
        )
        # A cross-section in m² per kg is a coefficient in km⁻¹ per g m⁻³.
        return _cross_section_rows(self.particle, sample, kind) / sample.mass[..., np.newaxis]


def _cross_section_rows(particle: Particle, sample: ParticleSample, kind: TableKind) -> Array:
    """Return the quantities (..., row) of one kind of table for single particles, in m²."""
    if kind.name == "radar":
        return _stack(particle.radar_cross_sections(sample, kind.zenith), sample)
    if kind.name == "directional":
        return _directional_terms(particle, sample).reshape(*sample.shape, -1)
    absorption, scattering, asymmetry, backscatter = particle.checked_cross_sections(sample)
    if kind.name == "coefficients":
        return _stack([absorption, scattering, scattering * asymmetry, backscatter], sample)
    if kind.name == "phase":
        series = particle.phase_series(sample, kind.orders)
        series = np.broadcast_to(series, (*sample.shape, kind.orders, 3))
    else:
        series = particle.coupling_terms(sample, kind.orders)
    return scattering[..., np.newaxis] * series.reshape(*sample.shape, -1)


def _directional_terms(particle: Particle, sample: ParticleSample) -> Array:
    """Return a particle's directional terms in m², followed by those of the first moment."""
    _, scattering, asymmetry, _ = particle.checked_cross_sections(sample)
    orders = 2 * ORIENTATION_TERMS
    series = particle.phase_series(sample, orders), particle.coupling_terms(sample, orders)
    moment = scattering[..., np.newaxis, np.newaxis] * first_moment_terms(*series, asymmetry)
    return np.concatenate([particle.directional_terms(sample), moment[..., np.newaxis, :, :]], -3)


def _stack(arrays: Sequence[Array], sample: ParticleSample) -> Array:
    return np.stack([np.broadcast_to(array, sample.shape) for array in arrays], axis=-1)
