"""Snowflakes with any amount of rime, after Maherndl et al. (2023)."""

import math
from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np

from microphysics.particles.mass_size import ShapeParameter, capped_area
from microphysics.particles.ssrga_theory import SelfSimilarFlake, Structure
from radtran import Measure, Parameter
from radtran.core import Array, computed_once
from radtran.numerics import Values

# The rime mass M, then a and b of m = a Dᵇ, and c and d of A = c Dᵈ, in SI units. They are the
# paper's means over aggregates of columns, dendrites, needles, plates and rosettes.
_LAWS = np.array(
    [
        (0.0, 0.0324, 2.10, 0.0611, 1.81),
        (0.0129, 0.224, 2.35, 0.0699, 1.81),
        (0.02045, 0.537, 2.45, 0.0843, 1.83),
        (0.03245, 1.54, 2.57, 0.120, 1.88),
        (0.05145, 4.27, 2.69, 0.158, 1.91),
        (0.08155, 10.1, 2.77, 0.183, 1.92),
        (0.129, 22.2, 2.85, 0.234, 1.94),
        (0.2045, 43.3, 2.89, 0.293, 1.96),
        (0.3245, 79.0, 2.93, 0.356, 1.97),
        (0.5145, 157.0, 2.97, 0.421, 1.98),
        (0.8155, 173.0, 2.93, 0.480, 1.99),
    ]
)
_RIME_MASSES = _LAWS[:, 0]

# The scattering tables lie at those rime masses and between them.
_TABLE_NODES = np.sort(
    np.r_[_RIME_MASSES, 0.003, 0.007, np.sqrt(_RIME_MASSES[2:-2] * _RIME_MASSES[3:-1]), 0.6, 0.7]
)

# Each of κ, β, γ, ζ₁ and α is p₁ s² + p₂ s + p₃, with s = M^0.514.
_RIME_EXPONENT = 0.514
_POLYNOMIALS = np.array(
    [
        (-0.1, 4.06, -1.27, 0.127, 0.16),
        (0.068, -7.45, 1.79, -0.091, 0.187),
        (0.194, 5.42, 2.76, 0.067, 0.575),
    ]
)
_RIME_OFFSET = 0.015  # about the M at which rime doubles the mass of a flake of 3 mm


class RimedAggregate(SelfSimilarFlake):
    """Aggregates with any amount of rime, from unrimed snow to graupel.

    One number sets their mass, their area and the coefficients with which they scatter by the
    self-similar Rayleigh–Gans approximation. The size D in the species' distribution is the maximum
    dimension, and the species' ``density`` and ``mixing`` do not apply. ``SSRGA.rimed(M)`` returns
    the same particle.

    Parameters
    ----------
    rime_mass : float or array_like
        The normalised rime mass M, from 0 to 0.8155. It is the mass of a flake's rime over that of
        a sphere of its size with a density of 700 kg m⁻³. It may be swept, or vary by column and
        layer.

    See Also
    --------
    SSRGA : The same theory, with free coefficients.

    References
    ----------
    Maherndl et al. (2023)

    Examples
    --------
    >>> import rainscene as rs
    >>> snow = rs.Snow("0.2 g/m^3", particle=rs.RimedAggregate([0, 0.05, 0.2]))
    >>> snow.optics("35 GHz", "260 K").backscatter.dims
    ('rime_mass',)
    """

    rime_mass: Parameter = ShapeParameter(
        Measure(
            "1",
            0,
            float(_RIME_MASSES[-1]),
            hint="It is the rime's mass over that of a sphere of 700 kg m-3, not a rime fraction.",
        )
    )

    interpolation_nodes: ClassVar[Mapping[str, Array]] = {"rime_mass": _TABLE_NODES}

    def mass_law(self, values: Values) -> tuple[Array, Array]:
        """Return a and b of m = a Dᵇ in SI units.

        :meta private:
        """
        log_coefficient, exponent = _laws(values["rime_mass"])[:2]
        return np.exp(log_coefficient), exponent

    def area_of(self, diameter: Array, values: Values) -> Array:
        """Return the projected area in m² at a diameter in m.

        :meta private:
        """
        log_coefficient, exponent = _laws(values["rime_mass"])[2:]
        return capped_area(diameter, np.exp(log_coefficient), exponent)

    @property
    def has_own_mass(self) -> bool:
        """Always true, since the rime mass sets a mass law.

        :meta private:
        """
        return True

    def coefficients(self) -> tuple[Structure, float]:
        """Return the internal structure and the aspect ratio.

        :meta private:
        """
        s = _rime_power(float(self.rime_mass))
        *structure, aspect_ratio = (np.array([s**2, s, 1]) @ _POLYNOMIALS).tolist()
        return Structure(*structure), aspect_ratio


def _rime_power(rime_mass: float) -> float:
    """Return s = M^0.514, or a parabola below the least rime mass that the paper tabulates.

    The power has an infinite slope at M = 0. The parabola joins it smoothly, and has a finite one.
    """
    least, power = float(_RIME_MASSES[1]), _RIME_EXPONENT
    if rime_mass >= least:
        return math.pow(rime_mass, power)
    fraction = rime_mass / least
    return math.pow(least, power) * fraction * (2 - power - (1 - power) * fraction)


def _laws(rime_mass: Array) -> Array:
    """Return ln a, b, ln c and d as (4, ...), by a spline through the tabulated rime masses."""
    return _spline()(np.log(rime_mass + _RIME_OFFSET))


@computed_once()
def _spline() -> Callable[[Array], Array]:
    from scipy.interpolate import CubicSpline  # deferred: it is slow to import

    rime_mass, a, b, c, d = _LAWS.T
    rows = [np.log(a), b, np.log(c), d]
    spline: Callable[[Array], Array] = CubicSpline(
        np.log(rime_mass + _RIME_OFFSET), rows, axis=1, bc_type="natural"
    )
    return spline
