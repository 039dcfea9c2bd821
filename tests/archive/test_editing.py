import shutil

import pytest

from catalogue import Catalogue, CatalogueError, InputError, Particulars
from tests import tank
from tests.support import ROOT, contents, sql

TEST = ROOT / "examples/tank-test.csv"
RIGHT = {"blades": 4, "area_ratio": 0.55, "pitch_ratio": 1.0}
WRONG = [
    {"blades": 5},
    {"area_ratio": 0.75},
    {"pitch_ratio": 0.95},
    {"series": "company"},
    {"series": "kd"},
    {"series": "other", "area_basis": "developed", "pitch_basis": "mean"},
]


def told(catalogue):
    """All that is answered of the series `ours` and its member P, but for when and from where it was imported."""
    tables = [catalogue.show("P", part) for part in ("particulars", "points")] + [catalogue.curve("P")]
    tables += [catalogue.curve(Particulars(4, 0.55, 0.85), series="ours"), catalogue.series()]
    tables += [catalogue.curve(Particulars(4, 0.55, 0.9), series="kd")]
    return [{key: row[key] for key in row if key not in ("source", "imported_at")} for table in tables for row in table]


@pytest.mark.parametrize("wrong", WRONG, ids=lambda wrong: "-".join(map(str, wrong.values())))
def test_a_corrected_propeller_answers_as_one_that_was_imported_right(own, local, tmp_path, wrong):
    own.import_(tank.sheet(tmp_path, *tank.group(local, "wageningen-b", [0.8])), series="ours")
    own.import_(TEST, name="P", series="ours", **RIGHT)
    right = told(own)
    own.remove("P")
    own.import_(TEST, name="P", **{"series": "ours"} | RIGHT | wrong)
    own.edit("P", set={"series": "ours", "area_basis": "expanded", "pitch_basis": "0.7r"} | RIGHT)
    assert told(own) == right


def test_a_chosen_degree_and_printed_coefficients_move_with_the_propeller(own, tmp_path):
    own.import_(TEST, name="P", **RIGHT)
    own.import_(tank.coefficients(tmp_path), name="P")
    own.fit("P", degree=2)
    own.edit("P", set={"pitch_ratio": 1.1, "area_ratio": 0.6})
    assert own.show("P", "curves")["method"].tolist() == ["polynomial of degree 2 in J", None]
    assert own.curve("P", 0.5, variant="coefficients").kt == pytest.approx(0.39 * 1.1 - 0.30 * 0.5 - 0.08 * 0.25)


def test_attributes_are_set_filtered_on_and_taken_away(propcat, own_url):
    for name, pitch, values in (
        ("A", 0.8, ["Yard number=612", "customer=O'Neil; 100%"]),
        ("B", 1.0, ["yard-number=613"]),
    ):
        propcat(f"import {TEST} --name {name} --blades 4 --area-ratio 0.55 --pitch-ratio {pitch}", db=own_url)
        assert propcat(f"edit {name} --set shelf=B3", *(f"--set={value}" for value in values), db=own_url).rows

    def found(line, *more):
        return [row["name"] for row in propcat(line, *more, db=own_url).rows]

    nearest = "nearest --blades 3 --area-ratio 1.0 --pitch-ratio 1.2"
    assert found("list --where shelf=b3") == ["A", "B"]
    assert found("list --where shelf=B3 --where", "Customer=o'neil; 100%") == ["A"]
    assert found("list --where customer=%") == []
    assert found(f"{nearest} --where shelf=B3") == ["B", "A"]
    assert found(f"{nearest} --where yard_number=612") == ["A"]
    assert (
        "There are: customer, pitch_type, rotation, shelf, yard_number"
        in propcat("list --where shelve=B3", db=own_url).err
    )
    assert propcat("show B", db=own_url).rows[0]["attributes"] == "shelf=B3; yard_number=613"
    (row,) = propcat("edit B --set shelf=", db=own_url).rows
    assert (row["before"], row["after"]) == ("B3", None)
    assert sql(own_url, "SELECT name, value FROM propeller_attributes WHERE key = 'shelf'") == [("A", "B3")]


def test_a_replacement_keeps_the_attributes(own):
    own.import_(TEST, name="P", **RIGHT)
    own.edit("P", set={"shelf": 3})
    own.import_(TEST, name="P", **RIGHT | {"blades": 5}, replace=True)
    assert own.list(where={"shelf": 3})["blades"].tolist() == [5]


def test_a_renamed_propeller_is_found_by_the_new_name_and_the_old_one_leads_there(own):
    own.import_(TEST, name="P 10O1", **RIGHT)
    curve = own.curve("P 10O1").kt.tolist()
    own.edit("p10o1", rename="P 1001")
    assert own.curve("p1001").kt.tolist() == curve
    with pytest.raises(CatalogueError, match="now named P 1001"):
        own.curve("P 10O1")


@pytest.fixture(scope="module")
def with_p(sqlite_url, tmp_path_factory):
    """A catalogue with the tested blade P, its address and its contents, for edits that are to change nothing."""
    url = str(shutil.copy(sqlite_url, tmp_path_factory.mktemp("edits") / "own.sqlite"))
    with Catalogue.open(url) as own:
        own.import_(TEST, name="P", **RIGHT)
        own.import_(ROOT / "examples/blade.csv", name="P")
        yield own, url, contents(url)


@pytest.mark.parametrize(
    ("name", "edit", "error", "message"),
    [
        ("KP214", {"set": {"shelf": "3"}}, CatalogueError, "published"),
        ("P", {"rename": "kp 214"}, CatalogueError, "already a propeller KP214"),
        ("P", {"rename": " "}, InputError, "printable"),
        ("P", {}, InputError, "Give `rename`"),
        ("P", {"set": {"diamter": "0.25"}}, InputError, "too like"),
        ("P", {"set": {"name": "Q"}}, InputError, "rename"),
        ("P", {"set": {"diameter": 250}}, InputError, "millimetres"),
        ("P", {"set": {"blades": 4.5}}, InputError, "whole number"),
        ("P", {"set": {"blades": None}}, InputError, "without blades"),
        ("P", {"set": {"area_ratio": "0,6"}}, InputError, "decimal point"),
        ("P", {"set": {"shelf": "x" * 501}}, InputError, "500"),
        ("P", {"set": {"shelf": "3", "area_ratio": 0.8}}, CatalogueError, "chords give"),
        ("P", {"set": {"series": "gawn-burrill"}}, CatalogueError, "basis of the gawn-burrill series"),
    ],
)
def test_a_wrong_edit_is_refused_whole(with_p, name, edit, error, message):
    own, url, before = with_p
    with pytest.raises(error, match=message):
        own.edit(name, **edit)
    assert contents(url) == before


def test_a_diameter_from_which_the_points_were_computed_is_not_simply_overwritten(own, tmp_path):
    runs = tmp_path / "runs.csv"
    runs.write_text("V,n,T,Q\n0,15,350,12\n1,15,270,10\n2,15,170,7\n3,15,60,3.5\n")
    own.import_(runs, name="Raw", **RIGHT, diameter_m=0.25, temperature_c=15)
    with pytest.raises(CatalogueError, match="raw runs"):
        own.edit("Raw", set={"diameter": "240mm"})


def test_a_pitch_ratio_that_the_thrust_belies_is_questioned_as_at_import(own):
    own.import_(TEST, name="P", **RIGHT)
    assert any("unusual for pitch ratio 0.4" in note for note in own.edit("P", set={"pitch_ratio": 0.4}).notes)
