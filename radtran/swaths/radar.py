"""A radar's swath over a 3-D scene.

Each ray is a bundle of parallel paths, one for each part of a cell that its beam reaches. They are
attenuated one by one and then averaged in linear Z. The echo passes through the antenna twice, so
its weights are those of the beam squared.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from radtran import ranging, reflectivity
from radtran.contents import Contents
from radtran.core.columns import Values, within
from radtran.core.compiled import Array, kernel
from radtran.core.constants import DB_PER_NEPER
from radtran.core.diagnostics import InputError
from radtran.core.quantities import to_decibels
from radtran.core.threads import pieces
from radtran.optics import BACKSCATTER, Optics
from radtran.protocols import ActiveInstrument, Backscattering, Beam
from radtran.swaths import sphere
from radtran.swaths.domain import Domain, Ground, judged, run_tiles, warn_if_empty
from radtran.swaths.footprints import SIGMAS_PER_WIDTH, Footprints
from radtran.swaths.grid import Grid
from radtran.swaths.labels import labelled
from radtran.swaths.paths import Paths, traced

_COARSEST, _REACH = 1.2, 3.5  # standard deviations of the two-way beam
_BLOCK = 1024  # paths


class _Bundle(NamedTuple):
    """Paths, in the order of their rays."""

    ray: np.ndarray
    at: Array
    slope: Array
    gain: Array

    def of_rays(self, rays: slice) -> "_Bundle":
        own = slice(*np.searchsorted(self.ray, [rays.start, rays.stop]))
        return _Bundle(self.ray[own] - rays.start, self.at[own], self.slope[own], self.gain[own])

    def share(self, chosen: np.ndarray) -> Array:
        return np.bincount(self.ray, self.gain * chosen) / (
            np.bincount(self.ray, self.gain) + 1e-300
        )


class _Bundles:
    """The paths of every ray that meets the scene, in rows and columns of its grid."""

    def __init__(self, swath: xr.Dataset, grid: Grid) -> None:
        def flat(name: str) -> Array:
            return swath[name].variable.set_dims(swath["latitude"].sizes).values.ravel()

        centre = sphere.place(flat("latitude"), flat("longitude"))
        look, angle = sphere.direction(centre, flat("azimuth")), np.radians(flat("incidence"))
        beams = Footprints(centre, look, flat("footprint_length"), flat("footprint_width"))
        self.cell, self.centre, inside = grid.locate(centre)
        self.axes = grid.in_cells(self.cell[:, np.newaxis], beams.axes() / math.sqrt(2))
        self.slope = grid.in_cells(self.cell, sphere.scaled(look, np.tan(angle) / 1000))
        self.cosine = np.cos(angle, dtype=float)
        self.unaimed = np.isnan(angle + self.axes.sum(axis=(1, 2)))
        self.inside = inside & ~self.unaimed
        sigma = np.median(beams.width[~self.unaimed]) / SIGMAS_PER_WIDTH / math.sqrt(2)
        self.splits = np.ceil(grid.spacing / (_COARSEST * sigma))

    def paths(self, rays: np.ndarray) -> _Bundle:
        """A part weighs as the beam's mean over it, which is nearly a slightly wider beam."""
        axes, centre = self.axes[rays], self.centre[rays, np.newaxis]
        spread = axes.mT @ axes + np.diag(1 / (12 * self.splits**2))
        reach = np.ceil(_REACH * np.sqrt(spread.max(axis=0).diagonal()) * self.splits)
        around = np.mgrid[-reach[0] : reach[0] + 1, -reach[1] : reach[1] + 1].reshape(2, -1).T
        at = (np.floor((centre + 0.5) * self.splits) + around + 0.5) / self.splits - 0.5
        squared = sphere.dot((at - centre) @ np.linalg.inv(spread), at - centre)
        ray, part = np.nonzero(squared <= _REACH**2)
        return _Bundle(ray, at[ray, part], self.slope[rays][ray], np.exp(-squared[ray, part] / 2))


def observe(
    scene: Contents,
    ground: Ground,
    radar: ActiveInstrument,
    swath: xr.Dataset,
    noise_seed: int | None,
    progress: bool,
) -> xr.Dataset:
    beams, bundles = radar.beams(), _Bundles(swath, ground.grid)
    if any(beam.sensitivity.ndim for beam in beams):
        raise InputError(f"{radar.name}.sensitivity takes one value for a swath, not an array.")
    parameters = {**scene.parameters, **{f"k_squared of {b.name}": b.k_squared for b in beams}}
    domain = Domain(scene, ground, parameters, np.array([beam.frequency for beam in beams]), 0)
    cases = [_case(domain, case, bundles, radar, progress) for case in domain.each_case()]
    dims = (*domain.cases, *swath["latitude"].dims)
    shape = (*domain.cases.values(), *swath["latitude"].shape)
    results = {
        name: np.reshape([case[name] for case in cases], shape + values.shape[1:])
        for name, values in cases[0].items()
    }
    quality = labelled("quality", dims, results.pop("quality"))
    warn_if_empty(results["pia"])
    reflectivity.add_noise(results, beams, noise_seed)
    for band, beam in enumerate(beams):
        echo = results["z_attenuated"][..., band]
        echo[echo < float(beam.sensitivity)] = -np.inf

    for name, values in results.items():
        inner = ("gate", "band")[len(dims) - values.ndim :]
        swath = swath.assign({name: ((*dims, *inner), values, reflectivity.ATTRIBUTES[name])})
    swath = swath.assign_coords(
        height=labelled("height", *_gate_heights(swath, radar)),
        gate_length=labelled("gate_length", (), float(radar.gate_length)),
        **reflectivity.band_coords(beams),
    )
    return domain.labelled(swath.isel(band=0) if len(beams) == 1 else swath, quality)


def _gate_heights(swath: xr.Dataset, radar: ActiveInstrument) -> tuple[tuple[str, ...], Array]:
    incidence = swath["incidence"]
    heights = np.multiply.outer(np.cos(np.radians(incidence.values)), reflectivity.ranges(radar))
    return (*map(str, incidence.dims), "gate"), heights


def _case(
    domain: Domain,
    case: tuple[int, ...],
    bundles: _Bundles,
    radar: ActiveInstrument,
    progress: bool,
) -> dict[str, np.ndarray]:
    beams, count = radar.beams(), bundles.cell.size
    profiles = np.full((3, count, radar.gate_count, len(beams)), np.nan)
    surface = np.full((3, count, len(beams)), np.nan)
    staying, missing = np.zeros(count), np.ones(count)
    inside = np.flatnonzero(bundles.inside)

    def run(tile: np.ndarray) -> None:
        rays = inside[tile]
        whole = bundles.paths(rays)
        staying[rays] = whole.share(~domain.leaves(whole.at, whole.slope, 1))
        whole = whole._replace(gain=whole.gain * ~domain.leaves(whole.at, whole.slope))
        fields = functools.partial(_fields, beams)
        if (found := domain.volume(case, whole.at, whole.slope, fields)) is None:
            return
        volume, values, corner = found
        for block in pieces(rays.size, max(1, _BLOCK * rays.size // whole.ray.size)):
            own, bundle = rays[block], whole.of_rays(block)
            paths = traced(volume, bundle.at - corner, bundle.slope, np.arange(2 * len(beams)))
            used = paths.complete
            missing[own] = 1 - bundle.share(used)
            if used.any():
                ray, gain = bundle.ray[used], bundle.gain[used]
                echoes = _echoes(domain, radar, paths.only(used), values, bundles.cosine[own][ray])
                for band, (gates, ground) in enumerate(echoes):
                    profiles[:, own, :, band] = _means(gates, ray, gain, own.size)
                    surface[:, own, band] = _means(ground, ray, gain, own.size)[..., 0].T

    run_tiles(run, domain.tiles(bundles.cell[inside], bundles.slope[inside]), radar.name * progress)
    usable, quality = judged(bundles.inside, staying, missing, bundles.unaimed)
    profiles[:, ~usable], surface[:, ~usable] = np.nan, np.nan
    found = {
        "ze": to_decibels(profiles[0]),
        "z_attenuated": to_decibels(profiles[1]),
        "specific_attenuation": DB_PER_NEPER * profiles[2],
        "pia": -to_decibels(surface[0]),
    }
    if isinstance(domain.scene.surface, Backscattering):
        found |= {"sigma0": to_decibels(surface[1]), "sigma0_attenuated": to_decibels(surface[2])}
    return found | {"quality": quality}


def _fields(beams: Sequence[Beam], optics: Optics, values: Values) -> Array:
    """Linear Ze and extinction, band after band."""
    rows = []
    for beam, extinction, backscatter in zip(
        beams, optics.extinction, optics.sums[BACKSCATTER], strict=True
    ):
        k_squared = values[f"k_squared of {beam.name}"]
        ze = reflectivity.equivalent_reflectivity(backscatter, beam.frequency, k_squared)
        rows += [ze, extinction]
    return np.stack(rows)


def _echoes(
    domain: Domain, radar: ActiveInstrument, paths: Paths, values: Values, cosine: Array
) -> list[tuple[Array, Array]]:
    """For each band: the gates (3, gate, path), and transmittance, σ⁰ and its echo (3, 1, path)."""
    surface, gates = domain.scene.surface, (float(radar.gate_length), radar.gate_count)
    own = {name: value[paths.ground] for name, value in within(values, "surface").items()}
    length = np.diff(paths.height_edge, axis=0) / 1000
    found = []
    for band, frequency in enumerate(domain.frequency):
        ze, extinction = paths.fields[2 * band : 2 * band + 2]
        passed = np.exp(-2 * np.einsum("lp,lp->p", extinction, length) / cosine)
        sigma0 = np.ones_like(cosine)
        if isinstance(surface, Backscattering):
            sigma0 = surface.cross_section(frequency, cosine, own)
        profiles = ranging.on_gates(ze, extinction, paths.height_edge, cosine, *gates)
        found.append((profiles, np.stack([passed, sigma0, passed * sigma0])[:, np.newaxis]))
    return found


@kernel
def _means(values: Array, ray: np.ndarray, weight: Array, rays: int) -> Array:
    """(row, gate, path) as (ray, row, gate). A path that is under ground there does not count."""
    means, total = np.zeros((rays, *values.shape[:2])), np.zeros((rays, *values.shape[:2]))
    for row in range(values.shape[0]):
        for gate in range(values.shape[1]):
            sums = weights = 0.0
            for path in range(ray.size):
                value = values[row, gate, path]
                if not math.isnan(value):
                    sums, weights = sums + weight[path] * value, weights + weight[path]
                if path + 1 == ray.size or ray[path + 1] != ray[path]:
                    means[ray[path], row, gate], total[ray[path], row, gate] = sums, weights
                    sums = weights = 0.0
    return means / total
