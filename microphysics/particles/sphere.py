"""The homogeneous sphere, which is the particle of a species that names no other."""

import dataclasses
from typing import ClassVar

import numpy as np

from microphysics.particles import mie
from microphysics.particles.base import Particle
from microphysics.particles.mass_size import AreaSize, MassSize
from microphysics.particles.scattering import CrossSections, ParticleSample
from radtran.core import Array


class Sphere(Particle):
    """A homogeneous sphere, which scatters by Mie theory.

    A species without a ``particle`` has these. A frozen one is a soft sphere: a mixture of ice and
    air, whose permittivity comes from the species' mixing rule.

    Parameters
    ----------
    mass : MassSize, optional
        The mass–size law, which gives each size its own density. By default every size has the
        density of the species.
    area : AreaSize, optional
        The area–size law, which matters only for a fall speed that is computed from it.

    Examples
    --------
    >>> import rainscene as rs
    >>> snow = rs.Snow("0.2 g/m^3", particle=rs.Sphere(rs.MassSize(0.069, 2)))
    >>> round(float(snow.optics("89 GHz", "260 K").asymmetry), 1)
    0.6
    """

    mass: MassSize | None = None
    _: dataclasses.KW_ONLY
    area: AreaSize | None = None

    is_homogeneous: ClassVar[bool] = True
    """A sphere is of one mixture throughout.

    :meta private:
    """

    def cross_sections(self, sample: ParticleSample) -> CrossSections:
        """Compute the cross-sections by Mie theory.

        :meta private:
        """
        efficiencies = _mie_results(sample, 0)
        absorption, scattering, asymmetry, backscatter = np.moveaxis(efficiencies, -1, 0)
        area = np.pi / 4 * sample.diameter**2
        return CrossSections(absorption * area, scattering * area, asymmetry, backscatter * area)

    def phase_series(self, sample: ParticleSample, orders: int) -> Array:
        """Expand the phase matrix of Mie theory.

        :meta private:
        """
        return _mie_results(sample, orders)


def _mie_results(sample: ParticleSample, orders: int) -> Array:
    size_parameter = sample.wavenumber * sample.diameter / 2
    compute = mie.cached_scattering if sample.is_recurring else mie.scattering
    return compute(sample.permittivity, size_parameter, orders)


SPHERE = Sphere()
