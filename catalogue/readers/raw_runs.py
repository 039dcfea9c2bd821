"""A tank's conditions, and its raw runs reduced to J, KT and KQ."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from catalogue.checks import checked, one_of
from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array
from catalogue.hydro.fitting import plausibility
from catalogue.hydro.fitting.dummy_hub import HubRuns
from catalogue.hydro.openwater import coefficients, reference_force, section_reynolds
from catalogue.hydro.water import TEMPERATURES, WATERS, Water
from catalogue.messages import Hint, say
from catalogue.readers.point_checks import RAW, outside_limits
from catalogue.readers.tables.grids import FileOrStream, Source, as_source
from catalogue.readers.tables.sheets import Sheet
from catalogue.readers.tables.wanted import HUB_RUNS, read_sheet
from catalogue.readers.thrusts import FORCES
from catalogue.vocabulary import REYNOLDS

HUB = ("speed_m_s", "revolutions_per_s", "resistance_n", "torque_nm")
_ASSUMED = dict(zip((*RAW, FORCES.nozzle), ("m/s", "rev/s", "N", "Nm", "N"), strict=True))


@dataclass(frozen=True)
class Tank:
    """What the options say of a test, in SI."""

    water: str = "fresh"
    temperature: float | None = None
    reynolds: float | None = None
    chord: float | None = None
    hub_runs: HubRuns | None = None


def tank_from(
    *, water: str, temperature: float | None, reynolds: float | None, chord: float | None, hub_runs: FileOrStream | None
) -> Tank:
    return Tank(
        one_of("Water", water, WATERS),
        None if temperature is None else checked("Temperature", temperature, TEMPERATURES, "°C").item(),
        None if reynolds is None else checked("Reynolds number", reynolds, REYNOLDS).item(),
        None if chord is None else checked("Chord", chord, (0.005, 8.0), "m").item(),
        _hub_runs(as_source(hub_runs)) if hub_runs else None,
    )


def _hub_runs(path: Source) -> HubRuns:
    sheet = read_sheet(path, wanted=HUB_RUNS)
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


def reduce_runs(sheet: Sheet, whole: dict[str, Any], tank: Tank, conditions: dict[str, Any]) -> None:
    """Add J, KT and KQ to a sheet of raw runs, as the Potsdam report does."""
    before, diameter = len(sheet.faults), whole.get("diameter_m")
    for key in RAW:
        sheet.fault_where(np.isnan(sheet.column(key)), key, "the value is missing.")
    sheet.fault_where(sheet.column("revolutions_per_s") <= 0, "revolutions_per_s", "the propeller must turn ahead.")
    if diameter is None:
        option = Hint(say(" or as `diameter_m`"))
        sheet.fault(say("raw runs need the model's diameter, in a column headed diameter_m{}.", option))
    if conditions["density_kg_m3"] is None:
        option = Hint(say(" or as `temperature_c`"))
        sheet.fault(say("raw runs need the water's temperature, in a column headed temperature_c{}.", option))
    if tank.hub_runs and not whole.get("correction"):
        sheet.fault(say("`hub_runs` needs `correction` with-hub or blades-only."))
    if len(sheet.faults) > before or diameter is None or not len(sheet.lines):
        return
    speed, rate, thrust, torque = (sheet.column(key) for key in RAW)
    if assumed := [
        f"{sheet.headings[key].written} in {unit}"
        for key, unit in _ASSUMED.items()
        if key in sheet and not sheet.headings[key].unit
    ]:
        sheet.notes.append(f"{sheet.label}: no units are given, so it is read with {', '.join(assumed)}.")
    if _wrong_units(sheet, diameter, conditions["density_kg_m3"], whole.get("pitch_ratio")):
        return
    if tank.hub_runs:
        try:
            force, idle = tank.hub_runs.corrections(speed, rate, blades_only=whole["correction"] == "blades-only")
        except CatalogueError as error:
            sheet.fault(str(error))
            return
        thrust, torque = thrust - force, torque - idle
    j, kt, kq = coefficients(speed, rate, thrust, torque, diameter, conditions["density_kg_m3"])
    sheet.numbers |= {"j": j, "kt": kt, "kq": kq, "thrust_n": thrust, "torque_nm": torque}
    if FORCES.nozzle in sheet:
        sheet.numbers["ktn"] = sheet.column(FORCES.nozzle) / reference_force(
            conditions["density_kg_m3"], rate, diameter
        )
    if tank.chord and conditions["viscosity_m2_s"]:
        sheet.numbers["reynolds"] = section_reynolds(
            speed, rate, diameter, tank.chord, conditions["viscosity_m2_s"], 0.7
        )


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
        (sensible(t=9.81, q=9.81), "thrust_n", "these seem to be kp. If so, head the columns T [kp] and Q [kpm]."),
        (sensible(v=0.5144), "speed_m_s", "these seem to be knots. If so, head the column V [kn]."),
        (sensible(v=1e-3), "speed_m_s", "these seem to be mm/s. Give them in m/s."),
        (
            True,
            "thrust_n",
            f"the runs do not suit a diameter of {diameter:g} m and this pitch. Check both, and the units.",
        ),
    ]
    _, key, cause = next(guess for guess in guesses if guess[0])
    sheet.fault_in_headings(cause, key, 0)
    return True


def water_of(sheet: Sheet, tank: Tank) -> dict[str, Any]:
    keys = ("water_temperature_c", "density_kg_m3", "viscosity_m2_s")
    temperature, density, viscosity = (
        (None,) * 3 if outside_limits(sheet, keys) else (mean_of(sheet.numbers.get(key)) for key in keys)
    )
    temperature = tank.temperature if temperature is None else temperature
    if temperature is not None:
        water = Water.at(tank.water, temperature)
        density, viscosity = density or water.density, viscosity or water.viscosity
    return dict(zip(keys, (temperature, density, viscosity), strict=True))


def mean_of(values: Array | None) -> float | None:
    if values is None:
        return None
    known = values[np.isfinite(values)]
    return None if not known.size else float(known[0] if np.ptp(known) == 0 else known.mean())
