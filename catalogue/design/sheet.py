"""The sheet of a designed propeller."""

from functools import partial

import numpy as np
from sqlalchemy import Connection

from catalogue.cad.charts import draw_outline
from catalogue.columns import TO_ORDER, design_and_rivals, what_the_ratios_mean, with_unit
from catalogue.curves.charts import FINE_STEP, curve_panel
from catalogue.curves.estimate import Method, estimate
from catalogue.curves.tabulation import whole_curve
from catalogue.design.case import Case
from catalogue.design.flow import SOURCE
from catalogue.design.offsets import blade_of
from catalogue.errors import OutOfRangeError
from catalogue.hydro.criteria import KELLER_MARGINS
from catalogue.hydro.openwater import reference_force
from catalogue.lookup.browse import citations, series_list
from catalogue.messages import notes_of
from catalogue.render.command_line import command
from catalogue.render.sheet import Contents, Fact, Panel, facts_of, listing, spelt
from catalogue.ship.cavitation import COLUMNS, Working, keller_and_burrill
from catalogue.ship.sheet import CRITERIA, as_given, burrill_panel, verdict_listing
from catalogue.table import Design, Row, Table, tabulate
from catalogue.units import KNOT

PASTED = "case.toml"
_COLUMNS = {"speed": "speed_kn", "thrust": "thrust_kn", "power": "power_kw", "brake_power": "brake_power_kw"}
_COLUMNS |= {key: f"{key}_m" for key in ("depth", "diameter", "max_diameter", "trailing_edge", "thickness", "chord")}
_RIVALS = ("series", "blades", "diameter_m", "pitch_m", "pitch_ratio", "area_ratio", "eta", "eta_uncertainty", "basis")
_BLADE = ("r_over_r", "chord_m", "thickness_m", "camber_m", "pitch_m")
_OFF_THE_CURVE = "The marks are the design's own figures. Their distance from the curves is the solver's disagreement."


def of_design(connection: Connection, found: Design, path: str | None, case: Case, units: str) -> Contents:
    assert found.comparison is not None
    (whole,), rivals = found.summary, design_and_rivals(found.comparison)
    own = next(iter(rivals)) | {"rpm": whole["rpm"]}
    point = _point(case, own)
    verdicts = _verdicts(case, own, point["kt"])
    shape, has_curve = _curve_or_outline(connection, found, point)
    of_series = {row["series"]: row["source"] for row in series_list(connection)}
    sources: list[str | None] = [SOURCE, "estimates"] if has_curve else [SOURCE]
    sources += [of_series.get(series) for series in found.comparison["series"][1:]]
    beside = (*_RIVALS, "thrust_kn", "power_kw", "root_thickness_m")
    return Contents(
        kind="Propeller design",
        subject=f"{own['blades']} blades, by the vortex theory of Lindgren & Johnsson (1956)",
        headline=facts_of(own, (*TO_ORDER, "blades", "eta", "power_kw"), units),
        standing=_standing(whole, units),
        facts=_inputs(case, units),
        above=[
            listing("Beside the best of each series", rivals, beside, units, what_the_ratios_mean(list(rivals))),
            listing("The blade", found, _BLADE, units, across=True),
        ],
        panels=[shape, burrill_panel(verdicts)],
        below=[verdict_listing(verdicts, case.ship.screws, units)],
        notes=spelt(notes_of(found)),
        sources=[*citations(connection, np.array(sources, dtype=object)), CRITERIA],
        command=command(["design"], path or PASTED, units),
        on_the_command=f"Save the case that was given as {PASTED} first." if path is None else "",
    )


def _point(case: Case, own: Row) -> dict[str, float]:
    rate, size = case.ship.revolutions, own["diameter_m"]
    j = case.ship.advance_speed / (rate * size)
    kt = 1e3 * own["thrust_kn"] / reference_force(case.ship.density, rate, size).item()
    return {"j": j, "kt": kt, "kq": j * kt / (2 * np.pi * own["eta"])}


def _verdicts(case: Case, own: Row, kt: float) -> Table:
    """Check for cavitation in the case's own water, which may be neither standard kind."""
    ship = case.ship
    at = Working(
        **{name: own[name] for name in ("blades", "area_ratio", "pitch_ratio")},
        expanded_area=own["area_ratio"],
        diameter=own["diameter_m"],
        revolutions=ship.revolutions,
        thrust=1e3 * own["thrust_kn"],
        kt=kt,
        nozzle_share=None,
    )
    head, margin = float(ship.head()), KELLER_MARGINS[ship.screws]
    records, _ = keller_and_burrill(at, density=ship.density, speed=ship.advance_speed, head=head, margin=margin)
    return tabulate(COLUMNS, records)


def _curve_or_outline(connection: Connection, found: Design, point: Row) -> tuple[Panel, bool]:
    """The solver gives no curve for a blade beyond its limits, and the design's notes say so."""
    blade = blade_of(found.geometry)
    try:
        curve = estimate(Method.stored(connection), "design", blade, None)
    except OutOfRangeError:
        return Panel("The solver gives no curve for this blade", partial(draw_outline, blade=blade)), False
    return curve_panel("Open-water curve, estimated", whole_curve(curve, FINE_STEP), point, _OFF_THE_CURVE), True


def _standing(whole: Row, units: str) -> str:
    text = "Basis: design, not a test. The procedure states no uncertainty."
    if whole["estimated_thrust_kn"] is None:
        return text
    thrust, its_band, power, power_band = (
        with_unit(f"estimated_{name}", whole[f"estimated_{name}"], units)
        for name in ("thrust_kn", "thrust_uncertainty_kn", "power_kw", "power_uncertainty_kw")
    )
    check = f"{thrust} ± {its_band} for {power} ± {power_band}"
    return f"{text} As a check, the lifting-surface solver estimates {check}. A ± figure is a 95 % half-width."


def _inputs(case: Case, units: str) -> list[Fact]:
    """Return the keys that the file has, under their own names."""
    facts = []
    for table, keys in case.model_dump(exclude_unset=True).items():
        for key, value in keys.items():
            if value is not None:
                label = key if table in ("ship", "propeller", "strength") else f"{table}.{key}"
                text = as_given(_COLUMNS.get(key, ""), value, units, 1 / KNOT if key == "speed" else 1)
                facts.append(Fact(label, "no" if value is False else text))
    return facts
