"""Tables of the bulk optics per unit mass, over temperature and particle size.

Everything but absorption is stored divided by D0³, the cube of the median volume diameter. That
removes the steep Rayleigh law, and makes the first size in the table exact for all smaller ones.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from microphysics.mass_spectrum import LAMBDA_D0
from microphysics.particles.materials import Material
from microphysics.particles.mie import cached_mass_coefficients, mass_coefficients
from radtran.core import LIGHT_SPEED, Array, ComplexArray, computed_once
from radtran.numerics import Axis, align_table

# D0 from 1 µm to 1 m, more than any species reaches.
_LOG_D0_AXIS = Axis(math.log(1e-3), 1 / 16, 222)

MAX_MONODISPERSE_DIAMETER = 0.25  # mm; larger particles resonate, and are not interpolated


def temperature_axis(material: Material, orders: int) -> Axis:
    """Return the temperatures of a table, in K.

    The phase matrix is normalised after it is looked up, so its tables need fewer nodes.
    """
    return material.temperature_axis.subsample(3 if orders else 1)


def log_d0_axis(is_monodisperse: bool, orders: int) -> Axis:
    """Return the sizes of a table, as the natural logarithm of D0 in mm."""
    axis = _LOG_D0_AXIS.subsample(2 if orders else 1)
    node_count = math.ceil((math.log(MAX_MONODISPERSE_DIAMETER) - axis.start) / axis.step) + 2
    return axis._replace(length=node_count) if is_monodisperse else axis


def parametric_table(
    eps: ComplexArray,
    frequency: Array,
    density: float,
    mu: float | None,
    max_diameter: float,
    orders: int,
) -> Array:
    """Return the table of a gamma or monodisperse size distribution, which is built once.

    Parameters
    ----------
    eps : numpy.ndarray
        The permittivity of the particles, (frequency, temperature).
    frequency : numpy.ndarray
        The frequencies in GHz.
    density : float
        The density of the particles in kg m⁻³.
    mu : float or None
        The shape parameter of the gamma distribution, or None for a monodisperse one.
    max_diameter : float
        The diameter in mm at which a gamma distribution is truncated.
    orders : int
        The number of orders of the phase matrix, or 0 for the four coefficients.

    Returns
    -------
    numpy.ndarray
        The coefficients in km⁻¹ per g m⁻³, (temperature, size, row of `Optics.rows`), padded for
        interpolation. All but absorption are divided by D0³.
    """
    return _build_parametric_table(
        eps.tobytes(), tuple(frequency.tolist()), density, mu, max_diameter, orders
    )


def binned_table(
    eps: ComplexArray, frequency: Array, density: float, diameter: Array, orders: int, on_disk: bool
) -> Array:
    """Return a table like `parametric_table` for single diameters in mm, not divided by their cube.

    With `on_disk`, the Mie results are also kept in the cache on disk.
    """
    diameters = tuple(diameter.tolist())
    return _build_binned_table(
        eps.tobytes(), tuple(frequency.tolist()), density, diameters, orders, on_disk
    )


def stack_rows(per_frequency: Sequence[Array], orders: int) -> Array:
    """Join results of `mie.mass_coefficients` on their last axis, in the order of `Optics.rows`."""
    stacked = np.stack(per_frequency, axis=-2 if orders else -1)
    return stacked.reshape(*stacked.shape[:-2], -1)


@computed_once(maxsize=512)
def _build_parametric_table(
    permittivity: bytes,
    frequencies: tuple[float, ...],
    density: float,
    mu: float | None,
    max_diameter: float,
    orders: int,
) -> Array:
    """Integrate the Mie coefficients over each D0's distribution; the arguments are hashable."""
    d0 = np.exp(log_d0_axis(mu is None, orders).nodes)
    per_frequency = []
    for frequency, eps in _unpack_permittivity(frequencies, permittivity):
        if mu is None:
            coefficients = cached_mass_coefficients(eps, frequency, d0, density, orders)
        else:
            diameter, quadrature_weights = _diameter_quadrature(frequency, max_diameter)
            mass_fractions = gamma_mass_fractions(d0, mu, diameter, quadrature_weights)
            coefficients = mass_fractions @ cached_mass_coefficients(
                eps, frequency, diameter, density, orders
            )
        coefficients[..., 0 if orders else 1 :] /= d0[:, np.newaxis] ** 3
        per_frequency.append(coefficients)
    return align_table(stack_rows(per_frequency, orders))


@computed_once(maxsize=512)
def _build_binned_table(
    permittivity: bytes,
    frequencies: tuple[float, ...],
    density: float,
    diameters: tuple[float, ...],
    orders: int,
    on_disk: bool,
) -> Array:
    diameter, pairs = np.array(diameters), _unpack_permittivity(frequencies, permittivity)
    if on_disk:
        return stack_rows(
            [
                cached_mass_coefficients(eps, frequency, diameter, density, orders)
                for frequency, eps in pairs
            ],
            orders,
        )
    return stack_rows(
        [
            mass_coefficients(eps[:, np.newaxis], frequency, diameter, density, orders)
            for frequency, eps in pairs
        ],
        orders,
    )


def _unpack_permittivity(
    frequencies: tuple[float, ...], permittivity: bytes
) -> Iterator[tuple[float, Any]]:
    """Pair each frequency with its permittivities (temperature,), from their hashable bytes."""
    rows = np.frombuffer(permittivity, complex).reshape(len(frequencies), -1)
    return zip(frequencies, rows, strict=True)


def _diameter_quadrature(frequency: float, max_diameter: float) -> tuple[Array, Array]:
    """Return Gauss–Legendre diameters and weights in mm, for an integral over a size distribution.

    The panels widen with the diameter until they just resolve the Mie resonances.
    """
    max_width = 0.15 * LIGHT_SPEED / (math.pi * frequency)
    edges = [0.0, 1e-4]
    while edges[-1] < max_diameter:
        edges.append(min(edges[-1] + min(edges[-1] / 2, max_width), max_diameter))
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half_width = np.diff(edges)[:, np.newaxis] / 2
    diameter = np.array(edges[:-1])[:, np.newaxis] + half_width * (nodes + 1)
    return diameter.ravel(), (half_width * weights).ravel()


def gamma_mass_fractions(d0: Array, mu: float, diameter: Array, quadrature_weights: Array) -> Array:
    """Return the fraction of a gamma distribution's mass at each quadrature node, (d0, diameter).

    This is D³ N(D) of `normalized_gamma_number_density`, in logarithms and without its constant
    factors. The fractions add up to one, so truncating the tail loses no water content.
    """
    logarithm = (mu + 3) * np.log(diameter) - np.outer((LAMBDA_D0 + mu) / d0, diameter)
    logarithm -= logarithm.max(axis=1, keepdims=True)
    mass_fractions = np.exp(np.maximum(logarithm, -200)) * quadrature_weights
    return mass_fractions / mass_fractions.sum(axis=1, keepdims=True)
