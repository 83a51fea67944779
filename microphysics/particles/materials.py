"""The materials of particles, with the temperatures and densities at which they are tabulated."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from microphysics.permittivity.base import PermittivityModel
from microphysics.permittivity.ice import Maetzler06
from microphysics.permittivity.mixing import ICE_DENSITY, MixingRule, apply_mixing_rule
from radtran.core import FREEZING, Array, ComplexArray
from radtran.numerics import Axis

WATER_DENSITY = 1000.0  # kg m-3
MIN_PARTICLE_DENSITY = 10.0  # kg m-3
PROBE_DENSITY = 150.0  # kg m-3; the permittivity there tells two mixing rules apart
_WATER_K_SQUARED = 0.93


class Material(Protocol):
    """The properties of a particle's material that the scattering tables need."""

    temperature_axis: ClassVar[Axis]  # K; it spans all that an Atmosphere accepts

    @property
    def density_nodes(self) -> Array:
        """The particle densities at which tables are built, in kg m⁻³."""

    def permittivity(self, frequency: Array, temperature: Array, density: float) -> ComplexArray:
        """Return the permittivity of a particle, from arguments in GHz, K and kg m⁻³."""

    def solid_permittivity(self, frequency: Array, temperature: Array) -> ComplexArray:
        """Return the permittivity of the substance without air, from arguments in GHz and K."""


class SpeciesMaterial(Material, Protocol):
    """The material of a species, which adds a dielectric factor and a range of validity."""

    range_warning: ClassVar[str]  # follows the species' name in the warning of `is_out_of_range`
    is_frozen: ClassVar[bool]

    @property
    def model(self) -> PermittivityModel:
        """The model of the permittivity of the pure substance."""

    def k_squared_ratio(self, density: Array) -> Array:
        """Return the dielectric factor at long wavelength, relative to that of water."""

    def is_out_of_range(self, temperature: Array) -> np.ndarray:
        """Return where the air temperature in K lies outside the range of the material's model."""


@dataclass(frozen=True)
class Water:
    """Liquid water, the material of rain and cloud droplets."""

    model: PermittivityModel

    is_frozen: ClassVar[bool] = False
    temperature_axis: ClassVar[Axis] = Axis(98.15, 5.0, 52)
    density_nodes: ClassVar[Array] = np.array([WATER_DENSITY])
    range_warning: ClassVar[str] = (
        "is liquid in air colder than −40 °C, where its permittivity is an extrapolation; "
        "give it a top, or use an ice species there."
    )

    def permittivity(self, frequency: Array, temperature: Array, density: float) -> ComplexArray:
        """Return the permittivity of pure water, which has only one density."""
        return self.solid_permittivity(frequency, temperature)

    def solid_permittivity(self, frequency: Array, temperature: Array) -> ComplexArray:
        """Return the permittivity of pure water."""
        return self.model.evaluate(frequency, temperature)

    def k_squared_ratio(self, density: Array) -> Array:
        """Return ones, since water is the reference."""
        return np.ones_like(density)

    def is_out_of_range(self, temperature: Array) -> np.ndarray:
        """Return where the air is colder than −40 °C."""
        return temperature < FREEZING - 40


@dataclass(frozen=True)
class PorousIce:
    """A dry mixture of ice and air, the material of the frozen species."""

    model: PermittivityModel
    mixing: MixingRule

    is_frozen: ClassVar[bool] = True
    temperature_axis: ClassVar[Axis] = Axis(FREEZING - 180, 10.0, 19)  # ends at the melting point
    density_nodes: ClassVar[Array] = np.r_[MIN_PARTICLE_DENSITY:60:10, 60:901:20, ICE_DENSITY]
    range_warning: ClassVar[str] = (
        "lies in air warmer than 5 °C, and is taken as dry ice at 0 °C there; "
        "melting particles absorb and reflect far more."
    )

    def permittivity(self, frequency: Array, temperature: Array, density: float) -> ComplexArray:
        """Return the effective permittivity by the mixing rule."""
        return apply_mixing_rule(self.mixing, self.model.evaluate(frequency, temperature), density)

    def solid_permittivity(self, frequency: Array, temperature: Array) -> ComplexArray:
        """Return the permittivity of pure ice."""
        return self.model.evaluate(frequency, temperature)

    def k_squared_ratio(self, density: Array) -> Array:
        """Return the dielectric factor at 3 GHz and −10 °C, divided by 0.93."""
        distinct, position = np.unique(density, return_inverse=True)
        s_band, temperature = np.array([3.0]), np.array([FREEZING - 10])
        eps = np.concatenate([self.permittivity(s_band, temperature, value) for value in distinct])
        k_squared = np.asarray(abs(dielectric_factor(eps)) ** 2, float)
        return (k_squared / _WATER_K_SQUARED)[position]

    def is_out_of_range(self, temperature: Array) -> np.ndarray:
        """Return where the air is warmer than 5 °C."""
        return temperature > FREEZING + 5


@dataclass(frozen=True)
class MeltingMixture:
    """The material of melting particles, which stays at 0 °C whatever the air temperature."""

    effective_permittivity: Callable[[ComplexArray, ComplexArray], ComplexArray]
    water_model: PermittivityModel
    density: float  # kg m-3

    temperature_axis: ClassVar[Axis] = Axis(FREEZING, 1.0, 10)  # the fewest that a table takes

    @property
    def density_nodes(self) -> Array:
        """The mixture's own density in kg m⁻³, the only one at which it is tabulated."""
        return np.array([self.density])

    def permittivity(self, frequency: Array, temperature: Array, density: float) -> ComplexArray:
        """Return the effective permittivity at 0 °C, for each of the temperatures."""
        melting_point = np.full_like(temperature, FREEZING)
        return self.effective_permittivity(
            self.water_model.evaluate(frequency, melting_point),
            Maetzler06().evaluate(frequency, melting_point),
        )

    def solid_permittivity(self, frequency: Array, temperature: Array) -> ComplexArray:
        """Return the effective permittivity, since the mixture is one substance."""
        return self.permittivity(frequency, temperature, self.density)


def dielectric_factor(permittivity: ComplexArray) -> ComplexArray:
    """Return K = (ε − 1)/(ε + 2)."""
    return (permittivity - 1) / (permittivity + 2)


def solid_k_squared_ratio(material: Material) -> float:
    """Return the dielectric factor of a material without air, at 3 GHz and −10 °C, over 0.93."""
    (eps,) = material.solid_permittivity(np.array([3.0]), np.array([FREEZING - 10]))
    return float(abs(dielectric_factor(eps)) ** 2 / _WATER_K_SQUARED)
