"""The errors of the forward model, from sensitivity tests: Di Michele et al. (2003), section 3.1.

Raining columns are simulated twice, the second time with their uncertain parameters perturbed at
random. The mean products of the differences, with the instrument noise, are the error covariance C
of Eqs. 8 and 9.
"""

import numpy as np
import xarray as xr

from instruments import Radar, Radiometer
from microphysics.permittivity import ICE_DENSITY
from radtran import Scene
from radtran.core import Array, with_values
from retrievals.common import layers
from retrievals.common.layer_reflectivity import SRT_ERROR_DB
from retrievals.common.radar_band import RadarBand
from retrievals.dimichele2003.forward_model import simulate_radar

# The standard deviation of each parameter's natural logarithm, by the suffix of its name. The paper
# does not give its perturbations.
_LOG_STD = {
    ".psd.n0": 0.5,
    ".density": 0.15,
    "cloud_water.content": 0.3,
    ".vapor_density": 0.05,
    ".wind_speed": 0.25,
}
_UPPER_LIMITS = {".density": ICE_DENSITY, ".wind_speed": 40.0}  # kg m-3 and m s-1
_COLUMNS_PER_SCENE = 400
_MIN_PAIRS = 20  # for an element of a covariance matrix


def sample_columns(scene: Scene, mask: xr.DataArray, rng: np.random.Generator) -> Scene | None:
    """Draw up to 400 of the columns inside a mask, along ``case``; or None if it is empty."""
    indices = rng.permutation(np.argwhere(mask.values))[:_COLUMNS_PER_SCENE].T
    indexers = {
        str(dim): xr.Variable("case", index) for dim, index in zip(mask.dims, indices, strict=True)
    }
    return scene.isel(**indexers) if indices.size else None


def perturb_scene(scene: Scene, rng: np.random.Generator) -> Scene:
    """Give each column its own log-normal perturbation of N0, ice density, cloud, vapour and wind.

    The draws are limited to two standard deviations. Particles with their own mass keep it.
    """
    values, sizes = {}, scene.sizes
    for name, array in scene.parameters().items():
        if name.endswith(".density") and _has_own_mass(scene, name.partition(".")[0]):
            continue
        for suffix in filter(name.endswith, _LOG_STD):
            draws = rng.normal(size=tuple(sizes.values())).clip(-2, 2)
            perturbed = array * xr.Variable(tuple(sizes), np.exp(_LOG_STD[suffix] * draws))
            limit = array.clip(min=_UPPER_LIMITS.get(suffix, np.inf))
            values[name] = perturbed.clip(max=limit).assign_attrs(array.attrs)
    return with_values(scene, values)


def _has_own_mass(scene: Scene, name: str) -> bool:
    particle = getattr(scene[name], "particle", None) if name in scene else None
    return particle is not None and particle.has_own_mass


def perturbation_responses(
    scene: Scene | None, radiometer: Radiometer, radar: Radar, rng: np.random.Generator
) -> dict[str, Array]:
    """Return how the measurements of some columns change when the columns are perturbed.

    Parameters
    ----------
    scene : Scene or None
        The result of `sample_columns`. None gives arrays without any case.
    radiometer : Radiometer
        The radiometer.
    radar : Radar
        The radar.
    rng : numpy.random.Generator
        The source of the perturbations.

    Returns
    -------
    dict of numpy.ndarray
        The changes of ``"tb"`` and of Tb at ``"nadir"`` (case, channel) in K, of the attenuated
        reflectivity ``"z"`` (case, layer) in dB, and of the natural logarithm of the ``"pia"``
        (case, 1). The last two are NaN where the signal is too weak to be measured.
    """
    widths = {
        "tb": len(radiometer.channels),
        "nadir": len(radiometer.channels),
        "z": layers.MIDDLES.size,
        "pia": 1,
    }
    if scene is None:
        return {name: np.zeros((0, width)) for name, width in widths.items()}
    reference = _simulate_measurements(scene, radiometer, radar)
    perturbed = _simulate_measurements(perturb_scene(scene, rng), radiometer, radar)
    return {name: perturbed[name] - reference[name] for name in widths}


def _simulate_measurements(scene: Scene, radiometer: Radiometer, radar: Radar) -> dict[str, Array]:
    simulated = simulate_radar(scene, radar)
    z, pia = simulated["z_attenuated"].values, simulated["pia"].values
    return {
        "tb": scene.brightness_temperature(radiometer).values,
        "nadir": scene.brightness_temperature(radiometer.replace(incidence="0 deg")).values,
        "z": np.where(z > RadarBand.of_radar(radar).certain_echo, z, np.nan),
        "pia": np.log(np.where(pia > SRT_ERROR_DB, pia, np.nan))[:, np.newaxis],
    }


def error_covariance(responses: Array, noise: Array | float, default_std: float) -> Array:
    """Estimate the error covariance of a measurement vector from its responses to perturbations.

    Parameters
    ----------
    responses : numpy.ndarray
        The changes (case, element), with NaN for gaps.
    noise : numpy.ndarray or float
        The standard deviation of the instrument noise, for each element or for all.
    default_std : float
        The forward-model error of an element with fewer than 20 cases, which is uncorrelated.

    Returns
    -------
    numpy.ndarray
        The covariance (element, element). Negative eigenvalues, which the gaps can cause, are set
        to zero before the noise is added.
    """
    is_valid = np.isfinite(responses)
    pair_counts, filled = is_valid.T.astype(float) @ is_valid, np.where(is_valid, responses, 0)
    mean_products = np.where(
        pair_counts >= _MIN_PAIRS, filled.T @ filled / np.maximum(pair_counts, 1), 0
    )
    eigenvalues, eigenvectors = np.linalg.eigh(mean_products)
    default_variance = default_std**2 * (np.diag(pair_counts) < _MIN_PAIRS)
    model_covariance = (eigenvectors * eigenvalues.clip(0)) @ eigenvectors.T
    return model_covariance + np.diag(default_variance + np.square(noise))
