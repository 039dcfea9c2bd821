"""Open-water points from a user's table, of coefficients or of raw runs."""

from pathlib import Path
from typing import Any

import numpy as np

from catalogue.errors import lacking
from catalogue.hydro.arrays import Array
from catalogue.hydro.fitting.tails import measured_nozzle, measured_values
from catalogue.messages import say
from catalogue.readers import thrusts
from catalogue.readers.point_checks import RAW, STORED, ahead_rows, check_physics, has_reversed_signs, is_no_curve
from catalogue.readers.raw_runs import Tank, mean_of, reduce_runs, water_of
from catalogue.readers.tables.cells import yes_or_no
from catalogue.readers.tables.layout import AS_IT_STANDS, Layout
from catalogue.readers.tables.sheets import Sheet
from catalogue.readers.tables.wanted import read_sheet
from catalogue.readers.thrusts import COEFFICIENTS, FORCES, Roles, Thrusts


def read_curve(path: Path, layout: Layout = AS_IT_STANDS) -> dict[str, Array]:
    """The points of a file that holds one test. Only a ducted one has the key `ktn`."""
    sheet = read_sheet(path, layout)
    for key in ("name", "test"):
        sheet.single(key)
    whole = {key: sheet.single(key) for key in ("pitch_ratio", "diameter_m")}
    found = read_points(sheet, whole | {"ducted": yes_or_no(sheet.single("ducted"))}, Tank())[1]
    with lacking("diameter_m", "temperature_c", "ahead_only"):
        sheet.faults.raise_any()
    kept = measured_values(found["j"], found["kt"], found["kq"])
    if "ktn" in found:
        found["ktn"] = measured_nozzle(found["j"], found["ktn"], np.isnan(kept.kt) & np.isfinite(found["kt"]))
    return found | {"kt": kept.kt, "kq": kept.kq}


def read_points(
    sheet: Sheet, whole: dict[str, Any], tank: Tank, *, ahead_only: bool = False
) -> tuple[dict[str, Any], dict[str, Array]]:
    """The conditions and the points of one test, in order of J. `whole` has its pitch ratio, diameter and
    correction, and whether it is said to be ducted.
    """
    before = len(sheet.faults)
    raw = not ("kt" in sheet or "kq" in sheet or thrusts.filled(sheet, COEFFICIENTS))
    conditions, names = water_of(sheet, tank), FORCES if raw else COEFFICIENTS
    faults_of_water = len(sheet.faults)
    sheet, roles = _with_total_thrust(sheet, names, whole.get("ducted"))
    if len(sheet.faults) > faults_of_water:
        return conditions, {}
    if tank.hub_runs and not raw:
        sheet.fault(say("`hub_runs` corrects raw runs (V, n, T, Q), and this file has KT and KQ."))
    needed = RAW if raw and ("j" not in sheet or any(key in sheet for key in RAW)) else STORED[:3]
    if not sheet.require(*needed):
        return conditions, {}
    advances = RAW[:2] if raw else ("j",)
    if has_reversed_signs(sheet, tuple(key for key in advances if not (sheet.column(key) > 0).any())):
        return conditions, {}
    sheet = ahead_rows(sheet, advances, leave_out=ahead_only)
    if not len(sheet.lines) or has_reversed_signs(sheet, RAW[2:] if raw else STORED[1:3]):
        return conditions, {}
    if raw:
        reduce_runs(sheet, whole, tank, conditions)
    else:
        sheet = _measured_rows(sheet)
    if "kt" in sheet.numbers and "kq" in sheet.numbers and "j" in sheet.numbers and not is_no_curve(sheet):
        check_physics(sheet, whole.get("pitch_ratio"), names, roles)
    if tank.reynolds is not None and not np.isfinite(sheet.column("reynolds")).any():
        sheet.numbers["reynolds"] = np.full(len(sheet.lines), tank.reynolds)
    if len(sheet.faults) > before:
        return conditions, {}
    order = np.lexsort([sheet.column(key) for key in ("kq", "kt", "j")])
    further = [key for key in STORED[3:] if key in sheet.numbers and np.isfinite(sheet.numbers[key]).any()]
    points = {key: sheet.column(key)[order] for key in (*STORED[:3], *further)}
    return conditions | {"reynolds": mean_of(points.get("reynolds"))}, points


def _with_total_thrust(sheet: Sheet, names: Thrusts, ducted: bool | None) -> tuple[Sheet, Roles]:
    """The table with the total as its plain thrust, and which of its columns gave which thrust."""
    given = thrusts.filled(sheet, names)
    others = [key for key in (RAW if names is FORCES else STORED[:3]) if key != names.plain]
    if not given or not sheet.require(*others):
        return sheet, Roles(None)
    if (roles := thrusts.roles_of(sheet, names, given, ducted=ducted)) is None:
        return sheet, Roles(None)
    sheet = thrusts.with_total(sheet, names, roles)
    return (sheet if names is FORCES else _with_total_reading(sheet, roles)), roles


def _with_total_reading(sheet: Sheet, of_coefficients: Roles) -> Sheet:
    """Readings that stand beside the coefficients are kept if they give the same thrust as KT: the total."""
    given, is_ducted = thrusts.filled(sheet, FORCES), of_coefficients.is_ducted
    if not given or (given == [FORCES.plain] and (not is_ducted or of_coefficients.total == COEFFICIENTS.plain)):
        return sheet
    if is_ducted and given == [FORCES.total]:
        return thrusts.with_total(sheet, FORCES, Roles(FORCES.total))
    if not is_ducted and given == [FORCES.propeller]:
        return thrusts.with_total(sheet, FORCES, Roles(FORCES.propeller))
    if not is_ducted:
        sheet.fault(f"the readings are those of a ducted test, so it needs {COEFFICIENTS.advice}.", given[-1])
        return sheet
    if len(given) == 1 or (FORCES.plain in given and FORCES.total not in given):
        written = " and ".join(sheet.headings[key].written for key in given)
        sheet.notes.append(f"{sheet.label}: the thrust under {written} is not stored. Head the total TT.")
        return thrusts.with_total(sheet, FORCES, Roles(None))
    roles = thrusts.roles_of(sheet, FORCES, given, ducted=True)
    return sheet if roles is None else thrusts.with_total(sheet, FORCES, roles)


def _measured_rows(sheet: Sheet) -> Sheet:
    values = [sheet.column(key) for key in ("kt", "kq", "eta", "ktn")]
    sheet = sheet.take(np.flatnonzero(np.isfinite(values).any(axis=0)))
    sheet.fault_where(np.isnan(sheet.column("j")), "j", "J is missing.")
    neither, has_share = np.isnan(sheet.column("kt")) & np.isnan(sheet.column("kq")), np.isfinite(sheet.column("ktn"))
    sheet.fault_where(neither & ~has_share, "kt", "both KT and KQ are missing.")
    sheet.fault_where(neither & has_share, "ktn", "the nozzle's thrust needs KT or KQ at the same J. Add one.")
    return sheet
