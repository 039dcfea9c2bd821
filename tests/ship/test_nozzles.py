"""The Ka series in nozzle 19A, from its curves to a tug's bollard pull."""

import re

import numpy as np
import pytest
from scipy.optimize import brentq

from catalogue import Catalogue, CatalogueError, Duty, InputError, Limits, OutOfRangeError, Particulars
from catalogue.hydro.openwater import ideal_torque
from tests.ships import SEA
from tests.support import ROOT, sql

CHECK_VALUES = {
    "Ka3-65": [(0.517074, 0.379317), (0.266020, 0.100732), (0.0428410, 0.0554135)],
    "Ka4-70": [(0.525678, 0.387852), (0.268818, 0.103295), (0.0442440, 0.0571048)],
    "Ka5-75": [(0.534281, 0.396386), (0.271616, 0.105859), (0.0456480, 0.0587974)],
}
TUG = {"speed_m_s": 0, "power_kw": 1000, "diameter_m": 2}


@pytest.mark.parametrize("name", CHECK_VALUES)
def test_the_check_values(catalogue, name):
    curve = catalogue.curve(name, [0, 0.5], pitch_ratio=[1.0, 1.2])
    assert np.array([curve.kt, curve.ktn, curve.kq]) == pytest.approx(np.array(CHECK_VALUES[name]), abs=5e-7)
    assert set(curve["series"]) == {"ka-19a"}


def test_they_beat_the_open_disc_and_never_the_ducted_one(local):
    beaten = 0
    for name in CHECK_VALUES:
        for pitch in np.linspace(0.6, 1.4, 9):
            whole = local.curve(name, pitch_ratio=pitch)
            j, kt, ktn, kq, eta = (whole[key][1:-1] for key in ("j", "kt", "ktn", "kq", "eta"))
            bound = 2 / (1 + np.sqrt(1 + (1 - ktn / kt) * 8 * kt / (np.pi * j**2)))
            assert j * kt / (2 * np.pi * ideal_torque(j, kt, ktn)) == pytest.approx(bound)
            assert (eta < bound).all()
            beaten += (kq < ideal_torque(j, kt)).sum()
            assert local.curve(name, pitch_ratio=pitch, reynolds=2e7).j[-1] == pytest.approx(whole.j[-1])
    assert beaten


def test_no_look_up_gives_a_ducted_row_unasked_nor_an_open_one_when_asked(catalogue):
    like_ka = Particulars(4, 0.7, 1.0)
    look_ups = [
        lambda **more: catalogue.nearest(like_ka, limit=1000, **more),
        lambda **more: catalogue.nearest(Particulars(4, 0.7, [0.9, 1.0]), limit=1000, **more),
        lambda **more: catalogue.nearest_curve(ROOT / "examples/tank-test.csv", blades=4, limit=1000, **more),
        lambda **more: catalogue.compare(like_ka, 0.3, **more),
        lambda **more: catalogue.select(Duty(**TUG), blades=4, **more),
    ]
    for look_up in look_ups:
        unasked = look_up()
        assert "wageningen-b" in unasked["series"]
        assert "ka-19a" not in " ".join([*unasked["series"], *unasked.notes])
        assert set(look_up(ducted=True)["series"]) - {"combined"} == {"ka-19a"}


def test_a_ducted_series_or_propeller_asks_for_ducted_ones_by_itself(local):
    assert local.nearest(Particulars(4, 0.5, 1), series="ka-19a")["name"][0] == "Ka4-70"
    assert set(local.nearest("Ka4-70", pitch_ratio=1)["name"]) == {"Ka3-65", "Ka5-75"}
    assert set(local.select(Duty(**TUG), series="ka-19a")["series"]) == {"ka-19a"}
    with pytest.raises(InputError, match="mau series has open propellers"):
        local.select(Duty(**TUG), series="mau", ducted=True)


def test_a_refusal_offers_no_series_of_the_other_kind(local):
    with pytest.raises(OutOfRangeError, match="No ducted series covers it"):
        local.curve(Particulars(4, 0.55, 1), series="ka-19a")
    with pytest.raises(OutOfRangeError, match=r"cover it: mau, wageningen-b\."):
        local.curve(Particulars(4, 0.7, 1.3), series="kd")
    with pytest.raises(CatalogueError, match="nozzle, which the solver does not model"):
        local.estimate("Ka4-70", pitch_ratio=1)


def test_a_ducted_curve_is_carried_along_the_ducted_series(local):
    at_edge, beyond = (local.curve(like="Ka4-70", pitch_ratio=pitch, j=0) for pitch in (1.4, 1.5))
    assert at_edge.ktn == pytest.approx(local.curve("Ka4-70", 0, pitch_ratio=1.4).ktn)
    assert beyond.ktn / beyond.kt == pytest.approx(at_edge.ktn / at_edge.kt)
    assert "not validated in a nozzle" in " ".join(beyond.notes)


def test_the_bollard_pull_and_what_the_nozzle_gains_over_an_open_screw_on_the_same_shaft(local):
    (row,) = found = local.operate("Ka4-70", Duty(**TUG), pitch_ratio=1)
    rate = (1e6 / (2 * np.pi * SEA.density * 0.044244 * 2**5)) ** (1 / 3)
    force = SEA.density * rate**2 * 2**4 / 1e3
    expected = (60 * rate, 0.525678 * force, 0.268818 * force)
    assert (row["rpm"], row["thrust_kn"], row["nozzle_thrust_kn"]) == pytest.approx(expected)
    pitch = brentq(lambda p: local.curve("B4-70", 0, pitch_ratio=p).kq - 0.044244, 0.5, 1.4)
    gain = 0.525678 / local.curve("B4-70", 0, pitch_ratio=pitch).kt - 1
    assert row["nozzle_gain"] == pytest.approx(gain)
    assert f"gains {100 * gain:.0f} %" in " ".join(found.notes)


def test_select_at_the_bollard_beats_a_grid_and_tells_the_gain_both_ways(local):
    (best,) = local.select(Duty(**TUG), blades=4, ducted=True)
    grid = local.curve("Ka4-70", 0, pitch_ratio=np.linspace(0.6, 1.4, 801))
    pulls = grid.kt / (2 * np.pi * grid.kq) ** (2 / 3) * (SEA.density * 2**2 * 1e6**2) ** (1 / 3) / 1e3
    assert best["thrust_kn"] == pytest.approx(pulls.max(), rel=1e-6)
    open_ones = local.select(Duty(**TUG), blades=4)
    assert best["nozzle_gain"] == pytest.approx(best["thrust_kn"] / open_ones["thrust_kn"][0] - 1)
    assert f"a nozzle gains {100 * best['nozzle_gain']:.0f} %" in " ".join(open_ones.notes)
    assert np.isnan(open_ones["nozzle_gain"]).all()


@pytest.mark.parametrize("given", [{"power_kw": 1000}, {"rpm": 280, "thrust_kn": 190}])
def test_cavitation_takes_the_propellers_own_share(local, given):
    duty = Duty(speed_m_s=0, diameter_m=2, depth_m=2.5, **given)
    keller, burrill, *_ = local.cavitation("Ka4-70", duty, pitch_ratio=1)
    on_blades = 1e3 * keller["thrust_kn"] * (1 - 0.268818 / 0.525678)
    assert keller["limit"] == pytest.approx(2.5 * on_blades / (SEA.head(2.5) * 2**2) + 0.2)
    pressure = SEA.density / 2 * (0.7 * np.pi * keller["rpm"] / 60 * 2) ** 2
    assert burrill["value"] == pytest.approx(on_blades / (pressure * np.pi * 0.7 * (1.067 - 0.229)))


def test_the_gain_is_one_of_thrust_at_equal_power_when_the_thrust_is_given_too(local):
    same = {"speed_m_s": 0, "diameter_m": 2}
    (ducted,) = local.select(Duty(**same, thrust_kn=150), blades=4, ducted=True)
    open_ones = local.select(Duty(**same, power_kw=ducted["power_kw"]), blades=4)
    assert ducted["nozzle_gain"] == pytest.approx(150 / open_ones["thrust_kn"][0] - 1)
    advice = " ".join(local.select(Duty(**same, thrust_kn=150), blades=4).notes)
    assert f"a nozzle gains {100 * ducted['nozzle_gain']:.0f} %" in advice
    assert "and without `series`" in " ".join(local.select(Duty(**same, thrust_kn=150), series="mau").notes)


def test_a_comparison_just_outside_the_only_ducted_series_carries_nothing_and_names_the_way_on(local):
    with pytest.raises(OutOfRangeError, match=r"Left out ka-19a: Area ratio 0.68.*\n.*with `like`"):
        local.compare(Particulars(4, 0.68, 1), 0.3, ducted=True)


@pytest.mark.parametrize(("name", "kt"), [("Ka4-70", 0.525678), ("B4-70", 0.2394 * np.pi / 8 * (0.7 * np.pi) ** 2)])
def test_cavitation_names_a_stated_thrust_that_the_curve_does_not_bear_out(local, name, kt):
    real = kt * SEA.density * 5**2 * 2**4 / 1e3
    for thrust, is_named in ((120, True), (1.03 * real, False)):
        duty = Duty(speed_m_s=0, thrust_kn=thrust, rpm=300, diameter_m=2, depth_m=2.5)
        named = re.findall(r"the propeller gives (\S+) kN", " ".join(local.cavitation(name, duty, pitch_ratio=1).notes))
        assert list(map(float, named)) == pytest.approx([real] if is_named else [], rel=1e-3)


def test_a_total_that_passes_for_an_open_test_is_questioned_and_has_no_hidden_weight(own_url, tmp_path):
    with Catalogue.open(own_url) as own:
        ka = own.curve("Ka4-70", np.arange(0, 0.45, 0.05), pitch_ratio=0.6)
        kq = ka.kq * ideal_torque(0, ka.kt[0]) / ka.kq[0] / 0.98
        (tmp_path / "t.csv").write_text(
            "J,KT,KQ\n" + "\n".join(f"{j:.2f},{t},{q}" for j, t, q in zip(ka.j, ka.kt, kq, strict=True))
        )
        before = own.compare(Particulars(4, 0.7, 0.6), 0.1)
        assert "Did it run in a nozzle?" in " ".join(
            own.import_(tmp_path / "t.csv", name="T", blades=4, area_ratio=0.7, pitch_ratio=0.6).notes
        )
        after = own.compare(Particulars(4, 0.7, 0.6), 0.1)
    assert after["kt"] == pytest.approx(before["kt"])
    assert "Left out T: It comes closer to the actuator disc" in " ".join(after.notes)
    if own_url.startswith("postgresql"):
        assert [kt for (kt,) in sql(own_url, "SELECT kt FROM compare_series(4, 0.7, 0.6, 0.1)")] == pytest.approx(
            before["kt"]
        )


@pytest.mark.parametrize("last_j", [0.4, 0.8])
def test_swapped_parts_are_refused_and_a_nozzle_that_hardly_pulls_is_questioned(own, tmp_path, last_j):
    ka = own.curve("Ka4-70", np.linspace(0, last_j, 6), pitch_ratio=1.2)

    def imported(heading, first, second):
        np.savetxt(
            tmp_path / "t.csv", np.transpose([ka.j, first, second, ka.kq]), delimiter=",", header=heading, comments=""
        )
        return own.import_(tmp_path / "t.csv", name="T", blades=4, area_ratio=0.7, pitch_ratio=1.2, dry_run=True)

    with pytest.raises(CatalogueError, match="swapped, KTP and KTN"):
        imported("J,KTN,KTP,KQ", ka.kt - ka.ktn, ka.ktn)
    assert "under a tenth" in " ".join(imported("J,KTP,KTN,KQ", ka.kt - ka.ktn, ka.ktn / 20).notes)


def test_where_only_a_nozzle_meets_the_duty_the_refusal_says_so(local):
    duty = Duty(speed_m_s=0, thrust_kn=190, diameter_m=2, depth_m=2.5)
    with pytest.raises(OutOfRangeError, match="A propeller in a nozzle fits"):
        local.select(duty, blades=4)
    assert local.select(duty, blades=4, ducted=True)["thrust_kn"] == pytest.approx([190])


def test_select_holds_the_same_share_to_keller(local):
    """The total would need an area ratio of 1.2."""
    (best,) = local.select(Duty(**TUG, depth_m=2.5), Limits(cavitation="keller"), blades=4, ducted=True)
    assert best["binds"] is None
    with pytest.raises(OutOfRangeError, match="Relax"):
        local.select(Duty(**TUG | {"power_kw": 1500}, depth_m=2.5), blades=4, ducted=True)
