"""What was asked of `select`, `operate` or `cavitation`. The answer keeps it, as columns and for its sheet."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from catalogue.checks import one_of
from catalogue.curves.like import subject_of
from catalogue.curves.subject import Choice, Subject
from catalogue.hydro.criteria import KELLER_MARGINS
from catalogue.messages import Parameter, notes_of
from catalogue.particulars import Bases, Particulars
from catalogue.readers.resistance_file import ResistanceTable
from catalogue.ship.demand import Duty
from catalogue.ship.hull import Hull, Typed, is_stated
from catalogue.table import Table
from catalogue.units import KNOT
from catalogue.vocabulary import FACTORS

INPUT = "input_"
"""Before the name of an argument, it makes the name of its column."""


@dataclass(frozen=True, eq=False)
class Answered(Table):
    question: "Question | None" = field(kw_only=True, default=None, repr=False)


_Answer = TypeVar("_Answer", bound=Answered)


@dataclass(frozen=True, kw_only=True)
class Question:
    """`inputs` are the arguments by their Python names, and None where one was not given.

    `file` has those that say where the table of `resistance` was read, unless it was given as text or arrays.
    """

    command: str
    inputs: Mapping[str, Any]
    resistance: ResistanceTable | None = None
    file: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, command: str, *parts: Any) -> Self:
        """Each part is a mapping of arguments, or a Duty, Limits or Drive."""
        given = {name: value for part in parts for name, value in _fields(part).items()}
        inputs = {name: value if is_stated(name, value) else None for name, value in given.items()}
        return cls(command=command, inputs=inputs)

    @classmethod
    def of_a_ship(cls, command: str, duty: Duty, hull: Hull, file: Mapping[str, Any], *parts: Any) -> Self:
        """The table is kept apart. Its place among the inputs is only that of its column."""
        return replace(cls.of(command, duty, {"resistance": None}, *parts), resistance=hull.table, file=file)

    def duty(self) -> Duty:
        return Duty(**self._stated(each.name for each in fields(Duty)))

    def hull(self) -> Hull:
        """A factor that was stated goes before the table's column, as it did at first."""
        factors: dict[str, Any] = {name: Typed(value) for name, value in self._stated(FACTORS).items()}
        return Hull.of(self.resistance, **factors, **self._stated(("propellers", "sea_margin")))

    def subject(self, connection: Connection) -> Subject:
        """Of a question about one propeller."""
        what, ratios = self.inputs["name"], self._stated(("area_ratio", "pitch_ratio"))
        if self.inputs["blades"] is not None:
            what, ratios = Particulars(self.inputs["blades"], **ratios), {}
        bases = Bases(self.inputs["pitch_basis"], self.inputs["area_basis"])
        choice = Choice(bases=bases, **ratios, **self._stated(("series", "like", "variant", "basis")))
        return subject_of(connection, what, choice, scaled=True)

    def _stated(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: self.inputs[name] for name in names if self.inputs[name] is not None}

    def answered_by(self, answer: _Answer) -> _Answer:
        shape = next(iter(answer.columns.values())).shape
        inputs = {name: self._column(name, answer) for name in self.inputs}
        columns = {INPUT + name: np.broadcast_to(values, shape) for name, values in inputs.items()}
        return replace(answer, columns={**answer.columns, **columns}, notes=notes_of(answer), question=self)

    def _column(self, name: str, answer: Table) -> NDArray[Any]:
        value = self.inputs[name]
        if name == "resistance" and self.resistance is not None:
            knots = self.resistance.speeds / KNOT
            value = f"{knots.size} speeds, {knots[0]:.4g} to {knots[-1]:.4g} kn"
        elif name == "gear_ratio" and value is not None:
            value = " ".join(f"{ratio:.12g}" for ratio in np.ravel(value).astype(float))
        elif np.size(value) > 1:
            # A range has given each row a value of its own, and a value with no answer may have no row.
            return answer[name]
        if value is None or isinstance(value, str):
            return np.array(value, dtype=object)
        kind = {"blades": int, "propellers": int, "stock": bool, "ducted": bool, "towing": bool}.get(name, float)
        return np.array(kind(np.ravel(value)[0]))


def propeller_inputs(propeller: Particulars | str | None, choice: Choice) -> dict[str, Any]:
    """How one propeller was singled out."""
    named = {"name": propeller if isinstance(propeller, str) else None, "like": choice.like, "series": choice.series}
    particulars = {"blades": None, "area_ratio": choice.area_ratio, "pitch_ratio": choice.pitch_ratio}
    if isinstance(propeller, Particulars):
        particulars = {name: getattr(propeller, name) for name in particulars}
    bases = {"pitch_basis": choice.bases.pitch, "area_basis": choice.bases.area}
    return named | particulars | bases | {"variant": choice.variant, "basis": choice.basis}


def checked_screws(screws: str) -> str:
    return one_of(Parameter("screws"), screws, tuple(KELLER_MARGINS))


def _fields(part: Any) -> Mapping[str, Any]:
    return part if isinstance(part, Mapping) else vars(part)
