"""A scanning radar over oriented particles, which each ray sees at its own angle.

The optics of a tile serve all the rays that cross it. So they are computed at fixed angles from the
vertical, and interpolated to each ray. The angles do not depend on the scan, and neither does the
result of a ray.
"""

import numpy as np

from radtran.atmosphere.layers import Air
from radtran.core.arrays import Array
from radtran.engine.blocks import Values
from radtran.engine.jit import kernel
from radtran.engine.node_weights import cubic_weights
from radtran.geometry.beam_bundles import BeamBundle
from radtran.geometry.slant_paths import PathSegments, Volume
from radtran.operators.radar import RadarOperator
from radtran.operators.scene_columns import SceneContents
from radtran.protocols import ActiveInstrument

_ZENITH_NODES = np.arange(0.0, 91, 3)  # degrees


class OrientedSwathOperator(RadarOperator):
    """The radar operator for a swath over a scene whose optics depend on direction.

    Parameters
    ----------
    scene : SceneContents
        The scene.
    radar : ActiveInstrument
        The radar.
    cosine : numpy.ndarray
        The cosine of the incidence angle of every ray that will be simulated, (ray,).
    """

    def __init__(self, scene: SceneContents, radar: ActiveInstrument, cosine: Array) -> None:
        super().__init__(scene, radar)
        self._nodes = np.flatnonzero(_node_weights(cosine).any(axis=0))

    @property
    def path_memory_weight(self) -> int:
        """The number of sets of optical properties in a cell: one for each band and angle."""
        return super().path_memory_weight * self._nodes.size

    def path_optics(self, values: Values) -> tuple[Air, Array]:
        """Return the air, and the fields of `path_fields` for one angle after another."""
        by_node = []
        for zenith in _ZENITH_NODES[self._nodes]:
            incidence = np.full_like(values["sky_temperature"], zenith)
            air, fields = super().path_optics({**values, "incidence": incidence})
            by_node.append(fields)
        return air, np.concatenate(by_node)

    def simulate_bundles(
        self, volume: Volume, paths: PathSegments, bundle: BeamBundle, cosine: Array, values: Values
    ) -> tuple[Array, Array]:
        """Compute the echoes, after making each segment of a path a cell with its ray's optics."""
        weights = _node_weights(cosine)[:, self._nodes][bundle.ray]
        by_node = volume.fields.reshape(*volume.fields.shape[:2], self._nodes.size, -1)
        fields = _segment_fields(by_node, weights, paths.first, paths.slot, paths.layer)
        segment = np.arange(len(fields), dtype=paths.slot.dtype)
        volume = volume._replace(fields=fields[:, np.newaxis])
        paths = paths._replace(slot=segment, layer=np.zeros_like(segment))
        return super().simulate_bundles(volume, paths, bundle, cosine, values)


def _node_weights(cosine: Array) -> Array:
    """Return the weights (ray, node) of cubic interpolation to the rays' angles.

    It is in cos²θ, since the optics are symmetric about both the vertical and the horizontal.
    """
    nodes, weights = (
        -(np.cos(np.radians(_ZENITH_NODES)) ** 2),
        np.zeros((cosine.size, _ZENITH_NODES.size)),
    )
    for node, weight in cubic_weights(nodes, -(cosine**2)):
        weights[:, np.searchsorted(nodes, node)] = weight
    return weights


@kernel
def _segment_fields(
    by_node: Array, weights: Array, first: np.ndarray, slot: np.ndarray, layer: np.ndarray
) -> Array:
    """Sum the fields (slot, layer, node, field) with weights (path, node), as (segment, field)."""
    fields = np.zeros((first[-1], by_node.shape[3]))
    for path in range(len(weights)):
        nodes = np.flatnonzero(weights[path])
        for n in range(first[path], first[path + 1]):
            for field in range(fields.shape[1]):
                total = 0.0
                for node in nodes:
                    total += weights[path, node] * by_node[slot[n], layer[n], node, field]
                fields[n, field] = max(total, 0.0)
    return fields
