"""The propagation of errors in a scene's state to its brightness temperatures.

The errors of different variables are independent. Those of a profile form a first-order Markov
chain from the ground up, so that their correlation falls exponentially with vertical distance.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from radtran.atmosphere.layers import midpoints
from radtran.core.arrays import Array
from radtran.core.checks import random_generator
from radtran.core.parameters import Measure
from radtran.core.quantities import Quantity, split_unit
from radtran.core.user_warnings import warn
from radtran.engine.blocks import Values
from radtran.operators.base import ObservationOperator, ObservationVector, map_over_columns
from radtran.operators.scene_columns import SceneContents
from radtran.sensitivity.derivatives import differentiate_block
from radtran.sensitivity.jacobian import ADJOINT_COPIES, announce_methods
from radtran.sensitivity.variables import StateVariable

_CORRELATION_LENGTH = Measure("m", 0, math.inf, "scalar")
_COVARIANCE_DIMS = "channel", "other_channel"


class StateError(NamedTuple):
    """The a priori error of one state variable.

    Its standard deviation may vary by column, so a block holds that among its values, under `key`.
    """

    variable: StateVariable
    is_relative: bool
    correlation_length: float  # m, over which the correlation of two levels' errors falls to 1/e

    @property
    def key(self) -> str:
        """The name of the standard deviation among a block's values."""
        return f"the spread of {self.variable.name}"

    def lag1_correlation(self, values: Values) -> Array:
        """Return the correlation (level − 1, column) of each level's error with the next one's."""
        edges = values["atmosphere.height_edge"]
        heights = {"layer": midpoints(edges), "edge": edges}.get(
            self.variable.vertical or "", edges[:1]
        )
        return np.exp(-np.diff(heights, axis=0) / max(self.correlation_length, 1e-9))


def parse_state_errors(
    variables: Sequence[StateVariable],
    spreads: Mapping[str, Quantity],
    correlation_length: Quantity,
) -> tuple[list[StateError], dict[str, xr.DataArray]]:
    """Check the user's standard deviations, and return the state errors and their arrays by key.

    A percentage is relative, unless it is of the emissivity.
    """
    length = float(_CORRELATION_LENGTH.take(correlation_length, "correlation_length"))
    errors, std_arrays = [], {}
    for variable in variables:
        label = f"The spread of {variable.name}"
        unit = split_unit(spreads[variable.name], label)[1]
        error = StateError(variable, unit in ("%", "percent") and variable.kind != "offset", length)
        shape: Any = variable.vertical or "column"
        target = "1" if error.is_relative else variable.measure.unit
        measure = Measure(target, 0, math.inf, shape, is_difference=True)
        std_arrays[error.key] = measure.take(spreads[variable.name], label)
        errors.append(error)
    return errors, std_arrays


def propagate_linearly(
    scene: SceneContents,
    observations: ObservationVector,
    errors: Sequence[StateError],
    std_arrays: Mapping[str, xr.DataArray],
) -> xr.Dataset:
    """Return ``tb`` with its covariance K S Kᵀ, after Rodgers (2000), Eq. 3.18.

    K is the Jacobian, and S is the covariance of the state's errors.
    """
    result, by_source = covariance_by_source(scene, observations, errors, std_arrays)
    std = _diagonal(by_source) ** 0.5
    result["tb_std_by_source"] = std.assign_attrs(
        units="K", long_name="tb_std from one source alone"
    )
    return _assign_covariance(result, by_source.sum("source", skipna=False))


def covariance_by_source(
    scene: SceneContents,
    observations: ObservationVector,
    errors: Sequence[StateError],
    std_arrays: Mapping[str, xr.DataArray],
) -> tuple[xr.Dataset, xr.DataArray]:
    """Return ``tb``, and the K S Kᵀ (..., source, channel, other_channel) of each error, in K².

    It is formed as the product of K S^½ with its transpose, so S itself is never built.
    """
    variables = [error.variable for error in errors]

    def compute(operator: ObservationOperator, values: Values) -> Values:
        tb, jacobians = differentiate_block(operator, variables, values)
        arrays = {"tb": tb}
        for error, jacobian in zip(errors, jacobians, strict=True):
            scale = error.variable.value(scene, values) if error.is_relative else 1
            std = np.atleast_2d(scale * values[error.key])
            arrays[error.key] = _correlate_adjoint(
                jacobian * std[:, np.newaxis], error.lag1_correlation(values)
            )
        return arrays

    methods = announce_methods(observations, variables)
    level_sizes = {
        error.key: {f"_{n}": error.variable.level_count(scene)} for n, error in enumerate(errors)
    }
    mapped = map_over_columns(
        scene,
        observations,
        compute,
        {"tb": {}, **level_sizes},
        extra_parameters=std_arrays,
        copies=ADJOINT_COPIES,
    )
    square_roots = [mapped[error.key].values for error in errors]
    covariances = np.stack([root.swapaxes(-1, -2) @ root for root in square_roots], axis=-3)
    result = _label_tb(mapped[["tb"]], observations, source=[v.name for v in variables])
    result.attrs["method"] = ", ".join(f"{name} by {method}" for name, method in methods.items())
    dims = *mapped["tb"].dims[:-1], "source", *_COVARIANCE_DIMS
    return result, xr.DataArray(covariances, dims=dims)


def propagate_by_monte_carlo(
    scene: SceneContents,
    observations: ObservationVector,
    errors: Sequence[StateError],
    std_arrays: Mapping[str, xr.DataArray],
    samples: int,
    seed: int,
) -> xr.Dataset:
    """Return ``tb`` with its Monte Carlo samples, and their mean and covariance.

    All columns get the same draws, so that no column's result depends on the others.
    """
    random = random_generator(seed, "seed")
    draws = [random.standard_normal((e.variable.level_count(scene), samples)) for e in errors]

    def perturb(values: Values, member: np.ndarray) -> Values:
        for error, innovations in zip(errors, draws, strict=True):
            deviates = _correlate(innovations[:, member], error.lag1_correlation(values))
            sample = _sample_state(scene, error, values, deviates)
            values = error.variable.assign(scene, values, sample)
        return values

    def compute(operator: ObservationOperator, values: Values) -> Values:
        return {
            "tb": operator.simulate(values),
            "tb_samples": operator.simulate_ensemble(values, samples, perturb),
        }

    leading_sizes = {"tb": {}, "tb_samples": {"sample": samples}}
    result = map_over_columns(
        scene, observations, compute, leading_sizes, extra_parameters=std_arrays, copies=samples
    )
    result["tb_samples"].attrs.update(observations.attrs, long_name="tb of each draw")
    mean = result["tb_samples"].mean("sample", skipna=False)
    result["tb_mean"] = mean.assign_attrs(units="K", long_name="mean tb of the draws")
    anomaly = (result["tb_samples"] - mean).values
    covariance = anomaly.swapaxes(-1, -2) @ anomaly / (samples - 1)
    result = _label_tb(result, observations).assign_attrs(method=f"Monte Carlo, seed {seed}")
    dims = *mean.dims[:-1], *_COVARIANCE_DIMS
    return _assign_covariance(result, xr.DataArray(covariance, dims=dims))


def _correlate(innovations: Array, lag1_correlation: Array) -> Array:
    """Turn independent standard normal deviates into a Markov chain of unit variance."""
    deviates = innovations.copy()
    for n, rho in enumerate(lag1_correlation):
        deviates[n + 1] = rho * deviates[n] + np.sqrt(1 - rho**2) * deviates[n + 1]
    return deviates


def _correlate_adjoint(gradient: Array, lag1_correlation: Array) -> Array:
    """Apply the adjoint of `_correlate` in place, giving the gradient for its innovations."""
    for n in range(len(lag1_correlation) - 1, -1, -1):
        gradient[n] += lag1_correlation[n] * gradient[n + 1]
        gradient[n + 1] *= np.sqrt(1 - lag1_correlation[n] ** 2)
    return gradient


def _sample_state(
    scene: SceneContents, error: StateError, values: Values, deviates: Array
) -> Array:
    """Scale standard deviates to a variable; a relative error is log-normal and keeps the mean."""
    variable, measure = error.variable, error.variable.measure
    value, std = variable.value(scene, values), values[error.key]
    if error.is_relative:
        log_variance = np.log1p(std**2)
        sample = value * np.exp(np.sqrt(log_variance) * deviates - log_variance / 2)
    else:
        sample = value + std * deviates
    if ((sample < measure.low) | (sample > measure.high)).any():
        warn(
            f"Some draws of {variable.name} lie beyond {measure.low:g} to {measure.high:g} "
            f"{measure.unit}, and are clipped to that range; a relative spread such as "
            '"30 %" keeps them above 0.'
        )
    return sample.clip(measure.low, measure.high)


def _label_tb(result: xr.Dataset, observations: ObservationVector, **coords: Any) -> xr.Dataset:
    result["tb"].attrs.update(observations.attrs)
    return result.assign_coords(coords)


def _assign_covariance(result: xr.Dataset, covariance: xr.DataArray) -> xr.Dataset:
    """Add ``tb_covariance``, and the root of its diagonal as ``tb_std``."""
    std = _diagonal(covariance) ** 0.5
    return result.assign(
        tb_std=std.assign_attrs(units="K", long_name="uncertainty of tb"),
        tb_covariance=covariance.assign_attrs(units="K2", long_name="covariance of tb"),
    ).assign_coords(other_channel=result["channel"].values)


def _diagonal(matrices: xr.DataArray) -> xr.DataArray:
    return xr.DataArray(np.einsum("...ii->...i", matrices.values), dims=matrices.dims[:-1])
