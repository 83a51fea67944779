"""Power laws that give the mass and the projected area of a particle from its size."""

import dataclasses
import math

import numpy as np
import xarray as xr

from microphysics.measures import DIAMETER
from microphysics.permittivity.mixing import ICE_DENSITY
from radtran import Measure, Parameter, Part
from radtran.core import Array, Quantity, warn
from radtran.numerics import elementwise

_SI_HINT = "It is a plain number, for a diameter in m and {}."
# The lightest published laws, of dendrites and their aggregates, give some 10 kg m-3 at 1 mm.
_MIN_DENSITY_AT_1_MM = 4.0  # kg m-3


class ShapeParameter(Parameter):
    """A `Parameter` of a particle: a plain list is a sweep, and a DataArray may vary by layer."""

    def __set__(self, part: object, value: Quantity) -> None:
        measure = self.measure
        if isinstance(value, xr.DataArray):
            measure = dataclasses.replace(measure, shape="layer")
        part.__dict__[self.name] = measure.take(value, f"{type(part).__name__}.{self.name}")


class MassSize(Part):
    r"""A mass–size law, :math:`m = a D^b`, with the mass m in kg and the diameter D in m.

    The mass is capped at that of a sphere of solid ice, which small particles would otherwise
    exceed. Calling a law, as in ``law("3 mm")``, gives the mass in kg.

    Parameters
    ----------
    coefficient : float or array_like
        The factor a, as a plain number in SI units. From a law in g and cm, it is
        ``a_cgs * 100**b / 1000``.
    exponent : float or array_like
        The exponent b, from 1.2 to 3.5. Either argument may be swept, or vary by column and layer.

    Warns
    -----
    InputWarning
        If the particles are far lighter than any snow, as by many laws in g and cm. Those with an
        exponent of 2 or less cannot be told from light snow.

    Examples
    --------
    >>> import rainscene as rs
    >>> print(f"{float(rs.MassSize(0.015, 2.08)('3 mm')):.3g} kg")
    8.48e-08 kg
    """

    coefficient: Parameter = ShapeParameter(
        Measure("1", 1e-6, 1e5, hint=_SI_HINT.format("a mass in kg"))
    )
    exponent: Parameter = ShapeParameter(Measure("1", 1.2, 3.5))

    def __post_init__(self) -> None:
        if self.coefficient.ndim or self.exponent.ndim:  # each value is checked when it is used
            return
        a, b = float(self.coefficient), float(self.exponent)
        if a * 1e-3**b < _MIN_DENSITY_AT_1_MM * sphere_volume(np.array(1e-3)):
            warn(
                f"{self!r} is far lighter than any snow, for a mass in kg and a diameter in m. If "
                f"the law is in g and cm, give the coefficient {a * 100**b / 1000:.3g}."
            )

    def __call__(self, diameter: Quantity) -> xr.DataArray:
        """Compute the mass of single particles.

        Parameters
        ----------
        diameter : quantity
            The diameter of the particles, such as "3 mm".

        Returns
        -------
        xarray.DataArray
            The mass in kg, on the dimensions of the law and of `diameter`, broadcast by name.
        """
        return elementwise(
            lambda a, b, size: capped_mass(size / 1000, a, b),
            "mass",
            "kg",
            **self.parameters(),
            diameter=DIAMETER.take(diameter, "diameter"),
        )


class AreaSize(Part):
    r"""An area–size law, :math:`A = c D^d`, with the area A in m² and the diameter D in m.

    The area is that which a falling particle presents to the air, and is capped at that of a
    circle. Calling a law, as in ``law("3 mm")``, gives the area in m².

    Parameters
    ----------
    coefficient : float or array_like
        The factor c, as a plain number in SI units. From a law in cm, it is
        ``c_cgs * 100**d / 10**4``.
    exponent : float or array_like
        The exponent d, from 1 to 2.5.

    Examples
    --------
    >>> import rainscene as rs
    >>> print(f"{float(rs.AreaSize(0.1315, 1.88)('3 mm')):.3g} m2")
    2.38e-06 m2
    """

    coefficient: Parameter = ShapeParameter(
        Measure("1", 1e-5, 100, hint=_SI_HINT.format("an area in m2"))
    )
    exponent: Parameter = ShapeParameter(Measure("1", 1, 2.5))

    def __call__(self, diameter: Quantity) -> xr.DataArray:
        """Compute the projected area of single particles.

        Parameters
        ----------
        diameter : quantity
            The maximum dimension of the particles, such as "3 mm".

        Returns
        -------
        xarray.DataArray
            The area in m², on the dimensions of the law and of `diameter`, broadcast by name.
        """
        return elementwise(
            lambda c, d, size: capped_area(size / 1000, c, d),
            "area",
            "m2",
            **self.parameters(),
            diameter=DIAMETER.take(diameter, "diameter"),
        )


def sphere_volume(diameter: Array) -> Array:
    """Return π D³ / 6."""
    return math.pi / 6 * diameter**3


def capped_mass(diameter: Array, coefficient: Array, exponent: Array) -> Array:
    """Return a Dᵇ in kg for a diameter in m, or the mass of a sphere of ice if that is less."""
    return np.minimum(coefficient * diameter**exponent, ICE_DENSITY * sphere_volume(diameter))


def capped_area(diameter: Array, coefficient: Array, exponent: Array) -> Array:
    """Return c Dᵈ in m² for a diameter in m, or the area of a circle if that is less."""
    return np.minimum(coefficient * diameter**exponent, math.pi / 4 * diameter**2)
