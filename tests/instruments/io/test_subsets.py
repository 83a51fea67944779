"""Granules that are cut to some variables, scans, pixels or range bins."""

import h5py
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from instruments import DPR, GMI, PR, collocate, land_mask, open_granule, save_swath
from radtran import InputError, InputWarning
from radtran.core import AssumptionWarning
from tests.granule_files import (
    FILL,
    geolocation_arrays,
    gprof_group,
    radar_group,
    radiometer_groups,
    smooth_tb_field,
    swath_at_date_line,
)
from validation.support.granule_subsets import write_subset

GEOLOCATION = ("Latitude", "Longitude")


def only(arrays, *names):
    return {path: array for path, array in arrays.items() if path.endswith(names)}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("algorithm", ["1CGMI", "2AKu", "2AGPROFGMI"])
def test_one_array_with_its_geolocation_opens_saves_and_collocates(
    write_granule, tmp_path, algorithm
):
    group, arrays, stored, name = {
        "1CGMI": ("S1", radiometer_groups("GMI")["S1"], "Tc", "tb"),
        "2AKu": ("FS", radar_group(), "SLV/precipRateNearSurface", "surface_rain"),
        "2AGPROFGMI": ("S1", gprof_group(), "surfacePrecipitation", "surface_rain"),
    }[algorithm]
    swath = open_granule(write_granule({group: only(arrays, stored, *GEOLOCATION)}, algorithm))
    assert_array_equal(swath[name], np.where(arrays[stored] < 0, np.nan, arrays[stored]))
    assert swath.time.isnull().all()
    save_swath(swath, tmp_path / "saved.nc")
    with open_granule(tmp_path / "saved.nc") as reopened:
        xr.testing.assert_equal(reopened, swath)
    assert_array_equal(collocate(swath[name], swath, "nearest"), swath[name])
    assert PR().swath(swath).sizes["scan"] > 0


@pytest.mark.parametrize(("boosted", "altitude", "angle"), [(False, 407, 52.8), (True, 442, 53.2)])
def test_an_imagers_geometry_follows_from_its_pixels(write_granule, boosted, altitude, angle):
    simulated = swath_at_date_line(GMI(boosted=boosted), 4)
    arrays = only(geolocation_arrays(simulated), *GEOLOCATION) | {"Tc": np.full((4, 221, 9), 200.0)}
    arrays["Latitude"][1, :90] = FILL
    swath = open_granule(write_granule({"S1": arrays}, "1CGMI")).isel(pixel=slice(90, None))
    assert_allclose(swath.satellite_altitude, altitude, atol=4)
    assert_allclose(swath.incidence, angle, atol=0.05)
    assert_allclose(swath.azimuth, simulated.azimuth[:, 90:], atol=1)


@pytest.mark.parametrize("rays", [np.s_[:], np.s_[5:30], np.s_[1::2], np.s_[::3]])
def test_a_radars_geometry_follows_from_any_of_its_rays(write_granule, rays):
    simulated = swath_at_date_line(DPR(boosted=True), 4).isel(ray=rays)
    arrays = only(geolocation_arrays(simulated), *GEOLOCATION)
    arrays["Latitude"][:2, :3] = arrays["Latitude"][2:, -3:] = FILL  # as a box leaves the corners
    arrays["SLV/piaFinal"] = np.ones(arrays["Latitude"].shape)
    swath = open_granule(write_granule({"FS": arrays}, "2AKu"))
    assert_allclose(swath.incidence[:, 3:-3], simulated.incidence[:, 3:-3], atol=0.05)
    assert_allclose(swath.satellite_altitude, 442, atol=1)


@pytest.mark.parametrize("algorithm", ["1CGMI", "2AKu"])
def test_a_box_too_small_to_show_the_satellite_still_has_a_surface_type(write_granule, algorithm):
    group, arrays, names, channel = {
        "1CGMI": ("S1", radiometer_groups("GMI")["S1"], ["Tc"], "36V"),
        "2AKu": ("FS", radar_group(), ["NearSurface", "localZenithAngle"], None),
    }[algorithm]
    box = {name: a[:, 30:32] for name, a in only(arrays, *names, *GEOLOCATION).items()}
    swath = open_granule(write_granule({group: box}, algorithm))
    assert swath.azimuth.isnull().all()
    assert (land_mask(swath, channel=channel).surface_type == 0).all()  # the open Pacific


def test_rays_that_cannot_be_identified_are_said_to_have_no_heights(write_granule):
    arrays = only(radar_group(), "zFactorFinal", *GEOLOCATION)
    with pytest.warns(InputWarning, match="keep PRE/localZenithAngle"):
        open_granule(write_granule({"FS": {n: a[:, 30:31] for n, a in arrays.items()}}, "2AKu"))


def test_times_come_from_whatever_gives_them(write_granule):
    arrays = only(radar_group(scans=3), "piaFinal", *GEOLOCATION)
    seconds = np.array([0.25, 86_399, -9999.9])
    expected = np.array(["2016-02-29T00:00:00.250", "2016-02-29T23:59:59", "NaT"], "M8[ns]")
    parts = {"Year": [2016] * 3, "DayOfYear": [60] * 3, "SecondOfDay": seconds}
    by_day = arrays | {f"ScanTime/{name}": values for name, values in parts.items()}
    assert_array_equal(open_granule(write_granule({"FS": by_day}, "2AKu")).time, expected)

    arrays["ScanTime/timeMidScan_datetime"], arrays["ScanTime/Year"] = [0, 86_398_750, 1], [1] * 3
    with h5py.File(path := write_granule({"FS": arrays}, "2AKu"), "r+") as file:
        time = file["FS/ScanTime/timeMidScan_datetime"]
        time.attrs["units"] = "milliseconds since 2016-02-29 00:00:00.250000"
    assert_array_equal(open_granule(path).time[:2], expected[:2])


def test_scan_arrays_that_a_subsetter_left_uncut_are_not_used(write_granule):
    whole = radiometer_groups("GMI")["S1"]
    arrays = {name: array[5:9] if array.ndim > 1 else array for name, array in whole.items()}
    with pytest.warns(InputWarning, match="times are unknown"):
        swath = open_granule(write_granule({"S1": arrays}, "1CGMI"))
    assert swath.time.isnull().all()
    assert_allclose(swath.satellite_latitude, whole["SCstatus/SClatitude"][5:9], atol=0.05)
    with pytest.raises(InputError, match="subset all arrays alike"):
        open_granule(write_granule({"S1": arrays | {"Tc": whole["Tc"]}}, "1CGMI"))


@pytest.mark.parametrize("first_cut", [np.s_[3:63, :], np.s_[:, :]])
def test_swaths_that_are_cut_differently_are_joined_by_geolocation(
    write_granule, tmp_path, first_cut
):
    original = write_granule(radiometer_groups("TMI", 70), "1CTMI")
    cuts = {"S1": first_cut, "S2": np.s_[5:65, :], "S3": np.s_[55:, 20:]}
    swath = open_granule(write_subset(original, tmp_path / "cut", cuts=cuts))
    expected = smooth_tb_field(swath)
    assert_allclose(swath.tb.sel(channel="10V")[:58], expected[:58], atol=1e-3)
    assert_allclose(swath.tb.sel(channel="85V")[50:, 10:], expected[50:, 10:], atol=1e-3)
    assert swath.tb.sel(channel="85V")[:20].isnull().all()


def test_geolocation_is_needed_only_to_join_other_pixels(write_granule):
    groups = radiometer_groups("TMI", 4)
    groups["S2"], groups["S3"] = only(groups["S2"], "Tc"), only(groups["S3"], "Tc")
    with pytest.warns(InputWarning, match="85V 85H are left out"):
        swath = open_granule(write_granule(groups, "1CTMI"))
    assert_array_equal(swath.tb[..., 2:], groups["S2"]["Tc"])
    assert_allclose(swath.latitude, groups["S1"]["Latitude"], atol=1e-5)
    with pytest.warns(InputWarning, match="no geolocation"):
        swath = open_granule(write_granule({"S3": groups["S3"]}, "1CTMI"))
    assert_array_equal(swath.tb, groups["S3"]["Tc"])
    assert not swath.quality.any()
    assert "incidence" not in swath.coords


def test_radar_without_geolocation_or_angles_has_the_nominal_scan(write_granule):
    path = write_granule({"FS": only(radar_group(), "zFactorFinal")}, "2AKu")
    with pytest.warns(InputWarning, match="no geolocation"), pytest.warns(AssumptionWarning):
        swath = open_granule(path)
    assert swath.ze[1, 0, 10] == 31
    assert_allclose(swath.incidence[0, [0, 24]], [18.16, 0], atol=0.01)


def test_the_surface_is_found_by_its_echo_if_nothing_else_marks_the_clutter(write_granule):
    arrays = only(radar_group(), "zFactorMeasured", "localZenithAngle", *GEOLOCATION)
    arrays["PRE/zFactorMeasured"][1, 24, [20, 165]] = 90, 80  # the second is 10 bins up, on a hill
    with pytest.warns(InputWarning, match="no z_att"), pytest.warns(AssumptionWarning):
        swath = open_granule(write_granule({"FS": arrays}, "2AKu"))
    assert_allclose(swath.surface_height[[1, -1], 24], [1251.6, np.nan], atol=0.1)


def test_the_swath_that_holds_variables_is_the_default(write_granule):
    groups = {"FS": only(radar_group(), *GEOLOCATION), "HS": radar_group(bins=88)}
    assert open_granule(write_granule(groups, "2ADPR")).attrs["sampling"] == "HS"


def test_range_bins_are_identified_by_their_heights(write_granule, tmp_path):
    arrays = radar_group()
    cosine = np.cos(np.radians(arrays["PRE/localZenithAngle"]))[..., np.newaxis]
    arrays["PRE/height"] = (20 + 125.16335 * np.arange(175, -1, -1)) * cosine
    cuts = {"FS": np.s_[1:3, 4:9, 130:172]}
    swath = open_granule(
        write_subset(write_granule({"FS": arrays}, "2AKu"), tmp_path / "a", cuts=cuts)
    )
    assert_allclose(swath.height, arrays["PRE/height"][cuts["FS"]][..., ::-1], atol=0.01)
    assert_array_equal(swath.z_attenuated[0, 0], [np.nan] * 4 + [30] * 28 + [-np.inf] * 10)


def test_a_cut_in_bands_or_channels_is_refused(write_granule):
    arrays = radar_group(bands=2)
    arrays["PRE/zFactorMeasured"] = arrays["PRE/zFactorMeasured"][..., 1:]
    with pytest.raises(InputError, match="one of the two bands"):
        open_granule(write_granule({"FS": arrays}, "2ADPR"))
    arrays = radiometer_groups("GMI", 3)["S1"]
    with pytest.raises(InputError, match="keep all of a swath's"):
        open_granule(write_granule({"S1": arrays | {"Tc": arrays["Tc"][..., :4]}}, "1CGMI"))
