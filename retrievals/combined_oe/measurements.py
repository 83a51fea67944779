"""The measurements of a ray, with their errors: its reflectivity by layer, its PIA and its Tb."""

import numpy as np
from scipy.linalg import block_diag

from instruments import Radiometer
from radtran.core import Array
from retrievals.combined_oe.state import BRIGHT_BAND_MARGINS
from retrievals.common import layer_reflectivity, tb_errors
from retrievals.common.layers import EDGES, MIDDLES
from retrievals.common.radar_band import RadarBand
from retrievals.estimators.optimal_estimation.problem import Measurements

_Z_STD, _WEAK_ECHO_STD, _MELTING_LAYER_STD = 1.5, 4.0, 6.0  # dB
_PIA_RELATIVE_STD = 0.15
_LAND_SRT_STD = 2.2  # dB, of the surface reference anywhere but over the sea


def measurement_vector(
    z: Array,
    pia: Array,
    tb: Array,
    freezing_level: Array,
    is_sea: np.ndarray,
    band: RadarBand,
    radiometer: Radiometer,
) -> Measurements:
    """Join the measurements in the order of the forward model, and assign their errors.

    The forward model has no melting particles, so Z has a large error in the melting layer.

    Parameters
    ----------
    z : ndarray
        The reflectivity (column, layer), in dBZ.
    pia : ndarray
        The path-integrated attenuation (PIA) by the surface reference (column,), in dB.
    tb : ndarray
        The brightness temperatures (column, channel), in K.
    freezing_level, is_sea : ndarray
        The height of 0 °C in each column, in m, and whether the column is over the sea.
    band : RadarBand
        The band of the radar, whose threshold tells weak echoes from strong ones.
    radiometer : Radiometer
        The radiometer whose channels `tb` has.

    Returns
    -------
    Measurements
        The values and errors (column, measurement). What is missing is NaN.
    """
    level, (below, above) = np.c_[freezing_level], BRIGHT_BAND_MARGINS
    is_melting = (EDGES[1:] > level - below) & (EDGES[:-1] < level + above)
    z_std = np.where(z > band.certain_echo, _Z_STD, _WEAK_ECHO_STD)
    z_std = np.where(is_melting, _MELTING_LAYER_STD, z_std)
    srt_std = np.where(is_sea, layer_reflectivity.SRT_ERROR_DB, _LAND_SRT_STD)
    pia_std = np.hypot(srt_std, _PIA_RELATIVE_STD * pia)
    tb_std = tb_errors.map_from_tmi_channels(
        tb_errors.TB_ERROR_STD_RAIN, radiometer
    ).values + np.zeros(tb.shape)
    correlation = block_diag(
        np.eye(MIDDLES.size + 1), tb_errors.error_correlation_matrix(radiometer)
    )
    return Measurements(np.c_[z, pia, tb], np.c_[z_std, pia_std, tb_std], correlation)
