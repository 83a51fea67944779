"""Particle size distributions.

Each has one free quantity, which the species' content sets. Kernels and formulas here take
diameters in mm, content in g m⁻³, particle density in kg m⁻³ and N0* in m⁻⁴.
"""

import abc
import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc, gammaln

from radtran.core.columns import Values
from radtran.core.compiled import Array
from radtran.core.parameters import Measure, OptionalParameter, Parameter
from radtran.core.parts import Part

MEDIAN = 3.67  # Λ·D0 of an exponential distribution
MARSHALL_PALMER = "8e6 m^-4"

DIAMETER = Measure("mm", 1e-4, 100, "layer")
_N0 = Measure("m-4", 1e2, 1e18, "layer", "8e6 m^-4 is 8000 m^-3 mm^-1.")


class Sizes(NamedTuple):
    """The particles in some cells: a gamma distribution cut off at `largest`, or one size."""

    d0: Array
    mu: Array | None  # None where all particles have the diameter d0
    largest: float

    def mass_mean(self, power: float, damping: float = 0.0, smallest: float = 0.0) -> Array:
        """The mean by mass of D^power · exp(−damping · D), counted as zero below `smallest`."""
        if self.mu is None:
            return self.d0**power * np.exp(-damping * self.d0) * (self.d0 > smallest)
        order, slope = self.mu + 4, (MEDIAN + self.mu) / self.d0
        raised, damped = order + power, slope + damping
        whole = np.exp(
            gammaln(raised) - gammaln(order) + order * np.log(slope) - raised * np.log(damped)
        )
        share = gammainc(raised, damped * self.largest) - gammainc(raised, damped * smallest)
        return np.where(raised > 0, whole * share / gammainc(order, slope * self.largest), np.inf)

    def mass_share(self, diameter: Array) -> Array:
        """The share of the mass per mm of diameter, for a gamma distribution."""
        assert self.mu is not None
        order, slope = self.mu + 4, (MEDIAN + self.mu) / self.d0
        logarithm = order * np.log(slope * diameter) - slope * diameter - gammaln(order)
        kept = gammainc(order, slope * self.largest)
        return np.exp(logarithm) / (diameter * kept) * (diameter <= self.largest)


def content_of(n0: Array, d0: Array, density: Array) -> Array:
    """W = π ρ N0* D0⁴ / 3.67⁴ (Viltard et al. 2000, Eq. 3.3, which prints it 6 times too large)."""
    return 1000 * math.pi * density * n0 * (d0 / 1000 / MEDIAN) ** 4


class SizeDistribution(Part, abc.ABC):
    @abc.abstractmethod
    def sizes(self, content: Array, density: Array, values: Values, largest: float) -> Sizes:
        """The particles that make up `content`."""

    @property
    def fixes_content(self) -> bool:
        return False


class _Gamma(SizeDistribution):
    n0: OptionalParameter = OptionalParameter(_N0)

    def __post_init__(self) -> None:
        if self.n0 is None and "d0" not in self._arrays:
            self._set("n0", MARSHALL_PALMER)

    @property
    def fixes_content(self) -> bool:
        return {"n0", "d0"} <= self.parameters().keys()

    def sizes(self, content: Array, density: Array, values: Values, largest: float) -> Sizes:
        mu = values["mu"] if "mu" in values else np.zeros_like(density)
        if "d0" in values:
            return Sizes(values["d0"], mu, largest)
        relative = content / content_of(values["n0"], np.ones(1), density)
        return Sizes(np.sqrt(np.sqrt(relative)) + 1e-30, mu, largest)


class NormalizedGamma(_Gamma):
    """N(D) = N0* κ(μ) (D/D0)^μ exp(−(3.67 + μ) D/D0) (Viltard et al. 2000, Eqs. 3.1–3.2).

    κ makes the content independent of μ. Of N0*, D0 and the species' amount, give two.

    Parameters
    ----------
    n0
        The normalized intercept N0*; 8e6 m⁻⁴ unless it or `d0` is given. May vary by layer.
    mu
        The shape, from −2 to 30. The default is that of TRMM's radar algorithm.
    d0
        The median volume diameter. May vary by layer.
    """

    mu: Parameter = Parameter(Measure("1", -2, 30), 3)
    d0: OptionalParameter = OptionalParameter(DIAMETER)


class Exponential(_Gamma):
    """N(D) = N0 exp(−Λ D) with Λ = 3.67/D0: the gamma distribution of μ = 0.

    Of N0, D0 and the species' amount, give two. The default is Marshall and Palmer's 8e6 m⁻⁴.
    """

    d0: OptionalParameter = OptionalParameter(DIAMETER)


class Monodisperse(SizeDistribution):
    """Particles of one diameter, as many as the content needs."""

    diameter: Parameter = Parameter(DIAMETER)

    def sizes(self, content: Array, density: Array, values: Values, largest: float) -> Sizes:
        return Sizes(values["diameter"], None, math.inf)
