"""What `select` is asked."""

from dataclasses import dataclass, replace
from typing import Annotated

from catalogue import particulars as shared
from catalogue.errors import InputError
from catalogue.hydro.criteria import BURRILL_LINES
from catalogue.messages import Parameter, say
from catalogue.options import Flag, Number, OneOf, Request, options_of
from catalogue.particulars import PROPELLER
from catalogue.ship.request import NO_DRIVE, NO_HULL, RPM, SCREWS, Drive, Duty, HullInputs

LIMITS = "Limits"
_BURRILL = {f"burrill-{per_cent:g}": f"Burrill {per_cent:g} %" for per_cent in BURRILL_LINES}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """`cavitation` is "keller" (the default, given a depth), "burrill-2.5", "burrill-5", "burrill-10" or "none"."""

    max_diameter_m: Annotated[
        float | None, replace(shared.DIAMETER, help="Largest diameter that fits.", group=LIMITS, noun="")
    ] = None
    min_rpm: Annotated[float | None, Number(help="Fewest revolutions.", limits=RPM, unit="rpm", group=LIMITS)] = None
    max_rpm: Annotated[float | None, Number(help="Most revolutions.", limits=RPM, unit="rpm", group=LIMITS)] = None
    max_tip_speed_m_s: Annotated[
        float | None, Number(help="Highest π·n·D, with its unit.", limits=(0.1, 300), group=LIMITS, example="35m/s")
    ] = None
    cavitation: Annotated[
        str | None,
        OneOf(
            help="keller (the default, given a depth), burrill-2.5, burrill-5, burrill-10 or none.",
            choices={"keller": "Keller", **_BURRILL, "none": "no limit"},
            unset="Keller",
            group=LIMITS,
            metavar="LIMIT",
        ),
    ] = None
    screws: Annotated[str, replace(SCREWS, group=LIMITS)] = "single"


NO_LIMITS = Limits()


@dataclass(frozen=True, kw_only=True)
class SelectRequest(Request):
    NOT_OFFERED = ("torque_knm",)

    duty: Duty
    hull: HullInputs = NO_HULL
    drive: Drive = NO_DRIVE
    limits: Limits = NO_LIMITS
    series: Annotated[str | None, shared.SERIES] = None
    blades: Annotated[int | None, shared.BLADES] = None
    area_ratio: Annotated[float | None, shared.AREA_RATIO] = None
    area_basis: Annotated[str, replace(shared.AREA_BASIS, group=PROPELLER)] = "nominal"
    stock: Annotated[
        bool,
        Flag(
            help="Rank the tested propellers as they are, by name.",
            group=PROPELLER,
            remark="the tested propellers as they are",
        ),
    ] = False
    ducted: Annotated[bool, shared.DUCTED] = False

    def __post_init__(self) -> None:
        # Elsewhere a number given as text has always been read. A limit given so never was.
        for option in options_of(Limits):
            if isinstance(option, Number) and isinstance(text := getattr(self.limits, option.name, None), str):
                raise InputError(say("{} must be a number, not {!r:.40}.", Parameter(option.name), text))
        super().__post_init__()
        duty, limits = self.duty, self.limits
        if limits.cavitation not in (None, "none") and duty.depth_m is None:
            raise InputError(say("`cavitation` needs `depth_m`."))
        if duty.diameter_m and limits.max_diameter_m and duty.diameter_m > limits.max_diameter_m:
            raise InputError(say("`diameter_m` is above `max_diameter_m`."))
        if limits.min_rpm and limits.max_rpm and limits.min_rpm > limits.max_rpm:
            raise InputError(say("`min_rpm` is above `max_rpm`."))
