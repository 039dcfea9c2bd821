import shutil

import pytest

from catalogue import Catalogue, CatalogueError, Particulars
from catalogue.store.database import Database
from catalogue.store.resources import SEEDS
from catalogue.store.seeds.seeder import seed
from tests.support import ROOT, add_own_test, contents, sql


@pytest.fixture
def seeds(tmp_path):
    return shutil.copytree(SEEDS, tmp_path / "seeds")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def seed_from(url, folder):
    database = Database(url)
    with database.writing() as connection:
        differences = seed(connection, folder)
    database.close()
    return differences


def test_seeding_again_changes_nothing(propcat, own_url):
    before = contents(own_url)
    assert propcat("db seed", db=own_url).rows == []
    assert contents(own_url) == before


def test_changed_seeds_are_updated_and_the_companys_rows_are_left(propcat, own_url, seeds):
    add_own_test(own_url, "B4-60")
    before = contents(own_url)
    edit(seeds / "kd-1991/table-2-design-points.csv", "KP214,0.718,0.1820\nKP215,0.845,0.1999\n", "KP214,0.7,0.182\n")
    seed_from(own_url, seeds)
    assert sql(own_url, "SELECT j FROM design_point WHERE kt IN (0.182, 0.1999)") == [(0.7,)]
    assert "other seeds" in propcat("list", db=own_url).err
    assert {"table": "design_point", "added": 1, "updated": 1, "removed": 0} in propcat("db seed", db=own_url).rows
    assert contents(own_url) == before


@pytest.mark.long
def test_a_new_seed_gives_way_to_a_name_that_the_company_has_used(own_url, seeds):
    shutil.move(seeds / "dtmb", seeds.parent / "later")
    seed_from(own_url, seeds)
    with Catalogue.open(own_url) as catalogue:
        particulars = {"blades": 4, "area_ratio": 0.55, "pitch_ratio": 0.9}
        catalogue.import_(ROOT / "examples/tank-test.csv", name="dtmb4119", series="dtmb", **particulars)
        before = list(catalogue.curve("DTMB 4119"))
        shutil.move(seeds.parent / "later", seeds / "dtmb")
        seed_from(own_url, seeds)
        assert list(catalogue.curve("DTMB 4119")) == before
        assert catalogue.list(series="dtmb-published")["name"].tolist() == ["Published DTMB 4119", "DTMB 4381"]
        catalogue.remove("DTMB 4119")
        assert not any(seed_from(own_url, seeds))
        assert catalogue.curve("Published DTMB 4119", 0.7).kt == pytest.approx(0.2, abs=0.002)


def test_withdrawing_a_seed_that_the_companys_test_rests_on_is_refused_whole(own_url, seeds):
    with Catalogue.open(own_url) as catalogue:
        catalogue.import_(ROOT / "examples/tank-test.csv", name="B4-55", pitch_ratio=0.9)
    before = contents(own_url)
    edit(seeds / "wageningen-b/propellers.csv", "B4-55,", "B4-56,")
    with pytest.raises(CatalogueError, match="nothing was changed"):
        seed_from(own_url, seeds)
    assert contents(own_url) == before


def test_a_new_series_is_a_folder_and_no_code(own_sqlite, seeds):
    folder = shutil.copytree(seeds / "gawn-burrill", seeds / "twin")
    edit(folder / "source.toml", '"gawn-burrill"', '"twin"')
    edit(folder / "source.toml", '"Gawn-Burrill"', '"Twin"')
    edit(folder / "source.toml", '"Gawn-Burrill 0.5"', '"Twin 0.5"')
    seed_from(own_sqlite, seeds)
    with Catalogue.open(own_sqlite) as catalogue:
        assert catalogue.curve(Particulars(3, 0.8, 1.2), 0.8, series="twin").kt == pytest.approx(0.235488, abs=5e-7)


def test_a_misspelt_seed_column_is_not_dropped_in_silence(own_sqlite, seeds):
    edit(seeds / "mau/terms.csv", "pitch_power", "pitch_pwoer")
    with pytest.raises(CatalogueError, match=r"mau.*pitch_pwoer"):
        seed_from(own_sqlite, seeds)


def test_a_stand_in_for_a_misspelt_column_is_refused(own_sqlite, seeds):
    edit(seeds / "sspa-1967/source.toml", "blank.width", "blank.widht")
    with pytest.raises(CatalogueError, match=r"sspa-1967.*widht"):
        seed_from(own_sqlite, seeds)


def test_verify_passes_on_the_seeds_and_every_check_has_work(propcat, own_url):
    propcat(
        "import --name P1 --blades 4 --area-ratio 0.55 --pitch-ratio 0.9", ROOT / "examples/tank-test.csv", db=own_url
    )
    for row in propcat("db verify", db=own_url).rows:
        assert row["checked"] > (0 if row["check"].startswith("own ") else 40)
        assert row["failed"] == 0


@pytest.mark.parametrize(
    ("corruption", "check"),
    [
        ("open_water_point SET eta = eta + 0.005 WHERE number = 5", "η from J"),
        ("open_water_point SET thrust_n = thrust_n * 1.002 WHERE number = 5", "from raw readings"),
        ("regression_term SET coefficient = 0.965439 WHERE coefficient = 0.955439", "polynomials against points"),
        ("blade_section SET chord_over_d = 0.8 WHERE chord_over_d = 0.3213", "area ratios from chords: KP197"),
        ("blade_section SET trailing_edge_over_d = 0.2 WHERE r_over_r = 0.95", "edges summing to widths"),
        ("regression_term SET coefficient = 0.00880497 WHERE coefficient = 0.00880496", "unlike the seeds"),
    ],
)
def test_verify_fails_on_a_corrupt_figure_and_seed_mends_it(propcat, own_sqlite, corruption, check):
    assert sql(own_sqlite, f"UPDATE {corruption}") > 0
    run = propcat("db verify", db=own_sqlite)
    assert run.status == 1
    assert check in run.err
    propcat("db seed", db=own_sqlite)
    assert propcat("db verify", db=own_sqlite).status == 0
