import numpy as np
import pytest
from numpy.testing import assert_allclose

from instruments import AMSRE, TMI, open_table
from radtran import InputError, InputWarning
from radtran.core import AssumptionWarning, BadValuesWarning, UnknownFormatError


@pytest.fixture
def open_text(tmp_path):
    def write_and_open(text, *instrument, encoding="utf-8"):
        (tmp_path / "t.csv").write_text(text, encoding=encoding)
        return open_table(tmp_path / "t.csv", *instrument)

    return write_and_open


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("21V,10V,sst\n220.5,170,300.15\n,-9999.9,300.15\n", "utf-8"),
        ("Cruise 4\n\nTb_21.3V;Tb_10.65V;SST (C)\n220,5;170;27\nNaN;;27\n", "utf-16"),
        ("21V,10V,sst\nK,K,degC\n220.5,170,27\n#N/A,#N/A,27\n", "utf-8"),
        ("note\t21v [K]\t10v [K]\tsst\n=a\t220.5\t170\t300.15\nb\t\t\t300.15\n", "utf-8-sig"),
        ("# channels 10V 21V of TMI\n21V,10V,sst\n220.5,170,300.15\n,,300.15\n", "utf-8"),
        ("21V (K) 10V (K) sst (deg C)\n220.5 170 27\nNaN NaN 27\n", "utf-8"),
        ("Tb_21_3V_K,Tb_10_65V_K,sst_degree_C\n220.5,170,27\n,,27\n", "utf-8"),
        ('"X21V..K." "X10V..K." "sst..C."\n"1" 220.5 170 27\n"2" NA NA 27\n', "utf-8"),
        ("21 GHz V-pol,10 GHz V-pol,Sea surface temperature in °C\n220.5,170,27\n,,27\n", "utf-8"),
        ("ï»¿21V,10V,sst (°C)\n220.5,170,27\n,,27\n", "latin-1"),
        ("21V (deg K),10V (degrees K),sst (℃)\n220.5,170,27\n/////,///,27\n", "utf-8"),
        ("V21,V10,skt\n220.5,170,300.15\n,,300.15\n", "utf-8"),
        ("TBV21,TB_V10.65,sst,skt\n220.5,170,300.15,1\n,,300.15,1\n", "utf-8"),
        ("Tc_21V,Tc_10V,sst,u10,v10\n220.5,170,300.15,3,4\n,,300.15,3,4\n", "utf-8"),
        ("21V,10V,sst,v10,h500\n220.5,170,300.15,3,5800\n,,300.15,3,5800\n", "utf-8"),
        ("TMI 10V 21V\n21V 10V sst\n220.5 170 300.15\nNaN NaN 300.15\n", "utf-8"),
    ],
)
def test_encodings_delimiters_and_headings_give_the_same_table(open_text, text, encoding):
    table = open_text(text, encoding=encoding)
    assert (table.sensor, list(table.channel.values)) == ("TMI", ["10V", "21V"])
    assert_allclose(table.tb, [[170, 220.5], [np.nan, np.nan]])
    assert_allclose(table.surface_temperature, 300.15)


@pytest.mark.parametrize(
    ("text", "instrument", "message"),
    [
        ("a,b\n1,2\n", None, "no heading with channels"),
        ("10V,21V\n", None, "no rows"),
        ("a,b,c,10V,21V\n", None, "no rows"),
        ("10V,10H\n170,90\n", None, "name the instrument"),
        ("10V,89V\n170,250\n", TMI(), "89V is no channel of TMI"),
        ("10V,21V,10.65V\n170,220,171\n", None, "remove one"),
        ("10V,21V,sst\n170,220,300\n170,220,27\n", None, "line 3: sst"),
        ("50V,60V\n170,220\n", None, "give your own"),
        ("10V,21V,rain (mm/h)\nK,K,in/h\n170,220,1\n", None, "line 2: gives 'in/h'"),
        ("10V,21V\n170\n10V,21V\n170,220\n", None, "line 2: has 1 cells"),
        ("10V,21V\n170,warm\n", None, "warm"),
    ],
)
def test_ambiguous_or_malformed_table_is_refused(open_text, text, instrument, message):
    with pytest.raises(InputError, match=f"t.csv: .*{message}"):
        open_text(text, instrument)


def test_sideband_headings_and_unit_suffixes_are_understood(open_text):
    table = open_text("183.31+/-7V,183_3V,rain_mm_h,wind_m_s-1,tpw_cm\n260,250,2,7,4.5\n")
    assert_allclose(table.tb.sel(channel=["183V3", "183V7"]), [[250, 260]])
    assert_allclose(table[["surface_rain", "wind_speed", "tpw"]].to_array(), [[2], [7], [45]])


def test_unread_columns_are_listed_in_an_attribute(open_text):
    assert open_text("id,10V,21V,Seetemperatur\n7,170,220,27\n").unread == "id, Seetemperatur"


def test_sidebands_and_horns_are_understood_with_the_polarization_first(open_text):
    table = open_text("V183_7,TBV183+-3,H166\n260,250,240\n")
    assert_allclose(table.tb.sel(channel=["183V3", "183V7", "166H"]), [[250, 260, 240]])
    table = open_text("V6,V89A,V89B,tc_89BH\n160,250,251,230\n", AMSRE())
    assert_allclose(table.tb.sel(channel=["89V", "89VB", "89HB"]), [[250, 251, 230]])


def test_a_few_bad_cells_cost_only_their_own_rows(open_text):
    rows = ["170,220,300"] * 30
    rows[3], rows[7], rows[9] = "655.35,220,300", "170,#DIV/0!,300", "170,220,-3"
    with pytest.warns(BadValuesWarning, match="3 impossible values.*line 9") as caught:
        table = open_text("\n".join(["10V,21V,sst", *rows]))
    assert len(caught) == 1
    assert np.argwhere(table.tb.isnull().values).tolist() == [[3, 0], [7, 1]]
    assert np.flatnonzero(table.surface_temperature.isnull()).tolist() == [9]


def test_a_whole_column_in_a_wrong_unit_is_refused(open_text):
    with pytest.raises(InputError, match="line 2: sst"):
        open_text("10V,21V,sst\n" + "170,220,27\n" * 30)


@pytest.mark.parametrize("header", ["a,b,c", ",".join(f"V{n}" for n in range(1, 23))])
def test_a_table_of_another_kind_is_said_to_be_so(open_text, header):
    with pytest.raises(UnknownFormatError, match="not a table of pixels"):
        open_text(f"{header}\n{','.join('1' for _ in header.split(','))}\n")


def test_incidence_and_surface_type_are_read(open_text):
    table = open_text("10V,21V,EIA,Surface type\n170,220,53.4,Sea\n280,280,53,land\n1,2,,\n")
    assert_allclose(table.coords["incidence"], [53.4, 53, np.nan])
    assert table.surface_type.values.tolist() == [0, 1, -1]


def test_numbered_surface_types_are_read_only_if_they_can_be_ours(open_text):
    with pytest.warns(AssumptionWarning, match="0 ocean"):
        table = open_text("10V,21V,surface_type\n170,220,0\n280,280,1\n")
    assert table.surface_type.values.tolist() == [0, 1]
    for codes in ((1, 3), (0, 113)):  # GPROF's and DPR's
        text = "10V,21V,surface_type\n170,220,{}\n280,280,{}\n".format(*codes)
        assert open_text(text).unread == "surface_type"


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("skt", "27"),
        ("SurfaceTemperature", "27"),
        ("incidence", "-53"),
        ("incidence (K)", "53"),
        ("incidence, incidence_angle", "53,49"),
        ("wspd", "calm"),
        ("surface_type, Surface Type", "ocean,1"),
    ],
)
def test_a_faulty_column_of_a_less_usual_name_is_left_unread(open_text, headings, cells):
    with pytest.warns(InputWarning, match="t.csv: .* is left unread"):
        table = open_text(f"10V,21V,tpw,{headings}\n" + f"170,220,40,{cells}\n" * 3)
    assert (table.unread, list(table.data_vars)) == (headings, ["tb", "tpw"])


def test_our_own_heading_is_preferred_to_another_spelling(open_text):
    table = open_text("10V,21V,RainRate,rain\nK,K,mm/h,in/h\n170,220,2,1\n")
    assert (table.unread, table.surface_rain.item()) == ("RainRate", pytest.approx(25.4))


@pytest.mark.parametrize(
    ("header", "unread"),
    [
        ("V10,V21,u10,v10", "u10, v10"),
        ("v10,v21,U10,V10", "U10, V10"),
        ("TBV10,TBV21,H500,v850", "H500, v850"),
    ],
)
def test_a_model_field_beside_channels_is_no_channel(open_text, header, unread):
    table = open_text(f"{header}\n170,220,3,4\n")
    assert (table.tb.values.tolist(), table.unread) == ([[170, 220]], unread)
