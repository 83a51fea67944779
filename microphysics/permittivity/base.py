"""The base class of the permittivity models of pure water and ice."""

import abc
from typing import ClassVar

import numpy as np
import xarray as xr

from radtran import ModelRangeWarning, Part
from radtran.core import AIR_TEMPERATURE, FREEZING, FREQUENCIES, Array, ComplexArray, Quantity, warn
from radtran.numerics import elementwise

COLDEST_WATER = FREEZING - 45
"""The temperature in K at which the models of supercooled water are held in colder air.

Their fits have singularities further down. It is one node of the scattering tables below −40 °C,
where droplets freeze, so that cubic interpolation down to −40 °C does not meet the kink.
"""


class PermittivityModel(Part, abc.ABC):
    """The base class of the models of the permittivity of pure water or ice.

    A subclass implements `evaluate`, and serves as the ``permittivity`` of a species. Its
    parameters must be scalars. Calling a model, as in ``model("37 GHz", "283 K")``, gives the
    permittivity as a labelled array.

    Examples
    --------
    >>> import rainscene as rs
    >>> class SingleDebye(rs.PermittivityModel):
    ...     def evaluate(self, frequency, temperature):
    ...         relaxation_frequency = 17 * (temperature / 293) ** 8
    ...         return 5 + 75 / (1 - 1j * frequency / relaxation_frequency)
    >>> complex(SingleDebye()("17 GHz", "293 K"))
    (42.5+37.5j)
    """

    range_warning: ClassVar[str] = ""
    """The words that follow the model's name in the warning of `is_out_of_range`.

    :meta private:
    """

    @abc.abstractmethod
    def evaluate(self, frequency: Array, temperature: Array) -> ComplexArray:
        """Compute the complex relative permittivity from plain arrays.

        Parameters
        ----------
        frequency : numpy.ndarray or float
            The frequency in GHz.
        temperature : numpy.ndarray
            The temperature in K, which broadcasts against `frequency`. The scattering tables ask
            for 98 to 354 K for water and 93 to 273.15 K for ice, whatever a scene holds, so the
            result must be finite throughout.

        Returns
        -------
        numpy.ndarray
            The complex permittivity ε′ + iε″ with ε″ > 0, in the broadcast shape of both arguments.
        """

    def is_out_of_range(self, frequency: Array, temperature: Array) -> np.ndarray:
        """Return where a frequency in GHz and a temperature in K leave the model's stated range.

        It is asked only of a model that has a `range_warning`.

        :meta private:
        """
        raise NotImplementedError

    def check_validity(self, frequency: Array, temperature: Array, is_present: np.ndarray) -> None:
        """Warn if the cells that hold the substance leave the model's range at any frequency.

        :meta private:
        """
        if self.range_warning and is_present.any():
            extremes = np.array([temperature[is_present].min(), temperature[is_present].max()])
            self._warn_if_out_of_range(frequency[:, np.newaxis], extremes)

    def _warn_if_out_of_range(self, frequency: Array, temperature: Array) -> None:
        if self.range_warning and self.is_out_of_range(frequency, temperature).any():
            warn(f"{type(self).__name__} {self.range_warning}", ModelRangeWarning)

    def __call__(self, frequency: Quantity, temperature: Quantity) -> xr.DataArray:
        """Compute the complex relative permittivity.

        Parameters
        ----------
        frequency : quantity
            The frequency, such as "37 GHz".
        temperature : quantity
            The temperature of the substance, such as "283 K".

        Returns
        -------
        xarray.DataArray
            The permittivity ε′ + iε″, on the dimensions of the arguments, broadcast by name.
        """

        def evaluate_checked(frequency: Array, temperature: Array) -> ComplexArray:
            self._warn_if_out_of_range(frequency, temperature)
            return self.evaluate(frequency, temperature)

        return elementwise(
            evaluate_checked,
            "permittivity",
            "1",
            frequency=FREQUENCIES.take(frequency, "frequency"),
            temperature=AIR_TEMPERATURE.take(temperature, "temperature"),
        )
