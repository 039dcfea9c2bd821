"""The best propeller of each series and blade number for a duty."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from catalogue.checks import checked
from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.arrays import Array, bracketed_root
from catalogue.hydro.curve_set import EDGE, Curves, side_by_side
from catalogue.hydro.grid_search import best_points
from catalogue.hydro.loads import LOADS
from catalogue.hydro.openwater import past_zero_thrust
from catalogue.query.constants import method_constants
from catalogue.query.curves.family import Answer, Family, families
from catalogue.query.curves.ranges import span
from catalogue.query.curves.scale import SCALINGS, UNSCALED, Scale
from catalogue.query.curves.tabulation import cautions
from catalogue.query.lookup.nearest import nearest_models
from catalogue.query.particulars import Bases, checked_blades
from catalogue.query.ship.duty import Demand, Duty, Point
from catalogue.query.ship.limits import Blades, Bound, Limits, bounds, check_limits
from catalogue.store.names import find_series
from catalogue.store.vocabulary import AREA_RATIO
from catalogue.table import Table, tabulate

_BINDS = 2e-4


@dataclass(frozen=True)
class _Trial:
    """Propellers of every family at work. The arrays are flat, family by family."""

    point: Point
    merit: Array
    bounds: list[Bound]
    answers: list[Answer]
    pitch: Array

    def slacks(self) -> Array:
        return np.array([bound.slack + 0 * self.merit for bound in self.bounds]).reshape(-1, self.merit.size)


@dataclass(frozen=True)
class _Problem:
    families: Sequence[Family]
    demand: Demand
    limits: Limits
    area_ranges: Array

    @property
    def pitch_ranges(self) -> Array:
        return np.array([family.pitch_range for family in self.families]).T

    @property
    def only_pitch_is_free(self) -> bool:
        return self.demand.diameter is not None and self.demand.revolutions is not None

    def solve(self) -> tuple[Array, _Trial, Array]:
        """The best area ratio of each family, the trial there, and its merit: negative if it breaks a limit."""
        low, high = np.stack([self.area_ranges, self.pitch_ranges], axis=1)
        if self.only_pitch_is_free:
            high[1] = low[1]
        shape = (13 if np.ptp(self.area_ranges, axis=0).any() else 1, 1 if self.only_pitch_is_free else 21)

        def assess(area: Array, pitch: Array) -> tuple[Array, Array]:
            trial = self.trial(area.reshape(len(area), -1), pitch.reshape(len(area), -1))
            return trial.merit.reshape(area.shape), trial.slacks().reshape(-1, *area.shape)

        (area, pitch), merit = best_points(assess, low, high, shape)
        return area, self.trial(area[:, None], pitch[:, None]), merit

    def trial(self, area: Array, pitch: Array) -> _Trial:
        """Area and pitch ratios have a row for each family."""
        demand, answers = self.demand, list[Answer]()
        chord = np.concatenate([family.chord_over_d(row) for family, row in zip(self.families, area, strict=True)])

        def solve(scale: Scale | None) -> Point:
            nonlocal pitch
            if self.only_pitch_is_free:
                pitch = self._pitch_for_load(area, scale)
            curves = self._curves(area, np.nan_to_num(pitch, nan=1.0), scale, answers)
            point = demand.point_on(curves, np.minimum(curves.j_max, past_zero_thrust(np.nan_to_num(pitch.ravel()))))
            covered = np.concatenate([np.broadcast_to(answer.covered, area[0].shape) for answer in answers])
            valid = covered & curves.holds(np.nan_to_num(point.j, nan=9.0)) & np.isfinite(pitch.ravel())
            return replace(point, kt=np.where(valid, point.kt, np.nan))

        point = demand.at_scale(solve, chord)
        expanded = np.concatenate(
            [f.conventions.expanded_area(row) for f, row in zip(self.families, area, strict=True)]
        )
        numbers = np.repeat([float(family.blades) for family in self.families], area.shape[1])
        limited = bounds(self.limits, demand, point, Blades(numbers, expanded, area.ravel(), pitch.ravel()))
        return _Trial(point, point.thrust / point.power, limited, answers, pitch.ravel())

    def _curves(self, area: Array, pitch: Array, scale: Scale | None, answers: list[Answer]) -> Curves:
        size = area.shape[1]
        answers[:] = [
            family.answer(area[row], pitch[row], scale and scale.take(slice(row * size, (row + 1) * size)))
            for row, family in enumerate(self.families)
        ]
        return side_by_side([answer.curves for answer in answers])

    def _pitch_for_load(self, area: Array, scale: Scale | None) -> Array:
        ((name, amount),) = self.demand.loads.items()
        load = LOADS[name]

        def excess(pitch: Array) -> Array:
            curves = self._curves(area, pitch, scale, [])
            point = self.demand.point_on(curves, curves.j_max)
            # Far past zero thrust a polynomial means nothing; all that matters there is that the pitch is too low.
            value = np.where(point.j > past_zero_thrust(pitch.ravel()), 0.0, (point.kt, point.kq)[load.row])
            return np.asarray(
                load.amount(value, point.density, point.revolutions, point.diameter) / amount - 1
            ).reshape(area.shape)

        low, high = self.pitch_ranges[..., None] + np.zeros_like(area)
        return bracketed_root(excess, low, high)


def select(
    connection: Connection,
    duty: Duty,
    limits: Limits,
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
        raise OutOfRangeError("\n".join(["No curves match --series, --blades and --area-ratio.", *there]))
    problem = _Problem([family for family, _ in ranged], demand, limits, np.array([ends for _, ends in ranged]).T)
    areas, trial, merit = problem.solve()
    if not (merit > 0).any():
        raise OutOfRangeError(_why_nothing_fits(problem, trial))
    eta_share = method_constants(connection, "uncertainty")["eta"]
    ranked = [place for place in np.argsort(-merit, kind="stable").tolist() if merit[place] > 0]
    columns = trial.point.columns()
    records = [
        _record(problem, trial, place, areas[place], {n: v[place] for n, v in columns.items()}, eta_share)
        for place in ranked
    ]
    for record, name in zip(records, nearest_models(connection, records), strict=True):
        record["nearest_model"] = name
    missing = [f"{f.series} Z{f.blades}" for f, found in zip(problem.families, merit, strict=True) if not found > 0]
    notes = _notes(records, demand, eta_share) + ([f"Nothing fits in: {', '.join(missing[:20])}."] if missing else [])
    return tabulate(records[0], records, notes)


def _checked(duty: Duty, limits: Limits) -> Demand:
    demand = Demand.of(duty)
    if len(demand.loads) != 1 or "torque" in demand.loads:
        raise InputError("Give either --thrust or --power" + (", not both." if len(demand.loads) > 1 else "."))
    if demand.revolutions is None and demand.diameter is None:
        raise InputError(
            "Give --rpm, --diameter or both. With neither, a larger and slower propeller is always better."
        )
    if demand.has_ranges:
        raise InputError("A selection is for one duty, not for a range of --speed, --rpm, --thrust or --power.")
    check_limits(limits, demand)
    return demand


def _area_range(family: Family, area: Array | None, basis: str) -> tuple[float, float] | None:
    """Left to choose, the search keeps to the areas that were tested with this blade number."""
    (low, high), own = family.area_range, family.conventions
    if area is None:
        return max(low, own.tested_area_min or low), min(high, own.tested_area_max or high)
    nominal = own.nominal_area(area, basis).item()
    return (nominal, nominal) if low - EDGE <= nominal <= high + EDGE else None


def _record(
    problem: _Problem, trial: _Trial, place: int, area: float, numbers: dict[str, Any], eta_share: float
) -> dict[str, Any]:
    family, answer, pitch = problem.families[place], trial.answers[place], trial.pitch[place]
    leading = family.regressions[answer.leading.item()]
    edges = [
        f"{word} {what}"
        for what, value, ends in (("pitch", pitch, family.pitch_range), ("area", area, problem.area_ranges[:, place]))
        for word, end in zip(("lowest", "highest"), ends, strict=True)
        if abs(value - end) < 1e-4 and ends[1] > ends[0]
    ]
    edges += ["only pitch"] if family.pitch_range[0] == family.pitch_range[1] else []
    binding = [b.option[2:] for b, slack in zip(trial.bounds, trial.slacks()[:, place], strict=True) if slack < _BINDS]
    warnings = cautions(family, bool(family.untested(np.array(area))))
    if problem.demand.depth is not None and numbers["diameter_m"] > 2 * problem.demand.depth:
        warnings.append("At this --depth the blades break the surface. Give --max-diameter.")
    bands = [
        band.item() if leading.basis == "estimated" else np.nan for band in answer.curves.uncertainty(numbers["j"])
    ]
    return (
        {"series": family.series, "blades": family.blades, "area_ratio": area, "pitch_ratio": pitch}
        | numbers
        | {
            "basis": leading.basis,
            "eta_uncertainty": eta_share * numbers["eta"] if leading.basis == "estimated" else np.nan,
        }
        | {"binds": ", ".join(binding) or None, "edge": ", ".join(edges) or None, "nearest_model": None}
        | {"kt_uncertainty": bands[0], "kq_uncertainty": bands[1]}
        | {
            "tip_speed_m_s": np.pi * numbers["rpm"] / 60 * numbers["diameter_m"],
            "scaling": SCALINGS[answer.scaling.item()],
        }
        | {
            "pitch_basis": family.conventions.pitch_basis,
            "area_basis": family.conventions.area_basis,
            "source": leading.source,
        }
        | {"caution": " ".join(warnings) or None}
    )


def _notes(records: list[dict[str, Any]], demand: Demand, eta_share: float) -> list[str]:
    def title(record: dict[str, Any]) -> str:
        return f"{record['series']} Z{record['blades']}"

    best, notes = records[0], demand.notes()
    # Thrust for power is η over the speed, and still tells propellers apart at rest.
    merits = [record["thrust_kn"] / record["power_kw"] for record in records]
    level = [
        title(record)
        for record, merit in zip(records[1:], merits[1:], strict=True)
        if "estimated" in (best["basis"], record["basis"]) and merits[0] / merit - 1 < eta_share
    ]
    if level:
        notes.append(f"The lead of {title(best)} over {', '.join(level)} is smaller than the estimates' uncertainty.")
    if best["edge"]:
        notes.append(f"The best sits on the edge of its series ({best['edge']}); a better propeller may lie beyond.")
    if demand.depth is None:
        notes.append("No cavitation limit was applied. Give the shaft's --depth for one.")
    if demand.scale != "model" and (unscaled := dict.fromkeys(title(r) for r in records if r["scaling"] == "none")):
        notes.append(f"For {', '.join(unscaled)} {UNSCALED}, and ranks too low beside the others.")
    return notes + [f"{title(record)}: {record['caution']}" for record in records if record["caution"]]


def _why_nothing_fits(problem: _Problem, trial: _Trial) -> str:
    """Drop each limit in turn, and say what the best propeller would then need."""
    limits, advice = problem.limits, []
    fields = {
        "--max-diameter": "max_diameter_m",
        "--max-rpm": "max_rpm",
        "--min-rpm": "min_rpm",
        "--max-tip-speed": "max_tip_speed_m_s",
    }
    for place, bound in enumerate(trial.bounds):
        change: dict[str, Any] = {fields[bound.option]: None} if bound.option in fields else {"cavitation": "none"}
        area, relaxed, merit = replace(problem, limits=replace(limits, **change)).solve()
        if (merit > 0).any():
            broken = problem.trial(area[:, None], relaxed.pitch[:, None]).bounds[place]
            least = np.argmax(np.where(merit > 0, broken.slack, -np.inf))
            value, limit = (np.broadcast_to(part, merit.shape)[least] for part in (broken.value, broken.limit))
            advice.append(f"Relax {bound.option}: one fits at {value:.4g} {bound.unit}, against {limit:.4g} now.")
    if not advice and (replace(problem, limits=Limits(cavitation="none")).solve()[2] > 0).any():
        advice.append(
            f"No single limit is at fault. Relax several of {', '.join(bound.option for bound in trial.bounds)}."
        )
    given = [*problem.demand.given(), *(["--diameter"] if problem.demand.diameter else [])]
    unreachable = (
        f"No pitch in these series meets {' with '.join(given)} at this --speed. Change or leave out one of them."
    )
    return "\n".join(["No propeller fits.", *(advice or [unreachable])])
