import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalogue import Catalogue, InputError, NotFoundError, OutOfRangeError, Particulars
from catalogue.curves.family import families
from catalogue.store.database import Database


@pytest.fixture(scope="module")
def every_family(sqlite_url):
    with Database(sqlite_url).reading() as connection:
        return families(connection)


@pytest.mark.parametrize(
    ("series", "particulars", "j", "kt", "kq"),
    [
        ("wageningen-b", (4, 0.55, 0.9), 0.5, 0.218771, 0.0321737),
        ("wageningen-b", (5, 0.75, 1.2), 0.8, 0.246536, 0.0485673),
        ("wageningen-b", (3, 0.35, 0.6), 0.2, 0.174762, 0.0171036),
        ("mau", (4, 0.55, 1.0), 0.6, 0.231496, 0.0370496),
        ("gawn-burrill", (3, 0.8, 1.2), 0.8, 0.235488, 0.0462683),
    ],
)
def test_published_series_give_the_check_values_of_their_transcriptions(catalogue, series, particulars, j, kt, kq):
    (row,) = catalogue.curve(Particulars(*particulars), j, series=series)
    assert row["kt"] == pytest.approx(kt, abs=5e-7)
    assert row["kq"] == pytest.approx(kq, abs=5e-8)
    assert row["eta"] == pytest.approx(j * kt / (2 * np.pi * kq), rel=1e-5)
    assert (row["basis"], row["kt_uncertainty"], row["extrapolated"]) == ("published", None, False)


@pytest.mark.parametrize(
    ("variant", "j", "eta"),
    [
        ("n10-with-hub", 1.2672, 0.6932),
        ("n10-blades-only", 1.3326, 0.7380),
        ("n15-with-hub", 1.2898, 0.7035),
        ("n15-blades-only", 1.3589, 0.7513),
        (None, 1.3589, 0.7513),
    ],
)
def test_potsdam_efficiency_peaks_where_the_printed_polynomials_do(local, variant, j, eta):
    peak = local.curve("VP1304", variant=variant).peak_efficiency()
    assert (peak.j, peak.eta) == pytest.approx((j, eta), abs=1e-4)


def test_the_b_series_reynolds_terms_give_their_check_value_and_vanish_at_their_start(catalogue):
    plain, start, high = (catalogue.curve("B4-55", 0.5, pitch_ratio=0.9, reynolds=rn) for rn in (None, 2.001e6, 2e7))
    assert (high.kt - plain.kt, high.kq - plain.kq) == pytest.approx((0.00042, -0.00085), abs=5e-6)
    assert (start.kt - plain.kt, start.kq - plain.kq) == pytest.approx((0, 0), abs=1e-4)
    assert (high["scaling"], high["reynolds"]) == ("series-reynolds-terms", 2e7)


def test_another_reynolds_number_changes_torque_by_the_ittc_friction_line(local):
    chord, thickness = (104.17 + 107.08) / 500, (4.425 + 3.25) / 500
    drag = [2 * (1 + 2 * thickness / chord) * (0.044 / rn ** (1 / 6) - 5 / rn ** (2 / 3)) for rn in (8.4e5, 5e6)]
    plain, scaled = local.curve("VP1304", 1.0), local.curve("VP1304", 1.0, reynolds=5e6)
    assert scaled.kq - plain.kq == pytest.approx(-0.25 * (drag[0] - drag[1]) * 5 * chord)
    assert scaled.kt - plain.kt == pytest.approx(0.3 * (drag[0] - drag[1]) * 1.635 * 5 * chord)


def test_a_series_of_unknown_reynolds_number_says_that_it_was_not_scaled(local):
    curve = local.curve("MAU4-55", 0.6, pitch_ratio=1.0, reynolds=1e7)
    assert (curve.kt, curve["scaling"]) == (pytest.approx(0.231496, abs=5e-7), "none")
    assert "left as tested" in curve.notes[0]


def test_between_groups_a_curve_is_linear_in_area(local):
    low, high = (local.curve(name, [0.1, 0.6], pitch_ratio=1.0) for name in ("MAU4-55", "MAU4-70"))
    between = local.curve(Particulars(4, 0.60, 1.0), [0.1, 0.6], series="mau")
    assert between.kt == pytest.approx(low.kt * 2 / 3 + high.kt / 3)
    assert between.kq == pytest.approx(low.kq * 2 / 3 + high.kq / 3)


@given(
    st.sampled_from([("mau", 4, 0.55), ("mau", 5, 0.65), ("mau", 6, 0.70), ("kd", 4, 0.45), ("sspa", 4, 0.53)]),
    st.floats(0.7, 1.1),
    st.floats(0, 0.6),
)
def test_curves_are_continuous_across_a_group(local, group, pitch, j):
    series, blades, area = group
    curve = local.curve(Particulars(blades, area + np.array([-1e-5, 0, 1e-5]), pitch), j, series=series)
    assert np.ptp(curve.kt) < 2e-5
    assert np.ptp(curve.kq) < 4e-6


@pytest.mark.long
@settings(max_examples=300)
@given(st.data(), st.floats(0, 1), st.floats(0, 1), st.sampled_from([None, 2e5, 1e8]))
def test_efficiency_stays_below_the_actuator_disc(local, every_family, data, area, pitch, reynolds):
    family = data.draw(st.sampled_from(every_family))
    area, pitch = np.interp(area, (0, 1), family.area_range), np.interp(pitch, (0, 1), family.pitch_range)
    curve = local.curve(Particulars(family.blades, area, pitch), series=family.series, reynolds=reynolds)
    j, on_the_disc, eta = curve.j[1:-1], (curve.kt - np.nan_to_num(curve.ktn))[1:-1], curve.eta[1:-1]
    assert (eta > 0).all()
    assert (eta < 2 / (1 + np.sqrt(1 + 8 * on_the_disc / (np.pi * j**2)))).all()


def test_a_whole_curve_runs_from_its_first_valid_j_to_zero_thrust(local):
    curve = local.curve(Particulars(3, 0.8, 1.2), series="gawn-burrill")
    assert curve.j[0] == pytest.approx(1.2 / 2)
    assert curve.kt[-1] == pytest.approx(0, abs=1e-12)
    assert local.curve("VP1304").j[-1] == 1.677


def test_arrays_broadcast_and_equal_the_single_answers(local):
    rng = np.random.default_rng(1)
    blades, area, pitch = rng.integers(4, 7, 9000), rng.uniform(0.55, 0.7, 9000), rng.uniform(0.7, 1.4, 9000)
    for series in ("wageningen-b", "mau"):
        many = local.curve(Particulars(blades, area, pitch), [[0.1], [0.5]], series=series)
        peaks = many.peak_efficiency()
        assert many.kt.shape == (2, 9000)
        for i in (0, 4500, 8999):
            one = local.curve(Particulars(blades[i], area[i], pitch[i]), [0.1, 0.5], series=series)
            assert many.kq[:, i] == pytest.approx(one.kq, abs=1e-13)
            assert peaks.eta[i] == pytest.approx(one.peak_efficiency().eta)
    assert len(many.to_frame()) == 18000


def test_one_bad_element_of_an_array_is_named(local):
    with pytest.raises(OutOfRangeError, match=r"At index 2: Pitch ratio 1\.5"):
        local.curve(Particulars(4, 0.55, [0.9, 1.0, 1.5]), 0.5, series="wageningen-b")
    with pytest.raises(OutOfRangeError, match=r"At index 1: J 0\.8"):
        local.curve(Particulars(4, 0.55, [0.9, 0.6]), 0.8, series="wageningen-b")
    with pytest.raises(InputError, match="broadcast"):
        local.curve(Particulars(4, [0.5, 0.6], [0.9, 1.0, 1.1]), 0.5, series="wageningen-b")


def test_outside_a_series_it_names_the_range_and_the_series_that_cover_it(catalogue):
    with pytest.raises(
        OutOfRangeError, match=r"(?s)1\.5 is outside .*\(0\.50–1\.40\).*cover it: mau.*`extrapolate=True`"
    ):
        catalogue.curve(Particulars(4, 0.55, 1.5), series="wageningen-b")
    with pytest.raises(OutOfRangeError, match=r"7 blades \(only 3, 4, 5, 6\).*wageningen-b"):
        catalogue.curve(Particulars(7, 0.7, 1.0), series="mau", extrapolate=True)


def test_extrapolation_continues_the_last_two_groups_and_marks_each_row(local):
    a, b, beyond = local.curve(Particulars(4, [0.55, 0.70, 0.85], 1.0), 0.5, series="mau", extrapolate=True)
    assert beyond["kt"] == pytest.approx(2 * b["kt"] - a["kt"])
    assert [row["extrapolated"] for row in (a, b, beyond)] == [False, False, True]
    assert local.curve("B4-55", [0.5, 1.2], pitch_ratio=0.9, extrapolate=True)["extrapolated"].tolist() == [False, True]


def test_untested_areas_and_two_blades_are_flagged(local):
    tested, untested, two = local.curve(Particulars([6, 6, 2], [0.65, 1.0, 0.3], 1.0), 0.5, series="wageningen-b")
    assert tested["caution"] is None
    assert "0.50–0.80" in untested["caution"]
    assert "Kuiper" in two["caution"]


def test_expanded_area_and_mean_pitch_are_converted_to_the_series_own(local):
    expanded = 0.34 * 0.8 * (2.75 + 0.8 / 3)
    curve = local.curve(Particulars(3, expanded, 1.2), 0.8, series="gawn-burrill", area_basis="expanded")
    assert (curve["area_ratio"], curve.kt) == pytest.approx((0.8, 0.235488), abs=5e-7)
    curve = local.curve("B4-55", 0.5, pitch_ratio=0.9 * 0.9842, pitch_basis="mean")
    assert curve["pitch_ratio"] == pytest.approx(0.9, abs=2e-4)
    assert "(mean) is taken as" in curve.notes[0]


def test_a_near_miss_gets_a_suggestion(catalogue):
    with pytest.raises(NotFoundError, match="Did you mean VP1304"):
        catalogue.curve("VP1340")
    with pytest.raises(NotFoundError, match="Did you mean wageningen-b"):
        catalogue.curve(Particulars(4, 0.55, 0.9), series="wageningen")
    with pytest.raises(NotFoundError, match="n10-with-hub"):
        catalogue.curve("VP1304", variant="n12")


def test_both_engines_give_the_same_curves(local, postgresql_url):
    with Catalogue.open(postgresql_url) as central:
        for row in local.list():
            if len(local.show(row["name"], "curves")):
                here, there = (c.curve(row["name"], pitch_ratio=row["pitch_ratio_max"]) for c in (local, central))
                np.testing.assert_allclose([here.j, here.kt, here.kq], [there.j, there.kt, there.kq], atol=1e-13)
        assert list(local.list()) == list(central.list())
