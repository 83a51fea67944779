"""A scene's parts seen through one block of columns: what radiometer and radar both need."""

from collections.abc import Mapping
from typing import NamedTuple

import xarray as xr

from radtran.air.atmosphere import Atmosphere
from radtran.air.layers import Air
from radtran.core.columns import Values, within
from radtran.core.compiled import Array
from radtran.core.version import VERSION
from radtran.gas import table
from radtran.optics import ABSORPTION, Optics
from radtran.protocols import Species, Surface


class Contents(NamedTuple):
    atmosphere: Atmosphere
    surface: Surface
    species: Mapping[str, Species]
    parameters: Mapping[str, xr.DataArray]  # of all the parts, as "rain.content"
    description: str

    def air(self, values: Values) -> Air:
        return self.atmosphere.air(within(values, "atmosphere"))

    def optics(self, frequency: Array, air: Air, values: Values) -> Optics:
        optics = Optics(frequency, *air.temperature.shape)
        if (gas := self.atmosphere.gas) is not None:
            cells = air.temperature.ravel(), air.pressure.ravel(), air.vapor_density.ravel()
            absorption = table.coefficients(gas, frequency, *cells)
            optics.sums[ABSORPTION] = absorption.reshape(optics.sums.shape[1:])
        for name, species in self.species.items():
            species.add_optics(optics, air, within(values, name))
        return optics

    def provenance(self, instrument: object) -> dict[str, str]:
        attrs = {
            "source": f"rainscene {VERSION}",
            "scene": self.description,
            "instrument": repr(instrument),
        }
        if self.atmosphere.notes:
            attrs["comment"] = "\n".join(self.atmosphere.notes)
        return attrs
