"""Nothing that a company does changes a publication's answer, and its own propellers answer with their own tests."""

import shutil
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from catalogue import Catalogue, CatalogueError, Particulars
from tests.support import session
from tests.tank import Z, coefficients, group, measured, sheet, truth

PUBLISHED = ("wageningen-b", "mau", "gawn-burrill", "pptc")
AREAS, PITCHES = (0.55, 0.62, 0.7), (0.8, 0.9, 1.0)
# The series, and the name, blades, area and pitch that a test is put under. A new name takes those that are drawn.
PLACES = [(series, None, 3 if series == "gawn-burrill" else 4, None, None) for series in (*PUBLISHED[:3], "kd", "ours")]
PLACES += [(None, "B4-55", 4, 0.55, None), (None, "MAU4-70", 4, 0.7, None), (None, "VP1304", 5, 0.77896, 1.635)]
PLACES += [("pptc", None, 5, 0.77896, 1.635)]
FITS = [{}, {"degree": 2}, {"group": True}, {"method": "lerbs"}]

particulars = st.sampled_from(PLACES), st.sampled_from(AREAS), st.sampled_from(PITCHES)
additions = st.tuples(st.sampled_from(["test", "test", "terms"]), *particulars)
changes = st.tuples(st.sampled_from(["fit", "fit", "remove"]), st.integers(0, 9), st.sampled_from(FITS))
steps = st.lists(additions | changes, min_size=3, max_size=7)
histories = st.builds(lambda first, rest: [first, *rest], additions, steps)


def published_answers(catalogue, url, ask):
    area, pitch = np.meshgrid([*AREAS, 0.6], [*PITCHES, 0.85])
    tables = [
        catalogue.curve(Particulars(3 if series == "gawn-burrill" else 4, area, pitch), 0.5, series=series, reynolds=rn)
        for series in PUBLISHED[:3]
        for rn in (None, 1e7)
    ]
    tables += [catalogue.curve(name, pitch_ratio=p) for name in ("B4-55", "MAU4-70") for p in PITCHES]
    tables += [catalogue.curve("VP1304"), catalogue.curve(Particulars(5, 0.77896, 1.635), series="pptc")]
    answers = [list(table) for table in tables]
    if url.startswith("postgresql"):
        query = """SELECT o.* FROM unnest(ARRAY['wageningen-b', 'mau', 'gawn-burrill']) s, generate_series(3, 4) z,
                       unnest(ARRAY[0.55, 0.6, 0.62, 0.7]) a, unnest(ARRAY[0.8, 0.85, 0.9, 1]) p,
                       LATERAL open_water(s, z, a, p, 0.5) o ORDER BY s, z, a, p"""
        answers += [ask(query), ask("SELECT * FROM open_water('pptc', 5, 0.77896, 1.635, 1)")]
        answers += [ask("SELECT kt, kq, basis FROM compare_series(4, 0.62, 0.9, 0.5) WHERE series = 'mau'")]
    return repr(answers)


def in_the_views(ask):
    """The engine adds a view's terms up in any order, so these agree only to rounding."""
    query = """SELECT kt, kq FROM curves WHERE name IN ('B4-55', 'MAU4-70', 'VP1304') ORDER BY name, pitch_ratio, j"""
    return np.array(ask(query))


def add(catalogue, folder, kind, place, area, pitch, number):
    """Returns the name, if it has one."""
    series, name, blades, area, pitch = *place[:3], place[3] or area, place[4] or pitch
    where = {"series": series, "blades": blades, "area_ratio": area, "reynolds": 5e6}
    if kind == "terms" and pitch <= 1:
        catalogue.import_(coefficients(folder), name=name, pitch_range=(0.8, 1.0), variant=f"v{number}", **where)
        return name
    j = np.linspace(0, pitch, 9)
    rows = np.column_stack([j, 0.38 * (1.05 * pitch - j), 0.055 * pitch * (1.2 * pitch - j)])
    np.savetxt(folder / "t.csv", rows, header="J KT KQ", comments="")
    name = name or f"Own{number}"
    catalogue.import_(folder / "t.csv", name=name, pitch_ratio=pitch, test=f"t{number}", **where)
    return name


@pytest.fixture
def new_copy(request, url, tmp_path):
    """Each example needs a seeded database of its own, and a fixture is made only once for all of them."""

    @contextmanager
    def copy():
        if not url.startswith("postgresql"):
            yield str(shutil.copy(url, tmp_path / "history.sqlite"))
            return
        server = request.getfixturevalue("server")
        yield (own := server.new_database(request.getfixturevalue("template")))
        server.drop_database(own)

    return copy


@pytest.fixture(scope="module")
def as_published(catalogue, url):
    with session(url) as ask:
        return published_answers(catalogue, url, ask), in_the_views(ask)


@pytest.mark.long
@settings(max_examples=6)
@given(histories)
@example([(kind, place, 0.55, pitch) for place in PLACES[5:] for kind, pitch in (("test", 0.8), ("terms", 0.9))])
@example([*(("test", PLACES[1], 0.62, pitch) for pitch in PITCHES), ("fit", 0, FITS[3]), ("remove", 1, {})])
def test_no_history_changes_a_bit_of_a_published_answer(new_copy, tmp_path, url, as_published, history):
    """PostgreSQL is asked after every step. Only SQLite's triggers differ, and any harm of theirs would last."""
    (before, viewed), names, is_sqlite = as_published, [], not url.startswith("postgresql")
    with new_copy() as url, Catalogue.open(url) as catalogue, session(url) as ask:
        for number, (kind, *details) in enumerate(history):
            if kind in ("test", "terms"):
                names += filter(None, [add(catalogue, tmp_path, kind, *details, number)])
            elif names:
                name = names[details[0] % len(names)]
                # A name may have been removed already, or have no points to fit.
                with suppress(CatalogueError):
                    catalogue.fit(name, **details[1]) if kind == "fit" else catalogue.remove(name)
            if not is_sqlite or number == len(history) - 1:
                assert published_answers(catalogue, url, ask) == before
        np.testing.assert_allclose(in_the_views(ask), viewed, atol=1e-12, rtol=0)


def test_an_own_propeller_in_a_published_series_answers_with_its_own_test(own, local, tmp_path):
    rows = measured(local, "wageningen-b", 0.9, area=0.62, factor=0.93)
    report = own.import_(sheet(tmp_path, ("MYB", 0.62, 0.9, rows)), series="wageningen-b")
    assert any("The wageningen-b series is published, and its answers stay" in note for note in report.notes)
    (ours,), (theirs,) = own.curve("MYB", 0.5), own.curve("MYB", 0.5, basis="published")
    assert (ours["basis"], ours["kt"]) == ("fitted", pytest.approx(0.204, abs=5e-4))
    assert (theirs["basis"], theirs["kt"]) == ("published", pytest.approx(0.220, abs=5e-4))
    assert ours["source"] != theirs["source"]


def test_own_curves_in_a_published_series_wait_to_be_asked_for(own, local, tmp_path):
    own.import_(sheet(tmp_path, *group(local, "mau", (0.9, 1.0), area=0.62, factor=0.88)), series="mau")
    (added,) = own.import_(coefficients(tmp_path), series="mau", pitch_range=(0.8, 1.0), **Z)
    assert truth(own, "mau", 1.0, 0.5, area=0.6).kt == pytest.approx(0.274, abs=5e-4)
    (printed,) = own.curve("MAU4-55", 0.5, pitch_ratio=0.9)
    (ours,) = own.curve("MAU4-55", 0.5, pitch_ratio=0.9, variant=added["label"])
    assert (printed["kt"], ours["kt"]) == pytest.approx((0.227, 0.181), abs=5e-4)
    assert ours["source"] != printed["source"]
    fitted = own.curve(Particulars(4, 0.62, 0.95), 0.5, series="mau", basis="fitted")
    assert fitted.kt == pytest.approx(0.88 * truth(local, "mau", 0.95, 0.5, area=0.62).kt, rel=0.01)
