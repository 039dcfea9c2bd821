"""Selection against a resistance curve, for an engine, and with only a limit on the size."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalogue import Drive, Duty, Limits, OutOfRangeError, Particulars
from tests.ships import COASTER, FEEDER, KNOT, PLANING, SEA, at, written
from tests.support import ROOT

BOXES = {"wageningen-b": ((0.4, 1.0), (0.5, 1.4)), "kd": ((0.3, 0.75), (0.5, 1.1))}
SIZES = [{"rpm": 130}, {"diameter_m": 4.2}, {"rpm": 130, "diameter_m": 4.2}, {}]
TANKER = "select --speed 5.857m/s --thrust 1144.4 --rpm 103"


def chosen(row):
    return Particulars(row["blades"], row["area_ratio"], row["pitch_ratio"])


def grid(local, series):
    """Area ratio, pitch ratio, J, KT and KQ on a fine grid of all three, where there is thrust."""
    areas, pitches = BOXES[series]
    area, pitch, share = np.meshgrid(np.linspace(*areas, 31), np.linspace(*pitches, 46), np.linspace(0.2, 1.1, 150))
    curve = local.curve(Particulars(4, area, pitch), share * pitch, series=series, extrapolate=True)
    keep = ~curve["extrapolated"] & (curve.kt > 1e-3)
    return area[keep], pitch[keep], curve.j[keep], curve.kt[keep], curve.kq[keep]


@pytest.fixture(scope="module")
def grids(local):
    return {series: grid(local, series) for series in BOXES}


def least_power(points, advance, thrust, limits, depth, torque=None):
    """In kW, over every point of a grid that keeps to the limits: each J gives one diameter and one rpm."""
    area, _, j, kt, kq = points
    size = j / advance * np.sqrt(thrust / (SEA.density * kt))
    rate = advance / (j * size)
    keller = 2.5 * thrust / (SEA.head(depth) * size**2) + 0.2
    allowed = (size <= limits.max_diameter_m) & (area >= keller)
    allowed &= (60 * rate >= (limits.min_rpm or 0)) & (60 * rate <= (limits.max_rpm or np.inf))
    allowed &= np.pi * rate * size <= (limits.max_tip_speed_m_s or np.inf)
    allowed &= SEA.density * kq * rate**2 * size**5 <= 1e3 * (torque or np.inf)
    return np.min((2 * np.pi * SEA.density * kq * rate**3 * size**5)[allowed], initial=np.inf) / 1e3


@pytest.mark.long
@settings(max_examples=20)
@given(
    st.sampled_from(list(BOXES)),
    st.floats(3, 14),
    st.floats(60, 500),
    st.floats(3, 8),
    st.sampled_from([{}, {"min_rpm": np.float64(110)}, {"max_rpm": 120}, {"max_tip_speed_m_s": 30}]),
    st.sampled_from([None, 0.5]),
)
def test_with_only_a_largest_diameter_no_point_of_a_fine_grid_takes_less_power(
    local, grids, series, speed, thrust, largest, more, lever
):
    limits = Limits(max_diameter_m=largest, **more)
    torque, duty = lever and lever * thrust, Duty(speed_m_s=speed, thrust_kn=thrust, depth_m=4)
    best = least_power(grids[series], speed, 1e3 * thrust, limits, 4, torque)
    try:
        (row,) = local.select(duty, limits, series=series, blades=4, drive=Drive(max_torque_knm=torque))
    except OutOfRangeError:
        assert best == np.inf
        return
    assert row["power_kw"] <= best * (1 + 1e-7)
    assert row["power_kw"] > 0.97 * best or best == np.inf
    assert (row["diameter_m"] <= largest, row["torque_knm"] <= (torque or np.inf)) == (True, True)
    assert more.get("min_rpm", 0) - 1e-9 <= row["rpm"] <= more.get("max_rpm", np.inf)
    assert ("max-diameter" in (row["binds"] or "")) == (row["diameter_m"] > largest * (1 - 4e-4))


@pytest.mark.long
@settings(max_examples=8)
@given(st.sampled_from(list(BOXES)), st.floats(600, 6000), st.floats(4, 7))
def test_no_point_of_a_fine_grid_makes_the_selected_speed_on_less_power(local, grids, series, power, largest):
    limits = Limits(max_diameter_m=largest)
    (row,) = local.select(Duty(power_kw=power, depth_m=5), limits, resistance=FEEDER, series=series, blades=4)
    speed = row["speed_m_s"]
    thrust = 1e3 * at(FEEDER, "R [kN]", speed) / (1 - at(FEEDER, "t", speed))
    best = least_power(grids[series], speed * (1 - at(FEEDER, "w", speed)), thrust, limits, 5)
    assert power * (1 - 1e-6) <= best / at(FEEDER, "eta_R", speed) < 1.02 * power


@pytest.mark.long
@settings(max_examples=16)
@given(
    st.sampled_from(SIZES),
    st.floats(1800, 3500),
    st.sampled_from(["model", "ittc", "series"]),
    st.sampled_from(["wageningen-b", "kd", "mau", "ka-19a"]),
    st.sampled_from([0, 0.15]),
)
def test_a_selected_propeller_makes_its_speed_in_operate_and_is_the_best_for_that_speed(
    local, size, power, scale, series, margin
):
    ship = {"resistance": FEEDER, "sea_margin": margin, "series": series}
    limits, same = Limits(max_diameter_m=4.4), {"scale": scale, "depth_m": 6}
    (row,) = local.select(Duty(power_kw=power, **size, **same), limits, blades=4, **ship)
    (back,) = local.operate(chosen(row), Duty(power_kw=power, diameter_m=row["diameter_m"], scale=scale), **ship)
    for column in ("speed_kn", "rpm", "thrust_kn", "torque_knm", "power_kw", "resistance_kn", "wake"):
        assert back[column] == pytest.approx(row[column], rel=1e-6)
    (for_speed,) = local.select(Duty(speed_m_s=row["speed_m_s"], **size, **same), limits, blades=4, **ship)
    assert for_speed["power_kw"] == pytest.approx(power, rel=1e-6)


def test_rows_are_in_order_of_speed_or_of_power(local):
    fastest = local.select(Duty(power_kw=2500, rpm=130), resistance=FEEDER)
    cheapest = local.select(Duty(speed_m_s=15 * KNOT, rpm=130), resistance=FEEDER)
    assert len(fastest) == len(cheapest) == 18
    assert ((np.diff(fastest["speed_kn"]) <= 0).all(), (np.diff(cheapest["power_kw"]) >= 0).all()) == (True, True)
    assert cheapest["thrust_kn"] == pytest.approx(225 / 0.8)


def test_the_propeller_for_an_engine_takes_its_rating_and_runs_light_on_trial(local):
    drive = Drive(engine_power_kw=3000, engine_rpm=600, gear_ratio=4.5, shaft_efficiency=0.96)
    ship = {"resistance": FEEDER, "sea_margin": 0.2, "drive": drive, "series": "wageningen-b"}
    (row,) = local.select(Duty(depth_m=5), Limits(max_diameter_m=4), blades=4, **ship)
    assert (row["brake_power_kw"], row["engine_rpm"], row["power_kw"]) == pytest.approx((3000, 600, 2880))
    assert row["binds"] == "engine-power, engine-rpm, max-diameter, cavitation keller"
    (back,) = local.operate(chosen(row), Duty(diameter_m=row["diameter_m"]), **ship)
    for column in ("speed_kn", "engine_rpm", "light_running_margin"):
        assert back[column] == pytest.approx(row[column], rel=1e-5)
    assert 0.01 < row["light_running_margin"] < 0.04


def test_each_series_gets_the_best_of_several_gear_ratios(local):
    def select(ratios):
        drive = Drive(engine_power_kw=3000, engine_rpm=600, gear_ratio=ratios)
        return local.select(Duty(), Limits(max_diameter_m=4.2), resistance=FEEDER, drive=drive, blades=4)

    every, alone = select([3, 4.5, 6]), {ratio: select(ratio) for ratio in (3, 4.5, 6)}
    for row in every:
        speeds = {ratio: r["speed_kn"] for ratio in alone for r in alone[ratio] if r["series"] == row["series"]}
        assert (row["speed_kn"], row["gear_ratio"]) == (max(speeds.values()), max(speeds, key=speeds.get))
    assert f"3 makes {alone[3]['speed_kn'][0]:.2f} kn" in " ".join(every.notes)


def test_a_torque_limit_holds_a_free_rpm_up(local):
    drive, duty = Drive(max_torque_knm=30, gear_ratio=4), Duty(speed_m_s=5, power_kw=2000, diameter_m=4.5)
    (free,) = local.select(duty, series="mau", blades=4)
    (held,) = local.select(duty, series="mau", blades=4, drive=drive)
    assert free["torque_knm"] > 120
    assert (held["torque_knm"], held["binds"]) == (pytest.approx(120, rel=1e-4), "engine-torque")


def test_a_speed_that_the_engine_cannot_reach_is_refused_with_the_power_it_needs(local):
    duty, which = Duty(speed_m_s=18 * KNOT), {"resistance": FEEDER, "series": "mau", "blades": 4}
    (row,) = local.select(duty, drive=Drive(engine_power_kw=9000, engine_rpm=130), **which)
    with pytest.raises(OutOfRangeError, match=f"needs {row['power_kw']:.5g} kW of the engine, which has 3000"):
        local.select(duty, drive=Drive(engine_power_kw=3000, engine_rpm=130), **which)


@pytest.mark.parametrize(("power", "way", "knots"), [(100, "slower", 9), (9000, "faster", 13.5)])
def test_with_no_speed_inside_the_table_the_nearest_end_is_given(local, power, way, knots):
    which = {"resistance": COASTER, "series": "mau", "blades": 4}
    (row,) = local.select(Duty(speed_m_s=knots * KNOT, rpm=150), **which)
    end = f"she is {way}. The nearest end is {knots:.2f} kn, where mau Z4 takes {row['power_kw']:.5g} kW"
    with pytest.raises(OutOfRangeError, match=end):
        local.select(Duty(power_kw=power, rpm=150), **which)


def test_over_a_hump_the_highest_speed_is_ranked_and_the_others_are_listed(local):
    (row,) = local.select(Duty(power_kw=140, rpm=1200), resistance=PLANING, series="wageningen-b", blades=3)
    duty = Duty(power_kw=140, diameter_m=row["diameter_m"])
    speeds = local.operate(chosen(row), duty, series="wageningen-b", resistance=PLANING)["speed_kn"]
    assert (len(speeds), row["speed_kn"]) == (3, pytest.approx(speeds[-1], rel=1e-6))
    assert ", ".join(f"{knots:.2f} kn" for knots in speeds) in row["caution"]
    assert row["speed_from_rest_kn"] == pytest.approx(speeds[0])


def test_a_propeller_that_does_not_get_her_over_the_hump_is_ranked_last(local):
    ranking = local.select(Duty(power_kw=158, rpm=1200), resistance=PLANING, blades=4)
    stuck = np.isfinite(ranking["speed_from_rest_kn"]).tolist()
    assert (stuck, set(stuck)) == (sorted(stuck), {True, False})


@pytest.mark.parametrize("speed", [0, 4.3])
@pytest.mark.parametrize("load", [{"power_kw": 1600}, {"thrust_kn": 150}])
def test_more_room_never_gives_a_motor_a_worse_propeller(local, speed, load):
    duty, which = Duty(speed_m_s=speed, **load), {"series": "mau", "blades": 4, "drive": Drive(max_torque_knm=50)}
    tight, loose = (next(iter(local.select(duty, Limits(max_diameter_m=size), **which))) for size in (2.5, 6))
    assert loose["thrust_kn"] / loose["power_kw"] >= tight["thrust_kn"] / tight["power_kw"] * (1 - 1e-7)
    assert (loose["torque_knm"], loose["binds"]) == (pytest.approx(50), "engine-torque")


def test_each_limit_is_to_be_relaxed_by_no_more_than_it_takes(local):
    def select(size, power):
        duty, drive = Duty(speed_m_s=16 * KNOT), Drive(engine_power_kw=power, engine_rpm=130)
        return local.select(duty, Limits(max_diameter_m=size), resistance=FEEDER, drive=drive, series="mau", blades=4)

    needed = select(4.0, 9000)["power_kw"].item()
    with pytest.raises(
        OutOfRangeError, match=f"Relax `engine_power_kw`: one would fit that needs {np.ceil(needed):g} kW"
    ):
        select(4.0, needed - 20)
    with pytest.raises(OutOfRangeError, match=r"Relax `max_diameter_m`: one would fit that measures 4 m, against 3\.9"):
        select(3.9, needed + 0.01)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--depth 6.5 --max-diameter 5.6 --blades 4", "(held back by --max-diameter and --cavitation keller"),
        ("--diameter 5.7 --blades 4", "even the highest pitch ratio has too little thrust"),
        ("--diameter 7.6 --blades 3", "gawn-burrill Z3 (even the lowest pitch ratio has too much thrust"),
    ],
)
def test_a_series_that_does_not_fit_is_given_a_reason(propcat, options, reason):
    run = propcat(f"{TANKER} {options}")
    assert (run.status, reason in run.err) == (0, True), run.err


@pytest.mark.parametrize(
    "duty",
    [
        "--speed 5.857m/s --depth 6.5 --thrust 1144.4 --rpm 103",
        "--speed 16kn --depth 0.6 --power 110 --rpm 1150",
        "--speed 4kn --depth 2 --power 700 --rpm 260",
    ],
)
def test_the_printed_propeller_passes_keller_when_typed_back(propcat, duty):
    table = propcat(f"select {duty} --blades 4 --format table").out.split("\n\n")[1]
    lines = re.findall(r"^\S+ +4 .*", table, re.MULTILINE)
    assert len(lines) >= 2
    without_rpm, without_load = duty.rsplit(" ", 2)[0], " ".join(duty.split()[:4] + duty.split()[6:])
    for series, _, diameter, _, pitch, area, *_ in map(str.split, lines):
        line = (
            f"cavitation --series {series} --blades 4 --area-ratio {area} --pitch-ratio {pitch} --diameter {diameter}"
        )
        assert [propcat(f"{line} {typed}").rows[0]["verdict"] for typed in (without_rpm, without_load)] == [
            "passes"
        ] * 2


def test_a_hundredth_less_area_than_kellers_fails(propcat):
    (row,) = propcat(f"{TANKER} --depth 6.5 --series mau --blades 4").rows
    line = "cavitation --speed 5.857m/s --thrust 1144.4 --depth 6.5 --series mau --blades 4 --pitch-ratio {pitch_ratio}"
    line = line.format(**row) + f" --diameter {row['diameter_m']} --area-ratio"
    assert [propcat(line, row["area_ratio"] - less).rows[0]["verdict"] for less in (0, 0.003)] == ["passes", "fails"]


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--rpm 150", 2, "give --speed for the least power, or --power or --engine-power"),
        ("--rpm 150 --power 900 --speed 11kn", 2, "not both"),
        ("--rpm 150 --thrust 90", 2, "leave out --thrust"),
        ("--power 900", 2, "bound them with --max-diameter"),
        ("--rpm 150 --speed 15kn", 1, "(9 to 13.5 kn)"),
        ("--engine-power 900 --engine-rpm 150 --power 950", 2, "above the 900 kW"),
        ("--engine-power 900 --engine-rpm 150 --rpm 160", 2, "above the 150"),
        ("--engine-power 900 --gear-ratio 3,4 --diameter 3", 2, "give --engine-rpm"),
        ("--engine-power 1800 --engine-rpm 750 --gear-ratio 3,5 --max-rpm 200", 0, "--gear-ratio 3 is outside"),
        ("--engine-power 1800 --engine-rpm 750 --diameter 3", 1, "since there is no --gear-ratio"),
        ("--power 900 --rpm 150 --propellers 2 --depth 3", 0, "give --screws twin"),
        ("--power 1800 --rpm 150 --screws twin", 0, "--screws is not used"),
        ("--power 1800 --rpm 150 --area-basis developed", 0, "--area-basis is not used"),
    ],
)
def test_no_option_is_dropped_or_contradicted_in_silence(propcat, tmp_path, options, status, message):
    run = propcat(f"select --series mau --blades 4 {options} --resistance", written(tmp_path / "r.csv", COASTER))
    assert (run.status, message in run.err) == (status, True), run.err


@pytest.mark.long
def test_the_manuals_orders_follow_from_its_commands(propcat, monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs/selection.md").read_text(encoding="utf-8")
    lines = re.findall(r"^propcat (.*?)(?: +--plot .*)?$", page.replace("\\\n", " "), re.MULTILINE)
    ranking, (pitched,), (coaster,), verdicts, boats, (workboat,), tow = (propcat(line).rows for line in lines[:7])
    (b_series,) = (row for row in ranking if row["series"] == "wageningen-b")
    assert all(row["level_with_best"] for row in ranking)
    assert [row["verdict"] for row in verdicts[:3:2]] == ["passes", "marginal"]
    assert (boats[0]["blades"], 40 * workboat["pitch_ratio"]) == (4, 33)
    figures = [
        f"its gear of {b_series['gear_ratio']}. Round its area up from {np.ceil(1e3 * b_series['area_ratio']) / 1e3}",
        f"pitch ratio of {pitched['pitch_ratio']:.2f} at",
        f"{coaster['speed_kn']:.2f} kn in service and {coaster['trial_speed_kn']:.2f} kn on trial",
        f"margin of {100 * coaster['light_running_margin']:.1f} %",
        "gear of {gear_ratio}, an area ratio of {area_ratio:.2f}".format(**boats[0]),
        f"a pitch of {boats[0]['pitch_ratio'] * boats[0]['diameter_m'] / 0.0254:.1f} inches",
        f"The boat makes {workboat['speed_kn']:.2f} kn",
        "to {engine_rpm:.0f} rpm, and the boat pulls {pull_kn:.1f} kN".format(**tow[0]),
    ]
    assert [figure for figure in figures if figure not in page.replace("\n", " ")] == []
