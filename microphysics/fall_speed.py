"""Terminal fall speeds of particles in still air."""

import abc
import math
from typing import Any, NamedTuple, Self, cast

import numpy as np
import xarray as xr

from microphysics.mass_spectrum import MassSpectrum, MonodisperseSpectrum
from microphysics.measures import AIR_DENSITY, DIAMETER, SEA_LEVEL_AIR
from microphysics.particles.base import Particle
from microphysics.particles.sphere import SPHERE
from radtran import Measure, Parameter, Part
from radtran.core import AIR_TEMPERATURE, Array, Quantity
from radtran.numerics import Values, elementwise_set

SEA_LEVEL_DENSITY = 1.204  # kg m-3
_DENSITY_EXPONENT = Measure("1", 0, 1, "scalar")


class FallSpeedTerm(NamedTuple):
    r"""One term :math:`a D^b \exp(-c D)` of a fall speed law, in m s⁻¹ for a diameter D in mm.

    Parameters
    ----------
    coefficient : float
        The factor a, which may be negative.
    exponent : float, optional
        The exponent b.
    decay_rate : float, optional
        The rate c, in mm⁻¹.
    min_diameter : float, optional
        The diameter in mm below which the term is zero.

    See Also
    --------
    FallSpeed.sea_level_terms : The method that returns it.
    """

    coefficient: float
    exponent: float = 0.0
    decay_rate: float = 0.0
    min_diameter: float = 0.0


class FallSpeed(Part, abc.ABC):
    r"""The base class of the laws of terminal fall speed.

    A law is a sum of terms at sea level, times a correction for the air density :math:`\rho`:

    .. math:: v(D) = \left(\frac{\rho_0}{\rho}\right)^x \sum_i a_i D^{b_i} \exp(-c_i D)

    with :math:`\rho_0` = 1.204 kg m⁻³. The mean of such a sum over a gamma distribution has a
    closed form. A subclass implements `sea_level_terms`. The exponent x is its attribute or
    parameter ``density_exponent``, by default 0.4. Its parameters must be scalars.

    Calling a law, as in ``law(diameter, air_density="1.204 kg/m^3")``, gives the speed in m s⁻¹.

    See Also
    --------
    HeymsfieldWestbrook10 : The one law that is no such sum, but follows from mass and area.

    Examples
    --------
    >>> import rainscene as rs
    >>> class SquareRootLaw(rs.FallSpeed):
    ...     density_exponent = 0.5
    ...
    ...     def sea_level_terms(self):
    ...         return [rs.FallSpeedTerm(4.0, exponent=0.5)]
    >>> float(SquareRootLaw()("4 mm"))
    8.0
    """

    # Without an annotation it is no field, so that subclasses can put theirs last.
    density_exponent = cast(Any, 0.4)

    @abc.abstractmethod
    def sea_level_terms(self) -> list[FallSpeedTerm]:
        """Return the terms that add up to the fall speed at sea level.

        Returns
        -------
        list of FallSpeedTerm
            The terms, in m s⁻¹ for a diameter in mm. A negative mean speed is taken as zero.
        """

    @property
    def needs_temperature(self) -> bool:
        """Whether the speed depends on the temperature of the air, and not only on its density.

        :meta private:
        """
        return False

    @property
    def needs_particles(self) -> bool:
        """Whether the speed follows from the particles, and not from `sea_level_terms`.

        If so, the class overrides `for_species`, `particles` and `speed_at`.

        :meta private:
        """
        return False

    def for_species(self, label: str, particle: Particle, density: xr.DataArray | None) -> Self:
        """Return an equal law that, when it is called, takes the particles of a species.

        `label` names the species, and `density` is None if it is liquid.

        :meta private:
        """
        return self

    def particles(self) -> tuple[Particle, dict[str, xr.DataArray]]:
        """Return the particle that a call of the law applies to, and the arrays for `speed_at`.

        :meta private:
        """
        return SPHERE, {}

    def speed_at(
        self, diameter: Array, air_density: Array, particle: Particle, values: Values
    ) -> Array:
        """Return the fall speed in m s⁻¹ of single particles, for diameters in mm.

        `values` holds the parameters of their species, and ``air_temperature`` if that is known.

        :meta private:
        """
        return self.mass_weighted_speed(MonodisperseSpectrum(diameter), air_density)

    def sea_level_speed(self, spectrum: MassSpectrum) -> Array:
        """Return the mass-weighted mean fall speed at sea level, in m s⁻¹.

        :meta private:
        """
        terms = self.sea_level_terms()
        means = (factor * spectrum.mass_weighted_mean(*shape) for factor, *shape in terms)
        return np.maximum(sum(means), 0)

    def air_density_correction(self, air_density: Any) -> Any:
        """Return the ratio of the speed in air of this density (kg m⁻³) to that at sea level.

        :meta private:
        """
        return (SEA_LEVEL_DENSITY / air_density) ** float(self.density_exponent)

    def mass_weighted_speed(self, spectrum: MassSpectrum, air_density: Array) -> Array:
        """Return the mass-weighted mean fall speed in m s⁻¹, for an air density in kg m⁻³.

        :meta private:
        """
        return self.sea_level_speed(spectrum) * self.air_density_correction(air_density)

    def evaluate(
        self, diameter: xr.DataArray, air_density: xr.DataArray, temperature: Quantity | None
    ) -> xr.DataArray:
        """Do the work of a call, for diameters in mm and air densities that have been checked.

        :meta private:
        """
        particle, particle_arrays = self.particles()
        arrays = {"diameter": diameter, "air_density": air_density}
        if temperature is not None:
            arrays["air_temperature"] = AIR_TEMPERATURE.take(temperature, "temperature")

        def formula(values: Values) -> list[Array]:
            return [self.speed_at(values["diameter"], values["air_density"], particle, values)]

        speed = elementwise_set(formula, {"fall_speed": "m s-1"}, arrays | particle_arrays)
        return speed["fall_speed"]

    def __call__(
        self,
        diameter: Quantity,
        air_density: Quantity = SEA_LEVEL_AIR,
        *,
        temperature: Quantity | None = None,
    ) -> xr.DataArray:
        """Compute the terminal fall speed of single particles.

        Parameters
        ----------
        diameter : quantity
            The diameter of the particles, such as "2 mm".
        air_density : quantity, optional
            The density of the air; by default that at sea level.
        temperature : quantity, optional
            The temperature of the air, for a law that depends on it.

        Returns
        -------
        xarray.DataArray
            The speed in m s⁻¹, on the dimensions of the arguments, broadcast by name. A law that
            takes the particles of its species has their dimensions too.
        """
        sizes = DIAMETER.take(diameter, "diameter")
        return self.evaluate(sizes, AIR_DENSITY.take(air_density, "air_density"), temperature)


class Atlas73(FallSpeed):
    r"""The terminal fall speed of raindrops by Atlas et al. (1973).

    .. math:: v = [9.65 - 10.3 \exp(-0.6 D)] (\rho_0 / \rho)^{0.4}

    The speed v is in m s⁻¹ and the diameter D in mm. The formula turns negative below 0.109 mm;
    such drops are given a speed of zero.

    Parameters
    ----------
    density_exponent : float, optional
        The exponent of the correction for air density, from 0 to 1.

    References
    ----------
    Atlas et al. (1973)

    Examples
    --------
    >>> import rainscene as rs
    >>> round(float(rs.Atlas73()("2 mm")), 3)
    6.548
    """

    density_exponent: Parameter = Parameter(_DENSITY_EXPONENT, 0.4)

    def sea_level_terms(self) -> list[FallSpeedTerm]:
        """Return the two terms, which begin at the diameter where their sum is zero.

        :meta private:
        """
        min_diameter = math.log(10.3 / 9.65) / 0.6
        return [
            FallSpeedTerm(9.65, min_diameter=min_diameter),
            FallSpeedTerm(-10.3, decay_rate=0.6, min_diameter=min_diameter),
        ]


class PowerLawSpeed(FallSpeed):
    r"""A terminal fall speed that is a power of the diameter, :math:`v = a D^b (\rho_0 / \rho)^x`.

    The speed v is in m s⁻¹ and the diameter D in metres.

    Parameters
    ----------
    coefficient : float
        The factor a, for v in m s⁻¹ and D in m.
    exponent : float
        The exponent b, from 0 to 2.
    density_exponent : float, optional
        The exponent x of the correction for air density, from 0 to 1.

    Examples
    --------
    >>> import rainscene as rs
    >>> round(float(rs.PowerLawSpeed(19.3, 0.37)("2 mm")), 3)
    1.936
    """

    coefficient: Parameter = Parameter(Measure("1", 1e-6, 1e9, "scalar"))
    exponent: Parameter = Parameter(Measure("1", 0, 2, "scalar"))
    density_exponent: Parameter = Parameter(_DENSITY_EXPONENT, 0.4)

    def sea_level_terms(self) -> list[FallSpeedTerm]:
        """Return the one term, with its coefficient converted for a diameter in mm.

        :meta private:
        """
        exponent = float(self.exponent)
        return [FallSpeedTerm(float(self.coefficient) / 1000**exponent, exponent)]
