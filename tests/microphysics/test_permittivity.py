"""Check values worked out apart from this code, from the published formulas."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from microphysics import Bruggeman, Liebe91, Maetzler06, MaxwellGarnett, Snow
from radtran import InputError

RULES = [MaxwellGarnett(), MaxwellGarnett("ice"), MaxwellGarnett("ice", "ellipsoids"), Bruggeman()]


@pytest.mark.parametrize(
    ("f", "t", "expected"),
    [
        (13.8, 273.15, [29.809 + 37.370j, 29.810 + 37.341j, 31.338 + 37.999j]),
        (37, 283.15, [13.742 + 24.055j, 13.745 + 24.023j, 13.709 + 23.977j]),
        (85.5, 253.15, [5.679 + 5.978j, 6.000 + 5.392j, 6.245 + 6.051j]),
    ],
)
def test_water(f, t, expected):
    models = Liebe91("A"), Liebe91("B"), Liebe91()
    assert_allclose([model(f"{f} GHz", f"{t} K") for model in models], expected, atol=1e-3)


@pytest.mark.parametrize(
    ("f", "t", "real", "imaginary"),
    [
        (13.8, 273.15, 3.1884, 0.0013111),
        (37, 253.15, 3.1702, 0.0023279),
        (85.5, 233.15, 3.152, 0.0040216),
    ],
)
def test_ice(f, t, real, imaginary):
    eps = complex(Maetzler06()(f"{f} GHz", f"{t} K"))
    assert_allclose([eps.real, eps.imag], [real, imaginary], rtol=1e-4)


@pytest.mark.parametrize(
    ("density", "real", "imaginary"),
    [
        (100, [1.14390, 1.18731, 1.17818, 1.14919], [0.000121, 0.000237, 0.000213, 0.000135]),
        (400, [1.67237, 1.81133, 1.78381, 1.74379], [0.000660, 0.001056, 0.000982, 0.000870]),
    ],
)
def test_mixing(density, real, imaginary):
    found = [rule(3.17 + 0.003j, density / 917) for rule in RULES]
    assert_allclose([eps.real for eps in found], real, atol=1e-5)
    assert_allclose([eps.imag for eps in found], imaginary, atol=1e-6)


@pytest.mark.parametrize("rule", [*RULES, MaxwellGarnett("air", "ellipsoids")], ids=repr)
@given(st.floats(0, 1), st.floats(1.5, 80))
def test_a_mixture_lies_within_wieners_bounds(rule, fraction, eps):
    series, parallel = 1 / (fraction / eps + 1 - fraction), fraction * eps + 1 - fraction
    assert series - 1e-9 <= rule(complex(eps), fraction).real <= parallel + 1e-9


def test_a_users_rule_may_be_written_for_single_numbers():
    def scalar(eps_ice, ice_fraction):
        return complex(Bruggeman()(complex(eps_ice), ice_fraction))

    own, ours = (
        Snow("1 g/m^3", mixing=m).optics("13.8 GHz", "260 K") for m in (scalar, Bruggeman())
    )
    assert_allclose(own.to_dataarray(), ours.to_dataarray(), rtol=1e-6)


def test_a_rule_with_the_other_sign_convention_is_refused():
    with pytest.raises(InputError, match="parts are both positive"):
        Snow("1 g/m^3", mixing=lambda eps, v: eps.conjugate()).optics("37 GHz", "260 K")
