"""The derivatives of the observations in a block of columns with respect to state variables.

The operator's adjoint gives the derivatives of the outputs with respect to the optical properties
of each cell. Those properties depend on that cell alone, so one tiny step in all cells at once
gives their own derivatives, with no more radiative transfer. Where that does not hold, finite
differences of whole columns are taken.
"""

from collections.abc import Sequence

import numpy as np

from radtran.atmosphere.layers import edge_temperatures
from radtran.core.arrays import Array
from radtran.core.user_warnings import ignore_input_warnings
from radtran.engine.blocks import Values, values_of_part
from radtran.operators.base import Linearization, ObservationOperator
from radtran.operators.scene_columns import LayerOptics, SceneContents
from radtran.optics import Optics
from radtran.protocols import DifferentiableSpecies
from radtran.sensitivity.variables import (
    EDGE_TEMPERATURE_KEY,
    LAYER_TEMPERATURE_KEY,
    StateVariable,
    change_at_edges,
)

# Steps for a cell's optics and for whole columns: as a fraction of the value, and in g m-3 for a
# water content, which may be zero.
_OPTICS_STEP, _COLUMN_STEP = 1e-6, 1e-4
_OPTICS_CONTENT_STEP, _COLUMN_CONTENT_STEP = 1e-30, 1e-8

_BOUNDARY_PARTS = "surface", "sky_temperature"
_LOCAL_AIR_KEYS = LAYER_TEMPERATURE_KEY, "atmosphere.vapor_density", "atmosphere.pressure"


def adjoint_applies(operator: ObservationOperator, variable: StateVariable) -> bool:
    """Return whether the operator's adjoint gives the derivative with respect to `variable`.

    It does not where layers are coupled: by a melting layer, a height, or a user's species.
    """
    scene = operator.scene
    if not operator.has_adjoint or variable.part in _BOUNDARY_PARTS:
        return operator.has_adjoint
    if scene.melting_layer is not None or variable.key.endswith((".top", ".bottom")):
        return False
    if variable.part == "atmosphere":
        all_local = all(isinstance(s, DifferentiableSpecies) for s in scene.species.values())
        return all_local and variable.key in _LOCAL_AIR_KEYS
    return isinstance(scene.species[variable.part], DifferentiableSpecies)


def differentiate_block(
    operator: ObservationOperator, variables: Sequence[StateVariable], values: Values
) -> tuple[Array, list[Array]]:
    """Simulate a block of columns, and differentiate the result with respect to each variable.

    Returns
    -------
    simulated : numpy.ndarray
        The observations, (output, column).
    jacobians : list of numpy.ndarray
        The derivatives (level, output, column) for each variable. They are 0 where a radar has no
        echo, and NaN where the observation is.
    """
    uses_adjoint = [adjoint_applies(operator, variable) for variable in variables]
    linearization = operator.linearize(values) if any(uses_adjoint) else None
    simulated = operator.simulate(values) if linearization is None else linearization.simulated
    # A step may leave a model's range, where the scene itself does not.
    with ignore_input_warnings():
        jacobians = [
            _adjoint_jacobian(operator, linearization, variable, values)
            if linearization is not None and by_adjoint
            else _finite_difference_jacobian(operator, variable, values, simulated)
            for variable, by_adjoint in zip(variables, uses_adjoint, strict=True)
        ]
    if not (is_finite := np.isfinite(simulated)).all():
        fill = np.where(np.isnan(simulated), np.nan, 0)
        jacobians = [np.where(is_finite, jacobian, fill) for jacobian in jacobians]
    return simulated, jacobians


def _adjoint_jacobian(
    operator: ObservationOperator,
    linearization: Linearization,
    variable: StateVariable,
    values: Values,
) -> Array:
    """Chain the adjoint with a one-sided difference of the optics, or of the boundaries."""
    scene = operator.scene
    value = variable.value(scene, values)
    if variable.kind == "content":
        step = _OPTICS_STEP * value + _OPTICS_CONTENT_STEP
    else:
        step = variable.step(value, _OPTICS_STEP)
    if variable.part in scene.species:  # a particle is rebuilt, and would refuse the value
        step = np.where(value + step > variable.measure.high, -step, step)
    step = (value + step) - value  # the step that floating point really takes
    perturbed = variable.assign(scene, values, value + step)
    if variable.part in _BOUNDARY_PARTS:
        return (linearization.boundary_response(perturbed) / step)[np.newaxis]
    layers = linearization.layers
    if variable.part == "atmosphere":
        d_optics = operator.layer_optics(perturbed).optics
        d_optics.subtract(layers.optics)
    else:
        unperturbed = variable.assign(scene, values, value)
        d_optics = _species_optics(scene, variable.part, layers, perturbed)
        d_optics.subtract(_species_optics(scene, variable.part, layers, unperturbed))
    jacobian = linearization.optics_response(d_optics)
    jacobian = jacobian if layers.refinement is None else layers.refinement.parent_sums(jacobian)
    jacobian /= step
    edges_are_derived = variable.key == LAYER_TEMPERATURE_KEY and EDGE_TEMPERATURE_KEY not in values
    if variable.kind == "with_edges" or edges_are_derived:
        _add_emission(jacobian, linearization, values)
    return (jacobian if variable.vertical else _sum_over_layers(jacobian)).swapaxes(0, 1)


def _sum_over_layers(by_layer: Array) -> Array:
    """Sum in the same order for any number of columns, which `numpy.sum` does not."""
    return by_layer.cumsum(axis=1)[:, -1:]


def _species_optics(scene: SceneContents, name: str, layers: LayerOptics, values: Values) -> Optics:
    """Return the optics of one species, whose tiny change would be lost in the sum of all."""
    optics = layers.optics.empty_like()
    species_values = values_of_part(values, name)
    if layers.refinement is not None:
        species_values = layers.refinement.split(species_values)
    scene.species[name].add_optics(optics, layers.air, species_values)
    return optics


def _add_emission(jacobian: Array, linearization: Linearization, values: Values) -> None:
    """Add in place the effect of the layers' temperatures on the Planck source at their edges.

    Each edge's temperature is a linear combination of those of two adjacent layers, one even and
    one odd. So perturbing all even layers at once gives the weights for every edge.
    """
    if (d_edge_temperature := linearization.emission_response()) is None:
        return
    height, refinement = values["atmosphere.height_edge"], linearization.layers.refinement
    if refinement is not None:
        d_edge_temperature = refinement.parent_edge_derivatives(d_edge_temperature, height)
    layer_count = jacobian.shape[1]
    is_even = (np.arange(layer_count) % 2 == 0)[:, np.newaxis] + np.zeros_like(height[1:])
    if EDGE_TEMPERATURE_KEY in values:
        even_weight = change_at_edges(is_even)
    else:
        even_weight = edge_temperatures(height, is_even)
    for n, side in np.ndindex(layer_count, 2):
        lower_layer = min(max(n + side - 1, 0), max(layer_count - 2, 0))
        for layer in range(lower_layer, min(lower_layer + 2, layer_count)):
            weight = 1 - even_weight[n + side] if layer % 2 else even_weight[n + side]
            jacobian[:, layer] += weight * d_edge_temperature[:, side, n]


def _finite_difference_jacobian(
    operator: ObservationOperator, variable: StateVariable, values: Values, simulated: Array
) -> Array:
    """Take central differences, or one-sided ones at a bound or where a step loses the echo."""
    value, measure = variable.value(operator.scene, values), variable.measure
    if variable.kind == "content":
        step = _COLUMN_STEP * value + _COLUMN_CONTENT_STEP
    else:
        step = variable.step(value, _COLUMN_STEP)
    x = np.clip([value + step, value - step], measure.low, measure.high)
    levels, columns = value.shape

    def perturb_one_level(repeated: Values, member: np.ndarray) -> Values:
        perturbed, column = np.tile(value, member.size // columns), np.arange(member.size)
        side, level = np.divmod(member, levels)
        perturbed[level, column] = x[side, level, column % columns]
        return variable.assign(operator.scene, repeated, perturbed)

    y = operator.simulate_ensemble(values, 2 * levels, perturb_one_level)
    y = y.reshape(2, levels, *simulated.shape)
    echo_is_lost = np.isinf(y)
    y = np.where(echo_is_lost, simulated, y)
    x = np.where(echo_is_lost, value[:, None], x[:, :, None])
    with np.errstate(invalid="ignore"):
        return np.where(x[0] > x[1], (y[0] - y[1]) / (x[0] - x[1]), 0)
