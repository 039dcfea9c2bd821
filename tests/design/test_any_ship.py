import numpy as np
import pytest

from calibration.design_study import KINDS, designed, greatest_change, nudged, series_power, ship
from catalogue import Duty, Particulars
from catalogue.design.case import Ship
from catalogue.design.rivals import SeriesSearch
from tests.design.ships import BARGE, FERRY, PLAIN_TANKER, TANKER, TUG, adding, case, changed

pytestmark = pytest.mark.long

KNOT = 1852 / 3600


def said(found, words):
    return any(words in note for note in found.notes)


def test_a_tug_gets_a_blade_that_the_solver_has_checked_and_is_told_that_the_paper_excludes_her(design):
    found = design(TUG)
    (whole,) = found.summary
    assert whole["needed_power_kw"] == pytest.approx(1481, rel=0.1)  # a B4-68 at this duty
    assert abs(whole["estimated_thrust_kn"] - 195) < whole["estimated_thrust_uncertainty_kn"]
    assert said(found, "The paper excludes those of tugs")


def test_at_the_bollard_the_power_is_above_an_actuator_discs_and_near_the_series(design, local):
    (whole,) = design(changed(TUG, '"4kn"', '"0.1kn"')).summary
    assert whole["needed_power_kw"] > np.sqrt(195e3**3 / (2 * 1026.2 * np.pi * 1.3**2)) / 1e3
    duty = Duty(speed_m_s=0, thrust_kn=195, rpm=240, diameter_m=2.6, depth_m=2.5, scale="ittc")
    series = local.select(duty, series="wageningen-b", blades=4)
    assert whole["needed_power_kw"] == pytest.approx(series["power_kw"][0], rel=0.1)


def test_a_nearly_uniform_wake_gives_the_blade_of_a_uniform_one(design):
    nearly = design(adding(PLAIN_TANKER, "ship", f"wake_by_radius = {[0.339] + [0.338] * 8}"))
    assert greatest_change(nearly, design(PLAIN_TANKER)) < 0.002
    assert not said(nearly, "tugs")


@pytest.mark.parametrize("screws", ["single", "twin"])
def test_a_ferrys_mild_wake_gives_the_thrust_asked_for(design, screws):
    (whole,) = design(adding(FERRY, "ship", f'screws = "{screws}"')).summary
    assert (whole["checked_thrust_kn"], whole["estimated_thrust_kn"]) == pytest.approx((620, 620), rel=0.03)


def test_twin_screws_get_no_factor_in_any_wake_and_kellers_margin_for_twins(design):
    (whole,) = design(changed(TANKER, "[ship]", '[ship]\nscrews = "twin"')).summary
    assert whole["ideal_efficiency_corrected"] == whole["ideal_efficiency"]
    head = 99047 + 1024.8 * 9.80665 * 6.5
    assert whole["keller_area_ratio"] == pytest.approx(2.5 * 1144.4e3 / (head * 6.7**2) + 0.1, rel=1e-4)


def test_a_barges_blade_passes_the_products_own_cavitation_check(design, local):
    (whole,) = design(BARGE).summary
    assert whole["area_ratio"] == pytest.approx(0.77, abs=0.01)
    duty = Duty(speed_m_s=7 * KNOT, wake=0.3, thrust_kn=65, rpm=340, diameter_m=1.6, depth_m=1.3, water="fresh")
    verdicts = local.cavitation(Particulars(4, whole["area_ratio"], whole["pitch_ratio"]), duty)
    assert {row["criterion"]: row["verdict"] for row in verdicts}["keller"] == "passes"


def test_a_blade_that_is_kept_narrow_is_said_to_fail_keller_and_burrill(design):
    found = design(adding(BARGE, "propeller", "least_area_ratio = 0"))
    assert found.summary["area_ratio"] < 0.65
    assert said(found, "fails Keller's least of 0.765")
    assert said(found, "above Burrill's line for 10 %")


def test_where_no_blade_is_free_of_cavitation_there_is_still_one_and_it_says_so(design):
    fast = 'speed = "36kn", wake = 0.03, rpm = 1150, depth = 1.0, thrust = 66, screws = "fast-twin"'
    found = design(case(fast, "diameter = 1.2"))
    (whole,) = found.summary
    assert whole["keller_area_ratio"] < whole["area_ratio"] <= 1.1
    assert whole["cavitation_factor"] > 0.8
    assert said(found, f"their suction reaches {whole['cavitation_factor']:.2f} of the cavitation number")


def test_at_a_high_pitch_where_the_rule_asks_for_little_the_root_still_bears_the_thrust(design):
    fast = 'speed = "30kn", wake = 0.03, rpm = 215, depth = 3, thrust = 170, screws = "twin"'
    found = design(case(fast, "diameter = 3.2"))
    (whole,), root = found.summary, next(iter(found))
    # By hand: a blade's thrust acts at 0.68R and its share of the torque at 0.65R, on a section modulus of 0.085·s²·l.
    turning = 1e3 * whole["needed_power_kw"] / (2 * np.pi * 215 / 60) / (0.65 * 1.6)
    angle = np.radians(root["beta_i_deg"])
    moment = 1.6 / 4 * (170e3 * 0.48 * np.cos(angle) + turning * 0.45 * np.sin(angle))
    stress = moment / (0.085 * root["thickness_m"] ** 2 * root["chord_m"]) / 98066.5
    allowed = 60 * 11.4 - (215 * 3.2 / 100) ** 2 * 0.58
    assert 0.8 * allowed < stress < 1.15 * allowed
    assert whole["strength_0_2"] < 0.8 * root["thickness_m"] * np.sqrt(root["chord_m"])
    assert said(found, "As a cantilever")


def test_the_corrected_pitch_gives_the_thrust_asked_for_when_the_blade_is_estimated_anew(
    design, local, propcat, tmp_path
):
    papers = design(PLAIN_TANKER)
    (tmp_path / "case.toml").write_text(adding(PLAIN_TANKER, "propeller", "correct_pitch = true"), encoding="utf-8")
    corrected = propcat("design --geometry", tmp_path / "blade.csv", tmp_path / "case.toml").rows
    assert [row["pitch_m"] for row in corrected] == pytest.approx(papers["corrected_pitch_m"])
    assert [
        np.tan(np.radians(row["blade_angle_deg"])) * np.pi * row["r_over_r"] * 6.7 for row in corrected
    ] == pytest.approx(papers["corrected_pitch_m"])
    assert [row["chord_m"] for row in corrected] == pytest.approx(papers["chord_m"])
    (point,) = local.estimate(tmp_path / "blade.csv", j=17.2 * KNOT * 0.662 / (103 / 60 * 6.7))
    assert point["kt"] * 1026.2 * (103 / 60) ** 2 * 6.7**4 == pytest.approx(1144e3, rel=0.005)
    assert papers.summary["estimated_thrust_kn"] != pytest.approx(1144, rel=0.03)


def test_starting_from_power_the_corrected_pitch_absorbs_that_power(design):
    text = changed(PLAIN_TANKER, "thrust = 1144", 'power = 11621, start = "power"')
    (whole,) = design(adding(text, "propeller", "correct_pitch = true")).summary
    assert (whole["estimated_power_kw"], whole["checked_power_kw"]) == pytest.approx((11621, 11621), rel=0.005)
    assert whole["estimated_thrust_kn"] == pytest.approx(1144, rel=0.03)


def test_the_comparison_is_what_select_finds_and_a_wide_difference_is_noted(design, local):
    found = design(adding(BARGE, "propeller", "drag_ratio = 0.01"))
    own, *rivals = found.comparison
    duty = Duty(
        speed_m_s=7 * KNOT, wake=0.3, thrust_kn=65, rpm=340, diameter_m=1.6, depth_m=1.3, water="fresh", scale="ittc"
    )
    assert [row["power_kw"] for row in rivals] == pytest.approx(local.select(duty, blades=4)["power_kw"], rel=0.002)
    assert (own["basis"], own["thrust_kn"], own["root_thickness_m"]) == ("design", 65, found["thickness_m"][0])
    assert rivals[0]["root_thickness_m"] == pytest.approx((0.0526 - 4 * 0.004) * 1.6)  # the B-series at 0.2R
    assert said(found, "less power for its thrust than the best of wageningen-b")


@pytest.mark.parametrize("number", range(1, len(KINDS) + 1))
def test_a_seeded_ship_has_a_fair_blade_within_the_limits_and_near_the_series_power(local, number):
    _, seeded = ship(number)
    found = designed(local, seeded)
    (whole,) = found.summary
    assert found["cl"][0] <= 0.71 + 1e-9
    assert (found["cl"][1:] <= 0.65 + 1e-9).all()
    assert (found["thickness_m"] >= 0.995 * found["least_thickness_m"]).all()
    assert (np.diff(found["thickness_m"]) < 0).all()
    assert (found["chord_m"] >= found["chord_computed_m"] - 1e-9).all()
    assert (np.diff(np.diff(found["chord_m"]) / np.diff(found["r_over_r"])) < 1e-9).all()
    assert whole["area_ratio"] >= whole["keller_area_ratio"] - 1e-6
    if series := series_power(local, seeded, whole["diameter_m"]):
        assert whole["needed_power_kw"] == pytest.approx(series, rel=0.1)
    else:
        assert whole["keller_area_ratio"] > 0.8  # the widest B-series propeller of three or six blades


def test_the_chosen_diameter_does_not_jump_where_the_series_has_two_optima(local):
    def diameter(rpm):
        ferry = Ship(speed=20 * KNOT, wake=0.05, screws="twin", depth=3.0, thrust=60.0, rpm=rpm)
        return SeriesSearch(connection).best_size(ferry, 4).diameter

    with local._database.snapshot() as connection:
        diameters = np.array([diameter(300 * 1.001**step) for step in range(40)])
    assert 0 < np.abs(np.diff(np.log(diameters))).max() < 0.004


def test_a_tenth_of_a_per_cent_in_an_input_moves_nothing_by_one_per_cent(local):
    _, seeded = ship(5)
    found = designed(local, seeded)
    changes = {
        key: greatest_change(found, designed(local, other))
        for key, other in nudged(seeded)
        if key in ("speed", "rpm", "diameter")
    }
    assert len(changes) == 3
    assert 0 < min(changes.values()) <= max(changes.values()) < 0.01
