"""A designed propeller as an answer: the paper's tables, a summary, and the blade to draw, estimate or save."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
from sqlalchemy import Connection

from catalogue.archive.entries import CurveEntry, Entry, Origin
from catalogue.curves.estimate import Method, outside_validation, sample, stored_terms
from catalogue.design import cautions, steps
from catalogue.design.case import Case, X, read_case
from catalogue.design.flow import PaperTables, Start, start_of
from catalogue.design.offsets import blade_of, geometry, ordinates
from catalogue.design.request import DesignRequest
from catalogue.design.rivals import SeriesSearch, comparison
from catalogue.design.scantlings import ROOT
from catalogue.design.solver_check import SolverCheck, check_with_solver
from catalogue.design.steps import Procedure
from catalogue.errors import OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.design.equations_1956 import frictionless_thrust_loading
from catalogue.hydro.ittc import REFERENCE_REYNOLDS
from catalogue.hydro.openwater import reference_force
from catalogue.hydro.solver.lattice import Lattice
from catalogue.hydro.solver.lifting_surface import Solver
from catalogue.lookup.nearest import nearest
from catalogue.lookup.request import NearestRequest
from catalogue.messages import Background, notes_of
from catalogue.particulars import Particulars
from catalogue.store.database import Database
from catalogue.store.derived import Record
from catalogue.table import Design, Table, tabulate


def design_from(connection: Connection, request: DesignRequest) -> Design:
    """Design from a case file or stream. The answer keeps the case, and the file's path, for its sheet."""
    source = request.case
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    case = read_case(Path(source) if isinstance(source, str | os.PathLike) else source)
    found = design(connection, case, SeriesSearch(connection))
    return replace(found, notes=notes_of(found), _case=(path, case))


def save_design(database: Database, found: Design, name: str, *, replace: bool) -> Table:
    from catalogue.archive.history import asked_for, editing, recorded
    from catalogue.archive.importing import store_entries
    from catalogue.archive.reading import checked_particular

    with database.snapshot() as connection:
        entry = entry_for(connection, found, checked_particular("name", name))
    with editing(database) as connection, recorded(connection, asked_for("design", replace=replace)):
        return store_entries(connection, [entry], replace=replace).table()


def design(connection: Connection, case: Case, series: SeriesSearch) -> Design:
    method = Method.stored(connection)
    start = start_of(case, PaperTables.stored(connection, case.propeller), method.constants, series)
    done = steps.run(start)
    check, unchecked = check_with_solver(method, done)
    pitch_factor = check.pitch_factor if check and case.propeller.correct_pitch else 1.0

    summary = _summary(done, check, pitch_factor)
    particulars = Particulars(summary["blades"], summary["area_ratio"], summary["pitch_ratio"])
    rivals = series.best(case.ship, case.propeller.blades, start.diameter)
    compared = comparison(connection, _as_a_rival(done, summary), rivals)
    notes = (
        *_on_origins(start),
        *steps.unused_keys(start),
        *start.notes,
        *steps.doubts(case.ship, done.sizing),
        *done.notes,
        *cautions.on_the_load(done),
        *cautions.on_the_sections(done, pitch_factor),
        *(cautions.on_the_pitch(done, check) if check else unchecked),
        *compared.notes,
        cautions.HISTORY,
    )
    return Design(
        _tables(done, check, pitch_factor),
        notes,
        summary=tabulate(summary, [summary]),
        ordinates=ordinates(done),
        geometry=geometry(done, pitch_factor),
        nearest=nearest(connection, NearestRequest(**vars(particulars), pitch_basis="0.7r", area_basis="expanded")),
        comparison=Table(compared.columns),
    )


def _tables(done: Procedure, check: SolverCheck | None, pitch_factor: float) -> dict[str, Array]:
    """Put the paper's Tables 1 to 6 side by side."""
    start, flow, blade, camber, pitch = done.start, done.sizing.flow, done.sizing.blade, done.camber, done.pitch
    return {
        "r_over_r": X,
        "wake": start.wake,
        "tan_beta": np.tan(flow.beta),
        "tan_beta_i": np.tan(flow.beta_i),
        "kappa": flow.kappa,
        "cl_chord_m": flow.lift_chord,
        "velocity_m_s": flow.velocity,
        "beta_i_deg": np.degrees(flow.beta_i),
        "sigma": flow.sigma,
        "allowed_suction": blade.cavitation_factor * flow.sigma,
        "thickness_m": blade.thickness,
        "chord_computed_m": blade.needed_chord,
        "chord_m": blade.chord,
        "thickness_ratio": blade.thickness / blade.chord,
        "cl": flow.lift_chord / blade.chord,
        "effective_camber_ratio": camber.effective,
        "k1": camber.k1,
        "camber_m": camber.height,
        "camber_ratio": camber.height / blade.chord,
        "friction_angle_deg": np.degrees(pitch.friction_angle),
        "pitch_angle_deg": np.degrees(pitch.angle),
        "pitch_ratio_uncorrected": pitch.uncorrected,
        "pitch_m": pitch_factor * pitch.length,
        "forward_m": blade.chord * start.paper.forward,
        "aft_m": blade.chord * (1 - start.paper.forward),
        "basis": np.full(len(X), "design", dtype=object),
        "drag_ratio": done.sizing.forces.drag_ratio,
        "least_thickness_m": blade.strength.needed / np.sqrt(blade.chord),
        "corrected_pitch_m": (check.pitch_factor if check else np.nan) * pitch.length,
        "blade_angle_deg": np.degrees(np.arctan(pitch_factor * pitch.length / (np.pi * X * start.diameter))),
    }


def _summary(done: Procedure, check: SolverCheck | None, pitch_factor: float) -> Record:
    start, sizing = done.start, done.sizing
    ship, flow, blade, performance = start.ship, sizing.flow, sizing.blade, sizing.performance
    papers_pitch = done.pitch_ratio
    # The sections' sums hold for the paper's pitch. A blade with the corrected pitch is checked by the solver alone.
    checked = check.found if check and start.propeller.correct_pitch else performance
    ideal_loading = frictionless_thrust_loading(flow.loading, flow.drag_ratio, flow.advance)
    return {
        "blades": start.propeller.blades,
        "area_ratio": blade.area_ratio,
        "pitch_ratio": pitch_factor * papers_pitch,
        "diameter_m": start.diameter,
        "rpm": ship.rpm,
        "advance_speed_m_s": ship.advance_speed,
        "density_kg_m3": ship.density,
        "lambda": flow.advance,
        "ct": None if ship.from_power else flow.loading,
        "ct_ideal": None if ship.from_power else ideal_loading,
        "cp": flow.loading if ship.from_power else None,
        "thrust_kn": None if ship.from_power else ship.load / 1e3,
        "ideal_efficiency": flow.ideal_efficiency,
        "ideal_efficiency_corrected": flow.corrected_efficiency,
        "lambda_i": flow.induced_advance,
        "checked_thrust_kn": checked.thrust / 1e3,
        "power_kw": ship.power,
        "checked_power_kw": checked.power / 1e3,
        "strength_0_2": blade.strength.by_rule[0],
        "strength_0_6": blade.strength.by_rule[1],
        "thickness_0_2_m": blade.rule_thickness[0],
        "thickness_0_6_m": blade.rule_thickness[1],
        "estimated_thrust_kn": check and check.found.thrust / 1e3,
        "estimated_thrust_uncertainty_kn": check and check.band.thrust / 1e3,
        **{f"{name}_origin": origin for name, origin in _origins(start).items()},
        "basis": "design",
        "diameter_chosen": start.propeller.diameter is None,
        "drag_ratio_origin": "computed" if start.propeller.drag_ratio is None else "given",
        "drag_ratio": sizing.forces.mean_drag_ratio,
        "eta": performance.efficiency,
        "needed_power_kw": performance.duty_power / 1e3,
        "strength_power_kw": sizing.strength_power / 1e3,
        "keller_area_ratio": blade.keller_area_ratio,
        "cavitation_factor": blade.cavitation_factor,
        "estimated_power_kw": check and check.found.power / 1e3,
        "estimated_power_uncertainty_kw": check and check.band.power / 1e3,
        "paper_pitch_ratio": papers_pitch,
        "corrected_pitch_ratio": check and check.pitch_factor * papers_pitch,
        "corrected_power_kw": check and check.corrected.power / 1e3,
        "thickness_form": start.propeller.thickness_form,
    }


def _origins(start: Start) -> dict[str, str]:
    origins = {name: start.readings.origin(name) for name in ("ideal_efficiency", "kappa", "thickness_ratio")}
    origins |= {name: "given" if getattr(start.faired, name) else "computed" for name in ("thickness", "chord")}
    return origins | {name: start.readings.origin(name) for name in ("effective_camber", "k1")}


def _on_origins(start: Start) -> list[str]:
    origins = _origins(start)
    return [
        Background(f"{kind.capitalize()}: {', '.join(name for name, origin in origins.items() if origin == kind)}.")
        for kind in dict.fromkeys(origins.values())
    ]


def _as_a_rival(done: Procedure, summary: Record) -> Record:
    performance = done.sizing.performance
    return {name: summary[name] for name in ("blades", "area_ratio", "pitch_ratio", "diameter_m", "eta")} | {
        "thrust_kn": performance.duty_thrust / 1e3,
        "power_kw": performance.duty_power / 1e3,
        "root_thickness_m": done.sizing.blade.thickness[ROOT],
    }


def entry_for(connection: Connection, found: Design, name: str) -> Entry:
    """Return the design as an entry of the company's, with its estimated curve."""
    method, blade, (whole,) = Method.stored(connection), blade_of(found.geometry), found.summary
    if unvalidated := outside_validation(blade)[0]:
        raise OutOfRangeError("\n".join([*unvalidated, "So no curve can be estimated, and the design is not saved."]))
    points = sample(Solver(Lattice(blade), method.constants, REFERENCE_REYNOLDS))
    terms = stored_terms(method, blade.mean_line, {whole["pitch_ratio"]: points})
    origin = Origin("a design case", citation="Designed by the procedure of Lindgren & Johnsson (1956)")
    given = {key: whole[key] for key in ("blades", "area_ratio", "pitch_ratio", "diameter_m")}
    given |= {"mean_line": blade.mean_line, "section_type": whole.get("thickness_form")}
    rate, thrust = whole["rpm"] / 60, 1e3 * (whole["thrust_kn"] or whole["checked_thrust_kn"])
    force = reference_force(whole["density_kg_m3"], rate, whole["diameter_m"]).item()
    point = {"j": np.pi * whole["lambda"], "kt": thrust / force}
    point |= {"speed_m_s": whole["advance_speed_m_s"], "revolutions_per_s": rate, "thrust_n": thrust}
    curve = {"basis": "estimated", "method": "lifting surface", "reynolds": REFERENCE_REYNOLDS}
    sections = [{key: value for key, value in row.items() if key not in given} for row in found.geometry]
    edges = {row["r_over_r"]: 2e-3 * row["half_thickness_mm"] for row in found.ordinates if row["station"] == 1}
    for section in sections:
        edge, thickness = edges.get(section["r_over_r"]), section["thickness_over_d"] * whole["diameter_m"]
        section["trailing_edge_thickness"] = edge and min(edge / thickness, 1.0)
    curves = [CurveEntry(origin, "estimate", curve, terms)]
    return Entry(origin, name, given, sections=sections, curves=curves, design_point=point)
