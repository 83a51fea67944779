"""Hydrometeors: size distributions, permittivity, mixing rules and the species made of them."""

from microphysics.distributions import Exponential, Monodisperse, NormalizedGamma
from microphysics.falling import Atlas73, PowerLaw
from microphysics.hydrometeor import Hydrometeor
from microphysics.mixing import Bruggeman, MaxwellGarnett
from microphysics.permittivity import Liebe91, Maetzler06
from microphysics.species import CloudIce, CloudWater, Graupel, Hail, Rain, Snow

__all__ = [
    "Atlas73",
    "Bruggeman",
    "CloudIce",
    "CloudWater",
    "Exponential",
    "Graupel",
    "Hail",
    "Hydrometeor",
    "Liebe91",
    "Maetzler06",
    "MaxwellGarnett",
    "Monodisperse",
    "NormalizedGamma",
    "PowerLaw",
    "Rain",
    "Snow",
]
