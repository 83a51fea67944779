"""What a radar sees of spheroids, from their forward and backward amplitudes.

For a wave at the angle θ to the axis, these are diagonal: S_v for the polarisation in the plane of
the axis, and S_h across it. Each is tabulated as a series in cos 2nθ, divided by Rayleigh's x³ K.
One table therefore serves every angle of the beam and every canting.
"""

import math

import numpy as np
from scipy.fft import dct

from microphysics.particles import mie
from microphysics.particles.materials import dielectric_factor
from microphysics.particles.scattering import ParticleSample, RadarCrossSections
from microphysics.particles.tmatrix.canting import axes_seen_from
from microphysics.particles.tmatrix.family import Family, Member
from microphysics.particles.tmatrix.size_table import SizeTable, lagrange_weights
from microphysics.particles.tmatrix.solution import (
    cache_recipe,
    major_size_parameter,
    max_size_parameter,
    solve,
)
from radtran.core import Array, ComplexArray, computed_once
from radtran.io import load_or_build


class _AmplitudeTable(SizeTable):
    """The series (temperature, forward or backward, V or H, n) by size."""

    first_intervals = 4

    def solve(self, diameter: float, member: Member) -> np.ndarray:
        """Interpolate in the complex refractive index, of which amplitudes are analytic."""
        size_parameter, axis_ratio, permittivity, is_solved = member
        index = np.sqrt(permittivity)
        nodes = load_or_build(
            lambda: self._solve_at_indices(member),
            cache_recipe("radar"),
            np.array([size_parameter, axis_ratio]),
            index[is_solved],
        )
        solved = np.flatnonzero(is_solved)
        nearest = solved[abs(np.arange(index.size)[:, np.newaxis] - solved).argmin(axis=1)]
        series = lagrange_weights(nodes[:, 0], index[nearest]) @ nodes[:, 1:]
        factor = dielectric_factor(permittivity)[:, np.newaxis, np.newaxis, np.newaxis]
        amplitudes = series.reshape(index.size, 2, 2, -1) * factor[nearest]
        return _scaled_as_sphere(amplitudes, member, nearest) / factor

    def relative_error(self, error: np.ndarray, values: np.ndarray, largest: Member) -> float:
        """Judge the backward amplitude, and the real and the imaginary part of the forward one."""
        factor = dielectric_factor(largest.permittivity[largest.is_solved])
        return _relative_error(error, values, factor[:, np.newaxis, np.newaxis])

    def tolerance(self, largest: Member) -> float:
        """Be strictest for small particles, and allow for rounding near the limit of the range."""
        index = np.sqrt(largest.permittivity[largest.is_solved])
        limit = max_size_parameter(index, largest.axis_ratio).min()
        rounding = 0.05 * 1e-8 ** (1 - largest.size_parameter / limit)
        return float(max(np.clip(5e-5 * largest.size_parameter**2, 2e-4, 1e-2), rounding))

    def finest_step(self, largest: Member) -> float:
        """Resolve the first resonances; the later ones are many, narrow and costly."""
        return 0.02 * max(largest.size_parameter / 8, 1)

    def _solve_at_indices(self, member: Member) -> np.ndarray:
        """Return rows of a refractive index and its series, until they predict the next row.

        Each index is the one with the largest product of distances from the others (Leja's order),
        which keeps the polynomial stable along the curve that the index follows with temperature.
        """
        candidates = np.sqrt(member.permittivity[member.is_solved])
        indices = [candidates[-1]]
        series = [_amplitude_series(member, indices[0])]
        most_nodes = 4 if self.family.is_frozen and member.size_parameter > 12 else 12
        while len(indices) < most_nodes:
            distance = abs(candidates[:, np.newaxis] - indices).prod(axis=1)
            if distance.max() == 0:
                break
            index = candidates[distance.argmax()]
            weights = lagrange_weights(np.array(indices), np.array([index]))
            predicted = np.tensordot(weights, series, 1)[np.newaxis]
            indices.append(index)
            series.append(_amplitude_series(member, index))
            actual = series[-1][np.newaxis, np.newaxis]
            error = _relative_error(predicted - actual, actual, dielectric_factor(index**2))
            if len(indices) > 2 and error < 3 * self.tolerance(member):
                break
        return np.column_stack([indices, np.reshape(series, (len(indices), -1))])


def radar_cross_sections(
    family: Family, sample: ParticleSample, zenith: float, canting: float
) -> RadarCrossSections:
    """Return the means over the canting, for a beam and a width of canting in degrees."""
    wavenumber = sample.wavenumber
    diameter = np.minimum(sample.diameter, family.size_limit / 1000)
    # Beyond the limit, the efficiencies are held.
    area = np.broadcast_to((sample.diameter / diameter / wavenumber) ** 2, sample.shape)
    rayleigh = (wavenumber * diameter / 2) ** 3 * dielectric_factor(sample.permittivity)
    rayleigh = np.broadcast_to(rayleigh, sample.shape)
    result = np.empty((len(RadarCrossSections._fields), *sample.shape))
    for cells, series in _amplitude_table(family).interpolate(sample):
        basis, weights = _canting_weights(zenith, canting, series.shape[-1])
        amplitudes = series.reshape(-1, len(basis)) @ basis
        amplitudes = amplitudes.reshape(len(series), 4, -1) * rayleigh[cells].reshape(-1, 1, 1)
        result[:, cells] = area[cells] * _means_over_canting(amplitudes, weights)
    return RadarCrossSections(*result)


@computed_once(maxsize=64)
def _amplitude_table(family: Family) -> _AmplitudeTable:
    return _AmplitudeTable(family)


def _means_over_canting(amplitudes: ComplexArray, weights: Array) -> Array:
    """Return the `RadarCrossSections` in units of 1/k², from the amplitudes (cell, 4, angle).

    With s = sin² ψ and Δ = S_h − S_v, a canted spheroid has S_hh = S_h − s Δ and S_vv = S_v + s Δ.
    The `weights` (3, angle) give the means of a function of θ times 1, s and s².
    """
    forward_v, forward_h, back_v, back_h = amplitudes.swapaxes(0, 1)
    shift = (forward_h - forward_v) @ weights[1]
    forward_hh, forward_vv = forward_h @ weights[0] - shift, forward_v @ weights[0] + shift
    difference = back_h - back_v

    def mean_product(a: ComplexArray, a_sign: int, b: ComplexArray, b_sign: int) -> ComplexArray:
        cross = a_sign * difference * b.conj() + b_sign * a * difference.conj()
        square = a_sign * b_sign * abs(difference) ** 2
        return (a * b.conj()) @ weights[0] + cross @ weights[1] + square @ weights[2]

    covariance = mean_product(back_h, -1, back_v, 1)
    rows = [
        forward_hh.imag,
        forward_vv.imag,
        (forward_hh - forward_vv).real / 2,
        np.maximum(mean_product(back_h, -1, back_h, -1).real, 0),
        np.maximum(mean_product(back_v, 1, back_v, 1).real, 0),
        covariance.real,
        covariance.imag,
    ]
    return 4 * np.pi * np.array(rows)


@computed_once(maxsize=1024)
def _canting_weights(zenith: float, canting: float, terms: int) -> tuple[Array, Array]:
    """Return cos 2nθ as (n, angle), and the weights of `_means_over_canting` at those angles.

    A product of two amplitudes is a series of twice as many terms, which as many angles determine.
    """
    if canting == 0:
        return _cosines(terms, np.radians([zenith])), np.array([[1.0], [0], [0]])
    count = 24 + math.ceil(4 * terms * min(canting / 30, 1))
    angle, sine_squared, weight = axes_seen_from(zenith, canting, count)
    moments = _cosines(2 * terms, angle) @ (weight * sine_squared ** np.c_[0:3]).T
    return _cosines(terms, _angles(2 * terms)), dct(moments.T, 3) / (2 * terms)


def _amplitude_series(member: Member, refractive_index: complex) -> ComplexArray:
    """Return the series (forward or backward, V or H, n) of one spheroid."""
    size_parameter, axis_ratio = member[:2]
    major = major_size_parameter(size_parameter, axis_ratio)
    terms = math.ceil(major + 3 * major ** (1 / 3)) + 3
    angle = np.degrees(_angles(terms))
    geometries = np.zeros((2, terms, 6))
    geometries[..., 0], geometries[..., 1], geometries[1, :, 3] = angle, [angle, 180 - angle], 180

    def extinguishes(amplitudes: ComplexArray) -> bool:
        return bool((amplitudes[:terms].diagonal(0, 1, 2).imag > 0).all())

    matrices = solve(
        size_parameter, refractive_index, axis_ratio, geometries.reshape(-1, 6), extinguishes
    )
    amplitudes = matrices.diagonal(0, 1, 2).reshape(2, terms, 2).swapaxes(1, 2).copy()
    amplitudes[1, 1] *= -1  # the horizontal unit vector turns round with the ray
    series = dct(amplitudes, 2) / terms
    series[..., 0] /= 2
    return series / (size_parameter**3 * dielectric_factor(np.array(refractive_index) ** 2))


def _scaled_as_sphere(
    amplitudes: ComplexArray, member: Member, nearest: np.ndarray
) -> ComplexArray:
    """Carry amplitudes from the `nearest` solved temperatures to the others, as a sphere's go."""
    sphere = mie.cached_scattering(
        member.permittivity[:, np.newaxis], np.array([member.size_parameter]), 0
    )[..., np.newaxis]
    extinction, backscatter = sphere[:, :, 0] + sphere[:, :, 1], sphere[:, :, 3]
    reflection = np.sqrt(backscatter / backscatter[nearest])
    forward, backward = amplitudes.swapaxes(0, 1)
    loss = extinction / extinction[nearest]
    return np.stack(
        [forward.real * reflection + 1j * forward.imag * loss, backward * reflection], 1
    )


def _relative_error(error: ComplexArray, values: ComplexArray, factor: ComplexArray) -> float:
    """Compare series (size, temperature, 2, 2, n) over K, at each temperature apart."""

    def magnitudes(series: ComplexArray) -> Array:
        parts = series[:, :, 0], (series[:, :, 0] * factor).imag, series[:, :, 1]
        return np.linalg.norm(np.abs(parts), axis=-1).max(axis=(1, 3))

    return float((magnitudes(error) / magnitudes(values)).max())


def _angles(count: int) -> Array:
    return np.pi / 2 * (np.arange(count) + 0.5) / count


def _cosines(terms: int, angle: Array) -> Array:
    return np.cos(2 * np.arange(terms)[:, np.newaxis] * angle)
