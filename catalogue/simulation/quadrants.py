"""A propeller in all four quadrants, and the answer of `quadrants`: CT* and CQ* against β."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from catalogue.curves.family import Answer
from catalogue.curves.labels import Labels, subject_columns
from catalogue.curves.like import subject_of
from catalogue.curves.ranges import span
from catalogue.curves.scale import NONE
from catalogue.curves.subject import Subject
from catalogue.errors import OutOfRangeError, lacking
from catalogue.hydro.arrays import Array
from catalogue.hydro.curve_set import EDGE
from catalogue.hydro.quadrants import JOIN, FourierSeries, FourQuadrants
from catalogue.messages import notes_of, without
from catalogue.simulation.request import QuadrantsRequest
from catalogue.store.database import rows
from catalogue.store.names import Unlisted, find_named, find_series
from catalogue.table import Table

_HARMONICS = """
    SELECT h.*, p.name FROM quadrant_harmonic h JOIN propeller p ON p.id = h.propeller_id
    WHERE p.series = :series AND p.blades = :blades AND abs(p.area_ratio - :area) <= :edge
    ORDER BY pitch_ratio, harmonic"""
_TESTED = """
    SELECT name, min(pitch_ratio) AS low, max(pitch_ratio) AS high
    FROM quadrant_harmonic h JOIN propeller p ON p.id = h.propeller_id
    GROUP BY name, blades, area_ratio ORDER BY low, blades, area_ratio"""
_ANY_IN_SERIES = "SELECT 1 FROM quadrant_harmonic JOIN propeller ON id = propeller_id WHERE series = :series LIMIT 1"
_PITCHES = "SELECT DISTINCT pitch_ratio FROM quadrant_harmonic WHERE propeller_id = :id"
_DOUBTS = "SELECT place FROM erratum WHERE source = :source AND status = 'doubtful' ORDER BY place"

_USUAL_ANGLES = np.arange(0.0, 361.0, 5.0)


@dataclass(frozen=True)
class Screw:
    """A propeller in four quadrants, the source of its Fourier series, and what to know of it."""

    quadrants: FourQuadrants
    source: str
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Circle(Table):
    """An answer with what its chart needs: `at` gives the same table at other angles, in degrees."""

    at: Callable[[Array], Table] = field(kw_only=True, repr=False)

    def __reduce__(self) -> tuple[type[Table], tuple[object, ...]]:
        """The stored curves behind `at` cannot go to another process, but the rows can."""
        return Table, (self.columns, self.notes)


def quadrants(connection: Connection, request: QuadrantsRequest) -> Table:
    choice = request.propeller
    asked = _USUAL_ANGLES if request.beta_deg is None else np.asarray(request.beta_deg)
    # The way on is not another pitch ratio or another series, but a screw that has all four quadrants.
    if choice.name is not None and choice.series is None:
        named = find_named(connection, choice.name)
        if not rows(connection, _HARMONICS, series=named.series, blades=named.blades, area=named.area_ratio, edge=EDGE):
            raise _not_tested(connection, named.name)
        if choice.pitch_ratio is None and not isinstance(named, Unlisted):
            tested = rows(connection, _PITCHES, id=named.id)
            if len(tested) == 1:
                choice = replace(choice, pitch_ratio=tested[0].pitch_ratio, pitch_basis="nominal")
    elif choice.name is None and choice.series is not None:
        series = find_series(connection, choice.series).key
        if not rows(connection, _ANY_IN_SERIES, series=series):
            raise _not_tested(connection, f"The {series} series")
    with lacking(*QuadrantsRequest.NOT_OFFERED):
        subject = subject_of(connection, choice, scaled=False, extrapolate=True)
    answer = subject.answer()
    if (screw := screw_of(connection, subject, answer)) is None:
        raise _not_tested(connection, subject.title)
    at = partial(_at_angles, subject, answer, screw)
    table = at(asked)
    return Circle(table.columns, notes_of(table), at=at)


def _at_angles(subject: Subject, answer: Answer, screw: Screw, asked: Array) -> Table:
    family, area, _ = subject.only()
    beta = np.radians(asked.ravel() % 360)
    joined, fourier = screw.quadrants.at(beta), screw.quadrants.fourier.at(beta)
    labels = Labels(subject, asked.shape, None)
    labels.add(family, slice(None), answer, area)
    described = labels.columns()
    values = {
        "beta_deg": asked,
        "ct_star": joined.ct,
        "cq_star": joined.cq,
        "basis": described["basis"],
        "made_from": made_from(screw, beta),
        "fourier_ct_star": fourier.ct,
        "fourier_cq_star": fourier.cq,
    }
    columns = {name: column.reshape(asked.shape) for name, column in values.items()}
    columns |= subject_columns(subject, asked.shape) | {name: described[name] for name in ("pitch_basis", "area_basis")}
    columns["source"] = np.where(columns["made_from"] == "polynomial", described["source"], screw.source)
    notes = (without(QuadrantsRequest.NOT_OFFERED, note) for note in labels.notes())
    return Table(columns, (*filter(None, notes), *screw.notes))


def screw_of(connection: Connection, subject: Subject, answer: Answer) -> Screw | None:
    """`answer` has the subject's curve. Only a series' published curve is that of the screw which was tested."""
    family, area, pitch = subject.only()
    if not family.regressions[answer.leading.item()].is_publication:
        return None
    found = rows(connection, _HARMONICS, series=family.series, blades=family.blades, area=area.item(), edge=EDGE)
    tested = np.unique([row.pitch_ratio for row in found])
    if not found or not tested[0] - EDGE <= pitch.item() <= tested[-1] + EDGE:
        return None
    weights = {at: np.interp(pitch.item(), tested, tested == at) for at in tested.tolist()}
    used = [at for at, weight in weights.items() if weight > 10 * EDGE]
    thrust, torque = np.zeros((2, max(row.harmonic for row in found) + 1), dtype=complex)
    for row in found:
        thrust[row.harmonic] += weights[row.pitch_ratio] * complex(row.ct_cos, -row.ct_sin)
        torque[row.harmonic] += weights[row.pitch_ratio] * complex(row.cq_cos, -row.cq_sin)
    quadrants = FourQuadrants(answer.curves, FourierSeries(tuple(thrust.tolist()), tuple(torque.tolist())))
    notes = [_on_the_join(quadrants), *_doubts(connection, found[0].source, found[0].name, used)]
    if answer.scaling.item() != NONE:
        notes.append("The Fourier series is at model scale; the correction fades out where the two are joined.")
    if len(used) > 1:
        notes.append(
            f"The Fourier series is interpolated between the tests at pitch ratios {used[0]:g} and {used[1]:g}."
        )
    return Screw(quadrants, found[0].source, tuple(notes))


def made_from(screw: Screw, beta: Array) -> NDArray[np.object_]:
    beyond = np.where(screw.quadrants.is_in_join(beta), "join", "fourier")
    return np.where(screw.quadrants.is_ahead(beta), "polynomial", beyond).astype(object)


def which_screws_were_tested(connection: Connection) -> str:
    """Name the way on for a propeller that has no Fourier series."""
    kinds = groupby(rows(connection, _TESTED), key=lambda row: span(row.low, row.high))
    listed = "; ".join(f"{', '.join(row.name for row in screws)} at pitch ratio {pitches}" for pitches, screws in kinds)
    return f"All four quadrants are known for the published curves of {listed}."


def _not_tested(connection: Connection, what: str) -> OutOfRangeError:
    return OutOfRangeError(f"{what} was not tested in four quadrants. {which_screws_were_tested(connection)}")


def _on_the_join(quadrants: FourQuadrants) -> str:
    (first, last), (in_kt, in_kq) = np.degrees(quadrants.ahead_range), quadrants.greatest_difference()
    return (
        f"From β {first:.3g}° to {last:.3g}° the values are those of the open-water curve, from which the Fourier "
        f"series differs by up to {in_kt:.3f} in KT and {10 * in_kq:.3f} in 10 KQ. The difference fades out over "
        f"{np.degrees(JOIN):g}° on each side."
    )


def _doubts(connection: Connection, source: str, name: str, pitches: list[float]) -> list[str]:
    """An erratum's place starts with its screw, and with the pitch ratio if that has several."""
    name = name.rpartition(" ")[2]
    screws = (f"{name},", *(f"{name} at P/D {pitch:g}," for pitch in pitches))
    places = [row.place for row in rows(connection, _DOUBTS, source=source) if row.place.startswith(screws)]
    return [f"A coefficient is doubtful: {place}." for place in places]
