"""A dimension of particle sizes is never taken for one of columns."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from microphysics import Binned, Rain, Snow
from radtran import InputError, units
from radtran.core import AssumptionWarning


def along(dim, values, unit):
    return xr.DataArray(np.array(values, float), dims=dim, attrs={"units": unit})


def spectrum(dim):
    limits = along(dim, [0.5, 1.5, 2.5], "mm"), along(dim, [1.5, 2.5, 3.5], "mm")
    return Binned(along(dim, [800, 100, 10], "m-3"), *limits)


@pytest.mark.parametrize("dim", ["bin", "diameter", "size", "drop_class", "d"])
def test_a_density_for_each_bin_is_refused(dim):
    with pytest.raises(InputError, match=f"Snow.density varies along '{dim}'"):
        Snow(psd=spectrum(dim), density=along(dim, [200, 100, 50], "kg m-3"))


def test_a_density_that_may_be_meant_for_each_size_is_warned_of():
    with pytest.warns(AssumptionWarning, match="3 columns"):
        Snow(psd=spectrum("bin"), density=[200, 100, 50] * units("kg/m^3"))
    with pytest.warns(AssumptionWarning, match="3 columns"):
        Snow("1 g/m^3", density=along("diameter", [200, 100, 50], "kg m-3"))


def test_a_sweep_of_densities_stays_one():
    snow = Snow(psd=spectrum("d"), density=along("case", [200, 100, 50], "kg m-3"))
    volume = np.pi / 6 * (800 + 100 * 2**3 + 10 * 3**3) * 1e-9
    assert_allclose(snow.bulk().content, 1000 * volume * np.array([200, 100, 50]))


def test_an_area_along_the_sizes_gives_one_spectrum():
    edges, area = [0.5, 1.5, 2.5] * units.mm, along("diameter", [5000, 2500], "mm2")
    spectra = Binned.from_counts([60, 6], edges, area=area, interval="1 h")
    assert float(Rain(psd=spectra).bulk().rate) == pytest.approx(np.pi / 6 * (60 / 5e3 + 48 / 2500))


def test_replace_refuses_an_unknown_argument_as_any_part_does():
    with pytest.raises(InputError, match="Binned has no 'density' to replace"):
        spectrum("bin").replace(density="100 kg/m^3")
