"""Seeded ships from tug to fast ferry, each designed by the 1956 procedure and held against the B-series.

`python -m calibration.design_study [SHIPS]` prints the figures of docs/design-method.md.
"""

import json
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from catalogue import Catalogue, CatalogueError, Design, Duty, Limits
from catalogue.units import KNOT

Case = dict[str, dict[str, Any]]
Span = tuple[float, float]
NUDGE = 1.001
_DENSITY = 1026.0
_SECTIONS = (
    ("circular", "naca-0012-64"),
    ("naca-a0.8", "naca-66-mod"),
    ("naca-a0.8", "naca-16"),
    ("naca-a1.0", "naca-16"),
)
_ALONG = ("pitch_m", "corrected_pitch_m", "chord_m", "thickness_m", "camber_m")
_WHOLE = ("checked_thrust_kn", "estimated_thrust_kn", "checked_power_kw", "needed_power_kw", "corrected_power_kw")


@dataclass(frozen=True)
class Kind:
    """Ranges for a kind of ship. They are made up, and meant to be wide."""

    knots: Span
    wake: Span
    diameter: Span
    tip_speed: Span
    kt: Span
    screws: str


KINDS = {
    "tug": Kind((1, 6), (0.05, 0.2), (1.6, 3.2), (24, 36), (0.18, 0.34), "twin"),
    "trawler": Kind((3, 6), (0.15, 0.3), (1.5, 3.6), (22, 34), (0.16, 0.32), "single"),
    "barge": Kind((5, 9), (0.2, 0.35), (1.1, 2.0), (22, 34), (0.15, 0.32), "single"),
    "coaster": Kind((10, 14), (0.2, 0.33), (2.0, 4.2), (24, 36), (0.14, 0.26), "single"),
    "tanker": Kind((13, 17), (0.3, 0.45), (5.5, 9.8), (30, 40), (0.13, 0.22), "single"),
    "container ship": Kind((18, 25), (0.18, 0.3), (5.5, 9.5), (35, 46), (0.14, 0.22), "single"),
    "ferry": Kind((16, 24), (0.05, 0.15), (3.0, 5.6), (30, 42), (0.12, 0.24), "twin"),
    "fast ferry": Kind((24, 34), (0.0, 0.08), (1.0, 4.0), (40, 54), (0.10, 0.20), "fast-twin"),
}


def ship(number: int) -> tuple[str, Case]:
    """One in five has its diameter chosen, and half of the single screws have the typical wake."""
    random, name = np.random.default_rng([1956, number]), list(KINDS)[number % len(KINDS)]
    kind = KINDS[name]
    knots, wake, diameter, tip_speed, kt = (
        random.uniform(*span) for span in (kind.knots, kind.wake, kind.diameter, kind.tip_speed, kind.kt)
    )
    revolutions = tip_speed / (np.pi * diameter)
    mean_line, thickness_form = _SECTIONS[random.integers(len(_SECTIONS))]
    case: Case = {
        "ship": {"speed": knots * KNOT, "wake": wake, "rpm": 60 * revolutions, "screws": kind.screws},
        "propeller": {"blades": int(random.integers(3, 7)), "mean_line": mean_line, "thickness_form": thickness_form},
        "strength": {"tensile_strength_kp_mm2": random.uniform(50, 65), "material_factor": 11.4},
    }
    case["ship"]["depth"] = diameter * random.uniform(0.7, 1.2)
    case["ship"]["thrust"] = kt * _DENSITY * revolutions**2 * diameter**4 / 1e3
    case["propeller"]["rake_deg"] = random.uniform(0, 8)
    if random.random() < 0.8:
        case["propeller"]["diameter"] = diameter
    else:
        case["propeller"]["max_diameter"] = 1.2 * diameter
    if kind.screws == "single" and random.random() < 0.5:
        case["ship"]["wake_by_radius"] = "typical"
    return name, case


def designed(catalogue: Catalogue, case: Case) -> Design:
    lines = []
    for table, keys in case.items():
        lines.append(f"[{table}]")
        for key, value in keys.items():
            lines.append(f"{key} = {json.dumps(f'{value}m/s' if key == 'speed' else value)}")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "case.toml").write_text("\n".join(lines), encoding="utf-8")
        return catalogue.design(path)


def series_power(catalogue: Catalogue, case: Case, diameter: float | None) -> float | None:
    """Return the kW of the best B-series propeller with Keller's area at the ship's scale, if there is one."""
    ship = case["ship"]
    duty = Duty(
        speed_m_s=ship["speed"],
        wake=ship["wake"],
        thrust_kn=ship["thrust"],
        rpm=ship["rpm"],
        diameter_m=diameter,
        depth_m=ship["depth"],
        scale="ittc",
    )
    limits = Limits(screws=ship["screws"], max_diameter_m=case["propeller"].get("max_diameter"))
    try:
        found = catalogue.select(duty, limits, series="wageningen-b", blades=case["propeller"]["blades"])
    except CatalogueError:
        return None
    return float(found["power_kw"][0])


def nudged(case: Case) -> Iterator[tuple[str, Case]]:
    """Return the case with each of its numbers in turn made 0.1 % larger."""
    for table, keys in case.items():
        for key, value in keys.items():
            if isinstance(value, float):
                other = deepcopy(case)
                other[table][key] *= NUDGE
                yield key, other


def greatest_change(one: Design, other: Design) -> float:
    """Return the greatest change of any pitch, chord, thickness, camber, thrust or power that both have, as a share."""
    ratios = [one[name] / other[name] for name in _ALONG]
    ratios += [one.summary[name].astype(float) / other.summary[name].astype(float) for name in _WHOLE]
    return float(np.nanmax(np.abs(np.concatenate(ratios) - 1)))


def _outcome(url: Path, number: int) -> dict[str, Any]:
    name, case = ship(number)
    with Catalogue.open(url) as catalogue:
        try:
            found = designed(catalogue, case)
        except CatalogueError as error:
            series = series_power(catalogue, case, case["propeller"].get("diameter"))
            return {"number": number, "kind": name, "refusal": str(error), "series_kw": series}
        (whole,) = found.summary
        outcome = {"number": number, "kind": name, "series_kw": series_power(catalogue, case, whole["diameter_m"])}
        key, other = (others := list(nudged(case)))[number // len(KINDS) % len(others)]
        change = greatest_change(found, designed(catalogue, other))
    return outcome | whole | {"nudged": key, "change": change, "notes": found.notes}


def _spread(values: list[float]) -> str:
    low, middle, high = np.percentile(values, [0, 50, 100]) - 1
    return f"{100 * middle:+z.0f} % ({100 * low:+z.0f} to {100 * high:+z.0f})"


def _report(outcomes: list[dict[str, Any]]) -> None:
    print("| Ships | Designs | With a B-series propeller | Power over the B-series' | Solver's thrust over the duty |")
    for name in KINDS:
        blades = [each for each in outcomes if each["kind"] == name and "refusal" not in each]
        power = [each["needed_power_kw"] / each["series_kw"] for each in blades if each["series_kw"]]
        thrust = [each["estimated_thrust_kn"] / each["thrust_kn"] for each in blades if each["estimated_thrust_kn"]]
        print(f"| {name} | {len(blades)} | {len(power)} | {_spread(power)} | {_spread(thrust)} |")
    refused = [each for each in outcomes if "refusal" in each]
    print("Refused:", dict(Counter(each["refusal"][:30] for each in refused)))
    print("Refused though the B-series has one:", [each["number"] for each in refused if each["series_kw"]])
    blades = [each for each in outcomes if "refusal" not in each]
    print("Beyond the solver's limits:", sum(each["estimated_thrust_kn"] is None for each in blades))
    worst = max(blades, key=lambda each: each["change"])
    print(
        f"Greatest change for 0.1 % of an input: {worst['change']:.2%}, by {worst['nudged']} of ship {worst['number']}"
    )


def study(count: int) -> list[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor() as pool:
        Catalogue.open(url := Path(folder) / "study.sqlite").close()
        return list(pool.map(partial(_outcome, url), range(count)))


if __name__ == "__main__":
    _report(study(int(sys.argv[1]) if len(sys.argv) > 1 else 320))
