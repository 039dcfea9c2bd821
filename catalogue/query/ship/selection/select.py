"""The best propeller of each series and blade number for a duty, or the tested propellers in order of merit."""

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
from catalogue.query.curves.labels import DUCTED, cautions
from catalogue.query.curves.ranges import left_out_of_date, span
from catalogue.query.curves.scale import SCALINGS, UNSCALED
from catalogue.query.lookup.nearest import nearest_models
from catalogue.query.particulars import Bases, checked_blades
from catalogue.query.ship.duty import Demand, Duty
from catalogue.query.ship.selection import candidates
from catalogue.query.ship.selection.candidates import Candidate
from catalogue.query.ship.selection.limits import Bound, Limits, check_limits, without
from catalogue.query.ship.selection.optimum import Problem, Trial
from catalogue.query.ship.selection.other_kind import OtherKind
from catalogue.store.names import find_series, wants_ducted
from catalogue.store.vocabulary import AREA_RATIO
from catalogue.table import Table, tabulate

MOST_RANKED = 100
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
    stock: bool = False,
    ducted: bool = False,
) -> Table:
    demand = _checked(duty, limits)
    key = None if series is None else find_series(connection, series).key
    number = None if blades is None else int(checked_blades(blades).item())
    area = None if area_ratio is None else checked("Area ratio", area_ratio, AREA_RATIO)
    basis = Bases(area=area_basis).area
    ducted = wants_ducted(connection, ducted, key)
    if stock:
        wholes, left_out = _current(_stock(connection, demand, series=key, blades=number, area=area, ducted=ducted))
        searched = wholes
    else:
        wholes, left_out = _current(_series(families(connection, key, number, ducted=ducted), area, basis))
        searched = [part for candidate in wholes for part in candidates.in_full(candidate)]

    problem = Problem(searched, demand, limits)
    optimum = problem.solve()
    narrowed_by = [
        Parameter(name) for name, given in (("series", key), ("area_ratio", area_ratio), ("stock", stock)) if given
    ]
    other_kind = OtherKind(connection, problem, blades=number, ducted=not ducted, narrowed_by=narrowed_by)
    if not optimum.fits.any():
        reasons = [*_why_nothing_fits(problem, optimum.trial.bounds), *([] if ducted else other_kind.advice(optimum))]
        raise OutOfRangeError(joined("\n", ["No propeller fits.", *reasons, *left_out]))
    best: dict[str, int] = {}
    for place in np.argsort(-optimum.merit, kind="stable")[: optimum.fits.sum()].tolist():
        best.setdefault(searched[place].title, place)
    ranked = list(best.values())[: MOST_RANKED if stock else None]

    eta_share = method_constants(connection, "uncertainty")["eta"]
    found = _records(problem, optimum.trial, ranked, eta_share)
    by_title = {candidate.title: candidate for candidate in wholes}
    if stock:
        for record, propeller in zip(found, (searched[place].propeller for place in ranked), strict=True):
            record |= {
                "nearest_model": propeller.name,
                "name": propeller.name,
                "model_diameter_m": propeller.diameter_m,
            }
    else:
        published = {c.family.series for c in wholes if any(r.is_publication for r in c.family.regressions)}
        for record, title, name in zip(
            found, best, nearest_models(connection, found, published, ducted=ducted), strict=True
        ):
            edges = _edges(by_title[title], record["area_ratio"], record["pitch_ratio"])
            record |= {"nearest_model": name, "edge": ", ".join(edges) or None}
    notes = left_out + _notes(dict(zip(best, found, strict=False)), demand, eta_share)
    if ducted:
        gains, remarks = other_kind.gains_over_open(optimum, ranked)
    else:
        gains, remarks = np.full(len(searched), np.nan), other_kind.advice(optimum)
    nozzles = optimum.trial.point.nozzle_columns() | {"nozzle_gain": gains}
    for record, place in zip(found, ranked, strict=True):
        record |= {name: values[place] for name, values in nozzles.items()}
    notes += [DUCTED] * ducted + remarks
    notes += [f"These are the best {len(found)} of {len(best):,} that fit."] if len(best) > len(found) else []
    if missing := [title for title in by_title if title not in best]:
        notes.append(f"{'These do not fit' if stock else 'Nothing fits in'}: {_some(missing)}.")
    return tabulate(found[0], found, notes)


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
                "A `stock` propeller keeps its pitch, so `rpm` and `diameter_m` cannot both be fixed. Give one, and "
                "bound the other with `min_rpm`, `max_rpm` or `max_diameter_m`."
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


def _some(titles: Sequence[str]) -> str:
    return ", ".join(titles[:20]) + (f" and {len(titles) - 20:,} more" if len(titles) > 20 else "")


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
            "edge": None,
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


def _edges(series: Candidate, area: float, pitch: float) -> list[str]:
    """The ends of the searched ranges that a propeller sits on."""
    edges = [
        f"{word} {what}"
        for what, value, (low, high) in (("pitch", pitch, series.pitches), ("area", area, series.areas))
        for word, end in (("lowest", low), ("highest", high))
        if high > low and abs(value - end) < 1e-4
    ]
    return [*edges, "only pitch"] if series.pitches[0] == series.pitches[1] else edges


def _notes(records: dict[str, dict[str, Any]], demand: Demand, eta_share: float) -> list[str]:
    """The records are by title, best first."""
    (leader, best), *others = records.items()
    notes = demand.notes()

    def lead_over(record: dict[str, Any]) -> float:
        return float(best["thrust_kn"] / best["power_kw"] * record["power_kw"] / record["thrust_kn"] - 1)

    doubt = _doubt(best, eta_share)
    if level := [title for title, record in others if lead_over(record) < np.fmax(doubt, _doubt(record, eta_share))]:
        notes.append(f"The lead of {leader} over {_some(level)} is smaller than the curves' uncertainty.")
    if best["edge"]:
        notes.append(f"The best sits on the edge of its series ({best['edge']}); a better propeller may lie beyond.")
    if demand.depth is None:
        notes.append(say("No cavitation limit was applied. Give `depth_m` for one."))
    if demand.scale != "model" and (unscaled := [title for title, r in records.items() if r["scaling"] == "none"]):
        beside_others = ", and ranks too low beside the others" if len(unscaled) < len(records) else ""
        notes.append(f"For {_some(unscaled)} {UNSCALED}{beside_others}.")
    return notes + [f"{title}: {record['caution']}" for title, record in records.items() if record["caution"]]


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
    among = "that was tested, within the J of its test," if problem.candidates[0].propeller else "in these series"
    given = joined(" with ", [*problem.demand.given(), Parameter("diameter_m") if problem.demand.diameter else None])
    return [say("No pitch {} meets {} at this `speed_m_s`. Change or leave out one of them.", among, given)]
