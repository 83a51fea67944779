"""The variables of a dual-polarisation radar, from the cross-sections per volume of air.

S is the scattering amplitude, λ the wavelength, and ⟨·⟩ the sum over the particles in a unit
volume, averaged over their orientations. All coefficients are in km⁻¹, and the variables of
propagation are one-way. The signs are those of pytmatrix.
"""

import numpy as np

from microphysics.particles.scattering import RadarCrossSections
from radtran.core import DB_PER_NEPER, Array, to_decibels
from radtran.solvers import equivalent_reflectivity

POLARIMETRIC_ATTRIBUTES = {
    "zh": {"units": "dBZ", "long_name": "equivalent reflectivity factor at H polarization"},
    "zdr": {"units": "dB", "long_name": "differential reflectivity"},
    "kdp": {"units": "degree km-1", "long_name": "one-way specific differential phase"},
    "ah": {"units": "dB km-1", "long_name": "one-way specific attenuation at H polarization"},
    "av": {"units": "dB km-1", "long_name": "one-way specific attenuation at V polarization"},
    "rho_hv": {"units": "1", "long_name": "copolar correlation coefficient"},
    "delta": {"units": "degree", "long_name": "backscatter differential phase"},
}


def polarimetric_variables(
    radar: RadarCrossSections, frequency: Array, k_squared: Array
) -> list[Array]:
    """Return the variables of `POLARIMETRIC_ATTRIBUTES` in order, for frequencies in GHz."""
    covariance = radar.covariance_real + 1j * radar.covariance_imaginary
    # The ratios are NaN where there is no echo.
    horizontal, vertical, covariance = (
        np.where((radar.backscatter_h > 0) & (radar.backscatter_v > 0), backscatter, np.nan)
        for backscatter in (radar.backscatter_h, radar.backscatter_v, covariance)
    )
    return [
        to_decibels(equivalent_reflectivity(radar.backscatter_h, frequency, k_squared)),
        differential_reflectivity(horizontal, vertical),
        specific_differential_phase(radar.differential_phase),
        specific_attenuation(radar.extinction_h),
        specific_attenuation(radar.extinction_v),
        copolar_correlation(covariance, horizontal, vertical),
        backscatter_differential_phase(covariance),
    ]


def differential_reflectivity(backscatter_h: Array, backscatter_v: Array) -> Array:
    """Return Zdr = 10 log₁₀(⟨|S_hh|²⟩ / ⟨|S_vv|²⟩), in dB."""
    return to_decibels(backscatter_h / backscatter_v)


def specific_differential_phase(differential_phase: Array) -> Array:
    """Return Kdp = (180/π) λ Re⟨S_hh − S_vv⟩ in ° km⁻¹, of the forward amplitudes."""
    return np.degrees(differential_phase)


def specific_attenuation(extinction: Array) -> Array:
    """Return A = 4.343 · 2λ Im⟨S⟩ in dB km⁻¹, of the forward amplitude."""
    return DB_PER_NEPER * extinction


def copolar_correlation(covariance: Array, backscatter_h: Array, backscatter_v: Array) -> Array:
    """Return ρhv = |⟨S_hh S_vv*⟩| / √(⟨|S_hh|²⟩ ⟨|S_vv|²⟩), which rounding may not take past 1."""
    magnitude = abs(covariance)
    return np.minimum(np.sqrt(magnitude / backscatter_h * (magnitude / backscatter_v)), 1)


def backscatter_differential_phase(covariance: Array) -> Array:
    """Return δ = arg⟨S_hh S_vv*⟩, in degrees."""
    return np.degrees(np.angle(covariance))
