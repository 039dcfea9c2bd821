"""The options of a chart, and which of them each kind leaves unused."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from catalogue.checks import one_of
from catalogue.errors import InputError
from catalogue.messages import Parameter, joined, say
from catalogue.particulars import Bases
from catalogue.ship.demand import Duty
from catalogue.units import SYSTEMS
from catalogue.vocabulary import HANDS

LOAD_KINDS = ("kt-j4", "kq-j5", "bp-delta", "bu-delta")
CAVITATION_KINDS = ("burrill", "kd-cavitation")
KINDS = ("open-water", *LOAD_KINDS, "optimum", *CAVITATION_KINDS, "blade")
LEAST_J = 0.05
"""Where the charts of load end, since their load is infinite at the bollard."""
_WITH_UNITS = ("bp-delta", "bu-delta")
_OF_ONE_PITCH = ("open-water", "blade")
_AT_WORK = ("speed_m_s", "thrust_kn", "torque_knm", "power_kw", "rpm")
_PROPELLER = ("name", "series", "blades", "area_ratio", "pitch_ratio", "variant")
_OF_A_DUTY = tuple(field.name for field in fields(Duty))
_NO_DUTY = say(" without a duty, which starts with `speed_m_s`")


@dataclass(frozen=True, kw_only=True)
class Wanted:
    name: str | None
    series: str | None
    blades: int | None
    area_ratio: float | None
    pitch_ratio: float | None
    bases: Bases
    variant: str | None
    duty: Duty | None
    hand: str | None
    units: str

    def __post_init__(self) -> None:
        one_of(Parameter("units"), self.units, SYSTEMS)
        if self.hand is not None:
            one_of(Parameter("hand"), self.hand, HANDS)
        if not isinstance(self.duty, Duty | None):
            raise InputError(f"The duty is a Duty, not {self.duty!r:.40}.")

    @property
    def duty_to_mark(self) -> Duty | None:
        """A size, a depth or a kind of water alone makes no duty."""
        is_at_work = self.duty is not None and any(getattr(self.duty, name) is not None for name in _AT_WORK)
        return self.duty if is_at_work else None

    @property
    def has_particulars(self) -> bool:
        return (self.series, self.blades, self.area_ratio) != (None, None, None)

    @property
    def given(self) -> list[str]:
        """The options that differ from their defaults, with a duty's among them."""
        given = {name: getattr(self, name) is not None for name in (*_PROPELLER, "hand")}
        given |= {"pitch_basis": self.bases.pitch != "nominal", "area_basis": self.bases.area != "nominal"}
        given |= {"units": self.units != "metric"}
        for field in fields(Duty) if self.duty else ():
            value = getattr(self.duty, field.name)
            given[field.name] = value is not None and (field.default is None or bool(np.any(value != field.default)))
        return [name for name, is_given in given.items() if is_given]


def unused(kind: str, wanted: Wanted) -> list[str]:
    """A note for each reason to pass over options that were given."""
    rules = _passed_over(kind, wanted)
    by_reason: dict[str, list[str | Parameter]] = {}
    for name in wanted.given:
        if (reason := next((reason for names, reason in rules if name in names), None)) is not None:
            by_reason.setdefault(reason, []).append("the propeller's name" if name == "name" else Parameter(name))
    return [say("The {} chart does not use {}{}.", kind, _any_of(names), why) for why, names in by_reason.items()]


def _any_of(mentions: Sequence[str | Parameter]) -> str:
    return joined(" or ", [joined(", ", mentions[:-1]), mentions[-1]])


def _passed_over(kind: str, wanted: Wanted) -> list[tuple[tuple[str, ...], str]]:
    """Options, and the end of the sentence that says why. The first reason that applies to one is given."""
    has_duty, is_of_cavitation = wanted.duty_to_mark is not None, kind in CAVITATION_KINDS
    rules: list[tuple[bool, tuple[str, ...], str]] = [
        (kind == "blade", (*_OF_A_DUTY, "variant", "units", "area_basis"), ""),
        (kind != "blade", ("hand",), ""),
        (kind == "optimum", ("variant",), ""),
        (not has_duty, _OF_A_DUTY, _NO_DUTY),
        (not has_duty and is_of_cavitation, (*_PROPELLER, "pitch_basis", "area_basis"), _NO_DUTY),
        (not has_duty and kind not in _OF_ONE_PITCH, ("pitch_ratio", "pitch_basis"), _NO_DUTY),
        (not has_duty and kind not in _WITH_UNITS, ("units",), _NO_DUTY),
        (wanted.pitch_ratio is None, ("pitch_basis",), say(" without `pitch_ratio`")),
        (wanted.name is not None, ("area_basis",), " with a name, which has its own area ratio"),
        (not is_of_cavitation, ("scale",), ": its curves are as tested, and so is the duty's point"),
        (not is_of_cavitation, ("depth_m",), " to place the point, for it sets no cavitation limit"),
    ]
    return [(names, reason) for applies, names, reason in rules if applies]
