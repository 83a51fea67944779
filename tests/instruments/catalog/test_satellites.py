import numpy as np
import pytest
from numpy.testing import assert_allclose

from instruments import DPR, GMI
from instruments.catalog import is_boosted
from rainscene.cli.choices import parse_instruments

EARTH_RADIUS = 6371  # km


def test_boosted_gmi_keeps_its_cones_and_noise():
    for before, after in zip(GMI().channels, GMI(boosted=True).channels, strict=True):
        sine = np.sin(np.radians(float(before.incidence))) * (EARTH_RADIUS + 442)
        expected = np.degrees(np.arcsin(sine / (EARTH_RADIUS + 407)))  # by the law of sines
        assert_allclose(float(after.incidence), expected, atol=0.05)
        assert_allclose(after.footprint_width / before.footprint_width, 442 / 407)
        assert (after.noise, after.frequencies) == (before.noise, before.frequencies)
    assert float(GMI().channels[0].incidence) == 52.8


def test_gmi_has_its_noise_in_orbit():
    nedt = [0.77, 0.78, 0.63, 0.60, 0.51, 0.41, 0.42, 0.32, 0.31, 0.70, 0.65, 0.56, 0.47]
    assert [float(channel.noise) for channel in GMI().channels] == nedt


def test_dpr_detects_15_dbz_and_loses_the_square_of_the_range_in_the_boost():
    before, after = ([float(b.sensitivity) for b in DPR(boosted=x).bands] for x in (False, True))
    assert before == [15, 18]
    assert_allclose(np.subtract(after, before), 20 * np.log10(442 / 407), atol=0.05)
    assert [float(DPR("Ka", boosted=x).orbit.altitude) for x in (False, True)] == [407, 442]


@pytest.mark.parametrize(
    ("sensor", "altitude", "date", "expected"),
    [
        ("GMI", [441, np.nan], "1999-01-01", True),
        ("GMI", [419, 419, 900], "2025-01-01", False),
        ("DPR Ku", [np.nan], "2023-11-10", True),
        ("DPR", None, "2023-11-06", False),
        ("TMI", [402], "NaT", True),
        ("PR", None, "2001-09-01", True),
        ("PR", None, "NaT", False),
        ("SSMI", [850], "2025-01-01", False),
    ],
)
def test_the_altitude_tells_of_a_boost_and_otherwise_the_date(sensor, altitude, date, expected):
    assert is_boosted(sensor, altitude, np.array([date, "NaT"], "M8[ns]")) is expected


def test_the_command_line_names_the_boosted_instruments():
    named = parse_instruments(["GMI-boosted", "dpr-boosted", "dpr_ku_boosted", "dpr-ka-boosted"])
    radars = [DPR(band, boosted=True) for band in (None, "Ku", "Ka")]
    assert list(named.values()) == [GMI(boosted=True), *radars]
