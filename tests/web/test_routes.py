import html
import json
import os
import re
import subprocess
from pathlib import Path
from urllib.parse import quote, urlencode
from xml.etree import ElementTree

import pytest

from catalogue.render.figure import NARROW_WIDTH
from tests.postgres import Server
from tests.support import PROPCAT, ROOT, get, serving


def as_query_parameters(text):
    for flag, name in {
        "--extrapolate": "`extrapolate=true`",
        "--speed": "`speed`",
        "--scale ittc": "`scale=ittc`",
        "--pitch-basis 0.7r": "`pitch_basis=0.7r`",
        "--cavitation keller": "`cavitation=keller`",
        "--reynolds": "`reynolds`",
        "--variant": "`variant`",
        "--min-diameter": "`min_diameter`",
        "--max-diameter": "`max_diameter`",
    }.items():
        text = text.replace(flag, name)
    return text


@pytest.mark.parametrize(
    ("route", "line"),
    [
        (
            "nearest?blades=5&area_ratio=0,78&pitch_ratio=1.635",
            "nearest --blades 5 --area-ratio 0.78 --pitch-ratio 1.635",
        ),
        ("curve?name=vp1304&variant=n10-with-hub&peak=true", "curve VP1304 --variant n10-with-hub --peak"),
        (
            "curve?series=kd&blades=4&area_ratio=.5&pitch_ratio=1&j=0:0.6:0.2",
            "curve --series kd --blades 4 --area-ratio .5 --pitch-ratio 1 --j 0:0.6:0.2",
        ),
        ("compare?blades=5&area_ratio=0.65&pitch_ratio=1.1", "compare --blades 5 --area-ratio 0.65 --pitch-ratio 1.1"),
        ("compare?name=KP213&name=B4-55@0.9&name=B4-70&j=0.5", "compare KP213 B4-55@0.9 B4-70 --j 0.5"),
        ("compare?name=KP213&name=KP241", "compare KP213 KP241"),
        (
            "cavitation?name=KP213&diameter=6.7&depth=6,5&speed=17kn&wake=0.33&rpm=103&screws=twin&scale=ittc",
            "cavitation KP213 --diameter 6.7 --depth 6.5 --speed 17kn --wake 0.33 --rpm 103 --screws twin --scale ittc",
        ),
        ("curve?like=VP1304&pitch_ratio=1.5", "curve --like VP1304 --pitch-ratio 1.5"),
        ("propellers?min_diameter=280mm&max_diameter=1", "list --min-diameter 280mm --max-diameter 1"),
        ("propellers?min_diameter=2&max_diameter=1", "list --min-diameter 2 --max-diameter 1"),
        (
            "select?speed=11,4kn&thrust=116.7tf&rpm=103&depth=6.5",
            "select --speed 11.4kn --thrust 116.7tf --rpm 103 --depth 6.5",
        ),
        ("quadrants?name=B4-70&pitch_ratio=0.9&beta=0:360:45", "quadrants B4-70 --pitch-ratio 0.9 --beta 0:360:45"),
        ("quadrants?name=KP214", "quadrants KP214"),
        ("curve?name=Ka4-70&pitch_ratio=1&polynomial=2", "curve Ka4-70 --pitch-ratio 1 --polynomial 2"),
        ("nearest?like=KP214&ducted=true", "nearest --like KP214 --ducted"),
        ("propellers?series=kd", "list --series kd"),
        ("propeller?name=VP1304&part=points", "show VP1304 --points"),
        ("curve?name=KP241", "curve KP241"),
        ("curve?name=B4-55&pitch_ratio=1.5", "curve B4-55 --pitch-ratio 1.5"),
        ("nearest?blades=4&area_ratio=55&pitch_ratio=0.9", "nearest --blades 4 --area-ratio 55 --pitch-ratio 0.9"),
        ("select?speed=12&thrust=100&rpm=100", "select --speed 12 --thrust 100 --rpm 100"),
    ],
)
def test_a_route_answers_or_refuses_as_its_command_does(site, propcat, route, line):
    (status, headers, text), run = get(f"{site}/api/v1/{route}"), propcat(line)
    if run.status:
        assert (status // 100, json.loads(text)) == (4, {"detail": as_query_parameters(run.err.strip())})
    else:
        assert (status, json.loads(text)) == (200, run.rows)
        # The terminal puts its warnings first, and joins all the background into one last line.
        left = as_query_parameters("\n".join(line for line in run.err.splitlines() if "Highest" not in line))
        for note in json.loads(headers.get("X-Notes", "[]")):
            assert note in left
            left = left.replace(note, "", 1)
        assert left.strip() == ""


@pytest.mark.parametrize(
    ("route", "message"),
    [
        ("curve?name=VP1304&reynold=5e5", "reynold: there is no such parameter"),
        ("curve?name=VP1304&j=0:1:0.0001", "the limit is 1,000"),
        ("compare?name=KP213&blades=4", "Leave out the names, or `blades`"),
        ("propellers?limit=1001", "the limit is 1,000"),
        ("select?speed=12kn&power=11,621&rpm=100", "separate thousands"),
    ],
)
def test_limits_and_doubtful_input_are_refused(site, route, message):
    status, _, text = get(f"{site}/api/v1/{route}")
    assert (status, message in text) == (400, True)


def test_following_the_link_header_gives_every_row_once(site):
    names, query = [], "?limit=25"
    while query:
        _, headers, text = get(f"{site}/api/v1/propellers{query}")
        names += [row["name"] for row in json.loads(text)]
        query = headers.get("Link", "<>")[1:].partition(">")[0]
    assert len(names) == len(set(names)) == 67


@pytest.mark.long
def test_a_hostile_name_stays_text_in_pages_charts_and_headers(site, hostile):
    query = urlencode({"name": hostile})
    for path in (
        f"propeller?{query}",
        "propellers",
        "?blades=4&area_ratio=0.56&pitch_ratio=1",
        f"?blades={quote(hostile)}",
        f"propeller?{query}x",
    ):
        _, headers, text = get(f"{site}/{path}")
        assert ("&lt;script&gt;" in text, "<script" in text) == (True, False)
        assert "default-src 'none'" in headers["Content-Security-Policy"]
    for chart in ("curve", "blade"):
        drawing = ElementTree.fromstring(get(f"{site}/{chart}.svg?{query}")[2])
        assert hostile in "".join(drawing.itertext())
        assert not [element for element in drawing.iter() if "script" in element.tag]
    header = get(f"{site}/api/v1/curve?{query}&format=csv")[1]
    assert header.get_filename().startswith("script-document.title")
    assert not set("<>/\r\n") & set(header["Content-Disposition"])


def test_the_four_quadrants_are_drawn_for_a_phone_on_request(site):
    (chart,) = re.findall(r'srcset="(quadrants[^"]+)"', get(f"{site}/propeller?name=B4-70")[2])
    drawing = ElementTree.fromstring(get(f"{site}/{html.unescape(chart)}")[2])
    assert float(drawing.get("width").removesuffix("pt")) == pytest.approx(72 * NARROW_WIDTH)


@pytest.mark.long
def test_schemathesis_finds_no_server_error(site, tmp_path):
    command = [
        Path(PROPCAT).with_name("schemathesis"),
        "run",
        f"{site}/api/v1/openapi.json",
        "--seed=1",
        "--max-examples=25",
    ]
    checks = "--checks=not_a_server_error,status_code_conformance,response_schema_conformance"
    environment = os.environ | {"NO_PROXY": "127.0.0.1"}
    done = subprocess.run([*command, checks], capture_output=True, text=True, cwd=tmp_path, env=environment)
    assert done.returncode == 0, done.stdout[-3000:]


@pytest.mark.long
def test_it_answers_503_while_the_database_is_down_recovers_and_sees_imports(propcat):
    with Server(durable=False) as server:
        url = server.new_database()
        propcat("db init", db=url)
        server.stop("fast")
        with serving(url) as (site, _):
            for _ in range(2):
                for path in ("api/v1/health", "api/v1/curve?name=VP1304", "propellers"):
                    status, _, text = get(f"{site}/{path}")
                    assert (status, str(server.port) in text) == (503, False)
                server.start()
                assert get(f"{site}/api/v1/health")[0] == get(f"{site}/api/v1/curve?name=VP1304")[0] == 200
                server.stop()
            server.start()
            assert get(f"{site}/propeller?name=New")[0] == 404
            propcat(
                "import --name New --blades 4 --area-ratio 0.55 --pitch-ratio 0.9",
                ROOT / "examples/tank-test.csv",
                db=url,
            )
            assert get(f"{site}/propeller?name=New")[0] == 200


def test_every_documented_address_answers(site):
    addresses = re.findall(r"`(/[^`]*)`", (ROOT / "docs" / "web.md").read_text(encoding="utf-8"))
    assert len(addresses) > 10
    assert [address for address in addresses if get(site + address)[0] != 200] == []


def test_a_page_names_fields_by_their_labels_and_offers_only_what_it_has(site):
    assert "The particulars lack “Pitch ratio”." in get(f"{site}/?blades=4&area_ratio=0.55")[2]
    assert "Give “Revolutions”, “Diameter” or both" in get(f"{site}/select?speed=12kn&thrust=100")[2]
    outside = get(f"{site}/propeller?name=B4-55&pitch_ratio=1.5")[2]
    assert ("These cover it: mau." in outside, "extrapolate" in outside.lower()) == (True, False)
    assert "named &#39;--speed `x`&#39;" in get(f"{site}/propeller?name={quote('--speed `x`')}")[2]
