"""The canting of spheroids: the tilt β of their axes from the vertical, in any azimuth.

Its density is proportional to exp(−β²/2σ²) sin β, for β from 0 to 180°.
"""

import functools

import numpy as np

from radtran.core import Array


def tilt_quadrature(canting: float, count: int = 48) -> tuple[Array, Array]:
    """Return tilts in radians and weights that add up to 1, for a width σ in degrees."""
    if canting == 0:
        return np.zeros(1), np.ones(1)
    sigma = np.radians(canting)
    nodes, weights = np.polynomial.legendre.leggauss(count)
    tilt = (nodes + 1) / 2 * min(np.pi, 6 * sigma)
    weights = weights * np.exp(-((tilt / sigma) ** 2) / 2) * np.sin(tilt)
    return tilt, weights / weights.sum()


@functools.lru_cache(maxsize=256)
def order_parameters(canting: float, count: int) -> Array:
    """Return the means of the first even Legendre polynomials of cos β.

    Canting multiplies each spherical harmonic of any function of the axis by that of its degree.
    """
    tilt, weights = tilt_quadrature(canting)
    return weights @ np.polynomial.legendre.legvander(np.cos(tilt), 2 * count - 2)[:, ::2]


def axes_seen_from(zenith: float, canting: float, count: int) -> tuple[Array, Array, Array]:
    """Return the orientations of the axes as a beam sees them, at `zenith` degrees.

    They are the angle θ between the axis and the beam, sin² ψ for the angle ψ between the axis and
    the vertical in the plane of polarisation, and their weights. `count` sets how many there are.
    """
    tilt, weights = tilt_quadrature(canting, count)
    tilt, beam = tilt[:, np.newaxis], np.radians(zenith)
    azimuth = np.pi * (np.arange(count) + 0.5) / count
    toward, across = np.sin(tilt) * np.cos(azimuth), np.sin(tilt) * np.sin(azimuth)
    along = np.cos(tilt) * np.cos(beam) + toward * np.sin(beam)
    upward = np.cos(tilt) * np.sin(beam) - toward * np.cos(beam)
    angle = np.arctan2(np.hypot(across, upward), along)
    sine_squared = np.sin(np.arctan2(across, upward)) ** 2
    return angle.ravel(), sine_squared.ravel(), np.repeat(weights / count, count)
