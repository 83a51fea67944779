"""The laws for the shapes of raindrops."""

import numpy as np
import pytest
from rustmatrix import tmatrix_aux

from microphysics.particles.drop_shapes import DROP_SHAPES


@pytest.mark.parametrize(
    ("name", "peer"),
    [("thurai2007", tmatrix_aux.dsr_thurai_2007), ("beard1987", tmatrix_aux.dsr_bc)],
)
def test_a_law_agrees_with_that_of_rustmatrix(name, peer):
    diameters = np.array([0.5, 0.7, 1.0, 1.49, 1.5, 3, 8])
    expected = [peer(diameter) for diameter in diameters]
    np.testing.assert_allclose(DROP_SHAPES[name].axis_ratio(diameters), expected)


def test_brandes_gives_the_check_values_and_holds_the_last():
    ratio = DROP_SHAPES["brandes2002"].axis_ratio(np.array([1, 2, 4, 6, 8, 20]))
    np.testing.assert_allclose(ratio, [0.9888, 0.938, 0.7881, 0.6563, 0.5582, 0.5582], atol=1e-4)
