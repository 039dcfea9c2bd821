"""A group's efficiency and advance ratio over pitch and load, for the design charts."""

from dataclasses import dataclass, replace

import numpy as np

from catalogue.curves.family import Family
from catalogue.curves.labels import DUCTED, cautions
from catalogue.hydro.arrays import Array
from catalogue.hydro.fitting.chosen import lerbs_fairing
from catalogue.hydro.fitting.fairing import Points
from catalogue.hydro.loads import advance_ratio_for
from catalogue.hydro.openwater import Coefficient
from catalogue.vocabulary import CURVE_BASES

_PITCHES, _LOADS = 91, 200
_JUMP = 0.08
"""An optimum that moves by this share of the pitch range from one load to the next has gone over to another ridge."""


@dataclass(frozen=True)
class LoadMap:
    """`j` and `eta` have a row for each pitch and a column for each load, with NaN outside the curves."""

    blades: int
    pitch_basis: str
    basis: str
    sources: Array
    cautions: list[str]
    extended: bool
    pitches: Array
    loads: Array
    j: Array
    eta: Array

    def best(self) -> Array:
        """Return pitch, J and η of the highest efficiency at each load, by a parabola; NaN where that is on an edge."""
        each, top = np.arange(len(self.loads)), np.nan_to_num(self.eta).argmax(axis=0)
        around = np.clip(top, 1, len(self.pitches) - 2) + np.array([[-1], [0], [1]])
        before, at, after = self.eta[around, each]
        shift = np.where(around[1] == top, (before - after) / (2 * (before - 2 * at + after)), np.nan)
        shift[1:][np.abs(np.diff(self.pitches[top])) > _JUMP * np.ptp(self.pitches)] = np.nan
        parts = self.pitches[around], self.j[around, each], self.eta[around, each]
        return np.array([b + shift * (c - a) / 2 + shift**2 * (a - 2 * b + c) / 2 for a, b, c in parts])


def load_map(
    family: Family,
    area: float,
    coefficient: Coefficient,
    power: int,
    loads: tuple[float, float],
    *,
    extended: bool = False,
) -> LoadMap:
    """The load is KT or KQ over J^power."""
    family = _without_one_offs(family)
    pitches, columns = np.linspace(*family.pitch_range, _PITCHES), np.geomspace(*loads, _LOADS)
    ends = np.repeat(family.answer(np.full_like(pitches, area), pitches).curves.j_end, _LOADS)
    pitch, load = (part.ravel() for part in np.meshgrid(pitches, columns, indexing="ij"))
    answer = family.answer(np.full_like(pitch, area), pitch)
    j = advance_ratio_for(answer.curves, coefficient, lightness=1 / load, power=power, highest=ends)
    j = np.where(answer.covered, j, np.nan)
    used = [family.regressions[place] for place in np.unique(answer.leading)]
    shape, sources = (len(pitches), len(columns)), np.array([regression.source for regression in used])
    warnings = ([DUCTED] if family.is_ducted else []) + cautions(family, bool(family.untested(np.array(area))))
    eta = answer.curves.eta(j).reshape(shape)
    return LoadMap(
        blades=family.blades,
        pitch_basis=family.conventions.pitch_basis,
        basis=max((r.basis for r in used), key=CURVE_BASES.index),
        sources=sources,
        cautions=warnings,
        extended=extended,
        pitches=pitches,
        loads=columns,
        j=j.reshape(shape),
        eta=eta,
    )


def _without_one_offs(family: Family) -> Family:
    """A single test answers at its own pitch alone, which would put a notch in every line that crosses it."""
    ranged = [r for r in family.regressions if r.pitch_ratio_max > r.pitch_ratio_min]
    return replace(family, regressions=ranged) if ranged else family


def extended_in_pitch(family: Family, area: float, pitch_range: tuple[float, float]) -> Family:
    """Carry a group with one pitch ratio to others by Lerbs' method, as SSPA did for its six-bladed propeller."""
    pitch = np.array(family.pitch_range[:1])
    answer, own = family.answer(np.array([area]), pitch), family.conventions
    j = np.linspace(answer.curves.j_min.item(), answer.curves.j_end.item(), 20)
    points = Points(j, np.repeat(pitch, len(j)), *answer.curves.at(j))
    solidity = family.blades * family.chord_over_d(np.array(area)).item()
    faired = lerbs_fairing(
        points, blades=family.blades, solidity=solidity, pitch_factor=own.pitch_07_slope or 1.0, pitch_range=pitch_range
    )
    wider = replace(
        family.regressions[answer.leading.item()],
        terms=tuple(faired.terms),
        basis="estimated",
        pitch_ratio_min=pitch_range[0],
        pitch_ratio_max=pitch_range[1],
        j_min=faired.j_range[0],
        j_max=faired.j_range[1],
    )
    return replace(family, regressions=[wider])
