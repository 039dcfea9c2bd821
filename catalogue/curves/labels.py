"""The columns and notes that say which propeller each row of an answer is about, and where its numbers come from."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catalogue.curves.family import Answer, Family
from catalogue.curves.ranges import span
from catalogue.curves.scale import NONE, SCALINGS, UNSCALED, Scale
from catalogue.curves.subject import Subject
from catalogue.hydro.arrays import Array, Index
from catalogue.messages import Hint, say
from catalogue.store.regressions import Regression
from catalogue.vocabulary import CORRECTED

UNTESTED = "Outside the area ratios tested with this blade number"
DUCTED = "KT and thrust are those of propeller and nozzle together, and KTN is the nozzle's share."
_LAST = ("carried_from", "ktn", "nozzle_thrust_kn", "nozzle_gain", "beta_deg", "ct_star", "cq_star", "made_from")


class _Kind(NamedTuple):
    """All that a row's labels depend on. Even a million rows have only a few kinds."""

    blades: int
    leading: int
    scaling: int
    untested: bool


class Labels:
    """The labels of an answer's rows, which are collected block by block."""

    def __init__(self, subject: Subject, shape: tuple[int, ...], scale: Scale | None) -> None:
        self._subject, self._shape, self._scale = subject, shape, scale
        self._kinds: dict[_Kind, int] = {}
        self._kind_of_row = np.zeros(math.prod(shape), dtype=np.int16)

    def add(self, family: Family, places: Index | slice, answer: Answer, area: Array) -> None:
        # Each propeller's kind is packed into one number, so that numpy can find the few that occur.
        sizes = (len(family.regressions), len(SCALINGS), 2)
        codes = (answer.leading * len(SCALINGS) + answer.scaling) * 2 + family.untested(area)
        numbers = np.zeros(codes.max() + 1, dtype=np.int16)
        for code in np.flatnonzero(np.bincount(codes)):
            leading, scaling, untested = map(int, np.unravel_index(code, sizes))
            kind = _Kind(family.blades, leading, scaling, bool(untested))
            numbers[code] = self._kinds.setdefault(kind, len(self._kinds))
        self._kind_of_row[places] = numbers.take(codes)

    def columns(self) -> dict[str, NDArray[Any]]:
        records = [self._record(kind) for kind in self._kinds]
        columns = {}
        for name in records[0]:
            values = np.array([record[name] for record in records], dtype=float if name == "reynolds" else object)
            alike = all(record[name] == records[0][name] for record in records)
            spread = np.broadcast_to(values[:1].reshape(()), self._shape)
            columns[name] = spread if alike else values.take(self._kind_of_row).reshape(self._shape)
        return columns

    def notes(self) -> list[str]:
        notes = list(self._subject.notes)
        for kind in self._kinds:
            family = self._subject.families[kind.blades]
            if family.is_ducted:
                notes.append(DUCTED)
            regression = family.regressions[kind.leading]
            notes += cautions(family, kind.untested) + self._whose(regression)
            if self._scale and kind.scaling == NONE and regression.reynolds != self._asked_reynolds():
                notes.append(f"For {self._subject.name or self._subject.carried_from or family.series} {UNSCALED}.")
        return list(dict.fromkeys(notes))

    def _whose(self, regression: Regression) -> list[str]:
        """Say whose curve it is, where it could be taken for another's."""
        if self._subject.is_own and regression.seeded:
            return [f"This is the curve of the {regression.series} series, not a test of {self._subject.name}."]
        if _is_imported(regression):
            return [
                f"The coefficients {regression.label!r} are the company's import; they do not ship with the catalogue."
            ]
        if regression.basis == "estimated" and regression.method == CORRECTED:
            uncorrected = Hint(say("`basis=estimated` gives it without them."))
            return [say("This estimate is corrected by the company's tests. {}", uncorrected)]
        on_a_published_propeller = self._subject.name is not None and not self._subject.is_own
        if not regression.seeded and (on_a_published_propeller or regression.method == CORRECTED):
            return ["This curve is the company's own fit, and no part of the publication."]
        return []

    def _asked_reynolds(self) -> float:
        """Return NaN unless one Reynolds number was asked for all rows."""
        reynolds = self._scale.reynolds if self._scale else None
        return reynolds.item() if reynolds is not None and reynolds.size == 1 else np.nan

    def _record(self, kind: _Kind) -> dict[str, Any]:
        family = self._subject.families[kind.blades]
        regression = family.regressions[kind.leading]
        return {
            "basis": regression.basis,
            "pitch_basis": family.conventions.pitch_basis,
            "area_basis": family.conventions.area_basis,
            "variant": regression.label if regression.propeller_id is not None or _is_imported(regression) else None,
            "reynolds": regression.reynolds if kind.scaling == NONE else self._asked_reynolds(),
            "scaling": SCALINGS[kind.scaling],
            "source": regression.source,
            "caution": " ".join(cautions(family, kind.untested)) or None,
        }


def _is_imported(regression: Regression) -> bool:
    return not regression.seeded and regression.basis == "published"


def cautions(family: Family, untested: bool) -> list[str]:
    own = family.conventions
    tested = span(own.tested_area_min or 0.0, own.tested_area_max or 0.0)
    return [text for text in (own.caution, untested and f"{UNTESTED} ({tested}).") if text]


def subject_columns(subject: Subject, shape: tuple[int, ...]) -> dict[str, NDArray[Any]]:
    """Return the columns that say which propeller each row is about, in its series' own terms."""
    parts = {
        "name": np.array(subject.name, dtype=object),
        "series": np.array(subject.series, dtype=object),
        "blades": subject.blades,
        "area_ratio": subject.area_ratio,
        "pitch_ratio": subject.pitch_ratio,
    }
    return {name: np.broadcast_to(part, shape) for name, part in parts.items()}


def with_parent(columns: Mapping[str, NDArray[Any]], parent: str | None) -> dict[str, NDArray[Any]]:
    """Add the column `carried_from`, and put the columns in order."""
    shape = next(iter(columns.values())).shape
    return in_order({**columns, "carried_from": np.broadcast_to(np.array(parent, dtype=object), shape)})


def in_order(columns: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """Programs may count on a column's place, so the newer ones go after all that only some answers have."""
    names = [name for name in columns if name not in _LAST] + [name for name in _LAST if name in columns]
    return {name: columns[name] for name in names}
