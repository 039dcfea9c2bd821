"""Answers as text: CSV and JSON at full precision for programs, and the wording of numbers for people."""

import csv
import json
import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, TextIO

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

_DECIMALS = {"j": 4, "kt": 4, "kq": 4, "kt_uncertainty": 4, "kq_uncertainty": 4, "eta": 3, "distance": 3, "weight": 2}
_DECIMALS |= dict.fromkeys(("area_ratio", "pitch_ratio", "pitch_ratio_min", "pitch_ratio_max"), 3)
_DECIMALS |= {"eta_uncertainty": 3, "value": 3, "limit": 3, "limit_uncertainty": 3, "cavitation_number": 3}
_DECIMALS |= {"max_lift_coefficient": 3, "diameter_m": 3, "kt_rms": 4, "kq_rms": 5, "ktn": 4}
_DECIMALS |= dict.fromkeys(("ct_star", "fourier_ct_star", "j_min", "j_max"), 4)
_DECIMALS |= {"cq_star": 5, "fourier_cq_star": 5}
_DECIMALS |= dict.fromkeys(("speed_kn", "speed_kn_uncertainty", "trial_speed_kn", "speed_from_rest_kn"), 2)
_BANDS = ("rpm_uncertainty", "thrust_kn_uncertainty", "power_kw_uncertainty")
_TIMES_TEN = ("kq", "kq_uncertainty")
_HEADINGS = {
    "kq": "10kq",
    "kt_uncertainty": "±kt",
    "kq_uncertainty": "±10kq",
    "eta_uncertainty": "±eta",
    "limit_uncertainty": "±limit",
    "speed_kn_uncertainty": "±kn",
    "rpm_uncertainty": "±rpm",
    "thrust_kn_uncertainty": "±kN",
    "power_kw_uncertainty": "±kW",
    "light_running_margin": "light_running",
    "blades_difference": "Δblades",
    "area_difference": "Δarea",
    "pitch_difference": "Δpitch",
}


def write_csv(names: Sequence[str], rows: Iterable[Sequence[Any]], out: TextIO) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_inert, names))
    writer.writerows(map(_inert, row) for row in rows)


def write_json(names: Sequence[str], rows: Iterable[Sequence[Any]], out: TextIO) -> None:
    """An array of flat objects, one a line, written as the rows arrive."""
    opening = "[\n"
    # A query may give two columns one name, and an object would keep only the last.
    names = [name if name not in names[:place] else f"{name}_{place + 1}" for place, name in enumerate(names)]
    for row in rows:
        out.write(
            opening + json.dumps(dict(zip(names, map(_finite, row), strict=True)), ensure_ascii=False, default=str)
        )
        opening = ",\n"
    out.write("[]\n" if opening == "[\n" else "\n]\n")


def heading(name: str) -> str:
    return _HEADINGS.get(name, name)


def for_people(name: str, value: Any) -> str:
    """A value rounded to what it can carry. KQ is shown as 10 KQ, as `heading` says."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name.endswith("_difference") and isinstance(value, int | float):
        return f"{value:+d}" if isinstance(value, int) else f"{value:+z.3f}"
    if isinstance(value, float) and name == "nozzle_gain":
        return f"{100 * value:+z.0f} %"
    if isinstance(value, float) and name == "light_running_margin":
        return f"{100 * value:+z.1f} %"
    if isinstance(value, float) and name in _BANDS:
        return f"{value:.0f}" if value >= 10 else f"{value:.2g}"
    if isinstance(value, float) and name == "coefficient":
        return f"{value:z.9g}"
    if isinstance(value, float) and name in _DECIMALS:
        return f"{10 * value if name in _TIMES_TEN else value:z.{_DECIMALS[name]}f}"
    if isinstance(value, float):
        return f"{value:z.0f}" if 1e4 <= abs(value) < 1e5 else f"{value:z.5g}"
    return printable(str(value))


def printable(text: str) -> str:
    """Stored text with nothing in it that a terminal would act on."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _inert(value: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula; an apostrophe in front keeps it text."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}" if isinstance(value, str) and value.lstrip("'").startswith(FORMULA_STARTS) else value


def _finite(value: Any) -> Any:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    value = float(value) if isinstance(value, Decimal) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
