"""A group's efficiency and advance ratio over pitch and load, for the design charts."""

from dataclasses import dataclass, replace

import numpy as np

from catalogue.hydro.arrays import Array
from catalogue.hydro.fitting.chosen import lerbs_fairing
from catalogue.hydro.fitting.fairing import Points
from catalogue.hydro.loads import advance_ratio_for
from catalogue.hydro.openwater import Coefficient
from catalogue.query.curves.family import Family
from catalogue.query.curves.labels import DUCTED, cautions
from catalogue.store.vocabulary import CURVE_BASES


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
        """Pitch, J and η of the highest efficiency at each load, by a parabola; NaN where that is on an edge."""
        each, top = np.arange(len(self.loads)), np.nan_to_num(self.eta).argmax(axis=0)
        around = np.clip(top, 1, len(self.pitches) - 2) + np.array([[-1], [0], [1]])
        before, at, after = self.eta[around, each]
        shift = np.where(around[1] == top, (before - after) / (2 * (before - 2 * at + after)), np.nan)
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
    pitches, columns = np.linspace(*family.pitch_range, 61), np.geomspace(*loads, 140)
    pitch, load = (part.ravel() for part in np.meshgrid(pitches, columns, indexing="ij"))
    answer = family.answer(np.full_like(pitch, area), pitch)
    j = advance_ratio_for(answer.curves, coefficient, lightness=1 / load, power=power, highest=answer.curves.j_end)
    j = np.where(answer.covered, j, np.nan)
    used = [family.regressions[place] for place in np.unique(answer.leading)]
    shape, sources = (len(pitches), len(columns)), np.array([regression.source for regression in used])
    warnings = [DUCTED] * family.is_ducted + cautions(family, bool(family.untested(np.array(area))))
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


def extended_in_pitch(family: Family, area: float, pitch_range: tuple[float, float]) -> Family:
    """A group with one pitch ratio, carried to others by Lerbs' method, as SSPA did for its six-bladed propeller."""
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
