"""The land algorithm of TMI, versions 6 and 7 (Gopalan et al. 2010), on a swath or a table."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np
import xarray as xr

from instruments import TMI, Radiometer, collocate
from radtran import InputError, SmallSampleWarning
from radtran.core import (
    RAIN_RATE,
    Array,
    Quality,
    require_choice,
    require_optional,
    schema,
    schema_variable,
    superseded_by,
    warn,
)
from radtran.geometry import Grid, geolocate
from retrievals.common import observations, surface_type
from retrievals.common.conditions_used import attach_conditions
from retrievals.estimators import viewing
from retrievals.estimators.lazy import retrieve_by_chunks
from retrievals.estimators.tb_dataset import (
    as_tb_dataset,
    attach_observation_metadata,
    pixel_sizes,
    record_notes,
)
from retrievals.gopalan2010 import rain_rate, screening, training
from retrievals.gopalan2010.convective_fraction import (
    convective_fraction_v6,
    convective_fraction_v7,
    convective_percent_index,
)
from retrievals.gopalan2010.predictors import PREDICTOR_UNITS, convective_predictors

_REQUIRED_CHANNELS = "19V", "19H", "21V", "37V", "85V", "85H"
_INCIDENCE, _MAX_INCIDENCE_OFFSET = 53.0, 5.0  # degrees; the imagers lie from 52.8° to 55°


class _ScreenedPixels(NamedTuple):
    """The results of the screens and the predictors for each pixel, as arrays (pixel,)."""

    tb85: Array  # K; 85V over land, and the polarisation-corrected temperature on a coast
    is_raining: np.ndarray
    fraction_v6: Array  # P(C) of Eq. 5
    quality: np.ndarray
    predictors: dict[str, Array]
    scattering_index: Array


@dataclass(frozen=True)
class LandRetrieval:
    r"""The retrieval of rain over land from the scattering by ice at 85 GHz.

    This is TRMM's 2A12 land algorithm (Gopalan et al. 2010). Where the screens detect rain, a
    convective and a stratiform function of 85V are blended by the convective fraction P(C):

    .. math:: RR = RR_\mathrm{conv} \, P(C) + RR_\mathrm{strat} \, [1 - P(C)]

    Warm rain is not detected, and no uncertainty is estimated.

    Parameters
    ----------
    instrument : Radiometer, optional
        The radiometer, by default that of the observations. Its channels nearest to TMI's are used.
    version : {7, 6}
        Version 7 applies Eq. 6 to P(C). Version 6 leaves that out, and uses the same polynomials.
    a : float
        The threshold of Eq. 6, from 0 to 0.5, below which P(C) is set to 0.
    convective, stratiform : tuple of float
        The polynomials of Eqs. 2 and 3, which give the rain rate in mm h⁻¹ from 85V in K, with the
        constant term first. The signs of the paper's coefficients are inferred.

    References
    ----------
    Gopalan et al. (2010), Eqs. 1–6.

    Examples
    --------
    >>> import xarray as xr
    >>> import rainscene as rs
    >>> channels = ["10V", "19V", "19H", "21V", "37V", "85V", "85H"]
    >>> tb = xr.DataArray(
    ...     [[286.0, 285, 282, 283, 250, 200, 198]],
    ...     {"channel": channels},
    ...     ("pixel", "channel"),
    ...     attrs={"units": "K"},
    ... )
    >>> result = rs.LandRetrieval(rs.TMI()).retrieve(tb)
    >>> round(result.surface_rain.item(), 2)
    5.54
    """

    instrument: Radiometer | None = None
    _: KW_ONLY
    version: Literal[6, 7] = 7
    a: float = 0.35
    convective: tuple[float, ...] = rain_rate.CONVECTIVE_COEFFICIENTS
    stratiform: tuple[float, ...] = rain_rate.STRATIFORM_COEFFICIENTS

    def __post_init__(self) -> None:
        require_optional("instrument", self.instrument, Radiometer, "GMI()")
        require_choice("version", self.version, (6, 7))
        if not 0 <= self.a <= 0.5:
            raise InputError(f"a={self.a} must lie from 0 to 0.5.")

    def retrieve(
        self, observed: xr.Dataset | xr.DataArray, *, surface: surface_type.SurfaceSource = None
    ) -> xr.Dataset:
        """Retrieve the surface rain rate over land and coasts.

        On a coast, the polarisation-corrected temperature takes the place of 85V.

        Parameters
        ----------
        observed : xarray.Dataset or xarray.DataArray
            Brightness temperatures ``tb`` (..., channel) in K, as a swath or a table of pixels.
            An incidence that is more than 5° from 53° is refused.
        surface : str or array_like, optional
            The surface type: "ocean", "land" or "coast", or one name or code of ``surface_type``
            for each pixel. By default it is the observations' own, or else that of the land mask.
            Without either, it is land, which the result's ``comment`` then states.

        Returns
        -------
        xarray.Dataset
            On the pixels of `observed`: ``surface_rain`` in mm h⁻¹, ``convective_fraction``,
            ``scattering_index`` in K, and the predictors of Eq. 4, which are ``t10v``, ``t37v``,
            ``t85v``, ``pol`` and ``stdev`` in K, and ``npol`` and ``piwd`` in percent. The sea is
            NaN. Snow and desert have no rain, and are flagged in ``quality``, as is a
            pixel without neighbours.
        """
        observed = surface_type.state_surface(as_tb_dataset(observed, self.instrument), surface)
        return retrieve_by_chunks(
            LandRetrieval._retrieve_in_memory, self, observed, independent_columns=False
        )

    def fit(self, matchups: xr.Dataset, *, filtered: bool = True) -> Self:
        """Train the two polynomials and the threshold `a` on a radar's rain.

        A pixel trains the convective polynomial if its convective fraction is at least 75%, and
        the stratiform one if it is at most 25%. A polynomial with too few pixels is left as it is,
        with a warning.

        Parameters
        ----------
        matchups : xarray.Dataset
            Brightness temperatures ``tb`` (..., channel) in K, with a radar's ``surface_rain`` and
            ``convective_fraction`` on the same pixels. Without the latter, P(C) is used.
        filtered : bool
            Whether to apply the paper's filter against warm rain and surface scattering. It leaves
            out convective pixels in which the present polynomials, with the P(C) of version 6, are
            too high by 50% or more, and stratiform pixels in which they are too low by as much.

        Returns
        -------
        LandRetrieval
            A retrieval of version 7 with the fitted coefficients. This one is unchanged.
        """
        matchups = as_tb_dataset(matchups, self.instrument)
        if "surface_rain" not in matchups:
            raise InputError("The matchups need a radar's surface_rain.")
        surface_types = _identify_surfaces_favoring_land(matchups).types
        pixels = _screen_pixels(matchups, self.instrument, surface_types)
        radar_rain = observations.flatten_to_pixels(
            matchups, RAIN_RATE.take(matchups["surface_rain"], "surface_rain")
        )
        is_usable = (surface_types == schema.LAND) & np.isfinite(
            radar_rain + pixels.fraction_v6 + pixels.tb85
        )
        if not (is_usable & pixels.is_raining & (radar_rain > 0)).any():
            raise InputError("The matchups hold no rain over land that both instruments detect.")
        fraction = convective_fraction_v7(pixels.fraction_v6, self.a)
        if "convective_fraction" in matchups:
            fraction = observations.flatten_to_pixels(matchups, matchups["convective_fraction"])
        polynomials = {"convective": self.convective, "stratiform": self.stratiform}
        v6_rain = _surface_rain(pixels, pixels.fraction_v6, **polynomials) if filtered else None
        for rain_type in polynomials:
            is_training = is_usable & pixels.is_raining
            is_training &= training.select_training_pixels(rain_type, fraction, radar_rain, v6_rain)
            tb85, rain = pixels.tb85[is_training], radar_rain[is_training]
            if coefficients := training.fit_rain_tb_relation(rain_type, tb85, rain):
                polynomials[rain_type] = coefficients
            else:
                warn(
                    f"{is_training.sum()} {rain_type} pixels are too few for a curve, so its "
                    "coefficients are left unchanged.",
                    SmallSampleWarning,
                )

        def retrieve_rain(a: float) -> Array:
            fraction_v7 = convective_fraction_v7(pixels.fraction_v6, a)
            return _surface_rain(pixels, fraction_v7, **polynomials)[is_usable]

        a = training.fit_convective_threshold(retrieve_rain, radar_rain[is_usable])
        return replace(self, version=7, a=a, **polynomials)  # type: ignore[arg-type]

    fitted = superseded_by(fit, "fitted")

    @staticmethod
    def matchups(observed: xr.Dataset, radar: xr.Dataset) -> xr.Dataset:
        """Collocate a radar's rain with a radiometer's swath, to train on.

        As in the paper, each ray is assigned to the nearest pixel, with no parallax correction.

        Parameters
        ----------
        observed : xarray.Dataset
            The radiometer's swath.
        radar : xarray.Dataset
            The radar's ``surface_rain`` and ``rain_type`` (scan, ray), as `RadarProfiler` gives.

        Returns
        -------
        xarray.Dataset
            `observed` with the mean ``surface_rain`` in mm h⁻¹, and the ``convective_fraction`` of
            the raining rays, both (scan, pixel).
        """
        if absent := [name for name in ("surface_rain", "rain_type") if name not in radar]:
            raise InputError(f"radar lacks {absent[0]}; give what RadarProfiler retrieves.")
        rain_type = radar["rain_type"].drop_attrs(deep=False)
        rays = radar[["surface_rain"]].assign(
            convective=rain_type == schema.CONVECTIVE, raining=rain_type > 0
        )
        means = collocate(rays, observed, "voronoi").reset_coords(drop=True)
        fraction = (means["convective"] / means["raining"].where(means["raining"] > 0)).variable
        return observed.assign(
            surface_rain=means["surface_rain"].variable,
            convective_fraction=schema_variable(
                "convective_fraction", fraction.dims, fraction.values
            ),
        )

    def retrieve_over(self, observed: xr.Dataset, surface_types: np.ndarray) -> xr.Dataset:
        """Retrieve with the `surface_types` (pixel,) given, and without adding the geolocation.

        :meta private:
        """
        pixels = _screen_pixels(observed, self.instrument, surface_types)
        fraction = pixels.fraction_v6
        if self.version == 7:
            fraction = convective_fraction_v7(fraction, self.a)
        rain = _surface_rain(pixels, fraction, self.convective, self.stratiform)
        is_invalid = pixels.quality & (Quality.MISSING_INPUT | Quality.OTHER_SURFACE)
        nan_if_invalid = np.where(is_invalid, np.nan, 0)
        arrays = {
            "surface_rain": rain + nan_if_invalid,
            "convective_fraction": np.where(pixels.is_raining, fraction, np.nan),
            "scattering_index": pixels.scattering_index + nan_if_invalid,
        }
        variables = {
            name: schema_variable(name, "pixel", values) for name, values in arrays.items()
        }
        for name, unit in PREDICTOR_UNITS.items():
            attrs = {"units": unit, "long_name": f"predictor {name.upper()}"}
            variables[name] = xr.Variable("pixel", pixels.predictors[name], attrs)
        quality = schema_variable("quality", "pixel", pixels.quality.astype(np.int16))
        result = xr.Dataset(variables, {"quality": quality})
        return observations.unflatten_pixels(result, pixel_sizes(observed))

    def _retrieve_in_memory(self, observed: xr.Dataset) -> xr.Dataset:
        surfaces = _identify_surfaces_favoring_land(observed)
        result = self.retrieve_over(observed, surfaces.types)
        surfaces.flag_guesses(result)
        result = attach_observation_metadata(result, observed, "Rain over land")
        result = attach_conditions(result, observed, surfaces.types, self.instrument)
        notes = [*record_notes(observed), *surfaces.notes]
        comment = {"comment": "\n".join(notes)} if notes else {}
        return result.assign_attrs(retrieval=repr(self), product="land", **comment)


def _identify_surfaces_favoring_land(observed: xr.Dataset) -> surface_type.PixelSurfaces:
    """Count a row of a table as land unless both the land mask and its Tb say otherwise."""
    if "surface_type" in observed.variables or _pixel_spacing(observed) is not None:
        return surface_type.identify_surfaces(observed)
    types, is_guessed, _ = surface_type.identify_surfaces(observed)
    looks_like_land = surface_type.has_land_signature(observed)
    if "latitude" in observed.variables:
        is_guessed = is_guessed | (looks_like_land & (types == schema.OCEAN))
        types, notes = np.where(looks_like_land, schema.LAND, types), []
        doubt = "Some rows are taken for land by their Tb alone"
    else:
        has_tb = observed["tb"].notnull().any("channel").values.ravel()
        can_tell = "10V" in observed.indexes["channel"]
        is_guessed = has_tb & ~looks_like_land & (can_tell | ~is_guessed)
        types = np.full_like(types, schema.LAND)
        notes = ["The observations record no surface type, so it is taken to be land."]
        doubt = "Some rows are taken for land although their Tb are like the sea's"
    if is_guessed.any():
        notes.append(f'{doubt}, and are flagged; state it with surface="land" (--surface).')
    return surface_type.PixelSurfaces(types, is_guessed, notes)


def _require_conical_incidence(observed: xr.Dataset, instrument: Radiometer) -> None:
    """Refuse an incidence at which the polarisation differences of the screens do not hold."""
    name = observations.nearest_channel(instrument, 85.5)
    nominal = viewing.radiometer_incidence(instrument).get(name, _INCIDENCE)
    offset = viewing.incidence_offset(observed, {name: _INCIDENCE})
    largest = abs(nominal - _INCIDENCE) if offset is None else viewing.largest_offset(offset)
    if largest > _MAX_INCIDENCE_OFFSET:
        raise InputError(
            f"The observations' incidence is up to {largest:.1f}° from {_INCIDENCE:g}°, and the "
            f"land algorithm holds only within {_MAX_INCIDENCE_OFFSET:g}°; use BayesianRetrieval "
            "with a database over land at that incidence."
        )


def _screen_pixels(
    observed: xr.Dataset, instrument: Radiometer | None, surface_types: np.ndarray
) -> _ScreenedPixels:
    instrument = observations.observing_radiometer(observed, instrument)
    tb = _tb_by_tmi_channel(observed, instrument)
    _require_conical_incidence(observed, instrument)
    predictors = convective_predictors(tb, _pixel_spacing(observed))
    predictors = {name: values.ravel() for name, values in predictors.items()}
    tb = {name: values.ravel() for name, values in tb.items()}

    is_coast = (surface_types == schema.COAST) | (surface_types == schema.INLAND_WATER)
    is_raining, is_screened = np.where(
        is_coast, screening.screen_coast(tb), screening.screen_land(tb)
    )
    is_missing = np.isnan(sum(tb.values()))
    is_other_surface = ~is_coast & (surface_types != schema.LAND)
    is_isolated = np.isnan(predictors["stdev"])
    quality = np.select(
        [is_missing, is_other_surface],
        [Quality.MISSING_INPUT, Quality.OTHER_SURFACE],
        Quality.SNOW_OR_DESERT * is_screened + Quality.NO_NEIGHBORS * is_isolated,
    )
    return _ScreenedPixels(
        tb85=np.where(is_coast, screening.polarization_corrected_temperature(tb), tb["85V"]),
        is_raining=is_raining & ~is_missing & ~is_other_surface,
        fraction_v6=convective_fraction_v6(convective_percent_index(predictors)),
        quality=quality,
        predictors=predictors,
        scattering_index=screening.scattering_index(tb),
    )


def _surface_rain(
    pixels: _ScreenedPixels,
    convective_fraction: Array,
    convective: tuple[float, ...],
    stratiform: tuple[float, ...],
) -> Array:
    """Apply Eqs. 1–3, with these polynomials, where the screens have detected rain."""
    rain = rain_rate.blended_rain_rate(
        rain_rate.convective_rain_rate(pixels.tb85, convective),
        rain_rate.stratiform_rain_rate(pixels.tb85, stratiform),
        convective_fraction,
    )
    return np.where(pixels.is_raining, rain, 0)


def _tb_by_tmi_channel(observed: xr.Dataset, instrument: Radiometer) -> dict[str, Array]:
    """Return Tb under TMI's channel names. Where 10V is absent, as on SSM/I, 19V replaces it."""
    tb: dict[str, Array] = {}
    for channel in TMI().select(*_REQUIRED_CHANNELS, "10V").channels:
        name = observations.equivalent_channel(
            instrument, float(channel.frequency), channel.polarization
        )
        if name is None and channel.name in _REQUIRED_CHANNELS:
            raise InputError(f"The land algorithm needs a channel like TMI's {channel.name}.")
        tb[channel.name] = observed["tb"].sel(channel=name).values if name else tb["19V"]
    tb["10V"] = np.where(np.isnan(tb["10V"]), tb["19V"], tb["10V"])
    return tb


def _pixel_spacing(observed: xr.Dataset) -> Array | None:
    """Return the spacing of scans and of pixels in km, or None if `observed` is not a swath."""
    if not {"latitude", "longitude"} <= set(observed.variables):
        return None
    dims, positions = geolocate(observed.variables, "The observations")
    is_last = dims == tuple(pixel_sizes(observed))[-2:]
    if not is_last or positions.ndim != 3 or min(positions.shape) < 2:
        return None
    return Grid(positions).spacing
