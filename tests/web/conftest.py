import shutil

import pytest

from catalogue import Catalogue
from tests.support import ROOT, serving


@pytest.fixture(scope="session")
def hostile():
    return '<script>document.title="$x^$"</script>\'/..;é'


@pytest.fixture(scope="session")
def site(sqlite_url, tmp_path_factory, hostile):
    """The address of a running service, whose catalogue also has a propeller with a hostile name."""
    path = str(shutil.copy(sqlite_url, tmp_path_factory.mktemp("site") / "site.sqlite"))
    with Catalogue.open(path) as catalogue:
        named = {"name": hostile, "citation": hostile}
        catalogue.import_(
            ROOT / "examples/tank-test.csv", **named, test=hostile, blades=4, area_ratio=0.56, pitch_ratio=1.0
        )
        catalogue.import_(ROOT / "examples/blade.csv", **named)
    with serving(path) as (address, _):
        yield address
