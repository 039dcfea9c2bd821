"""What the publications say beside their figures, leave blank, or print against their own trend."""

from itertools import pairwise

import pytest

from catalogue import Duty
from catalogue.hydro.water import Water
from tests.support import get, serving, sql


def test_rotation_and_pitch_type_are_stored_only_where_a_publication_states_them(url):
    assert sorted(sql(url, "SELECT name, key, value FROM propeller_attributes")) == [
        ("KP197", "pitch_type", "fixed"),
        ("VP1304", "pitch_type", "controllable"),
        ("VP1304", "rotation", "right-handed"),
    ]


def test_rotation_and_pitch_type_are_shown_and_searched_by(propcat):
    assert propcat("show VP1304").rows[0]["attributes"] == "pitch_type=controllable; rotation=right-handed"
    assert [row["name"] for row in propcat("list --where pitch_type=controllable").rows] == ["VP1304"]


def test_the_tip_clearance_of_the_hull_pressures_is_stored_and_shown(url, catalogue):
    query = "SELECT quantity, value FROM reference_value WHERE source = 'kd-1991' AND row_label = 'hull pressure'"
    assert dict(sql(url, query)) == {"tip_clearance_m": 0.0716, "tip_clearance_over_d": 0.286}
    assert "tip clearance of 7.16 cm, or 28.6 %" in catalogue.show("KP214")["definitions"].item()


def test_every_hull_pressure_that_falls_as_cavitation_grows_is_flagged_and_no_other(sqlite_url, local):
    seen = sql(sqlite_url, "SELECT * FROM cavitation_observations ORDER BY name, kt, cavitating_area_percent")
    steps = [(less, more) for less, more in pairwise(seen) if (less.name, less.kt) == (more.name, more.kt)]
    assert all(more.cavitation_number < less.cavitation_number for less, more in steps)
    falls = [(less, more) for less, more in steps if more.hull_pressure <= less.hull_pressure]
    assert {row for row in seen if row.caution} == {row for fall in falls for row in fall}
    printed = {
        f"Table 4, {less.name} at KT {less.kt:.3f}": f"pressures {less.hull_pressure:.3f} and {more.hull_pressure:.3f}"
        for less, more in falls
    }
    assert printed["Table 4, KP210 at KT 0.208"] == "pressures 1.664 and 1.173"
    doubts = [row for row in local.show("KP210", "errata") if row["status"] == "doubtful"]
    assert {row["place"]: row["printed"] for row in doubts if row["place"].startswith("Table 4")} == printed


@pytest.mark.parametrize(
    ("name", "source", "table", "width", "last_printed", "note"),
    [
        ("SSPA 3.45", "sspa-1967", "Table 1", "width", ("0.9", 1.591), "width blank, chord from the edges"),
        ("SSPA 4.53", "sspa-1967", "Table 2", "width", ("0.9", 1.581), "width blank, chord from the edges"),
        ("SSPA 1956 tanker", "sspa-1956", "Table 3", "chord_m", ("0.95", 1.333), "chord blank, pointed tip assumed"),
    ],
)
def test_a_blank_tip_width_is_no_figure_and_the_blade_says_what_closes_it(
    sqlite_url, local, name, source, table, width, last_printed, note
):
    query = "SELECT row_label, value FROM reference_value WHERE source = :s AND reference = :t AND quantity = :q"
    assert max(sql(sqlite_url, query, s=source, t=table, q=width)) == last_printed
    *inner, tip = local.show(name, "geometry")
    assert (tip["r_over_r"], tip["chord_over_d"], tip["reference"]) == (1, 0, f"{inner[0]['reference']}; {note}")
    assert not any("blank" in row["reference"] for row in inner)


def test_the_assumed_sspa_pitch_does_not_pass_for_a_printed_figure(sqlite_url):
    assert sql(sqlite_url, "SELECT * FROM reference_value WHERE quantity = 'b_series_pitch'") == []


def test_the_only_chords_of_zero_without_a_note_are_those_that_the_kd_paper_prints(sqlite_url):
    """Of the four publications whose text was at hand."""
    query = """SELECT DISTINCT p.source FROM blade_section b JOIN propeller p ON p.id = b.propeller_id
               WHERE chord_over_d = 0 AND b.reference NOT LIKE '%blank%'
                 AND p.source IN ('kd-1991', 'pptc-2011', 'sspa-1956', 'sspa-1967')"""
    assert sql(sqlite_url, query) == [("kd-1991",)]


@pytest.mark.parametrize(
    ("name", "kt", "doubtful"),
    [("KP210", 0.208, {10: 1.664, 20: 1.173}), ("KP206", 0.098, {5: 1.803, 10: 0.661}), ("KP214", 0.203, {})],
)
def test_cavitation_gives_the_clearance_and_names_the_doubtful_pressures_it_passes_over(local, name, kt, doubtful):
    thrust_kn = kt * Water.at("salt", 15).density * (100 / 60) ** 2 * 6**4 / 1e3
    found = local.cavitation(name, Duty(speed_m_s=6, rpm=100, thrust_kn=thrust_kn, diameter_m=6, depth_m=6))
    assert any("tip clearance of 28.6 %" in note for note in found.notes)
    condition, used = f"{name} at KT {kt}", {row["criterion"]: row["hull_pressure_of"] for row in found}
    notes = [note for note in found.notes if "doubtful" in note]
    for note, (per_cent, pressure) in zip(notes, doubtful.items(), strict=True):
        assert all(words in note for words in (f"At {per_cent} %", condition, str(pressure)))
        assert used[f"kd-{per_cent}"] != condition


@pytest.mark.long
def test_the_pages_give_the_rotation_the_clearance_and_the_doubts(sqlite_url):
    with serving(sqlite_url) as (address, _):
        potsdam, kd = (get(f"{address}/propeller?name={name}")[2] for name in ("VP1304", "KP210"))
    assert "pitch_type=controllable; rotation=right-handed" in potsdam
    assert "tip clearance of 7.16 cm" in kd
    assert "pressures 1.664 and 1.173" in kd
