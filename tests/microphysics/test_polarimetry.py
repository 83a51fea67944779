"""Polarimetric variables, against the closed forms for small spheroids."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from instruments import Band, Radar
from microphysics import (
    SSRGA,
    Binned,
    Exponential,
    Field07,
    Liebe91,
    Monodisperse,
    NormalizedGamma,
    Rain,
    Snow,
)
from microphysics.particles.scattering import RadarCrossSections
from microphysics.polarimetry import copolar_correlation
from radtran import InputError, Scene
from radtran import units as u
from surfaces import Specular
from tests.grids import clear_air
from tests.rayleigh_spheroid import RayleighSpheroid
from tests.scenes import array_along

X_BAND = "9.4 GHz", "283 K"
WAVELENGTH = 0.299792458 / 9.4  # m
OBLATE = RayleighSpheroid(axis_ratio=0.5)
DEPOLARIZATION = np.array([0.2364, 0.5272])  # for that ratio, as in the tables of Osborn (1945)


def polarizabilities():
    """Return those of water at X band along the horizontal and the vertical, per unit volume."""
    contrast = complex(Liebe91()(*X_BAND)) - 1
    return contrast / (1 + DEPOLARIZATION * contrast)


@pytest.mark.parametrize(
    "amount",
    [
        {"content": "0.01 g/m^3", "psd": Monodisperse("0.1 mm")},
        {"content": "0.01 g/m^3", "psd": Monodisperse("0.3 mm")},
        {"psd": NormalizedGamma("1e10 m^-4", d0="0.1 mm", mu=2.2)},
        {"psd": Binned([1e11, 1e9] * u.m**-4, [0.05, 0.15, 0.25] * u.mm)},
    ],
)
def test_small_spheroids_follow_the_theory_of_gans(amount):
    rain, elevation = Rain(**amount, particle=OBLATE), np.array([0, 20.5, -47.3, 90])
    radar = rain.polarimetry(*X_BAND, elevation=elevation * u.deg, k_squared=0.9)
    h, z = polarizabilities()
    v = h + (z - h) * np.cos(np.radians(elevation)) ** 2
    per_km = 1e-3 * float(rain.bulk().content) * 2 * np.pi / WAVELENGTH  # wavenumber × volume

    assert_allclose(
        radar.zh, 10 * np.log10(float(rain.moment(6)) * abs(h / 3) ** 2 / 0.9), atol=2e-3
    )
    assert_allclose(radar.zdr, 20 * np.log10(abs(h / v)), atol=2e-3)
    assert_allclose(radar.kdp, np.degrees(per_km / 2 * (h - v).real), 1e-3, 1e-12)
    assert_allclose(radar.ah, 4.343 * per_km * h.imag, 2e-3)
    assert_allclose(radar.av, 4.343 * per_km * v.imag, 2e-3)
    assert_allclose(radar.delta, np.degrees(np.angle(h / v)), 1e-3, 1e-12)
    assert_allclose(radar.rho_hv, 1)


class TwoShapes(RayleighSpheroid):
    """Oblate below 1 mm, and almost round above."""

    def radar_cross_sections(self, sample, zenith):
        flat, round_ = (
            RayleighSpheroid(ratio).radar_cross_sections(sample, zenith) for ratio in (0.5, 0.99999)
        )
        return RadarCrossSections(*np.where(sample.diameter < 1e-3, flat, round_))


def test_a_mixture_of_shapes_lowers_the_correlation():
    bins = Binned([3**6 * 1e4, 1e4] * u.m**-4, [0, 1, 2] * u.mm)  # of equal sixth moments
    h, v = polarizabilities()
    sphere = 1 / (1 / h + 1 / 3 - DEPOLARIZATION[0])
    hh, vv, hv = (a * np.conj(b) + abs(sphere) ** 2 for a, b in ((h, h), (v, v), (h, v)))
    radar = Rain(psd=bins, particle=TwoShapes()).polarimetry(*X_BAND)
    assert_allclose(radar.rho_hv, abs(hv) / np.sqrt(abs(hh * vv)), 1e-4)
    assert radar.rho_hv < 0.95


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.floats(-250, 3), st.floats(0.1, 10), st.floats(-3, 3))
def test_the_correlation_of_one_shape_is_one_and_never_more(exponent, ratio, phase):
    h = np.array([10**exponent])
    correlation = copolar_correlation(h * ratio * np.exp(1j * phase), h, h * ratio**2)
    assert 1 - 1e-12 < correlation.item() <= 1


@pytest.mark.parametrize(
    "species",
    [
        Rain("1 g/m^3", max_diameter="4 mm"),
        Snow("0.1 g/m^3", psd=Field07(), particle=SSRGA()),
    ],
)
def test_particles_without_orientation_are_alike_in_both_polarizations(species):
    conditions = [1, 9.4] * u.GHz, "265 K"
    radar, optics = species.polarimetry(*conditions), species.optics(*conditions)
    for name, expected in {"zdr": 0, "kdp": 0, "delta": 0, "rho_hv": 1, "av": radar.ah}.items():
        assert_allclose(radar[name], expected, atol=1e-12)
    assert_allclose(radar.ah, 4.343 * optics.extinction, 1e-3)
    assert_allclose(radar.zh[0], species.bulk(temperature="265 K").reflectivity, atol=0.1)


def test_a_polarization_ratio_scales_the_attenuation_alone_as_in_a_scene():
    snow, conditions = Snow("0.3 g/m^3", max_diameter="6 mm"), ("9.4 GHz", "260 K")
    scaled, elevation = snow.replace(polarization_ratio=1.4), [0, 37, 70, 90] * u.deg
    plain, radar = (s.polarimetry(*conditions, elevation=elevation) for s in (snow, scaled))
    assert_allclose((radar.ah / radar.av)[[0, 1, 3]], [1.4, 1.4, 1])
    assert_allclose(radar.ah + radar.av, 2 * plain.ah)
    xr.testing.assert_identical(radar.drop_vars(["ah", "av"]), plain.drop_vars(["ah", "av"]))

    air = clear_air().replace(
        temperature=[260] * u.K, temperature_edge=None, vapor_density=[1] * u("g/m^3")
    )
    instrument = Radar("X", [Band("X", "9.4 GHz", k_squared=0.93)], incidence="20 deg")
    column = Scene(air, Specular(1, "260 K"), [scaled]).reflectivity(instrument, gates="layers")
    assert_allclose(column.specific_attenuation, radar.ah[2], 1e-4)
    assert_allclose(column.ze, radar.zh[2], atol=1e-6)


def test_empty_and_missing_cells_are_told_apart_with_or_without_dask():
    content = array_along("x", [1, 0, np.nan], "g m-3", with_coords=False)
    radar, lazy = (
        Rain(amount, particle=OBLATE).polarimetry(*X_BAND) for amount in (content, content.chunk(1))
    )
    assert_array_equal(radar.isel(x=1).to_array(), [-np.inf, np.nan, 0, 0, 0, np.nan, np.nan])
    assert radar.isel(x=2).to_array().isnull().all()
    assert all(array.chunks and array.long_name and array.units for array in lazy.values())
    xr.testing.assert_identical(lazy.compute(), radar)


def test_a_cell_does_not_depend_on_the_others():
    rain = Rain(array_along("x", [0.5, 2], "g m-3"), psd=Exponential(), particle=OBLATE)
    frequency, elevation = array_along("x", [5.6, 9.4], "GHz"), array_along("x", [0, 20.5], "deg")
    both = rain.polarimetry(frequency, "283 K", elevation=elevation)
    alone = rain.isel(x=1).polarimetry(*X_BAND, elevation="20.5 deg")
    assert_allclose(both.isel(x=1).to_array(), alone.to_array(), 1e-12)


@pytest.mark.parametrize(
    "argument", [{"elevation": "100 deg"}, {"elevation": 10}, {"k_squared": 93}]
)
def test_bad_arguments_are_refused_by_name(argument):
    with pytest.raises(InputError, match=next(iter(argument))):
        Rain("1 g/m^3").polarimetry(*X_BAND, **argument)
