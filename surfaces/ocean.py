"""The sea surface, which combines models of permittivity, roughness and radar backscatter."""

from dataclasses import KW_ONLY
from typing import Any, Literal, Self

from radtran import ModelRangeWarning, Parameter
from radtran.core import (
    WIND_SPEED,
    Array,
    ComplexArray,
    require_choice,
    require_kind,
    require_optional,
    schema,
    warn,
)
from radtran.numerics import Values, values_of_part
from radtran.protocols import BistaticReflectance
from surfaces.base import SurfaceModel
from surfaces.fresnel import exceeds_incidence, flat_emissivity
from surfaces.permittivity.base import SALINITY, SEA_TEMPERATURE, SeaWaterPermittivity
from surfaces.permittivity.ellison03 import Ellison03
from surfaces.roughness.base import RoughnessModel
from surfaces.roughness.bistatic import bistatic_reflectance
from surfaces.roughness.kohn95 import Kohn95
from surfaces.sigma0 import QuasiSpecular

# Told by its identity from an Ellison03() that the user, or a saved scene, has chosen.
_UNSTATED_PERMITTIVITY = Ellison03()


class Ocean(SurfaceModel):
    """The wind-roughened sea surface.

    The default models follow Kummerow et al. (2011), as far as `Kohn95` can be identified with the
    roughness model that they cite. The temperature, wind speed and salinity may vary by column.

    Parameters
    ----------
    temperature : quantity
        The sea surface temperature (SST), such as "300 K".
    wind_speed : quantity, optional
        The wind speed at 10 m. The direction of the wind plays no part.
    salinity : quantity, optional
        The salinity of the water, such as "35 psu".
    permittivity : SeaWaterPermittivity, optional
        The model of sea water, such as `Ellison03`, `KleinSwift77` or `MeissnerWentz04`. By default
        it is the roughness model's own if it has one, as `MeissnerWentz12` has, and otherwise
        `Ellison03`.
    roughness : RoughnessModel or None, optional
        The model of roughness and foam, such as `Kohn95`, `Wilheit79` or `MeissnerWentz12`. None
        gives a flat sea without foam.
    reflection : {"specular", "facets"}, optional
        With "specular", the downwelling radiance is reflected from the specular direction, as in
        the TRMM retrieval papers. With "facets", each facet reflects its own part of the sky. The
        emissivity is the same in both, and the reflectivity is one minus the emissivity.
    backscatter : QuasiSpecular, optional
        The model of the normalised radar cross-section σ⁰.

    References
    ----------
    Kummerow et al. (2011)

    Examples
    --------
    >>> import rainscene as rs
    >>> rs.Ocean("300 K", "10 m/s").emissivity_at("37 GHz", "52.8 deg").values.round(2)
    array([0.62, 0.34])
    """

    temperature: Parameter = Parameter(SEA_TEMPERATURE)
    wind_speed: Parameter = Parameter(WIND_SPEED, "7 m/s")
    salinity: Parameter = Parameter(SALINITY, "35 psu")
    _: KW_ONLY
    permittivity: SeaWaterPermittivity = _UNSTATED_PERMITTIVITY
    roughness: RoughnessModel | None = Kohn95()
    reflection: Literal["specular", "facets"] = "specular"
    backscatter: QuasiSpecular = QuasiSpecular()

    def __post_init__(self) -> None:
        require_kind(
            "Ocean.permittivity", self.permittivity, SeaWaterPermittivity, "KleinSwift77()"
        )
        require_kind("Ocean.backscatter", self.backscatter, QuasiSpecular, "QuasiSpecular()")
        require_choice("Ocean.reflection", self.reflection, ("specular", "facets"))
        require_optional("Ocean.roughness", self.roughness, RoughnessModel, "Wilheit79()")
        if self.permittivity is _UNSTATED_PERMITTIVITY:
            self.set_field("permittivity", _default_permittivity(self.roughness))

    def replace(self, **changes: Any) -> Self:
        """Return a changed copy; a new roughness model's own permittivity displaces the default.

        :meta private:
        """
        if "roughness" in changes and (
            self.permittivity == _default_permittivity(self.roughness) == Ellison03()
        ):
            changes.setdefault("permittivity", _UNSTATED_PERMITTIVITY)
        return super().replace(**changes)

    def surface_type(self) -> int:
        """Return the code by which results record this surface.

        :meta private:
        """
        return schema.OCEAN

    def check_incidence(self, cosine: Array, values: Values) -> None:
        """Warn of lines of sight (column,) that lie beyond the range of the roughness model.

        :meta private:
        """
        if self.roughness is not None and exceeds_incidence(cosine, self.roughness.max_incidence):
            warn(
                f"The incidence exceeds {self.roughness.max_incidence:g}°, where "
                f"{type(self.roughness).__name__} is an extrapolation.",
                ModelRangeWarning,
            )

    def emissivities(self, frequency: float, cosine: Array, values: Values) -> Array:
        """Return the emissivities of the roughness model, or those of a flat sea without one.

        :meta private:
        """
        eps = self._water_permittivity(frequency, values)
        if self.roughness is None:
            return flat_emissivity(eps, cosine)
        return self.roughness.emissivities(frequency, eps, values["wind_speed"], cosine)

    def mirror_rays(
        self, frequency: float, cosine: Array, values: Values
    ) -> BistaticReflectance | None:
        """Return the bistatic reflection of the facets, or None if the sea is specular.

        :meta private:
        """
        if self.roughness is None or self.reflection == "specular":
            return None
        wind_speed = self.roughness.wind_at_model_height(values["wind_speed"])
        slope_variance = self.roughness.slope_variance(frequency, wind_speed)
        eps = self._water_permittivity(frequency, values)
        return bistatic_reflectance(eps, slope_variance, cosine)

    def cross_section(self, frequency: float, cosine: Array, values: Values) -> Array:
        """Return the linear σ⁰ of the backscatter model.

        :meta private:
        """
        eps = self._water_permittivity(frequency, values)
        backscatter_values = values_of_part(values, "backscatter")
        return self.backscatter.cross_section(eps, values["wind_speed"], cosine, backscatter_values)

    def _water_permittivity(self, frequency: float, values: Values) -> ComplexArray:
        return self.permittivity.evaluate(frequency, values["temperature"], values["salinity"])


def _default_permittivity(roughness: RoughnessModel | None) -> SeaWaterPermittivity:
    if roughness is None or roughness.own_permittivity is None:
        return Ellison03()
    return roughness.own_permittivity
