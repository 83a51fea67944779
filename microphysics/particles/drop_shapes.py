"""Laws for the axis ratio of raindrops, vertical over horizontal, by equal-volume diameter."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from radtran.core import Array

MAX_DROP_DIAMETER = 8.0  # mm; larger drops break up, and no law was fitted to them


class DropShape(NamedTuple):
    """A law for the axis ratio, with the diameters in mm at which it changes its form."""

    law: Callable[[Array], Array]
    joins: tuple[float, ...] = ()

    def axis_ratio(self, diameter: Array | float) -> Array:
        """Return the axis ratio at a diameter in mm, which is held beyond the largest drops."""
        return self.law(np.minimum(diameter, MAX_DROP_DIAMETER))


def _thurai2007(diameter: Array) -> Array:
    small = polyval(diameter, [1.173, -0.5165, 0.4698, -0.1317, -8.5e-3])
    large = polyval(diameter, [1.065, -6.25e-2, -3.99e-3, 7.66e-4, -4.095e-5])
    return np.select([diameter < 0.7, diameter < 1.5], [1.0, small], large)


def _brandes2002(diameter: Array) -> Array:
    return np.asarray(polyval(diameter, [0.9951, 2.51e-2, -3.644e-2, 5.303e-3, -2.492e-4]))


def _beard1987(diameter: Array) -> Array:
    return np.minimum(polyval(diameter, [1.0048, 5.7e-4, -2.628e-2, 3.682e-3, -1.677e-4]), 1)


DROP_SHAPES = {
    "thurai2007": DropShape(_thurai2007, (0.7, 1.5)),
    "brandes2002": DropShape(_brandes2002),
    "beard1987": DropShape(_beard1987, (0.453,)),
}
