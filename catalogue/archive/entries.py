"""What an import brings, once it has been read and checked, and the report on what became of it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import NamedTuple

from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array
from catalogue.hydro.polynomials import Term
from catalogue.messages import say
from catalogue.store.derived import Record
from catalogue.table import Table, tabulate

COMPANY = "company"
"""The series of own propellers that belong to no family. Nothing is interpolated between them."""


@dataclass(frozen=True)
class Origin:
    """The file that a part came from, the columns that were used, and how to cite it."""

    file: str
    columns: str = ""
    citation: str | None = None


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """How a test was run. Each field is the column of open_water_test of that name, and None is unknown."""

    correction: str | None = None
    reynolds: float | None = None
    water_temperature_c: float | None = None
    density_kg_m3: float | None = None
    viscosity_m2_s: float | None = None
    tested_on: str | None = None


@dataclass(frozen=True)
class TestEntry:
    """A test as a file gives it. `points` has columns of open_water_point, and `hub_runs` of dummy_hub_run."""

    origin: Origin
    label: str | None
    pitch_ratio: float | None
    conditions: Conditions
    points: dict[str, Array]
    hub_runs: dict[str, Array] | None = None

    def row_for(self, propeller: Record) -> Record:
        """Return its own columns of open_water_test. A test that states no pitch ratio has its propeller's."""
        low, high = propeller["pitch_ratio_min"], propeller["pitch_ratio_max"]
        if self.pitch_ratio is None and high > low:
            raise CatalogueError(
                say("{} has pitch ratios {:g} to {:g}. Give the test's `pitch_ratio`.", propeller["name"], low, high)
            )
        pitch = self.pitch_ratio or low
        return {"label": self.label or label_at(pitch), "pitch_ratio": pitch} | asdict(self.conditions)


@dataclass(frozen=True)
class CurveEntry:
    """A curve's coefficients. `row` has columns of regression."""

    origin: Origin
    label: str
    row: Record
    terms: list[Term]


@dataclass
class Entry:
    """One propeller, or without a name the coefficients of a group in a series. `particulars` holds what was given."""

    origin: Origin
    name: str | None
    particulars: Record
    tests: list[TestEntry] = field(default_factory=list)
    sections: list[Record] = field(default_factory=list)
    curves: list[CurveEntry] = field(default_factory=list)
    design_point: Record | None = None

    @property
    def is_bare(self) -> bool:
        """Tell whether it has particulars and nothing else, as a line of a stock list does."""
        return not (self.tests or self.sections or self.curves)

    @property
    def ducted(self) -> bool | None:
        """Return None if nothing tells, as in a stock list or a geometry that does not say."""
        return self.particulars.get("ducted", False if self.tests or self.curves else None)

    @property
    def pitches(self) -> list[float]:
        """Return every nominal pitch ratio that the entry states."""
        stated = [self.particulars.get("pitch_ratio"), *(test.pitch_ratio for test in self.tests)]
        stated += [curve.row.get(f"pitch_ratio_{end}") for curve in self.curves for end in ("min", "max")]
        return [pitch for pitch in stated if pitch is not None]


class Outcome(NamedTuple):
    """A line of a report."""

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
        outcomes, notes = self.outcomes, [*first_notes, *self.notes]
        if dry_run:
            outcomes = [outcome._replace(status=f"would be {outcome.status}") for outcome in outcomes]
            notes.append("This was a dry run: nothing was stored.")
        return tabulate(Outcome._fields, [outcome._asdict() for outcome in outcomes], notes)


def label_at(pitch_ratio: float) -> str:
    """Return the name of a test that was given none."""
    return f"P/D {pitch_ratio:g}"
