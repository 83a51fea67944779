"""The complex relative permittivity ε′ + iε″ of particles, with ε″ > 0.

The modules, in reading order:

- ``base``: what every model of a pure substance provides.
- ``water``: liquid water.
- ``turner16``, ``rosenkranz15``: liquid water, by models that were fitted to supercooled cloud too.
- ``ice``: pure ice.
- ``mixing``: the rules for the effective permittivity of mixtures, such as ice and air.
"""

from microphysics.permittivity.mixing import ICE_DENSITY

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = ["ICE_DENSITY"]
