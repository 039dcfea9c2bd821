"""A named propeller at a size, pitch and hand: its mesh, the row that describes it, and its STL file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import brentq
from sqlalchemy import Connection

from catalogue.cad import assumptions
from catalogue.cad.section_shapes import shapes_of
from catalogue.curves.geometry import stored_blade
from catalogue.curves.subject import own_pitch
from catalogue.errors import CatalogueError, InputError, OutOfRangeError
from catalogue.hydro.outline import expanded_area_ratio
from catalogue.hydro.solid.mesh import Mesh
from catalogue.hydro.solid.union import propeller_solid
from catalogue.hydro.solver.blade import Blade
from catalogue.messages import notes_of, say
from catalogue.store.atomic import replacing
from catalogue.store.attributes import attributes_of
from catalogue.store.names import find_propeller, sections_of
from catalogue.table import Row, Table, tabulate
from catalogue.vocabulary import HANDS

MM = 1e3
_LAST_DIGIT = 5e-4
_DEEPEST_HUB = 0.05
"""How far inside the first section, over the radius, a hub may lie that is found from the area."""
_HEADER = b"Propeller; unit mm; x forward along the shaft, z along a blade".ljust(80)
"""Readers take a header that starts with `solid` for a text file, and look for colours in it. So it holds no name."""
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_AXES = (
    "The unit is mm. x points forward along the shaft, y to port, and z up along the first blade's generator line, "
    "which without rake lies at x = 0."
)


@dataclass(frozen=True)
class Order:
    """What a user says of the propeller to be made, beside its name."""

    pitch_ratio: float | None = None
    diameter_m: float | None = None
    hand: str | None = None


def export_stl(connection: Connection, path: Path, name: str, order: Order) -> Table:
    mesh, answer = meshed(connection, name, order)
    with replacing(path) as scratch:
        scratch.write_bytes(_binary(mesh))
    return Table(answer.columns, (f"Wrote {path}. {_AXES}", *notes_of(answer)))


def meshed(connection: Connection, name: str, order: Order) -> tuple[Mesh, Table]:
    """Return the mesh, in mm, and the row that describes it."""
    propeller = find_propeller(connection, name)
    stored = stored_hand(connection, propeller)
    hand = order.hand or stored or HANDS[0]
    sections = sections_of(connection, propeller.id)
    blade, pitch_ratio = _pitched_blade(connection, propeller, sections, order.pitch_ratio)
    diameter = _diameter(propeller, order.diameter_m)
    blade = replace(blade, hub_ratio=_hub_ratio(propeller, blade))
    _require_a_root(propeller, blade)
    shapes = shapes_of(connection, propeller, blade, sections)
    solid = propeller_solid(shapes.profiles, MM * diameter)
    row = {
        "name": propeller.name,
        "hand": hand,
        "blades": blade.blades,
        "diameter_m": diameter,
        "pitch_ratio": pitch_ratio,
        "pitch_basis": propeller.pitch_basis,
        "pitch_07_m": diameter * _pitch_at_07(blade),
        "expanded_area_ratio": _area(blade, blade.hub_ratio),
        "hub_diameter_m": diameter * blade.hub_ratio,
        "hub_length_m": solid.hub_length / MM,
        "volume_m3": solid.mesh.volume / MM**3,
        "triangles": len(solid.mesh.triangles),
        "sections": shapes.origin,
        "basis": propeller.basis,
        "source": propeller.source,
    }
    notes = [
        *assumptions.on_faults(blade, solid),
        assumptions.on_the_hand(hand, asked=order.hand, stored=stored),
        *shapes.notes,
        *assumptions.on_the_table(propeller, blade, sections),
        *assumptions.on_the_particulars(propeller, row),
        *assumptions.on_the_hub_and_finish(propeller, blade, solid, diameter),
    ]
    return solid.mesh if hand == "right" else solid.mesh.mirrored(), tabulate(row, [row], notes)


def stored_hand(connection: Connection, propeller: Any) -> str | None:
    """Read it from the attribute `rotation`, as in left-handed or LH."""
    rotation = attributes_of(connection, propeller.id).get("rotation", "").casefold()
    return next((hand for hand in HANDS if rotation.startswith(hand) or rotation == f"{hand[0]}h"), None)


def _pitched_blade(
    connection: Connection, propeller: Any, sections: Sequence[Row], asked: float | None
) -> tuple[Blade, float]:
    """Return the blade and its nominal pitch ratio. A group's blade takes any in its range, and any other only one."""
    if any(section["pitch_factor"] for section in sections):
        pitch = own_pitch(propeller, asked)
        return stored_blade(connection, propeller, pitch), pitch
    blade = stored_blade(connection, propeller, propeller.pitch_ratio_min)
    built = _pitch_at_07(blade) / (propeller.pitch_07_factor or 1.0)
    is_model = propeller.pitch_ratio_min == propeller.pitch_ratio_max
    nominal = propeller.pitch_ratio_min if is_model else built
    made = nominal if abs(built / nominal - 1) <= assumptions.SAME_PITCH else built
    if asked is not None and abs(asked - made) > _LAST_DIGIT:
        basis = "as its mean" if propeller.pitch_basis == "mean" else "at 0.7R"
        raise OutOfRangeError(
            f"The stored blade of {propeller.name} has pitch ratio {made:.4g}, not {asked:.4g}, {basis}. "
            "It can be made only with that, so give no pitch."
        )
    return blade, made


def _diameter(propeller: Any, asked: float | None) -> float:
    if asked is None and propeller.diameter_m is None:
        raise InputError(say("{} has no diameter of its own. Give one with `diameter_m`.", propeller.name))
    return float(asked or propeller.diameter_m)


def _hub_ratio(propeller: Any, blade: Blade) -> float:
    """A publication's area counts from the hub. So where that is not given, the area tells how far in it lies."""
    first = float(blade.hub_ratio)
    if propeller.hub_ratio or not propeller.seeded or propeller.area_basis != "expanded":
        return first

    def surplus(hub_ratio: float) -> float:
        return float(_area(blade, hub_ratio) / propeller.area_ratio - 1)

    if surplus(first) < -assumptions.SAME_AREA and surplus(first - _DEEPEST_HUB) > 0:
        return round(brentq(surplus, first - _DEEPEST_HUB, first), 3)
    return first


def _require_a_root(propeller: Any, blade: Blade) -> None:
    """A table that starts outside the hub is continued inwards, and may run out on the way."""
    root = blade.at(np.array([blade.hub_ratio]))
    for what, value in {"chord": root.chord, "thickness": root.thickness, "pitch": root.pitch}.items():
        if value.item() <= 0:
            raise CatalogueError(
                f"The sections of {propeller.name} start at r/R {blade.r_over_r[0]:g}, and continued to the hub at "
                f"{blade.hub_ratio:g} they have no {what} left. Import the blade with a section at the hub."
            )


def _pitch_at_07(blade: Blade) -> float:
    return float(blade.at(np.array([0.7])).pitch.item())


def _area(blade: Blade, hub_ratio: float) -> float:
    return expanded_area_ratio(blade.r_over_r, blade.chord, blade.blades, hub_ratio)


def _binary(mesh: Mesh) -> bytes:
    facets, normals = np.zeros(len(mesh.triangles), dtype=_FACET), mesh.normals
    facets["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    facets["corners"] = mesh.corners
    return _HEADER + len(facets).to_bytes(4, "little") + facets.tobytes()
