"""What a ship asks of a propeller, and the point at which some curves meet it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from catalogue.curves.scale import Scale
from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, Mask, Real
from catalogue.hydro.curve_set import Curves
from catalogue.hydro.ittc import HIGHEST_REYNOLDS
from catalogue.hydro.loads import LOADS, advance_ratio_for
from catalogue.hydro.openwater import Pair, section_reynolds
from catalogue.hydro.water import Water
from catalogue.messages import Background, Parameter, say
from catalogue.ship.engine import Engine
from catalogue.ship.hull import Hull
from catalogue.ship.point import POWER, REVOLUTIONS, THRUST, TORQUE, Point, Quantity
from catalogue.ship.request import NO_HULL, Duty, HullInputs

SMALLEST_SHIP_PROPELLER = 0.5
_SCALE_PASSES = 5


@dataclass(frozen=True)
class Demand:
    """A duty in SI, with its hull and its engine. `revolutions` are per second.

    `typed` are the parameters that the caller gave for the loads and the revolutions, whatever was derived since.
    """

    speed: Array
    loads: dict[Quantity, Array]
    revolutions: Array | None
    diameter: float | None
    depth: float | None
    scale: str
    water: Water
    water_note: str
    hull: Hull
    engine: Engine | None = None
    typed: tuple[Parameter, ...] = ()

    @classmethod
    def from_duty(cls, duty: Duty, hull: HullInputs = NO_HULL) -> Self:
        """Bring a duty that its request has checked to SI."""
        if duty.speed_m_s is None:
            raise InputError(say("The duty lacks `speed_m_s`. For a bollard pull, give a speed of 0."))
        require_a_ships_size(duty.scale, duty.diameter_m or np.inf)
        loads = {THRUST: duty.thrust_kn, TORQUE: duty.torque_knm, POWER: duty.power_kw}
        water = Water.at(duty.water, duty.temperature_c)
        kind_of_water = f"{duty.water.capitalize()} water at {duty.temperature_c:g} °C"
        demand = cls(
            speed=np.asarray(duty.speed_m_s, dtype=float),
            loads={load: load.size * np.asarray(amount, float) for load, amount in loads.items() if amount is not None},
            revolutions=None if duty.rpm is None else np.asarray(duty.rpm, dtype=float) / 60,
            diameter=duty.diameter_m,
            depth=duty.depth_m,
            scale=duty.scale,
            water=water,
            water_note=Background(f"{kind_of_water}, {water.density:.1f} kg/m³."),
            hull=Hull.from_inputs(hull, duty.wake),
        )
        return replace(demand, typed=tuple(demand.given()))

    @cached_property
    def advance(self) -> Array:
        return self.hull.advance(self.speed)

    @cached_property
    def rotative(self) -> Array:
        return self.hull.factor("rotative_efficiency", self.speed)

    @property
    def has_ranges(self) -> bool:
        return any(part is not None and part.size > 1 for part in (self.speed, self.revolutions, *self.loads.values()))

    @property
    def has_full_throttle(self) -> bool:
        return self.engine is not None and bool(self.engine.limits)

    @property
    def on_trial(self) -> "Demand":
        return replace(self, hull=replace(self.hull, sea_margin=0.0))

    @property
    def known_quantity(self) -> Quantity:
        """This is the revolutions, or else the one load."""
        return REVOLUTIONS if self.revolutions is not None else next(iter(self.loads))

    @property
    def known(self) -> Array:
        return self.revolutions if self.revolutions is not None else self.loads[self.known_quantity]

    def given(self) -> list[Parameter]:
        """Name those of the loads and the revolutions that are known."""
        known = [*self.loads] if self.revolutions is None else [*self.loads, REVOLUTIONS]
        return [Parameter(quantity.column) for quantity in known]

    def notes(self) -> list[str]:
        notes = [self.water_note, *self.hull.notes, *(self.engine.notes if self.engine else ())]
        if self.hull.propellers > 1:
            notes.append(Background("Thrust, torque and power are for each propeller."))
        return notes

    def knowing(self, quantity: Quantity, amount: Real, speed: Array) -> "Demand":
        """Return this demand at a flat array of speeds, with this quantity as the one that is known."""
        amounts = np.broadcast_to(amount, speed.shape)
        if quantity is REVOLUTIONS:
            return replace(self, speed=speed, revolutions=amounts, loads={})
        return replace(self, speed=speed, revolutions=None, loads={quantity: amounts})

    def under_way(self, speed: Array) -> "Demand":
        """Return this demand at other speeds, with the hull's thrust as its load."""
        return self.knowing(THRUST, self.hull.thrust(speed), speed)

    def with_rows(self, speed: Array, change: Callable[[Array], Array]) -> "Demand":
        """Return this demand at other speeds, with `change` applied to its revolutions and its loads."""
        revolutions = None if self.revolutions is None else change(self.revolutions)
        loads = {load: change(amounts) for load, amounts in self.loads.items()}
        return replace(self, speed=speed, revolutions=revolutions, loads=loads)

    def take(self, rows: Mask) -> "Demand":
        return self.with_rows(self.speed[rows], lambda values: values[rows])

    def open_water_load(self) -> tuple[Quantity, Array]:
        """Return the one load, with the amount that it would have without the hull."""
        ((load, amount),) = self.loads.items()
        return load, amount if load is THRUST else amount * self.rotative

    def point_on(self, curves: Curves, highest: Array) -> Point:
        """Find where the curves meet the duty, at a J up to `highest`. With n and D given, the load plays no part."""
        density, revolutions, diameter = self.water.density, self.revolutions, self.diameter
        if revolutions is not None and diameter is not None:
            j = self.advance / (revolutions * diameter) + np.zeros_like(highest)
            return self.point_at(curves, j, curves.at(j), revolutions, np.array(diameter))
        load, amount = self.open_water_load()
        formula = LOADS[load.name]
        lightness, power = formula.lightness(amount, density, self.advance, revolutions, diameter)
        j = advance_ratio_for(
            curves, formula.coefficient, lightness=np.atleast_1d(lightness), power=power, highest=highest
        )
        values = curves.at(j)
        # The unknown one of n and D follows from the coefficient rather than from J, which says nothing at rest.
        coefficient = values.of(formula.coefficient)
        at_unity = formula.amount(coefficient, density, 1.0 if revolutions is None else revolutions, diameter or 1.0)
        with np.errstate(invalid="ignore", divide="ignore"):
            unknown = (amount / at_unity) ** (1 / power)
        if revolutions is None:
            return self.point_at(curves, j, values, unknown, np.array(diameter))
        return self.point_at(curves, j, values, revolutions, unknown)

    def point_by_j(self, curves: Curves, j: Array) -> Point:
        """Find the diameter and the revolutions that meet the duty at this J, when neither is known."""
        load, amount = self.open_water_load()
        formula, values, n_times_d = LOADS[load.name], curves.at(j), self.advance / j
        # At a given J, each load goes as a power of D: that of D in its formula, less that of n.
        at_one_metre = formula.amount(values.of(formula.coefficient), self.water.density, n_times_d, 1.0)
        diameter = (amount / at_one_metre) ** (1 / (formula.size_power - formula.rate_power))
        return self.point_at(curves, j, values, n_times_d / diameter, diameter)

    def point_at(self, curves: Curves, j: Array, values: Pair, revolutions: Array, diameter: Array) -> Point:
        ktn = None if curves.nozzle is None else curves.ktn(j)
        return Point(j, values.kt, values.kq, revolutions, diameter, self.speed, self.rotative, self.water.density, ktn)

    def merit(self, point: Point) -> Array:
        """Return thrust over power, which is η over the speed and still tells propellers apart at rest."""
        return point.thrust / point.power

    def settled_scale(self, point_at: Callable[[Scale | None], Point], chord_over_d: Real) -> Scale | None:
        """Find the scale of the curves in passes, since it depends on the blade's size and speed, and they on it."""
        if self.scale == "model":
            return None
        if self.scale == "ittc" and self.diameter is not None:
            return Scale(diameter=np.array([self.diameter]))
        scale = None
        for _ in range(_SCALE_PASSES):
            last, scale = scale, self._scale_at(point_at(scale), chord_over_d)
            if last is not None and all(map(np.array_equal, last, scale)):
                break
        return scale

    def _scale_at(self, point: Point, chord_over_d: Real) -> Scale:
        size = np.nan_to_num(np.broadcast_to(point.diameter, point.j.shape), nan=5.0)
        size = np.maximum(size, SMALLEST_SHIP_PROPELLER)
        if self.scale == "ittc":
            return Scale(diameter=size)
        chord = chord_over_d * size
        reynolds = section_reynolds(point.advance, point.revolutions, size, chord, self.water.viscosity, 0.75)
        # Without a chord there is no Reynolds number, and 1 is below where any terms begin.
        return Scale(np.minimum(np.nan_to_num(reynolds, nan=1.0), HIGHEST_REYNOLDS), size)


def require_a_ships_size(scale: str, diameter: float) -> None:
    if scale != "model" and diameter < SMALLEST_SHIP_PROPELLER:
        why = say("{} is for a ship's propeller", Parameter("scale", scale))
        raise InputError(say("{}, and one of {:.3g} m is a model's size. Give `scale=model`.", why, diameter))
