"""The base class of the models of how wind roughens the sea and covers it with foam."""

import abc
import math
from typing import ClassVar

import numpy as np

from radtran import Measure, Parameter, Part, WindRangeWarning
from radtran.core import Array, ComplexArray, warn
from surfaces.fresnel import flat_emissivity
from surfaces.permittivity.base import SeaWaterPermittivity
from surfaces.roughness.facets import rough_emissivity

_ROUGHNESS_LENGTH = 2e-4  # m, of the open sea


class RoughnessModel(Part, abc.ABC):
    r"""The base class of the models of the wind-roughened sea.

    By default the sea consists of facets with Gaussian slopes and a mean emissivity
    :math:`\langle e \rangle`, of which a fraction F is covered by black foam:

    .. math:: E = 1 - (1 - F) (1 - \langle e \rangle)

    A subclass implements `slope_variance`, and may override `foam_fraction`. An empirical model
    overrides `emissivities` as a whole. Its parameters must be scalars. The class attribute
    ``max_wind_speed``, by default 25, is the wind in m s⁻¹ above which the default `emissivities`
    issues a `WindRangeWarning`. A line of sight beyond ``max_incidence``, in degrees, gives a
    `ModelRangeWarning`. A model that was fitted with a certain permittivity names it in
    ``own_permittivity``, which an `Ocean` then takes by default.

    Parameters
    ----------
    wind_height : quantity, optional
        The height at which the model defines its wind speed, from 2 to 50 m. The wind is converted
        from 10 m by a logarithmic profile.

    Examples
    --------
    >>> import rainscene as rs
    >>> class FoamlessSea(rs.RoughnessModel):
    ...     def slope_variance(self, frequency, wind_speed):
    ...         return 0.003 + 0.0048 * wind_speed
    >>> sea = rs.Ocean("300 K", "10 m/s", roughness=FoamlessSea())
    >>> sea.emissivity_at("37 GHz", "52.8 deg").values.round(2)
    array([0.61, 0.31])
    """

    wind_height: Parameter = Parameter(Measure("m", 2, 50, "scalar"), "10 m")
    max_wind_speed: ClassVar[float] = 25.0
    max_incidence: ClassVar[float] = 90.0
    own_permittivity: ClassVar[SeaWaterPermittivity | None] = None

    @abc.abstractmethod
    def slope_variance(self, frequency: float, wind_speed: Array) -> Array:
        """Return the mean square slope of the facets, summed over both horizontal directions.

        It also sets the angular width of the reflection in an `Ocean` with ``reflection="facets"``.

        Parameters
        ----------
        frequency : float
            The frequency in GHz.
        wind_speed : numpy.ndarray
            The wind speed at ``wind_height`` in m s⁻¹, (column,).

        Returns
        -------
        numpy.ndarray
            The slope variance, (column,). It must be positive, in a calm too.
        """

    def foam_fraction(self, frequency: float, wind_speed: Array, cosine: Array) -> Array:
        """Return the effective fraction of the sea that emits as a black body; by default zero.

        Parameters
        ----------
        frequency : float
            The frequency in GHz.
        wind_speed : numpy.ndarray
            The wind speed at ``wind_height`` in m s⁻¹, (column,).
        cosine : numpy.ndarray
            The cosine of the incidence angle, (angle, column).

        Returns
        -------
        numpy.ndarray
            The fraction, in a shape that broadcasts to (2, angle, column) for V and H. Values
            above 1 count as 1.
        """
        return np.zeros_like(wind_speed)

    def emissivities(
        self, frequency: float, permittivity: ComplexArray, wind_at_10_m: Array, cosine: Array
    ) -> Array:
        """Compute the emissivity of the rough sea; by default that of facets under foam.

        Parameters
        ----------
        frequency : float
            The frequency in GHz.
        permittivity : numpy.ndarray
            The complex permittivity of the sea water, (column,).
        wind_at_10_m : numpy.ndarray
            The wind speed at 10 m in m s⁻¹, (column,). `wind_at_model_height` converts it.
        cosine : numpy.ndarray
            The cosine of the incidence angle, (angle, column).

        Returns
        -------
        numpy.ndarray
            The V and H emissivities, (2, angle, column).
        """
        if wind_at_10_m.max() > self.max_wind_speed:
            warn(
                f"Wind exceeds {self.max_wind_speed:g} m/s, where the roughness and foam of "
                f"{type(self).__name__} are extrapolations.",
                WindRangeWarning,
            )
        wind_speed = self.wind_at_model_height(wind_at_10_m)
        facets = rough_emissivity(permittivity, self.slope_variance(frequency, wind_speed), cosine)
        foam = np.minimum(self.foam_fraction(frequency, wind_speed, cosine), 1)
        return 1 - (1 - foam) * (1 - facets)

    def wind_at_model_height(self, wind_at_10_m: Array) -> Array:
        """Convert the wind speed from 10 m to ``wind_height``, by a logarithmic profile.

        Parameters
        ----------
        wind_at_10_m : numpy.ndarray
            The wind speed at 10 m, in m s⁻¹.

        Returns
        -------
        numpy.ndarray
            The wind speed at ``wind_height`` in m s⁻¹, for a roughness length of 0.2 mm.
        """
        heights = float(self.wind_height) / _ROUGHNESS_LENGTH, 10 / _ROUGHNESS_LENGTH
        return wind_at_10_m * math.log(*heights)

    @staticmethod
    def flat_emissivities(permittivity: ComplexArray, cosine: Array) -> Array:
        """Compute the Fresnel emissivity of a flat sea, to which an empirical model adds.

        Parameters
        ----------
        permittivity : numpy.ndarray
            The complex permittivity of the sea water, (column,).
        cosine : numpy.ndarray
            The cosine of the incidence angle, (angle, column).

        Returns
        -------
        numpy.ndarray
            The V and H emissivities, (2, angle, column).
        """
        return flat_emissivity(permittivity, cosine)
