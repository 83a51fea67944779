"""The multi-stream solver: polarised radiative transfer by doubling and adding.

`doubling` gives each layer's reflection and transmission matrices and its source vectors. Here the
layers are added one by one, from the far boundary toward the radiometer. All that lies behind the
next layer is described by a reflection matrix and by a source vector, which is the radiance that it
sends toward the radiometer if none falls on it. Vectors hold V and H in turn for each angle, and
the line of sight comes last.
"""

import math
import numbers
from typing import Literal

import numpy as np

from radtran.core.arrays import Array
from radtran.core.checks import require_choice
from radtran.core.exceptions import InputError, ModelRangeWarning
from radtran.core.user_warnings import warn
from radtran.engine.jit import kernel
from radtran.orientation import OrientationTerms, directional_basis
from radtran.phase import wigner_d
from radtran.solvers import surface_reflection
from radtran.solvers.base import Medium, Solver, gauss_streams
from radtran.solvers.doubling import MIN_COALBEDO, forward_peak_fraction, layer_response
from radtran.solvers.oriented_layer import (
    OrientedCells,
    absorption_by_stream,
    oriented_cells,
    oriented_response,
)
from radtran.solvers.small_matrices import matmul, matvec, shifted_inverse

_MAX_STREAMS = 32
_MIN_SCATTERING_DEPTH = 1e-7  # weaker scattering changes Tb by under 1e-4 K, and is neglected
_ROUNDING = 1e-6  # K, by which a radiance of zero may come out negative


class Multistream(Solver):
    """A polarised multi-stream solver with the full phase matrix, by doubling and adding.

    The radiation is taken to be symmetric in azimuth. The line of sight is one more stream, of
    zero weight, so that any angle is as accurate as the streams are. The phase matrix is truncated
    at the order that the streams integrate exactly, and the rest is taken as unscattered
    (Wiscombe's delta-M method). For oriented particles, each stream and polarisation has its own
    extinction and emission.

    Parameters
    ----------
    streams : int, default 6
        Number of streams in each hemisphere, from 2 to 32.
    quadrature : {"hemisphere", "sphere"}, default "hemisphere"
        "hemisphere" puts a Gauss rule on each hemisphere. "sphere" puts one rule over both, as in
        Evans's RT4. That converges far more slowly near the horizon, and serves to reproduce such
        codes.

    See Also
    --------
    Eddington : A faster solver, whose scattered radiation is unpolarised.

    Examples
    --------
    >>> import rainscene as rs
    >>> rs.Multistream(streams=12)
    Multistream(streams=12, quadrature='hemisphere')
    """

    streams: int = 6
    quadrature: Literal["hemisphere", "sphere"] = "hemisphere"

    def __post_init__(self) -> None:
        require_choice("Multistream.quadrature", self.quadrature, ("hemisphere", "sphere"))
        if not (isinstance(self.streams, numbers.Integral) and 2 <= self.streams <= _MAX_STREAMS):
            raise InputError(
                f"Multistream.streams={self.streams!r} must be a whole number from 2 to "
                f"{_MAX_STREAMS}, counted in one hemisphere."
            )

    @property
    def orders(self) -> int:
        """The 2 × `streams` orders that the quadrature integrates, and one for the forward peak.

        :meta private:
        """
        return 2 * int(self.streams) + 1

    def radiances(self, medium: Medium, cosine: Array, looking: str) -> Array:
        """Compute the V and H radiances, with the line of sight as the last stream.

        :meta private:
        """
        return self.oriented_radiances(medium, OrientationTerms(), cosine, looking)

    def oriented_radiances(
        self, medium: Medium, terms: OrientationTerms, cosine: Array, looking: str
    ) -> Array:
        """Compute the V and H radiances with the directional and coupling terms, if there are any.

        :meta private:
        """
        nodes, weights = gauss_streams(int(self.streams), self.quadrature)
        cosines = np.empty((nodes.size + 1, cosine.size))
        cosines[:-1], cosines[-1] = nodes[:, np.newaxis], cosine
        emissivity = _interleave_polarizations(medium.emissivities(cosines))
        surface_matrix = surface_reflection.stream_weights(
            medium.bistatic_reflectance(cosines), cosines, nodes
        )
        surface_matrix *= 1 - emissivity[..., np.newaxis]
        oriented = None
        if terms.directional is not None:
            basis = np.moveaxis(directional_basis(cosines), (1, 2), (3, 4))
            oriented = oriented_cells(medium, terms, _interleave_polarizations(basis))
        radiances = _solve(
            medium.absorption * medium.thickness,
            medium.scattering * medium.thickness,
            np.ascontiguousarray(medium.phase),
            medium.planck_radiance,
            medium.sky_radiance,
            surface_matrix,
            emissivity * medium.surface_planck_radiance[:, np.newaxis],
            _interleave_polarizations(np.stack([cosines, cosines])),
            np.append(weights, 0).repeat(2),
            _wigner_basis(cosines, self.orders - 1),
            looking == "down",
            oriented,
        )
        return self._checked(radiances, medium)

    def _checked(self, radiances: Array, medium: Medium) -> Array:
        """Return the radiances, with NaN and a warning where a truncated series has ruined them."""
        has_failed = ~(radiances >= -_ROUNDING)
        if not has_failed.any():
            return radiances
        inputs = medium.optical_depth.sum(axis=0) + medium.surface_planck_radiance
        if (has_failed & np.isfinite(inputs)).any():
            warn(
                f"{self.streams} streams cannot resolve the phase matrix of some columns, whose "
                "radiances came out negative or undefined and are NaN; raise Multistream.streams.",
                ModelRangeWarning,
            )
        return np.where(has_failed, np.nan, radiances)


def _interleave_polarizations(values: Array) -> Array:
    """Reorder (polarisation, angle, column, ...) as (column, stream, ...), V and H in turn."""
    ordered = np.ascontiguousarray(values.swapaxes(0, 2))
    return ordered.reshape(len(ordered), -1, *ordered.shape[3:])


def _wigner_basis(cosines: Array, orders: int) -> Array:
    """Return d₀₀ and ±d₀₂, plus for V and minus for H, of shape (column, stream, order, 2)."""
    d00, d02 = wigner_d(0, 0, orders, cosines), wigner_d(0, 2, orders, cosines)
    return _interleave_polarizations(np.stack([np.stack([d00, s * d02], axis=-1) for s in (1, -1)]))


@kernel
def _solve(
    absorption_depth: Array,
    scattering_depth: Array,
    phase: Array,
    planck: Array,
    sky_radiance: Array,
    surface_matrix: Array,
    surface_emission: Array,
    cosine: Array,
    weight: Array,
    basis: Array,
    looking_down: bool,
    oriented: OrientedCells | None,
) -> Array:
    r"""Add the layers toward the radiometer, and return its V and H radiances (2, column).

    With the reflection matrix *R* and the source vector *s* of all that has been added, the
    radiances that leave the top and that reach the surface are

    .. math::

        I^\uparrow = s + R I_{sky}, \qquad I^\downarrow = (1 - R R_s)^{-1} (s + R s_s),

    where :math:`R_s` is `surface_matrix` and :math:`s_s` is `surface_emission`. The adding starts
    from the surface for the first, and from the sky for the second.
    """
    layers, columns = absorption_depth.shape
    radiances, absorption = np.empty((2, columns)), np.empty(weight.size)
    for c in range(columns):
        from_sky = np.full(weight.size, sky_radiance[c])
        if looking_down:
            reflection_matrix, source_vector = surface_matrix[c].copy(), surface_emission[c].copy()
        else:
            reflection_matrix, source_vector = np.zeros_like(surface_matrix[c]), from_sky.copy()
        for step in range(layers):
            n = step if looking_down else layers - 1 - step
            planck_far, planck_near = planck[n + (not looking_down), c], planck[n + looking_down, c]
            absorption.fill(absorption_depth[n, c])
            if oriented is not None and oriented.slot[n, c] >= 0:
                absorption_by_stream(absorption, oriented, n, c)
            if scattering_depth[n, c] < _MIN_SCATTERING_DEPTH:
                _add_absorbing_layer(
                    reflection_matrix, source_vector, absorption, cosine[c], planck_near, planck_far
                )
                continue
            if oriented is not None and oriented.slot[n, c] >= 0:
                layer = oriented_response(
                    absorption, scattering_depth[n, c], phase[n, c],
                    oriented.coupling[oriented.slot[n, c]], oriented.peak_series,
                    cosine[c], weight, basis[c],
                )  # fmt: skip
            else:
                optical_depth, albedo, series = _delta_m(
                    absorption_depth[n, c], scattering_depth[n, c], phase[n, c]
                )
                layer = layer_response(optical_depth, albedo, series, cosine[c], weight, basis[c])
            reflection_matrix, source_vector = _add_scattering_layer(
                reflection_matrix, source_vector, layer, planck_near, planck_far
            )
        if looking_down:
            radiance = source_vector + matvec(reflection_matrix, from_sky)
        else:
            multiple_reflection = shifted_inverse(
                matmul(reflection_matrix, surface_matrix[c]), 1.0, -1.0
            )
            radiance = matvec(
                multiple_reflection, source_vector + matvec(reflection_matrix, surface_emission[c])
            )
        radiances[0, c], radiances[1, c] = radiance[-2], radiance[-1]
    return radiances


@kernel
def _delta_m(
    absorption_depth: float, scattering_depth: float, phase: Array
) -> tuple[float, float, Array]:
    r"""Return the optical depth, single-scattering albedo and normalised series after delta-M.

    With the `forward_peak_fraction` *f*, and the optical depths of absorption and of scattering,

    .. math::

        \tau' = \tau_a + (1 - f) \tau_s, \qquad \omega' = (1 - f) \tau_s / \tau', \qquad
        \alpha_l' = \frac{\alpha_l - (2 l + 1) f}{1 - f}, \qquad \beta_l' = \frac{\beta_l}{1 - f}.
    """
    series, peak_fraction = phase / phase[0, 0], forward_peak_fraction(phase)
    for order in range(len(phase) - 1):
        series[order, 0] -= peak_fraction * (2 * order + 1)
        series[order, 1] -= peak_fraction * (2 * order + 1)
    optical_depth = absorption_depth + scattering_depth * (1 - peak_fraction)
    return (
        optical_depth,
        min(scattering_depth * (1 - peak_fraction) / optical_depth, 1 - MIN_COALBEDO),
        series / (1 - peak_fraction),
    )


@kernel
def _add_absorbing_layer(
    reflection_matrix: Array,
    source_vector: Array,
    optical_depth: Array,
    cosine: Array,
    planck_near: float,
    planck_far: float,
) -> None:
    r"""Add a layer that does not scatter to `reflection_matrix` and `source_vector`, in place.

    Its transmission matrix is diagonal, :math:`T = e^{-\tau / \mu}`, and it reflects nothing:

    .. math::

        R \leftarrow T R T, \qquad s \leftarrow s_{near} + T (s + R s_{far}),

        s_{near} = B_{near} (1 - T) + (B_{far} - B_{near}) \, [(1 - T) \mu / \tau - T].

    The near face is the one toward the radiometer, and the far face emits likewise. Each stream has
    its own vertical `optical_depth`.
    """
    if not optical_depth.any():
        return
    transmittance = np.empty_like(source_vector)
    source_near = np.empty_like(source_vector)
    source_far = np.empty_like(source_vector)
    absorptance = gradient_term = 0.0
    for i in range(source_vector.size):
        if i % 2 == 0 or optical_depth[i] != optical_depth[i - 1]:  # else H is like V
            absorptance = -math.expm1(-optical_depth[i] / cosine[i])
            gradient_term = (planck_far - planck_near) * (
                absorptance * cosine[i] / optical_depth[i] - (1 - absorptance)
            )
        transmittance[i] = 1 - absorptance
        source_near[i] = planck_near * absorptance + gradient_term
        source_far[i] = planck_far * absorptance - gradient_term
    reflected = matvec(reflection_matrix, source_far)
    for i in range(source_vector.size):
        source_vector[i] = source_near[i] + transmittance[i] * (source_vector[i] + reflected[i])
        for j in range(source_vector.size):
            reflection_matrix[i, j] *= transmittance[i] * transmittance[j]


@kernel
def _add_scattering_layer(
    reflection_matrix: Array,
    source_vector: Array,
    layer: tuple[Array, Array, Array, Array],
    planck_near: float,
    planck_far: float,
) -> tuple[Array, Array]:
    r"""Return the reflection matrix and the source vector with a scattering layer added.

    `layer` is the result of `layer_response`: :math:`R_l`, :math:`T_l`, :math:`s_0` and
    :math:`s_1`. The adding equations are

    .. math::

        R \leftarrow R_l + T_l (1 - R R_l)^{-1} R T_l, \qquad
        s \leftarrow s_{near} + T_l (1 - R R_l)^{-1} (s + R s_{far}),

        s_{near, far} = \tfrac{1}{2} (B_{near} + B_{far}) s_0
        \pm \tfrac{1}{2} (B_{near} - B_{far}) s_1.
    """
    layer_reflection, layer_transmission, uniform_source, gradient_source = layer
    mean, half_step = (planck_near + planck_far) / 2, (planck_near - planck_far) / 2
    source_near = mean * uniform_source + half_step * gradient_source
    source_far = mean * uniform_source - half_step * gradient_source
    gain = matmul(
        layer_transmission, shifted_inverse(matmul(reflection_matrix, layer_reflection), 1.0, -1.0)
    )
    return (
        layer_reflection + matmul(gain, matmul(reflection_matrix, layer_transmission)),
        source_near + matvec(gain, source_vector + matvec(reflection_matrix, source_far)),
    )
