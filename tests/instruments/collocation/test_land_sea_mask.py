import numpy as np
import xarray as xr
from numpy.testing import assert_allclose

from instruments import land_mask
from tests.instruments.collocation.swaths import (
    point_targets,
)


def test_land_mask_classifies_land_ocean_and_coast():
    sahara, pacific, fiji, antarctic, no_geolocation = (
        (23, 10),
        (0, -150),
        (-16.85, 179.99),
        (-90, 0),
        (np.nan, 0),
    )
    mask = land_mask(
        point_targets(*np.transpose([sahara, pacific, fiji, antarctic, no_geolocation])),
        diameter="40 km",
    )
    assert mask.surface_type.values.tolist() == [1, 0, 2, 1, -1]
    namib = land_mask(
        point_targets([-24] * 5, 14.46 + np.array([-1, -0.1, 0, 0.1, 1])), diameter="24 km"
    )
    assert_allclose(namib.land_fraction, [0, 0.16, 0.5, 0.84, 1], atol=0.1)
    assert land_mask(point_targets([-24] * 2, [14.3, 14.6])).surface_type.values.tolist() == [0, 1]


def test_the_mask_replaces_a_surface_type_that_the_swath_carries():
    coords = {
        "latitude": ("x", [25.0, 0.0], {"units": "degrees_north"}),
        "longitude": ("x", [10.0, -140.0], {"units": "degrees_east"}),
        "surface_type": ("x", [0, 1]),
    }
    assert land_mask(xr.Dataset(coords=coords)).surface_type.values.tolist() == [1, 0]
