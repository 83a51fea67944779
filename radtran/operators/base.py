"""The base class of the observation operators, and their application to a whole scene."""

import abc
import functools
import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import xarray as xr

from radtran.atmosphere.layers import Air
from radtran.core.arrays import Array
from radtran.core.user_warnings import each_warning_once
from radtran.engine.blocks import BLOCK_CELLS, Columns, Values
from radtran.operators.scene_columns import LayerOptics, SceneContents
from radtran.optics import Optics


class Linearization(Protocol):
    """An observation operator linearised about the state of one block of columns.

    Attributes
    ----------
    layers : LayerOptics
        The state. The dimension ``layer`` below is that of these layers, which may be finer than
        the scene's.
    simulated : numpy.ndarray
        The operator's value at that state, (output, column).
    """

    layers: LayerOptics
    simulated: Array

    def optics_response(self, d_optics: Optics) -> Array:
        """Return the change (output, layer, column) that each layer's perturbation alone makes.

        `d_optics` is a perturbation of the optics of `layers`.
        """

    def emission_response(self) -> Array | None:
        """Return the derivative with respect to edge temperature, through the Planck source alone.

        Its shape is (output, bottom or top, layer, column), and it is per kelvin. It is None for
        an instrument that does not measure emission.
        """

    def boundary_response(self, values: Values) -> Array:
        """Return the first-order change (output, column) with the surface and sky of `values`."""


class ObservationOperator(abc.ABC):
    """The map y = H(x) from a block of a scene's columns to what an instrument measures.

    Attributes
    ----------
    scene : SceneContents
        The scene.
    parameters : mapping of str to xarray.DataArray
        The arrays of the scene and of the instrument. One block of them makes the ``values`` that
        the methods take.
    frequency : numpy.ndarray
        The frequencies in GHz at which optical properties are needed.
    orders : int
        The number of terms of the phase matrix that are needed.
    output_count : int
        The length of y in one column.
    memory_weight : int
        About how many sets of optical properties a layer takes in memory, which sets the size of
        a block.
    has_adjoint : bool
        Whether `linearize` can be used.
    """

    scene: SceneContents
    parameters: Mapping[str, xr.DataArray]
    frequency: Array
    orders: int
    output_count: int
    memory_weight: int
    has_adjoint: bool

    @abc.abstractmethod
    def simulate(self, values: Values) -> Array:
        """Run the forward model on a block of columns, and return y as (output, column)."""

    @abc.abstractmethod
    def linearize(self, values: Values) -> Linearization:
        """Run the forward model on a block of columns, and linearise it about them."""

    @abc.abstractmethod
    def path_fields(self, optics: Optics, values: Values) -> Array:
        """Return what a slant path needs of each cell that it crosses, (field, layer, column)."""

    def layer_optics(self, values: Values) -> LayerOptics:
        """Compute the optical properties of a block of columns at the operator's frequencies."""
        return self.scene.layer_optics(self.frequency, values, self.orders)

    def path_optics(self, values: Values) -> tuple[Air, Array]:
        """Compute the air and the `path_fields` of a block of the columns that a swath crosses."""
        air, optics, _ = self.layer_optics(values)
        return air, self.path_fields(optics, values)

    @property
    def path_memory_weight(self) -> int:
        """About how many sets of optical properties `path_optics` takes, which sizes the tiles."""
        return self.frequency.size * (1 + self.orders)

    def simulate_ensemble(
        self, values: Values, member_count: int, perturb: Callable[[Values, np.ndarray], Values]
    ) -> Array:
        """Simulate many perturbed copies of a block of columns, in batches that fit the cache.

        Parameters
        ----------
        values : mapping of str to numpy.ndarray
            The unperturbed block.
        member_count : int
            The number of copies of each column.
        perturb : callable
            It takes a block of repeated columns and the member index of each of them, and
            returns the perturbed block.

        Returns
        -------
        numpy.ndarray
            The simulated observations, (member, output, column).
        """
        columns = values["sky_temperature"].size
        cells = len(values["atmosphere.height_edge"]) * self.memory_weight * columns
        batch_count = min(math.ceil(member_count * cells / BLOCK_CELLS), member_count)
        batches = []
        for members in np.array_split(np.arange(member_count), batch_count):
            repeated = {name: np.tile(array, members.size) for name, array in values.items()}
            simulated = self.simulate(perturb(repeated, members.repeat(columns)))
            batches.append(
                simulated.reshape(self.output_count, members.size, columns).swapaxes(0, 1)
            )
        return np.concatenate(batches)


class ObservationVector(NamedTuple):
    """All the outputs of an instrument: the operators that give them, and their labels.

    There is one operator, unless a parameter varies by channel; then each channel has its own.
    """

    operators: Sequence[ObservationOperator]
    name: str  # of the measured quantity, such as "tb"
    attrs: Mapping[str, str]  # of that quantity
    sizes: Mapping[str, int]  # the dimensions into which the outputs unfold
    coords: Mapping[str, Any]
    provenance: Mapping[str, str]


def map_over_columns(
    scene: SceneContents,
    observations: ObservationVector,
    compute: Callable[[Any, Values], Values],
    leading_sizes: Mapping[str, Mapping[str, int]],
    *,
    extra_parameters: Mapping[str, xr.DataArray] | None = None,
    copies: int = 1,
    progress: str | None = None,
) -> xr.Dataset:
    """Apply a function of an operator to every block of a scene's columns, and label the results.

    Parameters
    ----------
    scene : SceneContents
        The scene.
    observations : ObservationVector
        The operators, whose outputs are joined in order.
    compute : callable
        It takes an operator and a block's values, and returns arrays by name, each with the shape
        (leading dimensions, output, column). Profiles are from the ground up.
    leading_sizes : mapping
        The leading dimensions of each of those arrays, with their sizes.
    extra_parameters : mapping of str to xarray.DataArray, optional
        Further arrays to broadcast against the scene, which `compute` finds among its values.
    copies : int
        About how many copies of each column `compute` holds at once.
    progress : str, optional
        The label of a progress bar.

    Returns
    -------
    xarray.Dataset
        Each array as (columns, leading dimensions, dimensions of the outputs), with profiles in
        the scene's own order, and the coordinate ``quality``.
    """
    top_down, runs = scene.atmosphere.top_down, []
    with each_warning_once():
        for operator in observations.operators:
            parameters = {**operator.parameters, **(extra_parameters or {})}
            columns = Columns(parameters, top_down, operator.memory_weight * copies)
            shapes = {
                name: (*sizes.values(), operator.output_count)
                for name, sizes in leading_sizes.items()
            }
            runs.append(columns.run(functools.partial(compute, operator), shapes, progress))
    layout, variables = columns.layout, {}
    for name, sizes in leading_sizes.items():
        by_operator = [results[name] for results, _ in runs]
        values = by_operator[0] if len(runs) == 1 else np.concatenate(by_operator, axis=-1)
        values = values[:, ::-1] if top_down and {"layer", "edge"} & set(sizes) else values
        shape = layout.count, *sizes.values(), *observations.sizes.values()
        variables[name] = layout.variable(values.reshape(shape), *sizes, *observations.sizes)
    quality = runs[0][1].copy(data=np.bitwise_or.reduce([flags.values for _, flags in runs]))
    result_coords: dict[str, Any] = {**observations.coords, "quality": quality}
    leading_dims = {dim for sizes in leading_sizes.values() for dim in sizes}
    coords: dict[Hashable, Any] = layout.coords_with(
        result_coords, *leading_dims, *observations.sizes
    )
    return xr.Dataset(variables, coords, observations.provenance)
