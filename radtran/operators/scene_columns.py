"""The parts of a scene, and their optical properties in one block of columns.

Radiometer and radar both start from here, which is what keeps them physically consistent.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from radtran.atmosphere.atmosphere import Atmosphere
from radtran.atmosphere.layers import Air
from radtran.atmosphere.refinement import Refinement, refine
from radtran.core.arrays import Array
from radtran.core.version import VERSION
from radtran.engine.blocks import Values, values_of_part
from radtran.gas import absorption_table
from radtran.optics import ABSORPTION, Optics
from radtran.protocols import MeltingLayerModel, Species, Surface


class LayerOptics(NamedTuple):
    """The air and its optical properties, layer by layer, in a block of columns.

    The layers are the scene's own if `refinement` is None. Otherwise they have been cut at the
    bottom and top of species and within the melting layer, and `refinement` maps results back.
    """

    air: Air
    optics: Optics
    refinement: Refinement | None


class SceneContents(NamedTuple):
    """The data of a `Scene` that the observation operators work on."""

    atmosphere: Atmosphere
    surface: Surface
    species: Mapping[str, Species]
    melting_layer: MeltingLayerModel | None
    parameters: Mapping[str, xr.DataArray]  # of all the parts, named like "rain.content"
    description: str  # the scene as it prints

    @property
    def is_oriented(self) -> bool:
        """Whether the optics of any species depend on direction or polarisation."""
        return any(getattr(species, "is_oriented", False) for species in self.species.values())

    def layer_optics(
        self, frequency: Array, values: Values, orders: int = 0, *, beam_zenith: Array | None = None
    ) -> LayerOptics:
        """Sum the optical properties of gas, melting layer and species in a block of columns.

        Parameters
        ----------
        frequency : numpy.ndarray
            The frequencies in GHz.
        values : mapping of str to numpy.ndarray
            The block's values of `parameters`.
        orders : int
            The number of terms of the phase matrix that the solver needs.
        beam_zenith : numpy.ndarray, optional
            For a radar, the angle of its beam from the vertical in degrees, (column,).

        Returns
        -------
        LayerOptics
            The air and its optics, on layers that may be finer than the scene's.
        """
        air, refinement = self.atmosphere.air(values_of_part(values, "atmosphere")), None
        constituents: Sequence[tuple[Species, Values]] = [
            (species, values_of_part(values, name)) for name, species in self.species.items()
        ]
        cut_heights = [
            species_values[name][np.newaxis]
            for _, species_values in constituents
            for name in ("bottom", "top")
            if name in species_values and species_values[name].ndim == 1
        ]
        melting_values = values_of_part(values, "melting_layer")
        if self.melting_layer is not None:
            cut_heights.append(self.melting_layer.edges(air, melting_values))
        if cut_heights:
            refinement = refine(air, np.concatenate(cut_heights))
            air = refinement.air
            constituents = [
                (species, refinement.split(species_values))
                for species, species_values in constituents
            ]
        layers, columns = air.temperature.shape
        optics = Optics(frequency, layers, columns, orders, beam_zenith=beam_zenith)
        self._fill_gas_absorption(optics, air)
        if self.melting_layer is not None:
            constituents = self.melting_layer.melt(
                optics, air, cut_heights[-1], melting_values, constituents
            )
        for species, species_values in constituents:
            species.add_optics(optics, air, species_values)
        return LayerOptics(air, optics, refinement)

    def provenance(self, instrument: object) -> dict[str, str]:
        """Return the attributes by which a result records the version, scene and instrument."""
        attrs = {
            "source": f"rainscene {VERSION}",
            "scene": self.description,
            "instrument": repr(instrument),
        }
        if self.atmosphere.notes:
            attrs["comment"] = "\n".join(self.atmosphere.notes)
        return attrs

    def _fill_gas_absorption(self, optics: Optics, air: Air) -> None:
        """Write the gaseous absorption into optics that hold nothing yet."""
        if (gas := self.atmosphere.gas) is not None:
            frequency = optics.frequency
            state = air.temperature.ravel(), air.pressure.ravel(), air.vapor_density.ravel()
            absorption_table.fill_absorption(
                optics.sums[ABSORPTION].reshape(frequency.size, -1), gas, frequency, *state
            )
