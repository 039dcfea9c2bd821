"""Blade geometry from a user's table, checked row by row."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from catalogue.hydro.arrays import Array
from catalogue.hydro.outline import likely_slips
from catalogue.messages import Hint, Parameter, say
from catalogue.readers.tables.cells import yes_or_no
from catalogue.readers.tables.headings import may_be_skew_or_rake, quantity_of, squeezed
from catalogue.readers.tables.layout import AS_IT_STANDS, Layout
from catalogue.readers.tables.reading import A_BLADE, read_sheet
from catalogue.readers.tables.sheets import Sheet
from catalogue.vocabulary import name_key

_AGREES = 0.02
"""Two columns of one quantity may differ by this share of its greatest value."""
_ONE_DIAMETER = 0.01
_TAKEN_AS = {
    "skew": "the distance of the mid-chord behind the generator line, along the pitch helix",
    "leading_edge": "the distance of the leading edge ahead of the generator line, which gives the skew",
    "trailing_edge": "the distance of the trailing edge behind the generator line, which gives the skew",
    "total_rake": "the total rake, so the part that skew induces is taken off",
}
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
    """Return a geometry file's sections, what its other columns say of the whole propeller, and notes."""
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
    """Return the table in ratios, and its rows for blade_section. Whatever is wrong goes to the sheet's faults.

    Of the options that are `given`, the diameter and the mean line count here.
    """
    before = len(sheet.faults)
    if not len(sheet.lines):
        return sheet, []
    sheet = _in_ratios(sheet, given.get("diameter_m"))
    if len(sheet.faults) > before:
        return sheet, []
    if (np.diff(sheet.column("r_over_r")) < 0).all():
        sheet = sheet.take(np.arange(len(sheet.lines))[::-1])
    return sheet, _checked(sheet, given.get("mean_line") or name_key(sheet.single("mean_line") or ""))


def _checked(sheet: Sheet, mean_line: str) -> list[dict[str, Any]]:
    only_over_d = "thickness_over_d" in sheet and "thickness_over_chord" not in sheet
    thickness = "thickness_over_d" if only_over_d else "thickness_over_chord"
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


def _with_flat_faces(sheet: Sheet, thickness: str) -> None:
    """The mean line of a flat-faced section lies halfway up it."""
    chord, values = sheet.column("chord_over_d"), sheet.column(thickness)
    over_chord = values if thickness == "thickness_over_chord" else values / np.where(chord > 0, chord, np.nan)
    sheet.derive("camber_over_chord", np.round(over_chord / 2, 10), thickness)
    sheet.notes.append(
        f"{sheet.label}: the faces are flat, so the camber is half the thickness and the pitch is the face's."
    )


def _in_ratios(sheet: Sheet, diameter: float | None) -> Sheet:
    """Add r_over_r, chord_over_d and so on for whatever the table gives. `diameter` is that of an option, in m."""
    table = _RatioConverter(replace(sheet, numbers=dict(sheet.numbers), headings=dict(sheet.headings)))
    table.settle_radii(diameter)
    x = table.sheet.column("r_over_r")
    with np.errstate(divide="ignore", invalid="ignore"):
        chord = table.settle("chord_over_d", chord_m=table.over_d)
        over_chord = np.where(chord > 0, 1 / chord, np.nan)
        table.take_pitch_ratio_by_radius()
        pitch = table.settle("pitch_over_d", pitch_m=table.over_d, pitch_deg=lambda angle: np.pi * x * _tan(angle))
        if "thickness_over_chord" not in sheet:
            table.settle("thickness_over_d", thickness_m=table.over_d)
        table.settle(
            "camber_over_chord",
            camber_over_d=lambda camber: camber * over_chord,
            camber_m=lambda camber: table.over_d(camber) * over_chord,
        )
        skew = _skew(table, chord, helix=np.hypot(x / 2, pitch / (2 * np.pi)))
        induced = np.radians(np.nan_to_num(skew)) * pitch / (2 * np.pi)
        table.settle(
            "rake_over_d",
            rake_m=table.over_d,
            rake_deg=lambda angle: x / 2 * _tan(angle),
            total_rake_over_d=lambda total: total - induced,
            total_rake_m=lambda total: table.over_d(total) - induced,
        )
    table.account_for_skew_and_rake()
    return table.sheet


class _RatioConverter:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self._diameter = sheet, np.nan

    def over_d(self, length: Array) -> Array:
        return np.where(length == 0, 0.0, length / self._diameter)

    def edge(self, name: str) -> Array:
        """Return an edge's distance from the generator line over D; NaN unless the skew is to come from it."""
        ratio, length = self.sheet.column(f"{name}_over_d"), self.over_d(self.sheet.column(f"{name}_m"))
        known = [values for values in (ratio, length) if np.isfinite(values).sum() > 1]
        return known[0] if known and "skew" not in map(quantity_of, self.sheet.headings) else np.nan * ratio

    def settle_radii(self, given: float | None) -> None:
        """The diameter is that of an option or a column; or it follows from r and r/R, or from a tip without chord."""
        sheet, radius = self.sheet, self.sheet.column("radius_m")
        stated = given or sheet.single("diameter_m") or np.nan
        in_metres = "radius_m" in sheet and sheet.headings["radius_m"].unit is not None
        if "r_over_r" not in sheet and not in_metres and 0.95 <= np.nan_to_num(radius).max() <= 1:
            sheet.derive("r_over_r", radius, "radius_m")
            sheet.note(f"{sheet.headings['radius_m'].written} is taken as r/R.")
        implied = self._implied_diameter(radius) if in_metres else np.nan
        if abs(implied / stated - 1) > _ONE_DIAMETER:
            sheet.fault(f"the radii give a diameter of {implied:.4g} m, not {stated:g} m.", "radius_m")
        self._diameter = implied if np.isnan(stated) else stated
        if np.isnan(stated) and np.isfinite(implied):
            sheet.derive("diameter_m", np.full(len(radius), implied), "radius_m")
            sheet.note(f"the radii give a diameter of {implied:g} m.")
        self.settle("r_over_r", radius_m=lambda length: np.round(2 * self.over_d(length), 6))

    def _implied_diameter(self, radius: Array) -> float:
        sheet = self.sheet
        if not (known := np.flatnonzero(radius > 0)).size:
            return np.nan
        outer = known[radius[known].argmax()]
        has_no_chord = any(sheet.column(key)[outer] == 0 for key in ("chord_m", "chord_over_d"))
        share = sheet.column("r_over_r")[outer] if "r_over_r" in sheet else 1.0 if has_no_chord else np.nan
        return float(f"{2 * radius[outer] / share:.6g}") if share > 0 else np.nan

    def take_pitch_ratio_by_radius(self) -> None:
        """A column pitch_ratio is the whole propeller's, unless it is all that the table says of pitch."""
        sheet = self.sheet
        if "pitch_ratio" in sheet and "pitch" not in map(quantity_of, sheet.headings):
            values = sheet.column("pitch_ratio")
            if np.isfinite(values).sum() > 1:
                sheet.derive("pitch_over_d", values, "pitch_ratio")
                del sheet.numbers["pitch_ratio"], sheet.headings["pitch_ratio"]

    def settle(self, key: str, **sources: Callable[[Array], Array]) -> Array:
        """Return the column `key`: the table's own, or else made from the first of `sources` that it has."""
        sheet = self.sheet
        present = [source for source in sources if np.isfinite(sheet.column(source)).any()]
        for source in sorted(present, key=lambda source: self._obstacle(source) is not None):
            written, is_settled = sheet.headings[source].written, np.isfinite(sheet.column(key)).any()
            if (obstacle := self._obstacle(source)) is None:
                values = np.round(sources[source](sheet.column(source)), 10)
                if is_settled:
                    self._compare(key, values, written)
                    continue
                sheet.derive(key, values, source)
                if taken_as := _TAKEN_AS.get(quantity_of(source) or ""):
                    sheet.note(f"{written} is taken as {taken_as}.")
            elif not is_settled:
                sheet.fault_in_headings(say("{} As it stands, there is no column {}.", obstacle, key), source)
            elif key != "r_over_r":
                sheet.note(f"column {written!r} is not used.")
        return sheet.column(key)

    def _obstacle(self, source: str) -> str | None:
        heading = self.sheet.headings[source]
        if heading.field.dimension != "length" or not np.nan_to_num(self.sheet.column(source)).any():
            return None
        if heading.unit is None:
            name, ratio = heading.written, "R" if source == "radius_m" else "D"
            return f"it has no unit. Head it as a length, {name} [mm], or as a ratio, {name}/{ratio}."
        if np.isnan(self._diameter):
            option = Hint(say(" or as `diameter_m`"))
            return say("lengths need the diameter: in a column headed diameter [mm]{}.", option)
        return None

    def _compare(self, key: str, other: Array, written: str) -> None:
        own, first = self.sheet.column(key), self.sheet.headings[key].written
        miss = np.nan_to_num(np.abs(own - other))
        if miss.max() > _AGREES * max(np.nanmax(np.abs(own)), 5.0 if key == "skew_deg" else 0.01):
            self.sheet.note(
                f"{written} disagrees with {first}, most on line {self.sheet.lines[miss.argmax()]}. {first} counts."
            )

    def account_for_skew_and_rake(self) -> None:
        """A table without them is valid, so nothing else would stop a column of either from being dropped."""
        sheet = self.sheet
        if not (lacking := [name for name, key in (("skew", "skew_deg"), ("rake", "rake_over_d")) if key not in sheet]):
            return
        for written in filter(may_be_skew_or_rake, sheet.unknown):
            cause = "this may be the skew or the rake. Head it skew [deg], rake/D or rake [mm], or have it ignored."
            sheet.fault_in_headings(cause, written)
        titles = [line[:80] for line in sheet.caption if any(name in line.lower() for name in lacking)]
        unread = f" The title {titles[0]!r} is not read: give it as a column." if titles else ""
        sheet.note(f"the blade is taken to have no {' and no '.join(lacking)}.{unread}")


def _skew(table: _RatioConverter, chord: Array, helix: Array) -> Array:
    """`helix` is the length of the pitch helix for each radian, over the diameter."""
    sheet = table.sheet
    greatest = np.nan_to_num(np.abs(sheet.column("skew_deg"))).max()
    if greatest and (heading := sheet.headings["skew_deg"]).unit is None:
        if "chord_m" in sheet and squeezed(heading.written) == "skew":
            sheet.fault_in_headings("among lengths, it needs its unit: skew [deg] or skew [mm].", "skew_deg")
        sheet.note(f"the skew is read in degrees, and is at most {greatest:g}°.")
    both_edges = table.edge("leading_edge") + table.edge("trailing_edge")
    if (np.abs(both_edges - chord) > 2 * _AGREES * np.nan_to_num(chord).max()).any():
        edge = next(key for key in sheet.headings if quantity_of(key) == "leading_edge")
        cause = "the distances of the two edges from the generator line do not add up to the chord."
        sheet.fault_in_headings(f"{cause} If they are something else, have both ignored.", edge)

    def of_mid_chord(distance: Array) -> Array:
        return np.asarray(np.degrees(distance / helix))

    return table.settle(
        "skew_deg",
        skew_over_d=of_mid_chord,
        skew_m=lambda distance: of_mid_chord(table.over_d(distance)),
        leading_edge_over_d=lambda ahead: of_mid_chord(chord / 2 - ahead),
        leading_edge_m=lambda ahead: of_mid_chord(chord / 2 - table.over_d(ahead)),
        trailing_edge_over_d=lambda behind: of_mid_chord(behind - chord / 2),
        trailing_edge_m=lambda behind: of_mid_chord(table.over_d(behind) - chord / 2),
    )


def _tan(degrees: Array) -> Array:
    return np.asarray(np.tan(np.radians(degrees)))
