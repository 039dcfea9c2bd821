"""Advice at the edges: slips of the unit, fast craft, overloaded blades, and what a scale correction does."""

import numpy as np
import pytest

from catalogue import Duty
from catalogue.hydro.ittc import drag_correction, model_drag
from tests.ships import SEA
from tests.support import ROOT

SMALL = "B3-50 --pitch-ratio 1 --speed 20kn"


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        (f"operate {SMALL} --diameter 14 --rpm 2000", "it is 14in, or 0.3556 m"),
        (f"cavitation {SMALL} --diameter 14 --rpm 2000 --depth 8", "it is 14in"),
        (
            f"cavitation --blades 3 --area-ratio .5 {SMALL[6:]} --diameter 14 --rpm 900 --thrust 5 --depth 8",
            "14in",
        ),
        ("select --speed 20kn --power 100 --diameter 14 --rpm 2000", "it is 14in"),
        (f"operate {SMALL} --diameter 2 --rpm 1800", "--rpm is the propeller's, after the gear"),
        (f"operate {SMALL} --diameter 0.5 --power 150000", "Check the unit of --power"),
        ("select --speed 20kn --power 150000 --diameter 0.5", "Check the unit of --power"),
    ],
)
def test_an_impossible_tip_speed_is_refused_with_the_likely_slip(propcat, line, advice):
    run = propcat(line)
    assert (bool(run.status), run.out, "no propeller runs above 150 m/s" in run.err) == (True, "", True)
    assert advice in run.err


@pytest.mark.parametrize(
    ("line", "caution"),
    [
        ("select --speed 42kn --power 600 --rpm 1200 --blades 3", "do not hold there"),
        ("operate B3-80 --pitch-ratio 1.4 --diameter 0.85 --speed 42kn --power 600", "do not hold there"),
        ("operate B3-50 --pitch-ratio 1 --diameter 0.4 --speed 25kn --rpm 3400", "do not hold there"),
        ("operate B4-40 --pitch-ratio 1 --diameter 2 --speed 5kn --power 2000", "past Burrill's 10 % line"),
        ("operate B4-55 --pitch-ratio 1 --diameter 4 --speed 9kn --rpm 100 --depth 1.5", "break the surface"),
        ("select --speed 12kn --thrust 900 --rpm 20 --blades 4", "Hardly any ship"),
    ],
)
def test_a_row_carries_its_caution_and_a_note_repeats_it(propcat, line, caution):
    run = propcat(line)
    assert (all(caution in row["caution"] for row in run.rows), caution in run.err) == (True, True)


def test_an_ordinary_ship_gets_no_caution(propcat):
    (row,) = propcat("operate B4-70 --pitch-ratio 0.8 --diameter 6.7 --speed 5.9m/s --rpm 103").rows
    assert row["caution"] is None


def test_cavitation_says_where_its_own_criteria_end(propcat):
    line = "cavitation B3-80 --pitch-ratio 1.4 --diameter 0.85 --depth 0.8 --power 600 --speed"
    assert "do not hold there" in propcat(line, "42kn").err
    assert "fits of Burrill's lines differ" in propcat(line, "33kn").err


def test_a_tug_is_offered_no_curve_below_its_lowest_j_and_is_told_why(propcat):
    run = propcat("select --speed 5kn --power 800 --rpm 200 --diameter 2.2 --blades 3")
    assert "gawn-burrill" not in {row["series"] for row in run.rows}
    assert "gawn-burrill Z3 (the duty lies outside its curves, which start at J 0.4" in run.err


@pytest.mark.parametrize("which", ["B4-55", "--blades 4 --area-ratio 0.55"])
def test_a_thrust_that_the_rpm_contradicts_is_named_with_both_figures(propcat, which):
    line = f"cavitation {which} --pitch-ratio 1.2 --diameter 5 --depth 5 --speed 6m/s --rpm 120 --thrust"
    assert all(figure in propcat(line, 200).err for figure in ("200 kN", "806.8 kN"))
    assert "but at this" not in propcat(line, 800).err


def test_the_series_terms_are_those_of_smooth_blades_and_ittc_those_of_rough_ones(local):
    duty = {"speed_m_s": 5, "diameter_m": 3.6, "thrust_kn": 200}
    tables = {s: local.operate("B4-55", Duty(**duty, scale=s), pitch_ratio=0.9) for s in ("model", "ittc", "series")}
    tested, rough, smooth = (next(iter(table)) for table in tables.values())
    assert smooth["power_kw"] < 0.98 * tested["power_kw"] < 0.98 * rough["power_kw"]

    # ITTC's own line for smooth sections, at the ship's Reynolds number, takes off about as much as the series' terms.
    chord = (2.144 + 1.970) / 2 * 0.55 / 4
    reynolds = 3.6 * chord * np.hypot(5, 0.75 * np.pi * smooth["rpm"] / 60 * 3.6) / SEA.viscosity
    lost = model_drag(2e6, 0.0135 / chord) - model_drag(reynolds, 0.0135 / chord)
    change = smooth["kq"] - local.curve("B4-55", smooth["j"], pitch_ratio=0.9).kq.item()
    assert drag_correction(lost, 0.9, 4 * chord)[1] / change == pytest.approx(0.75, abs=0.1)
    assert f"KQ by {100 * change / (smooth['kq'] - change):+.1f} %" in tables["series"].notes[-1]
    assert "roughness adds more drag" in tables["ittc"].notes[-1]


@pytest.mark.parametrize("size", [1, 3.6, 7])
def test_the_manual_has_what_each_correction_does_to_the_power(local, size):
    duty = {"speed_m_s": 5, "diameter_m": size, "thrust_kn": 80 * (size / 3.6) ** 2}
    tested, *corrected = (
        local.operate("B4-55", Duty(**duty, scale=scale), pitch_ratio=0.8)["power_kw"].item()
        for scale in ("model", "ittc", "series")
    )
    row = "| {} m | {:+.1f} % | {:+.1f} % |".format(size, *(100 * (power / tested - 1) for power in corrected))
    assert row.replace("-", "−") in (ROOT / "docs/selection.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "is_advised"),
    [
        ("operate B4-55 --pitch-ratio 1 --diameter 3 --speed 9kn --rpm 150", True),
        ("operate Ka4-70 --pitch-ratio 1 --diameter 3 --speed 9kn --rpm 150", False),
        ("operate VP1304 --speed 3m/s --rpm 900", False),
        ("select --speed 9kn --power 900 --rpm 150 --series mau", False),
        ("select --speed 9kn --power 900 --rpm 150 --blades 4", True),
    ],
)
def test_a_scale_correction_is_advised_only_where_it_does_something(propcat, line, is_advised):
    assert ("--scale ittc" in propcat(line).err) == is_advised


def test_a_ranking_says_when_its_rows_were_scaled_in_different_ways(propcat):
    line = "select --speed 9kn --power 900 --rpm 150 --blades 4 --scale"
    assert "the rows are not on one footing" in propcat(line, "series").err
    assert "the rows are not on one footing" not in propcat(line, "ittc").err
