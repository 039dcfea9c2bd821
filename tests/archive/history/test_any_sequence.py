"""Random sequences of every kind of change, on both engines. Those that the catalogue refuses are passed over."""

from contextlib import closing, suppress
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalogue import Catalogue, CatalogueError, Particulars
from catalogue.admin.backup import back_up
from catalogue.admin.restoring import restore
from catalogue.archive.history import Change, recorded
from catalogue.archive.refitting import bring_up_to_date
from catalogue.store.database import Database, rows
from tests import tank
from tests.support import ROOT, contents, session

NAMES = ("A", "B", "C", "Ö 4")
PITCHES = (0.7, 0.8, 0.9, 1.0)
SERIES = ("company", "ours", "ours", "kd")
_ITS = "(SELECT id FROM propeller WHERE name = :name)"
_TESTS = f"(SELECT id FROM open_water_test WHERE propeller_id IN {_ITS})"
_CURVES = f"(SELECT id FROM regression WHERE propeller_id IN {_ITS})"
PLAIN_SQL = (
    f"UPDATE open_water_point SET kt = kt * 1.003, kq = kq * 1.003 WHERE test_id IN {_TESTS}",
    f"DELETE FROM open_water_point WHERE number = 2 AND test_id IN {_TESTS}",
    f"UPDATE open_water_point SET number = number + 100 WHERE test_id IN {_TESTS}",
    f"DELETE FROM regression_term WHERE quantity = 'kq' AND regression_id IN {_CURVES}",
    f"DELETE FROM regression WHERE id IN {_CURVES}",
    f"UPDATE open_water_test SET reynolds = 4e5 WHERE id IN {_TESTS}",
    "UPDATE propeller SET name = :other WHERE name = :name",
    "UPDATE propeller SET area_ratio = 0.6 WHERE name = :name",
    "UPDATE source SET citation = :name WHERE NOT seeded",
)
OWN_TERMS = """
    SELECT r.series, r.propeller_id, r.label, quantity, j_power, pitch_power, coefficient
    FROM regression r JOIN regression_term t ON t.regression_id = r.id WHERE NOT r.seeded AND outdated_by IS NULL"""


class Company:
    """Each method is one kind of change, to the propeller of the name and varied by a number."""

    def __init__(self, catalogue, database, sql, folder, local):
        self.catalogue, self.database, self.sql, self.folder, self.local = catalogue, database, sql, folder, local
        self.backups, self.seeds = [], count()

    def test(self, name, n, **more):
        pitch = PITCHES[(NAMES.index(name) + n // 4) % 4]
        points = tank.measured(self.local, "kd", pitch, noise=0.001, seed=next(self.seeds))
        file = tank.sheet(self.folder, (name, 0.55, pitch, points))
        self.catalogue.import_(file, **{"series": SERIES[n % 4], "replace": True} | more)

    def another_test(self, name, n):
        self.test(name, n, test=f"run {n % 2}", series=None)

    def blade(self, name, n):
        self.catalogue.import_(ROOT / "examples/blade.csv", name=name, **tank.Z, pitch_ratio=1.0, replace=True)

    def coefficients(self, name, n):
        whose = {"name": name} if n % 2 else {"series": SERIES[1 + n % 3]}
        self.catalogue.import_(tank.coefficients(self.folder), **whose, **tank.Z, pitch_range=(0.7, 1.0))

    def fit(self, name, n):
        self.catalogue.fit(name, group=bool(n % 2), degree=2 + n % 2)

    def edit(self, name, n):
        values = ({"shelf": n}, {"series": SERIES[n % 3]}, {"pitch_ratio": 0.85}, {"area_ratio": 0.6, "shelf": None})
        self.catalogue.edit(name, set=values[n % 4])

    def rename(self, name, n):
        self.catalogue.edit(name, rename=NAMES[n % 4])

    def remove(self, name, n):
        self.catalogue.remove(name, test="run 0" if n % 4 == 0 else None)

    def plain(self, name, n):
        statement = PLAIN_SQL[n % len(PLAIN_SQL)]
        self.sql(statement, name=name, **({"other": NAMES[n % 4]} if ":other" in statement else {}))

    def repair(self, name, n):
        self.catalogue.repair()

    def undo(self, name, n):
        self.catalogue.undo(max(self.newest() - n % 6, self.start + 1))

    def restore(self, name, n):
        restore(self.database, self.backups[-1], replace=True)

    def newest(self):
        return self.sql("SELECT coalesce(max(change), 0) FROM history")[0][0]

    def answers(self):
        found = []
        asked = [(name, {}) for name in NAMES] + [(Particulars(4, 0.55, 0.8), {"series": s}) for s in ("ours", "kd")]
        for what, how in asked:
            with suppress(CatalogueError):
                found.append(list(self.catalogue.curve(what, [0.2, 0.5], **how)))
        return found, list(self.catalogue.compare(Particulars(4, 0.55, 0.8), 0.4))

    def assert_no_curve_is_stale_unmarked(self):
        """What answers is what fitting every curve afresh would give, tried in a transaction that is not kept."""
        with self.database.writing(keep=False) as connection:
            answering = {row[:-1]: row[-1] for row in rows(connection, OWN_TERMS)}
            with recorded(connection, Change("repair")):
                connection.exec_driver_sql(
                    "UPDATE regression SET outdated_by = 1 WHERE NOT seeded AND basis = 'fitted'"
                )
                bring_up_to_date(connection)
            afresh = {row[:-1]: row[-1] for row in rows(connection, OWN_TERMS)}
        assert {term: afresh.get(term) for term in answering} == pytest.approx(answering, rel=1e-6, abs=1e-9)


KINDS = (
    "test test another_test blade coefficients fit edit edit rename remove plain plain repair undo undo undo restore"
)
STEPS = st.lists(
    st.tuples(st.sampled_from(KINDS.split()), st.sampled_from(NAMES), st.integers(0, 35)), min_size=8, max_size=14
)


@pytest.fixture
def company(own_url, tmp_path, local):
    with Catalogue.open(own_url) as catalogue, closing(Database(own_url)) as database, session(own_url) as sql:
        company = Company(catalogue, database, sql, tmp_path, local)
        company.test("A", 1)
        company.test("B", 1)
        company.backups.append(tmp_path / "earlier.zip")
        back_up(database, company.backups[0], replace=False)
        company.test("C", 0)
        company.as_it_began = repr(contents(own_url)), company.answers()
        yield company


@pytest.mark.long
@settings(max_examples=8)
@given(steps=STEPS)
def test_changes_leave_nothing_stale_and_undone_in_reverse_leave_all_as_it_began(company, own_url, steps):
    company.start = company.newest()
    for kind, name, n in steps:
        with suppress(CatalogueError):
            getattr(company, kind)(name, n)
    company.assert_no_curve_is_stale_unmarked()
    for change in range(company.newest(), company.start, -1):
        company.catalogue.undo(change)
    assert (repr(contents(own_url)), company.answers()) == company.as_it_began
