"""The engine and its gear: what they allow the propeller, and what the propeller's demand means for them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, Mask, Real
from catalogue.messages import Background, say
from catalogue.ship.point import POWER, REVOLUTIONS, TORQUE, Quantity
from catalogue.ship.request import Drive

AT_A_LIMIT = 0.002
"""Within this share of a limit the engine is said to be at it: the rounding of a printed pitch moves it so much."""
COLUMNS = ("gear_ratio", "engine_rpm", "brake_power_kw", "engine_torque_knm", "light_running_margin")
_MOST_TORQUE_RISE = 5


@dataclass(frozen=True)
class Engine:
    """A drive in SI, with one gear ratio. Its rating is at the flange."""

    power: float | None
    revolutions: float | None
    max_torque: float | None
    gear_ratio: float
    efficiency: float
    notes: tuple[str, ...]

    @property
    def torque(self) -> float | None:
        """This is the most that it gives."""
        rated = self.power / (2 * np.pi * self.revolutions) if self.power and self.revolutions else None
        return self.max_torque or rated

    @property
    def limits(self) -> dict[Quantity, float]:
        """Return the most power, revolutions and torque at the propeller, as far as they are known."""
        found = {
            POWER: self.power and self.power * self.efficiency,
            REVOLUTIONS: self.revolutions and self.revolutions / self.gear_ratio,
            TORQUE: self.torque and self.torque * self.gear_ratio * self.efficiency,
        }
        return {quantity: limit for quantity, limit in found.items() if limit}

    def shares(self, revolutions: Real, torque: Real) -> dict[Quantity, Array]:
        """Return how much of each limit a propeller takes, ahead or astern."""
        taken = {POWER: 2 * np.pi * revolutions * torque, REVOLUTIONS: revolutions, TORQUE: torque}
        return {quantity: np.asarray(np.abs(taken[quantity]) / limit) for quantity, limit in self.limits.items()}

    def load(self, revolutions: Real, torque: Real) -> Array:
        """Return the greatest of the shares, which is 1 at full throttle."""
        return np.asarray(np.max(np.broadcast_arrays(*self.shares(revolutions, torque).values()), axis=0))

    def holding(self, revolutions: Array, torque: Array) -> NDArray[Any]:
        """Return the Quantity that holds each point at full throttle. Where several do, it is the first of `limits`."""
        shares = self.shares(revolutions, torque)
        return np.select([share >= 1 - AT_A_LIMIT for share in shares.values()], list(map(np.array, shares)))

    def most_power(self, revolutions: Real) -> Array:
        """Return the most that is delivered at the propeller's revolutions; infinite if nothing limits it."""
        power, torque = self.limits.get(POWER, np.inf), self.limits.get(TORQUE, np.inf)
        return np.asarray(np.minimum(power, 2 * np.pi * revolutions * torque))

    def light_running(self, revolutions: Real, power: Real) -> Array:
        """Return the share by which the propeller turns faster, for its power, than the cube law through the rating."""
        on_the_cube_law = self.limits.get(REVOLUTIONS, np.nan) * np.cbrt(power / self.limits.get(POWER, np.nan))
        return np.asarray(revolutions / np.where((power > 0) & (revolutions > 0), on_the_cube_law, np.nan) - 1)

    def columns(self, revolutions: Array, torque: Array) -> dict[str, Array]:
        """Return the COLUMNS, from the propeller's revolutions and torque."""
        power = 2 * np.pi * revolutions * torque
        # Where the water drives the propeller, the losses come off what reaches the engine.
        at_the_flange = np.where(power < 0, self.efficiency, 1 / self.efficiency)
        return {
            "gear_ratio": np.full(np.shape(power), self.gear_ratio),
            "engine_rpm": 60 * revolutions * self.gear_ratio,
            "brake_power_kw": power * at_the_flange / 1e3,
            "engine_torque_knm": torque * at_the_flange / self.gear_ratio / 1e3,
            "light_running_margin": self.light_running(revolutions, power),
        }

    def verdicts(self, revolutions: Array, torque: Array) -> dict[str, NDArray[Any]]:
        """Return the columns that name the limits at which each point lies, and those that it is beyond."""
        shares = self.shares(revolutions, torque)
        binds = {quantity: np.abs(share - 1) <= AT_A_LIMIT for quantity, share in shares.items()}
        if binds.keys() >= {POWER, REVOLUTIONS} and not self.max_torque:
            # At the rating, the rated torque is no third limit.
            binds[TORQUE] &= ~(binds[POWER] & binds[REVOLUTIONS])
        exceeds = {quantity: share > 1 + AT_A_LIMIT for quantity, share in shares.items()}
        return {"binds": _named(binds, revolutions.shape), "exceeds": _named(exceeds, revolutions.shape)}


def engines_of(drive: Drive) -> list[Engine]:
    """Return an engine for each gear ratio, or none if nothing is known of the drive."""
    if all(value is None for value in vars(drive).values()):
        return []
    power = drive.engine_power_kw and 1e3 * drive.engine_power_kw
    revolutions = drive.engine_rpm and drive.engine_rpm / 60
    max_torque = drive.max_torque_knm and 1e3 * drive.max_torque_knm
    notes = _on_the_torque(max_torque, power / (2 * np.pi * revolutions)) if power and revolutions else []
    if drive.gear_ratio is None and (revolutions or max_torque):
        notes.append(say("The engine turns the propeller directly, since there is no `gear_ratio`."))
    if drive.shaft_efficiency is None:
        notes.append(Background(say("Gear and shaft lose no power, since there is no `shaft_efficiency`.")))
    ratios = [1.0] if drive.gear_ratio is None else np.ravel(drive.gear_ratio).tolist()
    return [
        Engine(power, revolutions, max_torque, ratio, drive.shaft_efficiency or 1.0, tuple(notes))
        for ratio in dict.fromkeys(ratios)
    ]


def _on_the_torque(greatest: float | None, rated: float) -> list[str]:
    if greatest is None or abs(greatest / rated - 1) <= AT_A_LIMIT:
        return []
    against = say("`max_torque_knm` {:.4g} kNm is {:.3g} times the rated torque", greatest / 1e3, greatest / rated)
    if greatest > _MOST_TORQUE_RISE * rated:
        raise InputError(
            say("{}, {:.4g} kNm. It is the engine's, before the gear; or is it in Nm?", against, rated / 1e3)
        )
    return [say("{}{}.", against, ", so the engine cannot give its rated power" if greatest < rated else "")]


def _named(limits: dict[Quantity, Mask], shape: tuple[int, ...]) -> NDArray[Any]:
    names = np.full(shape, None, dtype=object)
    for quantity, reached in limits.items():
        word = f"engine-{quantity.name}"
        names[reached] = [f"{earlier}, {word}" if earlier else word for earlier in names[reached]]
    return names
