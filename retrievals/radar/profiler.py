"""The radar profiler, which passes a swath through the steps of TRMM's algorithm 2A25."""

from dataclasses import KW_ONLY, replace
from typing import Literal, get_args

import numpy as np
import xarray as xr

from radtran import GasModel, Measure, OptionalParameter, Parameter, Part
from radtran.atmosphere import DEFAULT_GAS
from radtran.core import (
    FREQUENCY,
    OVERPASS_ATTRIBUTES,
    REFLECTIVITY,
    Array,
    Quantity,
    require_choice,
    require_optional,
    warn,
)
from retrievals.common import radar_band
from retrievals.common.radar_band import DPR_FREQUENCY, NOMINAL_THRESHOLD
from retrievals.common.surface_type import SurfaceSource
from retrievals.estimators.lazy import retrieve_by_chunks
from retrievals.radar.coefficients import COEFFICIENT_SETS
from retrievals.radar.conditions import resolve_conditions
from retrievals.radar.freezing_level import ASSUMED_LEVEL_NOTE, GIVEN, given_freezing_level
from retrievals.radar.hybrid import Correction
from retrievals.radar.power_laws import ESTIMATORS, Estimator, rain_type_index
from retrievals.radar.preparation import (
    UNKNOWN_SURFACE_NOTE,
    PreparationSettings,
    RayProperties,
    SwathEchoes,
    prepare_swath,
)
from retrievals.radar.rays import RadarRays
from retrievals.radar.relations import Relations
from retrievals.radar.results import profile_dataset
from retrievals.radar.solution import SolutionSettings, solve_swath

_SRT_ERROR = Measure("dB", 0.01, 100, "scalar")
_FREEZING_LEVEL = Measure("km", -10, 10)
_N0_RANGE = 5e5, 5e8  # m-4


class RadarProfiler(Part):
    """The retrieval of rain profiles from a Ku-band radar, with a correction for attenuation.

    It follows TRMM's algorithm 2A25. It finds the clutter-free bottom, the bright band and the
    rain type of each ray, and the path-integrated attenuation (PIA) by the surface reference
    technique (SRT). It then corrects for attenuation by the solution of Hitschfeld and Bordan
    (1954), with the relation k = ε α Z^β between specific attenuation and reflectivity. The factor
    ε is estimated from its prior and the SRT (Iguchi et al. 2000). Power laws finally give the rain
    rate R and the water content W.

    Parameters
    ----------
    relations : Relations or str, optional
        The power laws, or their name in `Relations.named`. By default they are "dpr" at the
        frequency of GPM's radar, and otherwise "2a25", as for TRMM's. For a frequency other than
        those two radars', they are transferred by Mie theory.
    estimator : {"reflectivity", "attenuation", "adjusted"}, optional
        How ε acts on R and W. With "reflectivity" it does not (R–Z and W–Z). With "attenuation"
        they follow k (R–k and W–k). With "adjusted" they follow the N0* that ε implies. The default
        is that of the source of the relations.
    correction : {"hybrid_mean", "hybrid_mode", "surface_reference", "hitschfeld_bordan"}, optional
        How ε is estimated. The two hybrids take the mean or the mode of its posterior distribution,
        and never diverge; the default is the one that the source of the relations uses.
        "surface_reference" matches the SRT exactly. "hitschfeld_bordan" keeps ε = 1, and gives NaN
        where that diverges.
    rain_types : {"file", "own"}
        With "file", the product's rain types and bright band are used where it has them. With
        "own", they are always found from the reflectivity.
    reference : {"file", "own"}
        With "file", the product's SRT is used if it has one. With "own", the SRT is always computed
        along the track from the surface's echo.
    reference_error, land_reference_error : str or Quantity
        The standard deviation of the product's SRT, in dB, over the sea and elsewhere. For an SRT
        that is computed along the track, it is a lower limit.
    epsilon_std : float, optional
        The standard deviation of a Gaussian prior of ε, in place of the relations' own prior.
    threshold : str or xarray.DataArray
        The reflectivity, in dBZ, below which an echo is noise. A product's own flags of
        precipitation take precedence. The default suits PR and DPR. For other radars it follows the
        sensitivity that their data record, if that is below 15 dBZ or above 18.25 dBZ.
    extension : {"constant", "linear"}
        How rain is continued through the clutter. With "constant", Ze keeps the value of the lowest
        echo, except that it decreases by 0.5 dB km⁻¹ in stratiform rain over land. With "linear",
        the rain rate grows linearly from 2 km above the ground to 1.1 times that rate at the ground
        (Viltard et al. 2006).
    gas : GasModel or None
        The model of the gaseous attenuation that is corrected first, or None for no correction.
    frequency : str or Quantity, optional
        The radar's frequency, from 12 to 15 GHz, for data that lack ``radar_frequency``.

    References
    ----------
    Hitschfeld and Bordan (1954)

    Iguchi et al. (2000)

    Meneghini et al. (2000)

    Steiner et al. (1995)

    Viltard et al. (2006), Eq. 6

    Examples
    --------
    A ray that measures 35 dBZ up to 4 km, and 2 dB of PIA by the SRT:

    >>> import rainscene as rs
    >>> import numpy as np
    >>> import xarray as xr
    >>> height = np.arange(125, 8000, 250)
    >>> variables = {
    ...     "z_attenuated": ("gate", np.where(height < 4000, 35, -np.inf), {"units": "dBZ"}),
    ...     "pia_reference": ((), 2.0, {"units": "dB"}),
    ... }
    >>> ray = xr.Dataset(variables, {"height": ("gate", height, {"units": "m"})})
    >>> profiler = rs.RadarProfiler(frequency="13.8 GHz")
    >>> result = profiler.retrieve(ray, freezing_level="4.5 km", surface="ocean")
    >>> round(float(result.ze_near_surface), 1), round(float(result.surface_rain), 1)
    (36.9, 8.0)
    """

    relations: Relations | str | None = None
    _: KW_ONLY
    estimator: Estimator | None = None
    correction: Correction | None = None
    rain_types: Literal["file", "own"] = "file"
    reference: Literal["file", "own"] = "file"
    reference_error: Parameter = Parameter(_SRT_ERROR, "0.7 dB")
    land_reference_error: Parameter = Parameter(_SRT_ERROR, "2.2 dB")
    epsilon_std: OptionalParameter = OptionalParameter(Measure("1", 0.001, 10, "scalar"))
    threshold: Parameter = Parameter(
        replace(REFLECTIVITY, low=-50, shape="scalar"), f"{NOMINAL_THRESHOLD:g} dBZ"
    )
    extension: Literal["constant", "linear"] = "constant"
    gas: GasModel | None = DEFAULT_GAS
    frequency: OptionalParameter = OptionalParameter(FREQUENCY)

    def __post_init__(self) -> None:
        for name in (
            "relations",
            "estimator",
            "correction",
            "rain_types",
            "reference",
            "extension",
        ):
            if isinstance(choice := getattr(self, name), str):
                self.set_field(name, choice.lower().replace("-", "_"))
        if isinstance(self.relations, str):
            require_choice("relations", self.relations, tuple(COEFFICIENT_SETS))
        else:
            require_optional("relations", self.relations, Relations, '"2a25"')
        require_choice("estimator", self.estimator, (None, *ESTIMATORS))
        require_choice("correction", self.correction, (None, *get_args(Correction)))
        require_choice("rain_types", self.rain_types, ("file", "own"))
        require_choice("reference", self.reference, ("file", "own"))
        require_choice("extension", self.extension, ("constant", "linear"))
        require_optional("gas", self.gas, GasModel, "Rosenkranz98()")
        if self.frequency is not None:
            radar_band.require_ku_band(float(self.frequency))

    def retrieve(
        self,
        radar: xr.Dataset,
        *,
        freezing_level: Quantity | None = None,
        surface: SurfaceSource = None,
        progress: bool = False,
    ) -> xr.Dataset:
        """Retrieve the profiles of reflectivity, rain rate and water content of every ray.

        Parameters
        ----------
        radar : xarray.Dataset
            Profiles from `open_granule`, `Scene.observe` or `Scene.reflectivity`. Its
            ``z_attenuated``, or else its ``z_received``, is corrected; if it has only ``ze``, that
            is taken as it is. Chunked input gives a lazy result.
        freezing_level : str or Quantity or xarray.DataArray, optional
            The height of 0 °C above sea level, as one value or by ray, in place of the file's.
            Without either, it is found from the file's ``temperature``, from the bright band, or
            failing those from the latitude. At or below the ground, it makes the whole ray snow.
        surface : str or xarray.DataArray, optional
            The surface type, such as "ocean" or "land", in place of the data's own. Without either,
            the land mask decides, and a ray without a geolocation is taken to be over the sea.
        progress : bool
            Whether to show a progress bar.

        Returns
        -------
        xarray.Dataset
            By ray and `gate`: ``ze`` (dBZ), ``rain_rate`` (mm h⁻¹) and ``water_content`` (g m⁻³).
            By ray: ``surface_rain`` and ``surface_rain_std`` (mm h⁻¹), ``ze_near_surface`` (dBZ),
            the two-way ``pia``, which includes gas, the SRT's ``pia_reference`` (dB), ``epsilon``,
            ``n0`` (m⁻⁴), ``rain_type``, ``bright_band_height`` and ``freezing_level`` (m),
            ``freezing_level_source``, ``surface_type`` and ``quality``. The input's
            ``z_attenuated`` and its description of the radar and the surface are kept. The
            attribute ``comment`` names what was assumed.

        Warns
        -----
        InputWarning
            If the given freezing level contradicts the bright bands.
        AssumptionWarning
            If the frequency is unknown, or an echo's freezing level is, or a surface type on which
            the result depends.
        """
        arguments = self.resolve_conditions(radar, surface), freezing_level, progress
        return retrieve_by_chunks(
            RadarProfiler._retrieve_in_memory, self, *arguments, independent_columns=False
        )

    def resolve_conditions(self, radar: xr.Dataset, surface: SurfaceSource) -> xr.Dataset:
        """Return a radar's data with the frequency and surface type that are recorded or stated.

        :meta private:
        """
        return resolve_conditions(
            radar, None if self.frequency is None else float(self.frequency), surface
        )

    def relations_for(self, rays: RadarRays) -> Relations:
        """Return the relations for a radar's rays, before any transfer to its frequency.

        :meta private:
        """
        if isinstance(self.relations, Relations):
            return self.relations
        is_dpr = radar_band.is_same_frequency(rays.band.frequency, DPR_FREQUENCY)
        return Relations.named(self.relations or ("dpr" if is_dpr else "2a25"))

    def _retrieve_in_memory(
        self, radar: xr.Dataset, freezing_level: Quantity | None, progress: bool
    ) -> xr.Dataset:
        rays = RadarRays(radar_band.to_reference_k_squared(radar))
        source_relations = self.relations_for(rays)
        relations = source_relations.for_frequency(rays.band.frequency)
        stated_level = None
        if freezing_level is not None:
            stated_level = 1000 * _FREEZING_LEVEL.take(freezing_level, "freezing_level")
        if not rays.is_attenuated and (self.correction or self.reference == "own"):
            warn("This reflectivity is corrected already, so correction and reference do nothing.")

        given_level = given_freezing_level(rays, stated_level)
        echoes, properties = prepare_swath(rays, given_level, self._preparation_settings(rays))
        fields = solve_swath(echoes, properties, self._solution_settings(rays, relations), progress)
        result = profile_dataset(rays, fields, properties, echoes.is_missing)
        result = radar_band.shift_reflectivities(result, -radar_band.k_squared_offset(radar))

        lines = [
            radar.attrs.get("comment", ""),
            *_relations_notes(source_relations, rays.band.frequency),
            *_ray_notes(rays, properties, echoes, stated_level is not None),
        ]
        attrs = {name: radar.attrs[name] for name in OVERPASS_ATTRIBUTES if name in radar.attrs}
        if comment := "\n".join(filter(None, lines)):
            attrs["comment"] = comment
        return result.assign_attrs(
            attrs,
            title=f"Rain from {radar.attrs.get('sensor', 'a radar')}",
            product="radar",
            retrieval=repr(self.replace(relations=relations)),
        )

    def _threshold(self, rays: RadarRays) -> float:
        """Return the threshold of noise in dBZ: the user's, or by default the radar's own."""
        threshold = float(self.threshold)
        return rays.band.threshold if threshold == NOMINAL_THRESHOLD else threshold

    def _preparation_settings(self, rays: RadarRays) -> PreparationSettings:
        return PreparationSettings(
            threshold=self._threshold(rays),
            uses_product_types=self.rain_types == "file",
            uses_product_srt=self.reference == "file",
            sea_srt_error=float(self.reference_error),
            land_srt_error=float(self.land_reference_error),
        )

    def _solution_settings(self, rays: RadarRays, relations: Relations) -> SolutionSettings:
        return SolutionSettings(
            gigahertz=rays.band.frequency,
            is_attenuated=rays.is_attenuated,
            coefficients=relations.coefficients,
            estimator=self.estimator,
            correction=self.correction,
            epsilon_std=None if self.epsilon_std is None else float(self.epsilon_std),
            threshold=self._threshold(rays),
            extension=self.extension,
            gas=self.gas,
        )


def retrieved_dsd(profiler: RadarProfiler, result: RadarRays) -> tuple[Array, Array]:
    """Return the drop size distribution that is consistent with the k–Z relation of a result.

    Parameters
    ----------
    profiler : RadarProfiler
        The profiler that made the result.
    result : RadarRays
        The rays of its result.

    Returns
    -------
    n0, mu : ndarray
        The N0* in m⁻⁴ and the shape parameter μ of a normalised gamma distribution, by ray. N0*
        follows ε only for the estimator "adjusted".
    """
    coefficients = profiler.relations_for(result).coefficients
    type_index = rain_type_index(result.values("rain_type"))
    n0 = coefficients.n0[type_index]
    if (profiler.estimator or coefficients.estimator) == "adjusted":
        adjusted_n0 = result.values("n0")
        n0 = np.where(np.isnan(adjusted_n0), n0, adjusted_n0.clip(*_N0_RANGE))
    return n0, coefficients.mu[type_index]


def _ray_notes(
    rays: RadarRays, properties: RayProperties, echoes: SwathEchoes, is_level_stated: bool
) -> list[str]:
    """Return sentences on what was assumed of the rays.

    What the dataset lacks altogether is named even if no ray is at hand, as for a lazy result.
    """
    is_observed, notes = ~echoes.is_missing, []
    has_level = is_level_stated or rays.has("freezing_level") or rays.has_temperature_profiles
    if not has_level or (is_observed & (properties.freezing_level_source != GIVEN)).any():
        notes.append(ASSUMED_LEVEL_NOTE)
    lacks_type = echoes.has_echo & (rays.values("surface_type", -1) < 0)
    if rays.is_geolocated and (not rays.has("surface_type") or lacks_type.any()):
        notes.append("The land mask gives the surface type of the rays that have none.")
    if (lacks_type & (properties.surface_type < 0)).any() or not (
        rays.is_geolocated or rays.has("surface_type")
    ):
        notes.append(UNKNOWN_SURFACE_NOTE)
    if not (rays.has("incidence") or rays.has("gate_length")):
        notes.append("The data have neither an incidence nor a gate length, so nadir is assumed.")
    has_k_squared = {"k_squared", "radar_k_squared"} & set(rays.swath.variables)
    if not (has_k_squared or radar_band.is_pr_or_dpr(rays.band.frequency)):
        notes.append(f"The data have no k_squared, so {radar_band.REFERENCE_K_SQUARED} is assumed.")
    return notes


def _relations_notes(relations: Relations, gigahertz: float) -> list[str]:
    """Return a sentence on the frequency of the power laws, if it is not the radar's."""
    own = relations.coefficients.gigahertz
    if radar_band.is_same_frequency(own, gigahertz):
        return []
    if relations.for_frequency(gigahertz) is relations:
        return [f"The power laws are those of {own:g} GHz, applied as they are at {gigahertz:g}."]
    return [f"The power laws are transferred from {own:g} to {gigahertz:g} GHz by Mie theory."]
