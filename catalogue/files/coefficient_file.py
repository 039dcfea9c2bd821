"""Regression coefficients from a user's table: a term a row, or a power a row with KT and KQ side by side."""

from typing import Any

import numpy as np

from catalogue.files.tabular.headings import recognise
from catalogue.files.tabular.sheets import Sheet
from catalogue.hydro.curve_set import HIGHEST_J, Curves
from catalogue.hydro.fitting import plausibility
from catalogue.hydro.openwater import Pair
from catalogue.hydro.polynomials import Term, TermPair
from catalogue.messages import say
from catalogue.store.vocabulary import ADVANCE_RATIO, PITCH_RATIO, POWER, REYNOLDS

POWERS = Term._fields[2:6]
_BOX = {"pitch_ratio_min": PITCH_RATIO, "pitch_ratio_max": PITCH_RATIO, "j_min": ADVANCE_RATIO, "j_max": ADVANCE_RATIO}


def read_terms(sheet: Sheet) -> list[Term]:
    wide, before = "coefficient" not in sheet, len(sheet.faults)
    if not sheet.require("j_power", *(("kt", "kq") if wide else ("quantity", "coefficient"))):
        return []
    powers = np.array([sheet.column(key) if key in sheet else np.zeros(len(sheet.lines)) for key in POWERS])
    for key, column in zip(POWERS, powers, strict=True):
        sheet.fault_where(
            ~np.isin(column, range(POWER[1] + 1)), key, f"a power is a whole number from 0 to {POWER[1]}."
        )
    sheet.fault_where(
        sheet.column("log_reynolds_power") > 0, "log_reynolds_power", "Reynolds terms cannot be imported."
    )
    if not wide:
        sheet.fault_where(
            ~(np.abs(sheet.column("coefficient")) < 1e12), "coefficient", "the coefficient is missing or too large."
        )
    if len(sheet.faults) > before:
        return []
    terms: dict[tuple[Any, ...], Term] = {}
    for row, exponents in enumerate(powers.T.astype(int).tolist()):
        found = [(key, sheet.column(key)[row]) for key in ("kt", "kq")] if wide else _long_form(sheet, row)
        for quantity, value in found:
            if (quantity, *exponents) in terms:
                sheet.fault("this term is given twice.", "j_power", row)
            elif np.isfinite(value):
                terms[quantity, *exponents] = Term(quantity, float(value), *exponents)
    if {term.quantity for term in terms.values()} != {"kt", "kq"}:
        sheet.fault("a curve needs terms for both KT and KQ.")
    return list(terms.values())


def read_box(sheet: Sheet, given: dict[str, Any]) -> dict[str, Any]:
    """Where the curve is valid: from the table's columns, or else from the options."""
    box = dict(given)
    for key, (low, high) in (_BOX | {"reynolds": REYNOLDS}).items():
        if (value := sheet.single(key)) is not None:
            box[key] = value
            if not low <= value <= high:
                sheet.fault(f"{value:g} is not possible: it lies between {low:g} and {high:g}.", key, 0)
    for name in ("pitch_ratio", "j"):
        if box.get(f"{name}_min", 0) > box.get(f"{name}_max", np.inf):
            sheet.fault("the range runs backwards.", f"{name}_min", 0)
    return box


def check_curve(sheet: Sheet, terms: list[Term], box: dict[str, Any], blades: int, area_ratio: float) -> None:
    """Hold the curve to the same physics as measured points, across its box."""
    pitches = np.linspace(box["pitch_ratio_min"], box["pitch_ratio_max"], 5)
    if np.ptp(pitches) and not any(term.pitch_power for term in terms):
        sheet.fault(say("no term depends on pitch, so the curve holds for one `pitch_ratio`, not for a range."))
        return
    values = Pair(*TermPair(terms, ("kt", "kq"), POWER[1], blades).collapse(pitches, area_ratio))
    curves = Curves(values, None, np.full(5, box.get("j_min", 0.0)), np.full(5, box.get("j_max", HIGHEST_J)))
    grid = np.linspace(curves.j_min, curves.j_end, 40)
    for pitch, j, kt, kq in zip(pitches, grid.T, curves.kt(grid).T, curves.kq(grid).T, strict=True):
        cause = plausibility.classic_mistake(j, kt, kq, pitch)
        if j[-1] >= HIGHEST_J or kt[0] <= 0:
            cause = "it does not fall from some thrust to none. Check the terms, or give the column j_max"
        elif (
            cause is None
            and (plausibility.too_little_torque(j, kt, kq) | plausibility.too_much_torque(j, kt, kq, pitch)).any()
        ):
            cause = "its torque is not physically possible for its thrust"
        if cause:
            sheet.fault(
                f"the curve at pitch ratio {pitch:g} is wrong: {cause.replace('head the column', 'call them')}."
            )
            return


def _long_form(sheet: Sheet, row: int) -> list[tuple[str, float]]:
    heading = recognise(sheet.texts["quantity"][row] or "")
    if heading is None or heading.field.key not in ("kt", "kq"):
        sheet.fault(f"{sheet.texts['quantity'][row]!r} is not KT, KQ or 10KQ.", "quantity", row)
        return []
    return [(heading.field.key, heading.to_si(sheet.column("coefficient")[row : row + 1]).item())]
