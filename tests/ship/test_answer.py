"""An answer for programs has its inputs."""

import pickle

import numpy as np
import pytest

from catalogue import Duty
from tests.ships import FEEDER, KNOT, written


def inputs(row):
    return {name.removeprefix("input_"): value for name, value in row.items() if name.startswith("input_")}


def test_a_selection_has_what_was_given_and_nothing_where_nothing_was(propcat, tmp_path):
    line = "select --series mau --blades 4 --engine-power 3MW --engine-rpm 600 --gear-ratio 4,4.5 --max-diameter 4"
    (row,) = propcat(f"{line} --depth 4 --sea-margin 15% --resistance", written(tmp_path / "r.csv", FEEDER)).rows
    given = {name: value for name, value in inputs(row).items() if value is not None}
    assert given == {
        **{"series": "mau", "blades": 4, "engine_power_kw": 3000, "engine_rpm": 600, "gear_ratio": "4 4.5"},
        **{"max_diameter_m": 4, "depth_m": 4, "sea_margin": 0.15, "resistance": "6 speeds, 6 to 21 kn"},
        **{"water": "salt", "temperature_c": 15, "scale": "model", "screws": "single", "propellers": 1},
        **{"area_basis": "nominal", "stock": False, "ducted": False},
    }
    assert row["pitch_m"] == row["pitch_ratio"] * row["diameter_m"]


def test_a_range_gives_each_row_its_own_input(local):
    speeds = np.array([[4.0], [5.0]])
    found = local.operate("KP213", Duty(speed_m_s=speeds, rpm=[200, 220, 240], diameter_m=3, wake=0.2))
    assert found["input_speed_m_s"].tolist() == [[4] * 3, [5] * 3]
    np.testing.assert_allclose(found["input_rpm"], [[200, 220, 240]] * 2)
    assert set(found["input_wake"].flat) == {0.2}


def test_a_cavitation_check_names_its_propeller_and_its_duty(propcat):
    row = propcat("cavitation B4-65 --pitch-ratio 0.9 --diameter 3 --depth 3 --speed 10kn --rpm 200").rows[0]
    assert (row["name"], row["series"], row["pitch_m"], row["curve_basis"]) == (
        "B4-65",
        "wageningen-b",
        2.7,
        "published",
    )
    assert (row["input_speed_m_s"], row["input_depth_m"], row["input_thrust_kn"]) == (pytest.approx(10 * KNOT), 3, None)


def test_a_selection_can_still_be_sent_to_another_process(local):
    found = local.select(Duty(speed_m_s=6, thrust_kn=300, rpm=150), series="mau", blades=4)
    assert list(pickle.loads(pickle.dumps(found))) == list(found)
