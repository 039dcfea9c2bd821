import pytest

from catalogue import CatalogueError
from tests.design.ships import PLAIN_TANKER, READ_TANKER, TANKER, adding, case, changed


def refusal(design, text):
    with pytest.raises(CatalogueError) as caught:
        design(text)
    return str(caught.value)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("power = 1162", "ship.power, 1162 kW, imply an open-water efficiency of 5.654"),  # 1144 · 5.858 / 1162 / 1.02
        ("power = 116210", "ship.power, 116210 kW, imply"),
        ("power = 15800", "ship.power, 15800 kW, imply"),  # horsepower typed as kW
        ('power = 1162, start = "power"', "ship.power, 1162 kW, imply"),
        ("brake_power = 1199", "ship.brake_power is 1199 kW"),
        ("brake_power = 24000", "ship.brake_power is 24000 kW"),
        ("power = 11621, brake_power = 11000", "is less than the power that it delivers"),
        ("open_water_efficiency = 0.75", "ship.open_water_efficiency states"),
        ("propulsive_efficiency = 0.4, thrust_deduction = 0.2", "ship.propulsive_efficiency, 0.4, implies"),
        (f"wake_by_radius = {[0.2, 0.2, 0.24, 0.32, 0.42, 0.49, 0.53, 0.55, 0.55]}", "has a mean of 0.44"),
        (f"wake_by_radius = {[0.55, 0.55, 0.53, 0.49, 0.42, 0.138, 0.24, 0.21, 0.2]}", "has a kink at 0.7R"),
        (f"wake_by_radius = {[0.36] * 9}", "has a mean of 0.360"),
        ('wake_by_radius = "typical", screws = "twin"', "the typical wake is that of a single screw"),
        ('wake_by_radius = "usual"', "ship.wake_by_radius: Input should be 'typical'"),
    ],
)
def test_what_contradicts_the_rest_of_the_ship_is_refused(design, keys, message):
    assert message in refusal(design, adding(PLAIN_TANKER, "ship", keys))


@pytest.mark.parametrize(("old", "new"), [('"17.2kn"', '"7.2kn"'), ('"17.2kn"', '"17.2m/s"'), ('"116.7tf"', "116.7")])
def test_a_slip_in_the_speed_or_the_thrust_shows_against_the_power(design, old, new):
    text = changed(changed(TANKER, old, new), "wake_by_radius", "# wake_by_radius")
    assert "imply an open-water efficiency" in refusal(design, text)


def test_a_thrust_that_rests_on_an_impossible_efficiency_is_refused(design):
    text = changed(PLAIN_TANKER, "thrust = 1144", "power = 11621, open_water_efficiency = 0.8")
    assert "ship.open_water_efficiency states" in refusal(design, text)


def test_a_power_that_is_a_little_low_is_noted_and_never_thins_the_blade(design):
    found = design(adding(PLAIN_TANKER, "ship", "power = 10400, thrust_deduction = 0.2"))
    assert any("ship.power, 10400 kW, imply" in note for note in found.notes)
    assert "Not used: ship.thrust_deduction." in found.notes
    assert found["thickness_m"][0] >= 0.235


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ideal_efficiency = 0.675", "ideal_efficiency = 0.765", "readings.ideal_efficiency is 0.765"),
        ("0.928", "0.298", "readings.kappa gives 0.298 at 0.7R"),
        ("0.055", "0.085", "readings.thickness_ratio gives 0.085 at 0.7R"),
        ("0.0228", "0.00228", "readings.effective_camber gives 0.00228 at 0.6R"),
        ("0.737", "0.373", "readings.k1 gives 0.366 at 0.6R"),
        # Equation 14 asks for s·√l = 0.4053, so 0.3144 m on the chord of 1.662 m.
        ("0.314", "0.283", r"faired.thickness at 0.2R is 10.0% short of strength"),
        ("0.224", "0.124", "faired.thickness at 0.4R"),
        ("0.150", "0.135", "faired.thickness at 0.6R"),
        # Fig. 9 allows s/l = 0.041 there, so 2.073 m for the thickness of 0.085 m.
        ("2.073", "1.866", "faired.chord at 0.8R is 10.0% shorter than cavitation allows"),
        ("0.118", "0.140", "faired.chord at 0.7R"),
        ("0.266", "0.366", "faired.thickness has a kink at 0.3R"),
        ("1.333", "3.133", "faired.chord has a kink at 0.9R"),
    ],
)
def test_a_wrong_reading_or_an_unsound_fairing_is_refused_with_its_radius(design, old, new, message):
    assert message in refusal(design, changed(READ_TANKER, old, new))


def test_a_hopeful_drag_ratio_is_noted_and_never_thins_the_blade(design):
    found = design(adding(PLAIN_TANKER, "propeller", "drag_ratio = 0.008"))
    assert any("With the sections' own drag" in note for note in found.notes)
    assert found.summary["strength_power_kw"] == pytest.approx(11621, rel=0.03)


def test_romsoms_factors_are_held_against_the_blades_load(design):
    rule = 'method = "romsom", allowed_stress_kp_cm2 = 500, bending_factors = [1, 1], centrifugal_factors = [4, 3]'
    text = changed(PLAIN_TANKER, "tensile_strength_kp_mm2 = 60, material_factor = 11.4", rule)
    assert "strength.bending_factors gives" in refusal(design, text)


@pytest.mark.long
def test_a_designs_own_figures_are_accepted_when_they_are_fed_back(design):
    fast = 'speed = "30kn", wake = 0.05, rpm = 750, depth = 1.3, screws = "fast-twin", power = 2000, start = "power"'
    first = design(text := case(fast, "diameter = 1.45"))
    assert first.summary["cavitation_factor"] > 0.8
    text += f"readings = {{ ideal_efficiency = {first.summary['ideal_efficiency'][0]:.4f} }}\n"
    chord, thickness = first["chord_m"].round(3).tolist(), first["thickness_m"].round(5).tolist()
    text += f"faired = {{ chord = {chord}, thickness = {thickness} }}"
    assert design(text)["pitch_m"] == pytest.approx(first["pitch_m"], rel=0.001)


def test_a_faired_root_that_is_shorter_gets_the_thickness_that_the_rule_then_asks(design):
    found = design(changed(changed(READ_TANKER, "1.662", "1.3"), "thickness = [", "# thickness = ["))
    assert found["thickness_m"][0] * 1.3**0.5 == pytest.approx(0.4053, rel=0.002)
    assert any("CL is 0.90 at 0.2R" in note for note in found.notes)
