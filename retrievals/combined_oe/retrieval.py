"""The combined retrieval, which fits reflectivity, attenuation and Tb together."""

import json
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
import xarray as xr

from instruments import Radiometer
from radtran.core import (
    OVERPASS_ATTRIBUTES,
    Array,
    Quantity,
    require_count,
    require_kind,
    require_optional,
    warn,
)
from retrievals.combined_oe.estimation import CombinedProblem
from retrievals.combined_oe.footprints import tb_from_footprints
from retrievals.combined_oe.results import combined_dataset
from retrievals.common import pseudo_measurements, tb_errors
from retrievals.common.chunked import load_if_chunked
from retrievals.common.observations import incidence_notes, observing_radiometer
from retrievals.common.sst import SstSource, sst_at_pixels, with_sst_notes
from retrievals.common.surface_type import SurfaceSource, is_open_ocean, state_surface
from retrievals.estimators import viewing
from retrievals.estimators.tb_dataset import as_tb_dataset, record_notes
from retrievals.radar.profiler import RadarProfiler
from retrievals.radar.rays import RadarRays


@dataclass(frozen=True, eq=False)
class CombinedOE:
    """The retrieval of each ray's rain, N0* and ice from a radar and a radiometer together.

    It fits the reflectivity by layer, the path-integrated attenuation (PIA) of the surface
    reference and the brightness temperatures (Tb) by optimal estimation (Rodgers 2000), and needs
    no database. Tb that are given on the radar's own columns are taken as those of each column.
    If the radiometer has a swath of its own, the radar-only solution is observed through its
    footprints, and observed minus simulated Tb is added to the simulated Tb of each ray.

    Parameters
    ----------
    instrument : Radiometer, optional
        The radiometer, with its incidence. By default it is that of the observations.
    max_iterations : int
        The greatest number of Levenberg–Marquardt steps. A ray that has not converged is flagged.
    profiler : RadarProfiler
        The profiler that finds the echoes, the freezing level, the surface reference, and the
        corrected reflectivity on which the prior is centred.

    See Also
    --------
    Bampr : Combines the two instruments by Bayesian estimation from a database.

    References
    ----------
    Rodgers (2000)
    """

    instrument: Radiometer | None = None
    _: KW_ONLY
    max_iterations: int = 20
    profiler: RadarProfiler = field(default=RadarProfiler(), repr=False)

    def __post_init__(self) -> None:
        require_optional("instrument", self.instrument, Radiometer, "GMI()")
        require_kind("profiler", self.profiler, RadarProfiler, "RadarProfiler()")
        require_count("max_iterations", self.max_iterations)

    @with_sst_notes
    def retrieve(
        self,
        observed: xr.Dataset | xr.DataArray,
        radar: xr.Dataset,
        *,
        sst: SstSource = None,
        freezing_level: Quantity | None = None,
        surface: SurfaceSource = None,
        covariance: bool = True,
        progress: bool = False,
    ) -> xr.Dataset:
        """Retrieve the profiles of every ray, with their uncertainties.

        A ray without Tb, as over land or sea ice, is retrieved from the radar alone, and is
        flagged as a fallback.

        Parameters
        ----------
        observed : xarray.Dataset or xarray.DataArray
            The radiometer's Tb by `channel`: on the radar's own columns, or else as a swath that
            overlaps the radar's.
        radar : xarray.Dataset
            The radar's profiles, as `RadarProfiler.retrieve` takes them.
        sst : str or Quantity or xarray.DataArray or path-like, optional
            The sea surface temperature, as a value, an array by ray, or a map. By default it is
            that of the files, or else it follows from the freezing level.
        freezing_level : str or Quantity or xarray.DataArray, optional
            The height of 0 °C above sea level, in place of the radar file's.
        surface : str, optional
            The surface type under both instruments, such as "ocean", in place of the data's own.
        covariance : bool
            Whether to include the posterior covariance of the state, which takes 3.6 kB a ray.
        progress : bool
            Whether to show a progress bar.

        Returns
        -------
        xarray.Dataset
            By ray and `layer`, the contents of ``rain``, ``snow``, ``graupel`` and ``cloud_water``
            (g m⁻³), as `Bampr` gives them. By ray, their water paths (kg m⁻²), ``surface_rain``
            (mm h⁻¹) and ``n0`` (m⁻⁴). Each of these has a standard deviation ``<name>_std``. The
            fit is described by the simulated ``tb`` and by ``tb_residual`` (K, by channel),
            ``chi_squared``, ``degrees_of_freedom``, ``iterations`` and ``quality``. It also holds
            the profiler's ``freezing_level`` (m), ``freezing_level_source`` and ``surface_type``,
            and ``covariance`` along `state` and `other_state`.

        Warns
        -----
        InputWarning
            If there are Tb, but none at any raining ray over the sea.
        """
        observed = load_if_chunked(state_surface(as_tb_dataset(observed, self.instrument), surface))
        radiometer = observing_radiometer(observed, self.instrument)
        radiometer = radiometer.select(*tb_errors.tmi_equivalent_channels(radiometer))
        profiled = self.profiler.retrieve(
            load_if_chunked(radar), freezing_level=freezing_level, surface=surface
        )
        observed = pseudo_measurements.add_radar_surface(observed, profiled)
        sst_by_ray = _sst_at_rays(observed, profiled, sst)
        is_shared = pseudo_measurements.share_columns(observed, profiled)
        incidence = (
            _incidence_on_rays(observed, RadarRays(profiled), radiometer) if is_shared else None
        )
        problem = CombinedProblem(profiled, radiometer, sst_by_ray, incidence)
        if is_shared:
            tb = _tb_on_rays(observed, problem.rays, radiometer)[problem.columns]
        else:
            tb = tb_from_footprints(observed, problem, self.max_iterations, progress)
        tb[~problem.is_sea] = np.nan
        if problem.columns.size and np.isnan(tb).all() and observed["tb"].notnull().any():
            warn("No raining ray at sea has a Tb, so the result is the radar's alone.")
        estimate = problem.solve(tb, self.max_iterations, progress)
        result = combined_dataset(problem, estimate, tb, covariance)
        attrs = {key: profiled.attrs[key] for key in OVERPASS_ATTRIBUTES if key in profiled.attrs}
        notes = [*profiled.attrs.get("comment", "").splitlines(), *record_notes(observed)]
        notes += incidence_notes(observed, viewing.radiometer_incidence(radiometer))
        if np.isnan(sst_by_ray[problem.columns]).any():
            notes.append("Where no SST was given, it is estimated from the freezing level.")
        if notes:
            attrs["comment"] = "\n".join(notes)
        attrs["channel_frequency"] = json.dumps(viewing.radiometer_frequencies(radiometer))
        attrs["channel_incidence"] = json.dumps(viewing.radiometer_incidence(radiometer))
        title = f"Profiles from {attrs.get('sensor', 'a radar')} and {radiometer.name}"
        return result.assign_attrs(attrs, title=title, product="combined-oe", retrieval=repr(self))


def _sst_at_rays(observed: xr.Dataset, profiled: xr.Dataset, sst: SstSource) -> Array:
    """Return the SST of each ray in K, or NaN where neither the user nor a file gives one."""
    radiometer_sst = observed.get("surface_temperature")
    if (
        sst is None
        and radiometer_sst is not None
        and (not radiometer_sst.ndim or pseudo_measurements.share_columns(observed, profiled))
    ):
        sst = radiometer_sst.reset_coords(drop=True)
    # The SST is looked up at a radiometer's pixels, so the rays get a dummy Tb.
    dummy_tb = profiled["surface_rain"].variable.set_dims((*RadarRays(profiled).dims, "channel"))
    rays = profiled.drop_dims("gate").assign(tb=dummy_tb)
    temperature, is_climatology = sst_at_pixels(rays, sst)
    return np.where(is_climatology, np.nan, temperature)


def _incidence_on_rays(
    observed: xr.Dataset, rays: RadarRays, radiometer: Radiometer
) -> Array | None:
    """Return the incidence (ray, channel) of Tb on the radar's rays, or None if it is uniform."""
    angles = viewing.radiometer_incidence(radiometer)
    offset = viewing.incidence_offset(observed, angles)
    if offset is None or viewing.largest_offset(offset) <= viewing.NEGLIGIBLE_OFFSET:
        return None
    by_ray = offset.sel(channel=list(angles)).variable.set_dims(
        {**rays.sizes, "channel": len(angles)}
    )
    return (np.nan_to_num(by_ray.values.reshape(rays.count, -1)) + list(angles.values())).clip(0)


def _tb_on_rays(observed: xr.Dataset, rays: RadarRays, radiometer: Radiometer) -> Array:
    """Return the Tb (ray, channel) of observations that lie on the radar's own rays."""
    names = [channel.name for channel in radiometer.channels]
    tb = observed["tb"].sel(channel=names).variable
    if "surface_type" in observed.variables:
        tb = tb.where(xr.Variable(tb.dims[:-1], is_open_ocean(observed).reshape(tb.shape[:-1])))
    return tb.transpose(*rays.dims, "channel").values.reshape(rays.count, -1)
