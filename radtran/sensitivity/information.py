r"""The information content of a radiometer's channels, and the degrees of freedom for signal.

Let K be the Jacobian, :math:`S_a` the a priori covariance of the state, and :math:`S_\epsilon` the
covariance of the measurement errors. The Shannon information H in bits and the degrees of freedom
for signal :math:`d_s` are then

.. math::

    G = S_\epsilon^{-1/2} K S_a K^T S_\epsilon^{-1/2}, \qquad
    H = \tfrac12 \log_2 \det(I + G), \qquad
    d_s = \operatorname{tr}\left[G (I + G)^{-1}\right]

References
----------
Rodgers (2000), sections 2.5 and 10.2
"""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from radtran.core.arrays import Array
from radtran.core.exceptions import InputError
from radtran.core.parameters import Measure
from radtran.core.quantities import Quantity
from radtran.operators.base import ObservationVector
from radtran.operators.labels import select_channel_parameters
from radtran.operators.scene_columns import SceneContents
from radtran.protocols import ChannelSpec
from radtran.sensitivity.uncertainty import StateError, covariance_by_source

_MEASUREMENT_STD = Measure(
    "K", 1e-6, 200, hint="It is the standard deviation of a channel's error.", is_difference=True
)


def measurement_std(channels: Sequence[ChannelSpec], error: Quantity | None) -> Array:
    """Return the standard deviation (channel,) in K of the errors, by default the noise."""
    if error is None:
        if not all(channel.noise > 0 for channel in channels):
            raise InputError('A channel has no noise; give the measurements an error="1 K".')
        return np.array([channel.noise for channel in channels])
    std = _MEASUREMENT_STD.take(error, "error")
    if set(std.dims) - {"channel"}:
        raise InputError("error takes one value, or a DataArray labelled by 'channel'.")
    return np.array(
        [float(select_channel_parameters({"error": std}, c.name)["error"]) for c in channels]
    )


def compute_information_content(
    scene: SceneContents,
    observations: ObservationVector,
    errors: Sequence[StateError],
    std_arrays: Mapping[str, xr.DataArray],
    noise_std: Array,
) -> xr.Dataset:
    """Compute information and degrees of freedom, as `Scene.information_content` describes."""
    result, by_source = covariance_by_source(scene, observations, errors, std_arrays)
    is_missing = np.isnan(by_source.values).any(axis=(-3, -2, -1))
    g_by_source = np.nan_to_num(by_source.values) / np.outer(noise_std, noise_std)
    identity_plus_g = np.eye(noise_std.size) + g_by_source.sum(axis=-3)
    dfs = np.einsum("...sij,...ji->...s", g_by_source, np.linalg.inv(identity_plus_g))
    gain, rank = _select_channels_sequentially(identity_plus_g)
    alone = np.log2(np.einsum("...ii->...i", identity_plus_g)) / 2
    variables = {
        "information": ((), gain.sum(axis=-1), "bit", "Shannon information of all channels"),
        "information_alone": (("channel",), alone, "bit", "information of one channel alone"),
        "information_gain": (("channel",), gain, "bit", "information beyond the better channels"),
        "rank": (("channel",), rank, "1", "rank in sequential channel selection, from 1"),
        "degrees_of_freedom": ((), dfs.sum(axis=-1), "1", "degrees of freedom for signal"),
        "degrees_of_freedom_by_source": (("source",), dfs, "1", "degrees of freedom of one source"),
    }
    for name, (dims, values, unit, long_name) in variables.items():
        values = np.where(is_missing[(..., *[np.newaxis] * len(dims))], np.nan, values)
        attrs = {"units": unit, "long_name": long_name}
        result[name] = (*result["tb"].dims[:-1], *dims), values, attrs
    return result.set_coords("tb")


def _select_channels_sequentially(identity_plus_g: Array) -> tuple[Array, Array]:
    """Return each channel's gain of information in bits, and its rank.

    Each step takes the channel that adds the most, and conditions the others on it.
    """
    conditional = identity_plus_g.reshape(-1, *identity_plus_g.shape[-2:]).copy()
    cases, (gain, rank) = np.arange(len(conditional)), np.zeros((2, *conditional.shape[:2]))
    for step in range(conditional.shape[1]):
        best = np.einsum("nii->ni", conditional).argmax(axis=1)
        row, variance = conditional[cases, best], conditional[cases, best, best]
        gain[cases, best], rank[cases, best] = np.log2(variance) / 2, step + 1
        conditional -= np.einsum("ni,nj,n->nij", row, row, 1 / variance)
    return gain.reshape(identity_plus_g.shape[:-1]), rank.reshape(identity_plus_g.shape[:-1])
