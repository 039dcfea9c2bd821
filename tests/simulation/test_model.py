import pickle
import pickletools
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from catalogue import Duty, InputError, OutOfRangeError, Particulars

CURVES = [
    {"propeller": "B4-55", "pitch_ratio": 0.9, "reynolds": 2e7},
    {"propeller": "VP1304", "variant": "n10-with-hub"},
    {"propeller": "KP214"},
    {"propeller": "DTMB 4119"},
    {"propeller": "Ka4-70", "pitch_ratio": 1.2},
    {"propeller": Particulars(4, 0.6, 1.0), "series": "mau"},
    {"propeller": Particulars(3, 0.8, 1.2), "series": "gawn-burrill", "area_basis": "expanded"},
    {"like": "VP1304", "pitch_ratio": 1.5},
]


@pytest.mark.parametrize("which", CURVES, ids=range(len(CURVES)))
def test_it_is_the_curve_with_its_basis_and_range_after_pickling_too(local, which):
    curve, model = local.curve(**which), pickle.loads(pickle.dumps(local.model(**which)))
    assert (model.j_min, model.j_max) == (curve.j[0], curve.j[-1])
    labels = ("name", "series", "basis", "source", "variant", "reynolds", "pitch_ratio", "pitch_basis", "carried_from")
    assert {name: getattr(model, name) for name in labels} == {name: next(iter(curve))[name] for name in labels}
    for quantity in ("kt", "kq", "eta", "ktn", "kt_uncertainty", "kq_uncertainty"):
        method = getattr(model, quantity)
        assert method(curve.j) == pytest.approx(curve[quantity], abs=1e-12, nan_ok=True)
        assert method(curve.j[3]) == pytest.approx(curve[quantity][3], abs=1e-12, nan_ok=True)
        assert type(method(curve.j[3])) is float


def test_the_published_check_value(catalogue):
    model = catalogue.model("B4-55", pitch_ratio=0.9)
    assert (model.kt(0.5), model.kq(0.5)) == pytest.approx((0.218771, 0.0321737), abs=5e-7)
    assert model.kt([[0.5], [0]]).shape == (2, 1)


def test_a_pickle_is_small_names_only_the_public_class_and_opens_without_sqlalchemy(local):
    model = local.model("B4-70", pitch_ratio=1)
    expected = model.loads(3.0, -50.0, 4.0)
    packed = pickle.dumps(model, protocol=2)
    assert len(packed) < 5000
    assert {name for code, name, _ in pickletools.genops(packed) if code.name == "GLOBAL"} == {
        "catalogue Model",
        "__builtin__ complex",
    }
    script = "import pickle, sys; print(*pickle.load(sys.stdin.buffer).loads(3, -50, 4), 'sqlalchemy' in sys.modules)"
    *loads, needs_database = subprocess.check_output([sys.executable, "-c", script], input=packed).split()
    assert (tuple(map(float, loads)), needs_database) == (expected, b"False")


def test_outside_its_range_it_refuses_unless_told(local):
    strict, told = (local.model("MAU4-55", pitch_ratio=1, extrapolate=flag) for flag in (False, True))
    for j in (1.3, -0.1, [0.5, 1.3]):
        with pytest.raises(OutOfRangeError, match=r"runs from 0 to 1\.1.*extrapolate=True"):
            strict.kq(j)
    with pytest.raises(OutOfRangeError, match=r"J 1\.5 is outside"):
        strict.loads(6.0, 60.0, 4.0)
    assert told.kt(1.3) == pytest.approx(local.curve("MAU4-55", 1.3, pitch_ratio=1, extrapolate=True).kt)
    assert told.loads(5.2, 60, 4).thrust_kn == pytest.approx(told.kt(1.3) * told.density_kg_m3 * 4**4 / 1e3)
    assert told.holds([0.5, 1.3]).tolist() == [True, False]
    for rpm in (0, -50.0):
        with pytest.raises(OutOfRangeError, match="only running ahead"):
            told.loads(3.0, rpm, 4.0)
    assert strict.loads(0, 0, 4) == (0, 0)
    assert not local.model("MAU4-55", pitch_ratio=1.7, extrapolate=True).holds(0.5)


@pytest.mark.parametrize(
    "call", [("kt", np.nan), ("eta", "fast"), ("loads", np.nan, 100.0, 4.0), ("loads", 3.0, 100.0, 4000.0)]
)
def test_nonsense_is_refused(local, call):
    with pytest.raises(InputError):
        getattr(local.model("B4-70", pitch_ratio=1), call[0])(*call[1:])


@pytest.mark.parametrize("name", ["B4-55", "B3-50", "MAU4-55", "Ka4-70"])
def test_a_continued_polynomial_stops_before_it_makes_energy(local, name):
    model, answered = local.model(name, pitch_ratio=0.9, extrapolate=True), []
    for speed in np.linspace(-20, 20, 161):
        with suppress(OutOfRangeError):
            answered.append((speed, *model.loads(speed, 60, 4)))
    speed, thrust, torque = np.transpose(answered)
    assert speed.min() < 0 < 4 * model.j_max < speed.max()
    assert (2 * np.pi * torque > thrust * speed).all()
    assert (np.diff(thrust) < 0).all()


def test_told_to_go_beyond_a_screw_with_four_quadrants_gives_the_coefficients_of_its_loads(local):
    model, j = local.model("B4-70", pitch_ratio=1, extrapolate=True), np.array([-0.5, 0.5, 1.5])
    thrust, torque = np.array(model.loads(4 * j, 60, 4)) * 1e3 / (model.density_kg_m3 * 4**4)
    assert np.array([model.kt(j), model.kq(j)]) == pytest.approx(np.array([thrust, torque / 4]))
    assert model.kt(1.5) == pytest.approx(thrust[2])
    assert model.kt(j[j > 2]).shape == (0,)


def test_a_stiff_solver_starts_an_ahead_only_propeller_from_rest(local):
    model = local.model("KP214")

    def motion(t, state):
        thrust, torque = model.loads(state[0], state[1], 4)
        return [(thrust - 5 * state[0] ** 2) / 2000, (150 - torque) / 5]

    speed, rpm = solve_ivp(motion, (0, 600), [0, 0], method="Radau").y[:, -1]
    assert model.loads(speed, rpm, 4) == pytest.approx((5 * speed**2, 150), rel=1e-3)


def test_loads_are_those_of_operate_in_every_quadrant_one_by_one_or_at_once(local):
    water = {"water": "fresh", "temperature_c": 20}
    model = local.model("B4-70", pitch_ratio=0.9, **water)
    speed, rpm = np.meshgrid(np.linspace(-6, 6, 25), np.linspace(-150, 150, 21))
    table = local.operate("B4-70", Duty(speed_m_s=speed, rpm=rpm, diameter_m=4, **water), pitch_ratio=0.9)
    expected = np.array([table["thrust_kn"], table["torque_knm"]])
    assert np.array(model.loads(speed, rpm, 4)) == pytest.approx(expected, abs=1e-9)
    singly = [model.loads(v, n, 4.0) for v, n in zip(speed.flat, rpm.flat, strict=True)]
    assert np.transpose(singly) == pytest.approx(expected.reshape(2, -1), abs=1e-9)


def test_a_ship_coasts_against_a_locked_propeller_as_the_closed_form_has_it(local):
    """m·dv/dt = −k·v², so v = v₀/(1 + k·v₀·t/m), with k from the published CT* of −0.7719 at 90°."""
    model, mass = local.model("B4-70", pitch_ratio=1), 2e6
    run = solve_ivp(lambda t, v: 1e3 * model.loads(v[0], 0, 4).thrust_kn / mass, (0, 200), [6.0], rtol=1e-9)
    k = 0.7719 * np.pi / 8 * model.density_kg_m3 * 4**2
    assert run.y[0, -1] == pytest.approx(6 / (1 + k * 6 * 200 / mass), rel=1e-4)
