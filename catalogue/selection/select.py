"""The best propeller of each series and blade number for a duty, or the tested propellers in order of merit."""

from sqlalchemy import Connection

from catalogue.errors import OutOfRangeError
from catalogue.messages import Background, joined, notes_of, say
from catalogue.selection import misfits
from catalogue.selection.candidates import Scope, scope_of
from catalogue.selection.demands import UnknownSpeed, demands_of
from catalogue.selection.limits import notes_on_cavitation
from catalogue.selection.other_kind import OtherKind
from catalogue.selection.ranking import ranking
from catalogue.selection.request import SelectRequest
from catalogue.selection.search import Pick, Search, best_first, searches
from catalogue.ship.answer import Answered, with_inputs
from catalogue.ship.demand import Demand
from catalogue.ship.hull import in_knots
from catalogue.ship.point import POWER

_MOST_OF_STOCK = 100


def select(connection: Connection, request: SelectRequest) -> Answered:
    demands, gears_left_out = demands_of(request.duty, request.limits, request.hull, request.drive)
    scope = scope_of(connection, request, demands[0])
    found = searches(scope.parts, demands, request.limits)
    other_kind = OtherKind(connection, request, ducted=not scope.ducted)
    usable, reasons = _usable(found, demands, scope, other_kind)
    leaders = usable[:_MOST_OF_STOCK] if request.stock else usable
    table = ranking(connection, leaders, scope, other_kind)

    notes = [*scope.left_out, *demands[0].notes(), *gears_left_out, *_on_gear_ratios(found), *notes_of(table)]
    if request.area_ratio is None and request.area_basis != "nominal":
        notes.append(say("`area_basis` is not used without `area_ratio`."))
    if len(usable) > len(leaders):
        notes.append(f"These are the best {len(leaders)} of {len(usable):,} that fit.")
    notes += [*notes_on_cavitation(request.limits, demands[0]), *reasons]
    return Answered(with_inputs(table, request), tuple(dict.fromkeys(notes)), request=request)


def _usable(
    found: list[Search], demands: list[Demand], scope: Scope, other_kind: OtherKind
) -> tuple[list[Pick], list[str]]:
    """Return the picks that can be offered, and why the others cannot. Refuse if none can, or the best has no speed."""
    picks, usable, unusable = best_first(found), list[Pick](), list[Pick]()
    for pick in picks:
        (usable if misfits.is_usable(pick) else unusable).append(pick)
    leader, on_the_drive = picks[0], demands[0].engine.notes if demands[0].engine else ()
    if misfits.is_faster_than_table(leader) or (leader.fits and not usable):
        raise OutOfRangeError(joined("\n", [misfits.why_unusable(leader), *on_the_drive]))
    reasons = misfits.reasons(unusable)
    if not usable:
        ways_on = [*misfits.ways_on(leader.search, found), *other_kind.instead(demands)]
        raise OutOfRangeError(joined("\n", ["No propeller fits.", *ways_on, *reasons, *on_the_drive, *scope.left_out]))
    return usable, reasons


def _on_gear_ratios(found: list[Search]) -> list[str]:
    """Several gear ratios fix the revolutions, so each has just one search."""
    figures = []
    for search in found:
        if search.asked.engine is None or not search.asked.engine.revolutions or len(found) == 1:
            return []
        best = misfits.best_usable([search])
        figures.append(f"{search.asked.engine.gear_ratio:g} {'fits nothing' if best is None else _worth(best)}")
    return [Background(f"The best of each gear ratio: {'; '.join(figures)}.")]


def _worth(pick: Pick) -> str:
    demand, point = pick.search.asked, pick.point
    if isinstance(demand, UnknownSpeed):
        return f"makes {in_knots(point.speed.item())}{' if she were over the hump' if pick.held_by_hump else ''}"
    return f"gives {point.thrust / 1e3:.4g} kN" if POWER in demand.loads else f"takes {point.power / 1e3:.5g} kW"
