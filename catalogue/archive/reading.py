"""Files and folders read into entries: which kind of table each is, and which propeller each row belongs to."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from catalogue import vocabulary as words
from catalogue.archive.entries import Conditions, CurveEntry, Entry, Origin, TestEntry
from catalogue.checks import checked, one_of
from catalogue.errors import CatalogueError, InputError, message_of
from catalogue.hydro.outline import expanded_area_ratio
from catalogue.messages import say
from catalogue.particulars import BLADES, checked_diameter
from catalogue.readers import blade_file, coefficient_file, point_file
from catalogue.readers.point_file import HUB, Tank
from catalogue.readers.tables.cells import Faults, yes_or_no
from catalogue.readers.tables.grids import SUFFIXES, Source
from catalogue.readers.tables.heading_rows import kind_of, pitch_named
from catalogue.readers.tables.headings import Field, Heading
from catalogue.readers.tables.layout import Layout
from catalogue.readers.tables.reading import read_sheets
from catalogue.readers.tables.sheets import Sheet
from catalogue.vocabulary import name_key

MOST_FILES = 10_000
_NAMES = ("name", "series", "test", "variant")
_SUMS = ("total", "totals", "sum", "mean", "average")
_RANGES = {"area_ratio": words.AREA_RATIO, "pitch_ratio": words.PITCH_RATIO, "hub_ratio": words.HUB_RATIO}
_CHOICES: dict[str, tuple[str, ...]] = {
    "pitch_basis": words.PITCH_BASES,
    "area_basis": words.AREA_BASES,
    "mean_line": words.MEAN_LINES,
    "correction": words.CORRECTIONS,
}
_PARTICULARS = ("series", "blades", "area_ratio", "pitch_basis", "area_basis", "diameter_m", "hub_ratio", "mean_line")
_CONDITIONS = ("correction", "tested_on")
"""The conditions that a column or an option states as text. The others are measured, and come with the points."""
_SAME_IN_EVERY_ROW = (*_NAMES, *_PARTICULARS[1:], "pitch_ratio", *_CONDITIONS, "citation", "ducted")
_TELLING_APART = {
    "geometry": ["name"],
    "particulars": ["name"],
    "curve": ["name", "series", "variant", "blades", "area_ratio"],
    "points": ["name", "test", "pitch_ratio"],
}
"""For each kind of table, the columns in which the rows of one blade, propeller, curve or test agree."""


@dataclass(kw_only=True)
class Reading:
    """One import's files. `given` holds the options that a column of the same name could also give.

    `stored` looks up which of some names are in the catalogue already, whose particulars need not be repeated.
    `on_a_clash` is the way on where an option contradicts a column.
    """

    given: dict[str, Any]
    tank: Tank
    pitch_range: tuple[float, float] | None
    layout: Layout
    ahead_only: bool
    stored: Callable[[set[str]], dict[str, dict[str, Any]]]
    on_a_clash: str = ""
    faults: Faults = field(default_factory=Faults)
    notes: list[str] = field(default_factory=list)
    _entries: dict[object, Entry] = field(default_factory=dict)

    def read(self, path: Source) -> list[Entry]:
        """Return all entries, or raise one error with all the faults of all the files."""
        unstated = {key for key in ("pitch_basis", "area_basis") if self.given.get(key) == "nominal"}
        self.given = {
            k: checked_particular(k, value)
            for k, value in self.given.items()
            if value is not None and k not in unstated
        }
        for file in _files(path, self.notes):
            try:
                sheets = read_sheets(file, self.faults, self.layout)
            except CatalogueError as error:
                if file == path or isinstance(error, InputError):
                    raise
                self.faults.add(file.name, message_of(error))
                continue
            has_several = len({sheet.title for sheet in sheets}) > 1
            _heed_captions(sheets, self.given.get("pitch_ratio"))
            for sheet in sheets:
                self._read_sheet(sheet, sheet.title if has_several and sheet.title else file.stem)
                self.notes += sheet.notes
        self.faults.raise_any()
        blades = [entry for entry in self._entries.values() if entry.sections and entry.name]
        stored = self.stored({entry.name for entry in blades if entry.name})
        for entry in blades:
            if name_key(entry.name or "") not in stored:
                self.notes += _complete_from_sections(entry)
        return list(self._entries.values())

    def _read_sheet(self, sheet: Sheet, usual_name: str) -> None:
        if "extrapolated" in sheet or ("basis" in sheet and "estimated" in sheet.texts["basis"].tolist()):
            sheet.fault(
                "these are computed curves. Only measurements and printed coefficients can be imported.", "basis"
            )
            return
        if "name" in self.given and len(set(_carried_down(sheet, "name"))) > 1:
            sheet.fault(say("the file names several propellers, so leave out `name`."), "name")
            return
        kind = kind_of(sheet.headings)
        usual_name = usual_name[: words.LONGEST_NAME]
        stored = self.stored({self.given.get("name", usual_name), *filter(None, _carried_down(sheet, "name"))})
        for part in _parts(sheet, _TELLING_APART[kind]):
            if kind == "particulars" and name_key(str(part.single("name"))) in _SUMS:
                self.notes.append(f"{sheet.label}: the row {part.single('name')!r} is no propeller, and is left out.")
                continue
            part, sections = blade_file.sections(part, self.given) if kind == "geometry" else (part, [])
            if (stated := self._stated(part)) is None:
                continue
            name = stated.get("name", None if kind == "curve" and "series" in stated else usual_name)
            origin = Origin(part.label, _columns_used(part), stated.get("citation"))
            entry = self._entry(part, name, stated, origin)
            known = stored.get(name_key(name or ""), {}) | stated
            if kind == "points":
                self._add_test(part, entry, known, origin, stated.get("pitch_ratio"))
            elif kind == "curve":
                self._add_curve(part, entry, known, origin)
            elif kind == "geometry" and entry.sections:
                part.fault(f"{name} has a second geometry.", "r_over_r", 0)
            else:
                if kind == "geometry":
                    entry.sections, entry.origin = sections, origin
                if "pitch_ratio" in stated:
                    entry.particulars["pitch_ratio"] = stated["pitch_ratio"]

    def _stated(self, sheet: Sheet) -> dict[str, Any] | None:
        """Return what holds for all rows, or None after a fault. An option renames, or must agree with its column."""
        stated, faults_before = dict(self.given), len(self.faults)
        for key in _SAME_IN_EVERY_ROW:
            if (value := sheet.single(key)) is None:
                continue
            try:
                value = checked_particular(key, value)
            except InputError as error:
                sheet.fault(str(error), key, 0)
            if stated.setdefault(key, value) != value and key not in (*_NAMES, "citation"):
                has, says = (("no", "yes")[v] if isinstance(v, bool) else v for v in (value, stated[key]))
                sheet.fault(f"the file has {has}, but the option says {says}.", key, 0)
                sheet.faults.advise(self.on_a_clash)
        return stated if len(self.faults) == faults_before else None

    def _entry(self, sheet: Sheet, name: str | None, stated: dict[str, Any], origin: Origin) -> Entry:
        """Return the entry of this name, or without one that of the group, with what the sheet adds to it."""
        group = tuple(stated.get(key) for key in ("series", "blades", "area_ratio"))
        entry = self._entries.setdefault(name_key(name) if name else group, Entry(origin, name, {}))
        for key in _PARTICULARS:
            if key in stated and entry.particulars.setdefault(key, stated[key]) != stated[key]:
                sheet.fault(f"{name} has {entry.particulars[key]} elsewhere, and {stated[key]} here.", key, 0)
        if "ducted" in stated:
            _settle_kind(sheet, entry, ducted=stated["ducted"])
        return entry

    def _add_test(self, sheet: Sheet, entry: Entry, known: dict[str, Any], origin: Origin, pitch: float | None) -> None:
        """`known` includes the stored propeller's particulars, but `pitch` is only what the file or an option says."""
        measured, points = point_file.read_points(sheet, known, self.tank, ahead_only=self.ahead_only)
        if points:
            _settle_kind(sheet, entry, ducted="ktn" in points)
        conditions = Conditions(**measured, **{key: known.get(key) for key in _CONDITIONS})
        runs = dict(zip(HUB, vars(hub).values(), strict=True)) if (hub := self.tank.hub_runs) else None
        test = TestEntry(origin, known.get("test"), pitch, conditions, points, runs)
        if any(_are_namesakes(test, other) for other in entry.tests):
            sheet.fault(f"{entry.name} has two tests of one name. Tell them apart in a column headed test.", "test", 0)
        entry.tests.append(test)

    def _add_curve(self, sheet: Sheet, entry: Entry, known: dict[str, Any], origin: Origin) -> None:
        faults_before, pitch = len(self.faults), known.get("pitch_ratio")
        low, high = self.pitch_range or (pitch or known.get("pitch_ratio_min"), pitch or known.get("pitch_ratio_max"))
        given = {"pitch_ratio_min": low, "pitch_ratio_max": high}
        given |= {"reynolds": self.tank.reynolds, "correction": known.get("correction")}
        terms = coefficient_file.read_terms(sheet)
        box = coefficient_file.read_box(sheet, {key: value for key, value in given.items() if value is not None})
        if "blades" not in known or "area_ratio" not in known or not {"pitch_ratio_min", "pitch_ratio_max"} <= set(box):
            sheet.fault(say("coefficients need `blades`, `area_ratio`, and `pitch_ratio` or `pitch_range`."))
        if len(self.faults) == faults_before and (terms := coefficient_file.checked_curve(sheet, terms, box, known)):
            _settle_kind(sheet, entry, ducted=any(term.quantity == "ktn" for term in terms))
            usual = "coefficients" if entry.name else f"Z{known['blades']} {known['area_ratio']:g} coefficients"
            entry.curves.append(CurveEntry(origin, known.get("variant", usual), box, terms))


def checked_particular(key: str, value: Any) -> Any:
    """Return a particular in the form that it is stored in, or raise an InputError."""
    if key == "blades":
        return BLADES.check(value)
    if key == "ducted":
        if (answer := yes_or_no(value)) is None:
            raise InputError(f"Ducted is yes or no, not {value!r:.60}.")
        return answer
    if key == "diameter_m":
        return checked_diameter(value)
    if key in _RANGES:
        return checked(key.replace("_", " ").capitalize(), value, _RANGES[key]).item()
    if key in _CHOICES:
        return one_of(key.replace("_", " ").capitalize(), name_key(value), _CHOICES[key])
    text, longest = " ".join(value.split()), 2000 if key == "citation" else words.LONGEST_NAME
    if not name_key(text) or len(text) > longest or not text.isprintable():
        raise InputError(f"The {key} {text!r:.60} must be 1 to {longest} printable characters.")
    return name_key(text) if key == "series" else text


def _are_namesakes(one: TestEntry, other: TestEntry) -> bool:
    """Tests without a label are named after their pitch ratio."""
    if one.label and other.label:
        return name_key(one.label) == name_key(other.label)
    return one.label == other.label and one.pitch_ratio == other.pitch_ratio


def _heed_captions(sheets: list[Sheet], given: float | None) -> None:
    """Tests that stand one below the other take their pitch from the line above. Otherwise it is only compared."""
    tests = [sheet for sheet in sheets if kind_of(sheet.headings) == "points" and "pitch_ratio" not in sheet]
    pitches = [pitch_named(sheet.caption) for sheet in tests]
    tells_them_apart = len({sheet.title for sheet in tests}) == 1 and len(set(pitches)) == len(tests) > 1
    for sheet, pitch in zip(tests, pitches, strict=True):
        if pitch and tells_them_apart:
            sheet.headings["pitch_ratio"] = Heading(Field("pitch_ratio"), "P/D in the title")
            sheet.numbers["pitch_ratio"] = np.full(len(sheet.lines), pitch)
        elif pitch and given and abs(pitch / given - 1) > 0.005:
            sheet.notes.append(
                say("{}: its title says P/D {:g}, but `pitch_ratio` is {:g} and counts.", sheet.label, pitch, given)
            )


def _complete_from_sections(entry: Entry) -> list[str]:
    """Give a new blade the area and pitch ratios that it lacks from its sections, unless other bases may be meant."""
    given, found = entry.particulars, {}
    if "blades" not in given or "series" in given:
        return []
    x, chord, pitch = np.array([[s[key] for key in blade_file.COLUMNS[:3]] for s in entry.sections], dtype=float).T
    if "area_ratio" not in given and given.get("area_basis", "expanded") == "expanded":
        found["area_ratio"] = expanded_area_ratio(x, chord, given["blades"], given.get("hub_ratio") or x[0])
    if not entry.pitches and given.get("pitch_basis", "0.7r") == "0.7r":
        found["pitch_ratio"] = float(np.interp(0.7, x[np.isfinite(pitch)], pitch[np.isfinite(pitch)]))
    given |= {key: checked_particular(key, round(value, 4)) for key, value in found.items()}
    return [f"The sections give {entry.name} its {key.replace('_', ' ')}, {given[key]:g}." for key in found]


def _settle_kind(sheet: Sheet, entry: Entry, *, ducted: bool) -> None:
    if entry.particulars.setdefault("ducted", ducted) != ducted:
        here, elsewhere = ("ducted", "open") if ducted else ("open", "ducted")
        cause = f"{entry.name or 'the group'} is {here} here and {elsewhere} elsewhere, and cannot be both."
        sheet.fault(f"{cause} Give the two different names.", row=0)


def _files(path: Source, notes: list[str]) -> Sequence[Source]:
    if not isinstance(path, Path) or not path.is_dir():
        return [path]
    every = sorted(file for file in path.iterdir() if not file.name.startswith((".", "~$")))
    files = [file for file in every if file.suffix.lower() in SUFFIXES and file.is_file()]
    if not 0 < len(files) <= MOST_FILES:
        raise CatalogueError(
            f"{path} has {len(files):,} files of the kinds {', '.join(SUFFIXES)}; a folder takes 1 to {MOST_FILES:,}."
        )
    notes += [f"{file.name} is passed over." for file in sorted(set(every) - set(files))]
    return files


def _carried_down(sheet: Sheet, key: str) -> list[Any]:
    """Return a column in which an empty cell repeats the one above, as where a name stands only on its first row."""
    if key not in sheet:
        return [None] * len(sheet.lines)
    column, filled = sheet.cells(key)
    above = np.maximum.accumulate(np.where(filled, np.arange(len(column)), -1))
    carried = column[above].astype(object)
    carried[above < 0] = None
    return list(carried)


def _parts(sheet: Sheet, keys: list[str]) -> Iterator[Sheet]:
    """Yield the rows that agree in these columns, in order of first appearance. Nothing is carried past a new name."""
    present = [key for key in keys if key in sheet]
    if not len(sheet.lines):
        return
    if not present:
        yield sheet
        return
    key = present[0]
    # A row without a name in a table of coefficients belongs to a series, not to the propeller above.
    column = (
        sheet.texts[key].tolist()
        if key == "name" and "series" in keys and "series" in sheet
        else _carried_down(sheet, key)
    )
    alike = {value: name_key(value) if isinstance(value, str) else value for value in dict.fromkeys(column)}
    places = {value: place for place, value in enumerate(dict.fromkeys(alike.values()))}
    numbers = {value: places[same] for value, same in alike.items()}
    codes = np.fromiter(map(numbers.__getitem__, column), dtype=int)
    order = np.argsort(codes, kind="stable")
    for rows in np.split(order, 1 + np.flatnonzero(np.diff(codes[order]))):
        yield from _parts(sheet.take(rows), present[1:])


def _columns_used(sheet: Sheet) -> str:
    used = []
    for key, heading in sheet.headings.items():
        unit = f" in {heading.unit}" if heading.unit else ""
        used.append(key if heading.written == key else f"{key} from {heading.written!r}{unit}")
    return ", ".join(used)
