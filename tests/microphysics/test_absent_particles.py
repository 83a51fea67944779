"""A size, an intercept or a density is checked only in the cells that hold particles."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from instruments import TMI
from microphysics import CloudWater, Exponential, Graupel, Monodisperse, NormalizedGamma, Rain
from radtran import BadValuesWarning, InputError, Scene
from radtran import units as u
from surfaces import Ocean
from tests.scenes import tropical_atmosphere

pytestmark = pytest.mark.filterwarnings("error::radtran.InputWarning")

IS_PRESENT = xr.DataArray(np.outer([1, 1, 0, 1], np.arange(12) < 3) > 0, dims=("x", "layer"))


def where_present(value, elsewhere, unit):
    return xr.where(IS_PRESENT, value, elsewhere).assign_attrs(units=unit)


def tb(species):
    return Scene(tropical_atmosphere(), Ocean("300 K"), [species]).brightness_temperature(TMI())


@pytest.mark.parametrize("mark", [0.0, -1.0, 1e-30, 1e30, np.nan])
@pytest.mark.parametrize(
    "make_species",
    [
        lambda size: Rain(where_present(0.5, 0, "g/m^3"), psd=Exponential(d0=size(1.4, "mm"))),
        lambda size: Rain(rate=where_present(5, 0, "mm/h"), psd=NormalizedGamma(size(8e6, "m-4"))),
        lambda size: CloudWater(
            mixing_ratio=where_present(1e-4, 1e-20, "kg/kg"), psd=Monodisperse(size(20, "um"))
        ),
    ],
    ids=["d0", "n0", "diameter"],
)
def test_any_size_in_clear_air_gives_the_tb_of_a_valid_one(make_species, mark):
    marked = make_species(lambda value, unit: where_present(value, mark, unit))
    uniform = make_species(lambda value, unit: f"{value} {unit}")
    assert_allclose(tb(marked), tb(uniform), 1e-9, equal_nan=False)


def test_a_density_of_zero_is_accepted_in_columns_without_the_species():
    content = where_present(1, 0, "g/m^3").roll(layer=6)
    density = xr.DataArray([400, 400, 0, 400], dims="x", attrs={"units": "kg/m^3"})
    marked = Graupel(content, density=density)
    assert_allclose(tb(marked), tb(Graupel(content)), 1e-12, equal_nan=False)
    assert_allclose(tb(marked.isel(x=2)), tb(marked)[2], equal_nan=False)


@pytest.mark.parametrize("chunks", [None, {"x": 1}])
def test_zero_n0_and_d0_together_mean_no_particles(chunks):
    n0, d0 = where_present(8e6, 0, "m-4"), where_present(1.5, 0, "mm")
    psd = Exponential(n0.chunk(chunks), d0.chunk(chunks)) if chunks else Exponential(n0, d0)
    content = where_present(1e6 * np.pi * 8e6 * (1.5e-3 / 3.67) ** 4, 0, "g/m^3")
    assert_allclose(Rain(psd=psd).bulk().content, content, 1e-9)
    assert_allclose(tb(Rain(psd=psd)), tb(Rain(content)), 1e-9, equal_nan=False)
    assert_array_equal(psd.number_density("1 mm") > 0, IS_PRESENT)


def test_a_size_of_zero_inside_the_rain_costs_its_column():
    d0 = where_present(1.4, 0, "mm")
    d0[1, 0] = 0
    with pytest.warns(BadValuesWarning, match=r"1 in Rain\.psd\.d0"):
        rain = Rain(where_present(0.5, 0, "g/m^3"), psd=Exponential(d0=d0))
    assert tb(rain).quality.values.tolist() == [0, 1, 0, 0]


@pytest.mark.parametrize(
    "construct",
    [
        lambda: Exponential(d0="0 mm"),
        lambda: Exponential(d0=where_present(1400, 0, "mm")),
        lambda: Rain("1 g/m^3", psd=Exponential(d0=[1.4, 0] * u.mm)),
        lambda: Rain(where_present(0.5, 0, "g/m^3"), psd=Exponential(d0=where_present(0, 0, "mm"))),
        lambda: Exponential(d0=[1.4, 1400] * u.mm).number_density("1 mm", content="1 g/m^3"),
    ],
)
def test_an_impossible_size_of_particles_that_are_present_is_refused(construct):
    with pytest.raises(InputError, match=r"d0=.* is outside"):
        construct()


@pytest.mark.parametrize("mark", [0.0, np.nan])
@pytest.mark.parametrize("variant", ["plain", "top down", "chunked"])
def test_any_size_beyond_bottom_and_top_gives_the_tb_of_a_valid_one(mark, variant):
    air = tropical_atmosphere()
    edges = air.height_edge.values
    limits = {"bottom": f"{edges[1]} m", "top": f"{edges[3] - 100} m"}
    d0 = xr.DataArray(np.full((2, 12), mark), dims=("x", "layer"), attrs={"units": "mm"})
    d0[:, 1:3] = 1.4
    if variant == "top down":
        air = air.replace(**{name: array[::-1] for name, array in air.parameters().items()})
        d0 = d0[:, ::-1]
    marked, uniform = (
        Rain("0.5 g/m^3", psd=Exponential(d0=size), **limits)
        for size in (d0.chunk(x=1) if variant == "chunked" else d0, "1.4 mm")
    )
    tbs = [Scene(air, Ocean("300 K"), [r]).brightness_temperature(TMI()) for r in (marked, uniform)]
    assert_allclose(tbs[0][1], tbs[1], 1e-9, equal_nan=False)
    assert_allclose(marked.content_in(air)[1], uniform.content_in(air), equal_nan=False)


def test_a_size_of_zero_under_the_top_is_refused():
    d0 = xr.DataArray(np.r_[1.4, np.zeros(11)], dims="layer", attrs={"units": "mm"})
    rain = Rain("0.5 g/m^3", top="4 km", psd=Exponential(d0=d0))
    for use in (tb, Rain.bulk):
        with pytest.raises(InputError, match=r"d0=0 mm is outside"):
            use(rain)


def test_a_size_of_zero_is_accepted_where_the_amount_is_missing():
    rain = Rain([0.5, np.nan] * u("g/m^3"), psd=Exponential(d0=[1.4, 0] * u.mm))
    assert_allclose(rain.bulk().d0, [1.4, np.nan], 1e-3)
