"""The melting layer, which replaces rain and snow by melting particles in a scene's optics."""

from collections.abc import Sequence
from dataclasses import KW_ONLY
from typing import NamedTuple

import numpy as np

from microphysics.bulk_optics import lookup
from microphysics.bulk_optics.population import Population
from microphysics.mass_spectrum import MassSpectrum
from microphysics.melting.awaka import Awaka
from microphysics.melting.base import MeltingScheme
from microphysics.particles.materials import MeltingMixture
from microphysics.permittivity.base import PermittivityModel
from microphysics.species import Rain, Snow
from radtran import (
    Air,
    Measure,
    MeltingLayerWarning,
    Optics,
    OptionalParameter,
    Parameter,
    Part,
    Species,
)
from radtran.atmosphere import midpoints
from radtran.core import FREEZING, HEIGHT, Array, require_kind, warn
from radtran.numerics import Values, values_of_part

_SUBLAYER_COUNT = 10
_MAX_FREEZING_LEVEL = 10_000.0  # m; the stratopause can be above freezing too
_MAX_GAP = 1000.0  # m; snow may start this far above the layer, and rain end this far below
_MIN_THICKNESS = 1e-9  # km; a layer thinner than this is a remnant of splitting the layers
_TRACE_RATIO = 0.1  # with less rain than this times the snow, or the reverse, the layer fades
_GAP_WARNING_CONTENT = 0.05  # g m-3


class MeltingLayer(Part):
    """The layer of melting snow that produces the bright band.

    Pass it to a scene, as in ``Scene(..., melting_layer=MeltingLayer())``.

    Between the freezing level and `depth` below it, the scene's `Rain` and `Snow` are replaced by
    melting particles, which are derived from the rain just underneath. The layer is resolved in ten
    sublayers, however thick the scene's own layers are. It needs rain within 1 km below it and snow
    within 1 km above it, and fades where one of them has less than a tenth of the other's water
    content. Graupel and hail stay dry.

    Parameters
    ----------
    depth : quantity, optional
        The depth of the layer, which may vary by column. 500 m is customary, but unconfirmed.
        Columns with 0 m, such as convective ones, have no melting layer.
    top : quantity, optional
        The height of its top above sea level, which may vary by column. By default it is the
        highest level below 10 km at which the air cools through 0 °C.
    scheme : MeltingScheme, optional
        The model of the melting particles, such as `Awaka` or `Masunaga`.

    Notes
    -----
    At an equal mass flux, `Snow` of the default N0 has a reflectivity 7 dB above that of its rain,
    and hides the bright band. Radars observe snow about 4 dB below the rain, which
    ``psd=Exponential("1e8 m^-4")`` reproduces.

    Examples
    --------
    >>> import rainscene as rs
    >>> rs.MeltingLayer("300 m", scheme=rs.Masunaga()).scheme
    Masunaga(n0='1e+08 m-4', density='100 kg m-3')
    """

    depth: Parameter = Parameter(Measure("m", 0, 3000), "500 m")
    _: KW_ONLY
    top: OptionalParameter = OptionalParameter(HEIGHT)
    scheme: MeltingScheme = Awaka()

    def __post_init__(self) -> None:
        require_kind("MeltingLayer.scheme", self.scheme, MeltingScheme, "Masunaga()")

    def edges(self, air: Air, values: Values) -> Array:
        """Return the edges (edge, column) of the sublayers in m, from the top down.

        :meta private:
        """
        top = values["top"] if "top" in values else _freezing_level(air)
        return top - np.multiply.outer(np.linspace(0, 1, _SUBLAYER_COUNT + 1), values["depth"])

    def melt(
        self,
        optics: Optics,
        air: Air,
        edges: Array,
        values: Values,
        species: Sequence[tuple[Species, Values]],
    ) -> list[tuple[Species, Values]]:
        """Add the melting particles to `optics`, and return what is left of each species.

        :meta private:
        """
        height = midpoints(air.height_edge)
        inside = (edges[-1] < height) & (height < edges[0])
        rains_below = [
            _find_rain_below(member, member_values, air, edges[-1])
            for member, member_values in species
            if isinstance(member, Rain)
        ]
        rain_content = sum((rain.content for rain in rains_below), np.zeros(edges.shape[1]))
        is_near_top = (air.thickness > _MIN_THICKNESS) & (edges[-1] < height)
        is_near_top &= air.height_edge[:-1] < edges[0] + _MAX_GAP
        snow_content = (_total_content(Snow, species, air) * is_near_top).max(axis=0)
        lacks_either = inside.any(axis=0) & (rain_content * snow_content == 0)
        if (is_separated := lacks_either & _is_separated(species, edges)).any():
            _warn_of_gaps(species, air, is_separated)

        rain_replaced = _fade_factor(snow_content, rain_content)
        snow_replaced = _fade_factor(rain_content, snow_content)
        sublayers = Optics(optics.frequency, _SUBLAYER_COUNT, rain_content.size, optics.orders)
        for rain in rains_below:
            self._add_sublayers(sublayers, rain, rain_replaced, values_of_part(values, "scheme"))
        layer, column = np.nonzero(inside)
        sublayer = (height[inside] < edges[1:-1, column]).sum(axis=0)
        optics.sums[..., layer, column] += sublayers.sums[..., sublayer, column]
        optics.phase[:, layer, column] += sublayers.phase[:, sublayer, column]

        def remaining_values(member: Species, member_values: Values) -> Values:
            if not isinstance(member, Rain | Snow):
                return member_values
            replaced = rain_replaced if isinstance(member, Rain) else snow_replaced
            return {**member_values, "share": 1 - inside * replaced}

        return [
            (member, remaining_values(member, member_values)) for member, member_values in species
        ]

    def _add_sublayers(
        self, sublayers: Optics, rain: "_RainBelow", melting_fraction: Array, values: Values
    ) -> None:
        """Add the optics of the particles that melt into one species of rain to each sublayer."""
        water_model, spectrum, content = rain
        temperature = np.full((1, content.size), FREEZING)
        for n in range(_SUBLAYER_COUNT):
            sublayer = Optics(sublayers.frequency, 1, content.size, sublayers.orders)
            progress = (n + 0.5) / _SUBLAYER_COUNT
            for melting in self.scheme.populations(progress, content, spectrum, values):
                material = MeltingMixture(
                    melting.effective_permittivity, water_model, melting.density
                )
                density = np.full(content.size, melting.density)
                mass = melting.content * melting_fraction
                population = material, density, melting.spectrum, mass[np.newaxis], temperature
                lookup.add_optics(sublayer, Population(*population))
            sublayers.sums[:, :, n] += sublayer.sums[:, :, 0]
            sublayers.phase[:, n] += sublayer.phase[:, 0]


def _freezing_level(air: Air) -> Array:
    """Return the freezing level in m; it is far underground in a column that has none."""
    height, celsius = air.height_edge, air.temperature_edge - FREEZING
    crossing = (celsius[:-1] > 0) & (celsius[1:] <= 0)
    fraction = celsius[:-1] / np.where(crossing, -np.diff(celsius, axis=0), 1)
    level = height[:-1] + fraction * np.diff(height, axis=0)
    levels = np.where(crossing & (level < _MAX_FREEZING_LEVEL), level, -np.inf)
    return levels.max(axis=0, initial=-_MAX_FREEZING_LEVEL)


class _RainBelow(NamedTuple):
    """The rain below the melting layer in each column, into which its particles melt."""

    water_model: PermittivityModel
    spectrum: MassSpectrum
    content: Array


def _find_rain_below(rain: Rain, values: Values, air: Air, base: Array) -> _RainBelow:
    """Find the highest rain just below `base` that is more than a trace, or that at the ground."""
    layer_index = np.arange(len(air.thickness))[:, np.newaxis]
    is_thick, height = air.thickness > _MIN_THICKNESS, air.height_edge
    is_candidate = is_thick & (midpoints(height) < base) & (height[1:] > base - _MAX_GAP)
    is_candidate |= (layer_index == is_thick.argmax(axis=0)) & ~is_candidate.any(axis=0)
    content = rain.mean_content(air, values) * is_candidate
    is_substantial = content >= _TRACE_RATIO * content.max(axis=0)
    cells = (layer_index * (is_candidate & is_substantial)).max(axis=0), np.arange(base.size)
    ensemble = rain.ensemble(
        {name: array if array.ndim == 1 else array[cells] for name, array in values.items()},
        air.temperature[cells],
    )
    return _RainBelow(rain.permittivity, ensemble.spectrum(content[cells]), content[cells])


def _total_content(
    kind: type[Rain | Snow], species: Sequence[tuple[Species, Values]], air: Air
) -> Array:
    """Return the summed water content (layer, column) of all the species of one class."""
    contents = [
        member.mean_content(air, member_values)
        for member, member_values in species
        if isinstance(member, kind)
    ]
    return sum(contents, np.zeros_like(air.thickness))


def _fade_factor(content: Array, other_content: Array) -> Array:
    """Return the fraction of the other species that the melting particles replace.

    It is 1 where `content` is at least `_TRACE_RATIO` times `other_content`, and falls linearly
    to 0 below that. It is 0 where the other species is absent.
    """
    return np.minimum(content / (_TRACE_RATIO * other_content + 1e-300), 1) * (other_content > 0)


def _is_separated(species: Sequence[tuple[Species, Values]], edges: Array) -> np.ndarray:
    """Return the columns whose rain top or snow bottom is too far from the melting layer."""
    is_separated = np.zeros(edges.shape[1], bool)
    for member, member_values in species:
        top, bottom = member_values.get("top", np.inf), member_values.get("bottom", -np.inf)
        is_separated |= isinstance(member, Rain) & (top <= edges[-1] - _MAX_GAP)
        is_separated |= isinstance(member, Snow) & (bottom >= edges[0] + _MAX_GAP)
    return is_separated


def _warn_of_gaps(
    species: Sequence[tuple[Species, Values]], air: Air, is_separated: np.ndarray
) -> None:
    has_rain, has_snow = (
        _total_content(kind, species, air).max(axis=0) > _GAP_WARNING_CONTENT
        for kind in (Rain, Snow)
    )
    if (is_separated & has_rain & has_snow).any():
        warn(
            "Some columns have rain and snow but no melting layer, since the two do not meet "
            "near the freezing level; move their top and bottom, or give MeltingLayer(top=...).",
            MeltingLayerWarning,
        )
