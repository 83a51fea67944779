"""Hydrometeors: size distributions, permittivity, mixing rules and the species made of them."""

from microphysics.binned import Binned
from microphysics.distributions import Exponential, Monodisperse, NormalizedGamma
from microphysics.falling import Atlas73, PowerLawSpeed
from microphysics.fields.storms.storm import Storm
from microphysics.hydrometeor import Hydrometeor
from microphysics.melting.layer import MeltingLayer
from microphysics.melting.schemes import Awaka, Masunaga
from microphysics.mixing import Bruggeman, MaxwellGarnett
from microphysics.permittivity import Liebe91, Maetzler06
from microphysics.power_laws import fit_power_laws
from microphysics.species import CloudIce, CloudWater, Graupel, Hail, Rain, Snow

__all__ = [
    "Atlas73",
    "Awaka",
    "Binned",
    "Bruggeman",
    "CloudIce",
    "CloudWater",
    "Exponential",
    "Graupel",
    "Hail",
    "Hydrometeor",
    "Liebe91",
    "Maetzler06",
    "Masunaga",
    "MaxwellGarnett",
    "MeltingLayer",
    "Monodisperse",
    "NormalizedGamma",
    "PowerLawSpeed",
    "Rain",
    "Snow",
    "Storm",
    "fit_power_laws",
]
