r"""The equations of Eddington's second approximation (Weinman and Davies 1978).

The diffuse radiance is taken as :math:`I_0 + \mu I_1`, where μ is the cosine of the zenith angle,
positive upward. At the optical depth *t* below the top of a uniform layer,

.. math::

    \frac{dI_0}{dt} = (1 - \omega g) I_1, \qquad \frac{dI_1}{dt} = 3 (1 - \omega) (I_0 - B),

where ω is the single-scattering albedo, *g* the asymmetry parameter, and *B* the Planck radiance,
which is linear in *t*. In a layer of optical depth τ the solution has two modes,

.. math::

    I_0 = B(t) + a e^{-\Lambda t} + b e^{-\Lambda (\tau - t)}, \qquad
    \Lambda^2 = 3 (1 - \omega) (1 - \omega g).

The solver takes three steps:

1. `layer_coefficients` gives each layer's reflectance, transmittance and emission for the
   hemispheric fluxes :math:`F^{\uparrow\downarrow} = I_0 \pm \frac{2}{3} I_1`.
2. `diffuse_fluxes` joins the layers by adding, which needs no growing exponential and so holds
   at any optical depth.
3. `source_integrals` integrates the source function exactly along the line of sight.

Among oriented particles, `view_along_path` gives the last step the coefficients of its own
direction and polarisation, while the first two have the means over all directions.

Radiances and fluxes are in kelvin, and layers run from the ground up. The innermost loops run over
the columns of a tile, and are kept short so that they compile to vector instructions.
"""

import numpy as np

from radtran.core.arrays import Array
from radtran.engine.jit import exp, inlined, kernel

_MIN_COALBEDO = 1e-10  # the lower bound of 1 − ω, since the two modes coincide at ω = 1
# An optically thinner layer emits at its mean Planck radiance, since dB/dt would swamp the rest.
ISOTHERMAL_DEPTH = 1e-5
TILE_COLUMNS = 128  # columns worked on at once

# The rows of the array that describes a layer. `layer_coefficients` defines the symbols.
OPTICAL_DEPTH = 0  # τ
OMEGA = 1  # ω, the single-scattering albedo
OMEGA_G = 2  # ω g, its product with the asymmetry parameter
EIGENVALUE = 3  # Λ
MODE_DECAY = 4  # E = exp(−Λ τ)
FLUX_RATIO = 5  # h, the magnitude of ⅔ I₁ / I₀ in either mode
PLANCK_TOP = 6
PLANCK_BOTTOM = 7
PLANCK_GRADIENT_FLUX = 8  # D, the ⅔ I₁ that dB/dt drives
EVEN_FACTOR = 9  # 1/p, which turns the sum of the entering excess fluxes into a + b
ODD_FACTOR = 10  # 1/q, which turns their difference into a − b
REFLECTANCE = 11  # R
TRANSMITTANCE = 12  # T
SOURCE_UP = 13  # S↑
SOURCE_DOWN = 14  # S↓
ROW_COUNT = 15


@kernel
def solve(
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
) -> Array:
    """Compute the atmosphere's own upwelling and downwelling radiances, and its transmittance.

    Parameters
    ----------
    absorption, scattering, scattering_asymmetry, thickness : numpy.ndarray
        As in `Medium`, of shape (layer, column).
    planck : numpy.ndarray
        Planck radiance of the air, of shape (edge, column).
    sky_radiance, surface_planck, emissivity : numpy.ndarray
        The boundary conditions of the diffuse fluxes, of shape (column,): the radiance that enters
        at the top, and the Planck radiance and hemispheric emissivity of the surface.
    cosine : numpy.ndarray
        Cosines of the lines of sight, of shape (angle, column).
    delta : bool
        Whether to apply delta scaling.
    path_optics : numpy.ndarray or None
        The first three arguments as they are along the lines of sight, of shape (3, layer, column),
        if they differ there.

    Returns
    -------
    numpy.ndarray
        Of shape (3, angle, column): the upwelling radiance at the top, the downwelling radiance at
        the surface, and the transmittance. The radiances hold what the atmosphere emits or
        scatters, and not what comes straight through from the surface or the sky.
    """
    layer_count, columns = thickness.shape
    path = np.empty((3, len(cosine), columns))
    layers = np.empty((layer_count, ROW_COUNT, TILE_COLUMNS))
    flux_down = np.empty((layer_count + 1, TILE_COLUMNS))
    flux_up = np.empty((layer_count + 1, TILE_COLUMNS))
    for start in range(0, columns, TILE_COLUMNS):
        tile = slice(start, start + TILE_COLUMNS)
        for n in range(layer_count):
            layer_coefficients(
                layers[n], absorption[n, tile], scattering[n, tile], scattering_asymmetry[n, tile],
                thickness[n, tile], planck[n + 1, tile], planck[n, tile], delta,
            )  # fmt: skip
        diffuse_fluxes(
            flux_down, flux_up, layers, sky_radiance[tile], surface_planck[tile], emissivity[tile]
        )
        if path_optics is not None:
            view_along_path(
                layers, flux_down, flux_up, path_optics[:, :, tile], thickness[:, tile], delta
            )
        for k in range(len(cosine)):
            outputs = path[0, k, tile], path[1, k, tile], path[2, k, tile]
            _integrate_along_path(*outputs, layers, flux_down, flux_up, cosine[k, tile])
    return path


@kernel
def layer_coefficients(
    layer: Array,
    absorption: Array,
    scattering: Array,
    scattering_asymmetry: Array,
    thickness: Array,
    planck_top: Array,
    planck_bottom: Array,
    delta: bool,
) -> None:
    r"""Fill `layer` (row, column) with its reflectance, transmittance and emission for the fluxes.

    Delta scaling first takes the forward peak, a fraction g² of the scattering where g > 0, out of
    the extinction. Then, with the eigenvalue :math:`\Lambda = \sqrt{3 (1 - \omega)(1 - \omega g)}`,

    .. math::

        E = e^{-\Lambda \tau}, \qquad h = \frac{2 \Lambda}{3 (1 - \omega g)}, \qquad
        D = \frac{2}{3 (1 - \omega g)} \frac{dB}{dt},

        p = (1 + h) + E (1 - h), \qquad q = (1 - E) + h (1 + E).

    The reflectance *R*, the transmittance *T*, and the fluxes *S* that the layer emits are

    .. math::

        R = \frac{1 + E}{p} + \frac{1 - E}{q} - 1, \qquad T = \frac{1 + E}{p} - \frac{1 - E}{q},

        S^\uparrow = B_t + D - R (B_t - D) - T (B_b + D),

        S^\downarrow = B_b - D - T (B_t - D) - R (B_b + D),

    where :math:`B_t` and :math:`B_b` are the Planck radiances at its top and bottom, and
    :math:`B \pm D` are the fluxes of the particular solution.
    """
    for i in range(thickness.size):
        layer[OPTICAL_DEPTH, i], layer[OMEGA, i], layer[OMEGA_G, i] = _delta_scaled(
            absorption[i], scattering[i], scattering_asymmetry[i], thickness[i], delta
        )
    for i in range(thickness.size):
        tau, transport = layer[OPTICAL_DEPTH, i], 1 - layer[OMEGA_G, i]
        eigenvalue = np.sqrt(3 * (1 - layer[OMEGA, i]) * transport)
        half_step = (planck_bottom[i] - planck_top[i]) / 2 if tau > ISOTHERMAL_DEPTH else 0.0
        mean = (planck_top[i] + planck_bottom[i]) / 2
        conductance = (2 / 3) / (transport * max(tau, ISOTHERMAL_DEPTH))
        layer[EIGENVALUE, i] = eigenvalue
        layer[FLUX_RATIO, i] = eigenvalue * conductance * max(tau, ISOTHERMAL_DEPTH)
        layer[PLANCK_TOP, i], layer[PLANCK_BOTTOM, i] = mean - half_step, mean + half_step
        layer[PLANCK_GRADIENT_FLUX, i] = conductance * 2 * half_step
    for i in range(thickness.size):
        layer[MODE_DECAY, i] = exp(-layer[EIGENVALUE, i] * layer[OPTICAL_DEPTH, i])
    for i in range(thickness.size):
        decay = layer[MODE_DECAY, i]
        h = layer[FLUX_RATIO, i]
        top, bottom = layer[PLANCK_TOP, i], layer[PLANCK_BOTTOM, i]
        gradient_flux = layer[PLANCK_GRADIENT_FLUX, i]
        p, q = (1 + h) + decay * (1 - h), (1 - decay) + h * (1 + decay)
        scale = 1 / (p * q)
        layer[EVEN_FACTOR, i], layer[ODD_FACTOR, i] = scale * q, scale * p
        even, odd = (1 + decay) * scale * q, (1 - decay) * scale * p
        reflectance, transmittance = even + odd - 1, even - odd
        particular_down, particular_up = top - gradient_flux, bottom + gradient_flux
        layer[REFLECTANCE, i], layer[TRANSMITTANCE, i] = reflectance, transmittance
        layer[SOURCE_UP, i] = (
            top + gradient_flux - reflectance * particular_down - transmittance * particular_up
        )
        layer[SOURCE_DOWN, i] = (
            bottom - gradient_flux - transmittance * particular_down - reflectance * particular_up
        )


@inlined
def _delta_scaled(
    absorption: float, scattering: float, scattering_asymmetry: float, thickness: float, delta: bool
) -> tuple[float, float, float]:
    """Return τ, ω and ω g, without the forward peak if `delta` is true."""
    forward_peak = max(scattering_asymmetry, 0.0) ** 2 / (scattering + 1e-100) if delta else 0.0
    extinction = absorption + scattering - forward_peak
    per_extinction = 1 / (extinction + 1e-100)
    return (
        extinction * thickness,
        min((scattering - forward_peak) * per_extinction, 1 - _MIN_COALBEDO),
        min((scattering_asymmetry - forward_peak) * per_extinction, 1 - _MIN_COALBEDO),
    )


@kernel
def diffuse_fluxes(
    flux_down: Array,
    flux_up: Array,
    layers: Array,
    sky_radiance: Array,
    surface_planck: Array,
    emissivity: Array,
) -> None:
    r"""Fill `flux_down` and `flux_up` (edge, column) with the hemispheric fluxes, by adding.

    Let :math:`r_n` be the reflectance of everything under edge *n*, and :math:`U_n` the flux that
    would rise through that edge if none came down. At a surface of emissivity *e*,
    :math:`r_0 = 1 - e` and :math:`U_0 = e B_s`. Layers are added from the ground up,

    .. math::

        r_{n+1} = R + \frac{T^2 r_n}{1 - R r_n}, \qquad
        U_{n+1} = S^\uparrow + \frac{T (U_n + r_n S^\downarrow)}{1 - R r_n},

    and the fluxes then follow from the sky's radiance down,

    .. math::

        F^\downarrow_n = \frac{T F^\downarrow_{n+1} + S^\downarrow + R U_n}{1 - R r_n}, \qquad
        F^\uparrow_n = U_n + r_n F^\downarrow_n.

    `flux_up` holds *U* between the two sweeps, and still does at the top edge afterwards.
    """
    layer_count, columns = len(layers), sky_radiance.size
    reflectance_below = np.empty_like(flux_up)
    multiple_reflection = np.empty_like(flux_up)
    for i in range(columns):
        reflectance_below[0, i] = 1 - emissivity[i]
        flux_up[0, i] = emissivity[i] * surface_planck[i]
    for n in range(layer_count):
        layer = layers[n]
        for i in range(columns):
            reflectance, transmittance = layer[REFLECTANCE, i], layer[TRANSMITTANCE, i]
            multiple_reflection[n, i] = 1 / (1 - reflectance * reflectance_below[n, i])
            gain = transmittance * multiple_reflection[n, i]
            upward = flux_up[n, i] + reflectance_below[n, i] * layer[SOURCE_DOWN, i]
            flux_up[n + 1, i] = layer[SOURCE_UP, i] + gain * upward
            reflectance_below[n + 1, i] = (
                reflectance + gain * transmittance * reflectance_below[n, i]
            )
    for i in range(columns):
        flux_down[layer_count, i] = sky_radiance[i]
    for n in range(layer_count - 1, -1, -1):
        layer = layers[n]
        for i in range(columns):
            downward = layer[TRANSMITTANCE, i] * flux_down[n + 1, i] + layer[SOURCE_DOWN, i]
            flux_down[n, i] = (
                downward + layer[REFLECTANCE, i] * flux_up[n, i]
            ) * multiple_reflection[n, i]
            flux_up[n, i] += reflectance_below[n, i] * flux_down[n, i]


@kernel
def view_along_path(
    layers: Array, flux_down: Array, flux_up: Array, optics: Array, thickness: Array, delta: bool
) -> None:
    r"""Restate the layers and fluxes, in place, for a line of sight that has `optics` of its own.

    With primes for its coefficients, its source function is

    .. math:: J = (1 - \omega') B + \omega' (I_0 + g' \mu I_1),

    where :math:`I_0` and :math:`I_1` are still those of the mean medium. For
    :math:`q = \tau / \tau'`, `source_integrals` then holds with

    .. math:: \Lambda' = q \Lambda, \qquad D' = D \, [q (1 - \omega g) + \omega' g'],

    if the entering fluxes are shifted so that the modes keep their amplitudes.
    """
    for n in range(len(layers)):
        layer = layers[n]
        for i in range(thickness.shape[1]):
            tau, omega, omega_g = _delta_scaled(
                optics[0, n, i], optics[1, n, i], optics[2, n, i], thickness[n, i], delta
            )
            q = (layer[OPTICAL_DEPTH, i] + 1e-100) / (tau + 1e-100)
            shift = layer[PLANCK_GRADIENT_FLUX, i] * (q * (1 - layer[OMEGA_G, i]) - (1 - omega_g))
            layer[OPTICAL_DEPTH, i], layer[OMEGA, i], layer[OMEGA_G, i] = tau, omega, omega_g
            layer[EIGENVALUE, i] *= q
            layer[PLANCK_GRADIENT_FLUX, i] += shift
            flux_down[n + 1, i] -= shift
            flux_up[n, i] += shift


@kernel
def _integrate_along_path(
    upwelling: Array,
    downwelling: Array,
    path_transmittance: Array,
    layers: Array,
    flux_down: Array,
    flux_up: Array,
    cosine: Array,
) -> None:
    """Fill the first three arguments, by summing the layers' attenuated `source_integrals`."""
    secant, layer_transmittance = 1 / cosine, np.empty(cosine.size)
    for i in range(cosine.size):
        upwelling[i], downwelling[i], path_transmittance[i] = 0.0, 0.0, 1.0
    for n in range(len(layers)):
        layer = layers[n]
        for i in range(cosine.size):
            layer_transmittance[i] = exp(-layer[OPTICAL_DEPTH, i] * secant[i])
        for i in range(cosine.size):
            transmittance = layer_transmittance[i]
            upward, downward = source_integrals(
                layer, i, flux_down[n + 1, i], flux_up[n, i], cosine[i], secant[i], transmittance
            )
            upwelling[i] = upwelling[i] * transmittance + upward
            downwelling[i] += path_transmittance[i] * downward
            path_transmittance[i] *= transmittance


@inlined
def source_integrals(
    layer: Array,
    i: int,
    flux_from_above: float,
    flux_from_below: float,
    mu: float,
    secant: float,
    transmittance: float,
) -> tuple[float, float]:
    r"""Return the radiances that a layer adds to a line of sight, upward and downward.

    They are the integrals of the source function, attenuated to the face where the ray leaves:

    .. math::

        \int_0^\tau J(t, \mu) \, e^{-t / \mu} \frac{dt}{\mu}, \qquad
        J = (1 - \omega) B + \omega (I_0 + g \mu I_1).

    With the transmittance :math:`\mathcal{T} = e^{-\tau / \mu}`, the upward one is

    .. math::

        B_t - B_b \mathcal{T} + \tfrac{3}{2} \mu D (1 - \mathcal{T})
        + a (\omega - c) \frac{1 - E \mathcal{T}}{1 + \Lambda \mu}
        + b (\omega + c) \frac{E - \mathcal{T}}{1 - \Lambda \mu},

    where :math:`c = \frac{3}{2} \omega g \mu h` is the anisotropy of the scattered radiance. The
    near mode is the one that peaks at the face where the ray leaves. For the downward integral,
    top and bottom change places, as do *a* and *b*, and *D* changes sign.
    """
    tau, omega = layer[OPTICAL_DEPTH, i], layer[OMEGA, i]
    planck_top = layer[PLANCK_TOP, i]
    planck_bottom = layer[PLANCK_BOTTOM, i]
    gradient_flux = layer[PLANCK_GRADIENT_FLUX, i]
    decay, h = layer[MODE_DECAY, i], layer[FLUX_RATIO, i]
    _, _, a, b = mode_amplitudes(layer, i, flux_from_above, flux_from_below)

    anisotropy = 1.5 * layer[OMEGA_G, i] * mu * h
    near = (omega - anisotropy) * (1 - decay * transmittance) / (1 + layer[EIGENVALUE, i] * mu)
    far = (omega + anisotropy) * far_mode_integral(
        decay, transmittance, tau * secant, 1 - layer[EIGENVALUE, i] * mu
    )
    # This term holds both dB/dt and the I₁ that it drives.
    gradient_term = 1.5 * mu * gradient_flux * (1 - transmittance)
    return (
        planck_top - planck_bottom * transmittance + gradient_term + a * near + b * far,
        planck_bottom - planck_top * transmittance - gradient_term + a * far + b * near,
    )


@inlined
def mode_amplitudes(
    layer: Array, i: int, flux_from_above: float, flux_from_below: float
) -> tuple[float, float, float, float]:
    r"""Return x + y, x − y, and the amplitudes a and b of the two modes in column `i`.

    *x* and *y* are the excesses of the entering fluxes over those of the particular solution:

    .. math::

        x = F^\downarrow(0) - B_t + D, \qquad y = F^\uparrow(\tau) - B_b - D,

        a + b = (x + y) / p, \qquad a - b = (x - y) / q.
    """
    excess_above = flux_from_above - layer[PLANCK_TOP, i] + layer[PLANCK_GRADIENT_FLUX, i]
    excess_below = flux_from_below - layer[PLANCK_BOTTOM, i] - layer[PLANCK_GRADIENT_FLUX, i]
    even = (excess_above + excess_below) * layer[EVEN_FACTOR, i]
    odd = (excess_above - excess_below) * layer[ODD_FACTOR, i]
    return (
        excess_above + excess_below,
        excess_above - excess_below,
        (even + odd) / 2,
        (even - odd) / 2,
    )


@inlined
def far_mode_integral(
    decay: float, transmittance: float, slant_depth: float, detuning: float
) -> float:
    r"""Return the integral along a ray of the mode that peaks at the face where the ray enters.

    .. math:: \frac{e^{-\Lambda \tau} - e^{-\tau / \mu}}{1 - \Lambda \mu}

    `detuning` is the denominator and `slant_depth` is τ/μ. Where the mode decays at the same rate
    as the ray, the quotient is 0/0, and its Taylor series is used.
    """
    z = slant_depth * detuning
    series = transmittance * slant_depth * (1 + z / 2 + z * z * (1 / 6))
    quotient = (decay - transmittance) / detuning
    return series if abs(z) < 1e-4 else quotient
