"""Every column of an answer as people get it: its heading, its unit and its rounding."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from catalogue.messages import notes_of, printable
from catalogue.table import Table
from catalogue.units import split_name


class Measure(NamedTuple):
    """`stem` is the column's name without its unit. A value times `factor` is in `unit`."""

    stem: str
    unit: str = ""
    factor: float = 1.0


_PER_CENT = ("nozzle_gain", "light_running_margin", "sea_margin")


def measure_of(column: str, units: str = "metric") -> Measure:
    if column in _PER_CENT:
        return Measure(column, "%", 100.0)
    stem, unit = split_name(column)
    if unit is None:
        return Measure(column, "", 10.0 if column in ("kq", "kq_uncertainty") else 1.0)
    return Measure(stem, *unit.shown_in(units))


UNKNOWN = "–"
_FIXED = {
    0: ("nozzle_gain",),
    1: ("light_running_margin",),
    2: ("weight", "speed_kn", "speed_kn_uncertainty", "trial_speed_kn", "speed_from_rest_kn"),
    3: (
        *("area_ratio", "area_ratio_max", "pitch_ratio", "pitch_ratio_min", "pitch_ratio_max"),
        *("eta", "eta_uncertainty", "distance", "area_difference", "pitch_difference"),
        *("value", "limit", "limit_uncertainty", "cavitation_number", "max_lift_coefficient"),
    ),
    4: ("j", "kt", "kq", "ktn", "kt_uncertainty", "kq_uncertainty", "kt_rms", "ct_star", "fourier_ct_star"),
    5: ("kq_rms", "cq_star", "fourier_cq_star"),
}
_DECIMALS = {column: decimals for decimals, columns in _FIXED.items() for column in columns} | {"j_min": 4, "j_max": 4}
_SIZES = ("diameter_m", "pitch_m")
"""What is ordered from a maker: to the millimetre, or to a hundredth of an inch."""
_SIGNED = ("nozzle_gain", "light_running_margin", "blades_difference", "area_difference", "pitch_difference")
_MOST_FIGURES = 7


def cells_of(column: str, values: Sequence[Any], units: str = "metric") -> list[str]:
    """The numbers of one column all get the same decimals. KQ is shown as 10 KQ, as its heading says."""
    factor = measure_of(column, units).factor
    values = [factor * value if isinstance(value, float) else value for value in values]
    sign = "+" if column in _SIGNED else ""
    form = _form(column, [value for value in values if isinstance(value, float) and math.isfinite(value)], units)

    def cell(value: Any) -> str:
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            return UNKNOWN
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return f"{value:{sign}z{form}}"
        return f"{value:{sign}d}" if isinstance(value, int) else printable(str(value))

    return list(map(cell, values))


def for_people(column: str, value: Any, units: str = "metric") -> str:
    """One value by itself."""
    return cells_of(column, [value], units)[0]


def with_unit(column: str, value: Any, units: str = "metric") -> str:
    unit = measure_of(column, units).unit if isinstance(value, int | float) else ""
    return f"{for_people(column, value, units)} {unit}".rstrip()


def _form(column: str, numbers: Sequence[float], units: str) -> str:
    if column in _DECIMALS:
        return f".{_DECIMALS[column]}f"
    if column in _SIZES:
        return ".3f" if units == "metric" else ".2f"
    if column == "coefficient":
        return ".9g"
    sizes = [abs(number) for number in numbers if number]
    if not sizes:
        return ".0f"
    largest, smallest = max(sizes), min(sizes)
    if largest < 1e-4 or largest >= (1e5 if "reynolds" in column else 1e8):
        return f".{_needed([number / 10 ** (_digits(number) - 1) for number in sizes], 3)}e"
    # Four figures for the largest and three for the smallest, or for a band two and one; but never a row of noise.
    first, last = (2, 1) if "uncertainty" in column else (4, 3)
    decimals = min(max(first - _digits(largest), last - _digits(smallest)), _MOST_FIGURES - max(_digits(largest), 0))
    return f".{_needed(numbers, max(decimals, 0))}f"


def _digits(size: float) -> int:
    """Before the decimal point: 3 for 187.5, and −1 for 0.02."""
    return math.floor(math.log10(size)) + 1


def _needed(numbers: Sequence[float], decimals: int) -> int:
    """Fewer, where every number would end in a zero: 103 rpm, not 103.0."""
    while decimals and all(f"{number:.{decimals}f}".endswith("0") for number in numbers):
        decimals -= 1
    return decimals


_TITLES = {
    "j": "J",
    "kt": "KT",
    "ktn": "KTN",
    "kq": "10 KQ",
    "eta": "η",
    "kt_uncertainty": "± KT",
    "kq_uncertainty": "± 10 KQ",
    "eta_uncertainty": "± η",
    "rpm_uncertainty": "± rpm",
    "limit_uncertainty": "± limit",
    "pitch_ratio": "P/D",
    "pitch_ratio_min": "P/D from",
    "pitch_ratio_max": "P/D to",
    "area_ratio_max": "Area ratio to",
    "model_diameter": "Model",
    "area_difference": "Δ area",
    "pitch_difference": "Δ P/D",
    "nozzle_thrust": "Nozzle’s share",
    "nozzle_gain": "Gain over open",
    "rpm": "rpm",
    "r_over_r": "r/R",
    "chord_over_d": "c/D",
    "pitch_over_d": "P/D",
    "pitch_factor": "P over nominal",
    "thickness_over_chord": "t/c",
    "camber_over_chord": "f/c",
    "pitch_07_factor": "Pitch at 0.7R over nominal",
    "mean_pitch_factor": "Mean pitch over nominal",
    "reynolds": "Rn",
    "test_reynolds": "Rn of the tests",
    "design_j": "Design J",
    "design_kt": "Design KT",
    "design_kq": "Design KQ",
    "binds": "Limit that binds",
    "edge": "Edge of series",
    "speed_from_rest": "From rest",
    "trial_speed": "On trial",
    "light_running_margin": "Light running",
    "exceeds": "Beyond the limit of",
    "beta": "β",
    "curve_basis": "Basis of curve",
    "particulars_basis": "Basis of particulars",
    "limit_basis": "Basis of limit",
}
PITCH_IN_WORDS = {"0.7r": "at 0.7R", "mean": "the mean"}


def naming_the_basis(table: Table, whose: str) -> Table:
    """With `basis` renamed to say what it is the basis of: the "curve", the "particulars" or a "limit"."""
    columns = {f"{whose}_basis" if name == "basis" else name: values for name, values in table.columns.items()}
    return Table(columns, notes_of(table))


def title(column: str, units: str = "metric") -> str:
    """With its unit: "Diameter, in". The band of a quantity with a unit is just "± kW", as it stands beside that."""
    stem, unit, _ = measure_of(column, units)
    if stem.endswith("_uncertainty"):
        return (f"± {unit}" if unit else bare_title(column)).replace(" ", "\N{NO-BREAK SPACE}")
    return f"{bare_title(column)}, {unit}" if unit else bare_title(column)


def defined_title(column: str, row: Mapping[str, Any]) -> str:
    """For a figure that stands alone: it says so if its pitch is not that at 0.7R, or its area not the expanded one."""
    if column == "pitch_m" and row.get("pitch_basis") == "mean":
        return "Mean pitch"
    if column == "area_ratio" and row.get("area_basis") == "developed":
        return "Developed area ratio"
    return bare_title(column)


def bare_title(column: str) -> str:
    stem = measure_of(column).stem
    return _TITLES.get(stem) or stem.replace("_", " ").capitalize()


def what_the_ratios_mean(rows: Sequence[Mapping[str, Any]]) -> str:
    """In place of the columns `pitch_basis` and `area_basis`: "Pitch is at 0.7R, but the mean for sspa, kd." """
    return printable(" ".join(_meaning(what, rows) for what in ("pitch", "area"))) if rows else ""


def _meaning(what: str, rows: Sequence[Mapping[str, Any]]) -> str:
    """An exception goes by its series, unless that has propellers of both kinds."""
    meanings = [PITCH_IN_WORDS.get(row[f"{what}_basis"], row[f"{what}_basis"]) for row in rows]
    kinds_in_series = Counter(series for series, _ in set(zip((row["series"] for row in rows), meanings, strict=True)))
    (usual, _), *others = Counter(meanings).most_common()
    whose: dict[str, list[str]] = {meaning: [] for meaning, _ in others}
    for row, meaning in zip(rows, meanings, strict=True):
        if meaning != usual:
            whose[meaning].append(row["series" if kinds_in_series[row["series"]] == 1 or "name" not in row else "name"])
    exceptions = " and ".join(f"{meaning} for {', '.join(dict.fromkeys(names))}" for meaning, names in whose.items())
    return f"{what.capitalize()} is {usual}{f', but {exceptions}' * bool(others)}."
