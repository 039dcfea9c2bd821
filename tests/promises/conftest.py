"""What each release stored. `old_url` and `old_catalogue` are shared, and only for reading."""

import json
import lzma
from pathlib import Path

import pytest

from catalogue import Catalogue
from catalogue.cli.main import main

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("releases/*/backup.zip"))


def unpacked(release, folder):
    path = folder / "old.sqlite"
    path.write_bytes(lzma.decompress((release / "catalogue.sqlite.xz").read_bytes()))
    return str(path)


def only_for(*commits):
    """Mark a test of what only these releases stored."""
    folders = [folder for folder in RELEASES if folder.name in commits]
    assert len(folders) == len(commits)
    return pytest.mark.parametrize("release", folders, ids=lambda folder: folder.name, indirect=True)


@pytest.fixture(scope="session", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder of a release's files."""
    return request.param


@pytest.fixture(scope="session")
def answered(release):
    """What the release answered from its database."""
    return json.loads(lzma.decompress((release / "answers.json.xz").read_bytes()))


@pytest.fixture
def old_sqlite(release, tmp_path):
    """A copy of the release's database that this program has not opened yet, and that the test may change."""
    return unpacked(release, tmp_path)


@pytest.fixture(scope="session")
def old_backup(release):
    return release / "backup.zip"


@pytest.fixture(scope="session", params=["opened", "restored-sqlite", "restored-postgresql"])
def old_url(request, release, old_backup, tmp_path_factory):
    """The release's data in today's schema, by each of the ways there."""
    folder = tmp_path_factory.mktemp("old")
    if request.param == "opened":
        url = unpacked(release, folder)
        Catalogue.open(url).close()
        return url
    in_sqlite = request.param == "restored-sqlite"
    url = str(folder / "restored.sqlite") if in_sqlite else request.getfixturevalue("server").new_database()
    assert main(["db", "restore", str(old_backup), "--db", url]) == 0
    return url


@pytest.fixture(scope="session")
def old_catalogue(old_url):
    with Catalogue.open(old_url) as opened:
        yield opened
