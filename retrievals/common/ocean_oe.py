"""Wind, vapour and cloud over a non-raining ocean (Kummerow et al. 2011, section 2).

It is a shared part because the retrieval of Viltard et al. (2006) uses it too.
"""

from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self

import numpy as np
import xarray as xr

from instruments import Radiometer
from radtran import GasModel, InputError, Rosenkranz98
from radtran.atmosphere import DEFAULT_GAS, zonal_lapse_rate
from radtran.core import (
    TPW,
    WIND_SPEED,
    Quality,
    Quantity,
    require_kind,
    require_optional,
    schema,
    superseded_by,
)
from retrievals.common import chunked, observations, rain_free_scene, surface_type, tb_errors
from retrievals.common.conditions_used import attach_conditions
from retrievals.common.sst import SstSource, climatology_notes, pixel_latitude, sst_at_pixels
from retrievals.estimators import viewing
from retrievals.estimators.features import Feature
from retrievals.estimators.optimal_estimation.estimation import OptimalEstimation
from retrievals.estimators.optimal_estimation.state_vector import Unknown
from retrievals.estimators.tb_dataset import (
    as_tb_dataset,
    attach_observation_metadata,
    pixel_sizes,
    record_notes,
)
from surfaces import MeissnerWentz04, MeissnerWentz12, Ocean

_DEFAULT_SEA = Ocean("300 K", roughness=MeissnerWentz12(), reflection="facets")
_SEAS_WITH_OFFSETS = _DEFAULT_SEA, _DEFAULT_SEA.replace(permittivity=MeissnerWentz04())
_DEFAULT_GAS = Rosenkranz98(liljegren=True, turner=True)
_PRIORS = {  # the mean and the standard deviation
    "wind_speed": ("8 m/s", "3.5 m/s"),
    "tpw": ("24.7 kg/m^2", "15.1 kg/m^2"),
    "lwp": ("0.07 kg/m^2", "0.19 kg/m^2"),
}
_CALIBRATION_VARIABLES = {"wind_speed": WIND_SPEED, "tpw": TPW}
_NOT_RAIN_FREE_OCEAN = Quality.UNMATCHED | Quality.OTHER_SURFACE
_DEFAULT_LATITUDE = 20.0  # degrees; sets the lapse rate of a pixel without geolocation

# Observed (GMI) minus simulated Tb in K for the default models, in the order of TMI's channels.
# `python -m validation ocean` fits them.
GMI_TB_OFFSETS = 0.87, 1.66, 0.49, 1.11, -0.43, -0.63, -0.33, -1.49, -1.94
_OFFSETS_NOTE = (
    "Offsets that were fitted to GMI's measurements are subtracted from the Tb, and lower the wind "
    "by about 2 m/s. Simulated Tb have no such bias, and need offsets=False (--no-offsets)."
)


@dataclass(frozen=True, eq=False)
class OceanOE:
    """The optimal estimation of wind speed, TPW and LWP over a non-raining ocean.

    The atmosphere, the priors and the Tb errors are those of Kummerow et al. (2011). The default
    sea is that of Meissner and Wentz (2012) with reflection by facets, because the paper's
    models overestimate the wind by 3 m s⁻¹ (GMI against ERA5). `OceanOE.as_published` uses those.

    Parameters
    ----------
    instrument : Radiometer, optional
        The radiometer, by default that of the observations. Only its channels that have an
        equivalent on TMI, from 10 to 90 GHz, are used.
    sea : Ocean
        The model of the sea surface. Its own temperature and wind speed are not used.
    gas : GasModel or None
        The model of gaseous absorption.
    offsets : bool or xarray.DataArray
        Bias corrections (channel,) in K, which are subtracted from the observations. True takes
        those fitted to GMI if the models are the default ones, and none otherwise. False takes
        none, which suits simulated Tb.
    error : str or xarray.DataArray, optional
        The standard deviation (channel,) of the Tb errors in K, in place of the paper's.

    References
    ----------
    Kummerow et al. (2011), section 2.

    Meissner and Wentz (2012).

    Examples
    --------
    >>> import rainscene as rs
    >>> retrieval = rs.OceanOE.as_published(rs.TMI())
    >>> air = rs.Atmosphere.from_sst("300 K", "45 kg/m^2", latitude="20 deg", gas=retrieval.gas)
    >>> scene = rs.Scene(air, retrieval.sea.replace(wind_speed="10 m/s"))
    >>> result = retrieval.retrieve(scene.brightness_temperature(rs.TMI()), sst="300 K")
    >>> round(result.wind_speed.item()), round(result.tpw.item())
    (10, 45)
    """

    instrument: Radiometer | None = None
    _: KW_ONLY
    sea: Ocean = _DEFAULT_SEA
    gas: GasModel | None = _DEFAULT_GAS
    offsets: Quantity | bool = True
    error: Quantity | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_optional("instrument", self.instrument, Radiometer, "GMI()")
        require_kind("sea", self.sea, Ocean, 'Ocean("300 K", reflection="facets")')
        require_optional("gas", self.gas, GasModel, "Rosenkranz98()")
        if any(array.ndim for array in self.sea.parameters().values()):
            raise InputError("sea takes one value of each parameter; give sst to retrieve.")

    @classmethod
    def as_published(cls, instrument: Radiometer | None = None) -> Self:
        """Return the retrieval with the paper's own models, and no bias correction.

        These are Kohn's roughness with specular reflection, Ellison's permittivity, and Liljegren's
        width of the 22 GHz line.

        Parameters
        ----------
        instrument : Radiometer, optional
            The radiometer, by default that of the observations.

        Returns
        -------
        OceanOE
            The retrieval as published.
        """
        return cls(instrument, sea=Ocean("300 K"), gas=DEFAULT_GAS, offsets=False)

    def retrieve(
        self,
        observed: xr.Dataset | xr.DataArray,
        *,
        sst: SstSource = None,
        surface: surface_type.SurfaceSource = None,
        progress: bool = False,
    ) -> xr.Dataset:
        """Retrieve the wind speed, total precipitable water (TPW) and liquid water path (LWP).

        Parameters
        ----------
        observed : xarray.Dataset or xarray.DataArray
            Brightness temperatures ``tb`` (..., channel) in K, as a swath or a table of pixels.
        sst : str, xarray.DataArray or path, optional
            The sea surface temperature: a value, an array on the pixels, or a map as a DataArray, a
            Dataset or a netCDF file. By default it is the observations' ``surface_temperature``, or
            else an annual zonal mean, which the result's ``comment`` then states.
        surface : str or array_like, optional
            The surface type: "ocean", "land" or "coast", or one name or code of ``surface_type``
            for each pixel. By default it is the observations' own, or else that of the land mask.
            Without either, it is guessed from the Tb, with a warning and a flag.
        progress : bool
            Whether to show a progress bar.

        Returns
        -------
        xarray.Dataset
            On the pixels of `observed`: ``wind_speed`` in m s⁻¹, ``tpw`` and ``lwp`` in kg m⁻², and
            the diagnostics of `OptimalEstimation.retrieve`; the ``surface_temperature`` used, and
            ``tb_offset`` (channel,), both in K. Land, coasts and pixels with an SST outside 270.5
            to 308 K are NaN, and flagged as another surface in ``quality``. Rain and sea ice fit
            badly, and are flagged as unmatched.
        """
        observed = surface_type.state_surface(as_tb_dataset(observed, self.instrument), surface)
        return chunked.retrieve_by_chunks_with_sst(
            self._retrieve_in_memory, observed, sst, self._select_channels(observed), progress
        )

    def _retrieve_in_memory(
        self, observed: xr.Dataset, sst: SstSource, instrument: Radiometer, progress: bool
    ) -> xr.Dataset:
        pixels = pixel_sizes(observed)
        pixel_sst, is_climatology = sst_at_pixels(observed, sst)
        surfaces = surface_type.identify_surfaces(observed)
        is_ocean = (
            (surfaces.types == schema.OCEAN)
            & (pixel_sst >= rain_free_scene.MIN_SST - 0.5)
            & (pixel_sst <= rain_free_scene.MAX_SST)
        )
        estimation, ancillary = self._make_estimation(observed, pixel_sst, instrument)
        offsets = self._tb_offsets(estimation.instrument)
        tb = observed["tb"].sel(channel=offsets["channel"])
        corrected_tb = (
            tb.values
            - offsets.values
            + np.where(is_ocean, 0, np.nan).reshape((*pixels.values(), 1))
        )
        result = estimation.retrieve_pixels(
            tb.copy(data=corrected_tb).to_dataset(name="tb"), ancillary, progress
        )
        is_other_surface = (
            ~is_ocean.reshape(tuple(pixels.values())) & tb.notnull().any("channel").values
        )
        result["quality"].values[is_other_surface] = Quality.OTHER_SURFACE
        # The fit itself confirms a guess of ocean, or flags the pixel as unmatched.
        surfaces._replace(is_guessed=surfaces.is_guessed & ~is_ocean).flag_guesses(result)
        result["surface_temperature"] = ancillary["sst"].assign_attrs(
            schema.ATTRIBUTES["surface_temperature"]
        )
        result["tb_offset"] = offsets.assign_attrs(
            long_name="bias correction subtracted from the observed Tb"
        )
        notes = climatology_notes(is_climatology & is_ocean, observed)
        notes += [*record_notes(observed), *surfaces.notes]
        notes += observations.incidence_notes(observed, viewing.radiometer_incidence(instrument))
        if self.offsets is True and offsets.any() and not _is_granule(observed):
            notes.append(_OFFSETS_NOTE)
        result = attach_observation_metadata(result, observed, "Wind, vapour and cloud")
        result = attach_conditions(result, observed, surfaces.types, instrument)
        return result.assign_attrs(
            retrieval=repr(self), product="ocean-oe", comment="\n".join(notes)
        )

    def calibrate(self, matchups: xr.Dataset, *, sst: SstSource = None) -> Self:
        """Fit the Tb offsets that leave no mean error in wind and TPW for rain-free matchups.

        The offsets start as observed minus simulated Tb for the true state, with only the cloud
        retrieved. They are then shifted by the change in Tb that corresponds to the remaining
        biases in wind and TPW.

        Parameters
        ----------
        matchups : xarray.Dataset
            Brightness temperatures ``tb`` (..., channel) in K, with the true ``wind_speed`` and
            ``tpw`` on the same pixels. Pixels with land or rain are left out.
        sst : str, xarray.DataArray or path, optional
            The sea surface temperature; see `OceanOE.retrieve`.

        Returns
        -------
        OceanOE
            A retrieval with the fitted offsets. This one is unchanged.
        """
        matchups = as_tb_dataset(matchups, self.instrument)
        if absent := [name for name in _CALIBRATION_VARIABLES if name not in matchups]:
            raise InputError(f"The matchups need a true {' and '.join(absent)}.")
        is_ocean = (
            self.retrieve(matchups, sst=sst)["quality"] & _NOT_RAIN_FREE_OCEAN == 0
        ).variable
        if not is_ocean.any():
            raise InputError("The matchups hold no rain-free sea.")
        matchups = matchups.assign(tb=matchups["tb"].where(is_ocean))
        pixel_sst = sst_at_pixels(matchups, sst)[0]
        estimation, ancillary = self._make_estimation(
            matchups, pixel_sst, self._select_channels(matchups)
        )
        truth = {
            name: _CALIBRATION_VARIABLES[name].take(matchups[name].reset_coords(drop=True), name)
            for name in _CALIBRATION_VARIABLES
        }
        pixel_dims = list(pixel_sizes(matchups))
        without_angles = viewing.drop_incidence(matchups)  # they are among the ancillary arrays

        def mean_residual(state: dict[str, Any]) -> xr.DataArray:
            only_cloud = replace(estimation, unknowns={"lwp": estimation.unknowns["lwp"]})
            return only_cloud.retrieve(without_angles, **ancillary, **state)["tb_residual"].mean(
                pixel_dims
            )

        first_offsets = mean_residual(truth)
        result = replace(self, offsets=first_offsets.assign_attrs(units="K")).retrieve(
            matchups, sst=sst
        )
        biased_state = {
            name: value + float((result[name] - value).mean()) for name, value in truth.items()
        }
        offsets = 2 * first_offsets - mean_residual(biased_state)
        return replace(self, offsets=offsets.drop_attrs().assign_attrs(units="K"))

    calibrated = superseded_by(calibrate, "calibrated")

    def _select_channels(self, observed: xr.Dataset) -> Radiometer:
        instrument = observations.observing_radiometer(observed, self.instrument)
        return instrument.select(*tb_errors.tmi_equivalent_channels(instrument))

    def _make_estimation(
        self, observed: xr.Dataset, pixel_sst: np.ndarray, instrument: Radiometer
    ) -> tuple[OptimalEstimation, dict[str, Any]]:
        """Return the estimation, and the SST, lapse rate and incidence that it takes as known."""
        latitude = np.nan_to_num(pixel_latitude(observed), nan=_DEFAULT_LATITUDE)
        pixels = pixel_sizes(observed)
        flat_arrays = {
            "sst": pixel_sst,
            "lapse_rate": zonal_lapse_rate(latitude),
            "tilt": _incidence_offset(observed, instrument),
        }
        ancillary = {
            name: xr.DataArray(values.reshape(tuple(pixels.values())), dims=tuple(pixels))
            for name, values in flat_arrays.items()
        }
        unknowns = {
            name: Unknown(
                *prior,
                low=f"0 {prior[0].split()[1]}",
                high=rain_free_scene.STATE_UPPER_BOUNDS[name],
            )
            for name, prior in _PRIORS.items()
        }
        error = (
            tb_errors.map_from_tmi_channels(tb_errors.TB_ERROR_STD_CLEAR, instrument)
            if self.error is None
            else self.error
        )
        return OptimalEstimation(
            rain_free_scene.RainFreeTb(self.scene_models(), instrument), instrument, unknowns, error
        ), ancillary

    def scene_models(self) -> rain_free_scene.RainFreeModels:
        """Return the models of the simulated scene, which a subclass may put on other layers.

        :meta private:
        """
        return rain_free_scene.RainFreeModels(self.sea, self.gas)

    def _tb_offsets(self, instrument: Radiometer) -> xr.DataArray:
        default_offsets = tb_errors.map_from_tmi_channels(GMI_TB_OFFSETS, instrument)
        if isinstance(self.offsets, bool):
            applies = self.offsets and self.sea in _SEAS_WITH_OFFSETS and self.gas == _DEFAULT_GAS
            return default_offsets.copy(data=default_offsets.values * applies)
        feature = Feature("offsets", default_offsets, instrument.name)
        user_offsets = feature.to_table(
            feature.align_value(self.offsets, "offsets", is_difference=True), {}
        )[0]
        return default_offsets.copy(data=np.nan_to_num(user_offsets))


def _is_granule(observed: xr.Dataset) -> bool:
    """Return whether the Tb are known to be measured. A table may hold simulated ones."""
    return "files" in observed.attrs and observed.attrs.get("product") != "simulated"


def _incidence_offset(observed: xr.Dataset, instrument: Radiometer) -> np.ndarray:
    """Return each pixel's incidence minus the instrument's, in degrees, from the first channel."""
    if not (angles := viewing.radiometer_incidence(instrument)):
        raise InputError(
            "Give each channel one incidence; the observations' own may vary by pixel."
        )
    if (offset := viewing.incidence_offset(observed, angles)) is None:
        return observations.flatten_to_pixels(observed, xr.DataArray(0.0))
    first_offset = offset.sel(channel=next(iter(angles)))
    return np.nan_to_num(observations.flatten_to_pixels(observed, first_offset))
