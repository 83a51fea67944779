"""The effect of the drop size distribution (DSD) on brightness temperatures.

This is the experiment of Viltard et al. (2000), sections 4 to 6.
"""

import math

import numpy as np
import xarray as xr

from instruments import TMI, Radiometer, collocate, land_mask
from microphysics import NormalizedGamma
from radtran import InputError, NoOverlapWarning, Scene
from radtran.core import Quality, Quantity, each_warning_once, ignore_warnings, require_kind, schema
from retrievals.common import layers
from retrievals.common.assumed_atmosphere import is_wholly_frozen
from retrievals.common.observations import observing_radiometer
from retrievals.common.surface_type import SurfaceSource
from retrievals.estimators.tb_dataset import as_tb_dataset
from retrievals.viltard2000.scene_builder import SceneBuilder

_N0_FACTORS = {"0.5 N0*": 0.5, "N0*": 1, "2 N0*": 2, "3 N0*": 3}
_RAIN_CLASSES = {"stratiform": schema.STRATIFORM, "convective": schema.CONVECTIVE}
_PIXEL_DIAMETER = f"{math.sqrt(18 * 25)} km"  # a disc as large as the paper's pixel at 37 GHz
_MAX_MASK_MISMATCH = 0.1  # the fraction of the rays whose land may differ, as along coasts
_MAX_LAND_FRACTION = 0.02  # of a footprint that counts as open sea, as in `land_mask`
_TB_LONG_NAMES = {
    "mean_tb": "mean brightness temperature of raining pixels (Tables 2 and 3)",
    "mean_observed_tb": "mean observed brightness temperature (Tables 2 and 3)",
    "rms": "RMS of simulated minus observed (Table 4)",
    "rms_spread": "standard deviation of the absolute difference (Table 5)",
    "column_tb": "brightness temperature of a raining column alone (Figure 2)",
}


def drop_size_experiment(
    radar: xr.Dataset,
    observed: xr.Dataset | None = None,
    *,
    instrument: Radiometer | None = None,
    builder: SceneBuilder | None = None,
    freezing_level: Quantity | None = None,
    surface: SurfaceSource = None,
) -> xr.Dataset:
    """Simulate a radiometer over one field of rain water with five drop size distributions.

    This repeats the experiment of Viltard et al. (2000). The distributions are Marshall and
    Palmer's, and the radar's own normalised gamma with 0.5, 1, 2 and 3 times its intercept N0*
    (Nw). The water content is the same in all five.

    Parameters
    ----------
    radar : xarray.Dataset
        One swath of a Ku-band radar, with scans and rays, as for `SceneBuilder.columns`.
    observed : xarray.Dataset, optional
        A radiometer's swath of the same overpass, whose pixels are then the ones simulated. The
        paper's Tables 4 and 5 need it.
    instrument : Radiometer, optional
        The radiometer to simulate. By default it is that of `observed`, or else TMI.
    builder : SceneBuilder, optional
        The builder of the scene. The default is ``SceneBuilder()``.
    freezing_level : quantity, optional
        The height of the 0 °C isotherm (m), as for `SceneBuilder.columns`.
    surface : str or xarray.DataArray, optional
        The surface type under the rays, such as "ocean", as for `SceneBuilder.columns`.

    Returns
    -------
    xarray.Dataset
        A swath with ``tb`` (K) along the further dimension ``distribution``, each pixel's
        ``rain_type``, and the data of the paper's tables and Figure 2. Tables 2 to 5 count the
        raining pixels over the sea. The dimension ``rain_class`` is stratiform or convective.

        - Table 1: ``water_misfit`` (g m⁻³) by class and layer, the mean absolute difference
          between the radar's rain water and the database's.
        - Tables 2 and 3: ``pixel_count`` by class; ``mean_tb`` (K) by class, distribution and
          channel; and, with `observed`, ``mean_observed_tb`` (K).
        - Tables 4 and 5, with `observed`: by distribution and channel, ``rms`` (K) of simulated
          minus observed, and ``rms_spread`` (K), the standard deviation of its absolute value.
        - Figure 2: for each raining column over the sea, without an antenna pattern,
          ``column_tb`` (K), ``rain_water_path`` (kg m⁻²) and ``column_rain_type``.

    References
    ----------
    Viltard et al. (2000)
    """
    builder = SceneBuilder() if builder is None else builder
    require_kind("builder", builder, SceneBuilder, 'SceneBuilder(sst="300 K")')
    if observed is not None:
        observed = as_tb_dataset(observed)
        instrument = observing_radiometer(observed, instrument)
    instrument = TMI() if instrument is None else instrument
    require_kind("instrument", instrument, Radiometer, "TMI()")
    with each_warning_once():
        columns = builder.columns(radar, observed, freezing_level=freezing_level, surface=surface)
        if columns["rain_type"].ndim != 2:
            raise InputError("The experiment needs one swath of a radar, with scans and rays.")
        scene = builder.scene_of(columns)
        # Snow that reaches the ground has no drops to vary.
        is_frozen = is_wholly_frozen(
            columns["freezing_level"].values, columns["surface_height"].values
        )
        columns["rain_type"].values[is_frozen] = schema.NO_RAIN
        swath = _vary_distribution(scene).observe(
            instrument, radar if observed is None else observed
        )
        swath["rain_type"] = classify_pixels(columns["rain_type"], swath)
        results = (
            _tables_2_to_5(swath, observed, columns)
            | _figure_2(scene, columns, instrument)
            | _table_1(columns)
        )
    for name, long_name in _TB_LONG_NAMES.items():
        if name in results:
            results[name].attrs = {"units": "K", "long_name": long_name}
    title = f"Five drop size distributions, seen by {instrument.name}"
    return swath.assign(results).assign_attrs(title=title)


def classify_pixels(rain_type: xr.DataArray, swath: xr.Dataset) -> xr.Variable:
    """Classify a radiometer's pixels by the radar's rays in them (Viltard et al. 2000, section 5).

    A pixel is convective if more than half of its raining rays are, and otherwise stratiform if
    any ray has rain. The paper takes half "of the PR pixels", with no mention of rain-free ones.

    Parameters
    ----------
    rain_type : xarray.DataArray
        The geolocated rain type of each ray.
    swath : xarray.Dataset
        The pixels, with ``latitude`` and ``longitude``.

    Returns
    -------
    xarray.Variable
        The rain type of each pixel, which is −1 where there is no ray.
    """
    pixels = xr.Dataset(coords={name: swath[name].variable for name in ("latitude", "longitude")})
    rain_type = rain_type.drop_attrs(deep=False)
    fractions = xr.Dataset(
        {"raining": rain_type > schema.NO_RAIN, "convective": rain_type == schema.CONVECTIVE}
    )
    fractions = collocate(fractions, pixels, "disc", diameter=_PIXEL_DIAMETER)
    raining, convective = fractions["raining"].values, fractions["convective"].values
    cases = [np.isnan(raining), raining == 0, convective > raining / 2 + 1e-9]
    pixel_type = np.select(cases, [-1, schema.NO_RAIN, schema.CONVECTIVE], schema.STRATIFORM)
    return schema.schema_variable(
        "rain_type", fractions["raining"].dims, pixel_type.astype(np.int8)
    )


def _vary_distribution(scene: Scene) -> Scene:
    """Return the scene with the five DSDs of section 6 along a dimension ``distribution``."""
    psd, coords = scene["rain"].psd, {"distribution": ["MP", *_N0_FACTORS]}
    factor = xr.DataArray([np.nan, *_N0_FACTORS.values()], coords)
    n0 = (psd.n0 * factor).where(factor.notnull(), 8e6).assign_attrs(units="m-4")
    mu = psd.mu.where(factor.notnull(), 0)
    return scene.replace(rain=scene["rain"].replace(psd=NormalizedGamma(n0, mu)))


def _is_open_sea(swath: xr.Dataset, columns: xr.Dataset) -> xr.Variable:
    """Return whether the widest footprint of each pixel is free of land and sea ice.

    The land mask decides, since it reaches beyond the scene, unless the scene has other land.
    """
    channel = str(swath["frequency"].idxmin().values)
    rays = columns[["land_fraction", "surface_type"]].drop_vars("quality")
    is_ice = (rays["surface_type"] == schema.SEA_ICE).drop_attrs(deep=False)
    is_land = (rays["land_fraction"] > 0.5).drop_attrs(deep=False) & ~is_ice
    is_land_on_mask = land_mask(is_land)["land_fraction"] > 0.5
    follows_mask = (is_land_on_mask.values != is_land.values).mean() < _MAX_MASK_MISMATCH
    with ignore_warnings(NoOverlapWarning):
        excluded = collocate(is_ice if follows_mask else is_ice | is_land, swath, channel=channel)
    is_sea = ~(excluded.variable > _MAX_LAND_FRACTION)
    if follows_mask:
        is_sea &= land_mask(swath, channel=channel)["surface_type"].variable == schema.OCEAN
    return is_sea


def _tables_2_to_5(
    swath: xr.Dataset, observed: xr.Dataset | None, columns: xr.Dataset
) -> dict[str, xr.DataArray]:
    """Return the statistics of the raining pixels over the sea that have no missing value."""
    tb, pixel_dims = swath["tb"].reset_coords(drop=True), swath["latitude"].dims
    is_sea = _is_open_sea(swath, columns)
    is_complete = (swath["quality"].variable & Quality.MISSING_INPUT == 0) & tb.variable.notnull()
    is_usable = is_sea & is_complete.all(["distribution", "channel"])
    if observed is not None:
        nearest = collocate(observed["tb"], swath[["rain_type"]], "nearest")
        observed_tb = nearest.reset_coords(drop=True).sel(channel=swath["channel"].values)
        is_usable &= observed_tb.variable.notnull().all("channel")
    classes = xr.DataArray(list(_RAIN_CLASSES.values()), {"rain_class": list(_RAIN_CLASSES)})
    is_member = (swath["rain_type"].reset_coords(drop=True) == classes) & is_usable
    count = (
        is_member.sum(pixel_dims)
        .drop_attrs(deep=False)
        .assign_attrs(units="1", long_name="pixels in Tables 2 to 5")
    )
    tables = {"pixel_count": count, "mean_tb": _class_mean(tb, is_member, pixel_dims)}
    if observed is not None:
        abs_error, is_raining = abs(tb - observed_tb), is_member.any("rain_class")
        mean_square, mean_abs_error = (
            _class_mean(values, is_raining, pixel_dims) for values in (abs_error**2, abs_error)
        )
        tables |= {
            "mean_observed_tb": _class_mean(observed_tb, is_member, pixel_dims),
            "rms": mean_square**0.5,
            "rms_spread": (mean_square - mean_abs_error**2).clip(min=0) ** 0.5,
        }
    return tables


def _figure_2(scene: Scene, columns: xr.Dataset, instrument: Radiometer) -> dict[str, xr.DataArray]:
    """Return the Tb of each raining column over the sea, without an antenna pattern."""
    freezing_level = columns["freezing_level"].values[..., np.newaxis]
    rain_depth = np.diff(np.minimum(layers.EDGES, freezing_level))
    water_path = (columns["rain"].values * rain_depth).sum(axis=-1) / 1000
    is_selected = (water_path > 0) & (columns["land_fraction"].values == 0)
    tb = scene.brightness_temperature(instrument).transpose(*columns["rain_type"].dims, ...)
    rain_type = columns["rain_type"].values[is_selected]
    return {
        "column_tb": xr.DataArray(tb.values[is_selected], dims=("column", "channel")),
        "column_rain_type": xr.DataArray(schema.schema_variable("rain_type", "column", rain_type)),
        "rain_water_path": xr.DataArray(
            schema.schema_variable("rain_water_path", "column", water_path[is_selected])
        ),
    }


def _table_1(columns: xr.Dataset) -> dict[str, xr.DataArray]:
    """Return the misfit of the database's rain water to the radar's, under the freezing level."""
    classes = xr.DataArray(list(_RAIN_CLASSES.values()), {"rain_class": list(_RAIN_CLASSES)})
    is_member = (columns["rain_type"] == classes) & (columns["height"] < columns["freezing_level"])
    misfit = _class_mean(
        abs(columns["rain"] - columns["database_rain"]), is_member, columns["rain_type"].dims
    )
    long_name = "mean difference in rain water between radar and database (Table 1)"
    return {"water_misfit": misfit.assign_attrs(units="g m-3", long_name=long_name)}


def _class_mean(
    values: xr.DataArray, is_member: xr.DataArray, dims: tuple[object, ...]
) -> xr.DataArray:
    """Return the mean over the members of a class, which is NaN if it has none."""
    count = is_member.sum(dims)
    return (values.where(is_member, 0).sum(dims) / count.where(count > 0)).drop_attrs(deep=False)
