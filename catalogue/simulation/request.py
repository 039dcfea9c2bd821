"""What `quadrants` and `model` are asked."""

from dataclasses import dataclass
from typing import Annotated

from numpy.typing import ArrayLike

from catalogue import particulars as shared
from catalogue.curves.request import Choice
from catalogue.options import Numbers, Request


@dataclass(frozen=True, kw_only=True)
class QuadrantsRequest(Request):
    """What `quadrants` is asked."""

    NOT_OFFERED = ("like", "variant", "basis")

    propeller: Choice
    beta_deg: Annotated[
        ArrayLike | None,
        Numbers(
            help="Advance angles: 90, or 0,180, or 0:360:1. Else every 5°.",
            limits=(-360, 360),
            typed="list",
            metavar="DEGREES",
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class ModelRequest(Request):
    """What `model` is asked."""

    propeller: Choice
    reynolds: Annotated[float | None, shared.REYNOLDS] = None
    extrapolate: Annotated[bool, shared.EXTRAPOLATE] = False
    water: Annotated[str, shared.KIND_OF_WATER] = "salt"
    temperature_c: Annotated[float, shared.TEMPERATURE] = 15.0
