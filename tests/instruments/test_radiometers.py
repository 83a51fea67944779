import pytest
from numpy.testing import assert_allclose

from instruments import AMSRE, DPR, GMI, PR, SSMI, TMI, Channel, Radar, Radiometer
from radtran import InputError, Scene
from surfaces import Ocean
from tests.scenes import along, tropics

CLEAR = Scene(tropics(), Ocean("300 K"))


@pytest.mark.parametrize(
    ("radiometer", "names"),
    [
        (TMI(), "10V 10H 19V 19H 21V 37V 37H 85V 85H"),
        (GMI(), "10V 10H 18V 18H 23V 36V 36H 89V 89H 166V 166H 183V3 183V7"),
        (SSMI(), "19V 19H 22V 37V 37H 85V 85H"),
        (AMSRE(), "6V 6H 10V 10H 18V 18H 23V 23H 36V 36H 89V 89H 89VB 89HB"),
    ],
)
def test_channels_come_in_order_and_the_sea_is_warmer_in_v(radiometer, names):
    tb = CLEAR.brightness_temperature(radiometer)
    assert tb.channel.values.tolist() == names.split()
    for name in (name for name in names.split() if "H" in name):
        assert tb.sel(channel=name.replace("H", "V")) > tb.sel(channel=name)
        assert int(tb.frequency.sel(channel=name)) == int(name.rstrip("HB"))


def test_the_boost_steepens_the_view():
    assert_allclose(
        CLEAR.brightness_temperature(TMI(boosted=True)),
        CLEAR.brightness_temperature(TMI(incidence="53.4 deg")),
    )


def test_a_double_sideband_is_the_mean_of_its_bands_at_its_own_angle():
    bands = [Channel(f"{f}", f"{f} GHz") for f in (176.31, 190.31)]
    apart = CLEAR.brightness_temperature(Radiometer("bands", bands, incidence="49.2 deg"))
    assert abs(apart[0] - apart[1]) > 0.3
    assert_allclose(CLEAR.brightness_temperature(GMI()).sel(channel="183V7"), apart.mean())


def test_noise_has_each_channels_spread_and_follows_its_seed():
    scene = CLEAR.replace(surface=Ocean(along("x", [300] * 4000, "K")))
    first, again, other = (scene.brightness_temperature(TMI(), noise_seed=s) for s in (0, 0, 1))
    assert first.equals(again)
    assert not first.equals(other)
    assert_allclose(
        first.std("x"), [0.63, 0.54, 0.5, 0.47, 0.71, 0.36, 0.31, 0.52, 0.93], rtol=0.05
    )
    assert_allclose(first.mean("x"), CLEAR.brightness_temperature(TMI()), atol=0.05)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: TMI().select("22V"), "'22V'.*'21V'"),
        (lambda: TMI(looking="sideways"), "'down', 'up'"),
        (lambda: Channel("19", "19 GHz", "RHC"), "'V', 'H'"),
        (lambda: Channel("19", "19e9 GHz"), "frequency=1.9e"),
        (lambda: Radiometer("own", [Channel("19", "19 GHz")]), "has no incidence"),
        (lambda: Radiometer("own", TMI().channels * 2), "each with its own"),
        (lambda: Radar("own", []), "at least one"),
        (lambda: PR(gate_count=0), "gate_count=0"),
        (lambda: DPR("W"), "'Ku', 'Ka'"),
    ],
)
def test_misuse_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
