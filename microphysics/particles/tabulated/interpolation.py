"""The interpolation of a table of cross-sections in size, frequency and temperature.

Each cross-section is divided by that of a Rayleigh sphere of ice of the same mass, which takes out
the steep laws in mass and frequency, and nearly all of the dependence on temperature. What is left
depends mostly on the size parameter. So one smooth curve in the size parameter is fitted to the
whole table, which lets every frequency fill the gaps between the sizes of the others. Only the
residuals from that curve are interpolated, and the table's own values are reproduced.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
from scipy.interpolate import PchipInterpolator

from microphysics.particles.mass_size import sphere_volume
from microphysics.particles.scattering import CrossSections
from microphysics.particles.tabulated.rows import Rows, rayleigh_spheres, size_parameter
from microphysics.permittivity.mixing import ICE_DENSITY
from radtran.core import Array

_CLASS_WIDTH = 0.15  # in ln D, of the classes of size in which an ensemble is averaged
_MAX_SHARE_OUT_OF_ORDER = 0.2  # of the steps in size at which one habit gains no mass
_BANDWIDTH = 0.1  # in ln x, of the smooth curve
_STEP = 0.02  # in ln x, between its nodes
_RAYLEIGH_LIMIT = 0.25  # the x at which it starts; below, differences are those of shape alone
_SAME_NODE = 1e-5  # in the logarithm of a frequency or temperature; files have seven digits


class HabitTable:
    """The mass and the cross-sections of a habit at any size, frequency and temperature.

    Sizes are in mm, frequencies in GHz and temperatures in K. The rules beyond the table's range
    are those that `TabulatedHabit` describes.
    """

    def __init__(self, rows: Rows) -> None:
        self.smallest, self.largest = float(rows.diameter.min()), float(rows.diameter.max())
        self._max_size_parameter = size_parameter(rows.diameter, rows.frequency).max()
        slices = _split_by_conditions(rows)
        self.is_ensemble = any(map(_is_ensemble, slices))

        particles = np.unique([rows.diameter, rows.particle_mass], axis=1)
        self._log_size, self._log_mass = np.log(self._class_means(particles[0], particles))
        self.power_law = _fit_power_law(self._log_size, self._log_mass)

        nodes = [self._nodes(one) for one in slices]
        self._smooth = _smooth_curve(*map(np.concatenate, zip(*nodes, strict=True)))
        self._residuals: dict[float, dict[float, _Curve]] = {}
        self._size_ranges: dict[float, list[float]] = {}
        for one, (log_x, departures) in zip(slices, nodes, strict=True):
            frequency, temperature = float(one.frequency[0]), float(one.temperature[0])
            residual = _Curve.through(log_x, departures - self._smooth(log_x))
            self._residuals.setdefault(frequency, {})[temperature] = residual
            low, high = self._size_ranges.get(frequency, (0.0, np.inf))
            self._size_ranges[frequency] = [max(low, one.diameter[0]), min(high, one.diameter[-1])]
        self.frequencies = np.array(list(self._residuals))

    def mass(self, diameter: Array) -> Array:
        """Return the mass in kg, which follows the fitted exponent beyond the table's sizes."""
        log_size = np.log(np.maximum(diameter, 1e-30))
        nearest = np.clip(log_size, self._log_size[0], self._log_size[-1])
        log_mass = np.interp(nearest, self._log_size, self._log_mass)
        density = np.exp(log_mass) / sphere_volume(np.exp(nearest) / 1000)
        scaled = density * np.exp((self.power_law[1] - 3) * (log_size - nearest))
        return np.minimum(scaled, np.maximum(density, ICE_DENSITY)) * sphere_volume(diameter / 1000)

    def cross_sections(
        self, diameter: Array, frequency: float, temperature: Array
    ) -> CrossSections:
        """Return the cross-sections in m², for sizes and temperatures that broadcast."""
        reach = self._max_size_parameter / size_parameter(1, min(frequency, self.frequencies[-1]))
        size = np.minimum(diameter, min(self.largest, float(reach)))
        log_x = np.log(size_parameter(size, frequency))
        departures = self._smooth(log_x)
        for curves, frequency_weight in self._neighbors(frequency):
            for node, weight in _linear_weights(list(curves), temperature):
                departures = departures + frequency_weight * weight[..., None] * curves[node](log_x)
        absorption, scattering, backscatter, asymmetry = np.moveaxis(departures, -1, 0)
        mass = self.mass(size)
        count = self.mass(diameter) / mass  # of the largest particles that a larger one counts as
        rayleigh_absorption, rayleigh_backscatter = rayleigh_spheres(mass, frequency, temperature)
        return CrossSections(
            count * rayleigh_absorption * np.maximum(1 + absorption, 0),
            count * rayleigh_backscatter / 1.5 * np.exp(scattering),
            np.clip(asymmetry, -1, 1),
            count * rayleigh_backscatter * np.exp(backscatter),
        )

    def size_range(self, frequencies: Array) -> tuple[float, float]:
        """Return the sizes between which the table has data on both sides of every frequency."""
        used = [node for node, _ in _linear_weights(self.frequencies, frequencies)]
        low, high = np.transpose([self._size_ranges[node] for node in used])
        return low.max(), high.min()

    def temperature_range(self, frequencies: Array) -> tuple[float, float]:
        """Return the temperatures between which it has data on both sides of every frequency."""
        used = [self._residuals[node] for node, _ in _linear_weights(self.frequencies, frequencies)]
        return max(map(min, used)), min(map(max, used))

    def _neighbors(self, frequency: float) -> Iterator[tuple[dict[float, "_Curve"], Array]]:
        for node, weight in _linear_weights(self.frequencies, np.array(frequency)):
            yield self._residuals[node], weight

    def _class_means(self, diameter: Array, columns: Array) -> Array:
        """Average columns (column, row) over each size, or each class of size of an ensemble."""
        if not self.is_ensemble:
            return _group_means(diameter, columns)
        span = np.log(self.largest / self.smallest)
        edges = np.linspace(0, span, max(2, round(span / _CLASS_WIDTH)) + 1)
        return _group_means(np.digitize(np.log(diameter / self.smallest), edges[1:-1]), columns)

    def _nodes(self, rows: Rows) -> tuple[Array, Array]:
        """Return ln x, and the departures (size, 4) from Rayleigh at one frequency and temperature.

        All four are zero for a small sphere. An ensemble's means are those of the cross-sections
        and not of their logarithms, so that sums over many particles are kept.
        """
        columns = np.array([*rows[2:7], rows.scattering * rows.asymmetry])
        size, mass, absorption, scattering, backscatter, forward = self._class_means(
            rows.diameter, columns
        )
        frequency = rows.frequency[0]
        rayleigh_absorption, rayleigh_backscatter = rayleigh_spheres(
            mass, frequency, rows.temperature[:1]
        )
        departures = [
            absorption / rayleigh_absorption - 1,
            np.log(1.5 * scattering / rayleigh_backscatter),
            np.log(backscatter / rayleigh_backscatter),
            forward / scattering,
        ]
        return np.log(size_parameter(size, frequency)), np.transpose(departures)


class _Curve(NamedTuple):
    """Departures from Rayleigh against ln x. Beyond its last node, the curve keeps its value.

    Below its first node, the departures fall as x², as in Guinier's law. But what a particle still
    has at a small x is the effect of its shape, so it tends to a dipole with that effect.
    """

    first: float
    last: float
    interpolant: PchipInterpolator

    @classmethod
    def through(cls, log_x: Array, departures: Array) -> Self:
        if log_x.size == 1:
            log_x, departures = log_x + np.array([0, _STEP]), departures[[0, 0]]
        return cls(log_x[0], log_x[-1], PchipInterpolator(log_x, departures))

    def __call__(self, log_x: Array) -> Array:
        absorption, scattering, _, _ = self.interpolant(self.first)
        kept_share = max(1 - np.exp(2 * self.first), 0)
        limit = kept_share * np.array([absorption, scattering, scattering, 0])
        decay = np.exp(2 * np.minimum(log_x - self.first, 0))[..., np.newaxis]
        return limit + (self.interpolant(np.clip(log_x, self.first, self.last)) - limit) * decay


def _split_by_conditions(rows: Rows) -> list[Rows]:
    """Return the rows of each frequency and temperature."""
    starts = np.flatnonzero(np.diff(rows[:2]).any(axis=0)) + 1
    return [Rows(*columns) for columns in np.split(np.array(rows), starts, axis=1)]


def _is_ensemble(rows: Rows) -> bool:
    """Return whether the rows are a sample of many shapes, whose mass is no function of size."""
    falls = np.count_nonzero(np.diff(rows.particle_mass) <= 0)
    shares_sizes = (np.diff(rows.diameter) == 0).any()
    return bool(shares_sizes or falls > _MAX_SHARE_OUT_OF_ORDER * rows.diameter.size)


def _group_means(labels: np.ndarray, columns: Array) -> Array:
    """Average columns (column, row) over the rows of each label, in the order of the labels."""
    _, group, count = np.unique(labels, return_inverse=True, return_counts=True)
    return np.array([np.bincount(group, column) for column in columns]) / count


def _fit_power_law(log_size: Array, log_mass: Array) -> tuple[float, float]:
    """Return a and b of m = a Dᵇ in SI units, by least squares in the logarithms.

    Each millimetre of size has the same weight, however the table is spaced.
    """
    log_meters = log_size - np.log(1000)
    weights = np.sqrt(np.gradient(np.exp(log_size)))
    exponent, intercept = np.polyfit(log_meters, log_mass, 1, w=weights)
    return float(np.exp(intercept)), float(exponent)


def _smooth_curve(log_x: Array, departures: Array) -> _Curve:
    """Fit a straight line around each ln x, in a Gaussian window that widens where data are few."""
    means = _group_means(np.round(log_x / _STEP), np.vstack([log_x, departures.T]))
    first = min(max(log_x.min(), np.log(_RAYLEIGH_LIMIT)), log_x.max())
    nodes = np.arange(first, log_x.max() + _CLASS_WIDTH + _BANDWIDTH, _STEP)
    offset = means[0] - nodes[:, np.newaxis]
    third_nearest = np.sort(abs(offset))[:, :3].max(axis=1, keepdims=True)
    weights = np.exp(-0.5 * (offset / np.maximum(_BANDWIDTH, third_nearest / 2)) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    center = (weights * offset).sum(axis=1, keepdims=True)
    variance = (weights * (offset - center) ** 2).sum(axis=1, keepdims=True) + _STEP**2 / 4
    return _Curve.through(
        nodes, weights * (1 - center * (offset - center) / variance) @ means[1:].T
    )


def _linear_weights(nodes: Array | list[float], values: Array) -> Iterator[tuple[float, Array]]:
    """Yield the nodes that interpolation in the logarithm uses, each with its weights.

    Beyond the nodes, the nearest has all the weight.
    """
    log_nodes, log_values = np.log(nodes), np.log(values)
    nearest = log_nodes[abs(log_values[..., np.newaxis] - log_nodes).argmin(axis=-1)]
    log_values = np.where(abs(log_values - nearest) < _SAME_NODE, nearest, log_values)
    position = np.asarray(np.interp(log_values, log_nodes, np.arange(len(nodes))))
    for index in np.unique([np.floor(position), np.ceil(position)]).astype(int):
        yield float(nodes[index]), np.asarray(np.maximum(1 - abs(position - index), 0))
