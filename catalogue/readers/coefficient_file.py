"""Regression coefficients from a user's table: a term a row, or a power a row with KT and KQ side by side."""

from typing import Any

import numpy as np

from catalogue.hydro.arrays import Array
from catalogue.hydro.curve_set import HIGHEST_J, Curves
from catalogue.hydro.fitting import plausibility
from catalogue.hydro.openwater import Pair
from catalogue.hydro.polynomials import Term, TermPair, evaluate
from catalogue.messages import say
from catalogue.readers import thrusts
from catalogue.readers.tables.headings import recognise
from catalogue.readers.tables.sheets import Sheet
from catalogue.readers.thrusts import COEFFICIENTS, Roles
from catalogue.store.derived import tidy
from catalogue.vocabulary import ADVANCE_RATIO, PITCH_RATIO, POWER, REYNOLDS

POWERS = Term._fields[2:6]
_BOX = {"pitch_ratio_min": PITCH_RATIO, "pitch_ratio_max": PITCH_RATIO, "j_min": ADVANCE_RATIO, "j_max": ADVANCE_RATIO}
_QUANTITIES = (*COEFFICIENTS.keys, "kq")
_SUM_TOLERANCE = 0.002
"""Three polynomials that were fitted or rounded each by itself add up only to within this much KT."""


def read_terms(sheet: Sheet) -> list[Term]:
    """Return the terms as they are written. A ducted propeller's thrusts are sorted out by `checked_curve`."""
    wide, before = "coefficient" not in sheet, len(sheet.faults)
    thrust = next((key for key in COEFFICIENTS.keys if key in sheet), "kt")
    if not sheet.require("j_power", *((thrust, "kq") if wide else ("quantity", "coefficient"))):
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
        found = [(key, sheet.column(key)[row]) for key in _QUANTITIES] if wide else _long_form(sheet, row)
        for quantity, value in found:
            if np.isfinite(value):
                if (quantity, *exponents) in terms:
                    sheet.fault("this term is given twice.", "j_power", row)
                terms[quantity, *exponents] = Term(quantity, float(value), *exponents)
    quantities = {term.quantity for term in terms.values()}
    if "kq" not in quantities or quantities.isdisjoint(COEFFICIENTS.keys):
        sheet.fault("a curve needs terms for both KT and KQ.")
    return list(terms.values())


def read_box(sheet: Sheet, given: dict[str, Any]) -> dict[str, Any]:
    """Return where the curve is valid: from the table's columns, or else from the options."""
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


def checked_curve(sheet: Sheet, written: list[Term], box: dict[str, Any], whole: dict[str, Any]) -> list[Term]:
    """Return the terms to store, held to the same physics as measured points across their box.

    `whole` has the blades and the area ratio, and whether the propeller is said to be ducted.
    """
    pitches = np.linspace(box["pitch_ratio_min"], box["pitch_ratio_max"], 5)
    if np.ptp(pitches) and not any(term.pitch_power for term in written):
        sheet.fault(say("no term depends on pitch, so the curve holds for one `pitch_ratio`, not for a range."))
        return []
    roles = thrusts.roles_of(sheet, COEFFICIENTS, {term.quantity for term in written}, ducted=whole.get("ducted"))
    if roles is None:
        return []

    def polynomials(terms: list[Term], quantity: str) -> Array:
        both = TermPair(terms, (quantity, ""), POWER[1], whole["blades"])
        return np.asarray(both.collapse(pitches, whole["area_ratio"])[0])

    terms = _with_total(written, roles)
    values, nozzle = Pair(polynomials(terms, "kt"), polynomials(terms, "kq")), polynomials(terms, "ktn")
    curves = Curves(values, None, np.full(5, box.get("j_min", 0.0)), np.full(5, box.get("j_max", HIGHEST_J)))
    grid = np.linspace(curves.j_min, curves.j_end, 40)
    if roles.is_ducted and not nozzle.any():
        sheet.fault("the nozzle's thrust is zero throughout. For an open propeller, give only KT and KQ.")
        return []
    if roles.total and roles.propeller and roles.nozzle:
        miss = np.abs(evaluate(values.kt - nozzle - polynomials(written, roles.propeller), grid)).max()
        if miss > _SUM_TOLERANCE:
            sheet.fault(
                f"the propeller's and the nozzle's thrust miss the total by up to {miss:.2g}, and rounding explains "
                f"only {_SUM_TOLERANCE:g}. Correct the terms, or leave out one of the three."
            )
            return []
    for pitch, *points in zip(pitches, grid.T, *(v.T for v in curves.at(grid)), evaluate(nozzle, grid).T, strict=True):
        if cause := _what_is_wrong(pitch, roles, *points):
            cause = cause.replace("head the column", "call them").replace("head it", "call it")
            sheet.fault(f"the curve at pitch ratio {pitch:g} is wrong: {cause}.")
            return []
    return terms


def _with_total(written: list[Term], roles: Roles) -> list[Term]:
    """Return the terms for `kt` as the total, for `kq`, and if there is a nozzle for `ktn`."""

    def added(quantity: str, signs: dict[str | None, int]) -> list[Term]:
        sums: dict[tuple[Any, ...], list[float]] = {}
        for term in (term for term in written if term.quantity in signs):
            sums.setdefault(term[2:], []).append(signs[term.quantity] * term.coefficient)
        return [Term(quantity, tidy(sum(v)) if len(v) > 1 else v[0], *powers) for powers, v in sums.items()]

    total = added("kt", {roles.total: 1} if roles.total else {roles.propeller: 1, roles.nozzle: 1})
    nozzle = added("ktn", {roles.nozzle: 1} if roles.nozzle else {roles.total: 1, roles.propeller: -1})
    return total + added("kq", {"kq": 1}) + (nozzle if roles.is_ducted else [])


def _what_is_wrong(pitch: float, roles: Roles, j: Array, kt: Array, kq: Array, ktn: Array) -> str | None:
    if j[-1] >= HIGHEST_J or kt[0] <= 0:
        return "it does not fall from some thrust to none. Check the terms, or give the column j_max"
    may_be_part = roles.may_mistake_the_total(COEFFICIENTS)
    if may_be_part and plausibility.is_the_propellers_part(j, kt, kq, ktn, pitch, stated=True):
        return COEFFICIENTS.not_the_total
    if not roles.is_ducted and plausibility.suggests_a_nozzle(j, kt, kq, pitch):
        return f"it would beat an actuator disc at heavy load. Is it in a nozzle? Then give {COEFFICIENTS.advice}"
    if mistake := plausibility.classic_mistake(j, kt, kq, pitch, ktn):
        return mistake
    if plausibility.idle_propeller(kt, ktn).any():
        return f"the nozzle would carry over {plausibility.MOST_NOZZLE_SHARE:.0%} of the thrust. Check the terms"
    if plausibility.impossible(j, kt, kq, pitch, ktn).any():
        return "its torque is not physically possible for its thrust"
    return None


def _long_form(sheet: Sheet, row: int) -> list[tuple[str, float]]:
    heading = recognise(sheet.texts["quantity"][row] or "")
    if heading is None or heading.field.key not in _QUANTITIES:
        sheet.fault(f"{sheet.texts['quantity'][row]!r} is not KT, KQ or 10KQ, nor KTT, KTP or KTN.", "quantity", row)
        return []
    return [(heading.field.key, heading.to_si(sheet.column("coefficient")[row : row + 1]).item())]
