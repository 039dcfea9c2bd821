"""A blade under the headings that people use is the same blade."""

from itertools import groupby
from operator import itemgetter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catalogue import Catalogue, CatalogueError
from catalogue.archive.export import write_tables
from catalogue.hydro.outline import likely_slips
from catalogue.readers.blade_file import read_geometry
from catalogue.readers.tables.layout import Layout
from tests.readers.made_up import CAMBER, CHORD, PITCH, RAKE, SKEW, THICKNESS, X, table
from tests.support import ROOT, sql

RATIOS = (X, CHORD, PITCH, THICKNESS, CAMBER, SKEW, RAKE)
ANGLE = np.degrees(np.arctan(PITCH / (np.pi * X)))
MID_CHORD = np.radians(SKEW) * np.hypot(X / 2, PITCH / (2 * np.pi))
T, F = THICKNESS * CHORD, CAMBER * CHORD
IN_MM = 240 * np.array([X / 2, CHORD, PITCH, CHORD / 2 - MID_CHORD, F, T, RAKE])
PLAIN = table("r/R,c/D,P/D,t/c,f/c,skew,rake/D", *RATIOS)
STATIONS = np.linspace(0, 1, 11)
IST = (
    "PROPGEOM\nP5\nMade up\n0.24 0.048 5 0.5\n10 11\n"
    + table("", X, CHORD, PITCH, RAKE, SKEW, THICKNESS, CAMBER, between="  ")
    + "".join(
        table("", STATIONS, (f + t / 2) * (arc := 4 * STATIONS * (1 - STATIONS)), (f - t / 2) * arc, between=" ")
        for t, f in zip(THICKNESS, CAMBER, strict=True)
    )
)


@pytest.fixture
def read(tmp_path):
    def sections(text, encoding="utf-8", column=None, **options):
        (tmp_path / "blade.txt").write_text(text, encoding=encoding)
        return read_geometry(tmp_path / "blade.txt", options, Layout(column=column))

    return sections


def assert_the_blade(sections):
    def column(key):
        return np.array([section[key] for section in sections], dtype=float)

    keys = ("r_over_r", "chord_over_d", "pitch_over_d", "skew_deg", "rake_over_d")
    np.testing.assert_allclose([column(key) for key in keys], [X, CHORD, PITCH, SKEW, RAKE], atol=1e-5)
    thickness = np.where(
        np.isnan(column("thickness_over_d")), column("thickness_over_chord") * CHORD, column("thickness_over_d")
    )
    np.testing.assert_allclose([thickness[:-1], column("camber_over_chord")[:-1]], [T[:-1], CAMBER[:-1]], atol=1e-7)


@pytest.mark.parametrize(
    "text",
    [
        table("r/R c/D P/D t/c f/c θs XR/R", *RATIOS[:-1], 2 * RAKE, between=" "),
        "# Made up\n" + table("r_R,c_D,P_D,phiP_deg,t_c,f_c,theta_s,rake_D", *RATIOS[:3], ANGLE, *RATIOS[3:]),
        table(
            "x,c/R,pitch [deg],t/D,f/D,skew [rad],rake (deg)",
            X,
            2 * CHORD,
            ANGLE,
            T,
            F,
            np.radians(SKEW),
            np.degrees(np.arctan(0.08)) + 0 * X,
        ),
        table(
            "r/R,c/D,P/D,tmax/c [%],fmax/c [%],skew,iT/D",
            X,
            CHORD,
            PITCH,
            100 * THICKNESS,
            100 * CAMBER,
            SKEW,
            RAKE + SKEW * PITCH / 360,
        ),
        table("r_R,r_mm,chord_mm,pitch_mm,dist_lead_edge_mm,max_camber_mm,max_thick_mm,rake_mm", X, *IN_MM),
        table("r c P LE f t rake\nin in in in in in in", *IN_MM / 25.4, between=" "),
        "\t Made up\n\nNumber of Blades \t = 5\n"
        + table(
            " r/R\t c/D\t t0/c\t f0/c\t P/D\t pitch\t skew \t rake/D\n \t \t \t \t \t (deg)\t (deg)\t ",
            X,
            CHORD,
            np.append(THICKNESS[:-1], 3e13),
            CAMBER,
            PITCH,
            ANGLE,
            SKEW,
            RAKE,
            between="  ",
        ),
        table("r_R,r_mm,c_mm,P_mm,LE_mm,f_mm,t_mm,rake_mm\n-,mm,mm,mm,mm,mm,mm,mm", X, *IN_MM),
        table(
            "r/R,x,Chord (c/D),P/D,t/c,f/c,skew,Xs/D\n#-,-,-,-,-,-,rad,-",
            X,
            2 * X,
            *RATIOS[1:5],
            np.radians(SKEW),
            RAKE,
        ),
        PLAIN.replace("0.02,0.012", "#DIV/0!,inf"),
        table("r/R,c/D,P/D,t/c,f/c,skew,rake/D", *(column[::-1] for column in RATIOS)),
        PLAIN + "\nSection\n" + table("x/c,upper,lower", STATIONS, STATIONS, STATIONS),
        PLAIN + "\nOffsets at each radius\n" + table("x/c,0.2,0.7", STATIONS, STATIONS, STATIONS),
        table("r/R,c/D,P/D,t/c,f/c", *RATIOS[:5]) + "\n" + table("r/R,skew,rake/D", X, SKEW, RAKE),
        IST,
    ],
)
def test_a_form_of_blade_table_gives_the_same_blade(read, text):
    assert_the_blade(read(text)[0])


@given(
    style=st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("   ", ".")]),
    case=st.sampled_from([str, str.upper, str.lower]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from(["", "Flügel Nr. 5\n\n", "# r and c of the blade\n"]),
    order=st.permutations(range(8)),
)
def test_any_way_of_saving_a_blade_in_millimetres_gives_the_same_blade(read, style, case, encoding, title, order):
    (between, mark), columns = style, [X, *IN_MM]
    names = ["r/R", "r [mm]", "chord [mm]", "pitch_mm", "LE (mm)", "fmax [mm]", "t0 [mm]", "rake [mm]"]
    text = table(
        between.join(case(names[place]) for place in order), *(columns[place] for place in order), between=between
    )
    assert_the_blade(read(title + text.replace(".", mark), encoding)[0])


@pytest.mark.parametrize(
    ("text", "message", "way_on"),
    [
        (PLAIN.replace("skew", "theta"), "column theta: this may be the skew", {"column": {"theta": "skew"}}),
        (PLAIN.replace("rake/D", "rake"), "column rake: it has no unit", {"column": {"rake": "rake/D"}}),
        (
            table("r/R,r [mm],c [mm],P/D,t/c,f/c,skew,rake/D", X, *IN_MM[:2], *RATIOS[2:5], 240 * MID_CHORD, RAKE),
            "column skew: among lengths, it needs its unit",
            {"column": {"skew": "skew [mm]"}},
        ),
        (PLAIN.replace("c/D", "chord"), "column chord: it has no unit", {"column": {2: "c/D"}}),
        (
            table("r/R,c [mm],P/D,t/c,f/c,skew [deg],rake/D", X, 240 * CHORD, *RATIOS[2:]),
            "need the diameter",
            {"diameter_m": 0.24},
        ),
        (
            table("", *RATIOS),
            "7 (0.008, …). A blade needs r/R",
            {"column": dict(enumerate(["r/R", "c/D", "P/D", "t/c", "f/c", "skew", "rake/D"], 1))},
        ),
    ],
)
def test_what_is_ambiguous_is_refused_with_a_way_on(read, text, message, way_on):
    with pytest.raises(CatalogueError) as caught:
        read(text)
    assert message in str(caught.value)
    assert_the_blade(read(text, **way_on)[0])


def test_an_unknown_column_is_named_with_what_the_blade_is_then_taken_to_lack(read):
    notes = read(PLAIN.replace("skew", "Versatz"))[2]
    assert {"blade.txt: column 'Versatz' is not used.", "blade.txt: the blade is taken to have no skew."} <= set(notes)


def test_skew_or_rake_without_a_heading_or_in_a_title_is_not_dropped_in_silence(read):
    notes = " ".join(read("Rake = 15 deg\n" + PLAIN.replace("skew,rake/D", ","))[2])
    assert "column '6 (no heading)' is not used" in notes
    assert "no skew and no rake. The title 'Rake = 15 deg' is not read" in notes


def test_edges_that_do_not_span_the_chord_are_not_taken_for_skew(read):
    with pytest.raises(CatalogueError, match="do not add up to the chord"):
        read(table("r/R,c/D,P/D,t/c,f/c,LE/D,TE/D", *RATIOS[:5], T / 5, T / 10))


def test_a_slip_in_one_value_is_noted_as_a_kink(read):
    assert not any("kink" in note for note in read(PLAIN)[2])
    assert "blade.txt: the pitch has a kink at r/R 0.5. Check it there." in read(PLAIN.replace("1.25", "1.52"))[2]


def test_no_published_blade_has_such_a_kink(sqlite_url):
    query = """SELECT propeller_id, r_over_r, coalesce(pitch_over_d, pitch_factor), chord_over_d, thickness_over_d
               FROM blade_section ORDER BY 1, 2"""
    blades = [np.array(list(rows), dtype=float).T[1:] for _, rows in groupby(sql(sqlite_url, query), itemgetter(0))]
    assert len(blades) > 40
    assert not [
        x for x, pitch, chord, thickness in blades if likely_slips(x, pitch=pitch, chord=chord, thickness=thickness)
    ]


def test_a_section_that_is_thicker_than_it_is_long_is_refused(read):
    with pytest.raises(CatalogueError, match=r"line 11, column t/D: 0\.003 is more than the chord"):
        read(table("r/R,c/D,P/D,t/D,f/c", X, np.maximum(CHORD, 0.001), PITCH, np.maximum(T, 0.003), CAMBER))


def test_radii_that_contradict_the_diameter_are_refused(read):
    with pytest.raises(CatalogueError, match=r"a diameter of 0\.24 m, not 0\.25 m"):
        read(table("r/R,r [mm],c [mm],P/D,t/c,f/c", X, *IN_MM[:2], *RATIOS[2:5]), diameter_m=0.25)


def test_without_camber_flat_faces_are_offered_and_give_the_series_thrust(local, tmp_path):
    rows = local.show("B4-55", "geometry")
    path = tmp_path / "flat.csv"
    path.write_text(
        table("r/R,c/D,t/D,P/D", rows["r_over_r"], rows["chord_over_d"], rows["thickness_over_d"], rows["pitch_factor"])
    )
    with pytest.raises(CatalogueError, match="give `mean_line='flat-face'`: their camber is then half the thickness"):
        local.estimate(path, blades=4)
    found = local.estimate(path, 0.6, blades=4, mean_line="flat-face")
    assert abs(found.kt - local.curve("B4-55", j=0.6, pitch_ratio=1).kt) < found["kt_uncertainty"]


def test_an_ist_file_brings_its_particulars_and_its_area_is_measured(own_sqlite, tmp_path):
    (tmp_path / "p.dat").write_text(IST)
    with Catalogue.open(own_sqlite) as own:
        notes = " ".join(own.import_(tmp_path / "p.dat").notes)
        (stored,) = own.show("P5")
    assert (stored["blades"], stored["diameter_m"], stored["hub_ratio"], stored["pitch_ratio_min"]) == (
        5,
        0.24,
        0.2,
        1.15,
    )
    assert stored["area_ratio"] == pytest.approx(10 / np.pi * np.trapezoid(CHORD, X), rel=0.02)
    assert "states an area ratio of 0.5" in notes
    assert "They suit `mean_line='circular'`" in notes


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("10 11", "9 11", "ordinates differ in number"), ("0.048 5", "5", "line 4: an IST geometry file has 4 numbers")],
)
def test_a_damaged_ist_file_is_refused(read, old, new, message):
    with pytest.raises(CatalogueError, match=message):
        read(IST.replace(old, new, 1))


def test_the_tables_that_the_product_writes_of_a_blade_are_read_back(local, tmp_path):
    design = local.design(ROOT / "examples" / "tanker-1956.toml")
    for written, expected in ((design, design.geometry), (shown := local.show("VP1304", "geometry"), shown)):
        write_tables({"blade": written}, tmp_path / "written.csv", replace=True)
        sections = read_geometry(tmp_path / "written.csv", {"diameter_m": 6.7}, Layout())[0]
        for key in ("chord_over_d", "pitch_over_d", "camber_over_chord", "skew_deg"):
            assert [section[key] for section in sections[:9]] == pytest.approx(expected[key][:9], abs=1e-8)


def test_the_terminal_takes_a_pitch_and_a_diameter_with_a_blade_in_millimetres(propcat, own_sqlite, tmp_path):
    (path := tmp_path / "b.csv").write_text(table("r/R,c [mm],P/D,t/c,f/c", X, 240 * CHORD, *RATIOS[2:5]))
    (plain := tmp_path / "p.csv").write_text(table("r/R,c/D,P/D,t/c,f/c", *RATIOS[:5]))
    line = "estimate --blades 5 --j 0.8"
    assert propcat(f"{line} --diameter 240mm", path).rows[0]["kt"] == pytest.approx(propcat(line, plain).rows[0]["kt"])
    propcat("import --name P5 --blades 5 --pitch 276mm --diameter 240mm", path, db=own_sqlite)
    assert propcat("show P5", db=own_sqlite).rows[0]["pitch_ratio_min"] == pytest.approx(1.15)
