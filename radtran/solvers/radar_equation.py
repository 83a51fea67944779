"""The radar equation for a beam that looks down: reflectivity, its attenuation, and the adjoint.

The module reads in this order:

1. Eqs. 1 to 3 of Di Michele et al. (2003): `equivalent_reflectivity`, `attenuated_reflectivity`
   and `one_way_path_attenuation`.
2. The range integral, `integrate_segment`, which applies Eq. 2 from the top of a path down.
3. Its three uses: `integrate_layers`, `integrate_gates` and `integrate_bundles`.
4. Its adjoint, `reflectivity_jacobian`.

Unless stated otherwise, arrays are (layer, column) from the ground up, reflectivity is linear
(mm⁶ m⁻³), extinction is in km⁻¹, heights are in m, and optical depths are one-way, along the beam.
"""

import math
from typing import Any

import numpy as np

from radtran.core.arrays import Array
from radtran.core.constants import DB_PER_NEPER, LIGHT_SPEED
from radtran.engine.jit import inlined, kernel, unsigned_index


def equivalent_reflectivity(backscatter: Any, frequency: Any, k_squared: Any) -> Any:
    r"""Compute the equivalent reflectivity factor of Di Michele et al. (2003), Eq. 1.

    .. math:: Z_e = \frac{\lambda^4}{\pi^5 |K|^2} \int_0^\infty \sigma_b(D)\, N(D)\, dD

    Here λ is the wavelength, σ_b the backscattering cross-section of a particle of diameter D, and
    N the size distribution.

    Parameters
    ----------
    backscatter : array_like
        The integral, which is the backscattering cross-section per unit volume, in km⁻¹.
    frequency : array_like
        The frequency in GHz.
    k_squared : array_like
        The dielectric factor :math:`|K|^2` by which the radar is calibrated.

    Returns
    -------
    array_like
        Ze in mm⁶ m⁻³.

    References
    ----------
    Di Michele et al. (2003), Eq. 1
    """
    return 1000 * (LIGHT_SPEED / frequency) ** 4 / (math.pi**5 * k_squared) * backscatter


@inlined
def attenuated_reflectivity(ze: float, depth: float, depth_above: float) -> float:
    r"""Compute the mean attenuated reflectivity of a layer by Di Michele et al. (2003), Eq. 2.

    .. math:: Z_i = Z_{ei}\, \frac{1 - e^{-2\tau_i}}{2\tau_i}\, e^{-2\tau_{i0}}

    Parameters
    ----------
    ze : float
        The equivalent reflectivity :math:`Z_{ei}` of a uniform layer, in mm⁶ m⁻³.
    depth : float
        The optical depth :math:`\tau_i` of the layer along the beam.
    depth_above : float
        The optical depth :math:`\tau_{i0}` between the top of the layer and the radar.

    Returns
    -------
    float
        :math:`Z_i` in mm⁶ m⁻³.

    References
    ----------
    Di Michele et al. (2003), Eq. 2
    """
    return ze * mean_two_way_transmittance(depth) * math.exp(-2 * depth_above) if ze != 0 else 0.0


@inlined
def mean_two_way_transmittance(depth: float) -> float:
    """Return (1 − exp(−2τ)) / 2τ, the mean of exp(−2t) for t from 0 to the optical depth τ.

    Most layers are thin enough for its Taylor series, which is faster and good to 2e-13.
    """
    x = 2 * depth
    if x > 0.03:
        return -math.expm1(-x) / x
    return 1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120 - x * (1 / 720)))))


def one_way_path_attenuation(extinction: Array, thickness: Array, cosine: Array) -> Array:
    r"""Compute the total path attenuation of Di Michele et al. (2003), Eq. 3.

    .. math:: a = 4.343 \sum_{i=1}^n \tau_i, \qquad \tau_i = k_i\, \Delta z_i / \cos\theta

    This is the attenuation one way. A radar's path-integrated attenuation (PIA) is twice as large.

    Parameters
    ----------
    extinction : numpy.ndarray
        The extinction coefficient k in km⁻¹, (layer, column).
    thickness : numpy.ndarray
        The vertical thickness Δz in km, (layer, column).
    cosine : numpy.ndarray
        The cosine of the incidence angle θ, (column,).

    Returns
    -------
    numpy.ndarray
        The attenuation a in dB, (column,).

    References
    ----------
    Di Michele et al. (2003), Eq. 3
    """
    return DB_PER_NEPER * sum(extinction * thickness) / cosine


@inlined
def integrate_segment(
    profiles: Array,
    ray: int,
    gain: float,
    ze: float,
    extinction: float,
    depth_per_gate: float,
    bottom: float,
    top: float,
    depth_above: float,
) -> float:
    """Add one uniform segment of a path to the range gates that it overlaps.

    This is the range integral. Calling it for each segment from the top of a path down, with the
    optical depth that it returned for the one before, gives the means over the gates.

    Parameters
    ----------
    profiles : numpy.ndarray
        The sums of Ze, attenuated Z and extinction, (3, gate, ray), which are added to in place.
    ray : int
        The ray to which the path belongs.
    gain : float
        The weight of the path in its ray.
    ze, extinction : float
        The reflectivity and the extinction coefficient of the segment.
    depth_per_gate : float
        Its optical depth over the length of one gate.
    bottom, top : float
        Its ends, in gates along the beam: gate g reaches from g up to g + 1. What lies beyond the
        gates only attenuates.
    depth_above : float
        The optical depth between its top and the radar.

    Returns
    -------
    float
        The optical depth between its bottom and the radar.
    """
    for gate in range(max(math.floor(bottom), 0), min(math.ceil(top), profiles.shape[1])):
        far, near = max(bottom, gate), min(top, gate + 1)
        depth_to_near = depth_above + depth_per_gate * (top - near)
        z_attenuated = attenuated_reflectivity(ze, depth_per_gate * (near - far), depth_to_near)
        weight = gain * (near - far)
        profiles[0, unsigned_index(gate), unsigned_index(ray)] += weight * ze
        profiles[1, unsigned_index(gate), unsigned_index(ray)] += weight * z_attenuated
        profiles[2, unsigned_index(gate), unsigned_index(ray)] += weight * extinction
    return depth_above + depth_per_gate * (top - bottom)


@kernel
def integrate_layers(ze: Array, extinction: Array, height_edge: Array, cosine: Array) -> Array:
    """Return the mean Ze, attenuated Z and extinction of each layer, as (3, layer, column).

    Each layer is taken as a range gate of its own length. The beam's incidence angle has the
    `cosine` (column,).
    """
    profiles, depth_above = np.empty((3, *ze.shape)), np.zeros(cosine.size)
    gate = np.empty((3, 1, 1))
    for n in range(len(ze) - 1, -1, -1):
        for column in range(cosine.size):
            path_km = (height_edge[n + 1, column] - height_edge[n, column]) / 1000 / cosine[column]
            k = extinction[n, column]
            gate[0, 0, 0] = gate[1, 0, 0] = gate[2, 0, 0] = 0.0
            depth_above[column] = integrate_segment(
                gate, 0, 1.0, ze[n, column], k, k * path_km, 0, 1, depth_above[column]
            )
            for row in range(3):
                profiles[row, n, column] = gate[row, 0, 0]
    return profiles


@kernel
def integrate_gates(
    ze: Array,
    extinction: Array,
    height_edge: Array,
    cosine: Array,
    gate_length: float,
    gate_count: int,
) -> Array:
    """Return the mean Ze, attenuated Z and extinction of each range gate, as (3, gate, column).

    The gates are `gate_length` m long, and are counted up from where the beam meets sea level. A
    gate that the ground cuts is averaged over its part in the air, and one under ground is NaN.
    """
    profiles = np.zeros((3, gate_count, cosine.size))
    for column in range(cosine.size):
        edge = height_edge[:, column] / (gate_length * cosine[column])  # in gates along the beam
        depth_above = 0.0
        for n in range(len(ze) - 1, -1, -1):
            k = extinction[n, column]
            depth_above = integrate_segment(
                profiles, column, 1.0, ze[n, column], k, k * gate_length / 1000,
                edge[n], edge[n + 1], depth_above,
            )  # fmt: skip
        for gate in range(min(math.ceil(edge[0]), gate_count)):
            above_ground = gate + 1 - edge[0]
            for row in range(3):
                profiles[row, gate, column] *= 1 / above_ground if above_ground > 0 else np.nan
    return profiles


@kernel
def integrate_bundles(
    ze: Array,
    extinction: Array,
    height_edge: Array,
    surface_column: np.ndarray,
    first_segment: np.ndarray,
    segment_top: Array,
    segment_column: np.ndarray,
    segment_layer: np.ndarray,
    ray: np.ndarray,
    gain: Array,
    cosine: Array,
    gate_length: float,
    gate_count: int,
) -> tuple[Array, Array]:
    """Integrate slant paths through a 3-D scene, and average those of each ray over its gates.

    Each path is attenuated by itself before linear Z is averaged, which is what gives the effects
    of non-uniform beam filling (NUBF).

    Parameters
    ----------
    ze, extinction, height_edge : numpy.ndarray
        The columns that the paths cross, as (column, layer) and (column, edge).
    surface_column : numpy.ndarray
        The column on which each path ends, (path,). A path with −1 is left out.
    first_segment : numpy.ndarray
        Where each path begins among the segments, (path + 1,).
    segment_top, segment_column, segment_layer : numpy.ndarray
        The height of each segment's top and the cell that it lies in, from the ground up.
    ray, gain : numpy.ndarray
        The ray to which each path belongs, and its weight in the two-way antenna pattern, (path,).
    cosine : numpy.ndarray
        The cosine of the incidence angle, (ray,).
    gate_length, gate_count : float, int
        The gates, as for `integrate_gates`.

    Returns
    -------
    profiles : numpy.ndarray
        The mean Ze, attenuated Z and extinction over the part of each gate that is in the air,
        (3, ray, gate).
    transmittance : numpy.ndarray
        The two-way transmittance to the surface, (path,).
    """
    sums = np.zeros((cosine.size, gate_count, 3)).T  # what one segment adds lies together in memory
    weight_in_air = np.zeros((cosine.size, gate_count))
    transmittance = np.zeros(ray.size)
    for p in range(ray.size):
        if surface_column[p] < 0:
            continue
        gates_per_metre = 1 / (gate_length * cosine[ray[p]])
        surface = height_edge[surface_column[p], 0] * gates_per_metre
        top, depth_above = segment_top[first_segment[p + 1] - 1] * gates_per_metre, 0.0
        for n in range(first_segment[p + 1] - 1, first_segment[p] - 1, -1):
            bottom = (
                segment_top[unsigned_index(n - 1)] * gates_per_metre
                if n > first_segment[p]
                else surface
            )
            cell = (
                unsigned_index(segment_column[unsigned_index(n)]),
                unsigned_index(segment_layer[unsigned_index(n)]),
            )
            k = extinction[cell]
            depth_above = integrate_segment(
                sums, ray[p], gain[p], ze[cell], k, k * (gate_length / 1000),
                bottom, top, depth_above,
            )  # fmt: skip
            top = bottom
        transmittance[p] = math.exp(-2 * depth_above)
        weights, path_gain = weight_in_air[ray[p]], gain[p]
        for gate in range(gate_count):
            weights[gate] += path_gain * min(max(gate + 1 - surface, 0.0), 1.0)
    return sums.transpose(0, 2, 1) / weight_in_air, transmittance


@kernel
def reflectivity_jacobian(
    backscatter: Array,
    extinction: Array,
    d_backscatter: Array,
    d_extinction: Array,
    height_edge: Array,
    cosine: Array,
    gate_edge: Array,
) -> Array:
    """Differentiate each gate's attenuated reflectivity with respect to each layer's optics.

    This is the derivative of the range integral.

    Parameters
    ----------
    backscatter, extinction : numpy.ndarray
        The coefficients in km⁻¹, (layer, column). The factor from backscatter to Ze cancels in dB.
    d_backscatter, d_extinction : numpy.ndarray
        Their perturbations, (layer, column).
    height_edge : numpy.ndarray
        The heights of the layers' edges, (edge, column).
    cosine : numpy.ndarray
        The cosine of the incidence angle, (column,).
    gate_edge : numpy.ndarray
        The heights between which the reflectivity is averaged, (gate + 1, column).

    Returns
    -------
    numpy.ndarray
        The first-order change in dB that each layer's perturbation alone makes in each gate,
        (gate, layer, column). It is 0 in a gate without an echo.
    """
    layers, columns = backscatter.shape
    jacobian, depth_above = np.zeros((len(gate_edge) - 1, layers, columns)), np.zeros(layers)
    edge = height_edge
    for c in range(columns):
        km_per_metre = 1 / (1000 * cosine[c])  # of range along the beam, per metre of height
        for n in range(layers - 1, 0, -1):
            depth_above[n - 1] = (
                depth_above[n] + extinction[n, c] * (edge[n + 1, c] - edge[n, c]) * km_per_metre
            )
        for g in range(len(jacobian)):
            z_gate = 0.0  # the gate's linear echo, to a constant factor, from the layers so far
            for n in range(layers):
                # The echo from under this layer crosses all of it, twice.
                dz_d_extinction = -2 * z_gate * (edge[n + 1, c] - edge[n, c]) * km_per_metre
                far = max(edge[n, c], gate_edge[g, c])
                near = min(edge[n + 1, c], gate_edge[g + 1, c])
                if near > far:
                    in_gate = (near - far) * km_per_metre
                    above_gate = (edge[n + 1, c] - near) * km_per_metre
                    depth = extinction[n, c] * in_gate
                    dz_d_backscatter = in_gate * attenuated_reflectivity(
                        1.0, depth, depth_above[n] + extinction[n, c] * above_gate
                    )
                    echo_range = above_gate + in_gate * _echo_centroid(depth)
                    dz_d_extinction -= 2 * backscatter[n, c] * dz_d_backscatter * echo_range
                    jacobian[g, n, c] = dz_d_backscatter * d_backscatter[n, c]
                    z_gate = z_gate + dz_d_backscatter * backscatter[n, c]
                jacobian[g, n, c] += dz_d_extinction * d_extinction[n, c]
            for n in range(layers):
                jacobian[g, n, c] *= DB_PER_NEPER / z_gate if z_gate > 0 else 0.0
    return jacobian


@inlined
def _echo_centroid(depth: float) -> float:
    """Return the mean range of a uniform segment's echo, as a fraction of its length."""
    x = 2 * depth
    return 1 / x - 1 / math.expm1(x) if x > 1e-3 else 0.5 - x / 12
