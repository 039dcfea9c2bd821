"""A designed propeller as an answer: the paper's tables, a summary, ordinates, and a blade to draw, estimate or
save.
"""

from typing import Any

import numpy as np
from sqlalchemy import Connection

from catalogue.errors import OutOfRangeError
from catalogue.hydro.ittc import REFERENCE_REYNOLDS
from catalogue.hydro.openwater import reference_force
from catalogue.hydro.solver.blade import Blade, skew_from_mid_chord
from catalogue.hydro.solver.lattice import Lattice
from catalogue.hydro.solver.lifting_surface import Solver
from catalogue.query.curves.estimate import Method, estimate, outside_validation, sample, stored_terms
from catalogue.query.curves.geometry import blade_from
from catalogue.query.design.case import Case
from catalogue.query.design.steps import PaperTables, Procedure, X
from catalogue.query.lookup.nearest import nearest
from catalogue.query.particulars import Bases, Particulars
from catalogue.store.database import rows
from catalogue.store.own.entries import CurveEntry, Entry, Origin
from catalogue.table import Design, Table, tabulate

SOURCE = "sspa-1956"
HISTORY = "The strength rules are those of 1956. They are no class approval today."


def design(connection: Connection, case: Case) -> Design:
    method, paper = Method.stored(connection), _paper_tables(connection, case)
    done, propeller = Procedure(case, paper, method.constants).run(), case.propeller
    sections = _sections(done)
    particulars = {
        "blades": propeller.blades,
        "area_ratio": done.whole["area_ratio"],
        "pitch_ratio": done.whole["pitch_ratio"],
    }
    geometry = tabulate(
        [*sections[0], "mean_line", *particulars],
        [s | {"mean_line": propeller.mean_line} | particulars for s in sections],
    )
    blade = blade_of(geometry)
    summary = particulars | {
        "diameter_m": propeller.diameter,
        "rpm": case.ship.rpm,
        "advance_speed_m_s": done.advance_speed,
    }
    summary |= (
        {"density_kg_m3": done.density}
        | done.whole
        | {"estimated_thrust_kn": None, "estimated_thrust_uncertainty_kn": None}
    )
    notes = [
        f"{origin.capitalize()}: {', '.join(n for n, o in done.origins.items() if o == origin)}."
        for origin in dict.fromkeys(done.origins.values())
    ]
    unvalidated = outside_validation(blade)[0]
    if done.origins["k1"] == "computed" and not unvalidated:
        (point,) = estimate(method, "design", blade, np.pi * done.whole["lambda"], extrapolate=True)
        force = reference_force(done.density, case.ship.rpm / 60, propeller.diameter).item() / 1e3
        summary |= {
            "estimated_thrust_kn": force * point["kt"],
            "estimated_thrust_uncertainty_kn": force * point["kt_uncertainty"],
        }
        notes += _on_the_thrust(summary)
    summary |= {f"{name}_origin": origin for name, origin in done.origins.items()} | {"basis": "design"}
    if (short := done.at["chord_m"] < 0.99 * done.at["chord_computed_m"])[1:].any():
        notes.append(f"The given chord at {X[1:][short[1:]][0]}R is shorter than cavitation allows.")
    hits = nearest(connection, Particulars(**particulars), limit=5, bases=Bases("0.7r", "expanded"))
    columns = done.at | {"basis": np.full(len(X), "design", dtype=object)}
    return Design(
        columns,
        (*notes, *unvalidated[:1], HISTORY),
        summary=tabulate(summary, [summary]),
        ordinates=_ordinates(done),
        geometry=geometry,
        nearest=hits,
    )


def _on_the_thrust(summary: dict[str, Any]) -> list[str]:
    """A design that starts from power may have been given no thrust."""
    asked, band = summary["thrust_kn"], summary["estimated_thrust_uncertainty_kn"]
    if asked is None or abs(excess := summary["estimated_thrust_kn"] - asked) <= band:
        return []
    return [
        f"The solver finds {abs(excess) / asked:.0%} {'more' if excess > 0 else 'less'} thrust in this blade than was "
        f"asked for, which is beyond its uncertainty of {band / asked:.0%}. Check the pitch before you order."
    ]


def blade_of(geometry: Table) -> Blade:
    sections = list(geometry)
    return blade_from({name: sections[0][name] for name in ("blades", "mean_line")}, sections)


def entry_for(connection: Connection, found: Design, name: str) -> Entry:
    """The design as an entry of the company's, with its estimated curve."""
    method, blade, (whole,) = Method.stored(connection), blade_of(found.geometry), found.summary
    if unvalidated := outside_validation(blade)[0]:
        raise OutOfRangeError("\n".join([*unvalidated, "So no curve can be estimated, and the design is not saved."]))
    terms = stored_terms(
        method,
        blade.mean_line,
        {whole["pitch_ratio"]: sample(Solver(Lattice(blade), method.constants, REFERENCE_REYNOLDS))},
    )
    origin = Origin("a design case", citation="Designed by the procedure of Lindgren & Johnsson (1956)")
    given = {key: whole[key] for key in ("blades", "area_ratio", "pitch_ratio", "diameter_m")} | {
        "mean_line": blade.mean_line
    }
    rate, thrust = whole["rpm"] / 60, 1e3 * (whole["thrust_kn"] or whole["checked_thrust_kn"])
    force = reference_force(whole["density_kg_m3"], rate, whole["diameter_m"]).item()
    point = {"j": np.pi * whole["lambda"], "kt": thrust / force}
    point |= {"speed_m_s": whole["advance_speed_m_s"], "revolutions_per_s": rate, "thrust_n": thrust}
    curve = CurveEntry(
        origin, "estimate", {"basis": "estimated", "method": "lifting surface", "reynolds": REFERENCE_REYNOLDS}, terms
    )
    sections = [{key: value for key, value in row.items() if key not in given} for row in found.geometry]
    return Entry(origin, name, given, [], sections, [curve], point)


def _paper_tables(connection: Connection, case: Case) -> PaperTables:
    cells = rows(
        connection, "SELECT reference, quantity, row_label, value FROM reference_value WHERE source = :key", key=SOURCE
    )

    def column(table: int, quantity: str) -> dict[str, float]:
        return {c.row_label: c.value for c in cells if (c.reference, c.quantity) == (f"Table {table}", quantity)}

    thickness, camber = column(10, case.propeller.thickness_form), column(10, case.propeller.mean_line)
    nose = thickness.pop("nose radius")
    k2, forward = (
        np.array([values[f"{x:g}"] for x in X]) for values in (column(8, "k2"), column(9, "forward_percent"))
    )
    stations = sorted(thickness, key=float)
    forms = (np.array([form.get(station, 0.0) for station in stations]) for form in (thickness, camber))
    return PaperTables(k2, forward / 100, np.array(stations, dtype=float), next(forms), next(forms), nose)


def _sections(done: Procedure) -> list[dict[str, Any]]:
    """Rows of a geometry file, closed at the tip."""
    at, propeller = done.at, done.case.propeller
    pitch = at["pitch_m"] / propeller.diameter
    mid_chord = (at["chord_m"] / 2 - at["forward_m"]) / propeller.diameter
    columns = {
        "r_over_r": X,
        "chord_over_d": at["chord_m"] / propeller.diameter,
        "pitch_over_d": pitch,
        "thickness_over_chord": at["thickness_ratio"],
        "camber_over_chord": at["camber_ratio"],
        "skew_deg": skew_from_mid_chord(X, pitch, mid_chord),
        "rake_over_d": np.tan(np.radians(propeller.rake_deg)) * X / 2,
        "thickness_over_d": at["thickness_m"] / propeller.diameter,
    }
    sections: list[dict[str, Any]] = list(Table(columns))
    tip = {name: 2 * sections[-1][name] - sections[-2][name] for name in ("pitch_over_d", "skew_deg", "rake_over_d")}
    tip |= {"r_over_r": 1.0, "chord_over_d": 0.0, "thickness_over_d": propeller.tip_thickness_ratio}
    return [*sections, dict.fromkeys(columns) | tip]


def _ordinates(done: Procedure) -> Table:
    """Table 7 for every radius. As at SSPA, thickness is laid off at right angles to the nose-to-tail line."""
    at, paper = done.at, done.paper
    chord, camber, thickness = (1e3 * at[name][:, None] for name in ("chord_m", "camber_m", "thickness_m"))
    middle, half = camber * paper.camber_form, thickness / 2 * paper.thickness_form
    columns = {"r_over_r": X[:, None], "station": paper.stations, "station_mm": chord * paper.stations}
    columns |= {"camber_mm": middle, "half_thickness_mm": half, "back_mm": middle + half, "face_mm": middle - half}
    columns |= {"nose_radius_mm": paper.nose_radius * thickness**2 / chord, "basis": np.array("design", dtype=object)}
    note = "The trailing edge is not thickened for casting, as the paper does by eye."
    return Table({name: np.broadcast_to(values, half.shape).ravel() for name, values in columns.items()}, (note,))
