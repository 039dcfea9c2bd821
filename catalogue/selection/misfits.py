"""Why a series, or every series, has no propeller for a duty."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from catalogue.hydro.openwater import past_zero_thrust
from catalogue.messages import Message, Parameter, joined, say
from catalogue.selection.demands import UnknownSpeed, at_speed
from catalogue.selection.limits import Bound
from catalogue.selection.picks import Pick, Search, best_first, searches
from catalogue.ship import cautions
from catalogue.ship.hull import in_knots
from catalogue.units import KNOT

MOST_NAMED = 20
_ROUNDING = 1e-7
_VISIBLE = 1e-3
"""A smaller breach of a limit may not show in the figures that are printed."""


def is_usable(pick: Pick) -> bool:
    """Beyond meeting the limits, it must make a speed inside the resistance table, at a tip speed that is possible."""
    return pick.fits and not _is_beyond_table(pick) and not _is_too_fast(pick)


def is_faster_than_table(pick: Pick) -> bool:
    return pick.fits and _is_beyond_table(pick) > 0 and not _is_too_fast(pick)


def reasons(misfits: Mapping[str, Pick], *, stock: bool) -> list[str]:
    """A note for each reason. The picks are by title, closest first, and the first with a reason gives its figures."""
    titles: dict[str, list[str]] = {}
    figures: dict[str, str] = {}
    for title, pick in list(misfits.items())[:MOST_NAMED]:
        why, detail = _reason(pick)
        titles.setdefault(why, []).append(title)
        figures.setdefault(why, detail and f"; the closest {detail}")
    lead = "These do not fit" if stock else "Nothing fits in"
    notes: list[str] = [say("{}: {} ({}{}).", lead, ", ".join(titles[why]), why, figures[why]) for why in titles]
    return notes + [f"{len(misfits) - MOST_NAMED:,} more do not fit."] * (len(misfits) > MOST_NAMED)


def ways_on(closest: Search, every: Sequence[Search]) -> list[str]:
    """When nothing fits: the least that each limit must give for something to, while the others stay."""
    problem, bounds = closest.problem, closest.optimum.trial.bounds
    if not np.isfinite(closest.optimum.merit).any():
        return [_no_pitch(closest)]
    advice: list[str] = []
    for place, bound in enumerate(bounds):
        eased = Search(closest.asked, replace(problem, easing=place))
        if (pick := Pick(eased, int(np.argmax(eased.optimum.merit)))).fits:
            broken = eased.optimum.trial.bounds[place]
            breach = broken.breach.format(_enough(pick.own(broken.value), broken.sign), pick.own(broken.limit))
            advice.append(say("Relax {}: one would fit that {}.", bound.parameter, breach))
    if advice:
        return advice
    named = [Parameter("max_diameter_m")] * ("max-diameter" in closest.binds) + [bound.parameter for bound in bounds]
    if len(every) > 1 or len(named) == 1:
        return [say("Relax {}{}, or ask for less.", "one or more of " * (len(named) > 1), joined(", ", named))]
    return [say("No single limit is at fault. Relax several of {}.", joined(", ", named))]


def no_speed_inside(leader: Pick) -> Message:
    """With the nearest end of the resistance table, and the least power there."""
    demand, faster = leader.search.asked, _is_beyond_table(leader) > 0
    end, problem = demand.hull.speeds[-1 if faster else 0], leader.search.problem
    there = at_speed(replace(demand, engine=None), np.array(end), {"thrust": demand.hull.thrust(end)})
    title, best = next(iter(best_first(searches(problem.candidates, [there], problem.limits)).items()))
    takes = f", where {title} takes {best['power'] / 1e3:.5g} kW" if best.fits else ""
    return say(
        "With {:.5g} kW there is no speed inside the resistance table: she is {}. The nearest end is {}{}. "
        "Extend `resistance`, or select for a `speed_m_s` of {:.6g}kn.",
        *(leader["power"] / 1e3, "faster" if faster else "slower", in_knots(end), takes, end / KNOT),
    )


def why_unusable(leader: Pick) -> Message:
    """For a leader that meets the limits."""
    if not _is_too_fast(leader):
        return no_speed_inside(leader)
    demand = leader.search.asked
    typed = [*demand.typed, *[Parameter("diameter_m")] * (demand.diameter is not None)]
    return cautions.too_fast(leader["revolutions"], leader["diameter"], typed)


def some(titles: Sequence[str]) -> str:
    more = len(titles) - MOST_NAMED
    return ", ".join(titles[:MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _is_too_fast(pick: Pick) -> bool:
    return bool(cautions.tip_speed(pick["revolutions"], pick["diameter"]) > cautions.IMPOSSIBLE_TIP_SPEED)


def _is_beyond_table(pick: Pick) -> int:
    """1 above its last speed, −1 below its first, and else 0."""
    if not isinstance(demand := pick.search.asked, UnknownSpeed):
        return 0
    first, last = demand.hull.speeds[[0, -1]]
    return int(pick["speed"] > last * (1 + _ROUNDING)) - int(pick["speed"] < first * (1 - _ROUNDING))


def _reason(pick: Pick) -> tuple[str, str]:
    """The reason, and this pick's own figures if there are any."""
    if pick.fits and _is_too_fast(pick):
        return f"its tips would run above {cautions.IMPOSSIBLE_TIP_SPEED:g} m/s", ""
    if pick.fits:
        return f"too slow for the resistance table, which starts at {in_knots(pick.search.asked.hull.speeds[0])}", ""
    if not np.isfinite(pick.search.optimum.merit[pick.place]):
        return _off_its_curves(pick), ""
    bounds = pick.search.optimum.trial.bounds
    worst = min(bounds, key=lambda bound: pick.own(bound.slack))
    broken = [bound for bound in bounds if bound is worst or pick.own(bound.slack) < -_VISIBLE]
    breaches = ", and it ".join(_breach(pick, bound) for bound in broken)
    return say("held back by {}", joined(" and ", [bound.parameter for bound in broken])), breaches


def _enough(value: float, sign: int) -> float:
    """To four figures, and rounded away from the limit, so that it serves when typed back."""
    step = 10.0 ** (np.floor(np.log10(value)) - 3)
    return float(sign * np.ceil(sign * value / step) * step)


def _breach(pick: Pick, bound: Bound) -> str:
    return bound.breach.format(pick.own(bound.value), pick.own(bound.limit))


def _off_its_curves(pick: Pick) -> str:
    """Judged at the two ends of its pitch ratios."""
    candidate, demand = pick.candidate, pick.search.problem.demand
    pitches = np.array(candidate.pitches)
    curves = candidate.family.answer(np.full(2, candidate.areas[0]), pitches).curves
    if demand.revolutions is not None and demand.diameter is not None:
        ((name, wanted),) = demand.loads.items()
        point = demand.point_on(curves, np.minimum(curves.j_max, past_zero_thrust(pitches)))
        lowest, highest = np.where(point.j < past_zero_thrust(pitches), getattr(point, name), 0.0)
        starts_in_time = point.j >= curves.j_min
        if starts_in_time[0] and lowest > wanted:
            return f"even the lowest pitch ratio has too much {name} at this diameter and rpm"
        if starts_in_time[1] and highest < wanted:
            return f"even the highest pitch ratio has too little {name} at this diameter and rpm"
    if curves.j_min.max() <= 0:
        return "the duty lies past the end of its curves"
    rising = ", and higher with more pitch" * bool(curves.j_min[1] > curves.j_min[0] + 0.01)
    return f"the duty lies outside its curves, which start at J {curves.j_min[0]:.2g}{rising}"


def _no_pitch(search: Search) -> Message:
    demand = search.problem.demand
    among = (
        "that was tested, within the J of its test," if search.problem.candidates[0].propeller else "in these series"
    )
    size = Parameter("max_diameter_m" if search.binds == ("max-diameter",) else "diameter_m")
    load = Parameter("engine_power_kw" if "power" in demand.loads else "resistance")
    rate = Parameter("min_rpm" if search.binds == ("min-rpm",) else "engine_rpm")
    loads = [parameter for parameter in demand.typed if parameter.name != "rpm"] or [load]
    rates = [Parameter("rpm") if Parameter("rpm") in demand.typed else rate] * (demand.revolutions is not None)
    given = joined(" with ", [*loads, joined(" and ", [*rates, size if demand.diameter else None])])
    where = "" if isinstance(demand, UnknownSpeed) else say(" at this `speed_m_s`")
    return say("No pitch {} meets {}{}. Change or leave out one of them.", among, given, where)
