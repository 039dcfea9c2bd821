"""The estimated curves that ship as seeds."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from calibration.workbench import Workbench, lattices, write_csv
from catalogue import Particulars
from catalogue.curves.estimate import Method, sample, stored_terms
from catalogue.hydro.arrays import Array
from catalogue.hydro.fitting.lerbs import EquivalentProfile, Polar
from catalogue.hydro.ittc import REFERENCE_REYNOLDS
from catalogue.hydro.polynomials import Term
from catalogue.hydro.solver.blade import Blade
from catalogue.hydro.solver.lattice import Lattice
from catalogue.hydro.solver.lifting_surface import Solver


class Regression(NamedTuple):
    """A row of regressions.csv. Only the estimate of a single model names its `propeller`."""

    label: str
    series: str
    propeller: str
    blades: int
    area_ratio: float
    pitch_ratio_min: float
    pitch_ratio_max: float
    reynolds: float
    method: str


class Estimate(NamedTuple):
    row: Regression
    terms: list[Term]


def regenerate(bench: Workbench) -> None:
    found = estimates(bench)
    write_csv("regressions.csv", Regression._fields, (estimate.row for estimate in found))
    write_csv("terms.csv", ("regression", *Term._fields[:4]), ((e.row.label, *t[:4]) for e in found for t in e.terms))


def estimates(bench: Workbench) -> list[Estimate]:
    method = Method.stored(bench.connection)
    return [*_kd(bench, method), *_sspa(bench, method), *_single(bench, method)]


def _kd(bench: Workbench, method: Method) -> Iterator[Estimate]:
    """Each model's camber is made just so effective that its curve passes through its design point."""
    models = [bench.particulars(name) for name in bench.catalogue.list(series="kd")["name"]]
    models = [model for model in models if model["design_j"]]
    built = zip(models, lattices([bench.blade(model["name"]) for model in models], "KD groups"), strict=True)
    for area, group in groupby(built, key=lambda pair: pair[0]["area_ratio"]):
        solvers = {model["pitch_ratio_min"]: _anchored(method, model, lattice) for model, lattice in group}
        row = _row(f"KD4-{100 * area:.0f}", models[0], list(solvers), "lifting surface, anchored on the design points")
        samples = {pitch: sample(solver) for pitch, solver in solvers.items()}
        yield Estimate(row._replace(area_ratio=area), stored_terms(method, models[0]["mean_line"], samples))


def _anchored(method: Method, model: dict[str, Any], lattice: Lattice) -> Solver:
    def solver(gain: float) -> Solver:
        return Solver(lattice, replace(method.constants, kh18_camber_gain=gain), model["test_reynolds"])

    return solver(
        brentq(lambda gain: solver(gain).open_water(np.array([model["design_j"]]))[0][0] - model["design_kt"], 0, 4)
    )


def _sspa(bench: Workbench, method: Method) -> Iterator[Estimate]:
    """The solver's error on the like B-series propeller is carried over, and the drag set to the printed minimum."""
    for name in bench.catalogue.list(series="sspa")["name"]:
        group = bench.particulars(name)
        pitches = np.unique(np.linspace(group["pitch_ratio_min"], group["pitch_ratio_max"], 4)).tolist()
        blades = [bench.blade(name, pitch) for pitch in pitches]
        likes = [Particulars(group["blades"], group["area_ratio"], p * group["pitch_07_factor"]) for p in pitches]
        built = lattices(blades + [_b_blade(bench, like) for like in likes], name)
        profile = EquivalentProfile(group["blades"], group["blades"] * blades[0].at(np.array([0.75])).chord.item())
        extra_drag = 0.0
        for _ in range(4):
            samples = {}
            for pitch, like, own, other in zip(pitches, likes, built, built[len(pitches) :], strict=False):
                j, *values = sample(Solver(own, method.constants, group["test_reynolds"], extra_drag))
                published = bench.catalogue.curve(like, j, series="wageningen-b", extrapolate=True)
                error = np.array(Solver(other, method.constants, REFERENCE_REYNOLDS).open_water(j))
                samples[pitch] = np.vstack([j, values + ([published.kt, published.kq] - error)])
            extra_drag += group["minimum_drag"] - _minimum_drag(profile, samples, group["pitch_07_factor"])
        how = "lifting surface with the B-series' residual and the printed minimum drag"
        yield Estimate(_row(name, group, pitches, how), stored_terms(method, group["mean_line"], samples))


def _minimum_drag(profile: EquivalentProfile, samples: dict[float, Array], pitch_factor: float) -> float:
    j, kt, kq, pitch = np.hstack([np.vstack([s, np.full(s.shape[1], p)])[:, s[1] > 0] for p, s in samples.items()])
    return Polar.fit(profile, j, pitch * pitch_factor, kt, kq).minimum_drag


def _b_blade(bench: Workbench, like: Particulars) -> Blade:
    """Return a B-series blade of any area: the chords of a tested group, stretched at unchanged thickness."""
    (group,) = bench.catalogue.nearest(like, series="wageningen-b", limit=1)
    blade, stretch = bench.blade(group["name"], like.pitch_ratio), like.area_ratio / group["area_ratio"]
    return replace(
        blade, chord=blade.chord * stretch, mid_chord=blade.mid_chord * stretch, camber=blade.camber / stretch
    )


def _single(bench: Workbench, method: Method) -> Iterator[Estimate]:
    for name, reynolds in (("KP197", 5e5), ("SSPA 1956 tanker", REFERENCE_REYNOLDS)):
        model = bench.particulars(name) | {"test_reynolds": reynolds}
        pitch, solver = model["pitch_ratio_min"], Solver(Lattice(bench.blade(name)), method.constants, reynolds)
        row = _row(name, model, [pitch], "lifting surface")._replace(propeller=name)
        yield Estimate(row, stored_terms(method, model["mean_line"], {pitch: sample(solver)}))


def _row(label: str, propeller: dict[str, Any], pitches: list[float], method: str) -> Regression:
    series, blades, area, reynolds = (propeller[key] for key in ("series", "blades", "area_ratio", "test_reynolds"))
    return Regression(f"{label} estimate", series, "", blades, area, min(pitches), max(pitches), reynolds, method)
