"""Tables of bulk optics per unit mass, over temperature and particle size.

Everything but absorption is stored divided by D0³. That takes out the steep Rayleigh law, and makes
the first size in the table exact for all smaller ones.
"""

import functools
import math
import threading

import numpy as np

from microphysics.distributions import MEDIAN
from microphysics.optics.mie import cached_per_mass
from radtran.core.bicubic import Axis
from radtran.core.compiled import Array, ComplexArray
from radtran.core.constants import LIGHT_SPEED

LOG_SIZE = Axis(math.log(1e-3), 1 / 16, 222)  # D0 from 1 µm to 1 m, more than any species can reach

LARGEST_SINGLE_SIZE = 0.25  # mm; larger particles of one size resonate, and are not interpolated

_building = threading.Lock()


def table(
    permittivity: ComplexArray, frequency: Array, density: float, mu: float | None, largest: float
) -> np.ndarray:
    """(temperature, size, 4 × frequency), from permittivity (frequency, temperature)."""
    with _building:
        return _table(permittivity.tobytes(), tuple(frequency.tolist()), density, mu, largest)


@functools.lru_cache(maxsize=1024)
def _table(
    permittivity: bytes,
    frequencies: tuple[float, ...],
    density: float,
    mu: float | None,
    largest: float,
) -> np.ndarray:
    rows = np.frombuffer(permittivity, complex).reshape(len(frequencies), -1)
    d0 = np.exp(LOG_SIZE.nodes)
    if mu is None:
        d0 = d0[d0 < 1.2 * LARGEST_SINGLE_SIZE]
    by_frequency = []
    for frequency, eps in zip(frequencies, rows, strict=True):
        if mu is None:
            by_frequency.append(cached_per_mass(eps, frequency, d0, density))
        else:
            diameter, widths = _quadrature(frequency, largest)
            shares = _mass_shares(d0, mu, diameter, widths)
            by_frequency.append(shares @ cached_per_mass(eps, frequency, diameter, density))
    values = np.stack(by_frequency, axis=-1)
    values[:, :, 1:] /= d0[:, np.newaxis, np.newaxis] ** 3
    values[abs(values) < 1e-30] = 0
    return values.reshape(*values.shape[:2], -1)


def _quadrature(frequency: float, largest: float) -> tuple[Array, Array]:
    """Gauss–Legendre panels that widen with D until they just resolve Mie resonances."""
    widest = 0.15 * LIGHT_SPEED / (math.pi * frequency)
    edges = [0.0, 1e-4]
    while edges[-1] < largest:
        edges.append(min(edges[-1] + min(edges[-1] / 2, widest), largest))
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(edges)[:, np.newaxis] / 2
    return (np.array(edges[:-1])[:, np.newaxis] + half * (nodes + 1)).ravel(), (
        half * weights
    ).ravel()


def _mass_shares(d0: Array, mu: float, diameter: Array, widths: Array) -> Array:
    """(d0, diameter). They add up to one, so the tail that is cut off loses no content."""
    logarithm = (mu + 3) * np.log(diameter) - np.outer((MEDIAN + mu) / d0, diameter)
    logarithm -= logarithm.max(axis=1, keepdims=True)
    shares = np.exp(np.maximum(logarithm, -200)) * widths
    return shares / shares.sum(axis=1, keepdims=True)
