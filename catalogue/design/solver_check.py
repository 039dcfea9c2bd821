"""The lifting-surface solver's view of a designed blade, and the pitch at which it finds the duty met."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy.optimize import brentq

from catalogue.curves.estimate import Method, outside_validation, widening_for_skew
from catalogue.design.case import Ship
from catalogue.design.offsets import blade_of, geometry
from catalogue.design.steps import Procedure
from catalogue.errors import CatalogueError, OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.ittc import REFERENCE_REYNOLDS, drag_correction, model_drag, ship_drag
from catalogue.hydro.loads import LOADS
from catalogue.hydro.openwater import Pair
from catalogue.hydro.solver.blade import Blade
from catalogue.hydro.solver.lattice import Lattice
from catalogue.hydro.solver.lifting_surface import Solver

_TRIAL_STEP, _MOST_CORRECTION = 0.06, 0.25


class Loads(NamedTuple):
    """Thrust in N and power in W."""

    thrust: float
    power: float


class SolverCheck(NamedTuple):
    """What the solver finds, with its uncertainty; and the factor on the paper's pitch that meets the duty."""

    found: Loads
    band: Loads
    pitch_factor: float
    corrected: Loads


def check_with_solver(method: Method, done: Procedure) -> tuple[SolverCheck | None, list[str]]:
    """Check the blade that the case asks for: the paper's, or the corrected one. If that fails, a note says why."""
    corrects = done.start.propeller.correct_pitch
    try:
        if unvalidated := outside_validation(blade_of(geometry(done)))[0]:
            raise OutOfRangeError(unvalidated[0])
        return _check(method, done, corrects=corrects), []
    except CatalogueError as error:
        if corrects:
            raise OutOfRangeError(
                f"{error} So the pitch cannot be corrected: leave out propeller.correct_pitch."
            ) from None
        return None, [f"{error} So the solver has not checked this blade."]


class _TrialBlade:
    """The blade at a multiple of the paper's pitch, in uniform flow at the speed of advance and at the ship's size."""

    def __init__(self, method: Method, done: Procedure, pitch_factor: float) -> None:
        self._method, self._start, self._j = method, done.start, np.pi * done.sizing.flow.advance
        self.blade = blade_of(geometry(done, pitch_factor))
        self._solver = Solver(Lattice(self.blade), method.constants, REFERENCE_REYNOLDS)
        self._scale_effect = _scale_effect(self.blade, done.start.diameter)

    def loads(self, extra_pitch: float = 0.0) -> Loads:
        kt, kq = replace(self._solver, extra_pitch=extra_pitch).open_water(np.array([self._j]))
        return self._in_si(kt + self._scale_effect.kt, kq + self._scale_effect.kq)

    def bands(self) -> Loads:
        """They depend on the values at rest and on the J of zero thrust, for which a few points are enough."""
        j = np.pi * self._solver.lattice.advance * np.array([0, 0.9, 1.1, 1.3, 1.6])
        kt, kq = self._solver.open_water(j)
        loading = np.array([self._j / np.interp(0, -kt, j)])
        half_widths = self._method.half_widths(self.blade.mean_line, np.array([kt[0], kq[0]]), loading)
        return self._in_si(*widening_for_skew(self.blade) * half_widths)

    def _in_si(self, kt: Array, kq: Array) -> Loads:
        running = (self._start.ship.density, self._start.ship.revolutions, self._start.diameter)
        return Loads(LOADS["thrust"].amount(kt, *running).item(), LOADS["power"].amount(kq, *running).item())


def _scale_effect(blade: Blade, diameter: float) -> Pair:
    """Return what ITTC 1978 adds, as to a series' curve."""
    section = blade.at(np.array([0.75]))
    thickness = section.thickness / section.chord
    drag_lost = model_drag(REFERENCE_REYNOLDS, thickness) - ship_drag(section.chord * diameter, thickness)
    return Pair(*map(np.asarray, drag_correction(drag_lost, section.pitch, section.chord * blade.blades)))


def _check(method: Method, done: Procedure, *, corrects: bool) -> SolverCheck:
    """A blade that is built to the corrected pitch gets a lattice of its own, so that its figures are a real check."""
    papers = _TrialBlade(method, done, 1.0)
    found = papers.loads()
    extra_pitch, corrected = _pitch_for_duty(papers, found, done.start.ship)
    if not corrects:
        return SolverCheck(found, papers.bands(), 1 + extra_pitch, corrected)
    built = _TrialBlade(method, done, 1 + extra_pitch)
    found = built.loads()
    return SolverCheck(found, built.bands(), 1 + extra_pitch, found)


def _pitch_for_duty(trial: _TrialBlade, found: Loads, ship: Ship) -> tuple[float, Loads]:
    """Thrust and power are all but parabolas in the pitch, so two more points are enough."""
    extra = np.array([-_TRIAL_STEP, 0.0, _TRIAL_STEP])
    loads = np.array([trial.loads(extra[0]), found, trial.loads(extra[2])])
    thrust, power = (Polynomial.fit(extra, values, 2) for values in loads.T)
    excess = (power if ship.from_power else thrust) - ship.load
    if excess(-_MOST_CORRECTION) * excess(_MOST_CORRECTION) > 0:
        raise OutOfRangeError(f"No pitch within {_MOST_CORRECTION:.0%} of the paper's meets the duty.")
    root = float(brentq(excess, -_MOST_CORRECTION, _MOST_CORRECTION))
    return root, Loads(float(thrust(root)), float(power(root)))
