"""What a designer should know before trusting a blade: its loading, its cavitation, and the solver's view."""

from catalogue.design.case import X
from catalogue.design.scantlings import HIGHEST_LIFT, MIDDLE, ROOT
from catalogue.design.solver_check import SolverCheck
from catalogue.design.steps import Procedure
from catalogue.hydro import criteria
from catalogue.hydro.design.equations_1956 import thrust_loading
from catalogue.hydro.solver.lifting_surface import CAMBER_GAIN

HISTORY = "The strength rules are those of 1956. They are no class approval today."
_HEAVY = 6.0
"""A CT above that of merchant ships under way. The paper gives no figure; its tanker has 1.85."""
_BURRILL_PER_CENT = 10.0
_WORTH_SAYING = 0.02
_MUCH_THICKER = 0.1
_MET = 0.005
_ROUNDING = 0.0005


def on_the_load(done: Procedure) -> list[str]:
    ship, flow, performance = done.start.ship, done.sizing.flow, done.sizing.performance
    loading = thrust_loading(performance.duty_thrust, ship.density, ship.advance_speed, done.start.diameter)
    notes = []
    if loading > _HEAVY:
        notes.append(
            f"At CT {loading:.3g} this is a heavily loaded propeller. The paper excludes those of tugs, and its "
            "corrections are not meant for them. A nozzle may serve her better."
        )
    if flow.wake_factor < 1 and (excess := performance.thrust / performance.duty_thrust - 1) > _WORTH_SAYING:
        notes.append(
            f"Equation 7 allows for a single screw's wake by a factor of {flow.wake_factor:.3f}, and the sections sum "
            f'to {excess:.0%} more than the thrust asked for. If she has two, set ship.screws = "twin".'
        )
    return notes


def on_the_sections(done: Procedure, pitch_factor: float) -> list[str]:
    start, blade = done.start, done.sizing.blade
    notes = []
    if blade.area_ratio < blade.keller_area_ratio - _ROUNDING:
        notes.append(
            f"The area ratio is {blade.area_ratio:.3f}, and fails Keller's least of {blade.keller_area_ratio:.3f}."
        )
    if (factor := blade.cavitation_factor) > start.propeller.cavitation_factor:
        outcome = "The sections will cavitate" if factor > 1 else "The margin against cavitation is less than asked for"
        notes.append(
            f"{outcome}: within an area ratio of {blade.area_ratio:.2f}, their suction reaches {factor:.2f} of the "
            f"cavitation number, not {start.propeller.cavitation_factor:g}. Lower the rpm if you can."
        )
    notes += _on_burrill(done, pitch_factor * done.pitch_ratio)
    lift = done.sizing.flow.lift_chord / blade.chord
    if (high := lift > HIGHEST_LIFT * (1 + _WORTH_SAYING)).any():
        notes.append(f"With faired.chord, CL is {lift[high][0]:.2f} at {X[high][0]}R, above {HIGHEST_LIFT[high][0]}.")
    if (thicker := max(blade.strength.needed[[ROOT, MIDDLE]] / blade.strength.by_rule) - 1) > _MUCH_THICKER:
        notes.append(
            f"As a cantilever the blade needs up to {thicker:.0%} more thickness than the rule asks, and has it."
        )
    if (blunt := (start.propeller.trailing_edge or 0) > blade.thickness / 2).any():
        notes.append(
            f"From {X[blunt][0]}R, propeller.trailing_edge is over half the section's thickness. "
            "Where it is more than the whole, the edge is as thick as the section."
        )
    if start.readings.k1 and (gain := CAMBER_GAIN[start.propeller.mean_line]) != 1:
        notes.append(f"readings.k1 is taken as for a circular mean line, and multiplied by the paper's {gain}.")
    return notes


def _on_burrill(done: Procedure, pitch_ratio: float) -> list[str]:
    ship, diameter, area = done.start.ship, done.start.diameter, done.sizing.blade.area_ratio
    pressure = criteria.dynamic_pressure(ship.density, ship.advance_speed, ship.revolutions, diameter, 0.7)
    loading = criteria.burrill_loading(done.sizing.performance.duty_thrust, pressure, diameter, area, pitch_ratio)
    sigma = ship.head() / pressure
    line = criteria.burrill_limit(sigma, _BURRILL_PER_CENT)
    if loading <= line:
        return []
    unsure = f" The line is unsure at a cavitation number of {sigma:.2f}." if sigma < criteria.LOWEST_SURE else ""
    return [
        f"The thrust loading is {loading:.3f}, above Burrill's line for {_BURRILL_PER_CENT:g} % back cavitation at "
        f"{line:.3f}. propeller.least_area_ratio widens the blade.{unsure}"
    ]


def on_the_pitch(done: Procedure, check: SolverCheck) -> list[str]:
    ship, papers = done.start.ship, done.pitch_ratio
    load = "power" if ship.from_power else "thrust"
    found, band = getattr(check.found, load), getattr(check.band, load)
    excess, doubt, corrected = found / ship.load - 1, band / ship.load, check.pitch_factor * papers
    if done.start.propeller.correct_pitch:
        return [
            f"The pitch ratio is corrected from the paper's {papers:.3f} to {corrected:.3f}, where the solver finds "
            f"the {load} asked for, to within its uncertainty of {doubt:.0%}."
        ]
    offer = (
        f"It meets the duty at a pitch ratio of {corrected:.3f}: for that blade, set propeller.correct_pitch = true."
    )
    if abs(excess) <= doubt:
        finds = f"The solver finds {1 + excess:.0%} of the {load} asked for, give or take {doubt:.0%}."
        return [f"{finds} {offer}" if abs(excess) > _MET else finds]
    return [
        f"The solver finds {abs(excess):.0%} {'more' if excess > 0 else 'less'} {load} in this blade than was asked "
        f"for, which is beyond its uncertainty of {doubt:.0%}. {offer}"
    ]
