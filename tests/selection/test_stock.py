"""Choosing among a tank's own models: by duty, and by size."""

import numpy as np
import pytest
from scipy.optimize import brentq

from catalogue import Catalogue, CatalogueError, Duty, InputError, Limits, Particulars
from tests.support import ROOT, sql
from tests.tank import group, measured, sheet, truth

STOCK = {"K1": (0.5, 0.6), "K2": (0.58, 0.83), "K3": (0.7, 1.3)}
DUTY = Duty(speed_m_s=6, thrust_kn=300, rpm=150)
LIST = "Model;Z;AE/A0;P/D;D [mm];Shelf\nS1;4;0,55;0,9;180;a\nS2;4;0,60;0,8;240;b\nS3;4;0,55;0,95;;c\n"


def stock_of(local, series="wageningen-b"):
    return [(name, a, p, measured(local, series, p, area=a)) for name, (a, p) in STOCK.items()]


def power_by_hand(local, area, pitch):
    def at(diameter):
        return truth(local, "wageningen-b", pitch, 6 / (2.5 * diameter), area)

    diameter = brentq(lambda d: at(d).kt.item() * 1026 * 2.5**2 * d**4 - 300e3, 2.3 / pitch, 7)
    return 2 * np.pi * at(diameter).kq.item() * 1026 * 2.5**3 * diameter**5 / 1e3


def test_a_series_of_one_off_tests_is_searched_in_full(own, local, tmp_path):
    own.import_(sheet(tmp_path, *stock_of(local)), series="stock")
    (best,) = own.select(DUTY, series="stock")
    assert (best["nearest_model"], best["area_ratio"], best["pitch_ratio"]) == ("K2", 0.58, 0.83)
    assert best["power_kw"] == pytest.approx(power_by_hand(local, 0.58, 0.83), rel=2e-3)


def test_a_group_that_stands_apart_is_found(own, local, tmp_path):
    apart = [(0.4, (1.25, 1.4)), (0.571, (0.75, 0.9)), (0.7, (0.5, 0.55))]
    tests = [test for area, pitches in apart for test in group(local, "wageningen-b", pitches, area=area)]
    own.import_(sheet(tmp_path, *tests), series="ours")
    assert own.select(DUTY, series="ours")["area_ratio"].tolist() == [0.571]


def test_stock_ranks_the_tested_propellers_as_they_are(own_url, local, tmp_path):
    with Catalogue.open(own_url) as own:
        own.import_(sheet(tmp_path, *stock_of(local)), diameter_m=0.2)
        found = own.select(DUTY, stock=True, blades=4)
        assert found["name"].tolist() == ["K2", "K1", "K3"]
        for row in found:
            assert (row["area_ratio"], row["pitch_ratio"], row["model_diameter_m"]) == (*STOCK[row["name"]], 0.2)
            assert row["power_kw"] == pytest.approx(power_by_hand(local, *STOCK[row["name"]]), rel=2e-3)
        small = own.select(DUTY, Limits(max_diameter_m=3.6), stock=True)
        assert set(small["name"]) == {"K3", "DTMB 4381", "VP1304"}
        assert any(note.startswith("These do not fit") and "K2" in note for note in small.notes)


def test_a_stock_propeller_cannot_change_its_pitch_to_suit(local):
    with pytest.raises(InputError, match="keeps its pitch"):
        local.select(Duty(speed_m_s=6, thrust_kn=300, rpm=150, diameter_m=4), stock=True)


def test_a_stock_list_is_imported_and_picked_from_by_size(propcat, own_url, tmp_path):
    (tmp_path / "list.csv").write_text(LIST)
    run = propcat("import", tmp_path / "list.csv", db=own_url)
    assert [(row["name"], row["part"], row["status"]) for row in run.rows] == [
        (f"S{n}", "particulars", "added") for n in "123"
    ]
    assert "Shelf" in run.err
    assert {row["status"] for row in propcat("import", tmp_path / "list.csv", db=own_url).rows} == {"unchanged"}
    listed = propcat("list --min-diameter 180mm --max-diameter 0.24", db=own_url).rows
    assert [(row["name"], row["diameter_m"]) for row in listed] == [("S1", 0.18), ("S2", 0.24)]
    hits = propcat(
        "nearest --blades 4 --area-ratio 0.55 --pitch-ratio 0.9 --min-diameter 200mm --max-diameter 25cm", db=own_url
    )
    assert [(row["name"], row["basis"]) for row in hits.rows] == [("S2", None), ("VP1304", "published")]
    if own_url.startswith("postgresql"):
        query = "SELECT name FROM nearest_propeller(4, 0.55, 0.9, min_diameter_m => 0.2, max_diameter_m => 0.25)"
        assert sql(own_url, query) == [("S2",), ("VP1304",)]
    assert propcat("list --min-diameter 1 --max-diameter 0.2", db=own_url).status == 2


def test_a_listed_model_takes_a_test_which_no_later_list_removes(own, tmp_path):
    (tmp_path / "list.csv").write_text(LIST)
    own.import_(tmp_path / "list.csv")
    own.import_(ROOT / "examples/tank-test.csv", name="S1")
    assert own.nearest(Particulars(4, 0.55, 0.9), series="company")["basis"][0] == "fitted"
    assert own.show("S1")["basis"][0] == "measured"
    assert own.export(part="particulars")["name"].tolist() == ["S2", "S3"]
    (tmp_path / "list.csv").write_text(LIST.replace("0,55;0,9;", "0,56;0,9;"))
    with pytest.raises(CatalogueError, match="never replaces tests"):
        own.import_(tmp_path / "list.csv", replace=True)
    assert len(own.show("S1", "points")) > 5


def test_a_spreadsheets_row_of_totals_is_no_model(own, tmp_path):
    (tmp_path / "list.csv").write_text(LIST + "Total;12;1,7;2,65;420;\n")
    report = own.import_(tmp_path / "list.csv")
    assert report["name"].tolist() == ["S1", "S2", "S3"]
    assert any("'Total' is no propeller" in note for note in report.notes)


def test_selecting_among_the_one_off_tests_points_to_stock(own):
    own.import_(ROOT / "examples/tank-test.csv", name="S1", blades=4, area_ratio=0.55, pitch_ratio=0.9)
    with pytest.raises(CatalogueError, match="`stock=True`"):
        own.select(DUTY, series="company")
