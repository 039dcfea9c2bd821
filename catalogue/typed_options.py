"""Options as they were typed, in a terminal or a form, turned into the API's arguments."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from catalogue.errors import InputError, NotFoundError
from catalogue.messages import Hint, Parameter, Wording, say
from catalogue.typed_text import parse_quantities, parse_quantity, parse_values, unit_of

_DUTY = {
    "speed": ("speed_m_s", "speed", "m/s"),
    "thrust": ("thrust_kn", "force", "kN"),
    "torque": ("torque_knm", "torque", "kNm"),
    "power": ("power_kw", "power", "kW"),
    "rpm": ("rpm", "revolutions", "rpm"),
    "diameter": ("diameter_m", "length", "m"),
    "depth": ("depth_m", "length", "m"),
}
_LIMITS = {
    "max_diameter": ("max_diameter_m", "length", "m"),
    "min_rpm": ("min_rpm", "revolutions", "rpm"),
    "max_rpm": ("max_rpm", "revolutions", "rpm"),
    "max_tip_speed": ("max_tip_speed_m_s", "speed", "m/s"),
}
_DRIVE = {
    "engine_power": ("engine_power_kw", "power", "kW"),
    "engine_rpm": ("engine_rpm", "revolutions", "rpm"),
    "max_torque": ("max_torque_knm", "torque", "kNm"),
}


def typed_duty(options: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a Duty, from options as they were typed."""
    plain = {"water": "water", "temperature": "temperature_c", "scale": "scale"}
    as_they_are = {field: options[option] for option, field in plain.items() if options.get(option) is not None}
    return _converted(options, _DUTY, ranges=True) | as_they_are | _factors(options, "wake")


def typed_limits(options: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of Limits, in the same way."""
    return _converted(options, _LIMITS, ranges=False) | {
        o: options[o] for o in ("cavitation", "screws") if options.get(o)
    }


def typed_hull(options: Mapping[str, Any]) -> dict[str, Any]:
    """The keyword arguments that describe the hull, but for its resistance."""
    count: dict[str, Any] = {} if options.get("propellers") is None else {"propellers": options["propellers"]}
    return count | _factors(options, "thrust_deduction", "rotative_efficiency") | _shares(options, "sea_margin")


def typed_drive(options: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a Drive."""
    fields = _converted(options, _DRIVE, ranges=False)
    ratios = {"gear_ratio": _gear_ratios(options["gear_ratio"])} if options.get("gear_ratio") else {}
    return fields | ratios | _shares(options, "shaft_efficiency")


def power_notes(options: Mapping[str, Any]) -> list[str]:
    """Brake horsepower is taken like any other, though the engine's power is not what reaches the propeller."""
    text = (options.get("power") or "").strip()
    if (unit_of(text) or "").lower().replace(".", "") != "bhp":
        return []
    way_on = Hint(say(" An engine's brake power goes in `engine_power_kw`, with `engine_rpm` and `shaft_efficiency`."))
    taken = "is taken as delivered to the propeller, with nothing off for gear and shaft."
    return [say("`power_kw` {:.60} {}{}", text, taken, way_on)]


def typed_pitch_ratio(
    pitch_ratio: float | None,
    pitch: str | None,
    diameter: str | None,
    *,
    name: str | None = None,
    show: Callable[[str], Any] | None = None,
    uses_diameter: bool = False,
) -> tuple[float | None, list[str]]:
    """The pitch ratio, given as such or as a pitch over a diameter, and the note on the latter.

    The stored diameter of the propeller `name` stands in for a missing one; `show` is that method of a Catalogue.
    Unless the caller `uses_diameter` for something else, one without a pitch is refused.
    """
    if pitch is None:
        if diameter is not None and not uses_diameter:
            raise InputError(say("`diameter_m` only turns `pitch` into a pitch ratio here. Give both, or neither."))
        return pitch_ratio, []
    length = _pitch(pitch)
    size = _stored_diameter(name, show) if diameter is None else _diameter(diameter)
    # To 15 digits, so that 14in over 10in is 1.4 to the last bit.
    ratio = float(f"{length / size:.15g}")
    whose = "" if diameter else "the catalogued "
    worked = f"A pitch of {length:.6g} m over {whose or 'a '}diameter of {size:.6g} m is pitch ratio {ratio:.4g}"
    _require_possible(ratio, worked)
    if pitch_ratio is not None and not _rounds_to(ratio, pitch_ratio):
        raise InputError(say("{}, but `pitch_ratio` is {:g}. Leave out that or `pitch`.", worked, pitch_ratio))
    return ratio, [f"{worked}."]


def _pitch(text: str) -> float:
    length = parse_quantity(Parameter("pitch"), text, "length", "m")
    if not unit_of(text):
        raise InputError(
            say("`pitch` {:.60} needs its unit, as in 15in, 380mm or 2.4m. A ratio goes in `pitch_ratio`.", text)
        )
    return length


def _diameter(text: str) -> float:
    # Every command loads this module, and asking for help has no time to load numpy.
    from catalogue.particulars import checked_diameter

    return checked_diameter(parse_quantity(Parameter("diameter_m"), text, "length", "m"))


def _stored_diameter(name: str | None, show: Callable[[str], Any] | None) -> float:
    why = ""
    if name is not None and show is not None:
        with suppress(NotFoundError):
            (row,) = show(name)
            if row["diameter_m"] is not None:
                return float(row["diameter_m"])
        why = f", and none is stored for {name!r:.110}"
    raise InputError(say("`pitch` needs a `diameter_m`{}. Give one, or `pitch_ratio` instead.", why))


def _require_possible(ratio: float, worked: str) -> None:
    from catalogue.vocabulary import PITCH_RATIO

    low, high = PITCH_RATIO
    if not low <= ratio <= high:
        limits = f"which is not possible: it lies between {low:g} and {high:g}"
        raise InputError(say("{}, {}. Check the units of `pitch` and `diameter_m`.", worked, limits))


def _rounds_to(exact: float, typed: float) -> bool:
    """At the decimals that were typed, but at two or more: 1.07 stands for 1.0714, and 1.1 does not."""
    decimals = max(len(repr(typed).partition(".")[2]), 2)
    return abs(exact - typed) <= 0.5 * 10.0**-decimals + 1e-12


def typed_name(parameter: str) -> str:
    """A parameter's name where its value is typed with a unit, so that the name needs none: speed for speed_m_s."""
    fields = {field: option for option, (field, *_) in (_DUTY | _LIMITS | _DRIVE).items()}
    others = {"temperature_c": "temperature", "chord_m": "chord", "min_diameter_m": "min_diameter", "beta_deg": "beta"}
    return (fields | others).get(parameter, parameter)


def _converted(options: Mapping[str, Any], known: dict[str, tuple[str, str, str]], *, ranges: bool) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for option, (field, dimension, unit) in known.items():
        if (text := options.get(option)) is not None:
            if text.strip().lower().endswith("ehp"):
                raise InputError(say("{} is no effective power. That goes in `resistance`.", Parameter(field)))
            arguments = (Parameter(field), text, dimension, unit, dimension != "speed")
            # 17,2kn is far more likely a decimal comma than two speeds, so lists are not taken.
            fields[field] = (parse_quantities if ranges and ":" in text and dimension != "length" else parse_quantity)(
                *arguments
            )
    return fields


def _factors(options: Mapping[str, Any], *names: str) -> dict[str, Any]:
    # Every command loads this module, and a look-up has no time to load a hull.
    from catalogue.ship.hull import Typed

    return {name: Typed(options[name]) for name in names if options.get(name) is not None}


def _shares(options: Mapping[str, Any], name: str) -> dict[str, float]:
    """Written as 0.15 or 15%."""
    if (text := options.get(name)) is None:
        return {}
    number = text.strip().removesuffix("%")
    try:
        return {name: float(number) / (1 if number == text.strip() else 100)}
    except ValueError:
        raise InputError(say("{} {!r:.60} cannot be read. Write 0.15 or 15%.", Parameter(name), text)) from None


def _gear_ratios(written: str | Sequence[str]) -> list[float]:
    """Each as 2.5 or 2.5:1, in a list or a range."""
    text = written if isinstance(written, str) else ",".join(written)
    if re.search(r",0\d", text):
        raise InputError(say("`gear_ratio` {!r:.60}: a comma separates ratios. Write decimals with a point.", text))
    parts = re.split(r"[,;\s]+", re.sub(r"\s*:\s*", ":", text.strip()))
    if wrong := [part for part in parts if part.count(":") == 1 and not part.endswith(":1")]:
        raise InputError(say("`gear_ratio` {!r:.60} cannot be read. Write a reduction as 4.5 or 4.5:1.", wrong[0]))
    without_ones = (part.removesuffix(":1") if part.count(":") == 1 else part for part in parts)
    return [ratio for part in without_ones for ratio in parse_values(Parameter("gear_ratio"), part, 100)]


def flag_of(parameter: str) -> str:
    return "--db" if parameter == "url" else f"--{typed_name(parameter).replace('_', '-')}"


class FlagNames(Wording):
    """What a message mentions, as it is typed in a terminal."""

    def parameter(self, mention: Parameter) -> str:
        return f"{flag_of(mention.name)} {mention.value}" if isinstance(mention.value, str) else flag_of(mention.name)

    def command(self, name: str) -> str:
        return f"`propcat {name}`"
