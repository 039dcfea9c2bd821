"""The rows of a selection, and what its reader should know of their order."""

from collections import defaultdict
from typing import Any

import numpy as np
from sqlalchemy import Connection

from catalogue.curves import labels
from catalogue.curves.scale import NONE, SCALINGS, UNSCALED
from catalogue.hydro.arrays import Array, Mask
from catalogue.hydro.openwater import Pair, efficiency
from catalogue.lookup.nearest import nearest_models
from catalogue.messages import Background, Parameter, notes_of, say
from catalogue.selection.candidates import Candidate, Scope
from catalogue.selection.demands import UnknownSpeed
from catalogue.selection.misfits import titles_of
from catalogue.selection.other_kind import OtherKind
from catalogue.selection.search import Pick
from catalogue.ship import bands, cautions, engine
from catalogue.ship.demand import require_a_ships_size
from catalogue.ship.point import POWER, Point, Quantity
from catalogue.ship.running import light_running_on_trial, on_a_hump
from catalogue.store.regressions import method_constants
from catalogue.table import Table, tabulate
from catalogue.units import KNOT

_BINDS = 2e-4
"""A limit with less slack than this is said to bind."""
_LEAST_LEAD = 0.01
"""Published curves state no uncertainty, yet the B-series' polynomials miss its own charts by more than this share."""


def ranking(connection: Connection, picks: list[Pick], scope: Scope, other_kind: OtherKind) -> Table:
    """Tabulate picks that come best first. Those that do not get her over a hump go last."""
    picks = sorted(picks, key=lambda pick: pick.held_by_hump is not None)
    demand, hull = picks[0].search.asked, picks[0].search.asked.hull
    require_a_ships_size(demand.scale, picks[0].point.diameter.item())
    point = _joint_point(picks)
    families = [pick.candidate.family for pick in picks]
    leading = [pick.candidate.family.regressions[pick.answer.leading.item()] for pick in picks]
    of_an_estimate = method_constants(connection, "uncertainty")["eta"]
    doubt = bands.Doubt(
        half_widths=Pair(*np.hstack([pick.answer.uncertainty(j) for pick, j in zip(picks, point.j, strict=True)])),
        slopes=Pair(*np.hstack([pick.answer.curves.slopes(j) for pick, j in zip(picks, point.j, strict=True)])),
        eta_share=np.array([of_an_estimate if curve.basis == "estimated" else np.nan for curve in leading]),
    )
    own_band = np.hypot(doubt.half_widths.kt / point.kt, doubt.half_widths.kq / point.kq)
    eta_shares = np.where(np.isnan(doubt.eta_share), own_band, doubt.eta_share)
    is_level, warnings = _is_level(picks, point, eta_shares), _cautions_by_row(picks, point)
    nozzle_gains, on_nozzles = other_kind.compared_with(picks)
    held, on_the_engine = np.array([_held(pick) for pick in picks]), [_engine_figures(pick) for pick in picks]
    on_humps = [pick.held_by_hump for pick in picks]

    columns: dict[str, Any] = {
        "series": [family.series for family in families],
        "blades": [family.blades for family in families],
        "area_ratio": [pick.area_ratio for pick in picks],
        "pitch_ratio": [pick.pitch_ratio for pick in picks],
        **point.columns(),
        "basis": [curve.basis for curve in leading],
        "eta_uncertainty": efficiency(point.j, point.kt, point.kq) * eta_shares,
        "binds": [", ".join(_binding(pick)) or None for pick in picks],
        **_edges_and_models(connection, picks, scope),
        "kt_uncertainty": doubt.half_widths.kt,
        "kq_uncertainty": doubt.half_widths.kq,
        "tip_speed_m_s": cautions.tip_speed(point.revolutions, point.diameter),
        "scaling": [SCALINGS[pick.answer.scaling.item()] for pick in picks],
        "pitch_basis": [family.conventions.pitch_basis for family in families],
        "area_basis": [family.conventions.area_basis for family in families],
        "source": [curve.source for curve in leading],
        "caution": [" ".join(texts) or None for texts in warnings],
    }
    if picks[0].candidate.propeller:
        columns["name"] = [pick.candidate.title for pick in picks]
        columns["model_diameter_m"] = [pick.candidate.propeller.diameter_m for pick in picks]
    columns |= {
        **point.nozzle_columns(),
        "nozzle_gain": nozzle_gains,
        "speed_kn": point.speed / KNOT,
        "speed_m_s": point.speed,
        "resistance_kn": np.nan * point.speed if hull.table is None else hull.resistance(point.speed) / 1e3,
        **bands.bands(point, doubt, held, hull if isinstance(demand, UnknownSpeed) else None),
        **hull.factor_columns(point.speed),
        **{name: [figures[name] for figures in on_the_engine] for name in engine.COLUMNS},
        "level_with_best": is_level.tolist(),
        "speed_from_rest_kn": [speeds.from_rest[0] / KNOT if speeds else np.nan for speeds in on_humps],
        "pitch_m": columns["pitch_ratio"] * point.diameter,
    }
    records = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    notes = [*_on_scale(picks), *_on_the_lead(picks, is_level), *_on_the_cautions(picks, warnings)]
    return tabulate(columns, records, [*notes, *_on_the_best(picks[0], records[0]["edge"]), *on_nozzles])


def edges(series: Candidate, pick: Pick) -> list[str]:
    """Name the ends of the searched ranges that a propeller sits on."""
    curves = pick.answer.curves
    ranges = (
        ("pitch", pick.pitch_ratio, series.pitches),
        ("area", pick.area_ratio, series.areas),
        ("J", pick.point.j.item(), (curves.j_min.item() or -1.0, curves.j_max.item())),
    )
    found = [
        f"{word} {what}"
        for what, value, (low, high) in ranges
        for word, end in (("lowest", low), ("highest", high))
        if high > low and abs(value - end) < 1e-4
    ]
    return [*found, "only pitch"] if series.pitches[0] == series.pitches[1] else found


def as_printed(selection: Table) -> Table:
    """People get three decimals, so round an area ratio that cavitation holds up, and never down."""
    held = ["cavitation" in (row["binds"] or "") and "highest area" not in (row["edge"] or "") for row in selection]
    area = np.where(held, np.ceil(np.round(1000 * selection["area_ratio"], 6)) / 1000, selection["area_ratio"])
    return Table({**selection.columns, "area_ratio": area}, notes_of(selection))


def _joint_point(picks: list[Pick]) -> Point:
    points = [pick.point for pick in picks]
    rows = [(at.j, at.kt, at.kq, at.revolutions, at.diameter, at.speed, at.rotative) for at in points]
    j, kt, kq, revolutions, diameter, speed, rotative = np.transpose(rows)
    ktn = None if points[0].ktn is None else np.array([at.ktn for at in points])
    return Point(j, kt, kq, revolutions, diameter, speed, rotative, points[0].density, ktn)


def _edges_and_models(connection: Connection, picks: list[Pick], scope: Scope) -> dict[str, list[str | None]]:
    """A stock propeller sits on no edge, and is its own nearest model."""
    if picks[0].candidate.propeller:
        return {"edge": [None] * len(picks), "nearest_model": [pick.candidate.title for pick in picks]}
    wholes = {whole.title: whole for whole in scope.wholes}
    families = [whole.family for whole in scope.wholes]
    published = {family.series for family in families if any(curve.is_publication for curve in family.regressions)}
    particulars = [
        {"series": pick.candidate.family.series, "blades": pick.candidate.family.blades}
        | {"area_ratio": pick.area_ratio, "pitch_ratio": pick.pitch_ratio}
        for pick in picks
    ]
    return {
        "edge": [", ".join(edges(wholes[pick.candidate.title], pick)) or None for pick in picks],
        "nearest_model": nearest_models(connection, particulars, published, ducted=scope.ducted),
    }


def _binding(pick: Pick) -> list[str]:
    search, point = pick.search, pick.point
    words = [*search.binds, *(bound.word for bound in search.optimum.bounds if pick.own(bound.slack) < _BINDS)]
    if search.asked.engine is None:
        return words
    (at_limit,) = search.asked.engine.verdicts(point.revolutions.ravel(), point.torque.ravel())["binds"]
    return list(dict.fromkeys([*(at_limit.split(", ") if at_limit else []), *words]))


def _held(pick: Pick) -> Quantity:
    """Return what the bands hold: the duty's load, unless that is all that the engine has."""
    demand = pick.search.asked
    if demand.engine is None or POWER not in demand.loads or Parameter("power_kw") in demand.typed:
        return next(iter(demand.loads))
    held: Quantity = demand.engine.holding(pick.point.revolutions, pick.point.torque).item()
    return held


def _engine_figures(pick: Pick) -> dict[str, float]:
    demand, point = pick.search.asked, pick.point
    if demand.engine is None:
        return dict.fromkeys(engine.COLUMNS, np.nan)
    columns = demand.engine.columns(point.revolutions, point.torque)
    if demand.hull.sea_margin:
        columns["light_running_margin"] = light_running_on_trial(*pick.alone(), point.power)
    return {name: value.item() for name, value in columns.items()}


def _cautions_by_row(picks: list[Pick], point: Point) -> list[list[str]]:
    area, pitch = np.transpose([(pick.area_ratio, pick.pitch_ratio) for pick in picks])
    earned, by_row = cautions.earned(point, picks[0].search.asked, area, pitch), []
    for row, pick in enumerate(picks):
        texts = labels.cautions(pick.candidate.family, bool(pick.candidate.family.untested(area[row])))
        texts += [text for text, rows in earned.items() if rows[row]]
        if speeds := pick.held_by_hump:
            texts.append(f"With this propeller {on_a_hump(speeds.speed, speeds.from_rest[0])}")
        by_row.append(texts)
    return by_row


def _is_level(picks: list[Pick], point: Point, eta_shares: Array) -> Mask:
    """Tell whether the leader's lead over each is less than the uncertainty of either."""
    worth = point.thrust / point.power * (point.advance if point.advance[0] > 0 else 1.0)
    doubt = np.fmax(np.fmax(eta_shares[0], eta_shares), _LEAST_LEAD)
    gets_there = np.array([pick.held_by_hump is None for pick in picks])
    return np.asarray((worth[0] / worth - 1 < doubt) & (gets_there == gets_there[0]))


def _on_scale(picks: list[Pick]) -> list[str]:
    if picks[0].search.asked.scale == "model":
        each = (cautions.can_be_scaled(p.candidate.family, p.answer, p.point.diameter.item()) for p in picks)
        return [cautions.as_tested(can_scale=any(each))]
    notes = cautions.on_scalings([pick.answer.scaling.item() for pick in picks])
    if unscaled := [pick for pick in picks if pick.answer.scaling.item() == NONE]:
        beside_others = ", and is not on one footing with the others" if len(unscaled) < len(picks) else ""
        notes.append(f"For {titles_of(unscaled)} {UNSCALED}{beside_others}.")
    return notes


def _on_the_lead(picks: list[Pick], is_level: Mask) -> list[str]:
    if not (level := [picks[row] for row in np.flatnonzero(is_level) if row]):
        return []
    lead = f"The lead of {picks[0].candidate.title} over {titles_of(level)}"
    return [f"{lead} is smaller than the curves' uncertainty: they cannot be told apart."]


def _on_the_cautions(picks: list[Pick], by_row: list[list[str]]) -> list[str]:
    """A caution names its rows, unless it holds for all of several."""
    earners = defaultdict(list)
    for pick, texts in zip(picks, by_row, strict=True):
        for text in texts:
            earners[text].append(pick)
    return [text if 1 < len(some) == len(picks) else f"{titles_of(some)}: {text}" for text, some in earners.items()]


def _on_the_best(best: Pick, edge: str | None) -> list[str]:
    notes, demand = list[str](), best.search.asked
    if edge:
        notes.append(f"The best sits on the edge of its series ({edge}); a better propeller may lie beyond.")
    if best.held_by_hump:
        finer = say(" A finer pitch may: select for a lower `power_kw`.") if demand.engine else ""
        notes.append(say("None of these gets her over the hump.{}", finer))
    elif {"engine-power", "engine-rpm"} <= set(_binding(best)) and not demand.typed:
        way_on = say("Each takes all that the engine has. For more light running, give a lower `power_kw` too.")
        notes.append(Background(way_on))
    return notes
