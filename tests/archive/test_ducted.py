"""The company's ducted propellers: in, out, and never among open ones."""

import math

import numpy as np
import pytest

from calibration import ducted_study
from catalogue import Catalogue, CatalogueError, OutOfDateError, Particulars
from tests.ducted import KA, KQ, KTN, KTP, KTT, J, ducted_test, open_test, table
from tests.support import ROOT, sql

TERMS = {"KTP": (0.26, -0.05, -0.22), "KTN": (0.27, -0.62, 0.3), "KTT": (0.53, -0.67, 0.08)}
TORQUE = {"j_power": (0, 1, 2), "10KQ": (0.45, -0.04, -0.32)}
STOCK = "name,blades,area_ratio,pitch_ratio,ducted\nS1,4,0.7,1,yes\nS2,4,0.7,1,No\nS3,4,0.7,1,\n"


def written(folder, text):
    (folder / "list.csv").write_text(text)
    return folder / "list.csv"


def coefficients(folder, *thrusts, **more):
    return table(folder, TORQUE | {name: TERMS[name] for name in thrusts} | more)


def ducted_names(own):
    listed = own.list(series="company")
    return listed["name"][listed["ducted"]].tolist()


def group(own, folder, pitches=(0.9, 1.1)):
    for pitch in pitches:
        own.import_(ducted_test(folder, pitch), name=f"D{pitch}", series="ours", **KA | {"pitch_ratio": pitch})


def test_the_bollard_pull_is_that_of_propeller_and_nozzle(own_url, propcat, tmp_path):
    path = table(tmp_path, {"J": J, "KTP": KTP, "KTN": KTN, "KTT": KTT, "10KQ": 10 * KQ})
    importing = f"import {path} --name Tug --blades 4 --area-ratio 0.7 --pitch-ratio 1"
    assert [propcat(importing, db=own_url).rows[0]["status"] for _ in range(2)] == ["added", "unchanged"]
    (point,) = propcat("operate Tug --diameter 2 --speed 0 --power 1000", db=own_url).rows
    revolutions = (1e6 / (2 * math.pi * 0.045 * 1026 * 2**5)) ** (1 / 3)
    assert point["thrust_kn"] == pytest.approx(0.53 * 1026 * revolutions**2 * 2**4 / 1000, abs=0.5)
    assert round(point["thrust_kn"]) == 197
    assert propcat("show Tug", db=own_url).rows[0]["ducted"] is True
    assert [row["ktn"] for row in propcat("show Tug --points", db=own_url).rows] == pytest.approx(KTN)
    assert "holds only one kind" in propcat("edit Tug --set series=mau", db=own_url).err
    assert propcat("db verify", db=own_url).status == 0


def test_a_total_alone_is_refused_with_the_option(own_sqlite, propcat, tmp_path):
    run = propcat(f"import {open_test(tmp_path)} --ducted", db=own_sqlite)
    assert "needs two of KTT" in run.err
    assert "leave out --ducted" in run.err


@pytest.mark.parametrize("thrusts", [("KTP", "KTN"), ("KTT", "KTP"), ("KTT", "KTP", "KTN")])
def test_coefficients_of_any_two_thrusts_give_total_and_share(own, tmp_path, thrusts):
    own.import_(coefficients(tmp_path, *thrusts), name="C", **KA)
    curve = own.curve("C", J)
    assert np.array([curve.kt, curve["ktn"]]) == pytest.approx(np.array([KTT, KTN]), abs=1e-12)
    assert ducted_names(own) == ["C"]


def test_coefficients_are_held_to_the_same_checks(own, tmp_path):
    for thrusts, more, refusal in (
        (("KTN",), {"KT": TERMS["KTP"]}, "call it KTP"),
        (("KTT",), {}, "needs two of KTT"),
        ((), {"KT": TERMS["KTT"]}, "Is it in a nozzle"),
        (("KTP", "KTN"), {"KTT": (0.54, -0.67, 0.08)}, "miss the total by up to 0.01"),
    ):
        with pytest.raises(CatalogueError, match=refusal):
            own.import_(coefficients(tmp_path, *thrusts, **more), name="C", **KA)


def test_a_stock_list_says_which_are_ducted(own, tmp_path):
    own.import_(written(tmp_path, STOCK))
    own.import_(written(tmp_path, "name,blades,area_ratio,pitch_ratio\nS4,4,0.7,1"), ducted=True)
    assert own.import_(tmp_path / "list.csv")["status"].tolist() == ["unchanged"]
    own.edit("S3", set={"ducted": "yes"})
    assert ducted_names(own) == ["S1", "S3", "S4"]
    assert own.show("S3")["attributes"].tolist() == [None]
    with pytest.raises(CatalogueError, match="the file has no, but the option says yes"):
        own.import_(written(tmp_path, STOCK), ducted=True)
    with pytest.raises(CatalogueError, match="yes or no, not '19A'"):
        own.import_(written(tmp_path, STOCK.replace("yes", "19A")))


def test_a_propeller_is_of_one_kind(own, tmp_path):
    own.import_(ducted_test(tmp_path), name="D", **KA)
    with pytest.raises(CatalogueError, match="exists with a nozzle"):
        own.import_(open_test(tmp_path), name="D", test="bare")
    with pytest.raises(CatalogueError, match="cannot be open: its test 'P/D 1' has KTN"):
        own.edit("D", set={"ducted": "no"})
    both = "test,J,KT,KTN,KQ\na,0,0.53,0.27,0.045\na,0.5,0.215,0.035,0.035\nb,0,0.42,,0.062\nb,0.5,0.22,,0.037"
    with pytest.raises(CatalogueError, match="open here and ducted elsewhere"):
        own.import_(written(tmp_path, both), name="E", **KA)
    own.import_(open_test(tmp_path), name="D", replace=True)
    assert ducted_names(own) == []


def test_a_series_is_of_one_kind(own, tmp_path):
    group(own, tmp_path, [1.0])
    for path, series, name in (
        (open_test, "ours", "X"),
        (open_test, "ka-19a", "X"),
        (ducted_test, "kd", "X"),
        (ducted_test, "wageningen-b", "X"),
        (lambda folder: coefficients(folder, "KTP"), "ours", None),
    ):
        with pytest.raises(CatalogueError, match="holds only one kind"):
            own.import_(path(tmp_path), name=name, series=series, **KA)
    with pytest.raises(CatalogueError, match="holds only one kind"):
        own.import_(written(tmp_path, STOCK), series="new")
    kinds = {row["series"]: row["ducted"] for row in own.series()}
    assert (kinds["ours"], kinds["ka-19a"], kinds["mau"]) == (True, True, False)


def test_undo_brings_a_ducted_propeller_back_but_not_among_open_ones(own, tmp_path):
    group(own, tmp_path, [1.0])
    before = own.curve("D1.0", J)["ktn"].tolist()
    own.remove("D1.0")
    own.import_(open_test(tmp_path), name="O", series="ours", **KA | {"blades": 5})
    with pytest.raises(CatalogueError, match="both open and ducted"):
        own.undo(2)
    own.remove("O")
    own.undo(2)
    assert own.curve("D1.0", J)["ktn"].tolist() == before


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("UPDATE propeller SET ducted = false WHERE name = 'D0.9'", "is open, but the test has KTN"),
        ("UPDATE open_water_point SET ktn = NULL WHERE NOT seeded", "is ducted, but the test has no KTN"),
        ("UPDATE open_water_point SET ktn = NULL WHERE NOT seeded AND j > 0", "KTN is needed at 3 values of J"),
        ("UPDATE propeller SET series = 'mau' WHERE name = 'D0.9'", "holds only one kind"),
    ],
)
def test_plain_sql_cannot_mix_the_kinds(own, own_sqlite, tmp_path, statement, cause):
    group(own, tmp_path)
    sql(own_sqlite, statement)
    assert any("D0.9 stays out of date" in note and cause in note for note in own.repair().notes)
    with pytest.raises(OutOfDateError):
        own.curve("D0.9")
    with pytest.raises(CatalogueError, match=cause):
        own.fit("D0.9")


def test_a_group_has_the_nozzles_thrust_between_its_pitches(own, tmp_path):
    """Its tests are the one at P/D 1, stretched. A tank's scatter is 0.002."""
    group(own, tmp_path, (0.9, 0.95, 1.1))
    for degree in (None, 2):
        report = own.fit("D0.9", group=True, degree=degree)
        assert any("KTN has an RMS residual of 0.000" in note for note in report.notes)
        curve = own.curve(Particulars(4, 0.7, 1.0), J[:-1], series="ours")
        assert curve["ktn"] == pytest.approx(KTN[:-1], abs=0.002)
        assert (np.abs(curve.kt - KTT[:-1]) <= curve["kt_uncertainty"]).all()
    with pytest.raises(CatalogueError, match="Lerbs' method knows only open"):
        own.fit("D0.9", method="lerbs")


def test_residuals_show_missing_and_mistyped_ktn(own, tmp_path):
    j = np.arange(15) / 20
    ktt, ktn, kq = (np.polyval(terms[::-1], j) for terms in (TERMS["KTT"], TERMS["KTN"], TORQUE["10KQ"]))
    ktn = np.where(j > 0.6, np.nan, ktn + 0.03 * (j == 0.3))
    notes = own.import_(table(tmp_path, {"J": j, "KTT": ktt, "KTN": ktn, "10KQ": kq}), name="D", **KA).notes
    assert any("KTN at J 0.3 is an outlier" in note for note in notes)
    assert any("measured only from J 0 to 0.6" in note for note in notes)
    residuals = own.fit("D", degree=2, residuals=True)
    assert residuals["ktn_residual"] == pytest.approx(ktn - own.curve("D", j)["ktn"], nan_ok=True)


def test_a_gap_stays_tame_on_a_truth_that_is_not_the_prior(own, tmp_path):
    """The aim of every fit is 3 %, here of the thrust at rest."""
    rng, gap = np.random.default_rng(0), ducted_study.KINDS[1]
    for truth in (ducted_study.parabolas, ducted_study.altered_ka):
        kt, ktn, _ = ducted_study.trial(own, tmp_path, truth.__name__, gap, truth, rng)
        assert max(kt, ktn) < 0.03


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_an_export_comes_back_as_the_same_propellers(own, sqlite_url, tmp_path, suffix):
    own.import_(ROOT / "examples" / "ducted-test.csv", name="D", **KA | {"pitch_ratio": 1.1})
    own.import_(open_test(tmp_path), name="O", **KA)
    own.import_(coefficients(tmp_path, "KTP", "KTN"), name="C", **KA)
    own.import_(written(tmp_path, STOCK))
    own.export(tmp_path / "blade.csv", name="KP214", part="geometry")
    blade = (tmp_path / "blade.csv").read_text(encoding="utf-8").replace(",false", ",")
    (tmp_path / "blade.csv").write_text(blade, encoding="utf-8")
    own.import_(tmp_path / "blade.csv", name="G", series="company", ducted=True)
    (folder := tmp_path / "out").mkdir()
    parts = ("points", "geometry", "coefficients", "particulars")
    for part in [None] if suffix == "xlsx" else parts:
        own.export(folder / f"{part}.{suffix}", part=part)
    assert set(own.import_(folder)["status"]) == {"unchanged"}
    (tmp_path / "other.sqlite").write_bytes((ROOT / sqlite_url).read_bytes())
    with Catalogue.open(tmp_path / "other.sqlite") as other:
        other.import_(folder)
        assert sorted(ducted_names(other)) == ["C", "D", "G", "S1"]
        for name in "CD":
            assert other.curve(name, J)["ktn"].tolist() == own.curve(name, J)["ktn"].tolist()
