"""Check values were computed independently from the published formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from radtran import ModelRangeWarning
from surfaces import (
    Ellison03,
    Fresnel,
    KleinSwift77,
    MeissnerWentz04,
    Ocean,
    SeaWaterPermittivity,
)

PERMITTIVITY_MODELS = Ellison03(), KleinSwift77(), MeissnerWentz04()


@pytest.mark.parametrize(
    ("f", "t", "permittivities", "vertical", "horizontal"),
    [
        (10.65, 27, [57.107 + 34.522j, 56.953 + 35.742j, 56.828 + 35.154j],
         [0.5439, 0.5417, 0.5431], [0.2491, 0.2478, 0.2486]),
        (37, 27, [22.057 + 30.512j, 20.818 + 30.766j, 21.252 + 30.721j],
         [0.6180, 0.6172, 0.6173], [0.2964, 0.2960, 0.2960]),
        (85.5, 27, [9.601 + 16.598j, 8.615 + 16.307j, 8.812 + 16.547j],
         [0.7293, 0.7313, 0.7289], [0.3800, 0.3819, 0.3798]),
        (37, 10, [15.244 + 24.180j, 12.647 + 23.942j, 13.521 + 24.550j],
         [0.6618, 0.6626, 0.6584], [0.3272, 0.3280, 0.3249]),
    ],
)  # fmt: skip
def test_permittivity_and_flat_sea_emissivity_have_their_check_values(
    f, t, permittivities, vertical, horizontal
):
    assert_allclose(
        [w(f"{f} GHz", f"{t} degC") for w in PERMITTIVITY_MODELS], permittivities, atol=1e-3
    )
    seas = [Ocean(f"{t} degC", permittivity=water, roughness=None) for water in PERMITTIVITY_MODELS]
    emissivities = np.array([sea.emissivity_at(f"{f} GHz", "52.8 deg") for sea in seas])
    assert_allclose(emissivities.T, [vertical, horizontal], atol=6e-5)


def test_a_users_model_gives_the_fresnel_emissivity_and_warns_beyond_its_range():
    class Brine(SeaWaterPermittivity):
        max_celsius = 25

        def evaluate_celsius(self, frequency, celsius, salinity):
            return celsius + 1j * salinity * 10 / frequency

    sea = Ocean("20 degC", salinity="30 psu", permittivity=Brine(), roughness=None)
    flat = Fresnel(20 + 15j, "20 degC")
    assert_allclose(*(surface.emissivity_at("20 GHz", "53 deg") for surface in (sea, flat)))
    with pytest.warns(ModelRangeWarning, match="outside -2.5 to 25 °C, where Brine"):
        Brine()("20 GHz", "26 degC")
