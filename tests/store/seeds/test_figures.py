"""The seeds against figures that the publications print elsewhere than in the seeded table."""

import numpy as np
import pytest
from scipy.integrate import simpson

from catalogue.hydro.outline import expanded_area_ratio, mean_pitch
from tests.support import sql


@pytest.mark.parametrize(
    ("rows", "count"),
    [
        ("propeller WHERE series = 'kd'", 21),
        ("propeller WHERE series = 'sspa'", 6),
        ("propeller WHERE series = 'wageningen-b'", 20),
        ("propeller WHERE series = 'mau'", 11),
        ("design_point", 21),
        ("dummy_hub_run", 17),
        ("open_water_point", 52 + 5 + 12),
        ("open_water_point WHERE thrust_loading IS NULL", 4 + 5 + 12),
        ("regression WHERE series = 'pptc'", 4),
        ("(SELECT DISTINCT propeller_id, kt FROM cavitation_observation) conditions", 57),
        ("(SELECT DISTINCT reference FROM reference_value WHERE source = 'sspa-1956') tables", 10),
    ],
)
def test_each_table_has_as_many_rows_as_its_publication(url, rows, count):
    assert sql(url, f"SELECT count(*) FROM {rows}") == [(count,)]


@pytest.mark.parametrize(("name", "area"), [("KP197", 0.554), ("VP1304", 0.786)])
def test_chords_integrate_to_the_independently_found_area(local, name, area):
    (row,), blade = local.show(name), local.show(name, "geometry")
    found = expanded_area_ratio(blade["r_over_r"], blade["chord_over_d"], row["blades"], row["hub_ratio"])
    assert found == pytest.approx(area, abs=5e-4)


def test_the_tankers_chords_give_the_independently_found_area_by_simpsons_rule(local):
    blade = local.show("SSPA 1956 tanker", "geometry")
    assert simpson(blade["chord_over_d"], x=blade["r_over_r"]) * 8 / np.pi == pytest.approx(0.572, abs=5e-4)


@pytest.mark.parametrize(("name", "mean"), [("KP197", 0.9813), ("KP214", 0.9499)])
def test_kd_pitch_integrates_to_its_mean(local, name, mean):
    blade = local.show(name, "geometry")
    assert mean_pitch(blade["r_over_r"], blade["pitch_over_d"], 0.18) == pytest.approx(mean, abs=3e-4)


def test_the_kd_rules_keep_each_models_mean_pitch_and_give_the_parents_camber(local):
    for model in local.list(series="kd"):
        blade = local.show(model["name"], "geometry")
        mean = mean_pitch(blade["r_over_r"], blade["pitch_over_d"], 0.18)
        assert mean == pytest.approx(model["pitch_ratio_min"], abs=0.002)
    assert local.show("KP214", "geometry")["camber_over_chord"][6] == pytest.approx(0.0208, abs=5e-5)


def test_potsdam_geometry_gives_the_figures_in_the_drawings_margin(local):
    blade = local.show("VP1304", "geometry")
    x, chord, pitch = blade["r_over_r"], blade["chord_over_d"], blade["pitch_over_d"]
    assert np.trapezoid(chord, x) * 10 / np.pi == pytest.approx(0.77896, abs=2e-5)
    assert np.trapezoid(pitch * x * chord, x) / np.trapezoid(x * chord, x) == pytest.approx(1.56752, abs=1e-5)
    assert np.ptp(blade["skew_deg"]) == pytest.approx(18.837, abs=0.02)


def test_the_assumed_sspa_pitch_has_the_printed_mean(local):
    blade = local.show("SSPA 4.53", "geometry")
    mean = mean_pitch(blade["r_over_r"], blade["pitch_factor"], 0.175)
    assert mean / blade["pitch_factor"].max() == pytest.approx(0.9794, abs=5e-5)


def test_a_refit_of_the_potsdam_points_gives_the_printed_polynomial(local):
    points = local.show("VP1304", "points")
    mine = points["test"] == "n15-blades-only"
    refit = np.polyfit(points["j"][mine], points["kt"][mine], 4)[::-1]
    assert refit == pytest.approx([0.955439, -0.343185, -0.623945, 0.586207, -0.175145], abs=2e-3)


def test_the_tanker_is_stored_in_si(url):
    (row,) = sql(url, "SELECT thrust_n, power_w, j, kt FROM design_point WHERE power_w IS NOT NULL")
    assert row[:2] == pytest.approx((1144.4e3, 11621e3), rel=1e-4)
    assert (row.j / np.pi, 8 * row.kt / (np.pi * row.j**2)) == pytest.approx((0.1622, 1.848), rel=1e-3)


def test_a_misprint_is_stored_corrected_and_kept_as_printed(local):
    assert local.show("KP197", "geometry")["camber_over_chord"][3] == 0.0398
    assert ("0.398", "0.0398") in [(row["printed"], row["used"]) for row in local.show("KP197", "errata")]


@pytest.mark.parametrize(("name", "scatter"), [("DTMB 4119", 0.002), ("DTMB 4381", 0.008)])
def test_the_dtmb_curves_run_through_their_points(local, name, scatter):
    points = local.show(name, "points")
    curve = local.curve(name, points["j"])
    assert set(curve["basis"]) == {"fitted"}
    assert curve.kt == pytest.approx(points["kt"], abs=scatter)
    assert curve.kq == pytest.approx(points["kq"], abs=scatter / 5)
