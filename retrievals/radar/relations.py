"""The power laws from reflectivity to attenuation, rain rate and water content at Ku band."""

from dataclasses import dataclass, field
from typing import Self, cast

import numpy as np
import xarray as xr

from microphysics import NormalizedGamma
from radtran import InputError, Measure
from radtran.core import (
    FREQUENCY,
    REFLECTIVITY,
    Array,
    Quantity,
    computed_once,
    require_choice,
    require_kind,
    superseded_by,
)
from radtran.numerics import elementwise_set
from retrievals.common.radar_band import is_pr_or_dpr, is_same_frequency, require_ku_band
from retrievals.radar.coefficients import (
    COEFFICIENT_SETS,
    N0_VILTARD_2006,
    CoefficientSet,
    mie_coefficients,
    transfer_coefficients,
)
from retrievals.radar.power_laws import ESTIMATORS, Estimator, RayPowerLaws

_RAIN_TYPES = "stratiform", "convective"
_EPSILON = Measure("1", 0.05, 5)
_UNITS = {
    "specific_attenuation": "dB km-1",
    "rain_rate": "mm h-1",
    "water_content": "g m-3",
    "n0": "m-4",
}


@dataclass(frozen=True, eq=False)
class Relations:
    r"""A Ku-band radar's k–Z, R–Z and W–Z relations, by rain type and height.

    .. math:: k = \varepsilon \alpha Z^\beta, \qquad R = a Z^b, \qquad W = a' Z^{b'}

    Z is the reflectivity factor (mm⁶ m⁻³), k the specific attenuation (dB km⁻¹), R the rain rate
    (mm h⁻¹) and W the water content (g m⁻³). The factor ε adjusts the relations to the drop size
    distribution. Get a set from `named` or `from_microphysics`. Above the rain, every set has the
    relations of TRMM's algorithm 2A25.

    A set holds for one frequency, and for a dielectric factor of 0.9255. `RadarProfiler` transfers
    it to those of its radar.

    Parameters
    ----------
    name : str
        The name of the set, which results record.

    See Also
    --------
    RadarProfiler : Applies the relations to a radar's profiles.

    Examples
    --------
    >>> import rainscene as rs
    >>> rain = rs.Relations.named("2a25").evaluate("40 dBZ", "convective", epsilon=1.3)
    >>> round(float(rain.rain_rate), 2)
    20.95
    """

    name: str
    _tables: CoefficientSet = field(repr=False)

    @classmethod
    def named(cls, name: str) -> Self:
        """Return one of the built-in sets of relations.

        Parameters
        ----------
        name : {"2a25", "dpr", "viltard2006", "viltard2000", "mie"}
            "2a25" is TRMM's version 7. "dpr" is GPM's version 5, derived from its relation between
            rain rate and drop size. "viltard2006" is Table 1 of Viltard et al. (2006), and
            "viltard2000" is Eqs. 3.4 and 3.5 of Viltard et al. (2000). "mie" is
            `from_microphysics` with its defaults. "dpr" is for 13.6 GHz, and the others for 13.8.

        Returns
        -------
        Relations
            The set of that name.

        References
        ----------
        Viltard et al. (2000), Eqs. 3.4 and 3.5

        Viltard et al. (2006), Table 1
        """
        require_choice("relations", name, tuple(COEFFICIENT_SETS))
        return cast("Self", _named_relations(cls, name))

    @classmethod
    def from_microphysics(
        cls,
        stratiform: NormalizedGamma | None = None,
        convective: NormalizedGamma | None = None,
        *,
        frequency: Quantity = "13.8 GHz",
    ) -> Self:
        """Fit the relations for rain to Mie theory, between 15 and 48 dBZ.

        Parameters
        ----------
        stratiform, convective : NormalizedGamma, optional
            The drop size distribution of each rain type, with one `n0`, one `mu` and no `d0`. By
            default they are those of Viltard et al. (2006).
        frequency : str or Quantity
            The radar's frequency, from 12 to 15 GHz.

        Returns
        -------
        Relations
            The fitted set.

        References
        ----------
        Viltard et al. (2006), Table 1
        """
        dsds = []
        for rain_type, dsd, n0 in zip(
            _RAIN_TYPES, (stratiform, convective), N0_VILTARD_2006, strict=True
        ):
            dsd = NormalizedGamma(f"{n0} m^-4") if dsd is None else dsd
            require_kind(rain_type, dsd, NormalizedGamma, 'NormalizedGamma("8e6 m^-4", mu=3)')
            if dsd.n0 is None or dsd.d0 is not None or dsd.n0.ndim or dsd.mu.ndim:
                raise InputError(f"{rain_type}={dsd!r} must have one n0 and one mu, and no d0.")
            dsds.append(dsd)
        gigahertz = float(FREQUENCY.take(frequency, "frequency"))
        require_ku_band(gigahertz)
        return cls(f"Mie theory of {dsds[0]!r} and {dsds[1]!r}", mie_coefficients(dsds, gigahertz))

    @property
    def coefficients(self) -> CoefficientSet:
        """The tables of the relations.

        :meta private:
        """
        return self._tables

    def for_frequency(self, gigahertz: float) -> "Relations":
        """Return the relations as they apply to a radar of this frequency.

        :meta private:
        """
        frequencies = self._tables.gigahertz, gigahertz
        if is_same_frequency(*frequencies) or is_pr_or_dpr(*frequencies):
            return self
        return _transferred_relations(self, gigahertz)

    def evaluate(
        self,
        ze: Quantity,
        rain_type: str = "stratiform",
        *,
        epsilon: Quantity = 1,
        estimator: Estimator | None = None,
    ) -> xr.Dataset:
        """Evaluate the relations for rain at sea level and 20 °C.

        Parameters
        ----------
        ze : str or xarray.DataArray
            The equivalent reflectivity factor, in dBZ, free of attenuation.
        rain_type : {"stratiform", "convective", "other"}
            The rain type. "other" has the relations of convective rain.
        epsilon : float or xarray.DataArray
            The factor ε, from 0.05 to 5.
        estimator : {"reflectivity", "attenuation", "adjusted"}, optional
            How ε acts on the rain rate and water content, as in `RadarProfiler`. By default it
            acts as in the source of the relations.

        Returns
        -------
        xarray.Dataset
            The one-way ``specific_attenuation`` (dB km⁻¹), ``rain_rate`` (mm h⁻¹),
            ``water_content`` (g m⁻³) and the normalised intercept ``n0`` (m⁻⁴), on the dimensions
            of `ze` and `epsilon`.
        """
        require_choice("rain_type", rain_type, (*_RAIN_TYPES, "other"))
        require_choice("estimator", estimator, (None, *ESTIMATORS))

        def formula(flat: dict[str, Array]) -> list[Array]:
            z, epsilon = 10 ** (flat["ze"] / 10), flat["epsilon"]
            type_index = np.full(z.shape, int(rain_type != _RAIN_TYPES[0]))
            laws = RayPowerLaws(self._tables, type_index, epsilon, estimator)
            rain, water = (a[:, -1] * z ** b[:, -1] for a, b in (laws.r_z, laws.w_z))
            return [epsilon * laws.alpha[:, -1] * z**laws.beta, rain, water, laws.n0]

        inputs = {"ze": REFLECTIVITY.take(ze, "ze"), "epsilon": _EPSILON.take(epsilon, "epsilon")}
        return elementwise_set(formula, _UNITS, inputs)

    at = superseded_by(evaluate, "at")


@computed_once()
def _named_relations(cls: type[Relations], name: str) -> Relations:
    return cls(name, COEFFICIENT_SETS[name]())


@computed_once(maxsize=16)
def _transferred_relations(relations: Relations, gigahertz: float) -> Relations:
    name = f"{relations.name} at {gigahertz:g} GHz"
    return Relations(name, transfer_coefficients(relations.coefficients, gigahertz))
