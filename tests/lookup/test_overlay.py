"""Named propellers compared, and the basis of each one's curve."""

import pickle

import numpy as np
import pytest

from catalogue import InputError
from tests.support import ROOT


def test_each_has_the_numbers_of_its_own_curve(catalogue):
    asked = {"VP1304": None, "KP213": None, "B4-65": 0.9, "SSPA 4.53": 0.9, "Ka4-70": 1.0, "Gawn-Burrill 0.73": 1.0}
    names = [name if pitch is None else f"{name}@{pitch:g}" for name, pitch in asked.items()]
    found = catalogue.compare(names)
    for label, (name, pitch) in zip(names, asked.items(), strict=True):
        mine, alone = found.take(found["name"] == label), catalogue.curve(name, pitch_ratio=pitch)
        for column in ("j", "kt", "kq", "ktn", "kt_uncertainty", "basis", "pitch_basis"):
            np.testing.assert_array_equal(mine[column], alone[column])
    assert pickle.loads(pickle.dumps(found))["name"].tolist() == found["name"].tolist()


def test_a_group_takes_the_pitch_of_the_model_at_seven_tenths(propcat):
    run = propcat("compare B4-55 KP213 --j 0.5")
    (at_07,) = (row for row in propcat("show KP213 --geometry").rows if row["r_over_r"] == 0.7)
    assert [row["pitch_ratio"] for row in run.rows] == pytest.approx([at_07["pitch_over_d"], 0.8])
    assert "B4-55: taken at the pitch ratio of KP213" in run.err


def test_a_reynolds_number_is_applied_to_each(local):
    (row, _) = found = local.compare(["B4-55", "MAU4-55"], 0.5, pitch_ratio=0.9, reynolds=2e7)
    assert np.isnan(found["ktn"]).all()
    assert row["kq"] == local.curve("B4-55", 0.5, pitch_ratio=0.9, reynolds=2e7).kq


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("B4-55 MAU4-55", 2, "write one after the name: B4-55@0.5"),
        ("VP1304 B5-75", 1, "as in B5-75@1.4"),
        ("KP213 KP241", 1, "Did you mean"),
        ("KP213 B4-55@2", 1, "Pitch ratio 2 is outside"),
        ("KP213 KP214@0.5", 1, "is a model with nominal pitch ratio"),
        ("KP213 B4-55@nan", 2, "Pitch ratio nan"),
        ("KP213 KP214 --blades 4", 2, "their own blade number"),
        ("KP213 KP214 --j 3", 1, "J 3 is outside every one"),
        (" ".join(["KP213"] * 13), 2, "1 to 12"),
        ("KP213 VP1304 --j 0.5,1.2", 0, "KP213 runs only from J 0 to"),
        ("KP213 KP214 --pitch-ratio 0.9", 0, "--pitch-ratio is not used for what has a pitch of its own: KP213, KP214"),
        ("KP213 KP214 --ducted", 0, "--ducted is not used"),
        ("KP213 kp213", 0, "KP213 is named more than once"),
        ("KP213 B4-55", 0, "Each curve is at its own Reynolds number"),
    ],
)
def test_nothing_is_dropped_or_assumed_in_silence(propcat, line, status, message):
    run = propcat(f"compare {line}")
    assert (run.status, message in run.err) == (status, True), run.err


def test_one_name_is_no_list_of_letters(local):
    with pytest.raises(InputError, match="a list of propellers' names"):
        local.compare("KP213")


def test_a_name_with_the_sign_in_it_is_a_name_and_an_own_test_changes_the_curves_basis(own):
    test = ROOT / "examples/tank-test.csv"
    own.import_(test, name="B4-55@0.7", blades=4, area_ratio=0.55, pitch_ratio=0.9)
    (row,) = own.compare(["B4-55@0.7"], 0.5)
    assert (row["pitch_ratio"], row["basis"]) == (0.9, "fitted")
    own.import_(test, name="SSPA 4.53", pitch_ratio=0.9)
    bases = {own.curve("SSPA 4.53", 0.5, pitch_ratio=pitch)["basis"].item() for pitch in (0.7, 0.9, 1.1)}
    assert own.show("SSPA 4.53")["curve_basis"].item() == ", ".join(sorted(bases))
    assert "fitted" in bases


def test_a_list_has_the_basis_that_each_curve_answers_with(catalogue):
    listed = catalogue.list(blades=3)
    for row in listed:
        answered = catalogue.curve(row["name"], pitch_ratio=row["pitch_ratio_min"])["basis"][0]
        assert row["curve_basis"] == answered == catalogue.show(row["name"])["curve_basis"].item()
    assert set(listed["curve_basis"]) == {"published", "fitted", "estimated"}
    assert list(catalogue.list(blades=3, limit=2, offset=4)) == list(listed)[4:6]
