"""An input is declared once, and every front end reads and checks it in the same way."""

import copy
import io
import pickle
import shlex
from dataclasses import asdict, dataclass, replace
from enum import Enum
from typing import Annotated

import numpy as np
import pytest

from catalogue import Drive, Duty, InputError, Limits, Particulars, Table
from catalogue.cli.options import command_of
from catalogue.options import Number, Request, options_of
from catalogue.render.command_line import command_for
from catalogue.selection.request import SelectRequest
from catalogue.ship.answer import with_inputs
from catalogue.ship.request import OperateRequest
from catalogue.typed_options import offered, read_request
from catalogue.web.rendering import field_of
from tests.support import ROOT

KNOT = 1852 / 3600
DUTY = Duty(speed_m_s=6, thrust_kn=150, rpm=170)
HULL = "V [kn],R [kN],w\n10,100,0.3\n12,150,0.3\n14,220,0.3\n"


def typed(kind, **texts):
    notes = []
    return read_request(kind, {key: [text] for key, text in texts.items()}, None, notes.append), notes


@pytest.mark.parametrize(
    ("key", "text", "name", "value"),
    [
        ("speed", "17,2kn", "speed_m_s", 17.2 * KNOT),
        ("thrust", "150,5", "thrust_kn", 150.5),
        ("wake", "30%", "wake", 0.3),
        ("wake", "0,3", "wake", 0.3),
        ("diameter", "14in", "diameter_m", 0.3556),
        ("depth", "1,250", "depth_m", 1.25),
        ("pitch_ratio", "1,025", "pitch_ratio", 1.025),
        ("temperature", "8,5 °C", "temperature_c", 8.5),
        ("towing", "Yes", "towing", True),
    ],
)
def test_text_is_read_as_people_write_it(key, text, name, value):
    request, notes = typed(OperateRequest, **{key: text})
    (option,) = (option for option in options_of(OperateRequest) if option.name == name)
    assert (option.value_in(request), notes) == (pytest.approx(value, rel=1e-14), [])


@pytest.mark.parametrize(("key", "text"), [("thrust", "11,621"), ("rpm", "1,500"), ("diameter", "1,200mm")])
def test_a_comma_that_could_mark_thousands_is_refused(key, text):
    with pytest.raises(InputError, match="separate thousands"):
        typed(OperateRequest, **{key: text})


@pytest.mark.parametrize(("key", "text"), [("speed", "10,12kn"), ("power", "800,1000"), ("thrust", "1000,800")])
def test_a_comma_that_could_part_two_values_gets_a_note(key, text):
    (note,) = typed(OperateRequest, **{key: text})[1]
    assert note.endswith(f"{text} is read as one value, {text.replace(',', '.')}.")


@pytest.mark.parametrize(
    ("duty", "more", "named"),
    [
        (DUTY, {"limits": Limits(max_rpm=[100, 200])}, "max_rpm"),
        (DUTY, {"limits": Limits(max_rpm="200")}, "max_rpm"),
        (DUTY, {"limits": Limits(max_diameter_m="3")}, "max_diameter_m"),
        (DUTY, {"limits": Limits(max_tip_speed_m_s=-1)}, "max_tip_speed_m_s"),
        (DUTY, {"drive": Drive(engine_rpm=[600, 750])}, "engine_rpm"),
        (DUTY, {"series": ["mau"]}, "series"),
        (Duty(speed_m_s=6, thrust_kn=150, rpm=170, depth_m=[3, 4]), {}, "depth_m"),
        (Duty(speed_m_s=6, thrust_kn=150, rpm=170, temperature_c=[5, 15]), {}, "temperature_c"),
    ],
)
def test_pythons_inputs_are_refused_by_name(local, duty, more, named):
    with pytest.raises(InputError) as refusal:
        local.select(duty, **more)
    assert refusal.value.parameters == (named,)


def test_a_switch_given_as_text_means_what_it_says(local):
    particulars = Particulars(4, 0.7, 1.0)
    assert list(local.nearest(particulars, ducted="no")) == list(local.nearest(particulars))
    assert list(local.nearest(particulars, ducted="yes")) == list(local.nearest(particulars, ducted=True))


def test_a_wake_of_zero_goes_before_the_tables_in_python_as_in_the_command(local, propcat, tmp_path):
    (path := tmp_path / "hull.csv").write_text(HULL)
    among = {"series": "wageningen-b", "blades": 4, "resistance": path}
    (stated,) = local.select(Duty(speed_m_s=12 * KNOT, rpm=170, wake=0), **among)
    (unstated,) = local.select(Duty(speed_m_s=12 * KNOT, rpm=170), **among)
    (command,) = propcat(
        "select --speed 12kn --rpm 170 --wake 0 --series wageningen-b --blades 4 --resistance", path
    ).rows
    assert (stated["wake"], unstated["wake"], unstated["input_wake"]) == (0, pytest.approx(0.3), None)
    assert stated == command


@dataclass(frozen=True, kw_only=True)
class Aperture:
    max_pitch_m: Annotated[float | None, Number(help="Longest pitch.", limits=(0.1, 20), release=3)] = None


@dataclass(frozen=True, kw_only=True)
class Probe(Request):
    aperture: Aperture
    depth_m: Annotated[float, Number(help="Depth.", limits=(0, 10))] = 2.0


def test_one_declaration_gives_the_flag_the_field_the_check_the_column_and_the_sheets_command():
    def probe(ctx, request: Probe):
        """A job."""

    assert command_of(probe, "probe", "").params[0].opts == ["--max-pitch"]
    assert field_of(offered(Probe)[0]).label == "Max pitch, m"
    with pytest.raises(InputError, match="`max_pitch_m` 30 m is not possible"):
        Probe(aperture=Aperture(max_pitch_m=30))
    request, _ = typed(Probe, max_pitch="15in")
    (row,) = Table(with_inputs(Table({"eta": np.ones(1)}), request))
    assert list(row.items()) == [("eta", 1), ("input_depth_m", 2), ("input_max_pitch_m", pytest.approx(0.381))]
    words, _ = command_for("probe", request, "metric", is_pasted=False)
    assert words[:4] == ["propcat", "probe", "--max-pitch", "15in"]


def test_a_sheets_command_repeats_a_request_that_states_everything(propcat, monkeypatch):
    monkeypatch.setattr("catalogue.cli.ship_commands.write_report", lambda *arguments: None)
    texts = {
        **{"wake": "0", "power": "1800PS", "depth": "11ft", "water": "fresh", "temperature": "8", "scale": "ittc"},
        **{"resistance": str(ROOT / "examples/coaster.csv"), "thrust_deduction": "0.1", "sea_margin": "15%"},
        **{"engine_power": "2200hp", "engine_rpm": "750", "gear_ratio": "4.5,5", "max_diameter": "140in"},
        **{"max_tip_speed": "90kn", "screws": "twin", "series": "wageningen-b", "blades": "4"},
    }
    request, _ = typed(SelectRequest, **texts)
    words, _ = command_for("select", request, "metric", is_pasted=False)
    first = propcat("select", *(word for key, text in texts.items() for word in (f"--{key.replace('_', '-')}", text)))
    (again,), (row,) = propcat(shlex.join(words[1:])).rows, first.rows
    assert again == {name: pytest.approx(cell, rel=1e-9) if type(cell) is float else cell for name, cell in row.items()}


class Feeder(Duty):
    def __init__(self, knots):
        super().__init__(speed_m_s=knots * KNOT, diameter_m=3)


@pytest.mark.parametrize(
    "copied",
    [
        copy.deepcopy,
        lambda duty: pickle.loads(pickle.dumps(duty)),
        lambda duty: Duty(**asdict(duty)),
        lambda duty: replace(duty, depth_m=3),
    ],
    ids=["deepcopy", "pickle", "asdict", "replace"],
)
@pytest.mark.parametrize(
    ("stated", "wake"), [({}, 0.3), ({"wake": None}, 0.3), ({"wake": 0.0}, 0), ({"wake": 0.2}, 0.2)]
)
def test_a_copy_of_a_duty_has_the_wake_that_the_original_has(local, copied, stated, wake):
    duty = copied(Duty(speed_m_s=12 * KNOT, diameter_m=3, **stated))
    assert local.operate("B4-55", duty, pitch_ratio=0.8, resistance=io.StringIO(HULL))["wake"] == pytest.approx(wake)


def test_a_programs_own_subclasses_and_enums_are_taken_for_what_they_extend(local):
    @dataclass(frozen=True)
    class Tagged(Particulars):
        series: str = "kd"

    series = Enum("Series", {"B": "wageningen-b"}, type=str).B
    assert local.curve(Tagged(4, 0.55, 0.9), 0.5, series=series).kt == pytest.approx(0.2188, abs=5e-5)
    assert local.operate("B4-55", Feeder(12), pitch_ratio=0.8, resistance=io.StringIO(HULL))["diameter_m"] == 3


def test_an_empty_choice_is_the_default(propcat):
    line = "select --speed 12kn --thrust 150 --rpm 170 --depth 3 --series mau --blades 4"
    assert propcat(f"{line} --cavitation '' --screws ''").rows == propcat(line).rows
