"""The species, size distributions and particle densities of WRF's microphysics schemes.

The constants are those of the modules ``phys/module_mp_*.F`` of WRF.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

from microphysics.mass_spectrum import LAMBDA_D0
from microphysics.particles.materials import WATER_DENSITY
from microphysics.psd.monodisperse import Monodisperse
from microphysics.schemes.goddard import goddard_3ice, goddard_4ice, goddard_4ice_snow
from microphysics.schemes.model_fields import (
    ModelFields,
    SchemeOptions,
    SpeciesVariables,
    constant,
    d0_from_number,
    houze_snow_intercept,
    two_moment_cloud_ice,
)
from microphysics.schemes.own_ice import OwnIce, flakes
from microphysics.schemes.thompson import thompson, thompson_ice, thompson_with_hail
from radtran.core import FREEZING

LATEST_VERSION = 4, 7
"""The newest version of WRF whose constants are known here."""

SpeciesFunction = Callable[[ModelFields, SchemeOptions], SpeciesVariables]


class MicrophysicsScheme(NamedTuple):
    """One of WRF's microphysics schemes, as far as it bears on microwave scattering.

    Attributes
    ----------
    name : str
        The name of the scheme, such as "WSM6".
    species_variables : callable
        A function of the model's fields and the options that returns the species' variables. The
        scene takes the species in the order in which their contents are listed.
    caveats : tuple of str
        Clauses that say how the scheme is approximated.
    own_ice : callable
        A function of the model's fields that returns the frozen species whose own laws are not
        those of `species_variables`.
    sphere_caveat : str
        A clause that says how the scheme is approximated without those laws, if that matters.
    has_ice_number : bool
        Whether those laws need the number of ice crystals, ``QNICE``.
    hail_switch : str
        The namelist's setting that turns the scheme's graupel into hail, if it has one.
    varies_by_version : bool
        Whether the size distributions differ between versions of WRF.
    optional : tuple of str, or None
        A variable that a file may lack, and a clause that says what is done without it.
    """

    name: str
    species_variables: SpeciesFunction
    caveats: tuple[str, ...] = ()
    own_ice: Callable[[ModelFields], OwnIce] = lambda fields: {}
    sphere_caveat: str = ""
    has_ice_number: bool = False
    hail_switch: str = ""
    varies_by_version: bool = False
    optional: tuple[str, str] | None = None


def select_scheme(number: int, version: tuple[int, int]) -> MicrophysicsScheme:
    """Return the scheme that a key of `SCHEMES` stands for in one version of WRF."""
    if number == 7 and version < (4, 1):
        return SCHEMES[97]
    scheme = SCHEMES[number]
    if scheme.species_variables is thompson and (version == (4, 2) or version < (3, 4)):
        later = "4.3" if version == (4, 2) else "3.4"
        return scheme._replace(caveats=(f"its graupel is given the N0 of WRF {later}",))
    return scheme


def _kessler(fields: ModelFields, options: SchemeOptions) -> SpeciesVariables:
    return {"cloud_water": fields.content("QCLOUD"), "rain": fields.content("QRAIN")}


def _purdue_lin(fields: ModelFields, options: SchemeOptions) -> SpeciesVariables:
    return {
        **_kessler(fields, options),
        "cloud_ice": fields.content("QICE"),
        "snow": fields.content("QSNOW"),
        "snow_n0": constant(3e6, "m-4"),
        "graupel": fields.content("QGRAUP"),
    }


def _wsm3(fields: ModelFields, options: SchemeOptions) -> SpeciesVariables:
    """Split the scheme's two arrays, which hold liquid above freezing and ice below."""
    cloud, precipitation = fields.content("QCLOUD"), fields.content("QRAIN")
    is_liquid = fields.temperature >= FREEZING
    return {
        "cloud_water": cloud.where(is_liquid, 0),
        "rain": precipitation.where(is_liquid, 0),
        "cloud_ice": cloud.where(~is_liquid, 0),
        "snow": precipitation.where(~is_liquid, 0),
        "snow_n0": houze_snow_intercept(fields.temperature),
    }


def _wsm5(fields: ModelFields, options: SchemeOptions) -> SpeciesVariables:
    return {
        **_kessler(fields, options),
        "cloud_ice": fields.content("QICE"),
        "snow": fields.content("QSNOW"),
        "snow_n0": houze_snow_intercept(fields.temperature),
    }


def _wsm6(fields: ModelFields, options: SchemeOptions) -> SpeciesVariables:
    rimed_ice, n0, density = ("hail", 4e4, 700) if options.makes_hail else ("graupel", 4e6, 500)
    return _wsm5(fields, options) | _single_moment(rimed_ice, fields, "QGRAUP", n0, density)


def _wsm7(fields: ModelFields, options: SchemeOptions) -> SpeciesVariables:
    return _wsm6(fields, options) | _single_moment("hail", fields, "QHAIL", 4e4, 912)


def _wsm_cloud_ice(fields: ModelFields, is_in_qcloud: bool = False) -> OwnIce:
    """Return crystals of one size, whose number is a power of their content.

    The schemes relate their diameter to their mass by D = 11.9 √m, in SI units.
    """
    content = fields.content("QCLOUD" if is_in_qcloud else "QICE") / 1000
    number = (5.38e7 * content**0.75).clip(1e3, 1e6)
    diameter = (11.9 * (content / number) ** 0.5).clip(1e-6).assign_attrs(units="m")
    return {"cloud_ice": {"psd": Monodisperse(diameter), "particle": flakes(11.9**-2, 2)}}


def _wsm(
    name: str, species_variables: SpeciesFunction, hail_switch: str = ""
) -> MicrophysicsScheme:
    """Return a scheme that has the cloud ice of the WSM family."""
    own_ice = functools.partial(_wsm_cloud_ice, is_in_qcloud=species_variables is _wsm3)
    return MicrophysicsScheme(name, species_variables, own_ice=own_ice, hail_switch=hail_switch)


def _wdm(name: str, wsm: SpeciesFunction, hail_switch: str = "") -> MicrophysicsScheme:
    """Return the scheme that has the ice of `wsm`, and two-moment rain with μ = 1."""

    def species_variables(fields: ModelFields, options: SchemeOptions) -> SpeciesVariables:
        variables = wsm(fields, options)
        if "QNRAIN" in fields:
            # These schemes take QNRAIN for a number per m³, although WRF labels it as one per kg.
            number, limits = fields.as_written("QNRAIN"), (0.02 * slope_d0, 0.5 * slope_d0)
            variables["rain_d0"] = d0_from_number(
                variables["rain"], number, WATER_DENSITY, limits, 1
            )
            variables["rain_mu"] = constant(1, "1")
        return variables

    slope_d0 = LAMBDA_D0 + 1
    optional = "QNRAIN", "its rain is given N0 = 8e6 m^-4 in place of the predicted number"
    return _wsm(name, species_variables, hail_switch)._replace(optional=optional)


def _morrison(fields: ModelFields, options: SchemeOptions) -> SpeciesVariables:
    """Return two-moment rain, snow and rimed ice."""
    rimed_ice, density = ("hail", 900) if options.makes_hail else ("graupel", 400)
    return {
        "cloud_water": fields.content("QCLOUD"),
        **_two_moment("rain", fields, "RAIN", WATER_DENSITY, (0.02, 2.8)),
        "cloud_ice": fields.content("QICE"),
        **_two_moment("snow", fields, "SNOW", 100, (0.01, 2)),
        **_two_moment(rimed_ice, fields, "GRAUPEL", density, (0.02, 2)),
    }


def _morrison_cloud_ice(fields: ModelFields) -> OwnIce:
    return two_moment_cloud_ice(fields, 500, (0.001, 0.35))


def _single_moment(
    species: str, fields: ModelFields, wrf_name: str, n0: float, density: float
) -> SpeciesVariables:
    """Return an exponential distribution with N0 in m⁻⁴, of particles with a density in kg m⁻³."""
    return {
        species: fields.content(wrf_name),
        f"{species}_n0": constant(n0, "m-4"),
        f"{species}_density": constant(density, "kg m-3"),
    }


def _two_moment(
    species: str, fields: ModelFields, wrf_name: str, density: float, limits: tuple[float, float]
) -> SpeciesVariables:
    """Return the exponential distribution that has the predicted mass and number.

    The particles' `density` is in kg m⁻³, and 1/Λ is kept within the scheme's `limits`, in mm.
    """
    content, number = fields.content(f"Q{wrf_name[:5]}"), fields.per_volume(f"QN{wrf_name}")
    d0 = d0_from_number(content, number, density, (limits[0] * LAMBDA_D0, limits[1] * LAMBDA_D0))
    variables = {species: content, f"{species}_d0": d0}
    if species != "rain":
        variables[f"{species}_density"] = constant(density, "kg m-3")
    return variables


_THOMPSON = MicrophysicsScheme(
    "Thompson",
    thompson,
    own_ice=thompson_ice,
    sphere_caveat="its snow is given the size distribution of WSM6 in place of its own",
    has_ice_number=True,
    varies_by_version=True,
)
_MORRISON = MicrophysicsScheme(
    "Morrison",
    _morrison,
    own_ice=_morrison_cloud_ice,
    has_ice_number=True,
    hail_switch="morr_rimed_ice",
)

# By the value of WRF's MP_PHYSICS.
SCHEMES = {
    0: MicrophysicsScheme("no microphysics", lambda fields, options: {}),
    1: MicrophysicsScheme("Kessler", _kessler),
    2: MicrophysicsScheme("Purdue Lin", _purdue_lin),
    3: _wsm("WSM3", _wsm3),
    4: _wsm("WSM5", _wsm5),
    6: _wsm("WSM6", _wsm6, "hail_opt"),
    7: MicrophysicsScheme(
        "Goddard 4-ICE",
        goddard_4ice,
        (
            "its graupel keeps its masses, but has one density in a column",
            "its hail keeps N0 = 1e6 m^-4, which WRF lowers in heavy hail",
        ),
        goddard_4ice_snow,
        "its snow has one density in a column in place of each cell's own",
        optional=("QHAIL", "its hail is left out"),
    ),
    8: _THOMPSON,
    10: _MORRISON,
    14: _wdm("WDM5", _wsm5),
    16: _wdm("WDM6", _wsm6, "hail_opt"),
    24: _wsm("WSM7", _wsm7),
    26: _wdm("WDM7", _wsm7),
    28: _THOMPSON._replace(name="aerosol-aware Thompson"),
    38: _THOMPSON._replace(
        name="hail-aware Thompson",
        species_variables=thompson_with_hail,
        caveats=("its graupel and hail keep their masses, but each has one density in a column",),
        varies_by_version=False,
    ),
    40: _MORRISON._replace(name="aerosol-aware Morrison"),
    97: MicrophysicsScheme("Goddard 3-ICE", goddard_3ice, hail_switch="gsfcgce_hail"),
}
