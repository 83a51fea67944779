"""Conversions among the bulk quantities of a species, on plain arrays.

The quantities are the water content, the precipitation rate, the reflectivity factor and the
moments of the size distribution.
"""

import dataclasses
import math
from collections.abc import Callable
from typing import Protocol, Self

import numpy as np

from microphysics.bulk_optics.population import Population
from microphysics.drag_fall_speed import estimated_speed
from microphysics.fall_speed import FallSpeed
from microphysics.mass_law import MassLaw
from microphysics.mass_spectrum import (
    GammaSpectrum,
    GammaSumSpectrum,
    MassSpectrum,
    MonodisperseSpectrum,
    mean_of,
)
from microphysics.particles.base import Particle
from microphysics.particles.mass_size import sphere_volume
from microphysics.particles.materials import WATER_DENSITY, SpeciesMaterial, solid_k_squared_ratio
from microphysics.permittivity.mixing import ICE_DENSITY
from microphysics.psd.base import SizeDistribution
from radtran import InputError, ModelRangeWarning
from radtran.core import (
    CONTENT,
    Array,
    AssumptionWarning,
    ImpossibleColumnError,
    cached_property,
    warn,
)
from radtran.numerics import Values, values_of_part

_MIN_CONTENT = 1e-30  # g m-3
_WARNING_CONTENT = 1e-3  # g m-3; less than this is not worth a warning
_WARNING_RATE = 0.1  # mm h-1; likewise
_MAX_SPEED_RATIO = 1.5  # published laws for one kind of snow differ by nearly as much
NO_NUMBER_DENSITY = "Particles of one size have no N(D); moment(0) is their number concentration."


class AirDensities(Protocol):
    """The densities of the air, which are read only to convert a rate or a mixing ratio."""

    @property
    def density(self) -> Array:
        """The density of the moist air, in kg m⁻³."""

    @property
    def dry_density(self) -> Array:
        """The density of the dry air, in kg m⁻³."""


@dataclasses.dataclass(frozen=True)
class ParticleEnsemble:
    """The particles of one species in a set of cells, described by plain arrays.

    Its methods take the water content in g m⁻³, in a shape that broadcasts against `values`.
    """

    label: str  # the class of the species, for messages
    psd: SizeDistribution
    max_diameter: float  # mm
    material: SpeciesMaterial
    fall_speed: FallSpeed
    particle: Particle
    values: Values  # the species' parameters, and ``air_temperature`` in K if any model needs it
    is_speed_default: bool = False  # whether the fall speed is the default of the species' class

    @cached_property
    def mass_law(self) -> MassLaw | None:
        """The mass by size of particles that have their own, in place of the species' density."""
        if not self.particle.has_own_mass:
            return None
        particle_values = values_of_part(self.values, "particle")
        return MassLaw.of_particle(self.particle, particle_values, self.density.size)

    @property
    def density(self) -> Array:
        """The density of the particles in kg m⁻³, unless they have a `mass_law`."""
        if "density" in self.values:
            return self.values["density"]
        return np.full(self.values["max_diameter"].shape, WATER_DENSITY)

    def spectrum(self, content: Array) -> MassSpectrum:
        """Return the distribution of a water content over particle diameter."""
        psd_values = self._psd_values()
        if self.mass_law is None:
            return self.psd.mass_spectrum(content, self.density, psd_values, self.max_diameter)
        return self.psd.spectrum_for_mass_law(content, self.mass_law, psd_values, self.max_diameter)

    def mean_density(self, spectrum: MassSpectrum) -> Array:
        """Return the mass of the particles over the volume of their spheres, in kg m⁻³."""
        if self.mass_law is None:
            return self.density
        density = self.mass_law.mean_density(spectrum, self._cell_ndim)
        return np.where(density > 0, density, ICE_DENSITY)  # empty bins have none

    def particle_mass(self, diameter: Array) -> Array:
        """Return the mass in kg of single particles, for diameters in mm."""
        density = self.density if self.mass_law is None else self.mass_law.density(diameter)
        return density * sphere_volume(diameter / 1000)

    def particle_speed(self, diameter: Array, air_density: Array) -> Array:
        """Return the fall speed in m s⁻¹ of single particles, from arguments in mm and kg m⁻³."""
        return self.fall_speed.speed_at(diameter, air_density, self.particle, self.values)

    def mass_weighted_mean(self, function: Callable[[Array], Array], content: Array) -> Array:
        """Return the mean over the mass of any function of the diameters (node, ...) in mm."""
        ndim = max(self._cell_ndim, content.ndim)
        density = None if self.mass_law is None else self.mass_law.density
        return mean_of(function, self.spectrum(content), ndim, density)

    def content(self, air: AirDensities, where: np.ndarray | bool = True) -> Array:
        """Return the water content in g m⁻³, from whichever amount defines the species.

        The content may be left at zero outside `where`.
        """
        values = self.values
        if "content" in values:
            return values["content"]
        if "mixing_ratio" in values:
            return 1000 * values["mixing_ratio"] * air.dry_density
        if "rate" in values:
            rate = values["rate"] * where
            content = self._solve_for_content("rate", rate, ParticleEnsemble.rate, air.density)
            if self.is_speed_default and self.mass_law is not None:
                self._check_default_speed(content, rate > _WARNING_RATE)
            return content
        if "reflectivity" in values:
            linear_z = 10 ** (values["reflectivity"] / 10) * where
            return self._solve_for_content("reflectivity", linear_z, ParticleEnsemble.reflectivity)
        if self.mass_law is None:
            content = self.psd.water_content(self.density, self._psd_values())
        else:
            content = self.psd.content_for_mass_law(self.mass_law, self._psd_values())
        self._refuse_excess_content(content > CONTENT.high, "psd")
        return content

    def moment(self, content: Array, order: float) -> Array:
        """Return the moment ∫ Dⁿ N(D) dD of the size distribution, in mmⁿ m⁻³."""
        spectrum = self.spectrum(content)
        mean = np.where(content > 0, spectrum.mass_weighted_mean(order - 3), 0)
        return self._third_moment(content, spectrum) * mean

    def number_density(self, content: Array, diameter: Array) -> Array:
        """Return N(D) in m⁻⁴, for diameters in mm."""
        spectrum = self.spectrum(content)
        if isinstance(spectrum, MonodisperseSpectrum):
            raise InputError(NO_NUMBER_DENSITY)
        third_moment = self._third_moment(content, spectrum)

        def evaluate_above(smallest: float) -> Array:
            size = np.maximum(diameter, smallest)
            return 1000 * third_moment * spectrum.mass_fraction_per_mm(size) / size**3

        numbers = evaluate_above(1e-20)
        if (diameter > 0).all():
            return numbers
        # Near zero N(D) is a power of D, so its limit there is infinite, zero or that constant.
        nearer = evaluate_above(1e-50)
        return np.select([nearer > 1.001 * numbers, nearer < numbers / 1.001], [np.inf, 0], numbers)

    def rate(self, content: Array, air_density: Array) -> Array:
        """Return the precipitation rate as liquid water in mm h⁻¹, for an air density in kg m⁻³."""
        if self.mass_law is None and not self.fall_speed.needs_particles:
            speed = self.fall_speed.mass_weighted_speed(self.spectrum(content), air_density)
        else:
            content, air_density = np.broadcast_arrays(content, air_density)
            speed = self.mass_weighted_mean(lambda d: self.particle_speed(d, air_density), content)
        return 3.6 * content * speed

    def reflectivity(self, content: Array) -> Array:
        """Return the equivalent reflectivity factor in the Rayleigh limit, in mm⁶ m⁻³."""
        if self.mass_law is None:
            return self.material.k_squared_ratio(self.density) * self.moment(content, 6)
        return content / 1000 * self.mass_weighted_mean(self._reflectivity_per_mass, content)

    def check_sizes(self, content: Array) -> None:
        """Warn if the size distribution is used beyond its range, where there is `content`."""
        self.psd.check_validity(self.label, content, self._psd_values())

    def population(
        self,
        content: Array,
        temperature: Array,
        layer_fraction: np.ndarray | float,
        frequency: Array,
    ) -> Population:
        """Return the particles as the tables take them, warning if a model leaves its range.

        They fill `layer_fraction` of each cell (layer, column), and have `content` there. The
        population holds the product of the two, which is the mean content of the layer.
        """
        spectrum, layer_mean = self.spectrum(content), content * layer_fraction
        is_present = layer_mean > _WARNING_CONTENT
        is_out_of_range = self.material.is_out_of_range(temperature)
        if (is_present & is_out_of_range).any():
            warn(f"{self.label} {self.material.range_warning}", ModelRangeWarning)
        self.material.model.check_validity(frequency, temperature, is_present & ~is_out_of_range)
        self.check_sizes(layer_mean)
        particle_values = values_of_part(self.values, "particle")
        self.particle.check_validity(
            self.label, spectrum, is_present, temperature, frequency, particle_values
        )
        if (
            isinstance(spectrum, GammaSpectrum | GammaSumSpectrum)
            and spectrum.max_diameter < self.particle.largest_diameter
            and (is_present & (spectrum.d0 > spectrum.max_diameter / 2)).any()
        ):
            remedy = "max_diameter or N0*" if "psd.n0" in self.values else "max_diameter"
            warn(
                f"{self.label} has a D0 above half its max_diameter of "
                f"{spectrum.max_diameter:g} mm, so the truncation of the size distribution affects "
                f"the result; raise {remedy}."
            )
        particle = self.particle, particle_values
        return Population(self.material, self.density, spectrum, layer_mean, temperature, *particle)

    @property
    def _cell_ndim(self) -> int:
        return max(array.ndim for array in self.values.values())

    def _psd_values(self) -> Values:
        values = values_of_part(self.values, "psd")
        if self.psd.needs_temperature:
            return {**values, "air_temperature": self.values["air_temperature"]}
        return values

    def _check_default_speed(self, content: Array, is_falling: np.ndarray) -> None:
        """Warn if particles of the median size fall at quite another speed than the default."""
        d0 = np.where(is_falling, self.spectrum(content).d0, np.nan)
        own = estimated_speed(d0, self.particle, values_of_part(self.values, "particle"))
        ratio = own / self.fall_speed.sea_level_speed(MonodisperseSpectrum(d0))
        if (abs(np.log(ratio)) > math.log(_MAX_SPEED_RATIO)).any():
            warn(
                f"{self.label}.rate is converted to a content with the default fall speed, which "
                f"differs by a factor of over {_MAX_SPEED_RATIO:g} from that which follows from "
                "the particles' mass; give fall_speed=HeymsfieldWestbrook10(), or another law.",
                AssumptionWarning,
            )

    def _reflectivity_per_mass(self, diameter: Array) -> Array:
        """Return the Rayleigh reflectivity in mm⁶ per kg of particles that have their own mass.

        A homogeneous particle is a mixture of ice and air, as it is with one density. Any other
        counts as the sphere of solid ice that has its mass.
        """
        mass = self.particle_mass(diameter)
        factor: Array | float
        if self.particle.is_homogeneous:
            density = mass / sphere_volume(diameter / 1000)
            factor = np.interp(density, *self._k_squared_over_density_squared)
        else:
            factor = solid_k_squared_ratio(self.material) / ICE_DENSITY**2
        return factor * (6e9 / math.pi) ** 2 * mass

    @cached_property
    def _k_squared_over_density_squared(self) -> tuple[Array, Array]:
        """Densities in kg m⁻³, and the dielectric factor over their square, which varies slowly."""
        density = np.r_[0.01, self.material.density_nodes]
        return density, self.material.k_squared_ratio(density) / density**2

    def _third_moment(self, content: Array, spectrum: MassSpectrum) -> Array:
        """Return ∫ D³ N(D) dD in mm³ m⁻³."""
        return 6e6 * content / (math.pi * self.mean_density(spectrum))

    def _solve_for_content(
        self, name: str, target: Array, forward: Callable[..., Array], *arguments: Array
    ) -> Array:
        """Find the content at which ``forward(ensemble, content, *arguments)`` equals `target`."""
        target, *broadcast = np.broadcast_arrays(target, *arguments, *self.values.values())
        cells = target > 0
        content = np.zeros(target.shape)
        if cells.any():
            ensemble = self._select_cells(cells)
            cell_arguments = [array[cells] for array in broadcast[: len(arguments)]]

            def residual(log_content: Array) -> Array:
                amount = forward(ensemble, np.exp(log_content), *cell_arguments)
                return np.log(np.maximum(amount, 1e-300)) - np.log(target[cells])

            low, high = (np.full(cells.sum(), math.log(c)) for c in (_MIN_CONTENT, CONTENT.high))
            self._refuse_excess_content(residual(high) < 0, name)
            content[cells] = np.exp(_find_root(residual, low, high))
        return content

    def _select_cells(self, cells: np.ndarray) -> Self:
        flat = {name: np.broadcast_to(a, cells.shape)[cells] for name, a in self.values.items()}
        return dataclasses.replace(self, values=flat)

    def _refuse_excess_content(self, is_excessive: np.ndarray, name: str) -> None:
        if is_excessive.any():
            raise ImpossibleColumnError(
                f"{self.label}.{name} would take more than {CONTENT.high:g} g m-3 of these "
                "particles; check its unit and the size distribution."
            )


def _find_root(residual: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Solve an increasing, nearly linear function by secant steps, bisecting if they overshoot."""
    previous = high - 5
    previous_error = residual(previous)
    guess = np.clip(previous - previous_error / 1.3 + 1e-3, low, high)
    for _ in range(100):
        error = residual(guess)
        is_unconverged = (abs(error) > 1e-11) & (high - low > 1e-11)
        if not is_unconverged.any():
            break
        low, high = np.where(error < 0, guess, low), np.where(error > 0, guess, high)
        with np.errstate(divide="ignore", invalid="ignore"):
            proposal = guess - error * (guess - previous) / (error - previous_error)
        proposal = np.where((low < proposal) & (proposal < high), proposal, (low + high) / 2)
        previous, previous_error, guess = guess, error, np.where(is_unconverged, proposal, guess)
    return guess
