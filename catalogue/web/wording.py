"""How the pages head their columns and word the command line's messages."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

_HEADINGS = {
    "j": "J",
    "kt": "KT",
    "kq": "10 KQ",
    "eta": "η",
    "kt_uncertainty": "± KT",
    "kq_uncertainty": "± 10 KQ",
    "eta_uncertainty": "± η",
    "pitch_ratio": "P/D",
    "pitch_ratio_min": "P/D from",
    "pitch_ratio_max": "P/D to",
    "area_difference": "Δ area",
    "pitch_difference": "Δ P/D",
    "diameter_m": "Diameter, m",
    "thrust_kn": "Thrust, kN",
    "power_kw": "Power, kW",
    "rpm": "rpm",
    "rake_deg": "Rake, °",
    "skew_deg": "Skew, °",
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
    "binds": "Limit that binds",
    "edge": "Edge of series",
}


def heading(column: str) -> str:
    return _HEADINGS.get(column) or column.replace("_", " ").capitalize()


def without_dashes(message: str) -> str:
    """A form has fields where the command line has options."""
    message = message.replace(" To go beyond the range anyway, add --extrapolate.", "").replace("`", "")
    return re.sub(r"(?<![\w-])--([a-z-]+)", lambda option: f"“{option[1].replace('-', ' ')}”", message)


def column_styles(rows: Sequence[Mapping[str, Any]], names: Sequence[str]) -> dict[str, str]:
    """The columns that have anything in them, each with the class that lays it out."""
    styles = {}
    for name in names:
        if cells := [row[name] for row in rows if row[name] is not None]:
            worded = isinstance(cells[0], str)
            styles[name] = "number" if not worded else "prose" if max(map(len, cells)) > 22 else ""
    return styles
