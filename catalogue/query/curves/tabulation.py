"""Open-water curves of a named propeller or of particulars inside a series."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from catalogue.checks import checked, common_shape
from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.hydro.curve_set import EDGE, Curves
from catalogue.hydro.ittc import HIGHEST_REYNOLDS, LOWEST_REYNOLDS, REFERENCE_REYNOLDS
from catalogue.hydro.openwater import efficiency
from catalogue.query.curves.family import Answer, Family
from catalogue.query.curves.ranges import EXTRAPOLATE, span
from catalogue.query.curves.scale import SCALINGS, UNSCALED, Scale
from catalogue.query.curves.subject import Subject, flat
from catalogue.store.vocabulary import ADVANCE_RATIO
from catalogue.table import Table

J_STEP = 0.05
UNTESTED = "Outside the area ratios tested with this blade number"


@dataclass(frozen=True, eq=False)
class Curve(Table):
    """A table of J, KT, KQ and η, each row with its basis. The arrays have the shape of the request."""

    _peak: "Callable[[], Curve] | None" = field(default=None, repr=False)

    @property
    def j(self) -> Array:
        return self["j"]

    @property
    def kt(self) -> Array:
        return self["kt"]

    @property
    def kq(self) -> Array:
        return self["kq"]

    @property
    def eta(self) -> Array:
        return self["eta"]

    def peak_efficiency(self) -> "Curve":
        """The point of highest efficiency, for each propeller asked for."""
        return self._peak() if self._peak else self


def curve(
    subject: Subject,
    j: ArrayLike | None,
    reynolds: float | None = None,
    extrapolate: bool = False,
    step: float = J_STEP,
) -> Curve:
    scale = None if reynolds is None else Scale(reynolds=np.array([checked_reynolds(reynolds)]))
    if j is not None:
        values = checked("J", j, ADVANCE_RATIO)
    elif np.prod(subject.shape) == 1:
        ((family, _, area, pitch),) = subject.blocks(())
        curves = family.answer(area, pitch, scale).curves
        values = j_grid(curves.j_min.item(), curves.j_end.item(), step)
    else:
        raise InputError("Arrays of particulars need j: one value for all, or one for each.")

    def peak() -> Curve:
        best = np.empty(subject.shape)
        for family, places, area, pitch in subject.blocks(subject.shape):
            best.reshape(-1)[places] = family.answer(area, pitch, scale).curves.j_at_peak()
        return Curve(*_tabulated(subject, best, scale, extrapolate))

    return Curve(*_tabulated(subject, values, scale, extrapolate), peak)


def checked_reynolds(reynolds: float | None) -> float:
    reynolds = REFERENCE_REYNOLDS if reynolds is None else reynolds
    return checked("Reynolds number", reynolds, (LOWEST_REYNOLDS, HIGHEST_REYNOLDS)).item()


def j_grid(start: float, end: float, step: float = J_STEP) -> Array:
    """Round values of J between the ends of a curve, and the ends themselves."""
    inner = np.round(np.arange(np.ceil((start + EDGE) / step), np.floor((end - EDGE) / step) + 1) * step, 10)
    return np.concatenate([[start], inner, [end]]) if end > start else np.array([start])


class Labels:
    """Collects, block by block, the columns that say where each row's numbers come from."""

    def __init__(self, subject: Subject, shape: tuple[int, ...], scale: Scale | None) -> None:
        self._subject, self._shape, self._scale = subject, shape, scale
        self._kinds: dict[tuple[int, int, int, int], int] = {}
        self._places = np.zeros(int(np.prod(shape)), dtype=np.int16)

    def add(self, family: Family, places: Index | slice, answer: Answer, area: Array) -> None:
        kinds = (answer.leading * len(SCALINGS) + answer.scaling) * 2
        codes = kinds + family.untested(area)
        numbers = np.zeros(codes.max() + 1, dtype=np.int16)
        for code in {*kinds.tolist(), *(kinds + 1).tolist()}:
            if (codes == code).any():
                leading, rest = divmod(code, len(SCALINGS) * 2)
                numbers[code] = self._kinds.setdefault((family.blades, leading, rest // 2, rest % 2), len(self._kinds))
        self._places[places] = numbers.take(codes)

    def columns(self) -> dict[str, NDArray[Any]]:
        records = [self._record(*kind) for kind in self._kinds]
        columns = {}
        for name in records[0]:
            values = np.array([record[name] for record in records], dtype=float if name == "reynolds" else object)
            alike = all(record[name] == records[0][name] for record in records)
            spread = np.broadcast_to(values[:1].reshape(()), self._shape)
            columns[name] = spread if alike else values.take(self._places).reshape(self._shape)
        return columns

    def notes(self) -> list[str]:
        notes = list(self._subject.notes)
        for blades, leading, scaling, untested in self._kinds:
            family = self._subject.families[blades]
            notes += cautions(family, bool(untested))
            if self._scale and not scaling and self._reynolds(family, leading, 0) != self._reynolds(family, leading, 2):
                notes.append(f"For {self._subject.name or family.series} {UNSCALED}.")
        return list(dict.fromkeys(notes))

    def _reynolds(self, family: Family, leading: int, scaling: int) -> float | None:
        if not scaling or self._scale is None:
            return family.regressions[leading].reynolds
        reynolds = self._scale.reynolds
        return reynolds.item() if reynolds is not None and reynolds.size == 1 else np.nan

    def _record(self, blades: int, leading: int, scaling: int, untested: int) -> dict[str, Any]:
        family = self._subject.families[blades]
        regression = family.regressions[leading]
        return {
            "basis": regression.basis,
            "pitch_basis": family.conventions.pitch_basis,
            "area_basis": family.conventions.area_basis,
            "variant": regression.label if regression.propeller_id is not None else None,
            "reynolds": self._reynolds(family, leading, scaling),
            "scaling": SCALINGS[scaling],
            "source": regression.source,
            "caution": " ".join(cautions(family, bool(untested))) or None,
        }


def cautions(family: Family, untested: bool) -> list[str]:
    own = family.conventions
    tested = span(own.tested_area_min or 0.0, own.tested_area_max or 0.0)
    return [text for text in (own.caution, untested and f"{UNTESTED} ({tested}).") if text]


def subject_columns(subject: Subject, shape: tuple[int, ...]) -> dict[str, NDArray[Any]]:
    """Which propeller each row is about, in its series' own terms."""
    parts = {
        "name": np.array(subject.name, dtype=object),
        "series": np.array(subject.series, dtype=object),
        "blades": subject.blades,
        "area_ratio": subject.area_ratio,
        "pitch_ratio": subject.pitch_ratio,
    }
    return {name: np.broadcast_to(part, shape) for name, part in parts.items()}


def _tabulated(
    subject: Subject, j: Array, scale: Scale | None, extrapolate: bool
) -> tuple[dict[str, NDArray[Any]], tuple[str, ...]]:
    shape = common_shape(subject.blades, subject.area_ratio, subject.pitch_ratio, j)
    all_j = flat(j, shape)
    kt, kq, eta = np.empty((3, all_j.size))
    uncertainty = np.broadcast_to(np.nan, (2, all_j.size))
    extrapolated = np.zeros(all_j.size, dtype=bool)
    labels = Labels(subject, shape, scale)
    for family, places, area, pitch in subject.blocks(shape):
        answer, here = family.answer(area, pitch, scale), all_j[places]
        curves = answer.curves
        inside = curves.holds(here)
        if not extrapolate and not inside.all():
            raise _j_outside(subject.name or f"the {family.series} curve", curves, here, inside, places)
        thrust, torque = curves.kt(here), curves.kq(here)
        kt[places], kq[places], eta[places] = thrust, torque, efficiency(here, thrust, torque)
        if extrapolate:
            extrapolated[places] = ~(inside & answer.covered)
        if (estimated := np.array([r.basis == "estimated" for r in family.regressions])).any():
            uncertainty = uncertainty if uncertainty.flags.writeable else uncertainty.copy()
            uncertainty[:, places] = np.where(estimated[answer.leading], curves.uncertainty(here), np.nan)
        labels.add(family, places, answer, area)
    notes, described = labels.notes(), labels.columns()
    if extrapolated.any():
        notes.append("Rows marked extrapolated lie outside the data; no stated uncertainty holds for them.")
    numbers = {"j": all_j, "kt": kt, "kq": kq, "eta": eta}
    bounds = {"kt_uncertainty": uncertainty[0], "kq_uncertainty": uncertainty[1], "extrapolated": extrapolated}
    columns = {name: values.reshape(shape) for name, values in numbers.items()} | {"basis": described.pop("basis")}
    columns |= {name: values.reshape(shape) for name, values in bounds.items()}
    return columns | subject_columns(subject, shape) | described, tuple(notes)


def _j_outside(name: str, curves: Curves, j: Array, inside: Mask, places: Index | slice) -> OutOfRangeError:
    first = int(np.argmin(inside))
    own = 0 if isinstance(places, slice) else first
    start, end, limit = curves.j_min[own], curves.j_end[own], curves.j_max[own]
    where = "" if isinstance(places, slice) else f"At index {places[first]}: "
    thrust_lasts = curves.kt(curves.j_end)[own] > EDGE
    reason = ", where the scale correction stops being physical" if thrust_lasts else ", where thrust falls to zero"
    reason = reason if end < limit else ""
    return OutOfRangeError(
        f"{where}J {j[first]:g} is outside {name}, which runs from {start:.4g} to {end:.4f}{reason}.\n{EXTRAPOLATE}"
    )
