"""One species for each kind of particle, for the tests that every particle must pass."""

import pytest

import rainscene as rs
from tests.microphysics.particles.test_tabulated import HABIT, Flake

# One frequency and small sizes keep the T-matrix tables quick to build.
FREQUENCY = "35.5 GHz"


def _snow(particle=None, **options):
    return rs.Snow(
        "1 g/m^3", psd=rs.Exponential(d0="2 mm"), max_diameter="6 mm", particle=particle, **options
    )


SPECIES = {
    "soft sphere": _snow(rs.Sphere(), density="400 kg/m^3"),
    "sphere with a mass law": _snow(rs.Sphere(rs.MassSize(0.069, 2))),
    "SSRGA": _snow(rs.SSRGA.named("aggregate")),
    "rimed": _snow(rs.SSRGA.rimed(0.2)),
    "scaled": _snow(rs.SSRGA.named("rimed_aggregate"), polarization_ratio=1.4),
    "aligned ice": _snow(rs.Spheroid(axis_ratio=0.6), density="400 kg/m^3"),
    "canted rain": rs.Rain(
        "0.3 g/m^3", max_diameter="5 mm", particle=rs.Spheroid("thurai2007", canting="7 deg")
    ),
    "table": _snow(HABIT.replace(extrapolate=True)),
    "a user's own": _snow(Flake()),
}

every_particle = pytest.mark.parametrize("species", SPECIES.values(), ids=SPECIES)
