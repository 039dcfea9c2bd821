"""The curves of series and tests for one set of particulars, on one footing, and the curve combined from them."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sqlalchemy import Connection

from catalogue.checks import checked
from catalogue.errors import OutOfRangeError
from catalogue.hydro.arrays import Array, Mask, bracketed_root
from catalogue.hydro.combining import Combination, Spread, combine
from catalogue.hydro.openwater import Pair, efficiency
from catalogue.hydro.polynomials import ZERO
from catalogue.messages import joined
from catalogue.query.constants import method_constants
from catalogue.query.curves.scale import UNSCALED
from catalogue.query.curves.tabulation import checked_reynolds, j_grid
from catalogue.query.lookup.members import Member, TestedMember, members_for
from catalogue.query.particulars import Bases, Particulars, single
from catalogue.store.vocabulary import ADVANCE_RATIO, COMBINED
from catalogue.table import Table, tabulate

COLUMNS = (
    *("series", "j", "kt", "kq", "eta", "basis", "kt_uncertainty", "kq_uncertainty", "weight"),
    *("blades", "area_ratio", "pitch_ratio", "pitch_basis", "area_basis", "reynolds", "scaling", "source", "caution"),
    "carried_from",
)
_CONTINUED = "Beyond the J of its test, it follows the series' trend."
_ONLY_SEGMENTAL = "Only segmental sections cover this, and the band does not hold for a merchant propeller."


def compare(
    connection: Connection, particulars: Particulars, j: ArrayLike | None, *, reynolds: float | None, bases: Bases
) -> Table:
    blades, area, pitch = single(particulars)
    reynolds = checked_reynolds(reynolds)
    asked = None if j is None else checked("J", j, ADVANCE_RATIO).ravel()
    members, notes = members_for(connection, (blades, area, pitch), reynolds, bases)
    if not any(member.stands_alone for member in members):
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
        records += _rows_of(member, at, holds, weight)
        notes += _notes_on(member, reynolds, whole=asked is None or holds.all())
    labels = dict.fromkeys(COLUMNS) | {"series": COMBINED, "basis": "estimated", "blades": blades, "reynolds": reynolds}
    labels |= {"area_ratio": area, "pitch_ratio": pitch, "pitch_basis": bases.pitch, "area_basis": bases.area}
    means = _records(at, combined.values, combined.half_widths, np.ones_like(at), labels)
    if (segmental := combined.weights[[member.is_segmental for member in members]].sum(axis=0) > 0).any():
        notes.append(f"{COMBINED}: {_ONLY_SEGMENTAL}")
        means = [
            row | {"caution": _ONLY_SEGMENTAL} if only else row for row, only in zip(means, segmental, strict=True)
        ]
    elif shown := [member.labels["series"] for member in members if member.is_segmental]:
        notes.append(
            f"The segmental sections of {', '.join(shown)} are no guide to a merchant propeller, and have no weight."
        )
    return tabulate(COLUMNS, [*records, *compress(means, combined.values.kt >= -ZERO)], notes)


def blend(members: Sequence[Member], j: Array, spread: Spread) -> Combination:
    """Segmental sections count only where nothing else does."""
    values, half_widths, closeness, unlikeness = map(np.array, zip(*(member.at(j) for member in members), strict=True))
    segmental = np.array([member.is_segmental for member in members])
    closeness[segmental] *= ~closeness[~segmental].any(axis=0)
    return combine(Pair(*values.swapaxes(0, 1)), Pair(*half_widths.swapaxes(0, 1)), closeness, unlikeness, spread)


def _rows_of(member: Member, j: Array, holds: Mask, weight: Array) -> list[dict[str, Any]]:
    opinion = member.at(j)
    half_widths = opinion.half_widths if member.answer.has_uncertainty.item() else Pair(*np.full((2, j.size), np.nan))
    records = _records(j, opinion.values, half_widths, weight, member.labels)
    continued = member.continued(j) & (opinion.values.kt >= 0)
    for record in compress(records, continued):
        caution = " ".join(filter(None, [record["caution"], _CONTINUED]))
        record |= {"kt_uncertainty": np.nan, "kq_uncertainty": np.nan, "caution": caution}
    return list(compress(records, holds | continued))


def _notes_on(member: Member, reynolds: float, *, whole: bool) -> list[str]:
    """`whole` says that it holds at every J asked for."""
    name, start, end = member.labels["series"], member.curves.j_min.item(), member.curves.j_end.item()
    notes = [f"{name}: {member.labels['caution']}"] if member.labels["caution"] else []
    notes += [f"For {name} {UNSCALED}."] if member.labels["reynolds"] != reynolds else []
    if isinstance(member, TestedMember):
        tested = (
            f"{name} is a tested propeller, carried to these particulars. Its test covers J {start:.3g} to {end:.3g}"
        )
        return [f"{tested}; beyond that it follows the series' trend, with no band.", *notes]
    return notes if whole else [*notes, f"{name} runs only from J {start:.3g} to {end:.3g}."]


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
