import bz2
import gzip

import h5py
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from instruments import DPR, TMI, open_granule
from instruments.io.hdf import Hdf5File
from radtran import InputError, InputWarning, Scene
from radtran.core import AssumptionWarning, BadValuesWarning, UnknownFormatError
from surfaces import Specular
from tests.granule_files import (
    FILL,
    radar_group,
    radiometer_groups,
    smooth_tb_field,
    write_trmm_v7_pair,
)
from tests.grids import clear_air, uniform_storm


def test_real_and_simulated_swaths_have_the_same_layout(write_granule):
    files = {
        TMI(): write_granule(radiometer_groups("TMI"), "1CTMI", "TMI", name="a"),
        DPR("Ku"): write_granule({"FS": radar_group()}, "2AKu", "DPR", name="b"),
        DPR(): write_granule({"FS": radar_group(bands=2)}, "2ADPR", "DPR", name="c"),
    }
    for instrument, path in files.items():
        real, simulated = open_granule(path), uniform_storm().observe(instrument)
        assert set(real.coords) == set(simulated.coords)
        shared = {*real.variables} & {*simulated.variables}
        assert "tb" in shared or {"ze", "z_attenuated", "pia"} < shared
        for name in shared:
            assert real[name].dims == simulated[name].dims
            assert real[name].attrs.get("units") == simulated[name].attrs.get("units")


def test_scene_is_simulated_on_the_pixels_and_incidence_of_a_granule(write_granule):
    groups = radiometer_groups("TMI")
    groups["S1"]["incidenceAngle"] = groups["S1"]["incidenceAngle"] + np.float32([0.4, 0.9])
    real = open_granule(write_granule(groups, "1CTMI", "TMI"))
    temperature = real.latitude.copy(data=smooth_tb_field(real)).assign_attrs(units="K")
    simulated = Scene(clear_air(), Specular(1, temperature)).observe(TMI(), real)
    xr.testing.assert_allclose(simulated.incidence.variable, real.incidence.variable)
    assert_allclose(
        simulated.tb.sel(channel="37V")[3:-3, 30:-30], temperature[3:-3, 30:-30], atol=0.01
    )


def test_companion_with_other_scans_is_refused(tmp_path):
    (tmp_path / "far").mkdir()
    profiles, _, _ = write_trmm_v7_pair(tmp_path)
    with pytest.raises(InputError, match="other scans"):
        open_granule(profiles, write_trmm_v7_pair(tmp_path / "far", 20)[1])


def test_box_spans_the_date_line_and_only_its_scans_are_read(write_granule, monkeypatch):
    path, read, reads = (
        write_granule({"FS": radar_group(scans=120)}, "2AKu", "DPR"),
        Hdf5File.read,
        [],
    )
    full_swath = open_granule(path)
    inside = (abs(full_swath.longitude) > 179.9) & (abs(full_swath.latitude - 10) < 0.2)
    monkeypatch.setattr(
        Hdf5File, "read", lambda file, *arguments: reads.append(arguments) or read(file, *arguments)
    )
    box = open_granule(path, latitude=(9.8, "10.2 deg"), longitude=(179.9, -179.9))
    assert not any(name.startswith("FS/SLV") for name, *_ in reads)
    reads.clear()
    assert box.ze.values.shape == (int(inside.any("ray").sum()), 49, 176)
    assert {scans.stop - scans.start for _, scans in reads} == {box.sizes["scan"]}
    xr.testing.assert_equal(box, full_swath.isel(scan=inside.any("ray").values))
    with pytest.raises(InputError, match="no pixel lies"):
        open_granule(path, longitude=(0, 10))


def test_granule_of_fill_values_gives_nan_and_one_warning(write_granule):
    groups = radiometer_groups("GMI", 6)
    for arrays in groups.values():
        arrays["Tc"][:] = arrays["Latitude"][:] = FILL
    with pytest.warns(InputWarning, match="only fill") as record:
        swath = open_granule(write_granule(groups, "1CGMI", "GMI")).load()
    assert len(record) == 1
    assert swath.tb.isnull().all()


def test_granule_may_be_open_elsewhere_but_not_modified(write_granule):
    path = write_granule({"FS": radar_group()}, "2AKu", "DPR")
    with h5py.File(path):
        swath = open_granule(path)
    with h5py.File(path, "r+") as file:
        file["FS/SLV/piaFinal"][0] = 9
    with pytest.raises(InputError, match="has changed"):
        swath.pia.load()


@pytest.mark.parametrize(
    ("header_entries", "corrupt", "message"),
    [
        (("1CGMI", "GMI"), bytes, "no brightness"),
        (("2AKu", "DPR"), lambda raw: raw[: len(raw) // 2], "truncated"),
        (("2AKu", "DPR"), lambda raw: gzip.compress(raw)[:-40], "truncated"),
        (("2AKu", "DPR"), bz2.compress, "unpack it first"),
    ],
)
def test_damaged_files_are_refused_by_name(write_granule, header_entries, corrupt, message):
    path = write_granule({"FS": radar_group()}, *header_entries)
    path.write_bytes(corrupt(path.read_bytes()))
    with pytest.raises(InputError, match=f"granule: .*{message}"):
        open_granule(path)


@pytest.mark.parametrize(
    ("header_entries", "corrupt", "message"),
    [
        (("2AKu", "DPR", "V03B"), bytes, "version V03B of the product 2AKu"),
        (("2BCMB", "DPRGMI"), bytes, "product 2BCMB"),
        (("1CMHS", "MHS"), bytes, "product 1CMHS"),
        (("2APRPSSAPHIR", "SAPHIR"), bytes, "product 2APRPSSAPHIR"),
        ((None,), bytes, "FileHeader"),
        ((None,), lambda raw: b"", "no granule"),
        ((None,), lambda raw: b"GRIB" + raw, "no granule"),
        ((None,), lambda raw: bytes(xr.Dataset({"t": 1}).to_netcdf(engine="scipy")), "no granule"),
    ],
)
def test_other_files_are_refused_with_a_list_of_what_is_read(
    write_granule, header_entries, corrupt, message
):
    path = write_granule({"FS": radar_group(scans=2)}, *header_entries)
    path.write_bytes(corrupt(path.read_bytes()))
    with pytest.raises(UnknownFormatError, match=f"granule: .*{message}.*1B and 1C of TMI.*2A25"):
        open_granule(path)


def test_newer_version_opens_with_a_warning_and_a_note(write_granule):
    with pytest.warns(AssumptionWarning, match="V09A, and it is read as version 8"):
        swath = open_granule(write_granule({"FS": radar_group()}, "2AKu", "DPR", "V09A"))
    assert swath.ze[1, 0, 10] == 31
    assert "V09A" in swath.attrs["comment"]


def test_impossible_tb_costs_only_its_pixel_and_is_counted_once(write_granule):
    groups = radiometer_groups("TMI")
    groups["S2"]["Tc"][0, 1, 0], groups["S3"]["Tc"][7, 4, 1] = 1e30, np.inf
    groups["S2"]["incidenceAngle"][3, 3], groups["S2"]["ScanTime/Hour"][2] = 530, 99
    groups["S2"]["SCstatus/SCaltitude"][4] = 1e9
    with pytest.warns(BadValuesWarning, match="2 impossible values") as record:
        swath = open_granule(write_granule(groups, "1CTMI", "TMI")).load()
    assert len(record) == 1
    assert np.argwhere(swath.tb.isnull().values).tolist() == [[0, 1, 2], [7, 2, 8]]
    assert_array_equal(swath.quality, swath.tb.isnull())
    assert np.argwhere(swath.incidence[..., 2].isnull().values).tolist() == [[3, 3]]
    assert swath.time.isnull().values.nonzero()[0].tolist() == [2]
    assert swath.footprint_length.max() < 64


def test_impossible_radar_values_cost_only_their_gate_or_ray(write_granule):
    arrays = radar_group()
    arrays["PRE/zFactorMeasured"][1, 5, 150], arrays["SLV/precipRateNearSurface"][1, 6] = 900, 9e36
    arrays["PRE/localZenithAngle"][1, 7] = 120
    with pytest.warns(BadValuesWarning, match="1 impossible value"):
        scan = open_granule(write_granule({"FS": arrays}, "2AKu", "DPR")).isel(scan=1).load()
    assert_array_equal(scan.z_attenuated[5, 24:27], [30, np.nan, 30])
    assert scan.surface_rain.isnull().values.nonzero()[0].tolist() == [6, 7]
    assert scan.quality.values.nonzero()[0].tolist() == [7]
