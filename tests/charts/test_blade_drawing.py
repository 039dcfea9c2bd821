import numpy as np
import pytest

from catalogue.cad.solid import Order, meshed
from catalogue.store.database import Database
from tests.charts.figures import credit, drawn
from tests.support import ROOT

TANKER = "SSPA 1956 tanker"


def panel(figure, label):
    return next(axes for axes in figure.axes if axes.get_label() == label)


@pytest.fixture(scope="module")
def solid(sqlite_url):
    database = Database(sqlite_url)
    with database.snapshot() as connection:
        mesh, _ = meshed(connection, "KP214", Order(diameter_m=2))
    database.close()
    return mesh


@pytest.mark.parametrize(("hand", "sense"), [("right", 1), ("left", -1)])
def test_the_leading_edge_is_the_forward_edge_of_the_solid_and_leads_the_arrow(local, solid, hand, sense):
    """The solid has x forward and z up. So from aft, y runs to the left."""
    vertices = (solid if hand == "right" else solid.mirrored()).vertices / 1e3
    figure = local.chart("blade", "KP214", hand=hand)
    (right, up), (forward, radius) = (drawn(panel(figure, view), "leading edge")[0].T for view in ("aft", "side"))
    for point in np.column_stack([forward, -right, up])[(radius > 0.25) & (radius < 0.8)][::8]:
        assert np.linalg.norm(vertices - point, axis=1).min() < 0.015
        at_its_radius = np.abs(np.hypot(*vertices.T[1:]) - np.hypot(*point[1:])) < 0.01
        assert point[0] == pytest.approx(vertices[at_its_radius, 0].max(), abs=0.015)
    (arrow,), (expanded,) = drawn(panel(figure, "aft"), "rotation"), drawn(panel(figure, "expanded"), "leading edge")
    assert np.sign([arrow[-1, 0] - arrow[0, 0], right[0], expanded[0, 0]]).tolist() == [sense] * 3
    assert arrow[:, 1].min() > 0


def test_the_side_view_has_the_stored_rake_and_the_hand_is_said_to_be_assumed(local):
    figure, (row,) = local.chart("blade", TANKER), local.show(TANKER)
    (generator,) = drawn(panel(figure, "side"), "generator line")
    assert generator[-1] == pytest.approx((-np.tan(np.radians(row["rake_deg"])), 1), abs=1e-3)
    assert f"{row['rake_deg']:.1f}° aft" in panel(figure, "side").get_title()
    assert "right-handed is assumed" in credit(figure)


def test_a_stored_rotation_is_followed(own):
    own.import_(ROOT / "examples" / "blade.csv", name="Port", blades=4)
    own.edit("Port", set={"rotation": "LH"})
    assert panel(own.chart("blade", "Port"), "aft").get_title().endswith("Left-handed")
    assert "mirror image of the stored one" in credit(own.chart("blade", "Port", hand="right"))
