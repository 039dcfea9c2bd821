"""The search evaluates all families in one set of arrays. That must give the curves of a look-up."""

import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalogue import Catalogue
from catalogue.curves.family import families
from catalogue.curves.scale import Scale
from catalogue.selection.candidates import in_full, whole
from catalogue.selection.grid_curves import Nodes, Stack
from catalogue.store import regressions
from tests.tank import group, measured, sheet

GROUPS = {0.4: (0.6, 0.8, 1.0), 0.55: (0.8, 1.0, 1.2), 0.7: (0.5, 0.8, 1.1)}


@pytest.fixture(scope="module")
def connection(sqlite_url, local, tmp_path_factory):
    """Beside the publications, a series with groups of differing pitch ranges and a one-off test."""
    folder = tmp_path_factory.mktemp("ours")
    tests = [test for a, p in GROUPS.items() for test in group(local, "wageningen-b", p, area=a, prefix=f"A{a}-")]
    one_off = ("K1", 0.62, 0.9, measured(local, "wageningen-b", 0.9, area=0.62))
    with Catalogue.open(shutil.copy(sqlite_url, folder / "own.sqlite")) as own:
        own.import_(sheet(folder, *tests, one_off), series="ours")
        with own._database.snapshot() as reading:
            yield reading


def ratios(rng, spans, count):
    """A row for each span, with its ends among the values."""
    low, high = np.transpose(spans)[..., None]
    return low + (high - low) * np.clip(rng.uniform(-0.2, 1.2, (len(spans), count)), 0, 1)


@settings(max_examples=30)
@given(st.integers(0, 2**32), st.booleans(), st.booleans(), st.sampled_from(["model", "ittc", "series"]))
def test_the_nodes_have_the_curves_that_each_family_answers_with(connection, seed, ducted, is_grid, scaling):
    rng = np.random.default_rng(seed)
    found = [part for f in families(connection, ducted=ducted) for part in in_full(whole(f, None, "nominal"))]
    found = [found[place] for place in rng.integers(len(found), size=rng.integers(1, 25))]
    area, pitch = ratios(rng, [c.areas for c in found], 5)[..., None], ratios(rng, [c.pitches for c in found], 5)
    pitch = pitch[:, None, :] if is_grid else pitch[..., None]
    nodes = Nodes(Stack([c.family for c in found]), area, pitch)
    count = nodes.covered.size
    reynolds = 10 ** rng.uniform(5.5, 8, count) if scaling == "series" else None
    scale = None if scaling == "model" else Scale(reynolds, rng.uniform(1, 9, count))
    j = rng.uniform(0, 1, count)

    def described(curves, j):
        return np.array([curves.kt(j), curves.kq(j), curves.ktn(j), curves.j_min, curves.j_max])

    together = described(nodes.curves(scale), j)
    each = zip(found, *np.broadcast_arrays(area, pitch), np.arange(count).reshape(len(found), -1), strict=True)
    for candidate, areas, pitches, mine in each:
        answer = candidate.family.answer(areas.ravel(), pitches.ravel(), scale and scale.take(mine))
        assert (nodes.covered[mine] == answer.covered).all()
        np.testing.assert_allclose(together[:, mine], described(answer.curves, j[mine]), rtol=0, atol=1e-12)


def test_every_series_read_at_once_is_each_series_read_alone(catalogue):
    with catalogue._database.snapshot() as reading:
        every = regressions.of_series(reading, None)
        assert len(every) > 20
        for series in {r.series for r in every}:
            assert [r for r in every if r.series == series] == regressions.of_series(reading, series)
