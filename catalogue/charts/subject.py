"""The propeller or the group that a chart is of, and where a duty puts it.

The search is that of `select`, and the figures are those of `operate`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from sqlalchemy import Connection

from catalogue.charts.request import ChartRequest
from catalogue.curves.family import Family, families, family_of
from catalogue.curves.ranges import span
from catalogue.curves.request import Choice
from catalogue.curves.subject import Subject, chosen_in_series, narrowed, resolve
from catalogue.errors import InputError, OutOfRangeError
from catalogue.messages import Parameter, joined, say
from catalogue.particulars import Particulars
from catalogue.render.lettering import amount, listed, rounded, with_band
from catalogue.selection import misfits
from catalogue.selection.candidates import Candidate, in_full
from catalogue.selection.demands import demands_of
from catalogue.selection.ranking import edges
from catalogue.selection.request import Limits
from catalogue.selection.search import best_first, searches
from catalogue.ship.demand import Demand
from catalogue.ship.operate import one_point
from catalogue.ship.request import Duty
from catalogue.store.names import Unlisted, find_named, find_propeller, find_series
from catalogue.table import Row
from catalogue.units import KNOT

Span = tuple[float, float]

_NO_LIMITS = Limits(cavitation="none")
_ROUNDING = 0.02
"""A pitch and a diameter that were rounded for an order move the load by up to this share."""
_ON_THE_EDGE = "The best sits on the edge of the curves ({}); a better propeller may lie beyond."


@dataclass(frozen=True)
class Charted:
    """Unless it `has_pitch`, the subject's pitch ratio is just one that its curves cover."""

    subject: Subject
    pitches: Span
    has_pitch: bool

    @property
    def family(self) -> Family:
        return self.subject.only()[0]

    @property
    def area(self) -> float:
        return float(self.subject.area_ratio.item())

    @property
    def pitch(self) -> float:
        return float(self.subject.pitch_ratio.item())

    @property
    def title(self) -> str:
        area = f"{self.family.conventions.area_basis} area ratio {self.area:.3g}"
        return f"{self.subject.name or self.subject.series}: {listed(f'Z = {self.family.blades}', area)}"

    @property
    def pitch_in_words(self) -> str:
        return f"P/D {self.pitch:.4g} ({self.family.conventions.pitch_basis})"

    def at(self, pitch: float) -> "Charted":
        """Return the group's propeller of a nominal pitch ratio."""
        return Charted(self.subject._replace(pitch_ratio=np.array(pitch)), self.pitches, has_pitch=True)


@dataclass(frozen=True)
class DutyPoint:
    """`row` is that of `operate` for the `propeller` at the `duty`. `how` says what was found and what was given."""

    propeller: Charted
    duty: Duty
    demand: Demand
    row: Row
    how: str
    cautions: tuple[str, ...] = ()

    def figures(self, units: str, *first: str) -> str:
        """List what is read off a design chart."""
        row, diameter = self.row, amount(self.row["diameter_m"], "m", units)
        pitch = f"P/D {row['pitch_ratio']:.3f} ({row['pitch_basis']})"
        return listed(*first, pitch, f"J {row['j']:.4f}", f"η {row['eta']:.3f}", f"D {diameter}")

    def forces(self, units: str) -> str:
        row = self.row
        return listed(
            f"VA {rounded(row['advance_speed_m_s'] / KNOT)} kn",
            f"{rounded(row['rpm'])} rpm",
            f"thrust {amount(row['thrust_kn'], 'kN', units)}",
            f"power {amount(row['power_kw'], 'kW', units)}",
            *self.coefficients,
        )

    @property
    def coefficients(self) -> list[str]:
        kt, kq = (with_band(self.row[key], self.row[f"{key}_uncertainty"], n) for key, n in (("kt", 4), ("kq", 5)))
        return [f"KT {kt}", f"KQ {kq}"]

    def cautions_beyond(self, said: Sequence[str]) -> list[str]:
        """Return its cautions without the sentences that the chart has already."""
        rest = list(self.cautions)
        for words in said:
            rest = [caution.replace(words, "").strip() for caution in rest]
        return list(filter(None, rest))

    def remarks(self, said: Sequence[str]) -> list[str]:
        water = self.demand.water_note
        return [f"The duty is in {water[0].lower()}{water[1:]}", *self.cautions_beyond(said)]


def charted(connection: Connection, request: ChartRequest, *, uses_pitch: bool = True, scaled: bool = False) -> Charted:
    request = _spelt_out(connection, request)
    pitch = request.pitch_ratio if uses_pitch else None
    choice = Choice(variant=request.variant, pitch_basis="nominal" if pitch is None else request.pitch_basis)
    if request.name is not None:
        low, high = _pitches_of_name(connection, request.name, choice)
        choice = replace(choice, name=request.name, pitch_ratio=pitch or low)
    elif request.series is None or request.blades is None or request.area_ratio is None:
        raise InputError(say("Give a name, or `series`, `blades` and `area_ratio`."))
    else:
        there = families(connection, find_series(connection, request.series).key, request.blades)
        low, high = chosen_in_series(connection, there[0], choice).pitch_range if there else (1.0, 1.0)
        particulars = Particulars(request.blades, request.area_ratio, pitch or (low + high) / 2)
        choice = replace(choice, series=request.series, area_basis=request.area_basis).of(particulars)
    return Charted(resolve(connection, choice, scaled=scaled), (low, high), bool(pitch) or low == high)


def _spelt_out(connection: Connection, request: ChartRequest) -> ChartRequest:
    """Put a series and particulars in place of a usual name that is not catalogued."""
    if request.name is None or not isinstance(named := find_named(connection, request.name), Unlisted):
        return request
    return replace(
        request, name=None, series=named.series, blades=named.blades, area_ratio=named.area_ratio, area_basis="nominal"
    )


def _pitches_of_name(connection: Connection, name: str, choice: Choice) -> Span:
    """A variant may be the test of one setting of the pitch."""
    propeller = find_propeller(connection, name)
    low, high = propeller.pitch_ratio_min, propeller.pitch_ratio_max
    if choice.variant is None or not (family := family_of(connection, propeller, scaled=False)).regressions:
        return low, high
    least, greatest = np.clip(narrowed(family, choice, propeller.name).pitch_range, low, high)
    return float(least), float(greatest)


def duty_point(connection: Connection, group: Charted, duty: Duty) -> DutyPoint:
    """What the duty and the group leave open of pitch, diameter and revolutions is found, for the best efficiency."""
    demand = one_demand(duty)
    has_both = bool(demand.loads) and demand.revolutions is not None
    if group.has_pitch and has_both and demand.diameter is not None:
        return _held_against_load(connection, group, duty, demand)
    if group.has_pitch and not has_both:
        size = "the catalogued diameter" if demand.diameter is None else "this diameter"
        return _working(connection, group, duty, demand, f"The duty, at this pitch and {size}")
    return _searched(connection, group, duty, demand)


def one_demand(duty: Duty) -> Demand:
    demand = Demand.from_duty(duty)
    if demand.has_ranges:
        raise InputError(say("A chart marks one duty, not a range of `speed_m_s`, `rpm`, `thrust_kn` or `power_kw`."))
    if len(demand.loads) > 1:
        raise InputError(say("Give one load, not {}.", joined(" and ", demand.given()[: len(demand.loads)])))
    return demand


def _working(connection: Connection, group: Charted, duty: Duty, demand: Demand, how: str, *more: str) -> DutyPoint:
    (row,) = one_point(connection, group.subject, duty)
    return DutyPoint(group, duty, demand, row, how, tuple(filter(None, (row["caution"], *more))))


def _held_against_load(connection: Connection, group: Charted, duty: Duty, demand: Demand) -> DutyPoint:
    """Pitch, diameter and revolutions settle the load, so a stated one can only agree or not."""
    ((quantity, stated),) = demand.loads.items()
    unloaded = replace(duty, thrust_kn=None, torque_knm=None, power_kw=None)
    point = _working(connection, group, unloaded, demand, "The duty, at this pitch, diameter and rpm")
    own, stated_load = point.row[quantity.column], stated.item() / quantity.size
    found = f"the propeller's {quantity.name} is {rounded(own)} {quantity.unit}, not {rounded(stated_load)}"
    if abs(own / stated_load - 1) > _ROUNDING:
        load = demand.given()[0]
        raise InputError(say("At this pitch, `diameter_m` and `rpm` {}. Leave out one of them, or {}.", found, load))
    if rounded(own) == rounded(stated_load):
        return point
    return replace(point, cautions=(*point.cautions, f"At these revolutions {found}."))


def _searched(connection: Connection, group: Charted, duty: Duty, demand: Demand) -> DutyPoint:
    if not demand.loads:
        raise InputError(say("To mark the duty, give `thrust_kn` or `power_kw`; or `pitch_ratio`."))
    if demand.revolutions is None and demand.diameter is None:
        raise InputError(say("To mark the duty, give `rpm`, `diameter_m` or both."))
    (low, high), areas = group.family.pitch_range, (group.area, group.area)
    whole = Candidate(group.family, areas, (group.pitch, group.pitch) if group.has_pitch else (low, high))
    demands, _ = demands_of(replace(duty, depth_m=None), _NO_LIMITS)
    parts = [whole] if group.has_pitch else list(in_full(whole)) or [whole]
    (pick,) = best_first(searches(parts, demands, _NO_LIMITS))
    if not misfits.is_usable(pick):
        why = misfits.why_unusable(pick) if pick.fits else _off_the_curves(group, demand, whole.pitches)
        raise OutOfRangeError(say("The duty cannot be marked. {}", why))
    if group.has_pitch:
        how = "The diameter that meets the duty at this pitch"
    elif demand.diameter is None:
        how = "The optimum diameter for the duty"
    elif demand.revolutions is None:
        how = "The best pitch and rpm for the duty at this diameter"
    else:
        how = "The pitch that meets the duty at this diameter"
    is_chosen = not group.has_pitch and (demand.diameter is None or demand.revolutions is None)
    on_the_edge = _ON_THE_EDGE.format(", ".join(reached)) if is_chosen and (reached := edges(whole, pick)) else ""
    if is_chosen and demand.depth is not None:
        how += ", cavitation aside"
    sized = replace(duty, diameter_m=pick.point.diameter.item(), rpm=None)
    return _working(connection, group.at(pick.pitch_ratio), sized, demand, how, on_the_edge)


def _off_the_curves(group: Charted, demand: Demand, pitches: tuple[float, float]) -> str:
    given = joined(" and ", [*demand.given(), Parameter("diameter_m") if demand.diameter else None])
    return say(
        "Within its curves, no propeller of {} with pitch ratio {} meets {} at this `speed_m_s`. Change or leave out "
        "one of them.",
        *(group.subject.name or group.subject.series, span(*pitches), given),
    )
