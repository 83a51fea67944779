"""Warnings and refusals for a species that leaves the table of its habit."""

from typing import NamedTuple

import numpy as np

from microphysics.mass_spectrum import (
    BinnedSpectrum,
    GammaSpectrum,
    GammaSumSpectrum,
    MassSpectrum,
    MonodisperseSpectrum,
    untruncated,
)
from microphysics.particles.mass_size import sphere_volume
from microphysics.particles.tabulated.interpolation import HabitTable
from microphysics.permittivity.mixing import ICE_DENSITY
from radtran import InputError, ModelRangeWarning
from radtran.core import FREEZING, Array, warn

_NOTABLE_SHARE = 0.1  # of the mass or of the reflectivity
_FREQUENCY_REACH = 0.1  # the fraction by which a frequency may be extrapolated, on request
# What still counts as within the table.
_FREQUENCY_MARGIN, _SIZE_MARGIN = 0.002, 0.002  # fractions
_TEMPERATURE_MARGIN = 0.5  # K


class TableRange(NamedTuple):
    """The frequencies, temperatures and sizes for which a habit holds."""

    table: HabitTable
    habit: str  # as messages call it
    extrapolate: tuple[str, ...]  # the axes along which the table may be left

    def refuse_frequencies_beyond(self, frequency: Array) -> None:
        """Refuse frequencies in GHz that are further beyond the table than is accepted."""
        low, high = self.table.frequencies[[0, -1]]
        excess = np.maximum(1 - frequency / low, frequency / high - 1)
        allowed = _FREQUENCY_REACH if "frequency" in self.extrapolate else _FREQUENCY_MARGIN
        if excess.max() > allowed:
            remedy = "leave out that channel, or choose another particle"
            if excess.max() <= _FREQUENCY_REACH:
                remedy += ", or accept scaling by the size parameter with extrapolate='frequency'"
            raise InputError(
                f"{frequency[excess.argmax()]:g} GHz is beyond the table of {self.habit}; {remedy}."
            )

    def check_temperatures(self, label: str, temperature: Array, frequency: Array) -> None:
        """Warn if the species `label` lies in air beyond the table's temperatures, in K."""
        low, high = self.table.temperature_range(frequency)
        coldest, warmest = temperature.min(), min(temperature.max(), FREEZING)
        if (
            coldest < min(low, FREEZING) - _TEMPERATURE_MARGIN
            or warmest > high + _TEMPERATURE_MARGIN
        ):
            warn(
                f"{label} lies in air beyond the {describe_span(low, high, 'K')} of "
                f"{self.habit}, where the cross-sections are scaled by the permittivity of ice; to "
                "accept that, give the habit extrapolate='temperature'.",
                ModelRangeWarning,
            )

    def check_sizes(
        self, label: str, spectrum: MassSpectrum, is_present: np.ndarray, frequency: Array
    ) -> None:
        """Warn if much of the species `label` lies beyond the table's sizes."""
        low, high = self.table.size_range(frequency)
        if not isinstance(spectrum, BinnedSpectrum):
            spectrum, is_present = _extreme_sizes(spectrum, is_present), np.array(True)
        if getattr(spectrum, "max_diameter", 0) >= self.table.largest:  # the table cut it
            spectrum = untruncated(spectrum)
        # The mass has the larger share among the small, and the reflectivity among the large.
        shares = {
            f"its mass below {low:.3g} mm, where the scattering is continued to Rayleigh's laws": (
                _share_of_mass_below(self.table, spectrum, low * (1 - _SIZE_MARGIN))
            ),
            f"its Rayleigh reflectivity above {high:.3g} mm, which is likely underestimated": (
                _share_of_reflectivity_above(self.table, spectrum, high * (1 + _SIZE_MARGIN))
            ),
        }
        for words, share in shares.items():
            if (is_present & (share > _NOTABLE_SHARE)).any():
                warn(
                    f"{label} leaves the sizes of {self.habit}: it has over {_NOTABLE_SHARE:.0%} "
                    f"of {words}; to accept that, give the habit extrapolate='size'.",
                    ModelRangeWarning,
                )


def _extreme_sizes(
    spectrum: GammaSpectrum | GammaSumSpectrum | MonodisperseSpectrum, is_present: np.ndarray
) -> MassSpectrum:
    """Return the spectra (2, column) of the smallest and largest particles, or NaN for none."""

    def extremes(size: Array) -> Array:
        size = np.where(is_present, size, np.nan)
        return np.array([np.fmin.reduce(size), np.fmax.reduce(size)])

    if isinstance(spectrum, GammaSumSpectrum):
        return spectrum._replace(scale=extremes(spectrum.scale))
    return spectrum._replace(d0=extremes(spectrum.d0))


def _share_of_mass_below(table: HabitTable, spectrum: MassSpectrum, size: float) -> Array:
    """Estimate it from the fitted power law, which solid ice caps at small sizes."""
    coefficient, exponent = table.power_law
    density_at_1_mm = coefficient * 1e-3**exponent / sphere_volume(np.array(1e-3))
    total, above = (
        density_at_1_mm * spectrum.mass_weighted_mean(exponent - 3, 0, limit) for limit in (0, size)
    )
    below = np.minimum(total - above, ICE_DENSITY * (1 - spectrum.mass_weighted_mean(0, 0, size)))
    return below / np.maximum(below + np.maximum(above, 0), 1e-300)


def _share_of_reflectivity_above(table: HabitTable, spectrum: MassSpectrum, size: float) -> Array:
    """Estimate it from the square of the fitted power law of mass."""
    exponent = 2 * table.power_law[1] - 3
    total, above = (spectrum.mass_weighted_mean(exponent, 0, limit) for limit in (0, size))
    return above / np.maximum(total, 1e-300)


def describe_span(low: float, high: float, unit: str) -> str:
    """Return a range in words, or its one value."""
    return f"{low:.5g} {unit}" if low == high else f"{low:.5g} to {high:.5g} {unit}"
