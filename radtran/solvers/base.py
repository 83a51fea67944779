"""What every solver is given, and what it returns."""

import abc
from collections.abc import Callable
from typing import NamedTuple

from radtran.core.compiled import Array
from radtran.core.parts import Part


class Medium(NamedTuple):
    """A block of columns at one frequency, from the ground up. Radiances are in kelvin."""

    absorption: Array  # (layer, column), km-1
    scattering: Array
    forward: Array  # scattering × asymmetry
    thickness: Array  # km
    source: Array  # (edge, column), Planck radiance
    sky: Array  # (column,), radiance from above the top
    ground: Array  # (column,), Planck radiance at the surface's temperature
    emissivities: Callable[[Array], Array]  # cosines (angle, column) to (2, angle, column)


class Solver(Part, abc.ABC):
    @abc.abstractmethod
    def radiances(self, medium: Medium, cosine: Array, looking: str) -> Array:
        """V and H radiance (2, column) seen looking "down" from the top or "up" from the ground."""
