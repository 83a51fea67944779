"""The snow sizes of Field et al. (2007), compared with an aircraft's spectra from OLYMPEX."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from microphysics import Exponential, Field07, MassSize, SizeDistribution, Snow, Sphere
from radtran.core import to_decibels
from validation.support.check import Check
from validation.support.metrics import rms
from validation.support.sample_data import data_file

# With m = a D², the content gives M₂ and the reflectivity is M₄. Any small a gives the same.
_COEFFICIENT = 0.01
_MAX_DIAMETER = "30 mm"  # that of the last bin


def checks() -> Iterator[Check]:
    """Yield the errors in the third and fourth moments, predicted from the second."""
    spectra = xr.load_dataset(data_file("closure/olympex_snow.nc"))
    errors = {
        "Field07, tropical": _moment_errors(spectra, Field07("tropical")),
        "Field07, mid-latitude": _moment_errors(spectra, Field07("midlatitude")),
        "exponential, Snow's default N0": _moment_errors(spectra, Snow.psd),
        "exponential, N0 fitted to the other flights": _errors_of_fitted_exponential(spectra),
    }
    for label, error in errors.items():
        for order in error["order"].values:
            name, decibels = f"{label}: M{order}", error.sel(order=order)
            yield Check(f"{name}, bias", float(decibels.mean()), "dB")
            yield Check(f"{name}, RMS error", rms(decibels), "dB")
    size = _in_decibels(_measured_moment(spectra, 3) / _measured_moment(spectra, 2))
    field = errors["Field07, mid-latitude"].sel(order=3)
    exponential = errors["exponential, Snow's default N0"].sel(order=3)
    yield Check("Field07: M3, standard deviation", float(field.std()), "dB")
    yield Check("one size for every sample: M3, standard deviation", float(size.std()), "dB")
    residual = _regress(size, spectra)[1]
    yield Check("best fit to M2 and temperature: M3, standard deviation", rms(residual), "dB")
    trend = "M3, trend of the error with temperature"
    yield Check(f"exponential: {trend}", _regress(exponential, spectra)[0], "dB/K")
    yield Check(f"Field07: {trend}", _regress(field, spectra)[0], "dB/K", 0.04, -0.04)


def _regress(decibels: xr.DataArray, spectra: xr.Dataset) -> tuple[float, np.ndarray]:
    """Fit a plane in temperature and ln M₂; return its slope per K, and the residuals."""
    log_m2 = np.log(_measured_moment(spectra, 2))
    predictors = np.column_stack([spectra["temperature"], log_m2, np.ones(log_m2.size)])
    coefficients = np.linalg.lstsq(predictors, decibels.values)[0]
    return float(coefficients[0]), decibels.values - predictors @ coefficients


def _in_decibels(ratio: xr.DataArray) -> xr.DataArray:
    return ratio.copy(data=to_decibels(ratio.values))


def _measured_moment(spectra: xr.Dataset, order: int) -> xr.DataArray:
    """Return a moment in mmⁿ m⁻³."""
    numbers = spectra["number_density"] * spectra["width"] / 1000
    return (numbers * spectra["diameter"] ** order).sum("bin")


def _moment_errors(spectra: xr.Dataset, psd: SizeDistribution) -> xr.DataArray:
    """Return the predicted moments over the measured ones in dB, (order, sample)."""
    content = (_COEFFICIENT * _measured_moment(spectra, 2) / 1000).assign_attrs(units="g m-3")
    particle = Sphere(MassSize(_COEFFICIENT, 2))
    snow = Snow(content, psd=psd, particle=particle, max_diameter=_MAX_DIAMETER)
    ratios = [
        snow.moment(order, temperature=spectra["temperature"]) / _measured_moment(spectra, order)
        for order in (3, 4)
    ]
    return _in_decibels(xr.concat(ratios, xr.Variable("order", [3, 4])))


def _errors_of_fitted_exponential(spectra: xr.Dataset) -> xr.DataArray:
    """Return the `_moment_errors` of each flight, for the geometric mean N0 of the others."""
    n0 = 13_500 * _measured_moment(spectra, 2) ** 4 / _measured_moment(spectra, 3) ** 3  # m-4
    flight = spectra["flight"]
    fitted = [np.exp(np.log(n0.values[flight.values != name]).mean()) for name in flight.values]
    return _moment_errors(spectra, Exponential(n0.copy(data=fitted).assign_attrs(units="m-4")))
