"""Slant paths through a block of cells, each made into a column of its own.

A path has the layers of the column where it meets the ground. Each holds the mean of the cells that
it crosses there, so columns may have any heights. Beyond the block, its outer cells continue.
"""

import math
from typing import NamedTuple

import numpy as np

from radtran.core.compiled import Array, inlined, kernel

HIGHEST_SLANT = 20_000.0  # m; higher up there is too little to see, and a path goes straight up


class Volume(NamedTuple):
    """A block of a scene's columns, from the ground up."""

    slot: np.ndarray  # (row, column): where each is kept below, or −1 if its input is missing
    height_edge: Array  # (slot, edge)
    temperature_edge: Array
    fields: Array  # (slot, layer, field)


class Paths(NamedTuple):
    complete: np.ndarray  # (path,): whether it met no missing column
    ground: np.ndarray  # the slot that it stands on
    height_edge: Array  # (edge, path)
    temperature_edge: Array
    fields: Array  # (field, layer, path)

    def only(self, chosen: np.ndarray) -> "Paths":
        return self if chosen.all() else Paths(*(array.compress(chosen, -1) for array in self))


def traced(
    volume: Volume, at: Array, slope: Array, fields: np.ndarray, *, reflected: bool = False
) -> Paths:
    """The lines of sight that reach sea level `at` (path, 2), in rows and columns.

    They rise toward the satellite by `slope` rows and columns a metre. If `reflected`, the result
    is the path by which the sky comes down to the same spot on the ground.
    """
    at, slope = np.ascontiguousarray(at), np.ascontiguousarray(slope)
    return Paths(*_trace(*volume, at, slope, fields, -1.0 if reflected else 1.0))


@kernel
def _trace(
    slot: np.ndarray,
    height: Array,
    temperature: Array,
    fields: Array,
    at: Array,
    slope: Array,
    wanted: np.ndarray,
    sense: float,
) -> tuple[np.ndarray, np.ndarray, Array, Array, Array]:
    count, layers = len(at), fields.shape[1]
    complete, ground = np.zeros(count, np.bool_), np.zeros(count, np.int64)
    edges, warmth = np.empty((layers + 1, count)), np.empty((layers + 1, count))
    means, sums = np.empty((wanted.size, layers, count)), np.zeros(wanted.size)
    for p in range(count):
        row, column = _landing(slot, height, at[p, 0], at[p, 1], slope[p, 0], slope[p, 1])
        i, j = math.floor(row + 0.5), math.floor(column + 0.5)
        base = cell = _slot_at(slot, i, j)
        if base < 0:
            continue
        z, m = height[base, 0], 0
        di, next_row, row_gap = _crossings(row - i, sense * slope[p, 0], z)
        dj, next_column, column_gap = _crossings(column - j, sense * slope[p, 1], z)
        ground[p], edges[0, p], warmth[0, p] = base, z, temperature[base, 0]
        for n in range(layers):
            bottom, top = z, height[base, n + 1]
            while z < top:
                leaves = min(next_row, next_column)
                if leaves <= z < HIGHEST_SLANT:
                    if next_row <= z:
                        i, next_row = i + di, next_row + row_gap
                    else:
                        j, next_column = j + dj, next_column + column_gap
                    cell = _slot_at(slot, i, j)
                    if cell < 0:
                        break
                    while m > 0 and height[cell, m] > z:
                        m -= 1
                    continue
                while m < layers - 1 and height[cell, m + 1] <= z:
                    m += 1
                end = min(top, height[cell, m + 1]) if m < layers - 1 else top
                end = min(end, leaves) if leaves < HIGHEST_SLANT and leaves > z else end
                for k in range(wanted.size):
                    sums[k] += (end - z) * fields[cell, m, wanted[k]]
                z = end
            if cell < 0:
                break
            per_metre = 1 / (top - bottom) if top > bottom else 0.0
            for k in range(wanted.size):
                means[k, n, p], sums[k] = sums[k] * per_metre, 0.0
            edges[n + 1, p], warmth[n + 1, p] = top, _at_height(height, temperature, cell, m, top)
        complete[p] = cell >= 0
        sums[:] = 0.0
    return complete, ground, edges, warmth, means


@inlined
def _slot_at(slot: np.ndarray, row: int, column: int) -> int:
    return slot[min(max(row, 0), slot.shape[0] - 1), min(max(column, 0), slot.shape[1] - 1)]


@inlined
def _landing(
    slot: np.ndarray, height: Array, row: float, column: float, down: float, along: float
) -> tuple[float, float]:
    """High ground meets a line of sight before it reaches sea level."""
    z = 0.0
    for _ in range(4):
        cell = _slot_at(
            slot, math.floor(row + z * down + 0.5), math.floor(column + z * along + 0.5)
        )
        if cell < 0 or height[cell, 0] == z:
            break
        z = height[cell, 0]
    return row + z * down, column + z * along


@inlined
def _crossings(offset: float, slope: float, start: float) -> tuple[int, float, float]:
    """Which way a path changes cells, the height where it first does, and the rise between."""
    if slope == 0:
        return 0, math.inf, math.inf
    step = 1 if slope > 0 else -1
    return step, start + (step / 2 - offset) / slope, step / slope


@inlined
def _at_height(height: Array, values: Array, cell: int, layer: int, z: float) -> float:
    below, above = height[cell, layer], height[cell, layer + 1]
    share = min(max((z - below) / (above - below), 0.0), 1.0) if above > below else 0.0
    return values[cell, layer] + share * (values[cell, layer + 1] - values[cell, layer])
