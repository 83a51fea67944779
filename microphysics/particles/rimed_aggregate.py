"""Snowflakes with any amount of rime."""

from microphysics.particles.base import Particle


class RimedAggregate(Particle):
    """Snowflakes with any amount of rime."""
