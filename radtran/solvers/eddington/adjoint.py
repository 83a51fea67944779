"""The adjoint of the Eddington solver: the code of `forward`, differentiated in reverse.

A name like ``d_eigenvalue`` is the derivative of the radiance that is sought with respect to that
quantity. ``d_layer`` holds those for the rows of ``layer``. The symbols are those of `forward`.
"""

import numpy as np

from radtran.core.arrays import Array
from radtran.engine.jit import exp, inlined, kernel
from radtran.solvers.eddington.forward import (
    EIGENVALUE,
    EVEN_FACTOR,
    FLUX_RATIO,
    ISOTHERMAL_DEPTH,
    MODE_DECAY,
    ODD_FACTOR,
    OMEGA,
    OMEGA_G,
    OPTICAL_DEPTH,
    PLANCK_BOTTOM,
    PLANCK_GRADIENT_FLUX,
    PLANCK_TOP,
    ROW_COUNT,
    SOURCE_DOWN,
    SOURCE_UP,
    TILE_COLUMNS,
    diffuse_fluxes,
    far_mode_integral,
    layer_coefficients,
    mode_amplitudes,
    source_integrals,
    view_along_path,
)

MIN_OPTICAL_DEPTH = 1e-10  # the albedo of a transparent layer has no derivative

# The rows of the derivatives that `gradients` returns for each layer.
D_ABSORPTION, D_SCATTERING, D_SCATTERING_ASYMMETRY, D_PLANCK_BOTTOM, D_PLANCK_TOP = range(5)
D_PATH_OPTICS = 5  # the first of three more, if the lines of sight have optics of their own


@kernel
def gradients(
    absorption: Array,
    scattering: Array,
    scattering_asymmetry: Array,
    thickness: Array,
    planck: Array,
    sky_radiance: Array,
    surface_planck: Array,
    emissivity: Array,
    cosine: Array,
    delta: bool,
    path_optics: Array | None,
    d_path: Array,
) -> tuple[Array, Array]:
    """Compute the gradients of some weighted sums of the results of `forward.solve`.

    Parameters
    ----------
    absorption, scattering, scattering_asymmetry, thickness, planck : numpy.ndarray
        As for `forward.solve`.
    sky_radiance, surface_planck, emissivity, cosine : numpy.ndarray
        As for `forward.solve`.
    delta : bool
        Whether to apply delta scaling.
    path_optics : numpy.ndarray or None
        As for `forward.solve`.
    d_path : numpy.ndarray
        The weights, of shape (sum, 3, angle, column).

    Returns
    -------
    d_optics : numpy.ndarray
        Derivatives of shape (sum, 5, layer, column), with respect to the absorption coefficient;
        to the scattering coefficient and its product with the asymmetry parameter, both after
        delta scaling; and to the Planck radiances at the layer's bottom and top. With
        `path_optics`, three rows for those follow.
    d_boundaries : numpy.ndarray
        Derivatives of shape (sum, 3, column), with respect to `sky_radiance`, `surface_planck`
        and `emissivity`.
    """
    layer_count, columns = thickness.shape
    d_optics = np.empty((len(d_path), 5 if path_optics is None else 8, layer_count, columns))
    d_boundaries = np.empty((len(d_path), 3, columns))
    layers = np.empty((layer_count, ROW_COUNT, TILE_COLUMNS))
    d_layers = np.empty((layer_count, ROW_COUNT, TILE_COLUMNS))
    flux_down = np.empty((layer_count + 1, TILE_COLUMNS))
    flux_up = np.empty((layer_count + 1, TILE_COLUMNS))
    d_down, d_up = np.empty_like(flux_down), np.empty_like(flux_up)
    for start in range(0, columns, TILE_COLUMNS):
        tile = slice(start, start + TILE_COLUMNS)
        for n in range(layer_count):
            layer_coefficients(
                layers[n], absorption[n, tile], scattering[n, tile], scattering_asymmetry[n, tile],
                thickness[n, tile], planck[n + 1, tile], planck[n, tile], delta,
            )  # fmt: skip
        e, no_radiance = emissivity[tile], np.zeros(sky_radiance[tile].size)
        diffuse_fluxes(flux_down, flux_up, layers, sky_radiance[tile], surface_planck[tile], e)
        viewed = layers, flux_down, flux_up
        if path_optics is not None:
            viewed = layers.copy(), flux_down.copy(), flux_up.copy()
            view_along_path(*viewed, path_optics[:, :, tile], thickness[:, tile], delta)
        for s in range(len(d_path)):
            d_layers.fill(0)
            for k in range(len(cosine)):
                weights = d_path[s, 0, k, tile], d_path[s, 1, k, tile], d_path[s, 2, k, tile]
                _path_integral_adjoint(d_layers, *viewed, cosine[k, tile], *weights)
            if path_optics is not None:
                d_path_optics = d_optics[s, D_PATH_OPTICS:, :, tile]
                _view_adjoint(d_path_optics, d_layers, layers, viewed[0], thickness[:, tile])
            # By reciprocity the adjoint fluxes obey the same equations, with up and down exchanged.
            _set_adjoint_sources(layers, d_layers)
            diffuse_fluxes(d_up, d_down, layers, no_radiance, no_radiance, e)
            for n in range(layer_count):
                _diffuse_fluxes_adjoint(
                    d_layers[n], layers[n], n, flux_down, flux_up, d_down, d_up, e.size
                )
                _layer_coefficients_adjoint(d_layers[n], layers[n], thickness[n, tile])
                for row in range(5):
                    _copy(d_optics[s, row, n, tile], d_layers[n, row])
            d_boundaries[s, 0, tile] = d_down[layer_count, : e.size]
            d_boundaries[s, 1, tile] = d_up[0, : e.size] * e
            d_boundaries[s, 2, tile] = d_up[0, : e.size] * (
                surface_planck[tile] - flux_down[0, : e.size]
            )
    return d_optics, d_boundaries


@inlined
def _copy(target: Array, source: Array) -> None:
    for i in range(target.size):
        target[i] = source[i]


@kernel
def _set_adjoint_sources(layers: Array, d_layers: Array) -> None:
    """Replace the fluxes that the layers emit by the sources of the adjoint fluxes."""
    for n in range(len(layers)):
        _copy(layers[n, SOURCE_UP], d_layers[n, SOURCE_UP])
        _copy(layers[n, SOURCE_DOWN], d_layers[n, SOURCE_DOWN])


@kernel
def _path_integral_adjoint(
    d_layers: Array,
    layers: Array,
    flux_down: Array,
    flux_up: Array,
    cosine: Array,
    d_upwelling: Array,
    d_downwelling: Array,
    d_transmittance: Array,
) -> None:
    """Add to `d_layers` the derivatives of the sums along one line of sight."""
    layer_count, size, secant = len(layers), cosine.size, 1 / cosine
    transmittance, d_upward = np.empty((layer_count, size)), np.empty((layer_count, size))
    transmittance_above = np.ones(size)
    for n in range(layer_count - 1, -1, -1):
        for i in range(size):
            transmittance[n, i] = exp(-layers[n, OPTICAL_DEPTH, i] * secant[i])
            d_upward[n, i] = d_upwelling[i] * transmittance_above[i]
            transmittance_above[i] *= transmittance[n, i]
    # A layer attenuates all that crosses it: the upwelling radiance from the layers below, and the
    # downwelling radiance from those above.
    d_downward, from_below = d_downwelling.copy(), d_transmittance * transmittance_above
    from_above, d_layer = np.zeros(size), np.zeros((ROW_COUNT, TILE_COLUMNS))
    for n in range(layer_count):
        layer = layers[n]
        for i in range(size):
            fluxes = flux_down[n + 1, i], flux_up[n, i]
            ray = cosine[i], secant[i], transmittance[n, i]
            _source_integrals_adjoint(
                d_layer, layer, i, *fluxes, *ray, d_upward[n, i], d_downward[i]
            )
        for i in range(size):
            fluxes = flux_down[n + 1, i], flux_up[n, i]
            ray = cosine[i], secant[i], transmittance[n, i]
            upward, downward = source_integrals(layer, i, *fluxes, *ray)
            from_above[i] += d_downward[i] * downward
            d_layer[OPTICAL_DEPTH, i] -= secant[i] * (from_below[i] - from_above[i])
            from_below[i] += d_upward[n, i] * upward
            d_downward[i] *= transmittance[n, i]
        for row in range(ROW_COUNT):
            for i in range(size):
                d_layers[n, row, i] += d_layer[row, i]
    for n in range(layer_count):
        for i in range(size):
            d_layers[n, OPTICAL_DEPTH, i] -= secant[i] * from_above[i]


@inlined
def _source_integrals_adjoint(
    d_layer: Array,
    layer: Array,
    i: int,
    flux_from_above: float,
    flux_from_below: float,
    mu: float,
    secant: float,
    transmittance: float,
    d_up: float,
    d_down: float,
) -> None:
    """Differentiate `source_integrals` in reverse.

    The derivatives with respect to the entering fluxes become the sources of the adjoint fluxes,
    and are stored in the rows ``SOURCE_UP`` and ``SOURCE_DOWN``.
    """
    tau, omega, eigenvalue = layer[OPTICAL_DEPTH, i], layer[OMEGA, i], layer[EIGENVALUE, i]
    decay, h, omega_g = layer[MODE_DECAY, i], layer[FLUX_RATIO, i], layer[OMEGA_G, i]
    excess_sum, excess_difference, a, b = mode_amplitudes(
        layer, i, flux_from_above, flux_from_below
    )
    anisotropy = 1.5 * omega_g * mu * h
    damping = 1 / (1 + eigenvalue * mu)
    detuning = 1 - eigenvalue * mu
    near = (1 - decay * transmittance) * damping
    far = far_mode_integral(decay, transmittance, tau * secant, detuning)

    d_near, d_far = d_up * a + d_down * b, d_up * b + d_down * a
    d_layer[OMEGA, i], d_anisotropy = d_near * near + d_far * far, d_far * far - d_near * near
    d_layer[OMEGA_G, i] = 1.5 * mu * h * d_anisotropy
    d_layer[FLUX_RATIO, i] = 1.5 * mu * omega_g * d_anisotropy
    d_near, d_far = d_near * (omega - anisotropy) * damping, d_far * (omega + anisotropy)
    d_transmittance = (
        -d_up * layer[PLANCK_BOTTOM, i] - d_down * layer[PLANCK_TOP, i] - d_near * decay
    )
    d_transmittance -= (d_up - d_down) * 1.5 * mu * layer[PLANCK_GRADIENT_FLUX, i]
    d_layer[OPTICAL_DEPTH, i] = secant * (d_far * (decay - far) - d_transmittance * transmittance)
    far_derivative = _far_mode_derivative(far, decay, transmittance, tau, mu, secant, detuning)
    d_layer[EIGENVALUE, i] = d_far * far_derivative - d_near * near * mu
    d_layer[MODE_DECAY, i] = -d_near * transmittance
    d_layer[PLANCK_TOP, i] = d_up - d_down * transmittance
    d_layer[PLANCK_BOTTOM, i] = d_down - d_up * transmittance
    d_layer[PLANCK_GRADIENT_FLUX, i] = (d_up - d_down) * 1.5 * mu * (1 - transmittance)

    near, far = (omega - anisotropy) * near, (omega + anisotropy) * far
    d_even, d_odd = (d_up + d_down) * (near + far) / 2, (d_up - d_down) * (near - far) / 2
    d_layer[EVEN_FACTOR, i], d_layer[ODD_FACTOR, i] = d_even * excess_sum, d_odd * excess_difference
    d_layer[SOURCE_UP, i] = d_even * layer[EVEN_FACTOR, i] + d_odd * layer[ODD_FACTOR, i]
    d_layer[SOURCE_DOWN, i] = d_even * layer[EVEN_FACTOR, i] - d_odd * layer[ODD_FACTOR, i]


@inlined
def _far_mode_derivative(
    far: float,
    decay: float,
    transmittance: float,
    tau: float,
    mu: float,
    secant: float,
    detuning: float,
) -> float:
    """Return the derivative of `far_mode_integral`, whose value is `far`, with respect to Λ.

    It is (μ `far` − τ E) / (1 − Λ μ), or its Taylor series where that is nearly 0/0.
    """
    z = tau * secant * detuning
    series = -(tau**2) * secant * transmittance * (1 / 2 + z * (1 / 3 + z * (1 / 8 + z * (1 / 30))))
    quotient = (mu * far - tau * decay) / detuning
    return series if abs(z) < 1e-2 else quotient


@kernel
def _view_adjoint(
    d_path_optics: Array, d_layers: Array, layers: Array, viewed: Array, thickness: Array
) -> None:
    """Differentiate `view_along_path` in reverse, and fill `d_path_optics` (3, layer, column).

    `d_layers` holds the derivatives for the `viewed` layers before, and for `layers` afterwards.
    """
    for n in range(len(layers)):
        d_layer, layer, view = d_layers[n], layers[n], viewed[n]
        for i in range(thickness.shape[1]):
            per_tau = 1 / max(layer[OPTICAL_DEPTH, i], MIN_OPTICAL_DEPTH)
            per_view_tau = 1 / max(view[OPTICAL_DEPTH, i], MIN_OPTICAL_DEPTH)
            q, transport = per_view_tau / per_tau, 1 - layer[OMEGA_G, i]
            d_factor = d_layer[PLANCK_GRADIENT_FLUX, i] * layer[PLANCK_GRADIENT_FLUX, i]
            d_log_q = d_layer[EIGENVALUE, i] * view[EIGENVALUE, i] + d_factor * q * transport
            d_layer[EIGENVALUE, i] *= q
            d_layer[PLANCK_GRADIENT_FLUX, i] *= q * transport + view[OMEGA_G, i]
            d_tau = d_layer[OPTICAL_DEPTH, i] - d_log_q * per_view_tau
            d_rows = d_tau, d_layer[OMEGA, i], d_layer[OMEGA_G, i] + d_factor
            d_path_optics[0, n, i], d_path_optics[1, n, i], d_path_optics[2, n, i] = (
                _coefficients_adjoint(view, i, *d_rows, thickness[n, i])
            )
            d_layer[OPTICAL_DEPTH, i] = d_log_q * per_tau
            d_layer[OMEGA, i], d_layer[OMEGA_G, i] = 0.0, -d_factor * q


@kernel
def _diffuse_fluxes_adjoint(
    d_layer: Array,
    layer: Array,
    n: int,
    flux_down: Array,
    flux_up: Array,
    d_down: Array,
    d_up: Array,
    size: int,
) -> None:
    """Add to `d_layer` the derivatives that act through the diffuse fluxes that leave layer `n`.

    The sum and the difference of the fluxes that leave are linear in those that enter.
    """
    for i in range(size):
        excess_sum, excess_difference, _, _ = mode_amplitudes(
            layer, i, flux_down[n + 1, i], flux_up[n, i]
        )
        d_even = (d_up[n + 1, i] + d_down[n, i]) * excess_sum
        d_odd = (d_up[n + 1, i] - d_down[n, i]) * excess_difference
        d_layer[EVEN_FACTOR, i] += d_even * (1 + layer[MODE_DECAY, i])
        d_layer[ODD_FACTOR, i] += d_odd * (1 - layer[MODE_DECAY, i])
        d_layer[MODE_DECAY, i] += d_even * layer[EVEN_FACTOR, i] - d_odd * layer[ODD_FACTOR, i]
    for i in range(size):
        d_layer[PLANCK_TOP, i] += d_up[n + 1, i] - d_down[n + 1, i]
        d_layer[PLANCK_BOTTOM, i] += d_down[n, i] - d_up[n, i]
        d_layer[PLANCK_GRADIENT_FLUX, i] += (
            d_up[n + 1, i] - d_down[n, i] + d_down[n + 1, i] - d_up[n, i]
        )


@kernel
def _layer_coefficients_adjoint(d_layer: Array, layer: Array, thickness: Array) -> None:
    """Differentiate `layer_coefficients` in reverse, into the first five rows of `d_layer`."""
    for i in range(thickness.size):
        tau, omega, omega_g = layer[OPTICAL_DEPTH, i], layer[OMEGA, i], layer[OMEGA_G, i]
        eigenvalue, decay, h = layer[EIGENVALUE, i], layer[MODE_DECAY, i], layer[FLUX_RATIO, i]
        d_p = -d_layer[EVEN_FACTOR, i] * layer[EVEN_FACTOR, i] ** 2
        d_q = -d_layer[ODD_FACTOR, i] * layer[ODD_FACTOR, i] ** 2
        d_exponent = -decay * (d_layer[MODE_DECAY, i] + (d_p - d_q) * (1 - h))
        d_h = d_layer[FLUX_RATIO, i] + d_p * (1 - decay) + d_q * (1 + decay)

        per_transport, per_tau = 1 / (1 - omega_g), 1 / max(tau, MIN_OPTICAL_DEPTH)
        d_log_eigenvalue = (d_layer[EIGENVALUE, i] + d_exponent * tau) * eigenvalue + d_h * h
        d_log_gradient_flux = d_layer[PLANCK_GRADIENT_FLUX, i] * layer[PLANCK_GRADIENT_FLUX, i]
        d_tau = d_layer[OPTICAL_DEPTH, i] + d_exponent * eigenvalue - d_log_gradient_flux * per_tau
        d_omega = d_layer[OMEGA, i] - d_log_eigenvalue / (2 * (1 - omega))
        d_omega_g = d_layer[OMEGA_G, i] + per_transport * (
            d_h * h + d_log_gradient_flux - d_log_eigenvalue / 2
        )

        d_mean = (d_layer[PLANCK_TOP, i] + d_layer[PLANCK_BOTTOM, i]) / 2
        d_step = (
            d_layer[PLANCK_BOTTOM, i]
            - d_mean
            + d_layer[PLANCK_GRADIENT_FLUX, i] * (2 / 3) * per_transport * per_tau
        )
        d_step = d_step if tau > ISOTHERMAL_DEPTH else 0.0
        d_layer[D_ABSORPTION, i], d_layer[D_SCATTERING, i], d_layer[D_SCATTERING_ASYMMETRY, i] = (
            _coefficients_adjoint(layer, i, d_tau, d_omega, d_omega_g, thickness[i])
        )
        d_layer[D_PLANCK_BOTTOM, i], d_layer[D_PLANCK_TOP, i] = d_mean + d_step, d_mean - d_step


@inlined
def _coefficients_adjoint(
    layer: Array, i: int, d_tau: float, d_omega: float, d_omega_g: float, thickness: float
) -> tuple[float, float, float]:
    """Turn the derivatives for τ, ω and ω g into those for the three scaled coefficients."""
    per_tau = 1 / max(layer[OPTICAL_DEPTH, i], MIN_OPTICAL_DEPTH)
    d_extinction = d_tau - (layer[OMEGA, i] * d_omega + layer[OMEGA_G, i] * d_omega_g) * per_tau
    return (
        thickness * d_extinction,
        thickness * (d_extinction + d_omega * per_tau),
        thickness * d_omega_g * per_tau,
    )


@kernel
def radiance_perturbations(
    d_optics: Array,
    scattering: Array,
    scattering_asymmetry: Array,
    perturbations: tuple[Array, Array, Array],
    delta: bool,
) -> Array:
    r"""Return the first-order change of each sum with the optics of each layer alone.

    The forward peak that delta scaling removes is :math:`g^2 k_s`, for a scattering coefficient
    :math:`k_s`. It changes by :math:`g \, (2 \, \delta(g k_s) - g \, \delta k_s)`.

    Parameters
    ----------
    d_optics : numpy.ndarray
        The first result of `gradients`.
    scattering, scattering_asymmetry : numpy.ndarray
        As in `Medium`, of shape (layer, column).
    perturbations : tuple of numpy.ndarray
        Changes of the absorption, the scattering and its product with the asymmetry parameter,
        each of shape (layer, column).
    delta : bool
        Whether to apply delta scaling.

    Returns
    -------
    numpy.ndarray
        The changes, of shape (sum, layer, column).
    """
    response = np.empty((len(d_optics), *scattering.shape))
    peak_change = np.zeros(scattering.shape[1])
    absorption_change, scattering_change, asymmetry_change = perturbations
    for n in range(len(scattering)):
        for i in range(peak_change.size if delta else 0):
            state = (scattering_asymmetry[n, i], scattering[n, i])
            change = (asymmetry_change[n, i], scattering_change[n, i])
            # Where nothing scatters yet, g is that of the scatterers that are added.
            numerator, denominator = state if state[1] != 0 else change
            g = max(numerator / (denominator + 1e-200), 0.0)
            peak_change[i] = g * (2 * change[0] - g * change[1])
        for s in range(len(d_optics)):
            for i in range(peak_change.size):
                response[s, n, i] = (
                    d_optics[s, D_ABSORPTION, n, i] * absorption_change[n, i]
                    + d_optics[s, D_SCATTERING, n, i] * (scattering_change[n, i] - peak_change[i])
                    + d_optics[s, D_SCATTERING_ASYMMETRY, n, i]
                    * (asymmetry_change[n, i] - peak_change[i])
                )
    return response
