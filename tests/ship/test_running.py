"""The speed that a ship makes, on a power, an rpm or an engine; and what she can tow."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from catalogue import Drive, Duty, InputError, OutOfRangeError, Particulars
from tests.ships import COASTER, FEEDER, KNOT, PLANING, SEA, under_way, written

TWIN = "operate --series mau --blades 4 --area-ratio 0.55 --pitch-ratio 0.76 --diameter 3.4 --wake 0.25 "
TWIN += "--thrust-deduction 0.2 --propellers 2"
B4 = "operate B4-55 --pitch-ratio 0.9"


def feeder(local, duty=None, name="B4-55", **more):
    return local.operate(name, Duty(diameter_m=4, **duty or {}), pitch_ratio=0.9, resistance=FEEDER, **more)


@pytest.fixture(scope="module")
def model(local):
    return local.model("B4-55", pitch_ratio=0.9)


@pytest.mark.parametrize(
    "table",
    [COASTER, {"V [kn]": COASTER["V [kn]"], "PE [kW]": [583, 686, 800, 926, 1065, 1217, 1382, 1562, 1758, 1968]}],
    ids=["resistance", "effective power"],
)
def test_the_coaster_makes_11_38_knots_on_900_kw(propcat, tmp_path, table):
    (row,) = propcat(f"{TWIN} --power 900 --resistance", written(tmp_path / "r.csv", table)).rows
    assert (row["speed_kn"], row["rpm"]) == (pytest.approx(11.38, abs=0.005), pytest.approx(147.7, abs=0.05))


def test_a_tables_own_factors_are_used_and_an_option_that_differs_is_named(propcat, tmp_path):
    path = tmp_path / "r.csv"
    path.write_text(
        "V [kn],R [kN],wake,thrust deduction,eta_R\n10,100,.3,.2,1.02\n15,225,.3,.2,1.02\n20,400,.3,.2,1.02"
    )
    (row,) = propcat(f"{B4} --diameter 4 --speed 15kn --resistance", path).rows
    assert (row["rpm"], row["thrust_kn"]) == (pytest.approx(142.4, abs=0.05), pytest.approx(281.25))
    assert row["effective_power_kw"] / row["power_kw"] == pytest.approx(row["eta"] * 0.8 / 0.7 * 1.02)
    run = propcat(f"{B4} --diameter 4 --speed 15kn --wake 0.2 --resistance", path)
    assert (run.rows[0]["wake"], "--wake 0.2 is used in place of the table's" in run.err) == (0.2, True)
    (row,) = propcat(f"{B4} --diameter 4 --speed 15kn --wake 0 --thrust-deduction 0 --resistance", path).rows
    assert (row["wake"], row["thrust_kn"]) == (0, pytest.approx(225))


def test_a_tanks_table_in_kiloponds(propcat, tmp_path):
    (tmp_path / "r.txt").write_text("V(m/s)  Ro(kp)\n5.0   6100\n5.5   7600\n6.0   9400\n6.5   11800\n7.0   15000\n")
    run = propcat(f"{B4} --diameter 2.5 --resistance", tmp_path / "r.txt")
    assert (run.rows[2]["rpm"], run.rows[2]["power_kw"]) == pytest.approx((226.6, 863), rel=5e-4)
    assert "Taken as zero: --wake and --thrust-deduction" in run.err


@pytest.mark.long
@settings(max_examples=30)
@given(
    st.floats(6, 21) | st.sampled_from([6, 12, 21]),
    st.sampled_from(["power_kw", "rpm", "torque_knm", "thrust_kn"]),
    st.sampled_from(["model", "ittc", "series"]),
    st.sampled_from(["B4-55", "Ka4-70", "SSPA 4.60"]),
    st.sampled_from([0, 0.2]),
)
def test_speed_to_power_to_speed(local, knots, known, scale, name, margin):
    (there,) = feeder(local, {"speed_m_s": knots * KNOT, "scale": scale}, name, sea_margin=margin)
    (back,) = feeder(local, {known: there[known], "scale": scale}, name, sea_margin=margin)
    for column in ("speed_kn", "rpm", "power_kw", "thrust_kn"):
        assert back[column] == pytest.approx(there[column], rel=1e-6)


def test_factors_that_vary_with_speed_agree_with_a_plain_calculation(local, model):
    for row in feeder(local, {"power_kw": [500, 2000, 6000]}):
        assert (row["rpm"], row["power_kw"]) == pytest.approx(under_way(model, FEEDER, 4, row["speed_m_s"]), rel=1e-8)


@pytest.mark.parametrize(("power", "way", "knots"), [(10, "slower", 6), (50_000, "faster", 21)])
def test_with_no_speed_inside_the_table_the_nearest_end_is_given(local, model, power, way, knots):
    rpm, needed = under_way(model, FEEDER, 4, knots * KNOT)
    message = f"she is {way}. The nearest end is {knots}.00 kn, which takes {needed:.5g} kW at {rpm:.4g} rpm"
    with pytest.raises(OutOfRangeError, match=message):
        feeder(local, {"power_kw": power})
    partly = feeder(local, {"power_kw": [power, 2000]})
    assert (partly["power_kw"].tolist(), message in " ".join(partly.notes)) == ([pytest.approx(2000)], True)


def test_a_hump_gives_every_speed(local, model):
    found = local.operate("B4-55", Duty(power_kw=155, diameter_m=0.6), pitch_ratio=0.9, resistance=PLANING)

    def excess(knots):
        return under_way(model, PLANING, 0.6, knots * KNOT)[1] - 155

    expected = [brentq(excess, *ends) for ends in ((6, 14), (14, 20), (20, 30))]
    assert found["speed_kn"] == pytest.approx(expected)
    assert ", ".join(f"{knots:.2f} kn" for knots in expected) in " ".join(found.notes)


@pytest.mark.parametrize(
    ("gear", "torque", "binds", "share"),
    [
        (4.0, None, "engine-torque", lambda rpm, brake: brake / 3000 * 600 / rpm),
        (4.6, None, "engine-rpm", lambda rpm, brake: rpm / 600),
        (3.8, 60, "engine-power", lambda rpm, brake: brake / 3000),
        (4.0, 40, "engine-torque", lambda rpm, brake: brake / (2 * np.pi * rpm / 60) / 40),
    ],
)
def test_an_engine_runs_at_the_first_limit_that_it_meets(local, model, gear, torque, binds, share):
    drive = Drive(engine_power_kw=3000, engine_rpm=600, gear_ratio=gear, shaft_efficiency=0.96, max_torque_knm=torque)
    (row,) = feeder(local, drive=drive)
    rpm, power = under_way(model, FEEDER, 4, row["speed_m_s"])
    assert (row["engine_rpm"], row["brake_power_kw"]) == pytest.approx((gear * rpm, power / 0.96))
    assert (row["binds"], row["exceeds"], share(gear * rpm, power / 0.96)) == (binds, None, pytest.approx(1))
    assert row["engine_torque_knm"] == pytest.approx(row["torque_knm"] / gear / 0.96)


def test_the_light_running_margin_of_a_square_law_is_the_same_at_every_power(local):
    knots = np.linspace(5, 20, 151)
    ship = {"pitch_ratio": 0.9, "resistance": {"V [kn]": knots, "R [kN]": knots**2}}
    (trial,) = local.operate("B4-55", Duty(diameter_m=4, power_kw=3000), **ship)
    drive = Drive(engine_power_kw=3000, engine_rpm=trial["rpm"] / 1.05)
    for margin in (0, 0.25):
        table = local.operate("B4-55", Duty(diameter_m=4), drive=drive, sea_margin=margin, **ship)
        assert table["light_running_margin"] == pytest.approx(0.05, abs=1e-5)


def test_the_light_running_margin_is_that_of_the_trial_at_the_same_power(local, model):
    (row,) = feeder(local, {"power_kw": 3000}, drive=Drive(engine_power_kw=3000, engine_rpm=150), sea_margin=0.3)
    speed = brentq(lambda speed: under_way(model, FEEDER, 4, speed)[1] - 3000, 4, 10)
    on_trial, _ = under_way(model, FEEDER, 4, speed)
    assert row["light_running_margin"] == pytest.approx(on_trial / 150 - 1, abs=1e-5)


def test_a_sea_margin_adds_to_the_resistance_and_the_trial_speed_is_given_beside_it(local, model):
    (row,) = feeder(local, {"power_kw": 2500}, sea_margin=0.15)
    assert under_way(model, FEEDER, 4, row["speed_m_s"], more=1.15)[1] == pytest.approx(2500)
    assert under_way(model, FEEDER, 4, row["trial_speed_kn"] * KNOT)[1] == pytest.approx(2500)


def test_rows_that_the_engine_cannot_give_are_marked(local):
    table = feeder(local, {"speed_m_s": [5, 9]}, drive=Drive(engine_power_kw=3000, engine_rpm=150))
    assert table["exceeds"].tolist() == [None, "engine-power, engine-rpm, engine-torque"]
    assert "cannot give 1 of the 2 rows" in " ".join(table.notes)


def test_the_pull_runs_from_the_bollard_to_nothing_at_free_running(local, model):
    drive = Drive(engine_power_kw=3000, engine_rpm=140)
    tow, (free,) = feeder(local, drive=drive, towing=True), feeder(local, drive=drive)
    torque = 3000 / (2 * np.pi * 140 / 60)
    bollard = 1.04 * torque * model.kt(0.0) / (model.kq(0.0) * 4)
    assert tow["pull_kn"][[0, -1]] == pytest.approx([bollard * (1 - 0.17), 0], abs=1e-5)
    assert (tow["speed_kn"][-1], tow["binds"][0], tow["binds"][-1]) == (
        pytest.approx(free["speed_kn"]),
        "engine-torque",
        "engine-rpm",
    )
    assert (np.diff(tow["pull_kn"]) < 0).all()
    assumed = ["square of the speed" in (row["caution"] or "") for row in tow]
    assert assumed == [0 < knots < 6 for knots in tow["speed_kn"]]


def test_an_engine_alone_gives_its_bollard_pull(local, model):
    drive = Drive(engine_power_kw=1000, engine_rpm=1800, gear_ratio=7, shaft_efficiency=0.95)
    (row,) = local.operate("B4-55", Duty(speed_m_s=0, diameter_m=2.4), pitch_ratio=0.9, drive=drive)
    torque = 0.95 * 7 * 1e6 / (2 * np.pi * 30)
    assert row["rpm"] == pytest.approx(60 * np.sqrt(torque / (model.kq(0.0) * SEA.density * 2.4**5)))


def test_a_sweep_keeps_the_rows_that_have_an_answer(propcat):
    run = propcat("operate KP214 --diameter 5 --speed 10kn --rpm 30:120:30")
    (alone,) = propcat("operate KP214 --diameter 5 --speed 10kn --rpm 90").rows
    assert [row["rpm"] for row in run.rows] == [30, 60, 90, 120]
    assert [row["thrust_kn"] is None for row in run.rows] == [True, False, False, False]
    assert (run.rows[2], "1 of the 4 rows are left empty" in run.err) == (pytest.approx(alone), True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--power 900 --speed 11kn", "Leave out --power, or --speed"),
        ("--power 900 --rpm 150", "not --power and --rpm"),
        ("--power 900 --sea-margin 15", "For 15 %, give 0.15"),
        ("--power 900 --sea-margin 1.15", "For 15 %, give 0.15"),
        ("--engine-rpm 750 --gear-ratio 1:4.5", "as 4.5 or 4.5:1"),
        ("--power 900ehp", "no effective power"),
        ("--engine-rpm 750 --gear-ratio 4,5", "takes one value here"),
        ("--engine-rpm 750 --gear-ratio 4,05", "Write decimals with a point"),
        ("--engine-power 900 --engine-rpm 750 --max-torque 11500", "or is it in Nm?"),
        ("--engine-power 900 --shaft-efficiency 97", "between 0.5 and 1"),
        ("--power 1:2000:1", "at most 1,000 values of --power"),
        ("--towing", "Give one of --rpm"),
    ],
)
def test_options_that_contradict_each_other_are_named(propcat, tmp_path, options, message):
    run = propcat(f"{TWIN} {options} --resistance", written(tmp_path / "r.csv", COASTER))
    assert (run.status, message in run.err) == (2, True), run.err


@pytest.mark.parametrize("option", [{"sea_margin": 0.1}, {"propellers": 2}, {"thrust_deduction": 0.1}])
def test_no_option_of_the_hull_is_dropped_for_want_of_a_table(local, option):
    duty = Duty(speed_m_s=5, rpm=120, diameter_m=5)
    with pytest.raises(InputError, match="with `resistance`"):
        local.operate(Particulars(4, 0.55, 0.9), duty, series="mau", **option)
    with pytest.raises(InputError, match="with `resistance`"):
        local.select(Duty(speed_m_s=5, rpm=120, thrust_kn=300), **option)


def test_shares_and_gear_ratios_are_read_as_people_write_them(propcat, tmp_path):
    line = f"{TWIN} --engine-power 1000 --engine-rpm 750 --resistance {written(tmp_path / 'r.csv', COASTER)}"
    plain = propcat(f"{line} --gear-ratio 5 --sea-margin 0.15 --shaft-efficiency 0.97").rows
    assert propcat(f"{line} --gear-ratio 5:1 --sea-margin 15% --shaft-efficiency 97%").rows == plain


def test_no_trial_speed_is_given_that_the_engine_would_have_to_overspeed_for(local):
    (service,) = feeder(local, {"power_kw": 2500}, sea_margin=0.3)
    found = feeder(local, {"power_kw": 2500}, sea_margin=0.3, drive=Drive(engine_rpm=service["rpm"]))
    assert (found["exceeds"][0], np.isnan(found["trial_speed_kn"][0])) == (None, True)
    assert "On trial the engine cannot give this `power_kw`" in " ".join(found.notes)


def test_a_speed_just_inside_the_end_of_a_curve_is_found(local):
    boat = {"series": "gawn-burrill", "resistance": PLANING}
    chosen, speeds = Particulars(3, 0.9, 1.2), np.linspace(6, 30, 4001) * KNOT
    table = local.operate(chosen, Duty(speed_m_s=speeds, diameter_m=0.45), **boat)
    edge = np.flatnonzero(np.isnan(table["rpm"]))[-1] + 1
    found = local.operate(chosen, Duty(power_kw=table["power_kw"][edge], diameter_m=0.45), **boat)
    assert np.abs(found["speed_m_s"] / speeds[edge] - 1).min() < 1e-6


def test_a_boat_that_sticks_below_all_that_is_known_is_not_said_to_reach_a_speed(local):
    from_the_hump_on = {name: values[2:] for name, values in PLANING.items()}
    found = local.operate("B4-55", Duty(power_kw=155, diameter_m=0.6), pitch_ratio=0.9, resistance=from_the_hump_on)
    assert (len(found), "she does not get over the hump" in " ".join(found.notes)) == (2, True)


def test_a_forgotten_gear_is_named_with_the_limit_that_stops_her(local):
    with pytest.raises(OutOfRangeError, match=r"(?s)beyond the limit of engine-torque.*no `gear_ratio`"):
        feeder(local, drive=Drive(engine_power_kw=1000, engine_rpm=1800))


def test_nor_is_one_that_sticks_in_a_gap_of_the_curve(local):
    hull = {"V [kn]": [6, 10, 14, 17, 20, 24, 28, 34], "R [kN]": [2, 7, 12.5, 13.5, 12, 11, 11.8, 14]}
    drive = Drive(engine_power_kw=225, engine_rpm=3000, gear_ratio=1.5)
    boat = {"series": "gawn-burrill", "resistance": hull, "drive": drive}
    at_17_knots = Duty(diameter_m=0.49, speed_m_s=17 * KNOT)
    assert local.operate(Particulars(3, 1.1, 1.083), at_17_knots, towing=True, **boat)["pull_kn"] < 0
    found = local.operate(Particulars(3, 1.1, 1.083), Duty(diameter_m=0.49), **boat)
    assert "she does not get over the hump" in " ".join(found.notes)
