"""What the publications say beside their figures, leave blank, or print against their own trend."""

from itertools import pairwise

from tests.support import sql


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
