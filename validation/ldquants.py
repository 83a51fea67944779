"""The radar variables of ARM's laser disdrometer quantities (LDQUANTS), from its fitted spectra.

ARM computes them with PyDSD from the measured spectra, but its files hold only a gamma distribution
that was fitted to each. So single minutes scatter, and the medians are the closer test.

The files state the temperature. The model of water, |K|² = 0.93 and the shapes of Beard and Chuang
(1987) are PyDSD's defaults. The frequencies and the canting were inferred from one day's Kdp and
attenuation.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from microphysics import Binned, Rain, Spheroid, Turner16
from radtran.core import Array, AssumptionWarning
from radtran.core.user_warnings import ignore_warnings
from validation.support.check import Check, Unavailable
from validation.support.sample_data import data_file

_BANDS = {"S": 3.0, "C": 5.5, "X": 9.5, "Ka": 35.0, "W": 95.0}  # GHz
_VARIABLES = {
    # The symbol, ARM's name, the unit of a difference, and the bounds on its median and on its RMS.
    # The latter leave room for the scatter that the fit alone causes in other kinds of rain.
    "zh": ("Zh", "reflectivity_factor", "dB", 0.5, 1.2),
    "zdr": ("Zdr", "differential_reflectivity", "dB", 0.1, 0.4),
    "kdp": ("Kdp", "specific_differential_phase", "%", 6, 10),
}
_KA_KDP_RMS = 30  # %; there the Kdp of large drops, which a fit describes worst, is negative


def checks() -> Iterator[Check]:
    """Yield the differences from ARM in each band, for every day at hand."""
    if not (paths := sorted(data_file("ground").glob("*ldquants*.nc"))):
        raise Unavailable("no file of ARM's is named like *ldquants*.nc")
    for path in paths:
        arm = xr.load_dataset(path)
        if not (arm := arm.dropna("time", subset=["gammapsd_shape"])).sizes["time"]:
            continue
        yield Check(f"{path.name}: minutes with rain", arm.sizes["time"])
        with ignore_warnings(AssumptionWarning):
            spheres = Rain(psd=Binned.from_disdrometer(arm), permittivity=Turner16())
        for band in _BANDS:
            yield from _band_checks(arm, spheres, band)


def _band_checks(arm: xr.Dataset, spheres: Rain, band: str) -> Iterator[Check]:
    ours, with_thurai, with_spheres = (
        spheres.replace(particle=particle).polarimetry(f"{_BANDS[band]} GHz", "20 degC")
        for particle in (
            Spheroid(axis_ratio="beard1987", canting="7 deg"),
            Spheroid(axis_ratio="thurai2007", canting="7 deg"),
            None,
        )
    )
    for name, (symbol, arm_name, unit, median_bound, rms_bound) in _VARIABLES.items():
        if (expected := arm.get(f"{arm_name}_{band.lower()}band20c")) is None:
            continue
        (median, rms), (thurai_median, _), (sphere_median, _) = (
            _median_and_rms(result[name].values, expected.values, unit)
            for result in (ours, with_thurai, with_spheres)
        )
        rms_bound = _KA_KDP_RMS if (band, name) == ("Ka", "kdp") else rms_bound
        label = f"{band} band, {symbol} minus ARM's"
        yield Check(f"{label}: median", median, unit, median_bound, -median_bound)
        yield Check(f"{label}: RMS", rms, unit, rms_bound)
        yield Check(f"{label}: median with Thurai's shapes", thurai_median, unit)
        yield Check(f"{label}: median with spheres", sphere_median, unit)


def _median_and_rms(ours: Array, expected: Array, unit: str) -> tuple[float, float]:
    """Summarise the differences over the minutes that ARM gives.

    In percent, the RMS is relative to that of ARM's values, since Kdp crosses zero at Ka band.
    """
    is_given = np.isfinite(expected)
    difference, expected = (ours - expected)[is_given], expected[is_given]
    if unit != "%":
        return float(np.median(difference)), float(np.sqrt(np.mean(difference**2)))
    relative_rms = np.linalg.norm(difference) / np.linalg.norm(expected)
    return 100 * float(np.median(difference / abs(expected))), 100 * float(relative_rms)
