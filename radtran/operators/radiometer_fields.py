"""The optical properties that a radiometer needs along slant paths, as one list of fields."""

import math
from typing import NamedTuple, Self

import numpy as np

from radtran.core.arrays import Array
from radtran.core.exceptions import InputError
from radtran.operators.scene_columns import SceneContents
from radtran.optics import BACKSCATTER, Optics
from radtran.orientation import ORIENTATION_TERMS, OrientationTerms

_BY_CELL = "phase", "coupling", "scaled_phase"  # whose first axes are the layer and the column


class RadiometerFields(NamedTuple):
    """The fields of one cell at one frequency, which are the same throughout a scene.

    Attributes
    ----------
    shapes : dict
        The shape in one cell of ``sums``, of ``phase``, and of those `OrientationTerms` that the
        scene's species have.
    """

    shapes: dict[str, tuple[int, ...]]

    @classmethod
    def of_scene(cls, scene: SceneContents, orders: int) -> Self:
        """List the fields for a solver that needs `orders` terms of the phase matrix."""
        shapes = {"sums": (3,), "phase": (orders, 3)}
        for name, species in scene.species.items():
            if not getattr(species, "is_oriented", False):
                continue
            if f"{name}.polarization_ratio" in scene.parameters:
                shapes |= {"scaled": (3,), "scaled_phase": (orders, 3)}
            else:
                shapes["directional"] = 4, 2, ORIENTATION_TERMS
                shapes["coupling"] = orders, ORIENTATION_TERMS, 2, 2
        return cls(shapes)

    @property
    def size(self) -> int:
        """The number of fields."""
        return sum(map(math.prod, self.shapes.values()))

    def pack(self, optics: Optics) -> Array:
        """Return the fields of one frequency after another, as (field, layer, column)."""
        cell_shape = optics.sums.shape[2:]
        fields = np.zeros((optics.frequency.size, self.size, *cell_shape))
        for k, rows in enumerate(fields):
            arrays = {"sums": optics.sums[:BACKSCATTER, k], "phase": optics.phase[k]}
            views = self._views(rows)
            for name, array in (arrays | optics.orientation_terms(k)._asdict()).items():
                if array is None:
                    continue
                if name not in views:
                    raise InputError(
                        "A species of your own adds oriented particles, which a swath cannot "
                        "foresee; put the Rain or Snow that holds them into the scene itself."
                    )
                views[name][:] = array
        return fields.reshape(-1, *cell_shape)

    def unpack(self, rows: Array) -> tuple[Array, Array, OrientationTerms]:
        """Return the sums, the phase matrix and the terms of orientation of one frequency."""
        views = self._views(rows)
        return views.pop("sums"), views.pop("phase"), OrientationTerms(**views)

    def _views(self, rows: Array) -> dict[str, Array]:
        views, start = {}, 0
        for name, shape in self.shapes.items():
            view = rows[start : (start := start + math.prod(shape))].reshape(shape + rows.shape[1:])
            views[name] = np.moveaxis(view, (-2, -1), (0, 1)) if name in _BY_CELL else view
        return views
