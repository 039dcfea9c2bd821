"""A test as an address: its particulars, its points, and what was noted when its file was read.

Anyone can write an address. So its points pass the reader's checks each time that it is opened, and the notes of
those checks are the catalogue's own. The notes that it carries are only ever quoted.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self
from urllib.parse import urlencode

from catalogue import Catalogue
from catalogue.api import ask
from catalogue.archive.request import TrialRequest
from catalogue.errors import InputError, lacking
from catalogue.messages import notes_of, printable, say
from catalogue.web.inputs import Asked, typed_in
from catalogue.web.upload import WAY_ON, NamedBytes, TooMuchError
from catalogue.web.wording import TRIAL_FIELDS, for_trials

if TYPE_CHECKING:
    from catalogue.archive.trial import Trial

MOST_POINTS = 300
LONGEST_QUERY = 7000
"""nginx takes 8 kB. A chart's request has it twice, with the referrer, and uvicorn takes 16 KiB."""
_FIGURES = 8
"""So many significant figures are kept. A tank prints four; only raw runs and digitised curves have more."""
_COLUMNS = ("j", "kt", "kq", "ktn")
_BETWEEN = "_"
"""A browser would write a comma as three characters."""
_LABEL = "The points"
_PARTICULARS = ("blades", "area_ratio", "pitch_ratio", "pitch_basis", "area_basis", "reynolds", "name", "series")
"""What an address holds beside the points."""
_ONLY_FOR_A_FILE = [option.name for key, option in TRIAL_FIELDS.items() if key not in _PARTICULARS]


@dataclass(frozen=True)
class TrialAddress:
    """`points` has each column as the address does: numbers between underscores, and nothing for an empty cell."""

    particulars: dict[str, str]
    points: dict[str, str]
    quoted: tuple[str, ...] = ()

    @classmethod
    def of_query(cls, pairs: Iterable[tuple[str, str]]) -> Self:
        single: dict[str, str] = {}
        quoted = []
        for name, text in pairs:
            if name == "note":
                quoted.append(printable(text))
            elif single.setdefault(name, text) != text:
                raise InputError(f"The address gives {name!r:.40} two values.")
        points = {name: single.pop(name) for name in _COLUMNS if name in single}
        return cls(single, points, tuple(quoted))

    @classmethod
    def of_trial(cls, catalogue: Catalogue, trial: "Trial", first_notes: Iterable[str]) -> Self:
        """It carries each note that its points alone would not give again."""
        (summary,) = trial.summary
        _require_few(summary["points"])
        given = {name: summary[name] for name in _PARTICULARS if summary[name] is not None}
        particulars = {name: str(value) for name, value in given.items()}
        particulars |= {"reynolds": _written(given["reynolds"])} if "reynolds" in given else {}
        columns = _COLUMNS if summary["ducted"] else _COLUMNS[:3]
        bare = cls(particulars, {name: _BETWEEN.join(map(_written, trial.points[name].tolist())) for name in columns})
        again = tuple(note.removeprefix(f"{_LABEL}:") for note in bare.own_notes(bare.tried(catalogue, limit=0)))
        notes = dict.fromkeys(map(for_trials, (*first_notes, *notes_of(trial))))
        shared = replace(bare, quoted=tuple(note for note in notes if note and not note.endswith(again)))
        if (length := len(shared.query)) > LONGEST_QUERY:
            raise TooMuchError(
                f"The {summary['points']} points and the {len(shared.quoted)} notes on the file need an address of "
                f"{length:,} characters, and the limit is {LONGEST_QUERY:,}. {WAY_ON}"
            )
        return shared

    @property
    def query(self) -> str:
        """What no answer can do without comes last, so that an address which is cut short is refused."""
        notes = [("note", note) for note in self.quoted]
        particulars = sorted(self.particulars.items(), key=lambda pair: (pair[0] == "blades", pair[0] == "name"))
        return urlencode([*self.points.items(), *notes, *particulars])

    @property
    def without_notes(self) -> Self:
        return replace(self, quoted=())

    def tried(self, catalogue: Catalogue, *, limit: int) -> "Trial":
        from catalogue.archive.jobs import try_file

        typed = typed_in(self.particulars.items(), {key: TRIAL_FIELDS[key] for key in _PARTICULARS})
        asked = Asked(catalogue, TrialRequest, typed, {"file": self._as_a_file()})
        with lacking(*_ONLY_FOR_A_FILE):
            return ask(catalogue, try_file, replace(asked.request, limit=limit))

    def own_notes(self, trial: "Trial") -> list[str]:
        """Return the notes of `tried`, but for the one on the layout of the file that it made."""
        notes = [note for note in notes_of(trial) if not note.startswith(f"{_LABEL}: text with")]
        if self.particulars.get("name", "").strip() and trial.summary["name"][0] is None:
            notes.append(say("`name` is not that of a propeller in the catalogue, and is not used."))
        return list(filter(None, map(for_trials, notes)))

    def _as_a_file(self) -> NamedBytes:
        """Only numbers go into it. A row is on the line of its own number, after that of the headings."""
        if missing := [name for name in _COLUMNS[:3] if not self.points.get(name)]:
            raise InputError(f"The address lacks the points' {missing[0]}. It may have been cut short.")
        columns = {name: text.split(_BETWEEN) for name, text in self.points.items()}
        if len({len(cells) for cells in columns.values()}) > 1:
            counts = ", ".join(f"{len(cells)} of {name}" for name, cells in columns.items())
            raise InputError(f"The address has unequal numbers of values: {counts}. It may have been cut short.")
        _require_few(len(columns["j"]))
        headings = "J,KTT,KQ,KTN" if "ktn" in columns else "J,KT,KQ"
        rows = zip(*([_number(name, cell) for cell in cells] for name, cells in columns.items()), strict=True)
        return NamedBytes(_LABEL, "\n".join([headings, *map(",".join, rows)]).encode())


def _require_few(count: int) -> None:
    if count > MOST_POINTS:
        raise TooMuchError(f"The test has {count:,} points, and an address holds {MOST_POINTS}. {WAY_ON}")


def _written(value: float) -> str:
    return "" if math.isnan(value) else f"{value:z.{_FIGURES}g}".replace("e+", "e")


def _number(name: str, cell: str) -> str:
    try:
        if not cell or math.isfinite(float(cell)):
            return cell and repr(float(cell))
    except ValueError:
        pass
    raise InputError(f"Among the address's values of {name}, {cell!r:.20} is not a number.")
