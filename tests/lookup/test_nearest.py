import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catalogue import Catalogue, InputError, NotFoundError, Particulars


@pytest.fixture(scope="module")
def open_propellers(local):
    listed = local.list()
    return listed.take(listed["series"] != "ka-19a")


@pytest.fixture(scope="module")
def central(postgresql_url):
    with Catalogue.open(postgresql_url) as opened:
        yield opened


@pytest.mark.parametrize(
    ("particulars", "series", "name"),
    [((4, 0.60, 0.95), "kd", "KP214"), ((4, 0.44, 0.66), "kd", "KP207"), ((5, 0.78, 1.635), None, "VP1304")],
)
def test_the_nearest_is_the_one_a_designer_would_pick(catalogue, particulars, series, name):
    assert catalogue.nearest(Particulars(*particulars), series=series)["name"][0] == name


def test_every_catalogued_model_is_its_own_nearest(catalogue):
    models = [row for row in catalogue.list() if row["pitch_ratio_min"] == row["pitch_ratio_max"]]
    assert len(models) == 26
    for model in models:
        (hit,) = catalogue.nearest(Particulars(model["blades"], model["area_ratio"], model["pitch_ratio_min"]), limit=1)
        assert (hit["name"], hit["distance"]) == (model["name"], 0)


@given(st.integers(2, 9), st.floats(0.1, 1.5), st.floats(0.3, 2.2), st.integers(1, 70))
def test_the_search_equals_brute_force_among_the_open_propellers(
    catalogue, open_propellers, blades, area, pitch, limit
):
    every = open_propellers
    offered = np.clip(pitch, every["pitch_ratio_min"], every["pitch_ratio_max"])
    areas = np.clip(area, every["area_ratio"], np.fmax(every["area_ratio"], every["area_ratio_max"]))
    parts = [5 * (every["blades"] - blades), (areas - area) / 0.15, (offered - pitch) / 0.10]
    found = catalogue.nearest(Particulars(blades, area, pitch), limit=limit)
    assert found["distance"] == pytest.approx(np.sort(np.linalg.norm(parts, axis=0))[:limit], abs=1e-4)


def test_a_group_is_offered_at_the_requested_pitch_held_within_its_range(catalogue):
    inside, outside = catalogue.nearest(Particulars(4, 0.53, [0.9, 1.3]), series="SSPA", limit=1)
    assert (inside["request"], inside["name"], inside["pitch_ratio"]) == (0, "SSPA 4.53", 0.9)
    assert (outside["pitch_ratio"], outside["pitch_difference"]) == pytest.approx((1.15, -0.15))


def test_ties_put_a_model_first_and_then_go_by_series_and_name(catalogue):
    assert catalogue.nearest(Particulars(4, 0.6, 0.95), limit=2)["name"].tolist() == ["KP214", "SSPA 4.60"]
    assert catalogue.nearest(Particulars(4, 0.55, 0.9), limit=2)["name"].tolist() == ["MAU4-55", "B4-55"]
    assert catalogue.nearest(Particulars(4, 0.6, 0.875), series="kd", limit=2)["name"].tolist() == ["KP213", "KP214"]


def test_it_says_when_nothing_is_near_and_which_series_has_a_curve(catalogue):
    found = catalogue.nearest(Particulars(2, 0.9, 1.0))
    assert not found["near"].any()
    assert "Nothing is really near" in found.notes[0]
    assert "wageningen-b" in found.notes[1]


def test_pitch_at_07r_finds_the_model_whose_mean_pitch_is_lower(catalogue):
    (hit,) = catalogue.nearest(Particulars(4, 0.6, 1.001), series="kd", limit=1, pitch_basis="0.7r")
    assert (hit["name"], hit["pitch_basis"]) == ("KP214", "0.7r")
    assert hit["distance"] == pytest.approx(0, abs=1e-9)


def test_like_leaves_out_the_propeller_itself(catalogue):
    assert catalogue.nearest("kp 214", limit=1)["name"].tolist() == ["SSPA 4.60"]
    with pytest.raises(InputError, match="`pitch_ratio`"):
        catalogue.nearest("B4-55")


@pytest.mark.parametrize("pitch", [0.9, [0.9, 1.0]])
def test_a_second_pitch_ratio_beside_the_particulars_is_refused(local, pitch):
    with pytest.raises(InputError, match="already have a pitch ratio"):
        local.nearest(Particulars(4, 0.55, pitch), pitch_ratio=1.1)


@pytest.mark.long
@given(st.integers(2, 8), st.integers(6, 22), st.integers(8, 34), st.sampled_from(["nominal", "mean", "0.7r"]))
def test_both_engines_give_the_same_rows(local, central, blades, area, pitch, basis):
    request = Particulars(blades, area / 20, pitch / 20)
    here, there = (list(c.nearest(request, limit=12, pitch_basis=basis)) for c in (local, central))
    assert here == there


def test_a_series_without_a_list_of_models_is_offered_as_a_range_and_its_hit_can_be_opened(catalogue):
    inside, outside = catalogue.nearest(Particulars(3, [0.8, 1.25], [1.2, 1.9]), series="gawn-burrill")
    assert (inside["name"], inside["distance"], inside["basis"]) == ("Gawn-Burrill 0.8", 0, "published")
    assert (outside["name"], outside["area_ratio"], outside["pitch_ratio"]) == ("Gawn-Burrill 1.1", 1.1, 1.8)
    assert catalogue.curve(inside["name"], 0.8, pitch_ratio=1.2).kt == pytest.approx(0.235488, abs=5e-7)
    (shown,) = catalogue.show("gawn–burrill 0.80")
    assert shown["expanded_area_ratio"] == pytest.approx(0.34 * 0.8 * (2.75 + 0.8 / 3))
    (expanded,) = catalogue.nearest(Particulars(3, shown["expanded_area_ratio"], 1.2), area_basis="expanded", limit=1)
    assert (expanded["name"], expanded["distance"]) == ("Gawn-Burrill 0.8", pytest.approx(0, abs=1e-9))
    for name in ("Gawn-Burrill", "Gawn-Burrill 1.2"):
        with pytest.raises(NotFoundError, match=r"has area ratios 0\.5 to 1\.1"):
            catalogue.curve(name, pitch_ratio=1.2)
