"""Resistance tables as tanks and programs write them. The expected values are worked by hand."""

import io

import numpy as np
import pytest

from catalogue.errors import CatalogueError, InputError
from catalogue.readers.resistance_file import read_resistance
from catalogue.readers.tables.headings import recognise
from catalogue.typed_text import parse_quantity

KNOT, POUND, HP = 0.5144444, 4.4482216, 745.69987


def pasted(text):
    return read_resistance(io.StringIO(text))


def notes(table):
    return [note.removeprefix("the pasted table: ") for note in table.notes]


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "  "])
@pytest.mark.parametrize(
    ("speed", "load", "m_s", "newtons"),
    [
        ("V [kn]", "R [kN]", 10 * KNOT, 200e3),
        ("V(m/s)", "Ro(kp)", 10, 1961.33),
        ("Speed (kts)", "Drag (lbs)", 10 * KNOT, 200 * POUND),
        ("ship speed [mph]", "total resistance [pounds]", 4.4704, 200 * POUND),
        ("SPEED [kt]", "RTOTAL [lbf]", 10 * KNOT, 200 * POUND),
        ("Vs [ft/s]", "R_TS [tf]", 3.048, 1_961_330),
        ("V km/h", "R0 kgf", 2.777778, 1961.33),
        ("speed_m_s", "resistance_n", 10, 200),
        ("V [m/s]", "PE [kW]", 10, 20e3),
        ("V [m/s]", "Effective power (PS)", 10, 14_709.975),
        ("V [m/s]", "Power [ehp]", 10, 20 * HP),
    ],
)
def test_headings_and_units_are_read(delimiter, speed, load, m_s, newtons):
    table = pasted(f"{speed}{delimiter}{load}\n10{delimiter}200\n")
    assert (*table.speeds, *table.resistance) == pytest.approx((m_s, newtons))
    assert (table.factors, table.notes) == ({}, ())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("V,R\nm/s,kN\n6,150\n0,0\n5,100", []),
        ("Trial of 3 May\n\nV R\n[m/s] [kN]\n5 100\n6 150", []),
        ("V [m/s],R [kN],PE [kW]\n5,100,505\n6,150,", []),
        ("V [m/s];R [kN]\n5,0;100,0\n6,0;150,0", ["the commas are read as decimal commas."]),
        ("V [m/s] R [kN]\n5,0 100,0\n6,0 150,0", ["the commas are read as decimal commas."]),
        ("V [m/s],R [kN]\n5,100.000\n6,150.000", []),
        ("# V[m/s] R[kN] Fn Cf\n5 100 0.1 2\n6 150 0.2 2", ["Fn, Cf are not used."]),
        (
            "V [m/s]\tR [N]\n5.0\t100,000\n6.0\t150,000",
            ["',' is read as a thousands separator, since the decimals have '.'."],
        ),
        ("V [m/s],R [kN],rpm,J,\n5,100,90,x,1\n6,150,99,,2", ["rpm, J, column 5 (no heading) are not used."]),
        ("V [m/s],V [kn],R [kN]\n5,9.72,100\n6,11.66,150", ["V [kn] is not used."]),
        ("Vm,RTm,Vs,RTs\nm/s,N,m/s,kN\n1,9,5,100\n1.2,13,6,150", ["Vm [m/s], RTm [N] are not used."]),
        ("V,R,Sinkage\nm/s,kN,inch\n5,100,1\n6,150,2", ["Sinkage [inch] is not used."]),
        ("V [m/s]  Trim (deg)  R [kN]\n5 1 100\n6 2 150", ["Trim (deg) is not used."]),
        ("V [m/s]\tAir drag [kN]\tR [kN]\n5\t1\t100\n6\t2\t150", ["Air drag [kN] is not used."]),
        ("V [m/s],R [kN],R service [kN]\n5,100,115\n6,150,170", ["R service [kN] is not used."]),
        (
            "SPEED [m/s],RBARE [kN],RTOTAL [kN],PEBARE [kW],PETOTAL [kW]\n5,90,100,450,500\n6,130,150,780,900",
            ["RBARE [kN], PEBARE [kW] are not used."],
        ),
        ("V [m/s],RBARE [kN],PETOTAL [kW]\n5,90,500\n6,130,900", ["RBARE [kN] is not used."]),
        (
            "V [m/s],RBARE [kN]\n5,100\n6,150",
            ["RBARE [kN] is the bare hull's. Nothing is added for appendages, wind or a margin."],
        ),
        (
            "Speed (m/s),Holtrop Resist. (kN),Holtrop Power (kW)\n0,--,--\n5,100,900\n6,150,1600",
            ["Holtrop Power (kW) is not used."],
        ),
        (
            "V [m/s],R [kN],T [kN],t [s],W,eta,rho\n5,100,120,0.1,0.3,0.9,1025\n6,150,180,0.2,0.3,0.9,1025",
            ["T [kN], t [s], W, eta, rho are not used. If W is the wake, head it w."],
        ),
    ],
)
def test_the_ships_total_is_read_and_the_rest_is_named(text, expected):
    table = pasted(text)
    assert (table.speeds.tolist(), table.resistance.tolist(), table.factors) == ([5, 6], [100e3, 150e3], {})
    assert notes(table) == expected


@pytest.mark.parametrize(
    ("headings", "values"),
    [
        ("w,t,eta_R", "0.3,0.2,1.02"),
        ("wake,thrust deduction,relative rotative efficiency", "0.3,0.2,1.02"),
        ("WFT,THD,EFFR", "0.3,0.2,1.02"),
        ("wT,wTS,t,ETAR", "0.38,0.3,0.2,1.02"),
        ("1-w,(1−t),ηR", "0.7,0.8,1.02"),
        ("w [%],t [%],etaR (%)", "30,20,102"),
        ("w,t,etaR", "30%,20%,102%"),
    ],
)
@pytest.mark.parametrize("delimiter", [",", " "])
def test_the_hulls_factors_are_read(headings, values, delimiter):
    table = pasted(f"V[kn],R[kN],{headings}\n10,100,{values}\n12,150,{values}".replace(",", delimiter))
    found = {key: values.tolist() for key, values in table.factors.items()}
    assert found == {"wake": [0.3] * 2, "thrust_deduction": [0.2] * 2, "rotative_efficiency": [1.02] * 2}


def test_factors_follow_their_speeds_and_a_lone_one_holds_for_all():
    table = pasted("t,etaR,w,V [m/s],R [N]\n0.2,1,0.28,7,3\n,,0.29,6,2\n,,0.3,5,1.5\n,,,0,0")
    assert table.factors["wake"].tolist() == [0.3, 0.29, 0.28]
    assert table.factors["thrust_deduction"].tolist() == [0.2] * 3


def test_what_may_be_misread_is_noted():
    table = pasted("V [m/s],EHP\n10,200")
    assert table.resistance == pytest.approx([20 * HP])
    assert "hp of 745.7 W" in table.notes[0]
    assert "w or 1-w" in pasted("V [kn],R [kN],wake factor\n10,100,0.75").notes[0]
    assert "from line 2 to line 3" in pasted("V [kn];R [kp]\n9.5;950\n10;1.065").notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the pasted table: it is empty. A resistance table needs"),
        ("10,100\n12,150", "no line of headings"),
        ("Fahrt,Widerstand\n10,100", "Fahrt, Widerstand. A resistance table needs"),
        ("V [kn],Wave resistance [kN]\n10,100", "Wave resistance [kN]"),
        ("V [kn],R [kN]\n", "no rows"),
        ("V [kn]\tWave resistance [kN]\n10\t100\n11\t120", "seem to be: V [kn], Wave resistance [kN]."),
        ("V [kn] Wave resistance [kN]\n10 100", "into V [kn] | Wave | resistance [kN]"),
        ("V,R [kN]\n10,100", "column V: the column needs its unit, as in V [kn]."),
        ("V [kn],PE\n10,100", "as in PE [kW]"),
        ("V [kn],R [t]\n10,100", "Use one of: N, kN"),
        ("V [kn],R [kN]\nm/s,kN\n10,100", "'kn and m/s' does not suit"),
        ("V [kn],Power [kW]\n10,100", "does not say which power"),
        ("V [kn],Holtrop Power (kW)\n10,100", "does not say which power"),
        ("V [kn],PD [kW]\n10,100", "delivered, shaft or brake"),
        ("V [kn],PE [bhp]\n10,100", "delivered, shaft or brake"),
        ("V [m/s],R [kN],PE [kW]\n5,100,520", "it is 520 kW, but R [kN] times the speed is 500 kW."),
        ("V [kn],R trial [kN],R service [kN]\n10,100,115", "Keep one"),
        ("V [kn],RT (T=5.2m) [kN],RT (T=6m) [kN]\n10,100,115", "Keep one"),
        ("V [kn],PE trial [kW],PE service [kW]\n10,100,115", "Keep one"),
        ("V [kn],R [kN],R [kN]\n10,100,115", "Keep one"),
        ("Vm [m/s],RTm [N]\n1,10", "the model's speed"),
        ("V [m/s],RTm [N],RTs [kN]\n1,10,100", "head it Vs"),
        ("V [kn],R [kN]\n120,100", "120 is above the limit of 116.6 kn"),
        ("V [kn],R [kN]\n10,100\n10,101", "line 3, column V [kn]: 10 is given twice"),
        ("V [kn],R [kN]\n0,0", "no speed above zero"),
        ("V [kn],R [kN]\n10,\n11,5", "line 2, column R [kN]: the value is missing"),
        ("V [kn]\tR [lb]\n10\t12,400", "12,400 may be a decimal or have a thousands separator"),
        ("V [kn],R [lb]\n10,12,400", "3 cells stand under 2 headings"),
        ("V [kn],R [kN],w\n10,100,30", "write 0.3, or add [%]"),
        ("V [kn],R [kN],w [%]\n10,100,0.3", "seem to be fractions"),
        ("V [kn],R [kN],t\n10,100,0.8", "If the column is 1-t"),
        ("V [kn],R [kN],w,1-w\n10,100,0.3,0.66", "Keep one"),
        ("V [kn],R [kN],w\n10,100,0.3\n11,120,\n12,150,0.3", "line 3, column w: the value is missing"),
    ],
)
def test_a_refusal_names_the_cause(text, message):
    with pytest.raises(CatalogueError) as caught:
        pasted(text)
    assert message in str(caught.value)
    assert "KT" not in str(caught.value)


def test_rows_are_limited():
    speeds = np.linspace(1, 20, 10_001)
    assert read_resistance({"V [kn]": speeds[1:], "R [kN]": speeds[1:]}).speeds.size == 10_000
    with pytest.raises(CatalogueError, match="10,001 rows; the limit is 10,000"):
        read_resistance({"V [kn]": speeds, "R [kN]": speeds})


def test_a_str_is_a_path_and_pasted_text_never_is(tmp_path):
    path = tmp_path / "r.csv"
    path.write_text("V [m/s],R [N]\n5,100\n")
    assert read_resistance(str(path)).resistance.tolist() == [100]
    with pytest.raises(CatalogueError, match="A resistance table needs"):
        pasted(str(path))
    with pytest.raises(InputError, match="StringIO"):
        read_resistance(path.read_text())


def test_mappings_and_data_frames_are_read():
    import pandas as pd

    columns = {"V [m/s]": np.array([5, 6]), "R [kN]": (100, 150.0), "w": 0.3}
    frame = pd.DataFrame(columns | {"w": pd.array([0.3, None], dtype="Float64")})
    for given in (columns, frame, frame.set_index("V [m/s]")):
        table = read_resistance(given)
        assert (table.resistance.tolist(), table.factors["wake"].tolist()) == ([100e3, 150e3], [0.3, 0.3])
    with pytest.raises(InputError, match="has 2, 'R \\[kN\\]' has 1"):
        read_resistance(columns | {"R [kN]": [100]})


def test_a_workbooks_other_sheets_are_named(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for title, heading in (("Trial", "PD [kW]"), ("Hull", "R [kN]")):
        sheet = book.create_sheet(title)
        sheet.append(["V [m/s]", heading])
        sheet.append([5, 100])
    book.save(tmp_path / "r.xlsx")
    assert read_resistance(tmp_path / "r.xlsx").notes == ("r.xlsx, sheet Hull: the other sheets are not used: Trial.",)


def test_a_propellers_table_keeps_its_own_meanings():
    assert [recognise(heading) for heading in ("w", "PE", "Ro", "drag", "etaR", "1-t")] == [None] * 6
    assert [recognise(heading).field.key for heading in ("t", "PD")] == ["thrust_n", "pitch_ratio"]


@pytest.mark.parametrize("unit", ["lbft", "ftlb", "lbf ft"])
def test_torque_may_be_in_pound_feet(unit):
    assert parse_quantity("torque", f"100 {unit}", "torque", "Nm") == pytest.approx(135.5818)


def test_capital_w_and_t_are_fractions_only_together_and_below_one():
    def factors(**columns):
        found = read_resistance({"V [KN]": [10, 12], "R [KN]": [70, 110], **columns}).factors
        return {name: values[0] for name, values in found.items()}

    assert factors(W=0.3, T=0.2) == {"wake": 0.3, "thrust_deduction": 0.2}
    assert factors(W=0.3, T=5.2) == factors(T=0.2) == {}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("15;281\n16;330", "--column 1=V[kn] --column 2=R[kN]"),
        ("Fahrt [kn];W1 [kN]\n15;281\n16;330", "--column 1=V --column 2=R"),
    ],
)
def test_columns_that_are_not_known_can_be_named(propcat, tmp_path, text, options):
    (path := tmp_path / "r.csv").write_text(text)
    line = "operate B4-55 --pitch 3.6m --diameter 4 --resistance"
    assert "as in --column 1=V[kn]" in propcat(line, path).err
    assert [row["thrust_kn"] for row in propcat(line, path, *options.split()).rows] == pytest.approx([281, 330])
