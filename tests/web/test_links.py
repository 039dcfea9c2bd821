"""Every link from an answer leads to the same numbers, or the page says why it cannot."""

import json
from urllib.parse import parse_qs, urlencode, urlsplit
from xml.etree import ElementTree

import pytest

from tests.support import ROOT, get
from tests.web.visiting import Visit, sheet, shown

pytestmark = pytest.mark.long

COASTER, WORKBOAT = (
    urlencode({"resistance": (ROOT / f"examples/{name}.csv").read_text(encoding="utf-8")})
    for name in ("coaster", "workboat")
)
WORKBOAT += "&propellers=2&wake=0.12&thrust_deduction=0.12&engine_power=250hp&engine_rpm=2100&shaft_efficiency=0.96"
ENGINE = "engine_power=1600&engine_rpm=750"
KD = "series=kd&blades=4&area_ratio=0.55"
POINT = ("diameter_m", "pitch_m", "pitch_ratio", "area_ratio", "blades", "rpm", "thrust_kn")
IN_WORDS = {"Diameter": "diameter_m", "Pitch": "pitch_m", "P/D": "pitch_ratio", "Area ratio": "area_ratio"}
IN_WORDS |= {"rpm": "rpm", "Speed": "speed_kn", "Power": "power_kw", "Thrust": "thrust_kn"}


def numbers(row, like):
    return {name: row[name] for name in row if isinstance(row[name], float) and name in like and "input_" not in name}


def drawn(site, address):
    status, _, text = get(f"{site}/{address}")
    assert status == 200, address
    return " ".join(" ".join(ElementTree.fromstring(text).itertext()).split())


def require_the_same_point(page, row):
    """On the propeller's page, and in its check for cavitation."""
    figures = page.figures["The propeller"] | page.figures.get("Working point", page.figures.get("The pull"))
    assert ("Mean pitch" in figures) == ("Pitch is the mean" in page.text)
    figures |= {"Pitch": figures["Mean pitch"]} if "Mean pitch" in figures else {}
    assert {name: row[name] for name in IN_WORDS.values()} == {
        name: shown(figures[words]) for words, name in IN_WORDS.items()
    }
    check = page.follow("Open this check")
    assert check.tables["Verdicts"] == page.tables["Verdicts"]
    verdicts = check.rows("Verdicts")
    assert {name: verdicts[0][name] for name in POINT} == pytest.approx({name: row[name] for name in POINT}, rel=1e-5)
    return {verdict["criterion"]: verdict for verdict in verdicts}


@pytest.mark.parametrize(
    "query",
    [
        f"series=kd&blades=4&{COASTER}&{ENGINE}&gear_ratio=4.5,5&sea_margin=0.15&water=fresh&temperature=4",
        f"{KD}&{COASTER}&speed=11kn&rpm=140&scale=ittc&area_basis=developed",
        f"series=sspa&blades=4&{COASTER}&{ENGINE}&gear_ratio=4.5&power=1400&max_diameter=3.3&scale=ittc",
        f"{KD}&{COASTER}&{ENGINE}&gear_ratio=5&rpm=140",
        f"series=gawn-burrill&{WORKBOAT}&gear_ratio=3,3.5&max_diameter=40in",
        f"series=wageningen-b&blades=3&{WORKBOAT}&gear_ratio=3.5&max_diameter=40in&screws=fast-twin&scale=series",
        "ducted=true&blades=4&speed=0kn&power=1000&diameter=2.4",
        "stock=true&series=dtmb&speed=12kn&thrust=60&rpm=250",
    ],
    ids=["margin", "ship scale", "power", "rpm", "twin", "fast twin", "nozzle at the bollard", "stock"],
)
def test_a_selections_rows_open_those_very_propellers(site, query):
    selection = Visit(site, f"select?{query}&depth=3")
    rows = json.loads(get(f"{site}/api/v1/select?{query}&depth=3")[2])
    best, *links = (address for _, address in selection.links if address.startswith("operate?"))
    assert best == links[0]
    for link, row in zip(links, rows, strict=True):
        page = Visit(site, link)
        (again,) = page.rows("Working point")
        expected = numbers(row, again)
        if expected.pop("nozzle_gain", None):
            assert "On Select it is over the best open one that fits the duty" in page.text
        # Light running is nil at the engine's rating, where a share of the value would allow nothing.
        assert numbers(again, expected) == {
            name: pytest.approx(value, rel=1e-5, abs=1e-8 if name == "light_running_margin" else 1e-12)
            for name, value in expected.items()
        }
        keller = require_the_same_point(page, row)["keller"]
        assert keller["verdict"] == "passes"
        if "keller" in (row["binds"] or ""):
            assert keller["limit"] == pytest.approx(keller["value"], abs=2e-4)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        (f"name=B4-70&pitch=33in&diameter=40in&{WORKBOAT}&gear_ratio=3.5&towing=true&speed=0:8:8kn", "The pull"),
        (f"{KD}&pitch_ratio=0.8&pitch_basis=0.7r&diameter=3.3&{COASTER}&power=900:1400:500", "Working points"),
        ("name=VP1304&variant=n10-with-hub&diameter=1&speed=12kn&torque=2:3:1&water=fresh", "Working points"),
        ("like=VP1304&pitch_ratio=1.5&diameter=1&speed=10:12:2kn&wake=0.1&rpm=400", "Working points"),
    ],
    ids=["towing", "pitch at 0.7R", "variant", "like"],
)
def test_each_of_many_working_points_opens_as_it_stands(site, query, words):
    table = Visit(site, f"operate?{query}&depth=3")
    links = [address for _, address in table.links if address.startswith("operate?")]
    for link, row in zip(links, table.rows(words), strict=True):
        page = Visit(site, link)
        require_the_same_point(page, row)
    if not (row["carried_from"] or row["variant"]):
        return
    curve = drawn(site, page.charts[-1])
    assert f"P/D {row['pitch_ratio']:.4g} " in curve
    if row["carried_from"]:
        assert float(parse_qs(urlsplit(page.charts[-1]).query)["j"][0]) == pytest.approx(row["j"])
        assert ("Like VP1304" in curve, "design charts only of" in page.text) == (True, True)
    else:
        assert f"J {row['j']:.4f}, η {row['eta']:.3f}" in curve


def test_a_row_astern_opens_too_and_says_why_it_is_not_checked(site):
    table = Visit(site, "operate?name=B4-70&pitch_ratio=1&diameter=2&depth=2&speed=-4:4:8kn&rpm=-200")
    for row in table.rows("Working points"):
        page = table.follow(f"{row['speed_kn']:.2f}")
        assert shown(page.figures["Working point"]["Thrust"]) == row["thrust_kn"] < 0
        assert ("Cavitation is not checked" in page.text, "Verdicts" in page.tables) == (True, False)


def test_other_speeds_are_those_of_the_same_propeller_in_the_same_ship(site, propcat):
    ship = "diameter=3.3&sea_margin=15%25&scale=ittc&depth=3"
    page = Visit(site, f"operate?name=B4-55&pitch_ratio=0.675&{COASTER}&{ENGINE}&gear_ratio=4&{ship}")
    line = "operate B4-55 --pitch-ratio 0.675 --diameter 3.3 --sea-margin 15% --scale ittc --resistance"
    expected = propcat(line, ROOT / "examples/coaster.csv").rows
    assert [
        [shown(row[name]) for name in ("Speed, kn", "rpm", "Power, kW")] for row in page.tables["Other speeds"]
    ] == [[row["speed_kn"], row["rpm"], row["power_kw"]] for row in expected]
    assert page.follow("Open this table").tables["Working points"] == page.tables["Other speeds"]
    require_the_same_point(page.follow("12.00"), expected[3])

    (row,) = page.rows("Working point")
    chart = page.follow("KT/J⁴")
    assert f"P/D 0.675 (0.7r), J {row['j']:.4f}" in drawn(site, chart.charts[0])
    assert "The charts are at model scale, and the figures above are scaled to the ship" in page.text
    assert "relative rotative efficiency of 1.01" in page.text
    assert "This chart is at model scale" in chart.text


def test_without_a_hull_other_speeds_keep_the_revolutions_and_a_bollard_pull_has_no_design_chart(site):
    page = Visit(site, "operate?name=Ka4-70&pitch_ratio=1&diameter=2&speed=0kn&power=1000")
    (row,), (first, *others) = page.rows("Working point"), page.tables["Other speeds"]
    assert shown(first["Thrust, kN"]) == row["thrust_kn"]
    assert [shown(each["rpm"]) for each in others] == [row["rpm"]] * max(len(others), 5)
    assert ("at the bollard their load is infinite" in page.text, "Bp–δ" in page.text) == (True, False)


def test_a_model_of_a_series_has_design_charts_and_a_one_off_says_why_it_has_none(site):
    model, one_off = (Visit(site, f"operate?name={name}&diameter=2&speed=9kn&rpm=250") for name in ("KP213", "VP1304"))
    assert ("Bp–δ" in model.text, "Bp–δ" in model.follow("KP213").text) == (True, True)
    assert ("Bp–δ" in one_off.text, "this propeller has only one" in one_off.text) == (False, True)


def test_a_nearest_model_opens_at_the_rows_pitch_or_says_that_it_has_its_own(site):
    selection = Visit(site, "select?blades=4&area_ratio=0.55&speed=12kn&thrust=200&rpm=190&diameter=3.3")
    rows = {row["Series"]: row for row in selection.tables["The best of each series"]}
    for series in ("wageningen-b", "sspa"):
        name, _, pitch = rows[series]["Nearest model"].partition(" at P/D ")
        assert selection.follow(name).figures["The propeller"]["P/D"] == pitch == rows[series]["P/D"]
    name, _, pitch = rows["kd"]["Nearest model"].partition(" has P/D ")
    assert selection.follow(name).figures["The propeller"]["P/D"] == pitch != rows["kd"]["P/D"]


def test_nearest_hits_open_at_their_pitch_in_the_basis_that_was_asked(site, local):
    look_up = Visit(site, "?blades=4&area_ratio=0.55&pitch_ratio=0.9")
    for hit in look_up.tables["Nearest propellers"]:
        page = look_up.follow(hit["Name"])
        if "Pitch is the mean" in page.text:
            assert f"At 0.7R, P/D is {hit['P/D']}." in page.text
        else:
            assert page.figures["The propeller"]["P/D"] == hit["P/D"]
        assert page.figures["The propeller"]["Basis of curve"] == hit["Basis of curve"]
    nominal = local.curve("SSPA 4.53", pitch_ratio=0.9, pitch_basis="0.7r")["pitch_ratio"][0]
    assert f'value="SSPA 4.53@{nominal:.12g}"' in look_up.html
    compared = look_up.follow("SSPA 4.53").follow("Compare with others")
    (row,) = compared.tables["The propellers"]
    assert compared.follow(row["Name"]).figures["The propeller"]["P/D"] == row["P/D"]
    assert shown(row["P/D"]) == nominal


def test_a_group_opened_without_a_pitch_says_which_it_shows_and_why(site):
    page = Visit(site, "propellers?name=B4-55").follow("B4-55")
    assert "It is shown at P/D 0.950, near the middle of that range, since no pitch was asked for." in page.text
    assert 'value="0.95"' in page.follow("Operate it").html
    assert page.address("Sheet, PDF") == "propeller.pdf?name=B4-55&pitch_ratio=0.95"


def test_each_basis_says_what_it_is_the_basis_of(site):
    (row,) = Visit(site, "propellers?name=KP213").tables["Propellers"]
    assert (row["Basis of particulars"], row["Basis of curve"], "Basis" in row) == ("published", "estimated", False)
    check = Visit(site, "cavitation?name=KP213&diameter=6.7&depth=6.5&speed=11kn&rpm=103")
    assert check.figures["The propeller"]["Basis of curve"] == "estimated"
    assert check.tables["Verdicts"][0]["Basis of limit"] == "published"
    assert all(f"Basis of {whose}" in Visit(site, "sources").text for whose in ("curve", "particulars", "limit"))


def test_gawn_burrill_has_a_page_and_a_source_like_any_series(site):
    selection = Visit(site, "select?series=gawn-burrill&area_ratio=0.73&speed=25kn&power=300&rpm=1000")
    page = selection.follow("Gawn-Burrill 0.73")
    assert page.figures["The propeller"]["P/D"] == selection.figures["The best"]["P/D"]
    assert page.follow("0.9").figures["The propeller"] == page.figures["The propeller"] | {"Area ratio": "0.900"}
    (source,) = (address for _, address in page.links if address.startswith("sources#"))
    sources = Visit(site, source)
    assert f'<section id="{source.partition("#")[2]}">\n  <h3>Gawn–Burrill series' in sources.html
    assert sources.follow("Browse gawn-burrill").tables["Propellers"][0]["Area ratio to"] == "1.100"


def test_imperial_units_follow_every_link_and_a_bare_number_stays_metric(site):
    selection = Visit(site, f"select?{KD}&speed=12kn&power=745.7&diameter=2.54&depth=3&units=imperial")
    page = selection.follow("Open this propeller")
    for each in (selection, page, page.follow("Open this check"), page.follow("Open this table")):
        assert next(iter(each.figures.values()))["Diameter"] == "100.00 in"
        assert all(label in each.text for label in ("Diameter, m", "Power, kW", "a bare number is still metric"))
        others = [text for text, address in each.links if "units=imperial" not in address and address[0] != "#"]
        assert {text for text in others if not text.endswith("as CSV")} == {"Try a test", "Metric units", "JSON API"}
    assert page.figures["Working point"]["Power"].startswith("1000 hp")
    assert page.rows("Working point")[0]["power_kw"] == pytest.approx(745.7)
    assert page.follow("Metric units").figures["The propeller"]["Diameter"] == "2.540 m"


@pytest.mark.parametrize(
    ("case", "words"),
    [(ROOT / "examples/tug.toml", "is not valid TOML"), ("#" * 4001, "the limit is 4,000"), (" ", "Paste the text")],
    ids=["a path", "too long", "empty"],
)
@pytest.mark.parametrize("route", ["design", "design.svg", "design.pdf"])
def test_a_case_is_never_a_path_and_has_a_limit(site, route, case, words):
    status, _, text = get(f"{site}/{route}?{urlencode({'case': case})}")
    assert (status // 100, words in text) == (4, True)


def test_a_hostile_name_stays_text_on_every_page_chart_and_sheet(site, hostile):
    named = urlencode({"name": hostile})
    at_work = Visit(site, f"operate?{named}&diameter=2&depth=2&speed=10kn&rpm=250")
    pages = [at_work, at_work.follow("Open this check"), Visit(site, f"compare?{named}&name=KP214")]
    pages += [Visit(site, f"chart?{named}"), Visit(site, "select?stock=true&blades=4&speed=10kn&thrust=50&diameter=2")]
    assert [(hostile in page.text, "<script" in page.html) for page in pages] == [(True, False)] * 5
    for page in pages[1:4]:
        drawing = ElementTree.fromstring(get(f"{site}/{page.charts[0]}")[2])
        assert "<script>" in "".join(drawing.itertext())
        assert not [element for element in drawing.iter() if "script" in element.tag]
    for refused in ("cavitation?speed=", "compare?name=x", "chart?kind=", "design?case=</textarea>", "select?units="):
        status, _, text = get(f"{site}/{refused}{named.removeprefix('name=')}")
        assert (status // 100, "<script" in text) == (4, False)
    headers, words = sheet(site, f"propeller.pdf?{named}")
    assert "<script>" in words
    assert headers.get_filename().startswith("script-document.title")
    assert not any(part in headers["Content-Disposition"] for part in ("<", "/", "%2F", "..", "\n"))
