"""The result of the radar retrieval, as a dataset on the radar's own rays and gates."""

from typing import Any

import numpy as np
import xarray as xr

from radtran.core import Quality, schema
from radtran.operators import INCIDENCE_ANGLE, RADAR_ATTRIBUTES, is_simulated
from retrievals.estimators.viewing import INCIDENCE_USED
from retrievals.radar.freezing_level import SOURCE_ATTRIBUTES
from retrievals.radar.preparation import RayProperties
from retrievals.radar.rays import RadarRays

_COPIED_FROM_INPUT = (
    "z_attenuated",
    "reference_quality",
    "surface_height",
    "surface_temperature",
    "wind_speed",
)
# A simulation's settings leave their own names free, since users join results along those.
_SETTING_NAMES = {
    "incidence": INCIDENCE_USED,
    INCIDENCE_ANGLE: INCIDENCE_USED,
    "k_squared": "radar_k_squared",
    "sensitivity": "radar_sensitivity",
}


def ray_conditions(profiled: xr.Dataset) -> dict[str, xr.Variable]:
    """Return the variables of the result that the retrievals which build on it pass on."""
    names = "freezing_level", "freezing_level_source", "surface_type", INCIDENCE_USED
    return {name: profiled[name].variable for name in names if name in profiled}


def profile_dataset(
    rays: RadarRays,
    fields: dict[str, np.ndarray],
    properties: RayProperties,
    is_missing: np.ndarray,
) -> xr.Dataset:
    """Label the `fields` of the solution, and add what the preparation found and the input held."""
    fields = fields | {
        "rain_type": np.where(is_missing, -1, properties.rain_type).astype(np.int8),
        "bright_band_height": properties.bright_band_height,
        "freezing_level": properties.freezing_level,
        "freezing_level_source": np.where(is_missing, -1, properties.freezing_level_source).astype(
            np.int8
        ),
        "pia_reference": properties.srt_pia,
        "surface_type": properties.surface_type,
    }
    if rays.has("air_temperature") or rays.has_temperature_profiles:
        fields["air_temperature"] = properties.air_temperature
    flags = fields.pop("quality") | rays.values("quality", 0).astype(np.int16)
    flags[is_missing] |= Quality.MISSING_INPUT
    attrs: dict[str, Any] = schema.ATTRIBUTES | RADAR_ATTRIBUTES
    attrs["freezing_level_source"] = SOURCE_ATTRIBUTES
    shape, variables = tuple(rays.sizes.values()), {}
    for name, values in fields.items():
        if values.ndim == 2:
            values = values[:, ::-1] if rays.top_down else values
            variables[name] = (*rays.dims, "gate"), values.reshape(*shape, -1), attrs[name]
        else:
            values = np.where(is_missing, np.nan, values) if values.dtype.kind == "f" else values
            variables[name] = rays.dims, values.reshape(shape), attrs[name]
    copies = {name: rays.swath[name].variable for name in _COPIED_FROM_INPUT if name in rays.swath}
    quality = schema.schema_variable("quality", rays.dims, flags.reshape(shape))
    coords = {
        name: variable
        for name, variable in rays.swath.set_coords("height").coords.variables.items()
        if set(variable.dims) <= {*rays.dims, "gate"} and name not in variables | copies
    }
    # As coordinates, the settings of two simulations would keep their results from being combined.
    settings = {
        _SETTING_NAMES.get(str(name), name): coords.pop(name)
        for name in list(coords)
        if is_simulated(coords[name])
    }
    return xr.Dataset(variables | copies | settings, coords | {"quality": quality})
