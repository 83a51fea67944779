"""Spheroids, against closed forms, Mie theory and direct calls of rustmatrix."""

import pickle

import numpy as np
import pytest
import rustmatrix
from hypothesis import given, settings
from hypothesis import strategies as st
from rustmatrix import orientation, radar, tmatrix_aux

import rainscene as rs
from microphysics.particles.tmatrix import solution
from microphysics.particles.tmatrix.size_table import SizeTable
from radtran.core import LIGHT_SPEED
from radtran.orientation import directional_basis

WATER = rs.Rain("1 g/m^3").particle_material()
ICE = rs.Snow("1 g/m^3").particle_material()


def sample_of(diameter, frequency=5.6, temperature=281.0, material=WATER, density=1000.0):
    sizes, temperatures = np.array([diameter / 1000]), np.array([temperature])
    return rs.ParticleSample(sizes, density, frequency, temperatures, material)


def polarizabilities(sample, ratio):
    """Return those of a small oblate spheroid along and across its axis (Bohren and Huffman)."""
    f = np.sqrt(1 / ratio**2 - 1)
    along = (1 + f**2) / f**2 * (1 - np.arctan(f) / f)
    excess, volume = sample.permittivity[0] - 1, np.pi / 6 * sample.diameter[0] ** 3
    return volume * excess / (1 + np.array([along, (1 - along) / 2]) * excess)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.sampled_from([0, 20, 90]), st.floats(0, 90), st.floats(240, 310))
def test_small_spheroids_are_rayleighs_with_any_canting(canting, zenith, temperature):
    sample = sample_of(0.01, temperature=temperature)
    particle, k = rs.Spheroid(0.5, f"{canting} deg"), sample.wavenumber
    along, across = polarizabilities(sample, 0.5)
    tilt = (np.arange(400) + 0.5) / 400 * np.radians(min(180, 7 * canting + 1e-4))
    weight = np.exp(-(tilt**2) / (2 * np.radians(canting + 1e-4) ** 2)) * np.sin(tilt)
    turn, beam = np.arange(12)[:, np.newaxis] * np.pi / 6, np.radians(zenith)
    on_v = np.cos(tilt) * np.sin(beam) - np.sin(tilt) * np.cos(turn) * np.cos(beam)
    shares = np.array([on_v, np.sin(tilt) * np.sin(turn)]) ** 2  # of the field along the axis

    def mean(values):
        return np.average(values.mean(axis=-2), -1, weight)

    copolar = across + (along - across) * shares
    absorption = k * mean(copolar).imag
    scattering = (
        k**4 / (6 * np.pi) * mean(shares * abs(along) ** 2 + (1 - shares) * abs(across) ** 2)
    )
    backscatter = k**4 / (4 * np.pi) * mean(abs(copolar) ** 2)
    covariance = k**4 / (4 * np.pi) * mean(copolar[1] * copolar[0].conj())

    seen = np.ravel(particle.radar_cross_sections(sample, zenith))
    np.testing.assert_allclose(seen[[1, 0]], absorption, rtol=2e-3)
    np.testing.assert_allclose(seen[[4, 3]], backscatter, rtol=1e-3)
    assert abs(complex(*seen[5:]) / covariance - 1) < 1e-3
    phase = k / 2 * np.diff(mean(copolar).real)[0]
    assert seen[2] == pytest.approx(phase, rel=1e-3, abs=1e-5 * k * abs(across))
    terms = particle.directional_terms(sample)[0, :2]
    change = np.einsum("psn,qsn->qp", directional_basis(np.array([np.cos(beam)]))[..., 0], terms)
    means = np.array(particle.cross_sections(sample)[:2])
    np.testing.assert_allclose(means + change, [absorption, scattering], rtol=4e-3)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.floats(5.05, 5.95), st.floats(265, 305), st.floats(40, 90))
def test_resonant_canted_drops_agree_with_a_direct_solution(diameter, temperature, zenith):
    sample = sample_of(diameter, temperature=temperature)
    scatterer = rustmatrix.Scatterer(
        radius=diameter / 2,
        wavelength=LIGHT_SPEED / 5.6,
        m=complex(np.sqrt(sample.permittivity[0])),
        axis_ratio=1 / tmatrix_aux.dsr_thurai_2007(diameter),
        ddelt=1e-6,
        or_pdf=orientation.gaussian_pdf(10),
        orient=orientation.orient_averaged_fixed,
        n_alpha=9,
    )
    scatterer.set_geometry((zenith, 180 - zenith, 0, 180, 0, 0))
    seen = rs.Spheroid("thurai2007", "10 deg").radar_cross_sections(sample, zenith)
    assert 1e6 * seen.backscatter_h[0] == pytest.approx(radar.radar_xsect(scatterer), rel=2e-3)
    assert (seen.backscatter_h / seen.backscatter_v)[0] == pytest.approx(radar.Zdr(scatterer), 2e-3)
    delta = np.arctan2(seen.covariance_imaginary, seen.covariance_real)[0]
    assert delta == pytest.approx(radar.delta_hv(scatterer), abs=2e-3)


def test_a_ratio_of_one_is_a_mie_sphere():
    sample, particle = sample_of(3.3, 36.5, 251.0, ICE, 400.0), rs.Spheroid(1, "20 deg")
    expected = rs.Sphere().cross_sections(sample)
    np.testing.assert_allclose(particle.cross_sections(sample)[:3], expected[:3], rtol=2e-3)
    series = rs.Sphere().phase_series(sample, 13)
    np.testing.assert_allclose(particle.phase_series(sample, 13), series, atol=2e-3)
    assert abs(particle.coupling_terms(sample, 13)).max() < 1e-5
    seen = particle.radar_cross_sections(sample, 33)
    np.testing.assert_allclose(seen.backscatter_v, expected.backscatter, rtol=1e-3)


def test_a_radiometer_and_a_radar_see_the_same_extinction():
    """The first sums the scattering over directions; the second is the optical theorem."""
    law = rs.MassSize(0.069, 2)
    density = float(law("3.3 mm")) / (np.pi / 6 * 3.3e-3**3)
    sample = sample_of(3.3, 36.5, 251.0, ICE, np.array([density]))
    particle = rs.Spheroid(0.6, "10 deg", mass=law)
    terms = particle.directional_terms(sample)[0, :2].sum(axis=0)
    change = (directional_basis(np.array([0.5]))[..., 0] * terms).sum(axis=(1, 2))
    seen = particle.radar_cross_sections(sample, 60)
    extinction = sum(particle.cross_sections(sample)[:2]) + change
    np.testing.assert_allclose(extinction, np.ravel([seen[1], seen[0]]), rtol=2e-3)
    assert extinction[1] > 1.01 * extinction[0]


def test_a_result_does_not_depend_on_the_other_sizes():
    particle, one = rs.Spheroid("thurai2007"), sample_of(1.2)
    sizes, temperatures = np.array([0.2, 1.2, 5.5]) / 1000, np.array([[281.0], [300.0]])
    many = rs.ParticleSample(sizes, 1000.0, 5.6, temperatures, WATER)
    among_others = np.array(particle.radar_cross_sections(many, 80))[:, 0, 1]
    np.testing.assert_allclose(among_others, np.ravel(particle.radar_cross_sections(one, 80)))
    sizes, temperatures = np.array([1.3, 1.2, 0.2]) / 1000, np.array([300.0, 281.0, 266.0])
    paired = rs.ParticleSample(sizes, 1000.0, 5.6, temperatures, WATER)
    np.testing.assert_allclose(
        np.array(particle.radar_cross_sections(paired, 80))[:, 1], among_others
    )


def test_the_ratio_and_the_canting_can_be_swept():
    particle = rs.Spheroid([0.5, 0.52, 0.55], [0, 20] * rs.units.deg)
    drops = rs.Rain("0.1 g/m^3", psd=rs.Monodisperse("0.1 mm"), particle=particle)
    zdr = drops.polarimetry("5.6 GHz", "281 K").zdr
    along, across = polarizabilities(sample_of(0.1), 0.52)
    upright = zdr.sel(canting=0)
    assert upright.sel(axis_ratio=0.52) == pytest.approx(20 * np.log10(abs(across / along)), 1e-3)
    assert (zdr.sel(canting=20) < 0.8 * upright).all()


@pytest.mark.parametrize("ratio", ["brandes2002", 0.7, [0.6, 0.7]])
def test_it_survives_pickling_and_saving(ratio, tmp_path):
    particle = rs.Spheroid(ratio, "7 deg")
    assert pickle.loads(pickle.dumps(particle)) == particle
    rain = rs.Rain("1 g/m^3", top="3 km", particle=particle)
    scene = rs.Scene(rs.Atmosphere.standard("tropical"), rs.Specular(0.5, "300 K"), [rain])
    scene.save(tmp_path / "scene.nc")
    assert rs.Scene.load(tmp_path / "scene.nc") == scene


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("thurai",), "thurai2007"), ((0.05,), "vertical over"), ((0.6, 7), "no unit")],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(rs.InputError, match=message):
        rs.Spheroid(*arguments)


@pytest.mark.parametrize("method", ["optics", "polarimetry"])
def test_sizes_beyond_the_worst_frequencys_limit_are_refused_before_any_work(method, monkeypatch):
    monkeypatch.setattr(SizeTable, "interpolate", lambda *_: pytest.fail("A table was asked for."))
    rain = rs.Rain("1 g/m^3", particle=rs.Spheroid("thurai2007"))
    limit = rain.particle.size_limit(WATER, 1000.0, 664.0)
    assert 3 < limit < 6
    with pytest.raises(rs.InputError, match=f'max_diameter="{limit:g} mm"'):
        getattr(rain, method)([35.5, 664, 325] * rs.units.GHz, "283 K")


def test_the_usual_species_are_within_the_limit_at_190_ghz():
    assert rs.Spheroid("thurai2007").size_limit(WATER, 1000.0, 190.31) >= 8
    assert rs.Spheroid(0.55).size_limit(ICE, 220.0, 190.31) >= 20


def test_a_failed_check_is_an_input_error(monkeypatch, tmp_path):
    monkeypatch.setenv("RAINSCENE_CACHE", str(tmp_path))
    monkeypatch.setattr(solution, "call_rustmatrix", lambda *_: None)
    with pytest.raises(rs.InputError, match=r'max_diameter="2\.5 mm"'):
        rs.Spheroid(0.9).radar_cross_sections(sample_of(3, frequency=1.234), 0)


def test_a_stray_large_drop_is_computed_with_a_warning():
    particle, law = rs.Spheroid("thurai2007"), tmatrix_aux.dsr_thurai_2007(8)
    limits = [8.5, 20] * rs.units.mm, [9.5, 26] * rs.units.mm
    bins = rs.Binned([0.1, 0] * rs.units("m^-3 mm^-1"), *limits)
    drop = rs.Rain(psd=bins, particle=particle)
    with pytest.warns(rs.ModelRangeWarning, match="above 8 mm"):
        zdr = drop.polarimetry("1 GHz", "281 K").zdr
    along, across = polarizabilities(sample_of(9, frequency=1), law)
    assert zdr == pytest.approx(20 * np.log10(abs(across / along)), abs=0.2)
