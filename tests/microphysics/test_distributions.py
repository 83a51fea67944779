import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from microphysics import (
    CloudIce,
    CloudWater,
    Exponential,
    Graupel,
    Hail,
    Monodisperse,
    NormalizedGamma,
    Rain,
    Snow,
)
from radtran import InputError
from radtran import units as u
from tests.scenes import along, tropics

MM = (np.arange(40_000) + 0.5) * 0.002


def integral(species, weight=1.0):
    """∫ weight · N(D) dD per m³, by the midpoint rule."""
    return (species.number_density(along("d", MM, "mm")).values * weight).sum() * 0.002e-3


@pytest.mark.parametrize(
    ("kind", "density"), [(Rain, 1000), (Snow, 100), (Graupel, 400), (Hail, 917)]
)
@given(st.floats(0.01, 5), st.floats(5, 8), st.floats(-1, 12))
def test_integrated_content_is_the_stated_content(kind, density, content, log_n0, mu):
    species = kind(f"{content} g/m^3", psd=NormalizedGamma(f"{10**log_n0} m^-4", mu))
    assert integral(species, density * math.pi / 6 * 1e-6 * MM**3) == pytest.approx(content, 1e-4)


@pytest.mark.parametrize(("kind", "slope"), [(Rain, 2239.0), (Snow, 1058.8), (Graupel, 1497.3)])
def test_the_slopes_of_the_default_exponentials(kind, slope):
    small, large = kind("1 g/m^3").number_density([1, 2] * u.mm)
    assert 1000 * math.log(small / large) == pytest.approx(slope, abs=0.05)


@pytest.mark.parametrize("mu", [-1, 0, 3, 10])
def test_the_normalized_gamma_is_viltards(mu):
    rain = Rain(psd=NormalizedGamma("8e6 m^-4", mu, d0="1.2 mm"))
    shape = 6 / 3.67**4 * (3.67 + mu) ** (4 + mu) / math.gamma(4 + mu)
    d = np.array([0.3, 1.2, 3])
    expected = 8e6 * shape * (d / 1.2) ** mu * np.exp(-(3.67 + mu) * d / 1.2)
    assert_allclose(rain.number_density(d * u.mm), expected, rtol=1e-4)
    below_d0 = integral(rain, MM**3 * (MM < 1.2)) / integral(rain, MM**3)
    assert below_d0 == pytest.approx(0.5, abs=2e-3)


@pytest.mark.parametrize("order", [0, 1.5, 3, 6])
def test_moments(order):
    rain = Rain("3 g/m^3", psd=NormalizedGamma("1e6 m^-4", 2))
    assert_allclose(rain.moment(order), integral(rain, MM**order), rtol=1e-5)


def test_the_rate_is_the_flux_of_the_drops():
    rain = Rain("0.7 g/m^3", psd=NormalizedGamma())
    speed = np.maximum(9.65 - 10.3 * np.exp(-0.6 * MM), 0) * (1.204 / 0.8) ** 0.4
    flux = integral(rain, math.pi / 6 * MM**3 * speed) * 3.6e-3
    assert_allclose(rain.bulk("0.8 kg/m^3").rate, flux, rtol=1e-5)


def test_marshall_and_palmers_drops_lie_near_their_law():
    rates = along("rate", [1, 10, 50], "mm/h")
    assert_allclose(Rain(rate=rates).bulk().reflectivity, 10 * np.log10(200 * rates**1.6), atol=1.3)


@pytest.mark.parametrize("kind", [Rain, Snow, Graupel])
@given(st.floats(1e-3, 3), st.floats(0, 8))
def test_every_amount_leads_back_to_the_content(kind, content, mu):
    psd = NormalizedGamma("1e7 m^-4", mu)
    bulk = kind(f"{content} g/m^3", psd=psd).bulk()
    others = [
        kind(rate=bulk.rate, psd=psd),
        kind(reflectivity=bulk.reflectivity, psd=psd),
        kind(psd=psd.replace(d0=bulk.d0)),
        kind(rate=bulk.rate, psd=NormalizedGamma(mu=mu, d0=bulk.d0)),
        kind(mixing_ratio=f"{content / 1.204} g/kg", psd=psd),
    ]
    assert_allclose([other.bulk().content for other in others], content, rtol=1e-8)
    assert_allclose(others[3].bulk().n0, 1e7, rtol=1e-8)


def test_particles_of_one_size():
    drops = Rain("1 g/m^3", psd=Monodisperse("2 mm"))
    number = 1 / (math.pi / 6 * 0.2**3)
    assert_allclose([drops.moment(0), drops.moment(6)], [number, 64 * number])
    assert_allclose(drops.bulk().rate, 3.6 * 6.548, rtol=1e-4)


def test_fall_speeds():
    rain, snow, graupel = (kind("1 g/m^3").fall_speed for kind in (Rain, Snow, Graupel))
    assert_allclose(rain([0.05, 1, 2, 4] * u.mm), [0, 3.997, 6.548, 8.716], atol=1e-3)
    assert_allclose(rain("2 mm", "0.8 kg/m^3"), 7.711, atol=1e-3)
    assert_allclose([graupel("2 mm"), snow("2 mm")], [1.936, 0.575], atol=1e-3)


@pytest.mark.parametrize(("kind", "density"), [(CloudWater, 1000), (CloudIce, 917)])
def test_cloud_falls_by_stokes_law(kind, density):
    stokes = density * 9.81 * 20e-6**2 / (18 * 1.81e-5)
    assert_allclose(kind("1 g/m^3").fall_speed("20 um"), stokes, rtol=0.01)


def test_hail_falls_with_a_drag_coefficient_of_six_tenths():
    expected = math.sqrt(4 * 9.81 * 917 * 0.02 / (3 * 0.6 * 1.204))
    assert_allclose(Hail("1 g/m^3").fall_speed("2 cm"), expected, rtol=1e-3)


@given(st.floats(0, 6000), st.floats(0, 6000))
def test_a_layer_holds_its_share_of_a_species(bottom, depth):
    air = tropics()
    snow = Snow("0.3 g/m^3", bottom=f"{bottom} m", top=f"{bottom + depth} m")
    assert_allclose((snow.content_in(air) * air.thickness).sum(), 0.3 * depth, atol=1e-9)


def test_the_same_rate_is_less_content_aloft():
    content = Rain(rate="10 mm/h", top="4 km").content_in(tropics())
    assert (content[:4].diff("layer") < 0).all()
    assert not content[4:].any()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (Rain, "given none"),
        (lambda: Rain("1 g/m^3", rate="1 mm/h"), "given content and rate"),
        (lambda: Rain("1 g/m^3", psd=Exponential("8e6 m^-4", d0="1 mm")), "content and psd"),
        (lambda: Rain("-0.1 g/m^3"), r"Rain.content=-0.1 g/m\^3.*cannot be negative"),
        (lambda: Snow("1 g/m^3", bottom="8 km", top="4 km"), "swap them"),
        (lambda: Snow("1 g/m^3", density="0.1 kg/m^3"), r"density=0.1.*g/cm\^3"),
        (lambda: Rain("1 g/m^3", psd=Exponential), "psd=Exponential does not fit"),
        (lambda: CloudWater(rate="50 mm/h").bulk(), "more than 100 g m-3"),
    ],
)
def test_misuse_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
