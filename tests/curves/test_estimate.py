import shutil

import numpy as np
import pandas as pd
import pytest

from catalogue import Catalogue
from catalogue.hydro.fitting.lerbs import EquivalentProfile, Polar
from tests.support import ROOT

BLADE = (ROOT / "examples" / "blade.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "test", "reynolds", "zero_thrust"),
    [("VP1304", "n15-blades-only", 8.4e5, 1.68), ("DTMB 4119", "4119", 1e6, 1.18), ("DTMB 4381", "4381", 6e5, 1.3)],
)
def test_real_propellers_meet_the_targets_against_their_tank_points(local, name, test, reynolds, zero_thrust):
    points = local.show(name, "points")
    working = np.char.startswith(points["test"].astype(str), test) & (abs(points["j"] / zero_thrust - 0.595) < 0.205)
    curve = local.estimate(name, points["j"][working], reynolds=reynolds)
    assert working.sum() >= 4
    assert np.sqrt(np.mean((curve.kt / points["kt"][working] - 1) ** 2)) <= 0.04
    assert np.sqrt(np.mean((curve.kq / points["kq"][working] - 1) ** 2)) <= 0.05
    # The two tanks that tested 4381 differ by 0.04 in η, so it is held against the curve through all the points.
    assert np.sqrt(np.mean((curve.eta - local.curve(name, curve.j).eta) ** 2)) <= 0.02
    assert (abs(curve.kt - points["kt"][working]) < curve["kt_uncertainty"]).all()


def test_corrected_by_its_own_test_an_estimate_is_that_test(local):
    found, tested = (
        local.estimate("DTMB 4381", [0.6, 0.9], like="dtmb4381", reynolds=6e5),
        local.curve("DTMB 4381", [0.6, 0.9]),
    )
    for column in ("kt", "kq", "kt_uncertainty"):
        assert found[column] == pytest.approx(tested[column], rel=0.01)
    assert (set(found["carried_from"]), set(found["basis"])) == ({"DTMB 4381"}, {"estimated"})


def test_a_relative_takes_most_of_the_solvers_error_away(local):
    j, asked = np.linspace(0.1, 0.9, 5), {"pitch_ratio": 1.0}
    true, plain = local.curve("B5-75", j, **asked), local.estimate("B5-75", j, **asked)
    corrected = local.estimate("B5-75", j, like="B5-60", **asked)
    assert np.linalg.norm(corrected.kq - true.kq) < 0.5 * np.linalg.norm(plain.kq - true.kq)
    assert (abs(corrected.kt - true.kt) < corrected["kt_uncertainty"]).all()
    assert (corrected["kt_uncertainty"] < plain["kt_uncertainty"]).all()


@pytest.mark.parametrize(
    ("relative", "message"),
    [
        ("DTMB4119", "has 3 blades, not 4"),
        ("KP214", "itself an estimate"),
        ("MAU4-55", "no geometry"),
        ("B4-100", "too far"),
    ],
)
def test_what_is_no_tested_relative_is_refused(propcat, relative, message):
    run = propcat(f"estimate --blades 4 --like {relative}", ROOT / "examples" / "blade.csv")
    assert (run.status, message in run.err) == (1, True)


def test_stored_kd_curves_pass_through_the_design_points(local):
    for number in range(201, 221):
        (model,) = local.show(f"KP{number}")
        (row,) = local.curve(model["name"], model["design_j"])
        assert row["kt"] == pytest.approx(model["design_kt"], rel=0.01)
        assert (row["basis"], row["source"]) == ("estimated", "estimates")


def test_stored_sspa_curves_have_the_printed_minimum_drag(local):
    for name, width, printed in (("SSPA 4.47", 2.09, 0.0086), ("SSPA 5.60", 2.09, 0.0088)):
        (group,) = local.show(name)
        curves = [local.curve(name, pitch_ratio=pitch) for pitch in (0.65, 0.9, 1.15)]
        j, pitch, kt, kq = (np.concatenate([c[key] for c in curves]) for key in ("j", "pitch_ratio", "kt", "kq"))
        profile = EquivalentProfile(group["blades"], width * group["area_ratio"])
        assert Polar.fit(profile, j, pitch / 0.9794, kt, kq).minimum_drag == pytest.approx(printed, rel=0.1)


def test_every_estimate_has_an_uncertainty_that_varies_with_loading(local):
    estimated = [row for row in local.list() if row["series"] in ("kd", "sspa", "sspa-1956")]
    assert len(estimated) == 28
    for row in estimated:
        curve = local.curve(row["name"], pitch_ratio=row["pitch_ratio_max"])
        assert set(curve["basis"]) == {"estimated"}
        assert curve.kt[-1] == pytest.approx(0, abs=1e-12)
        for band in (curve["kt_uncertainty"], curve["kq_uncertainty"]):
            assert band.max() > 2 * band.min() > 0


def test_a_shown_geometry_estimates_as_the_stored_propeller_does(propcat, tmp_path):
    (tmp_path / "g.csv").write_text(propcat("show KP197 --geometry --format csv").out)
    from_file = propcat(
        "estimate --blades 4 --hub-ratio 0.18 --mean-line kh18 --reynolds 5e5 --j 0.3,0.7", tmp_path / "g.csv"
    )
    for row, stored in zip(from_file.rows, propcat("curve KP197 --j 0.3,0.7").rows, strict=True):
        assert (row["kt"], row["kq"], row["basis"]) == (
            pytest.approx(stored["kt"], rel=0.01),
            pytest.approx(stored["kq"], rel=0.01),
            "estimated",
        )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.5,0.302", "0.35,0.302", "line 6, column r_over_r: 0.35 is out of order"),
        (
            "0.6,0.315",
            "0.6,78.75",
            "line 7, column chord_over_d: 78.75 is above 1.5. It must be a ratio, not millimetres",
        ),
        ("0.6,0.315", "0.6,-0.315", "line 7, column chord_over_d: -0.315 is negative"),
        ("0.99,0.061", "0.99,6.1", "line 7, column thickness_over_chord"),
        ("0.99,0.061", ",0.061", "line 7, column pitch_over_d: the value is missing"),
        ("camber_over_chord", "camber", "there is no column camber_over_chord"),
        (BLADE[BLADE.index("0.3,") : BLADE.index("0.9,")], "", "there are 4 sections"),
        (
            "0.061,0.024",
            "0.061,0.12",
            "At r/R 0.6, camber over chord is 0.12, outside what the solver was validated for",
        ),
    ],
)
def test_bad_geometry_names_the_row_and_the_cause(propcat, tmp_path, old, new, message):
    (tmp_path / "bad.csv").write_text(BLADE.replace(old, new))
    run = propcat("estimate --blades 4", tmp_path / "bad.csv")
    assert (run.status, run.out) == (1, "")
    assert message in run.err


def test_beyond_what_was_validated_it_refuses_or_marks_every_row(propcat):
    blade = ROOT / "examples" / "blade.csv"
    assert "Blade number is 2" in propcat("estimate --blades 2", blade).err
    assert all(row["extrapolated"] for row in propcat("estimate --blades 2 --extrapolate", blade).rows)
    assert "thrust falls to zero" in propcat("estimate --blades 4 --j 1.5", blade).err
    assert "no geometry for MAU4-55" in propcat("estimate MAU4-55 --pitch-ratio 1").err


def reshaped(tmp_path, column, change):
    blade = pd.read_csv(ROOT / "examples" / "blade.csv", comment="#")
    blade[column] = change(blade["r_over_r"], blade.get(column))
    blade.to_csv(tmp_path / "other.csv", index=False)
    return tmp_path / "other.csv"


@pytest.fixture(scope="module")
def with_a_relative(sqlite_url, tmp_path_factory):
    """Give a catalogue that has the example's test and blade, and the estimate of that blade corrected by them."""
    with Catalogue.open(shutil.copy(sqlite_url, tmp_path_factory.mktemp("relative"))) as own:
        for file in ("tank-test.csv", "blade.csv"):
            own.import_(ROOT / "examples" / file, name="Ours", blades=4, area_ratio=0.56, pitch_ratio=1.0)
        yield own, own.estimate(ROOT / "examples" / "blade.csv", 0.3, blades=4, like="Ours")


@pytest.mark.parametrize(
    ("column", "change"),
    [
        ("thickness_over_chord", lambda _, old: 1.5 * old),
        ("rake_over_d", lambda x, _: 0.13 * x),
        ("chord_over_d", lambda x, old: old * (0.7 + 0.5 * x)),
    ],
)
def test_the_band_grows_with_any_difference_from_the_relative(with_a_relative, tmp_path, column, change):
    own, same = with_a_relative
    other = own.estimate(reshaped(tmp_path, column, change), 0.3, blades=4, like="Ours")
    assert other["kt_uncertainty"] > same["kt_uncertainty"] + abs(other.kt - same.kt) / 2


def test_the_band_widens_beyond_the_validated_skew(local, tmp_path):
    def share(tip):
        found = local.estimate(reshaped(tmp_path, "skew_deg", lambda x, _: tip * x), 0.0, blades=4)
        return found["kt_uncertainty"] / found.kt

    # From 0.25R to 0.95R, these span 14°, 21° and 38°.
    usual = share(20)
    assert share(30) == pytest.approx(usual)
    assert share(38 / 0.7) == pytest.approx(np.sqrt(2) * usual, rel=0.02)


def test_a_column_that_is_not_understood_is_named(local, tmp_path):
    found = local.estimate(reshaped(tmp_path, "sweepback", lambda x, _: 20 * x), 0.5, blades=4)
    assert "other.csv: column 'sweepback' is not used." in found.notes
