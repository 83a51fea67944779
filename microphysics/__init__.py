"""Hydrometeors: their size distributions, permittivity, fall speed and bulk optics.

The modules and folders, in reading order:

- ``species``: rain, cloud water, snow, graupel, hail and cloud ice.
- ``hydrometeor``: the base class of those species.
- ``absent_particles``: sizes and densities in the cells where a species is absent.
- ``psd``: particle size distributions (PSDs), with the equations of the normalised gamma.
- ``mass_spectrum``: the distribution of mass over diameter, which every PSD is reduced to.
- ``fall_speed``, ``drag_fall_speed``: terminal fall speeds, by size or from mass and area.
- ``permittivity``: water, ice and the mixing rules.
- ``particles``: the mass, shape and scattering of single particles.
- ``mass_law``: the density by size of particles that have a mass–size law.
- ``bulk_optics``: scattering integrated over a PSD, tabulated and interpolated.
- ``bulk_quantities``: conversions among water content, precipitation rate and reflectivity.
- ``polarimetry``: the variables of a dual-polarisation radar.
- ``bulk_diagnostics``: those quantities and the optics as labelled arrays.
- ``power_laws``: k–Z, R–Z, R–k and W–Z relations fitted to the bulk optics.
- ``melting``: the melting layer and its schemes.
- ``particle_swap``: the exchange of a species' particles for others.
- ``schemes``: the species of the microphysics schemes of weather models.
- ``storms``: synthetic three-dimensional storms.
- ``measures``: the units and valid ranges of arguments that several modules share.
"""

from microphysics.drag_fall_speed import HeymsfieldWestbrook10
from microphysics.fall_speed import Atlas73, FallSpeed, FallSpeedTerm, PowerLawSpeed
from microphysics.hydrometeor import Hydrometeor
from microphysics.mass_spectrum import BinnedSpectrum, GammaSpectrum, MonodisperseSpectrum
from microphysics.melting.awaka import Awaka
from microphysics.melting.base import MeltingPopulation, MeltingScheme
from microphysics.melting.layer import MeltingLayer
from microphysics.melting.masunaga import Masunaga
from microphysics.particles.base import Particle
from microphysics.particles.mass_size import AreaSize, MassSize
from microphysics.particles.rimed_aggregate import RimedAggregate
from microphysics.particles.scattering import CrossSections, ParticleSample
from microphysics.particles.sphere import Sphere
from microphysics.particles.spheroid import Spheroid
from microphysics.particles.ssrga import SSRGA
from microphysics.particles.tabulated.habit import TabulatedHabit
from microphysics.permittivity.base import PermittivityModel
from microphysics.permittivity.ice import Maetzler06
from microphysics.permittivity.mixing import Bruggeman, MaxwellGarnett
from microphysics.permittivity.rosenkranz15 import Rosenkranz15
from microphysics.permittivity.turner16 import Turner16
from microphysics.permittivity.water import Liebe91
from microphysics.power_laws import fit_power_laws
from microphysics.psd.base import SizeDistribution
from microphysics.psd.binned import Binned
from microphysics.psd.exponential import Exponential
from microphysics.psd.field05 import Field05
from microphysics.psd.field07 import Field07
from microphysics.psd.monodisperse import Monodisperse
from microphysics.psd.normalized_gamma import NormalizedGamma
from microphysics.species import CloudIce, CloudWater, Graupel, Hail, Rain, Snow
from microphysics.storms.storm import Storm

__all__ = [
    "SSRGA",
    "AreaSize",
    "Atlas73",
    "Awaka",
    "Binned",
    "BinnedSpectrum",
    "Bruggeman",
    "CloudIce",
    "CloudWater",
    "CrossSections",
    "Exponential",
    "FallSpeed",
    "FallSpeedTerm",
    "Field05",
    "Field07",
    "GammaSpectrum",
    "Graupel",
    "Hail",
    "HeymsfieldWestbrook10",
    "Hydrometeor",
    "Liebe91",
    "Maetzler06",
    "MassSize",
    "Masunaga",
    "MaxwellGarnett",
    "MeltingLayer",
    "MeltingPopulation",
    "MeltingScheme",
    "Monodisperse",
    "MonodisperseSpectrum",
    "NormalizedGamma",
    "Particle",
    "ParticleSample",
    "PermittivityModel",
    "PowerLawSpeed",
    "Rain",
    "RimedAggregate",
    "Rosenkranz15",
    "SizeDistribution",
    "Snow",
    "Sphere",
    "Spheroid",
    "Storm",
    "TabulatedHabit",
    "Turner16",
    "fit_power_laws",
]
