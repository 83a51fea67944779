"""The non-raining scene of Kummerow et al. (2011), section 2, and a lookup table of its Tb."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.interpolate import NdBSpline, make_interp_spline

from instruments import Radiometer
from microphysics import CloudWater
from radtran import Atmosphere, GasModel, InputWarning, Scene, units
from radtran.core import Array, announce, computed_once, ignore_warnings
from radtran.io import load_or_build
from retrievals.common.observations import at_incidence
from retrievals.estimators.viewing import radiometer_incidence
from surfaces import Ocean

MAX_SST, MIN_SST = 308.0, 271.0  # K
STATE_UPPER_BOUNDS = {"wind_speed": "40 m/s", "tpw": "90 kg/m^2", "lwp": "1.5 kg/m^2"}

_TABLE_SPACING = 2.0  # degrees of incidence; half of this is extrapolated to within 0.1 K

# Each axis has a unit, nodes and the degree of its spline.
# `tilt` is added to each channel's incidence.
_TABLE_AXES: dict[str, tuple[str, Any, int]] = {
    "sst": ("K", np.linspace(MIN_SST, MAX_SST, 6), 2),
    "lapse_rate": ("K km-1", (5.2, 6.1), 1),
    "tilt": ("degree", (-0.3, 0.3), 1),
    "tpw": ("kg m-2", (0, 8, 18, 30, 45, 65, 90), 3),
    "lwp": ("kg m-2", (0, 0.08, 0.2, 0.4, 0.8, 1.5), 2),
    "wind_speed": ("m s-1", (0, 1, 2.5, 4.5, 7, 10, 13, 16.5, 20, 28, 40), 3),
}


class RainFreeModels(NamedTuple):
    """The models of the sea and the gases in the non-raining scene, and its layer edges."""

    sea: Ocean
    gas: GasModel | None
    edges: tuple[float, ...] | None = None  # m

    def air(self, sst: Any, lapse_rate: Any, tpw: Any) -> Atmosphere:
        """Return air with a constant lapse rate and the exponential humidity of Eq. 1."""
        edges = None if self.edges is None else np.array(self.edges) * units.m
        return Atmosphere.from_sst(sst, tpw, lapse_rate=lapse_rate, height_edge=edges, gas=self.gas)

    def scene(self, sst: Any, lapse_rate: Any, tpw: Any, lwp: Any, wind_speed: Any) -> Scene:
        """Return the scene. Its cloud lies from 1 to 2 km, so 1 kg m⁻² of LWP is 1 g m⁻³."""
        cloud = CloudWater(lwp.assign_attrs(units="g m-3"), bottom="1 km", top="2 km")
        sea = self.sea.replace(temperature=sst, wind_speed=wind_speed)
        return Scene(self.air(sst, lapse_rate, tpw), sea, [cloud])


class TbLookupTable:
    """A spline interpolant of the non-raining scene's Tb, called with its six axes by name.

    With it, reflection by facets costs no more than specular reflection.
    """

    def __init__(self, models: RainFreeModels, instrument: Radiometer) -> None:
        """Simulate the table for an instrument, or load it from the cache."""
        self._channels = [channel.name for channel in instrument.channels]
        nodes = {name: np.array(values, float) for name, (_, values, _) in _TABLE_AXES.items()}

        def build() -> Array:
            announce("tabulating the rain-free sea (first run only)")
            return _simulate_nodes(models, instrument, nodes)

        # A few simulated values key the cache, so that any change in the models makes a new table.
        probe_nodes = {name: values[1::4] for name, values in nodes.items()}
        probe = _simulate_nodes(models, instrument, probe_nodes).round(5)
        coefficients, knots = load_or_build(build, "rain-free sea", probe, *nodes.values()), []
        degrees = tuple(degree for _, _, degree in _TABLE_AXES.values())
        for axis, (values, degree) in enumerate(zip(nodes.values(), degrees, strict=True)):
            spline = make_interp_spline(values, coefficients, degree, axis=axis)
            coefficients = np.moveaxis(spline.c, 0, axis)
            knots.append(spline.t)
        self._spline = NdBSpline(tuple(knots), np.ascontiguousarray(coefficients), degrees)

    def __call__(self, **state: xr.DataArray) -> xr.DataArray:
        """Interpolate Tb (..., channel) in K."""
        arrays = xr.broadcast(*(state[name] for name in _TABLE_AXES))
        tb = self._spline(np.stack([array.values for array in arrays], axis=-1))
        return xr.DataArray(tb, {"channel": self._channels}, (*arrays[0].dims, "channel"))


@dataclass(frozen=True)
class RainFreeTb:
    """The non-raining scene's Tb at any tilt, from the table whose incidence is nearest."""

    models: RainFreeModels
    instrument: Radiometer

    def __call__(self, **state: xr.DataArray) -> xr.DataArray:
        """Interpolate Tb (..., channel) in K."""
        nodes = (state["tilt"] / _TABLE_SPACING).round() * _TABLE_SPACING
        tb = None
        for node in np.unique(nodes.values):
            table = _lookup_table(self.models, self.instrument, float(node))
            at_node = table(**state | {"tilt": state["tilt"] - node})
            tb = at_node if tb is None else at_node.where(nodes == node, tb)
        assert tb is not None
        return tb


@computed_once(maxsize=32)
def _lookup_table(models: RainFreeModels, instrument: Radiometer, tilt: float) -> TbLookupTable:
    return TbLookupTable(models, _offset_incidence(instrument, tilt))


def _simulate_nodes(
    models: RainFreeModels, instrument: Radiometer, nodes: dict[str, Array]
) -> Array:
    arrays = {
        name: xr.DataArray(values, dims=name, attrs={"units": _TABLE_AXES[name][0]})
        for name, values in nodes.items()
    }
    tilts = arrays.pop("tilt").values
    with ignore_warnings(InputWarning):  # the table's corners lie outside the models' ranges
        scene = models.scene(**arrays)
        tb = [scene.brightness_temperature(_offset_incidence(instrument, tilt)) for tilt in tilts]
    return (
        xr.concat([array.reset_coords(drop=True) for array in tb], "tilt")
        .transpose(*_TABLE_AXES, "channel")
        .values
    )


def _offset_incidence(instrument: Radiometer, degrees: float) -> Radiometer:
    angles = radiometer_incidence(instrument)
    return at_incidence(instrument, {name: abs(angle + degrees) for name, angle in angles.items()})
