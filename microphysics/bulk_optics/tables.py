"""Tables of the bulk optics per unit mass, over temperature and particle size.

This is the one integral over size, which serves every particle and every size distribution. Rows
that scatter are stored divided by the cube of the size scale. That removes the steep Rayleigh law,
and makes the first size in the table exact for all smaller ones.
"""

import math
from collections.abc import Iterator

import numpy as np

from microphysics.bulk_optics.coefficients import Scatterer, TableKind
from microphysics.mass_spectrum import LAMBDA_D0, GammaTerm
from radtran.core import LIGHT_SPEED, Array, computed_once
from radtran.numerics import Axis, align_table

# The size scale, such as D0, from 1 µm to 1 m, which is more than any species reaches.
_LOG_SIZE_AXIS = Axis(math.log(1e-3), 1 / 16, 222)

MAX_MONODISPERSE_DIAMETER = 0.25  # mm; larger particles resonate, and are not interpolated

Blend = tuple[tuple[Scatterer, tuple[GammaTerm, ...], float], ...]
"""Several scatterers, each with the shape of its distribution and its weight."""


def log_size_axis(is_monodisperse: bool, kind: TableKind) -> Axis:
    """Return the sizes of a table, as the natural logarithm of the size scale in mm."""
    axis = _LOG_SIZE_AXIS.subsample(2 if kind.orders else 1)
    node_count = math.ceil((math.log(MAX_MONODISPERSE_DIAMETER) - axis.start) / axis.step) + 2
    return axis._replace(length=node_count) if is_monodisperse else axis


def gamma_shape(mu: float) -> tuple[GammaTerm, ...]:
    """Return the shape of a gamma distribution whose size scale is D0."""
    return (GammaTerm(1.0, mu, LAMBDA_D0 + mu),)


@computed_once(maxsize=512)
def parametric_table(
    scatterer: Scatterer, kind: TableKind, shape: tuple[GammaTerm, ...], max_diameter: float
) -> Array:
    """Integrate the coefficients of single particles over a distribution, at each size scale.

    Parameters
    ----------
    scatterer : Scatterer
        The particle, its material and the frequencies.
    kind : TableKind
        The quantities to tabulate.
    shape : tuple of GammaTerm
        The terms whose sum is N(D), or none for a monodisperse distribution.
    max_diameter : float
        The diameter in mm at which the distribution is truncated.

    Returns
    -------
    numpy.ndarray
        The coefficients in km⁻¹ per g m⁻³, (temperature, size, row), padded for interpolation. All
        but the `TableKind.linear_rows` are divided by the cube of the size scale.
    """
    scale = np.exp(log_size_axis(not shape, kind).nodes)
    if shape:
        tabulate = _kept_particle_tables if scatterer.particle.is_oriented else _particle_tables
        per_frequency = [
            mass_fractions(scale, shape, diameter, weights) @ table
            for diameter, weights, table in tabulate(scatterer, kind, max_diameter)
        ]
    else:
        per_frequency = [scatterer.tabulate(kind, f, scale) for f in scatterer.frequencies]
    for coefficients in per_frequency:
        coefficients[..., kind.linear_rows :] /= scale[:, np.newaxis] ** 3
    return align_table(kind.stack_rows(per_frequency))


@computed_once(maxsize=16)
def blended_table(blend: Blend, kind: TableKind, max_diameter: float) -> Array:
    """Return the weighted sum of several results of `parametric_table`."""
    first, *others = (
        weight * parametric_table(scatterer, kind, shape, max_diameter)
        for scatterer, shape, weight in blend
    )
    return align_table(sum(others, first))


@computed_once(maxsize=512)
def binned_table(
    scatterer: Scatterer, kind: TableKind, diameters: tuple[float, ...], is_recurring: bool
) -> Array:
    """Return a table like `parametric_table` for single diameters in mm, without the division."""
    return kind.stack_rows(
        [
            scatterer.tabulate(kind, frequency, np.array(diameters), is_recurring)
            for frequency in scatterer.frequencies
        ]
    )


def _particle_tables(
    scatterer: Scatterer, kind: TableKind, max_diameter: float
) -> Iterator[tuple[Array, Array, Array]]:
    """Yield for each frequency the diameters, their weights, and the single particles' table."""
    resolution = scatterer.particle.size_resolution
    for frequency in scatterer.frequencies:
        diameter, weights = _diameter_quadrature(frequency, max_diameter, resolution)
        table = scatterer.tabulate(kind, frequency, diameter)
        yield diameter, weights * scatterer.density_at(diameter), table


@computed_once(maxsize=1)
def _kept_particle_tables(
    scatterer: Scatterer, kind: TableKind, max_diameter: float
) -> list[tuple[Array, Array, Array]]:
    """Keep the last `_particle_tables`, which the next node of μ needs again."""
    return list(_particle_tables(scatterer, kind, max_diameter))


def _diameter_quadrature(
    frequency: float, max_diameter: float, size_resolution: float
) -> tuple[Array, Array]:
    """Return Gauss–Legendre diameters and weights in mm, for an integral over a size distribution.

    The panels widen with the diameter until they span `size_resolution` in size parameter.
    """
    max_width = size_resolution * LIGHT_SPEED / (math.pi * frequency)
    edges = [0.0, 1e-4]
    while edges[-1] < max_diameter:
        edges.append(min(edges[-1] + min(edges[-1] / 2, max_width), max_diameter))
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half_width = np.diff(edges)[:, np.newaxis] / 2
    diameter = np.array(edges[:-1])[:, np.newaxis] + half_width * (nodes + 1)
    return diameter.ravel(), (half_width * weights).ravel()


def mass_fractions(
    scale: Array, shape: tuple[GammaTerm, ...], diameter: Array, weights: Array
) -> Array:
    """Return the fraction of a distribution's mass at each quadrature node, (scale, diameter).

    This is D³ N(D) times the `weights`, which include the particles' density. The fractions add up
    to one, so truncating the tail loses no water content.
    """
    x = diameter / scale[:, np.newaxis]
    logarithms = np.array(
        [math.log(c) + (mu + 3) * np.log(x) - slope * x for c, mu, slope in shape]
    )
    logarithms -= logarithms.max(axis=(0, 2), keepdims=True)
    fractions = np.exp(np.maximum(logarithms, -200)).sum(axis=0) * weights
    return fractions / fractions.sum(axis=1, keepdims=True)
