"""Arrays of particulars give what single look-ups give, bit for bit. Those rank in SQL, and the arrays in numpy."""

import shutil

import numpy as np
import pytest

from catalogue import Catalogue, InputError, Particulars
from catalogue.archive.history import Change, recorded
from catalogue.lookup import fleet
from catalogue.lookup.proximity import closeness_in, squared_distance
from catalogue.store.bulk import insert_rows
from catalogue.store.database import Database
from catalogue.table import tabulate
from tests.conftest import ENGINES

CITED = {"source": "ours", "reference": "", "seeded": False}
OPTIONS = [
    {},
    {"limit": 1, "pitch_basis": "mean", "area_basis": "developed"},
    {"limit": 12, "pitch_basis": "0.7r", "area_basis": "expanded"},
    {"series": "a-yard", "limit": 1000, "where": {"shelf": "a"}},
    {"series": "gawn-burrill", "area_basis": "expanded"},
    {"series": "mau", "limit": 3},
    {"min_diameter_m": 2, "max_diameter_m": 3},
    {"ducted": True},
    {"where": {"shelf": "none"}},
]


def own_rows(rng):
    """Models and groups on the seeds' own grid, so that they tie; each with up to three curves over some pitches."""
    yield "source", {"key": "ours", "citation": "Ours", "provenance": "", "seeded": False}
    bases = {"pitch_basis": "0.7r", "area_basis": "expanded"}
    for key in ("a-yard", "z-yard"):
        formula = {"expanded_area_linear": 1, "expanded_area_quadratic": 0}
        yield "series", {"key": key, "name": key, "source": "ours", "seeded": False} | bases | formula

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    for number in range(1_000_000, 1_000_150):
        series, blades = pick("a-yard", "mau", "z-yard"), pick(3, 4)
        area, low = pick(0.4, 0.55, 0.6, 0.7), pick(0.8, 1)
        name, high = f"{pick('a', 'B', 'é', '_')}{number} {area}", low + pick(0, 0, 0.2, 0.4)
        row = {"id": number, "name": name, "name_key": name.lower().replace(" ", ""), "series": series}
        row |= {"systematic": pick(True, False), "blades": blades, "area_ratio": area, "basis": "measured"}
        row |= {"area_ratio_max": area + 0.2 if number % 60 == 0 else None}
        row |= {"pitch_ratio_min": low, "pitch_ratio_max": high, "diameter_m": pick(None, 1.0, 2.0, 2.5)}
        row |= {"pitch_07_factor": pick(None, 1.0, 1.05), "mean_pitch_factor": pick(None, 0.97)}
        row |= {"expanded_area_ratio": pick(None, area), "developed_area_ratio": pick(None, area - 0.01)}
        yield "propeller", row | {"ducted": series == "z-yard" and pick(True, False)} | bases | CITED
        yield "propeller_attribute", {"propeller_id": number, "key": "shelf", "value": pick("A", "b"), "seeded": False}
        for label in range(pick(0, 1, 2, 3)):
            curve = {"series": series, "propeller_id": number, "label": str(label), "serves_series": False, "j_min": 0}
            curve |= {"blades_min": blades, "blades_max": blades, "area_ratio_min": area, "area_ratio_max": area}
            start = low + pick(0, 0.1)
            curve |= {"pitch_ratio_min": start, "pitch_ratio_max": start + pick(0, 0.1, 0.3)}
            yield "regression", curve | {"basis": pick("published", "fitted", "estimated")} | CITED


@pytest.fixture(scope="module", params=ENGINES)
def crowded(request, tmp_path_factory):
    if request.param == "sqlite":
        url = shutil.copy(request.getfixturevalue("sqlite_url"), tmp_path_factory.mktemp("crowded") / "own.sqlite")
    else:
        url = request.getfixturevalue("server").new_database(request.getfixturevalue("template"))
    tables = {}
    for table, row in own_rows(np.random.default_rng(0)):
        tables.setdefault(table, []).append(row)
    database = Database(url)
    with database.writing() as connection, recorded(connection, Change("import", "ours")):
        for table, rows in tables.items():
            insert_rows(connection, table, list(rows[0]), [tuple(row.values()) for row in rows])
    database.close()
    with Catalogue.open(url) as opened:
        yield opened


def awkward_requests(rng, count):
    """On the grid, halfway between, anywhere, and 0.000005 off, where a squared distance ends in half a billionth."""
    area = rng.integers(14, 32, count) / 40
    pitch = rng.integers(14, 30, count) / 20 + rng.choice([0, 0, 5e-6, 1e-6], count)
    anywhere = np.arange(count) % 4 == 0
    area[anywhere], pitch[anywhere] = rng.uniform(0.1, 1.4, (2, anywhere.sum()))
    return Particulars(rng.choice([2, 3, 3, 4, 4, 4, 5], count), area, pitch)


def assert_equals_the_loop(catalogue, particulars, **options):
    each = np.broadcast(particulars.blades, particulars.area_ratio, particulars.pitch_ratio)
    singles = [catalogue.nearest(Particulars(*one), **options) for one in each]
    rows = [{"request": place} | row for place, single in enumerate(singles) for row in single]
    expected, found = tabulate(["request", *singles[0].columns], rows), catalogue.nearest(particulars, **options)
    assert list(found) == rows
    assert [(name, column.dtype, column.shape) for name, column in found.columns.items()] == [
        (name, column.dtype, column.shape) for name, column in expected.columns.items()
    ]


@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: "-".join(options))
def test_a_fleet_gets_what_a_loop_of_single_look_ups_gets(crowded, options, monkeypatch):
    # So that a small fleet is halved and put together from parts, as a large one is.
    monkeypatch.setattr(fleet, "_FEW_SPARE_PAIRS", 20)
    monkeypatch.setattr(fleet, "_HITS_AT_ONCE", 50)
    assert_equals_the_loop(crowded, awkward_requests(np.random.default_rng(OPTIONS.index(options)), 10), **options)


def test_a_tie_on_the_edge_of_rounding_falls_as_each_engine_has_it(catalogue):
    """Halfway between B4-70 and B4-85, one of the two squared distances ends in exactly half a billionth."""
    pitches = [1.406775, 1.408365, 1.410695, 1.413845, 1.415435]
    assert_equals_the_loop(catalogue, Particulars(4, 0.775, pitches), series="wageningen-b", limit=1)


@pytest.mark.parametrize("pitch", [[0.9], [[0.8], [1.1]], [[0.8], [0.9], [1.1]]])
def test_requests_are_numbered_as_they_broadcast(local, pitch):
    assert_equals_the_loop(local, Particulars([3, 4], 0.55, pitch))


@pytest.mark.parametrize(("most", "spread", "decimals"), [(1, 0.4, 9), (5, 0.4, 1), (40, 0.4, 2), (5, 1e-5, 9)])
def test_halving_the_requests_loses_no_candidate(most, spread, decimals, monkeypatch):
    monkeypatch.setattr(fleet, "_FEW_SPARE_PAIRS", 500)
    monkeypatch.setattr(fleet, "_CROWD", 0)
    rng = np.random.default_rng(most)
    areas, lows = rng.uniform(0.8 - spread, 0.8 + spread, (2, 800)).round(decimals)
    candidates = fleet.Positions(rng.integers(3, 5, 800), areas, lows, lows + rng.choice([0, 0, 0.2, 0.5], 800))
    blades, (area, pitch) = rng.integers(2, 5, 600), rng.uniform(0.2, 1.5, (2, 600)).round(decimals + 1)
    offered = np.clip(pitch[:, None], candidates.pitch_low, candidates.pitch_high)
    squared = squared_distance(candidates.blades - blades[:, None], areas - area[:, None], offered - pitch[:, None])
    found = fleet.nearest_places(candidates, blades=blades, area=area, pitch=pitch, most=most, dialect="sqlite")
    np.testing.assert_array_equal(found, np.argsort(closeness_in("sqlite", squared), kind="stable")[:, :most])


@pytest.mark.parametrize("copies", [1, 5])
def test_a_fleet_has_the_notes_that_apply(local, copies):
    two = Particulars([4, 9] * copies, 0.6, 0.95)
    far, mixed = local.nearest(two).notes
    assert far == f"Nothing is really near for {copies} of {2 * copies} requests: near means 1 or less."
    assert "defined differently" in mixed
    assert local.nearest(Particulars([4] * copies, 0.6, 0.95), pitch_basis="0.7r").notes == ()
    assert local.nearest(two, min_diameter_m=9).notes == (
        "Propellers without a stored diameter are left out.",
        "No propeller has such a diameter.",
    )


def test_too_many_rows_are_refused_but_not_a_high_limit_with_few_propellers(local, monkeypatch):
    monkeypatch.setattr(fleet, "MOST_ROWS", 100)
    ten = Particulars([4] * 10, 0.6, 0.95)
    with pytest.raises(InputError, match=r"10 sets .* limit of 11 .* 100 rows .* Lower `limit` to 10,"):
        local.nearest(ten, limit=11)
    assert len(local.nearest(ten, limit=10)) == 100
    assert len(local.nearest(ten, limit=1000, series="gawn-burrill")) == 10
