import numpy as np
import pytest

from catalogue import Catalogue, CatalogueError
from catalogue.design.case import read_case
from tests.design.ships import COMPUTED, READ_TANKER, READINGS, TANKER, changed
from tests.support import ROOT, contents

SHIP = """
ship = {{ speed = "{}kn", wake = 0.25, rpm = {}, depth = {}, thrust = {} }}
propeller = {{ blades = {}, diameter = {}, mean_line = "{}", thickness_form = "naca-66-mod", rake_deg = 5 }}
strength = {{ tensile_strength_kp_mm2 = 60, material_factor = 11.4 }}
"""


def pairs(found, printed, column):
    both = [(row[column], printed[f"{row['r_over_r']:g}"]) for row in found if f"{row['r_over_r']:g}" in printed]
    assert len(both) >= 6
    return np.array(both).T


def test_with_the_papers_readings_its_tables_come_back_within_one_per_cent(local, paper):
    found = local.design(READINGS)
    # Where the paper prints two or three figures, its own rounding is added to the one per cent.
    for table, columns in {
        1: {"tan_beta": 0, "tan_beta_i": 0, "cl_chord_m": 0},
        2: {"velocity_m_s": 0, "sigma": 0, "allowed_suction": 0},
        3: {"chord_computed_m": 0, "thickness_ratio": 5e-4, "cl": 0},
        4: {"effective_camber_ratio": 0, "k1": 0, "camber_ratio": 0, "camber_m": 0},
        5: {
            "beta_i_deg": 0,
            "friction_angle_deg": 0.01,
            "pitch_angle_deg": 0,
            "pitch_ratio_uncorrected": 0,
            "pitch_m": 0,
        },
        6: {"forward_m": 0, "aft_m": 0},
    }.items():
        for column, rounding in columns.items():
            np.testing.assert_allclose(
                *pairs(found, paper(table, column), column), rtol=0.01, atol=rounding, err_msg=column
            )
    (whole,) = found.summary
    keys = ("ct_ideal", "lambda_i", "strength_0_2", "strength_0_6", "thickness_0_2_m", "thickness_0_6_m", "area_ratio")
    assert [whole[key] for key in keys] == pytest.approx([1.863, 0.2476, 0.4053, 0.2125, 0.314, 0.150, 0.58], rel=0.01)
    assert (whole["kappa_origin"], whole["thickness_ratio_origin"]) == ("given", "partly given")
    ordinates = [row for row in found.ordinates if row["r_over_r"] == 0.7 and row["station"] <= 0.8]
    for name in ("camber", "half_thickness"):
        printed = paper(7, f"{name}_mm_at_0_7")
        assert [row[f"{name}_mm"] for row in ordinates] == pytest.approx(
            [printed[f"{row['station']:.2f}"] for row in ordinates], rel=0.01
        )
    assert ordinates[0]["nose_radius_mm"] == pytest.approx(7.1, rel=0.01)
    for x in ("0.3", "0.7", "0.95"):
        tail = [row for row in found.ordinates if row["r_over_r"] == float(x) and row["station"] >= 0.7]
        printed = paper(7, f"half_thickness_mm_at_{x.replace('.', '_')}")
        assert [row["half_thickness_mm"] for row in tail] == pytest.approx(
            [printed[f"{row['station']:.2f}"] for row in tail], abs=1
        )
        assert tail[-1]["half_thickness_mm"] == pytest.approx(printed["1.00"])
    assert not any("readings." in note or "ship.power" in note for note in found.notes)


def test_with_everything_computed_it_lands_on_the_paper_as_the_docs_say(local, paper):
    found = local.design(COMPUTED)
    (whole,) = found.summary
    assert (whole["lambda"], whole["ct"]) == pytest.approx((0.1622, 1.848), rel=1e-3)
    assert whole["ideal_efficiency"] == pytest.approx(0.675, abs=0.01)
    assert whole["pitch_ratio"] == pytest.approx(0.813, abs=0.015)
    np.testing.assert_allclose(*pairs(found, paper(1, "kappa"), "kappa"), atol=0.02)
    np.testing.assert_allclose(*pairs(found, paper(1, "cl_chord_m"), "cl_chord_m"), rtol=0.03)
    np.testing.assert_allclose(*pairs(found, paper(5, "pitch_m"), "pitch_m"), rtol=0.002)
    np.testing.assert_allclose(*pairs(found, paper(3, "chord_m"), "chord_m"), rtol=0.03)
    np.testing.assert_allclose(*pairs(found, paper(4, "k1"), "k1")[:, :6], rtol=0.06)
    assert (whole["needed_power_kw"], whole["area_ratio"]) == pytest.approx((11621, 0.58), rel=0.025)
    assert {value for key, value in whole.items() if key.endswith("_origin")} == {"computed"}

    page = (ROOT / "docs" / "design.md").read_text(encoding="utf-8")
    shown = {"kappa": 1, "cl_chord_m": 1, "chord_m": 3, "k1": 4, "pitch_m": 5}
    for row in list(found)[1:]:
        x = f"{row['r_over_r']:g}"
        assert (
            f"| {x} | " + " | ".join(f"{paper(table, c)[x]:.3f} / {row[c]:.3f}" for c, table in shown.items()) in page
        )


@pytest.mark.long
def test_without_a_diameter_and_with_the_typical_wake_the_tanker_is_still_the_papers(design, paper):
    text = changed(changed(TANKER, 'diameter = "6.7m"', ""), "wake_by_radius = [", 'wake_by_radius = "typical" # [')
    found = design(text)
    assert found.summary["diameter_m"] == pytest.approx(6.7, rel=0.015)
    np.testing.assert_allclose(*pairs(found, paper(1, "wake"), "wake"), atol=5e-4)
    assert design(changed(text, "blades = 4", 'blades = 4\nmax_diameter = "6400mm"')).summary["diameter_m"] == 6.4
    with pytest.raises(CatalogueError, match=r"breaks the surface\. Give propeller\.max_diameter"):
        design(changed(text, '"6.5m"', "3"))


@pytest.mark.parametrize(("line", "factor"), [("naca-a1.0", 0.93), ("naca-a0.8", 1.24)])
def test_a_k1_from_the_chart_gets_the_papers_factor_for_the_mean_line(design, paper, line, factor):
    text = changed(READ_TANKER, '"circular"', f'"{line}"')
    for key in ("effective_camber", "thickness_ratio"):
        text = changed(text, f"{key} = [", "# [")
    found, printed = pairs(design(text), paper(4, "k1"), "k1")
    assert found == pytest.approx(factor * printed, rel=0.002)


@pytest.mark.long
def test_the_trailing_edge_is_as_thick_as_asked_and_leaves_the_rest_of_the_section(design):
    thin, thick = (
        design(changed(READ_TANKER, "blades = 4", f"blades = 4\ntrailing_edge = {edge}")).ordinates
        for edge in (0, '"20mm"')
    )
    assert thick["half_thickness_mm"][thick["station"] == 1] == pytest.approx(10)
    assert thin["half_thickness_mm"][thin["station"] == 1][0] == pytest.approx(0.020 * 314 / 2)
    ahead = thin["station"] <= 0.5
    assert thick["half_thickness_mm"][ahead] == pytest.approx(thin["half_thickness_mm"][ahead])
    assert (thick["half_thickness_mm"] >= thin["half_thickness_mm"]).all()


def test_starting_from_power_gives_the_papers_other_efficiency(design):
    (whole,) = design(TANKER.replace("[ship]", '[ship]\nstart = "power"')).summary
    assert whole["ideal_efficiency_corrected"] == whole["ideal_efficiency"] == pytest.approx(0.662, abs=0.01)


@pytest.mark.parametrize(
    ("inputs", "thrust_kp"),
    [
        ("propulsive_efficiency = 0.7\nthrust_deduction = 0.2", 75 * 15800 * 0.7 / (0.5144 * 17.2 * 0.8)),
        ("open_water_efficiency = 0.57", 75 * 15800 * 0.57 * 1.02 / (0.5144 * 17.2 * 0.662)),
    ],
)
def test_equations_1_and_1a_give_the_thrust(design, inputs, thrust_kp):
    (whole,) = design(READ_TANKER.replace('thrust = "116.7tf"', inputs)).summary
    assert whole["thrust_kn"] == pytest.approx(thrust_kp * 9.80665e-3, rel=2e-4)


@pytest.mark.parametrize(
    ("ship", "within"),
    [
        ((14, 160, 3.5, 160, 3, 3.8, "circular"), 0.10),
        ((13, 95, 7.0, 950, 4, 6.2, "naca-a0.8"), 0.10),
        ((22, 110, 7.0, 900, 5, 6.8, "naca-a0.8"), 0.13),
        ((20, 100, 8.0, 1500, 6, 7.4, "circular"), 0.10),
        ((10, 200, 3.0, 170, 4, 2.9, "naca-a1.0"), 0.10),
    ],
)
def test_in_a_uniform_wake_betz_holds_and_the_solver_gives_back_the_thrust_or_says_so(design, ship, within):
    found = design(SHIP.format(*ship))
    (whole,) = found.summary
    assert found["r_over_r"] * found["tan_beta_i"] == pytest.approx(whole["lambda_i"])
    assert whole["checked_thrust_kn"] == pytest.approx(ship[3], rel=0.03)
    assert whole["estimated_thrust_kn"] is not None, found.notes
    assert whole["estimated_thrust_kn"] == pytest.approx(ship[3], rel=within)
    is_short = whole["estimated_thrust_kn"] + whole["estimated_thrust_uncertainty_kn"] < ship[3]
    assert any("less thrust in this blade" in note for note in found.notes) == is_short
    assert (found["chord_m"][1:] >= found["chord_computed_m"][1:] - 1e-12).all()


@pytest.mark.long
def test_a_design_is_saved_drawn_and_written_as_estimate_and_import_read_it(propcat, own_sqlite, tmp_path):
    before, blade = contents(own_sqlite), tmp_path / "blade.csv"
    (whole,) = propcat(
        "design --part summary --save Mine --geometry", blade, "--plot", tmp_path / "b.svg", COMPUTED, db=own_sqlite
    ).rows
    j = np.pi * whole["lambda"]
    (stored,), (direct,) = propcat(f"curve Mine --j {j}", db=own_sqlite).rows, propcat(f"estimate --j {j}", blade).rows
    assert (stored["kt"], stored["basis"]) == (pytest.approx(direct["kt"], rel=0.01), "estimated")
    assert stored["kt_uncertainty"] > 0
    assert propcat("show Mine", db=own_sqlite).rows[0]["basis"] == "design"
    assert "Basis: design" in (tmp_path / "b.svg").read_text(encoding="utf-8")
    with Catalogue.open(own_sqlite) as own:
        other = own.design(READINGS)
        for name, message in (("Mine", "`replace=True`"), ("KP214", "published")):
            with pytest.raises(CatalogueError, match=message):
                own.save_design(other, name)
        own.save_design(other, "Mine", replace=True)
        assert own.import_(blade, name="Again")["rows"].tolist() == [10]
        own.remove("Again")
        own.remove("Mine")
    assert contents(own_sqlite) == before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("wake = 0.338", "wake = 1.0", "ship.wake: Input should be less than 1"),
        ("0.534", "53.4", "ship.wake_by_radius[3]"),
        ("0.534, ", "", "ship.wake_by_radius: List should have at least 9"),
        ('"17.2kn"', "17.2", "ship.speed 17.2 needs its unit"),
        ('"17.2kn"', "17.2kn", "not valid TOML"),
        ('"6.7m"', "6700", "propeller.diameter"),
        ("blades = 4", "blade = 4", "propeller.blade: there is no such key"),
        ("blades = 4", "blades = 4.5", "propeller.blades"),
        ("wake = 0.338", "wake = nan", "ship.wake"),
        ('thrust = "116.7tf"', "", "ship: give thrust"),
        ('"6.5m"', "2", "break the surface"),
        ('"veritas"', '"romsom"', "strength: the romsom method needs"),
        ('"116.7tf"', '"2000tf"', "No propeller of this diameter"),
        ('"116.7tf"', '"5tf"', "too light for this wake"),
        ("rpm = 103", "rpm = 200", "Centrifugal force"),
        ('"17.2kn"', '"0kn"', "for the bollard"),
        ("blades = 4", "blades = 4\nmax_diameter = 6.5", "diameter is above max_diameter"),
    ],
)
def test_a_bad_case_or_an_impossible_duty_is_an_error_never_a_blade(design, old, new, message):
    with pytest.raises(CatalogueError) as caught:
        design(TANKER.replace(old, new, 1))
    assert message in str(caught.value)


def test_a_load_that_needs_too_wide_a_blade_is_refused(design):
    with pytest.raises(CatalogueError, match="needs an area ratio"):
        design(SHIP.format(17, 103, 6.5, 4500, 4, 6.7, "circular"))


def test_a_choice_may_be_in_any_letter_case(tmp_path):
    text = changed(changed(TANKER, '"circular"', '"NACA a=0.8"'), '"veritas"', '"Veritas"')
    (tmp_path / "case.toml").write_text(changed(text, "[ship]", '[ship]\nscrews = "Fast twin"'), encoding="utf-8")
    case = read_case(tmp_path / "case.toml")
    assert (case.propeller.mean_line, case.strength.method, case.ship.screws) == ("naca-a0.8", "veritas", "fast-twin")
