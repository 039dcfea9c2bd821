import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalogue import Catalogue, CatalogueError, OutOfRangeError, Particulars
from tests.support import ROOT, contents, finish, sql, stalled, start

TEST = ROOT / "examples" / "tank-test.csv"
BLADE = ROOT / "examples" / "blade.csv"
P1 = "--name P1 --blades 4 --area-ratio 0.55 --pitch-ratio 0.9"
on_one_engine = pytest.mark.parametrize("own_url", ["sqlite"], indirect=True)


@pytest.fixture
def own(own_url):
    with Catalogue.open(own_url) as catalogue:
        yield catalogue


def b_points(local, path, members):
    """A sheet of many tests, taken from the B-series: (name, area, pitch) each."""
    lines = ["name,blades,area_ratio,pitch_ratio,J,KT,KQ"]
    for name, area, pitch in members:
        for place, row in enumerate(local.curve(Particulars(4, area, pitch), series="wageningen-b")):
            lines.append(f"{name},4,{area},{pitch}" if place == 0 else ",,,")
            lines[-1] += f",{row['j']},{row['kt']},{row['kq']}"
    path.write_text("\n".join(lines))
    return path


def test_an_import_shows_up_everywhere_at_once_and_remove_undoes_it(propcat, own_url):
    before = contents(own_url)
    assert propcat(f"import {P1} --citation 'Report 7'", TEST, db=own_url).rows[0]["status"] == "added"
    (hit,) = propcat("nearest --blades 4 --area-ratio 0.55 --pitch-ratio 0.9 --limit 1", db=own_url).rows
    (row,) = propcat("curve p1 --j 0.5", db=own_url).rows
    assert (hit["name"], hit["basis"], row["basis"]) == ("P1", "fitted", "fitted")
    assert (row["kt"], row["kq"]) == pytest.approx((0.222, 0.0324), rel=0.003)
    assert sql(own_url, "SELECT kt FROM curves WHERE name = 'P1' AND j = 0.5") == [(pytest.approx(row["kt"]),)]
    ((citation, who, when),) = set(
        sql(own_url, "SELECT citation, imported_by, imported_at FROM measured_points WHERE name = 'P1'")
    )
    assert (citation, bool(who), when[:2]) == ("Report 7", True, "20")
    assert propcat("db verify", db=own_url).status == propcat("remove P1", db=own_url).status == 0
    assert contents(own_url) == before


def test_a_dry_run_shows_what_was_understood_and_stores_nothing(propcat, own_url):
    before = contents(own_url)
    (row,) = propcat(f"import {P1} --dry-run", TEST, db=own_url).rows
    assert (row["rows"], row["status"], contents(own_url)) == (10, "would be added", before)
    assert "kq from '10KQ'" in row["columns"]


def test_the_same_file_adds_nothing_and_a_clash_needs_replace(propcat, own_url, tmp_path):
    propcat(f"import {P1}", TEST, db=own_url)
    before, other = contents(own_url), tmp_path / "other.csv"
    other.write_text(TEST.read_text().replace("0.392", "0.393"))
    assert propcat(f"import {P1}", TEST, db=own_url).rows[0]["status"] == "unchanged"
    for arguments in ((P1, other), (P1.replace("4", "5"), TEST), (P1.replace("0.9", "0.95"), TEST)):
        assert "--replace" in propcat(f"import {arguments[0]}", arguments[1], db=own_url).err
    assert contents(own_url) == before
    assert propcat("import --name P1 --replace", other, db=own_url).rows[0]["status"] == "replaced"
    assert [row["kt"] for row in propcat("show P1 --points", db=own_url).rows][:2] == [0.393, 0.366]
    propcat(f"import {P1.replace('4', '5')} --replace", TEST, db=own_url)
    assert propcat("curve P1 --j 0.5", db=own_url).rows[0]["blades"] == 5


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("import --name P1", "needs --blades and --area-ratio and --pitch-ratio"),
        ("import --name KP214 --blades 5 --replace", "published propeller with blades 4"),
        ("import --name 'SSPA 4.53'", "--pitch-ratio"),
        (f"import {P1} --diameter 250", "millimetres"),
        (f"import {P1} --series wagenigen-b", "too like"),
        (f"import {P1} --series kd --pitch-basis 0.7r", "pitch basis of the kd series is mean"),
    ],
)
def test_particulars_that_do_not_fit_are_refused(propcat, own_sqlite, line, message):
    assert message in propcat(line, TEST, db=own_sqlite).err


def test_published_data_cannot_be_removed_and_computed_curves_cannot_come_back(propcat, own_sqlite, tmp_path):
    assert "published" in propcat("remove VP1304", db=own_sqlite).err
    assert "no test" in propcat("remove VP1304 --test n10-with-hub", db=own_sqlite).err
    (tmp_path / "c.csv").write_text(propcat("curve KP214 --format csv").out)
    assert "computed curves" in propcat("import --name KP214", tmp_path / "c.csv", db=own_sqlite).err


@on_one_engine
def test_all_faults_of_a_folder_come_together_and_nothing_is_stored(propcat, own_url, tmp_path):
    folder, before = tmp_path / "tests", contents(own_url)
    folder.mkdir()
    (folder / "a.csv").write_text(TEST.read_text())
    (folder / "b.csv").write_text(TEST.read_text().replace("0.366", "x").replace("0.092", "y"))
    (folder / "c.csv").write_text(TEST.read_text().replace("10KQ", "KQ"))
    line = "import --blades 4 --area-ratio 0.55 --pitch-ratio 0.9"
    faults = propcat(line, folder, db=own_url).err.splitlines()
    assert [fault.partition(":")[0] for fault in faults] == [
        "b.csv, line 4, column KT",
        "b.csv, line 12, column 10KQ",
        "c.csv, line 3, column KQ",
    ]
    assert contents(own_url) == before
    for name in "bc":
        (folder / f"{name}.csv").write_text(TEST.read_text())
    assert [row["name"] for row in propcat(line, folder, db=own_url).rows] == ["a", "b", "c"]


def test_a_clash_in_the_last_propeller_undoes_the_first(own, own_url, local, tmp_path):
    before = contents(own_url)
    with pytest.raises(CatalogueError, match="Nothing was imported"):
        own.import_(b_points(local, tmp_path / "f.csv", [("Good", 0.5, 0.9), ("KP214", 0.5, 0.9)]))
    assert contents(own_url) == before


@pytest.mark.long
def test_a_killed_import_leaves_nothing(own_postgresql):
    before = contents(own_postgresql)
    with stalled(own_postgresql, "LOCK regression_term IN SHARE MODE", "import", TEST, *P1.split()) as process:
        process.kill()
    finish(process)
    assert contents(own_postgresql) == before


@pytest.mark.long
def test_of_two_people_importing_one_name_at_once_one_wins_whole(own_url, tmp_path):
    (tmp_path / "short.csv").write_text(TEST.read_text().rpartition("0.8,")[0])
    runs = [finish(p) for p in [start(own_url, "import", file, *P1.split()) for file in (TEST, tmp_path / "short.csv")]]
    assert sorted(run.status for run in runs) == [0, 1]
    assert sql(own_url, "SELECT count(*) FROM measured_points WHERE name = 'P1'") == [(8 if runs[0].status else 10,)]


@pytest.mark.long
def test_a_company_series_is_interpolated_in_pitch_and_area(own, own_url, local, tmp_path):
    members = [(f"M{area}-{pitch}", area, pitch) for area in (0.5, 0.6) for pitch in (0.7, 0.85, 1.0, 1.15)]
    own.import_(b_points(local, tmp_path / "f.csv", members), series="Our Family")
    between = Particulars(4, 0.55, 0.92)
    ours, theirs = (
        own.curve(between, [0.2, 0.7], series="ourfamily"),
        local.curve(between, [0.2, 0.7], series="wageningen-b"),
    )
    np.testing.assert_allclose([ours.kt, ours.kq], [theirs.kt, theirs.kq], rtol=0.005)
    assert "ourfamily" in own.compare(between, 0.5)["series"]
    if own_url.startswith("postgresql"):
        assert sql(own_url, "SELECT kt FROM open_water('ourfamily', 4, 0.55, 0.92, 0.7)") == [
            (pytest.approx(ours.kt[1], abs=1e-9),)
        ]
    for name, *_ in members:
        own.remove(name)
    assert "ourfamily" not in own.series()["series"]


@pytest.mark.long
@on_one_engine
def test_data_for_a_kd_group_replace_the_estimate_within_their_range(own, local, tmp_path):
    own.import_(b_points(local, tmp_path / "f.csv", [("KP212", 0.6, 0.65), ("KP213", 0.6, 0.8), ("KP214", 0.6, 0.95)]))
    rows = own.curve(Particulars(4, [0.6, 0.6, 0.55, 0.45], [0.9, 1.0, 0.9, 0.9]), 0.5, series="kd")
    assert rows["basis"].tolist() == ["fitted", "estimated", "estimated", "estimated"]
    assert rows.kt[0] == pytest.approx(local.curve(Particulars(4, 0.6, 0.9), 0.5, series="wageningen-b").kt, rel=0.005)
    assert own.curve("KP197", 0.5)["basis"] == own.curve("KP214", 0.5, basis="estimated")["basis"] == "estimated"
    own.remove("KP213")
    assert own.curve(Particulars(4, 0.6, [0.9, 0.95]), 0.5, series="kd")["basis"].tolist() == ["fitted", "fitted"]
    own.remove("KP212")
    assert own.curve(Particulars(4, 0.6, [0.9, 0.95]), 0.5, series="kd")["basis"].tolist() == ["estimated", "fitted"]


def test_printed_coefficients_replace_an_estimate_and_are_held_to_physics(own, tmp_path):
    terms = "quantity;coefficient;j_power;pitch_power\nKT;0,45;0;1\nKT;-0,42;1;0\n"
    terms += "10KQ;0,68;0;2\n10KQ;-0,5;1;1\n10KQ;0,03;0;0\n"
    group = {"series": "kd", "blades": 4, "area_ratio": 0.6, "pitch_range": (0.8, 1.1)}
    (tmp_path / "c.csv").write_text(terms.replace("10KQ", "KQ"))
    with pytest.raises(CatalogueError, match="ten times too large"):
        own.import_(tmp_path / "c.csv", **group)
    (tmp_path / "c.csv").write_text(terms)
    (added,) = own.import_(tmp_path / "c.csv", **group)
    (row,) = own.curve("KP214", 0.5)
    assert (row["kt"], row["kq"], row["basis"]) == pytest.approx((0.2175, 0.04062, "published"))
    own.export(tmp_path / "e.csv", part="coefficients")
    assert own.import_(tmp_path / "e.csv")["status"].tolist() == ["unchanged"]
    own.remove(series="kd", variant=added["label"])
    assert own.curve("KP214", 0.5)["basis"] == "estimated"


@on_one_engine
def test_geometry_must_bear_out_the_particulars_and_gives_the_other_pitch(own):
    for wrong, message in (
        ({"area_ratio": 0.7}, "area ratio of 0.55"),
        ({"pitch_basis": "mean"}, "pitch ratio of 0.96"),
    ):
        with pytest.raises(CatalogueError, match=message):
            own.import_(BLADE, **{"name": "G", "blades": 4, "area_ratio": 0.55, "pitch_ratio": 1.0} | wrong)
    own.import_(BLADE, name="G", blades=4, area_ratio=0.55, pitch_ratio=1.0)
    assert own.show("G")["mean_pitch_factor"] == pytest.approx([0.96], abs=0.005)
    assert own.estimate("G", 0.6).kt == pytest.approx(own.estimate(BLADE, 0.6, blades=4).kt)
    with pytest.raises(CatalogueError, match="no open-water curve yet"):
        own.curve("G")


def test_a_second_pitch_setting_makes_a_group_with_its_own_curve(own, local, tmp_path):
    for pitch in (0.9, 1.0):
        own.import_(b_points(local, tmp_path / "f.csv", [("CPP", 0.55, pitch)]), test=f"at {pitch}")
    assert own.curve("CPP", 0.5, pitch_ratio=0.95).kt == pytest.approx(
        local.curve("B4-55", 0.5, pitch_ratio=0.95).kt, rel=0.005
    )
    with pytest.raises(OutOfRangeError):
        own.curve("CPP", 0.5, pitch_ratio=1.1)
    own.remove("CPP", test="at 1.0")
    assert own.curve("CPP", 0.5)["pitch_ratio"] == 0.9


def test_nearest_by_curve_finds_the_group_and_its_pitch(propcat, local, tmp_path):
    first, second = propcat("nearest --limit 2 --curve", b_points(local, tmp_path / "f.csv", [("X", 0.7, 0.937)])).rows
    assert (first["name"], first["pitch_ratio"], first["distance"]) == pytest.approx(("B4-70", 0.937, 0), abs=1e-5)
    assert second["distance"] > 1e-3


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_filled_in_template_imports(propcat, own_sqlite, tmp_path, suffix):
    path, rows = (
        tmp_path / f"t{suffix}",
        [["T", 4, 0.55, 0.9, None, 0.2, 0.335, 0.456], [None] * 5 + [0.6, 0.179, 0.272]],
    )
    propcat("import --template", path)
    if suffix == ".csv":
        with path.open("a", encoding="utf-8") as file:
            file.writelines(",".join(str(cell or "") for cell in row) + "\n" for row in rows)
    else:
        book = openpyxl.load_workbook(path)
        for row in rows:
            book.active.append(row)
        book.save(path)
    assert propcat("import", path, db=own_sqlite).rows[0]["rows"] == 2
    assert "--replace" in propcat("import --template", path).err


names = st.text("=+-@'\";,%#Ωé螺ab1. ", min_size=1, max_size=8).map(lambda text: " ".join(text.split()))


@pytest.mark.long
@settings(max_examples=40)
@given(
    names.filter(lambda name: name.strip("- ")),
    st.floats(0.9, 1.1),
    st.sampled_from([".csv", ".xlsx", ".json", ".parquet"]),
)
def test_what_export_writes_import_reads_back_unchanged(own_sqlite, tmp_path, name, factor, suffix):
    lines = [f"{j!r},{factor * (0.4 - 0.4 * j)!r},{factor * (0.055 - 0.05 * j)!r}" for j in (0.0, factor / 3, 0.7, 0.9)]
    (tmp_path / "in.csv").write_text("\n".join(["J,KT,KQ", *lines]))
    with Catalogue.open(own_sqlite) as own:
        own.import_(
            tmp_path / "in.csv",
            name=name,
            test=name,
            blades=4,
            area_ratio=0.55,
            pitch_ratio=1.0,
            reynolds=5e5,
            temperature_c=15,
        )
        own.import_(BLADE, name=name)
        files = {part: tmp_path / f"{part}{suffix}" for part in ("points", "geometry")}
        first = [list(own.export(path, part=part, replace=True)) for part, path in files.items()]
        own.remove(name)
        for path in files.values():
            own.import_(path)
        assert [list(own.export(part=part)) for part in files] == first
        own.remove(name)


def test_a_name_that_starts_like_a_formula_stays_text(own_sqlite, tmp_path):
    with Catalogue.open(own_sqlite) as own:
        own.import_(TEST, name="=1+1", blades=4, area_ratio=0.55, pitch_ratio=0.9)
        own.export(tmp_path / "e.xlsx")
        own.export(tmp_path / "e.csv")
    cell = openpyxl.load_workbook(tmp_path / "e.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert (tmp_path / "e.csv").read_text(encoding="utf-8").splitlines()[1].startswith("'=1+1,")
