"""The check that every mesh passes before it is written."""

import numpy as np
import pytest

from catalogue.hydro.solid.mesh import Mesh, without_slivers

CORNERS = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
FACES = np.array([[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]])
# The same tetrahedron with a vertex all but on its first edge.
SLIVERED = Mesh(np.vstack([CORNERS, [0.5, 1e-9, 0]]), np.array([[0, 2, 4], [4, 2, 1], [0, 4, 1], *FACES[1:]]))


@pytest.mark.parametrize(
    "mesh",
    [
        Mesh(CORNERS, FACES[1:]),
        Mesh(CORNERS, FACES[:, ::-1]),
        Mesh(CORNERS, np.vstack([FACES[:1, ::-1], FACES[1:]])),
        Mesh(np.vstack([CORNERS, CORNERS + 0.1]), np.vstack([FACES, FACES + 4])),
        SLIVERED,
    ],
    ids=["open", "inside out", "one triangle reversed", "two shells", "a sliver"],
)
def test_a_faulty_mesh_is_not_sound(mesh):
    assert not mesh.is_sound()


def test_a_sliver_is_mended_without_changing_the_solid():
    mended = without_slivers(SLIVERED, 1e-6)
    assert mended.is_sound()
    assert mended.volume == pytest.approx(1 / 6)
