"""From a subject in the database to a Model that needs none."""

import numpy as np
from sqlalchemy import Connection

from catalogue.curves.labels import Labels
from catalogue.curves.like import subject_of
from catalogue.curves.tabulation import scale_to
from catalogue.hydro.arrays import Array
from catalogue.hydro.curve_set import HIGHEST_J, Curves
from catalogue.hydro.water import Water
from catalogue.simulation.model import Model, Terms
from catalogue.simulation.quadrants import screw_of
from catalogue.simulation.request import ModelRequest

_OUTSIDE = "The particulars lie outside the data, so every value is extrapolated."


def model_of(connection: Connection, request: ModelRequest) -> Model:
    reynolds, extrapolate = request.reynolds, request.extrapolate
    subject = subject_of(connection, request.propeller, scaled=reynolds is not None, extrapolate=extrapolate)
    (family, area, pitch), scale = subject.only(), scale_to(reynolds)
    answer = family.answer(area, pitch, scale)
    curves, covered = answer.curves, bool(answer.covered.item())
    labels = Labels(subject, (), scale)
    labels.add(family, slice(None), answer, area)
    described = {name: column.item() for name, column in labels.columns().items()}
    screw = screw_of(connection, subject, answer)
    bands = curves.half_widths if answer.has_uncertainty.item() else None
    notes = [*labels.notes(), *(screw.notes if screw else []), *([] if covered else [_OUTSIDE])]
    return Model(
        name=subject.name,
        series=subject.series,
        blades=family.blades,
        area_ratio=area.item(),
        pitch_ratio=pitch.item(),
        **{name: described[name] for name in ("pitch_basis", "area_basis", "basis", "source", "variant")},
        reynolds=None if np.isnan(described["reynolds"]) else described["reynolds"],
        carried_from=subject.carried_from,
        j_min=curves.j_min.item(),
        j_max=curves.j_end.item(),
        density_kg_m3=float(Water.at(request.water, request.temperature_c).density),
        extrapolate=extrapolate,
        notes=tuple(map(str, notes)),
        _covered=covered,
        _reach=_reach(curves, extrapolate=extrapolate, has_quadrants=screw is not None),
        _kt=_terms(curves.polynomials.kt),
        _kq=_terms(curves.polynomials.kq),
        _ktn=_terms(curves.nozzle),
        _kt_band=_terms(bands.kt if bands else None),
        _kq_band=_terms(bands.kq if bands else None),
        _harmonics=(tuple(screw.quadrants.fourier.ct), tuple(screw.quadrants.fourier.cq)) if screw else (),
    )


def _reach(curves: Curves, *, extrapolate: bool, has_quadrants: bool) -> tuple[float, float]:
    """From which J to which it answers."""
    if not extrapolate:
        return curves.j_min.item(), curves.j_end.item()
    return (-HIGHEST_J, HIGHEST_J) if has_quadrants else curves.sensible_range()


def _terms(polynomial: Array | None) -> Terms:
    return () if polynomial is None else tuple(np.polynomial.polyutils.trimseq(polynomial[:, 0])[::-1].tolist())
