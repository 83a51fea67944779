"""Where snow melts, and how that changes a scene's optics."""

from collections.abc import Sequence
from dataclasses import KW_ONLY

import numpy as np

from microphysics.materials import Slush
from microphysics.melting.schemes import Awaka, Scheme
from microphysics.optics import lookup
from microphysics.species import Rain, Snow
from radtran import Air, Optics
from radtran.air.layers import midpoints
from radtran.core.columns import Values, within
from radtran.core.compiled import Array
from radtran.core.constants import FREEZING
from radtran.core.diagnostics import require_kind, warn
from radtran.core.measures import HEIGHT
from radtran.core.parameters import Measure, OptionalParameter, Parameter
from radtran.core.parts import Part
from radtran.protocols import Species

_SLICES = 10
_HIGHEST = 10_000.0  # m; the stratopause can be above freezing too
_REACH = 1000.0  # m; snow this far above the layer still feeds it
_TRACE = 0.1  # of the other's content; with less of rain or of snow, the layer fades
_NOTICEABLE = 0.05  # g m-3


class MeltingLayer(Part):
    """Melting snow: ``Scene(..., melting_layer=MeltingLayer())``.

    Between the freezing level and `depth` below it, the scene's `Rain` and `Snow` give way to
    melting particles, made from the rain just underneath. It is worked out in ten slices, however
    thick the scene's own layers are. It needs both that rain and snow within 1 km above, and
    fades where one has less than a tenth of the other's content. Graupel and hail stay dry.

    At equal flux, `Snow` of the default N0 is 7 dB brighter than its rain, and hides the band.
    Radars see about 4 dB less than the rain, as with ``psd=Exponential("1e8 m^-4")``.

    Parameters
    ----------
    depth
        500 m is customary, but unconfirmed. Columns with 0 m, such as convective ones, have none.
    top
        In place of the highest level, below 10 km, where the air cools through 0 °C.
    scheme
        `Awaka` or `Masunaga`.
    """

    depth: Parameter = Parameter(Measure("m", 0, 3000), "500 m")
    _: KW_ONLY
    top: OptionalParameter = OptionalParameter(HEIGHT)
    scheme: Scheme = Awaka()

    def __post_init__(self) -> None:
        require_kind("MeltingLayer.scheme", self.scheme, Scheme, "Masunaga()")

    def edges(self, air: Air, values: Values) -> Array:
        top = values["top"] if "top" in values else _freezing_level(air)
        return top - np.multiply.outer(np.linspace(0, 1, _SLICES + 1), values["depth"])

    def melt(
        self,
        optics: Optics,
        air: Air,
        edges: Array,
        values: Values,
        species: Sequence[tuple[Species, Values]],
    ) -> list[tuple[Species, Values]]:
        height, thick = midpoints(air.height_edge), air.thickness > 1e-9
        inside = (edges[-1] < height) & (height < edges[0])
        rains = [(each, own) for each, own in species if isinstance(each, Rain)]
        below = _layer_below(height, thick, edges[-1])
        rain = [_at(each.mean_content(air, own), below) for each, own in rains]
        snow = sum(each.mean_content(air, own) for each, own in species if isinstance(each, Snow))
        feeding = thick & (edges[-1] < height) & (air.height_edge[:-1] < edges[0] + _REACH)
        wet, dry = sum(rain, np.zeros(below.shape)), np.max(snow * feeding, axis=0)
        if (parted := inside.any(axis=0) & (wet * dry == 0) & _parted(species, edges)).any():
            _warn_of_gaps(species, air, parted)

        from_snow, to_rain = _fading(dry, wet), _fading(wet, dry)
        slices = Optics(optics.frequency, _SLICES, below.size, optics.orders)
        for (each, own), content in zip(rains, rain, strict=True):
            local = {name: _at(array, below) for name, array in own.items()}
            self._add_slices(slices, each, local, content, from_snow, within(values, "scheme"))
        layer, column = np.nonzero(inside)
        which = (height[inside] < edges[1:-1, column]).sum(axis=0)
        optics.sums[..., layer, column] += slices.sums[..., which, column]
        optics.phase[:, layer, column] += slices.phase[:, which, column]

        def remaining(each: Species, own: Values) -> Values:
            if not isinstance(each, Rain | Snow):
                return own
            return {**own, "share": 1 - inside * (from_snow if isinstance(each, Rain) else to_rain)}

        return [(each, remaining(each, own)) for each, own in species]

    def _add_slices(
        self, slices: Optics, rain: Rain, own: Values, content: Array, share: Array, values: Values
    ) -> None:
        drops = rain.particles(own).sizes(content)
        temperature = np.full((1, content.size), FREEZING)
        for n in range(_SLICES):
            one = Optics(slices.frequency, 1, content.size, slices.orders)
            for stage in self.scheme.stage((n + 0.5) / _SLICES, content, drops, values):
                material = Slush(stage.mixture, rain.permittivity, stage.density)
                density, mass = np.full(content.size, stage.density), stage.content * share
                population = material, density, stage.sizes, mass[np.newaxis], temperature
                lookup.add_optics(one, lookup.Population(*population))
            slices.sums[:, :, n] += one.sums[:, :, 0]
            slices.phase[:, n] += one.phase[:, 0]


def _freezing_level(air: Air) -> Array:
    """Far under ground in a column that has none."""
    height, warmth = air.height_edge, air.temperature_edge - FREEZING
    crossing = (warmth[:-1] > 0) & (warmth[1:] <= 0)
    share = warmth[:-1] / np.where(crossing, -np.diff(warmth, axis=0), 1)
    level = height[:-1] + share * np.diff(height, axis=0)
    return np.where(crossing & (level < _HIGHEST), level, -np.inf).max(axis=0, initial=-_HIGHEST)


def _layer_below(height: Array, thick: np.ndarray, base: Array) -> np.ndarray:
    """The highest layer under `base`, or else the lowest of all."""
    number = np.arange(len(height))[:, np.newaxis]
    return np.maximum((number * (thick & (height < base))).max(axis=0), thick.argmax(axis=0))


def _at(array: Array, layer: np.ndarray) -> Array:
    return array if array.ndim == 1 else array[layer, np.arange(layer.size)]


def _fading(content: Array, other: Array) -> Array:
    return np.minimum(content / (_TRACE * other + 1e-300), 1) * (other > 0)


def _parted(species: Sequence[tuple[Species, Values]], edges: Array) -> np.ndarray:
    """Where a stated top or bottom keeps rain or snow from the layer."""
    parted = np.zeros(edges.shape[1], bool)
    for each, own in species:
        parted |= isinstance(each, Rain) & (own.get("top", np.inf) < edges[-1])
        parted |= isinstance(each, Snow) & (own.get("bottom", -np.inf) >= edges[0] + _REACH)
    return parted


def _warn_of_gaps(species: Sequence[tuple[Species, Values]], air: Air, parted: np.ndarray) -> None:
    def has(kind: type[Rain | Snow]) -> np.ndarray:
        contents = [s.mean_content(air, own) for s, own in species if isinstance(s, kind)]
        return sum(contents, np.zeros_like(air.thickness)).max(axis=0) > _NOTICEABLE

    if (parted & has(Rain) & has(Snow)).any():
        warn(
            "Some columns have rain and snow but no melting layer, since the two do not meet "
            "near the freezing level; move their top and bottom, or give MeltingLayer(top=...)."
        )
