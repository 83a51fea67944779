"""The species of hydrometeor: rain, cloud water, snow, graupel, hail and cloud ice.

`Hydrometeor` describes the arguments that they share.
"""

from dataclasses import KW_ONLY, field
from typing import Any, cast

from microphysics.absent_particles import ParticleParameter
from microphysics.fall_speed import FallSpeed, PowerLawSpeed
from microphysics.hydrometeor import Hydrometeor
from microphysics.measures import MAX_DIAMETER
from microphysics.particles.materials import MIN_PARTICLE_DENSITY, PorousIce, SpeciesMaterial, Water
from microphysics.permittivity.base import PermittivityModel
from microphysics.permittivity.ice import Maetzler06
from microphysics.permittivity.mixing import ICE_DENSITY, MaxwellGarnett, MixingRule
from microphysics.permittivity.water import Liebe91
from microphysics.psd.base import SizeDistribution
from microphysics.psd.exponential import Exponential
from microphysics.psd.monodisperse import Monodisperse
from radtran import InputError, Measure, OptionalParameter, Parameter
from radtran.core import require_kind, warn

_ICE_PARTICLE_DENSITY = Measure(
    "kg m-3", MIN_PARTICLE_DENSITY, ICE_DENSITY, hint="0.1 g/cm^3 is 100 kg/m^3."
)
_POLARIZATION_RATIO = Measure("1", 0.2, 5, hint="It is the extinction at H over that at V.")
_CLOUD_PSD = Monodisperse("20 um")


class _LiquidHydrometeor(Hydrometeor):
    _: KW_ONLY
    permittivity: PermittivityModel = Liebe91()

    def __post_init__(self) -> None:
        super().__post_init__()
        require_kind("permittivity", self.permittivity, PermittivityModel, 'Liebe91("B")')
        if self.particle is not None and self.particle.has_own_mass:
            raise InputError(
                f"{type(self).__name__} is liquid, but {self.particle!r} has the mass-size law of "
                'a particle of ice; for oblate drops, give Spheroid(axis_ratio="thurai2007").'
            )

    def particle_material(self) -> SpeciesMaterial:
        """Return liquid water.

        :meta private:
        """
        return Water(self.permittivity)


class _FrozenHydrometeor(Hydrometeor):
    _: KW_ONLY
    density: Parameter = ParticleParameter(_ICE_PARTICLE_DENSITY, "917 kg/m^3")
    mixing: MixingRule = MaxwellGarnett(host="ice", inclusions="ellipsoids")
    permittivity: PermittivityModel = Maetzler06()
    polarization_ratio: OptionalParameter = OptionalParameter(_POLARIZATION_RATIO)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_kind("permittivity", self.permittivity, PermittivityModel, "Maetzler06()")
        if isinstance(self.mixing, type) or not callable(self.mixing):
            raise InputError(
                f"mixing={self.mixing!r} is no mixing rule; give Bruggeman(), a function "
                'f(eps_ice, ice_fraction), or the default, MaxwellGarnett("ice", "ellipsoids").'
            )
        if self.particle is None:
            return
        label = type(self).__name__
        if self.particle.is_oriented and self.polarization_ratio is not None:
            raise InputError(
                f"{label}.polarization_ratio mimics oriented particles, which {self.particle!r} "
                "already are; leave out one of the two."
            )
        if self.particle.has_own_mass:
            default = _ICE_PARTICLE_DENSITY.take(cast(Any, type(self)).density, "density")
            if not self.density.equals(default):
                warn(
                    f"{label}.density is not used, and is set back to its default, since "
                    f"{self.particle!r} has its own mass."
                )
                self.set_field("density", default)

    def repr_arguments(self) -> list[str]:
        """Return the arguments to print, without a density that the particle does not use.

        :meta private:
        """
        has_own_mass = self.particle is not None and self.particle.has_own_mass
        arguments = super().repr_arguments()
        return [text for text in arguments if not (has_own_mass and text.startswith("density="))]

    def particle_material(self) -> SpeciesMaterial:
        """Return the mixture of ice and air.

        :meta private:
        """
        return PorousIce(self.permittivity, self.mixing)


class Rain(_LiquidHydrometeor):
    """Rain, as drops of liquid water.

    By default its drop size distribution (DSD) is exponential with the intercept of Marshall and
    Palmer (1948), and its fall speeds are those of Atlas et al. (1973).

    Parameters
    ----------
    content, rate, reflectivity, mixing_ratio : quantity, optional
        The amount, as for `Hydrometeor`: one of the water content ("1 g/m^3"), the precipitation
        rate ("10 mm/h"), the Rayleigh reflectivity factor ("35 dBZ") or the mixing ratio
        ("1 g/kg"). It may vary by column and layer.
    bottom, top : quantity, optional
        The heights above sea level between which the species lies.
    psd : SizeDistribution, optional
        The size distribution; by default exponential with N0 = 8e6 m⁻⁴.
    max_diameter : quantity, optional
        The diameter at which a gamma distribution is truncated; by default 8 mm.
    fall_speed : FallSpeed, optional
        The law of the terminal fall speed; by default `Atlas73`.
    name : str, optional
        The name of the species in a scene.
    particle : Particle, optional
        The model of the particles' mass, shape and scattering, such as `Spheroid`. By default they
        are spheres.
    permittivity : PermittivityModel, optional
        The model of the permittivity of liquid water.

    References
    ----------
    Marshall and Palmer (1948)

    Atlas et al. (1973)

    Examples
    --------
    >>> import rainscene as rs
    >>> bulk = rs.Rain(rate="10 mm/h").bulk()
    >>> round(float(bulk.content), 2), round(float(bulk.reflectivity), 1)  # g m-3 and dBZ
    (0.54, 38.4)
    """

    _: KW_ONLY
    name: str = field(default="rain", repr=False)


class CloudWater(_LiquidHydrometeor):
    """Cloud water, as small liquid droplets.

    Parameters
    ----------
    content, rate, reflectivity, mixing_ratio : quantity, optional
        The amount, as for `Hydrometeor`: one of the water content ("1 g/m^3"), the precipitation
        rate ("10 mm/h"), the Rayleigh reflectivity factor ("35 dBZ") or the mixing ratio
        ("1 g/kg"). It may vary by column and layer.
    bottom, top : quantity, optional
        The heights above sea level between which the species lies.
    psd : SizeDistribution, optional
        The size distribution; by default monodisperse at 20 µm.
    max_diameter : quantity, optional
        The diameter at which a gamma distribution is truncated; by default 8 mm.
    fall_speed : FallSpeed, optional
        The law of the terminal fall speed; by default Stokes's law.
    name : str, optional
        The name of the species in a scene.
    particle : Particle, optional
        The model of the particles' mass, shape and scattering, such as `Spheroid`. By default they
        are spheres.
    permittivity : PermittivityModel, optional
        The model of the permittivity of liquid water.
    """

    _: KW_ONLY
    psd: SizeDistribution = _CLOUD_PSD
    fall_speed: FallSpeed = field(default=PowerLawSpeed(3.0e7, 2, 0), repr=False)
    name: str = field(default="cloud_water", repr=False)


class Snow(_FrozenHydrometeor):
    """Snow, by default as soft spheres of ice and air, following Viltard et al. (2000).

    The default N0 and fall speed are credited to Rutledge and Hobbs (1984) but unconfirmed.
    Published values of N0 span 4e6 to 1e8 m⁻⁴, and the brightness temperature at 85 GHz is
    sensitive to it.

    Parameters
    ----------
    content, rate, reflectivity, mixing_ratio : quantity, optional
        The amount, as for `Hydrometeor`: one of the water content ("1 g/m^3"), the precipitation
        rate ("10 mm/h"), the Rayleigh reflectivity factor ("35 dBZ") or the mixing ratio
        ("1 g/kg"). It may vary by column and layer.
    bottom, top : quantity, optional
        The heights above sea level between which the species lies.
    psd : SizeDistribution, optional
        The size distribution; by default exponential with N0 = 4e6 m⁻⁴.
    max_diameter : quantity, optional
        The diameter at which a gamma distribution is truncated; by default 20 mm.
    fall_speed : FallSpeed, optional
        The law of the terminal fall speed; by default 1.139 D^0.11 in SI units.
    name : str, optional
        The name of the species in a scene.
    particle : Particle, optional
        The model of the particles' mass, shape and scattering, such as `SSRGA`. By default they
        are spheres.
    density : quantity, optional
        The density of a particle, air included; by default 100 kg m⁻³. It may vary by column.
        A `particle` with a mass–size law has no use for it.
    mixing : callable, optional
        The mixing rule ``rule(eps_ice, ice_fraction) -> eps``, such as `MaxwellGarnett` or
        `Bruggeman`. The default, ``MaxwellGarnett(host="ice", inclusions="ellipsoids")``, is that
        of Colorado State University's GPM simulator. A bare ``MaxwellGarnett()`` is another rule.
    permittivity : PermittivityModel, optional
        The model of the permittivity of pure ice.
    polarization_ratio : float or array_like, optional
        The ratio of the extinction at H to that at V, which mimics horizontally aligned particles
        as in Barlakas et al. (2021). They fitted 1.4 to GMI at 166 GHz, with RTTOV; for ice that
        fills the beam, 1.2 came closer over one cyclone. By default there is none.

    References
    ----------
    Barlakas et al. (2021)

    Viltard et al. (2000)

    Rutledge and Hobbs (1984)

    Examples
    --------
    >>> import rainscene as rs
    >>> snow = rs.Snow("1 g/m^3", bottom="5 km", top="8 km")
    >>> round(float(snow.bulk().d0), 2)  # mm
    3.47
    """

    _: KW_ONLY
    psd: SizeDistribution = Exponential("4e6 m^-4")
    density: Parameter = ParticleParameter(_ICE_PARTICLE_DENSITY, "100 kg/m^3")
    max_diameter: Parameter = Parameter(MAX_DIAMETER, "20 mm")
    fall_speed: FallSpeed = field(default=PowerLawSpeed(1.139, 0.11), repr=False)
    name: str = field(default="snow", repr=False)


class Graupel(_FrozenHydrometeor):
    """Graupel, by default as dry spheres of rimed ice.

    Parameters
    ----------
    content, rate, reflectivity, mixing_ratio : quantity, optional
        The amount, as for `Hydrometeor`: one of the water content ("1 g/m^3"), the precipitation
        rate ("10 mm/h"), the Rayleigh reflectivity factor ("35 dBZ") or the mixing ratio
        ("1 g/kg"). It may vary by column and layer.
    bottom, top : quantity, optional
        The heights above sea level between which the species lies.
    psd : SizeDistribution, optional
        The size distribution; by default exponential with N0 = 4e6 m⁻⁴.
    max_diameter : quantity, optional
        The diameter at which a gamma distribution is truncated; by default 20 mm.
    fall_speed : FallSpeed, optional
        The law of the terminal fall speed; by default 19.3 D^0.37 in SI units.
    name : str, optional
        The name of the species in a scene.
    particle : Particle, optional
        The model of the particles' mass, shape and scattering, such as `Spheroid`. By default they
        are spheres.
    density : quantity, optional
        The density of a particle, air included; by default 400 kg m⁻³. It may vary by column.
        A `particle` with a mass–size law has no use for it.
    mixing : callable, optional
        The mixing rule ``rule(eps_ice, ice_fraction) -> eps``, such as `MaxwellGarnett` or
        `Bruggeman`. The default, ``MaxwellGarnett(host="ice", inclusions="ellipsoids")``, is that
        of Colorado State University's GPM simulator. A bare ``MaxwellGarnett()`` is another rule.
    permittivity : PermittivityModel, optional
        The model of the permittivity of pure ice.
    polarization_ratio : float or array_like, optional
        The ratio of the extinction at H to that at V, which mimics horizontally aligned particles
        as in Barlakas et al. (2021). They fitted 1.4 to GMI at 166 GHz, with RTTOV; for ice that
        fills the beam, 1.2 came closer over one cyclone. By default there is none.

    References
    ----------
    Barlakas et al. (2021)
    """

    _: KW_ONLY
    psd: SizeDistribution = Exponential("4e6 m^-4")
    density: Parameter = ParticleParameter(_ICE_PARTICLE_DENSITY, "400 kg/m^3")
    max_diameter: Parameter = Parameter(MAX_DIAMETER, "20 mm")
    fall_speed: FallSpeed = field(default=PowerLawSpeed(19.3, 0.37), repr=False)
    name: str = field(default="graupel", repr=False)


class Hail(_FrozenHydrometeor):
    """Hail, by default as dry spheres of solid ice.

    The default N0, density and drag coefficient are those of Lin et al. (1983).

    Parameters
    ----------
    content, rate, reflectivity, mixing_ratio : quantity, optional
        The amount, as for `Hydrometeor`: one of the water content ("1 g/m^3"), the precipitation
        rate ("10 mm/h"), the Rayleigh reflectivity factor ("35 dBZ") or the mixing ratio
        ("1 g/kg"). It may vary by column and layer.
    bottom, top : quantity, optional
        The heights above sea level between which the species lies.
    psd : SizeDistribution, optional
        The size distribution; by default exponential with N0 = 4e4 m⁻⁴.
    max_diameter : quantity, optional
        The diameter at which a gamma distribution is truncated; by default 60 mm.
    fall_speed : FallSpeed, optional
        The law of the terminal fall speed; by default that of a drag coefficient of 0.6.
    name : str, optional
        The name of the species in a scene.
    particle : Particle, optional
        The model of the particles' mass, shape and scattering, such as `Spheroid`. By default they
        are spheres.
    density : quantity, optional
        The density of a particle, air included; by default 917 kg m⁻³. It may vary by column.
        A `particle` with a mass–size law has no use for it.
    mixing : callable, optional
        The mixing rule ``rule(eps_ice, ice_fraction) -> eps``, such as `MaxwellGarnett` or
        `Bruggeman`. The default, ``MaxwellGarnett(host="ice", inclusions="ellipsoids")``, is that
        of Colorado State University's GPM simulator. A bare ``MaxwellGarnett()`` is another rule.
    permittivity : PermittivityModel, optional
        The model of the permittivity of pure ice.
    polarization_ratio : float or array_like, optional
        The ratio of the extinction at H to that at V, which mimics horizontally aligned particles
        as in Barlakas et al. (2021). They fitted 1.4 to GMI at 166 GHz, with RTTOV; for ice that
        fills the beam, 1.2 came closer over one cyclone. By default there is none.

    References
    ----------
    Barlakas et al. (2021)

    Lin et al. (1983)
    """

    _: KW_ONLY
    psd: SizeDistribution = Exponential("4e4 m^-4")
    max_diameter: Parameter = Parameter(MAX_DIAMETER, "60 mm")
    fall_speed: FallSpeed = field(default=PowerLawSpeed(128.8, 0.5, 0.5), repr=False)
    name: str = field(default="hail", repr=False)


class CloudIce(_FrozenHydrometeor):
    """Cloud ice, by default as small spheres of solid ice.

    Parameters
    ----------
    content, rate, reflectivity, mixing_ratio : quantity, optional
        The amount, as for `Hydrometeor`: one of the water content ("1 g/m^3"), the precipitation
        rate ("10 mm/h"), the Rayleigh reflectivity factor ("35 dBZ") or the mixing ratio
        ("1 g/kg"). It may vary by column and layer.
    bottom, top : quantity, optional
        The heights above sea level between which the species lies.
    psd : SizeDistribution, optional
        The size distribution; by default monodisperse at 20 µm.
    max_diameter : quantity, optional
        The diameter at which a gamma distribution is truncated; by default 8 mm.
    fall_speed : FallSpeed, optional
        The law of the terminal fall speed; by default Stokes's law.
    name : str, optional
        The name of the species in a scene.
    particle : Particle, optional
        The model of the particles' mass, shape and scattering, such as `Spheroid`. By default they
        are spheres.
    density : quantity, optional
        The density of a particle, air included; by default 917 kg m⁻³. It may vary by column.
        A `particle` with a mass–size law has no use for it.
    mixing : callable, optional
        The mixing rule ``rule(eps_ice, ice_fraction) -> eps``, such as `MaxwellGarnett` or
        `Bruggeman`. The default, ``MaxwellGarnett(host="ice", inclusions="ellipsoids")``, is that
        of Colorado State University's GPM simulator. A bare ``MaxwellGarnett()`` is another rule.
    permittivity : PermittivityModel, optional
        The model of the permittivity of pure ice.
    polarization_ratio : float or array_like, optional
        The ratio of the extinction at H to that at V, which mimics horizontally aligned particles
        as in Barlakas et al. (2021). They fitted 1.4 to GMI at 166 GHz, with RTTOV; for ice that
        fills the beam, 1.2 came closer over one cyclone. By default there is none.

    References
    ----------
    Barlakas et al. (2021)
    """

    _: KW_ONLY
    psd: SizeDistribution = _CLOUD_PSD
    fall_speed: FallSpeed = field(default=PowerLawSpeed(2.75e7, 2, 0), repr=False)
    name: str = field(default="cloud_ice", repr=False)
