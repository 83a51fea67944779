"""The readers on every real granule, compared with independent fields of the same files."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr

from instruments import DPR, TMI, collocate, land_mask, open_granule, save_swath
from radtran import Atmosphere, MissingDataWarning, Scene
from radtran.core import ignore_input_warnings, schema
from radtran.core.user_warnings import ignore_warnings
from retrievals import RadarProfiler
from surfaces import Ocean
from validation.support.check import Check
from validation.support.granule_subsets import write_subset
from validation.support.sample_data import (
    BRISBANE_KU,
    BRISBANE_PR,
    HABANA,
    data_file,
    granule_path,
    sample_granule,
)


def checks() -> Iterator[Check]:
    """Yield the checks of reading, saving and subsets, and of each family of products."""
    yield from _round_trip_checks()
    yield from _subset_checks()
    yield from _radar_checks()
    yield from _frozen_column_checks()
    yield from _sensitivity_checks()
    yield from _radiometer_checks()


def _round_trip_checks() -> Iterator[Check]:
    paths, described, unchanged = sorted(data_file("granules").iterdir()), 0, 0
    with tempfile.TemporaryDirectory() as folder, ignore_warnings(MissingDataWarning):
        for number, path in enumerate(paths):
            nameless, saved = Path(folder, str(number)), Path(folder, f"{number}.nc")
            nameless.symlink_to(path)
            save_swath(swath := open_granule(nameless), saved)
            with open_granule(saved) as reloaded:
                unchanged += reloaded.equals(swath)
        command = [sys.executable, "-m", "rainscene", "info", *map(str, paths)]
        output = subprocess.run(command, capture_output=True, text=True).stdout
        described = sum(path.name in output for path in paths)
    yield Check(
        f"of {len(paths)} files, those opened under a neutral name, saved and read back equal",
        unchanged,
        low=len(paths),
    )
    yield Check("described by rainscene info", described, low=len(paths))


def _subset_checks() -> Iterator[Check]:
    """Compare copies of the HDF5 granules, as archives and subsetters make them, with their own."""
    paths = [path for path in sorted(data_file("granules").iterdir()) if h5py.is_hdf5(path)]
    forms: dict[str, dict[str, Any]] = {
        "netCDF-4 with groups": {},
        "OPeNDAP's netCDF-4": {"separator": "_", "has_paths": True},
        "OPeNDAP's netCDF-3, without attributes": {
            "separator": "_",
            "is_classic": True,
            "header_name": "HDF5_GLOBAL.FileHeader",
        },
    }
    with tempfile.TemporaryDirectory() as folder, ignore_input_warnings():
        copy = Path(folder, "copy")
        originals = {path: open_granule(path).load() for path in paths}
        for label, form in forms.items():
            equal = sum(
                open_granule(write_subset(path, copy, **form)).equals(original)
                for path, original in originals.items()
            )
            yield Check(f"of {len(paths)} files, those equal as {label}", equal, low=len(paths))

        ku, gmi = (originals[granule_path(name)] for name in (BRISBANE_KU, HABANA))
        cuts: Any = {"NS": np.s_[40:90, 3:40:2]}
        subset = open_granule(write_subset(granule_path(BRISBANE_KU), copy, cuts=cuts))
        part = ku.isel(scan=cuts["NS"][0], ray=cuts["NS"][1]).assign_coords(scan=subset["scan"])
        yield Check("Brisbane Ku cut by index equals that part of it", subset.equals(part), low=1)

        for label, name, whole, array, max_angle in (
            ("Habana's Tc", HABANA, gmi, "Tc", 0.15),
            ("Brisbane's zFactorMeasured", BRISBANE_KU, ku, "zFactorMeasured", 0.25),
        ):
            keep = array, "Latitude", "Longitude"
            subset = open_granule(write_subset(granule_path(name), copy, keep=keep)).load()
            variable = next(iter(subset.data_vars))
            is_equal = subset[variable].variable.equals(whole[variable].variable)
            yield Check(f"{label} with only its geolocation is unchanged", is_equal, low=1)
            difference = float(abs(subset["incidence"] - whole["incidence"]).max())
            yield Check("its inferred incidence, largest error", difference, "deg", max_angle)
        swaths = subset, ku[["z_received", "surface_height"]]
        rain = [RadarProfiler().retrieve(swath)["surface_rain"].mean() for swath in swaths]
        ratio = float(rain[0] / rain[1])
        yield Check("its mean rain over that with the file's surface heights", ratio, "", 1.1, 0.9)


def _frozen_column_checks() -> Iterator[Check]:
    ku = sample_granule("2A.GPM.Ku*")
    yield Check("Ku at 66°S: warmest air", float(ku["temperature"].max()), "K", 273.15)
    level = RadarProfiler().retrieve(ku)["freezing_level"] - ku["surface_height"]
    yield Check("its retrieval's freezing level above the ground", float(abs(level).max()), "m", 1)
    ice = 100 * float((ku["surface_type"] == schema.SEA_ICE).mean())
    yield Check("its rays over sea ice", ice, "%", low=100)


def _sensitivity_checks() -> Iterator[Check]:
    ku, sensitivity = sample_granule(BRISBANE_KU), float(DPR("Ku").bands[0].sensitivity)
    excess, is_flagged = ku["z_attenuated"].values - sensitivity, ku["echo_type"].values & 1 > 0
    below, above = (100 * is_flagged[(excess >= z) & (excess < z + 1)].mean() for z in (-1, 0))
    yield Check(
        "Brisbane's gates flagged as rain, within 1 dB below Ku's sensitivity", below, "%", 50
    )
    yield Check("and within 1 dB above it", above, "%", low=85)


def _radar_checks() -> Iterator[Check]:
    ku = sample_granule(BRISBANE_KU)
    rain = ku["surface_rain"]
    yield Check("Brisbane Ku: raining rays", int((rain > 0).sum()), "", 1715, 1715)
    yield Check("Brisbane Ku: maximum rain rate", float(rain.max()), "mm/h", 53, 52)
    clutter = ku["echo_type"] & 2 > 0
    disagreeing = (ku["z_attenuated"].isnull() & ku["z_received"].notnull()) != clutter
    yield Check(
        "gates where the clutter mask disagrees with the file's echo flags",
        100 * float(disagreeing.mean()),
        "%",
        0.1,
    )
    with h5py.File(granule_path(BRISBANE_KU)) as file:
        gate = xr.Variable(rain.dims, 176 - file["NS/PRE/binStormTop"][:].clip(1))
    difference = abs(ku["height"].compute().isel(gate=gate) - ku["storm_top"]).max()
    yield Check(
        "height of the storm-top bin compared with the file's, largest difference",
        float(difference),
        "m",
        30,
    )
    for sampling in ("FS", "HS"):
        with h5py.File(granule_path("2A.GPM.DPR*")) as file:
            file_height = file[f"{sampling}/PRE/height"][:][..., ::-1]
        height = sample_granule("2A.GPM.DPR*", sampling=sampling)["height"]
        difference = abs(height - file_height).max()
        yield Check(
            f"DPR {sampling}: gate heights compared with the file's, largest difference",
            float(difference),
            "m",
            1,
        )

    pr = sample_granule(BRISBANE_PR)
    near_band = pr["ze"].where(abs(pr["height"] - pr["bright_band_height"]) < 1000).fillna(-np.inf)
    difference = (
        pr["height"].compute().isel(gate=near_band.argmax("gate")) - pr["bright_band_height"]
    )
    yield Check(
        "height of 2A25's peak minus 2A23's bright band, mean",
        float(difference.mean()),
        "m",
        125,
        -125,
    )
    mask_type, product_type = land_mask(ku)["surface_type"], ku["surface_type"]
    is_off_coast = (mask_type != schema.COAST) & (product_type != schema.COAST)
    yield Check(
        "agreement of the land mask with Ku's surface type, away from the coast",
        100 * float((mask_type == product_type).where(is_off_coast).mean()),
        "%",
        low=99.5,
    )
    coast = (mask_type == schema.COAST).where(product_type == schema.COAST)
    yield Check(
        "Ku's coastal rays that the land mask calls coast", 100 * float(coast.mean()), "%", low=70
    )


def _radiometer_checks() -> Iterator[Check]:
    level_1b, tmi = sample_granule("1B.TRMM.TMI*"), sample_granule("1C.TRMM.TMI*")
    yield Check(
        "TMI 1B compared with 1C, largest difference",
        float(abs(level_1b["tb"] - tmi["tb"]).max()),
        "K",
        2,
    )
    with h5py.File(granule_path("1B.TRMM.TMI*")) as file:
        azimuth, tb_85 = file["S2/satAzimuthAngle"][:], file["S3/Tb"][:, ::2]
    difference = abs((level_1b["azimuth"] - azimuth + 180) % 360 - 180).max()
    yield Check(
        "satellite azimuth compared with 1B's, largest difference", float(difference), "deg", 0.5
    )
    difference = abs(level_1b["tb"].sel(channel=["85V", "85H"])[:, :5] - tb_85).max(skipna=False)
    yield Check(
        "85 GHz on the low-resolution pixels compared with every second sample",
        float(difference),
        "K",
        0,
    )

    gprof = sample_granule("2A-CLIM*")
    tpw = collocate(gprof["tpw"], tmi, "neighbors")
    atmosphere = Atmosphere.from_sst(
        gprof["air_temperature"].mean(keep_attrs=True),
        tpw.fillna(tpw.mean()).assign_attrs(units="kg m-2"),
        latitude="32 deg",
    )
    simulated = Scene(atmosphere, Ocean("293 K")).observe(TMI(), tmi)
    bias = (simulated["tb"] - tmi["tb"]).mean(("scan", "pixel"))
    yield Check(
        "clear ocean with GPROF's TPW, simulated minus observed: largest channel bias",
        float(abs(bias).max()),
        "K",
        8,
    )

    gmi = sample_granule(HABANA).sel(channel=["89V", "166V"])["tb"]
    with h5py.File(granule_path(HABANA)) as file:
        unmatched = gmi[..., 1].copy(data=file["S2/Tc"][..., 0])
    for label, tb_166, min_correlation in (
        ("matched by geolocation", gmi[..., 1], 0.7),
        ("matched by index", unmatched, -np.inf),
    ):
        is_ice = (
            (gmi[..., 0].values < 255)
            & gmi[..., 1].notnull().values
            & (abs(gmi["latitude"].values + 18) < 3)
        )
        correlation = np.corrcoef(gmi[..., 0].values[is_ice], tb_166.values[is_ice])[0, 1]
        yield Check(
            f"Habana's ice: 89V against 166V {label}, correlation", correlation, low=min_correlation
        )
