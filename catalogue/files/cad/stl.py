"""A propeller as a binary STL file."""

from pathlib import Path

import numpy as np
from sqlalchemy import Connection

from catalogue.hydro.solid.mesh import Mesh
from catalogue.messages import notes_of
from catalogue.query.solid.whole_propeller import Order, meshed
from catalogue.store.atomic import replacing
from catalogue.table import Table

_HEADER = b"Propeller; unit mm; x forward along the shaft, z along a blade".ljust(80)
"""Readers take a header that starts with `solid` for a text file, and look for colours in it. So it holds no name."""
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_AXES = (
    "The unit is mm. x points forward along the shaft, y to port, and z up along the first blade's generator line, "
    "which without rake lies at x = 0."
)


def export_stl(connection: Connection, path: Path, name: str, order: Order) -> Table:
    mesh, answer = meshed(connection, name, order)
    with replacing(path) as scratch:
        scratch.write_bytes(_binary(mesh))
    return Table(answer.columns, (f"Wrote {path}. {_AXES}", *notes_of(answer)))


def _binary(mesh: Mesh) -> bytes:
    facets, normals = np.zeros(len(mesh.triangles), dtype=_FACET), mesh.normals
    facets["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    facets["corners"] = mesh.corners
    return _HEADER + len(facets).to_bytes(4, "little") + facets.tobytes()
