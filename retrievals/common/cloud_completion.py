"""The ice, cloud and vapour that go with a radar's rain (Viltard et al. 2000, section 3b).

The radar's rain water is filtered to the 14 layers and compared with that of each profile in a
cloud model's database. The profiles that agree supply what the radar does not measure.
"""

import numpy as np
import xarray as xr

from radtran.core import Array, block_slices, schema_variable
from retrievals.common import assumed_atmosphere, cloud_database, layers
from retrievals.common.columns import layer_variable
from retrievals.common.melting_layer import melting_layer_span
from retrievals.common.radar_band import NOMINAL_THRESHOLD, RadarBand, to_reference_k_squared
from retrievals.estimators.bayesian.estimator import BayesianEstimator
from retrievals.estimators.bayesian.likelihood import ErrorModel, GaussianError, RelativeError
from retrievals.estimators.database import Database

_SURFACE_ETA = 0.3  # the paper says only that η decreases linearly towards the surface
_ZE_ERROR_STD, _FREEZING_LEVEL_ERROR_STD = "5 dB", "400 m"
_RAYS_PER_BLOCK = 5000


def layer_weights(surface_height: Array, rain_top: Array) -> Array:
    """Return the weight η of each layer in Viltard et al. (2000), Eq. 3.6.

    It is 1 at the top of the rain, and falls linearly to 0.3 at the surface, as the confidence in
    the attenuation correction does. It is 0 above the rain and under the ground.

    Parameters
    ----------
    surface_height, rain_top : ndarray
        The heights in m of the ground and of the top of the pure rain, (column,).

    Returns
    -------
    ndarray
        The weights, (column, layer).
    """
    ground = surface_height[:, np.newaxis]
    fraction = (layers.MIDDLES - ground) / np.maximum(rain_top[:, np.newaxis] - ground, 1)
    is_rain = (fraction > 0) & (fraction <= 1)
    return np.where(is_rain, _SURFACE_ETA + (1 - _SURFACE_ETA) * fraction, 0)


def layer_observations(radar: xr.Dataset, surface_height: Array, match_ice: bool) -> xr.Dataset:
    """Filter the radar's profiles to the observations by layer that the database is matched to.

    Parameters
    ----------
    radar : xarray.Dataset
        Rays (column, gate) from `RadarProfiler.retrieve`.
    surface_height : ndarray
        The height of the ground in m, (column,).
    match_ice : bool
        Whether to match the reflectivity of the ice. A column without a layer of rain always does.

    Returns
    -------
    xarray.Dataset
        On (column, layer): ``rain`` (g m⁻³), its weight ``eta``, and ``ze`` (dBZ), which is NaN
        except in the ice. On (column,): ``freezing_level`` (m). The rain is continued upward from
        500 m below the bright band, or without one from 250 m below the freezing level. A wholly
        frozen column has none.
    """
    radar = to_reference_k_squared(radar)
    freezing_level = radar["freezing_level"].values
    bright_band_height = radar["bright_band_height"].values
    middle, half_depth = melting_layer_span(freezing_level, bright_band_height)
    rain_top = middle - np.where(np.isnan(bright_band_height), half_depth / 3, half_depth)
    rain, ze = np.empty((2, freezing_level.size, layers.MIDDLES.size))
    for block in block_slices(freezing_level.size, _RAYS_PER_BLOCK):
        rays = radar.isel(column=block)
        height = rays["height"].broadcast_like(rays["ze"]).values
        upward = slice(None, None, 1 if height[0, 0] < height[0, -1] else -1)
        height, content, gate_ze = (
            array[:, upward] for array in (height, rays["water_content"].values, rays["ze"].values)
        )
        content = layers.extend_upward(content, height, rain_top[block])
        rain[block] = layers.cressman_filter(content, height)
        ze[block] = layers.cressman_filter_dbz(gate_ze, height)
    rain[assumed_atmosphere.is_wholly_frozen(freezing_level, surface_height)] = 0
    eta = layer_weights(surface_height, rain_top)
    uses_ze = layers.EDGES[:-1] >= (middle + half_depth / 2)[:, np.newaxis]
    uses_ze &= match_ice | ~eta.any(axis=1, keepdims=True)  # without rain, only Ze can be matched
    return xr.Dataset(
        {
            "rain": layer_variable("rain", ("column",), rain),
            "ze": layer_variable("ze", ("column",), np.where(uses_ze, ze, np.nan)),
            "eta": xr.Variable(("column", "layer"), eta),
            "freezing_level": schema_variable("freezing_level", "column", freezing_level),
        }
    )


def complete_profiles(
    observations: xr.Dataset,
    database: Database | None,
    sigma: float,
    band: RadarBand,
    mode: bool = False,
) -> xr.Dataset:
    """Estimate the ice, cloud and vapour of each column by Viltard et al. (2000), Eqs. 3.6–3.7.

    Beyond the paper's term for the rain, the likelihood has Gaussian terms for the freezing level
    and for whatever reflectivities of ice the observations hold.

    Parameters
    ----------
    observations : xarray.Dataset
        From `layer_observations`.
    database : Database or None
        From `profile_database`. With None, each column is matched to synthetic storms over the
        sea surface temperature that suits its freezing level.
    sigma : float
        The σ of Eq. 3.6.
    band : RadarBand
        The radar's band. Reflectivities below its floor, or below the database's, count as equal.
    mode : bool, optional
        Give the single best profile too, in variables whose names end in ``_mode``.

    Returns
    -------
    xarray.Dataset
        The result of `BayesianEstimator.estimate`, with the weighted means (column, layer) of
        ``rain`` and of each of `cloud_database.COMPLETED_VARIABLES`.
    """
    floor = band._replace(threshold=max(band.threshold, NOMINAL_THRESHOLD)).floor
    if database is not None:
        return _estimate(observations, database, sigma, floor, mode)
    sst = assumed_atmosphere.sst_from_freezing_level(observations["freezing_level"].values)
    storm_ssts = cloud_database.SYNTHETIC_SSTS
    nearest = storm_ssts[abs(sst[:, np.newaxis] - storm_ssts).argmin(axis=1)]
    groups = [np.flatnonzero(nearest == storm_sst) for storm_sst in np.unique(nearest)]
    estimates = []
    for group in groups:
        storms = cloud_database.synthetic_profile_database(int(nearest[group[0]]))
        estimates.append(_estimate(observations.isel(column=group), storms, sigma, floor, mode))
    original_order = np.argsort(np.concatenate(groups))
    return xr.concat(estimates, "column").isel(column=original_order)


def _estimate(
    observations: xr.Dataset, database: Database, sigma: float, floor: float, mode: bool
) -> xr.Dataset:
    errors: list[ErrorModel] = [
        RelativeError("rain", sigma, observations["eta"]),
        GaussianError("freezing_level", _FREEZING_LEVEL_ERROR_STD),
        GaussianError("ze", _ZE_ERROR_STD, floor=f"{floor} dBZ"),
    ]
    names = ["rain", *cloud_database.COMPLETED_VARIABLES]
    return BayesianEstimator(database, errors).estimate(observations, names, mode=mode)
