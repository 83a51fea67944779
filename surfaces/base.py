"""The base class of the surfaces."""

import abc

import numpy as np
import xarray as xr

from radtran import Measure, Part
from radtran.core import FREQUENCIES, INCIDENCE, Array, Quantity
from radtran.numerics import Values, elementwise_set
from radtran.protocols import AngleLimitedSurface

SURFACE_EMISSIVITY = Measure("1", 0, 1, hint="It is a fraction, not a percentage.")


class SurfaceModel(Part, abc.ABC):
    """The base class of the surfaces that bound a scene from below.

    A subclass declares its parameters, as any `Part` does, and implements `emissivities`. One of
    its parameters must be ``temperature``, the skin temperature in K. The surface reflects the sky
    specularly, with a reflectivity of one minus the emissivity.

    To return a radar echo too, add a method ``cross_section(frequency, cosine, values)`` that gives
    the linear σ⁰ (column,) at the cosines (column,) of the incidence angle.

    Examples
    --------
    >>> import numpy as np
    >>> import rainscene as rs
    >>> class PolarizedSoil(rs.SurfaceModel):
    ...     temperature: rs.Parameter = rs.Parameter(rs.Measure("K", 200, 350))
    ...
    ...     def emissivities(self, frequency, cosine, values):
    ...         split = 0.08 * (1 - cosine**2)
    ...         return np.array([0.9 + split, 0.9 - split])
    >>> PolarizedSoil("300 K").emissivity_at("19 GHz", "45 deg").values
    array([0.94, 0.86])
    """

    @abc.abstractmethod
    def emissivities(self, frequency: float, cosine: Array, values: Values) -> Array:
        """Compute the emissivities of one block of columns.

        Blocks may be computed on several threads at once.

        Parameters
        ----------
        frequency : float
            The frequency in GHz.
        cosine : numpy.ndarray
            The cosine of the incidence angle, (angle, column).
        values : dict of numpy.ndarray
            The parameters of this surface by name, each (column,), in the unit of its `Measure` and
            without NaN.

        Returns
        -------
        numpy.ndarray
            The V and H emissivities, (2, angle, column).
        """

    def emissivity_at(self, frequency: Quantity, incidence: Quantity) -> xr.DataArray:
        """Compute the emissivity at given frequencies and incidence angles.

        Parameters
        ----------
        frequency : quantity
            One or more frequencies, such as "37 GHz".
        incidence : quantity
            One or more incidence angles from the vertical, such as "53 deg".

        Returns
        -------
        xarray.DataArray
            The emissivity (..., polarization), for "V" and "H". The arguments and the parameters of
            the surface are broadcast by name.
        """

        def formula(flat: Values) -> list[Array]:
            emissivity = np.empty((2, flat["frequency"].size))
            for value in np.unique(flat["frequency"]):
                cells = flat["frequency"] == value
                values = {name: array[cells] for name, array in flat.items()}
                cosine = np.cos(np.radians(values["incidence"]))
                if isinstance(self, AngleLimitedSurface):
                    self.check_incidence(cosine, values)
                emissivity[:, cells] = self.emissivities(value, cosine[np.newaxis], values)[:, 0]
            return list(emissivity)

        arguments = self.parameters() | {
            "frequency": FREQUENCIES.take(frequency, "frequency"),
            "incidence": INCIDENCE.take(incidence, "incidence"),
        }
        polarized = elementwise_set(formula, {"V": "1", "H": "1"}, arguments)
        stacked = polarized.to_dataarray("polarization", name="emissivity")
        return stacked.transpose(..., "polarization").assign_attrs(units="1")
