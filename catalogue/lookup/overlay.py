"""The curves of named propellers at the same advance ratios, to lay over each other."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from sqlalchemy import Connection

from catalogue.checks import checked, one_number
from catalogue.curves.ranges import span
from catalogue.curves.subject import Choice, Subject, group_of, resolve
from catalogue.curves.tabulation import J_STEP, curve, j_grid, scale_to
from catalogue.errors import InputError, NotFoundError, OutOfRangeError, lacking, message_of
from catalogue.hydro.arrays import Array
from catalogue.lookup.compare import COLUMNS, FINE_STEP, Comparison
from catalogue.messages import Background, Hint, Parameter, joined, notes_of, say
from catalogue.particulars import Bases
from catalogue.store.names import Unlisted, find_named
from catalogue.table import tabulate
from catalogue.vocabulary import ADVANCE_RATIO, PITCH_RATIO

MOST_NAMES = 12
AT = "@"
"""Between a group's name and its own nominal pitch ratio: B4-55@0.9."""
_COLUMNS = (*COLUMNS, "name", "variant")
_MAY_BE_UNKNOWN = ("eta", "ktn", "kt_uncertainty", "kq_uncertainty", "reynolds", "weight")
_UNKNOWN: dict[str, Any] = dict.fromkeys(_COLUMNS) | dict.fromkeys(_MAY_BE_UNKNOWN, np.nan)
"""As NaN, an unknown number keeps its column numeric even where no curve has it."""


class _Entry(NamedTuple):
    """A propeller's name, its range of nominal pitch ratios, and the one written after the name."""

    name: str
    low: float
    high: float
    pitch: float | None

    @property
    def lacks_a_pitch(self) -> bool:
        return self.pitch is None and self.high > self.low


def overlay(
    connection: Connection,
    names: Sequence[str],
    j: ArrayLike | None,
    *,
    pitch_ratio: float | None,
    reynolds: float | None,
    bases: Bases,
    ducted: bool,
    step: float = J_STEP,
) -> Comparison:
    """Each has the numbers of its own `curve`. One that does not reach a J has no row there."""
    entries = [_entry(connection, name) for name in _checked_names(names)]
    with lacking("variant", "like", "basis", "series"):
        subjects, notes = _subjects(connection, entries, pitch_ratio, bases, scaled=reynolds is not None)
    asked = None if j is None else checked("J", j, ADVANCE_RATIO).ravel()
    records: list[dict[str, Any]] = []
    ranges: list[str] = []
    for label, subject in subjects.items():
        at, on_the_range = _advance_ratios(label, subject, asked, reynolds, step)
        notes += on_the_range
        ranges += on_the_range
        if at.size:
            found = curve(subject, at, reynolds=reynolds)
            known = ({name: value for name, value in row.items() if value is not None} for row in found)
            records += [_UNKNOWN | row | {"name": label} for row in known]
            notes += [_whose(label, subject, note) for note in notes_of(found) if not isinstance(note, Hint)]
    if asked is not None and (missed := np.setdiff1d(asked, [record["j"] for record in records])).size:
        raise OutOfRangeError(joined("\n", [f"J {missed[0]:g} is outside every one of these curves.", *ranges]))
    notes += _on_the_footing(records, reynolds) + _unused(entries, pitch_ratio, bases, ducted=ducted)
    table = tabulate(_COLUMNS, records, notes)
    options: dict[str, Any] = {"pitch_ratio": pitch_ratio, "reynolds": reynolds, "bases": bases, "ducted": ducted}
    whole = partial(overlay, names=list(names), j=None, step=FINE_STEP, **options)
    return Comparison(table.columns, notes_of(table), whole=whole)


def _checked_names(names: Sequence[str]) -> Sequence[str]:
    if isinstance(names, str) or not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise InputError(f"Give Particulars, or a list of propellers' names; not {names!r:.40}.")
    if not 1 <= len(names) <= MOST_NAMES:
        raise InputError(f"Name from 1 to {MOST_NAMES} propellers to compare, not {len(names):,}.")
    return names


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
    connection: Connection, entries: list[_Entry], pitch_ratio: float | None, bases: Bases, *, scaled: bool
) -> tuple[dict[str, Subject], list[str]]:
    """By label, each once. Without `pitch_ratio`, a group takes the pitch of the first that has one."""

    def own(entry: _Entry) -> Subject:
        return resolve(connection, entry.name, Choice(pitch_ratio=entry.pitch), scaled=scaled)

    borrowed: str | None = None
    groups, notes = [entry for entry in entries if entry.lacks_a_pitch], list[str]()
    if pitch_ratio is not None:
        pitch_ratio = one_number(Parameter("pitch_ratio"), pitch_ratio, PITCH_RATIO)
    elif groups:
        leader = next((own(entry) for entry in entries if not entry.lacks_a_pitch), None)
        if leader is None:
            name, pitches = groups[0].name, span(groups[0].low, groups[0].high)
            way_on = say("Give `pitch_ratio`, or write one after the name: {}{}{:g}.", name, AT, groups[0].low)
            raise InputError(say("{} is a group with pitch ratios {}. {}", name, pitches, way_on))
        pitch_ratio, bases = _pitch_of(leader)
        names = ", ".join(entry.name for entry in groups)
        borrowed = f"{names}: taken at the pitch ratio of {leader.name}, {pitch_ratio:.4g} ({bases.pitch})."
        notes.append(borrowed)
    shared = Choice(pitch_ratio=pitch_ratio, bases=Bases(bases.pitch))

    def at_the_shared_pitch(entry: _Entry) -> Subject:
        try:
            return resolve(connection, entry.name, shared, scaled=scaled)
        except OutOfRangeError as refusal:
            way_on = f"Write another pitch ratio after its name, as in {entry.name}{AT}{entry.high:g}."
            raise OutOfRangeError(joined("\n", [borrowed, message_of(refusal), way_on])) from None

    subjects = {}
    for entry in entries:
        subject = at_the_shared_pitch(entry) if entry.lacks_a_pitch else own(entry)
        label = entry.name if entry.high == entry.low else f"{entry.name}{AT}{subject.pitch_ratio.item():.6g}"
        notes += [f"{label} is named more than once."] * (label in subjects)
        subjects[label] = subject
    return subjects, notes


def _pitch_of(subject: Subject) -> tuple[float, Bases]:
    """At 0.7R where that is known, since series label their pitch differently."""
    family, area, pitch = subject.only()
    if family.conventions.pitch_07_slope:
        return family.conventions.pitch_at_07(pitch, area).item(), Bases("0.7r")
    return pitch.item(), Bases(family.conventions.pitch_basis)


def _advance_ratios(
    label: str, subject: Subject, asked: Array | None, reynolds: float | None, step: float
) -> tuple[Array, list[str]]:
    family, area, pitch = subject.only()
    curves = family.answer(area, pitch, scale_to(reynolds)).curves
    start, end = curves.j_min.item(), curves.j_end.item()
    if asked is None:
        return j_grid(start, end, step), []
    inside = curves.holds(asked)
    return asked[inside], [f"{label} runs only from J {start:.3g} to {end:.3g}."] * (not inside.all())


def _whose(label: str, subject: Subject, note: str) -> str:
    return note if str(subject.name) in note else type(note)(say("{}: {}", label, note))


def _on_the_footing(records: list[dict[str, Any]], reynolds: float | None) -> list[str]:
    """What sets the curves apart, other than the propellers themselves."""
    notes: list[str] = []
    if reynolds is None and np.unique([record["reynolds"] for record in records]).size > 1:
        notes.append(say("Each curve is at its own Reynolds number. `reynolds` brings them to one, where it can."))
    for what in ("pitch", "area"):
        if len(kinds := dict.fromkeys(record[f"{what}_basis"] for record in records)) > 1:
            notes.append(Background(f"The {what} ratios are defined differently: {', '.join(kinds)}."))
    return notes


def _unused(entries: list[_Entry], pitch_ratio: float | None, bases: Bases, *, ducted: bool) -> list[str]:
    settled = [entry.name for entry in entries if not entry.lacks_a_pitch]
    notes: list[str] = []
    if pitch_ratio is not None and settled:
        notes.append(say("`pitch_ratio` is not used for what has a pitch of its own: {}.", ", ".join(settled)))
    if bases.pitch != "0.7r" and pitch_ratio is None:
        notes.append(say("`pitch_basis` is not used without `pitch_ratio`."))
    unused = [Parameter("area_basis")] * (bases.area != "expanded") + [Parameter("ducted")] * bool(ducted)
    return notes + [say("{} is not used with names.", parameter) for parameter in unused]
