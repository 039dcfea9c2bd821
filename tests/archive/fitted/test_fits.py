"""Reducing and fairing, held to the Potsdam report and the B-series."""

import numpy as np
import pytest

from catalogue import CatalogueError, Particulars
from catalogue.hydro.water import Water
from tests.support import ROOT, sql

VP = {"name": "Copy", "blades": 5, "area_ratio": 0.77896, "pitch_ratio": 1.635}
MODEL = VP | {"diameter_m": 0.25, "temperature_c": 15.6, "chord_m": 0.10417}


def write(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), header=header, comments="", delimiter=",")
    return path


def printed(local, test):
    points = local.show("VP1304", "points")
    return {name: column[points["test"] == test] for name, column in points.columns.items()}


def raw(points):
    return [points[key] for key in ("speed_m_s", "revolutions_per_s", "thrust_n", "torque_nm")]


@pytest.mark.parametrize("test", ["n10-with-hub", "n10-blades-only", "n15-with-hub", "n15-blades-only"])
def test_the_reports_readings_give_its_table_and_its_points_its_polynomials(own, local, tmp_path, test):
    report = printed(local, test)
    own.import_(write(tmp_path / "runs.csv", "V,n,T,Q", *raw(report)), **MODEL)
    ours = own.show("Copy", "points")
    for key, tolerance in (("j", 3e-4), ("kt", 1.2e-4), ("kq", 3e-5), ("reynolds", 3.5e3)):
        assert ours[key] == pytest.approx(report[key], abs=tolerance)

    own.import_(
        write(tmp_path / "points.csv", "J,KT,KQ", report["j"], report["kt"], report["kq"]), **VP | {"name": "Fit"}
    )
    j = np.linspace(0, 1.6, 17)
    fitted, published = own.curve("Fit", j), local.curve("VP1304", j, variant=test)
    np.testing.assert_allclose([fitted.kt, 10 * fitted.kq], [published.kt, 10 * published.kq], atol=3e-4)
    assert own.fit("Fit")["outliers"].tolist() == [0]


@pytest.mark.parametrize(("rate", "hub_test", "gap"), [(10, "11F0392", -0.46), (15, "11F0393", -0.77)])
def test_the_dummy_hub_runs_give_the_reports_two_corrections(own, own_sqlite, local, tmp_path, rate, hub_test, gap):
    query = "SELECT speed_m_s, revolutions_per_s, resistance_n, torque_nm FROM dummy_hub_run WHERE label = :label"
    hub = np.array(sql(own_sqlite, query, label=hub_test)).T
    # The report does not say how it faired these runs, so the two fairings can agree only as well as the runs do.
    scatter = np.ptp(hub[2] - np.polyval(np.polyfit(hub[0], hub[2], 2), hub[0]))
    # The report prints corrected readings only, so the uncorrected ones are made by undoing its first correction.
    speed, revolutions, thrust, torque = raw(printed(local, f"n{rate}-with-hub"))
    runs = write(tmp_path / "runs.csv", "V,n,T,Q", speed, revolutions, thrust + gap, torque + hub[3].mean())
    for correction in ("with-hub", "blades-only"):
        own.import_(
            runs, **MODEL, hub_runs=write(tmp_path / "hub.csv", "V,n,R,Q", *hub), correction=correction, replace=True
        )
        ours, report = own.show("Copy", "points"), printed(local, f"n{rate}-{correction}")
        assert ours["thrust_n"] == pytest.approx(
            report["thrust_n"], abs=scatter if correction == "blades-only" else 1e-9
        )
        assert ours["kt"] == pytest.approx(report["kt"], abs=4e-4)
        assert ours["kq"] == pytest.approx(report["kq"], abs=3e-5)


@pytest.mark.parametrize(
    ("factors", "options", "message"),
    [
        ((1, 60, 1, 1), {}, "column n: these seem to be rpm"),
        ((1.944, 1, 1, 1), {}, "column V: these seem to be knots"),
        ((1, 1, 1e-3, 1e-3), {}, "column T: these seem to be kN"),
        ((1, 1, 1, 1), {"diameter_m": 2.5}, "do not suit a diameter of 2.5 m"),
        ((1, 1, 1, 1), {"diameter_m": 250}, "millimetres"),
        ((1, 1, 1, 1), {"temperature_c": None}, "`temperature_c`"),
    ],
)
def test_wrong_units_in_raw_runs_are_caught(own, local, tmp_path, factors, options, message):
    columns = [factor * column for factor, column in zip(factors, raw(printed(local, "n15-with-hub")), strict=True)]
    with pytest.raises(CatalogueError, match=message):
        own.import_(write(tmp_path / "runs.csv", "V,n,T,Q", *columns), **MODEL | options)


def test_stated_units_are_converted(own, local, tmp_path):
    report = printed(local, "n15-with-hub")
    columns = np.array(raw(report)) * np.array([[3600 / 1852], [60], [1e-3], [100]])
    own.import_(write(tmp_path / "runs.csv", "V [kn],N (rpm),thrust_kn,Q [Ncm]", *columns), **MODEL)
    assert own.show("Copy", "points")["kq"] == pytest.approx(report["kq"], abs=3e-5)


def test_water_agrees_with_the_potsdam_report_and_the_1956_paper():
    assert Water.at("fresh", 15.6).density == pytest.approx(998.99, abs=0.03)
    assert Water.at("fresh", 15.6).viscosity == pytest.approx(1.124e-6, rel=0.005)
    assert Water.at("fresh", 17).vapour_pressure == pytest.approx(200 * 9.80665, rel=0.02)
    assert Water.at("salt", 17).density == pytest.approx(1025, abs=1)


def test_an_outlier_is_flagged(own, tmp_path):
    lines = [line.rpartition(",")[0] for line in (ROOT / "examples" / "tank-test.csv").read_text().splitlines()[1:]]
    (tmp_path / "f.csv").write_text("\n".join(lines).replace("0.263", "0.236"))
    report = own.import_(tmp_path / "f.csv", name="P", blades=4, area_ratio=0.55, pitch_ratio=0.9)
    assert any("KT at J 0.4 is an outlier" in note for note in report.notes)
    assert [row["j"] for row in own.fit("P", residuals=True) if row["outlier"]] == [0.4]


@pytest.mark.parametrize(("group", "left_out"), [("B4-55", 0.9), ("B3-50", 0.7), ("B5-75", 1.1), ("B4-70", 0.9)])
def test_lerbs_predicts_a_fourth_pitch_within_3_per_cent(own, local, tmp_path, group, left_out):
    (like,) = local.show(group)
    for pitch in (left_out - 0.1, left_out + 0.1, left_out + 0.3):
        curve = local.curve(group, pitch_ratio=pitch)
        path = write(tmp_path / "f.csv", "J,KT,KQ", curve.j, curve.kt, curve.kq)
        own.import_(
            path,
            name=f"M{pitch}",
            series="ours",
            blades=like["blades"],
            area_ratio=like["area_ratio"],
            pitch_ratio=pitch,
        )
    (fit,) = own.fit(f"M{pitch}", method="lerbs")
    j = np.linspace(0.4, 0.8, 9) * local.curve(group, pitch_ratio=left_out).j[-1]
    ours = own.curve(Particulars(like["blades"], like["area_ratio"], left_out), j, series="ours")
    theirs = local.curve(group, j, pitch_ratio=left_out)
    np.testing.assert_allclose([ours.kt, ours.kq], [theirs.kt, theirs.kq], rtol=0.03)
    # SSPA found 0.0074 to 0.0103 for its own, similar groups.
    assert (fit["method"], 0.006 < fit["minimum_drag"] < 0.012) == ("lerbs", True)
