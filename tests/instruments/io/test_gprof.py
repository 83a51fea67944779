import numpy as np
import pytest
from numpy.testing import assert_allclose

from instruments import open_granule
from tests.granule_files import gprof_group


@pytest.mark.parametrize(("version", "kind"), [("V05A", 4), ("V07A", 2)])
def test_gprof_fields_and_surface_types_are_decoded_by_version(write_granule, version, kind):
    arrays = gprof_group() | {"surfaceTypeIndex": np.resize(np.int8([1, 14]), (3, 221))}
    path = write_granule({"S1": arrays}, "2AGPROFGMI", "GMI", version)
    pair = open_granule(path).isel(scan=0, pixel=[0, 1])
    assert_allclose([pair.surface_rain, pair.rain_probability], [[1.5, np.nan], [0.8, np.nan]])
    assert (pair.surface_type.values.tolist(), pair.quality.values.tolist()) == ([0, kind], [0, 1])
    assert_allclose(pair.incidence, 52.8, atol=0.1)


@pytest.mark.parametrize(("dtype", "scale"), [("i2", 1), ("f4", 1), ("f4", 0.01)])
def test_version_8_has_fractions_and_other_names(write_granule, dtype, scale):
    def rows(values, dtype):
        return np.tile(np.resize(values, 221), (3, 1)).astype(dtype)

    arrays = gprof_group() | {
        "landFraction": rows(scale * np.array([0, 100, 40, 0, 100, -9999]), dtype),
        "iceFraction": rows(scale * np.array([0, 0, 0, 80, 80, -9999]), dtype),
        "snowFlag": rows([0, 1, 0, 0, 1, -99], "i1"),
        "totalColumnWaterVapor": rows([41.5], "f4"),
        "temp2m": rows([290.25], "f4"),
    }
    path = write_granule({"S1": arrays}, "2AGPROFGMI", "GMI", "V08A")
    pixels = open_granule(path).isel(scan=0, pixel=slice(6))
    assert pixels.surface_type.values.tolist() == [0, 1, 2, 4, 1, -1]
    assert_allclose(pixels.land_fraction, [0, 1, 0.4, 0, 1, np.nan], rtol=1e-6)
    assert (pixels.tpw[0], pixels.air_temperature[0]) == (41.5, 290.25)
