"""What the publications say beside their figures, leave blank, or print against their own trend."""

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
