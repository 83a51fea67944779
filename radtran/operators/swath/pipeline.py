"""The steps from a 3-D scene and an orbit to a simulated swath, in order."""

import math
from typing import Any

import numpy as np
import xarray as xr

from radtran.core.arrays import Array
from radtran.core.exceptions import InputError
from radtran.core.user_warnings import each_warning_once
from radtran.engine.memory import require_memory
from radtran.geometry.beam_bundles import SwathRays
from radtran.operators import conditions
from radtran.operators.labels import select_channel_parameters
from radtran.operators.radar import RadarOperator
from radtran.operators.radiometer import RadiometerOperator, group_channels
from radtran.operators.scene_columns import SceneContents
from radtran.operators.swath import (
    antenna,
    lines_of_sight,
    overpass,
    slant_transfer,
    surface_types,
    swath_dataset,
)
from radtran.operators.swath.domain import TiledDomain
from radtran.operators.swath.oriented_radar import OrientedSwathOperator
from radtran.operators.swath.overpass import SceneGrid
from radtran.protocols import ActiveInstrument, PassiveInstrument
from radtran.solvers.base import Solver


def simulate_swath(
    scene: SceneContents,
    instrument: Any,
    along: Any,
    sampling: str | None,
    solver: Solver,
    noise_seed: int | None,
    progress: bool,
) -> xr.Dataset:
    """Simulate an overpass of a radiometer or a radar; the arguments are `Scene.observe`'s."""
    # 1. Geolocate the scene, and the scans that cross it.
    scene_grid = overpass.locate_scene(scene)
    swath = overpass.scans_over_scene(scene, scene_grid.grid, instrument, along, sampling)

    progress_label = instrument.name if progress else None
    with each_warning_once():
        if isinstance(instrument, PassiveInstrument):
            swath = _radiometer_swath(
                scene, scene_grid, instrument, swath, solver, noise_seed, progress_label
            )
        else:
            swath = _radar_swath(scene, scene_grid, instrument, swath, noise_seed, progress_label)

    title = {"title": f"Simulated {instrument.name}", "product": "simulated"}
    seed = {} if noise_seed is None else {"noise_seed": str(noise_seed)}
    swath = swath.assign_attrs(title | scene.provenance(instrument) | seed)
    return _record_conditions(swath, scene, scene_grid, instrument)


def _record_conditions(
    swath: xr.Dataset, scene: SceneContents, scene_grid: SceneGrid, instrument: Any
) -> xr.Dataset:
    """Add the surface type, and a radar's settings. The swath has its incidence already."""
    is_radar = not isinstance(instrument, PassiveInstrument)
    settings = conditions.band_settings(instrument.beams()) if is_radar else {}
    sizes = {dim: n for dim, n in swath["quality"].sizes.items() if dim not in ("channel", "band")}
    codes = surface_types.footprint_surface_types(scene.surface, scene_grid, swath)
    record = conditions.describe_conditions(codes, settings, sizes, swath.coords)
    swath["z_attenuated" if is_radar else "tb"].attrs.update(record.attrs)
    return swath.assign_coords(record.coords).assign_attrs(record.attrs)


def _radiometer_swath(
    scene: SceneContents,
    scene_grid: SceneGrid,
    radiometer: PassiveInstrument,
    swath: xr.Dataset,
    solver: Solver,
    noise_seed: int | None,
    progress: str | None,
) -> xr.Dataset:
    """Take a geolocated radiometer through the remaining steps."""
    channels, grid = radiometer.looks(), scene_grid.grid
    pixels = lines_of_sight.PixelGeometry(swath, grid)
    by_channel: dict[str, list[tuple[Array, np.ndarray]]] = {c.name: [] for c in channels}
    for group in group_channels(channels, scene.parameters.values()):
        parameters = select_channel_parameters(scene.parameters, group[0].name)
        operator = RadiometerOperator(scene, group, "down", solver)
        domain = TiledDomain(operator, scene_grid, parameters)
        sizes = {**domain.case_sizes, **swath["latitude"].sizes}
        require_memory(math.prod(sizes.values()) * len(channels), sizes)

        # 2. Aim the lines of sight.
        lattices = lines_of_sight.aim_lattices(group, pixels, grid)
        for case in domain.cases():
            # 3. Trace the slant paths, and solve the transfer equation along them.
            path_tb = slant_transfer.solve_lattices(operator, domain, case, lattices, progress)
            # 4. Convolve with the antenna pattern.
            for lattice, tb in zip(lattices, path_tb, strict=True):
                for name, tb_and_quality in antenna.convolve(grid, lattice, tb, pixels).items():
                    by_channel[name].append(tb_and_quality)

    # 5. Add noise, and label.
    swath = swath_dataset.label_radiometer_swath(
        swath, by_channel, channels, domain.case_sizes, domain.case_coords(), noise_seed
    )
    return swath.assign_attrs(solver=repr(solver))


def _radar_swath(
    scene: SceneContents,
    scene_grid: SceneGrid,
    radar: ActiveInstrument,
    swath: xr.Dataset,
    noise_seed: int | None,
    progress: str | None,
) -> xr.Dataset:
    """Take a geolocated radar through the remaining steps."""
    # 2. Aim the rays, each of which is a bundle of paths that samples the antenna pattern.
    rays = SwathRays(swath, scene_grid.grid)
    operator = RadarOperator(scene, radar)
    if scene.is_oriented and rays.inside.any():
        operator = OrientedSwathOperator(scene, radar, rays.cosine[rays.inside])
    if any(band.sensitivity.ndim for band in operator.bands):
        raise InputError(f"{radar.name}.sensitivity takes one value for a swath, not an array.")
    k_squared = {f"k_squared of {band.name}": band.k_squared for band in operator.bands}
    domain = TiledDomain(operator, scene_grid, {**scene.parameters, **k_squared})
    sizes = {**domain.case_sizes, **swath["latitude"].sizes}
    require_memory(math.prod(sizes.values()) * 3 * radar.gate_count * len(operator.bands), sizes)

    by_case = []
    for case in domain.cases():
        # 3. Trace the slant paths, and integrate along them with the antenna's gain as weight.
        echoes = slant_transfer.integrate_rays(operator, domain, case, rays, progress)
        # 4. Flag and mask the beams that the scene does not fill.
        by_case.append(antenna.mask_radar_beams(echoes, rays, scene.surface))
        del echoes  # as large as the result, which is copied below

    # 5. Add noise, apply the sensitivity, and label.
    return swath_dataset.label_radar_swath(
        swath, by_case, radar, domain.case_sizes, domain.case_coords(), noise_seed
    )
