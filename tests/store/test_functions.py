"""The SQL functions give the Python answers."""

import psycopg
import pytest
from hypothesis import event, example, given, settings
from hypothesis import strategies as st
from psycopg.rows import dict_row

from catalogue import Catalogue, InputError, OutOfRangeError, Particulars
from catalogue.curves.like import OPEN_BAND
from tests.store.test_ducted_answers import DUCTED, add_propeller

RANGES = [
    *(("wageningen-b", blades, (0.30, 1.05), (0.5, 1.4)) for blades in range(2, 8)),
    ("mau", 3, (0.35, 0.50), (0.4, 1.2)),
    ("mau", 4, (0.40, 0.70), (0.5, 1.6)),
    ("mau", 5, (0.50, 0.80), (0.4, 1.6)),
    ("mau", 6, (0.55, 0.85), (0.5, 1.5)),
    ("gawn-burrill", 3, (0.50, 1.10), (0.8, 1.8)),
    ("kd", 4, (0.30, 0.75), (0.5, 1.1)),
    ("sspa", 3, (0.45, 0.45), (0.55, 0.75)),
    ("sspa", 4, (0.47, 0.60), (0.65, 1.15)),
    ("sspa", 5, (0.60, 0.60), (0.65, 1.15)),
    ("pptc", 5, (0.77896, 0.77896), (1.635, 1.635)),
    *(("ka-19a", blades, (area, area), (0.6, 1.4)) for blades, area in ((3, 0.65), (4, 0.70), (5, 0.75))),
]
"""Each series and blade number with its ranges of area and pitch ratio."""
reynolds = st.sampled_from([None, 2e5, 5e5, 2e6, 3e7])
pitch_bases, area_bases = st.sampled_from(["nominal", "mean", "0.7r"]), st.sampled_from(["nominal", "expanded"])
seldom = st.sampled_from([False] * 9 + [True])
CURVE = ("kt", "kq", "ktn", "eta", "basis", "kt_uncertainty", "kq_uncertainty", "scaling")


@st.composite
def cases(draw):
    """Draw a series, particulars and a J that it mostly covers, so that there are numbers to compare."""
    key, blades, areas, pitches = draw(st.sampled_from(RANGES))
    if draw(seldom):
        blades, areas, pitches = draw(st.integers(2, 7)), (0.28, 1.15), (0.45, 1.7)
    area, pitch = (
        draw(st.floats(*limits) | st.floats(*limits).map(lambda x: round(x, 2))) for limits in (areas, pitches)
    )
    lowest = 0.5 if key == "gawn-burrill" else 0.0
    j = draw(st.floats(0, 2.5)) if draw(seldom) else pitch * draw(st.floats(lowest, 0.9))
    return key, blades, area, pitch, j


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


@pytest.fixture
def same():
    """Give the comparison of one example. At the end, most examples must have had rows, and some none."""
    answered = []

    def compare(sql_rows, answer, columns):
        try:
            python_rows = list(answer())
        except OutOfRangeError:
            python_rows = []
        answered.append(bool(python_rows))
        event("rows" if python_rows else "no rows")
        for theirs, ours in zip(sql_rows, python_rows, strict=True):
            assert {c: theirs[c] for c in columns} == pytest.approx({c: ours[c] for c in columns}, abs=1e-9)

    yield compare
    assert 0.6 < sum(answered) / len(answered) < 1


@pytest.mark.long
@settings(max_examples=500)
@given(cases(), reynolds, pitch_bases, area_bases)
@example(("pptc", 5, 0.77896, 1.635, 1.0), 3e7, "nominal", "nominal")
@example(("kd", 4, 0.52, 1.0, 0.5), 2e6, "0.7r", "nominal")
@example(("gawn-burrill", 3, 0.8, 1.2, 0.41), None, "nominal", "expanded")
def test_open_water(central, same, case, rn, pitch_basis, area_basis):
    (catalogue, connection), (key, z, area, pitch, j) = central, case
    query = "SELECT * FROM open_water(%s, %s, %s, %s, %s, %s, %s, %s)"
    found = connection.execute(query, (*case, rn, pitch_basis, area_basis)).fetchall()
    options = {"series": key, "reynolds": rn, "pitch_basis": pitch_basis, "area_basis": area_basis}
    same(found, lambda: catalogue.curve(Particulars(z, area, pitch), j, **options), CURVE)


@pytest.mark.long
@settings(max_examples=197)
@given(cases(), reynolds, pitch_bases, seldom)
@example(("pptc", 5, 0.77896, 1.635, 1.0), None, "0.7r", False)
@example(("mau", 3, 0.6, 1.084, 0.1), 5e5, "mean", False)
@example(("gawn-burrill", 3, 0.8, 1.7, 1.0), None, "0.7r", False)
@example(("mau", 5, 0.48, 1.45, 0.5), None, "0.7r", False)
@example(("ka-19a", 4, 0.68, 1.1, 0.75), None, "0.7r", False)
@example(("ka-19a", 5, 0.75, 1.4, 0.0), 3e7, "nominal", False)
@example(("ka-19a", 6, 0.6, 0.85, 0.3), None, "0.7r", False)
def test_compare_series(central, same, case, rn, basis, also_in_a_nozzle):
    (catalogue, connection), (key, z, area, pitch, j) = central, case
    ducted = key == "ka-19a" or also_in_a_nozzle
    query = "SELECT * FROM compare_series(%s, %s, %s, %s, %s, %s, ducted => %s)"
    found = connection.execute(query, (z, area, pitch, j, rn, basis, ducted)).fetchall()
    same(
        found,
        lambda: catalogue.compare(Particulars(z, area, pitch), j, reynolds=rn, pitch_basis=basis, ducted=ducted),
        ("series", "weight", "carried_from", *CURVE),
    )
    assert all((OPEN_BAND in (row["caution"] or "")) == (ducted and row["series"] == "combined") for row in found)


@pytest.mark.long
@settings(max_examples=200)
@given(cases(), st.integers(2, 12), st.integers(1, 70), st.booleans(), pitch_bases, area_bases, seldom)
@example(("mau", 4, 0.55, 1.0, 0.0), 4, 5, True, "nominal", "nominal", True)
@example(("mau", 4, 0.55, 1.0, 0.0), 4, 5, False, "nominal", "nominal", True)
def test_nearest_propeller(central, same, case, z, limit, in_series, pitch_basis, area_basis, ducted):
    (catalogue, connection), (key, _, area, pitch, _) = central, case
    key = key if in_series else None
    query = "SELECT * FROM nearest_propeller(%s, %s, %s, %s, %s, %s, %s, ducted => %s)"
    arguments = (z, area, pitch, limit, key, pitch_basis, area_basis, ducted)
    options = {"series": key, "pitch_basis": pitch_basis, "area_basis": area_basis, "ducted": ducted}
    try:
        hits = catalogue.nearest(Particulars(z, area, pitch), limit=limit, **options)
    except InputError:
        with pytest.raises(psycopg.errors.InvalidParameterValue, match="has open propellers"):
            connection.execute(query, arguments)
        same([], list, ())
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
