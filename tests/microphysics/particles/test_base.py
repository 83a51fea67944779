import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_allclose

from microphysics import MassSize, Particle, Snow
from microphysics.particles.materials import PorousIce
from microphysics.particles.scattering import ParticleSample
from radtran import InputError, InputWarning
from radtran import units as u

ICE = PorousIce(Snow.permittivity, Snow.mixing)
SAMPLE = ParticleSample(np.array([1e-4, 5e-4, 3e-3]), 100.0, 94.0, np.array([[250.0], [260]]), ICE)


class Flake(Particle):
    setting: object = None

    def cross_sections(self, sample):
        return self.setting(sample.diameter**2)


class FlakeWithInit(Flake):
    def __init__(self, factor):
        object.__setattr__(self, "factor", factor)


@dataclasses.dataclass
class Table:
    values: object


def test_a_plain_tuple_serves_the_phase_matrix_and_the_radar():
    flake = Flake(lambda area: (area, 2 * area, 0.3, 3 * area))
    assert_allclose(flake.phase_series(SAMPLE, 4)[..., 1, 0], 3 * 0.3, rtol=1e-3)
    assert_allclose(flake.radar_cross_sections(SAMPLE, 0).extinction_h[0], 3 * SAMPLE.diameter**2)


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (lambda area: None, "must return CrossSections"),
        (lambda area: (area, area, 0), "must return CrossSections"),
        (lambda area: (area + 1j, area, 0, area), "real numbers"),
        (lambda area: (area * u("m^2"), area, 0, area), "without units"),
        (lambda area: (area[:2], area, 0, area), r"shape, \(2, 3\)"),
        (lambda area: (area, 1e6 * area, 0, area), "scattering=0.25 at 0.5 mm.* in m2"),
        (lambda area: (area, area, 0, -area), "backscatter=-1e-08"),
    ],
)
def test_impossible_cross_sections_are_refused(result, message):
    with pytest.raises(InputError, match=message):
        Flake(result).radar_cross_sections(SAMPLE, 0)


@pytest.mark.parametrize(
    "make",
    [
        lambda n: Flake(1 * u(["mm", "cm"][n])),
        lambda n: Flake(Table(np.r_[np.ones(999), n, np.ones(999)])),  # both print alike
        lambda n: Flake({"factor": [n]}),
        FlakeWithInit,
    ],
)
def test_particles_share_tables_only_if_they_are_alike(make):
    assert make(0).table_key == make(0).table_key != make(1).table_key


def test_particles_with_a_field_that_cannot_be_compared_share_no_tables():
    assert Flake(Table(lambda: 0)).table_key != Flake(Table(lambda: 1)).table_key


def test_a_mass_law_in_grams_and_centimeters_is_warned_of():
    with pytest.warns(InputWarning, match="give the coefficient 0.0444"):
        MassSize(0.0028, 2.1)  # the aggregates of Mitchell (1996)
