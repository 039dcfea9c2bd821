"""A request made from options as they were typed, in a terminal, a form or an address."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from catalogue.errors import InputError, NotFoundError
from catalogue.messages import Parameter, Wording, say
from catalogue.options import Number, Option, Request, build, options_of, remembered
from catalogue.particulars import DIAMETER, PROPELLER, checked_diameter
from catalogue.table import Table
from catalogue.typed_text import unit_of
from catalogue.units import split_name
from catalogue.vocabulary import PITCH_RATIO

_Request = TypeVar("_Request", bound=Request)
Typed = Mapping[str, Sequence[str]]
"""The texts that were typed for each option, by its key."""


class _Pitch(Number):
    def parse(self, text: str) -> Any:
        length = super().parse(text)
        if not unit_of(text):
            how = say("as in 15in, 380mm or 2.4m. A ratio goes in `pitch_ratio`")
            raise InputError(say("`pitch` {:.60} needs its unit, {}.", text.replace(",", "."), how))
        return length


_PITCH = _Pitch(
    help="Pitch with its unit, such as 15in. With the diameter, in place of the pitch ratio.",
    limits=(0, 60),
    unit="m",
    group=PROPELLER,
    metavar="LENGTH",
    remark="if no ratio",
    example="15in",
    path=("pitch",),
    default=None,
)
_ITS_DIAMETER = replace(
    DIAMETER,
    help="Diameter, in m or as 14in. It only turns the pitch into a ratio.",
    remark="m, for the pitch",
    example="14in",
    path=("diameter_m",),
    default=None,
)


@remembered
def offered(kind: type[Request], without: tuple[str, ...] = ()) -> tuple[Option, ...]:
    """Return the options that people can type. Wherever a pitch ratio is asked, a pitch and a diameter will do."""
    options = list(options_of(kind))
    if ratio := next((option for option in options if option.name == "pitch_ratio"), None):
        diameter = next((option for option in options if option.name == "diameter_m"), _ITS_DIAMETER)
        options = [option for option in options if option is not diameter]
        after = options.index(ratio) + 1
        options[after:after] = [_PITCH, diameter]
    return tuple(option for option in options if option.name not in (*without, *kind.NOT_OFFERED))


def read_request(
    kind: type[_Request],
    typed: Typed,
    show: Callable[[str], Table],
    note: Callable[[str], None],
    streams: Mapping[str, Any] = {},
) -> _Request:
    """Make a request of typed text. Each `note` on how that was taken comes at once, since it may explain a refusal.

    `show` is that method of a Catalogue: a stored diameter stands in for one that was not typed with a pitch.
    `streams` take the place of files, by the name of their input.
    """
    values = dict(streams)
    for option in offered(kind):
        if texts := typed.get(option.key):
            values[option.name] = option.read(texts)
            for remark in option.remarks_on(texts[-1]):
                note(remark)
    if "pitch" in values:
        values["pitch_ratio"] = _pitch_ratio(values, show, note)
    if not kind.uses_diameter(values) and values.pop("diameter_m", None) is not None and "pitch" not in values:
        raise InputError(say("`diameter_m` only turns `pitch` into a pitch ratio here. Give both, or neither."))
    return build(kind, values)


def _pitch_ratio(values: Mapping[str, Any], show: Callable[[str], Table], note: Callable[[str], None]) -> float:
    pitch, typed_ratio, (low, high) = values["pitch"], values.get("pitch_ratio"), PITCH_RATIO
    if "diameter_m" in values:
        whose, diameter = "a", checked_diameter(values["diameter_m"])
    else:
        name = values.get("name") or values.get("geometry") or values.get("like")
        whose, diameter = "the catalogued", _stored_diameter(name, show)
    # To 15 digits, so that 14in over 10in is 1.4 to the last bit.
    ratio = float(f"{pitch / diameter:.15g}")
    worked = f"A pitch of {pitch:.6g} m over {whose} diameter of {diameter:.6g} m is pitch ratio {ratio:.4g}"
    if not low <= ratio <= high:
        limits = f"which is not possible: it lies between {low:g} and {high:g}"
        raise InputError(say("{}, {}. Check the units of `pitch` and `diameter_m`.", worked, limits))
    if typed_ratio is not None and not _rounds_to(ratio, typed_ratio):
        raise InputError(say("{}, but `pitch_ratio` is {:g}. Leave out that or `pitch`.", worked, typed_ratio))
    note(f"{worked}.")
    return ratio


def _stored_diameter(name: object, show: Callable[[str], Table]) -> float:
    why = ""
    if isinstance(name, str):
        with suppress(NotFoundError):
            (row,) = show(name)
            if row["diameter_m"] is not None:
                return float(row["diameter_m"])
        why = f", and none is stored for {name!r:.110}"
    raise InputError(say("`pitch` needs a `diameter_m`{}. Give one, or `pitch_ratio` instead.", why))


def _rounds_to(exact: float, typed: float) -> bool:
    """Compare at the decimals that were typed, but at two or more: 1.07 stands for 1.0714, and 1.1 does not."""
    decimals = max(len(repr(typed).partition(".")[2]), 2)
    return abs(exact - typed) <= 0.5 * 10.0**-decimals + 1e-12


def typed_name(parameter: str) -> str:
    """Return a parameter's name where its value is typed with a unit, so that it needs none: speed for speed_m_s."""
    return split_name(parameter)[0]


def flag_of(parameter: str) -> str:
    return "--db" if parameter == "url" else f"--{typed_name(parameter).replace('_', '-')}"


class FlagNames(Wording):
    """What a message mentions, as it is typed in a terminal."""

    def parameter(self, mention: Parameter) -> str:
        return f"{flag_of(mention.name)} {mention.value}" if isinstance(mention.value, str) else flag_of(mention.name)

    def command(self, name: str) -> str:
        return f"`propcat {name}`"
