"""Why a series, or every series, has no propeller for a duty."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from catalogue.hydro.openwater import past_zero_thrust
from catalogue.messages import Message, Parameter, joined, say
from catalogue.selection.demands import UnknownSpeed, at_speed
from catalogue.selection.search import Pick, Search, best_first, searches
from catalogue.ship import cautions
from catalogue.ship.hull import in_knots
from catalogue.ship.point import POWER, THRUST
from catalogue.units import KNOT

_MOST_NAMED = 20
_ROUNDING = 1e-7
_VISIBLE = 1e-3
"""A smaller breach of a limit may not show in the figures that are printed."""


def is_usable(pick: Pick) -> bool:
    """Beyond meeting the limits, it must make a speed inside the resistance table, at a tip speed that is possible."""
    return pick.fits and not _beyond_table(pick) and not _is_too_fast(pick)


def is_faster_than_table(pick: Pick) -> bool:
    return pick.fits and _beyond_table(pick) > 0 and not _is_too_fast(pick)


def best_usable(found: Sequence[Search]) -> Pick | None:
    return next(filter(is_usable, best_first(found)), None)


def titles_of(picks: Sequence[Pick]) -> str:
    more = len(picks) - _MOST_NAMED
    return ", ".join(pick.candidate.title for pick in picks[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def reasons(misfits: Sequence[Pick]) -> list[str]:
    """Return a note for each reason. The picks come closest first, and the first with a reason gives its figures."""
    by_reason: dict[str, tuple[str, list[Pick]]] = {}
    for pick in misfits[:_MOST_NAMED]:
        why, figures = _reason(pick)
        by_reason.setdefault(why, (figures, []))[1].append(pick)
    notes: list[str] = []
    for why, (figures, picks) in by_reason.items():
        lead = "These do not fit" if picks[0].candidate.propeller else "Nothing fits in"
        notes.append(say("{}: {} ({}{}).", lead, titles_of(picks), why, figures and f"; the closest {figures}"))
    if len(misfits) > _MOST_NAMED:
        notes.append(f"{len(misfits) - _MOST_NAMED:,} more do not fit.")
    return notes


def ways_on(closest: Search, every: Sequence[Search]) -> list[str]:
    """When nothing fits, say the least that each limit must give for something to, while the others stay."""
    if not np.isfinite(closest.optimum.merit).any():
        return [_no_pitch(closest)]
    advice: list[str] = []
    for place in range(len(closest.optimum.bounds)):
        eased = replace(closest, easing=place)
        if (pick := Pick(eased, int(np.argmax(eased.optimum.merit)))).fits:
            bound = eased.optimum.bounds[place]
            breach = bound.breach.format(_enough(pick.own(bound.value), bound.sign), pick.own(bound.limit))
            advice.append(say("Relax {}: one would fit that {}.", bound.parameter, breach))
    if advice:
        return advice
    named = [bound.parameter for bound in closest.optimum.bounds]
    if "max-diameter" in closest.binds:
        named.insert(0, Parameter("max_diameter_m"))
    if len(every) > 1 or len(named) == 1:
        return [say("Relax {}{}, or ask for less.", "one or more of " if len(named) > 1 else "", joined(", ", named))]
    return [say("No single limit is at fault. Relax several of {}.", joined(", ", named))]


def why_unusable(leader: Pick) -> Message:
    """Say why a leader that meets the limits cannot be offered."""
    search, demand, point = leader.search, leader.search.asked, leader.point
    if _is_too_fast(leader):
        typed = [*demand.typed] if demand.diameter is None else [*demand.typed, Parameter("diameter_m")]
        return cautions.too_fast(point.revolutions.item(), point.diameter.item(), typed)
    faster = _beyond_table(leader) > 0
    end = demand.hull.speeds[-1 if faster else 0]
    there = at_speed(replace(demand, engine=None), np.array(end), {THRUST: demand.hull.thrust(end)})
    best = best_first(searches(search.candidates, [there], search.limits))[0]
    takes = f", where {best.candidate.title} takes {best.point.power / 1e3:.5g} kW" if best.fits else ""
    return say(
        "With {:.5g} kW there is no speed inside the resistance table: she is {}. The nearest end is {}{}. "
        "Extend `resistance`, or select for a `speed_m_s` of {:.6g}kn.",
        *(point.power / 1e3, "faster" if faster else "slower", in_knots(end), takes, end / KNOT),
    )


def _is_too_fast(pick: Pick) -> bool:
    return bool(cautions.tip_speed(pick.point.revolutions, pick.point.diameter) > cautions.IMPOSSIBLE_TIP_SPEED)


def _beyond_table(pick: Pick) -> int:
    """Return 1 above the table's last speed, −1 below its first, and else 0."""
    if not isinstance(demand := pick.search.asked, UnknownSpeed):
        return 0
    first, last = demand.hull.speeds[[0, -1]]
    return int(pick.point.speed > last * (1 + _ROUNDING)) - int(pick.point.speed < first * (1 - _ROUNDING))


def _reason(pick: Pick) -> tuple[str, str]:
    """Return the reason, and this pick's own figures if there are any."""
    if pick.fits and _is_too_fast(pick):
        return f"its tips would run above {cautions.IMPOSSIBLE_TIP_SPEED:g} m/s", ""
    if pick.fits:
        return f"too slow for the resistance table, which starts at {in_knots(pick.search.asked.hull.speeds[0])}", ""
    if not np.isfinite(pick.own(pick.search.optimum.merit)):
        return _off_its_curves(pick), ""
    bounds = pick.search.optimum.bounds
    worst = min(bounds, key=lambda bound: pick.own(bound.slack))
    broken = [bound for bound in bounds if bound is worst or pick.own(bound.slack) < -_VISIBLE]
    breaches = ", and it ".join(bound.breach.format(pick.own(bound.value), pick.own(bound.limit)) for bound in broken)
    return say("held back by {}", joined(" and ", [bound.parameter for bound in broken])), breaches


def _enough(value: float, sign: int) -> float:
    """Round to four figures, and away from the limit, so that the value serves when typed back."""
    step = 10.0 ** (np.floor(np.log10(value)) - 3)
    return float(sign * np.ceil(sign * value / step) * step)


def _off_its_curves(pick: Pick) -> str:
    """Judge a candidate at the two ends of its pitch ratios."""
    candidate, demand = pick.candidate, pick.search.demand
    pitches = np.array(candidate.pitches)
    curves = candidate.family.answer(np.full(2, candidate.areas[0]), pitches).curves
    if demand.revolutions is not None and demand.diameter is not None:
        ((load, wanted),) = demand.loads.items()
        point = demand.point_on(curves, np.minimum(curves.j_max, past_zero_thrust(pitches)))
        lowest, highest = np.where(point.j < past_zero_thrust(pitches), load.of(point), 0.0)
        starts_in_time = point.j >= curves.j_min
        if starts_in_time[0] and lowest > wanted:
            return f"even the lowest pitch ratio has too much {load.name} at this diameter and rpm"
        if starts_in_time[1] and highest < wanted:
            return f"even the highest pitch ratio has too little {load.name} at this diameter and rpm"
    if curves.j_min.max() <= 0:
        return "the duty lies past the end of its curves"
    rising = ", and higher with more pitch" if curves.j_min[1] > curves.j_min[0] + 0.01 else ""
    return f"the duty lies outside its curves, which start at J {curves.j_min[0]:.2g}{rising}"


def _no_pitch(search: Search) -> Message:
    """Name the parameters that the load, the revolutions and the diameter came from."""
    demand, sizes = search.demand, []
    if Parameter("rpm") in demand.typed:
        sizes.append(Parameter("rpm"))
    elif demand.revolutions is not None:
        sizes.append(Parameter("min_rpm" if "min-rpm" in search.binds else "engine_rpm"))
    if demand.diameter:
        sizes.append(Parameter("max_diameter_m" if "max-diameter" in search.binds else "diameter_m"))
    derived = Parameter("engine_power_kw" if POWER in demand.loads else "resistance")
    load = next((parameter for parameter in demand.typed if parameter.name != "rpm"), derived)
    among = "that was tested, within the J of its test," if search.candidates[0].propeller else "in these series"
    where = "" if isinstance(demand, UnknownSpeed) else say(" at this `speed_m_s`")
    given = joined(" with ", [load, joined(" and ", sizes)])
    return say("No pitch {} meets {}{}. Change or leave out one of them.", among, given, where)
