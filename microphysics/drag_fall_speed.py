"""The fall speed of ice particles from their mass and area."""

import copy
import dataclasses
import math
from typing import Any, NamedTuple, Self

import numpy as np
import xarray as xr

from microphysics.fall_speed import SEA_LEVEL_DENSITY, FallSpeed, FallSpeedTerm
from microphysics.particles.base import Particle
from microphysics.particles.mass_size import (
    AreaSize,
    MassSize,
    capped_area,
    capped_mass,
    sphere_volume,
)
from microphysics.particles.materials import WATER_DENSITY
from microphysics.particles.sphere import SPHERE, Sphere
from radtran import InputError, ModelRangeWarning
from radtran.core import FREEZING, GRAVITY, Array, require_kind, warn
from radtran.numerics import Values, values_of_part

_DELTA_0, _C_0 = 8.0, 0.35  # the boundary layer's thickness, and the drag without viscosity
_DEFAULT_TEMPERATURE = FREEZING - 10
_AGGREGATE_AREA = np.array([0.1315, 1.88])  # c and d of Mitchell (1996)


def air_viscosity(temperature: Array | float) -> Array | float:
    """Return the dynamic viscosity of air in Pa s by Sutherland's law, for a temperature in K."""
    return 1.458e-6 * temperature**1.5 / (temperature + 110.4)


def heymsfield_westbrook_speed(
    diameter: Array, mass: Array, area: Array, air_density: Array, viscosity: Array | float
) -> Array:
    """Return the fall speed by Heymsfield and Westbrook (2010), with everything in SI units."""
    area_ratio = area / (math.pi / 4 * diameter**2)
    best_number = 8 * air_density * mass * GRAVITY / (math.pi * viscosity**2 * np.sqrt(area_ratio))
    y = 4 / _DELTA_0**2 * np.sqrt(best_number / _C_0)
    # The bracket is √(1 + y) − 1, in a form that keeps its precision for the smallest particles.
    reynolds_number = _DELTA_0**2 / 4 * (y / (np.sqrt(1 + y) + 1)) ** 2
    return viscosity * reynolds_number / (air_density * diameter)


def estimated_speed(diameter: Array, particle: Particle, values: Values) -> Array:
    """Return the speed in m s⁻¹ at sea level of particles with their own mass, for sizes in mm.

    `values` holds the particle's parameters. If it has no area, that of aggregates stands in.
    """
    size = diameter / 1000
    if (area := particle.area_of(size, values)) is None:
        area = capped_area(size, *_AGGREGATE_AREA)
    mass, viscosity = particle.mass_of(size, values), air_viscosity(_DEFAULT_TEMPERATURE)
    return heymsfield_westbrook_speed(size, mass, area, np.array(SEA_LEVEL_DENSITY), viscosity)


class _Species(NamedTuple):
    """What a law needs of the species that it belongs to."""

    particle: Particle
    density: xr.DataArray


class HeymsfieldWestbrook10(FallSpeed):
    r"""The terminal fall speed of ice particles from their mass and area.

    .. math::

        X = \frac{8 \rho m g}{\pi \eta^2 \sqrt{A_r}}, \qquad
        \mathrm{Re} = \frac{\delta_0^2}{4}
        \left[\left(1 + \frac{4 \sqrt{X}}{\delta_0^2 \sqrt{C_0}}\right)^{1/2} - 1\right]^2, \qquad
        v = \frac{\eta \, \mathrm{Re}}{\rho D}

    Here m is the mass of a particle, D its maximum dimension, and :math:`A_r` its projected area
    over that of a circle of diameter D. The air has the density ρ and the dynamic viscosity η. The
    constants are :math:`\delta_0` = 8 and :math:`C_0` = 0.35.

    As the ``fall_speed`` of a species, the law takes the mass and the area of that species'
    particles, also in a call such as ``snow.fall_speed("2 mm")``. The viscosity is that at the
    temperature of the air, or at −10 °C where none is given.

    Parameters
    ----------
    mass : MassSize, optional
        The mass–size law, in place of the particles' own. It is needed outside a species.
    area : AreaSize, optional
        The area–size law, in place of the particles' own. Without either, a sphere has the area
        of a circle, and any other particle is refused. It is needed outside a species.

    References
    ----------
    Heymsfield and Westbrook (2010)

    Examples
    --------
    >>> import rainscene as rs
    >>> graupel = rs.Graupel("1 g/m^3", fall_speed=rs.HeymsfieldWestbrook10())
    >>> round(float(graupel.fall_speed("2 mm")), 2)
    3.7
    >>> law = rs.HeymsfieldWestbrook10(
    ...     mass=rs.MassSize(0.0444, 2.1), area=rs.AreaSize(0.1315, 1.88)
    ... )
    >>> round(float(law("2 mm", "0.8 kg/m^3", temperature="250 K")), 2)
    1.07
    """

    _: dataclasses.KW_ONLY
    mass: MassSize | None = None
    area: AreaSize | None = None

    def __post_init__(self) -> None:
        label = type(self).__name__
        if self.mass is not None:
            require_kind(f"{label}.mass", self.mass, MassSize, "MassSize(0.0444, 2.1)")
        if self.area is not None:
            require_kind(f"{label}.area", self.area, AreaSize, "AreaSize(0.1315, 1.88)")

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some arguments changed, which takes the particles of the same species.

        :meta private:
        """
        law = super().replace(**changes)
        law.__dict__["_species"] = self.__dict__.get("_species")
        return law

    def sea_level_terms(self) -> list[FallSpeedTerm]:
        """Refuse, since this law is no sum of terms.

        :meta private:
        """
        raise InputError(f'{self!r} is no sum of terms; call it instead, as in law("2 mm").')

    @property
    def needs_temperature(self) -> bool:
        """Always true, since the viscosity depends on it.

        :meta private:
        """
        return True

    @property
    def needs_particles(self) -> bool:
        """Always true.

        :meta private:
        """
        return True

    def for_species(self, label: str, particle: Particle, density: xr.DataArray | None) -> Self:
        """Return an equal law that, when it is called, takes the particles of a species.

        :meta private:
        """
        if density is None:
            warn(
                f"{label} is liquid, and {self!r} is a law for ice, by which large drops fall too "
                "fast; give Atlas73() for rain.",
                ModelRangeWarning,
            )
            density = xr.DataArray(WATER_DENSITY)
        law = copy.copy(self)
        law.__dict__["_species"] = _Species(particle, density)  # no field, so it is never saved
        return law

    def particles(self) -> tuple[Particle, dict[str, xr.DataArray]]:
        """Return the particle of the law's species, with the parameters that the speed needs.

        :meta private:
        """
        arrays = {f"fall_speed.{name}": array for name, array in self.parameters().items()}
        if (species := self.__dict__.get("_species")) is None:
            if self.mass is None or self.area is None:
                raise InputError(
                    f"{self!r} belongs to no species, so it needs both a mass and an area, as in "
                    "mass=MassSize(0.0444, 2.1), area=AreaSize(0.1315, 1.88). Or take it from a "
                    "species, as in snow.fall_speed."
                )
            return SPHERE, arrays
        particle, density = species
        arrays |= {f"particle.{name}": array for name, array in particle.parameters().items()}
        return particle, arrays if particle.has_own_mass else arrays | {"density": density}

    def speed_at(
        self, diameter: Array, air_density: Array, particle: Particle, values: Values
    ) -> Array:
        """Return the fall speed in m s⁻¹ of single particles, for diameters in mm.

        :meta private:
        """
        size = diameter / 1000
        mass, area = self._mass(size, particle, values), self._area(size, particle, values)
        viscosity = air_viscosity(values.get("air_temperature", _DEFAULT_TEMPERATURE))
        return heymsfield_westbrook_speed(size, mass, area, air_density, viscosity)

    def _mass(self, size: Array, particle: Particle, values: Values) -> Array:
        if self.mass is not None:
            return capped_mass(size, **values_of_part(values, "fall_speed.mass"))
        if particle.has_own_mass:
            return particle.mass_of(size, values_of_part(values, "particle"))
        return values.get("density", WATER_DENSITY) * sphere_volume(size)

    def _area(self, size: Array, particle: Particle, values: Values) -> Array:
        if self.area is not None:
            return capped_area(size, **values_of_part(values, "fall_speed.area"))
        if (area := particle.area_of(size, values_of_part(values, "particle"))) is not None:
            return area
        if isinstance(particle, Sphere):
            return math.pi / 4 * size**2
        raise InputError(
            f"{self!r} needs the projected area of the particles, and {particle!r} has none; give "
            "one, as in HeymsfieldWestbrook10(area=AreaSize(0.1315, 1.88)) for aggregates."
        )
