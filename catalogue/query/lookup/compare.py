"""Every series' curve for one set of particulars, on one footing, and the curve combined from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sqlalchemy import Connection

from catalogue.checks import checked
from catalogue.errors import OutOfRangeError
from catalogue.hydro import combining
from catalogue.hydro.arrays import Array, bracketed_root
from catalogue.hydro.combining import Combination, Spread, combine, fade
from catalogue.hydro.curve_set import EDGE, Curves
from catalogue.hydro.openwater import Pair, efficiency
from catalogue.hydro.polynomials import ZERO
from catalogue.messages import joined, say
from catalogue.query.constants import method_constants
from catalogue.query.curves.family import Answer, Family, families
from catalogue.query.curves.labels import cautions
from catalogue.query.curves.ranges import nominal, why_outside
from catalogue.query.curves.scale import SCALINGS, UNSCALED, Scale
from catalogue.query.curves.tabulation import checked_reynolds, j_grid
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

    answer: Answer
    closeness: float
    labels: dict[str, Any]

    @property
    def curves(self) -> Curves:
        return self.answer.curves


def compare(
    connection: Connection, particulars: Particulars, j: ArrayLike | None, *, reynolds: float | None, bases: Bases
) -> Table:
    blades, area, pitch = single(particulars)
    reynolds = checked_reynolds(reynolds)
    asked = None if j is None else checked("J", j, ADVANCE_RATIO).ravel()
    members, notes = members_for(connection, (blades, area, pitch), reynolds, bases)
    if not members:
        raise OutOfRangeError(joined("\n", ["No series covers these particulars.", *notes]))
    spread = Spread(**method_constants(connection, "spread"))
    start, end = min(member.curves.j_min.item() for member in members), _end(members, spread)
    at = j_grid(start, end) if asked is None else asked
    holding = np.array([member.curves.holds(at) for member in members])
    if not (some := holding.any(axis=0)).all():
        raise OutOfRangeError(
            f"J {at[~some][0]:g} is outside every series; together they run from {start:.4g} to {end:.4f}."
        )

    combined = blend(members, at, spread)
    records: list[dict[str, Any]] = []
    for member, holds, weight in zip(members, holding, combined.weights, strict=True):
        name, curves = member.labels["series"], member.curves
        records += compress(_records(at, curves.at(at), member.answer.uncertainty(at), weight, member.labels), holds)
        notes += [f"{name}: {member.labels['caution']}"] if member.labels["caution"] else []
        notes += [f"For {name} {UNSCALED}."] if member.labels["reynolds"] != reynolds else []
        if asked is not None and not holds.all():
            notes.append(f"{name} runs only from J {curves.j_min.item():.3g} to {curves.j_end.item():.3g}.")
    labels = dict.fromkeys(COLUMNS) | {"series": COMBINED, "basis": "estimated", "blades": blades, "reynolds": reynolds}
    labels |= {"area_ratio": area, "pitch_ratio": pitch, "pitch_basis": bases.pitch, "area_basis": bases.area}
    means = _records(at, combined.values, combined.half_widths, np.ones_like(at), labels)
    return tabulate(COLUMNS, [*records, *compress(means, combined.values.kt >= -ZERO)], notes)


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
    left_out: list[str] = [say("Left out {}: {}", name, why) for name, why in sorted(reasons.items()) if why]
    return members, left_out[:_MOST_LEFT_OUT]


def blend(members: Sequence[Member], j: Array, spread: Spread) -> Combination:
    """A member that has passed its own zero of thrust stays in, so that the combination runs smoothly to its zero."""
    values = Pair(*np.stack([member.curves.at(j) for member in members], axis=1))
    half_widths = Pair(*np.stack([member.curves.uncertainty(j) for member in members], axis=1))
    closeness = np.array([member.closeness * _closeness_in_j(member.curves, j) for member in members])
    return combine(values, half_widths, closeness, spread)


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
    return Member(answer, closeness, labels)


def _end(members: Sequence[Member], spread: Spread) -> float:
    ends = np.array([member.curves.j_end.item() for member in members])
    zero = bracketed_root(
        lambda j: blend(members, j, spread).values.kt, ends.min(keepdims=True), ends.max(keepdims=True)
    )
    return float(ends.max() if np.isnan(zero.item()) else zero.item())


def _records(j: Array, values: Pair, half_widths: Pair, weight: Array, labels: dict[str, Any]) -> list[dict[str, Any]]:
    numbers = {"j": j, "kt": values.kt, "kq": values.kq, "eta": efficiency(j, values.kt, values.kq), "weight": weight}
    numbers |= {"kt_uncertainty": half_widths.kt, "kq_uncertainty": half_widths.kq}
    return [labels | dict(zip(numbers, row, strict=True)) for row in np.transpose(list(numbers.values())).tolist()]
