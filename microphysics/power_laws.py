"""The k–Z, R–Z, R–k and W–Z power laws of radar meteorology, and their fit to a species.

In all of them Z is the equivalent reflectivity factor in mm⁶ m⁻³, k the one-way specific
attenuation in dB km⁻¹, R the rain rate in mm h⁻¹, W the water content in g m⁻³, and N0* the
normalised intercept of the size distribution in m⁻⁴.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from microphysics.hydrometeor import Hydrometeor
from microphysics.measures import N0, SEA_LEVEL_AIR
from microphysics.psd.base import SizeDistribution
from microphysics.species import Rain
from radtran import InputError, Measure
from radtran.core import (
    DB_PER_NEPER,
    FREQUENCY,
    K_SQUARED,
    REFLECTIVITY,
    Array,
    Quantity,
    require_kind,
    to_decibels,
    warn,
)
from radtran.numerics import elementwise
from radtran.solvers import equivalent_reflectivity

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = ["FittedPowerLaws", "rain_rate_from_z", "specific_attenuation_from_z"]


_Numbers = Array | float

_UNITS = {"Z": "mm6 m-3", "k": "dB km-1", "R": "mm h-1", "W": "g m-3"}
_PREDICTOR_MEASURES = {
    "Z": replace(REFLECTIVITY, shape="layer"),
    "k": Measure("dB km-1", 0, 1000, "layer", "An extinction of 1 km^-1 is 4.343 dB/km."),
}
_REFLECTIVITY_BOUND = Measure("dBZ", -60, 80, "scalar")
_CONTENT_SWEEP = xr.DataArray(np.geomspace(1e-6, 30, 1200), dims="sweep", attrs={"units": "g m-3"})


def normalized_power_law(
    x: _Numbers, n0: _Numbers, coefficient: _Numbers, exponent: _Numbers
) -> Array:
    """Return Y = coefficient · N0*^(1 − exponent) · X^exponent, the form of all the laws below."""
    return np.asarray(coefficient * n0 ** (1 - exponent) * x**exponent)


def specific_attenuation_from_z(
    z: _Numbers, n0: _Numbers, alpha: _Numbers, beta: _Numbers
) -> Array:
    r"""Return the specific attenuation k by Viltard et al. (2006), Eq. 3.

    .. math:: k = \alpha \, {N_0^*}^{1 - \beta} Z^\beta

    Here k is in dB km⁻¹ one way, the reflectivity factor Z in mm⁶ m⁻³ and N0* in m⁻⁴.
    """
    return normalized_power_law(z, n0, alpha, beta)


def rain_rate_from_z(z: _Numbers, n0: _Numbers, a: _Numbers, b: _Numbers) -> Array:
    r"""Return the rain rate R by Viltard et al. (2006), Eq. 4.

    .. math:: R = a \, {N_0^*}^{1 - b} Z^b

    Here R is in mm h⁻¹, the reflectivity factor Z in mm⁶ m⁻³ and N0* in m⁻⁴.
    """
    return normalized_power_law(z, n0, a, b)


def rain_rate_from_k(k: _Numbers, n0: _Numbers, c: _Numbers, d: _Numbers) -> Array:
    r"""Return the rain rate R by Viltard et al. (2006), Eq. 5.

    .. math:: R = c \, {N_0^*}^{1 - d} k^d

    Here R is in mm h⁻¹, the specific attenuation k in dB km⁻¹ one way, and N0* in m⁻⁴.
    """
    return normalized_power_law(k, n0, c, d)


_EQUATIONS: dict[tuple[str, str], Callable[[Array, Array | float, float, float], Array]] = {
    ("k", "Z"): specific_attenuation_from_z,
    ("R", "Z"): rain_rate_from_z,
    ("R", "k"): rain_rate_from_k,
}


@dataclass(frozen=True)
class FittedPowerLaw:
    """A fitted, callable power law Y = coefficient · N0*^(1 − exponent) · X^exponent.

    Z is in mm⁶ m⁻³, k in dB km⁻¹ one way, R in mm h⁻¹, W in g m⁻³ and N0* in m⁻⁴.

    Attributes
    ----------
    y, x : str
        The symbols of the two quantities: "k", "R" or "W", and "Z" or "k".
    coefficient, exponent : float
        The fitted constants.
    normalized : bool
        Whether the law has the factor in N0*.
    scatter : float
        The root-mean-square residual of the fitted samples, in dB of Y.
    """

    y: str
    x: str
    coefficient: float
    exponent: float
    normalized: bool
    scatter: float

    def __call__(self, x: Quantity, n0: Quantity | None = None) -> xr.DataArray:
        """Evaluate the law.

        Parameters
        ----------
        x : quantity
            The reflectivity factor, such as "35 dBZ", or the specific attenuation.
        n0 : quantity, optional
            The normalised intercept N0*, which a normalised law needs and any other refuses.

        Returns
        -------
        xarray.DataArray
            Y in its unit, on the dimensions of the arguments, broadcast by name.
        """
        if (n0 is None) == self.normalized:
            raise InputError(f"{self} {'needs' if self.normalized else 'takes no'} n0.")
        arguments = {"x": _PREDICTOR_MEASURES[self.x].take(x, self.x)}
        if n0 is not None:
            arguments["n0"] = N0.take(n0, "n0")

        def formula(x: Array, n0: Array | float = 1.0) -> Array:
            linear = 10 ** (x / 10) if self.x == "Z" else x
            equation = _EQUATIONS.get((self.y, self.x), normalized_power_law)
            return equation(linear, n0, self.coefficient, self.exponent)

        return elementwise(formula, self.y, _UNITS[self.y], **arguments)

    def __repr__(self) -> str:
        n0 = f" N0*^{1 - self.exponent:.4f}" * self.normalized
        return f"{self.y} = {self.coefficient:.4g}{n0} {self.x}^{self.exponent:.4f}"


class FittedPowerLaws(NamedTuple):
    """The k–Z, R–Z, R–k and W–Z relations of one fit."""

    k_z: FittedPowerLaw
    r_z: FittedPowerLaw
    r_k: FittedPowerLaw
    w_z: FittedPowerLaw


def fit_power_laws(
    particles: Hydrometeor | SizeDistribution,
    *,
    frequency: Quantity = "13.8 GHz",
    temperature: Quantity = "283.15 K",
    between: tuple[Quantity, Quantity] = ("20 dBZ", "50 dBZ"),
    k_squared: Quantity = 0.9255,
    air_density: Quantity = SEA_LEVEL_AIR,
    normalized: bool = True,
) -> FittedPowerLaws:
    r"""Fit the k–Z, R–Z, R–k and W–Z power laws to a species, by least squares in logarithms.

    Each law has the normalised form of Viltard et al. (2006), Eqs. 3 to 5:

    .. math:: Y = a \, {N_0^*}^{1 - b} X^b

    Z is the equivalent reflectivity factor in mm⁶ m⁻³, k the one-way specific attenuation in
    dB km⁻¹, R the rain rate in mm h⁻¹, W the water content in g m⁻³ and N0* the normalised
    intercept in m⁻⁴.

    Parameters
    ----------
    particles : SizeDistribution or Hydrometeor
        The source of the samples. A drop size distribution (DSD) is taken as rain, with its water
        content swept from 1e-6 to 30 g m⁻³ unless the DSD fixes it, as measured spectra do. A
        species is sampled at its own amounts. All dimensions are pooled into one fit. The drops of
        a DSD are spheres, and a species has its own ``particle``. Oriented ones, such as oblate
        drops, are seen along the vertical, as by a spaceborne radar at nadir.
    frequency : quantity, optional
        The frequency of the radar; by default that of the TRMM PR.
    temperature : quantity, optional
        The temperature of the particles and of the air.
    between : tuple of quantity, optional
        The range of Z whose samples are fitted. The true relations are not exact power laws, so the
        range matters.
    k_squared : float, optional
        The dielectric factor by which the radar defines Z; by default that of the TRMM PR.
    air_density : quantity, optional
        The density of the air, which sets the fall speed; by default that at sea level.
    normalized : bool, optional
        If true, Y/N0* is fitted against X/N0*, which removes most of the scatter of measured
        spectra. If false, the laws are Y = a X^b.

    Returns
    -------
    tuple
        The named tuple (``k_z``, ``r_z``, ``r_k``, ``w_z``). Each law has a ``coefficient``, an
        ``exponent`` and a ``scatter`` (the root-mean-square residual in dB), and is evaluated as
        ``law(x, n0=...)``.

    Raises
    ------
    InputError
        If fewer than two samples lie within `between`, or they all have the same Z/N0* (the same Z,
        if not `normalized`).

    Warns
    -----
    InputWarning
        If the swept rain stays more than 1 dB below the upper end of `between`.

    References
    ----------
    Viltard et al. (2006), Eqs. 3 to 5

    Examples
    --------
    >>> import rainscene as rs
    >>> laws = rs.fit_power_laws(rs.NormalizedGamma(mu=1))
    >>> round(float(laws.w_z("35 dBZ", n0="8e6 m^-4")), 2)  # g m-3
    0.34
    """
    low, high = (float(_REFLECTIVITY_BOUND.take(bound, "between")) for bound in between)
    species = _as_species(particles, temperature)
    gigahertz = FREQUENCY.take(frequency, "frequency")
    bulk = species.bulk(air_density, temperature=temperature)
    optics = species.optics(gigahertz, temperature, air_density)
    dielectric_factor = K_SQUARED.take(k_squared, "k_squared")
    quantities = {
        "Z": equivalent_reflectivity(optics.backscatter, float(gigahertz), dielectric_factor),
        "k": DB_PER_NEPER * optics.extinction,
        "R": bulk.rate,
        "W": bulk.content,
        "N0": bulk.n0 if normalized else xr.ones_like(bulk.n0),
    }
    samples = np.array([array.values.ravel() for array in xr.broadcast(*quantities.values())])
    dbz = to_decibels(samples[0])
    in_range = samples[:, (low <= dbz) & (dbz <= high) & (samples > 0).all(axis=0)]
    log_samples = dict(zip(quantities, np.log10(in_range / in_range[-1]), strict=True))
    if in_range.shape[1] < 2 or np.ptp(log_samples["Z"]) < 1e-3:
        raise InputError(
            f"{in_range.shape[1]} samples lie between {low:g} and {high:g} dBZ, and a law "
            "needs several sizes; give a range of amounts, widen between=, or, for particles of "
            "one D0, use normalized=False."
        )
    if "sweep" in bulk.dims and np.nanmax(dbz) < high - 1:
        warn(f"This rain reaches only {np.nanmax(dbz):.0f} dBZ here, so the fit ends there.")
    return FittedPowerLaws(
        *(_fit_in_logarithms(y, x, log_samples, normalized) for y, x in ("kZ", "RZ", "Rk", "WZ"))
    )


def _as_species(particles: Hydrometeor | SizeDistribution, temperature: Quantity) -> Hydrometeor:
    """Return the species whose amounts are the samples of the fit."""
    if not isinstance(particles, SizeDistribution):
        require_kind("particles", particles, Hydrometeor, "NormalizedGamma(mu=3)")
        return particles
    if particles.fixes_content:
        return Rain(psd=particles)
    rain = Rain(_CONTENT_SWEEP, psd=particles)
    d0 = rain.bulk(temperature=temperature).d0
    is_untruncated = d0 <= rain.max_diameter / 2  # beyond it, truncation shapes the DSD
    return Rain(
        _CONTENT_SWEEP.where(is_untruncated, 0).assign_attrs(_CONTENT_SWEEP.attrs), psd=particles
    )


def _fit_in_logarithms(
    y: str, x: str, log_samples: dict[str, Array], normalized: bool
) -> FittedPowerLaw:
    exponent, intercept = np.polyfit(log_samples[x], log_samples[y], 1)
    scatter = 10 * np.std(log_samples[y] - exponent * log_samples[x])
    return FittedPowerLaw(y, x, float(10**intercept), float(exponent), normalized, float(scatter))
