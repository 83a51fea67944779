"""The catalogue of real satellite instruments.

The modules, in reading order:

``satellites``
    The nominal orbits of TRMM, GPM, DMSP and Aqua, and the boosts of the first two.
``imagers``
    The conically scanning radiometers TMI, GMI, SSM/I and AMSR-E.
``precipitation_radars``
    The radars PR and DPR.
"""

from instruments.catalog.imagers import IMAGERS
from instruments.catalog.satellites import is_boosted

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = ["IMAGERS", "is_boosted"]
