"""How the tests find PostgreSQL."""

import pytest

from tests.postgres import lacking, programs


def install(folder):
    folder.mkdir(parents=True)
    (folder / "initdb").touch(0o755)
    return folder


def test_the_path_wins_then_conda_then_the_newest_of_a_packager(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path / "on-path"))
    monkeypatch.setenv("CONDA_PREFIX", str(tmp_path / "conda"))
    assert programs(tmp_path) is None
    debian, homebrew = "usr/lib/postgresql/{}/bin", "opt/homebrew/opt/postgresql@{}/bin"
    for place in (debian.format(9.6), debian.format(15), homebrew.format(18), "conda/bin", "on-path"):
        folder = install(tmp_path / place)
        assert programs(tmp_path) == folder


def test_without_a_server_the_tests_skip_and_say_how_to_get_one(monkeypatch):
    monkeypatch.delenv("PROPCAT_REQUIRE_PROGRAMS", raising=False)
    with pytest.raises(pytest.skip.Exception, match="apt-get install postgresql"):
        lacking("PostgreSQL")
