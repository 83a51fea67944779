"""The fall speed of ice particles from their mass and area."""

from microphysics.fall_speed import FallSpeed


class HeymsfieldWestbrook10(FallSpeed):
    """The fall speed of ice particles from their mass and area."""
