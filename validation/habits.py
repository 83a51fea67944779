"""The 14 habits of scatdb as tabulated habits, and the phase matrix that such a habit is given."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from instruments import Channel, Radiometer
from microphysics import (
    SSRGA,
    Binned,
    Exponential,
    Maetzler06,
    MassSize,
    MaxwellGarnett,
    Particle,
    ParticleSample,
    Snow,
    Sphere,
    TabulatedHabit,
)
from microphysics.particles.mass_size import sphere_volume
from microphysics.particles.materials import PorousIce
from microphysics.particles.scattering import CrossSections
from radtran import Atmosphere, Multistream, Scene, units
from radtran.core import LIGHT_SPEED, Array
from radtran.phase import henyey_greenstein
from surfaces import Specular
from validation.support.check import Check
from validation.support.sample_data import data_file

_ICE = PorousIce(Maetzler06(), MaxwellGarnett())
_CRYSTALS, _AGGREGATES = range(11), (20, 21, 22)
_SIZE, _FREQUENCY, _TEMPERATURE = "max_dimension_mm", "frequencyghz", "temperaturek"
_OLYMPEX_BOUNDS = 3, 6  # dB; soft spheres miss by 7 and 9
_QUANTITIES = {"absorption": "cabs", "scattering": "csca", "backscatter": "cbk"}


def checks() -> Iterator[Check]:
    """Yield the errors of interpolation, of bulk optics, on real snow and of the phase matrix."""
    path = data_file("particles/scatdb.csv")
    tables = dict(iter(pd.read_csv(path, float_precision="round_trip").groupby("flaketype")))
    habits = {number: _habit(table) for number, table in tables.items()}
    from_text = TabulatedHabit.from_table(path, "sector", extrapolate=True)
    yield Check("the file as text gives the habit that pandas reads", from_text == habits[9], low=1)
    errors = np.concatenate([_errors(habits[n], tables[n]) for n in _CRYSTALS])
    yield Check("crystals: the file's own rows, largest error", abs(errors).max(), "dB", 1e-3)
    yield from _held_out_checks(tables)
    yield from _held_out_bulk_checks(tables)
    yield from _bulk_checks(habits, tables)
    yield from _rayleigh_checks(habits)
    yield from _olympex_checks(habits)
    yield from _phase_checks()


def _habit(table: pd.DataFrame) -> TabulatedHabit:
    return TabulatedHabit.from_table(table, extrapolate=True)


def _sample(habit: Particle, size: Array, frequency: float, temperature: Array) -> ParticleSample:
    density = habit.mass_of(size / 1000, {}) / sphere_volume(size / 1000)
    return ParticleSample(size / 1000, density, frequency, temperature, _ICE)


def _mass(rows: pd.DataFrame) -> Array:
    return 917 * sphere_volume(2e-6 * rows.aeffum.to_numpy())


def _errors(habit: TabulatedHabit, table: pd.DataFrame) -> Array:
    """Return the habit over the rows in dB, (row, quantity), at the rows' own masses."""
    errors = []
    for frequency, rows in table.groupby(_FREQUENCY):
        sample = _sample(habit, rows[_SIZE].to_numpy(), frequency, rows[_TEMPERATURE].to_numpy())
        ours, mass_ratio = habit.cross_sections(sample), _mass(rows) / sample.mass
        ratios = [getattr(ours, name) / rows[key].to_numpy() for name, key in _QUANTITIES.items()]
        errors.append(10 * np.log10(np.transpose(ratios) * mass_ratio[:, np.newaxis] ** [1, 2, 2]))
    return np.concatenate(errors)


def _held_out_checks(tables: dict[int, pd.DataFrame]) -> Iterator[Check]:
    """Leave rows out, and score those beyond the Rayleigh regime, which are the hard ones."""
    every_other = slice(1, -1, 2)
    cases = (  # the habits, the column, the places of its values that are left out, bounds in dB
        ("every other size", _CRYSTALS, _SIZE, every_other, (0.2, 0.3, 0.8)),
        ("every other frequency", _CRYSTALS, _FREQUENCY, every_other, (0.2, 0.3, 0.8)),
        ("50 to 90 GHz", _CRYSTALS, _FREQUENCY, slice(9, 15), (0.2, 0.3, 0.8)),
        ("243 and 263 K", _CRYSTALS, _TEMPERATURE, every_other, (0.01, 0.02, 0.1)),
        ("all temperatures but 263 K", _CRYSTALS, _TEMPERATURE, [0, 1, 2, 4], (0.1, 0.1, 0.3)),
    )
    for label, numbers, column, left_out, bounds in cases:
        errors = []
        for table in (tables[number] for number in numbers):
            is_out = table[column].isin(np.unique(table[column])[left_out])
            is_large = np.pi * table[_SIZE] * table[_FREQUENCY] / LIGHT_SPEED > 0.5
            errors.append(_errors(_habit(table[~is_out]), table[is_out & is_large]))
        rms = np.sqrt((np.concatenate(errors) ** 2).mean(axis=0))
        for name, error, bound in zip(_QUANTITIES, rms, bounds, strict=True):
            yield Check(f"crystals without {label}: RMS error in {name}", error, "dB", bound)


def _held_out_bulk_checks(tables: dict[int, pd.DataFrame]) -> Iterator[Check]:
    """Score by bulk optics, since single aggregates of one size differ widely."""
    for label, numbers, query, scored, bounds in (  # the rows left out, and those of them scored
        ("every other aggregate", _AGGREGATES, "aeffum % 2 < 1", "aeffum > 0", (0.3, 0.5)),
        ("aggregates at Ka band", _AGGREGATES, "30 < frequencyghz < 40", "aeffum > 0", (0.5, 1)),
        (
            "aggregates above 89 GHz",
            _AGGREGATES,
            "frequencyghz > 90",
            "frequencyghz < 95",
            (0.3, 1),
        ),
        ("crystals below 2 mm", range(5, 11), "max_dimension_mm < 2", "aeffum > 0", (1.5, 2)),
    ):
        errors = [
            _bulk_errors(_habit(table.query(f"not ({query})")), table.query(query).query(scored))
            for table in (tables[number] for number in numbers)
        ]
        rms = np.sqrt((np.concatenate(errors) ** 2).mean(axis=0))
        for name, error, bound in zip(("extinction", "backscatter"), rms, bounds, strict=False):
            yield Check(f"without {label}: RMS error in their bulk {name}", error, "dB", bound)


def _bulk_errors(habit: TabulatedHabit, table: pd.DataFrame) -> Array:
    """Compare `Snow.optics` with a direct sum over the rows at 263 K, at each frequency.

    The sum has one size for each row, and fewer particles of the larger. The errors are those of
    the extinction and backscatter per unit of mass in dB, and that of the asymmetry parameter.
    """
    errors = []
    for frequency, rows in table[abs(table[_TEMPERATURE] - 263) < 1].groupby(_FREQUENCY):
        weight = np.exp(-4 * rows[_SIZE] / rows[_SIZE].max())
        count = weight.groupby(rows[_SIZE]).sum()
        size = count.index.to_numpy()
        limits = (size - 1e-7) * units.mm, (size + 1e-7) * units.mm
        snow = Snow(psd=Binned(count.to_numpy() * units("m^-3"), *limits), particle=habit)
        optics = snow.optics(f"{frequency} GHz", f"{rows[_TEMPERATURE].iloc[0]} K")
        scale = weight @ _mass(rows) / float(snow.bulk().content)  # m² per kg is km⁻¹ per g m⁻³
        ratios = (
            float(optics.extinction) * scale / (weight @ rows.cext),
            float(optics.backscatter) * scale / (weight @ rows.cbk),
        )
        asymmetry = np.average(rows.g, weights=weight * rows.csca)
        errors.append([*10 * np.log10(ratios), float(optics.asymmetry) - asymmetry])
    return np.array(errors)


def _bulk_checks(
    habits: dict[int, TabulatedHabit], tables: dict[int, pd.DataFrame]
) -> Iterator[Check]:
    for kind, numbers, bounds in (
        ("crystals", _CRYSTALS, (1e-3, 1e-3, 1e-4)),
        ("aggregates", _AGGREGATES, (0.5, 0.5, 0.01)),
    ):
        errors = abs(np.concatenate([_bulk_errors(habits[n], tables[n]) for n in numbers]))
        names = ("extinction", "dB"), ("backscatter", "dB"), ("asymmetry", "")
        for (name, unit), error, bound in zip(names, errors.max(axis=0), bounds, strict=True):
            yield Check(f"{kind}: bulk {name} against the sum of rows, largest", error, unit, bound)


def _rayleigh_checks(habits: dict[int, TabulatedHabit]) -> Iterator[Check]:
    """Compare particles of 10 µm with dipoles, whose shape can raise a sphere's by up to 3.2 dB.

    That limit is a thin disc's. No randomly oriented shape lies below the sphere.
    """
    enhancement, dipole_ratio = [], []
    for habit in habits.values():
        for frequency in (13.6, 89.0, 166.0):
            sample = _sample(habit, np.array([0.01]), frequency, np.array([250.0]))
            eps, k, volume = sample.solid_permittivity, sample.wavenumber, sample.mass / 917
            sphere = 9 * k**4 * abs((eps - 1) / (eps + 2) * volume) ** 2 / (4 * np.pi)
            ours = habit.cross_sections(sample)
            enhancement.append(10 * np.log10(1.5 * ours.scattering / sphere))
            dipole_ratio.append(ours.backscatter / ours.scattering)
    label = "Rayleigh limit: scattering over that of a sphere of the same mass"
    yield Check(f"{label}, least", np.min(enhancement), "dB", low=0)
    yield Check(f"{label}, greatest", np.max(enhancement), "dB", 3.2)
    departure = 100 * abs(np.array(dipole_ratio) / 1.5 - 1).max()
    yield Check("Rayleigh limit: backscatter over scattering, off 1.5 by", departure, "%", 0.1)


def _olympex_checks(habits: dict[int, TabulatedHabit]) -> Iterator[Check]:
    snow = xr.load_dataset(data_file("closure/olympex_snow.nc"))
    edges = (snow.diameter + sign * snow.width / 2 for sign in (-1, 1))
    psd = Binned(snow.number_density, *(edge.assign_attrs(units="mm") for edge in edges))
    for habit in habits.values():
        optics = Snow(psd=psd, particle=habit).optics(snow.frequency, snow.temperature)
        ze = 10 * np.log10(optics.backscatter / snow.frequency**4)  # but for a constant
        rms = np.sqrt(((ze - snow.ze).diff("band") ** 2).mean("sample", skipna=False)).values
        for pair, error, bound in zip(("Ku − Ka", "Ka − W"), rms, _OLYMPEX_BOUNDS, strict=True):
            yield Check(f"OLYMPEX, {habit.name}: RMS error in {pair}", error, "dB", bound)


class _KnownByAsymmetry(Particle):
    """A particle with the cross-sections of another, and the default phase matrix."""

    exact: Particle

    @property
    def mass(self) -> MassSize | None:
        return self.exact.mass

    def cross_sections(self, sample: ParticleSample) -> CrossSections:
        return self.exact.cross_sections(sample)


class _HenyeyGreenstein(_KnownByAsymmetry):
    def phase_series(self, sample: ParticleSample, orders: int) -> Array:
        return henyey_greenstein(self.cross_sections(sample).asymmetry, orders)


def _phase_checks() -> Iterator[Check]:
    """Compare the Tb of a layer of ice, seen from above, with that for the exact phase matrix."""
    channels = [Channel(f"{f}{p}", f"{f} GHz", p) for f in (37, 89, 166) for p in ("V", "H")]
    radiometer = Radiometer("probe", channels, incidence=[0, 53, 65] * units.deg)
    content = xr.DataArray([0.03, 0.1, 0.3, 1], dims="content", attrs={"units": "g m-3"})
    snow = Snow(content, psd=Exponential("1e7 m^-4"), bottom="3 km", top="7 km")
    aggregate, air = SSRGA.named("aggregate"), Atmosphere.standard("midlatitude_winter")

    def tb(species: Snow, particle: Particle) -> Array:
        scene = Scene(air, Specular(0.9, "272 K"), [species.replace(particle=particle)])
        simulated = scene.brightness_temperature(radiometer, solver=Multistream())
        return simulated.transpose(..., "channel").values

    for name, species, particle, bounds in (
        ("SSRGA", snow.replace(max_diameter="20 mm"), aggregate, (1.2, 0.5)),
        ("soft spheres", snow.replace(density="100 kg/m^3"), Sphere(), (4, 1.2)),
        ("graupel", snow.replace(density="400 kg/m^3"), Sphere(), (3.5, 2.2)),
    ):
        exact = tb(species, particle)
        for phase, stand_in, (tb_bound, difference_bound) in (
            ("the default phase matrix", _KnownByAsymmetry(particle), bounds),
            ("Henyey-Greenstein", _HenyeyGreenstein(particle), (np.inf, np.inf)),
        ):
            error, label = tb(species, stand_in) - exact, f"{name} with {phase}: largest error in"
            difference = error[..., ::2] - error[..., 1::2]
            yield Check(f"{label} Tb", abs(error).max(), "K", tb_bound)
            yield Check(f"{label} V − H", abs(difference).max(), "K", difference_bound)
