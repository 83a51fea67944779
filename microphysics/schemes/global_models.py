"""The ice of the IFS and of ICON, whose schemes each have one moment.

The constants are those of the IFS's ``sucldp.F90``, and of ICON's ``gscp_data.f90`` and
``gscp_graupel.f90``.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from microphysics.particles.mass_size import MassSize
from microphysics.particles.sphere import Sphere
from microphysics.psd.exponential import Exponential
from microphysics.psd.field05 import moment_ratio
from microphysics.psd.monodisperse import Monodisperse
from microphysics.schemes.own_ice import OwnIce, flakes
from radtran.core import FREEZING, Array

_SNOW_COEFFICIENT = 0.069  # kg m-2; the a of m = a D² in both models
_ICON_ICE_COEFFICIENT = 130.0  # kg m-3; the a of m = a D³


class GlobalScheme(NamedTuple):
    """The scheme of a global model.

    Attributes
    ----------
    own_ice : callable
        A function of the model's Profiles, with contents in g m⁻³ and the temperature in K, that
        returns the arguments of the frozen species.
    note : str
        A sentence that says which laws those are.
    """

    own_ice: Callable[[xr.Dataset], OwnIce]
    note: str


def _ifs_ice(profiles: xr.Dataset) -> OwnIce:
    return {"snow": {"psd": Exponential("2e6 m^-4"), "particle": flakes(_SNOW_COEFFICIENT, 2)}}


def _icon_ice(profiles: xr.Dataset) -> OwnIce:
    celsius = profiles["temperature"].values - FREEZING
    species: OwnIce = {
        "graupel": {"psd": Exponential("4e6 m^-4"), "particle": Sphere(MassSize(169.6, 3.1))}
    }
    if (snow := profiles.get("snow")) is not None:
        n0 = snow.copy(data=_icon_snow_intercept(snow.values, celsius)).assign_attrs(units="m-4")
        species["snow"] = {"psd": Exponential(n0), "particle": flakes(_SNOW_COEFFICIENT, 2)}
    if (ice := profiles.get("cloud_ice")) is not None:
        diameter = ice.copy(data=_icon_ice_diameter(ice.values, celsius)).assign_attrs(units="m")
        particle = Sphere(MassSize(_ICON_ICE_COEFFICIENT, 3))
        species["cloud_ice"] = {"psd": Monodisperse(diameter), "particle": particle}
    return species


def _icon_snow_intercept(content: Array, celsius: Array) -> Array:
    """Return N0 in m⁻⁴ of the exponential that has the M₂ and M₃ of Field et al. (2005)."""
    celsius, second_moment = celsius.clip(-40, 0), content.clip(1e-12) / 1000 / _SNOW_COEFFICIENT
    n0 = 13.5 * second_moment / moment_ratio(second_moment, celsius) ** 3
    typical = 13.5 * 5.65e5 * np.exp(-0.107 * celsius)
    return n0.clip(typical / 2, 100 * typical).clip(1e6, 1e9)


def _icon_ice_diameter(content: Array, celsius: Array) -> Array:
    """Return the diameter in m of crystals whose number follows Cooper's curve."""
    number = np.minimum(5 * np.exp(-0.304 * celsius), 2.5e5)
    return np.cbrt((content / 1000 / number).clip(1e-12, 1e-9) / _ICON_ICE_COEFFICIENT)


GLOBAL_SCHEMES: Mapping[str, GlobalScheme] = {
    "IFS": GlobalScheme(
        _ifs_ice,
        "Snow has the mass-size law and size distribution of the IFS. The other species have "
        "their default size distributions.",
    ),
    "ICON": GlobalScheme(
        _icon_ice,
        "Snow, cloud ice and graupel have the mass-size laws and size distributions of ICON's "
        "one-moment scheme. The other species have their default size distributions.",
    ),
}
