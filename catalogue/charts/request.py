"""The options of a chart, and which of them each kind leaves unused."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Annotated, Any

from catalogue import particulars as shared
from catalogue.messages import Parameter, joined, say
from catalogue.options import OneOf, Request, options_of
from catalogue.particulars import Bases
from catalogue.ship.request import Duty

CAVITATION_KINDS = ("burrill", "kd-cavitation")
KINDS = {
    "open-water": "Open water",
    "bp-delta": "Bp–δ",
    "bu-delta": "Bu–δ",
    "kt-j4": "KT/J⁴",
    "kq-j5": "KQ/J⁵",
    "optimum": "Optimum diameter",
    "burrill": "Burrill",
    "kd-cavitation": "KD cavitation",
    "blade": "Blade",
}
NO_DUTY = Duty()
LEAST_J = 0.05
"""The charts of load end here, since their load is infinite at the bollard."""
_WITH_UNITS = ("bp-delta", "bu-delta")
_OF_ONE_PITCH = ("open-water", "blade")
_AT_WORK = ("speed_m_s", "thrust_kn", "torque_knm", "power_kw", "rpm")
_PROPELLER = ("name", "series", "blades", "area_ratio", "pitch_ratio", "variant")
_OF_A_DUTY = tuple(field.name for field in fields(Duty))
_WITHOUT_DUTY = say(" without a duty, which starts with `speed_m_s`")


@dataclass(frozen=True, kw_only=True)
class ChartRequest(Request):
    NOT_OFFERED = ("torque_knm", "units")

    kind: Annotated[
        str,
        OneOf(
            help=f"One of {', '.join(KINDS)}.",
            choices=KINDS,
            group="What to draw",
            label="Chart",
            noun="Chart",
            positional=True,
        ),
    ]
    name: Annotated[str | None, shared.NAME] = None
    series: Annotated[str | None, shared.SERIES] = None
    blades: Annotated[int | None, shared.BLADES] = None
    area_ratio: Annotated[float | None, shared.AREA_RATIO] = None
    pitch_ratio: Annotated[float | None, shared.PITCH_RATIO] = None
    variant: Annotated[str | None, shared.VARIANT] = None
    hand: Annotated[str | None, shared.HAND] = None
    pitch_basis: Annotated[str, shared.PITCH_BASIS] = "nominal"
    area_basis: Annotated[str, shared.AREA_BASIS] = "nominal"
    units: Annotated[str, shared.SYSTEM_OF_UNITS] = "metric"
    duty: Duty = NO_DUTY

    @classmethod
    def uses_diameter(cls, values: Mapping[str, Any]) -> bool:
        is_at_work = values["kind"] != "blade" and not values.keys().isdisjoint(_AT_WORK)
        return is_at_work or "pitch" not in values

    @property
    def bases(self) -> Bases:
        return Bases(self.pitch_basis, self.area_basis)

    @property
    def duty_to_mark(self) -> Duty | None:
        """A size, a depth or a kind of water alone makes no duty."""
        is_at_work = any(getattr(self.duty, name) is not None for name in _AT_WORK)
        return self.duty if is_at_work else None

    @property
    def has_particulars(self) -> bool:
        return (self.series, self.blades, self.area_ratio) != (None, None, None)


def unused(request: ChartRequest) -> list[str]:
    """Return a note for each reason to pass over options that were given."""
    kind, rules = request.kind, _passed_over(request)
    given = [option.name for option in options_of(ChartRequest) if option.is_given(option.value_in(request))]
    by_reason: dict[str, list[str | Parameter]] = {}
    for name in given:
        if (reason := next((reason for names, reason in rules if name in names), None)) is not None:
            by_reason.setdefault(reason, []).append("the propeller's name" if name == "name" else Parameter(name))
    return [say("The {} chart does not use {}{}.", kind, _any_of(names), why) for why, names in by_reason.items()]


def _any_of(mentions: Sequence[str | Parameter]) -> str:
    return joined(" or ", [joined(", ", mentions[:-1]), mentions[-1]])


def _passed_over(request: ChartRequest) -> list[tuple[tuple[str, ...], str]]:
    """Return options, each set with the end of the sentence that says why. The first reason that applies counts."""
    kind, has_duty = request.kind, request.duty_to_mark is not None
    is_of_cavitation = kind in CAVITATION_KINDS
    rules: list[tuple[bool, tuple[str, ...], str]] = [
        (kind == "blade", (*_OF_A_DUTY, "variant", "units", "area_basis"), ""),
        (kind != "blade", ("hand",), ""),
        (kind == "optimum", ("variant",), ""),
        (not has_duty, _OF_A_DUTY, _WITHOUT_DUTY),
        (not has_duty and is_of_cavitation, (*_PROPELLER, "pitch_basis", "area_basis"), _WITHOUT_DUTY),
        (not has_duty and kind not in _OF_ONE_PITCH, ("pitch_ratio", "pitch_basis"), _WITHOUT_DUTY),
        (not has_duty and kind not in _WITH_UNITS, ("units",), _WITHOUT_DUTY),
        (request.pitch_ratio is None, ("pitch_basis",), say(" without `pitch_ratio`")),
        (request.name is not None, ("area_basis",), " with a name, which has its own area ratio"),
        (not is_of_cavitation, ("scale",), ": its curves are as tested, and so is the duty's point"),
        (not is_of_cavitation, ("depth_m",), " to place the point, for it sets no cavitation limit"),
    ]
    return [(names, reason) for applies, names, reason in rules if applies]
