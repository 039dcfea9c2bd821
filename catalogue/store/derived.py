"""Columns that follow from others, filled in the same way for seeds and for imports."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array
from catalogue.hydro.outline import expanded_area_ratio, mean_pitch
from catalogue.hydro.polynomials import Term
from catalogue.messages import Hint, say
from catalogue.vocabulary import name_key

Record: TypeAlias = dict[str, Any]

SAME_AREA = {"expanded_area_linear": 1.0, "expanded_area_quadratic": 0.0}
NO_POWERS = dict(Term._field_defaults)


def tidy(value: float) -> float:
    """Round to twelve significant figures, so that a derived value is the same on every machine."""
    return float(f"{value:.12g}")


def complete_section(section: Record) -> Record:
    """Give the thickness over both chord and diameter. At a pointed tip only the second exists."""
    chord, over_chord, over_d = (section.get(f) for f in ("chord_over_d", "thickness_over_chord", "thickness_over_d"))
    if chord and over_chord is None and over_d is not None:
        return section | {"thickness_over_chord": tidy(over_d / chord)}
    if chord and over_d is None and over_chord is not None:
        return section | {"thickness_over_d": tidy(over_chord * chord)}
    return section


def complete_propeller(propeller: Record, series: Record, sections: Sequence[Record]) -> Record:
    """Add the series' conventions, and the other pitch and area where the geometry or the series gives them."""
    given = {name: value for name, value in _spread(propeller, "pitch_ratio").items() if value is not None}
    conventions = {"pitch_basis": series["pitch_basis"], "area_basis": series["area_basis"]}
    row: Record = {"systematic": True, "ducted": False} | conventions | given
    area = row["area_ratio"]
    found: Record = {"name_key": name_key(row["name"]), f"{row['area_basis']}_area_ratio": area}
    if row["area_basis"] == "developed" and series["expanded_area_quadratic"]:
        found["expanded_area_ratio"] = (
            series["expanded_area_linear"] * area + series["expanded_area_quadratic"] * area**2
        )
    x, pitch = _distribution(sections, "pitch_factor")
    if not len(x):
        x, pitch = _distribution(sections, "pitch_over_d")
        pitch = pitch / row["pitch_ratio_min"]
    if len(x) > 1:
        found["pitch_07_factor"] = tidy(float(np.interp(0.7, x, pitch)))
        found["mean_pitch_factor"] = tidy(mean_pitch(x, pitch, row.get("hub_ratio") or sections[0]["r_over_r"]))
    found["mean_pitch_factor" if row["pitch_basis"] == "mean" else "pitch_07_factor"] = 1.0
    return found | row


def checked_factors(propeller: Record, sections: Sequence[Record]) -> Record:
    """Return the pitch factors of a new geometry. Refuse chords or a pitch that contradict the particulars."""
    x, chord = _distribution(sections, "chord_over_d")
    hub = propeller.get("hub_ratio") or x[0]
    area = expanded_area_ratio(x, chord, propeller["blades"], hub)
    if abs(area / propeller["area_ratio"] - 1) > 0.1:
        raise CatalogueError(f"The chords give an area ratio of {area:.3f}, not {propeller['area_ratio']:g}.")
    x, pitch = _distribution(sections, "pitch_over_d")
    pitches = {"0.7r": float(np.interp(0.7, x, pitch)), "mean": mean_pitch(x, pitch, hub)}
    own, low, high = pitches[propeller["pitch_basis"]], propeller["pitch_ratio_min"], propeller["pitch_ratio_max"]
    if not 0.98 * low <= own <= 1.02 * high:
        basis, hint = propeller["pitch_basis"], Hint(say("See `pitch_basis`."))
        raise CatalogueError(say("The sections give a pitch ratio of {:.3f} ({}), not {:g}. {}", own, basis, low, hint))
    return {"pitch_07_factor": tidy(pitches["0.7r"] / own), "mean_pitch_factor": tidy(pitches["mean"] / own)}


def complete_regression(regression: Record, propeller: Record | None) -> Record:
    """Fill in the validity box from the one propeller described, wherever it is not given."""
    row = {name: value for name, value in regression.items() if value is not None}
    box: Record = {"serves_series": True, "j_min": 0.0}
    if propeller:
        mine = ("series", "blades", "area_ratio", "pitch_ratio_min", "pitch_ratio_max")
        box |= _spread({name: propeller[name] for name in mine}, "blades", "area_ratio")
        box["serves_series"] = propeller["systematic"]
    return box | _spread(row, "blades", "area_ratio", "pitch_ratio")


def subseries(members: Sequence[tuple[Record, Sequence[Record]]]) -> Record:
    """Return what these propellers of one series and blade number, each with its sections, have in common."""
    propellers = [propeller for propeller, _ in members]
    areas = [
        area for propeller in propellers for area in (propeller["area_ratio"], propeller.get("area_ratio_max")) if area
    ]
    cautions = {propeller.get("caution") for propeller in propellers}
    blades = [section_at_075(propeller, sections) for propeller, sections in members if sections]
    return {
        "series": propellers[0]["series"],
        "blades": propellers[0]["blades"],
        "tested_area_min": min(areas),
        "tested_area_max": max(areas),
        "mean_pitch_slope": _mean([propeller.get("mean_pitch_factor") for propeller in propellers]),
        "solidity_factor": _mean([solidity for solidity, _ in blades]),
        "thickness_over_d": _mean([thickness for _, thickness in blades]),
        "caution": cautions.pop() if len(cautions) == 1 else None,
    } | _pitch_07_plane([propeller for propeller in propellers if propeller.get("pitch_07_factor")])


def section_at_075(propeller: Record, sections: Sequence[Record]) -> tuple[float, float]:
    """Return c·Z/D over the area ratio, and thickness over diameter, at 0.75R."""
    chord, thickness = (np.interp(0.75, *_distribution(sections, f)) for f in ("chord_over_d", "thickness_over_d"))
    return float(chord * propeller["blades"] / propeller["area_ratio"]), float(thickness)


def _pitch_07_plane(propellers: Sequence[Record]) -> Record:
    if not propellers:
        return {}
    factor, pitch, area = np.array(
        [[p["pitch_07_factor"], p["pitch_ratio_min"], p["area_ratio"]] for p in propellers]
    ).T
    terms = np.column_stack([pitch, np.ones_like(pitch), area])
    plane = [factor.mean(), 0.0, 0.0]
    if np.ptp(factor) > 1e-9 and len(propellers) > 5 and np.linalg.matrix_rank(terms) == 3:
        plane = list(np.linalg.lstsq(terms, factor * pitch)[0])
    names = ("pitch_07_slope", "pitch_07_offset", "pitch_07_per_area")
    return {name: round(float(value), 9) for name, value in zip(names, plane, strict=True)}


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return round(float(np.mean(known)), 9) if known else None


def _distribution(sections: Sequence[Record], name: str) -> tuple[Array, Array]:
    known = np.array([(s["r_over_r"], s[name]) for s in sections if s.get(name) is not None]).reshape(-1, 2)
    return known[:, 0], known[:, 1]


def _spread(row: Record, *names: str) -> Record:
    """A single value given where the table holds a range becomes both ends of it."""
    ends = {f"{name}_{end}": row[name] for name in names if row.get(name) is not None for end in ("min", "max")}
    return {name: value for name, value in row.items() if name not in names} | ends
