"""The SQL functions give the Python answers."""

import psycopg
import pytest
from hypothesis import event, example, given, settings
from hypothesis import strategies as st
from psycopg.rows import dict_row

from catalogue import Catalogue, InputError, OutOfRangeError, Particulars
from catalogue.curves.carried import OPEN_BAND
from tests.store.test_ducted_answers import DUCTED, add_propeller

series = st.sampled_from(["wageningen-b", "mau", "gawn-burrill", "kd", "sspa", "pptc", "ka-19a"])
blades = st.sampled_from([4, 4, 4, 3, 3, 5, 6, 2, 7])
areas = st.floats(0.28, 1.15) | st.floats(0.45, 0.62) | st.sampled_from([0.45, 0.53, 0.55, 0.6, 0.75])
pitches = st.floats(0.45, 1.7) | st.floats(0.65, 1.1) | st.sampled_from([0.5, 0.75, 1.1, 1.4])
advance = st.floats(0, 0.7) | st.floats(0, 2.5)
reynolds = st.sampled_from([None, 2e5, 5e5, 2e6, 3e7])
pitch_bases, area_bases = st.sampled_from(["nominal", "mean", "0.7r"]), st.sampled_from(["nominal", "expanded"])
in_nozzle = st.sampled_from([False, False, False, True])
KA_AREAS = {3: 0.65, 4: 0.70, 5: 0.75}
CURVE = ("kt", "kq", "ktn", "eta", "basis", "kt_uncertainty", "kq_uncertainty", "scaling")


@pytest.fixture(scope="module")
def central(server, template):
    """With the company's tests of ducted propellers, one of a blade number that no ducted series has."""
    url = server.new_database(template)
    add_propeller(url, "Tug", DUCTED)
    add_propeller(url, "Trawler", DUCTED, blades=6, area=0.55)
    with (
        Catalogue.open(url) as catalogue,
        psycopg.connect(url, autocommit=True, row_factory=dict_row) as connection,
    ):
        yield catalogue, connection
    server.drop_database(url)


def same(sql_rows, answer, columns):
    try:
        python_rows = list(answer())
    except OutOfRangeError:
        python_rows = []
    event(f"{min(len(python_rows), 3)} rows")
    assert len(sql_rows) == len(python_rows)
    for theirs, ours in zip(sql_rows, python_rows, strict=True):
        assert {c: theirs[c] for c in columns} == pytest.approx({c: ours[c] for c in columns}, abs=1e-9)


@settings(max_examples=500)
@given(series, blades, areas, pitches, advance, reynolds, pitch_bases, area_bases)
@example("pptc", 5, 0.77896, 1.635, 1.0, 3e7, "nominal", "nominal")
@example("kd", 4, 0.52, 1.0, 0.5, 2e6, "0.7r", "nominal")
@example("gawn-burrill", 3, 0.8, 1.2, 0.41, None, "nominal", "expanded")
def test_open_water(central, key, z, area, pitch, j, rn, pitch_basis, area_basis):
    catalogue, connection = central
    area = KA_AREAS.get(z, area) if key == "ka-19a" else area
    query = "SELECT * FROM open_water(%s, %s, %s, %s, %s, %s, %s, %s)"
    found = connection.execute(query, (key, z, area, pitch, j, rn, pitch_basis, area_basis)).fetchall()
    options = {"series": key, "reynolds": rn, "pitch_basis": pitch_basis, "area_basis": area_basis}
    same(found, lambda: catalogue.curve(Particulars(z, area, pitch), j, **options), CURVE)


@settings(max_examples=197)
@given(blades, areas, pitches, advance, reynolds, pitch_bases, in_nozzle)
@example(5, 0.77896, 1.635, 1.0, None, "0.7r", False)
@example(3, 0.6, 1.084, 0.1, 5e5, "mean", False)
@example(3, 0.8, 1.7, 1.0, None, "0.7r", False)
@example(5, 0.48, 1.45, 0.5, None, "0.7r", False)
@example(4, 0.68, 1.1, 0.75, None, "0.7r", True)
@example(5, 0.75, 1.4, 0.0, 3e7, "nominal", True)
@example(6, 0.6, 0.85, 0.3, None, "0.7r", True)
def test_compare_series(central, z, area, pitch, j, rn, basis, ducted):
    catalogue, connection = central
    query = "SELECT * FROM compare_series(%s, %s, %s, %s, %s, %s, ducted => %s)"
    found = connection.execute(query, (z, area, pitch, j, rn, basis, ducted)).fetchall()
    same(
        found,
        lambda: catalogue.compare(Particulars(z, area, pitch), j, reynolds=rn, pitch_basis=basis, ducted=ducted),
        ("series", "weight", "carried_from", *CURVE),
    )
    assert all((OPEN_BAND in (row["caution"] or "")) == (ducted and row["series"] == "combined") for row in found)


@settings(max_examples=200)
@given(st.integers(2, 12), areas, pitches, st.integers(1, 70), st.none() | series, pitch_bases, area_bases, in_nozzle)
def test_nearest_propeller(central, z, area, pitch, limit, key, pitch_basis, area_basis, ducted):
    catalogue, connection = central
    query = "SELECT * FROM nearest_propeller(%s, %s, %s, %s, %s, %s, %s, ducted => %s)"
    arguments = (z, area, pitch, limit, key, pitch_basis, area_basis, ducted)
    options = {"series": key, "pitch_basis": pitch_basis, "area_basis": area_basis, "ducted": ducted}
    try:
        hits = catalogue.nearest(Particulars(z, area, pitch), limit=limit, **options)
    except InputError:
        with pytest.raises(psycopg.errors.InvalidParameterValue, match="has open propellers"):
            connection.execute(query, arguments)
    else:
        same(connection.execute(query, arguments).fetchall(), lambda: hits, list(hits.columns))


def test_a_lateral_join_over_an_analysts_table_leaves_out_what_has_no_answer(central):
    connection = central[1]
    connection.execute("""CREATE TEMP TABLE propeller (z bigint, area numeric, pitch real);
        INSERT INTO propeller VALUES (4, 0.55, 1), (4, 0.55, 3), (NULL, 0.55, 1), (4, 'NaN', 1), (0, 0.55, 1)""")
    curves = connection.execute("SELECT kt FROM propeller, LATERAL open_water('MAU', z, area, pitch, 0.6)").fetchall()
    hits = connection.execute("SELECT name FROM propeller, LATERAL nearest_propeller(z, area, pitch, 1)").fetchall()
    assert curves == [{"kt": pytest.approx(0.231496, abs=5e-7)}]
    assert [hit["name"] for hit in hits] == ["MAU4-55", "Gawn-Burrill 0.55"]
