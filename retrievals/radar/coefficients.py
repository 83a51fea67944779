"""The named sets of power laws, each built from its source.

The first axis of every array is the rain type: stratiform, then convective.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from microphysics import NormalizedGamma, Rain, fit_power_laws
from microphysics.mass_spectrum import LAMBDA_D0
from microphysics.power_laws import FittedPowerLaws, rain_rate_from_z, specific_attenuation_from_z
from radtran.core import Array
from retrievals.common.radar_band import DPR_FREQUENCY, PR_FREQUENCY, is_pr_or_dpr
from retrievals.radar import coefficients_v7, dsd_scaling
from retrievals.radar.dsd_scaling import W_K_EXPONENT, W_Z_COEFFICIENT, W_Z_EXPONENT
from retrievals.radar.hybrid import EpsilonPrior

N0_VILTARD_2006 = np.array([7.42e6, 15.66e6])  # m-4
_N0_VILTARD_2000 = np.array([4.8e6, 17e6])
_PIVOT_Z = 10**3.5  # mm6 m-3; a k–Z law keeps its value here when its exponent is changed
_RAIN_NODE_TEMPERATURES = "273.15 K", "293.15 K"
_ICE_FREQUENCY_EXPONENT = 2  # of k at a given Z, as for the absorption by small wet particles
_TRMM_PRIOR = EpsilonPrior(np.ones(2), np.full(2, 0.25))

# GPM's version 5 has R = ε^r p Dm^q with μ = 3, and a log-normal ε. Its granules confirm the law
# and the centres. The standard deviations are unconfirmed.
_DPR_R_DM_LAWS = (4.649, 0.401, 6.131), (4.258, 1.370, 5.420)  # r, p and q
_DPR_PRIOR = EpsilonPrior(
    10 ** np.array([-0.027, -0.046]), np.array([0.104, 0.191]), logarithmic=True
)


class CoefficientSet(NamedTuple):
    """A set of power laws, with the methods and the prior of ε that go with it.

    The tables have the layout and the units of those in `coefficients_v7`.
    """

    alpha: Array  # (type, node)
    beta: Array  # (type,)
    rain: Array  # (type, node, log10 a or log10 b, power of log10 ε)
    water: Array  # likewise
    n0: Array  # m-4, at ε = 1
    mu: Array
    estimator: str
    correction: str = "hybrid_mean"
    prior: EpsilonPrior = _TRMM_PRIOR
    density_exponent: float = 1.0  # at a given Z, R grows as this power of the fall speed aloft
    gigahertz: float = PR_FREQUENCY


def _version_7_coefficients() -> CoefficientSet:
    """Return the laws of 2A25, version 7.

    The product states no N0*. The one given here makes Viltard et al. (2000), Eq. 3.4, agree with
    the product's water content at 35 dBZ.
    """
    a, b = 10 ** coefficients_v7.WATER[:, -1, :, 0].T
    n0 = (a / W_Z_COEFFICIENT * _PIVOT_Z ** (b - W_Z_EXPONENT)) ** (1 / (1 - W_Z_EXPONENT))
    tables = (
        coefficients_v7.ALPHA,
        coefficients_v7.BETA,
        coefficients_v7.RAIN,
        coefficients_v7.WATER,
    )
    return CoefficientSet(*tables, n0, np.full(2, 3.0), "adjusted")


def _viltard_2006_coefficients(
    n0: Array = N0_VILTARD_2006, beta: Array | None = None, mu: float = 3
) -> CoefficientSet:
    """Return the laws of Viltard et al. (2006), Table 1, scaled to `n0` by its Eqs. 3 and 4.

    The paper has no law for the water content, so that is from Viltard et al. (2000).
    """
    a, b = np.array([0.02282, 0.04024]), np.array([0.6727, 0.6434])
    c, d = np.array([23.3358, 26.5440]), np.array([0.8490, 0.8342])
    table_alpha, table_beta = dsd_scaling.k_z_law_from_r_k_law(a, b, c, d)
    n0_ratio = n0 / N0_VILTARD_2006  # the table's coefficients include their powers of N0*
    beta = table_beta if beta is None else beta
    alpha = specific_attenuation_from_z(1.0, n0_ratio, table_alpha, table_beta)
    alpha = alpha * _PIVOT_Z ** (table_beta - beta)
    rain = _normalized_law_terms(rain_rate_from_z(1.0, n0_ratio, a, b), b, beta)
    water_coefficient = dsd_scaling.water_content_from_z(1.0, n0)
    water = _normalized_law_terms(water_coefficient, np.full(2, W_Z_EXPONENT), beta)
    alpha, rain, water = (np.stack([table] * 2, axis=1) for table in (alpha, rain, water))
    coefficients = _add_ice_nodes(beta, alpha, rain, water, n0, np.full(2, mu), "attenuation")
    return coefficients._replace(correction="hybrid_mode")


def _viltard_2000_coefficients() -> CoefficientSet:
    """Return the laws of Viltard et al. (2000).

    The paper prints no k–Z or R–Z law, so they are scaled from those of 2006. β follows from the
    exponent of Eq. 3.5, which is the exponent of the W–Z law divided by β.
    """
    beta = np.full(2, W_Z_EXPONENT / W_K_EXPONENT)
    return _viltard_2006_coefficients(_N0_VILTARD_2000, beta, mu=1)


def mie_coefficients(dsds: Sequence[NormalizedGamma], gigahertz: float) -> CoefficientSet:
    """Fit the laws to Mie theory, for a stratiform and a convective drop size distribution."""

    def fit_laws(type_index: int, temperature: str, epsilon: float, beta: float) -> FittedPowerLaws:
        dsd = dsds[type_index]
        n0 = float(dsd.parameters()["n0"]) * dsd_scaling.n0_ratio_from_epsilon(epsilon, beta)
        return _fit_mie_laws(dsd.replace(n0=f"{n0} m^-4"), gigahertz, temperature)

    n0, mu = (np.array([float(dsd.parameters()[name]) for dsd in dsds]) for name in ("n0", "mu"))
    laws = _add_ice_nodes(*_fit_epsilon_parabolas(fit_laws), n0, mu, "adjusted")
    if not is_pr_or_dpr(gigahertz):
        scale = (gigahertz / PR_FREQUENCY) ** _ICE_FREQUENCY_EXPONENT
        laws.alpha[0, :3] *= scale
        laws.alpha[1, :2] *= scale  # convective rain has no bright band
    return laws._replace(gigahertz=gigahertz)


def transfer_coefficients(laws: CoefficientSet, gigahertz: float) -> CoefficientSet:
    """Return a set of laws for another frequency, and the same rain.

    The logarithm of each coefficient changes by as much as it does in Mie theory, for the set's own
    drop size distributions. So does each exponent, or its logarithm where that is tabulated.
    """
    dsds = [NormalizedGamma(f"{n0} m^-4", mu) for n0, mu in zip(laws.n0, laws.mu, strict=True)]
    old, new = (mie_coefficients(dsds, frequency) for frequency in (laws.gigahertz, gigahertz))
    return laws._replace(
        alpha=laws.alpha * new.alpha / old.alpha,
        beta=laws.beta + new.beta - old.beta,
        rain=laws.rain + new.rain - old.rain,
        water=laws.water + new.water - old.water,
        gigahertz=gigahertz,
    )


def _dpr_coefficients() -> CoefficientSet:
    """Fit the laws to the R–Dm relation of GPM's version 5.

    That relation fixes R for each Dm, so N0* is lower aloft, where the drops fall faster.
    """

    def dsd(type_index: int, epsilon: float) -> NormalizedGamma:
        r, p, q = _DPR_R_DM_LAWS[type_index]
        dm = xr.DataArray(np.geomspace(0.3, 3, 150) / epsilon**0.5, dims="size")
        d0 = (dm * (LAMBDA_D0 + 3) / (4 + 3)).assign_attrs(units="mm")
        rate = Rain(psd=NormalizedGamma("1e6 m^-4", d0=d0)).bulk().rate
        n0 = 1e6 * epsilon**r * p * dm**q / rate
        return NormalizedGamma(n0.assign_attrs(units="m-4"), d0=d0)

    def fit_laws(type_index: int, temperature: str, epsilon: float, beta: float) -> FittedPowerLaws:
        return _fit_mie_laws(dsd(type_index, epsilon), DPR_FREQUENCY, temperature)

    bulks = (Rain(psd=dsd(type_index, 1)).bulk() for type_index in range(2))
    n0 = np.array([np.interp(10 * np.log10(_PIVOT_Z), b.reflectivity, b.n0) for b in bulks])
    laws = _add_ice_nodes(*_fit_epsilon_parabolas(fit_laws), n0, np.full(2, 3.0), "adjusted")
    exponent = float(10 ** laws.rain[0, -1, 1, 0])
    return laws._replace(
        correction="hybrid_mode",
        prior=_DPR_PRIOR,
        density_exponent=exponent,
        gigahertz=DPR_FREQUENCY,
    )


def _fit_mie_laws(dsd: NormalizedGamma, gigahertz: float, temperature: str) -> FittedPowerLaws:
    span = "15 dBZ", "48 dBZ"
    return fit_power_laws(
        dsd, frequency=f"{gigahertz} GHz", temperature=temperature, between=span, normalized=False
    )


def _fit_epsilon_parabolas(
    fit_laws: Callable[[int, str, float, float], FittedPowerLaws],
) -> tuple[Array, Array, Array, Array]:
    """Return β, and the tables of α, rain and water at the two nodes of rain.

    `fit_laws` takes the rain type, a temperature, ε and β. It is called for three values of ε.
    """
    beta, alpha, terms = np.empty(2), np.empty((2, 2)), np.empty((2, 2, 2, 2, 3))
    for type_index in range(2):
        beta[type_index] = np.mean(
            [fit_laws(type_index, t, 1, 0).k_z.exponent for t in _RAIN_NODE_TEMPERATURES]
        )
        for node, temperature in enumerate(_RAIN_NODE_TEMPERATURES):
            fits = [fit_laws(type_index, temperature, e, beta[type_index]) for e in (0.6, 1, 1.6)]
            k = np.array([fit.k_z.coefficient * _PIVOT_Z**fit.k_z.exponent for fit in fits])
            alpha[type_index, node] = k[1] / _PIVOT_Z ** beta[type_index]
            pairs = [[(y.coefficient, y.exponent) for y in (fit.r_z, fit.w_z)] for fit in fits]
            powers = np.vander(np.log10(k / k[1]), increasing=True)
            parabolas = np.linalg.solve(powers, np.log10(pairs).reshape(3, -1))
            terms[:, type_index, node] = parabolas.T.reshape(2, 2, 3)
    return beta, alpha, terms[0], terms[1]


def _normalized_law_terms(a: Array, b: Array, beta: Array) -> Array:
    """Return the table of Y = a Z^b, where Y grows as N0*^(1 − b), and N0* as ε^(1/(1 − β))."""
    terms = np.zeros((2, 2, 3))
    terms[:, :, 0] = np.log10([a, b]).T
    terms[:, 0, 1] = (1 - b) / (1 - beta)
    return terms


def _add_ice_nodes(
    beta: Array, alpha: Array, rain: Array, water: Array, n0: Array, mu: Array, estimator: str
) -> CoefficientSet:
    """Complete laws for rain at 0 and 20 °C by those of version 7 for snow and the bright band."""

    def join_nodes(version_7_table: Array, rain_nodes: Array) -> Array:
        table = np.concatenate([version_7_table[:, :3], rain_nodes], axis=1)
        table[1, 2] = table[1, 3]  # convective rain has no bright band
        return table

    ice_alpha = coefficients_v7.ALPHA * _PIVOT_Z ** (coefficients_v7.BETA - beta)[:, np.newaxis]
    laws = join_nodes(coefficients_v7.RAIN, rain), join_nodes(coefficients_v7.WATER, water)
    return CoefficientSet(join_nodes(ice_alpha, alpha), beta, *laws, n0, mu, estimator)


COEFFICIENT_SETS: dict[str, Callable[[], CoefficientSet]] = {
    "2a25": _version_7_coefficients,
    "dpr": _dpr_coefficients,
    "mie": lambda: mie_coefficients(
        [NormalizedGamma(f"{n0} m^-4") for n0 in N0_VILTARD_2006], PR_FREQUENCY
    ),
    "viltard2000": _viltard_2000_coefficients,
    "viltard2006": _viltard_2006_coefficients,
}
