"""Radar profiling compared with NASA's solution for the Brisbane granule, and synthetic truth."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np
import xarray as xr

from instruments import PR, open_granule
from microphysics import Storm
from radtran.core.arrays import Array
from radtran.core.schema import CONVECTIVE, STRATIFORM
from radtran.operators import restore_conditions
from retrievals import RadarProfiler, Relations
from surfaces import Ocean
from validation.storms.ensemble import FIRST_TEST_SEED, ignore_wind_range
from validation.support.check import Check
from validation.support.command_line import run_retrieve
from validation.support.metrics import correlation, rms
from validation.support.sample_data import BRISBANE_KU, BRISBANE_PR, granule_path, sample_granule

_MAX_PIA = 15.0  # dB


def checks() -> Iterator[Check]:
    """Yield the comparisons with NASA's rain and classification, then the synthetic errors."""
    nasa = sample_granule(BRISBANE_KU).load()
    with tempfile.TemporaryDirectory() as folder:
        unsolved = Path(shutil.copyfile(granule_path(BRISBANE_KU), Path(folder, "ku.HDF5")))
        with h5py.File(unsolved, "r+") as file:
            del file["NS/SLV"]
        retrieval, measured = run_retrieve("radar", unsolved), open_granule(unsolved).load()
    yield from _comparison_checks(nasa, retrieval, "the command")
    echoes = measured[["z_attenuated", "sigma0_attenuated", "surface_type", "surface_height"]]
    from_echoes = RadarProfiler().retrieve(echoes)
    yield from _comparison_checks(nasa, from_echoes, "from the echoes alone")
    yield Check(
        "freezing level, RMS difference",
        rms(from_echoes.freezing_level - nasa.freezing_level),
        "m",
        150,
    )
    yield from _total_rain_checks(nasa, measured)
    yield from _classification_checks("Ku", nasa, from_echoes)
    trmm = sample_granule(BRISBANE_PR)
    yield from _classification_checks("PR", trmm, RadarProfiler(rain_types="own").retrieve(trmm))
    yield from _synthetic_checks()


def _comparison_checks(nasa: xr.Dataset, retrieval: xr.Dataset, label: str) -> Iterator[Check]:
    raining = nasa.surface_rain.values > 0
    reference, retrieved = (
        {name: dataset[name].values[raining] for name in ("ze_near_surface", "pia", "surface_rain")}
        for dataset in (nasa, retrieval)
    )
    difference = retrieved["ze_near_surface"] - reference["ze_near_surface"]
    detected = 100 * np.isfinite(difference).mean()
    yield Check(
        f"{label}: of NASA's {raining.sum()} raining rays, those detected", detected, "%", low=95
    )
    yield Check("near-surface Z, RMS difference", rms(difference), "dB", 1)
    yield Check("PIA, correlation", correlation(retrieved["pia"], reference["pia"]), low=0.93)
    rain = retrieved["surface_rain"], reference["surface_rain"]
    yield Check("rain, correlation", correlation(*rain), low=0.9)
    yield Check(
        "total rain relative to NASA's", _total_rain_ratio(nasa, retrieval), "×", 1.15, 0.85
    )


def _total_rain_ratio(nasa: xr.Dataset, retrieval: xr.Dataset) -> float:
    raining = nasa.surface_rain.values > 0
    return float(
        retrieval.surface_rain.values[raining].sum() / nasa.surface_rain.values[raining].sum()
    )


def _total_rain_checks(nasa: xr.Dataset, measured: xr.Dataset) -> Iterator[Check]:
    """Yield the total rain for each set of power laws and each estimator.

    The last four use NASA's corrected Z, to separate the effect of the power laws from that of the
    attenuation correction.
    """
    mie = Relations.from_microphysics(frequency="13.6 GHz")
    for name in ("dpr", "2a25", "viltard2006", "viltard2000", "our Mie theory"):
        relations = mie if " " in name else Relations.named(name)
        for estimator in ("reflectivity", "attenuation", "adjusted"):
            retrieval = RadarProfiler(relations, estimator=estimator).retrieve(measured)
            yield Check(
                f"total rain relative to NASA's: {name}, {estimator}",
                _total_rain_ratio(nasa, retrieval),
                "×",
            )
    corrected = nasa[["ze", "rain_type", "bright_band_height", "freezing_level", "surface_height"]]
    adjusted = corrected.assign(epsilon=nasa.epsilon)
    for name in ("2a25", "dpr"):
        for label, inputs in (("ε = 1", corrected), ("NASA's ε", adjusted)):
            retrieval = RadarProfiler(name).retrieve(inputs)
            yield Check(
                f"total rain relative to NASA's: {name} on NASA's Z, with {label}",
                _total_rain_ratio(nasa, retrieval),
                "×",
            )


def _classification_checks(sensor: str, nasa: xr.Dataset, retrieval: xr.Dataset) -> Iterator[Check]:
    nasa_type, retrieved_type = nasa.rain_type.values, retrieval.rain_type.values
    is_classified = np.isin(nasa_type, (STRATIFORM, CONVECTIVE))
    yield Check(
        f"{sensor}: agreement with NASA's rain type",
        100 * (retrieved_type == nasa_type)[is_classified].mean(),
        "%",
        low=85,
    )
    detected = (retrieved_type == CONVECTIVE)[nasa_type == CONVECTIVE].mean()
    yield Check("NASA's convective rays that are detected", 100 * detected, "%", low=50)
    difference = (retrieval.bright_band_height - nasa.bright_band_height).values
    has_band = nasa.bright_band_height.notnull().values
    yield Check(
        "NASA's bright bands that are detected",
        100 * np.isfinite(difference[has_band]).mean(),
        "%",
        low=75,
    )
    is_additional = retrieval.bright_band_height.notnull().values & ~has_band
    yield Check(
        "additional bright bands, relative to NASA's number",
        100 * is_additional.sum() / has_band.sum(),
        "%",
        35,
    )
    yield Check("bright band height, RMS difference", rms(difference), "m", 150)


def _synthetic_checks() -> Iterator[Check]:
    """Check the attenuation correction on synthetic storms.

    Their DSDs vary from column to column, and their ice and melting layer differ from 2A25's.
    """
    storms = (("hurricane", 302), ("squall_line", 300))
    cases = [
        _simulate_storm(kind, sst, seed) for seed, (kind, sst) in enumerate(storms, FIRST_TEST_SEED)
    ]
    cases = [restore_conditions(case, "z_attenuated") for case in cases]
    truth = xr.concat(cases, "storm", coords="different", compat="equals")
    measured, freezing_level = truth[["z_attenuated", "pia_reference"]], truth.freezing_level
    is_echo = np.isfinite(truth.z_attenuated.values)
    usable = (truth.pia.values <= _MAX_PIA) & is_echo[..., 0]

    def absolute_errors(profiler: RadarProfiler) -> Array:
        retrieval = profiler.retrieve(measured, freezing_level=freezing_level)
        ze = retrieval.ze.transpose(*truth.ze.dims).values
        return abs(np.where(is_echo & np.isfinite(ze), ze, np.nan) - truth.ze.values)[usable]

    error = absolute_errors(RadarProfiler(reference_error="0.05 dB"))
    label = f"synthetic, {len(error):,} rays with a PIA up to {_MAX_PIA:g} dB"
    yield Check(f"{label}: classified as noise", 100 * np.isnan(error[:, 0]).mean(), "%", 2)
    error = error[np.isfinite(error[:, 0])]
    yield Check("Ze at the surface, largest error", error[:, 0].max(), "dB", 0.5)
    yield Check(
        "largest RMS error of Ze along a ray",
        np.sqrt(np.nanmean(error**2, 1)).max(),
        "dB",
        0.5,
    )
    within = 100 * (error <= 0.5).sum() / np.isfinite(error).sum()
    yield Check("gates within 0.5 dB", within, "%", low=99.5)
    yield Check("largest error at any gate", np.nanmax(error), "dB", 0.7)
    with_srt_error = absolute_errors(RadarProfiler())[:, 0]
    yield Check(
        "with an assumed SRT error of 0.7 dB: Ze at the surface, RMS error",
        rms(with_srt_error),
        "dB",
        0.5,
    )
    yield Check(
        "with that SRT error: Ze at the surface, largest error", np.nanmax(with_srt_error), "dB"
    )
    is_heavy = truth.pia.values > 10
    rain_without_srt = (
        RadarProfiler()
        .retrieve(truth[["z_attenuated"]], freezing_level=freezing_level)
        .surface_rain
    )
    ratio = (
        rain_without_srt.transpose(*truth.pia.dims).values[is_heavy].sum()
        / truth.surface_rain.values[is_heavy].sum()
    )
    yield Check(
        f"without SRT: retrieved over true rain, {is_heavy.sum()} rays above 10 dB",
        ratio,
        "×",
        1.5,
        0.5,
    )


def _simulate_storm(kind: str, sst: float, seed: int) -> xr.Dataset:
    """Return PR's profiles of a storm, with the true fields and an error-free SRT PIA."""
    storm = Storm(kind, f"{sst} K", seed=seed, size="300 km", spacing="4 km")
    with ignore_wind_range():
        scene = storm.scene(Ocean)
        truth = scene.reflectivity(PR())
        clear = scene.replace(hydrometeors=[], melting_layer=None).reflectivity(PR())
    truth["pia_reference"] = (truth.pia - clear.pia).assign_attrs(units="dB")
    return truth.assign(storm.fields[["freezing_level", "surface_rain"]])
