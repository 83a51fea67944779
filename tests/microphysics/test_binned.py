import math

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from instruments import PR, TMI
from microphysics import Binned, Graupel, Hail, Monodisperse, NormalizedGamma, Rain
from radtran import InputError, InputWarning, Scene
from radtran import units as u
from radtran.solvers import SOLVERS
from surfaces import Ocean
from tests.scenes import along, tropics

LIMITS = [0.5, 1.5, 2.5, 3.5] * u.mm
SENSOR = {"area": "50 cm^2", "interval": "60 s"}
COUNTS = [[120, 30, 2], [0, 0, 0], [400, 0, 11]]


def sampled(species, largest=8, count=100):
    edges = np.linspace(0, largest, count + 1)
    centres = along("bin", (edges[1:] + edges[:-1]) / 2, "mm")
    return Binned(species.number_density(centres), edges * u.mm)


@given(st.lists(st.integers(0, 2000), min_size=3, max_size=3), st.floats(0.8, 1.3))
def test_the_rate_is_the_water_that_fell_on_the_sensor(counts, air):
    spectrum = Binned.from_counts(counts, LIMITS, air_density=f"{air} kg/m^3", **SENSOR)
    millimetres = math.pi / 6 * np.dot(counts, [1, 8, 27]) / 5000
    assert_allclose(Rain(psd=spectrum).bulk(f"{air} kg/m^3").rate, 60 * millimetres)


def test_fine_bins_have_their_gammas_bulk_values():
    rain = Rain(along("x", [0.1, 2], "g m-3"), psd=NormalizedGamma(mu=2))
    binned = Rain(psd=sampled(rain, count=400))
    assert_allclose(binned.bulk().to_dataarray(), rain.bulk().to_dataarray(), rtol=1e-3)
    at_centres = [0.51, 1.01, 9] * u.mm
    assert_allclose(binned.number_density(at_centres), rain.number_density(at_centres), rtol=1e-9)


@pytest.mark.parametrize("solver", SOLVERS)
def test_bins_by_layer_look_like_their_gamma(solver):
    content = xr.DataArray(
        np.outer([0, 0.3, 1], np.linspace(2, 0.2, 12)),
        dims=("x", "layer"),
        attrs={"units": "g/m^3"},
    )
    rain = Rain(content, top="4 km", psd=NormalizedGamma())
    ice = Graupel("1 g/m^3", bottom="5 km", top="8 km", density="333 kg/m^3")
    smooth = Scene(tropics(), Ocean("300 K"), [rain, ice])
    binned = smooth.replace(
        rain=rain.replace(content=None, psd=sampled(rain)),
        graupel=ice.replace(content=None, psd=sampled(ice, 20, 150)),
    )
    assert binned.sizes == {"x": 3}
    tb = (scene.brightness_temperature(TMI(), solver=solver) for scene in (binned, smooth))
    assert_allclose(*tb, atol=0.02)
    assert_allclose(binned.reflectivity(PR()).ze, smooth.reflectivity(PR()).ze, atol=0.01)


@given(st.floats(6, 8), st.floats(-0.9, 20), st.floats(0.6, 1.8))
def test_a_fit_returns_the_gamma_that_was_sampled(log_n0, mu, d0):
    gamma = NormalizedGamma(f"{10**log_n0} m^-4", mu, f"{d0} mm")
    fitted = sampled(Rain(psd=gamma, max_diameter="20 mm"), 20, 400).fit()
    assert_allclose([fitted.n0, fitted.d0], [10**log_n0, d0], rtol=1e-3)
    assert_allclose(fitted.mu, mu, atol=0.01)


def test_a_fit_keeps_content_and_reflectivity_even_at_its_limit():
    spectra = Binned.from_counts([[120, 30, 2], [0, 9, 0], [0, 0, 0]], LIMITS, **SENSOR)
    with pytest.warns(InputWarning, match="1 of 3 spectra"):
        gamma = spectra.fit()
    fitted, measured = (
        Rain(psd=psd, max_diameter="20 mm").bulk()[["content", "reflectivity"]].to_dataarray()
        for psd in (gamma, spectra)
    )
    assert_allclose(fitted[:, :2], measured[:, :2], rtol=1e-6)
    assert gamma.n0[2].isnull()


def test_a_fit_on_layers_has_one_mu_and_keeps_each_layers_content():
    rain = Rain(along("layer", [1, 0.2, 0], "g m-3"), psd=NormalizedGamma(mu=4))
    gamma = sampled(rain, count=400).fit()
    assert_allclose(gamma.mu, 4, atol=0.01)
    assert_allclose(Rain(psd=gamma).bulk().content, [1, 0.2, np.nan], rtol=1e-4)


def test_resonant_hail_is_exact_at_any_density():
    binned = Hail(psd=Binned([1] * u("m^-3"), [29, 31] * u.mm), density="773 kg/m^3")
    single = Hail(binned.bulk().content, psd=Monodisperse("30 mm"), density="773 kg/m^3")
    found = (hail.optics("35.5 GHz", "258 K").to_dataarray() for hail in (binned, single))
    assert_allclose(*found, rtol=2e-3)


def test_replaced_limits_stay_limits():
    spectra = Binned([1, 2, 3] * u("m^-4"), LIMITS)
    assert spectra.replace(lower=LIMITS[:3]) == spectra


def test_a_gap_in_one_spectrum_is_flagged_and_an_empty_one_is_clear():
    spectra = Binned.from_counts([[120, -9999, 2], [0, 0, 0]], LIMITS, **SENSOR)
    clear = Scene(tropics(), Ocean("300 K"))
    tb = clear.add(Rain(psd=spectra, top="4 km")).brightness_temperature(TMI())
    assert tb.quality.values.tolist() == [1, 0]
    assert_allclose(tb[1], clear.brightness_temperature(TMI()))


def test_species_with_different_bins_are_selected_and_saved(tmp_path):
    rain = Rain(psd=Binned.from_counts(COUNTS, LIMITS, **SENSOR), top="4 km")
    ice = Graupel(psd=Binned([50, 5] * u("m^-3"), LIMITS[:3]), bottom="5 km")
    scene = Scene(tropics(), Ocean("300 K"), [rain, ice])
    scene.save(tmp_path / "scene.nc")
    assert Scene.load(tmp_path / "scene.nc") == scene
    assert_allclose(scene.isel(spectrum=2).reflectivity(PR()).ze, scene.reflectivity(PR()).ze[2])


class TestFiles:
    @pytest.fixture
    def read(self, tmp_path):
        def from_text(text, limits="0.5 1.5 2.5\n1.5 2.5 3.5\n", encoding="utf-8"):
            (tmp_path / "counts.txt").write_bytes(text.encode(encoding))
            (tmp_path / "limits.txt").write_text(limits)
            return Binned.from_disdrometer(
                tmp_path / "counts.txt", tmp_path / "limits.txt", **SENSOR
            )

        return from_text

    @pytest.mark.parametrize(
        ("text", "options"),
        [
            ("120 30 2\n0 0 0\n400 0 11\n", {}),
            ("  120   30    2\r\n\r\n    0    0    0\r\n  400    0   11", {"encoding": "utf-16"}),
            ("Darwin 2006\nn1,n2,n3\n120,30,2\n,,\n0,0,0\n400,0,11\n", {}),
            ("# 1.0 2.0 3.0\n120\t30\t2\n0\t0\t0\n400\t0\t11\n", {}),
            ("120;30;2\n0;0;0\n400;0;11\n", {"limits": "from;to\n0,5;1,5\n1,5;2,5\n2,5;3,5\n"}),
        ],
    )
    def test_as_people_save_them(self, read, text, options):
        assert read(text, **options) == Binned.from_counts(COUNTS, LIMITS, **SENSOR)

    @pytest.mark.parametrize("step", [1, 0.25, 250])
    def test_a_heading_of_numbers_or_diameters_is_no_spectrum(self, read, step):
        heading = " ".join(f"{n * step}" for n in range(1, 8))
        spectra = read(f"{heading}\n9 8 7 0 0 0 0\n", limits="1 2 3 4 5 6 7\n2 3 4 5 6 7 8\n")
        assert spectra.number_density.sizes == {"spectrum": 1, "bin": 7}

    @pytest.mark.parametrize(
        "text",
        ["Darwin,1,2,3\nsite2,4,5,6\n", "nan nan nan\n4 5 6\n", "2021-01-01,,,\n2021-01-02,4,5,6"],
    )
    def test_an_odd_first_row_is_kept(self, read, text):
        assert read(text).number_density.sizes["spectrum"] == 2

    @pytest.mark.parametrize("gap", [",", " "])
    def test_times_label_the_spectra(self, read, gap):
        text = "time,1,2,3\n2006-01-20 10:00,5,0,0\n2006-01-20 10:01,7,1,0\n".replace(",", gap)
        times = Rain(psd=read(text)).bulk().time.values.astype("datetime64[m]")
        assert times.astype(str).tolist() == ["2006-01-20T10:00", "2006-01-20T10:01"]

    @pytest.mark.parametrize(
        ("text", "options", "message"),
        [
            ("2006 20 120 30 2\n", {}, "counts.txt: line 1: has 5 numbers for 3 bins"),
            ("1 2 3\n4 5 6\n7 8\n", {}, "counts.txt: line 3: .*cut short"),
            ("1 2 3\n4 x 6\n7 8 9\n", {}, "counts.txt: line 2: 'x'"),
            ("x 2 3\n4 5 6\n7 8 9\n", {}, "counts.txt: line 1: "),
            ("1 2 x\n4 5 6\n7 8 9\n", {}, "counts.txt: line 1: "),
            ("1.1 2 3\n4 5 6\n", {}, "counts.txt: line 1: 1.1 is not a count"),
            ("2006-01-20,1,2,3\nTotal,1,2,3\n", {}, "counts.txt: line 2: 'Total' is no time"),
            ("no rain today\n", {}, "counts.txt: holds no table"),
            ("1 2 3\n", {"limits": "1.5 2.5 3.5\n0.5 1.5 2.5\n"}, "limits.txt: .*below its upper"),
            ("1 2 3\n", {"limits": "0.5 1.5 2.5 3.5\n"}, "limits.txt: .*two rows"),
        ],
    )
    def test_a_bad_one_is_refused(self, read, text, options, message):
        with pytest.raises(InputError, match=message):
            read(text, **options)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Binned([1, 2, 3], LIMITS), "no units"),
        (lambda: Binned([1, 2] * u("m^-4"), LIMITS), "each of the 3 bins"),
        (lambda: Binned([1, -2, 3] * u("m^-4"), LIMITS), "-2 .* is outside"),
        (lambda: Binned([1, 2, 3] * u("m^-4"), LIMITS[::-1]), "not the limits of bins"),
        (lambda: Binned.from_counts([3], [0, 0.125] * u.mm, **SENSOR), "does not let fall"),
        (lambda: Rain("1 g/m^3", psd=Binned([1, 2, 3] * u("m^-4"), LIMITS)), "content and psd"),
    ],
)
def test_misuse_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
