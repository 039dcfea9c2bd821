"""The rows of a selection, and what its reader should know of their order."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from catalogue.curves.labels import cautions
from catalogue.curves.scale import SCALINGS, UNSCALED
from catalogue.hydro.arrays import Array
from catalogue.hydro.openwater import Pair
from catalogue.messages import Parameter, notes_of
from catalogue.selection.candidates import Candidate
from catalogue.selection.demands import UnknownSpeed
from catalogue.selection.misfits import some
from catalogue.selection.picks import Pick
from catalogue.ship import bands, engine
from catalogue.ship import cautions as extremes
from catalogue.ship import cautions as full_scale
from catalogue.ship.balance import light_running_on_trial, on_a_hump
from catalogue.ship.point import Point
from catalogue.table import Table
from catalogue.units import KNOT

Record = dict[str, Any]
_BINDS = 2e-4
"""A limit with less slack than this is said to bind."""
_LEAST_LEAD = 0.01
"""Published curves state no uncertainty, yet the B-series' polynomials miss its own charts by more than this share."""


class Ranking:
    """Some picks by title, best first. `eta_share` is that by which the efficiency of an estimate may be off."""

    def __init__(self, picks: Mapping[str, Pick], eta_share: float) -> None:
        self._titles, self._picks = list(picks), list(picks.values())
        self._demand = self._picks[0].search.asked
        self._answers = [pick.answer for pick in self._picks]
        self._leading = [pick.candidate.family.regressions[pick.answer.leading.item()] for pick in self._picks]
        self._area = np.array([pick.area for pick in self._picks])
        self._pitch = np.array([pick.pitch for pick in self._picks])
        self.point = point = self._joint_point()
        each = list(zip(self._answers, point.j, strict=True))
        self._doubt = bands.Doubt(
            half_widths=Pair(*np.hstack([answer.uncertainty(j) for answer, j in each])),
            slopes=Pair(*np.hstack([answer.curves.slopes(j) for answer, j in each])),
            eta_share=np.array([eta_share if r.basis == "estimated" else np.nan for r in self._leading]),
        )
        own_band = np.hypot(self._doubt.half_widths.kt / point.kt, self._doubt.half_widths.kq / point.kq)
        self._eta_shares = np.where(np.isnan(self._doubt.eta_share), own_band, self._doubt.eta_share)
        self._cautions = self._cautions_by_row()

    def records(self) -> list[Record]:
        columns, widths = self.point.columns(), self._doubt.half_widths
        tips, records = extremes.tip_speed(self.point.revolutions, self.point.diameter), []
        for row, (pick, answer, leading) in enumerate(zip(self._picks, self._answers, self._leading, strict=True)):
            family = pick.candidate.family
            record = {
                "series": family.series,
                "blades": family.blades,
                "area_ratio": self._area[row],
                "pitch_ratio": self._pitch[row],
                **{name: values[row] for name, values in columns.items()},
                "basis": leading.basis,
                "eta_uncertainty": columns["eta"][row] * self._eta_shares[row],
                "binds": ", ".join(_binding(pick)) or None,
                "edge": None,
                "nearest_model": None,
                "kt_uncertainty": widths.kt[row],
                "kq_uncertainty": widths.kq[row],
                "tip_speed_m_s": tips[row],
                "scaling": SCALINGS[answer.scaling.item()],
                "pitch_basis": family.conventions.pitch_basis,
                "area_basis": family.conventions.area_basis,
                "source": leading.source,
                "caution": " ".join(self._cautions[row]) or None,
            }
            records.append(record)
        return records

    def ship_columns(self) -> dict[str, Any]:
        """The speed, the bands, the hull and the engine."""
        point, demand, hull = self.point, self._demand, self._demand.hull
        free_running = hull if isinstance(demand, UnknownSpeed) else None
        on_the_engine = [_engine_figures(pick) for pick in self._picks]
        return {
            "speed_kn": point.speed / KNOT,
            "speed_m_s": point.speed,
            "resistance_kn": np.nan * point.speed if hull.table is None else hull.resistance(point.speed) / 1e3,
            **bands.bands(point, self._doubt, [_held(pick) for pick in self._picks], free_running),
            **hull.factor_columns(point.speed),
            **{name: [figures[name] for figures in on_the_engine] for name in engine.COLUMNS},
            "level_with_best": self._is_level().tolist(),
            "speed_from_rest_kn": [
                pick.held_by_hump.from_rest[0] / KNOT if pick.held_by_hump else np.nan for pick in self._picks
            ],
        }

    def notes(self) -> list[str]:
        by_caution: dict[str, list[str]] = {}
        for title, texts in zip(self._titles, self._cautions, strict=True):
            for text in texts:
                by_caution.setdefault(text, []).append(title)
        warnings = [
            text if 1 < len(titles) == len(self._titles) else f"{some(titles)}: {text}"
            for text, titles in by_caution.items()
        ]
        return [*self._on_scale(), *self._on_the_lead(), *warnings]

    def _joint_point(self) -> Point:
        def of(name: str) -> Array:
            return np.array([pick[name] for pick in self._picks])

        parts = {name: of(name) for name in ("j", "kt", "kq", "revolutions", "diameter", "speed", "rotative")}
        ktn = of("ktn") if self._picks[0].candidate.family.is_ducted else None
        return Point(**parts, density=self._demand.water.density, ktn=ktn)

    def _cautions_by_row(self) -> list[list[str]]:
        doubts = extremes.doubts(self.point, self._demand, self._area, self._pitch)
        return [
            cautions(pick.candidate.family, bool(pick.candidate.family.untested(self._area[row])))
            + [text for text, rows in doubts.items() if rows[row]]
            + _on_a_hump(pick)
            for row, pick in enumerate(self._picks)
        ]

    def _is_level(self) -> Array:
        """Whether the leader's lead over each is less than the uncertainty of either."""
        point = self.point
        worth = point.thrust / point.power * (point.advance if point.advance[0] > 0 else 1.0)
        doubt = np.fmax(np.fmax(self._eta_shares[0], self._eta_shares), _LEAST_LEAD)
        alike = np.array([(pick.held_by_hump is None) == (self._picks[0].held_by_hump is None) for pick in self._picks])
        return np.asarray((worth[0] / worth - 1 < doubt) & alike)

    def _on_the_lead(self) -> list[str]:
        leader, *others = self._titles
        if not (level := [title for title, is_level in zip(others, self._is_level()[1:], strict=True) if is_level]):
            return []
        lead = f"The lead of {leader} over {some(level)}"
        return [f"{lead} is smaller than the curves' uncertainty: they cannot be told apart."]

    def _on_scale(self) -> list[str]:
        if self._demand.scale == "model":
            families = (pick.candidate.family for pick in self._picks)
            can_scale = map(full_scale.can_be_scaled, families, self._answers, self.point.diameter)
            return [full_scale.as_tested(can_scale=any(can_scale))]
        scalings = [answer.scaling.item() for answer in self._answers]
        notes = full_scale.on_methods(scalings)
        if unscaled := [
            title for title, place in zip(self._titles, scalings, strict=True) if SCALINGS[place] == "none"
        ]:
            beside_others = ", and is not on one footing with the others" * (len(unscaled) < len(scalings))
            notes.append(f"For {some(unscaled)} {UNSCALED}{beside_others}.")
        return notes


def edges(series: Candidate, pick: Pick) -> list[str]:
    """The ends of the searched ranges that a propeller sits on."""
    curves = pick.answer.curves
    ranges = (
        ("pitch", pick.pitch, series.pitches),
        ("area", pick.area, series.areas),
        ("J", pick["j"], (curves.j_min.item() or -1.0, curves.j_max.item())),
    )
    found = [
        f"{word} {what}"
        for what, value, (low, high) in ranges
        for word, end in (("lowest", low), ("highest", high))
        if high > low and abs(value - end) < 1e-4
    ]
    return [*found, "only pitch"] if series.pitches[0] == series.pitches[1] else found


def as_printed(selection: Table) -> Table:
    """For people, who get three decimals: an area ratio that cavitation holds is rounded up, never down."""
    held = ["cavitation" in (row["binds"] or "") and "highest area" not in (row["edge"] or "") for row in selection]
    area = np.where(held, np.ceil(np.round(1000 * selection["area_ratio"], 6)) / 1000, selection["area_ratio"])
    return Table({**selection.columns, "area_ratio": area}, notes_of(selection))


def _binding(pick: Pick) -> Sequence[str]:
    search = pick.search
    words = [*search.binds, *(bound.word for bound in search.optimum.trial.bounds if pick.own(bound.slack) < _BINDS)]
    if search.asked.engine is None:
        return words
    (at_limit,) = search.asked.engine.verdicts(np.array([pick["revolutions"]]), np.array([pick["torque"]]))["binds"]
    return list(dict.fromkeys([*(at_limit.split(", ") if at_limit else []), *words]))


def _held(pick: Pick) -> str:
    """What the bands hold: the duty's load, unless that is all that the engine has."""
    demand = pick.search.asked
    if demand.engine is None or "power" not in demand.loads or Parameter("power_kw") in demand.typed:
        return next(iter(demand.loads))
    return str(demand.engine.holding(np.array(pick["revolutions"]), np.array(pick["torque"])))


def _engine_figures(pick: Pick) -> dict[str, float]:
    demand = pick.search.asked
    if demand.engine is None:
        return dict.fromkeys(engine.COLUMNS, np.nan)
    columns = demand.engine.columns(np.array(pick["revolutions"]), np.array(pick["torque"]))
    if demand.hull.sea_margin:
        columns["light_running_margin"] = light_running_on_trial(pick.subject, pick.own_demand, np.array(pick["power"]))
    return {name: value.item() for name, value in columns.items()}


def _on_a_hump(pick: Pick) -> list[str]:
    found = pick.held_by_hump
    return [] if found is None else ["With this propeller " + on_a_hump(found.speed, found.from_rest[0])]
