"""Power laws from our Mie theory, beside those of Viltard et al. (2000, 2006)."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from microphysics import NormalizedGamma, fit_power_laws
from radtran import units
from validation.checks import Check

_DBZ = np.arange(25.0, 45.1)
_RANGE = "25 dBZ", "45 dBZ"
_TABLE_1 = {"convective": (0.04024, 0.6434, 15.66e6), "stratiform": (0.02282, 0.6727, 7.42e6)}


def checks() -> Iterator[Check]:
    yield from water_content()
    yield from _rain_rate()


def water_content() -> Iterator[Check]:
    """Eq. 3.4 of 2000: one law for both its N0*, with μ = 1, at 13.85 GHz and 273 to 293 K."""
    n0 = xr.DataArray([4.8e6, 17e6], dims="n0", attrs={"units": "m-4"})
    warmth = xr.DataArray([273.0, 283, 293], dims="warmth", attrs={"units": "K"})
    law = fit_power_laws(
        NormalizedGamma(n0, mu=1), frequency="13.85 GHz", temperature=warmth, between=_RANGE
    ).w_z
    z = xr.DataArray(10 ** (_DBZ / 10), dims="z", attrs={"units": "mm6 m-3"})
    error = law(z, n0) / (3.069438e-6 * n0**0.455 * z**0.545) - 1
    yield Check("2000, W–Z coefficient × 1e6 (printed: 3.069)", 1e6 * law.coefficient)
    yield Check("2000, W–Z exponent (printed: 0.545)", law.exponent)
    yield Check(
        "2000, W from 25 to 45 dBZ beside Eq. 3.4, worst", 100 * abs(error).values.max(), "%", 8
    )


def _rain_rate() -> Iterator[Check]:
    z = 10 ** (_DBZ / 10)
    for kind, (a, b, n0) in _TABLE_1.items():
        law = fit_power_laws(NormalizedGamma(f"{n0} m^-4", mu=3), between=_RANGE).r_z
        excess = 100 * (law(z * units("mm^6/m^3"), f"{n0} m^-4").values / (a * z**b) - 1)
        own = law.coefficient * n0 ** (1 - law.exponent)
        yield Check(f"2006, {kind} R–Z coefficient (printed: {a})", own)
        yield Check(f"2006, {kind} R–Z exponent (printed: {b})", law.exponent)
        yield Check(f"2006, {kind} rain beyond Table 1 at 25 dBZ", excess[0], "%")
        yield Check(f"2006, {kind} rain beyond Table 1 at 45 dBZ", excess[-1], "%")
