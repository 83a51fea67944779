"""A coastal surface, which is land in some columns and sea in the others."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from radtran import InputError, Measure, Parameter
from radtran.core import Array, Layout, is_lazy, require_kind, schema
from radtran.numerics import Values, values_of_part
from radtran.protocols import BistaticReflectance
from surfaces.base import SurfaceModel
from surfaces.land import Land
from surfaces.ocean import Ocean


class LandAndSea(SurfaceModel):
    """A surface that is land in some columns and sea in the others.

    The parameters of each may be NaN in the columns where it is not used.

    Parameters
    ----------
    land : Land
        The surface where `is_land` is true.
    sea : Ocean
        The surface elsewhere.
    is_land : bool or xarray.DataArray
        The land mask by column: true or false, or 1 or 0. A land fraction in between is refused.
    """

    land: Land
    sea: Ocean
    is_land: Parameter = Parameter(Measure("1", 0, 1))

    def __post_init__(self) -> None:
        require_kind("LandAndSea.land", self.land, Land, 'Land("295 K")')
        require_kind("LandAndSea.sea", self.sea, Ocean, 'Ocean("300 K")')
        if (
            not is_lazy(self.is_land)
            and (is_fractional := (mask := self.is_land.values) % 1 > 0).any()
        ):
            raise InputError(
                f"LandAndSea.is_land={mask[is_fractional][0]:g} is neither true nor false; "
                "compare a land fraction with 0.5."
            )
        Layout(super().parameters())

    def parameters(self) -> dict[str, xr.DataArray]:
        """Return the arrays by name, with unused NaNs set to 0 and the combined ``temperature``.

        :meta private:
        """
        arrays = super().parameters()
        for name, array in arrays.items():
            if name != "is_land" and (is_lazy(array) or np.isnan(array.values.min())):
                is_used = self.is_land == name.startswith("land.")
                arrays[name] = array.where(is_used, 0.0)
        land_temperature, sea_temperature = arrays["land.temperature"], arrays["sea.temperature"]
        return arrays | {"temperature": land_temperature.where(self.is_land == 1, sea_temperature)}

    def surface_type(self) -> xr.DataArray:
        """Return the code by which results record each column's surface; −1 where it is missing.

        :meta private:
        """
        codes = xr.where(self.is_land == 1, schema.LAND, schema.OCEAN)
        return codes.where(self.is_land.notnull(), -1)

    def skin(self, values: Values) -> Array:
        """Return the skin temperature (column,) of the land or the sea, in K.

        :meta private:
        """
        return np.where(values["is_land"], values["land.temperature"], values["sea.temperature"])

    def emissivities(self, frequency: float, cosine: Array, values: Values) -> Array:
        """Return the emissivities of the land or the sea in each column.

        :meta private:
        """
        emissivity = np.empty((2, *cosine.shape))
        for surface, columns, surface_values in self._regions(values):
            emissivity[..., columns] = surface.emissivities(
                frequency, cosine.compress(columns, -1), surface_values
            )
        return emissivity

    def mirror_rays(
        self, frequency: float, cosine: Array, values: Values
    ) -> BistaticReflectance | None:
        """Return the bistatic reflection of the sea, with zero weights over the specular land.

        :meta private:
        """
        for surface, columns, surface_values in self._regions(values):
            if isinstance(surface, Ocean):
                rays = surface.mirror_rays(frequency, cosine.compress(columns, -1), surface_values)
                return rays and BistaticReflectance(
                    *(_expand_to_all_columns(array, columns) for array in rays)
                )
        return None

    def check_incidence(self, cosine: Array, values: Values) -> None:
        """Warn of lines of sight that meet the sea beyond the range of its model.

        :meta private:
        """
        for surface, columns, surface_values in self._regions(values):
            if isinstance(surface, Ocean):
                surface.check_incidence(cosine[columns], surface_values)

    def cross_section(self, frequency: float, cosine: Array, values: Values) -> Array:
        """Return the linear σ⁰ of the land or the sea in each column.

        :meta private:
        """
        sigma0 = np.empty_like(cosine)
        for surface, columns, surface_values in self._regions(values):
            sigma0[columns] = surface.cross_section(frequency, cosine[columns], surface_values)
        return sigma0

    def _regions(self, values: Values) -> Iterator[tuple[Land | Ocean, np.ndarray, Values]]:
        """Yield each surface that occurs, with the mask of its columns and its values in them."""
        for name in ("land", "sea"):
            columns = values["is_land"] == (name == "land")
            if columns.any():
                surface_values = {
                    key: array[columns] for key, array in values_of_part(values, name).items()
                }
                yield getattr(self, name), columns, surface_values


def _expand_to_all_columns(values: Array, columns: np.ndarray) -> Array:
    """Place values in the masked columns, with zeros in the others."""
    expanded = np.zeros((*values.shape[:-1], columns.size))
    expanded[..., columns] = values
    return expanded
