"""Land, whose emissivity and radar cross-section the user states."""

from dataclasses import KW_ONLY

import numpy as np

from radtran import Measure, OptionalParameter, Parameter
from radtran.core import SURFACE_TEMPERATURE, Array, schema
from radtran.numerics import Values
from surfaces.base import SURFACE_EMISSIVITY, SurfaceModel


class Land(SurfaceModel):
    """A land surface of a stated emissivity, which reflects the sky specularly.

    Every argument may vary by column.

    Parameters
    ----------
    temperature : quantity
        The skin temperature, such as "295 K".
    emissivity : float or xarray.DataArray, optional
        The emissivity at all angles and in both polarisations. 0.9 suits vegetated land roughly;
        deserts, wet soil and snow differ by 0.1 or more. It may have a dimension ``channel``,
        labelled with the names of the channels.
    sigma0 : quantity, optional
        The normalised radar cross-section σ⁰, such as "-5 dB". Without it, the surface echo is NaN.

    Examples
    --------
    >>> import rainscene as rs
    >>> rs.Land("295 K", emissivity=0.93).emissivity_at("37 GHz", "53 deg").values
    array([0.93, 0.93])
    """

    temperature: Parameter = Parameter(SURFACE_TEMPERATURE)
    emissivity: Parameter = Parameter(SURFACE_EMISSIVITY, 0.9)
    _: KW_ONLY
    sigma0: OptionalParameter = OptionalParameter(Measure("dB", -60, 60))

    def surface_type(self) -> int:
        """Return the code by which results record this surface.

        :meta private:
        """
        return schema.LAND

    def emissivities(self, frequency: float, cosine: Array, values: Values) -> Array:
        """Return the stated emissivity for every angle and both polarisations.

        :meta private:
        """
        return np.broadcast_to(values["emissivity"], (2, *cosine.shape))

    def cross_section(self, frequency: float, cosine: Array, values: Values) -> Array:
        """Return the stated σ⁰ in linear units, or NaN without one.

        :meta private:
        """
        return 10 ** (values.get("sigma0", np.full_like(cosine, np.nan)) / 10)
