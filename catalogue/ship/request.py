"""What `operate` and `cavitation` are asked: the duty, the hull and the drive, which `select` takes too."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from catalogue import particulars as shared
from catalogue.checks import checked, one_number
from catalogue.curves.request import Choice
from catalogue.errors import InputError
from catalogue.hydro.criteria import KELLER_MARGINS
from catalogue.messages import Hint, Parameter, say
from catalogue.options import File, Flag, Number, Numbers, OneOf, Request, Unstated
from catalogue.particulars import AS_IN_OPEN_WATER, NO_DEDUCTION, NO_WAKE
from catalogue.typed_text import parse_values, unit_of, written
from catalogue.vocabulary import FACTORS, FASTEST_RPM, FASTEST_SPEED

if TYPE_CHECKING:
    from catalogue.readers.resistance_file import ResistanceSource, ResistanceTable
    from catalogue.readers.tables.layout import ColumnNames

DUTY, HULL, ENGINE = "Duty", "Hull", "Engine of each propeller"
RPM = (1, FASTEST_RPM)
MOST_GEAR_RATIOS = 20

_LOADS = (1e-6, 5e5)

SCREWS = OneOf(
    help="For Keller's margin: single, twin or fast-twin.",
    choices={screws: screws.replace("-", " ") for screws in KELLER_MARGINS},
    group=DUTY,
)


class _DeliveredPower(Numbers):
    def remarks_on(self, text: str) -> list[str]:
        """Brake horsepower is read like any other, though the engine's power is not what reaches the propeller."""
        if (unit_of(text) or "").lower().replace(".", "") != "bhp":
            return super().remarks_on(text)
        way_on = say(" An engine's brake power goes in `engine_power_kw`, with `engine_rpm` and `shaft_efficiency`.")
        taken = "is taken as delivered to the propeller, with nothing off for gear and shaft."
        return [say("`power_kw` {:.60} {}{}", text.strip(), taken, Hint(way_on))]


class _SeaMargin(Number):
    def check(self, value: Any, *, signed: bool = False) -> Any:
        margin = one_number(self.mention, value, (-np.inf, np.inf))
        if self.limits[0] <= margin < self.limits[1]:
            return margin
        per_cent = margin if margin >= 2 else 100 * (margin - 1)
        hint = f" For {per_cent:.4g} %, give {per_cent / 100:.4g}." if 0 < per_cent < 100 else ""
        raise InputError(
            say("`sea_margin` is the share that is added, from 0 to below 1, and not {:g}.{}", margin, hint)
        )


class _GearRatios(Numbers):
    """Each is typed as 2.5 or 2.5:1, in a list or a range."""

    repeats = True

    def read(self, texts: Sequence[str]) -> Any:
        text = ",".join(texts)
        if re.search(r",0\d", text):
            raise InputError(say("`gear_ratio` {!r:.60}: a comma separates ratios. Write decimals with a point.", text))
        ratios: list[float] = []
        for part in re.split(r"[,;\s]+", re.sub(r"\s*:\s*", ":", text.strip())):
            is_reduction = part.count(":") == 1
            if is_reduction and not part.endswith(":1"):
                raise InputError(say("`gear_ratio` {!r:.60} cannot be read. Write a reduction as 4.5 or 4.5:1.", part))
            ratios += parse_values(self.mention, part.removesuffix(":1") if is_reduction else part, 100)
        return ratios

    def check(self, value: Any, *, signed: bool = False) -> Any:
        if np.size(ratios := super().check(value)) > MOST_GEAR_RATIOS:
            raise InputError(say("`gear_ratio` has {:,} values; the limit is {}.", ratios.size, MOST_GEAR_RATIOS))
        return ratios

    def write(self, value: Any) -> list[str]:
        return [",".join(written([ratio]) for ratio in np.ravel(value))]


@dataclass(frozen=True, kw_only=True)
class Duty:
    """The speed, and whichever of the load, the revolutions and the diameter are known.

    `speed_m_s` is the ship's speed if a `wake` is given, and else the speed of advance. `depth_m` is that of the shaft.
    `scale` is "model" for the curves as tested, "ittc" for the ITTC 1978 correction, or "series" for a series' own
    Reynolds terms where it has them and ITTC 1978 elsewhere. `operate` takes arrays for the speed and what is given,
    and either sign for all of them but the power.
    """

    speed_m_s: Annotated[
        ArrayLike | None,
        Numbers(
            help="Speed with its unit, such as 17.2kn; the ship's if a wake is given.",
            limits=(0, FASTEST_SPEED),
            typed="range",
            either_sign=True,
            group=DUTY,
            example="17.2kn",
        ),
    ] = None
    wake: Annotated[
        float,
        Number(
            help="Taylor wake fraction. Else the resistance table's, or 0.",
            limits=FACTORS["wake"],
            per_cent=True,
            group=DUTY,
            label="Wake fraction",
        ),
    ] = NO_WAKE
    thrust_kn: Annotated[
        ArrayLike | None,
        Numbers(help="Thrust, in kN or as 116.7tf.", limits=_LOADS, typed="range", either_sign=True, group=DUTY),
    ] = None
    torque_knm: Annotated[
        ArrayLike | None,
        Numbers(help="Torque, in kNm or as 20Nm.", limits=_LOADS, typed="range", either_sign=True, group=DUTY),
    ] = None
    power_kw: Annotated[
        ArrayLike | None,
        _DeliveredPower(help="Delivered power, in kW or as 15800PS.", limits=_LOADS, typed="range", group=DUTY),
    ] = None
    rpm: Annotated[
        ArrayLike | None,
        Numbers(
            help="Revolutions, in rpm or as 15rps.",
            limits=RPM,
            unit="rpm",
            typed="range",
            either_sign=True,
            group=DUTY,
            label="Revolutions",
        ),
    ] = None
    diameter_m: Annotated[float | None, shared.DIAMETER] = None
    depth_m: Annotated[
        float | None,
        Number(help="Depth of the shaft below the surface.", limits=(0, 1000), group=DUTY, label="Shaft depth"),
    ] = None
    water: Annotated[str, shared.KIND_OF_WATER] = "salt"
    temperature_c: Annotated[float, shared.TEMPERATURE] = 15.0
    scale: Annotated[
        str,
        OneOf(
            help="model (as tested), ittc (ITTC 1978: use it for a ship), or series (its terms for smooth blades).",
            choices={"model": "model, as tested", "ittc": "ship, ITTC 1978", "series": "ship, series’ own terms"},
            group=shared.WATER,
        ),
    ] = "model"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_has_wake": not isinstance(self.wake, Unstated)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before a wake of zero could be stated lacks the mark, and there a zero was no wake."""
        has_wake = state.pop("_has_wake", state["wake"] != 0)
        vars(self).update(state, wake=state["wake"] if has_wake else NO_WAKE)


@dataclass(frozen=True, kw_only=True)
class Drive:
    """The engine and gear of one propeller; what is left out sets no limit.

    `engine_power_kw` is the rated brake power and `engine_rpm` the rated revolutions. `max_torque_knm` is at the
    engine's flange, and is the rated torque unless given. `gear_ratio` is the engine's revolutions over the
    propeller's, and `select` takes several. `shaft_efficiency` is the delivered power over the brake power.
    """

    engine_power_kw: Annotated[
        float | None,
        Number(help="Rated brake power of each engine, in kW or as 450hp.", limits=(1e-3, 2e5), group=ENGINE),
    ] = None
    engine_rpm: Annotated[
        float | None, Number(help="Its rated revolutions.", limits=(10, FASTEST_RPM), unit="rpm", group=ENGINE)
    ] = None
    gear_ratio: Annotated[
        ArrayLike | None,
        _GearRatios(
            help="Engine rpm over propeller rpm. `select` chooses among several, as 2.5,3,3.5.",
            limits=(0.5, 40),
            typed="list",
            group=ENGINE,
            example="4.5",
        ),
    ] = None
    shaft_efficiency: Annotated[
        float | None,
        Number(
            help="Delivered over brake power: 0.97 or 97%.",
            limits=(0.5, 1),
            per_cent=True,
            group=ENGINE,
            example="0.97",
        ),
    ] = None
    max_torque_knm: Annotated[
        float | None,
        Number(help="At the engine, in kNm or as 1800Nm. Else the rated torque.", limits=(1e-6, 5e4), group=ENGINE),
    ] = None


@dataclass(frozen=True, kw_only=True)
class HullInputs(Request):
    """What is known of the hull, but for the duty's wake. Its resistance is read once, into `table`."""

    resistance: Annotated[
        "ResistanceSource | None",
        File(
            help="A table of speed and resistance or effective power.",
            group=HULL,
            example="V [kn], R [kN]\n10, 155.5\n11, 188.2\n12, 223.9",
        ),
    ] = None
    sheet: Annotated[str | None, shared.SHEET] = None
    column: Annotated["ColumnNames | None", shared.COLUMN] = None
    thrust_deduction: Annotated[
        float,
        Number(
            help="Thrust deduction fraction. Else the table's, or 0.",
            limits=FACTORS["thrust_deduction"],
            per_cent=True,
            group=HULL,
        ),
    ] = NO_DEDUCTION
    rotative_efficiency: Annotated[
        float,
        Number(
            help="Relative rotative efficiency. Else the table's, or 1.",
            limits=FACTORS["rotative_efficiency"],
            per_cent=True,
            group=HULL,
        ),
    ] = AS_IN_OPEN_WATER
    propellers: Annotated[int, Number(help="How many share the resistance.", limits=(1, 8), whole=True, group=HULL)] = 1
    sea_margin: Annotated[
        float,
        _SeaMargin(
            help="Added to the resistance in service: 0.15 or 15%.",
            limits=(0, 1),
            per_cent=True,
            hides_default=True,
            group=HULL,
            example="15%",
        ),
    ] = 0.0
    table: "ResistanceTable | None" = field(init=False, default=None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.resistance is None:
            if self.sheet is not None or self.column:
                raise InputError(say("`sheet` and `column` describe the file of `resistance`, and none is given."))
            if self.sea_margin:
                raise InputError(say("`sea_margin` goes with `resistance`, to which it is added."))
            return
        from catalogue.readers.resistance_file import read_resistance
        from catalogue.readers.tables.layout import Layout

        object.__setattr__(self, "table", read_resistance(self.resistance, Layout(self.sheet, self.column)))
        # An answer keeps its request, and can be pickled, which a stream cannot.
        path = os.fspath(self.resistance) if isinstance(self.resistance, str | os.PathLike) else None
        object.__setattr__(self, "resistance", path)


NO_HULL, NO_DRIVE = HullInputs(), Drive()


@dataclass(frozen=True, kw_only=True)
class OperateRequest(Request):
    duty: Duty
    hull: HullInputs = NO_HULL
    drive: Drive = NO_DRIVE
    propeller: Choice
    towing: Annotated[
        bool, Flag(help="Give the pull, from the bollard to free running.", group=DUTY, remark="for the pull")
    ] = False
    screws: Annotated[str, replace(SCREWS, help="For Keller's margin on the sheet: single, twin or fast-twin.")] = (
        "single"
    )

    def __post_init__(self) -> None:
        rpm = getattr(self.duty, "rpm", None)
        if self.towing and rpm is not None and (checked(Parameter("rpm"), rpm, (-np.inf, np.inf)) < 0).any():
            raise InputError(say("`towing` is for running ahead. For the thrust astern, leave it out."))
        super().__post_init__()

    def is_signed(self) -> bool:
        return self.hull.table is None and not self.towing


@dataclass(frozen=True, kw_only=True)
class CavitationRequest(Request):
    NOT_OFFERED = ("torque_knm",)

    duty: Duty
    propeller: Choice
    screws: Annotated[str, SCREWS] = "single"
