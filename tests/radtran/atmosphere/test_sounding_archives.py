"""The text layouts of archives and makers, written from one ascent whose TPW has a closed form."""

import json

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from radtran import Atmosphere, InputError
from radtran.core import AssumptionWarning, UnknownFormatError
from rainscene import open_scene
from tests.radtran.atmosphere.test_soundings import (
    HEADER,
    LEVELS,
    TPW,
    assert_same_air,
    igra,
    read,  # noqa: F401
    table,
    wyoming,
)

# ruff: noqa: F811
LAUNCH = np.datetime64("2020-03-01T12:00")


def wyoming_page(day=1, title="Observations for Station 99999 at 12 UTC {:02} Mar 2020"):
    rows = "\n".join(f"{p:7.1f}{z:7d}{t:7.1f}{d:7.1f}" for p, z, t, d in LEVELS)
    return (
        f"<HTML><TITLE>Radiosonde Data</TITLE><BODY>\n<H1>{title.format(day)}</H1>\n"
        f"<H3>ATOLL &amp; REEF</H3>\n<BR/><I>Latitude: -8.500 Longitude: 179.200</I>\n<PRE>\n"
        f"{'-' * 49}\n   PRES   HGHT   TEMP   DWPT   RELH   MIXR   SPED\n"
        f"    hPa      m      C      C      %   g/kg    m/s\n{'-' * 49}\n{rows}\n</PRE>\n"
        "<H3>Sounding Indices</H3>\n<TABLE>\n"
        "<TR><TD>SLAT</TD><TD>Station Latitude</TD><TD>-8.50</TD><TD>degrees_north</TD></TR>\n"
        "<TR><TD>SLON</TD><TD>Station Longitude</TD><TD>179.20</TD><TD>degrees_east</TD></TR>\n"
        "</TABLE></BODY></HTML>\n"
    )


def wyoming_csv(day=1, position="179.2000,-8.5000"):
    """Write a flight whose every level has its own time, as those decoded from BUFR have."""
    header = (
        "time,longitude,latitude,pressure_hPa,geopotential height_m,temperature_C,dew point "
        "temperature_C,ice point temperature_C,relative humidity_%,humidity wrt ice_%\n"
    )
    return header + "".join(
        f"2020-03-{day:02} 12:{n:02}:00,{position},{p:6.1f},{z:5d},{t:5.1f},{d:5.1f},-9.0, , 99\n"
        for n, (p, z, t, d) in enumerate(LEVELS)
    )


def spc(day=1):
    rows = "".join(
        f"{p:8.2f},{z:10.2f},{t:10.2f},{d:10.2f},    200.00,     20.00\n"
        for p, z, t, d in [(1020, -70, -9999, -9999), *LEVELS]
    )
    return (
        f"%TITLE%\n ATL   2003{day:02}/1200 -8.5,179.2\n\n"
        f"   LEVEL       HGHT       TEMP       DWPT       WDIR       WSPD\n{'-' * 67}\n"
        f"%RAW%\n{rows}%END%\n\n----- Parcel Information-----\nLPL:  P=965  T=79F  Td=58F\n"
    )


def iowa_csv(day=1, levels=LEVELS):
    header = "station,validUTC,levelcode,pressure_mb,height_m,tmpc,dwpc,drct,speed_kts\n"
    return header + "".join(
        f"KATL,2020-03-{day:02} 12:00:00,{9 if z == 20 else 5},{p},{z},{t},{d},M,M\n"
        for p, z, t, d in [(1020, -70, "M", "M"), *levels, (650, 3700, "M", "M")]
    )


def iowa_json(day=1):
    levels = [
        {"pres": p, "hght": float(z), "tmpc": t, "dwpc": d, "drct": np.nan}
        for p, z, t, d in [(1020, -70, None, np.nan), *LEVELS]
    ]
    profile = {"station": "KATL", "valid": f"2020-03-{day:02}T12:00:00Z", "profile": levels}
    return json.dumps({"profiles": [profile]})


def mw41(day=1):
    title = {
        "Station name": "Atoll",
        "Sonde serial number": "S1234567",
        "Balloon release date and time": f"2020-03-{day:02}T12:00:00",
        "Release point latitude": "8.500000°S",
        "Release point longitude": "179.200000°E",
        "Surface pressure": "1008.1 hPa",
        "Tref temperature": "/////",
        "Sounding length": "00:53:18 hh:mm:ss",
        "Height and pressure in messages is based on": "P Sensor",
    }
    rows = [f"{z // 5:12} {z:9} {p:6} {t:5} {d:5} ////// {z + 30:12}" for p, z, t, d in LEVELS]
    return "\n".join(
        [
            *(f"{key:45}\t{value}" for key, value in title.items()),
            "\nElapsed time HeightMSL      P  Temp  Dewp  Speed GpsHeightMSL",
            "           s         m    hPa    °C    °C    m/s            m",
            *rows,
            f"{3300:12} {16_500:9} ////// ///// ///// ////// {16_530:12}\n",
        ]
    )


def digicora(day=1):
    rows = [f"{z // 300:3}{z // 5 % 60:3}{5.0:8}{z:8}{p:9}{t:7}  //{d:7}" for p, z, t, d in LEVELS]
    return "\n".join(
        [
            "Sounding program REV 8.36 using GPS\nStation  : Atoll",
            "Location : 8.50 S 179.20 E     20 m\nGround check  :    Ref     RS   Corr",
            "  Pressure    : 1008.1 1008.5   -0.4\n  Temperature :   19.6   21.2   -1.6",
            f"Started at:      {day} MAR 20 12:00 UTC",
            "  Time AscRate Hgt/MSL Pressure   Temp  RH   Dewp",
            "min  s     m/s       m      hPa   degC   %   degC",
            *rows,
            "",
        ]
    )


def edt(day=1):
    rows = [
        f"{z // 5:4}{z:11}{p:10}{t:10}{d:10}{-32768:8}{-8.5:8}{179.2:8}" for p, z, t, d in LEVELS
    ]
    return "\n".join(
        [
            f"Station Name: Atoll\nLaunch Time: 1200Z\nLaunch Date: {day} March 20",
            "EDT LEVEL OUTPUT with GPS Lat, Long, Alt",
            "Time     Height  Pressure      Temp    Dew P.      RH     Lat    Long",
            " sec       mtrs       hPa        °C        °C     Pct     deg     deg",
            *rows,
            "",
        ]
    )


def digicora_tsv(day=1):
    units = {"time": "sec", "T": "K", "u": "m/s", "Height": "m", "P": "hPa", "TD": "K"}
    units |= {"Lon": "dgr", "Lat": "dgr"}
    rows = [
        f"{z / 5}\t{t + 273.15:.2f}\t-32768.00\t{z}\t{p}\t{d + 273.15:.2f}\t179.20\t-8.50"
        for p, z, t, d in LEVELS
    ]
    return "\n".join(
        [
            f"Station:          Atoll\nLaunch time:      2020-03-{day:02} 12:00:00 UTC\n",
            "   Record name:    Unit:           Data type:          Divisor: Offset:",
            *(
                f"    {name:16}{unit:16}float (4)          1        0"
                for name, unit in units.items()
            ),
            "*" * 60,
            "\t".join(units),
            *rows,
            "",
        ]
    )


STATIONS = {
    wyoming_page: "99999 ATOLL & REEF",
    wyoming_csv: None,
    spc: "ATL",
    iowa_csv: "KATL",
    iowa_json: "KATL",
    **dict.fromkeys([mw41, digicora, edt, digicora_tsv], "Atoll"),
}
every_layout = pytest.mark.parametrize("write", STATIONS)


@every_layout
def test_every_layout_gives_the_known_tpw_and_its_labels(read, write):
    air = read(write())
    assert_allclose(air.tpw, TPW, rtol=0.01)
    assert_same_air(air, read(table()))
    assert air.tpw.time == LAUNCH
    assert air.tpw.coords.get("station") == STATIONS[write]
    if write not in (iowa_csv, iowa_json):
        assert (air.tpw.latitude, air.tpw.longitude) == (-8.5, 179.2)


@every_layout
def test_joined_files_open_as_a_scene_of_labelled_soundings(tmp_path, write):
    (tmp_path / "joined").write_text(write(1) + write(2) + write(3), encoding="utf-8")
    tpw = open_scene(tmp_path / "joined").atmosphere.tpw
    assert_allclose(tpw, [TPW] * 3, rtol=0.01)
    assert (tpw.time == LAUNCH + np.arange(3).astype("m8[D]")).all()


def test_old_and_present_wyoming_pages_keep_their_own_positions(read):
    elsewhere = wyoming_page(2).replace("-8.50", "35.10")
    missing = "Can't get 99999 Atoll Observations at 00Z 03 Mar 2020.\n"
    air = read(wyoming() + elsewhere + missing + wyoming(day=4))
    assert air.tpw.latitude.values.tolist() == [-8.5, 35.1, -8.5]


@pytest.mark.parametrize(
    "title",
    ["Sounding from station 99999, 2020-03-{:02} 12:00 UTC", "99999: 1200Z March {}, 2020"],
)
def test_a_title_in_another_wording_keeps_its_station_and_time(read, title):
    tpw = read(wyoming_page(1, title) + wyoming_page(2, title)).tpw
    assert tpw.time.dt.day.values.tolist() == [1, 2]
    assert tpw.time[0] == LAUNCH
    assert all("99999" in station for station in tpw.station.values)


@pytest.mark.parametrize(
    "title",
    [
        "Latitude: 8°30'S\nLongitude: 179°12'00\"W",
        "# lat=-8.5, lon=-179.2",
        "Launch position: 8.5S 179.2W",
        "Lat/Lon: -8.5, -179.2",
        "Latitude (deg);-8,5\nLongitude (deg);-179,2",
        "Release point latitude\t8.5Â°S\nRelease point longitude\t179.2?W",
    ],
)
def test_a_position_is_found_in_any_wording(read, title):
    tpw = read(f"{title}\n{table()}").tpw
    assert_allclose([tpw.latitude, tpw.longitude], [-8.5, -179.2])


@pytest.mark.parametrize(
    "title",
    [
        "Balloon release date\t01.03.2020\nBalloon release time\t12:00:00",
        "File created: 2021-07-07 09:00\nLaunch time: 2020-03-01 14:00 +02:00",
        "UTC Release Time (y,m,d,h,m,s):    2020, 03, 01, 12:00:00",
        "# launch_time = 20200301T120000Z",
    ],
)
def test_a_launch_time_is_found_in_any_wording(read, title):
    assert read(f"{title}\n{table()}").tpw.time == LAUNCH


@pytest.mark.parametrize(
    ("content", "label"),
    [
        ("Launch time: 01/03/2020 12:00\n" + table(), "time"),
        ("Launch time: 2020-03-01 07:00 CDT\n" + table(), "time"),
        (wyoming_page(title="Messung 99999 vom {}. Mrz 2020"), "time"),
        (spc(day=77), "time"),
        (table(header=f"time,{HEADER}", prefix="01/03/2020 12:00,"), "time"),
        ("Position: grid 4471.5\n" + table(), "latitude"),
        (wyoming_csv(position="-8.5,179.2"), "latitude"),
    ],
    ids=range(7),
)
def test_a_label_that_cannot_be_read_gives_a_warning_and_a_note(read, content, label):
    with pytest.warns(AssumptionWarning, match="has no (time|position)"):
        air = read(content)
    assert label not in air.tpw.coords
    assert "has no" in air.notes[-1]


@pytest.mark.parametrize(
    "content",
    [
        wyoming_csv(position="-99.9900,-99.9900"),
        wyoming_csv(position="-999.99,-999.99"),
        wyoming().replace("-8.50", "-9999.00").replace("179.20", "-9999.00"),
        wyoming().replace("-8.50", "******").replace("179.20", "******"),
        igra().replace(" -85000", "-988888").replace(" 1792000", "-9988888"),
    ],
    ids=range(5),
)
def test_a_fill_value_is_no_position(read, content):
    assert not {"latitude", "longitude"} & set(read(content).tpw.coords)


def test_a_longitude_of_minus_99_99_is_real_beside_a_real_latitude(read):
    air = read(wyoming_csv(position="-99.99,37.76") + wyoming_csv(2, "-99.99,-99.99"))
    assert_allclose(air.tpw.longitude, [-99.99, np.nan])


HILL = LEVELS[2:]  # starts at 1,000 m
EXTRAPOLATED = [(1000, 90, 27.5, 20.0), (925, 770, 23.4, 14.0)]


@pytest.mark.parametrize(
    "content",
    [
        wyoming(EXTRAPOLATED + HILL) + "  Station elevation: 1000.0\n",
        igra(EXTRAPOLATED + HILL).replace(
            f"20 -9999 {100 * HILL[0][0]:6.0f}", f"21 -9999 {100 * HILL[0][0]:6.0f}"
        ),
        iowa_csv(levels=EXTRAPOLATED + HILL).replace(f",5,{HILL[0][0]},", f",9,{HILL[0][0]},"),
        f"Surface pressure: {HILL[0][0]} hPa\n" + table(EXTRAPOLATED + HILL),
    ],
    ids=["wyoming", "igra", "iowa", "title"],
)
def test_standard_levels_under_the_stated_ground_are_left_out(read, content):
    assert_same_air(read(content), read(table(HILL)))


def test_a_wrong_station_elevation_costs_no_measured_level(read):
    assert read(wyoming() + "  Station elevation: 700.0\n").height_edge[0] == 20


def test_heights_above_the_ground_are_raised_by_the_stated_elevation(read):
    text = table([(p, z - 20, t, d) for p, z, t, d in LEVELS], HEADER.replace("(m)", "(m AGL)"))
    assert_same_air(read(f"Station elevation: 20 m\n{text}"), read(table()))
    with pytest.warns(AssumptionWarning, match="taken to be at sea level"):
        assert read(text).height_edge[0] == 0


@pytest.mark.parametrize(
    "content",
    [
        table(header=f"date,time,{HEADER}", prefix="20200301,12,"),
        table(header=f"date,time,{HEADER}", prefix="2020-03-01,1200,"),
        "Launch date: 2020-03-01\n" + table(header=f"time,{HEADER}", prefix="12:00:00,"),
        "Launch time: 2020-03-01 12:00\n" + table(header=f"date,{HEADER}", prefix="2020-03-01,"),
        f"<HTML>\n<PRE>\n{wyoming_csv()}</PRE>\n</HTML>\n",
        mw41() + "\nReason for termination: burst\n",
    ],
    ids=range(6),
)
def test_the_launch_time_survives_its_layout(read, content):
    assert read(content).tpw.time == LAUNCH


def test_a_position_in_columns_may_have_hemispheres_or_no_longitude(read):
    tpw = read(table(header=f"lat,lon,{HEADER}", prefix="8.5S,20.25 W,")).tpw
    assert (tpw.latitude, tpw.longitude) == (-8.5, -20.25)
    assert read(table(header=f"lat,{HEADER}", prefix="-8.5,")).tpw.latitude == -8.5


def test_one_impossible_value_is_a_gap(read):
    spoiled = [*LEVELS[:3], (*LEVELS[3][:2], 850.0, 0.0), *LEVELS[4:]]
    with pytest.warns(AssumptionWarning, match="temperature=850 C"):
        assert_same_air(read(table(spoiled)), read(table(LEVELS[:3] + LEVELS[4:])))


@pytest.mark.parametrize("opener", [open_scene, Atmosphere.from_sounding])
@pytest.mark.parametrize(
    "text",
    [
        "Unable to retrieve the data for ATL at 2020-03-01 01:00:00.\n",
        "Notes on pressure and temperature\n----\nThe height was not logged.\n",
        '{"type": "FeatureCollection", "features": []}',
        "name,price\nkite,3.5\n",
        json.dumps([{"pres": 1000, "tmpc": 3}] * 2000),
    ],
    ids=range(5),
)
def test_text_that_is_no_sounding_is_told_what_is_read(tmp_path, opener, text):
    (tmp_path / "notes.txt").write_text(text)
    with pytest.raises(UnknownFormatError, match=r"notes\.txt: .*Wyoming.*SPC.*Vaisala"):
        opener(tmp_path / "notes.txt")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (spc()[:900], "no %END% follows"),
        (spc().replace("500.00,", "5oo.00,"), "line 9: .* is not a level"),
        (iowa_json()[:-50], "truncated or damaged JSON"),
        ('{"profiles": [3]}', "not as Iowa's archive writes it"),
        ('{"profiles": []}', "no usable sounding"),
        (HEADER + "\n", "no usable sounding|not a sounding"),
    ],
    ids=range(6),
)
def test_a_damaged_archive_file_is_refused_by_cause(read, content, message):
    with pytest.raises(InputError, match=f"ascent.txt: .*({message})"):
        read(content)


@every_layout
@pytest.mark.filterwarnings("ignore::radtran.InputWarning")
@settings(max_examples=6, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.floats(0, 1), st.integers(0, 40), st.text("0123456789-.,:/ \n#e", max_size=4))
def test_a_mangled_archive_file_is_read_or_refused(read, write, where, cut, inserted):
    text = write()
    start = int(where**3 * len(text))  # mostly in the title
    try:
        tpw = read(text[:start] + inserted + text[start + cut :]).tpw
    except InputError:
        return
    assert (tpw > 0).all()


def test_further_tables_under_the_levels_are_passed_over(read):
    appendix = "\nTropopauses:\nPressure Temp Height\n100.0 -68.0 16500\n"
    assert_same_air(read(table() + appendix), read(table()))
    with pytest.raises(InputError, match="cut short"):
        read(table() + "\n100.0,16500\n")
