"""The forms in which a scheme states the mass–size laws and size distributions of its ice."""

import math
from typing import Any

import xarray as xr

from microphysics.particles.mass_size import MassSize
from microphysics.particles.ssrga import SSRGA
from radtran.core import Quantity

OwnIce = dict[str, dict[str, Any]]
"""For some frozen species by name, the arguments ``psd``, and ``particle`` or ``density``."""

OPTION = "scheme_particles=True (--scheme-particles)"


def flakes(coefficient: Quantity, exponent: float) -> SSRGA:
    """Return flakes of the mass a Dᵇ in SI units.

    No scheme states how that mass is arranged, so they have the structure of the habit "aggregate".
    """
    return SSRGA(MassSize(coefficient, exponent))


def flakes_of_density(density: xr.DataArray) -> SSRGA:
    """Return `flakes` that have the mass of spheres of a density in kg m⁻³."""
    return flakes((math.pi / 6 * density).assign_attrs(units="1"), 3)
