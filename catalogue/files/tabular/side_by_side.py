"""Columns that stand side by side, such as a pair for each pitch, stacked into one long table."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from catalogue.files.tabular import sizes
from catalogue.files.tabular.dialects import CURVES, POWERS
from catalogue.files.tabular.headings import Field, Heading
from catalogue.hydro.arrays import Index

Column = tuple[Heading, Any]
Group = dict[str, Any]


@dataclass(frozen=True)
class Stacked:
    """`repeated` has each column that was left out for meaning the same as another, with that other."""

    headings: dict[str, Heading]
    columns: Group
    lines: Index
    repeated: list[tuple[Heading, Heading]]


def stacked(label: str, columns: list[Column], lines: Index) -> Stacked:
    """What belongs to no group holds for all. Rows that a group leaves empty are dropped."""
    has_terms = any(heading.field.key == POWERS[0] for heading, _ in columns)
    grouped = (*POWERS, *CURVES) if has_terms else ("j", *CURVES)
    columns, repeated = _without_repeats(columns, POWERS if has_terms else ("j",))
    own = [column for column in columns if column[0].field.key in grouped]
    groups = _groups_of_terms(own) if has_terms else _groups_of_curves(own)
    shared = {heading.field.key: values for heading, values in columns if heading.field.key not in grouped}
    headings: dict[str, Heading] = {}
    for heading, _ in columns:
        headings.setdefault(heading.field.key, heading)
    if tagged := next((heading for heading, _ in own if heading.pitch_ratio), None):
        headings["pitch_ratio"] = Heading(Field("pitch_ratio"), tagged.written, derived=True)
        headings |= {
            key: replace(h, written=f"{h.written} and the like") for key, h in headings.items() if h.pitch_ratio
        }
    if len(groups) < 2:
        return Stacked(headings, shared | (groups[0] if groups else {}), lines, repeated)

    sizes.check_shape(label, cells=len(groups) * len(lines) * len(headings))
    empty = np.full(len(lines), np.nan)
    long = {key: np.concatenate([(shared | group).get(key, empty) for group in groups]) for key in headings}
    shows = CURVES if tagged else grouped
    filled = np.isfinite([long[key] for key in shows if key in long]).any(axis=0)
    return Stacked(
        headings, {key: values[filled] for key, values in long.items()}, np.tile(lines, len(groups))[filled], repeated
    )


def _without_repeats(
    columns: list[Column], may_repeat: tuple[str, ...]
) -> tuple[list[Column], list[tuple[Heading, Heading]]]:
    """J, or a power, may come again after a curve. A curve may come again at another pitch."""
    kept, repeated, since_curve = [], [], dict[str, Heading]()
    seen: dict[tuple[str, float | None], Heading] = {}
    tagged = next((heading for heading, _ in columns if heading.pitch_ratio), None)
    for heading, values in columns:
        key = heading.field.key
        first = since_curve.get(key) if key in may_repeat else seen.get((key, heading.pitch_ratio))
        lacks_its_pitch = key == "pitch_ratio" or (key in CURVES and not heading.pitch_ratio)
        if first := first or (tagged if lacks_its_pitch else None):
            repeated.append((heading, first))
            continue
        seen[key, heading.pitch_ratio] = heading
        since_curve = {} if key in CURVES else since_curve | {key: heading}
        kept.append((heading, values))
    return kept, repeated


def _groups_of_curves(columns: list[Column]) -> list[Group]:
    """Each curve goes with the J to its left, or else with the first, and with the other curves of its pitch."""
    places = [place for place, (heading, _) in enumerate(columns) if heading.field.key == "j"]
    groups: dict[tuple[int | None, float | None], Group] = {}
    for place, (heading, values) in enumerate(columns):
        if heading.field.key != "j":
            j = max((other for other in places if other < place), default=places[0] if places else None)
            group = groups.setdefault((j, heading.pitch_ratio), {} if j is None else {"j": columns[j][1]})
            group[heading.field.key] = values
            group |= {"pitch_ratio": np.full(len(values), heading.pitch_ratio)} if heading.pitch_ratio else {}
    return list(groups.values()) or [{"j": columns[place][1]} for place in places[:1]]


def _groups_of_terms(columns: list[Column]) -> list[Group]:
    """With one set of powers there is one group. Otherwise each starts as the first does."""
    if sum(heading.field.key == POWERS[0] for heading, _ in columns) < 2:
        return [{heading.field.key: values for heading, values in columns}]
    groups: list[Group] = []
    starts = CURVES if columns[0][0].field.key in CURVES else (columns[0][0].field.key,)
    for heading, values in columns:
        groups += [{}] * (heading.field.key in starts)
        groups[-1][heading.field.key] = values
    return groups
