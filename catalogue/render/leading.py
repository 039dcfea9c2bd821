"""Which columns of an answer people get, and in what order: first what is ordered from a maker."""

import math
from collections.abc import Sequence

import numpy as np

from catalogue.table import Table

TO_ORDER = ("diameter_m", "pitch_m", "pitch_ratio", "area_ratio", "rpm")
_ENGINE = ("gear_ratio", "engine_rpm", "brake_power_kw", "light_running_margin")
_POWER, _THRUST = ("power_kw", "power_kw_uncertainty"), ("thrust_kn", "thrust_kn_uncertainty")
_NOZZLE = ("nozzle_thrust_kn", "nozzle_gain")


def of_a_selection(found: Table) -> list[str]:
    """After the sizes comes what ranks them: her speed, the efficiency, or at the bollard the thrust."""
    (first,) = found.take(slice(1))
    is_stock, has_hull = "name" in first, first["input_resistance"] is not None
    if not found["eta"].any():
        merit = ["thrust_kn", "basis", "thrust_kn_uncertainty", *_POWER]
    elif has_hull and first["input_speed_m_s"] is None:
        merit = ["eta", "speed_kn", "basis", "speed_kn_uncertainty", "speed_from_rest_kn", *_POWER, "thrust_kn"]
    else:
        merit = ["eta", "basis", "eta_uncertainty", *_POWER, *_THRUST, *["speed_kn"] * has_hull]
    who = ["name" if is_stock else "series", "blades"]
    more = ["series", "model_diameter_m"] if is_stock else ["nearest_model", "edge"]
    return [*who, *TO_ORDER, *merit, *_NOZZLE, "rpm_uncertainty", *_ENGINE, "binds", *more, *_if_scaled(found)]


def of_an_operation(found: Table, *, towing: bool) -> list[str]:
    """Those that differ from one working point to the next."""
    speeds = ["speed_kn", "speed_kn_uncertainty", "trial_speed_kn", "pull_kn"]
    figures = [*speeds, "rpm", "rpm_uncertainty", *_POWER, *_THRUST, "eta", "basis", "binds", "exceeds", *_NOZZLE]
    figures += [name for name in _ENGINE if not (towing and name == "light_running_margin")]
    figures += ["torque_knm", "resistance_kn", *["effective_power_kw"] * (not towing), "j"]
    if not {"join", "fourier"}.isdisjoint(found["made_from"].flat):
        figures += ["beta_deg", "made_from"]
    elif not towing and "resistance_kn" not in found.columns:
        figures += ["kt", "ktn", "kq"]
    return [name for name in figures if name in found.columns]


def of_the_curve(found: Table) -> list[str]:
    """What says which curve an operation rests on."""
    return ["pitch_basis", "area_basis", "variant", "reynolds", *_if_scaled(found), "source"]


def _if_scaled(found: Table) -> list[str]:
    """A note says so where nothing is."""
    return ["scaling"] * bool((found["scaling"] != "none").any())


def with_its_rivals(comparison: Table) -> Table:
    """A design's comparison, with its own first row named and each pitch as a length too."""
    series = np.array(["this design", *comparison["series"][1:]], dtype=object)
    pitch = comparison["pitch_ratio"] * comparison["diameter_m"]
    return Table({**comparison.columns, "series": series, "pitch_m": pitch})


def first_of_each(found: Table, label: str) -> Table:
    """Of a comparison, the first row of each curve, without the notes."""
    _, places = np.unique(found[label].astype(str), return_index=True)
    return Table(found.take(np.sort(places)).columns)


def side_by_side(found: Table) -> Table:
    """A comparison in order of J, so that the curves' rows at one J follow each other."""
    return found.take(np.argsort(found["j"], kind="stable"))


def with_news(found: Table, names: Sequence[str]) -> list[str]:
    """Without the columns that are empty, or that say no in every row. That there is no peak is news, though."""

    def is_news(name: str, value: object) -> bool:
        if isinstance(value, float):
            return math.isfinite(value)
        return value is not None and (value is not False or name == "is_peak")

    return [name for name in names if any(is_news(name, value) for value in found[name].ravel().tolist())]
