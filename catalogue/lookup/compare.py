"""The curves of series and tests for one set of particulars, on one footing, and the curve combined from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sqlalchemy import Connection

from catalogue.checks import checked
from catalogue.curves.carried import OPEN_BAND
from catalogue.curves.labels import DUCTED
from catalogue.curves.tabulation import J_STEP, checked_reynolds, j_grid
from catalogue.errors import OutOfRangeError
from catalogue.hydro.arrays import Array, Mask, bracketed_root
from catalogue.hydro.combining import Combination, Spread, combine, room_for_segmental
from catalogue.hydro.openwater import Pair, efficiency
from catalogue.hydro.polynomials import ZERO
from catalogue.lookup.members import Member, TestedMember, members_for
from catalogue.messages import Background, Hint, joined, notes_of, say
from catalogue.particulars import Bases, Particulars, single
from catalogue.store.database import rows
from catalogue.store.names import wants_ducted
from catalogue.store.regressions import method_constants
from catalogue.table import Table, tabulate
from catalogue.vocabulary import ADVANCE_RATIO, COMBINED

COLUMNS = (
    *("series", "j", "kt", "kq", "eta", "basis", "kt_uncertainty", "kq_uncertainty", "weight"),
    *("blades", "area_ratio", "pitch_ratio", "pitch_basis", "area_basis", "reynolds", "scaling", "source", "caution"),
    *("carried_from", "ktn"),
)
FINE_STEP = 0.01
_CONTINUED = "Beyond the J of its test, it follows the series' trend."
_SEGMENTAL = "Segmental sections count here, as little else covers it. The band does not hold for a merchant propeller."
_MOSTLY_UNSCALED = "Most of its weight is from curves that are left as tested, not brought to this Reynolds number."
_CARRY = Hint(say("To carry a propeller's curve to particulars near its own, use `curve()` with `like`."))
_FAR = 2.0
"""A test of the company's is questioned at this many times the spread between designs from the series."""


@dataclass(frozen=True, eq=False)
class Comparison(Table):
    """`whole` gives the same curves from end to end, in steps fine enough to draw. `named` ones are not combined."""

    whole: Callable[[Connection], Table] = field(kw_only=True, repr=False)

    @property
    def named(self) -> bool:
        return "name" in self.columns


def compare(
    connection: Connection,
    particulars: Particulars,
    j: ArrayLike | None,
    *,
    reynolds: float | None,
    bases: Bases,
    ducted: bool = False,
    step: float = J_STEP,
) -> Comparison:
    blades, area, pitch = single(particulars)
    reynolds, ducted = checked_reynolds(reynolds), wants_ducted(connection, ducted, None)
    asked = None if j is None else checked("J", j, ADVANCE_RATIO).ravel()
    members, notes = members_for(connection, (blades, area, pitch), reynolds, bases, ducted=ducted)
    if not any(member.stands_alone for member in members):
        sql = "SELECT 1 FROM propeller WHERE blades = :blades AND ducted = :ducted LIMIT 1"
        carry = _CARRY if rows(connection, sql, blades=blades, ducted=ducted) else None
        raise OutOfRangeError(joined("\n", [f"No {'ducted ' * ducted}series covers these particulars.", *notes, carry]))
    spread = Spread(**method_constants(connection, "spread"))
    at = j_grid(*_range_together(members, spread), step) if asked is None else asked
    holding = np.array([member.curves.holds(at) for member in members])
    if not (some := holding.any(axis=0)).all():
        start, end = _range_together(members, spread)
        raise OutOfRangeError(
            f"J {at[~some][0]:g} is outside every series; together they run from {start:.4g} to {end:.4f}."
        )

    combined = blend(members, at, spread)
    nozzles = np.array([member.ktn(at) for member in members]) if ducted else np.full(holding.shape, np.nan)
    notes += [DUCTED] * ducted
    records: list[dict[str, Any]] = []
    for member, holds, weight, ktn in zip(members, holding, combined.weights, nozzles, strict=True):
        records += _rows_of(member, at, holds, weight=weight, ktn=ktn)
        notes += _notes_on(member, whole=asked is None or holds.all())
        notes += _if_far_from_the_series(member, at, combined, spread)
    notes += _notes_on_all(members, reynolds, combined)
    labels = dict.fromkeys(COLUMNS) | {"series": COMBINED, "basis": "estimated", "blades": blades, "reynolds": reynolds}
    labels |= {"area_ratio": area, "pitch_ratio": pitch, "pitch_basis": bases.pitch, "area_basis": bases.area}
    ktn = (combined.weights * nozzles).sum(axis=0)
    means = _records(at, combined.values, combined.half_widths, labels, weight=np.ones_like(at), ktn=ktn)
    for caution, applies in (_cautions(members, reynolds, combined) | {OPEN_BAND: np.full(at.shape, ducted)}).items():
        notes += [f"{COMBINED}: {caution}"] if applies.any() else []
        for record in compress(means, applies):
            _add_caution(record, caution)
    if not (has_thrust := combined.values.kt >= -ZERO).all():
        notes.append(f"The {COMBINED} curve has no thrust left at J {at[~has_thrust].min():g}, and so no row.")
    table = tabulate(COLUMNS, [*records, *compress(means, has_thrust)], notes)
    again = partial(compare, particulars=particulars, j=None, reynolds=reynolds, bases=bases, ducted=ducted)
    return Comparison(table.columns, notes_of(table), whole=partial(again, step=FINE_STEP))


def blend(members: Sequence[Member], j: Array, spread: Spread) -> Combination:
    values, half_widths, closeness, unlikeness = map(np.array, zip(*(member.at(j) for member in members), strict=True))
    segmental = np.array([member.is_segmental for member in members])
    closeness[segmental] *= room_for_segmental(closeness[~segmental])
    is_series = ~segmental & [not isinstance(member, TestedMember) for member in members]
    pairs = Pair(*values.swapaxes(0, 1)), Pair(*half_widths.swapaxes(0, 1))
    return combine(*pairs, closeness, unlikeness, spread, is_series=is_series)


def _cautions(members: Sequence[Member], reynolds: float, combined: Combination) -> dict[str, Mask]:
    """Each caution on the combined curve, and at which J it applies."""
    segmental = [member.is_segmental for member in members]
    unscaled = [member.is_unscaled(reynolds) for member in members]
    return {
        _SEGMENTAL: combined.weights[segmental].sum(axis=0) > 0,
        _MOSTLY_UNSCALED: combined.weights[unscaled].sum(axis=0) > 2 / 3,
    }


def _add_caution(record: dict[str, Any], caution: str) -> None:
    record["caution"] = " ".join(filter(None, [record["caution"], caution]))


def _rows_of(member: Member, j: Array, holds: Mask, *, weight: Array, ktn: Array) -> list[dict[str, Any]]:
    opinion = member.at(j)
    half_widths = opinion.half_widths if member.answer.has_uncertainty.item() else Pair(*np.full((2, j.size), np.nan))
    records = _records(j, opinion.values, half_widths, member.labels, weight=weight, ktn=ktn)
    continued = member.continued(j) & (opinion.values.kt >= 0)
    for record in compress(records, continued):
        record |= {"kt_uncertainty": np.nan, "kq_uncertainty": np.nan}
        _add_caution(record, _CONTINUED)
    return list(compress(records, holds | continued))


def _notes_on(member: Member, *, whole: bool) -> list[str]:
    """`whole` says that it holds at every J asked for."""
    notes = [f"{member.name}: {member.labels['caution']}"] if member.labels["caution"] else []
    if not whole and not isinstance(member, TestedMember):
        notes.append(f"{member.name} runs only from {_span(member)}.")
    return notes


def _span(member: Member) -> str:
    return f"J {member.curves.j_min.item():.3g} to {member.curves.j_end.item():.3g}"


def _if_far_from_the_series(member: Member, j: Array, combined: Combination, spread: Spread) -> list[str]:
    """Wrong particulars give a test that looks sound by itself, and that then rules the combined curve near it."""
    if not isinstance(member, TestedMember) or not member.is_own:
        return []
    own, theirs = np.array(member.at(j).values), np.array(combined.of_series)
    compared = member.curves.holds(j) & (combined.series_presence > 0.5)
    spreads = np.where(compared, np.abs(own - theirs) / np.array(spread.of(combined.of_series)), 0)
    if spreads.max() < _FAR:
        return []
    worst = np.unravel_index(spreads.argmax(), spreads.shape)
    return [
        f"{member.labels['carried_from']} lies far from the series: at J {j[worst[1]]:.3g} it gives "
        f"{('KT', 'KQ')[worst[0]]} {own[worst]:.3g}, and they give {theirs[worst]:.3g}. Check its particulars and its "
        "test before you rely on the combined curve."
    ]


def _notes_on_all(members: Sequence[Member], reynolds: float, combined: Combination) -> list[str]:
    tests = [f"{m.name} ({_span(m)})" for m in members if isinstance(m, TestedMember)]
    no_reynolds = [m.name for m in members if m.is_unscaled(reynolds) and not m.labels["reynolds"]]
    no_geometry = [m.name for m in members if m.is_unscaled(reynolds) and m.labels["reynolds"]]
    idle = [m.name for m, weight in zip(members, combined.weights, strict=True) if m.is_segmental and not weight.any()]
    notes = [
        (tests, "Tests carried to these particulars: {}. Beyond that J, each follows the series' trend, with no band."),
        (no_reynolds, "Left as tested, since no Reynolds number is known: {}."),
        (no_geometry, "Left as tested, since no geometry is known: {}."),
        (idle, "The segmental sections of {} are no guide to a merchant propeller, and have no weight."),
    ]
    return [Background(note.format(", ".join(names))) for names, note in notes if names]


def _range_together(members: Sequence[Member], spread: Spread) -> tuple[float, float]:
    """From the first J of any member to the combined curve's zero of thrust, which takes many blends to find."""
    start = min(member.curves.j_min.item() for member in members)
    ends = np.array([member.curves.j_end.item() for member in members])
    zero = bracketed_root(
        lambda j: blend(members, j, spread).values.kt, ends.min(keepdims=True), ends.max(keepdims=True)
    )
    return start, float(ends.max() if np.isnan(zero.item()) else zero.item())


def _records(
    j: Array, values: Pair, half_widths: Pair, labels: dict[str, Any], *, weight: Array, ktn: Array
) -> list[dict[str, Any]]:
    numbers = {"j": j, "kt": values.kt, "kq": values.kq, "eta": efficiency(j, values.kt, values.kq), "weight": weight}
    numbers |= {"kt_uncertainty": half_widths.kt, "kq_uncertainty": half_widths.kq, "ktn": ktn}
    return [labels | dict(zip(numbers, row, strict=True)) for row in np.transpose(list(numbers.values())).tolist()]
