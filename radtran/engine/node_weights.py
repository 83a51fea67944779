"""The weights of cubic Lagrange interpolation between nodes at any spacing."""

import math
from collections.abc import Iterator

import numpy as np

from radtran.core.arrays import Array


def cubic_weights(nodes: Array, values: Array) -> Iterator[tuple[float, Array]]:
    """Yield each node that cubic interpolation to `values` uses, with its Lagrange weights."""
    if (values.size == 1 or (values == values.flat[0]).all()) and values.flat[0] in nodes:
        yield float(values.flat[0]), np.ones_like(values)
        return
    shape, values = values.shape, values.ravel()
    first = np.clip(np.searchsorted(nodes, values) - 2, 0, nodes.size - 4)
    weights = np.zeros((nodes.size, values.size))
    for j in range(4):
        other_nodes = [nodes[first + k] for k in range(4) if k != j]
        factors = [(values - node) / (nodes[first + j] - node) for node in other_nodes]
        weights[first + j, np.arange(values.size)] = math.prod(factors)
    for index in np.flatnonzero(weights.any(axis=1)):
        yield float(nodes[index]), weights[index].reshape(shape)
