"""The steps of the 1956 procedure in order, from a checked case to the paper's tables."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from catalogue.errors import OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.design import equations_1956 as theory
from catalogue.hydro.design.strength import romsom_section, veritas_section
from catalogue.hydro.outline import chord_at, expanded_area_ratio
from catalogue.hydro.solver.blade import Blade
from catalogue.hydro.solver.goldstein import goldstein_factor
from catalogue.hydro.solver.lattice import Lattice
from catalogue.hydro.solver.lifting_surface import Constants
from catalogue.hydro.solver.sections import mean_line, plain_thickness, speed_ups
from catalogue.hydro.water import ATMOSPHERE, GRAVITY, Water
from catalogue.query.design.case import RADII, Case

X = np.array(RADII)
_ROOT, _MIDDLE = RADII.index(0.2), RADII.index(0.6)
_SEA = Water.at("salt", 15)
_THICKEST, _HIGHEST_LIFT = 0.2, 0.65
"""s/l where the paper starts its root section, and a CL just above its highest."""
_LARGEST_AREA = 1.2


@dataclass(frozen=True)
class PaperTables:
    """Tables 8 to 10: k2 and the share of the chord ahead of the generator at each radius, and the section forms."""

    k2: Array
    forward: Array
    stations: Array
    thickness_form: Array
    camber_form: Array
    nose_radius: float


@dataclass
class Procedure:
    """`at` gathers the columns of the paper's tables, `whole` the single values, and `origins` which were given."""

    case: Case
    paper: PaperTables
    constants: Constants
    at: dict[str, Array] = field(default_factory=dict)
    whole: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)

    @property
    def density(self) -> float:
        return self.case.ship.density_kg_m3 or _SEA.density

    @property
    def advance_speed(self) -> float:
        return self.case.ship.speed * (1 - self.case.ship.wake)

    def run(self) -> "Procedure":
        for step in (
            self._efficiency,
            self._circulation,
            self._check,
            self._cavitation,
            self._chords,
            self._camber,
            self._pitch,
        ):
            step()
        return self

    def _efficiency(self) -> None:
        """Sections 1 to 3."""
        ship, propeller, speed = self.case.ship, self.case.propeller, self.advance_speed
        advance, from_power = (
            theory.advance_coefficient(speed, ship.rpm / 60, propeller.diameter),
            ship.start == "power",
        )
        self.whole = {"lambda": advance, "ct": None, "ct_ideal": None, "cp": None, "thrust_kn": None}
        if from_power:
            loading = self.whole["cp"] = theory.power_loading(
                1e3 * (ship.power or 0), self.density, speed, propeller.diameter
            )
        else:
            self.whole["thrust_kn"] = (thrust := self._thrust()) / 1e3
            loading = self.whole["ct"] = theory.thrust_loading(thrust, self.density, speed, propeller.diameter)
            self.whole["ct_ideal"] = theory.frictionless_thrust_loading(loading, propeller.drag_ratio, advance)
        reading = self.case.readings.ideal_efficiency
        self.origins["ideal_efficiency"] = "given" if reading else "computed"
        ideal = reading or theory.ideal_efficiency(
            advance, propeller.blades, loading, propeller.drag_ratio, from_power=from_power
        )
        uneven = ship.wake_by_radius is not None and len(set(ship.wake_by_radius)) > 1
        corrected = theory.wake_field_efficiency(ideal, applies=uneven and not from_power)
        self.whole |= {"ideal_efficiency": ideal, "ideal_efficiency_corrected": corrected}
        self.whole["lambda_i"] = theory.induced_advance_coefficient(advance, corrected)

    def _thrust(self) -> float:
        ship = self.case.ship
        power = 1e3 * (ship.power or 0)
        if ship.thrust:
            return 1e3 * ship.thrust
        if ship.open_water_efficiency:
            return theory.thrust_from_open_water_efficiency(
                power, ship.open_water_efficiency, ship.rotative_efficiency, self.advance_speed
            )
        return theory.thrust_from_propulsive_efficiency(
            power, ship.propulsive_efficiency or 0, ship.speed, ship.thrust_deduction or 0
        )

    def _circulation(self) -> None:
        """Section 4 and Table 1."""
        ship, propeller, whole = self.case.ship, self.case.propeller, self.whole
        wake = np.array(ship.wake_by_radius or [ship.wake] * len(X))
        tan_beta = theory.advance_tangent(X, whole["lambda"], ship.wake, wake)
        tan_beta_i = theory.hydrodynamic_pitch_tangent(tan_beta, whole["ideal_efficiency_corrected"], ship.wake, wake)
        if (slack := tan_beta_i <= tan_beta).any():
            raise OutOfRangeError(
                f"The load is too light for this wake: the section at {X[slack][0]}R would give no thrust."
            )
        kappa = self._read("kappa", goldstein_factor(X, whole["lambda_i"], propeller.blades))
        beta, beta_i = np.arctan(tan_beta), np.arctan(tan_beta_i)
        self.at = {"r_over_r": X, "wake": wake, "tan_beta": tan_beta, "tan_beta_i": tan_beta_i, "kappa": kappa}
        self.at["cl_chord_m"] = theory.lift_times_chord(X, kappa, beta, beta_i, propeller.diameter, propeller.blades)
        self.at["velocity_m_s"] = theory.resultant_velocity(ship.speed * (1 - wake), beta, beta_i)
        self.at["beta_i_deg"] = np.degrees(beta_i)

    def _check(self) -> None:
        at, propeller = self.at, self.case.propeller
        lift = propeller.blades * self.density / 2 * at["velocity_m_s"] ** 2 * at["cl_chord_m"]
        thrust, torque = theory.thrust_and_torque(
            X, lift, np.arctan(at["tan_beta_i"]), propeller.drag_ratio, propeller.diameter
        )
        self.whole |= {"checked_thrust_kn": thrust / 1e3, "power_kw": self.case.ship.power}
        self.whole["checked_power_kw"] = 2 * np.pi * self.case.ship.rpm / 60 * torque / 1e3

    def _cavitation(self) -> None:
        """Section 5 and Table 2."""
        ship, propeller = self.case.ship, self.case.propeller
        surface = ship.surface_pressure_pa or ATMOSPHERE - _SEA.vapour_pressure
        head = surface + self.density * GRAVITY * (ship.depth - X * propeller.diameter / 2)
        self.at["sigma"] = theory.cavitation_number(head, self.density, self.at["velocity_m_s"])
        self.at["allowed_suction"] = propeller.cavitation_factor * self.at["sigma"]

    def _sections_for_strength(self) -> tuple[float, float]:
        """Section 6: s·√l at 0.2R and 0.6R, with the paper's allowances of 7 and 4 % for the pitch corrections."""
        ship, propeller, rule = self.case.ship, self.case.propeller, self.case.strength
        power = 1e3 * (ship.power or self.whole["checked_power_kw"])
        size = (propeller.blades, ship.rpm, propeller.diameter)
        if rule.method == "romsom":
            factors = zip((0.2, 0.6), rule.bending_factors or (), rule.centrifugal_factors or (), strict=True)
            root, middle = (
                romsom_section(x, power, *size, rule.allowed_stress_kp_cm2 or 0, b, c) for x, b, c in factors
            )
            return root, middle
        pitches, brake = np.pi * X * self.at["tan_beta_i"], 1e3 * ship.brake_power if ship.brake_power else power
        strength = (rule.material_factor or 0) * (rule.tensile_strength_kp_mm2 or 0)
        root, middle = (
            veritas_section(x, brake, pitch, *size, propeller.rake_deg, strength)
            for x, pitch in ((0.2, 1.07 * pitches[_ROOT + 1]), (0.6, 1.04 * pitches[_MIDDLE]))
        )
        return root, middle

    def _chords(self) -> None:
        """Section 7 and Table 3."""
        at, propeller, faired = self.at, self.case.propeller, self.case.faired
        root, middle = self._sections_for_strength()
        form = None if propeller.pressure_as_circular_arc else (self.paper.stations, self.paper.thickness_form)
        rises, read = speed_ups(form, propeller.mean_line), self._read("thickness_ratio", np.full(len(X), np.nan))

        def needed(thickness: Array) -> Array:
            computed = theory.chord_against_cavitation(thickness, at["cl_chord_m"], at["allowed_suction"], rises)
            return np.where(np.isnan(read), computed, thickness / read)

        chord = np.full(len(X), 0.3 * propeller.diameter)
        for _ in range(200):
            before, chord = chord, needed(np.full(len(X), middle / np.sqrt(chord[_MIDDLE])))
            if abs(chord[_MIDDLE] / before[_MIDDLE] - 1) < 1e-10:
                break
        else:
            raise OutOfRangeError("Thickness and chord at 0.6R do not converge.")
        root_chord = max(propeller.root_chord_ratio * chord[_MIDDLE], (root / _THICKEST) ** (2 / 3))
        ends = [
            root / np.sqrt(root_chord),
            middle / np.sqrt(chord[_MIDDLE]),
            propeller.tip_thickness_ratio * propeller.diameter,
        ]
        self.whole |= {
            "strength_0_2": root,
            "strength_0_6": middle,
            "thickness_0_2_m": ends[0],
            "thickness_0_6_m": ends[1],
        }
        thickness = np.array(faired.thickness or np.maximum(np.polyval(np.polyfit([0.2, 0.6, 1], ends, 2), X), ends[2]))
        at |= {"thickness_m": thickness, "chord_computed_m": needed(thickness)}
        at["chord_m"] = np.array(faired.chord or self._faired_chords(root_chord))
        at |= {"thickness_ratio": thickness / at["chord_m"], "cl": at["cl_chord_m"] / at["chord_m"]}
        self.origins |= {name: "given" if getattr(faired, name) else "computed" for name in ("thickness", "chord")}
        self.whole["area_ratio"] = area = self._area(at["chord_m"])
        if area > _LARGEST_AREA:
            raise OutOfRangeError(
                f"Against cavitation this duty needs an area ratio of {area:.2f}. Lower the rpm or the load."
            )

    def _faired_chords(self, root_chord: float) -> Array:
        """A parabola from the root up to the longest chord needed, an ellipse beyond it, and never less than is
        needed.
        """
        at = self.at
        least = np.max(
            [at["chord_computed_m"], at["thickness_m"] / _THICKEST, at["cl_chord_m"] / _HIGHEST_LIFT], axis=0
        )
        least[_ROOT] = root_chord
        peak = max(int(np.argmax(least[:-2])), _MIDDLE - 1)
        top, root = least.max(), max(root_chord, 2 * least[1] - least.max())
        inner = top - (top - root) * ((X[peak] - X) / (X[peak] - X[0])) ** 2
        outer = top * np.sqrt(1 - (np.maximum(X - X[peak], 0) / (1 - X[peak])) ** 2)
        chord = np.maximum(np.where(X[peak] >= X, inner, outer), least)
        return np.asarray(chord * max(self.case.propeller.least_area_ratio / self._area(chord), 1))

    def _area(self, chord: Array) -> float:
        return expanded_area_ratio(X, chord / self.case.propeller.diameter, self.case.propeller.blades, X[0])

    def _camber(self) -> None:
        """Section 8 and Table 4. Like the paper, it works from 0.3R outwards, and 0.2R repeats 0.3R."""
        at, readings = self.at, self.case.readings
        effective = theory.effective_camber(at["cl"], at["thickness_ratio"], self.case.propeller.mean_line)
        at["effective_camber_ratio"] = self._read("effective_camber", effective)
        self.origins["k1"] = "given" if readings.k1 else "computed"
        if readings.k1:
            at["k1"] = theory.camber_correction(
                np.array([np.nan, *readings.k1]), readings.k1_slope, self.whole["lambda_i"]
            )
        else:
            at["k1"] = self._solved_camber_correction()
        at["camber_m"] = at["chord_m"] * theory.geometric_camber(at["effective_camber_ratio"], at["k1"])
        at["camber_m"][_ROOT], at["k1"][_ROOT] = at["camber_m"][_ROOT + 1], np.nan
        at["camber_ratio"] = at["camber_m"] / at["chord_m"]

    def _solved_camber_correction(self) -> Array:
        """k1 is the curvature of the flow on the lattice, times the share of camber that friction leaves."""
        at, propeller = self.at, self.case.propeller
        chord, count = at["chord_m"] / propeller.diameter, len(X)
        flat, form = np.zeros((count, len(mean_line("circular")))), np.tile(plain_thickness(), (count, 1))
        helicoid = Blade(
            blades=propeller.blades,
            hub_ratio=X[0],
            mean_line=propeller.mean_line,
            r_over_r=X,
            chord=chord,
            pitch=np.full(count, np.pi * self.whole["lambda_i"]),
            thickness=np.zeros(count),
            mid_chord=chord * (0.5 - self.paper.forward),
            rake=np.zeros(count),
            camber=flat,
            thickness_form=form,
        )
        lattice = Lattice(helicoid)
        radii = lattice.strips.r_over_r
        curvature = lattice.camber_factor(chord_at(X, at["cl_chord_m"] * at["velocity_m_s"], radii))
        kept = self.constants.camber_kept(propeller.mean_line)
        return np.asarray(kept / np.interp(X, radii, curvature))

    def _pitch(self) -> None:
        """Section 9 and Table 5."""
        at, propeller = self.at, self.case.propeller
        friction = theory.friction_angle(self.paper.k2, at["cl"])
        angle = theory.pitch_angle(np.arctan(at["tan_beta_i"]), friction, at["cl"], propeller.mean_line)
        at |= {"friction_angle_deg": np.degrees(friction), "pitch_angle_deg": np.degrees(angle)}
        at["pitch_ratio_uncorrected"] = theory.uncorrected_pitch_ratio(X, angle)
        at["pitch_m"] = propeller.diameter * theory.corrected_pitch_ratio(at["pitch_ratio_uncorrected"])
        at["pitch_m"][_ROOT] = at["pitch_m"][_ROOT + 1]
        at |= {"forward_m": at["chord_m"] * self.paper.forward, "aft_m": at["chord_m"] * (1 - self.paper.forward)}
        self.whole["pitch_ratio"] = at["pitch_m"][RADII.index(0.7)] / propeller.diameter

    def _read(self, name: str, computed: Array) -> Array:
        """The case's readings where it has them, and the computed values elsewhere."""
        given = np.array([0, *(getattr(self.case.readings, name) or [0] * (len(X) - 1))])
        self.origins[name] = "given" if given[1:].all() else "partly given" if given.any() else "computed"
        return np.where(given > 0, given, computed)
