"""Sweeps over models, mixing rules and solvers."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from instruments import PR, TMI
from microphysics import Bruggeman, MaxwellGarnett
from radtran import Eddington, InputError, Liebe85, Rosenkranz98, Scene
from surfaces import Ocean
from tests.scenes import array_along, dual_polarized_radiometer, storm_scene, tropical_atmosphere


def test_each_choice_is_a_labelled_dimension():
    scene, instrument = (
        storm_scene(surface=Ocean(array_along("sst", [295, 300], "K"))),
        dual_polarized_radiometer(),
    )
    rules = {"air host": MaxwellGarnett(), "none": Bruggeman()}
    solvers = [Eddington(), Eddington(delta=False)]
    cases = scene.sweep(gas=[Rosenkranz98(), Liebe85()], mixing=rules, solver=solvers)
    tb = cases.brightness_temperature(instrument)
    assert tb.dims == ("gas", "mixing", "solver", "sst", "channel")
    by_hand = scene.replace(
        atmosphere=tropical_atmosphere(gas=Liebe85()),
        **{name: scene[name].replace(mixing=MaxwellGarnett()) for name in ("snow", "graupel")},
    ).brightness_temperature(instrument, solver=solvers[1])
    assert_allclose(
        tb.sel(gas="Liebe85", mixing="air host", solver="Eddington(delta=False)"), by_hand
    )
    assert len(np.unique(tb)) == tb.size


def test_solvers_reflectivities_and_jacobians_can_be_swept():
    tb = storm_scene().brightness_temperature(
        dual_polarized_radiometer(), solver=["eddington", "multistream"]
    )
    assert tb.solver.values.tolist() == ["eddington", "multistream"]
    cases = storm_scene().sweep({"atmosphere.gas": {"none": None, "liebe": Liebe85()}})
    assert cases.reflectivity(PR()).pia.diff("atmosphere_gas") > 0.1
    assert cases.jacobian(TMI(), "rain").tb.dims == ("atmosphere_gas", "channel")


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"gases": [Liebe85()]}, "no choice 'gases'.*gas"),
        ({"gas": Liebe85()}, "must be a list"),
        ({"gas": [Liebe85(), Liebe85()]}, "look alike"),
        ({"gas": [Bruggeman()]}, "does not fit"),
        ({"permittivity": [None]}, "may mean any of"),
        ({"solver": ["exact"]}, "not known"),
    ],
)
def test_a_sweep_is_checked_when_it_is_made(choices, message):
    with pytest.raises(InputError, match=message):
        storm_scene().sweep(**choices)


@pytest.mark.parametrize(
    ("method", "arguments"),
    [
        ("weighting_functions", ()),
        ("uncertainty", ({"sst": "1 K"},)),
        ("information_content", ({"sst": "1 K"},)),
    ],
)
def test_each_case_of_a_sweep_equals_the_study_of_that_scene(method, arguments):
    atmosphere, gases = tropical_atmosphere(), [Rosenkranz98(), Liebe85()]
    sweep = Scene(atmosphere, Ocean("300 K")).sweep(gas=gases)
    swept = getattr(sweep, method)(TMI(), *arguments)
    for index, gas in enumerate(gases):
        scene = Scene(atmosphere.replace(gas=gas), Ocean("300 K"))
        expected = getattr(scene, method)(TMI(), *arguments)
        xr.testing.assert_equal(swept.isel(gas=index).drop_vars("gas"), expected)
