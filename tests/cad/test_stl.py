"""A propeller's STL file, read by another library and measured against the publications. Lengths are in mm."""

import errno
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from catalogue import CatalogueError
from tests.meshes import Casting
from tests.readers.made_up import CAMBER, CHORD, PITCH, THICKNESS, X, table
from tests.support import ROOT, sql

approx = pytest.approx

ORDERS = {
    "B4-55": {"pitch_ratio": 0.9, "diameter_m": 2},
    "SSPA 3.45": {"pitch_ratio": 0.75, "diameter_m": 1},
    "VP1304": {},
    "KP197": {"hand": "left", "diameter_m": 1},
    "SSPA 1956 tanker": {},
}
COLUMNS = (
    *("name", "hand", "blades", "diameter_m", "pitch_ratio", "pitch_basis", "pitch_07_m", "expanded_area_ratio"),
    *("hub_diameter_m", "hub_length_m", "volume_m3", "triangles", "sections", "basis", "source"),
)


@pytest.fixture(scope="module")
def made(local, tmp_path_factory):
    folder = tmp_path_factory.mktemp("meshes")

    @cache
    def make(name):
        answer = local.export(folder / f"{name}.stl", name=name, **ORDERS[name])
        return Casting(folder / f"{name}.stl"), answer

    return make


def require_one_sound_solid(casting, row):
    mesh = casting.mesh
    assert mesh.is_watertight
    assert mesh.is_winding_consistent
    assert (mesh.body_count, len(mesh.vertices) - len(mesh.faces) / 2) == (1, 2)
    assert mesh.nondegenerate_faces(height=5e-8 * casting.diameter).all()
    assert (len(mesh.faces), mesh.volume) == (row["triangles"], approx(1e9 * row["volume_m3"]))
    assert casting.diameter == approx(1e3 * row["diameter_m"], rel=1e-6)
    for x in (0.31, 0.97, 0.9985, 0.9997):
        sections = casting.sections(x)
        assert len(sections) == row["blades"]
        assert not sections[0].crosses_itself()


@pytest.mark.long
def test_a_b_series_screw_has_the_published_sections_with_a_flat_face_aft(made):
    casting, (row,) = made("B4-55")
    require_one_sound_solid(casting, row)
    # Pitch 0.9 D, less at the root; t/D = a − 4b; c/D = factor·0.55/4.
    for x, pitch, thickness, factor in [(0.4, 0.95, 0.0282, 2.05), (0.7, 1, 0.0156, 2.144), (0.9, 1, 0.0072, 1.582)]:
        section = casting.section(x)
        assert section.face_pitch() == approx(1800 * pitch, rel=0.003)
        assert section.thickness(1800 * pitch) == approx(2000 * thickness, rel=0.003)
        assert section.chord == approx(2000 * factor * 0.55 / 4, rel=0.003)
    assert casting.expanded_area_ratio() == approx(0.55, rel=0.003)
    # Also between the tabulated radii, and beyond the last.
    for x in (0.75, 0.85, 0.97):
        face, back = casting.section(x).ordinates(np.linspace(0.05, 0.95, 19))
        assert np.ptp(face) < 0.01 * np.max(back - face)
    # At 0.2R the thickest point is at 0.35 of the chord, and V1 is 0.0520 and 0.0880 half-way to the edges.
    face, back = casting.section(0.2).ordinates([0.175, 0.35, 0.675], 0.822 * 1800)
    assert (face - face[1]) / 73.2 == approx([0.052, 0, 0.088], abs=0.003)
    assert (back - face) / 73.2 == approx([0.817, 1, 0.6995], abs=0.003)


def test_the_generator_line_is_raked_aft_and_the_leading_edge_lies_ahead_of_it(made):
    section = made("B4-55")[0].section(0.8)
    nose, tail = section.nose_to_tail()
    assert nose + 0.463 * (tail - nose) == approx([0, -800 * np.tan(np.radians(15))], abs=0.3)


@pytest.mark.long
def test_an_sspa_screw_has_the_published_back_and_edges(made):
    casting, (row,) = made("SSPA 3.45")
    require_one_sound_solid(casting, row)
    section = casting.section(0.7)
    assert section.face_pitch() == approx(750 / 0.9794, rel=0.003)
    assert section.chord == approx(2229 * 0.45 / 3, rel=0.003)
    face, back = section.ordinates([0.458 / 2, 0.458, (1 + 0.458) / 2, 0.9995])
    assert (back - face) / 16.8 == approx([0.815, 1, 0.742, 0.039], abs=0.003)


@pytest.mark.long
def test_the_potsdam_propeller_is_that_of_its_drawing(made):
    casting, (row,) = made("VP1304")
    require_one_sound_solid(casting, row)
    assert (casting.diameter, casting.hub_ratio) == approx((250, 0.3), rel=1e-4)
    assert casting.expanded_area_ratio() == approx(0.77896, rel=0.01)
    for x, *drawn in [(0.4, 376.25, 65.42, 10.688), (0.7, 408.75, 104.17, 4.425), (0.95, 364.5, 94.17, 2.013)]:
        section = casting.section(x)
        assert [section.pitch, section.chord, section.thickness()] == approx(drawn, rel=0.003)
    # The report also prints these, which lie between the radii of its table.
    assert (casting.section(0.75).pitch, casting.section(0.75).chord) == approx((407.3804, 106.3476), rel=0.003)
    assert casting.section(0.99999).chord == approx(25, rel=0.01)
    assert casting.section(0.7).ordinates([0.5]).mean() == approx(3.093, rel=0.01)


@pytest.mark.long
def test_a_left_handed_screw_is_the_mirror_image_and_its_skew_trails(made):
    casting, (row,) = made("KP197")
    require_one_sound_solid(casting, row)
    assert casting.expanded_area_ratio() == approx(0.5515, rel=0.01)
    for x, pitch, thickness, skew in [(0.4, 880.4, 32.29, -4.56), (0.7, 1036.6, 15.5, 3.92), (0.9, 1031.4, 6.9, 14.45)]:
        section = casting.section(x)
        assert (section.pitch, section.thickness()) == approx((-pitch, thickness), rel=0.003)
        assert np.degrees(np.mean(section.nose_to_tail(), axis=0)[0] / section.radius) == approx(skew, abs=0.05)
        assert section.ordinates([0.5]).mean() > 0


@pytest.mark.long
def test_the_1956_tanker_has_the_sections_of_table_7(made):
    casting, (row,) = made("SSPA 1956 tanker")
    require_one_sound_solid(casting, row)
    for x, pitch, camber, half_thickness in [
        (0.3, 5039, [14.3, 72.5, 48.3, 0], [72.4, 133.0, 73.6, 7.0]),
        (0.7, 5445, [11.2, 56.4, 37.6, 0], [32.2, 59.0, 32.6, 4.0]),
    ]:
        section = casting.section(x)
        face, back = section.ordinates([0.05, 0.4, 0.8, 0.9998])
        assert section.pitch == approx(pitch, rel=0.003)
        assert (back + face) / 2 == approx(camber, abs=0.4)
        assert (back - face) / 2 == approx(half_thickness, abs=0.4)


@pytest.mark.long
def test_a_saved_design_has_the_ordinates_of_the_design(own, tmp_path):
    case = (ROOT / "examples" / "tug.toml").read_text(encoding="utf-8")
    (tmp_path / "tug.toml").write_text(case.replace("[propeller]", "[propeller]\ntrailing_edge = 0.009"))
    design = own.design(tmp_path / "tug.toml")
    own.save_design(design, "Tug")
    assert own.export(tmp_path / "tug.stl", name="Tug")["sections"] == "form"
    casting = Casting(tmp_path / "tug.stl")
    for x in (0.3, 0.7, 0.95):
        drawn = design.ordinates.take(design.ordinates["r_over_r"] == x)
        face, back = casting.section(x).ordinates(np.minimum(drawn["station"], 0.9999))
        assert face == approx(drawn["face_mm"], abs=0.15)
        assert back == approx(drawn["back_mm"], abs=0.15)


@pytest.mark.long
def test_a_stored_hand_is_followed_and_the_pitch_is_held_against_the_sections(own, tmp_path):
    (tmp_path / "b.csv").write_text(table("r/R,c/D,P/D,t/c,f/c", X, CHORD, PITCH, THICKNESS, CAMBER))
    own.import_(tmp_path / "b.csv", name="Port", blades=5, pitch_ratio=1.13, diameter_m=1)
    own.edit("Port", set={"rotation": "Left-handed"})
    with pytest.raises(CatalogueError, match=r"has pitch ratio 1\.15, not 1\.13"):
        own.export(tmp_path / "p.stl", name="Port", pitch_ratio=1.13)
    assert own.export(tmp_path / "p.stl", name="Port", pitch_ratio=1.15)["hand"] == "left"


@pytest.mark.long
def test_the_answer_describes_the_solid_and_names_what_was_assumed(made):
    casting, answer = made("B4-55")
    (row,) = answer
    assert tuple(row) == COLUMNS
    assert (row["hand"], row["pitch_07_m"], row["sections"]) == ("right", approx(1.8), "ordinates")
    assert row["hub_diameter_m"] == approx(2 * casting.hub_ratio, rel=1e-4)
    for name, words in [
        ("B4-55", ["unit is mm", "clockwise as seen from astern. That is the default", "a hub ratio of", "fillets"]),
        ("SSPA 3.45", ["pitch assumed", "no rake", "from r/R 0.3 in to the hub", "0.45 (developed)"]),
        ("VP1304", ["schematic", "the mean line is not given"]),
        ("KP197", ["anticlockwise", "KH18 mean line is not published"]),
    ]:
        assert [word for word in words if word not in " ".join(made(name)[1].notes)] == []
    assert "a hub ratio of" not in " ".join(made("VP1304")[1].notes)


@pytest.mark.long
def test_a_company_s_flat_faced_blade_is_flat_whatever_its_camber_says(own, own_sqlite, propcat, tmp_path):
    particulars = {"blades": 2, "area_ratio": 0.27, "pitch_ratio": 1.0, "mean_line": "flat-face"}
    own.import_(ROOT / "examples" / "blade.csv", name="solid Å", **particulars)
    sql(own_sqlite, "UPDATE propeller SET ducted = true WHERE NOT seeded")
    path = tmp_path / "own.STL"
    path.write_text("old")
    run = propcat("export --name 'solid Å' --diameter 20in --replace", path, db=own_sqlite)
    casting = Casting(path)
    require_one_sound_solid(casting, run.rows[0])
    section = casting.section(0.5)
    face, _ = section.ordinates(np.linspace(0.05, 0.95, 19))
    assert (section.face_pitch(), section.thickness()) == approx((0.97 * 508, 0.079 * 0.302 * 508), rel=0.003)
    assert np.ptp(face) < 0.01 * section.thickness()
    assert "The stored camber is not used" in run.err
    assert "in a nozzle" in run.err
    assert b"solid" not in path.read_bytes()[:80]

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = path.read_bytes()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("os.fsync", full)
        assert propcat("export --name 'solid Å' --diameter 1 --replace", path, db=own_sqlite).status == 1
    assert path.read_bytes() == before


def import_paddles(own, folder, *, blades, chords, thickness, hub_ratio=None):
    """A blade of low pitch with straight edges, from 0.3R."""
    x = np.linspace(0.3, 1, 5)
    table = np.column_stack([x, np.linspace(*chords, 5), np.tile([0.3, thickness, 0], (5, 1))])
    heading = "r_over_r,chord_over_d,pitch_over_d,thickness_over_d,camber_over_chord"
    np.savetxt(folder / "b.csv", table, delimiter=",", header=heading, comments="")
    area = 2 * blades / np.pi * 0.7 * np.mean(chords)
    own.import_(folder / "b.csv", name="P", blades=blades, area_ratio=area, pitch_ratio=0.3, hub_ratio=hub_ratio)


@pytest.mark.long
def test_blades_that_run_into_each_other_are_one_solid_and_a_note_says_so(own, made, tmp_path):
    import_paddles(own, tmp_path, blades=7, chords=(0.3, 0.1), thickness=0.06)
    answer = own.export(tmp_path / "p.stl", name="P", diameter_m=1)
    casting = Casting(tmp_path / "p.stl")
    assert (casting.mesh.is_volume, casting.mesh.body_count) == (True, 1)
    assert len(casting.sections(0.31)) < len(casting.sections(0.9)) == 7
    assert "run into each other" in " ".join(answer.notes)
    assert "run into each other" not in " ".join(made("VP1304")[1].notes)


def test_a_blade_that_does_not_reach_its_hub_is_refused(own, tmp_path):
    import_paddles(own, tmp_path, blades=3, chords=(0.1, 0.8), thickness=0.01, hub_ratio=0.16)
    with pytest.raises(CatalogueError, match="no chord left"):
        own.export(tmp_path / "p.stl", name="P", diameter_m=1)


def test_a_file_is_not_overwritten_unasked(local, tmp_path):
    (tmp_path / "p.stl").write_text("mine")
    with pytest.raises(CatalogueError, match="replace=True"):
        local.export(tmp_path / "p.stl", name="VP1304")
    assert (tmp_path / "p.stl").read_text() == "mine"


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("p.stl", 2, "Choose it with --name"),
        ("p.stl --name VP1304 --part geometry", 2, "Leave out --part"),
        ("p.stl --series kd", 2, "Leave out --series"),
        ("p.csv --name VP1304 --hand left --diameter 2", 2, "Leave out --diameter and --hand"),
        ("--name VP1304 --pitch-ratio 1", 2, "Leave out --pitch-ratio"),
        ("p.step --name VP1304", 2, ".parquet, .stl"),
        ("p.stl --name VP1304 --hand port", 2, "right, left"),
        ("p.stl --name VP1304 --diameter 250", 2, "in millimetres it is 0.25 m"),
        ("p.stl --name VP1304 --pitch-ratio 1.62", 1, "1.635, not 1.62"),
        ("p.stl --name B4-55 --diameter 2", 2, "--pitch-ratio"),
        ("p.stl --name B4-55 --pitch-ratio 1", 2, "--diameter"),
        ("p.stl --name B4-55 --pitch-ratio 1.5 --diameter 2", 1, "0.50–1.40"),
        ("p.stl --name B2-30 --pitch-ratio 1 --diameter 2", 1, "no geometry"),
        ("p.stl --name Ka4-70 --pitch-ratio 1 --diameter 2", 1, "only the outline"),
    ],
)
def test_what_cannot_be_made_is_refused_and_nothing_is_written(propcat, tmp_path, monkeypatch, line, status, message):
    monkeypatch.chdir(tmp_path)
    run = propcat(f"export {line}")
    assert (run.status, run.out) == (status, "")
    assert message in run.err
    assert list(Path().iterdir()) == []
