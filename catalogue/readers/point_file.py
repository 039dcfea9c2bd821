"""Open-water points from a user's table: coefficients as they stand, or a tank's raw runs reduced to J, KT and KQ."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from catalogue.errors import CatalogueError, lacking
from catalogue.hydro.arrays import Array
from catalogue.hydro.fitting import plausibility
from catalogue.hydro.fitting.dummy_hub import HubRuns
from catalogue.hydro.fitting.tails import measured_nozzle, measured_values
from catalogue.hydro.openwater import coefficients, reference_force, section_reynolds
from catalogue.hydro.water import Water
from catalogue.messages import Hint, say
from catalogue.readers import thrusts
from catalogue.readers.point_checks import (
    RAW,
    STORED,
    ahead_rows,
    check_physics,
    has_reversed_signs,
    is_no_curve,
    outside_limits,
)
from catalogue.readers.tables.cells import yes_or_no
from catalogue.readers.tables.grids import Source
from catalogue.readers.tables.layout import AS_IT_STANDS, Layout
from catalogue.readers.tables.reading import HUB_RUNS, read_sheet
from catalogue.readers.tables.sheets import Sheet
from catalogue.readers.thrusts import COEFFICIENTS, FORCES, Roles, Thrusts
from catalogue.units import KILOPOND, KNOT

HUB = ("speed_m_s", "revolutions_per_s", "resistance_n", "torque_nm")
_ASSUMED = dict(zip((*RAW, FORCES.nozzle), ("m/s", "rev/s", "N", "Nm", "N"), strict=True))


@dataclass(frozen=True)
class Tank:
    """A tank holds what the options say of a test, in SI."""

    water: str = "fresh"
    temperature: float | None = None
    reynolds: float | None = None
    chord: float | None = None
    hub_runs: HubRuns | None = None


class _TankWater(NamedTuple):
    water_temperature_c: float | None
    density_kg_m3: float | None
    viscosity_m2_s: float | None


def read_curve(path: Path, layout: Layout = AS_IT_STANDS) -> dict[str, Array]:
    """Return the points of a file that holds one test. Only a ducted one has the key `ktn`."""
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
    """Return the conditions and the points of one test, in order of J.

    `whole` has its pitch ratio, diameter and correction, and whether it is said to be ducted.
    """
    before = len(sheet.faults)
    raw = not ("kt" in sheet or "kq" in sheet or thrusts.filled_columns(sheet, COEFFICIENTS))
    water, names = _water_of(sheet, tank), FORCES if raw else COEFFICIENTS
    conditions = water._asdict()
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
        _reduce_runs(sheet, whole, tank, water)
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
    return conditions | {"reynolds": _mean_of(points.get("reynolds"))}, points


def _with_total_thrust(sheet: Sheet, names: Thrusts, ducted: bool | None) -> tuple[Sheet, Roles]:
    """Return the table with the total as its plain thrust, and which of its columns gave which thrust."""
    given = thrusts.filled_columns(sheet, names)
    others = [key for key in (RAW if names is FORCES else STORED[:3]) if key != names.plain]
    if not given or not sheet.require(*others):
        return sheet, Roles(None)
    if (roles := thrusts.roles_of(sheet, names, given, ducted=ducted)) is None:
        return sheet, Roles(None)
    sheet = thrusts.with_total(sheet, names, roles)
    return (sheet if names is FORCES else _with_total_reading(sheet, roles)), roles


def _with_total_reading(sheet: Sheet, of_coefficients: Roles) -> Sheet:
    """Readings that stand beside the coefficients are kept if they give the same thrust as KT: the total."""
    given, is_ducted = thrusts.filled_columns(sheet, FORCES), of_coefficients.is_ducted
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


def read_hub_runs(path: Source) -> HubRuns:
    sheet = read_sheet(path, expected=HUB_RUNS)
    sheet.require(*HUB)
    sheet.faults.raise_any()
    for key in HUB:
        sheet.fault_where(np.isnan(sheet.column(key)), key, "the value is missing.")
    outside_limits(sheet, HUB[:2])
    sheet.fault_where(sheet.column(HUB[1]) == 0, HUB[1], "the hub must turn.")
    if np.nansum(sheet.column("resistance_n")) > 0:
        sheet.fault("the hub's force acts against the thrust, so write it negative.", "resistance_n")
    sheet.faults.raise_any()
    return HubRuns(*(sheet.column(key) for key in HUB))


def _reduce_runs(sheet: Sheet, whole: dict[str, Any], tank: Tank, water: _TankWater) -> None:
    """Add J, KT and KQ to a sheet of raw runs, as the Potsdam report does."""
    before, diameter, density = len(sheet.faults), whole.get("diameter_m"), water.density_kg_m3
    for key in RAW:
        sheet.fault_where(np.isnan(sheet.column(key)), key, "the value is missing.")
    sheet.fault_where(sheet.column("revolutions_per_s") <= 0, "revolutions_per_s", "the propeller must turn ahead.")
    if diameter is None:
        option = Hint(say(" or as `diameter_m`"))
        sheet.fault(say("raw runs need the model's diameter, in a column headed diameter_m{}.", option))
    if density is None:
        option = Hint(say(" or as `temperature_c`"))
        sheet.fault(say("raw runs need the water's temperature, in a column headed temperature_c{}.", option))
    if tank.hub_runs and not whole.get("correction"):
        sheet.fault(say("`hub_runs` needs `correction` with-hub or blades-only."))
    if len(sheet.faults) > before or diameter is None or density is None or not len(sheet.lines):
        return
    speed, rate, thrust, torque = (sheet.column(key) for key in RAW)
    if assumed := [
        f"{sheet.headings[key].written} in {unit}"
        for key, unit in _ASSUMED.items()
        if key in sheet and not sheet.headings[key].unit
    ]:
        sheet.notes.append(f"{sheet.label}: no units are given, so it is read with {', '.join(assumed)}.")
    if _wrong_units(sheet, diameter, density, whole.get("pitch_ratio")):
        return
    if tank.hub_runs:
        try:
            force, idle = tank.hub_runs.corrections(speed, rate, blades_only=whole["correction"] == "blades-only")
        except CatalogueError as error:
            sheet.fault(str(error))
            return
        thrust, torque = thrust - force, torque - idle
    j, kt, kq = coefficients(speed, rate, thrust, torque, diameter, density)
    sheet.numbers |= {"j": j, "kt": kt, "kq": kq, "thrust_n": thrust, "torque_nm": torque}
    if FORCES.nozzle in sheet:
        sheet.numbers["ktn"] = sheet.column(FORCES.nozzle) / reference_force(density, rate, diameter)
    if tank.chord and water.viscosity_m2_s:
        sheet.numbers["reynolds"] = section_reynolds(speed, rate, diameter, tank.chord, water.viscosity_m2_s, 0.7)


def _wrong_units(sheet: Sheet, diameter: float, density: float, pitch_ratio: float | None) -> bool:
    speed, rate, thrust, torque = (sheet.column(key) for key in RAW)

    def sensible(v: float = 1, n: float = 1, t: float = 1, q: float = 1, d: float = 1) -> bool:
        j, kt, kq = coefficients(speed * v, rate * n, thrust * t, torque * q, diameter * d, density)
        if pitch_ratio is None:
            return bool(0.02 < kt.max() < 2 and 0.002 < kq.max() < 0.6 and j.max() < 3)
        return bool(0.002 < kq.max() < 0.6) and not plausibility.unlike_its_pitch(j, kt, pitch_ratio)

    if sensible():
        return False
    guesses = [
        (sensible(n=1 / 60), "revolutions_per_s", "these seem to be rpm. If so, head the column n [rpm]."),
        (sensible(n=60), "revolutions_per_s", "these seem to be rev/s. If so, head the column n [rps]."),
        (sensible(t=1e3, q=1e3) or sensible(t=1e3), "thrust_n", "these seem to be kN. If so, head the column T [kN]."),
        (
            sensible(t=KILOPOND, q=KILOPOND),
            "thrust_n",
            "these seem to be kp. If so, head the columns T [kp] and Q [kpm].",
        ),
        (sensible(v=KNOT), "speed_m_s", "these seem to be knots. If so, head the column V [kn]."),
        (sensible(v=1e-3), "speed_m_s", "these seem to be mm/s. Give them in m/s."),
    ]
    unexplained = f"the runs do not suit a diameter of {diameter:g} m and this pitch. Check both, and the units."
    key, cause = next(((key, cause) for fits, key, cause in guesses if fits), ("thrust_n", unexplained))
    sheet.fault_in_headings(cause, key, 0)
    return True


def _water_of(sheet: Sheet, tank: Tank) -> _TankWater:
    keys = _TankWater._fields
    temperature, density, viscosity = (
        (None,) * 3 if outside_limits(sheet, keys) else (_mean_of(sheet.numbers.get(key)) for key in keys)
    )
    temperature = tank.temperature if temperature is None else temperature
    if temperature is not None:
        water = Water.at(tank.water, temperature)
        density, viscosity = density or water.density, viscosity or water.viscosity
    return _TankWater(temperature, density, viscosity)


def _mean_of(values: Array | None) -> float | None:
    if values is None:
        return None
    known = values[np.isfinite(values)]
    return None if not known.size else float(known[0] if np.ptp(known) == 0 else known.mean())
