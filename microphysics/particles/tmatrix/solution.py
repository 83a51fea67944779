"""The amplitude matrices of one spheroid, checked, and the range in which they converge.

Lengths are in units of 1/k, for the wavenumber k. A geometry is a row of six angles in degrees: the
zenith angles of incidence and of scattering, their azimuths, and the azimuth and the zenith angle
of the spheroid's axis.
"""

import functools
import importlib.metadata
import math
from collections.abc import Callable

import numpy as np

from microphysics.particles.tmatrix.processes import call_rustmatrix
from radtran.core import Array, ComplexArray, announce

MAX_SIZE_PARAMETER = 60.0
_MAX_INTERNAL_SIZE_PARAMETER = 100.0
_MAX_ERROR = 0.02  # of reciprocity, relative to the forward amplitude

# How much sooner than a raindrop of 8 mm a spheroid of each axis ratio runs out of digits.
_AXIS_RATIOS = (0.2, 0.3, 0.4, 0.534, 0.6, 0.8, 1.0, 1.25, 1.5, 2.0)
_DIGIT_LOSS = (7.7, 3.5, 2.05, 1.0, 0.85, 0.45, 0.3, 0.5, 0.9, 1.5)

# Four geometries, the same with the rays reversed, and forward scattering across the axis.
_PROBES = [(25, 70, 0, 50), (55, 100, 0, 130), (80, 140, 0, 20), (10, 160, 0, 100)]
_REVERSED = [(180 - out, 180 - into, azimuth + 180, 180) for into, out, _, azimuth in _PROBES]
_CHECKS = np.pad(np.array([*_PROBES, *_REVERSED, (90, 90, 0, 0)], float), ((0, 0), (0, 2)))


class ConvergenceError(ArithmeticError):
    """The T-matrix of a spheroid gives no result that passes the checks."""


def max_size_parameter(refractive_index: ComplexArray, axis_ratio: float) -> Array:
    """Return the size parameter, for the equal volume, up to which the T-matrix converges.

    The surface integrals cancel to ever more digits as a spheroid grows, flattens and absorbs. This
    is a fit to the size at which rounding breaks reciprocity by a few parts in a thousand.
    """
    shape = np.exp(np.interp(axis_ratio, _AXIS_RATIOS, np.log(_DIGIT_LOSS)))
    material = 0.0195 + 0.0145 * (refractive_index.real - 1) + 0.016 * refractive_index.imag
    ceiling = np.minimum(MAX_SIZE_PARAMETER, _MAX_INTERNAL_SIZE_PARAMETER / abs(refractive_index))
    return np.minimum(1 / (shape * material), ceiling)


def major_size_parameter(size_parameter: float, axis_ratio: float) -> float:
    """Return the size parameter of the sphere that encloses a spheroid."""
    return size_parameter * max(axis_ratio ** (-1 / 3), axis_ratio ** (2 / 3))


def solve(
    size_parameter: float,
    refractive_index: complex,
    axis_ratio: float,
    geometries: Array,
    is_physical: Callable[[ComplexArray], bool],
) -> ComplexArray:
    """Return the amplitude matrices (geometry, V or H out, V or H in), if they pass the checks.

    rustmatrix adds multipoles until two successive results agree within a tolerance. That may
    happen by chance too early or, if rounding is larger, too late. Reciprocity, which the method
    does not enforce, shows either, and other tolerances are then tried. So they are unless the
    amplitudes pass `is_physical`.
    """
    announce("solving T-matrices (once for each shape, material and frequency)")
    margin = 1 - size_parameter / max_size_parameter(np.array(refractive_index), axis_ratio)
    tolerance = float(np.clip(2e-4 * 1e-8**margin, 1e-6, 2e-4))
    seconds = 5 + major_size_parameter(size_parameter, axis_ratio) / 4 + len(geometries) / 200
    best, least_error = np.empty(0, complex), math.inf
    for factor in (1, 0.1, 10, 50):
        spheroid = {
            "radius": float(size_parameter),
            "wavelength": 2 * math.pi,
            "m": complex(refractive_index),
            "axis_ratio": 1 / float(axis_ratio),
            "ddelt": factor * tolerance,
            "ndgs": 2 if axis_ratio > 0.37 else 4,
        }
        result = call_rustmatrix(spheroid, np.concatenate([_CHECKS, geometries]), seconds)
        if result is None or not np.isfinite(result).all():
            continue
        amplitudes, error = result[len(_CHECKS) :], _reciprocity_error(result)
        if error < least_error and is_physical(amplitudes):
            best, least_error = amplitudes, error
        if least_error < min(50 * tolerance * max(factor, 1), _MAX_ERROR):
            return best
    if least_error > _MAX_ERROR:
        raise ConvergenceError
    return best


@functools.cache
def cache_recipe(quantity: str) -> str:
    """Return the text that identifies a result on disk; its number changes with the method."""
    return f"T-matrix {quantity} 2, rustmatrix {importlib.metadata.version('rustmatrix')}"


def _reciprocity_error(amplitudes: ComplexArray) -> float:
    """Return how far reversing the rays is from transposing S and negating its cross terms."""
    direct, reverse = np.split(amplitudes[: 2 * len(_PROBES)], 2)
    difference = direct - reverse.swapaxes(1, 2) * [[1, -1], [-1, 1]]
    return float(abs(difference).max() / abs(amplitudes[len(_CHECKS) - 1]).max())
