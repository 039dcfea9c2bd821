"""What users stored with a release opens, whole, in every later one. The expected values are the release's own."""

import hashlib
import json
import lzma
import pickle
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pytest

import catalogue as package
from catalogue import Catalogue, OutOfDateError, Particulars
from tests.promises.conftest import only_for
from tests.promises.stored import stored_rows
from tests.support import ROOT, sql

pytestmark = pytest.mark.long

# Five times the noise in the made-up points.
NEAR = {"kt": 0.005, "kq": 0.00075}


def assert_near(curve, points):
    for quantity, tolerance in NEAR.items():
        assert curve[quantity] == pytest.approx([point[quantity] for point in points], abs=tolerance), quantity


def inner_points(answered, name, test=None):
    """A fit may stop short of the last point that has thrust, and rows of zeros are no measurements."""
    return [p for p in answered["shown"]["points"][name] if test in (None, p["test"]) and p["kt"] > 0.02]


def test_an_old_database_opens_and_takes_new_data(old_sqlite, answered):
    with Catalogue.open(old_sqlite) as catalogue:
        catalogue.import_(ROOT / "examples/tank-test.csv", name="New", blades=4, area_ratio=0.55, pitch_ratio=0.9)
        assert set(catalogue.list()["name"]) >= {"New", *answered["variants"]}


def test_every_stored_row_is_kept_bit_for_bit(old_url, answered):
    today = stored_rows(lambda query: sql(old_url, query))
    for kind, rows in answered["stored"].items():
        assert rows, kind
        assert repr(today[kind]) == repr(rows), kind


@pytest.mark.parametrize("part", ["particulars", "points", "geometry"])
def test_show_gives_what_the_release_gave(old_catalogue, answered, part):
    for name, rows in answered["shown"][part].items():
        assert [{column: row[column] for column in rows[0]} for row in old_catalogue.show(name, part)] == rows, name


def test_every_curve_keeps_its_name(old_catalogue, answered):
    for name, variants in answered["variants"].items():
        assert set(old_catalogue.show(name, "curves")["variant"]) >= set(variants), name


@pytest.mark.parametrize("kind", ["chosen", "imported", "design"])
def test_chosen_fits_coefficients_and_designs_give_the_same_kt_and_kq(old_catalogue, answered, kind):
    for title, then in answered["curves"][kind].items():
        what = then.get("name") or Particulars(*then["particulars"])
        now = old_catalogue.curve(what, then["j"], series=then.get("series"))
        assert now["basis"].tolist() == then["basis"], title
        # Processors may round a sum differently.
        assert now.kt == pytest.approx(then["kt"], abs=1e-13), title
        assert now.kq == pytest.approx(then["kq"], abs=1e-13), title


@pytest.mark.parametrize("name", ["One-off", "Raw", "Gap", "Zeros", "KP214", "MAU-own", "Blade", "Auto-0.8"])
def test_an_automatic_fit_still_passes_near_its_points(old_catalogue, answered, name):
    points = inner_points(answered, name)
    curve = old_catalogue.curve(name, [point["j"] for point in points])
    assert set(curve["basis"]) == {"fitted"}
    assert_near(curve, points)


@pytest.mark.parametrize("test", ["design", "coarse"])
def test_each_pitch_setting_still_passes_near_its_points(old_catalogue, answered, test):
    points = inner_points(answered, "Two-pitch", test)
    assert_near(
        old_catalogue.curve("Two-pitch", [p["j"] for p in points], pitch_ratio=points[0]["pitch_ratio"]), points
    )


def test_an_automatic_group_fit_still_runs_between_the_tested_pitches(old_catalogue, answered):
    pairs = zip(inner_points(answered, "Auto-0.8"), inner_points(answered, "Auto-0.9"), strict=False)
    between = [{name: (low[name] + high[name]) / 2 for name in ("j", "kt", "kq")} for low, high in pairs]
    curve = old_catalogue.curve(Particulars(4, 0.55, 0.85), [point["j"] for point in between], series="own-auto")
    assert_near(curve, between)


@pytest.mark.parametrize("where", ["curve.Curve", "duty.Duty", "limits.Limits", "table.Table", "table.Design"])
def test_a_pickle_of_the_first_release_finds_its_class(where):
    module, name = where.split(".")
    assert pickle.loads(f"ccatalogue.query.{module}\n{name}\n.".encode()) is getattr(package, name)


@only_for("e3028f7")
def test_what_a_program_pickled_opens_with_its_values(release, local):
    pairs = pickle.loads(lzma.decompress((release / "pickles.xz").read_bytes()))
    duty, drive, limits, particulars, model, *answers = (pickle.loads(packed) for packed, _ in pairs)
    assert duty == package.Duty(speed_m_s=6, diameter_m=3.3, depth_m=3)
    assert (drive, limits) == (package.Drive(engine_rpm=750), package.Limits(max_rpm=200))
    assert (particulars, model.name) == (Particulars(4, 0.55, 0.9), "KP214")
    assert [list(answer) for answer in answers] == [rows for _, rows in pairs if rows]
    (again,) = local.select(duty, series="mau", blades=4, resistance=ROOT / "examples/coaster.csv")
    assert again["wake"] == answers[0]["wake"][0] > 0


@only_for("f4d0e9e")
def test_an_upgrade_tells_which_fits_moved_and_by_how_much(propcat, old_sqlite, answered):
    run = propcat("db init", db=old_sqlite)
    j, kt = np.transpose([(point["j"], point["kt"]) for point in answered["shown"]["points"]["Gap"]])
    everywhere = np.linspace(0, 0.9, 41)
    with Catalogue.open(old_sqlite) as catalogue:
        moved = np.abs(catalogue.curve("Gap", everywhere).kt - np.polyval(np.polyfit(j, kt, 4), everywhere)).max()
        true = catalogue.curve(Particulars(4, 0.55, 1.0), 0.3, series="mau")
        assert catalogue.curve("Gap", 0.3).kt == pytest.approx(true.kt, rel=0.03)
    assert f"Gap, P/D 1 moved by up to {moved:.4f} in KT" in run.err
    assert "The kd estimate for 4 blades is corrected by the company's tests, by up to 0.0" in run.err
    assert "The mau series now answers as published" in run.err
    assert "Square, P/D" not in run.err
    assert "moved" not in propcat("db init", db=old_sqlite).err


def test_every_old_fit_gains_a_band(old_url):
    query = "SELECT count(*), count(kt_uncertainty), min(kt_uncertainty) FROM curve_variants WHERE basis = 'fitted'"
    ((rows, with_band, least),) = sql(old_url, query)
    assert (with_band, least > 0) == (rows, True)


def test_an_old_database_or_backup_gains_the_seeds_that_comparisons_need(old_catalogue):
    assert "DTMB 4119" in old_catalogue.compare(Particulars(3, 0.6, 1.1), 0.7)["carried_from"]


def test_nothing_that_the_release_stored_is_taken_for_damage(propcat, old_url):
    assert sql(old_url, "SELECT * FROM outdated_curves") == []
    assert propcat("db verify", db=old_url).status == 0


@only_for("f4d0e9e")
def test_the_history_begins_with_the_upgrade(old_url):
    assert sql(old_url, "SELECT DISTINCT detail FROM history WHERE action = 'upgrade'") == [("from schema 0002",)]


@only_for("e3028f7")
def test_every_change_is_still_on_record(old_catalogue, answered):
    today = [{column: row[column] for column in answered["history"][0]} for row in old_catalogue.history(limit=1000)]
    assert [row for row in answered["history"] if row not in today] == []


@only_for("e3028f7")
def test_a_removal_by_the_release_can_still_be_undone(old_sqlite, answered):
    (removal,) = (row for row in answered["history"] if (row["action"], row["name"]) == ("remove", "Removed"))
    with Catalogue.open(old_sqlite) as catalogue:
        catalogue.undo(removal["change"])
        true = catalogue.curve(Particulars(4, 0.55, 0.8), [0.1, 0.3, 0.5], series="mau")
        assert_near(catalogue.curve("Removed", true.j), list(true))


@only_for("f4d0e9e")
def test_what_plain_sql_did_before_the_upgrade_leaves_no_stale_answer(propcat, old_sqlite):
    of = "(SELECT id FROM {} WHERE propeller_id = (SELECT id FROM propeller WHERE name = '{}'))".format
    with closing(sqlite3.connect(old_sqlite)) as shell:
        shell.executescript(f"""
            UPDATE open_water_point SET kt = 0.9 * kt WHERE test_id IN {of("open_water_test", "Square")};
            DELETE FROM open_water_point WHERE test_id IN {of("open_water_test", "Gap")};
            DELETE FROM regression_term WHERE quantity = 'kq' AND regression_id IN {of("regression", "One-off")};
            UPDATE propeller SET name = 'Renamed' WHERE name = 'Raw';
            DELETE FROM propeller WHERE name IN ('Auto-0.7', 'Tanker');""")
    with Catalogue.open(old_sqlite) as catalogue:
        for name in ("Square", "Gap", "One-off"):
            with pytest.raises(OutOfDateError):
                catalogue.curve(name)
        assert set(catalogue.curve("renamed")["basis"]) == {"fitted"}
        catalogue.repair()
        assert catalogue.show("Square", "curves")["method"].tolist() == ["polynomial of degree 2 in J"]
    assert propcat("db verify", db=old_sqlite).status == 0


@only_for("f4d0e9e")
def test_an_old_backup_with_rows_of_a_deleted_propeller_is_restored_without_them(propcat, old_backup, tmp_path):
    # They are cleared in a scratch SQLite file, whichever engine the backup is restored to.
    empty_url = str(tmp_path / "empty.sqlite")
    with zipfile.ZipFile(old_backup) as old, zipfile.ZipFile(tmp_path / "orphans.zip", "w") as new:
        members = {name: old.read(name) for name in old.namelist()}
        kept = [line for line in members["propeller.tsv"].splitlines(True) if b"\tBlade\t" not in line]
        manifest, members["propeller.tsv"] = json.loads(members["manifest.json"]), b"".join(kept)
        (entry,) = (table for table in manifest["tables"] if table["name"] == "propeller")
        entry.update(rows=len(kept), sha256=hashlib.sha256(members["propeller.tsv"]).hexdigest())
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            new.writestr(name, data)
    run = propcat("db restore", tmp_path / "orphans.zip", db=empty_url)
    assert (run.status, "open_water_test whose propeller was gone (1)" in run.err) == (0, True)
    assert propcat("db verify", db=empty_url).status == 0
