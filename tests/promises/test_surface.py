"""A program written against a release keeps working."""

import shutil

import pytest

from tests.promises import surface

METHOD = {"python Catalogue.show()", "python Catalogue.show(): name, positional or keyword 1, required"}


@pytest.fixture(scope="module")
def today(sqlite_url, postgresql_url, tmp_path_factory):
    return surface.collect(shutil.copy(sqlite_url, tmp_path_factory.mktemp("surface")), postgresql_url)


@pytest.fixture
def short_list(tmp_path):
    path = tmp_path / "surface.txt"
    path.write_text("\n".join(sorted(METHOD)))
    return path


@pytest.mark.long
def test_all_that_was_released_is_still_offered(today):
    gone = surface.gone(surface.listed(), today)
    assert not gone, "\n".join(["Put these back. New columns and positional parameters go last.", *gone])


@pytest.mark.long
def test_nothing_released_needs_a_further_argument(today):
    required = surface.newly_required(surface.listed(), today)
    assert not required, "\n".join(["Give these a default.", *required])


@pytest.mark.long
def test_all_that_is_offered_is_listed(today):
    new = sorted(today - surface.listed())
    assert not new, "\n".join(["To promise these for good, run `python -m tests.promises.surface`.", *new])


def test_the_list_is_sorted_and_says_nothing_twice():
    assert surface.LIST.read_text(encoding="utf-8").splitlines() == sorted(surface.listed())


@pytest.mark.parametrize(
    "changed",
    [
        METHOD | {"python Catalogue.show(): part, keyword-only, default None"},
        METHOD | {"python Catalogue.new()", "python Catalogue.new(): name, keyword-only, required"},
        {line.replace("required", "default None") for line in METHOD},
    ],
    ids=["optional parameter", "new method", "default for what was required"],
)
def test_a_harmless_change_is_added_and_removes_no_line(short_list, changed):
    assert surface.add_new(changed, short_list) == []
    assert short_list.read_text().splitlines() == sorted(METHOD | changed)


@pytest.mark.parametrize(
    "changed",
    [
        set(),
        {line.replace("keyword 1", "keyword 2") for line in METHOD},
        METHOD | {"python Catalogue.show(): part, keyword-only, required"},
    ],
    ids=["removed method", "moved parameter", "required parameter"],
)
def test_a_breaking_change_cannot_be_added(short_list, changed):
    assert surface.add_new(changed, short_list)
    assert short_list.read_text().splitlines() == sorted(METHOD)
