"""Holding a table's open-water points to physics, and naming the mistake that explains them."""

import re

import numpy as np

from catalogue.hydro.arrays import Array
from catalogue.hydro.fitting import plausibility
from catalogue.hydro.fitting.tails import measured_values
from catalogue.hydro.openwater import efficiency
from catalogue.messages import Hint, Parameter, say
from catalogue.readers.tables.sheets import Sheet
from catalogue.readers.thrusts import Roles, Thrusts
from catalogue.vocabulary import ADVANCE_RATIO, REYNOLDS, TEMPERATURES

RAW = ("speed_m_s", "revolutions_per_s", "thrust_n", "torque_nm")
STORED = ("j", "kt", "kq", "reynolds", *RAW, "ktn")
_LIMITS = {"j": ADVANCE_RATIO, "kt": (-2.0, 3.0), "kq": (-0.5, 1.0), "reynolds": REYNOLDS, "speed_m_s": (0.0, 100.0)}
_LIMITS |= {"revolutions_per_s": (0.0, 200.0), "thrust_n": (-1e9, 1e9), "torque_nm": (-1e9, 1e9)}
_LIMITS |= {"water_temperature_c": TEMPERATURES, "density_kg_m3": (950.0, 1100.0), "viscosity_m2_s": (4e-7, 3e-6)}
_LIMITS |= {"ktn": _LIMITS["kt"]}
_REVERSIBLE = {"kt": ("thrust", "KT"), "kq": ("torque", "KQ"), "j": ("advance", "J"), "speed_m_s": ("speed", "V")}
_REVERSIBLE |= {"thrust_n": ("thrust", "T"), "torque_nm": ("torque", "Q"), "revolutions_per_s": ("revolutions", "n")}
_CLOCK = re.compile(r"[#\s]*((flow|physical|sim\w*)[-_ ]?)?(time|zeit|iter|step)|t\W+s\b", re.IGNORECASE)
_OR_BY_OPTION = Hint(say(" `column` gives a column another heading."))
_MOST_REPEATS = 20
"""So many rows at one J are a history, even without a column of time."""


def check_physics(sheet: Sheet, pitch_ratio: float | None, names: Thrusts, roles: Roles) -> None:
    """Name the classic mistake that explains the whole table, or else each impossible row."""
    j, kt, kq = _as_measured(sheet)
    # Curves read off a chart at different J are held against each other by interpolation.
    thrust, torque = _interpolated(j, kt), _interpolated(j, kq)
    nozzle = _interpolated(j, sheet.column("ktn")) if roles.is_ducted else np.zeros_like(j)
    both = np.isfinite(j + thrust + torque)
    pitch = pitch_ratio or max(float(np.nanmax(j, initial=0)), 1.0)
    points, first = (j[both], thrust[both], torque[both]), int(np.argmax(both)) if both.any() else None
    may_be_part = both.any() and roles.may_mistake_the_total(names)
    if may_be_part and plausibility.is_the_propellers_part(*points, nozzle[both], pitch, stated=bool(pitch_ratio)):
        sheet.fault_in_headings(f"{names.not_the_total}.", names.plain, first)
        return
    if roles.is_ducted and plausibility.nozzle_share_rises(*points[:2], nozzle[both]):
        swapped = f"Are the propeller's and the nozzle's thrust swapped, {names.symbol}P and {names.symbol}N?"
        sheet.fault(f"the nozzle's share of the thrust grows with J, and none does. {swapped}", names.nozzle, first)
        return
    in_a_nozzle = not roles.is_ducted and plausibility.suggests_a_nozzle(*points, pitch)
    if both.any() and not in_a_nozzle and (mistake := plausibility.classic_mistake(*points, pitch, nozzle[both])):
        sheet.fault(say("{}.{}", mistake, _OR_BY_OPTION), "ktn" if "under KTN" in mistake else "kq", first)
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
        sheet.fault_in_headings("thrust rises with J. Are the columns in the order of their headings?", "kt")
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
    """Add a fault for each value outside its physical limits, and tell whether there are any."""
    before = len(sheet.faults)
    for key in filter(sheet.numbers.__contains__, keys):
        (low, high), values = _LIMITS[key], sheet.numbers[key]
        least, most = sorted(sheet.as_written(key, limit) + 0.0 for limit in (low, high))
        sheet.fault_where(
            (values < low) | (values > high), key, f"{{}} is not possible: it lies between {least:g} and {most:g}."
        )
    return len(sheet.faults) > before


def is_no_curve(sheet: Sheet) -> bool:
    """Add a fault and return True if these are the steps of one operating point, or CT is a thrust loading."""
    j = sheet.column("j")[np.isfinite(sheet.column("j"))]
    clock = next(filter(_CLOCK.match, sheet.unknown), None)
    is_one_point = len(j) >= (3 if clock else _MOST_REPEATS) and np.ptp(j) < (0.05 if clock else 0.01)
    dwells = bool(clock and len(j) >= _MOST_REPEATS and np.mean(np.abs(j - np.median(j)) < 0.01) > 0.5)
    if is_one_point or dwells:
        sheet.fault(
            f"this is a time history of one operating point, at J {np.median(j):.3g}, not a curve. "
            "Take the mean of its steady part, and put that in a table with a row for each J.",
            clock,
        )
        outside_limits(sheet, STORED)
        return True
    if "kt" in sheet and sheet.headings["kt"].convention and _is_a_loading(sheet.column("j"), sheet.column("kt")):
        sheet.fault_in_headings("this seems a thrust loading, 8·KT/(πJ²), not an aeronautical CT. Give KT.", "kt")
        return True
    return False


def _is_a_loading(j: Array, ct: Array) -> bool:
    """An aeronautical CT stays below 1, and like KT it falls by less than 1 for each unit of J."""
    j, ct = j[known := np.isfinite(j + ct)], ct[known]
    return bool(len(j) > 1 and (ct.max() > 1 or np.ptp(ct) > np.maximum(np.ptp(j), 0.05)))


def has_reversed_signs(sheet: Sheet, keys: tuple[str, ...]) -> bool:
    """Add a fault for each of these columns that is negative nearly throughout, as a program's axes may leave it."""
    before = len(sheet.faults)
    for key in filter(sheet.__contains__, keys):
        values = sheet.column(key)
        if (values < 0).sum() > max(3 * (values > 0).sum(), 1):
            heading, (name, quantity) = sheet.headings[key], _REVERSIBLE[key]
            factor = heading.factor or 1.0
            times = f"{abs(1 / factor):g}" if key in ("kt", "kq") and abs(factor) != 1 else ""
            minus = "-" if factor > 0 else ""
            mended = Parameter("column", f"{heading.written}={minus}{heading.convention or times + quantity}")
            way_on = Hint(say(", or add {}", mended))
            cause = say(
                "the sign of the {} is reversed: running ahead, it is positive. Change it in the file{}.", name, way_on
            )
            sheet.fault(cause, key)
    return len(sheet.faults) > before


def ahead_rows(sheet: Sheet, keys: tuple[str, ...], *, leave_out: bool) -> Sheet:
    """Drop the rows where one of these columns is negative, with a note or else a fault."""
    astern = np.array([sheet.column(key) < 0 for key in keys])
    if not (rows := np.flatnonzero(astern.any(axis=0))).size:
        return sheet
    if leave_out and len(rows) < len(sheet.lines):
        lines = sheet.line_numbers(rows)
        sheet.notes.append(f"{sheet.label}: the rows that are not ahead running are left out, on line {lines}.")
    else:
        key = keys[astern[:, rows[0]].argmax()]
        more = f" (the first of {len(rows):,} such rows)" if len(rows) > 1 else ""
        way_on = Hint(say(", or add `ahead_only=True`")) if len(rows) < len(sheet.lines) else ""
        value = sheet.as_written(key, sheet.column(key)[rows[0]])
        sheet.fault(
            say("{:g} is not possible{}: only ahead running is stored. Remove such rows{}.", value, more, way_on),
            key,
            rows[0],
        )
    return sheet.take(np.flatnonzero(~astern.any(axis=0)))


def _rises(j: Array, kt: Array) -> bool:
    """Tell whether the straight line through the points slopes upwards, over enough of J to tell."""
    return bool(len(j) > 2 and j.max() - j.min() > 0.2 and (j - j.mean()) @ kt > 0)


def _as_measured(sheet: Sheet) -> tuple[Array, Array, Array]:
    """Return J, KT and KQ in the sheet's order, without the padding that no fit takes."""
    j, kt, kq = (sheet.column(key) for key in ("j", "kt", "kq"))
    order = np.argsort(j, kind="stable")
    kept, back = measured_values(j[order], kt[order], kq[order]), np.argsort(order)
    return j, kept.kt[back], kept.kq[back]


def _check_efficiency(sheet: Sheet, j: Array, kt: Array, kq: Array) -> None:
    given, own = sheet.column("eta"), efficiency(j, kt, kq)
    if (given > 1.5).sum() > np.isfinite(given).sum() / 3:
        sheet.fault_in_headings(
            "η seems to be in per cent. If so, head the column eta [%].", "eta", int(np.nanargmax(given))
        )
        return
    # Room for KT and 10 KQ rounded to three decimals, which near zero thrust is a lot.
    with np.errstate(divide="ignore", invalid="ignore"):
        wrong = np.abs(given - own) > 0.01 + 5e-4 * (j / (2 * np.pi) + np.abs(own) / 5) / np.abs(kq)
    for row in np.flatnonzero(wrong & (kt > 0)).tolist():
        sheet.fault(f"η is {given[row]:g}, but J, KT and KQ give {own[row]:.3f}.", "eta", row)


def _interpolated(j: Array, values: Array) -> Array:
    known = np.flatnonzero(np.isfinite(j + values))
    if len(known) in (0, len(j)):
        return values
    known = known[np.argsort(j[known])]
    return np.where(np.isnan(values), np.interp(j, j[known], values[known], np.nan, np.nan), values)
