"""Selection for a speed and a load, against a dense grid; and what it says of its limits."""

from functools import cache

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.polynomial.polynomial import polyfit, polyval

from catalogue import Duty, Limits, OutOfRangeError, Particulars
from catalogue.options import Number, options_of
from tests.ships import SEA
from tests.support import ROOT

TANKER = "select --speed 5.857m/s --thrust 1144.4 --rpm 103"
GROUPS = [
    ("wageningen-b", 4, (0.4, 1.0), (0.5, 1.4)),
    ("mau", 5, (0.5, 0.8), (0.4, 1.6)),
    ("kd", 4, (0.3, 0.75), (0.5, 1.1)),
]


@cache
def dense_grid(local, group):
    """Area and pitch, with KT and KQ as polynomials in J over P/D that pass through the curves as a user gets them."""
    series, blades, areas, pitches = group
    area, pitch = (part.ravel() for part in np.meshgrid(np.linspace(*areas, 61), np.linspace(*pitches, 121)))
    shares = np.linspace(0, 1.25, 7)
    curve = local.curve(Particulars(blades, area, pitch), shares[:, None] * pitch, series=series, extrapolate=True)
    return area, pitch, polyfit(shares, curve.kt, 6), polyfit(shares, curve.kq, 6)


def brute_force(local, group, duty, limits):
    """The best η on a dense grid of area and pitch, each solved by bisection."""
    series, blades, *_ = group
    area, pitch, *polynomials = dense_grid(local, group)
    low, high, speed = np.zeros_like(area), 1.25 * pitch, duty.speed_m_s
    for _ in range(36):
        j = (low + high) / 2
        kt, kq = (polyval(j / pitch, terms, tensor=False) for terms in polynomials)
        size = duty.diameter_m or speed / (duty.rpm / 60 * j)
        rate = speed / (j * size)
        thrust, power = (
            kt * SEA.density * rate**2 * size**4,
            2 * np.pi * kq * SEA.density * rate**3 * size**5,
        )
        too_much = (thrust > 1e3 * duty.thrust_kn if duty.thrust_kn else power > 1e3 * duty.power_kw) & (kt > 0)
        low, high = np.where(too_much, j, low), np.where(too_much, high, j)
    curve = local.curve(Particulars(blades, area, pitch), j, series=series, extrapolate=True)
    np.testing.assert_allclose([kt, kq], [curve.kt, curve.kq], atol=1e-10)
    keller = (1.3 + 0.3 * blades) * thrust / (
        (101325 + SEA.density * 9.80665 * duty.depth_m - SEA.vapour_pressure) * size**2
    ) + 0.2
    allowed = (area >= keller) & (size <= limits.max_diameter_m) & (np.pi * rate * size <= limits.max_tip_speed_m_s)
    return np.where(allowed & ~curve["extrapolated"] & (curve.kt > 1e-6), curve.eta, 0).max()


@pytest.mark.long
@settings(max_examples=25)
@given(
    st.sampled_from(GROUPS),
    st.floats(4, 9),
    st.floats(200, 900),
    st.booleans(),
    st.booleans(),
    st.floats(4.5, 7),
    st.floats(28, 50),
)
@example(GROUPS[1], 5.5619071090883665, 629.2239817986152, False, True, 4.635794963233357 + 0.2, 28.0)
def test_each_optimum_beats_a_dense_grid_and_operate_gives_back_the_duty(
    local, group, speed, load, by_power, by_size, largest, tip
):
    given = ({"power_kw": 10 * load} if by_power else {"thrust_kn": load}) | (
        {"diameter_m": largest - 0.2} if by_size else {"rpm": 120}
    )
    duty, limits = Duty(speed_m_s=speed, depth_m=5, **given), Limits(max_diameter_m=largest, max_tip_speed_m_s=tip)
    best = brute_force(local, group, duty, limits)
    try:
        (row,) = local.select(duty, limits, series=group[0], blades=group[1])
    except OutOfRangeError:
        assert best == 0
        return
    assert best - 1e-7 <= row["eta"] <= best + 0.01 or best == 0
    assert (row["diameter_m"] <= largest, row["tip_speed_m_s"] <= tip) == (True, True)
    chosen = Particulars(row["blades"], row["area_ratio"], row["pitch_ratio"])
    (back,) = local.operate(
        chosen, Duty(speed_m_s=speed, rpm=row["rpm"], diameter_m=row["diameter_m"]), series=group[0]
    )
    assert {name: back[name] for name in given} == pytest.approx(given, rel=1e-8)


@pytest.mark.parametrize("scale", ["model", "ittc", "series"])
@pytest.mark.parametrize(
    "known", [{"rpm": 103}, {"diameter_m": 6.7}, {"rpm": 103, "diameter_m": 6.7}, {"rpm": 103, "speed_m_s": 0}]
)
def test_every_row_meets_the_duty_at_its_scale(local, scale, known):
    duty = {"speed_m_s": 5.857, "scale": scale}
    rows = list(local.select(Duty(**duty | known, power_kw=11621), blades=4))
    assert len(rows) >= 4
    assert [row["thrust_kn"] for row in rows] == sorted((row["thrust_kn"] for row in rows), reverse=True)
    for row in rows:
        chosen = Particulars(4, row["area_ratio"], row["pitch_ratio"])
        (back,) = local.operate(
            chosen, Duty(**duty | known | {k: row[k] for k in ("rpm", "diameter_m")}), series=row["series"]
        )
        assert (back["power_kw"], back["scaling"]) == (pytest.approx(11621, rel=1e-6), row["scaling"])


def test_the_1956_tanker_lands_near_its_design_in_each_series_as_the_docs_say(propcat):
    run, page = (
        propcat(f"{TANKER} --diameter 6.7 --blades 4 --area-ratio 0.58"),
        (ROOT / "docs/selection.md").read_text(encoding="utf-8"),
    )
    assert {row["series"] for row in run.rows} == {"sspa", "kd", "mau", "wageningen-b"}
    for row in run.rows:
        pitch = row["pitch_ratio"] * {"sspa": 1 / 0.9794, "kd": 1.001 / 0.95}.get(row["series"], 1)
        assert (pitch, row["power_kw"]) == (pytest.approx(0.813, rel=0.05), pytest.approx(11621, rel=0.03))
        assert f"| {pitch:.3f} | {row['power_kw']:,.0f} |" in page
    assert "smaller than the curves' uncertainty" in run.err
    assert {"SSPA 4.60", "KP213", "B4-55"} < {row["nearest_model"] for row in run.rows}


def test_it_says_which_limit_binds_and_where_a_series_ends(propcat):
    (held,) = propcat(f"{TANKER} --depth 6.5 --max-diameter 6.5 --series wageningen-b --blades 4").rows
    assert (held["binds"], held["diameter_m"]) == ("max-diameter, cavitation keller", pytest.approx(6.5, abs=1e-3))
    (edge,) = propcat(f"{TANKER} --series gawn-burrill").rows
    assert (edge["binds"], edge["edge"]) == (None, "lowest pitch, lowest area")


def test_a_propeller_chosen_on_burrills_line_lies_on_it(propcat):
    (row,) = propcat(f"{TANKER} --depth 6.5 --cavitation burrill-2.5 --series mau --blades 4").rows
    line = "cavitation --speed 5.857m/s --rpm 103 --depth 6.5 --series mau --blades 4 --area-ratio {area_ratio} "
    check = propcat((line + "--pitch-ratio {pitch_ratio} --diameter {diameter_m}").format(**row)).rows[1]
    assert check["value"] == pytest.approx(check["limit"], rel=1e-4)


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("select --thrust 100 --rpm 100", 2, "lacks --speed"),
        ("select --speed 12 --thrust 100 --rpm 100", 2, "--speed 12 needs its unit"),
        ("select --speed 17kn --thrust 1,200 --rpm 100", 2, "write a point, or leave it out"),
        ("select --speed 12kn --thrust 100kW --rpm 100", 2, "--thrust cannot be given in 'kW'"),
        ("select --speed 12kn --thrust -5 --rpm 100", 2, "--thrust -5"),
        ("select --speed 12kn --rpm 100", 2, "--thrust or --power"),
        ("select --speed 12kn --thrust 100", 2, "--rpm, --diameter or both"),
        (f"{TANKER} --power 9000", 2, "--thrust or --power, not both"),
        (f"{TANKER} --wake 1", 2, "--wake 1"),
        (f"{TANKER} --max-rpm 90", 2, "--rpm is outside"),
        (f"{TANKER} --diameter 7 --max-diameter 6", 2, "--diameter is above --max-diameter"),
        (f"{TANKER} --cavitation keller", 2, "--cavitation needs --depth"),
        (f"{TANKER} --blades 4 --max-diameter 3 --max-tip-speed 60m/s", 1, "Relax --max-diameter"),
        (f"{TANKER} --blades 4 --depth 6.5 --area-ratio 0.4", 1, "Relax --cavitation keller"),
        (
            f"{TANKER} --blades 4 --max-diameter 3 --max-tip-speed 10m/s",
            1,
            "Relax several of --max-diameter, --max-tip-speed",
        ),
        (f"{TANKER} --diameter 2", 1, "meets --thrust with --rpm and --diameter"),
        (f"{TANKER} --series kd --area-ratio 0.9", 1, "0.30–0.75"),
        ("operate KP214 --speed 5kn --rpm 100", 2, "--diameter"),
        ("operate KP214 --diameter 5 --speed 5kn --rpm 100 --power 50", 2, "not --power and --rpm"),
        ("operate KP214 --diameter 5 --speed 25kn --rpm 100", 1, "this --rpm puts the propeller outside its curve"),
        ("operate KP214 --diameter 5 --speed 25kn --power 1", 1, "this --power puts the propeller outside its curve"),
        ("operate VP1304 --speed 2m/s --rpm 900 --scale ittc", 2, "is a model's"),
        ("cavitation KP214 --diameter 5 --speed 5kn --rpm 100", 2, "--depth"),
    ],
)
def test_a_bad_duty_names_the_options_at_fault(propcat, line, status, message):
    run = propcat(line)
    assert (run.status, run.out) == (status, "")
    assert message in run.err


@pytest.mark.parametrize("limit", [o for o in options_of(Limits) if isinstance(o, Number)], ids=lambda o: o.name)
def test_every_limit_that_is_declared_holds_the_search_back(local, limit):
    out_of_reach = max(limit.limits) if limit.name.startswith("min_") else min(limit.limits)
    size = {"rpm": 120} if limit.name == "max_diameter_m" else {"diameter_m": 4.6}
    with pytest.raises(OutOfRangeError, match=f"Relax `{limit.name}`: one would fit"):
        local.select(Duty(speed_m_s=6, thrust_kn=400, **size), Limits(**{limit.name: out_of_reach}), series="kd")


def test_a_propeller_that_would_break_the_surface_is_flagged(propcat):
    (row,) = propcat(f"{TANKER} --depth 3 --series wageningen-b --blades 4").rows
    assert (row["diameter_m"] > 6, "break the surface" in row["caution"]) == (True, True)


@pytest.mark.long
@settings(max_examples=40)
@given(
    st.floats(4, 8), st.floats(300, 700), st.sampled_from(["max_rpm", "min_rpm", "max_tip_speed_m_s", "max_diameter_m"])
)
def test_an_answer_on_a_limit_lies_inside_it_by_more_than_rounding(local, speed, thrust, limit):
    known = {"rpm": 120} if limit == "max_diameter_m" else {"diameter_m": 4.6}
    duty, column, sign = Duty(speed_m_s=speed, thrust_kn=thrust, **known), limit[4:], 1 if "max" in limit else -1
    (free,) = local.select(duty, series="mau", blades=5)
    bound = round(free[column] * (1 - 0.04 * sign), 2)
    (held,) = local.select(duty, Limits(**{limit: bound}), series="mau", blades=5)
    assert 1e-12 < sign * (1 - held[column] / bound) < 1e-4
