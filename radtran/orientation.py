r"""How the optical properties of oriented particles depend on direction and polarisation.

The particles are random in azimuth and look the same from above as from below, so the Stokes
parameters I and Q = I_V − I_H suffice. Two descriptions are used.

**Series.** With Wigner's functions of the cosine μ of the zenith angle, as in `radtran.phase`, a
coefficient k of mean k₀ over all directions is

.. math::

    k_{V,H}(\mu) = k_0 + \sum_{l = 2, 4, \ldots} [k_{I,l} \, d^l_{00}(\mu)
    \pm k_{Q,l} \, d^l_{02}(\mu)].

These are the *directional terms*. With :math:`\phi^I_l = d^l_{00}` and :math:`\phi^Q_l = d^l_{02}`,
the azimuthal mean of the phase matrix, times the scattering coefficient, is

.. math::

    Z_{ab}(\mu, \mu') = \sum_{l, l'} \phi^a_l(\mu) \, C^{ab}_{l l'} \, \phi^b_{l'}(\mu'),

and the source of scattered radiance is :math:`\frac{1}{2} \int Z (I, Q)^T d\mu'`. The matrix C is
symmetric, by reciprocity, and zero where l − l′ is odd. Its terms with l = l′ are α₁, β₁ and α₂ of
`Optics.phase`, which are all that randomly oriented particles have. The *coupling terms* are the
rest: ``coupling[l, n, a, b]`` is :math:`C^{ab}_{l l'}` for l′ = l + 2 (n + 1). They are zero where
l′ is beyond the last order.

The Eddington solver has no phase matrix, but needs its *first moment*. For the mean scattering
coefficient s₀ and asymmetry parameter g₀, that is

.. math::

    \frac{1}{2} \int (Z_{II} \pm Z_{QI}) \, \mu' d\mu' = s_0 g_0 \mu
    + \sum_{l = 1, 3, \ldots} [m_{I,l} \, d^l_{00}(\mu) \pm m_{Q,l} \, d^l_{02}(\mu)].

It is not s g μ, since oriented particles do not scatter symmetrically about the incident ray. The
terms m follow the directional terms of absorption, of scattering and of s g, as a fourth quantity.

**Scaling.** Barlakas et al. (2021) multiply the coefficients of a species by 1 − a for V and by
1 + a for H, and solve for the two polarisations apart.
"""

from typing import NamedTuple, Self

import numpy as np

from radtran.core.arrays import Array
from radtran.phase import wigner_d

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = ["ORIENTATION_TERMS", "directional_basis", "first_moment_terms", "scaling_taper"]

ORIENTATION_TERMS = 4
"""The number of even orders in the directional terms, and of differences l′ − l in the coupling."""

# GMI's high frequencies, to which the scaling was fitted, view the Earth at this angle or more.
_FULL_SCALING_ANGLE = np.radians(49)


class OrientationTerms(NamedTuple):
    """What orientation adds to the optics of some columns at one frequency, in km⁻¹.

    The quantities are the coefficients of absorption and of scattering, and the latter times the
    asymmetry parameter. A field is None if no species has such terms.
    """

    directional: Array | None = None  # (quantity or first moment, I or Q, term, layer, column)
    coupling: Array | None = None  # (layer, column, order, term, I or Q, I or Q)
    scaled: Array | None = None  # (quantity, layer, column): the sum of a times each species' own
    scaled_phase: Array | None = None  # (layer, column, order, 3), likewise

    @property
    def is_empty(self) -> bool:
        """Whether the optics are the same in every direction and polarisation."""
        return self.directional is None and self.scaled is None

    @property
    def scaling_only(self) -> Self:
        """These terms without the directional and the coupling terms."""
        return self._replace(directional=None, coupling=None)

    def diffuse_sums(self, means: Array, cosine: Array) -> Array:
        """Return the quantities for Eddington's diffuse radiance, as `line_of_sight_sums` does.

        The flux is resisted by s − s g. For oriented particles, that is the mean of 3 μ² s less the
        term of order 1 in the first moment.
        """
        sums = self.scaling_only.line_of_sight_sums(means, cosine)
        if self.directional is not None:
            _, scattering, _, moment = self.directional[:, 0, 0]
            sums[:, 2] += moment - 2 / 5 * scattering
        return sums

    def line_of_sight_sums(self, means: Array, cosine: Array) -> Array:
        """Return the quantities along a line of sight, as (V or H, quantity, layer, column).

        Their `means` over all directions are (quantity, layer, column), and `cosine` is (column,).
        The first moment over μ takes the place of s g.
        """
        i, q = means, np.zeros(1)
        if self.scaled is not None:
            q = -scaling_taper(cosine) * self.scaled
        if self.directional is not None:
            even, odd = directional_basis(cosine)[0], _wigner_terms(1, cosine) / cosine
            basis = np.stack([even, even, odd])[..., np.newaxis, :]
            for n in range(ORIENTATION_TERMS):
                terms = basis[:, :, n] * self.directional[[0, 1, 3], :, n]
                i, q = i + terms[:, 0], q + terms[:, 1]
        return np.stack([i + q, i - q])


def directional_basis(cosine: Array) -> Array:
    """Return what multiplies each directional term, as (V or H, I or Q, term, ...)."""
    d00, d02 = _wigner_terms(2, cosine)
    return np.array([[d00, d02], [d00, -d02]])


def _wigner_terms(first_order: int, cosine: Array) -> Array:
    """Return d₀₀ and d₀₂ at every other order from the first, as (I or Q, term, ...)."""
    functions = np.array([wigner_d(0, n, 2 * ORIENTATION_TERMS + 1, cosine) for n in (0, 2)])
    return np.moveaxis(functions[..., first_order::2], -1, 1)


def first_moment_terms(phase: Array, coupling: Array, asymmetry: Array) -> Array:
    """Return the terms m over s₀, as (..., I or Q, term).

    The normalised `phase` and `coupling` need 2 × `ORIENTATION_TERMS` orders.
    """
    terms = np.zeros((*coupling.shape[:-4], 2, ORIENTATION_TERMS))
    terms[..., 0, 0] = phase[..., 1, 0] / 3 - asymmetry
    terms[..., 1:] = coupling[..., 1, :-1, 0, :].swapaxes(-1, -2) / 3
    return terms


def scaling_taper(cosine: Array) -> Array:
    """Return the fraction of the scaling a that applies along a line of sight.

    It is 1 at the angles of conical scanners and beyond. Toward nadir, where V and H must be equal,
    it falls smoothly to 0 as the square of the angle, as the dichroism of any particle does.
    """
    return np.sin(np.pi / 2 * np.minimum(np.arccos(cosine) / _FULL_SCALING_ANGLE, 1)) ** 2
