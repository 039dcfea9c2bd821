"""What a nozzle gains: the thrust of a ducted propeller against that of an open one which takes the same power."""

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
from sqlalchemy import Connection

from catalogue.hydro.arrays import Array, bracketed_root
from catalogue.hydro.curve_set import Curves
from catalogue.hydro.openwater import past_zero_thrust
from catalogue.messages import say
from catalogue.query.curves.family import families
from catalogue.query.ship.candidates import in_full, whole
from catalogue.query.ship.duty import Point
from catalogue.query.ship.optimum import Optimum, Problem
from catalogue.store.regressions import widest_publication

_HEAVY_LOADING = 3.0
"""From this thrust loading, 8·KT/(πJ²), a selection among open propellers also looks at what a nozzle would do."""


@dataclass(frozen=True)
class OtherKind:
    """A selection's duty and limits, put to every series of the kind that it did not search."""

    connection: Connection
    problem: Problem
    _: KW_ONLY
    blades: int | None
    ducted: bool

    def gains_over_open(self, ducted: Optimum) -> tuple[Array, list[str]]:
        """The share by which each ducted optimum gives more thrust for its power than the best open one, and a note."""
        if (rival := self._best()) is None:
            return np.full_like(ducted.merit, np.nan), [
                "No open propeller fits this duty, so the nozzle's gain is not known."
            ]
        title, theirs = rival
        gains = ducted.trial.merit / (theirs["thrust_kn"] / theirs["power_kw"]) - 1
        figures = "{diameter_m:.3g} m at {rpm:.4g} rpm, {thrust_kn:.4g} kN for {power_kw:.4g} kW".format(**theirs)
        versus = f"the best open propeller for this duty ({title}: {figures})"
        return gains, [f"For its power the nozzle {_in_words(gains[np.argmax(ducted.merit)])} over {versus}."]

    def advice(self, without_nozzle: Optimum) -> list[str]:
        """Where a nozzle would do better, or would fit though no open propeller does."""
        best, point = int(np.argmax(without_nozzle.merit)), without_nozzle.trial.point
        if without_nozzle.fits.any() and 8 * point.kt[best] / np.pi < _HEAVY_LOADING * point.j[best] ** 2:
            return []
        if (rival := self._best()) is None:
            return []
        if not without_nozzle.fits.any():
            return [say("A propeller in a nozzle fits: ask again with `ducted=True`.")]
        gain = rival[1]["thrust_kn"] / rival[1]["power_kw"] / without_nozzle.trial.merit[best] - 1
        advice = say("At this loading a nozzle {} for its power: ask again with `ducted=True`.", _in_words(gain))
        return [advice] if gain >= 0.01 else []

    def _best(self) -> tuple[str, dict[str, float]] | None:
        """Its title and its operating point, if any fits."""
        found = families(self.connection, blades=self.blades, ducted=self.ducted)
        wholes = filter(None, (whole(family, None, "nominal") for family in found if not family.is_outdated))
        if not (searched := [part for candidate in wholes for part in in_full(candidate)]):
            return None
        optimum = replace(self.problem, candidates=searched).solve()
        place = int(np.argmax(optimum.merit))
        point = {name: float(values[place]) for name, values in optimum.trial.point.columns().items()}
        return (searched[place].title, point) if optimum.fits[place] else None


def gain_over_open(connection: Connection, point: Point, blades: int, area_ratio: float) -> tuple[Array, list[str]]:
    """The share by which the thrust is higher, and a note.

    The open propeller is of the widest published series, with the same diameter and revolutions, and with the pitch at
    which it takes the same torque. The gain is NaN where the series has no such pitch, or gives no thrust with it.
    """
    guide, j = widest_publication(connection), np.nan_to_num(point.j)
    area = np.full(j.size, area_ratio)

    def pitched(pitch: Array) -> Curves:
        return guide.nearest_curves(blades, area, np.broadcast_to(pitch, j.shape), degree=guide.degree)

    def excess_torque(pitch: Array) -> Array:
        return np.where(j < past_zero_thrust(pitch), pitched(pitch).kq(j), 0.0) - point.kq

    pitch = bracketed_root(excess_torque, np.array([guide.pitch_ratio_min]), np.array([guide.pitch_ratio_max]))
    rival = pitched(np.nan_to_num(pitch, nan=guide.pitch_ratio_min))
    gain = point.kt / np.where(np.isfinite(pitch) & rival.holds(j), rival.kt(j), np.nan) - 1
    about = f"an open {guide.series} propeller of the same diameter, revolutions and power"
    if not np.isfinite(gain).any():
        return gain, [f"The nozzle's gain is not known: no pitch ratio makes {about}."]
    at = int(np.nanargmin(np.where(np.isfinite(gain), j, np.nan)))
    theirs = f"which has pitch ratio {pitch[at]:.3g} and gives {point.thrust[at] / (1 + gain[at]) / 1e3:.4g} kN"
    each = " For each row's nozzle_gain, the open propeller is pitched anew." * (j.size > 1)
    return gain, [f"At J {j[at]:.3g} the nozzle {_in_words(gain[at])} over {about}, {theirs}.{each}"]


def _in_words(gain: float) -> str:
    return f"{'gains' if gain >= 0 else 'loses'} {100 * abs(gain):.0f} % of thrust"
