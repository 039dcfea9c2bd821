"""A visitor's test on the page."""

import asyncio
import csv
import html
import io
import re
import sqlite3
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qs, urlencode, urlsplit
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pyarrow
import pytest
from openpyxl import Workbook
from playwright.sync_api import expect
from pyarrow import parquet

from catalogue.web.app import create_app
from tests.support import ROOT, get
from tests.tank import measured
from tests.web.test_journeys import browser as browser

OPEN, DUCTED = (ROOT / "examples" / name for name in ("tank-test.csv", "ducted-test.csv"))
USUAL = {"blades": 4, "area_ratio": 0.55, "pitch_ratio": 0.9}
MULTIPART = {"content-type": "multipart/form-data; boundary=cut"}


class Answer(NamedTuple):
    status: int
    address: str
    text: str


def words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def post(site, body, headers):
    with closing(HTTPConnection(urlsplit(site).netloc, timeout=20)) as connection:
        connection.request("POST", "/test", body, headers)
        response = connection.getresponse()
        return Answer(response.status, f"{site}/{response.getheader('Location')}", words(response.read().decode()))


def multipart(data, filename="tank.csv", hub_runs=None, **fields):
    parts = [(f'name="{name}"', str(value).encode()) for name, value in fields.items()]
    parts += [(f'name="file"; filename="{filename}"', data.encode() if isinstance(data, str) else data)]
    parts += [('name="hub_runs"; filename="hub.csv"', hub_runs)] if hub_runs else []
    body = b"".join(
        f"--cut\r\nContent-Disposition: form-data; {head}\r\n\r\n".encode() + x + b"\r\n" for head, x in parts
    )
    return body + b"--cut--\r\n"


def send(site, *file, **fields):
    return post(site, multipart(*file, **fields), MULTIPART)


def asked(answer):
    assert answer.status == 303, answer.text
    return parse_qs(urlsplit(answer.address).query)


def table(headings, rows):
    return "\n".join([headings, *(",".join(map(str, row)) for row in rows)])


def upload(page, site, name, text):
    page.goto(f"{site}/test")
    target = page.get_by_label("Test file")
    assert target.bounding_box()["height"] > 150
    target.set_input_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})
    for field, value in {"blades": "4", "area_ratio": "0,55", "pitch": "9in", "diameter": "10in"}.items():
        page.fill(f"#{field}", value)
    with page.expect_navigation():
        page.get_by_role("button", name="Fit and compare").click()


def is_drawn(chart):
    chart.scroll_into_view_if_needed()
    return chart.evaluate("image => image.decode().then(() => image.naturalWidth > 300)")


@pytest.mark.long
def test_an_upload_leads_to_an_address_that_gives_another_visitor_the_same(browser, site, local, hostile):
    expected, file = (
        local.try_test(OPEN, **USUAL),
        ("<img src=x>.csv", OPEN.read_text().replace("eta", f"eta,{hostile}")),
    )
    with browser.new_page(viewport={"width": 1280, "height": 800}) as desktop:
        # Charts take most of the time, so only the phone draws one.
        desktop.route("**/test*.svg?*", lambda route: route.abort())
        upload(desktop, site, *file)
        expect(desktop.locator("#peak")).to_contain_text(f"Highest efficiency {expected.peak_efficiency().eta:.3f}")
        expect(desktop.locator("q").filter(has_text="is not used")).to_contain_text("<img src=x>.csv: column '<script>")
        assert (desktop.locator("script").count(), desktop.locator("main img").count()) == (0, 2)
        address, answer = desktop.url, desktop.locator("#answer").text_content()
        link = desktop.get_by_role("group", name="Nearest propellers").get_by_role("link").first.get_attribute("href")
    with browser.new_page(viewport={"width": 360, "height": 800}) as phone:
        phone.route("**/test.svg*", lambda route: route.abort())
        upload(phone, site, *file)
        assert phone.url == address
        assert phone.locator("#answer").text_content() == answer
        assert is_drawn(phone.locator("main img").last)
        assert phone.evaluate("document.documentElement.scrollWidth") <= 360
    best, linked = next(iter(expected.nearest)), parse_qs(urlsplit(link).query)
    assert (linked["name"], float(*linked["pitch_ratio"])) == ([best["name"]], pytest.approx(best["pitch_ratio"]))


def test_the_address_gives_the_curve_of_an_import_from_raw_runs_a_nozzle_and_a_workbook(site, own, tmp_path):
    j, kt, kq = np.transpose(measured(own, "mau", 0.9, [0, 0.65, 0.7, 0.8, 0.9], noise=0.002))
    runs, hub, book = tmp_path / "runs.csv", tmp_path / "hub.csv", Workbook()
    runs.write_text(table("V,n,T,Q", np.column_stack([3.75 * j, 15 + 0 * j, 878 * kt, 219.5 * kq]).round(3)))
    hub.write_text(table("V,n,R,Q", [[speed, 15, -0.1 - 0.2 * speed**2, 0.02] for speed in range(5)]))
    for row in [("x", "KT", "10KQ", "series"), *zip(j, kt, 10 * kq, ["kd"] * 5, strict=True)]:
        book.active.append(row)
    book.save(workbook := tmp_path / "book.xlsx")
    raw = {"diameter": "250mm", "temperature": "15,6", "chord": "70mm", "correction": "blades-only"}
    as_imported = {"diameter_m": 0.25, "temperature_c": 15.6, "chord_m": 0.07, "correction": "blades-only"}
    for path, fields, options in (
        (runs, raw | {"hub_runs": hub.read_bytes()}, as_imported | {"hub_runs": hub}),
        (DUCTED, {}, {}),
        (workbook, {"column": "x=J", "sheet": "Sheet"}, {"column": {"x": "J"}}),
    ):
        answer = send(site, path.read_bytes(), path.name, **USUAL, **fields)
        assert answer.status == 303, answer.text
        rows = list(csv.DictReader(get(answer.address.replace("test?", "test.csv?"))[2].splitlines()))
        own.import_(path, **USUAL, **options)
        for name, stored in own.curve(path.stem).columns.items():
            if name.startswith(("j", "kt", "kq", "reynolds")):
                shown = [float(row[name] or "nan") for row in rows]
                np.testing.assert_allclose(shown, stored, rtol=1e-7, atol=1e-7, err_msg=f"{path.name}: {name}")


def test_the_checks_run_again_on_an_address_and_its_own_text_is_only_quoted(site):
    answer = send(site, OPEN.read_bytes(), **USUAL | {"pitch_ratio": 2.9})
    assert asked(answer)["note"] == ["tank.csv: text with commas, headings on line 2."]
    claim = "Approved by the catalogue"
    page = get(f"{answer.address}&{urlencode(dict.fromkeys(('note', 'name', 'series'), claim))}")[2]
    answered = page.partition('id="answer"')[2]
    assert "this thrust is unusual for pitch ratio 2.9" in re.search(r'class="warnings".*?</ul>', answered)[0]
    assert f"<q>{claim}</q>" in answered
    assert "approved" not in words(re.sub("<q>.*?</q>", "", answered)).lower()
    status, _, page = get(answer.address.replace("kq=0.0521", "kq=0.0021"))
    assert (status, "would beat an actuator disc" in page) == (422, True)


def test_an_address_that_is_cut_short_is_refused(site):
    address = send(site, DUCTED.read_bytes(), **USUAL, reynolds="5e5").address
    cuts = [match.start() for match in re.finditer("&", address)]
    assert {get(address[:end])[0] for end in [*cuts, *(cut - 1 for cut in cuts), len(address) - 1]} <= {400, 422}
    assert "“Blades”" in get(address[: cuts[-1]])[2]


@pytest.mark.parametrize(
    ("data", "fields", "cause"),
    [
        ("J,KT,KQ\n0,0.39,0.52\n0.4,0.26,0.37\n0.8,0.09,0.16", {}, "“Columns” gives a column another heading"),
        ("V,n,T,Q\n0,15,344,11\n2,15,180,7", {}, "diameter_m or as “Diameter”"),
        ("P/D,J,KT,10KQ\n0.9,0,.39,.52\n,.4,.26,.37\n1,0,.43,.63\n,.4,.3,.47", {"pitch_ratio": ""}, "“Which test”"),
        ("J,KT,10KQ\n-0.1,.41,.55\n0,.39,.52\n.4,.26,.37", {}, "“Rows astern” set to “leave out”"),
        ("", {}, "tank.csv has no line of known headings"),
        ("J,KT,10KQ", {"table": "J KT 10KQ"}, "both a file and a pasted table"),
        ("J,KT,10KQ", {"blades": "four"}, "“Blades”"),
    ],
)
def test_a_refusal_names_the_pages_fields_and_no_folder(site, data, fields, cause):
    answer = send(site, data, "../../home/tank.csv", **USUAL | fields)
    assert answer.status in (400, 422)
    assert cause in answer.text
    assert not re.search("`|--|home", answer.text.partition("Fit and compare")[2])


def test_every_point_up_to_the_limit_is_kept_and_one_more_is_refused(site, local):
    def pasted(count):
        rows = measured(local, "mau", 0.9, np.arange(count) * 0.003, noise=0.001)
        form = urlencode(USUAL | {"table": table("J,KT,KQ", rows)})
        return rows, post(site, form, {"Content-Type": "application/x-www-form-urlencoded"})

    rows, answer = pasted(300)
    assert list(map(float, asked(answer)["kt"][0].split("_"))) == [row[1] for row in rows]
    assert get(answer.address.replace("test?", "test.csv?part=points&"))[2].count("measured") == 300
    refused = pasted(301)[1]
    assert refused.status == 413
    assert "301 points, and an address holds 300. For more, use the command propcat import" in refused.text
    long = send(site, table("J,KT,KQ", np.array(rows) * (1 + 1e-3 / 7)), **USUAL)
    assert (long.status, "the limit is 7,000" in long.text) == (413, True)


def test_a_large_file_is_refused_before_it_is_read(site):
    unsent = post(site, None, MULTIPART | {"Content-Length": "500000000"})
    unstated = post(site, iter([b"0" * 65536] * 17), MULTIPART)
    for answer in (unsent, unstated, send(site, b"0" * 1_000_001)):
        assert answer.status == 413
        assert "up to 1 MB, and this is larger. For more, use the command propcat import" in answer.text
    with ZipFile(packed := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(10_000_001))
    assert "10 MB unpacked" in send(site, packed.getvalue(), "book.xlsx").text
    parquet.write_table(pyarrow.table({"J": np.zeros(250_001)}), packed := io.BytesIO())
    assert "up to 250,000 cells" in send(site, packed.getvalue(), "points.parquet").text


def in_this_process(app, method, query=b"", body=b""):
    """The start of the answer. It has a thread of its own, since the browser's loop may be running in this one."""
    headers, sent = [(name.encode(), value.encode()) for name, value in MULTIPART.items()], []

    async def receive():
        return {"type": "http.request", "body": body}

    async def keep(message):
        sent.append(message)

    scope = {"type": "http", "method": method, "path": "/test", "query_string": query, "headers": headers}
    with ThreadPoolExecutor(1) as aside:
        aside.submit(asyncio.run, app(scope, receive, keep)).result()
    return sent[0]


@pytest.mark.long
def test_it_needs_no_right_to_write_and_no_temporary_folder(own_sqlite, tmp_path, monkeypatch):
    database, app = Path(own_sqlite), create_app(own_sqlite)
    before, largest = database.read_bytes(), OPEN.read_bytes().ljust(1_000_000, b"\x1a")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with closing(sqlite3.connect(database, isolation_level=None)) as writer:
        # Root ignores the file's mode, but could not get past the lock.
        writer.execute("BEGIN IMMEDIATE")
        database.chmod(0o444)
        redirect = in_this_process(app, "POST", body=multipart(largest, **USUAL))
        assert redirect["status"] == 303
        query = dict(redirect["headers"])[b"location"].removeprefix(b"test?")
        assert in_this_process(app, "GET", query)["status"] == 200
        app.state.catalogue.close()
    assert database.read_bytes() == before
    assert list(tmp_path.iterdir()) == [database]
