"""The work of ``rainscene simulate`` on one input file."""

import functools
from pathlib import Path
from typing import NamedTuple

import xarray as xr

from instruments import Radar, Radiometer
from microphysics import MeltingLayer
from radtran import Scene
from radtran.core import hide_progress_bars, processing_one_chunk, with_progress_bar
from radtran.io import Where
from rainscene.cli import messages, outputs
from rainscene.cli.parallel import Mapper
from rainscene.io import large_scenes, scenes
from rainscene.io.file_kinds import file_kind
from rainscene.simulation import simulate_columns, simulate_swaths


class SimulationJob(NamedTuple):
    """The parsed options of ``rainscene simulate``, in a form that can be sent to a worker."""

    instruments: dict[str, Radiometer | Radar]
    scene_options: scenes.SceneOptions
    solver: str
    swath: bool
    along: Path | None
    noise_seed: int | None

    def run(self, file: Path, output: Path, plot: Path | None, map_jobs: Mapper = map) -> None:
        """Simulate one file and write the result. `map_jobs` runs the pieces of a large scene."""
        along = self.along or self.scene_options.observed
        along = along or (file if file_kind(file) == "swath" else None)
        if self.swath or along is not None:
            self._write_swaths(file, along, output, plot)
            return
        sizes, pieces = large_scenes.partition_file(file, self.scene_options.time)
        if len(pieces) == 1:
            scene = self._read_scene(file)
            result = simulate_columns(scene, self.instruments, self.solver, self.noise_seed)
            outputs.write_columns(result, output, plot)
        else:
            results = map_jobs(functools.partial(self._simulate_piece, file), enumerate(pieces))
            results = with_progress_bar(results, len(pieces), file.name)
            outputs.write_pieces(zip(pieces, results, strict=True), sizes, output, plot)

    def _write_swaths(
        self, file: Path, along: Path | None, output: Path, plot: Path | None
    ) -> None:
        """Write the first swath to `output`, and the others to that name with a suffix."""
        suffixed_paths = [output.with_stem(f"{output.stem}_{name}") for name in self.instruments]
        paths = [output, *suffixed_paths[1:]]
        outputs.check_outputs([file, along, self.scene_options.observed], paths, plot)
        scene = self._read_scene(file)
        swaths = simulate_swaths(scene, self.instruments, along, self.solver, self.noise_seed)
        outputs.write_swaths(dict(zip(paths, swaths, strict=True)), file.name, plot)

    def _simulate_piece(self, file: Path, indexed_piece: tuple[int, Where]) -> xr.Dataset:
        """Simulate one piece of a large scene, with noise independent of the other pieces'."""
        index, where = indexed_piece
        seed = None if self.noise_seed is None else self.noise_seed + (index << 32)
        with processing_one_chunk(), hide_progress_bars():
            scene = self._read_scene(file, where)
            return simulate_columns(scene, self.instruments, self.solver, seed)

    def _read_scene(self, file: Path, where: Where | None = None) -> Scene:
        """Read a scene or a piece of it, apply the options, and print its notes."""
        options = self.scene_options
        scene = scenes.read_scene(file, options, where)
        if options.gas is not None:
            scene = scene.replace(atmosphere=scene.atmosphere.replace(gas=options.gas))
        if options.melting_layer and scene.melting_layer is None:
            scene = scene.replace(melting_layer=MeltingLayer())
        for note in scene.atmosphere.notes:
            messages.print_once("note", note)
        return scene
