"""The inputs of the 1956 design procedure, checked. Quantities are in m, m/s, kN, kW and rpm."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

RADII = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)

Positive = Annotated[float, Field(gt=0, lt=1e6)]
Share = Annotated[float, Field(gt=0, lt=1)]
WakeFraction = Annotated[float, Field(gt=-0.3, lt=1)]
Length = Annotated[float, Field(gt=0, lt=10)]
Factor = Annotated[float, Field(gt=0, lt=2)]
AllRadii = Field(min_length=len(RADII), max_length=len(RADII))
FromThirdTenth = Field(min_length=len(RADII) - 1, max_length=len(RADII) - 1)
Pair = Annotated[list[Positive], Field(min_length=2, max_length=2)]


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Ship(Part):
    speed: Annotated[float, Field(gt=0, le=40)]
    wake: WakeFraction
    wake_by_radius: Annotated[list[WakeFraction], AllRadii] | None = None
    rpm: Annotated[float, Field(ge=10, le=5000)]
    depth: Annotated[float, Field(gt=0, le=1000)]
    start: Literal["thrust", "power"] = "thrust"
    thrust: Positive | None = None
    power: Positive | None = None
    brake_power: Positive | None = None
    propulsive_efficiency: Share | None = None
    thrust_deduction: Annotated[float, Field(ge=0, lt=0.6)] | None = None
    open_water_efficiency: Share | None = None
    rotative_efficiency: Annotated[float, Field(ge=0.8, le=1.2)] = 1.02
    density_kg_m3: Annotated[float, Field(ge=950, le=1100)] | None = None
    surface_pressure_pa: Annotated[float, Field(ge=50_000, le=120_000)] | None = None

    @model_validator(mode="after")
    def _has_a_load(self) -> Self:
        efficiency = self.open_water_efficiency or (self.propulsive_efficiency and self.thrust_deduction is not None)
        if self.start == "power" and self.power is None:
            raise ValueError('start = "power" needs power')
        if self.start == "thrust" and self.thrust is None and not (self.power and efficiency):
            raise ValueError(
                'give thrust; or power with start = "power", with open_water_efficiency, '
                "or with propulsive_efficiency and thrust_deduction"
            )
        if self.wake_by_radius and not min(self.wake_by_radius) <= self.wake <= max(self.wake_by_radius):
            raise ValueError("wake is the mean of wake_by_radius, and lies outside its values")
        return self


class Propeller(Part):
    blades: Annotated[int, Field(ge=2, le=7)]
    diameter: Annotated[float, Field(ge=0.2, le=15)]
    rake_deg: Annotated[float, Field(ge=0, le=20)] = 0.0
    mean_line: Literal["circular", "naca-a0.8", "naca-a1.0"] = "circular"
    thickness_form: Literal["naca-0012-64", "naca-16", "naca-66-mod"] = "naca-0012-64"
    drag_ratio: Annotated[float, Field(ge=0, le=0.1)] = 0.025
    cavitation_factor: Annotated[float, Field(ge=0.3, le=1)] = 0.8
    pressure_as_circular_arc: bool = False
    root_chord_ratio: Annotated[float, Field(ge=0.4, le=1)] = 0.82
    tip_thickness_ratio: Annotated[float, Field(ge=0.001, le=0.01)] = 0.003
    least_area_ratio: Annotated[float, Field(ge=0, le=1.2)] = 0.3


class Strength(Part):
    method: Literal["veritas", "romsom"] = "veritas"
    tensile_strength_kp_mm2: Annotated[float, Field(ge=10, le=150)] | None = None
    material_factor: Annotated[float, Field(ge=1, le=50)] | None = None
    allowed_stress_kp_cm2: Annotated[float, Field(ge=50, le=3000)] | None = None
    bending_factors: Pair | None = None
    centrifugal_factors: Pair | None = None

    @model_validator(mode="after")
    def _has_its_inputs(self) -> Self:
        needed = ("tensile_strength_kp_mm2", "material_factor")
        keys = (
            needed if self.method == "veritas" else ("allowed_stress_kp_cm2", "bending_factors", "centrifugal_factors")
        )
        if lacking := [key for key in keys if getattr(self, key) is None]:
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
        if self.ship.depth < self.propeller.diameter / 2:
            raise ValueError("ship.depth is less than half of propeller.diameter, so the blades break the surface")
        return self
