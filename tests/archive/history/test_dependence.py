"""Undoing a change that is not the latest."""

import pytest

from catalogue import Catalogue, CatalogueError, InputError, NotFoundError, Particulars
from tests import tank
from tests.support import ROOT, contents, sql


@pytest.fixture
def catalogue(own_url):
    with Catalogue.open(own_url) as opened:
        yield opened


@pytest.fixture
def add(catalogue, local, tmp_path):
    def add(name, pitch=0.9, area=0.55, **how):
        points = tank.measured(local, "mau", pitch, area=area)
        catalogue.import_(tank.sheet(tmp_path, (name, area, pitch, points)), **how)

    return add


def own_names(catalogue):
    return sorted(row["name"] for row in catalogue.list() if row["source"].startswith("import"))


def test_a_removed_propeller_comes_back_bit_for_bit_and_can_go_again(catalogue, add, own_url):
    add("A", 1.0)
    catalogue.import_(ROOT / "examples/blade.csv", name="A")
    catalogue.fit("A", degree=2)
    catalogue.edit("A", set={"shelf": "B3"})
    whole = repr(contents(own_url))
    catalogue.remove("A")
    without = contents(own_url)
    (undo,) = catalogue.undo(5)
    assert (undo["change"], undo["action"], undo["name"], undo["undoes"]) == (6, "undo", "A", 5)
    assert repr(contents(own_url)) == whole
    with pytest.raises(CatalogueError, match=r"undone already\. To bring it back, undo change 6"):
        catalogue.undo(5)
    catalogue.undo(6)
    assert contents(own_url) == without
    catalogue.undo(5)
    assert repr(contents(own_url)) == whole


@pytest.mark.parametrize("series", [None, "ours"])
def test_unrelated_imports_are_undone_in_any_order_and_leave_nothing(catalogue, add, own_url, series):
    before = contents(own_url)
    add("A", area=0.4, series=series)
    add("B", area=0.7, series=series)
    curve = list(catalogue.curve("B"))
    catalogue.undo(1)
    assert (own_names(catalogue), list(catalogue.curve("B"))) == (["B"], curve)
    assert sql(own_url, "SELECT tested_area_min FROM subseries WHERE NOT seeded") == ([(0.7,)] if series else [])
    catalogue.undo(2)
    assert contents(own_url) == before


def test_a_removal_is_undone_though_its_series_and_source_have_gone_since(catalogue, add):
    add("A")
    add("B")
    curve = list(catalogue.curve("A"))
    catalogue.remove("A")
    catalogue.remove("B")
    add("C")
    catalogue.undo(3)
    assert (own_names(catalogue), list(catalogue.curve("A"))) == (["A", "C"], curve)


LATER_WORK = {
    "a fit": (lambda c, add: c.fit("A", degree=2), r"change 2 \(fit, on A\)"),
    "a rename": (lambda c, add: c.edit("A", rename="Z"), r"change 2 \(edit, on Z\)"),
    "its group's curve": (
        lambda c, add: add("B", 1.0, series="mau"),
        r"change 2 \(import, on the curves of the series",
    ),
}


@pytest.mark.parametrize(("work", "named"), LATER_WORK.values(), ids=LATER_WORK)
def test_an_undo_names_the_later_change_that_depends_on_it(catalogue, add, own_url, work, named):
    add("A", series="mau")
    work(catalogue, add)
    before = contents(own_url)
    with pytest.raises(CatalogueError, match=named):
        catalogue.undo(1)
    assert (contents(own_url), len(catalogue.history())) == (before, 2)
    catalogue.undo(2)
    catalogue.undo(1)
    assert own_names(catalogue) == []


def test_a_removal_is_not_undone_once_the_name_is_taken(catalogue, add):
    add("A")
    catalogue.remove("A")
    add("a", 1.0)
    with pytest.raises(CatalogueError, match=r"change 3 \(import, on the name a\)"):
        catalogue.undo(2)


def test_a_groups_curve_does_not_come_back_over_a_member_that_has_changed(catalogue, add):
    add("A", 0.8, series="ours")
    add("B", 1.0, series="ours")
    catalogue.remove("B")
    catalogue.remove("A")
    with pytest.raises(CatalogueError, match="change 4"):
        catalogue.undo(3)
    with pytest.raises(NotFoundError):
        catalogue.curve(Particulars(4, 0.55, 0.9), series="ours")


def test_a_propeller_does_not_come_back_into_a_series_that_now_means_another_pitch(catalogue, add):
    add("A", area=0.4, series="ours")
    catalogue.remove("A")
    add("B", area=0.7, series="ours", pitch_basis="mean")
    with pytest.raises(CatalogueError, match=r"change 3 \(import, on the series ours\)"):
        catalogue.undo(2)


def test_a_citation_that_was_rewritten_again_is_not_overwritten(catalogue, add, own_url):
    add("A")
    for citation in ("first", "second"):
        sql(own_url, "UPDATE source SET citation = :citation WHERE NOT seeded", citation=citation)
    with pytest.raises(CatalogueError, match=r"change 3 \(sql, on the source"):
        catalogue.undo(2)


@pytest.mark.parametrize(
    ("change", "error"), [(1, NotFoundError), (0, InputError), (1.5, InputError), (2**40, InputError)]
)
def test_what_is_no_change_is_refused(own, change, error):
    with pytest.raises(error, match="Change"):
        own.undo(change)


def test_a_member_does_not_come_back_into_a_group_that_would_then_lack_its_curve(catalogue, add):
    add("A", 0.7, series="ours")
    catalogue.remove("A")
    add("B", 1.1, series="ours")
    with pytest.raises(CatalogueError, match=r"change 3 \(import, on the curves of the series ours\)"):
        catalogue.undo(2)


def test_a_groups_fit_and_its_undo_are_in_the_history_of_the_propeller_named(catalogue, add):
    add("A", 0.7, series="ours")
    add("B", 1.1, series="ours")
    catalogue.fit("A", method="lerbs")
    catalogue.undo(3)
    assert catalogue.history("A")["action"].tolist() == ["undo", "fit", "import"]
