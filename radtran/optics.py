"""The bulk optical properties of a block of columns, summed over gas and hydrometeors."""

import numpy as np
from numpy.typing import ArrayLike

from radtran.core.arrays import Array
from radtran.orientation import ORIENTATION_TERMS, OrientationTerms, scaling_taper
from radtran.phase import henyey_greenstein

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = ["ABSORPTION", "BACKSCATTER"]

ABSORPTION, SCATTERING, SCATTERING_ASYMMETRY, BACKSCATTER = range(4)
"""The rows of `Optics.sums`.

The third is the scattering coefficient times the asymmetry parameter. That product is additive
over constituents, whereas the asymmetry parameter itself is not.
"""


class Optics:
    """An accumulator of the bulk optical properties of a block of columns.

    A scene makes one for each block, fills in the absorption by gas, and passes it to the
    `Species.add_optics` method of every species, which calls `add`.

    Parameters
    ----------
    frequency : numpy.ndarray
        The frequencies in GHz, with the shape (frequency,).
    layers : int
        The number of layers, which are counted from the ground up.
    columns : int
        The number of columns in the block.
    orders : int, default 0
        The number of terms of the phase matrix's expansion that the solver needs. It is 0 for the
        Eddington solver and for a radar.
    beam_zenith : numpy.ndarray, optional
        For a radar, the angle of its beam from the vertical in degrees, (column,). Oriented
        particles then add what a horizontally polarised beam sees at that angle, and only the
        extinction and the backscattering count.

    Attributes
    ----------
    frequency : numpy.ndarray
        The frequencies in GHz at which a species must give its properties.
    orders : int
        The number of terms in `phase`.
    sums : numpy.ndarray
        The absorption coefficient, the scattering coefficient, the scattering coefficient times
        the asymmetry parameter, and the radar backscattering coefficient. All are in km⁻¹, and the
        shape is (4, frequency, layer, column).
    phase : numpy.ndarray
        The scattering coefficient times the expansion coefficients α₁, α₂ and β₁ of the phase
        matrix in generalised spherical functions, in km⁻¹, with the shape
        (frequency, layer, column, order, 3).

    Examples
    --------
    >>> import numpy as np
    >>> import rainscene as rs
    >>> optics = rs.Optics(np.array([37.0]), layers=2, columns=1)
    >>> optics.add(0.25)
    >>> optics.add(0.5, albedo=0.4, asymmetry=0.1)
    >>> optics.extinction.ravel()
    array([0.75, 0.75])
    """

    def __init__(
        self,
        frequency: Array,
        layers: int,
        columns: int,
        orders: int = 0,
        *,
        beam_zenith: Array | None = None,
    ) -> None:
        self.frequency, self.orders, self.beam_zenith = frequency, orders, beam_zenith
        self.sums = np.zeros((4, frequency.size, layers, columns))
        self._phase_by_cell = np.zeros((layers, columns, frequency.size, orders, 3))
        self.phase = self._phase_by_cell.transpose(2, 0, 1, 3, 4)
        # The terms of `radtran.orientation` in km⁻¹, which are None until a species adds to them.
        self.directional: Array | None = None  # (quantity, I or Q, term, frequency, layer, column)
        self.coupling: Array | None = None  # (layer, column, frequency, order, term, I/Q, I/Q)
        self.scaled: Optics | None = None  # the sum over species of a times their optics

    def add(
        self,
        extinction: ArrayLike,
        albedo: ArrayLike = 0.0,
        asymmetry: ArrayLike = 0.0,
        backscatter: ArrayLike = 0.0,
        phase: ArrayLike | None = None,
    ) -> None:
        """Add the optical properties of one constituent.

        The first four arguments must broadcast to the shape (frequency, layer, column).

        Parameters
        ----------
        extinction : array_like
            The extinction coefficient in km⁻¹.
        albedo : array_like, default 0
            The single-scattering albedo.
        asymmetry : array_like, default 0
            The asymmetry parameter, which is the mean cosine of the scattering angle.
        backscatter : array_like, default 0
            The radar backscattering cross-section per unit volume, ∫ σ_b N dD, in km⁻¹.
        phase : array_like, optional
            The expansion coefficients α₁, α₂ and β₁ of the phase matrix, with the shape
            (..., order, 3). By default the phase function is the Henyey–Greenstein function of
            `asymmetry`.
        """
        scattering = np.multiply(extinction, albedo)
        self.sums[ABSORPTION] += np.subtract(extinction, scattering)
        self.sums[SCATTERING] += scattering
        self.sums[SCATTERING_ASYMMETRY] += np.multiply(scattering, asymmetry)
        self.sums[BACKSCATTER] += backscatter
        if self.orders:
            series = henyey_greenstein(asymmetry, self.orders) if phase is None else phase
            terms = np.asarray(series)[..., : self.orders, :]
            self.phase[..., : terms.shape[-2], :] += np.expand_dims(scattering, (-2, -1)) * terms

    def rows(self, orders: int) -> Array:
        """Return a writable view (row, layer, column) of `sums`, or of `phase` if `orders` > 0.

        :meta private:
        """
        cell_shape = self.sums.shape[2:]
        if orders:
            return self._phase_by_cell.reshape(*cell_shape, -1).transpose(2, 0, 1)
        return self.sums.reshape(-1, *cell_shape)

    def directional_rows(self) -> Array:
        """Return a writable view (row, layer, column) of the directional terms.

        :meta private:
        """
        if self.directional is None:
            self.directional = np.zeros((4, 2, ORIENTATION_TERMS, *self.sums.shape[1:]))
        return self.directional.reshape(-1, *self.sums.shape[2:])

    def coupling_rows(self) -> Array:
        """Return a writable view (row, layer, column) of the coupling terms.

        :meta private:
        """
        if self.coupling is None:
            self.coupling = np.zeros((*self._phase_by_cell.shape[:-1], ORIENTATION_TERMS, 2, 2))
        return self.coupling.reshape(*self.sums.shape[2:], -1).transpose(2, 0, 1)

    def empty_like(self) -> "Optics":
        """Return new optics for the same cells and the same instrument, with nothing added.

        :meta private:
        """
        layers, columns = self.sums.shape[2:]
        return Optics(self.frequency, layers, columns, self.orders, beam_zenith=self.beam_zenith)

    def add_scaled(self, species: "Optics", polarization_ratio: Array) -> None:
        """Add the optics of a species with a ratio of its extinction at H to that at V.

        The ratio is (column,) or (layer, column). A radar's backscattering is not scaled.

        :meta private:
        """
        scaling = (polarization_ratio - 1) / (polarization_ratio + 1)
        self.sums += species.sums
        if self.beam_zenith is not None:
            taper = scaling_taper(np.cos(np.radians(self.beam_zenith)))
            self.sums[:BACKSCATTER] += scaling * taper * species.sums[:BACKSCATTER]
            return
        if self.scaled is None:
            self.scaled = self.empty_like()
        self.scaled.sums += scaling * species.sums
        self.phase += species.phase
        self.scaled.phase += scaling[..., np.newaxis, np.newaxis] * species.phase

    def subtract(self, other: "Optics") -> None:
        """Take away in place the coefficients of like optics, which have no phase matrix.

        :meta private:
        """
        self.sums -= other.sums
        if other.directional is not None:
            self.directional_rows()[:] -= other.directional_rows()
        if other.scaled is not None:
            self.scaled = self.scaled or self.empty_like()
            self.scaled.subtract(other.scaled)

    def orientation_terms(self, index: int) -> OrientationTerms:
        """Return views of the terms of orientation at the frequency with this `index`.

        :meta private:
        """
        return OrientationTerms(
            None if self.directional is None else self.directional[:, :, :, index],
            None if self.coupling is None else self.coupling[:, :, index],
            None if self.scaled is None else self.scaled.sums[:BACKSCATTER, index],
            None if self.scaled is None else self.scaled.phase[index],
        )

    @property
    def extinction(self) -> Array:
        """The extinction coefficient added so far, (frequency, layer, column) in km⁻¹."""
        return self.sums[ABSORPTION] + self.sums[SCATTERING]
