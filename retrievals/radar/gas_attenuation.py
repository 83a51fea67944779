"""The attenuation of a radar's echo by oxygen and water vapour, tabulated for raining air."""

import numpy as np

from radtran import GasModel
from radtran.core import DB_PER_NEPER, Array, computed_once
from retrievals.common import assumed_atmosphere

_HEIGHTS, _FREEZING_LEVELS = np.arange(0, 20_001, 500.0), np.arange(0, 6001, 1000.0)
_RELATIVE_HUMIDITY = 0.9  # in rain, as in TRMM's radar algorithm


def vertical_gas_attenuation(
    gas: GasModel, gigahertz: float, height: Array, freezing_level: Array
) -> Array:
    """Return the two-way gaseous attenuation in dB, straight down to `height`. Heights are in m."""
    table = _attenuation_table(gas, gigahertz)
    relative_profile = table[:, -2] / table[0, -2]  # it varies little with the freezing level
    return np.interp(freezing_level, _FREEZING_LEVELS, table[0]) * np.interp(
        height, _HEIGHTS, relative_profile
    )


@computed_once(maxsize=8)
def _attenuation_table(gas: GasModel, gigahertz: float) -> Array:
    """Return the two-way attenuation in dB, with shape (height, freezing level)."""
    edges = np.repeat(_HEIGHTS[:, np.newaxis], _FREEZING_LEVELS.size, axis=1)
    layers = assumed_atmosphere.assumed_air(
        edges,
        assumed_atmosphere.sst_from_freezing_level(_FREEZING_LEVELS),
        _FREEZING_LEVELS,
        _RELATIVE_HUMIDITY,
    )
    cells = (x.ravel() for x in (layers.temperature, layers.pressure, layers.vapor_density))
    absorption = gas.absorption_coefficient(np.array([gigahertz]), *cells).reshape(
        layers.thickness.shape
    )
    loss = np.pad(2 * DB_PER_NEPER * absorption * layers.thickness, [(0, 1), (0, 0)])
    return np.cumsum(loss[::-1], axis=0)[::-1]
