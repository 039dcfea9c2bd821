"""The thrusts of a ducted test, however a tank heads them."""

import numpy as np
import pytest

from catalogue import CatalogueError
from catalogue.readers.point_file import Tank, read_curve, read_points
from catalogue.readers.tables.reading import read_sheet
from tests.ducted import KQ, KTN, KTP, KTT, J, table

FORCE = 1000 * 10**2 * 0.25**4
RUNS = {"V [m/s]": J * 2.5, "n [rps]": J * 0 + 10, "Q [Nm]": KQ * FORCE * 0.25, "D [m]": J * 0 + 0.25}
RUNS["density"] = J * 0 + 1000


def read(folder, thrusts, rows=slice(None), **more):
    return read_curve(table(folder, {"J": J, "KQ": KQ, "P/D": J * 0 + 1} | thrusts | more, rows))


def notes_on(path, pitch=1.0):
    sheet = read_sheet(path)
    read_points(sheet, {"pitch_ratio": pitch}, Tank())
    sheet.faults.raise_any()
    return sheet.notes[1:]


@pytest.mark.parametrize(
    "thrusts",
    [
        {"KTP": KTP, "KTN": KTN, "KTT": KTT},
        {"K_TP": KTP, "K_TD": KTN},
        {"KT total": KTT, "KT propeller": KTP},
        {"KT (total)": KTT, "KT (duct) [-]": KTN},
        {"Total KT": KTT, "Nozzle KT": KTN},
        {"10KTP": 10 * KTP, "KTN x 100": 100 * KTN, "10 KT (total)": 10 * KTT},
        {"KT": KTT, "KTN": KTN},
        {"KT": KTT, "KTP": KTP},
        {"KT": KTP, "KTT": KTT},
        {"KT": KTP, "KTT": KTT, "KTN": KTN},
        {"KT": J * np.nan, "KTP": KTP, "KTN": KTN},
    ],
    ids=",".join,
)
def test_any_two_thrusts_give_the_total_and_the_nozzles_share(tmp_path, thrusts):
    points = read(tmp_path, thrusts)
    assert np.array([points["kt"], points["ktn"]]) == pytest.approx(np.array([KTT, KTN]), abs=1e-12)


@pytest.mark.parametrize(
    "thrusts",
    [
        {"TP [N]": KTP * FORCE, "TN [N]": KTN * FORCE},
        {"T": KTT * FORCE, "TD": KTN * FORCE},
        {"T (total) [N]": KTT * FORCE, "nozzle_thrust_kn": KTN * FORCE / 1000},
    ],
    ids=",".join,
)
def test_raw_runs_keep_the_total_as_their_thrust(tmp_path, thrusts):
    points = read_curve(table(tmp_path, RUNS | thrusts))
    found = np.array([points["kt"], points["ktn"], points["thrust_n"] / FORCE])
    assert found == pytest.approx(np.array([KTT, KTN, KTT]), abs=1e-8)


def test_a_plain_thrust_is_noted_as_what_it_is_taken_for(tmp_path):
    for thrusts, note in (
        ({"KT": KTT, "KTN": KTN}, "KT is taken as the total"),
        ({"KT": KTP, "KTT": KTT}, "KT is taken as the propeller's own"),
        ({"KTP": KTP}, "taken as an open propeller"),
    ):
        assert note in notes_on(table(tmp_path, {"J": J, "KQ": KQ} | thrusts))[0]


@pytest.mark.parametrize("thrusts", [{"KTP": KTP}, {"KT": KTP, "KTN": J * np.nan}], ids=",".join)
def test_one_thrust_is_an_open_propellers(tmp_path, thrusts):
    points = read(tmp_path, thrusts)
    assert "ktn" not in points
    assert points["kt"] == pytest.approx(KTP)


@pytest.mark.parametrize(
    ("thrusts", "refusal"),
    [
        ({"KTP": KTP, "KTN": KTN, "KTT": KTT + 0.001 * (J == 0.3)}, "line 5, column KTT: it is 0.3372, .* to 0.3362"),
        ({"KT": KTP, "KTN": KTN}, "head it KTP"),
        ({"KTT": KTT}, "needs two of KTT"),
        ({"KTT": KTT, "KTN": J * np.nan}, "needs two of KTT"),
        ({"KTN": KTN}, "needs two of KTT"),
        ({"KT": KTT}, "Did it run in a nozzle"),
        ({"KT": KTP, "KTN": J * 0}, "zero or missing on every row"),
        ({"KTP": KTN, "KTN": KTP}, "swapped, KTP and KTN"),
        ({"KTT": KTT, "KTN": 10 * KTN}, "column KTN: .* seem to be 10 KTN"),
        ({"KTT": 10 * KTT, "KTN": 10 * KTN}, "10 KT and 10 KTN"),
        ({"KT": KTT, "KTN": KTN, "KQ": 10 * KQ}, "head the column 10KQ"),
        ({"KT": KTT, "KTN": KTN, "KQ": KQ / 10}, "ten times too small"),
        ({"KT": KTP, "KTP": KTP, "KTT": KTT}, "means the same as KTP"),
    ],
)
def test_thrusts_that_cannot_be_right_are_refused(tmp_path, thrusts, refusal):
    with pytest.raises(CatalogueError, match=refusal):
        read(tmp_path, thrusts)


def test_the_propellers_part_is_found_out_without_a_bollard_point(tmp_path):
    with pytest.raises(CatalogueError, match="head it KTP"):
        read(tmp_path, {"KT": KTP, "KTN": KTN}, J > 0.25)


@pytest.mark.parametrize(
    ("thrusts", "refusal"),
    [({"T": KTP, "TN": KTN}, "head it TP"), ({"T_P": KTP, "T_N": KTN}, "a thrust in N or the nozzle's")],
)
def test_doubtful_raw_thrusts_are_refused(tmp_path, thrusts, refusal):
    with pytest.raises(CatalogueError, match=refusal):
        read_curve(table(tmp_path, RUNS | {heading: FORCE * values for heading, values in thrusts.items()}))


def test_empty_thrust_columns_do_not_turn_an_open_row_into_a_note(tmp_path):
    (tmp_path / "f.csv").write_text("Z,AE/A0,P/D,J,KT,KTP,KTN,KQ\n4,0.55,0.9,0.2,0.335,,,0.0456\n,,,0.6,0.179,,,0.0272")
    assert read_curve(tmp_path / "f.csv")["kt"].tolist() == [0.335, 0.179]


def test_thrusts_rounded_each_by_itself_add_up(tmp_path):
    thrusts = {"KTP": (KTP + 0.0004).round(3), "KTN": KTN.round(3), "KTT": KTT.round(3)}
    assert read(tmp_path, thrusts)["kt"] == pytest.approx(KTT, abs=5.1e-4)


def test_the_ducted_bound_is_that_of_momentum_theory(tmp_path):
    """At rest KQ ≥ KT·√(8·KTP/π)/4π, which for KT 0.53 and KTP 0.26 is 0.03432."""
    thrusts = {"KTT": KTT, "KTN": KTN}
    assert read(tmp_path, thrusts, KQ=np.where(J == 0, 0.0344, KQ))["kq"][0] == 0.0344
    with pytest.raises(CatalogueError, match=r"line 2, column KQ: .* actuator disc\.$"):
        read(tmp_path, thrusts, KQ=np.where(J == 0, 0.0342, KQ))


@pytest.mark.parametrize("screw", ["Ka3-65", "Ka4-70", "Ka5-75"])
def test_noisy_tests_of_the_ka_screws_pass_without_a_note(local, tmp_path, screw):
    rng = np.random.default_rng(1)
    for pitch in np.linspace(0.6, 1.4, 9):
        end = local.curve(screw, pitch_ratio=pitch).j[-1]
        for start in (0, 0.3):
            ka = local.curve(screw, np.linspace(start, 0.999, 12) * end, pitch_ratio=pitch)
            kt, ktn, kq = np.array([ka.kt, ka["ktn"], ka.kq]) + rng.normal(0, 0.002, (3, 12)) * [[1], [1], [1 / 7]]
            assert notes_on(table(tmp_path, {"J": ka.j, "KTT": kt, "KTN": ktn, "KQ": kq}), pitch) == []
            assert len(notes_on(table(tmp_path, {"J": ka.j, "KT": kt, "KTN": ktn, "KQ": kq}), pitch)) == 1
