import numpy as np
import pytest

from catalogue import Catalogue, OutOfRangeError, Particulars
from tests.support import sql
from tests.tank import measured, sheet, truth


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
        *(((4, area, 0.9, 0.4), (0, 1, 0, 0)) for area in (0.35, 0.42, 0.65, 0.80)),
        *(((5, 0.725, pitch, 0.7), (0, 0, 1, 0)) for pitch in (0.91, 1.21, 1.4, 1.5, 1.51)),
        ((3, 0.6, 1.5, 0.8), (0, 0, 1, 0)),
        ((3, 1.1, 1.2, 0.8), (0, 1, 0, 0)),
        ((5, 0.725, 1.21, 0.552), (0, 0, 0, 1)),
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


def test_a_series_counts_in_full_at_a_tested_group_on_its_edge(local):
    weights = {row["series"]: row["weight"] for row in local.compare(Particulars(5, 0.5, 0.75), 0.5)}
    assert weights["mau"] == pytest.approx(weights["wageningen-b"], rel=0.1)


def test_segmental_sections_count_only_where_nothing_else_does(local):
    segmental, merchant, mean = local.compare(Particulars(3, 0.9, 1.2), 0.8)
    assert (segmental["series"], segmental["weight"], mean["kt"]) == ("gawn-burrill", 0, pytest.approx(merchant["kt"]))
    assert "Segmental sections count here" in combined(local, 3, 0.9, 1.7, 1.0)["caution"]


@pytest.mark.parametrize(("area", "pitch", "least"), [(0.5, 1.4, 0.7), (1.1, 0.8, 0.17 * 1.1 * (2.75 + 1.1 / 3))])
def test_gawn_burrill_starts_at_half_its_pitch_or_half_its_area(catalogue, area, pitch, least):
    assert catalogue.curve(Particulars(3, area, pitch), series="gawn-burrill").j[0] == pytest.approx(least)


def test_the_views_keep_to_that_limit(url):
    assert sql(url, "SELECT min(j) FROM curves WHERE series = 'gawn-burrill' AND pitch_ratio = 1.4") == [(0.7,)]


@pytest.mark.parametrize(
    ("name", "particulars", "reynolds"),
    [("VP1304", (5, 0.77896, 1.635), 8.4e5), ("DTMB 4119", (3, 0.6, 1.084), 1e6), ("DTMB 4381", (5, 0.725, 1.21), 6e5)],
)
def test_at_a_tested_propellers_particulars_it_lies_close_to_the_test(catalogue, name, particulars, reynolds):
    j = np.array([0.5, 0.6, 0.7, 0.8]) * particulars[2]
    found, tested = catalogue.compare(Particulars(*particulars), j, reynolds=reynolds), catalogue.curve(name, j)
    mean = found.take(found["series"] == "combined")
    assert name in found["carried_from"]
    assert (mean["kt"], mean["kq"]) == (pytest.approx(tested.kt, rel=0.015), pytest.approx(tested.kq, rel=0.015))
    # Another design of these particulars may still lie as far off as the series do from each other.
    assert (mean["kt_uncertainty"] > 0.02).all()


def test_each_test_of_a_house_style_improves_the_next_estimate(own, local, tmp_path):
    j, wanted = np.array([0.3, 0.5, 0.7]), Particulars(4, 0.58, 0.9)

    def error():
        found = own.compare(wanted, j)
        return np.linalg.norm(found["kt"][found["series"] == "combined"] - 1.1 * truth(local, "mau", 0.9, j, 0.58).kt)

    errors = [error()]
    for name, area, pitch in (("A", 0.5, 1.05), ("B", 0.65, 0.8), ("C", 0.55, 0.95)):
        own.import_(sheet(tmp_path, (name, area, pitch, measured(local, "mau", pitch, area=area, factor=1.1))))
        errors.append(error())
    assert (np.diff(errors) < 0).all()
    assert errors[-1] < errors[0] / 4


@pytest.mark.long
def test_in_a_crowd_of_tests_the_six_nearest_count_and_sql_agrees(own_postgresql, local, tmp_path):
    places = np.random.default_rng(1).uniform((0.45, 0.7), (0.65, 1.1), (25, 2)).round(3).tolist()
    places += [[0.7, 1.4]] * 8
    names = ["combined", "mau", *(f"T{number}" for number in range(2, len(places)))]
    tests = [(name, a, p, measured(local, "mau", p, area=a)) for name, (a, p) in zip(names, places, strict=True)]
    with Catalogue.open(own_postgresql) as own:
        own.import_(sheet(tmp_path, *tests), reynolds=5e5)
        for area, pitch in (*places[:2], (0.55, 0.9), (0.69, 1.38), (0.7, 1.4)):
            found = own.compare(Particulars(4, area, pitch), 0.4)
            distances = np.linalg.norm((np.array(places) - (area, pitch)) / (0.25, 0.3), axis=1)
            nearest = [names[place] for place in np.argsort(distances, kind="stable")[:6]]
            assert found["carried_from"][-7:-1].tolist() == nearest
            assert len(set(found["series"])) == len(found)
            theirs = sql(
                own_postgresql, "SELECT series, weight, kq FROM compare_series(4, :a, :p, 0.4)", a=area, p=pitch
            )
            assert [tuple(row) for row in theirs] == [
                (row["series"], pytest.approx(row["weight"]), pytest.approx(row["kq"])) for row in found
            ]


def test_a_test_with_a_wrong_pitch_is_questioned_and_the_band_still_reaches_the_series(own_postgresql, local, tmp_path):
    wanted, expected = Particulars(4, 0.55, 0.9), combined(local, 4, 0.55, 0.9, 0.5)
    with Catalogue.open(own_postgresql) as own:
        own.import_(
            sheet(tmp_path, ("Typo", 0.55, 0.9, measured(local, "mau", 0.6, np.linspace(0, 0.68, 9)))), reynolds=5e5
        )
        found, notes = combined(own, 4, 0.55, 0.9, 0.5), "\n".join(own.compare(wanted, [0.5, 0.73]).notes)
    assert expected["kt"] - found["kt"] > 0.1
    assert found["kt"] + found["kt_uncertainty"] == pytest.approx(expected["kt"])
    for words in ("Typo lies far", "no thrust left at J 0.73", "no geometry is known: Typo"):
        assert words in notes
    assert "not brought to this Reynolds number" in found["caution"]
    query = "SELECT kt_uncertainty, caution FROM compare_series(4, 0.55, 0.9, 0.5) WHERE series = 'combined'"
    assert sql(own_postgresql, query) == [(pytest.approx(found["kt_uncertainty"]), found["caution"])]


def test_a_sound_test_is_not_questioned_and_one_of_another_pitch_basis_is_named(own, local, tmp_path):
    for name, basis in (("Sound", "0.7r"), ("Mean", "mean")):
        own.import_(sheet(tmp_path, (name, 0.55, 0.9, measured(local, "mau", 0.9))), pitch_basis=basis)
    notes = "\n".join(own.compare(Particulars(4, 0.55, 0.9)).notes)
    assert ("lies far" in notes, "Left out Mean: The 0.7r pitch is not known" in notes) == (False, True)
    assert "Mean" in own.compare(Particulars(4, 0.55, 0.9), pitch_basis="nominal")["series"]
