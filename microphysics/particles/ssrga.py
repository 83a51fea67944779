"""Snowflakes that scatter by the self-similar Rayleigh–Gans approximation."""

from microphysics.particles.base import Particle


class SSRGA(Particle):
    """Snowflakes that scatter by the self-similar Rayleigh–Gans approximation."""
