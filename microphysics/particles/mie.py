"""Absorption and scattering by homogeneous spheres, by Mie theory as implemented in miepython."""

import contextlib
import functools
import importlib.metadata
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from radtran.core import Array, ComplexArray, announce, computed_once
from radtran.io import load_or_build
from radtran.phase import expand_phase_matrix

_RAYLEIGH_SIZE_PARAMETER = 1e-3  # the size parameter below which the phase matrix no longer changes


def scattering(permittivity: ComplexArray, size_parameter: Array, orders: int = 0) -> Array:
    """Compute the efficiencies or the phase matrix of spheres.

    Parameters
    ----------
    permittivity : numpy.ndarray
        The complex permittivity ε′ + iε″ of the spheres.
    size_parameter : numpy.ndarray
        Their circumference over the wavelength, which broadcasts against `permittivity`.
    orders : int, optional
        The number of orders of the phase matrix, or 0 for the efficiencies.

    Returns
    -------
    numpy.ndarray
        The efficiencies of absorption and of scattering, the asymmetry parameter and the efficiency
        of backscattering, (..., 4). With `orders`, the series of `radtran.phase`, (..., order, 3).
    """
    refractive_index, size_parameter = np.broadcast_arrays(
        np.sqrt(permittivity).conj(), size_parameter
    )
    if orders:
        return _phase_matrix_series(refractive_index, size_parameter, orders)
    efficiency_routine = load_routines().efficiencies
    pairs = zip(refractive_index.ravel().tolist(), size_parameter.ravel().tolist(), strict=True)
    mie_results = np.array([efficiency_routine(m, x) for m, x in pairs]).reshape(
        *size_parameter.shape, 4
    )
    extinction, scattered, backscatter, asymmetry = np.moveaxis(mie_results, -1, 0)
    absorption = np.maximum(extinction - scattered, 0)
    return np.stack([absorption, scattered, asymmetry, backscatter], axis=-1)


def cached_scattering(permittivity: ComplexArray, size_parameter: Array, orders: int) -> Array:
    """Return `scattering` as (temperature, size, ...), through the cache on disk."""
    distinct, position = permittivity, np.arange(len(permittivity))
    if (permittivity == permittivity[0]).all():  # melting particles stay at 0 °C
        distinct, position = permittivity[:1], np.zeros_like(position)

    def build() -> Array:
        announce("building scattering tables (once for each material and frequency)")
        return scattering(distinct, size_parameter, orders)

    inputs = distinct, size_parameter, np.array(orders)
    return load_or_build(build, _cache_recipe(), *inputs)[position]


def _phase_matrix_series(
    refractive_index: ComplexArray, size_parameter: Array, orders: int
) -> Array:
    """Expand the phase matrix of each sphere in the series that the solvers take.

    The matrix is a polynomial in the cosine of the scattering angle, so enough Gauss angles give
    the series exactly.
    """
    size_parameter = np.maximum(size_parameter, _RAYLEIGH_SIZE_PARAMETER)
    multipoles = size_parameter + 4.05 * np.cbrt(size_parameter) + 3
    angle_counts = 8 * np.ceil((multipoles + orders / 2 + 1) / 8).astype(int)
    series = np.empty((*size_parameter.shape, orders, 3))
    amplitude_routine = load_routines().amplitudes
    for count in np.unique(angle_counts):
        has_count, cosine = angle_counts == count, np.polynomial.legendre.leggauss(count)[0]
        pairs = zip(
            refractive_index[has_count].tolist(), size_parameter[has_count].tolist(), strict=True
        )
        s1, s2 = np.array([amplitude_routine(m, x, cosine) for m, x in pairs]).swapaxes(0, 1)
        elements = _phase_matrix_elements(s1, s2)
        series[has_count] = expand_phase_matrix(*elements, orders)
    return series


@functools.cache
def _cache_recipe() -> str:
    return f"Mie scattering 1, miepython {importlib.metadata.version('miepython')}"


class MieRoutines(NamedTuple):
    """miepython's routines for one sphere, of the refractive index m and the size parameter x.

    ``efficiencies(m, x)`` gives those of extinction, scattering and backscattering, and the
    asymmetry parameter. ``amplitudes(m, x, cosine)`` gives S₁ and S₂ at the scattering angles.
    """

    efficiencies: Callable[[complex, float], Any]
    amplitudes: Callable[[complex, float, Array], Any]


@computed_once()
def load_routines() -> MieRoutines:
    """Return miepython's compiled routines if they agree with its public ones, or else those.

    The compiled ones are some 30 times faster, but private. The public switch to them is an
    environment variable read at import, which would change the user's own miepython, and fail if
    the user had imported it first.
    """
    announce("loading miepython's compiled routines")
    import miepython

    public = MieRoutines(
        miepython.efficiencies_mx, functools.partial(miepython.S1_S2, norm="wiscombe")
    )
    # A private routine may be renamed or take other arguments, or numba may have no cache for it.
    with contextlib.suppress(Exception):
        from miepython.mie_jit import _S1_S2_nb, _single_sphere_nb

        compiled = MieRoutines(
            lambda m, x: _single_sphere_nb(m, x, 0, True),
            lambda m, x, cosine: _S1_S2_nb(m, x, cosine, 0),
        )
        if np.allclose(_trial_results(compiled), _trial_results(public), rtol=1e-6, atol=0):
            return compiled
    announce("miepython's compiled routines cannot be used, so scattering tables take longer")
    return public


def _trial_results(routines: MieRoutines) -> Array:
    """Return all that is used of both routines, for a small and a large drop of water."""
    results = []
    for x in (0.01, 2.0):
        s1, s2 = routines.amplitudes(5 - 2.5j, x, np.array([-0.8, 0.3]))
        results += [routines.efficiencies(5 - 2.5j, x), *_phase_matrix_elements(s1, s2)]
    return np.concatenate(results)


def _phase_matrix_elements(s1: ComplexArray, s2: ComplexArray) -> tuple[Array, Array, Array]:
    """Return the three elements of a sphere's phase matrix that act on V, H and U, unnormalised."""
    vertical, horizontal = abs(s2) ** 2 + 1e-200, abs(s1) ** 2 + 1e-200
    return vertical + horizontal, vertical - horizontal, 2 * (s2 * s1.conj()).real
