"""The sheets: read back from the PDF, and held against the command's own answer."""

import io
import shlex
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.figure import Figure
from pypdf import PdfReader

from catalogue import Drive, Duty, InputError
from catalogue.curves.request import Choice
from catalogue.render.command_line import command, command_for, lines_of
from catalogue.render.sheet import Contents, Panel, typeset
from catalogue.sheets import contents_of
from catalogue.ship.request import OperateRequest
from catalogue.store.database import Database
from tests.ships import FEEDER, KNOT, PLANING
from tests.support import ROOT

COASTER = (
    "select --resistance examples/coaster.csv --sea-margin 15% --power 1400 --engine-power 2146hp --engine-rpm 750 "
    "--gear-ratio 4,4.5 --max-diameter 3.3 --depth 3.3 --blades 4 --scale ittc"
)


def text_of(document):
    (page,) = PdfReader(io.BytesIO(document)).pages
    assert [round(float(side) / 72 * 25.4) for side in page.mediabox.upper_right] == [210, 297]
    return page.extract_text()


@pytest.fixture
def contents(sqlite_url):
    database = Database(sqlite_url)
    with database.snapshot() as connection:
        yield lambda answer, units="metric": contents_of(connection, answer, units)
    database.close()


@pytest.mark.long
def test_a_colleague_gets_the_choice_on_one_sheet_and_can_repeat_it(propcat, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    rows = propcat(f"{COASTER} --report order.pdf").rows
    text = text_of((tmp_path / "order.pdf").read_bytes())
    body, _, typed = text.partition("To repeat it")
    words, best = " ".join(body.split()), rows[0]
    expected = [f"{row['diameter_m']:.3f} {row['pitch_m']:.3f} {row['pitch_ratio']:.3f}" for row in rows]
    expected += [f"{best['speed_kn']:.2f}", f"duty point, at J {best['j']:.4f}", f"Basis of the curve: {best['basis']}"]
    expected += ["Shaft depth 3.3 m", "Sea margin 15 %", "keller", "burrill-5", "Oosterveld", "±"]
    assert [part for part in expected if part not in words] == []
    program, *again = shlex.split(typed.replace("\\\n", ""))
    assert (program, again[-2:]) == ("propcat", ["--report", "select.pdf"])
    assert propcat(shlex.join(again[:-2])).rows == rows


@pytest.mark.parametrize(
    ("which", "duty"),
    [
        ({"propeller": "B4-55", "pitch_ratio": 0.8}, {"scale": "series"}),
        ({"propeller": "KP213"}, {"scale": "ittc", "water": "fresh", "wake": 0.25}),
        ({"like": "DTMB 4119", "pitch_ratio": 1.0}, {}),
        ({"propeller": "Ka4-70", "pitch_ratio": 1.0}, {}),
        ({"propeller": "SSPA 4.53", "pitch_ratio": 0.9, "pitch_basis": "0.7r", "rotative_efficiency": 1.04}, {}),
    ],
    ids=["series' scale", "ittc", "carried", "ducted", "converted"],
)
def test_the_duty_point_lies_on_the_drawn_curve_and_has_the_checks_verdicts(local, contents, propcat, which, duty):
    found = local.operate(**which, duty=Duty(speed_m_s=[5, 6, 7], power_kw=900, diameter_m=3, depth_m=3, **duty))
    sheet, heaviest = contents(found), next(iter(found))
    axes = Figure().subplots()
    sheet.panels[0].draw(axes)
    j, kt = axes.lines[0].get_xydata().T
    assert np.interp(heaviest["j"], j, kt) == pytest.approx(heaviest["kt"], rel=1e-4)

    keller = (1.3 + 0.3 * heaviest["blades"]) * 1e3 * (heaviest["thrust_kn"] - (heaviest["nozzle_thrust_kn"] or 0))
    head = 101_325 - 1_690 + 9.80665 * 3 * (999.1 if "water" in duty else 1026.2)
    limits = {column.heading: column.cells for column in sheet.below[0].columns}["Limit"]
    assert float(limits[0]) == pytest.approx(keller / (head * 3**2) + 0.2, abs=0.001)
    assert propcat(shlex.join(sheet.command[1:-2])).rows == list(found)


def test_what_cannot_be_checked_or_drawn_is_said(local, contents):
    shallow, astern = (
        contents(local.operate("B4-70", Duty(speed_m_s=2, rpm=rpm, diameter_m=3), pitch_ratio=1)) for rpm in (150, -150)
    )
    assert (len(shallow.panels), shallow.below[0].remark) == (1, "Not checked. Give --depth, that of the shaft.")
    assert (astern.panels, "running ahead" in astern.below[0].remark) == ([], True)


@pytest.mark.parametrize("screws", ["single", "fast-twin"])
def test_kellers_margin_is_the_chosen_one_and_twin_screws_are_reminded(local, contents, screws):
    duty = Duty(speed_m_s=6, diameter_m=3, depth_m=3)
    sheet = contents(local.operate("KP213", duty, resistance=FEEDER, propellers=2, screws=screws))
    assert f"for a {screws.replace('-', ' ')} screw" in sheet.below[0].remark
    assert ("--screws" in sheet.command) == (screws != "single")
    assert any("--screws twin" in note for note in sheet.notes) == (screws == "single")
    assert dict(sheet.headline)["Mean pitch"] == "2.400 m"


def test_the_headline_is_what_the_ship_gets(local, contents):
    at_rest = {"speed_m_s": 0, "diameter_m": 2}
    tow = local.operate(
        "B4-70", Duty(**at_rest, rpm=200), pitch_ratio=1, towing=True, propellers=2, thrust_deduction=0.1
    )
    assert float(dict(contents(tow).headline)["Pull"][:-3]) == pytest.approx(1.8 * tow["thrust_kn"], abs=0.05)

    engine = Drive(engine_power_kw=500, engine_rpm=1000, gear_ratio=4)
    astern = local.operate("B4-70", Duty(**at_rest, rpm=[-300, -200, -100]), pitch_ratio=1, drive=engine)
    assert dict(contents(astern).headline)["rpm"] == "-100"

    engine = Drive(engine_power_kw=170, engine_rpm=3000, gear_ratio=2)
    found = local.select(Duty(), resistance=PLANING, drive=engine, series="wageningen-b", blades=3)
    sheet = contents(found)
    assert dict(sheet.headline)["From rest"] == f"{found['speed_from_rest_kn'][0]:.2f} kn"
    assert "hump" in sheet.warning or "from rest" in sheet.warning.lower()


def test_a_long_table_says_that_it_is_thinned_and_the_duty_point_is_one_that_the_engine_can_give(local, contents):
    duty = Duty(speed_m_s=np.linspace(6, 21, 61) * KNOT, diameter_m=4)
    found = local.operate("B4-55", duty, pitch_ratio=0.9, resistance=FEEDER, drive=Drive(engine_power_kw=2000))
    sheet, top = contents(found, "imperial"), max(row["speed_kn"] for row in found if row["power_kw"] <= 2000)
    assert "of the 61 rows" in sheet.above[-1].heading
    assert dict(sheet.headline)["Speed"] == f"{top:.2f} kn"
    assert dict(sheet.headline)["Diameter"] == f"{4 / 0.0254:.2f} in"
    assert "6:21:0.25kn" in sheet.command
    assert "resistance.csv first" in sheet.on_the_command


@pytest.mark.long
def test_a_design_has_its_own_figures_and_its_own_water(local, contents):
    found = local.design(io.StringIO((ROOT / "examples/tanker-1956.toml").read_text(encoding="utf-8")))
    sheet, (whole,) = contents(found), found.summary
    limits = {column.heading: column.cells for column in sheet.below[0].columns}["Limit"]
    assert dict(sheet.headline)["Pitch"] == f"{6.7 * whole['pitch_ratio']:.3f} m"
    assert limits[0] == f"{whole['keller_area_ratio']:.3f}"
    assert dict(sheet.facts)["speed"] == "17.2 kn"
    assert sheet.command[:3] == ["propcat", "design", "case.toml"]
    assert len(typeset(sheet).axes) == 2


def test_a_propellers_sheet_names_the_curve_that_it_shows(local, contents):
    of_a_group, of_a_variant = local.curve("B4-55", pitch_ratio=0.675), local.curve("VP1304", variant="n10-with-hub")
    assert contents(of_a_group).command[2:5] == ["B4-55", "--pitch-ratio", "0.675"]
    assert contents(of_a_variant).command[2:5] == ["VP1304", "--variant", "n10-with-hub"]
    hits = {column.heading: column.cells for column in contents(local.show("KP214")).below[0].columns}
    assert hits["P/D"][0] == "1.001"
    assert "its middle pitch ratio" in contents(local.show("Gawn-Burrill 0.73")).standing
    for other in (local.curve("B4-55", pitch_ratio=0.9, reynolds=2e7), local.list(), local.nearest("KP213")):
        with pytest.raises(InputError, match="A sheet is"):
            local.report(other)


def test_users_text_stays_text(own):
    name = "-$x^$ \\frac{ <b>'é (선)"
    own.import_(
        ROOT / "examples/tank-test.csv", name=name, citation="$\\a$", blades=4, area_ratio=0.55, pitch_ratio=0.9
    )
    text = text_of(own.report(own.show(name)))
    assert "-$x^$ \\frac{ <b>'é (" in text
    assert "선" in text or "[U+C120]" in text
    assert "$\\a$" in text


def test_a_shell_reads_a_broken_command_as_the_same_words():
    words = command(["show", "--variant", "it's $HOME; " * 12], "-a `b` 선박 \U000e0100" + "c" * 90, "imperial")
    lines = lines_of(words, 60)
    said = subprocess.run(["bash", "-c", "printf '%s\\n' " + "\n".join(lines)], capture_output=True, text=True)
    assert said.stdout.splitlines() == words
    assert max(map(len, lines)) <= 60


def test_values_that_are_no_range_are_not_passed_off_as_one():
    request = OperateRequest(duty=Duty(rpm=[100, 110, 150]), propeller=Choice())
    words, remark = command_for("operate", request, "metric", is_pasted=False)
    assert (words[1:4], "first row" in remark) == (["operate", "--rpm", "100"], True)


def bare_sheet(**parts):
    empty = {"kind": "", "subject": "", "standing": "", "facts": [], "above": [], "panels": [], "sources": []}
    return typeset(Contents(**empty | parts, headline=[("a", "b")], command=["propcat"]))


def test_each_chart_is_drawn_once_and_stands_between_its_heading_and_its_remark():
    drawn = []
    panels = [Panel(f"Chart {n}", lambda axes, n=n: drawn.append(axes) or [f"Remark {n}"]) for n in (0, 1)]
    figure = bare_sheet(panels=panels, notes=[])
    assert drawn == figure.axes
    places = {text.get_text(): text.get_position() for text in figure.texts}
    for n, box in enumerate(axes.get_position() for axes in drawn):
        assert places[f"Remark {n}"][1] < box.y0 < box.y1 < places[f"Chart {n}"][1]
        assert n / 2 < box.x0 < box.x1 < (n + 1) / 2


def test_too_many_notes_stay_on_the_page_and_the_sheet_says_what_is_missing():
    figure = bare_sheet(notes=["A warning. " * 60] * 30)
    assert min(text.get_position()[1] for text in figure.texts) > 10 / 297
    assert any("more notes have no room here" in text.get_text() for text in figure.texts)


@pytest.mark.parametrize(
    ("line", "message"),
    [("show KP213 --report a.png", "does not end in .pdf"), ("show B4-55 --pitch-ratio 0.9", "on a --report")],
)
def test_a_wrong_call_is_refused(propcat, line, message):
    run = propcat(line)
    assert (run.status, run.out, message in run.err) == (2, "", True)
