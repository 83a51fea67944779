"""The class `Bampr`, which offers each retrieval of Di Michele et al. (2003) as a method."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

import xarray as xr

from instruments import GMI, TMI, Radiometer
from radtran import InputError
from radtran.core import Quality, Quantity, require_kind, require_optional, superseded_by
from retrievals.common import chunked, observations
from retrievals.common.conditions_used import attach_conditions
from retrievals.common.incidence import adjust_to_database
from retrievals.common.pseudo_measurements import (
    add_radar_surface,
    ice_at_rays,
    rain_at_pixels,
    share_columns,
)
from retrievals.common.radar_band import DPR_FREQUENCY, is_same_frequency
from retrievals.common.sst import SstSource, climatology_notes, with_sst_notes
from retrievals.common.surface_type import SurfaceSource, state_surface
from retrievals.common.water_contents import LAYER_HEIGHT
from retrievals.dimichele2003.combined_sensors import bampr_c, tall_vector_estimate
from retrievals.dimichele2003.measurements import (
    MeasurementVector,
    PixelSurface,
    has_echo,
    pixel_surface,
    radar_vector,
    radiometer_vector,
)
from retrievals.dimichele2003.pr_tmi_cascade import bampr_a, cascade_estimate
from retrievals.dimichele2003.radar_match import match_radar, require_frequency_of_default
from retrievals.dimichele2003.radiation_database import (
    default_radiation_database,
    slant_database,
    vertical_database,
)
from retrievals.dimichele2003.results import add_quality_flag, pixel_product, ray_product
from retrievals.dimichele2003.single_sensor import bampr_p
from retrievals.dimichele2003.swath_broadening import build_hybrid_database, whole_swath_estimate
from retrievals.estimators import viewing
from retrievals.estimators.database import Database
from retrievals.estimators.lazy import retrieve_by_chunks
from retrievals.estimators.tb_dataset import as_tb_dataset, record_notes
from retrievals.radar.profiler import RadarProfiler
from retrievals.radar.rays import RadarRays

_MAX_NADIR_INCIDENCE, _MIN_SLANT_INCIDENCE = 5.0, 20.0  # degrees
_SYNTHETIC_NOTE = "The database holds synthetic storms and no real pixel."


class RadiometerView(NamedTuple):
    """The profiles that a radiometer views, and its measurements as they are matched to those."""

    crd: Database
    surface: PixelSurface
    tb_vector: MeasurementVector
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Bampr:
    """The Bayesian retrieval of hydrometeor profiles from a radiometer, a Ku-band radar, or both.

    BAMPR is the Bayesian algorithm for microwave-based precipitation retrieval of Di Michele et al.
    (2003). Its methods are, in the paper's order, `passive` (BAMPR-P), `tall_vector`, `combined`
    (BAMPR-C), `active` (BAMPR-A), `cascade`, `hybrid_database` and `broaden_swath` (BAMPR-B).

    Each retrieval gives the same *profile variables*: ``rain``, ``snow``, ``graupel`` and
    ``cloud_water`` on 14 layers (g m⁻³); ``rain_water_path``, ``snow_water_path``,
    ``graupel_water_path`` and ``lwp`` (kg m⁻²); and ``surface_rain`` (mm h⁻¹). Each is a posterior
    mean, and ``<name>_std`` is its posterior standard deviation. The diagnostics of
    `BayesianEstimator.estimate` and ``quality`` come with them.

    Parameters
    ----------
    database : Database, optional
        The cloud-radiation database, from `radiation_database`. By default it is one of synthetic
        storms, which is built at the first use and then cached. That one serves only radars at the
        frequency of PR or DPR.
    instrument : Radiometer, optional
        The radiometer; by default, that of the observations.
    nadir : bool, optional
        Whether the radiometer looks straight down, on the radar's own columns, as from an aircraft.
    reach : float, optional
        For `broaden_swath`, the semi-axes of the hyper-ellipsoid within which an entry is close
        enough, in units of each channel's error. The default is the square root of the number of
        channels, which is the RMS length of the error vector in those units. The paper sets the
        semi-axes to "the standard deviation" of the error, which may also be read as 1.
    profiler : RadarProfiler, optional
        The radar retrieval that finds the echoes, the freezing level and the path-integrated
        attenuation (PIA) from the surface reference. Its rain is not used.

    References
    ----------
    Di Michele et al. (2003), section 3
    """

    database: Database | None = None
    instrument: Radiometer | None = None
    _: KW_ONLY
    nadir: bool = False
    reach: float | None = None
    profiler: RadarProfiler = field(default=RadarProfiler(), repr=False)

    def __post_init__(self) -> None:
        require_optional("database", self.database, Database, "radiation_database(scene)")
        require_optional("instrument", self.instrument, Radiometer, "TMI()")
        require_kind("profiler", self.profiler, RadarProfiler, "RadarProfiler()")
        if self.reach is not None and not self.reach > 0:
            raise InputError(f"reach={self.reach} must be above 0.")
        if self.database is not None and "radar" not in self.database.entries.attrs:
            raise InputError(
                f"{self.database!r} holds no echoes; make one with radiation_database."
            )

    def passive(
        self,
        observed: xr.Dataset | xr.DataArray,
        *,
        sst: SstSource = None,
        surface: SurfaceSource = None,
    ) -> xr.Dataset:
        """Retrieve profiles over the ocean from the radiometer alone (BAMPR-P).

        Parameters
        ----------
        observed : xarray.Dataset or xarray.DataArray
            The radiometer's observations, with ``tb`` (..., channel) in K.
        sst : quantity or path, optional
            The sea surface temperature: a value, an array by pixel, or a grid or its netCDF file.
            By default it is the observations' ``surface_temperature``, or else the annual zonal
            mean.
        surface : str or array_like, optional
            The surface type of the pixels, such as "ocean", in place of their own or the land mask.

        Returns
        -------
        xarray.Dataset
            The profile variables of `Bampr` on the pixels, along the line of sight. Each also has
            ``<name>_mode``, its value in the most probable entry (Eq. 4). Pixels off the open
            ocean are NaN, and flagged.

        References
        ----------
        Di Michele et al. (2003), Eqs. 4 to 9
        """
        observed = state_surface(as_tb_dataset(observed, self.instrument), surface)
        return chunked.retrieve_by_chunks_with_sst(self._retrieve_passive, observed, sst)

    def _retrieve_passive(self, observed: xr.Dataset, sst: SstSource) -> xr.Dataset:
        view = self._radiometer_view(observed, sst)
        return self._label_pixels(bampr_p(view.crd, view.tb_vector), observed, view, "bampr-p")

    @with_sst_notes
    def tall_vector(
        self,
        observed: xr.Dataset | xr.DataArray,
        radar: xr.Dataset,
        *,
        sst: SstSource = None,
        freezing_level: Quantity | None = None,
        surface: SurfaceSource = None,
    ) -> xr.Dataset:
        """Retrieve profiles from Tb, reflectivity and PIA as one measurement vector.

        The two instruments must view the same columns, so this needs ``Bampr(nadir=True)``. For
        the swaths of a satellite, use `combined`.

        Parameters
        ----------
        observed : xarray.Dataset or xarray.DataArray
            The radiometer's observations, with ``tb`` (..., channel) in K.
        radar : xarray.Dataset
            A Ku-band radar's measurements, as `RadarProfiler.retrieve` takes them.
        sst : quantity or path, optional
            The sea surface temperature: a value, an array by pixel, or a grid or its netCDF file.
            By default it is the observations' ``surface_temperature``, or else the annual zonal
            mean.
        freezing_level : quantity, optional
            The height of the 0 °C level above sea level, as `RadarProfiler.retrieve` takes it.
        surface : str, optional
            The surface type, such as "ocean", in place of the data's own or the land mask.

        Returns
        -------
        xarray.Dataset
            The profile variables of `Bampr` on the radar's rays, and ``freezing_level`` (m).

        References
        ----------
        Di Michele et al. (2003), Eq. 10
        """
        observed = self._load_observations(observed, surface)
        profiled = self.profiler.retrieve(
            chunked.load_if_chunked(radar), freezing_level=freezing_level, surface=surface
        )
        observed = add_radar_surface(observed, profiled)
        if not (self.nadir and share_columns(observed, profiled)):
            raise InputError(
                "The tall vector needs nadir=True, and Tb on the radar's own columns; "
                "otherwise, use Bampr.combined."
            )
        view = self._radiometer_view(observed, sst)
        crd, z_pia_vector, notes = self._radar_view(profiled, observed)
        estimate = tall_vector_estimate(crd, view.tb_vector, z_pia_vector)
        product = ray_product(estimate, profiled, has_echo(z_pia_vector))
        view.surface.types.flag_guesses(product)
        return self._label(product, "tall vector", [*view.notes, *notes])

    @with_sst_notes
    def combined(
        self,
        observed: xr.Dataset | xr.DataArray,
        radar: xr.Dataset,
        *,
        sst: SstSource = None,
        freezing_level: Quantity | None = None,
        surface: SurfaceSource = None,
    ) -> xr.Dataset:
        """Retrieve profiles from the radar, constrained by the radiometer's ice (BAMPR-C).

        BAMPR-P runs first. Above the freezing level, each layer of a ray then takes the snow and
        graupel of the pixel whose line of sight is nearest at that height, as a pseudo-measurement.

        Parameters
        ----------
        observed : xarray.Dataset or xarray.DataArray
            The radiometer's observations, with ``tb`` (..., channel) in K.
        radar : xarray.Dataset
            A Ku-band radar's measurements, as `RadarProfiler.retrieve` takes them.
        sst : quantity or path, optional
            The sea surface temperature: a value, an array by pixel, or a grid or its netCDF file.
            By default it is the observations' ``surface_temperature``, or else the annual zonal
            mean.
        freezing_level : quantity, optional
            The height of the 0 °C level above sea level, as `RadarProfiler.retrieve` takes it.
        surface : str, optional
            The surface type, such as "ocean", in place of the data's own or the land mask.

        Returns
        -------
        xarray.Dataset
            The profile variables of `Bampr` on the radar's rays, and ``freezing_level`` (m). A
            raining ray that gets no ice from the radiometer, as over land, has the result of
            BAMPR-A, and is flagged as a fallback.

        References
        ----------
        Di Michele et al. (2003), Eqs. 11 and 12
        """
        observed = self._load_observations(observed, surface)
        profiled = self.profiler.retrieve(
            chunked.load_if_chunked(radar), freezing_level=freezing_level, surface=surface
        )
        observed = add_radar_surface(observed, profiled)
        crd, z_pia_vector, notes = self._radar_view(profiled, observed)
        passive = self.passive(observed, sst=sst)
        channel = self._footprint_channel(observed)
        ice = MeasurementVector(*ice_at_rays(passive, observed, profiled, channel, self.nadir))
        product = ray_product(bampr_c(crd, ice, z_pia_vector), profiled, has_echo(z_pia_vector))
        lacks_ice = ice.values.to_array().isnull().all(["variable", "layer"]).variable
        add_quality_flag(
            product, lacks_ice & (profiled["rain_type"].variable > 0), Quality.FALLBACK
        )
        return self._label(product, "bampr-c", [*passive.attrs["comment"].splitlines(), *notes])

    def active(
        self,
        radar: xr.Dataset,
        *,
        freezing_level: Quantity | None = None,
        surface: SurfaceSource = None,
    ) -> xr.Dataset:
        """Retrieve profiles from the radar's reflectivity and PIA alone (BAMPR-A).

        A layer without an echo counts as a measurement; a layer in the surface clutter does not.

        Parameters
        ----------
        radar : xarray.Dataset
            A Ku-band radar's measurements, as `RadarProfiler.retrieve` takes them.
        freezing_level : quantity, optional
            The height of the 0 °C level above sea level, as `RadarProfiler.retrieve` takes it.
        surface : str, optional
            The surface type, such as "ocean", in place of the data's own or the land mask.

        Returns
        -------
        xarray.Dataset
            The profile variables of `Bampr` on the radar's rays, and ``freezing_level`` (m). A ray
            without any echo is set to zero.

        References
        ----------
        Di Michele et al. (2003), Eq. 13
        """
        radar = self.profiler.resolve_conditions(radar, surface)
        return retrieve_by_chunks(
            Bampr._retrieve_active, self, radar, freezing_level, independent_columns=False
        )

    def _retrieve_active(self, radar: xr.Dataset, freezing_level: Quantity | None) -> xr.Dataset:
        profiled = self.profiler.retrieve(radar, freezing_level=freezing_level)
        crd, z_pia_vector, notes = self._radar_view(profiled, None)
        return self._label(
            ray_product(bampr_a(crd, z_pia_vector), profiled, has_echo(z_pia_vector)),
            "bampr-a",
            notes,
        )

    @with_sst_notes
    def cascade(
        self,
        observed: xr.Dataset,
        retrieved: xr.Dataset,
        *,
        sst: SstSource = None,
        surface: SurfaceSource = None,
    ) -> xr.Dataset:
        """Retrieve profiles from the radiometer, constrained by a radar's rain (PR–TMI cascade).

        The radar's rain is tilted to the radiometer's line of sight, averaged over its 37 GHz
        footprint, and used as a pseudo-measurement along with the Tb.

        Parameters
        ----------
        observed : xarray.Dataset
            The radiometer's observations, with ``tb`` (..., channel) in K.
        retrieved : xarray.Dataset
            The radar's retrieval: that of `active` or of `RadarProfiler`, or any swath with
            ``surface_rain``.
        sst : quantity or path, optional
            The sea surface temperature: a value, an array by pixel, or a grid or its netCDF file.
            By default it is the observations' ``surface_temperature``, or else the annual zonal
            mean.
        surface : str or array_like, optional
            The surface type of the pixels, such as "ocean", in place of their own or the land mask.

        Returns
        -------
        xarray.Dataset
            The profile variables of `Bampr` on the pixels, which are NaN outside the common swath.
            ``tb_residual`` (..., channel) is the Δt of Eq. 15: the measured minus the simulated
            Tb, in K.

        References
        ----------
        Di Michele et al. (2003), Eqs. 14 and 15
        """
        observed = self._load_observations(observed, surface)
        return self._cascade(observed, retrieved, sst)[0]

    def _cascade(
        self, observed: xr.Dataset, retrieved: xr.Dataset, sst: SstSource
    ) -> tuple[xr.Dataset, RadiometerView]:
        require_kind("retrieved", retrieved, xr.Dataset, "Bampr().active(radar)")
        retrieved = chunked.load_if_chunked(retrieved)
        view = self._radiometer_view(add_radar_surface(observed, retrieved), sst)
        channel = self._footprint_channel(observed)
        rain = MeasurementVector(*rain_at_pixels(retrieved, observed, channel))
        estimate = cascade_estimate(view.crd, view.tb_vector, rain)
        return self._label_pixels(estimate, observed, view, "cascade"), view

    def hybrid_database(
        self,
        observed: xr.Dataset,
        retrieved: xr.Dataset,
        *,
        sst: SstSource = None,
        surface: SurfaceSource = None,
    ) -> Database:
        """Build the hybrid database, which pairs the profiles of `cascade` with the measured Tb.

        Parameters
        ----------
        observed : xarray.Dataset
            The radiometer's observations, with ``tb`` (..., channel) in K.
        retrieved : xarray.Dataset
            The radar's retrieval: that of `active` or of `RadarProfiler`, or any swath with
            ``surface_rain``.
        sst : quantity or path, optional
            The sea surface temperature: a value, an array by pixel, or a grid or its netCDF file.
            By default it is the observations' ``surface_temperature``, or else the annual zonal
            mean.
        surface : str or array_like, optional
            The surface type of the pixels, such as "ocean", in place of their own or the land mask.

        Returns
        -------
        Database
            One entry for each unflagged pixel of the common swath, with its profiles, water paths,
            ``surface_rain`` and measured ``tb``. The error covariance of Tb is the forward model's
            plus the mean products of the cascade's Tb residuals at the raining pixels (Eq. 17).

        References
        ----------
        Di Michele et al. (2003), Eqs. 15 to 17
        """
        observed = self._load_observations(observed, surface)
        return self._hybrid_database(observed, *self._cascade(observed, retrieved, sst))

    def _hybrid_database(
        self, observed: xr.Dataset, cascade: xr.Dataset, view: RadiometerView
    ) -> Database:
        """Pair the cascade's profiles with the Tb, at the incidence to which they were adjusted."""
        radiometer = observations.observing_radiometer(observed, self.instrument)
        if view.crd.incidence:
            radiometer = observations.at_incidence(radiometer, view.crd.incidence)
        return build_hybrid_database(cascade, view.tb_vector.values, view.crd, radiometer)

    @with_sst_notes
    def broaden_swath(
        self,
        observed: xr.Dataset,
        retrieved: xr.Dataset,
        *,
        sst: SstSource = None,
        surface: SurfaceSource = None,
    ) -> xr.Dataset:
        """Retrieve the radiometer's whole swath with the help of the radar's narrow one (BAMPR-B).

        The common swath has the result of `cascade`. Outside it, the Tb are matched to the
        `hybrid_database`. A pixel to which no hybrid entry is close enough has the result of
        BAMPR-P, and is flagged as a fallback.

        Parameters
        ----------
        observed : xarray.Dataset
            The radiometer's observations, with ``tb`` (..., channel) in K.
        retrieved : xarray.Dataset
            The radar's retrieval: that of `active` or of `RadarProfiler`, or any swath with
            ``surface_rain``.
        sst : quantity or path, optional
            The sea surface temperature: a value, an array by pixel, or a grid or its netCDF file.
            By default it is the observations' ``surface_temperature``, or else the annual zonal
            mean.
        surface : str or array_like, optional
            The surface type of the pixels, such as "ocean", in place of their own or the land mask.

        Returns
        -------
        xarray.Dataset
            The profile variables of `Bampr` on the pixels, and ``is_common``, which marks the
            common swath. Pixels off the open ocean are NaN, and flagged.

        References
        ----------
        Di Michele et al. (2003), Eqs. 16 to 18
        """
        observed = self._load_observations(observed, surface)
        cascade, view = self._cascade(observed, retrieved, sst)
        hybrid = self._hybrid_database(observed, cascade, view)
        estimate = whole_swath_estimate(cascade, hybrid, view.crd, view.tb_vector, self.reach)
        return self._label_pixels(estimate, observed, view, "bampr-b")

    hybrid = superseded_by(hybrid_database, "hybrid")
    broadened = superseded_by(broaden_swath, "broadened")

    def _load_observations(
        self, observed: xr.Dataset | xr.DataArray, surface: SurfaceSource
    ) -> xr.Dataset:
        observed = state_surface(as_tb_dataset(observed, self.instrument), surface)
        return chunked.load_if_chunked(observed)

    def _footprint_channel(self, observed: xr.Dataset) -> str:
        """Return the channel nearest 37 GHz, whose footprint is the retrieval's resolution."""
        return observations.nearest_channel(
            observations.observing_radiometer(observed, self.instrument), 37
        )

    def _whole_crd(self, observed: xr.Dataset | None, is_dpr: bool = False) -> Database:
        """Return the given cloud-radiation database if it fits the radiometer, or the default."""
        if self.database is None:
            if observed is not None:
                radiometer = observations.nominal_radiometer(observed, self.instrument)
            else:
                radiometer = self.instrument or (GMI() if is_dpr else TMI())
            return default_radiation_database(radiometer)
        if observed is not None:
            self.database.require_same_instrument(observed, self.instrument)
        return self.database

    def _radiometer_view(self, observed: xr.Dataset, sst: SstSource) -> RadiometerView:
        """Return the slant profiles, or at nadir the vertical ones, and the Tb to be matched."""
        _require_viewing_geometry(observed, self.nadir)
        surface, crd = pixel_surface(observed, sst, self.nadir), self._whole_crd(observed)
        notes = climatology_notes(surface.is_climatology & surface.is_ocean, observed)
        notes += [*record_notes(observed), *surface.types.notes]
        if self.nadir:
            crd = vertical_database(crd, crd.instrument)
        else:
            crd = slant_database(crd)
            observed, incidence_notes = adjust_to_database(
                observed, crd, self.instrument, surface.is_ocean
            )
            notes += incidence_notes
        return RadiometerView(crd, surface, radiometer_vector(observed, surface, crd), notes)

    def _radar_view(
        self, profiled: xr.Dataset, observed: xr.Dataset | None
    ) -> tuple[Database, MeasurementVector, list[str]]:
        """Return the vertical profiles, the radar's measurements, and notes on both."""
        rays = RadarRays(profiled)
        if self.database is None:
            require_frequency_of_default(rays)
        crd = self._whole_crd(observed, is_same_frequency(rays.band.frequency, DPR_FREQUENCY))
        band, notes = match_radar(crd, rays, is_default=self.database is None)
        vertical = vertical_database(crd)
        notes = [*profiled.attrs.get("comment", "").splitlines(), *notes]
        return vertical, radar_vector(profiled, vertical, band), notes

    def _label_pixels(
        self, estimate: xr.Dataset, observed: xr.Dataset, view: RadiometerView, name: str
    ) -> xr.Dataset:
        product = pixel_product(estimate, observed, view.surface.is_ocean)
        view.surface.types.flag_guesses(product)
        product = attach_conditions(
            product, observed, view.surface.types.types, self.instrument, view.crd
        )
        return self._label(product, name, view.notes)

    def _label(self, product: xr.Dataset, name: str, notes: Sequence[str] = ()) -> xr.Dataset:
        """Add the heights of the layers, and record how the product was made."""
        if self.database is None:
            notes = [*notes, _SYNTHETIC_NOTE]
        product, comment = (
            product.assign_coords(height=LAYER_HEIGHT),
            "\n".join(dict.fromkeys(notes)),
        )
        return product.assign_attrs(retrieval=repr(self), product=name, comment=comment)


def _require_viewing_geometry(observed: xr.Dataset, nadir: bool) -> None:
    """Refuse slant observations if `nadir` is set, and observations near nadir if it is not."""
    incidence = viewing.observed_incidence(observed)
    if incidence is None:
        return
    if (incidence > _MAX_NADIR_INCIDENCE if nadir else incidence < _MIN_SLANT_INCIDENCE).any():
        raise InputError(
            f"nadir={nadir} does not fit observations at {float(incidence.mean()):.0f}° of "
            f"incidence. The vertical profiles serve up to {_MAX_NADIR_INCIDENCE:g}°, and the "
            f"slant ones from {_MIN_SLANT_INCIDENCE:g}°; CombinedOE serves any angle."
        )
