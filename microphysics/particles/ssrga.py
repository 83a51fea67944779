"""Snowflakes that scatter by the self-similar Rayleigh–Gans approximation."""

import dataclasses
from typing import Any, Self

from microphysics.particles.mass_size import AreaSize, MassSize, ShapeParameter
from microphysics.particles.rimed_aggregate import RimedAggregate
from microphysics.particles.ssrga_theory import SelfSimilarFlake, Structure
from radtran import Measure, Parameter
from radtran.core import Quantity, require_choice, require_kind

_AGGREGATE_MASS = MassSize(0.015, 2.08)
_AGGREGATE_AREA = AreaSize(0.0719, 1.857)

# The mass law, (κ, β, γ, ζ₁, α), and the area law.
_HABITS: dict[str, tuple[MassSize, tuple[float, ...], AreaSize]] = {
    "aggregate": (_AGGREGATE_MASS, (0.19, 0.23, 5 / 3, 1, 0.6), _AGGREGATE_AREA),
    "dendrite_aggregate": (_AGGREGATE_MASS, (0.189, 3.069, 2.532, 0.071, 0.6), _AGGREGATE_AREA),
    "column_aggregate": (
        MassSize(0.157, 2.1),
        (0.19, 0.0307, 1.3, 0.295, 0.9),
        AreaSize(0.292, 2.021),
    ),
    "mixed_aggregate": (
        MassSize(0.0324, 2.1),
        (0.194, 5.42, 2.76, 0.067, 0.575),
        AreaSize(0.0611, 1.81),
    ),
    "rimed_aggregate": (
        MassSize(22.2, 2.85),
        (0.206, 3.31, 3.23, 0.0507, 0.66),
        AreaSize(0.234, 1.94),
    ),
}


class SSRGA(SelfSimilarFlake):
    """Snowflakes that scatter by the self-similar Rayleigh–Gans approximation (SSRGA).

    The approximation gives the mean scattering of many aggregates of one size from the statistics
    of how their mass is spread along the beam. The size D in the species' distribution is the
    maximum dimension. The flakes are of solid ice, so the species' ``density`` and ``mixing`` do
    not apply. The defaults are the habit "aggregate" of `named`, and each number may be swept.

    Parameters
    ----------
    mass : MassSize, optional
        The mass–size law.
    kappa : float or array_like, optional
        The kurtosis κ of the mean profile of mass. A larger κ puts more mass near the centre.
    beta : float or array_like, optional
        The prefactor β of the power spectrum of the fluctuations about that profile.
    gamma : float or array_like, optional
        The exponent γ by which that spectrum falls with wavenumber.
    zeta1 : float or array_like, optional
        The factor ζ₁ on the spectrum at its first wavenumber.
    aspect_ratio : float or array_like, optional
        The extent of a flake along the beam over its maximum dimension. One value serves every
        direction, so the flakes have no differential reflectivity or extinction.
    area : AreaSize, optional
        The area–size law, which matters only for a fall speed that is computed from it. With the
        default `mass`, it defaults to that of the habit "aggregate". Other masses have no default,
        but ``replace(mass=...)`` keeps the present area.

    See Also
    --------
    RimedAggregate : The same theory, with every coefficient set by the amount of rime.

    References
    ----------
    Hogan and Westbrook (2014)

    Hogan et al. (2017)

    Examples
    --------
    >>> import rainscene as rs
    >>> snow = rs.Snow("0.2 g/m^3", particle=rs.SSRGA(mass=rs.MassSize(0.069, 2)))
    >>> round(float(snow.optics("94 GHz", "260 K").albedo), 1)
    1.0
    """

    mass: MassSize = _AGGREGATE_MASS
    kappa: Parameter = ShapeParameter(Measure("1", -0.75, 0.75), 0.19)
    beta: Parameter = ShapeParameter(Measure("1", 0, 100), 0.23)
    gamma: Parameter = ShapeParameter(
        Measure("1", 0.5, 6, hint="It is positive for a spectrum that falls."), 5 / 3
    )
    zeta1: Parameter = ShapeParameter(Measure("1", 0, 10), 1)
    aspect_ratio: Parameter = ShapeParameter(
        Measure("1", 0.05, 1, hint="It is the extent along the beam over the maximum dimension."),
        0.6,
    )
    _: dataclasses.KW_ONLY
    area: AreaSize | None = None

    def __post_init__(self) -> None:
        example = "MassSize(0.015, 2.08), or choose a habit by SSRGA.named('aggregate')"
        require_kind(f"{type(self).__name__}.mass", self.mass, MassSize, example)
        if self.area is None and self.mass == _AGGREGATE_MASS:
            self.set_field("area", _AGGREGATE_AREA)
        super().__post_init__()

    @classmethod
    def named(cls, name: str) -> Self:
        """Return one of the built-in habits, with its laws of mass and area.

        Parameters
        ----------
        name : str
            One of these:

            - "aggregate": aggregates of bullet rosettes (Hogan and Westbrook 2014).
            - "dendrite_aggregate": unrimed aggregates of dendrites (Leinonen and Szyrmer 2015).
            - "column_aggregate": dense assemblages of columns (Ori et al. 2014).
            - "mixed_aggregate": the mean of five kinds of unrimed aggregate (Maherndl et al. 2023).
            - "rimed_aggregate": the same with a normalised rime mass of 0.129.

        Returns
        -------
        SSRGA
            The habit, of which ``replace`` changes any coefficient.

        References
        ----------
        Ori et al. (2021), for the coefficients and mass laws of the first three

        Maherndl et al. (2023)
        """
        require_choice("SSRGA habit", name, tuple(_HABITS))
        mass, coefficients, area = _HABITS[name]
        arguments: tuple[Any, ...] = mass, *coefficients
        return cls(*arguments, area=area)

    @staticmethod
    def rimed(rime_mass: Quantity) -> RimedAggregate:
        """Return aggregates with any amount of rime.

        Parameters
        ----------
        rime_mass : float or array_like
            The normalised rime mass M, from 0 to 0.8155.

        Returns
        -------
        RimedAggregate
            The particle, whose mass, area and coefficients all follow from M.
        """
        return RimedAggregate(rime_mass)

    def coefficients(self) -> tuple[Structure, float]:
        """Return the internal structure and the aspect ratio.

        :meta private:
        """
        structure = (float(getattr(self, name)) for name in Structure._fields)
        return Structure(*structure), float(self.aspect_ratio)
