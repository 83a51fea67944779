"""The error covariance of the forward model."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from microphysics import SSRGA
from retrievals.dimichele2003.model_errors import error_covariance, perturb_scene
from tests.scenes import array_along, storm_scene


@given(st.integers(0, 99))
def test_the_error_covariance_is_recovered_from_responses_with_gaps(seed):
    rng, true = np.random.default_rng(seed), np.array([[4, 3], [3, 9]])
    responses = rng.multivariate_normal([0, 0], true, 8000)
    responses[rng.random(responses.shape) < 0.3] = np.nan
    assert_allclose(error_covariance(responses, 1, 3), true + np.eye(2), atol=0.8)


@pytest.mark.filterwarnings("error::radtran.InputWarning")
def test_particles_with_their_own_mass_are_kept_and_their_intercept_is_perturbed():
    scene = storm_scene(rain=array_along("case", [1, 2], "g m-3"))
    scene = scene.replace(snow=scene["snow"].replace(particle=SSRGA()))
    perturbed = perturb_scene(scene, np.random.default_rng(1))
    assert perturbed["snow"].particle == SSRGA()
    assert perturbed["snow"].psd.n0.dims == perturbed["graupel"].density.dims == ("case",)
