import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from instruments import open_granule
from radtran import InputError
from tests.granule_files import (
    write_trmm_v7_pair,
)


def test_2a25_joins_its_2a23_and_infers_its_incidence(tmp_path):
    profiles, types, simulated = write_trmm_v7_pair(tmp_path)
    swath = open_granule(profiles)
    assert_allclose(swath.ze[2, 0], [np.nan] * 3 + [34.56] * 17 + [-np.inf] * 60, rtol=1e-6)
    assert swath.rain_type[0, :5].values.tolist() == [0, 1, 2, 3, -1]
    assert_allclose(swath.incidence, simulated.incidence, atol=0.01)
    assert_allclose(swath.satellite_altitude, 402.5, atol=0.1)
    assert_allclose(swath.height[0, 24, :2], [0, 250], atol=0.01)
    assert "rain_type" not in open_granule(profiles.rename(tmp_path / "other"))
    assert "rain_type" in open_granule(tmp_path / "other", types)


def test_missing_pyhdf_is_reported_with_the_command_to_install_it(tmp_path, monkeypatch):
    path = write_trmm_v7_pair(tmp_path)[0]
    monkeypatch.setitem(sys.modules, "pyhdf", None)
    with pytest.raises(InputError, match="-m pip install pyhdf"):
        open_granule(path)
