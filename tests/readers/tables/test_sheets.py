"""Files as people save them give the clean file's numbers, or a message with line, column and cause."""

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catalogue import CatalogueError
from catalogue.readers.point_file import read_curve
from catalogue.readers.resistance_file import read_resistance

ROWS = [(0.0, 0.392, 0.0521), (0.3, 0.301, 0.0416), (0.6, 0.179, 0.0272), (0.9, 0.037, 0.0092), (1.0, -0.014, 0.0024)]
CLEAN = "J,KT,KQ\n" + "".join(f"{j},{kt},{kq}\n" for j, kt, kq in ROWS)


@pytest.fixture
def read(tmp_path):
    def rows(content):
        (tmp_path / "f.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        points = read_curve(tmp_path / "f.csv")
        return list(zip(*(points[key].tolist() for key in ("j", "kt", "kq")), strict=True))

    return rows


@given(
    headings=st.tuples(
        st.sampled_from(["J", "Ja", "j", "J [-]", "J_A"]),
        st.sampled_from(["KT", "K_T", "Kt", "kt [-]"]),
        st.sampled_from(["KQ", "K_Q", "10KQ", "10*KQ", "10 K_Q", "10 KQ", "10·Kq"]),
        st.sampled_from(["eta", "ηO", "ETAO", "η0"]),
    ),
    order=st.permutations(range(4)),
    rows=st.permutations(ROWS),
    style=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("   ", "."), (" ", ",")]),
    above=st.sampled_from(
        [
            "",
            "Prüfung Nr. 12, 15,6 °C\n\n",
            "# KT and KQ of model 7\n",
            "Test of J KT KQ eta Rn V for the yard in open water\n",
        ]
    ),
    units=st.booleans(),
    below=st.sampled_from(["", "\n\n", "\nMeasured at 15 rps, 2 runs\n"]),
    minus=st.sampled_from("-−"),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
)
def test_any_way_of_saving_gives_the_clean_numbers(
    read, headings, order, rows, style, above, units, below, minus, newline, encoding
):
    (delimiter, mark), factor = style, 10 if headings[2].startswith("10") else 1
    cells = [
        [f"{j}", f"{kt}", f"{factor * kq:.6g}", f"{j * kt / (2 * np.pi * kq):.3f}" if kt > 0 else "–"]
        for j, kt, kq in rows
    ]
    cells = [[cell.replace(".", mark).replace("-", minus) for cell in row] for row in cells]
    table = [headings, *([["[-]"] * 4] if units else []), *cells[:2], [""] * 4, *cells[2:]]
    text = above + "\n".join(delimiter.join(row[place] for place in order) for row in table) + below
    if encoding == "cp1252":
        text = text.replace("η", "eta").replace("−", "-")
    assert read(text.replace("\n", newline).encode(encoding)) == ROWS


@given(
    st.binary(max_size=60) | st.text('JKTQ10,;.\t\n -"e[]%', max_size=60).map(str.encode), st.integers(0, len(CLEAN))
)
def test_damage_gives_numbers_or_a_refusal_and_never_a_crash(read, noise, place):
    try:
        rows = read(CLEAN[:place].encode() + noise + CLEAN[place:].encode())
    except CatalogueError as error:
        rows = str(error)
    assert "f.csv" in rows or np.isfinite([row[0] for row in rows]).all()


def test_curves_read_off_a_chart_at_different_j_keep_their_own_j(read):
    side_by_side = read("J,KT,J,10KQ\n0,0.392,0.1,0.491\n0.6,0.179,0.7,0.216\n0.9,0.037,,\n")
    with_gaps = read("J KT KQ\n0 0.392 -\n0.1 - 0.0491\n0.6 0.179 -\n0.7 - 0.0216\n0.9 0.037 -\n")
    np.testing.assert_array_equal(side_by_side, with_gaps)
    np.testing.assert_array_equal(with_gaps[:2], [(0, 0.392, np.nan), (0.1, np.nan, 0.0491)])


def test_a_workbook_is_read_and_a_formula_without_a_result_is_reported(read, tmp_path):
    book = openpyxl.Workbook()
    for row in [["Open water"], [], [None, "J", "KT", "KQ"], *([None, *row] for row in ROWS), [], ["Checked"]]:
        book.active.append(row)
    book.create_sheet("Notes").append(["Nothing here"])
    book.save(tmp_path / "b.xlsx")
    assert read((tmp_path / "b.xlsx").read_bytes()) == ROWS
    book.active["D5"] = "=0.416/10"
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(CatalogueError, match="line 5, column KQ: the formula has no stored result"):
        read((tmp_path / "b.xlsx").read_bytes())


def table(header, row):
    return header + "\n" + "".join(",".join(f"{value:.5g}" for value in row(*values)) + "\n" for values in ROWS[:4])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("J,KT,KQ", lambda j, t, q: (j, t, 10 * q)), "column KQ: the values are ten times too large"),
        (table("J,KT,10KQ", lambda j, t, q: (j, t, q)), "column 10KQ: the values are ten times too small"),
        (table("J,KT,KQ", lambda j, t, q: (j, q, t)), "KT and KQ seem to be swapped"),
        (table("J,KT,10KQ", lambda j, t, q: (j, 10 * q, t)), "KT and 10 KQ seem to be swapped"),
        (table("J,KT,KQ,eta", lambda j, t, q: (j, t, q, 15.915 * j * t / q)), "column eta: η seems to be in per cent"),
        (table("J,KT,KQ,eta", lambda j, t, q: (j, t, q, 0.17 * j * t / q)), "line 4, column eta: η is 0.67"),
        (CLEAN.replace("0.0272", "0.0172"), "line 4, column KQ: with this thrust and so little torque"),
        (CLEAN.replace("0.179", "O.179"), "line 4, column KT: 'O.179' is not a number"),
        (CLEAN.replace("0.179", "inf"), "line 4, column KT"),
        (CLEAN.replace("0.6,", ","), "line 4, column J: J is missing"),
        (CLEAN.replace("0.6,", "-0.6,"), "line 4, column J: -0.6 is not possible"),
        (CLEAN.replace("0.6,", "0,6,"), "line 4: 4 cells stand under 3 headings"),
        (CLEAN.replace("0.6,", "Second run\n0.6,"), "line 4: 'Second run' stands among the numbers"),
        (CLEAN.replace("0.179", '"0.179'), "line 4: a quotation mark"),
        (CLEAN.replace(",", " ").replace("0.179", ""), "line 4: 2 cells stand under 3 headings"),
        (CLEAN.replace(",", ";").replace("1.0;", "1,000;"), "line 6, column J: 1,000 may be a decimal"),
        (CLEAN.replace("KQ", "KQ [Nm]"), "the unit 'Nm' does not suit"),
        (table("J,KT,KQ,10KQ", lambda j, t, q: (j, t, q, 10 * q)), "means the same as column KQ"),
        (CLEAN.replace("KQ", "moment"), "there is no column kq"),
        (CLEAN.partition("\n")[2], "no line of known headings"),
        ("J,KT,KQ\n", "no rows"),
        ("J,KT,KQ,basis\n0.5,0.2,0.03,\0", "not a text file"),
    ],
)
def test_a_mistake_is_named_with_its_place(read, text, message):
    with pytest.raises(CatalogueError) as caught:
        read(text)
    assert message in str(caught.value)


def test_the_potsdam_tables_own_headings_are_read(tmp_path):
    (tmp_path / "f.txt").write_text(
        "No.\tJ\tK_T\t10K_Q\tη_O\tC_Th\tRe [10^6]\n1\t0.0000\t0.9545\t2.0801\t0.000\t999.99\t0.509\n", "utf-8"
    )
    assert read_curve(tmp_path / "f.txt")["reynolds"].tolist() == [509_000]


def test_a_lone_thousands_separator_is_not_taken_for_a_decimal_mark(tmp_path):
    (tmp_path / "r.csv").write_text("V [kn];R [kN]\n17;880\n18;1,060\n")
    with pytest.raises(CatalogueError, match=r"^r.csv, line 3, column R \[kN\]: 1,060 may be a decimal[^\n]*$"):
        read_resistance(tmp_path / "r.csv")


def test_eta_in_per_cent_is_read_once_the_heading_says_so(read):
    assert read(table("J,KT,KQ,eta [%]", lambda j, t, q: (j, t, q, 15.915 * j * t / q))) == ROWS[:4]
