"""Bands on speed, rpm and power, against solving again with the curve moved."""

import numpy as np
import pytest
from scipy.optimize import fsolve

from catalogue import Drive, Duty, Particulars
from tests.ships import FEEDER, SEA, at
from tests.support import ROOT

BANDS = ("speed_kn_uncertainty", "rpm_uncertainty", "thrust_kn_uncertainty", "power_kw_uncertainty")
STEP = 1e-4


def moved(model, row, held, free, more_kt, more_kq):
    """Speed in knots, rpm, thrust and power, with so much added to KT and KQ."""

    def loads(speed, rpm):
        rate, size = rpm / 60, row["diameter_m"]
        j = float(speed * (1 - at(FEEDER, "w", speed)) / (rate * size))
        thrust = (model.kt(j) + more_kt) * SEA.density * rate**2 * size**4 / 1e3
        torque = (model.kq(j) + more_kq) * SEA.density * rate**2 * size**5 / 1e3 / at(FEEDER, "eta_R", speed)
        return {"rpm": rpm, "thrust_kn": thrust, "torque_knm": torque, "power_kw": 2 * np.pi * rate * torque}

    def misses(unknown):
        found, speed = loads(*unknown), unknown[0]
        needed = at(FEEDER, "R [kN]", speed) / (1 - at(FEEDER, "t", speed))
        return [found[held] / row[held] - 1, found["thrust_kn"] / needed - 1 if free else speed - row["speed_m_s"]]

    speed, rpm = fsolve(misses, [row["speed_m_s"], row["rpm"]], xtol=1e-11)
    return np.array([speed * 3600 / 1852, rpm, loads(speed, rpm)["thrust_kn"], loads(speed, rpm)["power_kw"]])


def expected(model, row, held, free, eta_share=None):
    by_kt, by_kq = (
        (moved(model, row, held, free, *step) - moved(model, row, held, free, *-step)) / (2 * STEP)
        for step in STEP * np.diag([row["kt_uncertainty"], row["kq_uncertainty"]])
    )
    in_kt, in_kq = row["kt_uncertainty"] / row["kt"], row["kq_uncertainty"] / row["kq"]
    correlation = 0 if eta_share is None else (in_kt**2 + in_kq**2 - eta_share**2) / (2 * in_kt * in_kq)
    return np.sqrt(by_kt**2 + by_kq**2 + 2 * correlation * by_kt * by_kq)


def given(row):
    return [row[name] or 0.0 for name in BANDS]


@pytest.mark.parametrize(
    ("duty", "drive", "held"),
    [
        ({"power_kw": 2500}, None, "power_kw"),
        ({"rpm": 130}, None, "rpm"),
        ({"speed_m_s": 7}, None, "thrust_kn"),
        ({}, Drive(engine_power_kw=3000, engine_rpm=170), "torque_knm"),
    ],
)
def test_the_band_of_an_estimate_reaches_the_answer(local, duty, drive, held):
    (row,) = local.operate("KP214", Duty(diameter_m=4, **duty), resistance=FEEDER, drive=drive)
    (ranked,) = local.select(Duty(speed_m_s=5, thrust_kn=300, rpm=130), series="kd", blades=4)
    bands = expected(
        local.model("KP214"), row, held, "speed_m_s" not in duty, ranked["eta_uncertainty"] / ranked["eta"]
    )
    assert given(row) == pytest.approx(bands, rel=1e-3, abs=1e-4)


def test_the_errors_of_a_fit_are_taken_as_independent(own):
    own.import_(ROOT / "examples/tank-test.csv", name="Ours", blades=4, area_ratio=0.55, pitch_ratio=0.9)
    (row,) = own.operate("Ours", Duty(diameter_m=4, power_kw=2500), resistance=FEEDER)
    assert given(row) == pytest.approx(expected(own.model("Ours"), row, "power_kw", True), rel=1e-3, abs=1e-4)
    assert 0 < row["speed_kn_uncertainty"] < 0.5


def test_a_curve_without_a_band_gives_none(local):
    (row,) = local.operate("B4-55", Duty(diameter_m=4, power_kw=2500), pitch_ratio=0.9, resistance=FEEDER)
    assert [row[name] for name in BANDS] == [None] * 4


def test_a_selection_has_the_bands_of_its_propeller_and_says_which_rows_are_level(local):
    ranking = local.select(Duty(power_kw=2500, rpm=130), resistance=FEEDER, blades=4)
    row = next(row for row in ranking if row["series"] == "kd")
    chosen, duty = (
        Particulars(4, row["area_ratio"], row["pitch_ratio"]),
        Duty(power_kw=2500, diameter_m=row["diameter_m"]),
    )
    (again,) = local.operate(chosen, duty, series="kd", resistance=FEEDER)
    assert given(row) == pytest.approx(given(again), rel=1e-5)
    assert ranking["speed_kn"][0] - row["speed_kn"] < row["speed_kn_uncertainty"]
    assert (row["level_with_best"], "cannot be told apart" in " ".join(ranking.notes)) == (True, True)


def test_published_curves_are_level_within_one_per_cent(local):
    ranking = local.select(Duty(speed_m_s=5.857, thrust_kn=1144.4, rpm=103, depth_m=6.5), series="wageningen-b")
    level = ranking["eta"] > ranking["eta"][0] / 1.01
    assert (ranking["level_with_best"].tolist(), level.all()) == (level.tolist(), False)


def test_a_bollard_pull_has_a_band(local):
    (row,) = local.select(Duty(speed_m_s=0, power_kw=800, diameter_m=2.2), series="kd", blades=4)
    assert 0.03 < row["thrust_kn_uncertainty"] / row["thrust_kn"] < 0.2
