"""Particles whose cross-sections come from a table."""

from microphysics.particles.base import Particle


class TabulatedHabit(Particle):
    """Particles whose cross-sections come from a table."""
