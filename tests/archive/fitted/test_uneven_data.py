"""The tests that people really have. A fit leans on the B-series, so each is also tried with MAU as the truth."""

import numpy as np
import pytest

from calibration.fit_study import study
from catalogue import OutOfRangeError, Particulars
from tests.support import sql
from tests.tank import Z, coefficients, group, measured, sheet, truth

GAP = [0, 0.7, 0.75, 0.8, 0.85, 0.9]
each_truth = pytest.mark.parametrize("series", ["wageningen-b", "mau"])


def assert_true_to(fitted, true):
    """Within 3 %, and inside the band."""
    for of in ("kt", "kq"):
        np.testing.assert_allclose(fitted[of], true[of], rtol=0.03)
        assert np.all(np.abs(fitted[of] - true[of]) <= fitted[f"{of}_uncertainty"])


def parabolas(j):
    return np.column_stack([j, 0.43 - 0.30 * j - 0.13 * j**2, 0.060 - 0.036 * j - 0.017 * j**2]).round(5)


@each_truth
def test_a_gap_keeps_a_propellers_shape_and_widens_the_band(own, local, tmp_path, series):
    report = own.import_(sheet(tmp_path, ("G", 0.55, 1, measured(local, series, 1, GAP, noise=0.001))))
    fitted = own.curve("G", [0.2, 0.35, 0.8])
    assert_true_to(fitted, truth(local, series, 1, fitted.j))
    assert fitted["kt_uncertainty"][1] > 2 * fitted["kt_uncertainty"][2] > 0
    assert any("weakly supported around J 0.3" in note or "around J 0.2" in note for note in report.notes)


@each_truth
@pytest.mark.parametrize("pitches", [(0.6, 0.95, 1.0, 1.4), (0.6, 0.8, 0.81, 1.2), (0.7, 1.1)])
def test_uneven_pitch_ratios_give_true_curves_between_them(own, local, tmp_path, series, pitches):
    own.import_(sheet(tmp_path, *group(local, series, pitches)), series="four")
    for pitch in (0.75, 0.9, 1.05):
        assert_true_to(truth(own, "four", pitch, [0, 0.3, 0.5]), truth(local, series, pitch, [0, 0.3, 0.5]))


@each_truth
def test_one_sparse_test_does_not_bend_its_group(own, local, tmp_path, series):
    sparse = ("S", 0.55, 0.9, measured(local, series, 0.9, [0.5, 0.6]))
    own.import_(sheet(tmp_path, *group(local, series, (0.6, 0.8, 1.0, 1.2)), sparse), series="ours")
    for pitch, j in ((1.2, [0, 1.1]), (0.9, [0, 0.8])):
        assert_true_to(truth(own, "ours", pitch, j), truth(local, series, pitch, j))


def test_offsets_between_tests_make_no_wiggle_and_a_large_one_is_named(own, local, tmp_path):
    factors = {0.7: 1.0, 0.9: 1.015, 0.91: 0.985, 1.2: 1.0}
    tests = [(f"M{p}", 0.55, p, measured(local, "mau", p, factor=f)) for p, f in factors.items()]
    assert not any("Check this test" in note for note in own.import_(sheet(tmp_path, *tests), series="ours").notes)
    pitches = np.linspace(0.7, 1.2, 26)
    assert_true_to(truth(own, "ours", pitches, 0.3), truth(local, "mau", pitches, 0.3))
    report = own.import_(sheet(tmp_path, *group(local, "mau", [1.0], factor=1.1)), series="ours")
    assert any(note.startswith("M1.0 P/D 1: KT lies +") for note in report.notes)


def test_a_clamped_and_padded_tail_is_stored_but_not_fitted(own, tmp_path):
    rows = np.maximum(parabolas(np.arange(17) / 10), 0).tolist()
    report = own.import_(sheet(tmp_path, ("C", 0.55, 1, rows)))
    assert any("from J 1.1 to 1.6 are clamped, padded" in note for note in report.notes)
    assert own.show("C", "points")["kt"].tolist() == [row[1] for row in rows]
    peak = own.curve("C").peak_efficiency()
    assert (own.curve("C", 0.5).kt, peak.eta) == pytest.approx((0.2475, 0.673), abs=5e-4)
    assert peak["is_peak"]


def test_a_test_that_stops_before_its_peak_says_so(propcat, own_url, tmp_path):
    propcat("import", sheet(tmp_path, ("S", 0.55, 1, parabolas(np.arange(2, 12) / 20).tolist())), db=own_url)
    (row,) = propcat("curve S --peak", db=own_url).rows
    assert (row["is_peak"], row["j"], row["eta"]) == (False, pytest.approx(0.55), pytest.approx(0.5635, abs=1e-3))
    assert "still rises" in propcat("curve S", db=own_url).err
    peaks = dict(sql(own_url, "SELECT name, is_peak FROM peak_efficiency WHERE name IN ('S', 'VP1304')"))
    assert peaks == {"S": False, "VP1304": True}


def test_the_band_grows_between_two_groups_and_is_not_lost_beside_printed_coefficients(own, local, tmp_path):
    tests = [test for a in (0.4, 0.7) for test in group(local, "mau", (0.8, 0.9, 1.0), area=a, prefix=f"A{a}-")]
    own.import_(sheet(tmp_path, *tests), series="ours")
    areas = np.array([0.4, 0.55, 0.7])
    fitted = truth(own, "ours", 0.9, 0.4, areas)
    assert_true_to(fitted, truth(local, "mau", 0.9, 0.4, areas))
    assert fitted["kt_uncertainty"][1] > fitted["kt_uncertainty"][[0, 2]].max()

    own.import_(coefficients(tmp_path), series="ours", blades=4, area_ratio=0.9, pitch_range=(0.8, 1.0))
    near, printed = own.curve(Particulars(4, [0.899, 0.9], 0.9), 0.4, series="ours")
    assert (near["basis"], printed["basis"], printed["kt_uncertainty"]) == ("fitted", "published", None)
    assert near["kt_uncertainty"] >= fitted["kt_uncertainty"][2]


def test_a_chosen_degree_is_plain_least_squares_and_its_band_owns_up(own, local, tmp_path):
    j, kt, _ = np.transpose(rows := measured(local, "mau", 1, GAP, noise=0.002))
    own.import_(sheet(tmp_path, ("G", 0.55, 1, rows)))
    own.fit("G", degree=3)
    (row,) = own.curve("G", 0.3)
    assert row["kt"] == pytest.approx(np.polyval(np.polyfit(j, kt, 3), 0.3), abs=1e-9)
    assert abs(row["kt"] - truth(local, "mau", 1, 0.3).kt) < row["kt_uncertainty"]


def test_a_group_keeps_its_chosen_fit_when_a_test_is_added(own, local, tmp_path):
    own.import_(sheet(tmp_path, *group(local, "mau", (0.8, 0.9, 1.0))), series="ours")
    own.fit("M0.9", group=True, degree=2)
    report = own.import_(sheet(tmp_path, *group(local, "mau", [1.1])), series="ours")
    assert any("0.8 to 1.1 (polynomial of degree 2 in J and 3 in P/D)" in note for note in report.notes)


def test_a_fit_does_not_depend_on_what_is_imported_with_it(own, local, tmp_path):
    rows = measured(local, "mau", 1, noise=0.002)
    own.import_(sheet(tmp_path, ("Alone", 0.55, 1, rows)), **Z)
    other = measured(local, "wageningen-b", 1, np.linspace(0, 1, len(rows)), noise=0.004)
    own.import_(sheet(tmp_path, ("Other", 0.55, 1, other), ("Together", 0.55, 1, rows)))
    for column in ("kt", "kq", "kt_uncertainty"):
        np.testing.assert_allclose(own.curve("Together")[column], own.curve("Alone")[column], atol=1e-10)


@pytest.mark.long
def test_a_short_run_of_the_study_is_close_and_its_bands_are_honest(own, tmp_path):
    worst, kt_held, kq_held = np.hstack([result for _, _, result in study(own, tmp_path, trials=3)])
    assert np.median(worst) < 0.02
    assert 0.9 <= kt_held.mean() <= 0.99
    assert 0.9 <= kq_held.mean() <= 0.99


def test_a_lone_bollard_point_is_no_outlier(own, local, tmp_path):
    rows = measured(local, "kd", 0.95, [0, *np.linspace(0.57, 0.95, 7)], area=0.6, noise=0.001)
    assert not any("outlier" in note for note in own.import_(sheet(tmp_path, ("G", 0.6, 0.95, rows))).notes)


def test_many_points_do_not_shrink_the_band_below_what_a_quartic_misses(own, tmp_path):
    j, kt, kq = parabolas(np.linspace(0, 0.98, 200)).T
    humped = kt - 0.05 * np.exp(-j / 0.1)
    own.import_(sheet(tmp_path, ("H", 0.55, 1, np.column_stack([j, humped, kq]).tolist())))
    fitted = own.curve("H", j)
    assert 0.9 < np.mean(np.abs(fitted.kt - humped) < fitted["kt_uncertainty"]) < 1


def test_efficiency_that_turns_in_the_last_hundredth_of_j_is_no_peak(own, tmp_path):
    j, kt, kq = parabolas(np.linspace(0, 1, 1001)).T
    true_peak = j[np.argmax(j * kt / kq)]
    for name, end in (("Just", true_peak + 0.005), ("Well", true_peak + 0.03)):
        own.import_(sheet(tmp_path, (name, 0.55, 1, parabolas(np.linspace(0, end, 12)).tolist())))
    assert [bool(own.curve(name).peak_efficiency()["is_peak"]) for name in ("Just", "Well")] == [False, True]


def test_a_repeat_that_disagrees_is_named_and_the_fuller_test_stays_in_reach(own, local, tmp_path):
    own.import_(sheet(tmp_path, ("R", 0.55, 1, measured(local, "mau", 1))), test="full")
    report = own.import_(
        sheet(tmp_path, ("R", 0.55, 1, measured(local, "mau", 1, [0, 0.1], factor=1.05))), test="check"
    )
    assert any("KT lies +5% from test full" in note for note in report.notes)
    with pytest.raises(OutOfRangeError, match="Another `variant` may reach there: full"):
        own.curve("R", 0.5)


def test_replacing_a_test_says_that_its_chosen_fit_goes(own, local, tmp_path):
    own.import_(sheet(tmp_path, ("R", 0.55, 1, measured(local, "mau", 1))))
    own.fit("R", degree=2)
    report = own.import_(sheet(tmp_path, ("R", 0.55, 1, measured(local, "mau", 1, factor=1.01))), replace=True)
    assert any("the fit of degree 2 goes" in note for note in report.notes)
