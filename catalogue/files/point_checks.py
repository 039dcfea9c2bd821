"""Holding a table's open-water points to physics, and naming the mistake that explains them."""

import numpy as np

from catalogue.files.tabular.sheets import Sheet
from catalogue.files.tabular.thrusts import Roles, Thrusts
from catalogue.hydro.arrays import Array
from catalogue.hydro.fitting import plausibility
from catalogue.hydro.fitting.tails import measured_values
from catalogue.hydro.openwater import efficiency
from catalogue.hydro.water import TEMPERATURES
from catalogue.store.vocabulary import ADVANCE_RATIO, REYNOLDS

RAW = ("speed_m_s", "revolutions_per_s", "thrust_n", "torque_nm")
STORED = ("j", "kt", "kq", "reynolds", *RAW, "ktn")
_LIMITS = {"j": ADVANCE_RATIO, "kt": (-2.0, 3.0), "kq": (-0.5, 1.0), "reynolds": REYNOLDS, "speed_m_s": (0.0, 100.0)}
_LIMITS |= {"revolutions_per_s": (0.0, 200.0), "thrust_n": (-1e9, 1e9), "torque_nm": (-1e9, 1e9)}
_LIMITS |= {"water_temperature_c": TEMPERATURES, "density_kg_m3": (950.0, 1100.0), "viscosity_m2_s": (4e-7, 3e-6)}
_LIMITS |= {"ktn": _LIMITS["kt"]}


def check_physics(sheet: Sheet, pitch_ratio: float | None, names: Thrusts, roles: Roles) -> None:
    """Name the classic mistake that explains the whole table, or else each impossible row."""
    j, kt, kq = _as_measured(sheet)
    # Curves read off a chart at different J are held against each other by interpolation.
    thrust, torque = _filled(j, kt), _filled(j, kq)
    nozzle = _filled(j, sheet.column("ktn")) if roles.is_ducted else np.zeros_like(j)
    both = np.isfinite(j + thrust + torque)
    pitch = pitch_ratio or max(float(np.nanmax(j, initial=0)), 1.0)
    points, first = (j[both], thrust[both], torque[both]), int(np.argmax(both)) if both.any() else None
    may_be_part = both.any() and roles.may_mistake_the_total(names)
    if may_be_part and plausibility.is_the_propellers_part(*points, nozzle[both], pitch, stated=bool(pitch_ratio)):
        sheet.fault(f"{names.not_the_total}.", names.plain, first)
        return
    if roles.is_ducted and plausibility.nozzle_share_rises(*points[:2], nozzle[both]):
        swapped = f"Are the propeller's and the nozzle's thrust swapped, {names.symbol}P and {names.symbol}N?"
        sheet.fault(f"the nozzle's share of the thrust grows with J, and none does. {swapped}", names.nozzle, first)
        return
    in_a_nozzle = not roles.is_ducted and plausibility.suggests_a_nozzle(*points, pitch)
    if both.any() and not in_a_nozzle and (mistake := plausibility.classic_mistake(*points, pitch, nozzle[both])):
        sheet.fault(f"{mistake}.", "ktn" if "under KTN" in mistake else "kq", first)
        return
    if outside_limits(sheet, STORED):
        return
    question = f" Did it run in a nozzle? Then give {names.advice}." if in_a_nozzle else ""
    sheet.fault_where(
        plausibility.too_little_torque(j, thrust, torque, nozzle),
        "kq",
        f"with this thrust and so little torque the efficiency would beat an actuator disc.{question}",
    )
    sheet.fault_where(
        plausibility.too_much_torque(j, thrust, torque, pitch, nozzle),
        "kq",
        "the torque is far too large for the thrust.",
    )
    sheet.fault_where(
        plausibility.idle_propeller(kt, sheet.column("ktn")),
        names.nozzle,
        f"the nozzle would carry over {plausibility.MOST_NOZZLE_SHARE:.0%} of the thrust, and none does. "
        "Are the thrusts in the order of their headings?",
    )
    known = np.isfinite(j + kt)
    if _rises(j[known], kt[known]):
        sheet.fault("thrust rises with J. Are the columns in the order of their headings?", "kt")
    elif pitch_ratio and known.any() and plausibility.unlike_its_pitch(j[known], kt[known], pitch_ratio):
        sheet.notes.append(
            f"{sheet.label}: this thrust is unusual for pitch ratio {pitch_ratio:g}. Check the pitch ratio."
        )
    if not roles.is_ducted and plausibility.better_than_open(*points):
        better = "at heavy load this is more thrust for the torque than open propellers give, yet it is taken as open."
        sheet.notes.append(f"{sheet.label}: {better} Did it run in a nozzle? Then give {names.advice}.")
    if roles.is_ducted and plausibility.idle_nozzle(*points[:2], nozzle[both]):
        sheet.notes.append(
            f"{sheet.label}: at heavy load the nozzle carries under a tenth of the thrust. Check its column."
        )
    if "eta" in sheet:
        _check_efficiency(sheet, j, kt, kq)


def outside_limits(sheet: Sheet, keys: tuple[str, ...]) -> bool:
    """A fault for each value outside its physical limits. True if there are any."""
    before = len(sheet.faults)
    for key in filter(sheet.numbers.__contains__, keys):
        (low, high), values = _LIMITS[key], sheet.numbers[key]
        sheet.fault_where(
            (values < low) | (values > high), key, f"{{}} is not possible: it lies between {low:g} and {high:g}."
        )
    return len(sheet.faults) > before


def _rises(j: Array, kt: Array) -> bool:
    """Whether the straight line through the points slopes upwards, over enough of J to tell."""
    return bool(len(j) > 2 and j.max() - j.min() > 0.2 and (j - j.mean()) @ kt > 0)


def _as_measured(sheet: Sheet) -> tuple[Array, Array, Array]:
    """J, KT and KQ in the sheet's order, without the padding that no fit takes."""
    j, kt, kq = (sheet.column(key) for key in ("j", "kt", "kq"))
    order = np.argsort(j, kind="stable")
    kept, back = measured_values(j[order], kt[order], kq[order]), np.argsort(order)
    return j, kept.kt[back], kept.kq[back]


def _check_efficiency(sheet: Sheet, j: Array, kt: Array, kq: Array) -> None:
    given, own = sheet.column("eta"), efficiency(j, kt, kq)
    if (given > 1.5).sum() > np.isfinite(given).sum() / 3:
        sheet.fault("η seems to be in per cent. If so, head the column eta [%].", "eta", int(np.nanargmax(given)))
        return
    # Room for KT and 10 KQ rounded to three decimals, which near zero thrust is a lot.
    with np.errstate(divide="ignore", invalid="ignore"):
        wrong = np.abs(given - own) > 0.01 + 5e-4 * (j / (2 * np.pi) + np.abs(own) / 5) / np.abs(kq)
    for row in np.flatnonzero(wrong & (kt > 0)).tolist():
        sheet.fault(f"η is {given[row]:g}, but J, KT and KQ give {own[row]:.3f}.", "eta", row)


def _filled(j: Array, values: Array) -> Array:
    known = np.flatnonzero(np.isfinite(j + values))
    if len(known) in (0, len(j)):
        return values
    known = known[np.argsort(j[known])]
    return np.where(np.isnan(values), np.interp(j, j[known], values[known], np.nan, np.nan), values)
