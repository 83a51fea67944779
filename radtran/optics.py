"""The summed optical properties of a block of columns."""

import numpy as np
from numpy.typing import ArrayLike

from radtran.core.compiled import Array

ABSORPTION, SCATTERING, FORWARD, BACKSCATTER = range(4)
"""Rows of `Optics.sums`. FORWARD is scattering × asymmetry, which adds up as asymmetry does not."""


class Optics:
    """Coefficients in km⁻¹, each (frequency, layer, column), that gas and species add to."""

    def __init__(self, frequency: Array, layers: int, columns: int) -> None:
        self.frequency = frequency
        self.sums = np.zeros((4, frequency.size, layers, columns))

    def add(
        self,
        extinction: ArrayLike,
        albedo: ArrayLike = 0.0,
        asymmetry: ArrayLike = 0.0,
        backscatter: ArrayLike = 0.0,
    ) -> None:
        """Add one constituent. `backscatter` is the radar cross-section per volume, ∫ σ_b N dD."""
        scattering = np.multiply(extinction, albedo)
        self.sums[ABSORPTION] += np.subtract(extinction, scattering)
        self.sums[SCATTERING] += scattering
        self.sums[FORWARD] += np.multiply(scattering, asymmetry)
        self.sums[BACKSCATTER] += backscatter

    @property
    def extinction(self) -> Array:
        return self.sums[ABSORPTION] + self.sums[SCATTERING]
