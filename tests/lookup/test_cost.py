"""The work of a look-up does not follow the size of the catalogue. SQLite counts its steps, so nothing is timed."""

from dataclasses import replace

import pytest
from sqlalchemy import event
from sqlalchemy.pool import Pool

from benchmarks.generated import generate
from catalogue import Catalogue, Particulars

pytestmark = pytest.mark.long

REQUESTS = [Particulars(4, 0.55, 0.9), Particulars(5, 0.7, 1.1), Particulars(3, 0.5, 0.8)]
LOOK_UPS = {
    "compare": lambda catalogue, request: catalogue.compare(request, 0.3),
    "nearest": lambda catalogue, request: catalogue.nearest(request),
    "two requests": lambda catalogue, request: catalogue.nearest(replace(request, blades=[3, 4])),
    "curve": lambda catalogue, request: catalogue.curve(request, 0.3, series="wageningen-b"),
}


@pytest.fixture(scope="module")
def small_and_large(tmp_path_factory):
    paths = {count: str(tmp_path_factory.mktemp("sized") / "catalogue.sqlite") for count in (500, 5000)}
    for count, path in paths.items():
        generate(path, count)
    return list(paths.values())


def hundreds_of_steps(path, look_up):
    ticks = []

    def count(connection, _):
        connection.set_progress_handler(lambda: ticks.append(1), 100)

    event.listen(Pool, "connect", count)
    try:
        with Catalogue.open(path) as catalogue:
            ticks.clear()
            for request in REQUESTS:
                look_up(catalogue, request)
    finally:
        event.remove(Pool, "connect", count)
    return len(ticks)


@pytest.mark.parametrize("name", LOOK_UPS)
def test_ten_times_the_propellers_take_less_than_twice_the_steps(small_and_large, name):
    small, large = (hundreds_of_steps(path, LOOK_UPS[name]) for path in small_and_large)
    assert 0 < large < 2 * small


def test_ten_times_the_requests_of_a_fleet_take_no_more_steps(small_and_large):
    def fleet_of(count):
        return lambda catalogue, request: catalogue.nearest(replace(request, blades=[4] * count))

    few, many = (hundreds_of_steps(small_and_large[0], fleet_of(count)) for count in (30, 300))
    assert 0 < many < 1.1 * few
