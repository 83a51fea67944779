"""A gas model tabulated for an instrument's frequencies, several times faster than its lines.

α/p² is cubic between nodes of temperature and log pressure, and one quartic in vapour's share of
the pressure. Air that the table does not span is worked out line by line.
"""

import functools
import math

import numpy as np

from radtran.air import moisture
from radtran.core.bicubic import Axis, interpolate, spans
from radtran.core.compiled import Array, kernel
from radtran.gas.model import GasModel

_TEMPERATURE, _LOG_PRESSURE = Axis(160.0, 3.0, 59), Axis(math.log(10), 0.1, 95)  # K, Pa
_WETTEST = 0.06
# Chebyshev nodes, and dry air itself, which absorbs too little to be left to a fit.
_SHARES = np.r_[0, _WETTEST / 2 * (1 - np.cos(np.pi * (np.arange(4) + 0.5) / 4))]
_MOST_FREQUENCIES = 32  # a spectrum would take longer to tabulate than to work out


def coefficients(
    gas: GasModel, frequency: Array, temperature: Array, pressure: Array, vapor_density: Array
) -> Array:
    """As `GasModel.coefficients`."""
    if not gas.is_smooth or frequency.size > _MOST_FREQUENCIES:
        return gas.coefficients(frequency, temperature, pressure, vapor_density)
    share = moisture.vapor_pressure_at(vapor_density, temperature) / pressure
    table = _table(gas, tuple(frequency.tolist()))
    found, beyond = _look_up(table, frequency.size, temperature, pressure, share)
    if beyond.any():
        air = temperature[beyond], pressure[beyond], vapor_density[beyond]
        found[:, beyond] = gas.coefficients(frequency, *air)
    return found


@functools.lru_cache(maxsize=32)
def _table(gas: GasModel, frequencies: tuple[float, ...]) -> Array:
    """(temperature, pressure, frequency, power of the share), flattened."""
    grid = np.meshgrid(_TEMPERATURE.nodes, np.exp(_LOG_PRESSURE.nodes), _SHARES, indexing="ij")
    temperature, pressure, share = (values.ravel() for values in grid)
    vapor_density = moisture.vapor_density_at(share * pressure, temperature)
    exact = gas.coefficients(np.array(frequencies), temperature, pressure, vapor_density)
    at_nodes = (exact / pressure**2).reshape(len(frequencies), -1, _SHARES.size)
    powers = at_nodes @ np.linalg.inv(np.vander(_SHARES)).T
    return powers.swapaxes(0, 1).ravel()


@kernel
def _look_up(
    table: Array, frequencies: int, temperature: Array, pressure: Array, share: Array
) -> tuple[Array, np.ndarray]:
    result, beyond = np.empty((frequencies, share.size)), np.empty(share.size, np.bool_)
    found, strip = np.empty(frequencies * _SHARES.size), np.empty(4 * frequencies * _SHARES.size)
    for i in range(share.size):
        t, log_p = temperature[i], math.log(pressure[i])
        beyond[i] = share[i] > _WETTEST or not (
            spans(_TEMPERATURE, t) and spans(_LOG_PRESSURE, log_p)
        )
        interpolate(found, strip, table, t, _TEMPERATURE, log_p, _LOG_PRESSURE)
        for k in range(frequencies):
            total = 0.0
            for power in range(_SHARES.size):
                total = total * share[i] + found[k * _SHARES.size + power]
            result[k, i] = total * pressure[i] ** 2
    return result, beyond
