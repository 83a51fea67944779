"""Sounding files are written here from one synthetic ascent, whose TPW is known in closed form."""

import gzip
import zipfile

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from radtran import Atmosphere, InputError, InputWarning

HEIGHT = np.r_[20, 500:16_001:500]
CELSIUS = np.round(28 - 6e-3 * HEIGHT, 1)
HPA = np.round(1010 * ((CELSIUS + 273.15) / 301.15) ** (9.80665 / 287.05 / 6e-3), 1)
_LOG_VAPOR = np.log(18 * np.exp(-HEIGHT / 1500) * 0.004615 * (CELSIUS + 273.15) / 6.112)
DEWPOINT = np.round(243.5 * _LOG_VAPOR / (17.67 - _LOG_VAPOR), 1)  # Bolton's formula, inverted
LEVELS = list(zip(HPA, HEIGHT, CELSIUS, DEWPOINT, strict=True))
TPW = 18 * 1.5 * np.exp(-20 / 1500)
HEADER = "pressure (hPa),height (m),temperature (C),dewpoint (C)"


def table(levels=LEVELS, header=HEADER, prefix=""):
    return "\n".join([header, *(prefix + ",".join(f"{x:g}" for x in row) for row in levels)]) + "\n"


def wyoming(levels=LEVELS, day=1):
    names = "   PRES   HGHT   TEMP   DWPT   RELH   MIXR\n    hPa     m      C      C      %    g/kg"
    rows = "\n".join(f"{p:7.1f}{z:7d}{t:7.1f}{d:7.1f}" for p, z, t, d in levels)
    return (
        f"99999 Atoll Observations at 12Z {day:02} Mar 2020\n{'-' * 42}\n{names}\n{'-' * 42}\n"
        f" 1020.0    -70\n{rows}\nStation information and sounding indices\n"
        "   Station latitude: -8.50\n  Station longitude: 179.20\n"
    )


def igra(levels=LEVELS, day=1):
    head = (
        f"#ZZM00099999 2020 03 {day:02} 12 1110 {len(levels):4} ncdc-gts ncdc-gts  -85000  1792000"
    )
    rows = [
        f"20 -9999 {100 * p:6.0f}B{z:5d}B{10 * t:5.0f}B-9999 {10 * (t - d):5.0f} -9999 -9999 "
        for p, z, t, d in levels
    ]
    return "\n".join([head, *rows]) + "\n"


@pytest.fixture
def read(tmp_path):
    def from_content(content, **options):
        path = tmp_path / "ascent.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Atmosphere.from_sounding(path, **options)

    return from_content


def assert_same_air(first_air, second_air):
    for name, array in first_air.parameters().items():
        assert_allclose(array, second_air.parameters()[name], rtol=1e-9)


every_format = pytest.mark.parametrize("write", [table, wyoming, igra])


@every_format
def test_every_format_gives_the_same_air_and_the_known_tpw(read, write):
    air = read(write())
    assert_allclose(air.tpw, TPW, rtol=0.01)
    assert air.height_edge[[0, -1]].values.tolist() == [20, 50_000]
    assert "standard atmosphere" in air.notes[0]
    assert_same_air(air, read(table()))


@every_format
@pytest.mark.parametrize("levels", [LEVELS[::-1], LEVELS[:5] + LEVELS[4:]], ids=["down", "repeat"])
def test_the_order_of_levels_and_repeated_levels_change_nothing(read, write, levels):
    assert_same_air(read(write(levels)), read(table()))


@pytest.mark.parametrize("write", [wyoming, igra])
def test_many_soundings_give_a_labelled_dimension(read, write):
    air = read(write() + write(LEVELS[:26], day=2))
    assert air.tpw.dims == ("sounding",)
    assert air.tpw.time.values.astype(str).tolist() == [
        "2020-03-01T12:00:00",
        "2020-03-02T12:00:00",
    ]
    assert_allclose([air.tpw.latitude, air.tpw.longitude], [[-8.5] * 2, [179.2] * 2])
    assert_allclose(air.tpw[1], read(write(LEVELS[:26])).tpw)


def test_a_table_is_split_into_soundings_by_its_labels(read):
    first = table(header=f"station,{HEADER}", prefix="=A1,")
    air = read(first + table(LEVELS[:26], "", "Zürich,"))
    assert air.tpw.station.values.tolist() == ["=A1", "Zürich"]


@pytest.mark.parametrize(
    "saved",
    [
        table().encode("utf-8-sig"),
        table().encode("utf-16"),
        table().upper(),
        table().replace("(C)", "(°C)").replace("\n", "\r\n").encode("cp1252"),
        table().replace(",", ";").replace(".", ","),
        table().replace(",", "\t"),
        "Launch of 1 March\n\n" + table().replace("\n", "\n,,,\n"),
        table(header="PRES_hPa, Altitude [m], T / degC, Td (degC)"),
        table(header="p,z,t,td\nhPa,m,C,C"),
        table([(100 * p, z / 1000, t + 273.15, d) for p, z, t, d in LEVELS], "p_Pa,z_km,t_K,td_C"),
        table([*LEVELS, (90, -9999, -9999, -9999)]),
        gzip.compress(table().encode()),
    ],
    ids=range(12),
)
def test_encodings_delimiters_and_headers_of_tables_change_nothing(read, saved):
    assert_same_air(read(saved), read(table()))


def test_a_zipped_igra_file_is_read(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "station.zip", "w") as archive:
        archive.writestr("station-data.txt", igra())
    assert_same_air(Atmosphere.from_sounding(tmp_path / "station.zip"), read(table()))


def test_units_may_be_given_as_an_argument(read):
    units = {"pressure": "hPa", "height": "m", "t": "degC", "dewpoint": "degC"}
    assert_same_air(read(table(header="p,z,t,td"), units=units), read(table()))


def test_missing_heights_come_from_the_hypsometric_equation(read):
    gappy = [(p, z if n % 4 == 0 else -9999, t, d) for n, (p, z, t, d) in enumerate(LEVELS)]
    assert_allclose(read(igra(gappy)).tpw, read(igra()).tpw, rtol=3e-3)


@pytest.mark.parametrize("when", ["2020-03-01 12:00", "01.03.2020 12:00", "1 Mar 2020 12:00"])
def test_an_unambiguous_date_becomes_the_time_coordinate(read, when):
    air = read(table(header=f"time,{HEADER}", prefix=f"{when},"))
    assert air.tpw.time == np.datetime64("2020-03-01T12")


def test_station_names_in_a_legacy_code_page_give_a_warning(read):
    with pytest.warns(InputWarning, match="not UTF-8.*'Zürich'"):
        read(table(header=f"station,{HEADER}", prefix="Zürich,").encode("cp1252"))


def test_a_ground_level_without_pressure_is_reported(read):
    with pytest.warns(InputWarning, match="lack pressure at their lowest level"):
        assert read(table().replace("1008.1", "")).height_edge[0] == 500


def test_minus_99_marks_a_gap_in_the_troposphere(read):
    marked = [*LEVELS[:3], (*LEVELS[3][:2], -99, -99.9), *LEVELS[4:]]
    assert_same_air(read(table(marked)), read(table(LEVELS[:3] + LEVELS[4:])))


def test_a_short_or_empty_sounding_is_reported(read):
    with pytest.warns(InputWarning, match="Left out: the sounding at line 1.*end below 250 hPa"):
        air = read(igra([]) + igra(LEVELS[:12], day=2))
    assert air.tpw.ndim == 0


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (b"\x00\x01\x02\x03" * 9, "not a text file"),
        ("Dear all,\nthe launch is off.\n", "not a sounding.*Wyoming"),
        (table(header="p,z,t,td"), "'p' states no unit"),
        (table(header=HEADER.replace("hPa", "Pa")), "pressure.*Is it in hPa"),
        (table(header=HEADER.replace("(C)", "(K)")), "temperature=27.9 K is outside"),
        (table(header=HEADER.replace("(m)", "(ft)")), "check their units"),
        (table(header=HEADER.replace("dewpoint", "wind")), "no column for dewpoint"),
        (table().replace("22,", "n.a.?,"), "line 4: 'n.a.\\?' in column 'temperature"),
        (table(header="p (hPa),z (m),td (C),t (C)"), "are the two swapped"),
        (table()[:-12], "line 34: .*cut short"),
        (igra()[:-20], "line 34: .*truncated"),
        (igra()[: -53 * 3], "has 30 of its 33 levels"),
        ((wyoming() * 2)[:-300], "truncated"),
        (wyoming().replace("PRES", "PR?S") + wyoming(), "line 1: no line 'PRES"),
        (gzip.compress(table().encode())[:-30], "truncated or damaged"),
    ],
    ids=range(16),
)
def test_a_bad_file_is_refused_by_name_and_cause(read, content, message):
    with pytest.raises(InputError, match=f"ascent.txt: .*{message}"):
        read(content)


@every_format
@pytest.mark.filterwarnings("ignore::radtran.InputWarning")
@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.floats(0, 1), st.integers(0, 40), st.text("0123456789-., \n#e", max_size=4))
def test_a_mangled_file_is_read_or_refused_but_never_crashes(read, write, where, cut, inserted):
    text = write()
    start = int(where * len(text))
    try:
        tpw = read(text[:start] + inserted + text[start + cut :]).tpw
    except InputError:
        return
    assert (tpw > 0).all()
