"""What an import brings, once it has been read and checked, and the line of the report on each part."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from catalogue.hydro.arrays import Array
from catalogue.hydro.polynomials import Term
from catalogue.table import Table, tabulate

COMPANY = "company"
"""The series of own propellers that belong to no family. Nothing is interpolated between them."""


@dataclass(frozen=True)
class Origin:
    """The file that a part came from, the columns that were used, and how to cite it."""

    file: str
    columns: str = ""
    citation: str | None = None


@dataclass(frozen=True)
class TestEntry:
    """`row` has columns of open_water_test, and `points` and `hub_runs` those of their tables."""

    origin: Origin
    label: str | None
    row: dict[str, Any]
    points: dict[str, Array]
    hub_runs: dict[str, Array] | None = None


@dataclass(frozen=True)
class CurveEntry:
    """`row` has columns of regression."""

    origin: Origin
    label: str
    row: dict[str, Any]
    terms: list[Term]


@dataclass
class Entry:
    """One propeller, or without a name the coefficients of a group in a series. `particulars` holds what was given."""

    origin: Origin
    name: str | None
    particulars: dict[str, Any]
    tests: list[TestEntry] = field(default_factory=list)
    sections: list[dict[str, Any]] = field(default_factory=list)
    curves: list[CurveEntry] = field(default_factory=list)
    design_point: dict[str, Any] | None = None

    @property
    def is_bare(self) -> bool:
        """A line of a stock list: particulars, and nothing else."""
        return not (self.tests or self.sections or self.curves)

    @property
    def ducted(self) -> bool | None:
        """None if nothing tells, as in a stock list or a geometry that does not say."""
        return self.particulars.get("ducted", False if self.tests or self.curves else None)

    @property
    def pitches(self) -> list[float]:
        """Every nominal pitch ratio that the entry states."""
        stated = [self.particulars.get("pitch_ratio"), *(test.row["pitch_ratio"] for test in self.tests)]
        stated += [curve.row.get(f"pitch_ratio_{end}") for curve in self.curves for end in ("min", "max")]
        return [pitch for pitch in stated if pitch is not None]


class Outcome(NamedTuple):
    name: str
    part: str
    label: str | None
    rows: int
    status: str
    columns: str | None = None
    kt_rms: float | None = None
    kq_rms: float | None = None


@dataclass
class Report:
    """What a change did: a line for each part, and what its author should know."""

    outcomes: list[Outcome] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def table(self, first_notes: Sequence[str] = (), *, dry_run: bool = False) -> Table:
        outcomes = [o._replace(status=f"would be {o.status}") if dry_run else o for o in self.outcomes]
        notes = [*first_notes, *self.notes, *(["This was a dry run: nothing was stored."] if dry_run else [])]
        return tabulate(Outcome._fields, [outcome._asdict() for outcome in outcomes], notes)
