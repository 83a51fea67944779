"""Oriented spheroids, which scatter by the T-matrix method."""

from microphysics.particles.base import Particle


class Spheroid(Particle):
    """Oriented spheroids, which scatter by the T-matrix method."""
