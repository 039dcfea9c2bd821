"""A test that is tried gets the fit of an import, and leaves nothing behind."""

import io
from contextlib import closing

import numpy as np
import pytest

from catalogue import Catalogue, CatalogueError, Particulars
from catalogue.archive.charts import fit_diagram
from catalogue.store.database import Database
from tests.support import ROOT, contents
from tests.tank import Z, group, measured, sheet

OPEN, DUCTED = (ROOT / "examples" / name for name in ("tank-test.csv", "ducted-test.csv"))
USUAL = Z | {"pitch_ratio": 0.9}


def table(rows, headings="J,KT,KQ"):
    return "\n".join([headings, *(",".join(map(str, row)) for row in rows)])


def tried(local, rows, **options):
    return local.try_test(io.BytesIO(table(rows).encode()), **({"limit": 0} | options))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (OPEN.read_text(), USUAL | {"reynolds": 5e5}),
        (DUCTED.read_text(), {"blades": 4, "area_ratio": 0.7, "pitch_ratio": 1.1}),
        (None, USUAL),
        (None, USUAL | {"series": "kd"}),
        (None, {"name": "SSPA 4.53", "pitch_ratio": 0.9}),
    ],
    ids=["open", "ducted", "gappy", "in a series", "on a published group"],
)
def test_the_curve_is_the_one_that_an_import_gives(own, tmp_path, text, options):
    path = tmp_path / "Ours.csv"
    path.write_text(text or table(measured(own, "mau", 0.9, [0, 0.65, 0.7, 0.8, 0.9], noise=0.002)))
    trial = own.try_test(path, **options, limit=0)
    (report,) = own.import_(path, **options)
    stored = own.curve(report["name"], pitch_ratio=options["pitch_ratio"], variant=report["label"])
    for name in ("j", "kt", "kq", "eta", "ktn", "kt_uncertainty", "kq_uncertainty", "reynolds"):
        np.testing.assert_allclose(trial[name], stored[name], rtol=0, atol=1e-13, err_msg=name)
    assert trial.peak_efficiency().eta == pytest.approx(stored.peak_efficiency().eta, abs=1e-13)
    assert (trial.summary["kt_rms"][0], trial.summary["kq_rms"][0]) == (report["kt_rms"], report["kq_rms"])
    assert set(trial["basis"]) == {"fitted"}


def test_the_others_are_those_of_compare_and_of_nearest_curve(local):
    trial = local.try_test(OPEN, **USUAL, reynolds=5e5, pitch_basis="mean")
    assert list(trial.nearest) == list(local.nearest_curve(OPEN, blades=4))
    compared = local.compare(Particulars(**USUAL), 0.5, reynolds=5e5, pitch_basis="mean")
    at_half = trial.comparison.take(trial.comparison["j"] == 0.5)
    assert list(at_half["series"]) == list(compared["series"])
    assert at_half["kt"] == pytest.approx(compared["kt"], abs=1e-12)


@pytest.mark.parametrize(("factor", "within"), [(1.04, True), (1.3, False)])
def test_a_test_that_reads_high_throughout_differs_from_its_series_by_that_much(local, factor, within):
    rows = measured(local, "wageningen-b", 0.9, np.arange(0, 0.75, 0.05), factor=factor)
    found = {row["series"]: row for row in tried(local, rows, **USUAL).differences}
    its_series = found["wageningen-b"]
    assert (its_series["kt_excess"], its_series["kq_excess"]) == pytest.approx((factor - 1, factor - 1), abs=0.002)
    assert its_series["eta_difference"] == pytest.approx(0, abs=0.002)
    assert (its_series["j_min"], its_series["j_max"], its_series["within_band"]) == (0, 0.7, None)
    assert found["combined"]["within_band"] is within


def test_an_outlier_is_marked_in_its_own_quantity_and_padding_has_no_residual(local):
    rows = [*measured(local, "mau", 0.9, np.arange(0, 0.95, 0.05), noise=0.001), [1.1, 0, 0]]
    rows[8][1] += 0.03
    trial = tried(local, rows, **USUAL)
    assert trial.points["j"][trial.points["kt_outlier"]].tolist() == [0.4]
    assert not trial.points["kq_outlier"].any()
    assert trial.points["j"][np.isnan(trial.points["kt_residual"])].tolist() == [1.1]
    marked = [line.get_xydata().tolist() for line in fit_diagram(trial).axes[0].lines if line.get_gid() == "outliers"]
    assert marked == [[rows[8][:2]], []]
    assert "stored" not in " ".join(trial.notes)


def test_beyond_every_series_the_fit_stands_and_the_comparison_says_why_it_is_empty(local):
    trial = local.try_test(OPEN, **USUAL | {"blades": 9}, limit=1)
    assert trial.kt[0] == pytest.approx(0.392, abs=0.002)
    assert (len(trial.comparison), len(trial.differences), len(trial.nearest)) == (0, 0, 1)
    assert "No series covers" in trial.differences.notes[0]
    assert "No propeller with 9 blades" in trial.nearest.notes[0]


def test_of_several_tests_one_is_picked_by_its_number(local, tmp_path):
    path = sheet(tmp_path, *group(local, "mau", [0.8, 1.0]))
    with pytest.raises(CatalogueError, match=r"2 tests.*`pick`.*\n1: M0.8, P/D 0.8\n2: M1.0, P/D 1$"):
        local.try_test(path)
    with pytest.raises(CatalogueError, match=r"(?s)the file has 0\.8.*`pick`"):
        local.try_test(path, pitch_ratio=1.0)
    with pytest.raises(CatalogueError, match="3 is not the number of a test"):
        local.try_test(path, pick=3)
    second = local.try_test(path, pick=2, limit=0)
    assert second.summary["pitch_ratio"].tolist() == [1.0]
    assert second.points["kt"].tolist() == [row[1] for row in measured(local, "mau", 1.0)]


@pytest.mark.parametrize(
    ("path", "options", "cause"),
    [
        (OPEN, {"blades": 4}, "needs `area_ratio` and `pitch_ratio`"),
        (OPEN, USUAL | {"name": "VP1304"}, "VP1304 is in the catalogue with blades 5, not 4"),
        (OPEN, USUAL | {"series": "kd", "pitch_basis": "0.7r"}, "The pitch basis of the kd series is mean"),
        (DUCTED, USUAL | {"series": "kd"}, "a series holds only one kind"),
        (ROOT / "examples/blade.csv", {"blades": 4}, "no open-water test"),
        (io.StringIO("J,KT,KQ"), USUAL, "stream of bytes"),
    ],
)
def test_what_cannot_be_tried_is_refused_with_its_cause(local, path, options, cause):
    with pytest.raises(CatalogueError, match=cause):
        local.try_test(path, **options)


def test_an_analyst_can_try_a_test_while_another_holds_the_writers_lock(propcat, server, own_postgresql, monkeypatch):
    monkeypatch.setenv("PROPCAT_USER_PASSWORD", "secret")
    assert propcat("db grant --role analyst visitor_with_a_test", db=own_postgresql).status == 0
    analyst = server.url(own_postgresql.rpartition("/")[2], "visitor_with_a_test", "secret")
    before = contents(own_postgresql)
    with closing(Database(own_postgresql)) as writer, writer.writing(), Catalogue.open(analyst) as catalogue:
        trial = catalogue.try_test(OPEN, **USUAL, series="a-new-series")
    assert trial.kt[0] == pytest.approx(0.392, abs=0.002)
    assert len(trial.nearest) == 5
    assert contents(own_postgresql) == before
