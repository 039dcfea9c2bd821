"""The best propeller of each series and blade number for a duty, or the tested propellers in order of merit."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import Connection

from catalogue.curves.family import Family, families
from catalogue.curves.labels import DUCTED
from catalogue.curves.ranges import left_out_of_date, span
from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.curve_set import EDGE
from catalogue.lookup.nearest import nearest_models
from catalogue.messages import Background, Parameter, joined, notes_of, say
from catalogue.selection import candidates, misfits
from catalogue.selection.candidates import Candidate
from catalogue.selection.demands import UnknownSpeed, demands_of
from catalogue.selection.limits import notes_on
from catalogue.selection.other_kind import OtherKind
from catalogue.selection.picks import Pick, Search, best_first, searches
from catalogue.selection.ranking import Ranking, Record, edges
from catalogue.selection.request import SelectRequest
from catalogue.ship.answer import Answered, with_inputs
from catalogue.ship.demand import Demand, require_a_ships
from catalogue.ship.engine import engines_of
from catalogue.ship.hull import Hull, in_knots
from catalogue.store.names import find_series, wants_ducted
from catalogue.store.regressions import method_constants
from catalogue.table import Table, tabulate

MOST_RANKED = 100


def select(connection: Connection, request: SelectRequest) -> Answered:
    duty, limits, stock = request.duty, request.limits, request.stock
    hull = Hull.of(request.hull, wake=duty.wake)
    demands, gears_left_out = demands_of(duty, limits, hull, engines_of(request.drive))
    key = None if request.series is None else find_series(connection, request.series).key
    number, basis = request.blades, request.area_basis
    area = None if request.area_ratio is None else np.array(request.area_ratio)
    ducted = wants_ducted(connection, request.ducted, key)
    if stock:
        wholes, left_out = _current(_stock(connection, demands[0], series=key, blades=number, area=area, ducted=ducted))
        searched = wholes
    else:
        wholes, left_out = _current(_series(families(connection, key, number, ducted=ducted), area, basis))
        searched = [part for candidate in wholes for part in candidates.in_full(candidate)]

    given = {"series": key, "area_ratio": request.area_ratio, "stock": stock}
    narrowed_by = [Parameter(name) for name, value in given.items() if value]
    other_kind = OtherKind(
        connection=connection, limits=limits, blades=number, ducted=not ducted, narrowed_by=narrowed_by
    )
    found = searches(searched, demands, limits)
    usable, reasons = _usable(found, demands, other_kind, left_out, stock=stock)
    leaders = list(usable.items())[: MOST_RANKED if stock else None]
    ranked = dict(sorted(leaders, key=lambda item: item[1].held_by_hump is not None))
    records, on_the_rows = _rows(connection, ranked, wholes, other_kind)

    notes = [*left_out, *demands[0].notes(), *gears_left_out, *_on_gear_ratios(found), *on_the_rows]
    notes += [say("`area_basis` is not used without `area_ratio`.")] * (area is None and basis != "nominal")
    notes += [f"These are the best {len(ranked)} of {len(usable):,} that fit."] * (len(usable) > len(ranked))
    table = tabulate(records[0], records, [*notes, *notes_on(limits, demands[0]), *reasons])
    with_pitch = Table({**table.columns, "pitch_m": table["pitch_ratio"] * table["diameter_m"]})
    return Answered(with_inputs(with_pitch, request), notes_of(table), request=request)


def _usable(
    found: list[Search], demands: list[Demand], other_kind: OtherKind, left_out: list[str], *, stock: bool
) -> tuple[dict[str, Pick], list[str]]:
    """Those that can be offered, and why the others cannot. With none, or a best whose speed is not known, refuse."""
    picks = best_first(found)
    usable = {title: pick for title, pick in picks.items() if misfits.is_usable(pick)}
    leader, on_the_drive = next(iter(picks.values())), demands[0].engine.notes if demands[0].engine else ()
    if misfits.is_faster_than_table(leader) or (leader.fits and not usable):
        raise OutOfRangeError(joined("\n", [misfits.why_unusable(leader), *on_the_drive]))
    reasons = misfits.reasons({title: pick for title, pick in picks.items() if title not in usable}, stock=stock)
    if not usable:
        ways_on = [*misfits.ways_on(leader.search, found), *(other_kind.instead(demands) if other_kind.ducted else [])]
        raise OutOfRangeError(joined("\n", ["No propeller fits.", *ways_on, *reasons, *on_the_drive, *left_out]))
    return usable, reasons


def _rows(
    connection: Connection, ranked: dict[str, Pick], wholes: list[Candidate], other_kind: OtherKind
) -> tuple[list[Record], list[str]]:
    """And the notes on them."""
    leader, ducted = next(iter(ranked.values())), not other_kind.ducted
    require_a_ships(leader.search.asked.scale, leader["diameter"])
    ranking = Ranking(ranked, method_constants(connection, "uncertainty")["eta"])
    records = _named(connection, ranking.records(), ranked, wholes, ducted=ducted)
    if ducted:
        gains, on_nozzles = other_kind.gains_over_open(list(ranked.values()))
    else:
        gains, on_nozzles = [np.nan] * len(ranked), other_kind.advice(leader)
    more = ranking.point.nozzle_columns() | {"nozzle_gain": gains} | ranking.ship_columns()
    records = [record | {name: values[row] for name, values in more.items()} for row, record in enumerate(records)]

    notes = ranking.notes()
    if edge := records[0]["edge"]:
        notes.append(f"The best sits on the edge of its series ({edge}); a better propeller may lie beyond.")
    if leader.held_by_hump:
        finer = say(" A finer pitch may: select for a lower `power_kw`.") if leader.search.asked.engine else ""
        notes.append(say("None of these gets her over the hump.{}", finer))
    elif "engine-power, engine-rpm" in (records[0]["binds"] or "") and not leader.search.asked.typed:
        notes.append(
            Background(say("Each takes all that the engine has. For more light running, give a lower `power_kw` too."))
        )
    return records, [*notes, *[DUCTED] * ducted, *on_nozzles]


def _named(
    connection: Connection, records: list[Record], picks: dict[str, Pick], wholes: list[Candidate], *, ducted: bool
) -> list[Record]:
    """With a stock propeller's name; or with the nearest model of its series, and the edges that it sits on."""
    if wholes[0].propeller:
        tested = [pick.candidate.propeller for pick in picks.values()]
        names = [{"nearest_model": p.name, "name": p.name, "model_diameter_m": p.diameter_m} for p in tested]
    else:
        published = {c.family.series for c in wholes if any(r.is_publication for r in c.family.regressions)}
        nearest = nearest_models(connection, records, published, ducted=ducted)
        by_title = {candidate.title: candidate for candidate in wholes}
        names = [
            {"nearest_model": name, "edge": ", ".join(edges(by_title[title], pick)) or None}
            for (title, pick), name in zip(picks.items(), nearest, strict=True)
        ]
    return [record | more for record, more in zip(records, names, strict=True)]


def _on_gear_ratios(found: list[Search]) -> list[str]:
    """Several gear ratios fix the revolutions, so each has just one search."""
    figures = []
    for search in found:
        if search.asked.engine is None or not search.asked.engine.revolutions or len(found) == 1:
            return []
        best = next(filter(misfits.is_usable, best_first([search]).values()), None)
        figures.append(f"{search.asked.engine.gear_ratio:g} {'fits nothing' if best is None else _worth(best)}")
    return [Background(f"The best of each gear ratio: {'; '.join(figures)}.")]


def _worth(pick: Pick) -> str:
    demand = pick.search.asked
    if isinstance(demand, UnknownSpeed):
        return f"makes {in_knots(pick['speed'])}" + " if she were over the hump" * bool(pick.held_by_hump)
    return f"gives {pick['thrust'] / 1e3:.4g} kN" if "power" in demand.loads else f"takes {pick['power'] / 1e3:.5g} kW"


def _current(found: list[Candidate]) -> tuple[list[Candidate], list[str]]:
    """Without those that are out of date, and a note on them. If that is all of them, it is refused."""
    current = [candidate for candidate in found if not candidate.family.is_outdated]
    for regression in [] if current else found[0].family.regressions:
        regression.require_current()
    return current, left_out_of_date([candidate.title for candidate in found if candidate.family.is_outdated])


def _series(found: Sequence[Family], area: Array | None, basis: str) -> list[Candidate]:
    wholes = [candidate for family in found if (candidate := candidates.whole(family, area, basis))]
    if wholes := [candidate for candidate in wholes if any(candidates.in_full(candidate))]:
        return wholes
    there = [f"{f.series} with {f.blades} blades has area ratios {span(*f.area_range)}." for f in found[:12]]
    there = there or [say("One-off tests that belong to no series are ranked with `stock=True`.")]
    raise OutOfRangeError(joined("\n", [say("No curves match `series`, `blades` and `area_ratio`."), *there]))


def _stock(
    connection: Connection, demand: Demand, *, series: str | None, blades: int | None, area: Array | None, ducted: bool
) -> list[Candidate]:
    if demand.revolutions is not None and demand.diameter is not None:
        raise InputError(
            say(
                "A `stock` propeller keeps its pitch, so {} and `diameter_m` cannot both be fixed. Give one, and "
                "bound the other with `min_rpm`, `max_rpm` or `max_diameter_m`.",
                Parameter("rpm" if Parameter("rpm") in demand.typed else "engine_rpm"),
            )
        )
    found = candidates.stock(connection, series=series, blades=blades, ducted=ducted, scaled=demand.scale != "model")
    if found := [candidate for candidate in found if area is None or abs(candidate.areas[0] - area) <= EDGE]:
        return found
    kind = "ducted " * ducted
    raise OutOfRangeError(
        say(
            "No {}propeller with a test of its own matches `series`, `blades` and `area_ratio`. "
            "Without `stock`, the series are searched.",
            kind,
        )
    )
