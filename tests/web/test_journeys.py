"""What people do with the pages, in a real Chromium."""

import csv
import re
import shutil
from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect, sync_playwright

from catalogue.render.figure import NARROW_WIDTH
from tests.postgres import lacking
from tests.support import ROOT
from tests.web.visiting import sheet_text, shown

pytestmark = pytest.mark.long

CHARTS = re.compile(r"\.svg\?")
PHONE, DESKTOP = {"width": 360, "height": 740}, {"width": 1280, "height": 800}
ON_PAPER = {"width": round((210 - 2 * 14) / 25.4 * 96), "height": 1000}
"""A4, within the margins that the pages set."""
COASTER, WORKBOAT = (ROOT / f"examples/{name}.csv" for name in ("coaster", "workboat"))
SHIP = urlencode({"resistance": COASTER.read_text(encoding="utf-8")})
SHIP += "&sea_margin=0.15&engine_power=1600&engine_rpm=750&gear_ratio=4.5&depth=3.3&scale=ittc"
PAGES = [
    *("sources", "propellers"),
    "?blades=4&area_ratio=0.55&pitch_ratio=0.9",
    *("propeller?name=VP1304", "propeller?name=B4-65&pitch_ratio=1"),
    "compare?name=KP213&name=Ka4-70@1&name=SSPA+1956+tanker&name=VP1304",
    f"select?{SHIP}&blades=4&area_ratio=0.55&units=imperial",
    "select?ducted=true&blades=4&speed=3kn&power=1000&diameter=2&depth=2",
    "select?stock=true&speed=12kn&thrust=100&diameter=2",
    f"operate?name=KP213&diameter=3.3&{SHIP}",
    f"operate?name=Ka4-70&pitch_ratio=1&diameter=3&{SHIP.removesuffix('&scale=ittc')}&towing=true&units=imperial",
    "cavitation?name=KP213&diameter=6.7&depth=6.5&speed=11kn&rpm=103",
    "chart?name=B4-55&pitch_ratio=0.9",
]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or shutil.which("google-chrome") or playwright.chromium.executable_path
        if not Path(path).exists():
            lacking("Chromium")
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture(scope="module")
def tab(browser, site):
    """The pages keep nothing in a browser, so one tab serves all the tests."""
    with browser.new_context(base_url=f"{site}/") as context:
        opened, elsewhere = context.new_page(), []
        opened.on("request", lambda request: request.url.startswith(site) or elsewhere.append(request.url))
        yield opened
        assert elsewhere == []


@pytest.fixture
def page(tab):
    """Charts take longest, so they are drawn only for a test that asks for them."""
    tab.emulate_media(media="screen")
    tab.set_viewport_size(DESKTOP)
    tab.route(CHARTS, lambda route: route.abort())
    yield tab
    tab.unroute_all()


@pytest.fixture(params=[DESKTOP, PHONE], ids=["desktop", "phone"])
def screen(page, request):
    page.set_viewport_size(request.param)
    return page


def fill_in(page, options, resistance=None):
    """The fields that go by these options of the command."""
    typed = {flag.replace("-", "_"): text for flag, text in re.findall(r"--(\S+) (\S+)", options)}
    page.wait_for_load_state()
    page.evaluate("typed => { for (const id in typed) document.getElementById(id).value = typed[id] }", typed)
    if resistance:
        page.get_by_label("Resistance").fill(resistance.read_text(encoding="utf-8"))


def value_of(page, group, term):
    return page.get_by_role("group", name=group, exact=True).locator(f"dt:text-is('{term}') + dd")


def figure(page, group, term):
    return shown(value_of(page, group, term).inner_text())


def leading(page, group, *terms):
    """Figures that are seen without scrolling."""
    for term in (terms[0], terms[-1]):
        expect(value_of(page, group, term)).to_be_in_viewport(ratio=0.99)
    return [figure(page, group, term) for term in terms]


def cells(page, group, words):
    row = page.get_by_role("group", name=group).get_by_role("row").filter(has_text=words)
    expect(row).to_be_visible()
    return row.get_by_role("cell").all_inner_texts()


def test_particulars_typed_by_keyboard_with_a_decimal_comma_give_a_result_to_share_and_download(page, hostile):
    page.goto("")
    for _ in range(14):
        page.keyboard.press("Tab")
    expect(page.get_by_label("Blades")).to_be_focused()
    with page.expect_navigation():
        for text, key in (("4", "Tab"), ("0,60", "Tab"), ("1,001", "Enter")):
            page.keyboard.type(text)
            page.keyboard.press(key)
    page.goto(page.url)
    first = page.get_by_role("group", name="Nearest propellers").locator("tbody tr").first
    expect(first).to_contain_text("KP214")
    expect(first).to_contain_text("estimated")
    page.get_by_text("combined").first.click()
    expect(page.get_by_role("columnheader", name="± KT").first).to_be_visible()
    with page.expect_download() as download:
        page.get_by_label("Curves of series and tests as CSV").click()
    rows = list(csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))
    assert {row["series"] for row in rows} == {"kd", "mau", "sspa", "wageningen-b", hostile, "combined"}


def test_a_mistake_is_explained_beside_what_was_typed(page):
    page.goto("?blades=4&area_ratio=55&pitch_ratio=0.9")
    expect(page.get_by_role("alert")).to_contain_text("Did you mean 0.55?")
    expect(page.get_by_label("Area ratio")).to_have_value("55")


def test_browsing_leads_to_a_propeller_with_its_curves_points_blade_and_errata(page):
    page.goto("propellers?limit=50")
    page.get_by_role("link", name="Next").click()
    expect(page.get_by_role("heading", name="Propellers 51 to 67")).to_be_visible()
    page.get_by_label("Series").select_option("pptc")
    page.get_by_role("button", name="Filter").click()
    page.get_by_role("link", name="VP1304").click()
    page.get_by_role("combobox", name="Curve").select_option("n10-with-hub")
    page.get_by_role("button", name="Show").click()
    for words in ("Highest efficiency 0.693, at J 1.267", "52 points", "Barkmann", "999.99"):
        expect(page.locator("main")).to_contain_text(words)


def test_a_duty_gives_a_ranking_with_its_basis(page):
    page.goto("select")
    duty = {
        "Speed": "17,2kn",
        "Wake": "0,338",
        "Thrust": "116,7tf",
        "Revolutions": "103",
        "Diameter, m": "6,7",
        "Blades": "4",
        "Area ratio": "0,58",
    }
    for label, text in duty.items():
        page.get_by_role("textbox", name=label).first.fill(text)
    page.get_by_role("button", name="Select").click()
    assert "0.843" in cells(page, "The best of each series", "wageningen-b")
    assert "estimated" in cells(page, "The best of each series", "kd")
    expect(page.get_by_role("link", name="KP213")).to_be_visible()
    expect(page.locator("main")).to_contain_text("smaller than the curves' uncertainty")


def test_a_tug_is_led_from_open_propellers_to_one_in_a_nozzle(page):
    page.goto("select?speed=0kn&power=1000&diameter=2&blades=4")
    expect(page.locator("main")).to_contain_text("“The propeller is” set to “in a nozzle”")
    page.get_by_text("Change the question").click()
    page.get_by_label("The propeller is").select_option(label="in a nozzle")
    page.get_by_role("button", name="Select").click()
    assert "198.2" in cells(page, "The best of each series", "ka-19a")
    pitch = value_of(page, "The best", "P/D").inner_text()
    page.get_by_role("link", name="Ka4-70").click()
    expect(value_of(page, "The propeller", "P/D")).to_have_text(pitch)
    page.get_by_label("Pitch ratio").fill("1")
    page.get_by_role("button", name="Show").click()
    expect(value_of(page, "The propeller", "P/D")).to_have_text("1.000")
    page.get_by_text("The curve as a table").click()
    expect(page.get_by_role("row").filter(has_text="0.5257")).to_contain_text("0.2688")


def test_a_workboat_is_repowered_in_inches_and_checked_for_cavitation(screen, propcat):
    ship = "--propellers 2 --wake 0.12 --thrust-deduction 0.12 --engine-power 250hp --engine-rpm 2100"
    among = "--gear-ratio 3,3.5 --max-diameter 40in --depth 1.1 --screws twin --series wageningen-b --blades 4"
    (best,) = propcat(f"select {ship} {among} --resistance", WORKBOAT).rows
    screen.goto("select")
    screen.get_by_role("link", name="Imperial units").click()
    fill_in(screen, f"{ship} {among}", WORKBOAT)
    screen.get_by_role("button", name="Select").click()
    inches = [best["diameter_m"] / 0.0254, best["pitch_m"] / 0.0254]
    assert leading(screen, "The best", "Diameter", "Pitch") == inches
    table = screen.get_by_role("group", name="The best of each series")
    table.scroll_into_view_if_needed()
    for column, size in zip((2, 3), inches, strict=True):
        cell = table.get_by_role("cell").nth(column)
        expect(cell).to_be_in_viewport(ratio=0.99)
        assert shown(cell.inner_text()) == size

    table.get_by_role("link", name="wageningen-b").click()
    assert leading(screen, "The propeller", "Diameter", "Pitch") == inches
    screen.get_by_role("link", name="Open this check").click()
    # Keller's area for twin screws, by hand: (1.3 + 0.3 Z) T / ((p0 + ρ g h − pv) D²) + 0.1.
    least = 2.5 * 1e3 * best["thrust_kn"] / ((101_325 + 1026 * 9.81 * 1.1 - 1_700) * best["diameter_m"] ** 2) + 0.1
    _, verdict, _, limit, *_ = cells(screen, "Verdicts", "keller")
    assert (verdict, float(limit)) == ("passes", pytest.approx(least, abs=0.001))


def test_a_coaster_gets_a_propeller_then_its_other_speeds_and_its_design_chart(screen, propcat):
    ship = "--sea-margin 15% --engine-power 1600 --engine-rpm 750 --depth 3.3"
    among = "--power 1400 --gear-ratio 4,4.5 --max-diameter 3.3 --series kd --blades 4"
    (best,) = propcat(f"select {ship} {among} --resistance", COASTER).rows
    screen.goto("select")
    fill_in(screen, f"{ship} {among}", COASTER)
    screen.get_by_role("button", name="Select").click()
    screen.get_by_role("link", name="Open this propeller").click()
    assert leading(screen, "The propeller", "Diameter", "Mean pitch", "P/D", "rpm", "Speed") == [
        best[name] for name in ("diameter_m", "pitch_m", "pitch_ratio", "rpm", "speed_kn")
    ]
    expect(screen.locator("#resistance")).to_have_value(COASTER.read_text(encoding="utf-8"))

    screen.get_by_role("link", name="11.00").click()
    # At 11 kn the table has 91 kN and a thrust deduction of 0.19.
    assert figure(screen, "Working point", "Thrust") == 1.15 * 91 / (1 - 0.19)
    screen.route(re.compile("chart.svg.*bp-delta"), lambda route: route.continue_())
    with screen.expect_response(re.compile("chart.svg.*bp-delta")) as chart:
        screen.get_by_role("link", name="Bp–δ").click()
    assert all(words in chart.value.text() for words in (f"P/D {best['pitch_ratio']:.3f}", "129.2 kN"))
    screen.wait_for_load_state()
    width, box = screen.locator("img.chart").evaluate("image => [image.naturalWidth, image.getBoundingClientRect()]")
    assert (width == pytest.approx(96 * NARROW_WIDTH, abs=1)) == (screen.viewport_size == PHONE)
    assert 0 <= box["left"] < box["left"] + 320 < box["right"] <= screen.viewport_size["width"]


def test_a_stock_model_is_found_opened_and_laid_over_a_series_propeller(screen, propcat):
    duty = "--speed 12kn --thrust 60 --diameter 2 --series dtmb"
    best, other = propcat(f"select --stock {duty}").rows
    screen.goto("select")
    fill_in(screen, duty)
    screen.get_by_label("Stock").check()
    screen.get_by_role("button", name="Select").click()
    screen.get_by_role("link", name=other["name"]).click()
    assert leading(screen, "The propeller", "Pitch", "rpm") == [2 * other["pitch_ratio"], other["rpm"]]
    screen.locator("#its_depth").fill("2")
    screen.get_by_role("button", name="Check").click()
    assert shown(cells(screen, "Verdicts", "keller")[2]) == other["area_ratio"]
    assert figure(screen, "The propeller", "rpm") == other["rpm"]

    screen.get_by_role("link", name="Browse").click()
    for name in (best["name"], "B4-70"):
        screen.get_by_label(f"Compare {name}").check()
    screen.get_by_role("button", name="Compare the ticked ones").click()
    assert shown(cells(screen, "The propellers", "B4-70")[3]) == best["pitch_ratio"]
    screen.get_by_text("Change the question").click()
    screen.get_by_label("Name 3").fill("KP213")
    screen.get_by_role("button", name="Compare").click()
    expect(screen.get_by_role("group", name="The propellers").get_by_role("link")).to_have_count(3)


def test_a_colleague_is_handed_the_address_and_the_sheet(screen, propcat):
    duty = "--speed 12kn --power 1400 --rpm 170 --depth 3 --series mau --blades 4"
    (best,) = propcat(f"select {duty}").rows
    screen.goto("select")
    fill_in(screen, duty)
    screen.get_by_role("button", name="Select").click()
    expect(screen.get_by_role("group", name="The best", exact=True)).to_be_visible()
    screen.goto(screen.url)
    assert leading(screen, "The best", "Diameter", "Pitch") == [best["diameter_m"], best["pitch_m"]]
    for then, name in (("Open this propeller", "selection.pdf"), (None, "mau at work.pdf")):
        with screen.expect_download() as download:
            screen.get_by_role("link", name="Sheet, PDF").click()
        words = sheet_text(download.value.path().read_bytes())
        assert download.value.suggested_filename == name
        assert all(f"{best[size]:.3f} m" in words for size in ("diameter_m", "pitch_m"))
        if then:
            screen.get_by_role("link", name=then).click()
            assert leading(screen, "The propeller", "Pitch") == [best["pitch_m"]]


def test_a_name_that_looks_like_a_script_is_shown_and_not_run(page, hostile):
    page.goto("propellers?series=company")
    with page.expect_navigation():
        page.get_by_role("link", name=hostile).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(hostile)
    assert page.title() == f"{hostile} · Propeller catalogue"


def require_it_fits(page):
    """On a phone with every fold open, and on paper."""
    beyond = """parts => parts.filter(part => part.getBoundingClientRect().right > innerWidth + 0.5
        || part.scrollWidth > part.clientWidth + 1).map(part => part.textContent.trim().slice(0, 60))"""
    page.emulate_media(media="screen")
    page.set_viewport_size(PHONE)
    unfolded = "document.querySelectorAll('details').forEach(fold => fold.open = true)"
    assert page.evaluate(f"{unfolded}; document.documentElement.scrollWidth") == 360, page.url
    page.emulate_media(media="print")
    page.set_viewport_size(ON_PAPER)
    assert page.locator("main, .scroll, table, dl, pre").evaluate_all(beyond) == [], page.url


def test_every_page_fits_a_phone_and_a_sheet_of_paper(page):
    for path in PAGES:
        assert page.goto(path).ok, path
        require_it_fits(page)


def test_the_pasted_case_of_the_1956_tanker_gives_the_papers_propeller_and_its_sheet(page):
    page.goto("design")
    page.get_by_label("Case").fill((ROOT / "examples/tanker-1956.toml").read_text(encoding="utf-8"))
    page.get_by_role("button", name="Design").click()
    pitch, ratio = (value_of(page, "The design", term).inner_text() for term in ("Pitch", "P/D"))
    assert float(ratio) == pytest.approx(0.813, abs=0.002)
    assert cells(page, "The blade", "0.70")[4] == pitch.removesuffix(" m")
    assert f"P0.7/D {ratio}" in page.request.get(page.locator("img.chart").get_attribute("src")).text()
    with page.expect_download() as download:
        page.get_by_role("link", name="Sheet, PDF").click()
    assert pitch in sheet_text(download.value.path().read_bytes())
    require_it_fits(page)
