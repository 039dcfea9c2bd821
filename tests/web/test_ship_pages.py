"""Select and Operate, as routes and as pages."""

import html
import io
import json
import re
from urllib.parse import parse_qs, parse_qsl, urlencode
from xml.etree import ElementTree

import pytest

from catalogue import CatalogueError, Drive, Duty, Particulars
from catalogue.errors import message_of
from catalogue.messages import Hint, Message, Parameter, notes_of
from catalogue.selection.request import SelectRequest
from catalogue.selection.select import select
from catalogue.ship.cavitation import check_cavitation
from catalogue.ship.operate import operate
from catalogue.ship.request import CavitationRequest, OperateRequest
from catalogue.typed_options import offered, typed_name
from catalogue.web.inputs import LONGEST_FILE, OF_A_FILE, Asked
from catalogue.web.wording import FieldLabels, for_pages
from tests.support import ROOT, get

TABLE = "V [kn],R [kN]\n9,126\n10,155.5\n11,188.2\n12,223.9\n13.5,283.4\n"
HULL = urlencode({"resistance": TABLE}) + "&wake=0.25&thrust_deduction=0.2&propellers=2"
ENGINE = "engine_power=1000&engine_rpm=750"
KD = "series=kd&blades=4&area_ratio=0.55"
SCREW = f"{KD}&pitch_ratio=0.76&diameter=3.4"


def rows_of(site, address):
    status, _, text = get(f"{site}/api/v1/{address}")
    assert status == 200, text
    return json.loads(text)


@pytest.mark.parametrize(("command", "ratios"), [("operate", [5]), ("select", [4, 5])])
def test_route_command_and_python_give_the_same_numbers(site, propcat, local, tmp_path, command, ratios):
    query = f"{SCREW if command == 'operate' else KD}&{HULL}&{ENGINE}&gear_ratio={','.join(map(str, ratios))}"
    by_route = rows_of(site, f"{command}?{query}&sea_margin=0,15&shaft_efficiency=97%25")

    (tmp_path / "r.csv").write_text(TABLE, encoding="utf-8")
    flags = " ".join(f"--{name.replace('_', '-')} {text}" for name, text in parse_qsl(query) if name != "resistance")
    run = propcat(f"{command} {flags} --sea-margin 15% --shaft-efficiency 0.97 --resistance", tmp_path / "r.csv")

    drive = Drive(engine_power_kw=1000, engine_rpm=750, gear_ratio=ratios, shaft_efficiency=0.97)
    ship = {"resistance": io.StringIO(TABLE), "thrust_deduction": 0.2, "propellers": 2, "sea_margin": 0.15}
    ship |= {"drive": drive, "series": "kd"}
    if command == "operate":
        in_python = local.operate(Particulars(4, 0.55, 0.76), Duty(diameter_m=3.4, wake=0.25), **ship)
    else:
        in_python = local.select(Duty(wake=0.25), blades=4, area_ratio=0.55, **ship)
    assert by_route == run.rows == list(in_python)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"resistance": TABLE.ljust(LONGEST_FILE + 1, "\n")}, "`resistance` has 4,001 characters; the limit is 4,000"),
        ({"resistance": ROOT / "examples/resistance.csv"}, "the pasted table"),
        ({"speed": "0:10:0.01kn", "rpm": 100}, "`speed` would make 1,001 rows; the limit is 1,000"),
        ({"speed": "9kn", "power": "1:1,500:100"}, "separate thousands"),
        ({"speed": "9kn", "engine_rpm": 750, "gear_ratio": "2,5"}, "Write 2.5, not 2,5"),
    ],
)
def test_a_path_too_much_and_a_doubtful_comma_are_refused(site, more, message):
    status, _, text = get(f"{site}/api/v1/operate?{SCREW}&{urlencode(more)}")
    assert (status // 100, message in text) == (4, True)


def test_the_longest_table_is_taken_as_a_form_sends_it(site):
    table = TABLE.ljust(LONGEST_FILE, "\n").replace("\n", "\r\n", 100)
    assert len(rows_of(site, f"operate?{SCREW}&{urlencode({'resistance': table})}")) == 5


def test_a_pasted_table_and_a_name_stay_text(site, hostile):
    query = urlencode({"name": hostile, "diameter": 3, "resistance": f"# </textarea>{hostile}\n{TABLE}"})
    status, _, text = get(f"{site}/operate?{query}")
    assert (status, text.count("</textarea>"), "<script" in text) == (200, 1, False)
    assert hostile in "".join(ElementTree.fromstring(get(f"{site}/operate.svg?{query}")[2]).itertext())


def test_one_working_point_has_its_curve_in_place_of_the_engine_diagram(site):
    status, _, text = get(f"{site}/operate?{SCREW}&speed=10kn&rpm=140")
    assert (status, "operate.svg" in text, "chart.svg" in text) == (200, False, True)


PROVOKED = {
    "select": [
        (f"{KD}&speed=12kn&thrust=100", "max_diameter"),
        (f"{KD}&speed=12kn&thrust=100&rpm=100&min_rpm=200", "max_rpm"),
        (f"{KD}&speed=12kn&thrust=100&rpm=200&max_tip_speed=5m/s", "max_tip_speed"),
        (f"{KD}&speed=12kn&thrust=100&rpm=200&cavitation=keller", "depth"),
        (f"{KD}&speed=12kn&thrust=100&rpm=200&temperature=99", "temperature"),
        (f"{KD}&speed=12kn&thrust=100&rpm=200&ducted=true", "ducted"),
        (f"{KD}&speed=12kn&thrust=100&rpm=200&sea_margin=0.1", "sea_margin"),
        (f"{KD}&speed=12kn&thrust=100&rpm=200&propellers=2", "thrust_deduction"),
        (f"{KD}&speed=2kn&thrust=1&diameter=0.3&scale=ittc", "scale"),
        (f"{KD}&{HULL}&speed=11kn&rpm=140&depth=9", "screws"),
        (f"{KD}&{HULL}&rpm=140", "engine_power"),
        (f"{KD}&{HULL}&power=900&gear_ratio=4,5", "engine_rpm"),
        (f"{KD}&{HULL}&{ENGINE}&max_torque=9000", "max_torque"),
        ("series=kd&blades=4&speed=12kn&thrust=100&rpm=200&area_basis=developed", "area_basis"),
        ("blades=9&speed=12kn&thrust=100&rpm=200", "series"),
        ("stock=true&speed=12kn&thrust=100&rpm=200&diameter=2", "stock"),
    ],
    "operate": [
        ("blades=4&speed=9kn", "pitch_ratio"),
        ("blades=4&area_ratio=0.5&pitch_ratio=1&speed=9kn", "series"),
        ("like=KP214&blades=4", "like"),
        ("name=VP1304&speed=2m/s&rpm=900", "variant"),
        (f"{SCREW}&speed=9kn", "torque"),
        (f"{SCREW}&{HULL}&speed=10kn&power=900", "towing"),
        (f"{SCREW}&{HULL}&{ENGINE}&gear_ratio=5", "shaft_efficiency"),
        (f"{SCREW}&{HULL}&{ENGINE}&gear_ratio=4,5", "gear_ratio"),
        (f"{SCREW}&{HULL}&rotative_efficiency=2", "rotative_efficiency"),
        (f"{SCREW}&{urlencode({'resistance': TABLE})}", "wake"),
    ],
    "cavitation": [
        (f"{SCREW}&speed=9kn&rpm=140", "depth"),
        (f"{SCREW}&speed=9kn&depth=3", "power"),
        ("blades=4&area_ratio=0.5&pitch_ratio=1&diameter=3&speed=9kn&rpm=140&depth=3", "series"),
    ],
}


def mentions(message):
    if isinstance(message, Hint) and not all(map(FieldLabels().offers, message.parameters)):
        return
    for part in message.parts if isinstance(message, Message) else ():
        yield from [part] if isinstance(part, Parameter) else mentions(part)


@pytest.mark.parametrize(
    ("command", "kind", "job"),
    [
        ("select", SelectRequest, select),
        ("operate", OperateRequest, operate),
        ("cavitation", CavitationRequest, check_cavitation),
    ],
)
def test_all_that_a_message_mentions_is_a_field_so_labelled_and_a_query_parameter(site, local, command, kind, job):
    keys = {option.key for option in offered(kind, OF_A_FILE)}
    form = html.unescape(get(f"{site}/{command}")[2])
    labels = dict(re.findall(r'<label for="(\w+)">([^,<]*)', form))
    assert labels.keys() == keys
    for query, expected in PROVOKED[command]:
        try:
            messages = notes_of(Asked(local, kind, parse_qs(query)).answer(job))
        except CatalogueError as error:
            messages = [message_of(error)]
        mentioned = [mention for message in messages for mention in mentions(message)]
        assert expected in [typed_name(mention.name) for mention in mentioned], messages
        for mention in mentioned:
            name, (field, *item) = typed_name(mention.name), re.findall("“(.*?)”", for_pages(mention))
            assert labels.get(name) == field
            menu = form.partition(f'<select id="{name}"')[2].partition("</select>")[0]
            assert not (menu and item) or f">{item[0]}</option>" in menu


def headline(site, address):
    text = get(f"{site}/{address}")[2]
    figures = re.search(r'<dl class="figures headline".*?</dl>', text, re.DOTALL)[0]
    return dict(re.findall(r"<dt>(.*?)</dt><dd>(.*?)<", figures)), html.unescape(text)


def test_a_headline_has_what_the_ship_gets(site):
    tow = "operate?name=B4-70&pitch_ratio=1&diameter=2&speed=0kn&rpm=200&propellers=2&thrust_deduction=0.05&towing=true"
    figures, text = headline(site, f"{tow}&depth=2")
    assert figures["Pull"] == f"{2 * 0.95 * rows_of(site, tow)[0]['thrust_kn']:.1f} kN"
    assert "Keller's margin is that of a single screw" in text

    hump = urlencode({"resistance": "V [kn],R [kN]\n6,2\n10,7\n13,14\n16,12\n19,8\n22,7.5\n26,9\n30,12"})
    asked = f"select?{hump}&engine_power=170&engine_rpm=3000&gear_ratio=2&series=wageningen-b&blades=3"
    assert headline(site, asked)[0]["From rest"] == f"{rows_of(site, asked)[0]['speed_from_rest_kn']:.2f} kn"


def test_an_answer_astern_asks_for_no_correction(site):
    status, _, text = get(f"{site}/operate?name=B4-70&pitch_ratio=1&diameter=2&speed=3kn&rpm=-200")
    assert (status, "above 0" in text) == (200, False)
