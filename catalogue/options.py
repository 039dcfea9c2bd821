"""How a request declares its inputs.

A request is a frozen dataclass, and each of its fields is annotated with an Option:

    max_rpm: Annotated[float | None, Number(help="Most revolutions.", limits=RPM, unit="rpm")] = None

The command's option, the page's field, the JSON parameter, the check, the `input_*` column and the command on a sheet
all follow from that line. A field that is itself such a dataclass is a part of the request, and its options count too.
"""

import inspect
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import MISSING, dataclass, fields, is_dataclass, replace
from functools import cache, reduce
from pathlib import Path
from typing import Any, ClassVar, Literal, TypeVar, cast

import numpy as np

from catalogue import typed_text
from catalogue.checks import checked, checked_range, one_number, one_of
from catalogue.errors import InputError
from catalogue.messages import Parameter, say
from catalogue.units import UNITS, split_name
from catalogue.vocabulary import name_key

REQUIRED = inspect.Parameter.empty
"""The default of an input that has none."""

_Inputs = TypeVar("_Inputs")
_Function = TypeVar("_Function", bound=Callable[..., Any])


def remembered(function: _Function) -> _Function:
    """Cache a function, as `functools.cache` does, and keep its signature for mypy."""
    return cast(_Function, cache(function))


class Unstated(float):
    """A default that can be told from the same number given on purpose, such as a wake of zero."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Option:
    """An input that is text, and the base of the other kinds."""

    help: str
    group: str = ""
    """The heading that it stands under, in the command's help and on the page."""
    metavar: str = "TEXT"
    example: str = ""
    label: str = ""
    """Its label on the page, if that is not its name in words."""
    remark: str = ""
    """Words that follow the label on the page."""
    noun: str = ""
    """How a refusal begins, if not with the name that each front end has for it."""
    typed_as: str = ""
    """Its name in a command or an address, if that is not its own name without the unit."""
    positional: bool = False
    in_answer: bool = True
    """Whether an answer that lists its inputs lists this one."""
    release: int = 2
    """The release that brought it, counted in tests/promises/releases. Its column goes after earlier releases' ones."""
    hides_default: bool = False

    # `options_of` fills these in from the field.
    path: tuple[str, ...] = ("",)
    default: Any = REQUIRED

    repeats: ClassVar[bool] = False

    @property
    def name(self) -> str:
        """Its name in Python, such as speed_m_s."""
        return self.path[-1]

    @property
    def key(self) -> str:
        """Its name in a command or an address, such as speed."""
        return self.typed_as or split_name(self.name)[0]

    @property
    def mention(self) -> str | Parameter:
        return self.noun or Parameter(self.name)

    @property
    def parameter(self) -> str | Parameter:
        """Text that cannot be read is refused by its flag or field, which a command's argument lacks."""
        return self.mention if self.positional else Parameter(self.name)

    def value_in(self, request: object) -> Any:
        return reduce(getattr, self.path, request)

    def is_given(self, value: Any) -> bool:
        """Tell whether leaving this value out would make another request."""
        if value is None or isinstance(value, Unstated):
            return False
        return isinstance(self.default, Unstated) or np.size(value) > 1 or bool(value != self.default)

    def read(self, texts: Sequence[str]) -> Any:
        """Return the value of what was typed. Unless the option `repeats`, the last text counts."""
        return self.parse(texts[-1])

    def parse(self, text: str) -> Any:
        return text

    def remarks_on(self, text: str) -> list[str]:
        """Return notes on a text that was read, but may have been meant otherwise."""
        return []

    def check(self, value: Any, *, signed: bool = False) -> Any:
        """Return the value in the form that the computation takes, or refuse it."""
        if not isinstance(value, str | int):
            raise InputError(say("{} must be text, not {!r:.40}.", self.mention, value))
        return value if isinstance(value, str) else str(value)

    def write(self, value: Any) -> list[str]:
        """Return the texts that `read` would turn into this value."""
        return [str(value)]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class OneOf(Option):
    """One of a few words. Each is mapped to what a page calls it, and `unset` is what it calls none of them."""

    choices: Mapping[str, str]
    unset: str = ""
    any_case: bool = False
    metavar: str = "KIND"

    def parse(self, text: str) -> Any:
        """A menu sends nothing for its default, and so does an unset variable in a shell."""
        return text or None

    def check(self, value: Any, *, signed: bool = False) -> Any:
        word = name_key(value) if self.any_case and isinstance(value, str) else value
        return one_of(self.mention, word, tuple(self.choices))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Flag(Option):
    """Off or on. With `words` for the two, a page has a menu in place of a box to tick."""

    words: tuple[str, str] | None = None

    def parse(self, text: str) -> Any:
        return typed_text.parse_switch(self.parameter, text)

    def check(self, value: Any, *, signed: bool = False) -> Any:
        """As text, "no" would be true to Python."""
        return self.parse(value) if isinstance(value, str) and value else bool(value)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Number(Option):
    """One number inside its limits, in the unit that its name ends in. It may be typed in any unit of that kind."""

    limits: tuple[float, float]
    unit: str = ""
    """The unit of a name that does not end in one."""
    whole: bool = False
    per_cent: bool = False
    """Whether it may be typed as 15%."""
    metavar: str = "N"

    @property
    def own_unit(self) -> str:
        named = split_name(self.name)[1]
        return named.metric if named else self.unit

    @property
    def dimension(self) -> str | None:
        return next((dimension for dimension, units in UNITS.items() if self.own_unit in units), None)

    @property
    def needs_unit(self) -> bool:
        """A bare speed could as well be in knots as in m/s."""
        return self.dimension == "speed"

    def parse(self, text: str) -> Any:
        values = self._numbers(self._with_decimal_point(text))
        if len(values) > 1:
            raise InputError(say("{} takes one value, not {!r:.60}.", self.parameter, text))
        return values[0]

    def remarks_on(self, text: str) -> list[str]:
        """Those who write 0.2,0.4 for two advance ratios may write 10,12kn for two speeds."""
        pair = re.fullmatch(r"\s*([1-9]\d*),([1-9]\d*)\D*", text)
        may_be_a_list = pair and (int(pair[1]) < int(pair[2]) or pair[2].endswith("0"))
        if may_be_a_list and self.dimension in ("speed", "revolutions", "force", "torque", "power"):
            return [say("{} {} is read as one value, {}.", self.parameter, text, text.replace(",", "."))]
        return []

    def check(self, value: Any, *, signed: bool = False) -> Any:
        number = one_number(self.mention, value, self.limits, self._unit_in_refusals)
        if self.whole and number != int(number):
            raise InputError(say("{} {:g} is not a whole number.", self.mention, number))
        return int(number) if self.whole else number

    def write(self, value: Any) -> list[str]:
        return [typed_text.written([value], self.dimension, self.own_unit)]

    @property
    def _unit_in_refusals(self) -> str:
        return "" if self.unit else {"°": "degrees"}.get(self.own_unit, self.own_unit)

    def _with_decimal_point(self, text: str) -> str:
        typed_unit = self.dimension and typed_text.size_of_unit(text, self.dimension, self.own_unit)
        has_thousands = self.limits[1] / (typed_unit or 1) > 1000
        return typed_text.with_decimal_point(self.parameter, text, has_thousands=has_thousands)

    def _numbers(self, text: str) -> list[float]:
        what = self.parameter
        if self.dimension is None:
            return [typed_text.parse_number(what, text, per_cent=self.per_cent)]
        if text.strip().lower().endswith("ehp"):
            raise InputError(say("{} is no effective power. That goes in `resistance`.", what))
        return typed_text.parse_quantities(what, text, self.dimension, self.own_unit, bare=not self.needs_unit)


class Count(Number):
    """A number of rows. Python may give it as a float, which is rounded down."""

    def parse(self, text: str) -> Any:
        if (number := super().parse(text)) % 1:
            raise InputError(say("{} {:g} is not a whole number.", self.mention, number))
        return number

    def check(self, value: Any, *, signed: bool = False) -> Any:
        return int(one_number(self.mention, value, self.limits))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Numbers(Number):
    """A number, or in Python an array. It is typed as `one` number, as that or a `range`, or as a `list` too."""

    typed: Literal["one", "range", "list"] = "one"
    either_sign: bool = False
    """Whether it may be zero or negative in a request that is `signed`."""

    def parse(self, text: str) -> Any:
        if self.typed == "list":
            return typed_text.parse_values(self.parameter, text)
        if self.typed == "range" and ":" in text:
            return self._numbers(self._with_decimal_point(text))
        return super().parse(text)

    def remarks_on(self, text: str) -> list[str]:
        return [] if self.typed == "list" else super().remarks_on(text)

    def check(self, value: Any, *, signed: bool = False) -> Any:
        low, high = self.limits
        limits = (-high, high) if signed and self.either_sign else (low, high)
        values: Any = checked(self.mention, value, limits, self._unit_in_refusals)
        if self.whole:
            given, values = values, values.astype(np.int16)
            if (fractional := values != given).any():
                raise InputError(say("{} {:g} is not a whole number.", self.mention, given[fractional].flat[0]))
        return values if values.ndim else values.item()

    def write(self, value: Any) -> list[str]:
        """Several values are written as a range. If they are none, only the first is written."""
        values = np.ravel(value)
        ends = typed_text.as_range(values.tolist()) or values[:1].tolist()
        return [typed_text.written(ends, self.dimension, self.own_unit)]


class Span(Number):
    """A lower and an upper end, typed as 0.5:1.1."""

    def parse(self, text: str) -> Any:
        ends = typed_text.parse_values(self.parameter, text.replace(":", ","))
        if len(ends) != 2:
            raise InputError(say("{} has a lower and an upper end, such as 0.5:1.1.", self.parameter))
        return tuple(ends)

    def check(self, value: Any, *, signed: bool = False) -> Any:
        return checked_range(self.noun, value, self.limits)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class File(Option):
    """A file's path. Python may give a stream or arrays where the reader takes those, so the reader checks it."""

    metavar: str = "FILE"

    def parse(self, text: str) -> Any:
        return Path(text)

    def check(self, value: Any, *, signed: bool = False) -> Any:
        return value


class Texts(Option):
    """Several texts, each typed by itself."""

    repeats = True

    def read(self, texts: Sequence[str]) -> Any:
        return list(texts)

    def check(self, value: Any, *, signed: bool = False) -> Any:
        return value


class Pairs(Texts):
    """A mapping, typed as KEY=VALUE for each key."""

    def read(self, texts: Sequence[str]) -> Any:
        return typed_text.parse_pairs(self.parameter, texts)

    def check(self, value: Any, *, signed: bool = False) -> Any:
        if isinstance(value, str | list | tuple) and not value:
            return None
        if not hasattr(value, "items"):
            raise InputError(say("{} must be a mapping, not {!r:.40}.", self.mention, value))
        return dict(value.items())

    def write(self, value: Any) -> list[str]:
        return [f"{key}={each}" for key, each in value.items()]


class Request:
    """The base of a job's request, which checks every field as it is made."""

    NOT_OFFERED: ClassVar[Collection[str]] = ()
    """The inputs of its parts that no command or page offers for this job."""

    def __post_init__(self) -> None:
        vars(self).update(_checked_fields(type(self), self, signed=self.is_signed()))

    def is_signed(self) -> bool:
        """Tell whether the propeller may run astern."""
        return False

    @classmethod
    def uses_diameter(cls, values: Mapping[str, Any]) -> bool:
        """Tell whether, beside these typed values, a diameter does more than turn a pitch into a ratio."""
        return any(option.name == "diameter_m" for option in options_of(cls))


@remembered
def options_of(inputs: type) -> tuple[Option, ...]:
    """Return the options of a request and of its parts, in the order of their fields."""
    found: list[Option] = []
    for name, declared in _declarations(inputs).items():
        if isinstance(declared, Option):
            found.append(declared)
        else:
            found += [replace(option, path=(name, *option.path)) for option in options_of(declared)]
    return tuple(found)


def build(inputs: type[_Inputs], values: Mapping[str, Any]) -> _Inputs:
    """Make a request and its parts from the values of some of their options, by name."""
    arguments: dict[str, Any] = {}
    for name, declared in _declarations(inputs).items():
        if not isinstance(declared, Option):
            arguments[name] = build(declared, values)
        elif name in values:
            arguments[name] = values[name]
    return inputs(**arguments)


@remembered
def _declarations(inputs: type) -> dict[str, Option | type]:
    """Return each field's option, or the class of the part that it holds."""
    found: dict[str, Option | type] = {}
    for field in fields(inputs):
        if isinstance(field.type, type) and is_dataclass(field.type):
            found[field.name] = field.type
        for option in getattr(field.type, "__metadata__", ()):
            default = REQUIRED if field.default is MISSING else field.default
            found[field.name] = replace(option, path=(field.name,), default=default)
    return found


def _checked_fields(kind: type, inputs: object, *, signed: bool) -> dict[str, Any]:
    """Return every field as the computation takes it. None stands for the default.

    A public part such as a Duty is only a record, so it is checked when a request takes it.
    """
    values = {}
    for name, declared in _declarations(kind).items():
        value = getattr(inputs, name)
        if isinstance(declared, Option):
            is_default = value is declared.default or isinstance(value, Unstated)
            is_left_out = is_default or (value is None and declared.default is not REQUIRED)
            value = declared.default if is_left_out else declared.check(value, signed=signed)
        elif not isinstance(value, declared):
            raise InputError(f"The {name} must be a {declared.__name__}, not {value!r:.40}.")
        elif not isinstance(value, Request):
            value = declared(**_checked_fields(declared, value, signed=signed))
        values[name] = value
    return values
