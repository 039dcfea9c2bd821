import pytest

from catalogue import Duty
from catalogue.charts.request import KINDS, ChartRequest, unused
from catalogue.messages import notes_of

SETTING = {"wake": 0.2, "diameter_m": 3, "depth_m": 3, "water": "fresh", "temperature_c": 10, "scale": "ittc"}
AT_WORK = {"speed_m_s": 6, "thrust_kn": 100, "torque_knm": 50, "power_kw": 1000, "rpm": 160}
GROUP = {"series": "kd", "blades": 4, "area_ratio": 0.6}
PITCH = {"pitch_ratio", "pitch_basis"}
WITHOUT_A_DUTY = {
    "open-water": {"hand", "units"},
    "kt-j4": {"hand", "units", *PITCH},
    "kq-j5": {"hand", "units", *PITCH},
    "bp-delta": {"hand", *PITCH},
    "bu-delta": {"hand", *PITCH},
    "optimum": {"hand", "units", "variant", *PITCH},
    "burrill": {"hand", "units", "variant", "area_basis", *PITCH, *GROUP},
    "kd-cavitation": {"hand", "units", "variant", "area_basis", *PITCH, *GROUP},
    "blade": {"units", "variant", "area_basis"},
}
WITH_A_DUTY = dict.fromkeys(KINDS, frozenset({"hand", "scale", "depth_m"})) | {
    "optimum": {"hand", "scale", "depth_m", "variant"},
    "burrill": {"hand"},
    "kd-cavitation": {"hand"},
    "blade": {"units", "variant", "area_basis", *SETTING, *AT_WORK},
}


def named(notes):
    return {name for note in notes if "does not use" in note for name in _before_the_reason(note)}


def _before_the_reason(note):
    return [name for name in note.parameters if f"`{name}`" in note.partition(" without ")[0]]


@pytest.mark.parametrize("kind", KINDS)
def test_of_all_options_just_those_that_a_kind_cannot_use_are_named(kind):
    which = {"name": "KP214", **dict.fromkeys(GROUP)} if kind == "blade" else {"name": None, **GROUP}
    every = which | {"pitch_ratio": 1, "pitch_basis": "mean", "area_basis": "expanded", "variant": "a", "hand": "left"}
    idle, working = (
        ChartRequest(kind=kind, **every, units="imperial", duty=Duty(**SETTING, **more)) for more in ({}, AT_WORK)
    )
    assert named(unused(idle)) == WITHOUT_A_DUTY[kind] | SETTING.keys()
    assert named(unused(working)) == WITH_A_DUTY[kind]


def test_the_figure_has_the_notes_and_none_without_cause(local):
    figure = local.chart("open-water", "B4-55", pitch_basis="mean", area_basis="developed")
    assert named(notes_of(figure)) == {"pitch_basis", "area_basis"}
    assert local.chart("burrill").notes == ()
    assert "does not use the propeller's name" in local.chart("burrill", "B4-55").notes[0]


def test_the_terminal_passes_on_every_option_and_prints_the_notes_with_its_flags(propcat, tmp_path, monkeypatch):
    monkeypatch.setattr("catalogue.render.figure.render", lambda figure, kind: b"")
    flags = "--speed 9kn --wake 0.2 --thrust 9kN --power 9kW --rpm 99 --diameter 3m --depth 3m --water fresh"
    flags += " --temperature 9 --scale ittc --variant a --area-basis developed --units imperial --pitch-basis mean"
    run = propcat(f"chart blade KP214 --hand left {flags} --plot", tmp_path / "a.png")
    passed_over = " ".join(line for line in run.err.splitlines() if "does not use" in line)
    assert [flag for flag in flags.split()[::2] if flag not in passed_over] == []
    assert "It is left-handed" in run.err
