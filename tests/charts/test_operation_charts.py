import numpy as np
import pytest

from catalogue import Drive, Duty, InputError, Particulars
from catalogue.render.figure import render
from tests.ships import KNOT

COASTER = {"V [kn]": [9, 10, 11, 12, 13.5], "R [kN]": [126, 155.5, 188.2, 223.9, 283.4]}
HULL = {"resistance": COASTER, "thrust_deduction": 0.2, "propellers": 2}
ENGINE = Drive(engine_power_kw=1000, engine_rpm=750, gear_ratio=5, shaft_efficiency=0.97)


def kd(local, duty=(), **options):
    duty = Duty(diameter_m=3.4, wake=0.25, **dict(duty))
    return local.operate(Particulars(4, 0.55, 0.76), duty, series="kd", **options)


def lines_of(figure):
    return {line.get_label(): line for line in figure.axes[0].lines if not line.get_label().startswith("_")}


def test_a_heavy_propeller_meets_the_torque_line_where_its_demand_in_service_crosses_it(local):
    answer = kd(local, **HULL, drive=ENGINE, sea_margin=0.15)
    figure = local.plot(answer)
    lines = lines_of(figure)
    (point,) = (line for label, line in lines.items() if "±" in label)
    rpm, power = point.get_xydata()[0]
    assert power == pytest.approx(1000 * rpm / 750)
    for label in ("in service", "torque limit, 12.73 kNm"):
        assert np.interp(rpm, *lines[label].get_data()) == pytest.approx(power, rel=1e-3)
    assert np.interp(rpm, *lines["on trial"].get_data()) < power
    assert np.interp(600, *lines["cube law"].get_data()) == pytest.approx(512, rel=1e-3)
    assert (lines["in service"].get_linestyle(), "estimated (dashed)" in figure.get_supxlabel()) == ("--", True)


def test_speeds_along_a_hump_do_not_pile_up(local):
    hump = {"V [kn]": [10, 12, 14, 16, 18, 20], "R [kN]": [14, 19, 17, 14, 13.5, 14]}
    answer = local.operate("B4-70", Duty(diameter_m=0.8), pitch_ratio=1.1, resistance=hump, sea_margin=0.02)
    figure = local.plot(answer)
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts if text.get_visible()]
    assert len(boxes) > 5
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)
    assert figure.axes[0].get_ylabel() == "Delivered power, kW"


@pytest.mark.parametrize(
    ("drive", "limits"),
    [
        (Drive(engine_power_kw=1000), ["power limit, 1000 kW"]),
        (Drive(engine_rpm=750, gear_ratio=5), ["rpm limit, 750 rpm"]),
        (Drive(max_torque_knm=13, gear_ratio=5), ["torque limit, 13 kNm"]),
    ],
)
def test_rows_are_drawn_over_only_the_limits_that_are_known(local, drive, limits):
    figure = local.plot(kd(local, {"speed_m_s": np.array([0, 8, 16, 24]) * KNOT, "rpm": 140}, drive=drive))
    assert [label for label in lines_of(figure) if "limit" in label] == limits
    assert "Not drawn: 1 of the 4 rows" in figure.get_supxlabel()


@pytest.mark.usefixtures("without_layout")
def test_the_towing_chart_gives_the_bollard_pull_in_tonnes_and_sets_the_assumed_resistance_apart(local):
    drive = Drive(engine_power_kw=1200, engine_rpm=1000, gear_ratio=4.9)
    answer = local.operate("Ka4-70", Duty(diameter_m=2.6, wake=0.2), pitch_ratio=1, **HULL, drive=drive, towing=True)
    figure, pull = local.plot(answer), 2 * 0.8 * answer["thrust_kn"][0]
    lines = lines_of(figure)
    assert f"bollard pull {pull:.0f} kN, {pull / 9.80665:.1f} t" in lines
    assert lines["her resistance, assumed below 9 kn"].get_xydata()[-1] == pytest.approx((9, 126), rel=0.002)
    assert lines["useful thrust"].get_xydata()[-1] == pytest.approx(lines["her resistance"].get_xydata()[-1])
    drawn = render(figure, "svg").decode()
    assert [words for words in ("at the torque limit", "at the rpm limit", "Oosterveld") if words not in drawn] == []


@pytest.mark.parametrize(
    ("rpm", "towing", "way_on"), [(140, False, "Give a range"), (140, True, "Give a range"), (0, False, "above 0")]
)
def test_an_answer_that_makes_no_line_is_refused_with_the_way_on(local, rpm, towing, way_on):
    answer = kd(local, {"speed_m_s": 0, "rpm": rpm}, towing=towing)
    with pytest.raises(InputError, match=way_on):
        local.plot(answer)


def test_imperial_units_add_scales_in_pounds_and_horsepower(local):
    tow = local.operate("B4-55", Duty(speed_m_s=[0, 1, 2], power_kw=500, diameter_m=2), pitch_ratio=0.8, towing=True)
    figure = local.plot(tow, units="imperial")
    figure.draw_without_rendering()
    for axes, unit, size in ((figure.axes[0], "lbf", 4.4482216e-3), (figure.axes[2], "hp", 0.74569987)):
        (scale,) = axes.child_axes
        assert (scale.get_ylabel(), scale.get_ylim()[1]) == (unit, pytest.approx(axes.get_ylim()[1] / size))


def test_between_the_rows_that_were_asked_for_the_line_is_the_propellers_own(local):
    def at(rpm):
        return local.operate("B4-70", Duty(speed_m_s=4, rpm=rpm, diameter_m=3), pitch_ratio=1)

    (line,) = (line for line in local.plot(at([100, 150])).axes[0].lines if line.get_label().startswith("demand"))
    assert np.interp(125, *line.get_xydata().T) == pytest.approx(at(125)["power_kw"], rel=1e-4)
