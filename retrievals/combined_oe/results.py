"""The quantities derived from the estimated states, with their uncertainties."""

from typing import Any

import numpy as np
import xarray as xr
from scipy.special import expit

from microphysics import NormalizedGamma, Rain
from radtran.core import ATTRIBUTES, Array, Quality, schema_variable
from retrievals.combined_oe.estimation import CombinedProblem
from retrievals.combined_oe.forward_model import RAIN_MU, Ancillary, species_contents
from retrievals.combined_oe.state import CLOUD, GRAUPEL, ICE, N0, RAIN, STATE_LABELS
from retrievals.common import water_contents
from retrievals.common.layers import EDGES
from retrievals.estimators.optimal_estimation.driver import COVARIANCE_DIMS, StateEstimate
from retrievals.radar.rays import RadarRays
from retrievals.radar.results import ray_conditions

_RELATIVE_STEP = 0.01  # of the rain content, for the derivative of the rain rate


def combined_dataset(
    problem: CombinedProblem, estimate: StateEstimate, tb: Array, with_covariance: bool
) -> xr.Dataset:
    """Return the result on all the radar's rays, for an `estimate` from `tb` (column, channel)."""
    rays, profiled = problem.rays, problem.profiled
    states, covariance = estimate.state, estimate.covariance
    is_valid = rays.values("rain_type") >= 0

    def on_all_rays(values: Array, rain_free_value: float = np.nan, dtype: Any = float) -> Array:
        array = np.full((rays.count, *values.shape[1:]), np.nan, dtype)
        array[is_valid], array[problem.columns] = rain_free_value, values
        return array.reshape((*rays.sizes.values(), *values.shape[1:]))

    variables: dict[str, Any] = {}
    for name, values in derived_quantities(states, covariance, problem.ancillary).items():
        dims = (*rays.dims, "layer")[: len(rays.dims) + values.ndim - 1]
        rain_free_value = np.nan if "n0" in name else 0
        variables[name] = dims, on_all_rays(values, rain_free_value), _attributes(name)
    diagnostics = estimate.diagnostics
    for name in ("chi_squared", "degrees_of_freedom", "iterations"):
        variables[name] = schema_variable(name, rays.dims, on_all_rays(diagnostics[name]))
    simulated_tb = problem.simulate_tb(states)
    for name, values in (("tb", simulated_tb), ("tb_residual", tb - simulated_tb)):
        variables[name] = schema_variable(name, (*rays.dims, "channel"), on_all_rays(values))
    variables |= ray_conditions(profiled)
    coords = {k: v for k, v in profiled.coords.variables.items() if "gate" not in v.dims}
    column_flags = estimate.quality | Quality.FALLBACK * np.isnan(tb).all(axis=1)
    coords["height"] = water_contents.LAYER_HEIGHT
    coords["quality"] = _quality(rays, problem.columns, column_flags)
    coords["channel"] = xr.Variable("channel", [c.name for c in problem.radiometer.channels])
    if with_covariance:
        variables["covariance"] = (
            (*rays.dims, *COVARIANCE_DIMS),
            on_all_rays(covariance, dtype=np.float32),
            {"long_name": "posterior covariance of the state"},
        )
        coords |= {dim: xr.Variable(dim, STATE_LABELS) for dim in COVARIANCE_DIMS}
    return xr.Dataset(variables, coords)


def derived_quantities(states: Array, covariance: Array, ancillary: Ancillary) -> dict[str, Array]:
    """Return the contents, water paths, N0* and surface rain of each column, by name.

    Each has its ``_std``, propagated from the posterior covariance to first order. The contents are
    means over whole layers.
    """
    quantities: dict[str, Array] = {}

    def add(name: str, value: Array, gradient: Array) -> None:
        variance = np.einsum("c...i,cij,c...j->c...", gradient, covariance, gradient, optimize=True)
        quantities[name], quantities[f"{name}_std"] = value, np.sqrt(variance.clip(0))

    liquid_km = ancillary.thickness_between(ancillary.surface_height, ancillary.freezing_level)
    layer_km = np.diff(ancillary.edges) / 1000
    filled_km = {
        "rain": liquid_km,
        "snow": layer_km - liquid_km,
        "graupel": layer_km - liquid_km,
        "cloud_water": layer_km,
    }
    contents, thickness = species_contents(states, ancillary), np.diff(EDGES)
    for name, content in contents.items():
        mass = content * filled_km[name]
        gradient = mass[..., np.newaxis] * _log_content_gradient(name, states)
        add(name, mass * 1000 / thickness, gradient * 1000 / thickness[:, np.newaxis])
        add(water_contents.WATER_PATH_NAMES[name], mass.sum(axis=1), gradient.sum(axis=1))

    n0, identity = np.exp(states[:, N0]), np.eye(states.shape[1])
    n0_of_rain = np.where(liquid_km.any(axis=1), n0, np.nan)
    add("n0", n0_of_rain, np.outer(n0_of_rain, identity[N0]))
    lowest_layer = (layer_km > 0).argmax(axis=1)
    lowest_cells = np.arange(len(states)), lowest_layer
    rate, exponent = _rain_rate_and_exponent(contents["rain"][lowest_cells], n0)
    rate = rate * (liquid_km[lowest_cells] > 0)
    log_gradient = np.c_[exponent] * identity[lowest_layer] + np.outer(1 - exponent, identity[N0])
    add("surface_rain", rate, np.c_[rate] * log_gradient)
    return quantities


def _log_content_gradient(species: str, states: Array) -> Array:
    """Return d ln(content) / d(state), with shape (column, layer, element)."""
    gradient = np.zeros((len(states), EDGES.size - 1, len(STATE_LABELS)))
    if species == "cloud_water":
        gradient[..., CLOUD] = 1
    elif species == "rain":
        gradient[:, RAIN, RAIN] = np.eye(RAIN.stop)
    else:
        gradient[..., ICE] = np.eye(EDGES.size - 1)
        gradient[..., GRAUPEL] = (species == "graupel") - expit(states[:, [GRAUPEL]])
    return gradient


def _rain_rate_and_exponent(content: Array, n0: Array) -> tuple[Array, Array]:
    """Return the rain rate at sea level in mm h⁻¹, and d ln(rate) / d ln(content) at fixed N0*."""
    if not content.size:
        return content, content
    trials = np.outer([1, 1 + _RELATIVE_STEP], content)
    contents = xr.DataArray(trials, dims=("step", "column"), attrs={"units": "g m-3"})
    dsd = NormalizedGamma(xr.DataArray(n0, dims="column", attrs={"units": "m-4"}), RAIN_MU)
    rate, stepped_rate = Rain(contents, psd=dsd).bulk()["rate"].values + 1e-30
    return rate, np.log(stepped_rate / rate) / np.log1p(_RELATIVE_STEP)


def _attributes(name: str) -> dict[str, str]:
    quantity = name.removesuffix("_std")
    attrs = ATTRIBUTES.get(quantity) or {"units": "g m-3", "long_name": f"content of {quantity}"}
    if name == quantity:
        return dict(attrs)
    return {"units": attrs["units"], "long_name": f"uncertainty of {quantity}"}


def _quality(rays: RadarRays, columns: np.ndarray, column_flags: np.ndarray) -> xr.Variable:
    """Combine the profiler's flags, except `Quality.UNCONSTRAINED`, with those of the columns."""
    flags = rays.values("quality").astype(np.int16) & ~int(Quality.UNCONSTRAINED)
    flags[columns] |= column_flags.astype(np.int16)
    return schema_variable("quality", rays.dims, flags.reshape(tuple(rays.sizes.values())))
