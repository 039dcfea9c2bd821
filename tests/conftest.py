import gc
import os
import shlex
import shutil

# The workers and the commands that they start inherit these. Each has a core at most, so more threads only queue up;
# and without bytecode every start would compile the package afresh. numpy reads the first as it loads.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

from catalogue import Catalogue
from catalogue.cli.main import main
from tests.postgres import Server
from tests.support import Run
from tests.ways_on import require_no_dead_end

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

# A full collection walks all that pandas, scipy and matplotlib hold, and the usual threshold calls for hundreds.
gc.set_threshold(100_000)

ENGINES = ("sqlite", "postgresql")


def pytest_addoption(parser):
    parser.addoption("--more-examples", type=int, default=1, metavar="N", help="give property tests N times as many")


def pytest_collection_modifyitems(config, items):
    """A test's own number of examples would win over a profile's, so each is multiplied."""
    for test in {item.function for item in items if is_hypothesis_test(item.function)}:
        own = test._hypothesis_internal_use_settings
        more = own.max_examples * config.getoption("more_examples")
        test._hypothesis_internal_use_settings = settings(own, max_examples=more)


@pytest.fixture(autouse=True)
def _never_the_users_own_database(monkeypatch, tmp_path):
    monkeypatch.setenv("PROPCAT_DATABASE_URL", str(tmp_path / "default.sqlite"))


@pytest.fixture(scope="session")
def server():
    with Server(durable=False) as running:
        yield running


@pytest.fixture(scope="session")
def sqlite_url(tmp_path_factory):
    """Seeded, and shared by the tests that only read; so are `postgresql_url`, `url` and `catalogue`."""
    path = tmp_path_factory.mktemp("seeded") / "catalogue.sqlite"
    Catalogue.open(path).close()
    return str(path)


@pytest.fixture(scope="session")
def template(server):
    url = server.new_database()
    assert main(["db", "init", "--db", url]) == 0
    return url.rpartition("/")[2]


@pytest.fixture(scope="session")
def postgresql_url(server, template):
    return server.new_database(template)


@pytest.fixture(scope="session", params=ENGINES)
def url(request):
    return request.getfixturevalue(f"{request.param}_url")


@pytest.fixture(scope="session")
def catalogue(url):
    with Catalogue.open(url) as opened:
        yield opened


@pytest.fixture(scope="session")
def local(sqlite_url):
    """For tests of arithmetic, where the engine plays no part."""
    with Catalogue.open(sqlite_url) as opened:
        yield opened


@pytest.fixture
def own_sqlite(sqlite_url, tmp_path):
    return str(shutil.copy(sqlite_url, tmp_path / "own.sqlite"))


@pytest.fixture
def own_postgresql(server, template):
    url = server.new_database(template)
    yield url
    server.drop_database(url)


@pytest.fixture(params=ENGINES)
def own_url(request):
    """A seeded database that the test may change."""
    return request.getfixturevalue(f"own_{request.param}")


@pytest.fixture(params=ENGINES)
def empty_url(request, tmp_path):
    if request.param == "sqlite":
        return str(tmp_path / "empty.sqlite")
    return request.getfixturevalue("server").new_database()


@pytest.fixture
def propcat(capsys, sqlite_url):
    """Run a command line in this process, with JSON output unless it asks for another."""

    def run(line, *more, db=sqlite_url):
        capsys.readouterr()
        arguments = ["--db", db, "--format", "json", *shlex.split(line), *map(str, more)]
        done = Run(main(arguments), *capsys.readouterr())
        require_no_dead_end(arguments, done.err)
        return done

    return run


@pytest.fixture
def own(own_sqlite):
    """A catalogue that the test may change."""
    with Catalogue.open(own_sqlite) as catalogue:
        yield catalogue
