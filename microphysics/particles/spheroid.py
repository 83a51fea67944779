"""Oriented spheroids, which scatter by the T-matrix method."""

import dataclasses
import math
import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np

from microphysics.mass_spectrum import MassSpectrum
from microphysics.particles.base import Particle
from microphysics.particles.drop_shapes import DROP_SHAPES, MAX_DROP_DIAMETER
from microphysics.particles.mass_size import AreaSize, MassSize, ShapeParameter
from microphysics.particles.materials import Material
from microphysics.particles.scattering import (
    CrossSections,
    ParticleSample,
    RadarCrossSections,
    largest_size,
)
from microphysics.particles.tmatrix import passive, radar
from microphysics.particles.tmatrix.family import Family
from radtran import Measure, ModelRangeWarning, Parameter
from radtran.core import Array, require_choice, warn
from radtran.numerics import Values

_AXIS_RATIO = Measure(
    "1", 0.2, 2, hint="It is the vertical over the horizontal axis, so below 1 if oblate."
)
_CANTING = Measure("deg", 0, 90, hint="It is the width of the distribution of the tilt.")


class _AxisRatio(ShapeParameter):
    """A `ShapeParameter` that may also be the name of a law for raindrops."""

    def __set__(self, part: object, value: Any) -> None:
        if isinstance(value, str) and not re.match(r"\s*[-+.\d]", value):
            require_choice(f"{type(part).__name__}.{self.name}", value, tuple(DROP_SHAPES))
            part.__dict__[self.name] = value
        else:
            super().__set__(part, value)


class Spheroid(Particle):
    """A homogeneous spheroid with a vertical or canted axis, which scatters by the T-matrix method.

    It serves for raindrops, and for soft ice with the density and the mixing rule of its species.
    The size D is the diameter of the sphere of equal volume. The first use at a frequency takes
    seconds, and is then kept on disk. A species whose particles are too large for the method to
    converge is refused, with the ``max_diameter`` that would do.

    Parameters
    ----------
    axis_ratio : float, array_like or {"thurai2007", "brandes2002", "beard1987"}
        The vertical over the horizontal axis, from 0.2 to 2, or a law for raindrops. For snow,
        0.6 is usual. A number may be swept, or vary by column and layer.
    canting : quantity, optional
        The width σ of the distribution of the axis's tilt β from the vertical, whose density is
        proportional to exp(−β²/2σ²) sin β, in any azimuth. By default the axes are vertical.
    mass : MassSize, optional
        The mass–size law, for that same D, which gives each size its own density. By default every
        size has the density of the species.
    area : AreaSize, optional
        The area–size law, which matters only for a fall speed that is computed from it.

    See Also
    --------
    Hydrometeor.polarimetry : What a dual-polarisation radar measures of them.

    References
    ----------
    Mishchenko (2000); Thurai et al. (2007); Brandes et al. (2002); Beard and Chuang (1987)

    Examples
    --------
    >>> import rainscene as rs
    >>> drops = rs.Spheroid(axis_ratio="thurai2007", canting="7 deg")
    >>> rain = rs.Rain("1 g/m^3", particle=drops)
    >>> round(float(rain.polarimetry("2.8 GHz", "283 K").zdr), 1)  # dB
    1.5
    """

    axis_ratio: Parameter = _AxisRatio(_AXIS_RATIO)
    canting: Parameter = ShapeParameter(_CANTING, "0 deg")
    _: dataclasses.KW_ONLY
    mass: MassSize | None = None
    area: AreaSize | None = None

    interpolation_nodes: ClassVar[Mapping[str, Array]] = {
        "axis_ratio": np.arange(4, 41) / 20,
        "canting": np.arange(91.0),
    }
    """The axis ratios and the widths of canting at which tables are built.

    :meta private:
    """

    size_resolution: ClassVar[float] = 0.45
    """The step of the integral over size, which need be no finer than the tables of T-matrices.

    :meta private:
    """

    is_homogeneous: ClassVar[bool] = True
    """A spheroid is of one mixture throughout, and D is that of its volume.

    :meta private:
    """

    @property
    def is_oriented(self) -> bool:
        """Whether the scattering depends on the direction of incidence, which it does.

        :meta private:
        """
        return True

    def cross_sections(self, sample: ParticleSample) -> CrossSections:
        """Compute the means of the cross-sections over all directions of incidence.

        :meta private:
        """
        return passive.cross_sections(self._family_of(sample), sample, float(self.canting))

    def phase_series(self, sample: ParticleSample, orders: int) -> Array:
        """Compute the terms of the phase matrix that couple each order to itself.

        :meta private:
        """
        return passive.phase_series(self._family_of(sample), sample, float(self.canting), orders)

    def directional_terms(self, sample: ParticleSample) -> Array:
        """Compute how the cross-sections depend on direction and polarisation.

        :meta private:
        """
        return passive.directional_terms(self._family_of(sample), sample, float(self.canting))

    def coupling_terms(self, sample: ParticleSample, orders: int) -> Array:
        """Compute the terms of the phase matrix that couple different orders.

        :meta private:
        """
        return passive.coupling_terms(self._family_of(sample), sample, float(self.canting), orders)

    def radar_cross_sections(self, sample: ParticleSample, zenith: float) -> RadarCrossSections:
        """Compute what a radar sees whose beam is `zenith` degrees from the vertical.

        :meta private:
        """
        family = self._family_of(sample)
        return radar.radar_cross_sections(family, sample, zenith, float(self.canting))

    def size_limit(self, material: Material, density: float | None, frequency: float) -> float:
        """Return the largest size in mm at which the T-matrix converges.

        Raindrops beyond the range of their law are never the reason to refuse a spectrum.

        :meta private:
        """
        limit = self._family(material, density, frequency).size_limit
        has_law = isinstance(self.axis_ratio, str)
        return math.inf if has_law and limit >= MAX_DROP_DIAMETER else limit

    def check_validity(
        self,
        label: str,
        spectrum: MassSpectrum,
        is_present: np.ndarray,
        temperature: Array,
        frequency: Array,
        values: Values = MappingProxyType({}),
    ) -> None:
        """Warn of drops that are larger than the law of their shape allows.

        :meta private:
        """
        shape: Any = self.axis_ratio
        if isinstance(shape, str) and largest_size(spectrum, is_present) > MAX_DROP_DIAMETER:
            warn(
                f"{label} has particles above {MAX_DROP_DIAMETER:g} mm, where {shape!r} ends and "
                "raindrops break up. They keep its last shape, and where the T-matrix no longer "
                "converges, its last efficiencies. Leave them out if they are not rain.",
                ModelRangeWarning,
            )

    def _family_of(self, sample: ParticleSample) -> Family:
        density = None if self.has_own_mass else float(sample.density)
        return self._family(sample.material, density, sample.frequency)

    def _family(self, material: Material, density: float | None, frequency: float) -> Family:
        shape: Any = self.axis_ratio
        law = self.mass_law(self.scalar_values)
        mass: Any = density if law is None else (float(law[0]), float(law[1]))
        return Family(shape if isinstance(shape, str) else float(shape), mass, material, frequency)
