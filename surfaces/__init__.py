"""Surfaces: the emissivity, reflection and radar cross-section of the sea and the land.

The modules and folders, in reading order:

- ``base``: the base class of the surfaces.
- ``ocean``: the sea, which combines the models of the next three entries.
- ``permittivity``: the permittivity of sea water.
- ``roughness``: the effect of wind on emission and reflection.
- ``sigma0``: the radar cross-section of the sea.
- ``land``: ground of a stated emissivity.
- ``coast``: land in some columns and sea in the others.
- ``idealized``: a specular surface and a flat dielectric, for tests and theory.
- ``fresnel``: Fresnel's equations.
- ``horner``: the evaluation of the polynomials in the empirical models.
"""

from surfaces.base import SurfaceModel
from surfaces.coast import LandAndSea
from surfaces.idealized import Fresnel, Specular
from surfaces.land import Land
from surfaces.ocean import Ocean
from surfaces.permittivity.base import SeaWaterPermittivity
from surfaces.permittivity.ellison03 import Ellison03
from surfaces.permittivity.klein_swift77 import KleinSwift77
from surfaces.permittivity.meissner_wentz04 import MeissnerWentz04
from surfaces.permittivity.meissner_wentz12 import MeissnerWentz12Permittivity
from surfaces.roughness.base import RoughnessModel
from surfaces.roughness.kohn95 import Kohn95
from surfaces.roughness.meissner_wentz12 import MeissnerWentz12
from surfaces.roughness.wilheit79 import Wilheit79
from surfaces.sigma0 import QuasiSpecular

__all__ = [
    "Ellison03",
    "Fresnel",
    "KleinSwift77",
    "Kohn95",
    "Land",
    "LandAndSea",
    "MeissnerWentz04",
    "MeissnerWentz12",
    "MeissnerWentz12Permittivity",
    "Ocean",
    "QuasiSpecular",
    "RoughnessModel",
    "SeaWaterPermittivity",
    "Specular",
    "SurfaceModel",
    "Wilheit79",
]
