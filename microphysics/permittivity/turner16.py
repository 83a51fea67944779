"""The permittivity of supercooled water by Turner et al. (2016)."""

from microphysics.permittivity.base import PermittivityModel


class Turner16(PermittivityModel):
    """The permittivity of supercooled water by Turner et al. (2016)."""
