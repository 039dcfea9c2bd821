"""Working points and cavitation verdicts, against a tank's run and against their formulas."""

import numpy as np
import pytest

from catalogue import Duty, Particulars
from catalogue.hydro.loads import taylor_advance_constant, taylor_power_constant
from catalogue.typed_text import parse_quantity
from catalogue.units import KNOT
from tests.ships import SEA
from tests.support import ROOT


def test_vp1304_gives_back_a_run_of_the_tank(catalogue):
    duty = Duty(speed_m_s=3.0, rpm=60 * 15.026, water="fresh", temperature_c=15.6)
    (row,) = catalogue.operate("VP1304", duty)
    assert (row["thrust_kn"], row["torque_knm"]) == pytest.approx((0.45084, 0.026071), rel=0.005)


@pytest.mark.parametrize("scale", ["model", "ittc", "series"])
@pytest.mark.parametrize("known", ["thrust_kn", "torque_knm", "power_kw"])
def test_any_one_quantity_gives_the_others_from_rest_to_light_load(local, known, scale):
    same = {"speed_m_s": np.linspace(0, 9, 40), "diameter_m": 5, "scale": scale}
    forward = local.operate("B4-55", Duty(**same, rpm=120), pitch_ratio=0.9)
    back = local.operate("B4-55", Duty(**same, **{known: forward[known]}), pitch_ratio=0.9)
    assert back["rpm"] == pytest.approx(120, rel=1e-7)


def test_ittc_1978_follows_its_formulas_and_is_never_added_to_the_reynolds_terms(local):
    duty = {"speed_m_s": 5, "diameter_m": 5, "rpm": 120}
    model, ittc, own = (
        next(iter(local.operate("B4-55", Duty(**duty, scale=s), pitch_ratio=0.9))) for s in ("model", "ittc", "series")
    )
    chord = (2.144 + 1.970) / 2 * 0.55 / 4
    form = 2 * (1 + 2 * 0.0135 / chord)
    lost = form * (0.044 / 2e6 ** (1 / 6) - 5 / 2e6 ** (2 / 3) - (1.89 + 1.62 * np.log10(5 * chord / 30e-6)) ** -2.5)
    assert (ittc["kt"] - model["kt"], ittc["kq"] - model["kq"]) == pytest.approx(
        (0.3 * lost * 0.9 * 4 * chord, -0.25 * lost * 4 * chord)
    )
    reynolds = 5 * chord * np.hypot(5, 0.75 * np.pi * 10) / SEA.viscosity
    assert own["kq"] == pytest.approx(local.curve("B4-55", 0.5, pitch_ratio=0.9, reynolds=reynolds).kq)
    assert [row["scaling"] for row in (model, ittc, own)] == ["none", "ittc-1978", "series-reynolds-terms"]


def test_the_speed_power_table_obeys_the_chain_of_efficiencies(propcat, tmp_path):
    line = "operate KP213 --diameter 6.7 --wake 0.3 --thrust-deduction 0.2 "
    line += "--rotative-efficiency 1.02 --propellers 2 --resistance"
    rows = propcat(line, ROOT / "examples/resistance.csv").rows
    assert (rows[0]["speed_kn"], rows[0]["thrust_kn"]) == pytest.approx((12, 395 / 0.8 / 2))
    for row in rows:
        assert row["effective_power_kw"] / (2 * row["power_kw"]) == pytest.approx(row["eta"] * 0.8 / 0.7 * 1.02)
    assert "outside the resistance curve" in propcat(line, ROOT / "examples/resistance.csv", "--speed", "19kn").err
    (tmp_path / "r.csv").write_text("V,R\n12,395\n14,550\n")
    assert "needs its unit" in propcat(line, tmp_path / "r.csv").err


@pytest.mark.parametrize(
    ("text", "dimension", "unit", "value"),
    [
        ("1PS", "power", "W", 735.5),
        ("1hk", "power", "W", 735.5),
        ("1 hp", "power", "W", 745.7),
        ("116.7tf", "force", "kN", 1144.4),
        ("22ft", "length", "m", 6.7056),
        ("17.2kn", "speed", "m/s", 8.848),
    ],
)
def test_units(text, dimension, unit, value):
    assert parse_quantity("it", text, dimension, unit) == pytest.approx(value, rel=1e-4)


def test_the_bp_constants_of_both_papers_come_out_of_the_definitions():
    assert (taylor_power_constant(), taylor_advance_constant()) == pytest.approx((33.353, 30.886), rel=5e-4)
    sspa = [taylor_power_constant(density * 9.80665, 76 * 9.80665, KNOT) for density in (102.0, 104.5)]
    assert sspa == pytest.approx([33.08, 33.48], rel=5e-4)


def test_keller_and_burrill_follow_their_formulas(local):
    duty = Duty(speed_m_s=5.857, thrust_kn=1144.4, rpm=103, diameter_m=6.7, depth_m=6.5)
    keller, _, burrill, *_ = local.cavitation(Particulars(4, 0.58, 0.813), duty)
    head, pressure = (
        101325 + SEA.density * 9.80665 * 6.5 - SEA.vapour_pressure,
        SEA.density / 2 * (5.857**2 + (0.7 * np.pi * 103 / 60 * 6.7) ** 2),
    )
    assert (keller["limit"], keller["verdict"]) == (pytest.approx(2.5 * 1144.4e3 / (head * 6.7**2) + 0.2), "fails")
    assert burrill["value"] == pytest.approx(
        1144.4e3 / (pressure * np.pi / 4 * 6.7**2 * 0.58 * (1.067 - 0.229 * 0.813))
    )
    assert (burrill["limit"], burrill["verdict"]) == (
        pytest.approx(0.11104 * np.log(head / pressure) + 0.27104),
        "marginal",
    )


def test_the_kd_chart_gives_back_the_rows_of_table_4_and_says_where_it_holds(local):
    duty = Duty(
        speed_m_s=6, rpm=100, thrust_kn=0.203 * SEA.density * (100 / 60) ** 2 * 6**4 / 1e3, diameter_m=6, depth_m=6
    )
    found = local.cavitation("KP214", duty)
    for row, sigma, pressure in zip(list(found)[4:], (0.740, 0.467, 0.302), (0.574, 1.520, 2.138), strict=True):
        assert row["max_lift_coefficient"] == pytest.approx(0.176, rel=0.03)
        assert abs(row["limit"] - sigma) < row["limit_uncertainty"]
        assert row["hull_pressure"] == pressure
    assert all(
        words in " ".join(found.notes)
        for words in ("no 30 % data", "2.3 % in lift, 20 % in the lines", "not converted")
    )
    assert len(local.cavitation("B4-55", duty, pitch_ratio=0.95)) == 4


def test_a_windmilling_propeller_gives_the_engine_less_than_it_takes_from_the_water(propcat):
    line = "operate B4-70 --pitch-ratio 1 --diameter 2 --speed 10kn --gear-ratio 4 --shaft-efficiency 0.8 --rpm"
    driven, driving = propcat(f"{line} 100:250:150").rows
    assert driven["power_kw"] < 0 < driving["power_kw"]
    assert driven["brake_power_kw"] == pytest.approx(0.8 * driven["power_kw"])
    assert driven["engine_torque_knm"] == pytest.approx(0.8 * driven["torque_knm"] / 4)
    assert driving["brake_power_kw"] == pytest.approx(driving["power_kw"] / 0.8)


def test_a_caution_on_some_rows_says_which(propcat):
    run = propcat("operate B4-40 --pitch-ratio 1 --diameter 2 --depth 2 --speed 0:20:5kn --rpm 350")
    speeds = [row["speed_kn"] for row in run.rows if row["caution"]]
    assert f"That is in {len(speeds)} of the 5 rows, at {min(speeds):.2f} kn to {max(speeds):.2f} kn." in run.err
