"""The state vector of a ray (precipitation, cloud, humidity and wind), and its prior.

States have the shape (column, element). The elements are the logarithms of the rain and ice
contents of each layer (g m⁻³), of the intercepts of their size distributions (m⁻⁴), of the liquid
water path (kg m⁻²) and of a factor on the humidity; the logit of the fraction of the ice that is
graupel; and the wind speed (m s⁻¹).
"""

import numpy as np
from scipy.linalg import block_diag

from radtran.core import Array
from retrievals.common import layers
from retrievals.common.layers import EDGES, MIDDLES
from retrievals.common.radar_band import NOMINAL_THRESHOLD, RadarBand
from retrievals.estimators.optimal_estimation.problem import StatePrior

MAX_RAIN_HEIGHT = 6000.0  # m
BRIGHT_BAND_MARGINS = 750.0, 250.0  # m below and above the freezing level
_RAIN_LAYERS = int((EDGES[:-1] < MAX_RAIN_HEIGHT).sum())

# The positions of the elements.
RAIN, ICE = slice(0, _RAIN_LAYERS), slice(_RAIN_LAYERS, _RAIN_LAYERS + MIDDLES.size)
N0, ICE_N0, GRAUPEL, CLOUD, VAPOR, WIND = range(ICE.stop, ICE.stop + 6)
STATE_LABELS = [
    *(f"ln rain[{n}]" for n in range(_RAIN_LAYERS)),
    *(f"ln ice[{n}]" for n in range(MIDDLES.size)),
    *("ln n0", "ln ice_n0", "logit graupel", "ln lwp", "ln humidity", "wind_speed"),
]
PRIOR_STD = np.r_[np.full(ICE.stop, 1.2), 0.9, 0.8, 1.0, 0.8, 0.1, 3.5]

_CORRELATION_LENGTH = 2500.0  # m, between the contents of layers
_MAX_DEPARTURE = 4.0  # standard deviations from the a priori mean
_MAX_CONTENT, _MAX_WIND_SPEED = 15.0, 40.0  # g m-3, m s-1
_UNDETECTED_CONTENT = 0.02  # g m-3, in a layer without an echo, at the nominal threshold
_UNDETECTED_SCALE_HEIGHT = 2000.0  # m, over which that content decays above the storm top


def prior_correlation() -> Array:
    """Return the a priori correlation matrix, in which only the layers of one phase correlate."""
    between_layers = np.exp(-abs(MIDDLES - MIDDLES[:, np.newaxis]) / _CORRELATION_LENGTH)
    return block_diag(between_layers[RAIN, RAIN], between_layers, np.eye(PRIOR_STD.size - ICE.stop))


def prior_from_reflectivity(
    ze: Array, freezing_level: Array, is_convective: np.ndarray, wind_speed: Array, band: RadarBand
) -> StatePrior:
    """Return the prior, centred on the contents that standard W–Z laws give for the corrected Z.

    The standard deviation of ln(content) is 1.2, or about 9 dB of Z in rain. That is six times the
    error assigned to a strong echo, so the prior shapes mainly what the radar does not measure.

    Parameters
    ----------
    ze : ndarray
        The corrected reflectivity (column, layer) in dBZ, with NaN in the clutter.
    freezing_level : ndarray
        The height of 0 °C in each column, in m.
    is_convective : ndarray
        Whether each column is convective, which favours graupel over snow.
    wind_speed : ndarray
        The a priori wind speed, in m s⁻¹.
    band : RadarBand
        The radar's band, whose threshold limits the content of a layer without an echo.

    Returns
    -------
    StatePrior
        The a priori distribution and the bounds of the state.
    """
    has_echo = ze > band.floor + 1e-9
    storm_top = np.where(has_echo, MIDDLES, 0).max(axis=1, keepdims=True)
    above_top = np.maximum(MIDDLES - storm_top, 0)
    undetected = np.log(_UNDETECTED_CONTENT) - above_top / _UNDETECTED_SCALE_HEIGHT
    undetected += (band.threshold - NOMINAL_THRESHOLD) * np.log(10) / 20  # W goes as √Z
    undetected = np.where(np.isnan(ze), np.nan, undetected)
    log_z, height = ze * np.log(10) / 10, np.broadcast_to(MIDDLES, ze.shape)
    rain = np.where(has_echo, np.log(0.0034) + 4 / 7 * log_z, undetected)  # Marshall–Palmer
    ice = np.where(has_echo, np.log(0.02) + log_z / 2, undetected)

    mean = np.empty((len(ze), PRIOR_STD.size))
    below, above = BRIGHT_BAND_MARGINS
    mean[:, RAIN] = _fill_clutter(layers.extend_upward(rain, height, freezing_level - below))[
        :, RAIN
    ]
    mean[:, ICE] = _fill_clutter(layers.extend_downward(ice, height, freezing_level + above))
    mean[:, : ICE.stop] = mean[:, : ICE.stop].clip(max=np.log(_MAX_CONTENT / 2))
    mean[:, N0], mean[:, ICE_N0] = np.log(8e6), np.log(2e7)
    mean[:, GRAUPEL] = np.where(is_convective, 0.5, -1.5)
    mean_rain = np.exp(mean[:, RAIN]).mean(axis=1)
    mean[:, CLOUD] = np.log(0.1 + 0.25 * mean_rain * freezing_level.clip(0) / 1000)
    mean[:, VAPOR], mean[:, WIND] = 0, wind_speed.clip(max=_MAX_WIND_SPEED - 1)

    low, high = np.full(mean.shape, -_MAX_DEPARTURE), np.full(mean.shape, _MAX_DEPARTURE)
    to_max_content = (np.log(_MAX_CONTENT) - mean[:, : ICE.stop]) / PRIOR_STD[: ICE.stop]
    high[:, : ICE.stop] = to_max_content.clip(max=_MAX_DEPARTURE)
    low[:, WIND], high[:, WIND] = (-mean[:, WIND] + [[0], [_MAX_WIND_SPEED]]) / PRIOR_STD[WIND]
    return StatePrior(mean, PRIOR_STD, prior_correlation(), low, high)


def _fill_clutter(log_content: Array) -> Array:
    """Give each layer in the clutter the value of the layer above it."""
    filled = log_content.copy()
    filled[:, -1] = np.nan_to_num(filled[:, -1], nan=np.log(_UNDETECTED_CONTENT))
    for n in range(filled.shape[1] - 2, -1, -1):
        filled[:, n] = np.where(np.isnan(filled[:, n]), filled[:, n + 1], filled[:, n])
    return filled
