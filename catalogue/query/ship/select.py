"""The best propeller of each series and blade number for a duty."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from catalogue.checks import checked
from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.curve_set import EDGE
from catalogue.messages import Parameter, joined, say
from catalogue.query.constants import method_constants
from catalogue.query.curves.family import Family, families
from catalogue.query.curves.labels import cautions
from catalogue.query.curves.ranges import span
from catalogue.query.curves.scale import SCALINGS, UNSCALED
from catalogue.query.lookup.nearest import nearest_models
from catalogue.query.particulars import Bases, checked_blades
from catalogue.query.ship.duty import Demand, Duty
from catalogue.query.ship.limits import Bound, Limits, check_limits, without
from catalogue.query.ship.optimum import Problem, Trial
from catalogue.store.names import find_series
from catalogue.store.vocabulary import AREA_RATIO
from catalogue.table import Table, tabulate

_BINDS = 2e-4
"""A limit with less slack than this is said to bind."""


def select(
    connection: Connection,
    duty: Duty,
    limits: Limits,
    *,
    series: str | None,
    blades: int | None,
    area_ratio: float | None,
    area_basis: str,
) -> Table:
    demand = _checked(duty, limits)
    key = None if series is None else find_series(connection, series).key
    candidates = families(connection, key, None if blades is None else int(checked_blades(blades).item()))
    area = None if area_ratio is None else checked("Area ratio", area_ratio, AREA_RATIO)
    ranged = [(f, ends) for f in candidates if (ends := _area_range(f, area, Bases(area=area_basis).area))]
    if not ranged:
        there = [f"{f.series} with {f.blades} blades has area ratios {span(*f.area_range)}." for f in candidates[:12]]
        raise OutOfRangeError(joined("\n", [say("No curves match `series`, `blades` and `area_ratio`."), *there]))

    problem = Problem([family for family, _ in ranged], [ends for _, ends in ranged], demand, limits)
    optimum = problem.solve()
    if not optimum.fits.any():
        raise OutOfRangeError(joined("\n", ["No propeller fits.", *_why_nothing_fits(problem, optimum.trial.bounds)]))

    eta_share = method_constants(connection, "uncertainty")["eta"]
    ranked = [place for place in np.argsort(-optimum.merit, kind="stable").tolist() if optimum.fits[place]]
    found = _records(problem, optimum.trial, ranked, eta_share)
    published = {f.series for f in problem.families if any(r.is_publication for r in f.regressions)}
    for record, name in zip(found, nearest_models(connection, found, published), strict=True):
        record["nearest_model"] = name
    missing = [f"{f.series} Z{f.blades}" for f, fits in zip(problem.families, optimum.fits, strict=True) if not fits]
    notes = _notes(found, demand, eta_share) + ([f"Nothing fits in: {', '.join(missing[:20])}."] if missing else [])
    return tabulate(found[0], found, notes)


def _checked(duty: Duty, limits: Limits) -> Demand:
    demand = Demand.of(duty)
    if len(demand.loads) != 1 or "torque" in demand.loads:
        raise InputError(say("Give either `thrust_kn` or `power_kw`{}.", ", not both" if len(demand.loads) > 1 else ""))
    if demand.revolutions is None and demand.diameter is None:
        raise InputError(
            say("Give `rpm`, `diameter_m` or both. With neither, a larger and slower propeller is always better.")
        )
    if demand.has_ranges:
        raise InputError(
            say("A selection is for one duty, not for a range of `speed_m_s`, `rpm`, `thrust_kn` or `power_kw`.")
        )
    check_limits(limits, demand)
    return demand


def _area_range(family: Family, area: Array | None, basis: str) -> tuple[float, float] | None:
    """Left to choose, the search keeps to the areas that were tested with this blade number."""
    (low, high), own = family.area_range, family.conventions
    if area is None:
        return max(low, own.tested_area_min or low), min(high, own.tested_area_max or high)
    nominal = own.nominal_area(area, basis).item()
    return (nominal, nominal) if low - EDGE <= nominal <= high + EDGE else None


def _records(problem: Problem, trial: Trial, places: Sequence[int], eta_share: float) -> list[dict[str, Any]]:
    """The rows of the answer for the families at these places."""
    columns, slacks, records = trial.point.columns(), trial.slacks, []
    for place in places:
        family, answer = problem.families[place], trial.answers[place]
        area, pitch, leading = trial.area[place], trial.pitch[place], family.regressions[answer.leading.item()]
        numbers = {name: values[place] for name, values in columns.items()}
        uncertainty = answer.uncertainty(numbers["j"])
        binding = [bound.word for bound, slack in zip(trial.bounds, slacks[:, place], strict=True) if slack < _BINDS]
        warnings = cautions(family, bool(family.untested(np.array(area))))
        if problem.demand.depth is not None and numbers["diameter_m"] > 2 * problem.demand.depth:
            warnings.append("At this depth the blades break the surface. Limit the diameter.")
        record = {
            "series": family.series,
            "blades": family.blades,
            "area_ratio": area,
            "pitch_ratio": pitch,
            **numbers,
            "basis": leading.basis,
            "eta_uncertainty": None,
            "binds": ", ".join(binding) or None,
            "edge": ", ".join(_edges(family, problem.area_ranges[place], area, pitch)) or None,
            "nearest_model": None,
            "kt_uncertainty": uncertainty.kt.item(),
            "kq_uncertainty": uncertainty.kq.item(),
            "tip_speed_m_s": np.pi * numbers["rpm"] / 60 * numbers["diameter_m"],
            "scaling": SCALINGS[answer.scaling.item()],
            "pitch_basis": family.conventions.pitch_basis,
            "area_basis": family.conventions.area_basis,
            "source": leading.source,
            "caution": " ".join(warnings) or None,
        }
        records.append(record | {"eta_uncertainty": record["eta"] * _doubt(record, eta_share)})
    return records


def _doubt(record: dict[str, Any], eta_share: float) -> float:
    """The share by which a row's efficiency may be off: that of all estimates, that of its own band, or NaN."""
    if record["basis"] == "estimated":
        return eta_share
    return float(np.hypot(record["kt_uncertainty"] / record["kt"], record["kq_uncertainty"] / record["kq"]))


def _edges(family: Family, area_range: tuple[float, float], area: float, pitch: float) -> list[str]:
    """The ends of the searched ranges that a propeller sits on."""
    edges = [
        f"{word} {what}"
        for what, value, (low, high) in (("pitch", pitch, family.pitch_range), ("area", area, area_range))
        for word, end in (("lowest", low), ("highest", high))
        if high > low and abs(value - end) < 1e-4
    ]
    return [*edges, "only pitch"] if family.pitch_range[0] == family.pitch_range[1] else edges


def _notes(records: list[dict[str, Any]], demand: Demand, eta_share: float) -> list[str]:
    def title(record: dict[str, Any]) -> str:
        return f"{record['series']} Z{record['blades']}"

    best, notes = records[0], demand.notes()
    merits = [record["thrust_kn"] / record["power_kw"] for record in records]
    level = [
        title(record)
        for record, merit in zip(records[1:], merits[1:], strict=True)
        if merits[0] / merit - 1 < np.fmax(_doubt(best, eta_share), _doubt(record, eta_share))
    ]
    if level:
        notes.append(f"The lead of {title(best)} over {', '.join(level)} is smaller than the curves' uncertainty.")
    if best["edge"]:
        notes.append(f"The best sits on the edge of its series ({best['edge']}); a better propeller may lie beyond.")
    if demand.depth is None:
        notes.append(say("No cavitation limit was applied. Give `depth_m` for one."))
    if demand.scale != "model" and (unscaled := dict.fromkeys(title(r) for r in records if r["scaling"] == "none")):
        notes.append(f"For {', '.join(unscaled)} {UNSCALED}, and ranks too low beside the others.")
    return notes + [f"{title(record)}: {record['caution']}" for record in records if record["caution"]]


def _why_nothing_fits(problem: Problem, bounds: Sequence[Bound]) -> list[str]:
    """Drop each limit in turn, and say what the best propeller would then need."""
    advice: list[str] = []
    for place, bound in enumerate(bounds):
        relaxed = replace(problem, limits=without(problem.limits, bound)).solve()
        if relaxed.fits.any():
            broken = problem.trial(relaxed.trial.area[:, None], relaxed.trial.pitch[:, None]).bounds[place]
            closest = np.argmax(np.where(relaxed.fits, broken.slack, -np.inf))
            value, limit = (np.broadcast_to(part, relaxed.fits.shape)[closest] for part in (broken.value, broken.limit))
            advice.append(
                say("Relax {}: one fits at {:.4g} {}, against {:.4g} now.", bound.parameter, value, bound.unit, limit)
            )
    if advice:
        return advice
    if replace(problem, limits=Limits(cavitation="none")).solve().fits.any():
        every = joined(", ", [bound.parameter for bound in bounds])
        return [say("No single limit is at fault. Relax several of {}.", every)]
    given = joined(" with ", [*problem.demand.given(), Parameter("diameter_m") if problem.demand.diameter else None])
    return [say("No pitch in these series meets {} at this `speed_m_s`. Change or leave out one of them.", given)]
