"""Links to catalogued propellers. A group has a range of pitches, so a link to one says which is meant."""

from collections.abc import Iterable, Mapping
from typing import Any

from catalogue import Catalogue, Particulars
from catalogue.errors import NotFoundError
from catalogue.lookup.overlay import AT
from catalogue.lookup.proximity import PITCH_FACTORS
from catalogue.web.page_tables import Link

Row = Mapping[str, Any]


def is_group(row: Row) -> bool:
    return bool(row["pitch_ratio_max"] > row["pitch_ratio_min"])


def at_pitch(catalogue: Catalogue, name: str, pitch: float, basis: str = "nominal") -> Link:
    """As near to this pitch ratio as the propeller has one. The remark says which that is, in the same basis."""
    try:
        (stored,) = catalogue.show(name)
    except NotFoundError:
        return Link("propeller", {"name": name, "pitch_ratio": pitch}, name, f"at P/D {pitch:.3f}")
    factor = _over_nominal(stored, basis)
    nearest = min(max(pitch, factor * stored["pitch_ratio_min"]), factor * stored["pitch_ratio_max"])
    if not is_group(stored):
        return Link("propeller", {"name": name}, name, f"has P/D {nearest:.3f}")
    query = {"name": name, "pitch_ratio": nearest, "pitch_basis": None if factor == 1 else basis}
    return Link("propeller", query, name, f"{'at' if nearest == pitch else 'ends at'} P/D {nearest:.3f}")


def hits(catalogue: Catalogue, found: Iterable[Row]) -> list[Link]:
    """For rows that show the propeller's own name and pitch ratio, as those of `nearest` do."""
    return [
        at_pitch(catalogue, row["name"], row["pitch_ratio"], row["pitch_basis"])._replace(remark="") for row in found
    ]


def nearest_model(catalogue: Catalogue, row: Row) -> Link | None:
    """For a propeller of a series. Where the series has a range of areas in place of models, it is a member of that."""
    if (name := row["nearest_model"]) is None and row["series"] is not None:
        particulars = Particulars(row["blades"], row["area_ratio"], row["pitch_ratio"])
        bases = {basis: row[basis] for basis in ("pitch_basis", "area_basis")}
        found = catalogue.nearest(particulars, series=row["series"], limit=1, **bases)
        name = next((hit["name"] for hit in found if hit["near"]), None)
    return None if name is None else at_pitch(catalogue, name, row["pitch_ratio"], row["pitch_basis"])


def as_compared(catalogue: Catalogue, link: Link) -> str:
    """How `compare` names what a link leads to: B4-55@0.9, with the nominal pitch ratio."""
    name: str = link.query["name"]
    if (pitch := link.query.get("pitch_ratio")) is None:
        return name
    if basis := link.query.get("pitch_basis"):
        (stored,) = catalogue.show(name)
        pitch /= _over_nominal(stored, basis)
    return f"{name}{AT}{pitch:.12g}"


def of_a_compared(catalogue: Catalogue, row: Row) -> Link:
    """A group's curve is labelled with its pitch, though a propeller's own name may end like that too."""
    label: str = row["name"]
    try:
        catalogue.show(label)
    except NotFoundError:
        return Link("propeller", {"name": label.rpartition(AT)[0] or label, "pitch_ratio": row["pitch_ratio"]})
    return Link("propeller", {"name": label})


def _over_nominal(stored: Row, basis: str) -> float:
    """Where the source does not relate the two, the nominal pitch stands in, as it does in `nearest`."""
    if basis in ("nominal", stored["pitch_basis"]):
        return 1.0
    return float(stored[PITCH_FACTORS[basis]] or 1.0)
