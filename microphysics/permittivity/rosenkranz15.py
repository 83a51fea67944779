"""The permittivity of supercooled water by Rosenkranz (2015)."""

from microphysics.permittivity.base import PermittivityModel


class Rosenkranz15(PermittivityModel):
    """The permittivity of supercooled water by Rosenkranz (2015)."""
