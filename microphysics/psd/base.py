"""The base class of particle size distributions."""

import abc
from collections.abc import Mapping

import xarray as xr

from microphysics.mass_spectrum import MassSpectrum
from microphysics.psd.size_dimension import check_size_dimensions
from radtran import Part
from radtran.core import Array
from radtran.numerics import Values


class SizeDistribution(Part, abc.ABC):
    """The base class of the particle size distributions (PSDs).

    A distribution normally has one free quantity, which the water content of its species sets.
    A subclass declares its parameters, as any `Part` does, and implements `mass_spectrum`. If
    its parameters leave nothing free, it also overrides `fixes_content` and `water_content`.

    Notes
    -----
    `Hydrometeor.bulk` reports a parameter named ``n0`` as N0*, so keep that name for N0* in m⁻⁴.

    Examples
    --------
    The median volume diameter of this DSD is a power of the water content:

    >>> import numpy as np
    >>> import rainscene as rs
    >>> class GrowingDrops(rs.SizeDistribution):
    ...     def mass_spectrum(self, content, density, values, max_diameter):
    ...         d0 = 1.5 * content**0.2 + 0.01
    ...         return rs.GammaSpectrum(d0, np.full_like(density, 3), max_diameter)
    >>> float(rs.Rain("1 g/m^3", psd=GrowingDrops()).bulk().d0)
    1.51
    """

    @abc.abstractmethod
    def mass_spectrum(
        self, content: Array, density: Array, values: Values, max_diameter: float
    ) -> MassSpectrum:
        """Return the distribution of a given water content over particle diameter.

        Parameters
        ----------
        content : numpy.ndarray
            The water content in g m⁻³, (column,) or (layer, column). It may be zero, and the
            diameters must be positive there too.
        density : numpy.ndarray
            The density of the particles in kg m⁻³, (column,).
        values : dict of numpy.ndarray
            The parameters of this distribution by name, each (column,) or (layer, column), in
            the unit of its `Measure` and without NaN.
        max_diameter : float
            The ``max_diameter`` of the species, in mm.

        Returns
        -------
        GammaSpectrum, MonodisperseSpectrum or BinnedSpectrum
            The spectrum, whose cells broadcast to the shape of `content`. Bins can describe a
            distribution of any shape.
        """

    @property
    def fixes_content(self) -> bool:
        """Whether the parameters determine the water content; by default false.

        If so, the species takes no amount of its own, and calls `water_content`.
        """
        return False

    def water_content(self, density: Array, values: Values) -> Array:
        """Compute the water content of a distribution for which `fixes_content` is true.

        Parameters
        ----------
        density : numpy.ndarray
            The density of the particles in kg m⁻³, (column,).
        values : dict of numpy.ndarray
            The parameters of this distribution, as for `mass_spectrum`.

        Returns
        -------
        numpy.ndarray
            The water content in g m⁻³, (column,) or (layer, column).
        """
        raise NotImplementedError(
            f"{type(self).__name__} must implement water_content if its fixes_content is true."
        )

    def check_species(self, label: str, arrays: Mapping[str, xr.DataArray]) -> None:
        """Warn if the density among a species' parameters seems to vary with size.

        :meta private:
        """
        check_size_dimensions(label, arrays, 0, ())
