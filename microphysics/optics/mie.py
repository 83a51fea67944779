"""Single spheres, by miepython."""

import functools
import importlib.metadata
import math
from collections.abc import Callable

import numpy as np

from microphysics.optics.cache import cached
from radtran.core.compiled import Array, ComplexArray
from radtran.core.constants import LIGHT_SPEED
from radtran.core.progress import announce


def per_mass(
    permittivity: ComplexArray, frequency: float, diameter: Array, density: Array
) -> Array:
    """Coefficients (..., 4) in km⁻¹ per g m⁻³, in the order of `Optics.sums`, for D in mm."""
    index, size = np.broadcast_arrays(
        np.sqrt(permittivity).conj(), math.pi * diameter * frequency / LIGHT_SPEED
    )
    sphere = single_sphere()
    pairs = zip(index.ravel().tolist(), size.ravel().tolist(), strict=True)
    found = np.array([sphere(m, x, 0, True) for m, x in pairs]).reshape(*size.shape, 4)
    extinction, scattering, backscatter, asymmetry = np.moveaxis(found, -1, 0)
    absorption = np.maximum(extinction - scattering, 0)
    efficiencies = np.stack([absorption, scattering, scattering * asymmetry, backscatter], axis=-1)
    return efficiencies * (1500 / (density * diameter))[..., np.newaxis]


def cached_per_mass(
    permittivity: ComplexArray, frequency: float, diameter: Array, density: float
) -> Array:
    """The same for every pair of permittivity and diameter, as (permittivity, diameter, 4)."""

    def build() -> Array:
        announce("building scattering tables (once for each material and frequency)")
        return per_mass(permittivity[:, np.newaxis], frequency, diameter, np.array(density))

    return cached(build, _recipe(), permittivity, diameter, np.array([frequency, density]))


@functools.cache
def _recipe() -> str:
    return f"per-mass coefficients 1, miepython {importlib.metadata.version('miepython')}"


@functools.cache
def single_sphere() -> Callable[[complex, float, int, bool], tuple[float, ...]]:
    """miepython's compiled routine, some 30 times faster than its default one.

    Its public switch is an environment variable read at import, which would change the user's own
    miepython and fail if that came first.
    """
    announce("loading miepython's compiled routines")
    import miepython

    try:
        from miepython.mie_jit import _single_sphere_nb
    except (ImportError, RuntimeError):  # renamed, or numba has nowhere to keep it
        return miepython.single_sphere
    return _single_sphere_nb
