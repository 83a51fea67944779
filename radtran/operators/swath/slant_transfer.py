"""Tracing slant paths through a scene, and running an observation operator along them.

The work is done tile by tile, on threads: the optics of a tile, then the paths through it, then the
operator.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radtran.core.arrays import Array
from radtran.core.threads import block_slices, run_on_threads
from radtran.geometry.beam_bundles import SwathRays
from radtran.geometry.slant_paths import slant_columns, trace_paths
from radtran.operators.radar import RadarOperator
from radtran.operators.radiometer import RadiometerOperator
from radtran.operators.swath.domain import TiledDomain, TileOptics, exits_grid
from radtran.operators.swath.lines_of_sight import PathLattice
from radtran.protocols import ChannelSpec

_PATHS_PER_BLOCK = 600  # with a power of two, all rows would map to the same CPU cache lines
_RAYS_PER_BLOCK = 64


def solve_lattices(
    operator: RadiometerOperator,
    domain: TiledDomain,
    case: tuple[int, ...],
    lattices: Sequence[PathLattice],
    progress: str | None,
) -> list[Array]:
    """Compute the brightness temperature along every line of sight of a radiometer.

    The result holds one array (row, column, channel) in K for each lattice. It is NaN where a
    path meets missing input, or is too far from any footprint to be needed.
    """
    shape = domain.grid.shape
    path_tb = [
        np.full((*np.multiply(shape, lattice.subdivisions), len(lattice.channels)), np.nan)
        for lattice in lattices
    ]
    all_cells = np.unique(np.concatenate([lattice.cells for lattice in lattices]))
    block_size = max(32, _PATHS_PER_BLOCK * operator.frequency.size // operator.path_memory_weight)

    def solve_tile(tile: np.ndarray) -> None:
        paths = [_paths_in_cells(lattice, all_cells[tile], shape) for lattice in lattices]
        _, all_ends, all_slopes, _ = map(np.concatenate, zip(*paths, strict=True))
        if (optics := domain.tile_optics(case, all_ends, all_slopes)) is None:
            return
        for lattice, tb, (subcell, ends, slope, cosine) in zip(
            lattices, path_tb, paths, strict=True
        ):
            for block in block_slices(len(ends), block_size):
                tb[*subcell[block].T] = _solve_paths(
                    operator, optics, lattice.channels, ends[block], slope[block], cosine[block]
                )

    slopes = np.concatenate([lattice.slope[lattice.cells] for lattice in lattices])
    run_on_threads(solve_tile, domain.tiles(all_cells, slopes), progress)
    return path_tb


def _paths_in_cells(
    lattice: PathLattice, cells: np.ndarray, shape: tuple[int, int]
) -> tuple[np.ndarray, Array, Array, Array]:
    """Return the lattice index, end, slope and incidence cosine of the paths in some cells."""
    cells = np.intersect1d(cells, lattice.cells, assume_unique=True)
    slope, cosine = lattice.per_path(lattice.slope, cells), lattice.per_path(lattice.cosine, cells)
    return *lattice.path_ends(cells, shape), slope, cosine


def _solve_paths(
    operator: RadiometerOperator,
    optics: TileOptics,
    channels: Sequence[ChannelSpec],
    ends: Array,
    slope: Array,
    cosine: Array,
) -> Array:
    """Trace lines of sight and their reflections, and return their Tb (path, channel)."""
    volume, values, origin = optics
    upward, downward = (
        trace_paths(volume, ends - origin, slope, reflected=is_reflected)
        for is_reflected in (False, True)
    )
    complete = np.flatnonzero((upward.surface_slot >= 0) & (downward.surface_slot >= 0))
    tb = np.full((len(ends), len(channels)), np.nan)
    if complete.size:
        fields = operator.path_field_indices(channels)
        direct, reflected = (
            slant_columns(volume, segments, complete, fields) for segments in (upward, downward)
        )
        surface_values = {
            name: array[upward.surface_slot[complete]] for name, array in values.items()
        }
        tb[complete] = operator.simulate_slant_paths(
            channels, direct, reflected, cosine[complete], surface_values
        )
    return tb


class RayEchoes(NamedTuple):
    """The means over the two-way antenna pattern of each of a radar's rays, in linear units."""

    profiles: Array  # (3, ray, gate, band): Ze, attenuated Z and extinction
    surface_terms: Array  # (3, ray, band): two-way transmittance, σ⁰ and their product
    scene_fraction: Array  # (ray,): the fraction of the beam that stays in the scene
    missing_fraction: Array  # (ray,): the fraction that meets missing input


def integrate_rays(
    operator: RadarOperator,
    domain: TiledDomain,
    case: tuple[int, ...],
    rays: SwathRays,
    progress: str | None,
) -> RayEchoes:
    """Trace the bundle of paths of every ray of a radar, and compute its range integral."""
    shape, ray_count, band_count = domain.grid.shape, rays.cell.size, len(operator.bands)
    profiles = np.full((3, ray_count, operator.radar.gate_count, band_count), np.nan)
    surface_terms = np.full((3, ray_count, band_count), np.nan)
    scene_fraction, missing_fraction = np.zeros(ray_count), np.ones(ray_count)
    in_scene = np.flatnonzero(rays.inside)

    def integrate_tile(tile: np.ndarray) -> None:
        blocks = [in_scene[tile[block]] for block in block_slices(tile.size, _RAYS_PER_BLOCK)]
        bundles = [rays.bundle(block) for block in blocks]
        _, all_ends, all_slopes, _ = map(np.concatenate, zip(*bundles, strict=True))
        if (optics := domain.tile_optics(case, all_ends, all_slopes)) is None:
            return
        for block, full_beam in zip(blocks, bundles, strict=True):
            _, ends, slope, gain = full_beam
            scene_fraction[block] = full_beam.weighted_mean(~exits_grid(shape, ends, slope, 1))
            bundle = full_beam._replace(gain=gain * ~exits_grid(shape, ends, slope))
            paths = trace_paths(optics.volume, ends - optics.origin, slope)
            missing_fraction[block] = 1 - bundle.weighted_mean(paths.surface_slot >= 0)
            profiles[:, block], surface_terms[:, block] = operator.simulate_bundles(
                optics.volume, paths, bundle, rays.cosine[block], optics.values
            )

    run_on_threads(
        integrate_tile, domain.tiles(rays.cell[in_scene], rays.slope[in_scene]), progress
    )
    return RayEchoes(profiles, surface_terms, scene_fraction, missing_fraction)
