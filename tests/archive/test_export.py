"""An export says what it left out, and whether import would refuse it."""

from bisect import bisect_left

import pytest

from catalogue import Catalogue, CatalogueError
from catalogue.archive.export import FORMATS
from catalogue.readers import sizes
from catalogue.readers.tables.grids import read_grids
from tests.support import ROOT

LIMITS = ("MOST_BYTES", "MOST_UNPACKED_BYTES", "MOST_ROWS", "MOST_COLUMNS", "MOST_CELLS")


def refusal(path):
    try:
        read_grids(path)
    except sizes.TooLargeError as error:
        return error
    return None


@pytest.mark.parametrize(
    "suffix", [pytest.param(suffix, marks=pytest.mark.long) if suffix == ".xlsx" else suffix for suffix in FORMATS]
)
@pytest.mark.parametrize("limit", LIMITS)
def test_the_note_comes_exactly_where_import_begins_to_refuse(local, tmp_path, monkeypatch, suffix, limit):
    path = tmp_path / f"e{suffix}"

    def warnings():
        return [note for note in local.export(path, name="VP1304", replace=True).notes if "will refuse" in note]

    def is_taken(most):
        monkeypatch.setattr(sizes, limit, most)
        return refusal(path) is None

    assert warnings() == []
    # A refusal costs less than a reading, so the search comes from below. A limit that allows 16 does not apply.
    enough = next(2**power for power in range(4, 20) if is_taken(2**power))
    taken = bisect_left(range(enough), True, lo=enough // 2 + 1, key=is_taken)
    refused = taken - 1
    # A workbook records the time, so its packed size varies a little.
    slack = 20 if (suffix, limit) == (".xlsx", "MOST_BYTES") else 0
    monkeypatch.setattr(sizes, limit, taken + slack)
    assert warnings() == []
    if enough > 16:
        monkeypatch.setattr(sizes, limit, refused - slack)
        (note,) = warnings()
        assert f"beyond the limit of {refusal(path).limit}," in note


def test_parquet_is_offered_where_it_fits(propcat, tmp_path, monkeypatch):
    monkeypatch.setattr(sizes, "MOST_UNPACKED_BYTES", 60_000)
    done = propcat("export --name VP1304", tmp_path / "e.xlsx")
    assert done.status == 0
    assert "limit of 0.06 MB unpacked, so `propcat import` will refuse it." in done.err
    assert "It fits as .parquet, with a file for each --part." in done.err
    assert "--name" not in done.err
    assert propcat("export --name VP1304", tmp_path / "e.parquet").status == 0
    assert refusal(tmp_path / "e.parquet") is None


def test_where_no_format_fits_the_ways_on_are_less_at_a_time_or_a_backup(
    own, propcat, own_sqlite, tmp_path, monkeypatch
):
    own.import_(ROOT / "examples/tank-test.csv", name="P1", blades=4, area_ratio=0.55, pitch_ratio=0.9)
    monkeypatch.setattr(sizes, "MOST_ROWS", 5)
    assert propcat("export", tmp_path / "e.csv", db=own_sqlite).err.endswith(
        "e.csv is beyond the limit of 5 rows, so `propcat import` will refuse it. Export less at a time, by --series "
        "or --name. To keep or move all the data, use `propcat db backup`.\n"
    )
    with pytest.raises(CatalogueError, match="limit of 5 rows"):
        own.import_(tmp_path / "e.csv")


def test_an_export_of_only_the_points_names_what_it_left_out(own_url, propcat, tmp_path):
    (tmp_path / "stock.csv").write_text(
        "name,blades,area_ratio,pitch_ratio\n" + "".join(f"S{number},4,0.55,0.9\n" for number in range(7))
    )
    (tmp_path / "terms.csv").write_text("j_power,KT,10KQ\n0,0.4,0.55\n1,-0.4,-0.5\n")
    with Catalogue.open(own_url) as own:
        own.import_(ROOT / "examples/tank-test.csv", name="P1", blades=4, area_ratio=0.55, pitch_ratio=0.9)
        assert own.export().notes == ()
        own.import_(tmp_path / "stock.csv")
        own.import_(tmp_path / "terms.csv", series="kd", blades=4, area_ratio=0.6, pitch_ratio=0.8)
    for line in ("export", *(f"export {(tmp_path / f'e.{kind}').as_posix()}" for kind in ("csv", "json", "parquet"))):
        assert propcat(line, db=own_url).err.endswith(
            "This holds only the points. Left out: the coefficients of the series kd; the particulars of S0, S1, S2, "
            "S3, S4 and 2 more. It has nothing at all of S0, S1, S2, S3, S4 and 3 more. Export to .xlsx for all parts, "
            "or add --part coefficients or --part particulars.\n"
        )
    for line in ("export --part points", "export --name P1", f"export {(tmp_path / 'e.xlsx').as_posix()}"):
        done = propcat(line, db=own_url)
        assert (done.status, "Left out" in done.err) == (0, False)


def test_the_geometry_of_a_tested_propeller_is_named_too(local):
    (note,) = local.export(name="VP1304").notes
    assert "Left out: the geometry of VP1304" in note
    assert "nothing at all" not in note
