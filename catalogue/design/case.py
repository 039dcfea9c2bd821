"""A case for the 1956 design procedure, read from TOML, and the checks on what it reads from charts or fairs by eye.

Quantities are in m, m/s, kN, kW and rpm.
"""

import re
import tomllib
from pathlib import Path
from typing import IO, Annotated, Any, Literal, Self, get_args, get_origin

import numpy as np
from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag, ValidationError, model_validator

from catalogue.errors import CatalogueError, InputError
from catalogue.hydro.arrays import Array, Real
from catalogue.hydro.design import equations_1956 as theory
from catalogue.hydro.water import ATMOSPHERE, GRAVITY, Water
from catalogue.readers.tables.cells import Faults
from catalogue.readers.tables.grids import decoded
from catalogue.typed_text import parse_quantity, unit_of

RADII = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
AT_07 = RADII.index(0.7)
X = np.array(RADII)
DIAMETERS = (0.2, 15.0)
STRENGTH_KEYS = {
    "veritas": ("tensile_strength_kp_mm2", "material_factor"),
    "romsom": ("allowed_stress_kp_cm2", "bending_factors", "centrifugal_factors"),
}
_SEA = Water.at("salt", 15)
_SINGLE_SCREW_ROTATIVE = 1.02
_SLOWEST = 1e-3
_NOTED_AND_REFUSED = {
    "ideal_efficiency": (0.04, 0.12),
    "kappa": (0.03, 0.10),
    "thickness_ratio": (0.05, 0.15),
    "effective_camber": (0.10, 0.30),
    "k1": (0.12, 0.25),
}
"""The paper's own readings pass without a note. Its charts and the program's sections are not quite alike."""
_K1_LEEWAY = np.where(X > 0.85, 2.5, 1.0)
"""Near the tip the chart and the lattice differ by this many times as much as further in."""
MOST_BYTES = 100_000
_QUANTITIES = {
    ("ship", "speed"): ("speed", "m/s"),
    ("ship", "thrust"): ("force", "kN"),
    ("ship", "power"): ("power", "kW"),
    ("ship", "brake_power"): ("power", "kW"),
    ("ship", "rpm"): ("revolutions", "rpm"),
    ("ship", "depth"): ("length", "m"),
    ("propeller", "diameter"): ("length", "m"),
    ("propeller", "max_diameter"): ("length", "m"),
    ("propeller", "trailing_edge"): ("length", "m"),
}
_PLAINER = {"missing": "it is missing", "extra_forbidden": "there is no such key", "model_type": "it must be a [table]"}

Positive = Annotated[float, Field(gt=0, lt=1e6)]
Share = Annotated[float, Field(gt=0, lt=1)]
WakeFraction = Annotated[float, Field(gt=-0.3, lt=1)]
Length = Annotated[float, Field(gt=0, lt=10)]
Diameter = Annotated[float, Field(ge=DIAMETERS[0], le=DIAMETERS[1])]
Factor = Annotated[float, Field(gt=0, lt=2)]
AllRadii = Field(min_length=len(RADII), max_length=len(RADII))
FromThirdTenth = Field(min_length=len(RADII) - 1, max_length=len(RADII) - 1)
Pair = Annotated[list[Positive], Field(min_length=2, max_length=2)]
FORMS = ("as a list", "as a word")
"""The two ways to give a value. A fault's place names the one that was tried."""
RadialWake = Annotated[
    Annotated[list[WakeFraction], AllRadii, Tag(FORMS[0])] | Annotated[Literal["typical"], Tag(FORMS[1])],
    Discriminator(lambda value: FORMS[isinstance(value, str)]),
]


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Ship(Part):
    speed: Annotated[float, Field(ge=0, le=40)]
    wake: WakeFraction
    wake_by_radius: RadialWake | None = None
    screws: Literal["single", "twin", "fast-twin"] = "single"
    rpm: Annotated[float, Field(ge=10, le=5000)]
    depth: Annotated[float, Field(gt=0, le=1000)]
    start: Literal["thrust", "power"] = "thrust"
    thrust: Positive | None = None
    power: Positive | None = None
    brake_power: Positive | None = None
    propulsive_efficiency: Share | None = None
    thrust_deduction: Annotated[float, Field(ge=0, lt=0.6)] | None = None
    open_water_efficiency: Share | None = None
    rotative_efficiency: Annotated[float, Field(ge=0.8, le=1.2)] | None = None
    density_kg_m3: Annotated[float, Field(ge=950, le=1100)] | None = None
    surface_pressure_pa: Annotated[float, Field(ge=50_000, le=120_000)] | None = None

    @model_validator(mode="after")
    def _has_a_load(self) -> Self:
        if self.speed < _SLOWEST:
            raise ValueError('the procedure needs a speed; for the bollard, "0.1kn" gives all but the same blade')
        efficiency = self.open_water_efficiency or (self.propulsive_efficiency and self.thrust_deduction is not None)
        if self.start == "power" and self.power is None:
            raise ValueError('start = "power" needs power')
        if self.start == "thrust" and self.thrust is None and not (self.power and efficiency):
            raise ValueError(
                'give thrust; or power with start = "power", with open_water_efficiency, '
                "or with propulsive_efficiency and thrust_deduction"
            )
        if self.wake_by_radius == "typical" and self.screws != "single":
            raise ValueError("the typical wake is that of a single screw; give her own wake_by_radius, or none")
        if self.power and self.brake_power and self.brake_power < self.power:
            raise ValueError(
                f"brake_power, {self.brake_power:.5g} kW, is less than the power that it delivers, {self.power:.5g} kW"
            )
        return self

    @property
    def density(self) -> float:
        return self.density_kg_m3 or _SEA.density

    @property
    def advance_speed(self) -> float:
        return self.speed * (1 - self.wake)

    @property
    def revolutions(self) -> float:
        return self.rpm / 60

    @property
    def rotative(self) -> float:
        return self.rotative_efficiency or (_SINGLE_SCREW_ROTATIVE if self.screws == "single" else 1.0)

    @property
    def from_power(self) -> bool:
        return self.start == "power"

    @property
    def load(self) -> float:
        """Return what the design starts from: the thrust in N, or the power in W."""
        power = 1e3 * (self.power or 0)
        if self.from_power:
            return power
        if self.thrust:
            return 1e3 * self.thrust
        if efficiency := self.open_water_efficiency:
            return theory.thrust_from_open_water_efficiency(power, efficiency, self.rotative, self.advance_speed)
        return theory.thrust_from_propulsive_efficiency(
            power, self.propulsive_efficiency or 0, self.speed, self.thrust_deduction or 0
        )

    def head(self, above_shaft: Real = 0.0) -> Real:
        """Return static minus vapour pressure, in Pa."""
        surface = self.surface_pressure_pa or ATMOSPHERE - _SEA.vapour_pressure
        return surface + self.density * GRAVITY * (self.depth - above_shaft)


class Propeller(Part):
    blades: Annotated[int, Field(ge=2, le=7)]
    diameter: Diameter | None = None
    max_diameter: Diameter | None = None
    rake_deg: Annotated[float, Field(ge=0, le=20)] = 0.0
    mean_line: Literal["circular", "naca-a0.8", "naca-a1.0"] = "circular"
    thickness_form: Literal["naca-0012-64", "naca-16", "naca-66-mod"] = "naca-0012-64"
    drag_ratio: Annotated[float, Field(ge=0, le=0.1)] | None = None
    cavitation_factor: Annotated[float, Field(ge=0.3, le=1)] = 0.8
    pressure_as_circular_arc: bool = False
    root_chord_ratio: Annotated[float, Field(ge=0.4, le=1)] = 0.82
    tip_thickness_ratio: Annotated[float, Field(ge=0.001, le=0.01)] = 0.003
    least_area_ratio: Annotated[float, Field(ge=0, le=1.2)] | None = None
    trailing_edge: Annotated[float, Field(ge=0, le=0.1)] | None = None
    correct_pitch: bool = False

    @model_validator(mode="after")
    def _is_within_its_limit(self) -> Self:
        if self.diameter and self.max_diameter and self.diameter > self.max_diameter:
            raise ValueError("diameter is above max_diameter")
        return self


class Strength(Part):
    method: Literal["veritas", "romsom"] = "veritas"
    tensile_strength_kp_mm2: Annotated[float, Field(ge=10, le=150)] | None = None
    material_factor: Annotated[float, Field(ge=1, le=50)] | None = None
    allowed_stress_kp_cm2: Annotated[float, Field(ge=50, le=3000)] | None = None
    bending_factors: Pair | None = None
    centrifugal_factors: Pair | None = None

    @model_validator(mode="after")
    def _has_its_inputs(self) -> Self:
        if lacking := [key for key in STRENGTH_KEYS[self.method] if getattr(self, key) is None]:
            raise ValueError(f"the {self.method} method needs {' and '.join(lacking)}")
        return self


class Readings(Part):
    """What the paper reads from charts. A 0 in a list leaves that radius to be computed."""

    ideal_efficiency: Share | None = None
    kappa: Annotated[list[Annotated[float, Field(ge=0, lt=2)]], FromThirdTenth] | None = None
    thickness_ratio: Annotated[list[Annotated[float, Field(ge=0, lt=0.5)]], FromThirdTenth] | None = None
    effective_camber: Annotated[list[Annotated[float, Field(ge=0, lt=0.15)]], FromThirdTenth] | None = None
    k1: Annotated[list[Factor], FromThirdTenth] | None = None
    k1_slope: Annotated[float, Field(ge=-3, le=3)] = 0.0

    def by_radius(self, name: str) -> Array:
        """Return a list's values at each radius, with NaN where the case reads nothing."""
        values = np.array([0, *(getattr(self, name) or [0] * (len(X) - 1))], dtype=float)
        return np.where(values > 0, values, np.nan)

    def origin(self, name: str) -> str:
        values = np.atleast_1d(getattr(self, name) or 0)
        return "given" if values.all() else "partly given" if values.any() else "computed"


class Faired(Part):
    """What the paper's designer fairs by eye, in m."""

    thickness: Annotated[list[Length], AllRadii] | None = None
    chord: Annotated[list[Length], AllRadii] | None = None


class Case(Part):
    ship: Ship
    propeller: Propeller
    strength: Strength
    readings: Readings = Readings()
    faired: Faired = Faired()

    @model_validator(mode="after")
    def _is_submerged(self) -> Self:
        if self.ship.depth < (self.propeller.diameter or 0) / 2:
            raise ValueError("ship.depth is less than half of propeller.diameter, so the blades break the surface")
        return self


CHOICES: dict[tuple[str, str], tuple[str, ...]] = {
    (table, key): get_args(field.annotation)
    for table, part in (("ship", Ship), ("propeller", Propeller), ("strength", Strength))
    for key, field in part.model_fields.items()
    if get_origin(field.annotation) is Literal
} | {("ship", "wake_by_radius"): ("typical",)}
"""The words that each key of a choice takes, by table and key."""


def read_case(source: Path | IO[str]) -> Case:
    """Read it from a file, or from its text as a stream."""
    if isinstance(source, Path):
        with source.open("rb") as file:
            name, data = source.name, file.read(MOST_BYTES + 1)
    else:
        name, data = "The case", source.read(MOST_BYTES + 1).encode(errors="replace")
    if len(data) > MOST_BYTES:
        raise CatalogueError(f"{name} is larger than a case file's limit of {MOST_BYTES // 1000} kB.")
    try:
        tables: dict[str, Any] = tomllib.loads(decoded(name, data, None)[0].replace("\r\n", "\n").replace("\r", "\n"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise CatalogueError(
            f'{name} is not valid TOML: {error}. Write a value with a unit in quotes: "6.7m".'
        ) from None
    _respell_choices(tables)
    faults, unread = Faults(), set()
    for (table, key), (dimension, unit) in _QUANTITIES.items():
        if isinstance(tables.get(table), dict) and key in tables[table]:
            written = str(tables[table][key])
            try:
                _require_its_kind_of_power(key, written)
                tables[table][key] = parse_quantity(f"{table}.{key}", written, dimension, unit, dimension != "speed")
            except InputError as error:
                faults.add(name, str(error))
                unread.add((table, key))
    try:
        case = Case.model_validate(tables)
    except ValidationError as error:
        for fault in error.errors():
            if fault["loc"] not in unread:
                place = [part for part in fault["loc"] if part not in FORMS]
                key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
                cause = _PLAINER.get(fault["type"]) or fault["msg"].removeprefix("Value error, ")
                faults.add(name, f"{key}: {cause}." if key else f"{cause}.")
    faults.raise_any()
    return case


def _require_its_kind_of_power(key: str, written: str) -> None:
    if "power" in key and (unit_of(written) or "").lower() == "ehp":
        raise InputError(f"ship.{key} is in ehp, but the effective power is the hull's. Give the thrust instead.")


def _respell_choices(tables: dict[str, Any]) -> None:
    """A choice may be in any letter case and spacing: "NACA a=0.8" is naca-a0.8."""
    for (table, key), choices in CHOICES.items():
        if isinstance(keys := tables.get(table), dict) and isinstance(written := keys.get(key), str):
            keys[key] = next((choice for choice in choices if _letters(choice) == _letters(written)), written)


def _letters(text: str) -> str:
    return re.sub(r"[\s_=-]", "", text).casefold()


def read_or_computed(name: str, read: Array, computed: Array) -> tuple[Array, list[str]]:
    """Return the readings with the computed values in their gaps, and a note if the worst reading is doubtful."""
    values = np.where(np.isnan(read), computed, read)
    if np.isnan(read).all():
        return values, []
    difference = np.abs(read / computed - 1) / (_K1_LEEWAY if name == "k1" else 1.0)
    worst = np.nanargmax(difference)
    words = (
        f"readings.{name} gives {read[worst]:.3g} at {X[worst]}R, where the program finds {computed[worst]:.3g} "
        f"({read[worst] / computed[worst] - 1:+.0%})."
    )
    return values, check_reading(name, difference[worst], words)


def check_reading(name: str, difference: float, words: str) -> list[str]:
    """Refuse a reading that lies far from the computed value, and return the words as a note if it is doubtful."""
    noted, refused = _NOTED_AND_REFUSED[name]
    if difference > refused:
        raise CatalogueError(f"{words} Read the chart again, or leave the reading out to have it computed.")
    return [words] if difference > noted else []


def check_kinks(key: str, values: Array, kinks: Array, noted_and_refused: tuple[float, float]) -> list[str]:
    """A slip in one value of a list shows as a kink there, or beside it at an end."""
    worst = int(kinks.argmax())
    around = ", ".join(f"{value:g}" for value in values[max(worst - 1, 0) : worst + 2])
    words = f"{key} has a kink at {X[worst]}R: {around}."
    if kinks[worst] > noted_and_refused[1]:
        raise CatalogueError(f"{words} The blade would have it too. Check these values, and fair them.")
    return [words] if kinks[worst] > noted_and_refused[0] else []
