"""Tables of the scattering by a family of spheroids, on a grid of sizes that is built on demand.

The sizes are divided into fixed panels. Each holds a polynomial through Chebyshev nodes, whose
number is doubled until the last coefficients are small. The grid therefore follows the resonances,
and depends only on the family, never on the sizes that were asked for.
"""

import abc
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.fft import dct

from microphysics.particles.scattering import ParticleSample
from microphysics.particles.tmatrix.family import Family, Member
from microphysics.particles.tmatrix.solution import ConvergenceError
from radtran import InputError
from radtran.core import Array, map_on_threads, with_progress_bar
from radtran.numerics import cubic_weights

_MAX_INTERVALS = 256
_MAX_ROUGHNESS = 0.2  # a last coefficient that no resonance explains
_ROUNDING = 1e-9  # mm


class SizeTable(abc.ABC):
    """The base of the tables, which interpolates whatever a subclass computes for one size."""

    first_intervals: int

    def __init__(self, family: Family) -> None:
        self.family = family
        self._panels: dict[int, np.ndarray] = {}

    @abc.abstractmethod
    def solve(self, diameter: float, member: Member) -> np.ndarray:
        """Return the values (temperature, ...) of one size, scaled to vary slowly with it.

        The last axis may be the shorter for smaller sizes, and is then padded with zeros.
        """

    @abc.abstractmethod
    def relative_error(self, error: np.ndarray, values: np.ndarray, largest: Member) -> float:
        """Return the largest of some errors, relative to a panel's values."""

    @abc.abstractmethod
    def tolerance(self, largest: Member) -> float:
        """Return the `relative_error` that is accepted in a panel, from its largest spheroid."""

    @abc.abstractmethod
    def finest_step(self, largest: Member) -> float:
        """Return the least mean step of the size parameter inside the particles, in a panel."""

    def interpolate(
        self, sample: ParticleSample, rows: Any = ...
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield a mask of the sample for each panel, with some `rows` of the values there.

        Sizes beyond the family's limit get the values at the limit.
        """
        family = self.family
        diameter = np.minimum(1000 * sample.diameter, family.size_limit)
        # A size on an edge is in the panel below, which is cheaper, unless a new law begins there.
        edges = family.edges[1:-1]
        shift = np.where(np.isin(edges, family.joins), -_ROUNDING, _ROUNDING)
        panel = np.searchsorted(edges + shift, diameter)
        needed = np.unique(panel).tolist()
        missing = [index for index in needed if index not in self._panels]
        label = f"T-matrices at {family.frequency:g} GHz"
        for index in with_progress_bar(missing, len(missing), label, delay=0.5):
            self._panels[index] = self._build_panel(*family.edges[index : index + 2])
        sizes, size_index = _distinct(diameter, sample.shape)
        temperature = np.clip(sample.temperature, *family.temperatures[[0, -1]])
        kelvin, kelvin_index = _distinct(temperature, sample.shape)
        by_temperature = np.zeros((kelvin.size, family.temperatures.size))
        for node, weight in cubic_weights(family.temperatures, kelvin):
            by_temperature[:, np.searchsorted(family.temperatures, node)] = weight
        for index in needed:
            cells = np.broadcast_to(panel == index, sample.shape)
            first, last = size_index[cells].min(), size_index[cells].max()
            table = self._panels[index][:, :, rows]
            position = _position(sizes[first : last + 1], *family.edges[index : index + 2])
            by_size = lagrange_weights(_chebyshev_nodes(len(table) - 1), position)
            indices = size_index[cells] - first, kelvin_index[cells]
            yield cells, _weighted_sums(table, by_size, by_temperature, *indices)

    def _build_panel(self, lower: float, upper: float) -> np.ndarray:
        """Return the values (size, temperature, ...) at as many nodes as the panel needs."""
        largest = self.family.member(upper, -1)
        index = abs(largest.permittivity[largest.is_solved]).max() ** 0.5
        width = index * self.family.size_parameter(upper - lower)
        most_intervals = np.clip(width / self.finest_step(largest), 16, _MAX_INTERVALS)

        def solve(position: float) -> np.ndarray:
            diameter = _diameter(position, lower, upper)
            return self.solve(diameter, self.family.member(diameter, -position))

        def solve_all(positions: Array) -> list[np.ndarray]:
            label = f"T-matrices at {self.family.frequency:g} GHz, {lower:g}-{upper:g} mm"
            solutions = map_on_threads(solve, positions.tolist())
            return list(with_progress_bar(solutions, positions.size, label, delay=2))

        intervals = self.first_intervals
        try:
            nodes = solve_all(_chebyshev_nodes(intervals))
            while True:
                values = _stack_padded(nodes)
                solved = values[:, largest.is_solved]
                tail = dct(solved, 1, axis=0)[max(intervals - 1, 2) :] / intervals
                tail[-1] /= 2
                tail[:-1] /= 4  # the last alone may be small by chance
                error = self.relative_error(tail, solved, largest)
                # A narrow resonance leaves many small coefficients, which add up.
                is_resolved = error * max(intervals / 8, 1) < self.tolerance(largest)
                if is_resolved or 2 * intervals > most_intervals:
                    break
                intervals *= 2
                between = solve_all(_chebyshev_nodes(intervals)[1::2])
                pairs = zip(nodes[:-1], between, strict=True)
                nodes = [node for pair in pairs for node in pair] + nodes[-1:]
            if not error < _MAX_ROUGHNESS:
                raise ConvergenceError
        except ConvergenceError:
            raise InputError(
                f"The T-matrix of spheroids of {lower:g} to {upper:g} mm and an axis ratio of "
                f"{largest.axis_ratio:.2g} fails its checks at {self.family.frequency:g} GHz; "
                f'give max_diameter="{lower:g} mm", or leave out larger particles.'
            ) from None
        return values


def lagrange_weights(nodes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Return the weights (point, node) of the polynomial through real or complex nodes."""
    spacing = nodes[:, np.newaxis] - nodes + np.eye(nodes.size)
    distance = points[:, np.newaxis] - nodes
    weights = 1 / spacing.prod(axis=1) / np.where(distance == 0, 1e-100, distance)
    return weights / weights.sum(axis=1, keepdims=True)


def _distinct(values: Array, shape: tuple[int, ...]) -> tuple[Array, np.ndarray]:
    """Return the distinct values in order, and the index among them of each cell of a shape."""
    distinct, index = np.unique(values, return_inverse=True)
    return distinct, np.broadcast_to(index.reshape(np.shape(values)), shape)


def _weighted_sums(
    table: np.ndarray, by_size: Array, by_temperature: Array, size: np.ndarray, kelvin: np.ndarray
) -> np.ndarray:
    """Interpolate a panel to cells, each with one row of the weights by size and by temperature."""
    flat = table.reshape(*table.shape[:2], -1)
    if len(by_size) * len(by_temperature) <= size.size:  # every size at every temperature
        values = np.tensordot(by_size, by_temperature @ flat, 1)[size, kelvin]
    else:
        values = np.zeros((size.size, flat.shape[2]), table.dtype)
        for node, weight in enumerate(by_temperature.T):
            cells = np.flatnonzero(weight[kelvin])
            factors = by_size[size[cells]] * weight[kelvin[cells], np.newaxis]
            values[cells] += factors @ flat[:, node]
    return values.reshape(-1, *table.shape[2:])


def _chebyshev_nodes(intervals: int) -> Array:
    """Return the extrema of a Chebyshev polynomial from 1 down to −1, the costliest size first."""
    return np.sin(np.pi * (0.5 - np.arange(intervals + 1) / intervals))


def _position(diameter: Array, lower: float, upper: float) -> Array:
    """Map a panel onto −1 to 1: by the logarithm of the size, unless it begins at zero."""
    if lower == 0:
        return 2 * diameter / upper - 1
    return 2 * np.log(diameter / lower) / math.log(upper / lower) - 1


def _diameter(position: float, lower: float, upper: float) -> float:
    """Invert `_position`, exactly at the edges, so that neighbouring panels share a solution."""
    fraction = (position + 1) / 2
    return upper * fraction if lower == 0 else lower ** (1 - fraction) * upper**fraction


def _stack_padded(arrays: list[np.ndarray]) -> np.ndarray:
    longest = max(arrays, key=np.size)
    stacked = np.zeros((len(arrays), *longest.shape), longest.dtype)
    for row, array in zip(stacked, arrays, strict=True):
        row[..., : array.shape[-1]] = array
    return stacked
