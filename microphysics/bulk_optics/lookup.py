"""The bulk optics of a block of columns, by cubic interpolation in the tables."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from microphysics.bulk_optics import tables
from microphysics.bulk_optics.coefficients import Scatterer, TableKind
from microphysics.bulk_optics.population import (
    Population,
    refuse_sizes_beyond_limit,
    weighted_scatterers,
)
from microphysics.mass_spectrum import (
    BinnedSpectrum,
    GammaSpectrum,
    GammaSumSpectrum,
    GammaTerm,
    MonodisperseSpectrum,
)
from microphysics.particles.scattering import RadarCrossSections
from microphysics.particles.sphere import SPHERE, Sphere
from radtran import Optics
from radtran.core import Array
from radtran.numerics import Axis, cubic_weights, interpolate, kernel
from radtran.optics import ABSORPTION, BACKSCATTER

_MU_NODES = np.r_[-2:2:0.25, 2:6:0.5, 6:12:1, 12:31:2]
_ZENITH_NODES = np.arange(91.0)  # degrees


def add_optics(
    optics: Optics, population: Population, polarization_ratio: Array | None = None
) -> None:
    """Add to `optics` all that its instrument and its solver need of a population."""
    if polarization_ratio is not None:
        unscaled = optics.empty_like()
        add_optics(unscaled, population)
        optics.add_scaled(unscaled, polarization_ratio)
        return
    is_oriented, orders = population.particle.is_oriented, optics.orders
    if is_oriented and optics.beam_zenith is not None:
        radar = radar_coefficients(population, optics.frequency, optics.beam_zenith)
        optics.sums[ABSORPTION] += radar.extinction_h
        optics.sums[BACKSCATTER] += radar.backscatter_h
        return
    refuse_sizes_beyond_limit(population, optics.frequency)
    outputs = {TableKind("coefficients"): optics.rows(0)}
    if orders:
        outputs[TableKind("phase", orders)] = optics.rows(orders)
    if is_oriented:
        outputs[TableKind("directional")] = optics.directional_rows()
    if is_oriented and orders:
        outputs[TableKind("coupling", orders)] = optics.coupling_rows()
    for kind, rows in outputs.items():
        _add_rows(_Output(rows, optics.frequency, kind), population)


def radar_coefficients(
    population: Population, frequency: Array, zenith: Array
) -> RadarCrossSections:
    """Return the radar cross-sections per volume of air, (frequency, layer, column) in km⁻¹.

    The beam is at the angle `zenith` (column,) from the vertical, in degrees.
    """
    refuse_sizes_beyond_limit(population, frequency)
    cell_shape = population.content.shape
    sums = np.zeros((len(RadarCrossSections._fields), frequency.size, *cell_shape))
    zenith = zenith if population.particle.is_oriented else np.zeros(1)
    for node, weight in cubic_weights(_ZENITH_NODES, zenith):
        output = _Output(sums.reshape(-1, *cell_shape), frequency, TableKind("radar", zenith=node))
        _add_rows(output, population._replace(content=population.content * weight))
    return RadarCrossSections(*sums)


class _Output(NamedTuple):
    """The rows (row, layer, column) to which one kind of table is added."""

    rows: Array
    frequency: Array
    kind: TableKind


def _add_rows(output: _Output, population: Population) -> None:
    spectrum, content = population.spectrum, population.content
    if isinstance(spectrum, BinnedSpectrum):
        _add_binned(output, population, spectrum)
    elif isinstance(spectrum, GammaSpectrum):
        shapes = [(tables.gamma_shape(mu), w) for mu, w in cubic_weights(_MU_NODES, spectrum.mu)]
        _add_parametric(output, population, spectrum.d0, shapes, spectrum.max_diameter)
    elif isinstance(spectrum, GammaSumSpectrum):
        shapes = [(spectrum.terms, np.ones(1))]
        _add_parametric(output, population, spectrum.scale, shapes, spectrum.max_diameter)
    else:
        if (is_large := spectrum.d0 > tables.MAX_MONODISPERSE_DIAMETER).any():
            _add_cell_by_cell(output, population._replace(content=content * is_large), spectrum)
            population = population._replace(content=content * ~is_large)
        _add_parametric(output, population, spectrum.d0, [((), np.ones(1))], math.inf)


def _add_parametric(
    output: _Output,
    population: Population,
    scale: Array,
    shapes: Sequence[tuple[tuple[GammaTerm, ...], Array]],
    max_diameter: float,
) -> None:
    """Add a population from the tables of some shapes of distribution, each with its weight."""
    rows, frequency, kind = output
    scale = np.broadcast_to(scale, population.content.shape).copy()
    linear_rows = kind.linear_rows * frequency.size
    terms = [
        _Term(scatterer, shape, content, weight)
        for scatterer, content, column_weight in weighted_scatterers(population, frequency)
        for shape, shape_weight in shapes
        if (weight := column_weight * shape_weight).any()
    ]

    def add(table: Array, term: _Term) -> None:
        axes = term.scatterer.temperature_axis(kind), tables.log_size_axis(not term.shape, kind)
        cells = term.content, scale, population.temperature, term.weight
        _add_from_table(rows, table, *axes, linear_rows, *cells)

    if blend := _uniform_blend(terms, population):
        table = tables.blended_table(blend, kind, max_diameter)
        add(table, terms[0]._replace(weight=np.ones_like(terms[0].weight)))
        return
    for term in terms:
        add(tables.parametric_table(term.scatterer, kind, term.shape, max_diameter), term)


class _Term(NamedTuple):
    """The part of a population that one table describes."""

    scatterer: Scatterer
    shape: tuple[GammaTerm, ...]
    content: Array  # (layer, column)
    weight: Array  # (column,)


def _uniform_blend(terms: Sequence[_Term], population: Population) -> tables.Blend:
    """Return the terms with one weight each if every column has the same, or else nothing.

    One lookup in the weighted sum of their tables then does the work of four or more. Spheres of
    one density are never blended, so that not even their rounding depends on the other columns.
    """
    if len(terms) < 2 or population.particle is SPHERE:
        return ()
    weights = np.array([term.weight for term in terms])[:, population.content.any(axis=0)]
    if np.ptp(weights, axis=1).any() or any(t.content is not population.content for t in terms):
        return ()
    return tuple((t.scatterer, t.shape, w) for t, w in zip(terms, weights[:, 0], strict=True))


def _add_binned(output: _Output, population: Population, spectrum: BinnedSpectrum) -> None:
    """Add a binned population; single sizes resonate, so each density gets its own table."""
    rows, frequency, kind = output
    particle, diameter = population.particle, spectrum.center
    for scatterer, content, weight in weighted_scatterers(
        population, frequency, exact_density=True
    ):
        cells = (content := content * weight) != 0
        shares = np.array([np.broadcast_to(s, cells.shape)[cells] for s in spectrum.mass_fractions])
        if particle.has_own_mass:
            shares *= np.reshape(scatterer.density_at(diameter), (-1, 1))
            shares /= np.maximum(shares.sum(axis=0), 1e-300)
        # An instrument's last bins are mostly empty, and may lie beyond the particle's range.
        count = diameter.size
        if not isinstance(particle, Sphere):
            count = np.flatnonzero(shares.any(axis=1)).max(initial=0) + 1
        is_recurring = scatterer.density in population.material.density_nodes
        table = tables.binned_table(scatterer, kind, tuple(diameter[:count].tolist()), is_recurring)
        nodes = scatterer.temperature_axis(kind).nodes
        temperature = np.minimum(population.temperature[cells], nodes[-1])
        bin_content = shares[:count] * content[cells]
        rows[:, cells] += sum(
            table[np.searchsorted(nodes, node)].T @ (bin_content * node_weight)
            for node, node_weight in cubic_weights(nodes, temperature)
        )


def _add_cell_by_cell(
    output: _Output, population: Population, spectrum: MonodisperseSpectrum
) -> None:
    """Add a monodisperse population by a scattering calculation for each cell."""
    rows, frequency, kind = output
    diameter = np.broadcast_to(spectrum.d0, population.content.shape)
    for scatterer, content, weight in weighted_scatterers(
        population, frequency, exact_density=True
    ):
        cells = (content := content * weight) != 0
        per_frequency = [
            scatterer.mass_coefficients(kind, f, diameter[cells], population.temperature[cells])
            for f in scatterer.frequencies
        ]
        rows[:, cells] += content[cells] * kind.stack_rows(per_frequency).T


@kernel
def _add_from_table(
    rows: Array,
    table: Array,
    temperature_axis: Axis,
    log_size_axis: Axis,
    linear_rows: int,
    content: Array,
    scale: Array,
    temperature: Array,
    weight: Array,
) -> None:
    """Interpolate one table to every cell; later rows are stored over the cube of the scale."""
    per_mass = np.empty(table.shape[2])
    for layer in range(content.shape[0]):
        for column in range(content.shape[1]):
            mass, size = content[layer, column] * weight[column], scale[layer, column]
            if mass == 0:
                continue
            kelvin = temperature[layer, column]
            interpolate(per_mass, table, kelvin, temperature_axis, math.log(size), log_size_axis)
            moment = mass * size**3
            for row in range(len(rows)):
                factor = mass if row < linear_rows else moment
                rows[row, layer, column] += factor * per_mass[row]
