"""Reading seeds/ into rows. CONTRIBUTING.md describes the format of a source.toml."""

import csv
import math
import re
import tomllib
from collections import Counter, defaultdict
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from simpleeval import InvalidExpression, SimpleEval

from catalogue.errors import CatalogueError
from catalogue.store import derived
from catalogue.store.derived import Record
from catalogue.store.resources import SEEDS, seeds_digest
from catalogue.store.schema import metadata

LINKS = ("propeller", "test", "regression")
"""In seeds a row names its parents; the database numbers them."""

_FUNCTIONS = {"pi": math.pi, "hypot": math.hypot, "degrees": math.degrees}
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d+)?")


class Blank(BaseModel, extra="forbid"):
    """What stands in for an empty cell that a formula cannot do without, and what the row's reference says of it."""

    use: str
    note: str


class TableSpec(BaseModel, extra="forbid"):
    """One [[table]] of a source.toml."""

    into: str
    file: str | None = None
    rows: list[Record] = [{}]
    for_propellers: str | None = None
    set: Record = {}
    blank: dict[str, Blank] = {}
    compute: dict[str, str] = {}
    unused: list[str] = []


class SourceSpec(BaseModel, extra="forbid"):
    source: Record
    series: Record | None = None
    table: list[TableSpec]


def read_seeds(folder: Path = SEEDS) -> dict[str, list[Record]]:
    """Return every seeded row by table, complete with what follows from the printed figures."""
    tables = _read_folder(folder, seeds_digest(folder))
    return defaultdict(list, {name: [dict(row) for row in records] for name, records in tables.items()})


@lru_cache(maxsize=2)
def _read_folder(folder: Path, digest: str) -> dict[str, list[Record]]:
    """Read the folder once for as long as its digest stays the same. Callers get copies."""
    tables: dict[str, list[Record]] = defaultdict(list)
    for path in sorted(folder.glob("*/source.toml")):
        try:
            _read_source(path, tables)
        except (ValidationError, InvalidExpression, tomllib.TOMLDecodeError, ValueError, OSError) as error:
            raise CatalogueError(f"The seeds in {path.parent.name} cannot be read: {error}") from error
    _complete(tables)
    tables["seed_state"] = [{"digest": digest}]
    return tables


def _read_source(path: Path, tables: dict[str, list[Record]]) -> None:
    spec = SourceSpec.model_validate(tomllib.loads(path.read_text(encoding="utf-8")))
    tables["source"].append({name: " ".join(words.split()) for name, words in spec.source.items()})
    inherited = {"source": spec.source["key"]}
    if spec.series:
        tables["series"].append(derived.SAME_AREA | inherited | spec.series)
        inherited["series"] = spec.series["key"]
    for table in spec.table:
        if table.into not in metadata.tables:
            raise ValueError(f"there is no table {table.into}")
        columns = set(metadata.tables[table.into].columns.keys())
        propellers = [row for row in tables["propeller"] if row["source"] == inherited["source"]]
        shared = {name: value for name, value in inherited.items() if name in columns} | table.set
        tables[table.into] += _table_rows(path.parent, table, shared, propellers)


def _table_rows(folder: Path, spec: TableSpec, shared: Record, propellers: list[Record]) -> list[Record]:
    printed = spec.rows
    if spec.file:
        with (folder / spec.file).open(encoding="utf-8", newline="") as lines:
            printed = list(csv.DictReader(lines))
    if spec.into == "reference_value":
        return [shared | cell for row in printed for cell in _cells(row) if cell["quantity"] not in spec.unused]
    table = metadata.tables[spec.into]
    # One value may stand for both ends of a range.
    stored = {*LINKS, *(name for column in table.columns for name in (column.name, column.name.removesuffix("_min")))}
    worded = {column.name for column in table.columns if column.type.python_type is str}
    worded |= {"name", *LINKS, *spec.unused}
    used = set(re.findall(r"\w+", " ".join(spec.compute.values())))
    if stray := {name for row in printed for name in {*row, *shared}} - stored - used - worded:
        raise ValueError(f"{spec.file or spec.into} has columns that nothing uses: {', '.join(sorted(stray))}")
    records = [shared | {name: _value(cell, name in worded) for name, cell in row.items()} for row in printed]
    records = [_filled(record, spec.blank) for record in records]
    formulas = _Formulas(spec.compute)
    if spec.for_propellers is None:
        records = [formulas.apply(record, {}) for record in records]
    else:
        chosen = _Formulas({"chosen": spec.for_propellers})
        records = [
            formulas.apply(record | {"propeller": propeller["name"]}, propeller)
            for propeller in propellers
            if chosen.apply({}, propeller)["chosen"]
            for record in records
        ]
    return [{name: value for name, value in record.items() if name in stored} for record in records]


def _filled(record: Record, blanks: dict[str, Blank]) -> Record:
    for name, blank in blanks.items():
        if not {name, "reference"} <= record.keys():
            raise ValueError(f"blank.{name} needs a column {name} and a reference")
        if record[name] is None:
            record = _Formulas({name: blank.use}).apply(record, {})
            record["reference"] += f"; {blank.note}"
    return record


def _cells(row: Record) -> list[Record]:
    (_, label), *cells = row.items()
    return [{"row_label": label, "quantity": name, "value": float(cell)} for name, cell in cells if cell != ""]


def _value(cell: Any, is_text: bool) -> Any:
    if cell == "":
        return None
    if is_text or not isinstance(cell, str):
        return cell
    if not _NUMBER.fullmatch(cell):
        raise ValueError(f"{cell!r} is not a number")
    return int(cell) if cell.lstrip("-").isdigit() else float(cell)


class _Formulas:
    """Arithmetic on a row's columns. A formula that meets an empty cell gives an empty cell."""

    def __init__(self, formulas: dict[str, str]) -> None:
        self._evaluator = SimpleEval(functions={name: f for name, f in _FUNCTIONS.items() if callable(f)})
        self._formulas = [
            (name, formula, self._evaluator.parse(formula), set(re.findall(r"\w+", formula)))
            for name, formula in formulas.items()
        ]

    def apply(self, record: Record, context: Record) -> Record:
        record = dict(record)
        for name, formula, tree, needed in self._formulas:
            names = self._evaluator.names = _FUNCTIONS | context | record
            missing = any(names.get(word, 0) is None for word in needed)
            value = None if missing else self._evaluator.eval(formula, tree)
            record[name] = derived.tidy(value) if isinstance(value, float) else value
        return record


def _complete(tables: dict[str, list[Record]]) -> None:
    for table, column in (("propeller", "name"), ("open_water_test", "label"), ("regression", "label")):
        if repeated := [name for name, count in Counter(row[column] for row in tables[table]).items() if count > 1]:
            raise CatalogueError(f"Seeds name their parents, so {table} {repeated[0]!r} may appear only once.")
    series = {row["key"]: row for row in tables["series"]}
    sections: dict[str, list[Record]] = defaultdict(list)
    for section in tables["blade_section"]:
        sections[section["propeller"]].append(derived.complete_section(section))
    tables["blade_section"] = [section for blade in sections.values() for section in blade]
    propellers = {
        row["name"]: derived.complete_propeller(row, series[row["series"]], sections[row["name"]])
        for row in tables["propeller"]
    }
    tables["propeller"] = list(propellers.values())
    members: dict[tuple[str, int], list[Record]] = defaultdict(list)
    for propeller in propellers.values():
        if propeller["systematic"]:
            members[propeller["series"], propeller["blades"]].append(propeller)
    tables["subseries"] += [
        derived.subseries([(row, sections[row["name"]]) for row in group]) for group in members.values()
    ]
    tables["regression"] = [
        derived.complete_regression(row, propellers.get(row.get("propeller") or "")) for row in tables["regression"]
    ]
    tables["regression_term"] = [derived.NO_POWERS | row for row in tables["regression_term"]]
