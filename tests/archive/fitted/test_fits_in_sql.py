"""With the company's curves of every kind in the catalogue, the views and functions still give the Python answers."""

import shutil
from collections import defaultdict

import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

from catalogue import Catalogue, OutOfRangeError, Particulars
from tests.support import session, sql
from tests.tank import coefficients, group, measured, sheet

COLUMNS = ("kt", "kq", "eta", "basis", "kt_uncertainty", "kq_uncertainty")


def fill(url, local, folder):
    with Catalogue.open(url) as own:
        own.import_(sheet(folder, ("Gap", 0.55, 1, measured(local, "mau", 1, [0, 0.7, 0.8, 0.9], noise=0.002))))
        own.import_(sheet(folder, *group(local, "mau", (0.7, 0.9, 1.1), area=0.4, noise=0.002)), series="ours")
        own.import_(sheet(folder, *group(local, "mau", (0.8, 1.0), prefix="N")), series="ours")
        own.import_(coefficients(folder), series="ours", blades=4, area_ratio=0.7, pitch_range=(0.8, 1.0))
        own.import_(sheet(folder, *group(local, "mau", [0.9], area=0.62, prefix="B")), series="wageningen-b")
        for name, series, area in (("KP214", "kd", 0.6), ("SSPA 4.53", "sspa", 0.53)):
            own.import_(sheet(folder, (name, area, 0.95, measured(local, series, 0.95, area=area, factor=1.05))))
        own.fit("N0.8", method="lerbs")
    return url


@pytest.fixture(scope="module")
def central(server, template, local, tmp_path_factory):
    url = fill(server.new_database(template), local, tmp_path_factory.mktemp("central"))
    with Catalogue.open(url) as catalogue:
        yield url, catalogue


@pytest.fixture
def ask_central(central):
    """Give one session for all examples. At the end, most calls of each function must have had rows."""
    answered = defaultdict(list)
    with session(central[0]) as run:

        def ask(call, **parameters):
            found, function = run(f"SELECT * FROM {call}", **parameters), call.partition("(")[0]
            answered[function].append(bool(found))
            event(f"{function}: {'rows' if found else 'no rows'}")
            return found

        yield ask
    assert len(answered) == 3
    assert all(sum(each) > 0.55 * len(each) for each in answered.values())


@pytest.fixture(scope="module")
def on_disk(sqlite_url, local, tmp_path_factory):
    folder = tmp_path_factory.mktemp("on-disk")
    url = fill(str(shutil.copy(sqlite_url, folder)), local, folder)
    with Catalogue.open(url) as catalogue:
        yield url, catalogue


def assert_same(sql_rows, python_rows, columns=COLUMNS):
    for theirs, ours in zip(sql_rows, python_rows, strict=True):
        assert {c: getattr(theirs, c) for c in columns} == pytest.approx({c: ours[c] for c in columns}, abs=1e-9)


@pytest.mark.long
@pytest.mark.parametrize("engine", ["central", "on_disk"])
def test_the_views_give_each_propeller_the_curve_and_band_of_python(request, engine):
    url, catalogue = request.getfixturevalue(engine)
    asked = [("Gap", 1), ("M0.9", 0.9), ("N0.8", 0.8), ("B0.9", 0.9), ("KP214", 0.95), ("KP213", 0.8)]
    for name, pitch in [*asked, ("SSPA 4.53", 0.95), ("SSPA 4.53", 0.8)]:
        rows = sql(url, "SELECT * FROM curves WHERE name = :name AND pitch_ratio = :p ORDER BY j", name=name, p=pitch)
        assert len(rows) > 70
        assert all(row.own and row.kt_uncertainty > 0 for row in rows)
        assert_same(rows, catalogue.curve(name, [row.j for row in rows], pitch_ratio=pitch))


@pytest.mark.long
@settings(max_examples=60)
@given(
    st.sampled_from(["ours", "ours", "kd", "sspa", "wageningen-b"]),
    st.floats(0.4, 0.7) | st.sampled_from([0.4, 0.53, 0.55, 0.6, 0.62, 0.7]),
    st.floats(0.7, 1.1) | st.sampled_from([0.8, 0.9, 0.95, 1.0]),
    st.floats(0, 0.9),
)
def test_the_functions_give_the_answers_of_python(central, ask_central, series, area, pitch, j):
    _, catalogue = central
    wanted, given = Particulars(4, area, pitch), {"s": series, "a": area, "p": pitch, "j": j}
    for query, answer, columns in (
        ("open_water(:s, 4, :a, :p, :j)", lambda: catalogue.curve(wanted, j, series=series), COLUMNS),
        (
            "compare_series(4, :a, :p, :j)",
            lambda: catalogue.compare(wanted, j),
            ("series", "weight", "carried_from", *COLUMNS),
        ),
        ("nearest_propeller(4, :a, :p, 8)", lambda: catalogue.nearest(wanted, limit=8), ("name", "basis")),
    ):
        try:
            expected = list(answer())
        except OutOfRangeError:
            expected = []
        assert_same(ask_central(query, **given), expected, columns)
