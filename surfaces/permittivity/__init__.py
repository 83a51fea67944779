"""The complex relative permittivity ε′ + iε″ of sea water, with ε″ > 0.

The modules, in reading order:

- ``base``: what every model provides, and the terms of Debye relaxation and ionic conduction.
- ``klein_swift77``: the single Debye model of Klein and Swift (1977).
- ``ellison03``: the double Debye model of Ellison et al. (2003), which is the default.
- ``meissner_wentz04``: the double Debye model of Meissner and Wentz (2004).
- ``meissner_wentz12``: its revision, which goes with the roughness model of that name.
"""

from surfaces.permittivity.base import SEA_TEMPERATURE

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = ["SEA_TEMPERATURE"]
