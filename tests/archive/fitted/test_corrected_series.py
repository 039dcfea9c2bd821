"""Tests on a propeller of an estimated series. They lie 6 % above the estimate, so a notch would show."""

import numpy as np
import pytest

from catalogue import Particulars
from tests.support import contents, get, serving
from tests.tank import measured, sheet, truth


@pytest.mark.parametrize(("name", "series", "area"), [("KP214", "kd", 0.6), ("SSPA 4.53", "sspa", 0.53)])
def test_a_test_corrects_the_estimate_smoothly_and_most_near_itself(own, local, tmp_path, name, series, area):
    own.import_(sheet(tmp_path, (name, area, 0.95, measured(local, series, 0.95, area=area, factor=1.06))))

    def gain(areas, pitches):
        return truth(own, series, pitches, 0.3, areas).kt / truth(local, series, pitches, 0.3, areas).kt - 1

    assert gain(area, 0.95) == pytest.approx(0.06, abs=0.002)
    for along in (gain(area, np.arange(65, 111) / 100), gain(np.arange(47, 61) / 100, 0.95)):
        assert 0 < along.min() < along.max() < 0.063
        assert np.abs(np.diff(along)).max() < 0.002
    assert gain(area, 0.65) < 0.75 * gain(area, 0.95)

    pitches = [0.65, 0.94, 0.95]
    now, before = (truth(catalogue, series, pitches, 0.3, area) for catalogue in (own, local))
    far, near, at = now["kt_uncertainty"] / before["kt_uncertainty"]
    assert now["basis"].tolist() == ["estimated", "estimated", "fitted"]
    assert (0 < at < 0.3, near < 0.3, 2 * at < far < 1.2) == (True, True, True)
    as_shipped = own.curve(Particulars(4, area, pitches), 0.3, series=series, basis="estimated")
    assert as_shipped.kt.tolist() == before.kt.tolist()


def test_removing_the_test_takes_the_correction_away(own, own_sqlite, local, tmp_path):
    before = contents(own_sqlite)
    report = own.import_(sheet(tmp_path, ("KP214", 0.6, 0.95, measured(local, "kd", 0.95, area=0.6, factor=1.06))))
    change = abs(own.curve("KP213", 0).kt - local.curve("KP213", 0).kt)
    assert f"KP213 ({change:.4f})" in report.notes[-1]
    assert any("The curves of kd with 4 blades changed" in note for note in own.remove("KP214").notes)
    assert contents(own_sqlite) == before


@pytest.mark.parametrize("pitch", [0.5, 1.3])
def test_a_test_beyond_the_series_that_continues_the_estimate_changes_nothing(own, local, tmp_path, pitch):
    beyond = local.curve(Particulars(4, 0.53, pitch), np.linspace(0, pitch, 11), series="sspa", extrapolate=True)
    own.import_(sheet(tmp_path, ("Own", 0.53, pitch, np.column_stack([beyond.j, beyond.kt, beyond.kq]))), series="sspa")
    pitches = np.array([0.65, 0.8, 1.15])
    now, before = (truth(catalogue, "sspa", pitches, 0.8 * pitches, 0.53) for catalogue in (own, local))
    assert now.eta == pytest.approx(before.eta, abs=0.002)


@pytest.mark.long
def test_a_test_under_the_wrong_name_is_questioned_and_never_shown_as_the_publication(own, own_sqlite, local, tmp_path):
    report = own.import_(sheet(tmp_path, ("KP214", 0.6, 0.95, measured(local, "kd", 1.1, area=0.6))))
    assert any("from the estimate, well outside its band" in note for note in report.notes)
    with serving(own_sqlite) as (site, _):
        page = get(f"{site}/propeller?name=KP214")[2]
    assert page.count("no part of the publication") == page.count("not the publication's: P/D 0.95") == 1
