"""The absorption and the phase matrix of spheroids, tabulated for radiometers.

The T-matrix is solved at few temperatures. What is interpolated between them is its departure from
the Mie sphere of equal volume, which changes far less than either.
"""

import math

import numpy as np

from microphysics.particles import mie
from microphysics.particles.materials import dielectric_factor
from microphysics.particles.scattering import CrossSections, ParticleSample
from microphysics.particles.tmatrix import harmonics
from microphysics.particles.tmatrix.canting import order_parameters
from microphysics.particles.tmatrix.family import Family, Member
from microphysics.particles.tmatrix.harmonics import TERMS
from microphysics.particles.tmatrix.size_table import SizeTable, lagrange_weights
from microphysics.particles.tmatrix.solution import cache_recipe
from radtran.core import Array, ComplexArray, computed_once
from radtran.io import load_or_build

_MIN_ORDERS = 33  # one solution serves up to 16 streams
_SMALL_ORDERS = 13  # all that a small particle has
_MIN_ABSORBED = 0.02  # the fraction of the extinction that can be told from quadrature errors

# A row holds the logarithms of the mean absorption, scattering and backscattering. Then come the
# three fields of `harmonics.Series`, over the mean absorption or scattering.
_MEANS = 3
_ASYMMETRY = _MEANS + 2 * TERMS
_PHASE = _ASYMMETRY + 2 * TERMS
_PER_ORDER = 4 * TERMS
_SERIES_ROWS = np.array([0, 3, 1])  # where α₁, α₂ and β₁ are, among those of one order


class _SeriesTable(SizeTable):
    """The rows (temperature, row) by size, with the means divided by Rayleigh's."""

    first_intervals = 2

    def __init__(self, family: Family, canting: float, orders: int) -> None:
        super().__init__(family)
        self.canting, self.orders = canting, orders

    def solve(self, diameter: float, member: Member) -> np.ndarray:
        """Add the departure from the sphere, interpolated in temperature, to the sphere."""
        size_parameter, axis_ratio = member[:2]
        nodes, temperatures = self._temperature_nodes(member)
        permittivity = _absorbing_enough(self.family.permittivity(diameter, nodes), size_parameter)

        orders = _SMALL_ORDERS if size_parameter < 2 and axis_ratio > 0.4 else self.orders

        def build() -> Array:
            indices = np.sqrt(permittivity)
            rings = harmonics.ring_count(size_parameter, indices[-1], axis_ratio)
            series = [
                harmonics.expand(size_parameter, index, axis_ratio, orders, rings)
                for index in indices
            ]
            return np.array([_rows_by_degree(one, size_parameter) for one in series], np.float32)

        inputs = np.array([size_parameter, axis_ratio, orders]), permittivity
        by_degree = load_or_build(build, cache_recipe("series"), *inputs)
        spheroid = order_parameters(self.canting, by_degree.shape[1]) @ by_degree
        sphere = _sphere_rows(np.r_[permittivity, member.permittivity], size_parameter, orders)
        departure = lagrange_weights(nodes, temperatures) @ (spheroid - sphere[: nodes.size])
        rows = sphere[nodes.size :] + departure
        rows[:, :_MEANS] -= np.log(_rayleigh(size_parameter, member.permittivity))
        return np.pad(rows, [(0, 0), (0, _PER_ORDER * (self.orders - orders))])

    def relative_error(self, error: np.ndarray, values: np.ndarray, largest: Member) -> float:
        """Judge the first orders. Ice absorbs little, and no solver needs the backscatter."""
        absorption = 0.3 if self.family.is_frozen and largest.size_parameter > 2 else 1
        weights = np.r_[
            absorption,
            1,
            0,
            np.repeat([absorption / 2, 0.5], 2 * TERMS),
            np.repeat(0.5 / (2 * np.arange(2 * TERMS) + 1), _PER_ORDER),
        ]
        return float((abs(error[..., : weights.size]) * weights).max())

    def tolerance(self, largest: Member) -> float:
        """Be strictest for the small particles, which hold most of the mass."""
        return float(np.clip(2e-3 * largest.size_parameter, 1e-3, 1e-2))

    def finest_step(self, largest: Member) -> float:
        """Sample the ripple of dense ice, which averages out, rather than resolve it."""
        return 0.3 * max(largest.size_parameter / 8, 1)

    def _temperature_nodes(self, member: Member) -> tuple[Array, Array]:
        """Return the temperatures to solve at, and the table's, limited to the solved range."""
        solved, size = self.family.temperatures[member.is_solved], member.size_parameter
        if self.family.is_frozen:
            coldest, count = 223.0, 2 if size < 8 else 1
        else:
            coldest, count = solved[0], 5 if size < 3 else 3 if size < 6 else 2
            count += 2 * (0.3 < size < 0.8)  # the sharp resonances of S to X band
        positions = np.polynomial.chebyshev.chebpts1(min(count, solved.size))
        nodes = coldest + (solved[-1] - coldest) * (positions + 1) / 2
        return nodes, np.clip(self.family.temperatures, solved[0], solved[-1])


def cross_sections(family: Family, sample: ParticleSample, canting: float) -> CrossSections:
    """Return the means over all directions of incidence, which no canting changes."""
    rows = _interpolate(family, sample, canting, np.r_[:_MEANS, _ASYMMETRY])
    absorption, scattering, backscatter = np.moveaxis(_means(family, sample, rows), -1, 0)
    return CrossSections(absorption, scattering, rows[..., _MEANS], backscatter)


def directional_terms(family: Family, sample: ParticleSample, canting: float) -> Array:
    """Return the terms (..., quantity, I or Q, term) in m²."""
    scattering = _PHASE + np.add.outer([0, 1], 4 * np.arange(TERMS))  # C for l = 0 and I
    rows = np.r_[:_ASYMMETRY, scattering.ravel(), _ASYMMETRY:_PHASE]
    values = _interpolate(family, sample, canting, rows)
    terms = values[..., _MEANS:].reshape(*sample.shape, 3, 2, TERMS)[..., 1:]
    return terms * _means(family, sample, values)[..., [0, 1, 1], np.newaxis, np.newaxis]


def phase_series(family: Family, sample: ParticleSample, canting: float, orders: int) -> Array:
    """Return the terms of the phase matrix with l = l′, (..., order, 3)."""
    rows = _PHASE + np.add.outer(_PER_ORDER * np.arange(orders), _SERIES_ROWS)
    return _interpolate(family, sample, canting, rows, orders)


def coupling_terms(family: Family, sample: ParticleSample, canting: float, orders: int) -> Array:
    """Return the other terms of the phase matrix, (..., order, term, I or Q, I or Q)."""
    rows = _PHASE + np.arange(orders * _PER_ORDER).reshape(orders, TERMS, 2, 2)[:, 1:]
    is_inside = np.add.outer(np.arange(orders), 2 * np.arange(1, TERMS)) < orders
    terms = _interpolate(family, sample, canting, rows, orders)
    terms[..., ~is_inside, :, :] = 0
    return terms


@computed_once(maxsize=32)
def _series_table(family: Family, canting: float, orders: int) -> _SeriesTable:
    return _SeriesTable(family, canting, orders)


def _interpolate(
    family: Family, sample: ParticleSample, canting: float, rows: np.ndarray, orders: int = 0
) -> Array:
    table = _series_table(
        family, canting, 1 + (_MIN_ORDERS - 1) * max(math.ceil((orders - 1) / 32), 1)
    )
    result = np.empty((*sample.shape, *rows.shape))
    for cells, values in table.interpolate(sample, rows):
        result[cells] = values
    return result


def _means(family: Family, sample: ParticleSample, rows: Array) -> Array:
    """Return the mean cross-sections (..., 3) in m²; beyond the limit, efficiencies are held."""
    size_parameter = sample.wavenumber * np.minimum(sample.diameter, family.size_limit / 1000) / 2
    efficiency = np.exp(rows[..., :_MEANS]) * _rayleigh(size_parameter, sample.permittivity)
    return efficiency * (np.pi / 4 * sample.diameter**2)[..., np.newaxis]


def _rayleigh(size_parameter: Array | float, permittivity: ComplexArray) -> Array:
    """Return what the three mean efficiencies of a small particle are proportional to."""
    factor = dielectric_factor(permittivity)
    scattering = size_parameter**4 * abs(factor) ** 2
    return np.stack([size_parameter * factor.imag, scattering, scattering], axis=-1)


def _rows_by_degree(series: harmonics.Series, size_parameter: float) -> Array:
    """Return what each degree adds to the row of a spheroid, (degree, row)."""
    means = np.array([series.absorption[0, 0], series.phase[0, 0, 0, 0, 0], series.backscatter])
    degree = np.eye(len(series.phase), TERMS)[:, np.newaxis]
    parts = [
        degree[..., 0] * np.log(means / (np.pi * size_parameter**2)),
        degree * series.absorption / means[0],
        degree * series.weighted_cosine / means[1],
        series.phase / means[1],
    ]
    return np.concatenate([part.reshape(len(degree), -1) for part in parts], axis=1)


def _sphere_rows(permittivity: ComplexArray, size_parameter: float, orders: int) -> Array:
    """Return the rows of Mie spheres, averaged over nearby sizes to smooth their sharp ripple."""
    has_ripple = size_parameter > 2 and permittivity.imag.max() < 0.1
    sizes = size_parameter + (np.linspace(-0.4, 0.4, 9) if has_ripple else np.zeros(1))
    column = permittivity[:, np.newaxis]
    efficiencies = mie.cached_scattering(column, sizes, 0).mean(axis=1)
    rows = np.zeros((permittivity.size, _PHASE + orders * _PER_ORDER))
    rows[:, :_MEANS] = np.log(np.maximum(efficiencies[:, [0, 1, 3]], 1e-300))
    rows[:, _ASYMMETRY] = efficiencies[:, 2]
    series = mie.cached_scattering(column, np.array([size_parameter]), orders)[:, 0]
    rows[:, _PHASE:].reshape(-1, orders, _PER_ORDER)[..., :4] = series[..., [0, 2, 2, 1]]
    return rows


def _absorbing_enough(permittivity: ComplexArray, size_parameter: float) -> ComplexArray:
    """Return the permittivity, with its loss raised if absorption would be lost in the errors.

    Absorption is the extinction less the scattering. While it is weak, it is proportional to the
    loss, so that the departure from the sphere is the same.
    """
    factor = abs(dielectric_factor(permittivity))
    efficiency = np.minimum(8 / 3 * size_parameter**4, 4.5 * size_parameter**2) * factor**2
    least_loss = _MIN_ABSORBED * np.minimum(efficiency, 2) * 0.75 / size_parameter
    return permittivity.real + 1j * np.maximum(permittivity.imag, least_loss)
