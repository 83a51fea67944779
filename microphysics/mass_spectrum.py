"""Mass spectra: the distribution of the mass of a species over particle diameter.

A mass spectrum is the plain-array form of a particle size distribution (PSD), normalised to unit
mass. Moments, fall speeds and bulk optics are all means over it. Diameters are in mm.

A spectrum weights each size by D³. If a particle's density varies with size, that is the
distribution of the volume of the enclosing spheres, which is then weighted by the density.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammainc, gammaln

from radtran.core import Array, block_slices

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = ["LAMBDA_D0"]


LAMBDA_D0 = 3.67  # slope Λ times median volume diameter D0, for an exponential distribution

# A Gauss rule in the cube root of the diameter, from 0 to 1, which resolves the smallest particles.
_ROOTS, _ROOT_WEIGHTS = np.polynomial.legendre.leggauss(48)
_RELATIVE_SIZES = ((_ROOTS + 1) / 2) ** 3
_LOG_SIZE_WEIGHTS = 3 * _ROOT_WEIGHTS / (_ROOTS + 1)  # for an integral over ln D
_VALUES_PER_GROUP = 2**14  # nodes times cells, so that the memory of a mean is that of its cells

# Groups of diameters (node, ...) in mm, each with the fractions of the mass that they stand for.
_Quadrature = Iterator[tuple[Array, Array]]


class GammaTerm(NamedTuple):
    """One term c xᵘ exp(−λ x) of a number density, where x is the diameter over a scale."""

    coefficient: float
    mu: float
    slope: float


class GammaSpectrum(NamedTuple):
    r"""The mass spectrum of a truncated gamma size distribution.

    The mass per unit of diameter is proportional to
    :math:`D^{\mu + 3} \exp[-(3.67 + \mu) D / D_0]`, and is normalised to 1 below `max_diameter`.

    Parameters
    ----------
    d0 : numpy.ndarray
        The median volume diameter in mm before truncation, (column,) or (layer, column).
    mu : numpy.ndarray
        The shape parameter, (column,), from −2 to 30.
    max_diameter : float
        The diameter in mm at which the distribution is truncated.

    See Also
    --------
    SizeDistribution.mass_spectrum : The method that returns it.
    """

    d0: Array
    mu: Array
    max_diameter: float

    def mass_weighted_mean(
        self, exponent: float, decay_rate: float = 0.0, min_diameter: float = 0.0
    ) -> Array:
        """Return the mass-weighted mean of ``D**exponent * exp(-decay_rate * D)``.

        The function counts as zero below `min_diameter`. A mean that diverges is infinite.

        :meta private:
        """
        order, slope = self.mu + 4, (LAMBDA_D0 + self.mu) / self.d0
        mean_order, mean_slope = order + exponent, slope + decay_rate
        untruncated = np.exp(
            gammaln(mean_order)
            - gammaln(order)
            + order * np.log(slope)
            - mean_order * np.log(mean_slope)
        )
        in_range = gammainc(mean_order, mean_slope * self.max_diameter) - gammainc(
            mean_order, mean_slope * min_diameter
        )
        retained_mass = gammainc(order, slope * self.max_diameter)
        return np.where(mean_order > 0, untruncated * in_range / retained_mass, np.inf)

    def mass_fraction_per_mm(self, diameter: Array) -> Array:
        """Return the fraction of the mass per mm of diameter.

        This is D³ N(D) of `normalized_gamma_number_density`, divided by its integral.

        :meta private:
        """
        order, slope = self.mu + 4, (LAMBDA_D0 + self.mu) / self.d0
        logarithm = order * np.log(slope * diameter) - slope * diameter - gammaln(order)
        retained_mass = gammainc(order, slope * self.max_diameter)
        return np.exp(logarithm) / (diameter * retained_mass) * (diameter <= self.max_diameter)

    def quadrature(self) -> _Quadrature:
        """Yield diameters (node, ...) in mm, and the fractions of the mass that they stand for.

        :meta private:
        """
        order, slope = self.mu + 4, (LAMBDA_D0 + self.mu) / self.d0
        end = np.minimum((order + 8 * np.sqrt(order) + 15) / slope, self.max_diameter)
        retained_mass = gammainc(order, slope * self.max_diameter)
        log_constant = order * np.log(slope * end) - gammaln(order) - np.log(retained_mass)
        for sizes, weights in _groups_of_nodes(_RELATIVE_SIZES, _LOG_SIZE_WEIGHTS, end.shape):
            diameter = sizes * end
            yield (
                diameter,
                weights * np.exp(log_constant + order * np.log(sizes) - slope * diameter),
            )

    def scale_diameters(self, factor: float) -> Self:
        """Multiply the diameter of every particle by a factor.

        Parameters
        ----------
        factor : float
            The ratio of the new diameters to the present ones.

        Returns
        -------
        GammaSpectrum
            The spectrum with `d0` and `max_diameter` scaled.
        """
        return self._replace(d0=self.d0 * factor, max_diameter=self.max_diameter * factor)


class MonodisperseSpectrum(NamedTuple):
    """The mass spectrum of particles that have one diameter in each cell.

    Parameters
    ----------
    d0 : numpy.ndarray
        The diameter in mm, (column,) or (layer, column).

    See Also
    --------
    SizeDistribution.mass_spectrum : The method that returns it.
    """

    d0: Array

    def mass_weighted_mean(
        self, exponent: float, decay_rate: float = 0.0, min_diameter: float = 0.0
    ) -> Array:
        """Return ``D**exponent * exp(-decay_rate * D)``, or zero below `min_diameter`.

        :meta private:
        """
        return self.d0**exponent * np.exp(-decay_rate * self.d0) * (self.d0 > min_diameter)

    def quadrature(self) -> _Quadrature:
        """Yield the one diameter, which stands for all of the mass.

        :meta private:
        """
        yield self.d0[np.newaxis], np.ones((1, *self.d0.shape))

    def scale_diameters(self, factor: float) -> Self:
        """Multiply the diameter of every particle by a factor.

        Parameters
        ----------
        factor : float
            The ratio of the new diameters to the present ones.

        Returns
        -------
        MonodisperseSpectrum
            The spectrum with `d0` scaled.
        """
        return self._replace(d0=self.d0 * factor)


class BinnedSpectrum(NamedTuple):
    """A mass spectrum of any shape, with its particles at the centres of bins of diameter.

    Parameters
    ----------
    lower, upper : numpy.ndarray
        The limits of the bins in mm, (bin,), in increasing order.
    mass_fractions : numpy.ndarray
        The fraction of the mass in each bin, (bin, column) or (bin, layer, column). The fractions
        of a cell add up to 1, or are all zero where there is no mass.

    See Also
    --------
    SizeDistribution.mass_spectrum : The method that returns it.
    """

    lower: Array
    upper: Array
    mass_fractions: Array

    @property
    def center(self) -> Array:
        """The centre of each bin in mm, which is the diameter of its particles.

        :meta private:
        """
        return (self.lower + self.upper) / 2

    @property
    def d0(self) -> Array:
        """The median volume diameter in mm, or NaN where there is no mass.

        The mass of each bin is taken to be distributed uniformly across it.
        """
        cumulative = np.cumsum(self.mass_fractions, axis=0)
        median_bin = (cumulative >= 0.5).argmax(axis=0)
        in_bin, up_to_bin = (
            np.take_along_axis(fractions, median_bin[None], 0)[0]
            for fractions in (self.mass_fractions, cumulative)
        )
        above_median = (up_to_bin - 0.5) / np.where(in_bin > 0, in_bin, np.nan)
        return self.upper[median_bin] - above_median * (self.upper - self.lower)[median_bin]

    def mass_weighted_mean(
        self, exponent: float, decay_rate: float = 0.0, min_diameter: float = 0.0
    ) -> Array:
        """Return the mass-weighted mean of ``D**exponent * exp(-decay_rate * D)``.

        The function counts as zero below `min_diameter`.

        :meta private:
        """
        centers = MonodisperseSpectrum(self.center)
        at_centers = centers.mass_weighted_mean(exponent, decay_rate, min_diameter)
        return np.tensordot(at_centers, self.mass_fractions, 1)

    def mass_fraction_per_mm(self, diameter: Array) -> Array:
        """Return the fraction of the mass per mm of diameter, for an N(D) that is a histogram.

        Where the limits overlap, a diameter belongs to the later bin.

        :meta private:
        """
        bin_index = np.maximum(np.searchsorted(self.lower, diameter, "right") - 1, 0)
        inside = (self.lower[bin_index] <= diameter) & (diameter < self.upper[bin_index])
        width = (self.upper - self.lower)[bin_index]
        per_mm = np.take_along_axis(self.mass_fractions, bin_index[None], 0)[0] / width
        return inside * per_mm * (diameter / self.center[bin_index]) ** 3

    def quadrature(self) -> _Quadrature:
        """Yield the centres of the bins, and their fractions of the mass.

        :meta private:
        """
        return _groups_of_nodes(self.center, self.mass_fractions, self.mass_fractions.shape[1:])

    def scale_diameters(self, factor: float) -> Self:
        """Multiply the diameter of every particle by a factor.

        Parameters
        ----------
        factor : float
            The ratio of the new diameters to the present ones.

        Returns
        -------
        BinnedSpectrum
            The spectrum with the limits of its bins scaled.
        """
        return self._replace(lower=self.lower * factor, upper=self.upper * factor)


class GammaSumSpectrum(NamedTuple):
    """The mass spectrum of a sum of gamma distributions, whose shape is the same in every cell.

    N(D) is proportional to the sum of the `terms` at x = D / `scale`, up to `max_diameter`.
    """

    scale: Array  # mm, (column,) or (layer, column)
    terms: tuple[GammaTerm, ...]
    max_diameter: float  # mm

    @property
    def d0(self) -> Array:
        """The median volume diameter in mm, before truncation."""
        volumes = [(_volume(term), term.mu + 4, term.slope) for term in self.terms]

        def excess(x: float) -> float:
            return sum(v * (gammainc(order, slope * x) - 0.5) for v, order, slope in volumes)

        return self.scale * brentq(excess, 0, 1e3)

    def mass_weighted_mean(
        self, exponent: float, decay_rate: float = 0.0, min_diameter: float = 0.0
    ) -> Array:
        """Return the mass-weighted mean of ``D**exponent * exp(-decay_rate * D)``."""
        shape = exponent, decay_rate, min_diameter
        return np.sum([share * part.mass_weighted_mean(*shape) for share, part in self._parts()], 0)

    def mass_fraction_per_mm(self, diameter: Array) -> Array:
        """Return the fraction of the mass per mm of diameter."""
        return np.sum(
            [share * part.mass_fraction_per_mm(diameter) for share, part in self._parts()], 0
        )

    def quadrature(self) -> _Quadrature:
        """Yield diameters (node, ...) in mm, and the fractions of the mass that they stand for."""
        for share, part in self._parts():
            for diameter, fractions in part.quadrature():
                yield diameter, share * fractions

    def scale_diameters(self, factor: float) -> Self:
        """Return the spectrum with the diameter of every particle multiplied by a factor."""
        return self._replace(scale=self.scale * factor, max_diameter=self.max_diameter * factor)

    def _parts(self) -> list[tuple[Array, GammaSpectrum]]:
        """Return the fraction of the mass in each term, with the term's own spectrum."""
        volumes = [
            _volume(term) * gammainc(term.mu + 4, term.slope * self.max_diameter / self.scale)
            for term in self.terms
        ]
        spectra = [
            GammaSpectrum(self.scale * (LAMBDA_D0 + mu) / slope, np.array(mu), self.max_diameter)
            for _, mu, slope in self.terms
        ]
        return [(v / sum(volumes), part) for v, part in zip(volumes, spectra, strict=True)]


def _volume(term: GammaTerm) -> float:
    """Return the third moment of a term, without truncation."""
    return term.coefficient * math.gamma(term.mu + 4) / term.slope ** (term.mu + 4)


def _groups_of_nodes(sizes: Array, weights: Array, cell_shape: tuple[int, ...]) -> _Quadrature:
    """Yield a few nodes at a time, with an axis for each dimension of the cells."""
    ndim = len(cell_shape)
    for group in block_slices(len(sizes), max(1, _VALUES_PER_GROUP // math.prod(cell_shape))):
        yield _with_cell_axes(sizes[group], ndim), _with_cell_axes(weights[group], ndim)


def _with_cell_axes(nodes: Array, ndim: int) -> Array:
    """Return an array (node, ...) with `ndim` axes after the first, by inserting any it lacks."""
    return nodes.reshape(len(nodes), *[1] * (1 + ndim - nodes.ndim), *nodes.shape[1:])


MassSpectrum = GammaSpectrum | GammaSumSpectrum | MonodisperseSpectrum | BinnedSpectrum


def mean_of(
    function: Callable[[Array], Array],
    spectrum: MassSpectrum,
    ndim: int,
    density: Callable[[Array], Array] | None = None,
) -> Array:
    """Return the mean over a spectrum of any function of the diameter in mm, or 0 for empty bins.

    The function is given diameters (node, ...), with `ndim` further axes for the cells. So is
    `density`, which weights the spectrum if the density of the particles varies with size.
    """
    integral = total = np.zeros(())
    for group in spectrum.quadrature():
        diameter, weights = (_with_cell_axes(nodes, ndim) for nodes in group)
        weights = weights if density is None else weights * density(diameter)
        # Node by node, the order of the sum does not depend on the number of cells.
        integral, total = sum(weights * function(diameter), integral), sum(weights, total)
    return integral / np.where(total > 0, total, 1)


def untruncated(spectrum: MassSpectrum) -> MassSpectrum:
    """Return a spectrum without its cut at the largest diameter."""
    if isinstance(spectrum, GammaSpectrum | GammaSumSpectrum):
        return spectrum._replace(max_diameter=1e30)
    return spectrum
