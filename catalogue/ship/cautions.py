"""What to say of a working point that is impossible, beyond what an open-water curve tells, or scaled."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catalogue.curves.family import Answer, Family
from catalogue.curves.scale import ITTC_1978, SERIES_TERMS
from catalogue.errors import InputError
from catalogue.hydro import criteria
from catalogue.hydro.arrays import Array, Mask, Real
from catalogue.hydro.ittc import ROUGHNESS
from catalogue.hydro.openwater import Pair
from catalogue.messages import Background, Message, Parameter, joined, say
from catalogue.ship.demand import SMALLEST_SHIP_PROPELLER, Demand
from catalogue.ship.point import Point
from catalogue.units import INCH, KNOT

IMPOSSIBLE_TIP_SPEED = 150.0
"""This is in m/s, and three times a merchant ship's. Near the surface, the cavitation number at 0.7R is then 0.02."""
LARGEST_USUAL_DIAMETER = 11.0
_FAST_CRAFT = 35 * KNOT
_LOWEST_CAVITATION_NUMBER = 0.1
"""Burrill's lines fall to zero at this number at 0.7R: no area keeps a blade from cavitating."""

FULLY_CAVITATING = (
    "Above 35 knots, or below a cavitation number of 0.1 at 0.7R, the blades cavitate whatever their area. These "
    "curves were measured without cavitation and do not hold there: thrust and efficiency will be lower."
)
BREAKDOWN = "The loading is past Burrill's 10 % line, where cavitation may take thrust that the curve still shows."
BREAKS_SURFACE = "At this depth the blades break the surface. Limit the diameter."
HUGE = f"Hardly any ship has a propeller of over {LARGEST_USUAL_DIAMETER:g} m. Check the units; inches need theirs."
_ROUGH = f"ITTC 1978 is for blades with a roughness of {1e6 * ROUGHNESS:g} µm"
_SMOOTH = "The series' Reynolds terms are for perfectly smooth blades, and so give the best case"


def tip_speed(revolutions: Real, diameter: Real) -> Array:
    return np.asarray(np.pi * np.abs(revolutions) * diameter)


def require_possible(revolutions: Real, diameter: float, given: Sequence[Parameter]) -> None:
    """Refuse a tip speed that can only come from a slip of the unit, and suggest which. NaN passes."""
    fastest = float(np.max(np.nan_to_num(np.abs(revolutions))))
    if tip_speed(fastest, diameter) > IMPOSSIBLE_TIP_SPEED:
        raise InputError(too_fast(fastest, diameter, [Parameter("diameter_m"), *given]))


def too_fast(revolutions: float, diameter: float, given: list[Parameter]) -> Message:
    speed, names = tip_speed(revolutions, diameter), {parameter.name for parameter in given}
    cause = say(
        "A diameter of {:.4g} m at {:.5g} rpm has a tip speed of {:,.0f} m/s, and no propeller runs above {:g} m/s.",
        *(diameter, 60 * revolutions, float(speed), IMPOSSIBLE_TIP_SPEED),
    )
    slips: list[str] = []
    if "diameter_m" in names and diameter >= 4 and speed * INCH <= IMPOSSIBLE_TIP_SPEED:
        slips.append(say("If `diameter_m` is in inches, it is {:g}in, or {:.4g} m.", diameter, diameter * INCH))
    if "rpm" in names:
        slips.append(say("`rpm` is the propeller's, after the gear."))
    if loads := [parameter for parameter in given if parameter.name in ("thrust_kn", "torque_knm", "power_kw")]:
        slips.append(say("Check the unit of {}: a bare number is in kN, kNm or kW.", joined(" and ", loads)))
    return joined(" ", [cause, *slips])


def earned(point: Point, demand: Demand, area: Real, pitch: Real) -> dict[str, Mask]:
    """Return each caution with the rows that earn it. Without a depth, the shaft is taken to lie a diameter deep."""
    depth = point.diameter if demand.depth is None else demand.depth
    with np.errstate(divide="ignore", invalid="ignore"):
        number, loading = point.on_burrills_diagram(demand.water.head(depth), area, pitch)
        overloaded = loading > (1 + criteria.MARGINAL) * criteria.burrill_limit(number, 10.0)
    fully = is_fully_cavitating(point.speed, number)
    found = {
        FULLY_CAVITATING: fully,
        BREAKDOWN: overloaded & ~fully,
        BREAKS_SURFACE: point.diameter > 2 * depth,
        HUGE: point.diameter > LARGEST_USUAL_DIAMETER,
    }
    return {text: rows & np.isfinite(point.kt) for text, rows in found.items()}


def is_fully_cavitating(speed: Real, cavitation_number: Real) -> Mask:
    return np.asarray((speed > _FAST_CRAFT) | (cavitation_number < _LOWEST_CAVITATION_NUMBER))


def with_cautions(column: NDArray[Any], cautions: dict[str, Mask]) -> NDArray[Any]:
    """Return the column `caution` with these added to the rows that earn them."""
    for text, rows in cautions.items():
        if rows.any():
            added = {earlier: f"{earlier} {text}" if earlier else text for earlier in set(column[rows])}
            column = column.copy()
            column[rows] = [added[earlier] for earlier in column[rows]]
    return column


def can_be_scaled(family: Family, answer: Answer, diameter: float) -> bool:
    """ITTC 1978 takes the Reynolds number of the test, and the section at 0.75R."""
    own, tested_at = family.conventions, family.regressions[answer.leading.item()].reynolds
    return diameter >= SMALLEST_SHIP_PROPELLER and None not in (tested_at, own.solidity_factor, own.thickness_over_d)


def as_tested(*, can_scale: bool) -> str:
    way_on = say(" `scale=ittc` allows for a ship's size and the roughness of its blades.") if can_scale else ""
    return Background(say("The curves are at model scale, as tested.{}", way_on))


def on_scalings(scalings: Collection[int]) -> list[str]:
    """Say how the rows of a ranking were corrected, which may be in different ways."""
    if SERIES_TERMS in scalings and ITTC_1978 in scalings:
        return [say("{}. {}, so the rows are not on one footing; `scale=ittc` puts them there.", _SMOOTH, _ROUGH)]
    if SERIES_TERMS in scalings:
        return [f"{_SMOOTH}."]
    return [Background(f"{_ROUGH}.")] if ITTC_1978 in scalings else []


def on_the_change(scaling: int, j: float, tested: Pair, corrected: Pair) -> str:
    """Say what the correction does to one propeller at one J."""
    thrust, torque = (100 * (after.item() / before.item() - 1) for before, after in zip(tested, corrected, strict=True))
    change = f"At J {j:.3g}, KT changes by {thrust:+z.1f} % and KQ by {torque:+z.1f} %"
    if scaling == SERIES_TERMS:
        return say("{}. {}. To order from, use `scale=ittc`.", _SMOOTH, change)
    why = ": at this size, roughness adds more drag than the higher Reynolds number saves" if torque > 0 else ""
    return f"{_ROUGH}. {change}{why}."
