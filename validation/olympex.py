"""Radar reflectivity computed from measured snow spectra, compared with that measured in OLYMPEX.

An aircraft sampled the snow while another's radar, APR-3, observed it at Ku, Ka and W band (Chase
et al. 2018). The dual-wavelength ratios, Ku − Ka and Ka − W, test the particles' structure. Ze
itself mostly tests their mass.
"""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from microphysics import SSRGA, Binned, MassSize, Particle, Snow, Sphere
from radtran.core import LIGHT_SPEED
from validation.support.check import Check
from validation.support.metrics import rms
from validation.support.sample_data import data_file

_RATIOS = ("Ku − Ka", "Ka − W")
_RATIO_ERRORS = xr.DataArray([1, 2], {"ratio": list(_RATIOS)})  # dB; the weights of a fit
_UNBOUNDED = (math.inf, math.inf)
_HABIT_BOUNDS = {  # on the RMS error of each ratio, in dB
    "aggregate": (1.4, 2.9),
    "dendrite_aggregate": (1.4, 2.4),
    "mixed_aggregate": (1.4, 2.4),
    "column_aggregate": _UNBOUNDED,
    "rimed_aggregate": _UNBOUNDED,
}
_RIME_MASSES = [0, 0.003, 0.007, 0.0129, 0.02045, 0.03245, 0.05145, 0.129]
_DRY_SNOW = 271  # K; warmer samples lie just above the melting layer
_SAME_PASS = 60  # samples; closer ones see much the same snow, and share their errors


def _measured_snow(samples: xr.Dataset, particle: Particle | None) -> Snow:
    lower, upper = (
        (samples.diameter + side * samples.width / 2).assign_attrs(units="mm") for side in (-1, 1)
    )
    return Snow(psd=Binned(samples.number_density, lower, upper), particle=particle)


def simulate_ze(samples: xr.Dataset, particle: Particle | None) -> xr.DataArray:
    """Return Ze in dBZ for |K|² = 0.93, by sample and band, from the measured spectra."""
    snow = _measured_snow(samples, particle)
    backscatter = snow.optics(samples.frequency, samples.temperature).backscatter  # km-1
    wavelength = LIGHT_SPEED / samples.frequency  # mm
    ze: xr.DataArray = 10 * np.log10(1000 * backscatter * wavelength**4 / (np.pi**5 * 0.93))
    return ze


def _ratio_errors(samples: xr.Dataset, ze: xr.DataArray) -> xr.DataArray:
    """Return the simulated minus the measured dual-wavelength ratios in dB, along ``ratio``."""
    errors = -(ze - samples.ze).reset_coords(drop=True).diff("band")
    return errors.rename(band="ratio").assign_coords(ratio=list(_RATIOS))


def _ratio_checks(
    label: str, errors: xr.DataArray, bounds: tuple[float, float] = _UNBOUNDED
) -> Iterator[Check]:
    for ratio, bound in zip(_RATIOS, bounds, strict=True):
        error = errors.sel(ratio=ratio)
        bias = float(error.mean(skipna=False))
        figure = rms(error) if math.isfinite(bias) else math.nan
        yield Check(f"{label}: {ratio}, RMS (mean {bias:+.1f} dB)", figure, "dB", bound)


def _mean_check(label: str, errors: xr.DataArray) -> Check:
    mean, deviation = float(errors.mean(skipna=False)), float(errors.std())
    return Check(f"{label}, mean (standard deviation {deviation:.1f} dB)", mean, "dB")


def _by_flight(errors: xr.DataArray, flight: xr.DataArray) -> Iterator[Check]:
    for name in np.unique(flight):
        yield from _ratio_checks(f"  {name}", errors.isel(sample=flight == name))


def _fit(errors: xr.DataArray, is_training: xr.DataArray) -> xr.DataArray:
    """Return the errors at the point of a sweep that has the least squares in some samples."""
    swept = [dim for dim in errors.dims if dim not in ("sample", "ratio", "band")]
    scaled = errors / _RATIO_ERRORS if "ratio" in errors.dims else errors
    cost = (scaled.isel(sample=is_training) ** 2).sum(set(errors.dims) - set(swept))
    position = np.unravel_index(cost.values.argmin(), cost.shape)
    return errors.isel(dict(zip(cost.dims, position, strict=True)), drop=True)


def _held_out(errors: xr.DataArray, flight: xr.DataArray) -> xr.DataArray:
    """Return each flight's errors, at the point of a sweep that best fits the other flights."""
    fits = [_fit(errors, flight != name).where(flight == name, 0) for name in np.unique(flight)]
    return xr.concat(fits, "fit").sum("fit", skipna=False)


def _published_habits(samples: xr.Dataset) -> Iterator[Check]:
    particles: dict[str, Particle | None] = {name: SSRGA.named(name) for name in _HABIT_BOUNDS}
    particles |= {f"rime mass {mass}": SSRGA.rimed(mass) for mass in (0.0129, 0.03245)}
    particles["spheres of 100 kg/m³"] = None
    particles["spheres with the aggregate's mass"] = Sphere(SSRGA().mass)
    for name, particle in particles.items():
        ze = simulate_ze(samples, particle)
        errors = _ratio_errors(samples, ze)
        yield _mean_check(f"{name}: Ze at Ku", (ze - samples.ze).sel(band="Ku"))
        yield from _ratio_checks(name, errors, _HABIT_BOUNDS.get(name, _UNBOUNDED))
        if _HABIT_BOUNDS.get(name, _UNBOUNDED) != _UNBOUNDED:
            yield from _by_flight(errors, samples.flight)
            is_dry = samples.temperature < _DRY_SNOW
            yield from _ratio_checks(f"  below {_DRY_SNOW} K", errors.isel(sample=is_dry))


def _fitted_habits(samples: xr.Dataset) -> Iterator[Check]:
    """Yield the errors of the mixed aggregates, with a few of their parameters fitted."""
    flight, habit = samples.flight, SSRGA.named("mixed_aggregate")
    flattened = habit.replace(aspect_ratio=np.linspace(0.45, 0.8, 15))
    sweeps = {
        "rime mass": SSRGA.rimed(_RIME_MASSES),
        "mass exponent": habit.replace(mass=MassSize(0.0324, np.linspace(1.9, 2.6, 15))),
        "aspect ratio": flattened,
        "aspect ratio and β": flattened.replace(beta=[3, 4, 5, 6, 7, 9, 11]),
    }
    ze = {name: simulate_ze(samples, particle) for name, particle in sweeps.items()}
    for name in sweeps:
        errors = _held_out(_ratio_errors(samples, ze[name]), flight)
        yield from _ratio_checks(f"{name} fitted to the other flights", errors)
        yield from _by_flight(errors, flight)
    errors = _ratio_errors(samples, ze["aspect ratio and β"])
    for name in np.unique(flight):
        own_errors = _fit(errors, flight == name).isel(sample=flight == name)
        yield from _ratio_checks(f"aspect ratio and β fitted to {name} itself", own_errors)
    errors = _held_out(ze["rime mass"] - samples.ze, flight)
    for band in samples.band.values:
        yield _mean_check(
            f"rime mass fitted to the other flights' Ze: {band}", errors.sel(band=band)
        )


def _rime_from_ice_content(samples: xr.Dataset) -> Iterator[Check]:
    """Yield the errors with each sample's rime mass chosen to match its measured ice content."""
    samples = samples.dropna("sample", subset=["ice_content"])
    content = _measured_snow(samples, SSRGA.rimed(_RIME_MASSES)).bulk().content
    rime_mass = abs(content - samples.ice_content).idxmin("rime_mass").assign_attrs(units="1")
    ze = simulate_ze(samples, SSRGA.rimed(rime_mass))
    label = f"rime mass from the ice content, {samples.sizes['sample']} samples"
    yield _mean_check(f"{label}: Ze at Ku", (ze - samples.ze).sel(band="Ku"))
    yield from _ratio_checks(label, _ratio_errors(samples, ze))


def _noise_floor(samples: xr.Dataset) -> Iterator[Check]:
    """Yield the scatter of the measured ratios among samples that have nearly the same spectrum.

    Each sample is paired with the one from another pass whose simulated ratios are closest. The
    difference of their errors, over √2, estimates what any one habit must leave unexplained.
    """
    ze = simulate_ze(samples, SSRGA.named("mixed_aggregate"))
    ratios = ze.transpose("sample", "band").diff("band").values
    distance = ((ratios[:, np.newaxis] - ratios) ** 2).sum(axis=-1)
    position = np.arange(len(ratios))
    distance[abs(position[:, np.newaxis] - position) < _SAME_PASS] = np.inf
    errors = _ratio_errors(samples, ze)
    difference = errors - errors.isel(sample=distance.argmin(axis=1))
    yield from _ratio_checks("scatter among samples with like spectra", difference / math.sqrt(2))


def checks() -> Iterator[Check]:
    """Yield the errors of published habits and of spheres, and then those of fitted habits."""
    samples = xr.load_dataset(data_file("closure/olympex_snow.nc"))
    for part in (_published_habits, _fitted_habits, _rime_from_ice_content, _noise_floor):
        yield from part(samples)
