"""The polarimetric variables of oblate rain, compared with pytmatrix's by drop and in bulk."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from microphysics import Liebe91, Monodisperse, NormalizedGamma, Rain, Spheroid
from validation.support.check import Check
from validation.support.pamtra_columns import REFERENCE_FOLDER

_MIN_KDP = 0.25  # degree km-1; below it, the bound of 2% becomes one of 0.005 degree km-1


def checks() -> Iterator[Check]:
    """Yield the largest differences from 2.8 to 94 GHz, at three elevations and two cantings."""
    reference = xr.load_dataset(REFERENCE_FOLDER / "dualpol.nc")
    reference["mu"].attrs["units"] = "1"
    oblate = Spheroid(axis_ratio="thurai2007", canting=reference["canting"])

    def polarimetry(rain: Rain) -> xr.Dataset:
        return rain.replace(permittivity=Liebe91("C")).polarimetry(
            reference["frequency"],
            reference["temperature"],
            elevation=reference["elevation"],
            k_squared=reference.attrs["k_squared"],
        )

    # The file has one drop in a cubic metre. At 1 g m-3 of them, Kdp is large enough to test.
    drops = polarimetry(Rain("1 g/m^3", psd=Monodisperse(reference["diameter"]), particle=oblate))
    number = 6000 / (np.pi * reference["diameter"] ** 3)
    expected = xr.Dataset({name: reference[f"drop_{name}"] for name in drops})
    expected["zh"] = expected["zh"] + 10 * np.log10(number)
    expected.update(expected[["kdp", "ah", "av"]] * number)
    yield from _largest_differences("single drops", drops, expected)

    # Its distributions are cut and not rescaled. Ours keep their content, so they are given what is
    # left within the cut, in place of N0*.
    sizes = NormalizedGamma(d0=reference["d0"], mu=reference["mu"])
    spheres = Rain(reference["content"], psd=sizes, max_diameter="7 mm")
    bulk = polarimetry(spheres.replace(particle=oblate))
    yield from _largest_differences("gamma distributions", bulk, reference)
    for check in _largest_differences("the same with spheres", polarimetry(spheres), reference):
        yield Check(*check[:3])


def _largest_differences(label: str, ours: xr.Dataset, expected: xr.Dataset) -> Iterator[Check]:
    error = abs(ours - expected)
    differences = {
        "Zh": (error["zh"], "dB", 0.1),
        "Zdr": (error["zdr"], "dB", 0.02),
        "Kdp": (100 * error["kdp"] / abs(expected["kdp"]).clip(min=_MIN_KDP), "%", 2),
        "Ah": (100 * error["ah"] / expected["ah"], "%", 1),
        "Av": (100 * error["av"] / expected["av"], "%", 1),
        "ρhv": (error["rho_hv"], "", 5e-4),
        "δ": (error["delta"], "deg", 0.2),  # the file's largest drops are converged to 0.1°
    }
    for name, (difference, unit, bound) in differences.items():
        largest = float(difference.max(skipna=False))
        yield Check(f"{label}: {name}, largest difference", largest, unit, bound)
