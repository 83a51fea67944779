"""Granules in netCDF, under the names that OPeNDAP and subsetters give to their arrays."""

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from instruments import PR, open_granule
from instruments.io import is_swath
from radtran import InputError
from radtran.core import AssumptionWarning, UnknownFormatError
from tests.granule_files import (
    file_header,
    geolocation_arrays,
    gprof_group,
    radar_group,
    radiometer_groups,
    swath_at_date_line,
)
from validation.support.granule_subsets import write_subset

FORMS = {
    "groups": {},
    "flattened": {"separator": "_"},
    "renamed, with paths": {"separator": "-x-", "has_paths": True},
    "netCDF-3": {"separator": "_", "is_classic": True, "header_name": "HDF5_GLOBAL.FileHeader"},
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("algorithm", ["1CTMI", "2ADPR", "2AGPROFGMI"])
def test_each_form_of_version_8_gives_the_arrays_written(write_granule, tmp_path, algorithm, form):
    if algorithm == "1CTMI":
        groups = radiometer_groups("TMI", 4)
        name, part, expected = "tb", np.s_[..., 2:7], groups["S2"]["Tc"]
    elif algorithm == "2ADPR":
        groups = {"FS": radar_group(bands=2)}
        name, part, expected = "z_attenuated", np.s_[1, 0, 10], [30, 28]
    else:
        groups, name, part, expected = {"S1": gprof_group()}, "surface_rain", np.s_[0, 0], 1.5
    original = write_granule(groups, algorithm, None, "V08A")
    path = write_subset(original, tmp_path / "copy", **FORMS[form])
    swath = open_granule(path)
    assert is_swath(path)
    assert_array_equal(swath[name][part], expected)
    assert swath.time.notnull().all()
    xr.testing.assert_equal(swath, open_granule(original))


def test_arrays_without_any_groups_are_placed_by_product_or_swath_header(tmp_path):
    def open_flat(arrays, **attrs):
        with h5py.File(tmp_path / "flat", "w") as file:
            file.attrs.update(attrs)
            file.update({name.rpartition("/")[2]: array for name, array in arrays.items()})
        return open_granule(tmp_path / "flat").load()

    ku = open_flat(radar_group(), FileHeader=file_header("2AKu").replace("\n", "\\n"))
    assert (ku.z_attenuated[1, 0, 10], ku.time.dt.year[0]) == (30, 2014)
    inner_cone = radiometer_groups("GMI", 3)["S2"]
    gmi = open_flat(inner_cone, FileHeader=[file_header("1CGMI")], S2_SwathHeader="")
    assert_array_equal(gmi.tb.sel(channel="183V7"), inner_cone["Tc"][..., 3])


def test_nasas_file_name_stands_in_for_a_lost_header(write_granule, tmp_path):
    original = write_granule({"NS": radar_group()}, "2APR", "PR", "V06A")
    named = tmp_path / "2A.TRMM.PR.V8-20180516.19971207-S235717-E012836.000160.V06A.HDF5.nc4"
    write_subset(original, named, separator="_", header_name=None)
    with pytest.warns(AssumptionWarning, match="taken for TRMM PR 2APR version V06A"):
        swath = open_granule(named)
    assert (swath.radar_frequency, swath.attrs["orbit"]) == (13.8, "160")
    assert "no FileHeader" in swath.attrs["comment"]
    with pytest.raises(UnknownFormatError, match="FileHeader"):
        open_granule(named.rename(tmp_path / "rain.nc"))


def test_truncated_netcdf3_granule_is_refused(write_granule, tmp_path):
    original = write_granule({"FS": radar_group()}, "2AKu")
    path = write_subset(original, tmp_path / "cut", **FORMS["netCDF-3"])
    path.write_bytes(path.read_bytes()[:-5000])
    with pytest.raises(InputError, match="truncated"):
        open_granule(path)


def test_other_fills_packing_and_codes_as_floats_are_undone(write_granule):
    arrays = radar_group()
    arrays = {name: array.astype("f8") for name, array in arrays.items()}
    for name in ("scanStatus/dataQuality", "ScanTime/Hour"):
        arrays[name][2] = np.nan
    arrays["CSF/typePrecip"][0, 0], arrays["CSF/heightBB"][0, 0] = np.nan, 7777
    arrays["SLV/precipRateNearSurface"] = np.resize(np.int16([150, 32767]), (6, 49))
    path = write_granule({"FS": arrays}, "2AKu")
    with h5py.File(path, "r+") as file:
        file["FS/CSF/heightBB"].attrs["_FillValue"] = 7777.0
        packing = {"scale_factor": 0.01, "add_offset": 1.0, "_FillValue": np.int16(32767)}
        file["FS/SLV/precipRateNearSurface"].attrs.update(packing)
    swath = open_granule(path).load()
    assert_allclose(swath.surface_rain[0, :2], [2.5, np.nan])
    assert_array_equal(swath.bright_band_height[0, [0, 3]], [np.nan, 4000])
    assert swath.rain_type[:3, 0].values.tolist() == [-1, 2, -1]
    assert swath.time.isnull().values.nonzero()[0].tolist() == [2]


def test_2a25_from_opendap_needs_no_hdf4(tmp_path):
    simulated = swath_at_date_line(PR(), 3)
    z = np.full((3, 49, 80), 3456, "i2")
    with netCDF4.Dataset(tmp_path / "2A25.nc", "w", format="NETCDF3_CLASSIC") as file:
        file.setncattr("HDF_GLOBAL.FileHeader", file_header("2A25", version="7"))
        dims = [file.createDimension(f"n{size}", size).name for size in z.shape]
        for name, array in (
            geolocation_arrays(simulated, "ScanTime_") | {"correctZFactor": z}
        ).items():
            file.createVariable(name, array.dtype, dims[: array.ndim])[:] = array
        file["correctZFactor"].scale_factor = 0.01
    swath = open_granule(tmp_path / "2A25.nc")
    assert_allclose(swath.ze, 34.56, rtol=1e-6)
    assert_array_equal(swath.time, simulated.time)
