import pytest

from catalogue import Catalogue


@pytest.fixture
def own(own_sqlite):
    """A catalogue that the test may change."""
    with Catalogue.open(own_sqlite) as catalogue:
        yield catalogue
