"""Every column of an answer as people get it, in a terminal, on a page or on a sheet: heading, unit, rounding, place.

A column needs no entry in `COLUMNS` if its name says enough: `brake_power_kw` is headed "Brake power, kW", goes to
horsepower in imperial units, and is rounded to about four figures. Programs get the columns as they are.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from catalogue.messages import notes_of, printable
from catalogue.table import Row, Table
from catalogue.units import split_name

Place = Literal["order", "nozzle", "engine", "limits", "notes"]
"""The group in which `select` and `operate` show a column. "order" is what is ordered from a maker, and comes first.

A column of "notes" is left out of tables, because a note says the same.
"""


class Column(NamedTuple):
    """How a column is shown, where that does not follow from its name."""

    title: str = ""
    """The heading on a page or a sheet, without the unit."""
    form: str = ""
    """The format of its numbers."""
    terminal: str = ""
    """The heading in a terminal."""
    page: str = ""
    """The heading on a page, if it is not that on a sheet."""
    imperial_form: str = ""
    unit: str = ""
    factor: float = 1.0
    """Numbers are shown times this, as the `unit` or the headings say."""
    signed: bool = False
    place: Place | None = None
    context: bool = False
    """Whether a terminal states it once, above a curve's rows, when it is the same in all."""
    badge: bool = False
    """Whether a page shows its words as coloured badges."""


COLUMNS = {
    # Which propeller and which curve
    "name": Column(context=True),
    "carried_from": Column(context=True),
    "series": Column(context=True),
    "blades": Column(terminal="Z", context=True),
    "pitch_basis": Column(page="The pitch is", context=True),
    "area_basis": Column(page="The area is", context=True),
    "variant": Column(page="Curve", context=True),
    "reynolds": Column("Rn", context=True),
    "scaling": Column(context=True),
    "correction": Column(context=True),
    "source": Column(context=True),
    "reference": Column(context=True),
    "basis": Column(badge=True),
    "curve_basis": Column("Basis of curve", badge=True),
    "particulars_basis": Column("Basis of particulars", badge=True),
    "limit_basis": Column("Basis of limit", badge=True),
    "caution": Column(place="notes"),
    "near": Column(place="notes"),
    # What is ordered from a maker: sizes to the millimetre, or to a hundredth of an inch
    "diameter_m": Column(form=".3f", imperial_form=".2f", place="order"),
    "pitch_m": Column(form=".3f", imperial_form=".2f", place="order"),
    "pitch_ratio": Column("P/D", ".3f", terminal="P/D", place="order", context=True),
    "area_ratio": Column(form=".3f", place="order", context=True),
    "rpm": Column("rpm", place="order"),
    "rpm_uncertainty": Column("± rpm"),
    # Particulars and the blade
    "pitch_ratio_min": Column("P/D from", ".3f", terminal="P/D from"),
    "pitch_ratio_max": Column("P/D to", ".3f", terminal="P/D to"),
    "area_ratio_max": Column("Area ratio to", ".3f", terminal="area to"),
    "model_diameter_m": Column("Model"),
    "pitch_07_factor": Column("Pitch at 0.7R over nominal"),
    "mean_pitch_factor": Column("Mean pitch over nominal"),
    "test_reynolds": Column("Rn of the tests"),
    "design_j": Column("Design J"),
    "design_kt": Column("Design KT"),
    "design_kq": Column("Design KQ"),
    "r_over_r": Column("r/R", terminal="r/R"),
    "chord_over_d": Column("c/D"),
    "pitch_over_d": Column("P/D"),
    "pitch_factor": Column("P over nominal"),
    "thickness_over_chord": Column("t/c"),
    "camber_over_chord": Column("f/c"),
    # Curves and fits
    "j": Column("J", ".4f"),
    "j_min": Column(form=".4f"),
    "j_max": Column(form=".4f"),
    "kt": Column("KT", ".4f"),
    "kt_uncertainty": Column("± KT", ".4f"),
    "ktn": Column("KTN", ".4f"),
    "kq": Column("10 KQ", ".4f", terminal="10kq", factor=10.0),
    "kq_uncertainty": Column("± 10 KQ", ".4f", terminal="±10kq", factor=10.0),
    "eta": Column("η", ".3f"),
    "eta_uncertainty": Column("± η", ".3f"),
    "weight": Column(form=".2f"),
    "coefficient": Column(form=".9g"),
    "kt_rms": Column(form=".4f"),
    "kq_rms": Column(form=".5f"),
    # Four quadrants
    "beta_deg": Column("β"),
    "ct_star": Column(form=".4f"),
    "cq_star": Column(form=".5f"),
    "fourier_ct_star": Column(form=".4f"),
    "fourier_cq_star": Column(form=".5f"),
    # The nearest propellers
    "distance": Column(form=".3f"),
    "blades_difference": Column(terminal="ΔZ", signed=True),
    "area_difference": Column("Δ area", ".3f", terminal="Δarea", signed=True),
    "pitch_difference": Column("Δ P/D", ".3f", terminal="ΔP/D", signed=True),
    # Behind a ship
    "speed_kn": Column(form=".2f"),
    "speed_kn_uncertainty": Column(form=".2f"),
    "trial_speed_kn": Column("On trial", ".2f"),
    "speed_from_rest_kn": Column("From rest", ".2f"),
    "sea_margin": Column(unit="%", factor=100.0),
    "nozzle_thrust_kn": Column("Nozzle’s share", place="nozzle"),
    "nozzle_gain": Column("Gain over open", ".0f", unit="%", factor=100.0, signed=True, place="nozzle"),
    "gear_ratio": Column(place="engine"),
    "engine_rpm": Column(place="engine"),
    "brake_power_kw": Column(place="engine"),
    "light_running_margin": Column(
        "Light running", ".1f", terminal="light running", unit="%", factor=100.0, signed=True, place="engine"
    ),
    "binds": Column("Limit that binds", place="limits"),
    "exceeds": Column("Beyond the limit of", place="limits"),
    "edge": Column("Edge of series"),
    # Cavitation
    "value": Column(form=".3f"),
    "limit": Column(form=".3f"),
    "limit_uncertainty": Column("± limit", ".3f"),
    "verdict": Column(badge=True),
    "cavitation_number": Column(form=".3f"),
    "max_lift_coefficient": Column(form=".3f"),
    "hull_pressure_of": Column(page="Measured on"),
}
TO_ORDER = tuple(name for name, column in COLUMNS.items() if column.place == "order")
PITCH_IN_WORDS = {"0.7r": "at 0.7R", "mean": "the mean"}
UNKNOWN = "–"
_PLAIN = Column()
_MOST_FIGURES = 7
_POWER, _THRUST = ("power_kw", "power_kw_uncertainty"), ("thrust_kn", "thrust_kn_uncertainty")


class Measure(NamedTuple):
    """`stem` is the column's name without its unit. A value times `factor` is in `unit`."""

    stem: str
    unit: str
    factor: float


def column_of(name: str) -> Column:
    return COLUMNS.get(name, _PLAIN)


def measure_of(name: str, units: str = "metric") -> Measure:
    stem, unit = split_name(name)
    if unit is None:
        return Measure(name, column_of(name).unit, column_of(name).factor)
    return Measure(stem, *unit.shown_in(units))


# Headings


def title(name: str, units: str = "metric") -> str:
    """Return the heading with its unit: "Diameter, in". A band is just "± kW", as it stands beside its quantity."""
    stem, unit, _ = measure_of(name, units)
    if stem.endswith("_uncertainty"):
        return (f"± {unit}" if unit else bare_title(name)).replace(" ", "\N{NO-BREAK SPACE}")
    return f"{bare_title(name)}, {unit}" if unit else bare_title(name)


def bare_title(name: str) -> str:
    return column_of(name).title or measure_of(name).stem.replace("_", " ").capitalize()


def defined_title(name: str, row: Row) -> str:
    """Return the heading of a lone figure. It says so if the pitch is not at 0.7R, or the area is not expanded."""
    if name == "pitch_m" and row.get("pitch_basis") == "mean":
        return "Mean pitch"
    if name == "area_ratio" and row.get("area_basis") == "developed":
        return "Developed area ratio"
    return bare_title(name)


def rename_basis(table: Table, whose: str) -> Table:
    """Rename `basis` to say what it is the basis of: the "curve", the "particulars" or a "limit"."""
    columns = {f"{whose}_basis" if name == "basis" else name: values for name, values in table.columns.items()}
    return Table(columns, notes_of(table))


def what_the_ratios_mean(rows: Sequence[Row]) -> str:
    """Say in words what `pitch_basis` and `area_basis` hold: "Pitch is at 0.7R, but the mean for sspa, kd." """
    return printable(" ".join(_meaning(what, rows) for what in ("pitch", "area"))) if rows else ""


def _meaning(what: str, rows: Sequence[Row]) -> str:
    """An exception goes by its series, unless that has propellers of both kinds."""
    bases: list[str] = [row[f"{what}_basis"] for row in rows]
    meanings = [PITCH_IN_WORDS.get(basis, basis) for basis in bases]
    kinds_in_series = Counter(series for series, _ in set(zip((row["series"] for row in rows), meanings, strict=True)))
    (usual, _), *others = Counter(meanings).most_common()
    if not others:
        return f"{what.capitalize()} is {usual}."
    whose: dict[str, list[str]] = {meaning: [] for meaning, _ in others}
    for row, meaning in zip(rows, meanings, strict=True):
        if meaning != usual:
            whose[meaning].append(row["series" if kinds_in_series[row["series"]] == 1 or "name" not in row else "name"])
    exceptions = " and ".join(f"{meaning} for {', '.join(dict.fromkeys(names))}" for meaning, names in whose.items())
    return f"{what.capitalize()} is {usual}, but {exceptions}."


# Rounding


def cells_of(name: str, values: Sequence[Any], units: str = "metric") -> list[str]:
    """Return a column's values as text, converted to these units. Its numbers all get the same decimals."""
    column, factor = column_of(name), measure_of(name, units).factor
    values = [factor * value if isinstance(value, float) else value for value in values]
    sign = "+" if column.signed else ""
    form = column.imperial_form if column.imperial_form and units != "metric" else column.form
    form = form or _fitting_form(name, [value for value in values if isinstance(value, float) and math.isfinite(value)])

    def cell(value: Any) -> str:
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            return UNKNOWN
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return f"{value:{sign}z{form}}"
        return f"{value:{sign}d}" if isinstance(value, int) else printable(str(value))

    return list(map(cell, values))


def for_people(name: str, value: Any, units: str = "metric") -> str:
    return cells_of(name, [value], units)[0]


def with_unit(name: str, value: Any, units: str = "metric") -> str:
    unit = measure_of(name, units).unit if isinstance(value, int | float) else ""
    return f"{for_people(name, value, units)} {unit}".rstrip()


def _fitting_form(name: str, numbers: Sequence[float]) -> str:
    sizes = [abs(number) for number in numbers if number]
    if not sizes:
        return ".0f"
    largest, smallest = max(sizes), min(sizes)
    if largest < 1e-4 or largest >= (1e5 if "reynolds" in name else 1e8):
        return f".{_needed([number / 10 ** (_digits(number) - 1) for number in sizes], 3)}e"
    # Four figures for the largest and three for the smallest, or for a band two and one; but never a row of noise.
    first, last = (2, 1) if "uncertainty" in name else (4, 3)
    decimals = min(max(first - _digits(largest), last - _digits(smallest)), _MOST_FIGURES - max(_digits(largest), 0))
    return f".{_needed(numbers, max(decimals, 0))}f"


def _digits(size: float) -> int:
    """Count the digits before the decimal point: 3 for 187.5, and −1 for 0.02."""
    return math.floor(math.log10(size)) + 1


def _needed(numbers: Sequence[float], decimals: int) -> int:
    """Drop the decimals in which every number would end in a zero: 103 rpm, not 103.0."""
    while decimals and all(f"{number:.{decimals}f}".endswith("0") for number in numbers):
        decimals -= 1
    return decimals


# Which columns and rows people get, and in what order


def nonempty_columns(found: Table, names: Sequence[str]) -> list[str]:
    """Leave out the columns that are empty, or that say no in every row. That there is no peak is worth saying."""

    def says_something(name: str, value: object) -> bool:
        if isinstance(value, float):
            return math.isfinite(value)
        return value is not None and (value is not False or name == "is_peak")

    return [name for name in names if any(says_something(name, value) for value in found[name].ravel().tolist())]


def usual_columns(found: Table) -> list[str]:
    """Keep the order for programs, but put the name first and the nozzle's share beside the whole."""
    places = {name: float(place) for place, name in enumerate(found.columns)} | {"name": -1.0}
    if "kt" in places:
        places["ktn"] = places["kt"] + 0.5
    names = [name for name in found.columns if column_of(name).place != "notes" and not name.startswith("input_")]
    return sorted(names, key=places.__getitem__)


def selection_columns(found: Table) -> list[str]:
    """After the sizes comes what ranks them: her speed, the efficiency, or at the bollard the thrust."""
    (first,) = found.take(slice(1))
    is_stock, has_hull = "name" in first, first["input_resistance"] is not None
    if not found["eta"].any():
        merit = ["thrust_kn", "basis", "thrust_kn_uncertainty", *_POWER]
    elif has_hull and first["input_speed_m_s"] is None:
        merit = ["eta", "speed_kn", "basis", "speed_kn_uncertainty", "speed_from_rest_kn", *_POWER, "thrust_kn"]
    else:
        merit = ["eta", "basis", "eta_uncertainty", *_POWER, *_THRUST, *(["speed_kn"] if has_hull else [])]
    who = ["name" if is_stock else "series", "blades"]
    groups = [*_placed(found, "nozzle"), "rpm_uncertainty", *_placed(found, "engine"), *_placed(found, "limits")]
    more = ["series", "model_diameter_m"] if is_stock else ["nearest_model", "edge"]
    return [*who, *TO_ORDER, *merit, *groups, *more, *_scaling(found)]


def operation_columns(found: Table, *, towing: bool) -> list[str]:
    """Return the columns that differ from one working point to the next."""
    names = ["speed_kn", "speed_kn_uncertainty", "trial_speed_kn", "pull_kn", "rpm", "rpm_uncertainty"]
    names += [*_POWER, *_THRUST, "eta", "basis", *_placed(found, "limits"), *_placed(found, "nozzle")]
    names += [*_placed(found, "engine"), "torque_knm", "resistance_kn", "effective_power_kw", "j"]
    if not {"join", "fourier"}.isdisjoint(found["made_from"].flat):
        names += ["beta_deg", "made_from"]
    elif not towing and "resistance_kn" not in found.columns:
        names += ["kt", "ktn", "kq"]
    left_out = ("light_running_margin", "effective_power_kw") if towing else ()
    return [name for name in names if name in found.columns and name not in left_out]


def curve_columns(found: Table) -> list[str]:
    """Return the columns that say which curve an operation rests on."""
    return ["pitch_basis", "area_basis", "variant", "reynolds", *_scaling(found), "source"]


def _placed(found: Table, place: Place) -> list[str]:
    return [name for name, column in COLUMNS.items() if column.place == place and name in found.columns]


def _scaling(found: Table) -> list[str]:
    """Where nothing is scaled, a note says so."""
    return ["scaling"] if (found["scaling"] != "none").any() else []


def design_and_rivals(comparison: Table) -> Table:
    """Return a design's comparison, with its own first row named and each pitch as a length too."""
    series = np.array(["this design", *comparison["series"][1:]], dtype=object)
    pitch = comparison["pitch_ratio"] * comparison["diameter_m"]
    return Table({**comparison.columns, "series": series, "pitch_m": pitch})


def first_of_each(comparison: Table, label: str) -> Table:
    """Return the first row of each curve, without the notes."""
    _, places = np.unique(comparison[label].astype(str), return_index=True)
    return Table(comparison.take(np.sort(places)).columns)


def side_by_side(comparison: Table) -> Table:
    """Sort by J, so that the curves' rows at one J follow each other."""
    return comparison.take(np.argsort(comparison["j"], kind="stable"))
