"""The snow size distribution of Field et al. (2007)."""

from microphysics.psd.base import SizeDistribution


class Field07(SizeDistribution):
    """The snow size distribution of Field et al. (2007)."""
