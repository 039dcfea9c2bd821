"""The answer of `curve`: a table of KT, KQ and η against J, its peak, and its reduction to plain polynomials."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sqlalchemy import Connection

from catalogue.checks import common_shape
from catalogue.curves.family import Family
from catalogue.curves.labels import Labels, in_order, subject_columns, with_parent
from catalogue.curves.like import subject_of
from catalogue.curves.ranges import EXTRAPOLATE
from catalogue.curves.request import DEGREE, CurveRequest
from catalogue.curves.scale import Scale
from catalogue.curves.subject import Subject, flat
from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.hydro.curve_set import EDGE, Curves
from catalogue.hydro.openwater import Pair, efficiency
from catalogue.messages import Hint, joined, notes_of, say
from catalogue.table import Table, tabulate

J_STEP = 0.05
NO_PEAK = "Where is_peak is false, efficiency still rises at the end of the data: the peak lies beyond, and is higher."

_SAMPLES = 201
_EXACT = 1e-12
_LABELS = (
    *("name", "series", "blades", "area_ratio", "pitch_ratio", "pitch_basis", "area_basis"),
    *("variant", "reynolds", "scaling", "source", "caution", "carried_from"),
)


@dataclass(frozen=True, eq=False)
class Curve(Table):
    """A table of J, KT, KQ and η, each row with its basis. The arrays have the shape of the request."""

    _peak: "Callable[[], Curve] | None" = field(default=None, repr=False)
    _resampled: "Callable[[], Table] | None" = field(default=None, repr=False)
    _whole: "Callable[[float], Table] | None" = field(default=None, repr=False, kw_only=True)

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
    def ktn(self) -> Array:
        """Return the nozzle's share of `kt`, which is NaN for an open propeller."""
        return self["ktn"]

    @property
    def eta(self) -> Array:
        return self["eta"]

    def peak_efficiency(self) -> "Curve":
        """Give the point of highest efficiency for each propeller. `is_peak` is false at an end of the data."""
        return self._peak() if self._peak else self

    def polynomial(self, degree: int) -> Table:
        """Give KT and KQ as terms in J, fitted from this curve's least J to its greatest, with the residuals."""
        return _as_polynomials(self._resampled() if self._resampled else self, degree)


def requested_curve(connection: Connection, request: CurveRequest) -> Curve:
    is_scaled = request.reynolds is not None
    subject = subject_of(connection, request.propeller, scaled=is_scaled, extrapolate=request.extrapolate)
    return curve(subject, request.j, reynolds=request.reynolds, extrapolate=request.extrapolate)


def curve(
    subject: Subject,
    j: ArrayLike | None,
    *,
    reynolds: float | None = None,
    extrapolate: bool = False,
    step: float = J_STEP,
) -> Curve:
    scale = scale_to(reynolds)
    if j is not None:
        values = np.asarray(j, dtype=float)
    elif math.prod(subject.shape) == 1:
        curves = subject.answer(scale).curves
        values = j_grid(curves.j_min.item(), curves.j_end.item(), step)
    else:
        raise InputError("Arrays of particulars need j: one value for all, or one for each.")

    def peak() -> Curve:
        best, is_peak = np.empty(subject.shape), np.empty(subject.shape, dtype=bool)
        for family, places, area, pitch in subject.blocks(subject.shape):
            curves = family.answer(area, pitch, scale).curves
            best.reshape(-1)[places] = at = curves.j_at_peak()
            is_peak.reshape(-1)[places] = curves.is_inside(at)
        columns, notes = _tabulated(subject, best, scale, extrapolate)
        notes = notes if is_peak.all() else (*notes, NO_PEAK)
        return Curve(in_order(columns | {"is_peak": is_peak}), notes, _whole=whole)

    def whole(step: float) -> Table:
        area, pitch = subject.area_ratio.ravel()[:1], subject.pitch_ratio.ravel()[:1]
        first = subject._replace(blades=subject.blades.ravel()[:1], area_ratio=area, pitch_ratio=pitch)
        curves = first.answer(scale).curves
        every = j_over(curves.j_min.item(), curves.j_end.item(), values, step)
        return Table(*_tabulated(first, every, scale, extrapolate))

    def resampled() -> Table:
        subject.only()  # This refuses arrays of particulars.
        return Table(*_tabulated(subject, np.linspace(values.min(), values.max(), _SAMPLES), scale, extrapolate))

    return Curve(*_tabulated(subject, values, scale, extrapolate), peak, resampled, _whole=whole)


def _tabulated(
    subject: Subject, j: Array, scale: Scale | None, extrapolate: bool
) -> tuple[dict[str, NDArray[Any]], tuple[str, ...]]:
    shape = common_shape(subject.blades, subject.area_ratio, subject.pitch_ratio, j)
    all_j = flat(j, shape)
    kt, kq, eta = np.empty((3, all_j.size))
    unknown = np.broadcast_to(np.nan, all_j.size)
    uncertainty, ktn = Pair(unknown, unknown), unknown
    extrapolated = np.zeros(all_j.size, dtype=bool)
    labels = Labels(subject, shape, scale)
    for family, places, area, pitch in subject.blocks(shape):
        answer, here = family.answer(area, pitch, scale), all_j[places]
        curves = answer.curves
        inside = curves.holds(here)
        if not extrapolate and not inside.all():
            raise OutOfRangeError(_j_outside(subject, family, curves, here, inside, places))
        thrust, torque = curves.kt(here), curves.kq(here)
        kt[places], kq[places], eta[places] = thrust, torque, efficiency(here, thrust, torque)
        if family.is_ducted:
            ktn = unknown.copy() if ktn is unknown else ktn
            ktn[places] = curves.ktn(here)
        if extrapolate:
            extrapolated[places] = ~(inside & answer.covered)
        if answer.has_uncertainty.any():
            if uncertainty.kt is unknown:
                uncertainty = Pair(unknown.copy(), unknown.copy())
            # The band of a fit is a polynomial that means nothing outside the fit's range.
            void = extrapolated[places] & any(not regression.seeded for regression in family.regressions)
            uncertainty.kt[places], uncertainty.kq[places] = np.where(void, np.nan, answer.uncertainty(here))
        labels.add(family, places, answer, area)
    notes, described = labels.notes(), labels.columns()
    if extrapolated.any():
        notes.append("Rows marked extrapolated lie outside the data; no stated uncertainty holds for them.")
    numbers = {"j": all_j, "kt": kt, "kq": kq, "eta": eta}
    bounds = {"kt_uncertainty": uncertainty.kt, "kq_uncertainty": uncertainty.kq, "extrapolated": extrapolated}
    columns = {name: values.reshape(shape) for name, values in numbers.items()} | {"basis": described.pop("basis")}
    columns |= {name: values.reshape(shape) for name, values in bounds.items()}
    columns = with_parent(columns | subject_columns(subject, shape) | described, subject.carried_from)
    return columns | {"ktn": ktn.reshape(shape)}, tuple(notes)


def _j_outside(subject: Subject, family: Family, curves: Curves, j: Array, inside: Mask, places: Index | slice) -> str:
    first = int(np.argmin(inside))
    own, where = (0, "") if isinstance(places, slice) else (first, f"At index {places[first]}: ")
    start, end = curves.j_min[own], curves.j_end[own]
    thrust_lasts = curves.kt(curves.j_end)[own] > EDGE
    reason = ""
    if end < curves.j_max[own]:
        reason = ", where the scale correction stops being physical" if thrust_lasts else ", where thrust falls to zero"
    name = subject.name or ("the carried curve" if subject.carried_from else f"the {family.series} curve")
    lines = [f"{where}J {j[first]:g} is outside {name}, which runs from {start:.4g} to {end:.4f}{reason}."]
    if {"fitted", "estimated"} <= {regression.basis for regression in family.regressions}:
        lines.append(Hint(say("Beyond the tests, `basis=estimated` may give the estimate.")))
    others = [r.label for r in family.regressions if not r.seeded and r.j_min <= j[first] <= (r.j_max or np.inf)]
    if others and (thrust_lasts or j[first] < start) and len(family.regressions) > 1:
        lines.append(Hint(say("Another `variant` may reach there: {}.", ", ".join(others[:8]))))
    return joined("\n", [*lines, EXTRAPOLATE])


def whole_curve(answer: Table, step: float) -> Table:
    """Return the curve of an answer's one propeller over all its range and the answer's, in steps of J.

    Rows that were taken out of an answer know nothing beyond themselves.
    """
    return answer._whole(step) if isinstance(answer, Curve) and answer._whole else answer


def scale_to(reynolds: float | None) -> Scale | None:
    return None if reynolds is None else Scale(reynolds=np.array([reynolds]))


def j_grid(start: float, end: float, step: float = J_STEP) -> Array:
    """Return round values of J between the ends of a curve, and the ends themselves."""
    inner = np.round(np.arange(np.ceil((start + EDGE) / step), np.floor((end - EDGE) / step) + 1) * step, 10)
    return np.concatenate([[start], inner, [end]]) if end > start else np.array([start])


def j_over(start: float, end: float, asked: Array, step: float) -> Array:
    """Return what `j_grid` does, and go on to any J that was asked for beyond the ends."""
    return np.union1d(j_grid(start, end, step), j_grid(min(start, asked.min()), max(end, asked.max()), step))


def _as_polynomials(curve: Table, degree: int) -> Table:
    """Fit one propeller's curve by least squares, and return a row for each term. Manoeuvring models take those."""
    degree, j, first = DEGREE.check(degree), curve["j"].ravel(), next(iter(curve))
    if np.ptp(j) == 0:
        raise InputError(say("A polynomial needs a range of J. Give `j` its two ends, or leave it out."))
    if len(np.unique(j)) <= degree:
        raise InputError(f"A polynomial of degree {degree} needs more than {degree} values of J.")
    shared = {"j_min": j.min(), "j_max": j.max()}
    labels = {"extrapolated": bool(curve["extrapolated"].any())} | {name: first.get(name) for name in _LABELS}
    records: list[dict[str, Any]] = []
    for quantity in ("kt", "kq") if first["ktn"] is None else ("kt", "kq", "ktn"):
        coefficients, residuals = _fitted(j, curve[quantity].ravel(), degree)
        exact = not residuals.any()
        band = curve.columns.get(f"{quantity}_uncertainty", np.array(np.nan))
        fit = {
            "rms_residual": np.sqrt(np.mean(residuals**2)),
            "max_residual": np.abs(residuals).max(),
            "basis": first["basis"] if exact or first["basis"] == "estimated" else "fitted",
            "max_uncertainty": band.max(),
        }
        records += [
            {"quantity": quantity, "j_power": power, "coefficient": coefficient} | shared | fit | labels
            for power, coefficient in enumerate(coefficients.tolist())
        ]
    meaning = f"The residuals are against the {first['basis']} curve. The terms for kq give KQ, not 10 KQ."
    return tabulate(records[0], records, [*notes_of(curve), meaning])


def _fitted(j: Array, values: Array, degree: int) -> tuple[Array, Array]:
    """Return the coefficients, lowest power first, and the residuals. A lower degree gives zeros, not rounding."""
    for tried in range(1, degree + 1):
        coefficients = np.polynomial.Polynomial.fit(j, values, tried).convert().coef
        residuals = np.polynomial.Polynomial(coefficients)(j) - values
        if np.abs(residuals).max() < _EXACT:
            coefficients, residuals = np.where(np.abs(coefficients) < _EXACT, 0.0, coefficients), np.zeros_like(j)
            break
    return np.pad(coefficients, (0, degree + 1 - len(coefficients))), residuals
