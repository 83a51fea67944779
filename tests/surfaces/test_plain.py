import math

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from instruments import PR, TMI
from radtran import InputError
from surfaces import Fresnel, Land, LandAndSea, Ocean, Specular
from tests.scenes import along, storm


@given(st.floats(1.01, 80), st.floats(0, 80), st.floats(0, 89))
def test_fresnels_equations(real, imaginary, degrees):
    eps, c = complex(real, imaginary), math.cos(math.radians(degrees))
    q = (eps - 1 + c**2) ** 0.5
    expected = [1 - abs((eps * c - q) / (eps * c + q)) ** 2, 1 - abs((c - q) / (c + q)) ** 2]
    assert_allclose(Fresnel(eps, "300 K").emissivity_at("10 GHz", f"{degrees} deg"), expected)


def test_at_brewsters_angle_v_is_black():
    emissivity = Fresnel(3.0, "300 K").emissivity_at("10 GHz", "60 deg")
    assert_allclose(emissivity.sel(polarization="V"), 1)


def test_land_and_sea_are_each_their_own_and_may_lack_the_others_values():
    land = Land(along("x", [290, np.nan], "K"), sigma0="-3 dB")
    sea = Ocean(along("x", [np.nan, 300], "K"))
    both = storm(surface=LandAndSea(land, sea, xr.DataArray([True, False], dims="x")))
    apart = [storm(surface=land.isel(x=0)), storm(surface=sea.isel(x=1))]
    assert_allclose(
        both.brightness_temperature(TMI()), [s.brightness_temperature(TMI()) for s in apart]
    )
    assert_allclose(both.reflectivity(PR()).sigma0, [s.reflectivity(PR()).sigma0 for s in apart])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Specular(90, "300 K"), "emissivity=90 is outside.*not a percentage"),
        (lambda: Land("25 K"), "temperature=25 K.*degC"),
        (lambda: Fresnel(3 - 1j, "300 K"), "conjugate"),
        (lambda: LandAndSea(Land("300 K"), Ocean("300 K"), 0.4), "neither true nor false"),
        (lambda: Ocean("300 K", roughness="kohn"), r"roughness='kohn'.*Wilheit79\(\)"),
    ],
)
def test_misuse_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
