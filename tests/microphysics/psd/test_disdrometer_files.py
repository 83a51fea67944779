"""Disdrometers' own files. The right rain rate is the volume of the drops over area and time."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.special import gamma

from microphysics import Binned, PowerLawSpeed, Rain
from radtran import InputError, InputWarning, units
from radtran.core import AssumptionWarning, BadValuesWarning, UnknownFormatError

# The centres and widths in mm, as the makers list them.
RD80_CENTERS = np.array(
    [0.359, 0.455, 0.551, 0.656, 0.771, 0.913, 1.116, 1.331, 1.506, 1.665,
     1.912, 2.259, 2.584, 2.869, 3.198, 3.544, 3.916, 4.350, 4.859, 5.373]
)  # fmt: skip
PARSIVEL_WIDTHS = np.array([0.125] * 10 + [0.25] * 5 + [0.5] * 5 + [1] * 5 + [2] * 5 + [3] * 2)
PARSIVEL_CENTERS = PARSIVEL_WIDTHS.cumsum() - PARSIVEL_WIDTHS / 2
SPEED_WIDTHS = np.array([0.1] * 10 + [0.2] * 5 + [0.4] * 5 + [0.8] * 5 + [1.6] * 5 + [3.2] * 2)
SPEEDS = SPEED_WIDTHS.cumsum() - SPEED_WIDTHS / 2
COUNTS = np.random.default_rng(0).poisson(40 * np.exp(-RD80_CENTERS), (3, 20))
TIMES = np.datetime64("2024-03-09T06:10:00") + np.arange(3) * np.timedelta64(30, "s")
NUMBERED = [f"n{n}" for n in range(1, 21)]


def rain_rate(counts, centers, area_mm2, seconds):
    return counts @ (np.pi / 6 * centers**3 / area_mm2) * 3600 / seconds


def assert_rain(spectra, expected, times=TIMES):
    bulk = Rain(psd=spectra).bulk()
    assert_allclose(bulk.rate, expected, rtol=2e-3)
    assert times is None or (bulk.time.values == times).all()


@pytest.fixture
def write_table(tmp_path):
    def write(header, before, after, delimiter="\t", counts=COUNTS):
        rows = [
            [*(time.item().strftime(cell) for cell in before), *map(str, row), *after]
            for time, row in zip(np.resize(TIMES, len(counts)), counts, strict=True)
        ]
        lines = [delimiter.join(row) for row in [header] * bool(header) + rows]
        (tmp_path / "day.txt").write_text("\n".join(lines) + "\n")
        return tmp_path / "day.txt"

    return write


@pytest.fixture
def rd80_file(write_table):
    header = ["YYYY-MM-DD", "hh:mm:ss", "Status", "Interval [s]", *NUMBERED]
    header += ["RI [mm/h]", "RA [mm]", "RAT [mm]"]
    return write_table(header, ["%Y-%m-%d", "%H:%M:%S", "", "30"], ["0,9526", "0,0159", "0,0159"])


def test_the_file_of_an_rd80_needs_no_argument(rd80_file):
    assert_rain(Binned.from_disdrometer(rd80_file), rain_rate(COUNTS, RD80_CENTERS, 5000, 30))


def test_arguments_take_the_place_of_what_a_file_states(rd80_file):
    edges = np.linspace(0.5, 5.5, 21)
    with pytest.warns(InputWarning, match="other than the 60 s"):
        spectra = Binned.from_disdrometer(
            rd80_file, edges * units.mm, area="25 cm^2", interval="1 min"
        )
    assert_rain(spectra, rain_rate(COUNTS, edges[:-1] + 0.125, 2500, 60))


@pytest.mark.parametrize(
    ("header", "before", "columns"),
    [
        (["time", "T", *(f"Bin {n:02}" for n in range(20)), "R"], ["%Y-%m-%d %X", "7"], None),
        (["time", "T", *(f"{d}mm" for d in RD80_CENTERS), "R"], ["%Y-%m-%d %X", "7"], None),
        (["time", "T", *map(str, RD80_CENTERS), "R"], ["%Y-%m-%d %X", "7"], None),
        (["year", "doy", "hour", "min", "sec", *NUMBERED, "R"], ["%Y", "%j", "%H", "%M", "%S"],
         None),
        (["time", "T", *"abcdefghijklmnopqrsu", "Rain"], ["%Y-%m-%d %X", "7"], range(2, 22)),
        (["time", "T", *"abcdefghijklmnopqrsu", "x"], ["%Y-%m-%d %X", "7"],
         [*"abcdefghijklmnopqrsu"]),
        ([], ["%Y-%m-%d", "%X", "0", "30"], slice(4, -1)),
    ],
)  # fmt: skip
def test_counts_are_picked_out_by_heading_or_position(write_table, header, before, columns):
    path = write_table(header, before, ["1.5"], ",")
    spectra = Binned.from_disdrometer(path, sensor="rd80", columns=columns, interval="30 s")
    assert_rain(spectra, rain_rate(COUNTS, RD80_CENTERS, 5000, 30))


def test_numbered_headings_give_the_order_of_the_bins(write_table):
    order = np.argsort(NUMBERED)  # n1, n10, n11 and so on
    path = write_table(sorted(NUMBERED), [], [], counts=COUNTS[:, order])
    spectra = Binned.from_disdrometer(path, sensor="RD-80", interval="30 s")
    assert_rain(spectra, rain_rate(COUNTS, RD80_CENTERS, 5000, 30), None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give limits, or a sensor"),
        ({"sensor": "RD-80"}, "22 numbers for 20 bins; state which are the counts"),
        ({"sensor": "RD-80", "columns": range(1, 21)}, "give one, as in interval"),
        ({"sensor": "RD-80", "columns": range(1, 20)}, "has 19 bins"),
        ({"sensor": "RD-80", "columns": range(5, 25)}, "table's 22 columns"),
        ({"sensor": "RD-80", "columns": ["n1", "n2"]}, "no rows under the headings"),
        ({"limits": np.arange(1, 22) * units.mm, "columns": range(1, 21)}, "sampling area"),
    ],
)
def test_what_is_not_stated_is_asked_for(write_table, options, message):
    with pytest.raises(InputError, match=f"day.txt: .*{message}"):
        Binned.from_disdrometer(write_table([], ["60"], ["3"]), **options)


def test_a_few_bad_counts_cost_only_their_own_spectra(write_table):
    counts = np.tile(COUNTS, (4, 1)).astype(object)
    counts[2, 5], counts[7, 0] = -4, "ERR"
    path = write_table(NUMBERED, [], [], counts=counts)
    with pytest.warns(BadValuesWarning, match="2 impossible values"):
        spectra = Binned.from_disdrometer(path, sensor="RD-80", interval="30 s")
    assert np.flatnonzero(Rain(psd=spectra).bulk().rate.isnull()).tolist() == [2, 7]


def test_nasas_tables_hold_counts_or_number_densities(write_table):
    counts = np.pad(COUNTS, [(0, 0), (2, 10)])
    path = write_table([], ["%Y", "%j", "%H", "%M"], [], " ", counts)
    with pytest.warns(AssumptionWarning, match='sensor="APU"'):
        spectra = Binned.from_disdrometer(path)
    centers = 1.03 * PARSIVEL_CENTERS
    expected = rain_rate(counts, centers, 180 * (30 - centers / 2), 60)
    assert_rain(spectra, expected, TIMES.astype("datetime64[m]"))
    path = write_table([], ["%Y", "%j", "%H", "%M"], [], " ", counts * 1.37)
    assert_allclose(Binned.from_disdrometer(path, sensor="APU").number_density, 1370 * counts)


def test_arms_impact_disdrometer_is_read_with_its_own_interval(tmp_path):
    variables = {
        "num_drop": (("time", "drop_class"), COUNTS, {"units": "none"}),
        "mean_diam_drop_class": ("drop_class", RD80_CENTERS, {"units": "mm"}),
        "delta_diam": ("drop_class", np.full(20, 0.09), {"units": "mm"}),
        "nd": (("time", "drop_class"), 7.5 * COUNTS, {"units": "1/(m^3-mm)"}),
    }
    file = xr.Dataset(variables, {"time": TIMES.astype("M8[ns]")}, {"sample_int": "20 seconds"})
    file.to_netcdf(tmp_path / "jwd.cdf")
    spectra = Binned.from_disdrometer(tmp_path / "jwd.cdf")
    assert_rain(spectra, rain_rate(COUNTS, RD80_CENTERS, 5000, 20))
    assert_allclose(
        Binned.from_disdrometer(file.drop_vars("num_drop")).number_density, 7500 * COUNTS
    )


def parsivel_file(speed_of):
    """Return counts (time, diameter), and a file in which they fall at these speeds."""
    counts = np.pad(COUNTS, [(0, 0), (2, 10)])
    is_speed = abs(SPEEDS - speed_of(PARSIVEL_CENTERS)[:, None]).argmin(1)[:, None] == np.arange(32)
    bounds = PARSIVEL_CENTERS[:, None] + np.outer(PARSIVEL_WIDTHS, [-0.5, 0.5])
    variables = {
        "data_raw": (("time", "diameter", "velocity"), counts[..., None] * is_speed),
        "diameter_bnds": (("diameter", "nv"), bounds / 1000, {"units": "m"}),
    }
    coords = {
        "time": TIMES.astype("M8[ns]") - np.timedelta64(2, "ms"),
        "diameter": ("diameter", PARSIVEL_CENTERS / 1000, {"units": "m"}),
        "velocity": ("velocity", SPEEDS, {"units": "m s-1"}),
    }
    return counts, xr.Dataset(variables, coords)


@pytest.mark.parametrize("is_mislabeled", [False, True])
def test_a_parsivels_axes_are_told_by_its_drops(is_mislabeled):
    counts, file = parsivel_file(lambda diameter: 9.65 - 10.3 * np.exp(-0.6 * diameter))
    if is_mislabeled:
        file["data_raw"] = file.data_raw.dims, file.data_raw.values.swapaxes(1, 2)
    with pytest.warns(AssumptionWarning) as caught:
        spectra = Binned.from_disdrometer(file)
    messages = " ".join(str(warning.message) for warning in caught)
    assert "is used, 30 s" in messages
    assert (len(caught), "were exchanged" in messages) == (1 + is_mislabeled, is_mislabeled)
    area = 180 * (30 - PARSIVEL_CENTERS / 2)
    assert_rain(spectra, rain_rate(counts, PARSIVEL_CENTERS, area, 30))


def test_snow_is_not_taken_for_rain_on_exchanged_axes():
    counts, file = parsivel_file(lambda diameter: 0.8 * diameter**0.16)
    with pytest.warns(AssumptionWarning) as caught:
        spectra = Binned.from_disdrometer(file, interval="30 s")
    assert ["as labelled" in str(caught[0].message), "fall_speed" in str(caught[1].message)] == [
        1,
        1,
    ]
    assert ((spectra.number_density > 0) == (counts > 0)).all()
    with pytest.warns(AssumptionWarning, match="as labelled") as caught:
        Binned.from_disdrometer(file, interval="30 s", fall_speed=PowerLawSpeed(4.8, 0.25))
    assert len(caught) == 1


def test_fitted_spectra_keep_the_moments_of_their_gamma_distribution():
    nw, dm, mu = np.array([[8000, 1.5, 3], [500, 0.8, 15], [np.nan] * 3]).T
    variables = {
        "norm_num_concen": ("time", nw, {"units": "1/(m^3 mm)"}),
        "mass_weighted_mean_diameter": ("time", dm, {"units": "mm"}),
        "gammapsd_shape": ("time", mu, {"units": "1"}),
    }
    bulk = Rain(psd=Binned.from_disdrometer(xr.Dataset(variables))).bulk()
    third = 6 / 256 * nw * dm**4
    sixth = third * gamma(7 + mu) / gamma(4 + mu) * (dm / (4 + mu)) ** 3
    assert_allclose(bulk.content, np.pi / 6 * 1e-3 * third, rtol=1e-3)
    assert_allclose(bulk.reflectivity, 10 * np.log10(sixth), atol=0.01)


def test_a_file_without_spectra_is_said_to_be_of_another_kind(tmp_path):
    (tmp_path / "notes.txt").write_text("It rained.\n")
    for source in (tmp_path / "notes.txt", xr.Dataset({"pres": ("time", [1000.0])})):
        with pytest.raises(UnknownFormatError, match="formats that are read"):
            Binned.from_disdrometer(source)


@pytest.mark.parametrize(
    ("header", "before", "after"),
    [
        (["time", *NUMBERED, "N0", "Lambda"], ["%Y-%m-%d %X"], ["8000.5", "4.1"]),
        (["", "time", *map(str, range(20))], ["%S", "%Y-%m-%d %X"], []),  # from pandas
        (["TIMESTAMP,RECORD", *NUMBERED[:-1], f"n20\nTS,RN{',' * 20}\n,{',Smp' * 20}"],
         ["%Y-%m-%d %X", "7"], []),  # from a Campbell logger
    ],
)  # fmt: skip
def test_counts_are_found_under_the_headers_of_other_programs(write_table, header, before, after):
    path = write_table(header, before, after, ",")
    spectra = Binned.from_disdrometer(path, sensor="RD-80", interval="30 s")
    assert_rain(spectra, rain_rate(COUNTS, RD80_CENTERS, 5000, 30))


def test_a_site_before_the_time_stays_in_the_label(write_table):
    path = write_table(["site", "time", *NUMBERED], ["Darwin", "%Y-%m-%d %X"], [])
    density = Binned.from_disdrometer(path, sensor="RD-80", interval="30 s").number_density
    assert density.label[0] == "Darwin 2024-03-09 06:10:00"
    assert (density.time == TIMES).all()


def test_the_dimension_of_the_limits_is_that_of_the_bins(write_table):
    def by_class(values, unit):
        return xr.DataArray(values, dims="k", attrs={"units": unit})

    areas = np.linspace(5000, 4000, 20)
    limits = by_class(RD80_CENTERS - 0.01, "mm"), by_class(RD80_CENTERS + 0.01, "mm")
    spectra = Binned.from_disdrometer(
        path=write_table([], [], []), limits=limits, area=by_class(areas, "mm2"), interval="30 s"
    )
    assert_rain(spectra, rain_rate(COUNTS, RD80_CENTERS, areas, 30), None)


def test_classes_of_speed_are_known_by_their_unit():
    counts = xr.DataArray(COUNTS[..., np.newaxis] * [1, 2], dims=("time", "diameter", "v"))
    coords = {
        "time": TIMES,
        "diameter": ("diameter", RD80_CENTERS, {"units": "mm"}),
        "v": ("v", [6.0, 7.0], {"units": "m/s"}),
    }
    spectra = Binned.from_disdrometer(xr.Dataset({"counts": counts}, coords), interval="30 s")
    assert_rain(spectra, rain_rate(3 * COUNTS, RD80_CENTERS, 5000, 30))
