"""The self-similar Rayleigh–Gans approximation, which `SSRGA` and `RimedAggregate` share.

A flake scatters as a small sphere of solid ice of its mass would, times a form factor F(x). Here
x = k α D sin(Θ/2), with the wavenumber k, the flake's extent α D along the beam, and the scattering
angle Θ. The largest x, which is that of backscatter, is called the electrical size.

Neither F nor its integrals over angle depend on temperature or frequency. They are therefore
tabulated against the electrical size, once for each internal structure.
"""

import abc
import math
from collections.abc import Callable
from types import MappingProxyType
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import roots_legendre

from microphysics.mass_spectrum import MassSpectrum
from microphysics.particles.base import Particle
from microphysics.particles.materials import dielectric_factor
from microphysics.particles.scattering import CrossSections, ParticleSample
from microphysics.permittivity.mixing import ICE_DENSITY
from radtran import ModelRangeWarning
from radtran.core import LIGHT_SPEED, Array, computed_once, warn
from radtran.numerics import Values
from radtran.phase import expand_phase_matrix

_Curve = Callable[[Array], Array]

_FIRST_TABLE_END = 24 * math.pi  # in x; each further table reaches four times as far
_FORM_FACTOR_STEP = math.pi / 8  # in x; F has no period shorter than π
_SIZE_STEP = 0.25  # in x, up to about _EVEN_STEPS_END, beyond which it grows in proportion
_EVEN_STEPS_END = 48.0
_SPARE_NODES = 12  # beyond each end of a table, where a spline is less accurate

# At this phase delay across the median flake, the theory makes soft spheres scatter 10 to 40% more
# than Mie theory does, and the excess grows quickly beyond it.
_MAX_PHASE_DELAY = 2.0  # radians
_ICE_REFRACTIVITY = 0.63  # n − 1 of a sparse mixture over its ice fraction, which is 3 K / 2
_NEGLIGIBLE_DIAMETER = 1e-9  # m


class Structure(NamedTuple):
    """The coefficients that describe how a flake's mass is spread along the beam."""

    kappa: float  # the kurtosis of the mean profile
    beta: float  # the strength of the fluctuations about it
    gamma: float  # the slope of their power spectrum
    zeta1: float  # the factor on the longest fluctuation


def form_factor(x: Array, structure: Structure, terms: int) -> Array:
    """Return F(x) = π²/4 (A² + B) of Hogan et al. (2017), with B summed over `terms` wavenumbers.

    A is the amplitude of the mean profile, and B the power of the fluctuations. The paper's
    quotients, such as sin x / (2x − 2πj), are written with sinc, which removes their poles.
    """
    kappa, beta, gamma, zeta1 = structure

    def pair(shift: float, power: int) -> Array:
        return (np.sinc(x / np.pi + shift) / 2) ** power + (np.sinc(x / np.pi - shift) / 2) ** power

    mean_profile = (1 + kappa / 3) * pair(1 / 2, 1) + kappa * pair(3 / 2, 1)
    fluctuations = beta * sum(
        (zeta1 if j == 1 else 1) * (2 * j) ** -gamma * pair(j, 2) for j in range(1, terms + 1)
    )
    return np.pi**2 / 4 * (mean_profile**2 + fluctuations)


class SelfSimilarFlake(Particle):
    """The base class of the particles that scatter by this theory, from their own coefficients."""

    size_resolution: ClassVar[float] = 1.5  # F has no resonances, and no period shorter than π

    @abc.abstractmethod
    def coefficients(self) -> tuple[Structure, float]:
        """Return the internal structure and the aspect ratio α, for one value of each parameter.

        :meta private:
        """

    def cross_sections(self, sample: ParticleSample) -> CrossSections:
        """Compute Rayleigh's cross-sections, with the scattering weighted by the form factor.

        :meta private:
        """
        structure, aspect_ratio = self.coefficients()
        permittivity, wavenumber = sample.solid_permittivity, sample.wavenumber
        polarizability = 3 * sample.mass / ICE_DENSITY * dielectric_factor(permittivity)
        rayleigh_backscatter = wavenumber**4 * abs(polarizability) ** 2 / (4 * np.pi)
        size = wavenumber * aspect_ratio * sample.diameter
        backward = _look_up(size, lambda end: _form_factor_table(structure, end))
        integrals = _look_up(size, lambda end: _angular_table(structure, end, 2))
        return CrossSections(
            absorption=wavenumber * polarizability.imag,
            scattering=rayleigh_backscatter * np.exp(integrals[..., 0]),
            asymmetry=integrals[..., 1:].reshape(*size.shape, 2, 3)[..., 1, 0] / 3,
            backscatter=rayleigh_backscatter * np.maximum(backward, 0),
        )

    def phase_series(self, sample: ParticleSample, orders: int) -> Array:
        """Expand the phase matrix, which is Rayleigh's times the form factor.

        :meta private:
        """
        structure, aspect_ratio = self.coefficients()
        size = sample.wavenumber * aspect_ratio * sample.diameter
        integrals = _look_up(size, lambda end: _angular_table(structure, end, orders))
        return integrals[..., 1:].reshape(*size.shape, orders, 3)

    def check_validity(
        self,
        label: str,
        spectrum: MassSpectrum,
        is_present: np.ndarray,
        temperature: Array,
        frequency: Array,
        values: Values = MappingProxyType({}),
    ) -> None:
        """Warn if a flake of the median size delays the wave too much for the theory to hold.

        :meta private:
        """
        diameter = np.where(is_present, spectrum.d0 / 1000, _NEGLIGIBLE_DIAMETER)
        ice_path = self.mass_of(diameter, values) / (ICE_DENSITY * math.pi / 6 * diameter**2)
        wavenumber = 2000 * math.pi * frequency.max() / LIGHT_SPEED
        if (_ICE_REFRACTIVITY * wavenumber * ice_path > _MAX_PHASE_DELAY).any():
            warn(
                f"{label} has particles so large and dense that at {frequency.max():g} GHz the "
                "Rayleigh–Gans approximation overestimates their scattering; use a Sphere or a "
                "Spheroid for dense graupel and hail.",
                ModelRangeWarning,
            )


def _look_up(size: Array, table_up_to: Callable[[float], _Curve]) -> Array:
    """Interpolate to each electrical size in the shortest table that holds it.

    Long tables are costly, and this way a particle's result does not depend on the others.
    """
    ranks = np.ceil(np.log2(np.maximum(size / _FIRST_TABLE_END, 1)) / 2)
    values = table_up_to(_FIRST_TABLE_END)(np.minimum(size, _FIRST_TABLE_END))
    for rank in np.unique(ranks[ranks > 0]):
        values[ranks == rank] = table_up_to(_FIRST_TABLE_END * 4**rank)(size[ranks == rank])
    return values


@computed_once(maxsize=256)
def _form_factor_table(structure: Structure, end: float) -> _Curve:
    """Return F as a function of x, up to a little beyond `end`."""
    x = _FORM_FACTOR_STEP * np.arange(1.1 * end / _FORM_FACTOR_STEP + _SPARE_NODES)
    return _even_spline(x, form_factor(x, structure, terms=round(2 * end / math.pi) + 100))


@computed_once(maxsize=256)
def _angular_table(structure: Structure, end: float, orders: int) -> _Curve:
    """Return the integrals over angle (..., row) as a function of the electrical size, to `end`.

    The first row is the logarithm of the scattering cross-section over Rayleigh's backscatter. The
    others are the series of the phase matrix.
    """
    step = _SIZE_STEP / _EVEN_STEPS_END
    node_count = math.asinh(end / _EVEN_STEPS_END) / step + _SPARE_NODES
    size = _EVEN_STEPS_END * np.sinh(step * np.arange(node_count))
    # F is nearly a polynomial in the cosine, whose degree is the electrical size.
    cosine, weight = roots_legendre(round((size[-1] + orders) / 2) + 24)
    factor = _form_factor_table(structure, end)(np.outer(size, np.sqrt((1 - cosine) / 2)))
    f11, f12, f33 = factor * (1 + cosine**2) / 2, factor * (cosine**2 - 1) / 2, factor * cosine
    series = expand_phase_matrix(f11, f12, f33, orders).reshape(size.size, -1)
    return _even_spline(size, np.column_stack([np.log(f11 @ weight / 2), series]))


def _even_spline(nodes: Array, values: Array) -> _Curve:
    """Return a spline through the `values` (node, ...) of an even function, at nodes from 0 up."""
    from scipy.interpolate import make_interp_spline  # deferred: it is slow to import

    mirrored = slice(2 * _SPARE_NODES, 0, -1)
    nodes, values = np.r_[-nodes[mirrored], nodes], np.concatenate([values[mirrored], values])
    spline: _Curve = make_interp_spline(nodes, values, k=7)
    return spline
