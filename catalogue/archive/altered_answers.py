"""Which answers a change to the company's data alters, besides the curves that it brings."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, exists, or_, select

from catalogue.archive.propellers import rows_by_key
from catalogue.curves.family import Family, families, family_of_each
from catalogue.hydro.arrays import Array
from catalogue.messages import say
from catalogue.store import schema
from catalogue.vocabulary import name_key

_NOTICEABLE = 1e-4
"""The least change in KT, KTN or 10 KQ that gets a note."""
_MOST_PROPELLERS, _MOST_NAMED, _MOST_KNOTS = 200, 12, 12
_propeller = schema.propeller.c


class _Difference(NamedTuple):
    """The greatest changes where there is a curve before and after, and whether it now covers more or less."""

    kt: float
    ten_kq: float
    area: float
    pitch: float
    gained: bool
    lost: bool
    ktn: float

    @property
    def moved(self) -> bool:
        return max(self.kt, self.ten_kq) >= _NOTICEABLE


class AnswerWatch:
    """Make it before a change to these propellers and series, and ask for `notes` after, in the same transaction."""

    def __init__(self, connection: Connection, *, names: Iterable[str | None], series: Iterable[str | None]) -> None:
        self._connection = connection
        named_before = sorted(rows_by_key(connection, filter(None, names)).values(), key=lambda row: row.id)
        self._series = sorted(
            {name_key(key) for key in series if key} | {p.series for p in named_before if p.systematic}
        )
        self._families = self._read_families()
        propellers = list({p.id: p for p in [*named_before[:_MOST_PROPELLERS], *self._borrowers()]}.values())
        self._propellers = list(zip(propellers, family_of_each(connection, propellers, scaled=False), strict=True))

    def notes(self) -> list[str]:
        notes: list[str] = []
        now = self._read_families()
        for key in sorted({*self._families, *now}):
            notes += _of_series(key, self._families.get(key), now.get(key))
        published = {family.series for family in now.values() if family.regressions[0].is_publication}
        notes += [
            say(
                "The {} series is published, and its answers stay as they are. The company's curves in it answer by "
                "their propeller's name, or in `curve()` with `variant`.",
                series,
            )
            for series in sorted(published)
        ]
        return notes + self._by_name()

    def _read_families(self) -> dict[tuple[str, int], Family]:
        found = (family for key in self._series for family in families(self._connection, key))
        return {(family.series, family.blades): family for family in found if not family.is_outdated}

    def _borrowers(self) -> list[Any]:
        """Return the members that may answer with their series' curve: all but models with a test of their own."""
        tested = exists().where(schema.open_water_test.c.propeller_id == _propeller.id)
        query = select(schema.propeller).where(
            _propeller.series.in_(self._series),
            _propeller.systematic,
            or_(~tested, _propeller.pitch_ratio_max > _propeller.pitch_ratio_min),
        )
        return list(self._connection.execute(query.order_by(_propeller.id).limit(_MOST_PROPELLERS)))

    def _by_name(self) -> list[str]:
        moves = []
        notes: list[str] = []
        now = rows_by_key(self._connection, (old.name for old, _ in self._propellers))
        kept = [(old, before, now[key]) for old, before in self._propellers if (key := name_key(old.name)) in now]
        afterwards = family_of_each(self._connection, [new for _, _, new in kept], scaled=False)
        for (old, before, new), after in zip(kept, afterwards, strict=True):
            if len(after.withheld) > len(before.withheld) and not new.systematic:
                labels = ", ".join(regression.label for regression in after.withheld[:_MOST_NAMED])
                way_on = say("For yours, use `curve()` with `variant`: {}.", labels)
                notes.append(say("{} still answers with its publication. {}", new.name, way_on))
            if before.regressions == after.regressions:
                continue
            if all(family.regressions and not family.is_outdated for family in (before, after)):
                pitches = _knots([old.pitch_ratio_min, old.pitch_ratio_max], _pitch_edges(after), 5)
                pitches = pitches[(pitches >= old.pitch_ratio_min) & (pitches <= old.pitch_ratio_max)]
                if (difference := _difference(before, after, np.array([old.area_ratio]), pitches)).moved:
                    moves.append((difference.kt, new.name))
        if moves:
            listed = ", ".join(f"{name} ({kt:.4f})" for kt, name in sorted(moves, reverse=True)[:_MOST_NAMED])
            more = f", and {len(moves) - _MOST_NAMED} more by less" if len(moves) > _MOST_NAMED else ""
            notes.append(f"By name, these now answer otherwise, with the greatest change in KT: {listed}{more}.")
        return notes


def _of_series(key: tuple[str, int], before: Family | None, after: Family | None) -> Iterator[str]:
    title = f"{key[0]} with {key[1]} blades"
    if before is None or after is None:
        yield f"Look-ups, comparisons and selections {'now' if after else 'no longer'} draw on {title}."
        return
    if before.regressions == after.regressions:
        return
    areas = _knots([*before.area_range, *after.area_range], [r.area_ratio_min for r in after.regressions], 3)
    pitches = _knots([*before.pitch_range, *after.pitch_range], _pitch_edges(before) + _pitch_edges(after), 9)
    difference = _difference(before, after, areas, pitches)
    if difference.moved:
        yield (
            f"The curves of {title} changed by up to {difference.kt:.4f} in KT (at area ratio {difference.area:.3g} "
            f"and P/D {difference.pitch:.3g}) and {difference.ten_kq:.4f} in 10 KQ, in comparisons and selections too."
        )
    if difference.ktn >= _NOTICEABLE:
        yield f"The nozzle's thrust of {title} changed by up to {difference.ktn:.4f} in KTN."
    if difference.gained:
        yield f"There are now curves of {title} at particulars or J where there were none."
    if difference.lost:
        yield f"At some particulars or J, {title} no longer has a curve."


def _pitch_edges(family: Family) -> list[float]:
    return [edge for r in family.regressions for edge in (r.pitch_ratio_min, r.pitch_ratio_max)]


def _knots(ends: list[float], edges: list[float], count: int) -> Array:
    """Return evenly spread values, and some of those at which curves begin and end."""
    distinct = np.unique(edges)
    return np.union1d(np.linspace(min(ends), max(ends), count), distinct[:: len(distinct) // _MOST_KNOTS + 1])


def _difference(before: Family, after: Family, areas: Array, pitches: Array) -> _Difference:
    area, pitch, share = (grid.ravel() for grid in np.meshgrid(areas, pitches, np.linspace(0, 1, 21)))
    j, then, now = share * pitch, before.answer(area, pitch), after.answer(area, pitch)
    held, holds = then.covered & then.curves.holds(j), now.covered & now.curves.holds(j)
    kt, kq = np.where(held & holds, np.abs(np.subtract(now.curves.at(j), then.curves.at(j))), 0)
    worst = kt.argmax()
    return _Difference(
        kt=float(kt[worst]),
        ten_kq=float(10 * kq.max()),
        area=float(area[worst]),
        pitch=float(pitch[worst]),
        gained=bool((holds & ~held).any()),
        lost=bool((held & ~holds).any()),
        ktn=float(np.where(held & holds, np.abs(now.curves.ktn(j) - then.curves.ktn(j)), 0).max()),
    )
