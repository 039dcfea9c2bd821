"""Every series' curve for one set of particulars, on one footing, and the curve combined from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sqlalchemy import Connection

from catalogue.checks import checked
from catalogue.errors import OutOfRangeError
from catalogue.hydro import combining
from catalogue.hydro.arrays import Array, Mask, bracketed_root
from catalogue.hydro.combining import Spread, combine, fade
from catalogue.hydro.curve_set import EDGE, Curves
from catalogue.hydro.openwater import efficiency
from catalogue.query.constants import method_constants
from catalogue.query.curves.family import Family, families
from catalogue.query.curves.ranges import nominal, why_outside
from catalogue.query.curves.scale import SCALINGS, UNSCALED, Scale
from catalogue.query.curves.tabulation import cautions, checked_reynolds, j_grid
from catalogue.query.particulars import Bases, Particulars, single
from catalogue.store.database import rows
from catalogue.store.vocabulary import ADVANCE_RATIO, COMBINED
from catalogue.table import Table, tabulate

COLUMNS = (
    *("series", "j", "kt", "kq", "eta", "basis", "kt_uncertainty", "kq_uncertainty", "weight"),
    *("blades", "area_ratio", "pitch_ratio", "pitch_basis", "area_basis", "reynolds", "scaling", "source", "caution"),
)
_MOST_LEFT_OUT = 20


@dataclass(frozen=True)
class Member:
    """One series' curve, how deep inside its range the request lies, and the columns that describe it."""

    curves: Curves
    closeness: float
    labels: dict[str, Any]


@dataclass(frozen=True)
class Blend:
    """At each J: KT and KQ of each member (2, members, J) and of the combination (2, J), with their half-widths."""

    values: Array
    uncertainties: Array
    holds: Mask
    combined: Array
    combined_uncertainty: Array
    weights: Array


def compare(
    connection: Connection, particulars: Particulars, j: ArrayLike | None, reynolds: float | None, bases: Bases
) -> Table:
    blades, area, pitch = single(particulars)
    reynolds = checked_reynolds(reynolds)
    asked = None if j is None else checked("J", j, ADVANCE_RATIO).ravel()
    members, left_out = members_for(connection, (blades, area, pitch), reynolds, bases)
    if not members:
        raise OutOfRangeError("\n".join(["No series covers these particulars.", *left_out]))
    spread = Spread(**method_constants(connection, "spread"))
    start, end = min(member.curves.j_min.item() for member in members), _end(members, spread)
    values = j_grid(start, end) if asked is None else asked
    found = blend(members, values, spread)
    if not (some := found.holds.any(axis=0)).all():
        raise OutOfRangeError(
            f"J {values[~some][0]:g} is outside every series; together they run from {start:.4g} to {end:.4f}."
        )

    records, notes = [], list(left_out)
    for place, member in enumerate(members):
        name, estimated = member.labels["series"], member.labels["basis"] == "estimated"
        uncertainty = found.uncertainties[:, place] if estimated else np.full((2, len(values)), np.nan)
        numbers = np.vstack([values, found.values[:, place], uncertainty, found.weights[place]])
        records += _records(numbers[:, found.holds[place]], member.labels)
        notes += [f"{name}: {member.labels['caution']}"] if member.labels["caution"] else []
        notes += [f"For {name} {UNSCALED}."] if member.labels["reynolds"] != reynolds else []
        if asked is not None and not found.holds[place].all():
            notes.append(
                f"{name} runs only from J {member.curves.j_min.item():.3g} to {member.curves.j_end.item():.3g}."
            )
    labels = dict.fromkeys(COLUMNS) | {"series": COMBINED, "basis": "estimated", "blades": blades, "reynolds": reynolds}
    labels |= {"area_ratio": area, "pitch_ratio": pitch, "pitch_basis": bases.pitch, "area_basis": bases.area}
    numbers = np.vstack([values, found.combined, found.combined_uncertainty, np.ones_like(values)])
    return tabulate(COLUMNS, records + _records(numbers[:, found.combined[0] >= -1e-12], labels), notes)


def members_for(
    connection: Connection, request: tuple[int, float, float], reynolds: float, bases: Bases
) -> tuple[list[Member], list[str]]:
    """The series that cover the request, and a line for each of the others."""
    blades, area, pitch = request
    found = families(connection, blades=blades)
    reasons = {family.series: why_outside(family, area, pitch, bases) for family in found}
    for (series,) in rows(connection, "SELECT DISTINCT series FROM subseries"):
        reasons.setdefault(series, f"It has no curves for {blades} blades.")
    members = [_member(f, *nominal(f, area, pitch, bases), reynolds) for f in found if reasons[f.series] is None]
    return members, [f"Left out {name}: {why}" for name, why in sorted(reasons.items()) if why][:_MOST_LEFT_OUT]


def blend(members: Sequence[Member], j: Array, spread: Spread) -> Blend:
    """A member that has passed its own zero of thrust stays in, so that the combination runs smoothly to its zero."""
    curves = [member.curves for member in members]
    values = np.array([(c.kt(j), c.kq(j)) for c in curves]).swapaxes(0, 1)
    uncertainties = np.array([c.uncertainty(j) for c in curves]).swapaxes(0, 1)
    closeness = np.array([member.closeness * _closeness_in_j(member.curves, j) for member in members])
    return Blend(
        values,
        uncertainties,
        np.array([c.holds(j) for c in curves]),
        *combine(values, uncertainties, closeness, spread),
    )


def _closeness_in_j(curves: Curves, j: Array) -> Array:
    above, below = j - curves.j_min, curves.j_max - j
    depth = np.minimum(np.where(curves.j_min > 0, above, np.inf), below)
    return np.where(np.minimum(above, below) >= -EDGE, fade(depth, combining.J_FADE), 0.0)


def _member(family: Family, area: float, pitch: float, reynolds: float) -> Member:
    answer = family.answer(np.array([area]), np.array([pitch]), Scale(reynolds=np.array([reynolds])))
    leading, scaling, own = family.regressions[answer.leading.item()], answer.scaling.item(), family.conventions
    untested = max((own.tested_area_min or 0.0) - area, area - (own.tested_area_max or np.inf), 0.0)
    closeness = 1 / (1 + (untested / combining.UNTESTED_FADE) ** 2)
    closeness *= float(fade(min(area - family.area_range[0], family.area_range[1] - area), combining.AREA_FADE))
    closeness *= float(fade(min(pitch - family.pitch_range[0], family.pitch_range[1] - pitch), combining.PITCH_FADE))
    labels = {
        "series": family.series,
        "basis": leading.basis,
        "blades": family.blades,
        "area_ratio": area,
        "pitch_ratio": pitch,
        "pitch_basis": own.pitch_basis,
        "area_basis": own.area_basis,
        "reynolds": reynolds if scaling else leading.reynolds,
        "scaling": SCALINGS[scaling],
        "source": leading.source,
        "caution": " ".join(cautions(family, untested > EDGE)) or None,
    }
    return Member(answer.curves, closeness, labels)


def _end(members: Sequence[Member], spread: Spread) -> float:
    ends = np.array([member.curves.j_end.item() for member in members])
    zero = bracketed_root(
        lambda j: blend(members, j, spread).combined[0], ends.min(keepdims=True), ends.max(keepdims=True)
    )
    return float(ends.max() if np.isnan(zero.item()) else zero.item())


def _records(numbers: Array, labels: dict[str, Any]) -> list[dict[str, Any]]:
    names = ("j", "kt", "kq", "kt_uncertainty", "kq_uncertainty", "weight", "eta")
    eta = efficiency(*numbers[:3])
    return [labels | dict(zip(names, row, strict=True)) for row in np.vstack([numbers, eta]).T.tolist()]
