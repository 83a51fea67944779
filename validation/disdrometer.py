"""Rain from drop spectra: 6,925 minutes at Darwin, and the files of ARM, Cloudnet and NASA.

Darwin's spectra are by C. R. Williams and NOAA PSL.
"""

import warnings
from collections.abc import Iterator

import numpy as np
import xarray as xr

from microphysics import Binned, Rain, fit_power_laws
from radtran import InputWarning
from radtran.core import AssumptionWarning
from radtran.core.quantities import to_decibels
from radtran.solvers.radar_equation import equivalent_reflectivity
from validation.support.check import Check
from validation.support.sample_data import data_file


def checks() -> Iterator[Check]:
    """Yield the rain accumulation, the fitted gamma DSDs, and the errors of R–Z relations.

    Other files are then read without arguments, and compared with their own rain rate and Z.
    """
    spectra = Binned.from_disdrometer(
        data_file("disdrometer/darwin_counts.txt"),
        data_file("disdrometer/darwin_bin_limits_mm.txt"),
        area="50 cm^2",
        interval="1 min",
    )
    bulk = Rain(psd=spectra).bulk()
    accumulation = float(bulk.rate.sum()) / 60
    yield Check(
        "rain accumulation (832 mm according to the source)",
        accumulation,
        "mm",
        832 * 1.01,
        832 * 0.99,
    )
    yield from _gamma_fit_checks(spectra, bulk)
    yield from _normalization_checks(spectra)
    yield from _own_file_checks()


def _own_file_checks() -> Iterator[Check]:
    # Each file, its own reflectivity, and the bounds on the errors of rain in % and of Z in dB.
    files = {
        "ARM's RD-80": ("sgpdisdrometerC1.b1.20110427.000000_test_jwd_b1.cdf", "Z", 2, 0.2),
        "ARM's fitted spectra": (
            "bnfldquantsM1.c1.20250619.000000.nc",
            "reflectivity_factor_sband20c",
            3,
            1,
        ),
        "Cloudnet's Parsivel": ("20210202_palaiseau_parsivel.nc", "radar_reflectivity", 2, 1),
    }
    for label, (name, z_name, rain_bound, z_bound) in files.items():
        path = data_file(f"ground/{name}")
        with warnings.catch_warnings(action="ignore", category=AssumptionWarning):
            bulk = Rain(psd=Binned.from_disdrometer(path)).bulk()
        own = xr.load_dataset(path)
        rate = own.rain_rate.values if "rain_rate" in own else 3.6e6 * own.rainfall_rate.values
        error = 100 * (np.nansum(bulk.rate) / np.nansum(rate) - 1)
        yield Check(f"{label}: accumulation minus its own", error, "%", rain_bound, -rain_bound)
        bias = float(np.mean((bulk.reflectivity.values - own[z_name].values)[rate > 1e-3]))
        yield Check(f"{label}: mean Z minus its own", bias, "dB", z_bound, -z_bound)

    # NASA's file holds only counts, so the rain is compared with the volume of the drops.
    path = data_file("ground/nasa_gv_ifloods_apu_test.txt")
    bulk = Rain(psd=Binned.from_disdrometer(path, sensor="APU")).bulk()
    # PyDSD's centres in mm, up to the largest drop in the file.
    diameter = np.array([0.06, 0.19, 0.32, 0.45, 0.58, 0.71, 0.84, 0.96, 1.09, 1.22, 1.42, 1.67])
    depth = np.loadtxt(path)[:, 4:16] @ (np.pi / 6 * diameter**3 / (180 * (30 - diameter / 2)))
    error = 100 * (float(bulk.rate.sum()) / 60 / depth.sum() - 1)
    yield Check("NASA's APU: accumulation minus the volume of its drops", error, "%", 1, -1)


def _gamma_fit_checks(spectra: Binned, bulk: xr.Dataset) -> Iterator[Check]:
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # counted below
        gamma = spectra.fit()
    accumulation = float(Rain(psd=gamma).bulk().rate.sum()) / 60
    yield Check(
        "rain accumulation of the fitted gamma distributions",
        accumulation,
        "mm",
        832 * 1.01,
        832 * 0.99,
    )
    raining = bulk.rate.values > 1
    for name, unit, scale in (("n0", "m-4", 1e-6), ("d0", "mm", 1), ("mu", "", 1)):
        median = np.median(getattr(gamma, name).values[raining])
        yield Check(f"median {name}{' / 1e6' * (scale != 1)} above 1 mm/h", median * scale, unit)
    yield Check("spectra with μ at its limit of 30", 100 * float((gamma.mu == 30).mean()), "%")


def _normalization_checks(spectra: Binned) -> Iterator[Check]:
    """Fit R–Z on the first half of the record, and test it on the second from 20 to 50 dBZ."""
    half = spectra.number_density.sizes["spectrum"] // 2
    training_spectra = spectra.isel(spectrum=slice(half))
    test_rain = Rain(psd=spectra.isel(spectrum=slice(half, None)))
    backscatter = test_rain.optics("13.8 GHz", "283.15 K").backscatter
    ze = to_decibels(equivalent_reflectivity(backscatter, 13.8, 0.9255))
    test_set = xr.merge([test_rain.bulk(), {"ze": ze}]).isel(spectrum=(ze >= 20) & (ze <= 50))
    test_set.ze.attrs["units"] = "dBZ"
    rms = {}
    for normalized, label in ((False, "not normalised"), (True, "normalised by N0*")):
        law = fit_power_laws(training_spectra, normalized=normalized).r_z
        ratio = (law(test_set.ze, test_set.n0 if normalized else None) / test_set.rate).values
        rms[normalized] = float(np.sqrt(np.mean(to_decibels(ratio) ** 2)))
        yield Check(f"R–Z {label}: exponent", law.exponent)
        yield Check(
            f"R–Z {label}: RMS error of R on the second half of the record", rms[normalized], "dB"
        )
    yield Check(
        "RMS error with normalisation, relative to that without",
        100 * rms[True] / rms[False],
        "%",
        50,
    )
