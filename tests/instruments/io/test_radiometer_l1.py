import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from instruments import TMI, open_granule
from instruments.io import radiometer_l1
from tests.granule_files import (
    FILL,
    radiometer_groups,
    smooth_tb_field,
    swath_at_date_line,
)


def test_tmi_keeps_the_native_tb_on_either_sampling(write_granule):
    groups = radiometer_groups("TMI")
    path = write_granule(groups, "1CTMI", "TMI")
    coarse, dense = open_granule(path), open_granule(path, sampling="85H")
    files = [groups["S1"]["Tc"], groups["S2"]["Tc"], groups["S3"]["Tc"][:, ::2]]
    assert_array_equal(coarse.tb, np.concatenate(files, axis=-1))
    assert_array_equal(dense.tb.sel(channel=["85V", "85H"]), groups["S3"]["Tc"])
    assert_allclose(dense.tb.sel(channel="19V")[:, :-1], smooth_tb_field(dense)[:, :-1], atol=0.01)
    assert dense.tb.notnull().all()
    simulated = swath_at_date_line(TMI(), 12)
    assert_array_equal(coarse.time, simulated.time)
    assert_allclose(coarse.azimuth, simulated.azimuth, atol=0.5)


def test_gmi_inner_cone_is_collocated_independently_of_the_chunks(write_granule, monkeypatch):
    path = write_granule(radiometer_groups("GMI", 50), "1CGMI", "GMI", "05A")
    swath = open_granule(path).load()
    inner_cone = swath.sel(channel="166V")
    assert_allclose(inner_cone.tb[:40, 60:160], smooth_tb_field(swath)[:40, 60:160], atol=0.17)
    assert_allclose(inner_cone.incidence[:40, 60:160], 49.2, atol=0.01)
    assert inner_cone.tb[:, :10].isnull().all()
    assert_array_equal(inner_cone.quality, inner_cone.tb.isnull())
    monkeypatch.setattr(radiometer_l1, "_SCANS_PER_CHUNK", 16)
    xr.testing.assert_equal(
        open_granule(path).isel(scan=slice(7, 40)), swath.isel(scan=slice(7, 40))
    )


def test_fill_values_and_flags_stay_with_their_pixel_and_channel(write_granule):
    groups = radiometer_groups("TMI")
    groups["S2"]["Tc"][0, 0, 2], groups["S2"]["Latitude"][5, 5] = FILL, FILL
    groups["S3"]["Quality"][1, [0, 2, 4]] = 1, 2, 4
    groups["S2"]["ScanTime/Year"][3] = -9999
    swath = open_granule(write_granule(groups, "1CTMI", "TMI"))
    assert swath.quality[0, 0].values.tolist() == [0, 0, 0, 0, 1, 0, 0, 0, 0]
    assert swath.quality.sel(channel="85V")[1, :4].values.tolist() == [8, 16, 4, 0]
    assert np.argwhere(swath.tb.isnull().values).tolist() == [[0, 0, 4], [5, 5, 7], [5, 5, 8]]
    assert swath.time.isnull().values.nonzero()[0].tolist() == [3]


def test_incidence_is_computed_for_a_subset_without_angles(write_granule):
    groups = radiometer_groups("GMI")
    del groups["S2"], groups["S1"]["incidenceAngle"], groups["S1"]["ScanTime/MilliSecond"]
    swath = open_granule(write_granule(groups, "1CGMI", "GMI"))
    assert swath.sizes["channel"] == 9
    assert_allclose(swath.incidence, 52.8, atol=0.1)


@pytest.mark.parametrize("a_horn", ["dead", "absent", "dying"])
def test_amsre_has_89_ghz_from_the_horn_with_data(write_granule, a_horn):
    groups = radiometer_groups("AMSRE", 8)
    groups["S6"]["Tc"] += 50
    first_dead_scan = 4 if a_horn == "dying" else 0
    for name in ("Tc", "Latitude", "Longitude", "incidenceAngle"):
        groups["S5"][name][first_dead_scan:] = FILL
    if a_horn == "absent":
        del groups["S5"]
    path = write_granule(groups, "1CAMSRE", "AMSRE")
    swath = open_granule(path).sel(channel="89V").isel(pixel=slice(110, 130))
    excess = swath.tb - smooth_tb_field(swath)
    assert_allclose(excess[:first_dead_scan], 0, atol=0.01)
    assert_allclose(excess[5], 50, atol=0.15)  # the B scan lies 15 km away, which would be 0.3 K
    assert_allclose(swath.incidence[5], 54.5, atol=0.01)
    assert not swath.quality[5].any()
    if a_horn != "dying":
        dense = open_granule(path, sampling="89V")
        assert_array_equal(dense.tb.sel(channel=["89V", "89H"]), groups["S6"]["Tc"])
        assert_allclose(dense.latitude, groups["S6"]["Latitude"], atol=1e-5)
        assert "89VB" in dense.attrs["comment"]
