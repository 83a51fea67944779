"""The optics of a species along one direction and at one polarisation."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from microphysics import Liebe91, Monodisperse, Rain, Snow
from radtran import InputError
from radtran import units as u
from tests.rayleigh_spheroid import RayleighSpheroid, depolarization_factors

X_BAND = "9.4 GHz", "283 K"
INCIDENCE = np.array([0, 30.5, 53, 90])


@pytest.mark.parametrize("polarization", "VH")
def test_small_spheroids_have_the_optics_of_their_dipoles(polarization):
    rain = Rain("1 g/m^3", psd=Monodisperse("1 mm"), particle=RayleighSpheroid(0.5))
    optics = rain.optics(*X_BAND, incidence=INCIDENCE * u.deg, polarization=polarization)

    contrast, wavenumber = complex(Liebe91()(*X_BAND)) - 1, 2 * np.pi * 9.4 / 0.299792458
    per_volume = contrast / (1 + np.array(depolarization_factors(0.5)) * contrast)
    vertical = np.sin(np.radians(INCIDENCE)) ** 2 * (polarization == "V")
    along_axes = np.transpose([1 - vertical, vertical])
    absorption = 1e-3 * wavenumber * along_axes @ per_volume.imag
    rayleigh = 1e-3 * wavenumber**4 * (np.pi / 6 * 1e-9) / (4 * np.pi)
    scattering = rayleigh / 1.5 * along_axes @ abs(per_volume) ** 2
    assert_allclose(optics.extinction, absorption + scattering, 1e-6)
    assert_allclose(optics.albedo, scattering / (absorption + scattering), 1e-6)
    assert_allclose(optics.backscatter, rayleigh * abs(along_axes @ per_volume) ** 2, 1e-6)


def test_a_polarization_ratio_scales_the_extinction_alone():
    snow, conditions = Snow("0.3 g/m^3", max_diameter="6 mm"), ("9.4 GHz", "260 K")
    plain, scaled = snow.optics(*conditions), snow.replace(polarization_ratio=1.4)
    v, h = (scaled.optics(*conditions, incidence=INCIDENCE * u.deg, polarization=p) for p in "VH")
    ratio = (h.extinction / v.extinction).values
    assert_allclose(ratio[[0, 2, 3]], [1, 1.4, 1.4])
    assert 1.1 < ratio[1] < 1.3
    assert_allclose(h.extinction + v.extinction, 2 * float(plain.extinction))
    for name in ("albedo", "asymmetry", "backscatter"):
        assert_allclose([v[name], h[name]], float(plain[name]))


def test_spheres_are_the_same_from_every_side():
    rain = Rain("1 g/m^3", max_diameter="4 mm")
    slanted = rain.optics(*X_BAND, incidence="53 deg", polarization="V")
    xr.testing.assert_identical(slanted, rain.optics(*X_BAND))


@pytest.mark.parametrize(
    "argument", [{"incidence": "100 deg"}, {"incidence": 53}, {"polarization": "RC"}]
)
def test_bad_arguments_are_refused_by_name(argument):
    with pytest.raises(InputError, match=next(iter(argument))):
        Rain("1 g/m^3").optics(*X_BAND, **argument)


@pytest.mark.parametrize("method", [Rain.optics, Rain.polarimetry])
def test_scattering_needs_a_temperature(method):
    with pytest.raises(InputError, match="temperature"):
        method(Rain("1 g/m^3"), "9.4 GHz", None)
