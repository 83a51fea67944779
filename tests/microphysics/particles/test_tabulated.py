"""Habits from tables, on a closed-form particle whose table is known at every point."""

import gzip
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import rainscene as rs
from microphysics.particles.materials import PorousIce

ICE = PorousIce(rs.Maetzler06(), rs.MaxwellGarnett())
SIZES = np.array([0.05, 0.1, 0.25, 0.5, 1, 2, 3.5, 6, 10])
FREQUENCIES, TEMPERATURES = np.array([10.0, 24, 35, 60, 94, 150, 183]), np.array([233.0, 253, 273])
PSD = rs.Exponential("3e7 m^-4")

pytestmark = pytest.mark.filterwarnings("error::radtran.InputWarning")


class Flake(rs.Particle):
    """A Rayleigh particle with a shape factor of 1.2, and form factors of its size parameter."""

    mass = rs.MassSize(0.02, 2.1)

    def cross_sections(self, sample):
        eps, k, volume = sample.solid_permittivity, sample.wavenumber, sample.mass / 917
        factor, x2 = (eps - 1) / (eps + 2), (k * sample.diameter / 2) ** 2
        dipole = 1.2 * 9 * k**4 * abs(factor * volume) ** 2 / (4 * np.pi)
        absorption, asymmetry = 1.2 * 3 * k * volume * factor.imag, 0.9 * x2 / (5 + x2)
        scattering, backscatter = dipole / 1.5 / (1 + x2 / 4), dipole / (1 + x2 / 2) ** 1.5
        return rs.CrossSections(absorption, scattering, asymmetry, backscatter)


def single(particle, size, frequency, temperature):
    """The four cross-sections of particles of sizes in mm, as (4, ...)."""
    diameter = np.asarray(size, float) / 1000
    density = particle.mass_of(diameter, {}) / (np.pi / 6 * diameter**3)
    sample = rs.ParticleSample(diameter, density, frequency, np.asarray(temperature, float), ICE)
    return np.array(np.broadcast_arrays(*particle.cross_sections(sample)))


def table(sizes=SIZES, frequencies=FREQUENCIES, temperatures=TEMPERATURES):
    values = np.stack([single(Flake(), sizes, f, temperatures[:, None]) for f in frequencies], 1)
    dims, units = ("frequency", "temperature", "diameter"), ("m2", "m2", "1", "m2")
    variables = {
        name: (dims, array, {"units": unit})
        for name, array, unit in zip(rs.CrossSections._fields, values, units, strict=True)
    }
    variables["particle_mass"] = "diameter", Flake().mass_of(sizes / 1000, {}), {"units": "kg"}
    axes = zip(dims, (frequencies, temperatures, sizes), ("GHz", "K", "mm"), strict=True)
    return xr.Dataset(variables, {dim: (dim, axis, {"units": unit}) for dim, axis, unit in axes})


TABLE = table()
HABIT = rs.TabulatedHabit.from_table(TABLE)


def rows(**changes):
    """The table as the constructor's arguments, with a value for each row."""
    frame = TABLE.to_dataframe().reset_index()
    return {name: frame[name].to_numpy() * rs.units(UNITS[name]) for name in frame} | changes


UNITS = {name: TABLE[name].units.replace("m2", "m^2") for name in TABLE.variables}


def scene(particle):
    content = xr.DataArray([0.05, 0.2], dims="x", attrs={"units": "g m-3"})
    snow = rs.Snow(content, psd=PSD, particle=particle, bottom="3 km", top="6 km")
    return rs.Scene(rs.Atmosphere.standard("midlatitude_winter"), rs.Specular(0.6, "272 K"), [snow])


def test_the_nodes_are_reproduced():
    for frequency in FREQUENCIES:
        conditions = SIZES, frequency, TEMPERATURES[:, None]
        np.testing.assert_allclose(single(HABIT, *conditions), single(Flake(), *conditions), 1e-9)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(0.05, 10), st.floats(10, 183), st.floats(180, 273))
def test_between_the_nodes_and_in_colder_air_the_error_is_small(size, frequency, temperature):
    ours, exact = (single(p, [size], frequency, [temperature]) for p in (HABIT, Flake()))
    np.testing.assert_allclose(ours[[0, 1, 3]], exact[[0, 1, 3]], rtol=0.02)
    np.testing.assert_allclose(ours[2], exact[2], atol=0.01)


def test_a_wide_gap_in_frequency_is_bridged_by_the_size_parameter():
    habit = rs.TabulatedHabit.from_table(TABLE.sel(frequency=[10, 183]))
    ours, exact = (single(p, SIZES, 50, [253]) for p in (habit, Flake()))
    np.testing.assert_allclose(ours[3], exact[3], rtol=0.05)  # at a fixed size it is off by 2


def test_below_the_table_the_scattering_tends_to_rayleigh():
    sizes = np.array([1e-6, 1e-3, 0.02])
    ours, exact = (single(p, sizes, 94, [253]) for p in (HABIT, Flake()))
    np.testing.assert_allclose(ours[[0, 1, 3]], exact[[0, 1, 3]], rtol=3e-3)
    np.testing.assert_allclose(ours[2], exact[2], atol=1e-5)


@pytest.mark.parametrize("frequencies", [FREQUENCIES, np.array([183.0])], ids=["all", "one"])
def test_a_table_of_large_particles_alone_has_a_rayleigh_limit(frequencies):
    habit = rs.TabulatedHabit.from_table(table(SIZES[5:], frequencies))
    ours, exact = (single(p, [0.01], 183, [253])[:, 0] for p in (habit, Flake()))
    assert ours[3] / ours[1] == pytest.approx(1.5, rel=1e-3)  # 0.34 at its smallest size
    assert ours[3] / exact[3] == pytest.approx(1, rel=0.2)
    assert abs(ours[2]) < 1e-3


def test_a_larger_particle_counts_as_the_same_mass_of_the_largest():
    sizes = np.array([10.0, 25])
    per_mass = single(HABIT, sizes, 94, [253])[3] / HABIT.mass_of(sizes / 1000, {})
    assert per_mass[1] == pytest.approx(per_mass[0])
    assert HABIT.mass_of(np.array(0.025), {}) == pytest.approx(0.02 * 0.025**2.1)


def test_sizes_that_a_high_frequency_lacks_do_not_follow_rayleigh():
    ragged = TABLE.where(TABLE.diameter * TABLE.frequency < 400)
    habit = rs.TabulatedHabit.from_table(ragged)
    ours, exact = (single(p, [10], 183, [253]) for p in (habit, Flake()))
    assert 0.5 < ours[1] / exact[1] < 2
    with pytest.warns(rs.ModelRangeWarning, match="above 2 mm"):
        rs.Snow("0.3 g/m^3", psd=PSD, particle=habit).optics("183 GHz", "253 K")


def test_bulk_optics_are_those_of_the_particle_that_was_tabulated():
    ours, exact = (
        rs.Snow("0.2 g/m^3", psd=PSD, particle=p, max_diameter="10 mm").optics("89 GHz", "258 K")
        for p in (HABIT, Flake())
    )
    xr.testing.assert_allclose(ours, exact, rtol=0.005, atol=0)


def test_an_ensemble_keeps_the_sum_over_its_particles():
    random = np.random.default_rng(1)
    sizes = random.uniform(1, 8, 600)
    scatter = random.lognormal(0, 0.4, 600)  # of the mass; the mean of logarithms would lose 27%
    absorption, scattering, asymmetry, backscatter = single(Flake(), sizes, 35, [263])
    area = rs.units("m^2")
    habit = rs.TabulatedHabit(
        diameter=sizes * rs.units.mm,
        particle_mass=Flake().mass_of(sizes / 1000, {}) * scatter * rs.units.kg,
        frequency="35 GHz",
        temperature="263 K",
        absorption=absorption * scatter * area,
        scattering=scattering * scatter**2 * area,
        backscatter=backscatter * scatter**2 * area,
        asymmetry=asymmetry,
    )
    smooth = single(habit, np.sort(sizes), 35, [263])[3]
    assert smooth.sum() == pytest.approx((backscatter * scatter**2).sum(), rel=0.03)
    assert abs(np.diff(np.log(smooth))).max() < 0.3
    assert "ensemble" in repr(habit)


@pytest.mark.parametrize(
    ("psd", "temperature", "axis"),
    [
        (PSD, "220 K", "temperature"),
        (rs.Exponential(d0="7 mm"), "253 K", "size"),
        (rs.Monodisperse("20 um"), "253 K", "size"),
        (rs.Monodisperse("12 mm"), "253 K", "size"),
    ],
)
def test_leaving_the_table_warns_unless_it_is_accepted(psd, temperature, axis):
    snow = rs.Snow("0.1 g/m^3", psd=psd, particle=HABIT)
    with pytest.warns(rs.ModelRangeWarning, match=f"extrapolate='{axis}'"):
        warned = snow.optics("89 GHz", temperature)
    accepted = snow.replace(particle=HABIT.replace(extrapolate=axis))
    xr.testing.assert_equal(accepted.optics("89 GHz", temperature), warned)
    snow.replace(content="0 g/m^3").optics("89 GHz", temperature)


def test_only_bins_that_hold_particles_warn():
    def optics(counts):
        psd = rs.Binned(counts * rs.units("m^-3"), [1, 2, 10, 20] * rs.units.mm)
        return rs.Snow(psd=psd, particle=HABIT).optics("89 GHz", "275 K")

    optics([100, 10, 0])
    with pytest.warns(rs.ModelRangeWarning, match="above 10 mm"):
        optics([100, 10, 1])


def test_a_frequency_beyond_the_table_is_refused():
    snow = rs.Snow("0.1 g/m^3", psd=PSD, particle=HABIT)
    with pytest.raises(rs.InputError, match=r"190 GHz is beyond.*extrapolate='frequency'"):
        snow.optics("190 GHz", "253 K")
    willing = HABIT.replace(extrapolate=True)
    ours, exact = (single(p, SIZES, 195, [253]) for p in (willing, Flake()))
    np.testing.assert_allclose(ours, exact, rtol=0.02)
    with pytest.raises(rs.InputError, match="6 GHz is beyond"):
        snow.replace(particle=willing).optics("6 GHz", "253 K")


def test_the_habit_travels_without_its_file(tmp_path):
    TABLE.to_netcdf(tmp_path / "flakes.nc")
    area = rs.AreaSize(0.13, 1.88)
    habit = rs.TabulatedHabit.from_table(tmp_path / "flakes.nc", extrapolate="size", area=area)
    (tmp_path / "flakes.nc").unlink()
    original, radar = scene(habit), rs.Radar("W", [rs.Band("W", "89 GHz")])
    original.save(tmp_path / "scene.nc")
    expected = original.reflectivity(radar, gates="layers").ze
    assert set(expected.dims) <= {"x", "layer", "band", "gate"}
    for copy in (rs.Scene.load(tmp_path / "scene.nc"), pickle.loads(pickle.dumps(original))):
        assert copy == original
        xr.testing.assert_equal(copy.reflectivity(radar, gates="layers").ze, expected)
    chunked = rs.Scene.load(tmp_path / "scene.nc", chunks={"x": 1})
    xr.testing.assert_equal(chunked.reflectivity(radar, gates="layers").ze.compute(), expected)
    assert original.isel(x=1).hydrometeors[0].particle == habit
    assert repr(habit).startswith("TabulatedHabit(<flakes.nc: 0.05 to 10 mm, 10 to 183 GHz, 233 ")


def test_the_order_of_rows_and_the_choice_of_cross_sections_do_not_matter():
    arguments = {name: column[::-1] for name, column in rows().items()}
    assert rs.TabulatedHabit(**arguments) == HABIT
    arguments["extinction"] = arguments.pop("absorption") + arguments["scattering"]
    np.testing.assert_allclose(rs.TabulatedHabit(**arguments).absorption, HABIT.absorption, 1e-9)


def test_a_changed_table_is_not_served_from_the_cache_of_the_first():
    brighter = HABIT.replace(backscatter=HABIT.backscatter.copy(data=2 * HABIT.backscatter.data))
    first, second = (
        rs.Snow("0.1 g/m^3", psd=PSD, particle=p).optics("89 GHz", "253 K").backscatter
        for p in (HABIT, brighter)
    )
    assert float(second / first) == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"absorption": -rows()["absorption"]}, "cannot be negative"),
        ({"backscatter": 0 * rows()["backscatter"]}, "not above zero"),
        ({"extinction": 0.9 * rows()["scattering"]}, "less than the scattering"),
        ({"extinction": 2 * (rows()["scattering"] + rows()["absorption"])}, "do not add up"),
        ({"scattering": None}, "two of absorption"),
        ({"temperature": "253 K"}, "listed twice"),
        ({"diameter": rows()["diameter"].magnitude}, "has no unit"),
        ({"diameter": SIZES * rs.units.mm}, "shapes"),
        (
            {"asymmetry": np.r_[np.nan, np.asarray(TABLE.to_dataframe()["asymmetry"])[1:]]},
            "asymmetry is missing",
        ),
        ({"particle_mass": 1000 * rows()["particle_mass"]}, "check both units"),
        ({"scattering": 1e5 * rows()["scattering"]}, "times the particle's area"),
        ({"extrapolate": "sizes"}, "'frequency', 'size', 'temperature'"),
    ],
)
def test_a_bad_table_is_refused(changes, message):
    with pytest.raises(rs.InputError, match=message):
        rs.TabulatedHabit(**rows(**changes))


def test_a_backscatter_per_steradian_is_noticed():
    with pytest.warns(rs.InputWarning, match="steradian"):
        rs.TabulatedHabit(**rows(backscatter=rows()["backscatter"] / (4 * np.pi)))


@pytest.fixture
def scatdb(tmp_path):
    """Three habits in the layout of scatdb, of which the second is `Flake`."""
    frame = TABLE.to_dataframe().reset_index()
    lines = ["flaketype,frequencyghz,temperaturek,aeffum,max_dimension_mm,cabs,cbk,cext,csca,g,ar"]
    for number, factor in ((5, 1.1), (9, 1), (8, 0.9)):
        for row in frame.itertuples():
            radius = 1e6 * (3 * row.particle_mass / (4 * np.pi * 917)) ** (1 / 3)
            extinction = row.absorption + row.scattering
            cells = row.frequency, row.temperature, radius, row.diameter, row.absorption
            cells += factor * row.backscatter, extinction, row.scattering, row.asymmetry, -1
            lines.append(f"{number}," + ",".join(f"{cell:.7e}" for cell in cells))
    (path := tmp_path / "scatdb.csv.gz").write_bytes(gzip.compress("\n".join(lines).encode()))
    return path


def assert_is_the_flake(habit):
    for name in UNITS:
        np.testing.assert_allclose(getattr(habit, name), getattr(HABIT, name), rtol=1e-6)


@pytest.mark.parametrize("choice", [9, "9", "Sector", "sector_snowflakes"])
def test_a_habit_of_scatdb_is_chosen_by_number_or_name(scatdb, choice):
    habit = rs.TabulatedHabit.from_table(scatdb, choice)
    assert habit.name == "sector snowflake"
    assert_is_the_flake(habit)


@pytest.mark.parametrize("choice", [None, 3, "rosette", "dendrite", ""])
def test_no_habit_is_guessed(scatdb, choice):
    with pytest.raises(rs.InputError, match=r"scatdb.csv.gz: .*5 \(3-bullet rosette\)"):
        rs.TabulatedHabit.from_table(scatdb, choice)


def test_a_spreadsheet_with_its_own_headings_and_units(tmp_path):
    frame = TABLE.to_dataframe().reset_index()
    columns = {
        "Dmax [um]": 1000 * frame.diameter,
        "Mass (mg)": 1e6 * frame.particle_mass,
        "freq_GHz": frame.frequency,
        "T (degC)": frame.temperature - 273.15,
        "Cabs (mm2)": 1e6 * frame.absorption,
        "Csca (mm2)": 1e6 * frame.scattering,
        "sigma_b (cm2)": 1e4 * frame.backscatter,
        "g": frame.asymmetry,
    }
    frame, path = frame.assign(**columns)[list(columns)], tmp_path / "flakes.csv"
    path.write_text("My flakes\n" + frame.to_csv(sep=";", decimal=",", index=False))
    assert_is_the_flake(rs.TabulatedHabit.from_table(path))
    assert_is_the_flake(rs.TabulatedHabit.from_table(frame))
    with pytest.raises(rs.InputError, match="'Cabs' has no unit"):
        rs.TabulatedHabit.from_table(frame.rename(columns={"Cabs (mm2)": "Cabs"}))
    with pytest.raises(rs.InputError, match=r"lacks the asymmetry; "):
        rs.TabulatedHabit.from_table(frame.drop(columns="g"))
    with pytest.raises(rs.InputError, match="no column of habits"):
        rs.TabulatedHabit.from_table(frame, "plate")


def test_a_dataset_may_have_a_dimension_of_habits():
    other = TABLE.assign(asymmetry=0 * TABLE.asymmetry)
    both = xr.concat([other, TABLE], xr.Variable("habit", ["plate", "thin plate"]), data_vars="all")
    assert_is_the_flake(rs.TabulatedHabit.from_table(both, "Thin plate"))
    assert_is_the_flake(rs.TabulatedHabit.from_table(both.drop_vars("habit"), 1))
    with pytest.raises(rs.InputError, match="several habits"):
        rs.TabulatedHabit.from_table(both)


def test_habits_that_no_column_tells_apart_are_not_averaged_in_silence():
    frame = TABLE.to_dataframe().reset_index()
    mixed = pd.concat([frame, frame.assign(diameter=1.3 * frame.diameter)])
    mixed = mixed.rename(columns={name: f"{name} ({unit})" for name, unit in UNITS.items()})
    with pytest.warns(rs.AssumptionWarning, match="ensemble"):
        rs.TabulatedHabit.from_table(mixed)
    rs.TabulatedHabit.from_table(mixed.assign(habit="mixture"))
