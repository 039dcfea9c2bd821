import numpy as np
import pytest

from catalogue import OutOfRangeError, Particulars


def combined(catalogue, blades, area, pitch, j):
    return list(catalogue.compare(Particulars(blades, area, pitch), j))[-1]


def test_each_series_is_asked_in_its_own_terms_at_one_reynolds_number(catalogue):
    found = catalogue.compare(Particulars(4, 0.6, 1.001), 0.6)
    by_series = {row["series"]: row for row in found}
    assert list(by_series) == ["kd", "mau", "sspa", "wageningen-b", "combined"]
    assert by_series["kd"]["pitch_ratio"] == pytest.approx(0.95)
    assert by_series["sspa"]["pitch_ratio"] == pytest.approx(1.001 * 0.9794)
    assert by_series["kd"]["kq"] == pytest.approx(
        catalogue.curve(Particulars(4, 0.6, 0.95), 0.6, series="kd", reynolds=2e6).kq.item()
    )
    assert by_series["kd"]["kq"] < catalogue.curve("KP214", 0.6).kq
    assert "Left out gawn-burrill: It has no curves for 4 blades." in found.notes


def test_the_combination_is_a_weighted_mean_that_trusts_estimates_less(local):
    *members, mean = local.compare(Particulars(4, 0.53, 0.9), 0.5)
    weights = {row["series"]: row["weight"] for row in members}
    assert sum(weights.values()) == pytest.approx(1)
    assert mean["kq"] == pytest.approx(sum(row["weight"] * row["kq"] for row in members))
    assert max(weights["kd"], weights["sspa"]) < min(weights["mau"], weights["wageningen-b"])


@pytest.mark.parametrize(
    ("at", "step"),
    [
        *(((4, area, 0.9, 0.4), (0, 1, 0, 0)) for area in (0.40, 0.47, 0.58, 0.60, 0.70, 0.75)),
        *(((4, 0.55, pitch, 0.4), (0, 0, 1, 0)) for pitch in (0.65 / 0.9794, 1.15 / 0.9794, 1.16040, 1.4)),
        ((5, 0.6, 0.9, 0.4), (0, 1, 0, 0)),
        ((3, 0.7, 0.8, 0.6), (0, 0, 1, 0)),
        ((3, 0.7, 1.2, 0.35), (0, 0, 0, 1)),
    ],
)
def test_it_does_not_jump_where_a_series_ends(local, at, step):
    rows = [combined(local, *(np.array(at) + side * 1e-4 * np.array(step))) for side in (-1, 0, 1)]
    for name in ("kt", "kt_uncertainty"):
        assert np.ptp([row[name] for row in rows]) < 2e-4


def test_a_lone_series_still_carries_the_spread_between_designs(local):
    alone, mean = local.compare(Particulars(7, 0.7, 1.0), 0.5)
    assert (alone["kt_uncertainty"], mean["basis"]) == (None, "estimated")
    assert mean["kt"] == pytest.approx(alone["kt"])
    assert mean["kt_uncertainty"] > 0.05 * mean["kt"]


def test_the_whole_combined_curve_ends_at_zero_thrust(local):
    assert combined(local, 4, 0.55, 0.9, None)["kt"] == pytest.approx(0, abs=1e-12)


def test_it_refuses_what_no_series_covers(local):
    with pytest.raises(OutOfRangeError, match=r"(?s)No series covers.*wageningen-b: Pitch ratio 2 is outside"):
        local.compare(Particulars(4, 0.55, 2.0))
    with pytest.raises(OutOfRangeError, match="J 2 is outside every series"):
        local.compare(Particulars(4, 0.55, 0.9), [0.5, 2.0])


def test_the_plot_names_every_series_and_its_basis(propcat, tmp_path):
    assert propcat("compare --blades 4 --area-ratio 0.55 --pitch-ratio 0.9 --plot", tmp_path / "c.svg").status == 0
    drawn = (tmp_path / "c.svg").read_text(encoding="utf-8")
    assert all(label in drawn for label in ("kd (estimated)", "mau (published)", "combined (estimated)", "Oosterveld"))
