"""The retrieval of any of a scene's parameters from a radiometer, by optimal estimation."""

from collections.abc import Hashable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from instruments import Radiometer
from radtran import InputError, Scene, Solver
from radtran.core import (
    ATTRIBUTES,
    Array,
    Quantity,
    each_warning_once,
    require_count,
    require_kind,
    schema_variable,
)
from retrievals.estimators import viewing
from retrievals.estimators.features import Feature
from retrievals.estimators.lazy import retrieve_by_chunks
from retrievals.estimators.optimal_estimation.driver import (
    COVARIANCE_DIMS,
    StateEstimate,
    estimate_state,
)
from retrievals.estimators.optimal_estimation.forward_model import (
    FunctionModel,
    SceneModel,
    TbFunction,
    parameter_measures,
)
from retrievals.estimators.optimal_estimation.problem import ForwardModel, Measurements
from retrievals.estimators.optimal_estimation.state_vector import StateVector, Unknown
from retrievals.estimators.tb_dataset import as_tb_dataset, attach_observation_metadata

_COLUMNS_PER_BLOCK = 20_000  # counting the trial states of finite differences


@dataclass(frozen=True, eq=False)
class OptimalEstimation:
    r"""The retrieval of the most probable values of some parameters at every pixel.

    It minimises the cost function

    .. math:: J = (y - F(x))^T S_e^{-1} (y - F(x)) + (x - x_a)^T S_a^{-1} (x - x_a)

    by Levenberg–Marquardt steps. Here x is the state, :math:`x_a` and :math:`S_a` are its a priori
    mean and covariance, y holds the observed brightness temperatures (Tb), :math:`S_e` is their
    error covariance, and F is the forward model.

    Parameters
    ----------
    model : Scene or callable
        The forward model. A `Scene`, whose parameters may vary along the observations, gives its
        own Jacobian. A function takes the unknowns by name, as DataArrays, and returns a `Scene`
        or its Tb; its Jacobian is found by finite differences.
    instrument : Radiometer
        The radiometer that made the observations.
    unknowns : mapping of str to Unknown
        The parameters to retrieve. For a scene, they are named as in ``scene.parameters()``.
    error : str or Quantity or xarray.DataArray
        The standard deviation of observed minus simulated Tb, in K, which may vary by channel and
        pixel. A channel without one is left out.
    correlation : array_like, optional
        The correlation matrix of those errors, in the order of the instrument's channels.
    solver : str or Solver
        The radiative transfer solver, as in `Scene.brightness_temperature`.
    damping : float
        The Levenberg–Marquardt parameter γ of the first step. It falls after a step that lowers
        the cost, and rises after one that does not.
    tolerance : float
        A pixel has converged when the size d² of its next Gauss–Newton step, divided by the number
        of elements of the state, is below this.
    max_iterations : int
        The greatest number of steps. A pixel that has not converged by then is flagged.

    References
    ----------
    Rodgers (2000), Eqs. 2.27, 2.78, 5.29 and 5.36

    Examples
    --------
    >>> import rainscene as rs
    >>> import xarray as xr
    >>> radiometer = rs.TMI().select("10H", "19H")
    >>> calm = xr.DataArray([90.0, 130.0], {"channel": ["10H", "19H"]}, attrs={"units": "K"})
    >>> def linear_model(wind):
    ...     return calm + 0.8 * wind
    >>> unknowns = {"wind": rs.Unknown("8 m/s", "4 m/s")}
    >>> method = rs.OptimalEstimation(linear_model, radiometer, unknowns, "0.5 K")
    >>> result = method.retrieve(calm.copy(data=[99.6, 139.6]))
    >>> round(float(result.wind), 2), round(float(result.wind_std), 2)
    (11.95, 0.44)
    """

    model: Scene | TbFunction
    instrument: Radiometer
    unknowns: Mapping[str, Unknown]
    error: Quantity
    correlation: ArrayLike | None = None
    _: KW_ONLY
    solver: str | Solver = "eddington"
    damping: float = 0.0
    tolerance: float = 0.01
    max_iterations: int = 20

    def __post_init__(self) -> None:
        if not callable(self.model):
            require_kind("model", self.model, Scene, "Scene(...), or a function that makes one")
        require_kind("instrument", self.instrument, Radiometer, "TMI()")
        require_kind("unknowns", self.unknowns, Mapping, '{"surface.wind_speed": Unknown(...)}')
        require_count("max_iterations", self.max_iterations)
        if not (self.damping >= 0 and self.tolerance > 0):
            raise InputError("damping must be 0 or more, and tolerance above 0.")

    def retrieve(
        self, observed: xr.Dataset | xr.DataArray, *, progress: bool = False, **known: xr.DataArray
    ) -> xr.Dataset:
        """Retrieve the unknowns at every pixel, with their error analysis.

        Parameters
        ----------
        observed : xarray.Dataset or xarray.DataArray
            Brightness temperatures by `channel`, or a dataset that holds them as ``tb``. Every
            other dimension counts pixels. Chunked input gives a lazy result. An incidence that is
            more than 1.5° from the instrument's is refused, and more than 0.25° gives a warning.
        progress : bool
            Whether to show a progress bar.
        **known : xarray.DataArray
            Ancillary arrays, for a `model` that is a function. It receives them by name, at the
            same pixels as the unknowns.

        Returns
        -------
        xarray.Dataset
            Each unknown and its posterior standard deviation ``<name>_std``, by pixel, in the unit
            of the scene's parameter or else of the prior. A dot in a name becomes an underscore.
            ``covariance`` and ``averaging_kernel`` have the further dimensions `state` and
            `other_state`. The fit is described by ``tb_residual`` (observed minus simulated, in K,
            by channel), ``chi_squared`` (of the measurements alone), ``degrees_of_freedom`` (for
            signal), ``converged``, ``iterations`` and ``quality``.
        """
        observed = as_tb_dataset(observed, self.instrument)
        if known and isinstance(self.model, Scene):
            raise InputError(
                f"{', '.join(known)} cannot be passed to a Scene; put it in the scene."
            )
        return retrieve_by_chunks(
            OptimalEstimation._retrieve_with_metadata, self, observed, known, progress
        )

    def _retrieve_with_metadata(
        self, observed: xr.Dataset, ancillary: Mapping[str, Any], progress: bool
    ) -> xr.Dataset:
        viewing.check_incidence(
            observed,
            viewing.radiometer_incidence(self.instrument),
            "the instrument",
            "give the instrument their incidence",
        )
        result = self.retrieve_pixels(observed, ancillary, progress)
        return attach_observation_metadata(result, observed, "Optimal estimation")

    def retrieve_pixels(
        self, observed: xr.Dataset, ancillary: Mapping[str, xr.DataArray], progress: bool
    ) -> xr.Dataset:
        """Retrieve from checked observations in memory, without passing on their metadata.

        :meta private:
        """
        channels = [channel.name for channel in self.instrument.channels]
        template = xr.DataArray(
            np.zeros(len(channels)), {"channel": channels}, attrs={"units": "K"}
        )
        feature = Feature("tb", template, self.instrument.name)
        tb = feature.align_observed(observed)
        sizes = {dim: size for dim, size in tb.sizes.items() if dim != "channel"}
        state_vector, model = self._forward_model(ancillary, sizes)
        measurements = self._measurements(feature, tb, sizes)
        with each_warning_once():
            estimate = estimate_state(
                model,
                measurements,
                state_vector.prior,
                damping=self.damping,
                tolerance=self.tolerance,
                max_iterations=self.max_iterations,
                block_size=max(1, _COLUMNS_PER_BLOCK // (1 + len(state_vector.labels))),
                progress=progress,
            )
        return _result_dataset(estimate, state_vector, measurements.values, sizes, channels)

    def _forward_model(
        self, ancillary: Mapping[str, xr.DataArray], sizes: dict[Hashable, int]
    ) -> tuple[StateVector, ForwardModel]:
        """Return the state vector of the unknowns, and the forward model that takes it."""
        if isinstance(self.model, Scene):
            state = StateVector(self.unknowns, parameter_measures(self.model, self.unknowns), sizes)
            return state, SceneModel(self.model, self.instrument, self.solver, state, sizes)
        state = StateVector(self.unknowns, {}, sizes)
        model = FunctionModel(self.model, ancillary, self.instrument, self.solver, state, sizes)
        return state, model

    def _measurements(
        self, feature: Feature, tb: xr.DataArray, sizes: dict[Hashable, int]
    ) -> Measurements:
        """Return Tb with its errors. A channel that has no error counts as missing."""
        values, std = (feature.to_table(x, sizes) for x in (tb, feature.align_std(self.error)))
        correlation = feature.correlation_matrix(
            np.eye(feature.width) if self.correlation is None else self.correlation
        )
        return Measurements(np.where(np.isnan(std), np.nan, values), std, correlation)


def _result_dataset(
    estimate: StateEstimate,
    state_vector: StateVector,
    tb: Array,
    sizes: dict[Hashable, int],
    channels: list[str],
) -> xr.Dataset:
    """Label an estimate from `tb` (pixel, channel), on pixel dimensions of these `sizes`."""
    covariance, dims = estimate.covariance, tuple(sizes)
    stds = state_vector.split_by_unknown(np.sqrt(np.einsum("nkk->nk", covariance)), sizes)
    variables: dict[str, Any] = {}
    for address, array in state_vector.split_by_unknown(estimate.state, sizes).items():
        name = address.replace(".", "_")
        variables[name] = array.assign_attrs(ATTRIBUTES.get(address, {}) | array.attrs)
        variables[f"{name}_std"] = stds[address].assign_attrs(long_name=f"uncertainty of {name}")

    def unflatten(array: np.ndarray) -> np.ndarray:
        return array.reshape((*sizes.values(), *array.shape[1:]))

    for name, matrix, long_name in (
        ("covariance", covariance, "posterior covariance, in the units of the two unknowns"),
        ("averaging_kernel", estimate.averaging_kernel, "d estimate / d truth"),
    ):
        variables[name] = (*dims, *COVARIANCE_DIMS), unflatten(matrix), {"long_name": long_name}
    for name, values in estimate.diagnostics.items():
        variables[name] = schema_variable(name, dims, unflatten(values))
    residual = unflatten(tb - estimate.simulated)
    variables["tb_residual"] = schema_variable("tb_residual", (*dims, "channel"), residual)
    quality = schema_variable("quality", dims, unflatten(estimate.quality.astype(np.int16)))
    labels = {"channel": channels} | dict.fromkeys(COVARIANCE_DIMS, state_vector.labels)
    return xr.Dataset(variables, labels | {"quality": quality})
