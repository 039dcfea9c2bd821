import numpy as np
import pytest

from catalogue import Duty, InputError, OutOfRangeError, Particulars
from tests.tank import measured, sheet, truth


@pytest.mark.parametrize("pitch", [0.7, 0.9, 1.1, 1.4])
def test_a_test_carried_by_a_tenth_in_pitch_is_within_two_per_cent_and_inside_its_band(own, local, tmp_path, pitch):
    own.import_(sheet(tmp_path, ("Stock", 0.55, pitch, measured(local, "mau", pitch, noise=0.0005))))
    for wanted in (pitch - 0.1, pitch + 0.1):
        j = np.linspace(0.4, 0.8, 5) * truth(local, "mau", wanted).j[-1]
        found, true = own.curve(j=j, like="stock", pitch_ratio=wanted), truth(local, "mau", wanted, j)
        assert np.sqrt(np.mean((found.kt / true.kt - 1) ** 2)) < 0.02
        assert (abs(found.kt - true.kt) < found["kt_uncertainty"]).all()
        assert {(row["basis"], row["carried_from"], row["name"]) for row in found} == {("estimated", "Stock", None)}


def test_a_member_of_the_guide_series_is_carried_onto_that_series(catalogue):
    wanted = Particulars(4, [0.45, 0.6, 0.7], [0.8, 1.0, 1.3])
    found, true = catalogue.curve(wanted, 0.5, like="B4-55"), catalogue.curve(wanted, 0.5, series="wageningen-b")
    assert (found.kt, found.kq) == (pytest.approx(true.kt, abs=1e-12), pytest.approx(true.kq, abs=1e-12))


def test_the_curve_starts_as_the_parents_and_its_band_grows_with_the_distance(local):
    assert local.curve(j=1.0, like="VP1304").kq == pytest.approx(local.curve("VP1304", 1.0).kq, abs=1e-12)
    for changed in ({"pitch_ratio": [1.635, 1.55, 1.45, 1.35]}, {"area_ratio": [0.77896, 0.85, 0.95, 1.0]}):
        band = local.curve(j=0.8, like="VP1304", **changed)["kt_uncertainty"]
        assert band[0] > 0
        assert (np.diff(band) > 0).all()


def test_a_short_test_stays_short(local):
    j = local.curve(like="DTMB 4381", pitch_ratio=1.1).j
    assert (j[0], j[-1]) == pytest.approx((0.552 * 1.1 / 1.21, 0.984 * 1.1 / 1.21), rel=0.02)
    with pytest.raises(OutOfRangeError, match="J 0 is outside the carried curve"):
        local.curve(j=0, like="DTMB 4381", pitch_ratio=1.1)


def test_beyond_its_reach_it_refuses_or_marks_every_row(local):
    with pytest.raises(OutOfRangeError, match=r"(?s)too far from VP1304.*0\.30 in pitch.*mau, wageningen-b"):
        local.curve(like="VP1304", pitch_ratio=1.3)
    assert local.curve(like="VP1304", pitch_ratio=1.3, extrapolate=True)["extrapolated"].all()
    with pytest.raises(OutOfRangeError, match="has 5 blades"):
        local.curve(Particulars(4, 0.78, 1.6), like="VP1304", extrapolate=True)


@pytest.mark.parametrize(
    "asked",
    [
        {},
        {"propeller": "KP214", "like": "VP1304"},
        {"like": "VP1304", "series": "mau"},
        {"propeller": "KP214", "area_ratio": 0.5},
    ],
)
def test_a_contradictory_request_is_a_wrong_call(local, asked):
    with pytest.raises(InputError, match="`like`"):
        local.curve(**asked)


def test_operate_and_cavitation_run_on_the_carried_curve(local, propcat):
    like = "--like VP1304 --pitch-ratio 1.5 --area-ratio 0.7"
    ship = "--diameter 2 --speed 6m/s --rpm 180"
    (point,), (running,) = propcat(f"curve {like} --j 1").rows, propcat(f"operate {like} {ship}").rows
    assert running["thrust_kn"] == pytest.approx(point["kt"] * 1.026 * 3**2 * 2**4, rel=1e-3)
    keller = propcat(f"cavitation {like} {ship} --depth 3").rows[0]
    assert (keller["value"], keller["thrust_kn"]) == (0.7, running["thrust_kn"])
    assert running["carried_from"] == keller["carried_from"] == "VP1304"
    ship_size = Duty(speed_m_s=6, rpm=60, diameter_m=6, scale="ittc")
    assert local.operate(like="VP1304", pitch_ratio=1.5, area_ratio=0.7, duty=ship_size)["kq"] < point["kq"]
