"""How far a carried curve is off, found by carrying within the published series other than the guide."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from calibration.constants import COVERAGE
from calibration.workbench import Workbench, write_csv
from catalogue.curves.family import Family, families
from catalogue.curves.like import Trend
from catalogue.hydro.arrays import Array
from catalogue.hydro.carrying import Drift
from catalogue.store.regressions import widest_publication

CHANGES = ((0.1, 0.0), (0.2, 0.0), (0.3, 0.0), (0.0, 0.15), (0.1, 0.15), (0.0, 0.25))
"""Each is a change in pitch ratio and one in area ratio."""
LOADINGS = np.linspace(0, 0.9, 10)[:, None]
_LOWEST_PITCH = 0.6


@dataclass(frozen=True)
class Carried:
    """The arrays have KT and KQ, then a row for each loading and a column for each pair of propellers."""

    series: str
    change: tuple[float, float]
    values: Array
    half_widths: Array
    truth: Array


def trials(bench: Workbench, drift: Drift) -> list[Carried]:
    trend = Trend(widest_publication(bench.connection), drift)
    others = [
        f
        for f in families(bench.connection, ducted=False)
        if f.regressions[0].is_publication and f.series != trend.guide.series
    ]
    return [trial for family in others for change in CHANGES if (trial := _carried(trend, family, change))]


def _carried(trend: Trend, family: Family, change: tuple[float, float]) -> Carried | None:
    """Carry both ways, from every 0.15 of area and 0.1 of pitch. The truth is NaN where either curve does not hold."""
    (least, greatest), (lowest, highest) = family.area_range, family.pitch_range
    areas, pitches = np.arange(least, greatest + 1e-6, 0.15), np.arange(max(lowest, _LOWEST_PITCH), highest + 1e-6, 0.1)
    area, pitch, along_pitch, along_area = np.array(list(product(areas, pitches, (1, -1), (1, -1)))).T
    to_area, to_pitch = area + along_area * change[1], pitch + along_pitch * change[0]
    kept = family.covers(to_area, to_pitch) & (to_pitch > _LOWEST_PITCH - 1e-6)
    if not kept.any():
        return None
    end = to_area[kept], to_pitch[kept]
    carried = trend.carry(family, (area[kept], pitch[kept]), end, None, floor=0.0).curves
    true = family.answer(*end).curves
    j = LOADINGS * true.j_end
    truth = np.where(j >= np.maximum(true.j_min, carried.j_min), true.at(j), np.nan)
    return Carried(family.series, change, np.array(carried.at(j)), np.array(carried.uncertainty(j)), truth)


def fit(bench: Workbench) -> None:
    """Each constant comes from the changes of its ratio alone. Where both change, their errors are added."""
    found, rows = trials(bench, Drift(1.0, 1.0)), []
    for place, ratio in enumerate(("pitch", "area")):
        alone = [trial for trial in found if not trial.change[1 - place]]
        shares = np.concatenate([(np.abs(t.values - t.truth) / t.half_widths).ravel() for t in alone])
        meaning = f"95 % error of carrying per unit of {ratio} ratio, over the mean of the value and that at rest"
        rows.append((f"carrying.per_{ratio}", round(float(np.nanquantile(shares, COVERAGE)), 4), meaning))
    write_csv("carrying-constants.csv", ("name", "value", "meaning"), rows)
