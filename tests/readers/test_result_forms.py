"""Results in the forms that projects keep them give the clean table's points, or a refusal with a way on."""

import json
import zipfile

import numpy as np
import openpyxl
import pytest

from catalogue import Catalogue, CatalogueError
from catalogue.readers.point_file import read_curve
from catalogue.readers.tables.layout import Layout
from tests.readers.made_up import KQ, KT, J, table

ETA = np.round(J * KT / (2 * np.pi * KQ), 3)
LISTS = {"J": J.tolist(), "kt": KT.tolist(), "kq": KQ.tolist()}
RECORDS = [dict(zip(LISTS, row, strict=True)) for row in zip(*LISTS.values(), strict=True)]
FOAM = "".join(f"    ({j} ({kt} {kq}))\n" for j, kt, kq in zip(J, KT, KQ, strict=True))
CLEAN = table("J,KT,KQ", J, KT, KQ)
TWO_OF_EACH = " CFD Tank\n" + table("J KT 10KQ KT 10KQ", J, 0.97 * KT, 10.2 * KQ, KT, 10 * KQ, between=" ")
BLOCKS = (table("x;kt_pd10", J, KT, between=";") + "\n" + table("x;kq_pd10", J, KQ, between=";")).replace(".", ",")
STEPS = np.arange(12)
HISTORY = table(
    "time,n,J,KT,10KQ",
    0.02 + 4e-5 * STEPS,
    20 + 0 * STEPS,
    0.7 + 5e-5 * STEPS,
    0.165 - 4e-4 * STEPS,
    0.275 - 5e-4 * STEPS,
)
ONE = {"name": "C", "blades": 4, "area_ratio": 0.55, "pitch_ratio": 1}


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "f.txt").write_text(text, encoding="utf-8")
        return tmp_path / "f.txt"

    return save


@pytest.fixture
def own(own_sqlite):
    with Catalogue.open(own_sqlite) as opened:
        yield opened


def assert_clean(points):
    for key, expected in (("kt", KT), ("kq", KQ)):
        known = np.isfinite(points[key])
        assert (points["j"][known], points[key][known]) == (pytest.approx(J), pytest.approx(expected))


@pytest.mark.parametrize(
    "text",
    [
        table("J CT CP eta", J, KT, 2 * np.pi * KQ, ETA, between=" "),
        table("j;c_t;c_q", J, KT, KQ, between=";").replace(".", ","),
        f"propellerCurve table\n(\n//   J      Kt      Kq\n{FOAM});\n",
        f"disk\n{{\n  thickness 0.1;\n  curve table\n  9\n  (\n  // J Kt Kq\n{FOAM}  );\n  n 26.03;\n}}\n",
        table(
            "| J | KT | 10KQ | eta0 = J·KT/(2π·KQ) |\n|---|--|--|--|", J, KT, 10 * KQ, ETA, between=" | ", row="| {} |"
        ),
        "# Results\n\n"
        + table("**J** | $K_T$ | `KQ`\n:-: | --: | --:", J, KT, KQ, between="** | **", row="**{}**")
        + "\nDone.",
        json.dumps({"propeller": {"reference": "made up", "open_water": {"hand": "right", **LISTS}}}, indent=1),
        json.dumps({"meta": {"axes": [1, 2, 3]}, "results": [{"points": RECORDS}]}),
        json.dumps({"columns": list(LISTS), "index": list(range(9)), "data": [list(row.values()) for row in RECORDS]}),
        json.dumps({key: dict(enumerate(values)) for key, values in LISTS.items()}),
        json.dumps([list(LISTS), *(list(row.values()) for row in RECORDS)]),
        "CT and CP vs J\n" + table("J KT KQ", J, KT, KQ, between=" "),
        table("J,KT,KQ,s,t,KT_0.7", J, KT, KQ, 1 - J, 15 + 0 * J, KT / 2),
        table("J,Thrust coefficient (KT),Torque coefficient (10KQ)", J, KT, 10 * KQ),
        table("J,KT", J, KT) + "\nTorque\n" + table("J,10KQ", J, 10 * KQ),
        CLEAN + "\nLoads on the hub\n" + table("a,b,c,d", J, J, J, J),
        table("J KT KQ Rn\n[-] [-] [10^6]", J, KT, KQ, 0.5 + 0 * J, between=" "),
    ],
)
def test_a_form_of_result_gives_the_clean_points(saved, text):
    assert_clean(read_curve(saved(text)))


@pytest.mark.parametrize(
    ("text", "shown", "column"),
    [
        (TWO_OF_EACH, "1 J, 2 KT, 3 10KQ, 4 KT, 5 10KQ", {4: "KT", 5: "10KQ"}),
        (TWO_OF_EACH, "means the same", {2: "ignore", 3: "ignore"}),
        (BLOCKS, "1 x, 2 kt_pd10; below them, 3 x, 4 kq_pd10", {"x": "J", "kt_pd10": "KT", "KQ_PD10": "KQ"}),
        (BLOCKS.replace("x;kt", "X;kt"), "below them, 3 x", {1: "J", 2: "KT", 3: "J", 4: "KQ"}),
        (table("", J, KT, KQ, between=" "), "1 (0.1, …), 2 (0.3987, …), 3 (0.05623, …)", {1: "J", 2: "KT", 3: "KQ"}),
        (table("", J, KT, KQ, between=";").replace(".", ","), "3 (0,05623, …)", {"1": "j", "2": "kt", "3": "kq"}),
        (f"table\n(\n{FOAM});", "1 (0.1, …)", {1: "J", 2: "KT", 3: "KQ"}),
        (table("KT,,10KQ,\nX,Y,X,Y", J, KT, J, 10 * KQ), "1 KT, 2 (0.3987", {1: "J", 2: "KT", 3: "J", 4: "10KQ"}),
        (table("J KT KQ", np.arange(9), J, KT, KQ, between=" "), "1 (0, …), 2 (0.1, …)", {2: "J", 3: "KT", 4: "KQ"}),
        (table("J,Thrust coeff KT,Torque coeff KQ", J, KT, KQ), "2 Thrust coeff KT", {2: "KT", 3: "KQ"}),
        (table("J,KT_0.8,KQ_0.8,KT_1.0,KQ_1.0", J, KT / 2, KQ / 2, KT, KQ), "4 KT_1.0", {4: "KT", 5: "KQ"}),
        (table("J,KT,moment", J, KT, 10 * KQ), "1 J, 2 KT, 3 moment. A test needs", {"moment": "10KQ"}),
        (table("J,KT,10KQ", J, KT, -10 * KQ), "torque is reversed", {"10KQ": "-10KQ"}),
        (table("J,KT,KQ", J, -KT, -KQ), "`column='KT=-KT'`", {"KT": "-KT", "KQ": "-KQ"}),
        (table("J,KT,KQ", J, KT, 10 * KQ), "ten times too large", {"KQ": "10KQ"}),
    ],
)
def test_a_refusal_shows_the_columns_and_naming_them_reads_the_file(saved, text, shown, column):
    with pytest.raises(CatalogueError) as caught:
        read_curve(saved(text))
    assert shown in str(caught.value)
    assert "column" in caught.value.parameters
    assert_clean(read_curve(saved(text), Layout(column=column)))


@pytest.mark.parametrize(
    ("text", "layout", "message"),
    [
        (HISTORY, Layout(), "a time history of one operating point, at J 0.7, not a curve"),
        (HISTORY.replace("0.275\n", "31\n"), Layout(), "column 10KQ: 31 is not possible: it lies between -5 and 10."),
        (
            "forces:\n  - name: screw\n    model: Kt(J) & Kq(J)\n    J: [0.1, 0.2]\n",
            Layout(),
            "is YAML, which is not read",
        ),
        (table("J,CT,CP", J, 8 * KT / (np.pi * J**2), 16 * KQ / J**3), Layout(), "a thrust loading"),
        (
            table("J,CT,CP", *(v[6:] for v in (J, 8 * KT / (np.pi * J**2), 16 * KQ / J**3))),
            Layout(),
            "a thrust loading",
        ),
        (
            table("Time,J,KT,KQ", np.arange(40), *(v[np.minimum(np.arange(40), 5)] for v in (J, KT, KQ))),
            Layout(),
            "a time history",
        ),
        (f"{CLEAN}# P/D = 1.2\n{CLEAN[8:]}", Layout(), "line 11: '# P/D = 1.2' stands among the numbers. Repeat the"),
        (json.dumps(LISTS | {"kq": LISTS["kq"][1:]}), Layout(), "there is no column kq"),
        (table("r/R,c/D,P/D,t/c,f/c", J, J, J, J, J), Layout(), "holds a blade, which is not what is asked for"),
        (CLEAN + "\n" + CLEAN, Layout(), "`sheet` its name or number: 1 (from line 1), 2 (from line 12)"),
        (CLEAN, Layout(sheet="Main"), "has no table in a sheet 'Main'"),
        (CLEAN, Layout(column={"Kx": "KT"}), "names 'Kx', but the columns of f.txt are: 1 J, 2 KT, 3 KQ"),
        (CLEAN, Layout(column={"KT": "push"}), "'push', which is no known heading"),
        (TWO_OF_EACH, Layout(column={"KT": "KT"}), "'KT' heads columns 2 and 4"),
    ],
)
def test_what_is_no_curve_is_refused_as_what_it_is(saved, text, layout, message):
    with pytest.raises(CatalogueError) as caught:
        read_curve(saved(text), layout)
    assert message in str(caught.value)


def test_a_named_column_keeps_its_unit(saved):
    force = 998 * 15**2 * 0.25**4
    runs = (3.75 * J, 15 + 0 * J, force * KT / 1e3, -force * 0.25 * KQ, 998 + 0 * J, 0.25 + 0 * J)
    text = table("U [m/s],n,Fx [kN],Mx_Nm,rho,D", *runs)
    assert_clean(read_curve(saved(text), Layout(column={1: "V", "Fx [kN]": "T", "Mx_Nm": "-Q"})))


def test_aeronautical_coefficients_are_said_to_be_converted(own, saved):
    report = own.import_(saved(table("J CT CP", J, KT, 2 * np.pi * KQ, between=" ")), **ONE, dry_run=True)
    assert any("KT = CT, and KQ = CP/2π" in note for note in report.notes)


def test_rows_astern_are_refused_or_on_request_left_out(propcat, own_sqlite, saved):
    path = saved(CLEAN.replace("KQ\n", "KQ\n-0.6,-0.21,-0.027\n-0.3,-0.18,-0.024\n"))
    line = "import --name C --blades 4 --area-ratio 0.55 --pitch-ratio 1"
    assert (
        "only ahead running is stored. Remove such rows, or add --ahead-only" in propcat(line, path, db=own_sqlite).err
    )
    done = propcat(f"{line} --ahead-only --column Kt=KT", path, db=own_sqlite)
    assert (done.rows[0]["rows"], "left out, on line 2, 3" in done.err) == (9, True)


@pytest.mark.parametrize(
    "headings",
    [
        "J,KT (P/D=0.8),10KQ (P/D=0.8),KT (P/D=1.0),10KQ (P/D=1.0)",
        "J,KT_0.8,10KQ_0.8,P/D 1 KT,P/D 1 10KQ",
        ",P/D = 0.8,,P/D = 1.0,\nJ,KT,10KQ,KT,10KQ",
        "P/D,0.8,0.8,1.0,1.0\nJ,KT,10KQ,KT,10KQ",
    ],
)
def test_a_pair_of_columns_for_each_pitch_gives_a_test_for_each(own, saved, headings):
    j = J[:7]
    finer = (0.344 - 0.30 * j - 0.1625 * j**2, 0.384 - 0.288 * j - 0.17 * j**2)
    own.import_(saved(table(headings, j, *finer, KT[:7], 10 * KQ[:7])), series="cp", blades=4, area_ratio=0.55)
    points = own.export(series="cp")
    assert points["pitch_ratio"].tolist() == [0.8] * 7 + [1.0] * 7
    assert points["kt"] == pytest.approx([*finer[0], *KT[:7]])
    assert points["kq"] == pytest.approx([*finer[1] / 10, *KQ[:7]])


@pytest.mark.parametrize(
    "text",
    [
        "quantity,C,s,t,u,v\nKT,0.43,0,1,0,0\nKT,-0.30,1,0,0,0\nKT,-0.13,2,0,0,0\n"
        "KQ,0.060,0,2,0,0\nKQ,-0.036,1,1,0,0\nKQ,-0.017,2,0,0,0",
        "n CT s t u v CQ s t u v\n1 0.43 0 1 0 0 0.060 0 2 0 0\n2 -0.30 1 0 0 0 -0.036 1 1 0 0\n"
        "3 -0.13 2 0 0 0 -0.017 2 0 0 0",
        "KT\nC;s (J);t (P/D)\n0,43;0;1\n-0,30;1;0\n-0,13;2;0\n\n10KQ\nC;s (J);t (P/D)\n0,60;0;2\n-0,36;1;1\n-0,17;2;0",
    ],
)
def test_coefficients_in_the_usual_notation_give_their_curve(own, saved, text):
    own.import_(saved(text), name="C", blades=4, area_ratio=0.55, pitch_range=(0.9, 1.1))
    (point,) = own.curve("C", j=0.5, pitch_ratio=1.1)
    assert (point["kt"], point["kq"]) == pytest.approx((0.2475 + 0.043, 0.06 * 1.21 - 0.018 * 1.1 - 0.00425))


def test_the_pitch_in_a_title_tells_tests_apart_and_is_held_against_the_option(own, saved):
    path = saved(f"P/D = 1.0\n{CLEAN}\nP/D = 1.05\n" + table("J,KT,KQ", J, KT + 0.023, KQ + 0.005))
    report = own.import_(path, **ONE, sheet="2", dry_run=True)
    assert any("its title says P/D 1.05, but `pitch_ratio` is 1" in note for note in report.notes)
    own.import_(path, series="cp", blades=4, area_ratio=0.55)
    assert own.export(series="cp")["pitch_ratio"].tolist() == [1.0] * 9 + [1.05] * 9


def test_a_working_sheet_is_named_and_left_out_and_any_sheet_can_be_picked(own, tmp_path, recwarn):
    book = openpyxl.Workbook()
    book.active.title = "Main"
    for row in [("J", "KT", "10 KQ"), *zip(J, KT, 10 * KQ, strict=True)]:
        book.active.append(row)
    for row in [(None, "Log (Rn)", "z", "Ae/Ao", "P/D", "J"), (1, 1, 4, 0.55, 1, 0.6, 0.0007)]:
        (book["Working"] if "Working" in book else book.create_sheet("Working")).append(row)
    book.save(tmp_path / "plain.xlsx")
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as odd:
        footer = b"<headerFooter><oddFooter>no code</oddFooter></headerFooter></worksheet>"
        for name in plain.namelist():
            odd.writestr(name, plain.read(name).replace(b"</worksheet>", footer))
    report = own.import_(tmp_path / "b.xlsx", **ONE, dry_run=True)
    assert (report["rows"].tolist(), len(recwarn)) == ([9], 0)
    assert any("sheet Working: the table from line 1 is left out" in note for note in report.notes)
    book.copy_worksheet(book["Main"])["B2"] = "broken"
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(CatalogueError, match=r"give `sheet` its name or number: 1 \(Main\), 3 \(Main Copy\)"):
        read_curve(tmp_path / "b.xlsx")
    assert_clean(read_curve(tmp_path / "b.xlsx", Layout(sheet="main")))
