"""The base class of the permittivity models of sea water, and the terms that they share."""

import abc
from typing import ClassVar

import numpy as np
import xarray as xr

from radtran import Measure, ModelRangeWarning, Part
from radtran.core import (
    FREEZING,
    FREQUENCIES,
    SURFACE_TEMPERATURE,
    Array,
    ComplexArray,
    Quantity,
    warn,
)
from radtran.numerics import elementwise

SEA_TEMPERATURE = Measure("K", 260, 320, hint=SURFACE_TEMPERATURE.hint)
SALINITY = Measure("g kg-1", 0, 50, hint='Write it like "35 psu".')
_MIN_CELSIUS = -2.5  # the fits begin at −2 °C, and models hold a freezing sea at 271 K


class SeaWaterPermittivity(Part, abc.ABC):
    """The base class of the models of the permittivity of sea water.

    A subclass implements `evaluate_celsius`, and serves as the ``permittivity`` of an `Ocean`.
    Its parameters must be scalars. A `ModelRangeWarning` is issued below −2.5 °C, and above the
    class attribute ``max_celsius``, by default 34 °C.

    Calling a model, as in ``model("37 GHz", "300 K", salinity="35 psu")``, gives the permittivity
    as a labelled array.

    Examples
    --------
    >>> import rainscene as rs
    >>> class SingleDebye(rs.SeaWaterPermittivity):
    ...     def evaluate_celsius(self, frequency, celsius, salinity):
    ...         static = 87 - 0.35 * celsius - 0.2 * salinity
    ...         return 5 + (static - 5) / (1 - 1j * frequency / 17)
    >>> complex(SingleDebye()("17 GHz", "20 degC").round(3))
    (39+34j)
    """

    max_celsius: ClassVar[float] = 34.0

    @abc.abstractmethod
    def evaluate_celsius(
        self, frequency: Array | float, celsius: Array, salinity: Array
    ) -> ComplexArray:
        """Compute the complex relative permittivity from plain arrays.

        Parameters
        ----------
        frequency : float or numpy.ndarray
            The frequency in GHz: one number, or (column,).
        celsius : numpy.ndarray
            The temperature of the water in °C, (column,).
        salinity : numpy.ndarray
            The salinity in psu, (column,).

        Returns
        -------
        numpy.ndarray
            The complex permittivity ε′ + iε″ with ε″ > 0, (column,), ionic conduction included.
        """

    def evaluate(
        self, frequency: Array | float, temperature: Array, salinity: Array
    ) -> ComplexArray:
        """Compute the permittivity from arrays in GHz, K and psu, warning outside the range.

        :meta private:
        """
        celsius = temperature - FREEZING
        if celsius.min() < _MIN_CELSIUS or celsius.max() > self.max_celsius:
            warn(
                f"The sea's temperature is outside {_MIN_CELSIUS:g} to {self.max_celsius:g} °C, "
                f"where {type(self).__name__} is an extrapolation.",
                ModelRangeWarning,
            )
        return self.evaluate_celsius(frequency, celsius, salinity)

    @property
    def warmest(self) -> float:
        """An alias of ``max_celsius``, the highest valid temperature in °C.

        :meta private:
        """
        return self.max_celsius

    def __call__(
        self, frequency: Quantity, temperature: Quantity, salinity: Quantity = "35 psu"
    ) -> xr.DataArray:
        """Compute the complex relative permittivity.

        Parameters
        ----------
        frequency : quantity
            The frequency, such as "37 GHz".
        temperature : quantity
            The temperature of the water, such as "300 K".
        salinity : quantity, optional
            The salinity of the water.

        Returns
        -------
        xarray.DataArray
            The permittivity ε′ + iε″, on the dimensions of the arguments, broadcast by name.
        """
        return elementwise(
            self.evaluate,
            "permittivity",
            "1",
            frequency=FREQUENCIES.take(frequency, "frequency"),
            temperature=SEA_TEMPERATURE.take(temperature, "temperature"),
            salinity=SALINITY.take(salinity, "salinity"),
        )


def debye_relaxation(
    frequency: Array | float, strength: Array, relaxation_time: Array
) -> ComplexArray:
    """Return the term Δε / (1 − 2π i f τ), for a frequency in GHz and a relaxation time in ps."""
    return strength / (1 - 2e-3j * np.pi * frequency * relaxation_time)


def ionic_conduction(frequency: Array | float, conductivity: Array) -> ComplexArray:
    """Return the term i σ / (2π ε₀ f), for a frequency in GHz and a conductivity in S m⁻¹."""
    return 17.9751j * conductivity / frequency
