"""Curves laid over each other: those of named propellers, or all that are known for some particulars."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.curves.labels import DUCTED
from catalogue.curves.like import OPEN_BAND
from catalogue.curves.ranges import span
from catalogue.curves.request import Choice
from catalogue.curves.subject import Subject, group_of, resolve
from catalogue.curves.tabulation import J_STEP, curve, j_grid, scale_to
from catalogue.errors import InputError, NotFoundError, OutOfRangeError, lacking, message_of
from catalogue.hydro.arrays import Array, Mask, bracketed_root
from catalogue.hydro.combining import Combination, Spread, combine, room_for_segmental
from catalogue.hydro.ittc import REFERENCE_REYNOLDS
from catalogue.hydro.openwater import Pair, efficiency
from catalogue.hydro.polynomials import ZERO
from catalogue.lookup.members import Member, TestedMember, members_for
from catalogue.lookup.request import CompareRequest
from catalogue.messages import Background, Hint, joined, notes_of, say
from catalogue.particulars import Bases, particulars_from, single
from catalogue.store.database import rows
from catalogue.store.names import Unlisted, find_named
from catalogue.store.regressions import method_constants
from catalogue.table import Table, tabulate
from catalogue.vocabulary import COMBINED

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

MOST_NAMES = 12
AT = "@"
"""This stands between a group's name and its own nominal pitch ratio: B4-55@0.9."""
_COLUMNS_OF_NAMES = (*COLUMNS, "name", "variant")
_MAY_BE_UNKNOWN = ("eta", "ktn", "kt_uncertainty", "kq_uncertainty", "reynolds", "weight")
_UNKNOWN: dict[str, Any] = dict.fromkeys(_COLUMNS_OF_NAMES) | dict.fromkeys(_MAY_BE_UNKNOWN, np.nan)
"""As NaN, an unknown number keeps its column numeric even where no curve has it."""


@dataclass(frozen=True, eq=False)
class Comparison(Table):
    """`whole` gives the same curves from end to end, in steps fine enough to draw. `named` ones are not combined."""

    whole: Callable[[Connection], Table] = field(kw_only=True, repr=False)

    @property
    def named(self) -> bool:
        return "name" in self.columns


def compare(connection: Connection, request: CompareRequest, step: float = J_STEP) -> Comparison:
    asked = None if request.j is None else np.ravel(request.j)
    table = (_of_particulars if request.names is None else _of_names)(connection, request, asked, step)
    whole = partial(compare, request=replace(request, j=None), step=FINE_STEP)
    return Comparison(table.columns, notes_of(table), whole=whole)


def _of_particulars(connection: Connection, request: CompareRequest, asked: Array | None, step: float) -> Table:
    blades, area, pitch = single(particulars_from(request.blades, request.area_ratio, request.pitch_ratio))
    reynolds, bases, ducted = request.reynolds or REFERENCE_REYNOLDS, request.bases, request.ducted
    members, notes = members_for(connection, (blades, area, pitch), reynolds, bases, ducted=ducted)
    if not any(member.stands_alone for member in members):
        sql = "SELECT 1 FROM propeller WHERE blades = :blades AND ducted = :ducted LIMIT 1"
        carry = _CARRY if rows(connection, sql, blades=blades, ducted=ducted) else None
        kind = "ducted series" if ducted else "series"
        raise OutOfRangeError(joined("\n", [f"No {kind} covers these particulars.", *notes, carry]))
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
    if ducted:
        notes.append(DUCTED)
    records: list[dict[str, Any]] = []
    for member, holds, weight, ktn in zip(members, holding, combined.weights, nozzles, strict=True):
        records += _rows_of(member, at, holds, weight=weight, ktn=ktn)
        if member.caution:
            notes.append(f"{member.name}: {member.caution}")
        if asked is not None and not holds.all() and not isinstance(member, TestedMember):
            notes.append(f"{member.name} runs only from {_span(member)}.")
        notes += _if_far_from_the_series(member, at, combined, spread)
    notes += _notes_on_all(members, combined)
    labels = dict.fromkeys(COLUMNS) | {"series": COMBINED, "basis": "estimated", "blades": blades, "reynolds": reynolds}
    labels |= {"area_ratio": area, "pitch_ratio": pitch, "pitch_basis": bases.pitch, "area_basis": bases.area}
    ktn = (combined.weights * nozzles).sum(axis=0)
    means = _records(at, combined.values, combined.half_widths, labels, weight=np.ones_like(at), ktn=ktn)
    cautions = {
        _SEGMENTAL: combined.weights[[member.is_segmental for member in members]].sum(axis=0) > 0,
        _MOSTLY_UNSCALED: combined.weights[[member.is_unscaled for member in members]].sum(axis=0) > 2 / 3,
        OPEN_BAND: np.full(at.shape, ducted),
    }
    for caution, applies in cautions.items():
        for record in compress(means, applies):
            notes.append(f"{COMBINED}: {caution}")
            _add_caution(record, caution)
    if not (has_thrust := combined.values.kt >= -ZERO).all():
        notes.append(f"The {COMBINED} curve has no thrust left at J {at[~has_thrust].min():g}, and so no row.")
    return tabulate(COLUMNS, [*records, *compress(means, has_thrust)], notes)


def blend(members: Sequence[Member], j: Array, spread: Spread) -> Combination:
    values, half_widths, closeness, unlikeness = map(np.array, zip(*(member.at(j) for member in members), strict=True))
    segmental = np.array([member.is_segmental for member in members])
    closeness[segmental] *= room_for_segmental(closeness[~segmental])
    is_series = ~segmental & [not isinstance(member, TestedMember) for member in members]
    pairs = Pair(*values.swapaxes(0, 1)), Pair(*half_widths.swapaxes(0, 1))
    return combine(*pairs, closeness, unlikeness, spread, is_series=is_series)


def _range_together(members: Sequence[Member], spread: Spread) -> tuple[float, float]:
    """Return the first J of any member, and the combined curve's zero of thrust, which takes many blends to find."""
    start = min(member.curves.j_min.item() for member in members)
    ends = np.array([member.curves.j_end.item() for member in members])
    zero = bracketed_root(
        lambda j: blend(members, j, spread).values.kt, ends.min(keepdims=True), ends.max(keepdims=True)
    )
    return start, float(ends.max() if np.isnan(zero.item()) else zero.item())


def _rows_of(member: Member, j: Array, holds: Mask, *, weight: Array, ktn: Array) -> list[dict[str, Any]]:
    given = member.at(j)
    half_widths = given.half_widths if member.answer.has_uncertainty.item() else Pair(*np.full((2, j.size), np.nan))
    records = _records(j, given.values, half_widths, member.labels(), weight=weight, ktn=ktn)
    continued = member.continued(j) & (given.values.kt >= 0)
    for record in compress(records, continued):
        record |= {"kt_uncertainty": np.nan, "kq_uncertainty": np.nan}
        _add_caution(record, _CONTINUED)
    return list(compress(records, holds | continued))


def _records(
    j: Array, values: Pair, half_widths: Pair, labels: dict[str, Any], *, weight: Array, ktn: Array
) -> list[dict[str, Any]]:
    numbers = {"j": j, "kt": values.kt, "kq": values.kq, "eta": efficiency(j, values.kt, values.kq), "weight": weight}
    numbers |= {"kt_uncertainty": half_widths.kt, "kq_uncertainty": half_widths.kq, "ktn": ktn}
    return [labels | dict(zip(numbers, row, strict=True)) for row in np.transpose(list(numbers.values())).tolist()]


def _add_caution(record: dict[str, Any], caution: str) -> None:
    record["caution"] = " ".join(filter(None, [record["caution"], caution]))


def _if_far_from_the_series(member: Member, j: Array, combined: Combination, spread: Spread) -> list[str]:
    """Wrong particulars give a test that looks sound by itself, and that then rules the combined curve near it."""
    if not isinstance(member, TestedMember) or member.leading.seeded:
        return []
    own, theirs = np.array(member.at(j).values), np.array(combined.of_series)
    compared = member.curves.holds(j) & (combined.series_presence > 0.5)
    spreads = np.where(compared, np.abs(own - theirs) / np.array(spread.of(combined.of_series)), 0)
    if spreads.max() < _FAR:
        return []
    worst = np.unravel_index(spreads.argmax(), spreads.shape)
    return [
        f"{member.carried_from} lies far from the series: at J {j[worst[1]]:.3g} it gives "
        f"{('KT', 'KQ')[worst[0]]} {own[worst]:.3g}, and they give {theirs[worst]:.3g}. Check its particulars and its "
        "test before you rely on the combined curve."
    ]


def _notes_on_all(members: Sequence[Member], combined: Combination) -> list[str]:
    tests = [f"{m.name} ({_span(m)})" for m in members if isinstance(m, TestedMember)]
    no_reynolds = [m.name for m in members if m.is_unscaled and not m.reynolds]
    no_geometry = [m.name for m in members if m.is_unscaled and m.reynolds]
    idle = [m.name for m, weight in zip(members, combined.weights, strict=True) if m.is_segmental and not weight.any()]
    notes = [
        (tests, "Tests carried to these particulars: {}. Beyond that J, each follows the series' trend, with no band."),
        (no_reynolds, "Left as tested, since no Reynolds number is known: {}."),
        (no_geometry, "Left as tested, since no geometry is known: {}."),
        (idle, "The segmental sections of {} are no guide to a merchant propeller, and have no weight."),
    ]
    return [Background(note.format(", ".join(names))) for names, note in notes if names]


def _span(member: Member) -> str:
    return f"J {member.curves.j_min.item():.3g} to {member.curves.j_end.item():.3g}"


class _Entry(NamedTuple):
    """A propeller's name, its range of nominal pitch ratios, and the one written after the name."""

    name: str
    low: float
    high: float
    pitch: float | None

    @property
    def lacks_a_pitch(self) -> bool:
        return self.pitch is None and self.high > self.low


def _of_names(connection: Connection, request: CompareRequest, asked: Array | None, step: float) -> Table:
    """Each has the numbers of its own `curve`. One that does not reach a J has no row there."""
    names, reynolds = request.names or (), request.reynolds
    if not 1 <= len(names) <= MOST_NAMES:
        raise InputError(f"Name from 1 to {MOST_NAMES} propellers to compare, not {len(names):,}.")
    entries = [_entry(connection, name) for name in names]
    with lacking("variant", "like", "basis", "series"):
        subjects, notes = _subjects(connection, entries, request)
    records: list[dict[str, Any]] = []
    ranges: list[str] = []
    for label, subject in subjects.items():
        curves = subject.answer(scale_to(reynolds)).curves
        start, end = curves.j_min.item(), curves.j_end.item()
        at = j_grid(start, end, step) if asked is None else asked[curves.holds(asked)]
        if asked is not None and at.size < asked.size:
            ranges.append(f"{label} runs only from J {start:.3g} to {end:.3g}.")
            notes.append(ranges[-1])
        if at.size:
            found = curve(subject, at, reynolds=reynolds)
            known = ({name: value for name, value in row.items() if value is not None} for row in found)
            records += [_UNKNOWN | row | {"name": label} for row in known]
            for note in notes_of(found):
                if not isinstance(note, Hint):
                    notes.append(note if str(subject.name) in note else type(note)(say("{}: {}", label, note)))
    if asked is not None and (missed := np.setdiff1d(asked, [record["j"] for record in records])).size:
        raise OutOfRangeError(joined("\n", [f"J {missed[0]:g} is outside every one of these curves.", *ranges]))
    notes += _on_the_footing(records, reynolds) + _unused(entries, request)
    return tabulate(_COLUMNS_OF_NAMES, records, notes)


def _entry(connection: Connection, written: str) -> _Entry:
    """A name that has the sign in it is taken as it stands, if a propeller goes by that."""
    name, _, ending = written.rpartition(AT)
    found, pitch = None, None
    if name:
        with suppress(NotFoundError):
            found = find_named(connection, written)
        if found is None:
            with suppress(ValueError):
                pitch, written = float(ending.replace(",", ".")), name
    found = found or find_named(connection, written)
    group = group_of(connection, found) if isinstance(found, Unlisted) else found
    return _Entry(group.name, group.pitch_ratio_min, group.pitch_ratio_max, pitch)


def _subjects(
    connection: Connection, entries: list[_Entry], request: CompareRequest
) -> tuple[dict[str, Subject], list[str]]:
    """Return each once, by its label. Without `pitch_ratio`, a group takes the pitch of the first that has one."""
    pitch_ratio, bases, scaled = request.pitch_ratio, request.bases, request.reynolds is not None

    def own(entry: _Entry) -> Subject:
        return resolve(connection, Choice(name=entry.name, pitch_ratio=entry.pitch), scaled=scaled)

    borrowed: str | None = None
    groups, notes = [entry for entry in entries if entry.lacks_a_pitch], list[str]()
    if pitch_ratio is None and groups:
        leader = next((own(entry) for entry in entries if not entry.lacks_a_pitch), None)
        if leader is None:
            name, pitches = groups[0].name, span(groups[0].low, groups[0].high)
            way_on = say("Give `pitch_ratio`, or write one after the name: {}{}{:g}.", name, AT, groups[0].low)
            raise InputError(say("{} is a group with pitch ratios {}. {}", name, pitches, way_on))
        pitch_ratio, bases = _pitch_of(leader)
        names = ", ".join(entry.name for entry in groups)
        borrowed = f"{names}: taken at the pitch ratio of {leader.name}, {pitch_ratio:.4g} ({bases.pitch})."
        notes.append(borrowed)
    shared = Choice(pitch_ratio=pitch_ratio, pitch_basis=bases.pitch)

    def at_the_shared_pitch(entry: _Entry) -> Subject:
        try:
            return resolve(connection, shared.of(entry.name), scaled=scaled)
        except OutOfRangeError as refusal:
            way_on = f"Write another pitch ratio after its name, as in {entry.name}{AT}{entry.high:g}."
            raise OutOfRangeError(joined("\n", [borrowed, message_of(refusal), way_on])) from None

    subjects = {}
    for entry in entries:
        subject = at_the_shared_pitch(entry) if entry.lacks_a_pitch else own(entry)
        label = entry.name if entry.high == entry.low else f"{entry.name}{AT}{subject.pitch_ratio.item():.6g}"
        if label in subjects:
            notes.append(f"{label} is named more than once.")
        subjects[label] = subject
    return subjects, notes


def _pitch_of(subject: Subject) -> tuple[float, Bases]:
    """Return the pitch ratio at 0.7R where that is known, since series label their pitch differently."""
    family, area, pitch = subject.only()
    if family.conventions.pitch_07_slope:
        return family.conventions.pitch_at_07(pitch, area).item(), Bases("0.7r")
    return pitch.item(), Bases(family.conventions.pitch_basis)


def _on_the_footing(records: list[dict[str, Any]], reynolds: float | None) -> list[str]:
    """Say what sets the curves apart, other than the propellers themselves."""
    notes: list[str] = []
    if reynolds is None and np.unique([record["reynolds"] for record in records]).size > 1:
        notes.append(say("Each curve is at its own Reynolds number. `reynolds` brings them to one, where it can."))
    for what in ("pitch", "area"):
        if len(kinds := dict.fromkeys(record[f"{what}_basis"] for record in records)) > 1:
            notes.append(Background(f"The {what} ratios are defined differently: {', '.join(kinds)}."))
    return notes


def _unused(entries: list[_Entry], request: CompareRequest) -> list[str]:
    settled = [entry.name for entry in entries if not entry.lacks_a_pitch]
    notes: list[str] = []
    if request.pitch_ratio is not None and settled:
        notes.append(say("`pitch_ratio` is not used for what has a pitch of its own: {}.", ", ".join(settled)))
    if request.pitch_basis != "0.7r" and request.pitch_ratio is None:
        notes.append(say("`pitch_basis` is not used without `pitch_ratio`."))
    if request.area_basis != "expanded":
        notes.append(say("`area_basis` is not used with names."))
    if request.ducted:
        notes.append(say("`ducted` is not used with names."))
    return notes
