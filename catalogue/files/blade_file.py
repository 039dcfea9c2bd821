"""Blade geometry from a user's table, checked row by row."""

from pathlib import Path
from typing import Any

import numpy as np

from catalogue.files.tabular.blades.blade_ratios import in_ratios
from catalogue.files.tabular.cells import yes_or_no
from catalogue.files.tabular.layout import AS_IT_STANDS, Layout
from catalogue.files.tabular.sheets import Sheet
from catalogue.files.tabular.wanted import A_BLADE, read_sheet
from catalogue.hydro.outline import likely_slips
from catalogue.messages import Parameter, say
from catalogue.store.vocabulary import name_key

COLUMNS = (
    *("r_over_r", "chord_over_d", "pitch_over_d", "thickness_over_chord", "camber_over_chord"),
    *("skew_deg", "rake_over_d", "thickness_over_d"),
)
FEWEST_SECTIONS, MOST_SECTIONS = 5, 500

_RATIO = "It must be a ratio, not millimetres or per cent."
_NO_CAMBER = say(
    "there is no column camber_over_chord, or f/c. If the sections have flat faces, give `mean_line=flat-face`: their "
    "camber is then half the thickness. If they are symmetric, add a column f/c of zeros."
)
_LIMITS = {
    "r_over_r": (0.05, 1.0, _RATIO),
    "chord_over_d": (0.0, 1.5, _RATIO),
    "pitch_over_d": (0.05, 4.0, _RATIO),
    "thickness_over_chord": (0.0, 0.6, _RATIO),
    "thickness_over_d": (0.0, 0.15, _RATIO),
    "camber_over_chord": (-0.15, 0.15, _RATIO),
    "skew_deg": (-90.0, 120.0, "It must be in degrees."),
    "rake_over_d": (-0.5, 0.5, _RATIO),
}


def read_geometry(
    path: Path, given: dict[str, Any] | None = None, layout: Layout = AS_IT_STANDS
) -> tuple[list[dict[str, Any]], dict[str, Any], list[str]]:
    """The sections of a geometry file, what its other columns say of the whole propeller, and notes on the reading."""
    given = given or {}
    sheet, found = sections(read_sheet(path, layout, A_BLADE), given)
    whole = {key: sheet.single(key) for key in ("blades", "hub_ratio", "mean_line")}
    whole["mean_line"] = whole["mean_line"] and name_key(whole["mean_line"])
    for key in whole.keys() & given.keys():
        if whole[key] not in (None, given[key]):
            sheet.notes.append(say("{}: {} goes before the file's own, {}.", sheet.label, Parameter(key), whole[key]))
    if (ducted := sheet.single("ducted")) and yes_or_no(ducted) is not False:
        sheet.notes.append(f"{sheet.label}: column 'ducted' is not used: the blade is taken without its nozzle.")
    sheet.faults.raise_any()
    return found, {key: value for key, value in whole.items() if value is not None} | given, sheet.notes


def sections(sheet: Sheet, given: dict[str, Any]) -> tuple[Sheet, list[dict[str, Any]]]:
    """The table in ratios, and its rows for blade_section. Whatever is wrong goes to the sheet's faults.

    Of the options that are `given`, the diameter and the mean line count here.
    """
    before = len(sheet.faults)
    if not len(sheet.lines):
        return sheet, []
    sheet = in_ratios(sheet, given.get("diameter_m"))
    if len(sheet.faults) > before:
        return sheet, []
    if (np.diff(sheet.column("r_over_r")) < 0).all():
        sheet = sheet.take(np.arange(len(sheet.lines))[::-1])
    return sheet, _checked(sheet, given.get("mean_line") or name_key(sheet.single("mean_line") or ""))


def _with_flat_faces(sheet: Sheet, thickness: str) -> None:
    """The mean line of a flat-faced section lies halfway up it."""
    chord, values = sheet.column("chord_over_d"), sheet.column(thickness)
    over_chord = values if thickness == "thickness_over_chord" else values / np.where(chord > 0, chord, np.nan)
    sheet.derive("camber_over_chord", np.round(over_chord / 2, 10), thickness)
    sheet.notes.append(
        f"{sheet.label}: the faces are flat, so the camber is half the thickness and the pitch is the face's."
    )


def _checked(sheet: Sheet, mean_line: str) -> list[dict[str, Any]]:
    thickness = (
        "thickness_over_d" if "thickness_over_d" in sheet and "thickness_over_chord" not in sheet else COLUMNS[3]
    )
    needed = ("r_over_r", "chord_over_d", "pitch_over_d", thickness, "camber_over_chord")
    if not sheet.require(*needed[:-1]):
        return []
    if needed[-1] not in sheet:
        if mean_line != "flat-face":
            sheet.fault_in_headings(_NO_CAMBER)
            return []
        _with_flat_faces(sheet, thickness)
    for key, (low, high, advice) in _LIMITS.items():
        values = sheet.column(key)
        least, most = (abs(sheet.as_written(key, 1.0)) * limit for limit in (low, high))
        advice = "Check its unit." if key in sheet and sheet.headings[key].derived else advice
        sheet.fault_where(values > high, key, f"{{}} is above {most:g}. {advice}")
        sheet.fault_where(values < low, key, "{} is negative." if low == 0 else f"{{}} is below {least:g}.")
        if (values > high).any():
            sheet.faults.advise(sheet.way_on)
    x, chord = sheet.column("r_over_r"), sheet.column("chord_over_d")
    # The innermost and outermost sections may leave out what a designer's table often does.
    inner = np.ones(len(x), dtype=bool)
    inner[[0, -1]] = False
    for key in (*needed, *(key for key in ("skew_deg", "rake_over_d") if np.isfinite(sheet.column(key)).any())):
        sheet.fault_where(np.isnan(sheet.column(key)) & (inner | (key in needed[:2])), key, "the value is missing.")
    sheet.fault_where(np.diff(x, prepend=0) <= 0, "r_over_r", "{} is out of order: radii must rise from hub to tip.")
    sheet.fault_where((chord == 0) & (x < 1), "chord_over_d", "only the tip may have no chord.")
    sheet.fault_where((sheet.column(thickness) == 0) & (x < 1), thickness, "only the tip may have no thickness.")
    is_too_thick = (sheet.column("thickness_over_d") > chord) & (chord > 0)
    sheet.fault_where(
        is_too_thick, "thickness_over_d", "{} is more than the chord. If this is the tip, give it no chord."
    )
    if not FEWEST_SECTIONS <= len(x) <= MOST_SECTIONS:
        sheet.fault(f"there are {len(x)} sections, and a blade takes {FEWEST_SECTIONS} to {MOST_SECTIONS}.", row=-1)
    elif x[0] == x.min() and 0.45 < x[0] <= 1:
        sheet.fault(f"the table starts at {x[0]:g}; it must reach down to the hub.", "r_over_r", 0)
    elif x[-1] == x.max() and x[-1] < 0.95:
        sheet.fault(f"the table ends at {x[-1]:g}; it must reach 0.95 at least.", "r_over_r", -1)
    if not sheet.faults:
        over_d = sheet.column(thickness) * (chord if thickness == "thickness_over_chord" else 1)
        slips = likely_slips(x, pitch=sheet.column("pitch_over_d"), chord=chord, thickness=over_d)
        sheet.notes += [f"{sheet.label}: the {name} has a kink at r/R {at:g}. Check it there." for name, at in slips]
    table = np.array([sheet.column(key)[:MOST_SECTIONS] for key in COLUMNS]).T.tolist()
    return [{key: None if np.isnan(value) else value for key, value in zip(COLUMNS, row, strict=True)} for row in table]
