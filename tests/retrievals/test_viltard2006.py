import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from instruments import TMI
from radtran import InputError
from retrievals import (
    Database,
    ViltardRetrieval,
    viltard_database,
)
from retrievals.viltard2006.indices import swath_indices
from tests.matchups import tmi_observations
from tests.overpasses import overpass
from tests.scenes import array_along


def test_indices_refer_to_the_nearest_rain_free_pixel():
    tb = np.tile([170.0, 90, 200, 140, 230, 220, 160, 260, 230], (8, 8, 1))
    tb[:, 7, 0], tb[:, 1:7, 5:7] = 130, [250, 235]
    is_rain_free = np.isin(np.indices((8, 8))[1], [0, 7]).ravel()
    result = swath_indices(tmi_observations(tb), TMI(), is_rain_free).isel(scan=3)
    assert_allclose(result.sel(index="P10"), [1, 1, 1, 1, 2, 2, 2, 1])
    assert_allclose(result.sel(index=["P37", "S37"])[1], [0.25, 0.25 * 220 + 0.75 * 273 - 250])


@pytest.mark.parametrize(
    ("errors", "sigmas"),
    [
        ("viltard", [[0.072, 2.6], [0.0375, 9.5]]),
        ("lecuyer_stephens", [[0.059, 5.352], [0.059, 14]]),
    ],
)
def test_viltard_is_equation_11_with_the_sigmas_of_table_2(errors, sigmas):
    def index_database(values, rain):
        variables = {
            "indices": (("entry", "index"), values),
            "surface_rain": array_along("entry", rain, "mm h-1"),
        }
        return Database(xr.Dataset(variables, {"index": ["P10", "S37"]}), "TMI")

    values, rain, observed_indices = np.array([[0.8, 4], [0.7, 15]]), [2.0, 40], [0.74, 8]
    result = ViltardRetrieval(index_database(values, rain), errors=errors).retrieve(
        index_database([observed_indices], [0.0])
    )
    weights = np.exp(-0.5 * (((values - observed_indices) / sigmas) ** 2).sum(axis=1))
    assert_allclose(result.surface_rain, np.average(rain, weights=weights), rtol=1e-6)


@pytest.mark.filterwarnings("ignore::radtran.InputWarning")
def test_the_database_takes_no_snowfall_for_rain():
    observed, radar = overpass()
    assert len(viltard_database([(observed, radar)])) > 10
    frozen = radar.assign(freezing_level=xr.zeros_like(radar.freezing_level))
    with pytest.raises(InputError, match="no rain at sea"):
        viltard_database([(observed, frozen)])
