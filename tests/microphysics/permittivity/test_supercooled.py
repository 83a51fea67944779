"""The models of supercooled water, by Turner et al. (2016) and Rosenkranz (2015)."""

import math
import warnings

import numpy as np
import pytest

from microphysics import CloudWater, Liebe91, Rosenkranz15, Turner16
from radtran import InputError, ModelRangeWarning, units

MODELS = [Turner16(), Turner16("pamtra"), Rosenkranz15()]


def mass_absorption(model, frequency, temperature):
    """Rayleigh's absorption in m² kg⁻¹."""
    eps = model.evaluate(frequency, temperature)
    return 6 * math.pi * frequency / 0.299792458 / 1000 * ((eps - 1) / (eps + 2)).imag


@pytest.mark.parametrize(
    ("frequency", "celsius", "turner", "rosenkranz"),
    [
        (31.4, 0, 12.595 + 21.363j, 12.365 + 21.661j),
        (31.4, -20, 8.606 + 11.159j, 9.394 + 10.932j),
        (90, -20, 6.449 + 4.865j, 7.417 + 4.876j),
        (150, -20, 5.822 + 3.191j, 6.825 + 3.515j),
        (150, -30, 5.756 + 2.083j, 7.581 + 2.848j),
    ],
)
def test_the_values_of_other_implementations(frequency, celsius, turner, rosenkranz):
    temperature = np.array(273.15 + celsius)
    assert Turner16().evaluate(frequency, temperature) == pytest.approx(turner, abs=8e-4)
    assert Rosenkranz15().evaluate(frequency, temperature) == pytest.approx(rosenkranz, abs=8e-4)


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_water_is_a_passive_dielectric_at_every_temperature_of_the_tables(model):
    eps = model.evaluate(np.geomspace(0.1, 1000, 60)[:, np.newaxis], np.arange(98, 354, 0.5))
    assert ((eps.real > 2) & (eps.real < 130) & (eps.imag > 0)).all()
    assert abs(np.diff(np.log(eps))).max() < 0.06  # no pole, and no branch cut


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_warm_water_is_as_liebe_has_it(model):
    conditions = np.geomspace(1, 200, 12)[:, np.newaxis], np.array([283.15, 303.15])
    ratio = mass_absorption(model, *conditions) / mass_absorption(Liebe91(), *conditions)
    np.testing.assert_allclose(ratio, 1, atol=0.06)


def test_the_two_agree_better_below_20_ghz_than_where_rosenkranz_is_validated():
    conditions = np.geomspace(1, 20, 8)[:, np.newaxis], np.arange(248.0, 274)
    ratio = mass_absorption(Rosenkranz15(), *conditions) / mass_absorption(Turner16(), *conditions)
    worst = abs(ratio - 1).max(axis=1)
    assert worst[:-1].max() < min(0.05, worst[-1])


@pytest.mark.filterwarnings("ignore::radtran.ModelRangeWarning")
@pytest.mark.parametrize("model", MODELS[::2], ids=repr)
def test_the_tables_hold_down_to_the_freezing_of_droplets(model):
    temperature = np.array([233.15, 234.2, 235.6, 241.0, 262.0])
    cloud = CloudWater("1 g/m^3", permittivity=model)
    extinction = cloud.optics("31.4 GHz", temperature * units.K).extinction
    np.testing.assert_allclose(extinction, mass_absorption(model, 31.4, temperature), rtol=3e-3)


@pytest.mark.parametrize(
    ("model", "inside", "outside"),
    [
        (Turner16(), ("500 GHz", "-39 degC"), ("664 GHz", "280 K")),
        (Turner16(), ("1.4 GHz", "320 K"), ("90 GHz", "330 K")),
        (Rosenkranz15(), ("10.65 GHz", "250 K"), ("90 GHz", "240 K")),
        (Rosenkranz15(), ("664 GHz", "280 K"), ("664 GHz", "260 K")),
    ],
)
def test_only_use_outside_the_range_warns(model, inside, outside):
    for compute in (model, CloudWater("0.1 g/m^3", permittivity=model).optics):
        with warnings.catch_warnings(action="error"):
            compute(*inside)
        with pytest.warns(ModelRangeWarning, match=type(model).__name__):
            compute(*outside)


def test_the_variant_is_named_in_any_case():
    assert Turner16("PAMTRA") == Turner16("pamtra") != Turner16()
    with pytest.raises(InputError, match="'published', 'pamtra'"):
        Turner16("C")
