"""The open sea."""

from dataclasses import KW_ONLY

from radtran.core.columns import Values, within
from radtran.core.compiled import Array, ComplexArray
from radtran.core.diagnostics import require_kind
from radtran.core.parameters import Measure, Parameter
from surfaces.backscatter import QuasiSpecular
from surfaces.base import Boundary
from surfaces.facets import flat_emissivity
from surfaces.roughness import Kohn95, Roughness
from surfaces.seawater import SALINITY, SEA_TEMPERATURE, Ellison03, SeaWater


class Ocean(Boundary):
    """Sea water under wind. The default models are those of Kummerow et al. (2011).

    It emits as a rough surface and reflects the sky from the mirror direction, as in the papers.

    Parameters
    ----------
    temperature, salinity
        Of the water.
    wind_speed
        At 10 m. Its direction plays no part.
    permittivity
        `Ellison03`, `KleinSwift77` or `MeissnerWentz04`.
    roughness
        `Kohn95`, `Wilheit79`, or None for a flat sea without foam.
    backscatter
        The model of the radar's surface echo.

    Examples
    --------
    >>> Ocean("300 K", "10 m/s").emissivity_at("37 GHz", "52.8 deg").values.round(2)
    array([0.62, 0.34])
    """

    temperature: Parameter = Parameter(SEA_TEMPERATURE)
    wind_speed: Parameter = Parameter(Measure("m s-1", 0, 120), "7 m/s")
    salinity: Parameter = Parameter(SALINITY, "35 psu")
    _: KW_ONLY
    permittivity: SeaWater = Ellison03()
    roughness: Roughness | None = Kohn95()
    backscatter: QuasiSpecular = QuasiSpecular()

    def __post_init__(self) -> None:
        require_kind("Ocean.permittivity", self.permittivity, SeaWater, "KleinSwift77()")
        require_kind("Ocean.backscatter", self.backscatter, QuasiSpecular, "QuasiSpecular()")
        if self.roughness is not None:
            require_kind("Ocean.roughness", self.roughness, Roughness, "Wilheit79()")

    def emissivities(self, frequency: float, cosine: Array, values: Values) -> Array:
        water = self._water(frequency, values)
        if self.roughness is None:
            return flat_emissivity(water, cosine)
        return self.roughness.emissivities(frequency, water, values["wind_speed"], cosine)

    def cross_section(self, frequency: float, cosine: Array, values: Values) -> Array:
        water, own = self._water(frequency, values), within(values, "backscatter")
        return self.backscatter.cross_section(water, values["wind_speed"], cosine, own)

    def _water(self, frequency: float, values: Values) -> ComplexArray:
        return self.permittivity.at(frequency, values["temperature"], values["salinity"])
