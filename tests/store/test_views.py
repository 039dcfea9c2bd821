import json
import shutil
import subprocess

import pytest

from tests.support import sql

VIEWS = "propellers measured_points curves curve_variants peak_efficiency coefficients cavitation_observations errata"


@pytest.mark.parametrize("view", VIEWS.split())
def test_every_view_has_basis_and_citation_and_the_same_rows_on_both_engines(sqlite_url, postgresql_url, view):
    query = f"SELECT count(*), count(basis), count(citation) FROM {view}"
    ((rows, bases, citations),) = sql(sqlite_url, query)
    assert rows == bases == citations > 0
    assert sql(postgresql_url, query) == [(rows, rows, rows)]


def test_every_column_of_a_view_has_a_comment(postgresql_url):
    query = """SELECT attname, col_description(attrelid, attnum) FROM pg_attribute
               WHERE attrelid::regclass::text = ANY (:views)"""
    columns = sql(postgresql_url, query, views=VIEWS.split())
    assert len(columns) > 100
    assert [name for name, comment in columns if not comment] == []


@pytest.mark.parametrize(
    ("name", "pitch"), [("VP1304", 1.635), ("B4-55", 0.9), ("KP214", 0.95), ("SSPA 4.53", 1.15), ("Ka4-70", 1.4)]
)
def test_curves_and_peaks_are_those_of_the_python_api(url, local, name, pitch):
    where = {"name": name, "pitch": pitch}
    rows = sql(url, "SELECT * FROM curves WHERE name = :name AND pitch_ratio = :pitch ORDER BY j", **where)
    whole, expected = local.curve(name, pitch_ratio=pitch), local.curve(name, [r.j for r in rows], pitch_ratio=pitch)
    assert (rows[0].j, rows[-1].j) == (0, pytest.approx(whole.j[-1] - 0.005, abs=0.005))
    for row, same in zip(rows, expected, strict=True):
        for column in ("kt", "kq", "eta", "ktn", "kt_uncertainty", "basis"):
            assert getattr(row, column) == pytest.approx(same[column], abs=1e-9)
    (peak,) = sql(url, "SELECT * FROM peak_efficiency WHERE name = :name AND pitch_ratio = :pitch", **where)
    assert peak.j == pytest.approx(whole.peak_efficiency().j, abs=0.006)
    assert peak.eta == pytest.approx(whole.peak_efficiency().eta, abs=2e-4)
    assert peak.ktn == pytest.approx(next(row.ktn for row in rows if row.j == peak.j), abs=1e-9)


@pytest.mark.skipif(not shutil.which("sqlite3"), reason="the sqlite3 shell is not installed")
def test_the_views_work_in_the_stock_sqlite3_shell(sqlite_url):
    query = "SELECT j, eta, basis FROM peak_efficiency WHERE name = 'VP1304'"
    shell = subprocess.run(["sqlite3", "-json", sqlite_url, query], capture_output=True, text=True, check=True)
    assert json.loads(shell.stdout) == [{"j": 1.36, "eta": pytest.approx(0.7513, abs=1e-4), "basis": "published"}]
