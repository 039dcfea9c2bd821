from dataclasses import replace

import numpy as np
import pytest

from catalogue import Duty, InputError, OutOfRangeError, Particulars
from catalogue.hydro.loads import taylor_thrust_constant
from catalogue.hydro.water import Water
from tests.charts.figures import caption, credit, drawn, marks, stated
from tests.ships import KNOT

B4_55 = {"series": "wageningen-b", "blades": 4, "area_ratio": 0.55}
SHIP = Duty(speed_m_s=12 * KNOT, wake=0.25)
SEA = Water.at("salt", 15).density


@pytest.mark.parametrize(
    ("kind", "known", "coefficient", "power"),
    [
        ("kt-j4", {"power_kw": 1000, "rpm": 160}, "kt", 4),
        ("kq-j5", {"thrust_kn": 130, "diameter_m": 3}, "kq", 5),
        ("kq-j5", {"power_kw": 1000, "rpm": 160, "diameter_m": 3}, "kq", 5),
    ],
)
def test_the_mark_is_the_propeller_that_select_finds(local, kind, known, coefficient, power):
    duty = replace(SHIP, **known)
    (row,), figure = local.select(duty, **B4_55), local.chart(kind, "B4-55", duty=duty)
    assert marks(figure.axes[0])[0] == pytest.approx((row[coefficient] / row["j"] ** power, row["pitch_ratio"]))
    expected = [row[name] for name in ("pitch_ratio", "j", "eta", "diameter_m")]
    assert stated(figure, "P/D", "J", "η", "D") == pytest.approx(expected, abs=5e-4)


def test_bp_and_delta_of_a_duty_in_salt_water_are_those_of_a_hand_calculation(local):
    figure = local.chart("bp-delta", "B4-55", duty=replace(SHIP, power_kw=1000, rpm=160, diameter_m=3))
    knots, fresh_ps = 9 * 1852 / 1853.184, 1000 / 0.73549875 * 1000 / SEA
    bp, delta = 160 * fresh_ps**0.5 / knots**2.5, 160 * 3 / knots
    assert marks(figure.axes[0])[0, 0] == pytest.approx(bp)
    assert stated(figure, "Bp", "δ") == pytest.approx([bp, delta], abs=0.005)
    assert f"multiplied by {1000 / SEA:.4f}" in credit(figure)


def test_bu_and_delta_in_feet_are_those_of_a_hand_calculation_and_lie_on_the_charts_own_line(local):
    """SSPA 1967: Bu = 0.05541 N √S / VA², with S in pounds and fresh water. 180 rpm, 10 ft and 10 kn make δ 180."""
    duty = Duty(speed_m_s=10 * KNOT, thrust_kn=30_000 * 4.448222e-3, rpm=180, diameter_m=3.048)
    figure = local.chart("bu-delta", "B4-55", duty=duty, units="imperial")
    ((bu, pitch),), (line,) = marks(figure.axes[0]), drawn(figure.axes[0], "180")
    assert bu == pytest.approx(0.05541 * 180 * (30_000 * 1000 / SEA) ** 0.5 / 10**2, rel=5e-4)
    assert np.interp(bu, *line.T) == pytest.approx(pitch, abs=5e-4)
    assert stated(figure, "δ", "D", "thrust") == [180, 10, 30_000]
    assert [words for words in ("550 ft·lbf/s", "1852 m", "0.3048 m") if words not in credit(figure)] == []


def test_the_bu_constants_of_sspa_come_out_of_the_definition():
    found = [taylor_thrust_constant(density * 9.80665, 76 * 9.80665, KNOT) for density in (102.0, 104.5)]
    assert found == pytest.approx([13.19, 13.36], abs=0.01)


def test_a_given_propeller_is_marked_where_operate_puts_it(local):
    duty, which = replace(SHIP, power_kw=1000, diameter_m=3), {"pitch_ratio": 0.9, "pitch_basis": "mean"}
    (row,), figure = local.operate("B4-55", duty, **which), local.chart("open-water", "B4-55", duty=duty, **which)
    expected = [(row["j"], row["kt"]), (row["j"], 10 * row["kq"]), (row["j"], row["eta"])]
    assert marks(figure.axes[0]) == pytest.approx(np.array(expected))
    assert np.interp(row["j"], *figure.axes[0].lines[0].get_data()) == pytest.approx(row["kt"], abs=1e-5)
    assert f"{row['rpm']:.1f} rpm" in caption(figure)


def test_a_heavy_duty_at_a_given_pitch_widens_the_chart_and_finds_its_diameter(local):
    duty = Duty(speed_m_s=1, thrust_kn=200, rpm=200)
    figure = local.chart("kt-j4", "Ka4-70", pitch_ratio=1, duty=duty)
    ((load, pitch),), (size,) = marks(figure.axes[0]), stated(figure, "D")
    assert (load, pitch) == pytest.approx((200e3 * (200 / 60) ** 2 / SEA, 1))
    assert 100 < load < figure.axes[0].get_xlim()[1]
    (row,) = local.operate("Ka4-70", replace(duty, thrust_kn=None, diameter_m=size), pitch_ratio=1)
    assert row["thrust_kn"] == pytest.approx(200, rel=1e-3)


def test_the_optimum_chart_marks_each_blade_number_on_its_line(local):
    duty, which = replace(SHIP, thrust_kn=150, rpm=160), {"series": "mau", "area_ratio": 0.55}
    rows = sorted(local.select(duty, **which), key=lambda row: row["blades"])
    pitches = local.chart("optimum", duty=duty, **which).axes[2]
    assert marks(pitches)[:, 1] == pytest.approx([row["pitch_ratio"] for row in rows])
    lines = [line for line in pitches.lines if line.get_gid() is None]
    for line, (load, pitch) in zip(lines, marks(pitches), strict=True):
        assert np.interp(load, *line.get_data()) == pytest.approx(pitch, abs=0.002)


@pytest.mark.parametrize(
    ("known", "pitch", "error", "words"),
    [
        ({"power_kw": 1000}, None, InputError, "give `rpm`, `diameter_m` or both"),
        ({"rpm": 160, "diameter_m": 3}, None, InputError, "give `thrust_kn` or `power_kw`"),
        ({"power_kw": [900, 1000], "rpm": 160}, None, InputError, "one duty"),
        ({"power_kw": 1000, "thrust_kn": 130, "rpm": 160}, None, InputError, "one load"),
        ({"power_kw": 1000, "rpm": 160, "diameter_m": 3}, 0.9, InputError, "not 1000"),
        ({"power_kw": 1000, "rpm": 160, "diameter_m": 1}, None, OutOfRangeError, "no propeller of B4-55"),
        ({"power_kw": 1000, "rpm": 160, "speed_m_s": 0}, None, OutOfRangeError, "open-water chart"),
    ],
)
def test_a_duty_that_cannot_be_marked_is_refused(local, known, pitch, error, words):
    with pytest.raises(error, match=words):
        local.chart("bp-delta", "B4-55", pitch_ratio=pitch, duty=replace(SHIP, **known))


def test_an_optimum_at_the_end_of_the_pitch_range_says_so(local):
    figure = local.chart("open-water", "B4-55", duty=Duty(speed_m_s=0, power_kw=1000, rpm=160))
    assert (stated(figure, "P/D"), "lowest pitch" in credit(figure)) == ([0.5], True)


def test_burrills_point_is_that_of_cavitation_in_the_chart_and_in_the_plot(local):
    duty = replace(SHIP, power_kw=1400, diameter_m=3.3, depth_m=3, scale="ittc")
    answer = local.cavitation("B4-55", duty, pitch_ratio=0.82)
    rows = [row for row in answer if row["criterion"].startswith("burrill")]
    for figure in (local.chart("burrill", "B4-55", pitch_ratio=0.82, duty=duty), local.plot(answer)):
        assert marks(figure.axes[0]).tolist() == [[rows[0]["cavitation_number"], rows[0]["value"]]]
        lines = {line.get_label(): line.get_xydata().T for line in figure.axes[0].lines}
        for row, name in zip(rows, ("2.5 %", "5 %", "10 %"), strict=True):
            sigma, limit = lines[name]
            assert np.interp(np.log(row["cavitation_number"]), np.log(sigma), limit) == pytest.approx(row["limit"])
            assert f"{name} line (τc {row['limit']:.3f}): {row['verdict']}" in caption(figure)
        assert "B4-55" in figure.get_suptitle()


def test_burrills_diagram_widens_to_a_point_far_out_and_repeats_a_doubt_about_it(local):
    duty = Duty(speed_m_s=1, thrust_kn=300, rpm=60, diameter_m=3, depth_m=3)
    figure = local.chart("burrill", blades=4, area_ratio=0.55, pitch_ratio=0.9, duty=duty)
    ((sigma, loading),), axes = marks(figure.axes[0]), figure.axes[0]
    assert loading == local.cavitation(Particulars(4, 0.55, 0.9), duty)["value"][1]
    assert (2 < sigma < axes.get_xlim()[1], 1 < loading < axes.get_ylim()[1]) == (True, True)
    assert "The verdicts are for the thrust given, 300 kN, but" in credit(figure)


def test_the_kd_chart_marks_the_point_of_cavitation_or_says_why_not(local):
    duty = replace(SHIP, rpm=160, diameter_m=3, depth_m=3)
    *_, row = local.cavitation("KP214", duty)
    figure = local.chart("kd-cavitation", "KP214", duty=duty)
    assert marks(figure.axes[0]).tolist() == [[row["cavitation_number"], row["max_lift_coefficient"]]]
    with pytest.raises(OutOfRangeError, match="hold for KD propellers"):
        local.chart("kd-cavitation", "B4-55", pitch_ratio=0.9, duty=duty)
