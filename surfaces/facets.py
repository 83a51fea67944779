"""Emission by a flat dielectric, and by one broken into tilted facets."""

import numpy as np

from radtran.core.compiled import Array, ComplexArray, exp, inlined, kernel

# Slopes in the plane of view stop at the horizon, so they take a Gauss–Legendre rule. Those across
# it are a whole Gaussian and symmetric, so they take half of a Gauss–Hermite rule.
_ALONG, _ALONG_WEIGHTS = np.polynomial.legendre.leggauss(12)
ACROSS, ACROSS_WEIGHTS = (half[3:].copy() for half in np.polynomial.hermite.hermgauss(6))
STEEPEST = 3.1  # in units of the root-mean-square slope


@inlined
def fresnel(real: float, imaginary: float, cosine: float) -> tuple[float, float]:
    """1 − |(εc − q)/(εc + q)|² and 1 − |(c − q)/(c + q)|², with q² = ε − 1 + c², kept real."""
    shifted = real - 1 + cosine**2
    q_squared = np.sqrt(shifted**2 + imaginary**2)  # |q|²
    cross_h = 2 * cosine * np.sqrt((q_squared + shifted) / 2)
    cross_v = cross_h * (q_squared + 1 - cosine**2)
    below_v = (real**2 + imaginary**2) * cosine**2 + cross_v + q_squared
    below_h = cosine**2 + cross_h + q_squared
    scale = 2 / (below_v * below_h)  # one division serves both
    return scale * cross_v * below_h, scale * cross_h * below_v


def flat_emissivity(permittivity: ComplexArray, cosine: Array) -> Array:
    """V and H (2, ...) by Fresnel's equations."""
    return np.stack(fresnel.py_func(permittivity.real, permittivity.imag, cosine))  # type: ignore[attr-defined]


def rough_emissivity(permittivity: ComplexArray, slope_variance: Array, cosine: Array) -> Array:
    """V and H (2, angle, column), averaged over Gaussian slopes of that total variance.

    This is Wilheit's average: a facet counts by its probability and the cosine of its own
    incidence. There is no shadowing and no second reflection.
    """
    real, imaginary, slope = permittivity.real.copy(), permittivity.imag.copy(), slope_variance**0.5
    mean = np.array([_facet_mean(real, imaginary, slope, row) for row in cosine]).swapaxes(0, 1)
    # Seen from straight above the two are alike, which two different rules only nearly show.
    return np.where(cosine == 1, (mean[0] + mean[1]) / 2, mean)


@kernel
def _facet_mean(real: Array, imaginary: Array, slope: Array, cosine: Array) -> Array:
    sine = np.sqrt(1 - cosine**2)
    steepest = STEEPEST * slope
    first = -np.minimum(steepest, cosine / (sine + 1e-30))  # facets tilted further away are hidden
    sums, total = np.zeros((2, cosine.size)), np.zeros(cosine.size)
    along, chance = np.empty_like(total), np.empty_like(total)
    for j in range(_ALONG.size):
        for i in range(cosine.size):
            along[i] = first[i] + (steepest[i] - first[i]) * (_ALONG[j] + 1) / 2
            chance[i] = _ALONG_WEIGHTS[j] * exp(-((along[i] / slope[i]) ** 2))
        for k in range(ACROSS.size):
            for i in range(cosine.size):
                x, y = along[i], ACROSS[k] * slope[i]
                local = (cosine[i] + x * sine[i]) / np.sqrt(1 + x**2 + y**2)
                swapped = y**2 / (y**2 + (sine[i] - x * cosine[i]) ** 2)
                vertical, horizontal = fresnel(real[i], imaginary[i], local)
                weight = chance[i] * ACROSS_WEIGHTS[k] * local
                sums[0, i] += weight * (vertical + swapped * (horizontal - vertical))
                sums[1, i] += weight * (horizontal + swapped * (vertical - horizontal))
                total[i] += weight
    for i in range(cosine.size):
        sums[0, i] /= total[i]
        sums[1, i] /= total[i]
    return sums
