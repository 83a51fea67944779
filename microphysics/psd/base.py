"""The base class of particle size distributions."""

import abc
import math
from collections.abc import Mapping

import numpy as np
import xarray as xr

from microphysics.mass_law import MassLaw
from microphysics.mass_spectrum import (
    BinnedSpectrum,
    GammaSpectrum,
    GammaSumSpectrum,
    MassSpectrum,
    untruncated,
)
from microphysics.particles.materials import WATER_DENSITY
from microphysics.psd.size_dimension import check_size_dimensions
from radtran import Part
from radtran.core import Array
from radtran.numerics import Values

_MAX_ITERATIONS = 60


class SizeDistribution(Part, abc.ABC):
    """The base class of the particle size distributions (PSDs).

    A distribution normally has one free quantity, which the water content of its species sets.
    A subclass declares its parameters, as any `Part` does, and implements `mass_spectrum`. If
    its parameters leave nothing free, it also overrides `fixes_content` and `water_content`.

    Notes
    -----
    A subclass need only describe spheres of one density. It then works with every `Particle`: one
    with a mass–size law gets the distribution of spheres of its own mean density.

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

    @property
    def needs_temperature(self) -> bool:
        """Whether the sizes depend on the temperature of the air; by default false.

        If so, the ``values`` of `mass_spectrum` hold it in K, under the name ``air_temperature``.
        """
        return False

    def spectrum_for_mass_law(
        self, content: Array, law: MassLaw, values: Values, max_diameter: float
    ) -> MassSpectrum:
        """Return the spectrum that holds a water content, if the density varies with size.

        It is that of spheres of the particles' mean density, which is found by iteration.

        :meta private:
        """
        shape = np.broadcast_shapes(content.shape, *(array.shape for array in values.values()))
        shape = np.broadcast_shapes(shape, law.coefficient.shape, law.exponent.shape)

        def flatten(array: Array) -> Array:
            return np.broadcast_to(array, shape).ravel()

        # Each cell becomes a column, since `mass_spectrum` takes one density for each column.
        flat_content, flat_values = flatten(content), {k: flatten(v) for k, v in values.items()}
        density = flatten(law.density_at_1_mm)
        for _ in range(_MAX_ITERATIONS):
            flat = self.mass_spectrum(flat_content, density, flat_values, max_diameter)
            spectrum, previous = _with_cell_shape(flat, shape), density
            density = flatten(law.mean_density(untruncated(spectrum), len(shape)))
            density = np.where(density > 0, density, previous)  # empty bins have none
            if np.allclose(density, previous, rtol=1e-13, atol=0):
                break
        return spectrum

    def content_for_mass_law(self, law: MassLaw, values: Values) -> Array:
        """Return the `water_content` in g m⁻³, if the density varies with size.

        :meta private:
        """
        density = np.full(law.column_count, WATER_DENSITY)
        content = self.water_content(density, values)
        spectrum = untruncated(self.mass_spectrum(content, density, values, math.inf))
        return content * law.mean_density(spectrum, content.ndim) / WATER_DENSITY

    def check_validity(self, label: str, content: Array, values: Values) -> None:
        """Warn if the cells that hold a water content (g m⁻³) leave the distribution's range.

        :meta private:
        """

    def check_species(self, label: str, arrays: Mapping[str, xr.DataArray]) -> None:
        """Warn if the density among a species' parameters seems to vary with size.

        :meta private:
        """
        check_size_dimensions(label, arrays, 0, ())


def _with_cell_shape(spectrum: MassSpectrum, shape: tuple[int, ...]) -> MassSpectrum:
    """Give the flat cells of a spectrum their shape again. Its μ varies by column at most."""

    def reshape(array: Array) -> Array:
        leading = array.shape[:-1]
        return np.broadcast_to(array, (*leading, math.prod(shape))).reshape(*leading, *shape)

    if isinstance(spectrum, BinnedSpectrum):
        return spectrum._replace(mass_fractions=reshape(spectrum.mass_fractions))
    if isinstance(spectrum, GammaSumSpectrum):
        return spectrum._replace(scale=reshape(spectrum.scale))
    if isinstance(spectrum, GammaSpectrum):
        spectrum = spectrum._replace(mu=reshape(spectrum.mu).reshape(-1, shape[-1])[0])
    return spectrum._replace(d0=reshape(spectrum.d0))
