import csv

import numpy as np
import pytest

from catalogue import Duty, InputError, OutOfRangeError, Particulars
from catalogue.hydro.water import Water
from tests.support import ROOT

SEA = Water.at("salt", 15).density
HARMONICS = list(csv.DictReader((ROOT / "seeds/wageningen-b-quadrants/harmonics.csv").read_text().splitlines()))
TESTED = sorted({(row["propeller"], float(row["pitch_ratio"])) for row in HARMONICS})
BETWEEN = [("B4-70", pitch) for pitch in (0.55, 0.7, 0.9, 1.1, 1.3)]
FINE = np.linspace(0, 360, 36_001)


def term_by_term(name, pitch, beta_deg):
    mine = [row for row in HARMONICS if (row["propeller"], float(row["pitch_ratio"])) == (name, pitch)]
    angles = np.outer(np.radians(beta_deg), [int(row["harmonic"]) for row in mine])
    column = lambda key: np.array([float(row[key]) for row in mine])  # noqa: E731
    return np.array([np.cos(angles) @ column(f"{q}_cos") + np.sin(angles) @ column(f"{q}_sin") for q in ("ct", "cq")])


@pytest.mark.parametrize(
    ("name", "ct", "cq"),
    [
        ("B3-65", (0.2182, -0.6660, -0.2095), (0.03402, -0.09619, -0.03506)),
        ("B4-70", (0.2369, -0.7719, -0.1792), (0.03479, -0.11553, -0.03331)),
    ],
)
def test_the_check_values_at_both_bollards_and_locked(catalogue, name, ct, cq):
    found = catalogue.quadrants(name, [0, 90, 180], pitch_ratio=1)
    assert found["fourier_ct_star"] == pytest.approx(ct, abs=5e-5)
    assert found["fourier_cq_star"] == pytest.approx(cq, abs=5e-6)
    assert found["ct_star"][1:] == pytest.approx(ct[1:], abs=5e-5)
    assert found["cq_star"][1:] == pytest.approx(cq[1:], abs=5e-6)
    assert list(found["made_from"]) == ["polynomial", "fourier", "fourier"]
    assert list(found["source"]) == ["wageningen-b", "wageningen-b-quadrants", "wageningen-b-quadrants"]


@pytest.fixture(scope="module")
def circles(local):
    """Give the figures of every screw at the FINE angles, and one step on so that the circle closes."""
    tables = (local.quadrants(name, np.append(FINE, FINE[1]), pitch_ratio=pitch) for name, pitch in TESTED + BETWEEN)
    return [{name: table[name] for name in table.columns if name.endswith("_star")} for table in tables]


def test_at_every_angle_of_every_screw_the_shaft_gives_more_power_than_the_thrust_takes(circles):
    assert len(TESTED) == 14
    beta = np.radians(np.append(FINE, FINE[1]))
    for found in circles:
        for kind in ("", "fourier_"):
            assert (2 * found[f"{kind}cq_star"] * np.cos(beta) / 0.7 > found[f"{kind}ct_star"] * np.sin(beta)).all()


def test_neither_value_nor_slope_jumps_at_any_angle(circles):
    """In steps of 0.01°, a kink of 0.006 a radian would show as 1e-6 in the second difference."""
    for found in circles:
        added = np.array([found[key] - found[f"fourier_{key}"] for key in ("ct_star", "cq_star")])
        assert np.abs(added).max() > 1e-3
        assert np.abs(np.diff(added, 2)).max() < 1e-6


def test_ahead_it_is_the_polynomial_and_the_note_says_how_far_the_series_lies(local):
    j = np.linspace(0, local.curve("B4-40", pitch_ratio=1).j[-1] - 1e-9, 200)
    curve, beta = local.curve("B4-40", j, pitch_ratio=1), np.degrees(np.arctan(j / (0.7 * np.pi)))
    found, to_k = local.quadrants("B4-40", beta, pitch_ratio=1), np.pi / 8 * (j**2 + (0.7 * np.pi) ** 2)
    assert found["ct_star"] * to_k == pytest.approx(curve.kt, abs=1e-12)
    assert found["cq_star"] * to_k == pytest.approx(curve.kq, abs=1e-12)
    apart = np.abs(term_by_term("B4-40", 1.0, beta)[0] * to_k - curve.kt).max()
    assert f"up to {apart:.3f} in KT" in " ".join(found.notes)


def test_between_tested_pitches_it_is_linear_and_names_a_doubtful_figure(local):
    beta = [60, 135, 250, -60]
    found = local.quadrants(Particulars(4, 0.7, 0.65), beta, series="wageningen-b")
    expected = 0.75 * term_by_term("B4-70", 0.6, beta) + 0.25 * term_by_term("B4-70", 0.8, beta)
    assert np.array([found["ct_star"], found["cq_star"]]) == pytest.approx(expected, abs=1e-12)
    assert all(words in " ".join(found.notes) for words in ("pitch ratios 0.6 and 0.8", "doubtful: B4-70 at P/D 0.6"))
    assert "doubtful" not in " ".join(local.quadrants("B4-70", pitch_ratio=0.8).notes)


@pytest.mark.parametrize(
    "which",
    [
        "B4-55 --pitch-ratio 0.9",
        "--series wageningen-b --blades 4 --area-ratio 0.6 --pitch-ratio 1",
        "MAU4-70 --pitch-ratio 1",
        "Ka4-70 --pitch-ratio 1",
    ],
)
@pytest.mark.parametrize("command", ["quadrants", "operate --diameter 4 --speed 5kn --rpm -50"])
def test_elsewhere_it_refuses_and_names_what_is_there(propcat, command, which):
    refused = propcat(f"{command} {which}")
    assert refused.status == 1
    assert "B4-70 at pitch ratio 0.50–1.40; B3-65, B4-40, B4-55" in refused.err


def test_a_screws_errata_include_those_of_its_fourier_series(local):
    assert "0.0031461" in local.show("B4-100", "errata")["used"]
    assert not len(local.show("B5-60", "errata"))


def test_an_own_test_does_not_borrow_the_series_astern(own):
    own.import_(
        ROOT / "examples/tank-test.csv", name="Ours", series="wageningen-b", blades=4, area_ratio=0.7, pitch_ratio=0.9
    )
    with pytest.raises(OutOfRangeError, match="not tested in four quadrants"):
        own.quadrants("Ours")
    assert not own.model("Ours").four_quadrants


@pytest.mark.parametrize(("speed", "rpm"), [(5, 0), (0, -90), (5, -60), (-3, -90), (-3, 0), (-3, 20), (6, 20)])
def test_operate_follows_the_definitions_for_either_sign(local, speed, rpm):
    (row,) = local.operate("B4-70", Duty(speed_m_s=speed, rpm=rpm, diameter_m=4), pitch_ratio=1)
    section = 0.7 * np.pi * rpm / 60 * 4
    beta = np.degrees(np.arctan2(speed, section)) % 360
    ct, cq = term_by_term("B4-70", 1.0, [beta])[:, 0]
    force = np.pi / 8 * SEA * (speed**2 + section**2) * 4**2 / 1e3
    assert (row["beta_deg"], row["thrust_kn"], row["torque_knm"]) == pytest.approx((beta, ct * force, 4 * cq * force))
    assert row["power_kw"] == pytest.approx(2 * np.pi * rpm / 60 * row["torque_knm"])
    assert (row["eta"], row["source"]) == (None, "wageningen-b-quadrants")


@pytest.mark.parametrize("scale", ["model", "ittc"])
def test_operate_has_no_jump_around_the_circle_and_leaves_ahead_running_as_it_was(local, scale):
    beta = np.radians(FINE)
    speed, rpm = 8 * np.sin(beta), 8 * np.cos(beta) * 60 / (0.7 * np.pi * 4)
    whole = local.operate("B4-70", Duty(speed_m_s=speed, rpm=rpm, diameter_m=4, scale=scale), pitch_ratio=1.3)
    for load in ("thrust_kn", "torque_knm"):
        assert np.abs(np.diff(whole[load])).max() < 1.5e-3 * np.abs(whole[load]).max()
        assert np.abs(np.diff(whole[load], 2)).max() < 1e-5 * np.abs(whole[load]).max()
    ahead = local.operate(
        "B4-70", Duty(speed_m_s=speed[:2000], rpm=rpm[:2000], diameter_m=4, scale=scale), pitch_ratio=1.3
    )
    assert whole["thrust_kn"][:2000] == pytest.approx(ahead["thrust_kn"], rel=1e-12)


@pytest.mark.parametrize(
    ("known", "speed", "rpm"),
    [
        ("thrust_kn", [0, -2, 5, 5, 0], [-80, -120, -150, 72, 0]),
        ("torque_knm", [0, -2, 5, 5, -1], [-80, -120, -150, 72, 100]),
        ("power_kw", [-1, -3, 2], [100, 140, 100]),
    ],
)
def test_a_load_gives_back_the_revolutions(local, known, speed, rpm):
    same = {"speed_m_s": speed, "diameter_m": 4, "wake": 0.1}
    forward = local.operate("B4-70", Duty(**same, rpm=rpm), pitch_ratio=1, rotative_efficiency=1.03)
    back = local.operate("B4-70", Duty(**same, **{known: forward[known]}), pitch_ratio=1, rotative_efficiency=1.03)
    for column in ("rpm", "thrust_kn", "torque_knm"):
        assert back[column] == pytest.approx(forward[column], rel=1e-8)


@pytest.mark.parametrize("load", [{"power_kw": 2000}, {"thrust_kn": -200}, {"torque_knm": 100}])
def test_a_speed_that_is_all_but_zero_gives_the_bollard(local, load):
    speeds = [0, 1e-200, -1e-200, -2e-16, 1e-9, -1e-9, 3e-5, -3e-5]
    found = local.operate("B4-70", Duty(speed_m_s=speeds, diameter_m=4, **load), pitch_ratio=1)
    assert found["rpm"] == pytest.approx(found["rpm"][0], rel=1e-5)


def test_a_row_says_that_it_is_scaled_as_far_as_the_correction_reaches(local):
    duty = {"speed_m_s": 5.14, "rpm": [60, 32, -30], "diameter_m": 9}
    model, ship = (local.operate("B4-70", Duty(**duty, scale=scale), pitch_ratio=1) for scale in ("model", "ittc"))
    assert list(ship["made_from"]) == ["polynomial", "join", "fourier"]
    assert list(ship["scaling"] != "none") == list(ship["torque_knm"] != model["torque_knm"]) == [True, True, False]


def test_a_screw_of_one_pitch_needs_none_and_one_outside_the_series_is_told_what_is_there(local):
    assert local.quadrants("B5-75", 90)["pitch_ratio"] == 1
    with pytest.raises(OutOfRangeError, match="All four quadrants are known for"):
        local.quadrants("B4-70", pitch_ratio=1.5)


def test_a_free_shaft_windmills_and_drags_less_than_a_locked_one(local):
    duty = {"speed_m_s": 5, "diameter_m": 4}
    (free,), (locked,) = (
        local.operate("B4-70", Duty(**duty, **k), pitch_ratio=1) for k in ({"torque_knm": 0}, {"rpm": 0})
    )
    assert local.quadrants("B4-70", free["beta_deg"], pitch_ratio=1)["cq_star"] == pytest.approx(0, abs=1e-12)
    assert locked["thrust_kn"] < free["thrust_kn"] < 0 < free["rpm"]


def test_a_load_that_several_rates_give_is_refused_with_them(local):
    duty = {"speed_m_s": -3, "diameter_m": 4}
    (locked,) = local.operate("B4-70", Duty(**duty, rpm=0), pitch_ratio=1)
    with pytest.raises(OutOfRangeError, match=r"each of -\d\S*, \S+, \S+ rpm"):
        local.operate("B4-70", Duty(**duty, thrust_kn=locked["thrust_kn"] * 1.05), pitch_ratio=1)


def test_any_propeller_at_rest_gives_nothing(local):
    idle, turning = local.operate("MAU4-55", Duty(speed_m_s=0, rpm=[0, 100], diameter_m=4), pitch_ratio=1)
    assert (idle["thrust_kn"], idle["torque_knm"], idle["power_kw"], idle["j"]) == (0, 0, 0, None)
    assert turning["thrust_kn"] > 0


def test_what_holds_only_ahead_stays_there(local):
    duty = {"speed_m_s": 8, "diameter_m": 4, "depth_m": 5}
    with pytest.raises(OutOfRangeError, match="outside its curve"):
        local.cavitation("B4-70", Duty(**duty, rpm=50), pitch_ratio=1)
    with pytest.raises(OutOfRangeError, match="scale='ittc'"):
        local.operate("B4-70", Duty(**duty, rpm=0, scale="series"), pitch_ratio=1)
    sweep = local.operate("B4-70", Duty(**duty, rpm=[200, 0], scale="series"), pitch_ratio=1)
    assert ([row["thrust_kn"] is None for row in sweep], "scale='ittc'" in sweep.notes[-1]) == ([False, True], True)
    with pytest.raises(InputError, match="not possible"):
        local.select(Duty(speed_m_s=-1, power_kw=1000, diameter_m=3))


def test_the_plot_shows_both_quantities_around_the_circle(local):
    found = local.quadrants("B4-70", pitch_ratio=1)
    lines = {line.get_label(): line for line in local.plot(found).axes[0].get_lines()}
    assert lines["$C_T^*$"].get_ydata() == pytest.approx(found["ct_star"])
    assert lines["$10\\,C_Q^*$"].get_ydata() == pytest.approx(10 * found["cq_star"])
