"""One propeller as plain numbers, which answers without a database in well under a microsecond."""

import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from catalogue.checks import checked, common_shape
from catalogue.errors import OutOfRangeError
from catalogue.hydro.arrays import Array, Mask, Real
from catalogue.hydro.curve_set import EDGE, HIGHEST_J, Curves
from catalogue.hydro.openwater import Pair, efficiency
from catalogue.hydro.quadrants import SECTION, FourierSeries, FourQuadrants, advance_angle, k_over_star, section_force
from catalogue.hydro.water import Water
from catalogue.messages import Parameter, say
from catalogue.vocabulary import DIAMETER, FASTEST_RPM, FASTEST_SPEED

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from catalogue.simulation.request import ModelRequest

Terms = tuple[float, ...]
"""This is a polynomial in J with the highest power first, as Horner's rule takes it."""
_ANY_J = (-math.inf, math.inf)
_AT_REST = 1e-3
"""This is in m/s at the blade. A stiff solver probes all around rest, and the loads there are next to none."""

_OUTSIDE = "The particulars lie outside the data, so every value is extrapolated."


class Loads(NamedTuple):
    """Thrust in kN, positive ahead, and the torque in kNm that the shaft must give, positive for turning ahead."""

    thrust_kn: Any
    torque_knm: Any


@dataclass(frozen=True, kw_only=True)
class Model:
    """A propeller's curve, made by `Catalogue.model`. It can be pickled, and never changes with the database.

    Each method takes a float and gives one, or takes arrays. Outside `j_min` to `j_max` it raises OutOfRangeError,
    unless the model was made with `extrapolate=True`; `holds` then tells where the data are.
    """

    name: str | None
    series: str
    blades: int
    area_ratio: float
    pitch_ratio: float
    pitch_basis: str
    area_basis: str
    basis: str
    source: str
    variant: str | None
    reynolds: float | None
    carried_from: str | None
    j_min: float
    j_max: float
    density_kg_m3: float
    extrapolate: bool
    notes: tuple[str, ...] = field(repr=False)
    _covered: bool = field(repr=False)
    _reach: tuple[float, float] = field(repr=False)
    _kt: Terms = field(repr=False)
    _kq: Terms = field(repr=False)
    _ktn: Terms = field(repr=False)
    _kt_band: Terms = field(repr=False)
    _kq_band: Terms = field(repr=False)
    _harmonics: tuple[tuple[complex, ...], ...] = field(repr=False)

    @property
    def ducted(self) -> bool:
        return bool(self._ktn)

    @property
    def four_quadrants(self) -> bool:
        """Tell whether `loads` takes a speed and revolutions of either sign."""
        return bool(self._harmonics)

    @overload
    def kt(self, j: float) -> float: ...
    @overload
    def kt(self, j: ArrayLike) -> Real: ...
    def kt(self, j: ArrayLike) -> Real:
        """Give the thrust coefficient. In a nozzle it is the total."""
        return _plain(self._continued(j).kt) if self._may_leave_polynomial(j) else self._value(self._kt, j)

    @overload
    def kq(self, j: float) -> float: ...
    @overload
    def kq(self, j: ArrayLike) -> Real: ...
    def kq(self, j: ArrayLike) -> Real:
        """Give the torque coefficient KQ, not 10 KQ."""
        return _plain(self._continued(j).kq) if self._may_leave_polynomial(j) else self._value(self._kq, j)

    def ktn(self, j: ArrayLike) -> Real:
        """Give the nozzle's share of KT, or NaN for an open propeller."""
        return self._value(self._ktn or (math.nan,), j)

    def eta(self, j: ArrayLike) -> Real:
        """Give the open-water efficiency, or NaN where the propeller absorbs no torque."""
        kt, kq = self.kt(j), self.kq(j)
        if isinstance(j, float) and kq > 0:
            return float(j) * kt / (math.tau * kq)
        return _plain(efficiency(np.asarray(j, dtype=float), kt, kq))

    def kt_uncertainty(self, j: ArrayLike) -> Real:
        """Give the 95 % half-width of KT, or NaN where none is known."""
        return self._band(self._kt_band, j)

    def kq_uncertainty(self, j: ArrayLike) -> Real:
        """Give the 95 % half-width of KQ, or NaN where none is known."""
        return self._band(self._kq_band, j)

    def holds(self, j: ArrayLike) -> bool | Mask:
        """Tell whether J is on the open-water curve, and the propeller's particulars are inside the data."""
        inside = _within(_array("J", j, _ANY_J), self._range) & self._covered
        return inside if inside.ndim else bool(inside)

    def loads(self, speed_m_s: ArrayLike, rpm: ArrayLike, diameter_m: ArrayLike) -> Loads:
        """Give thrust and torque at a speed of advance, in the model's water. Arrays broadcast together."""
        if (
            isinstance(speed_m_s, float | int)
            and isinstance(rpm, float | int)
            and isinstance(diameter_m, float | int)
            and abs(speed_m_s) <= FASTEST_SPEED
            and 1e-6 < abs(rpm) <= FASTEST_RPM
            and DIAMETER[0] <= diameter_m <= DIAMETER[1]
        ):
            speed, rate, size = float(speed_m_s), float(rpm) / 60, float(diameter_m)
            if rate > 0 and self.j_min <= (j := speed / (rate * size)) <= self.j_max:
                return self._ahead(j, rate, size)
            if self._harmonics:
                return self._beyond(float(advance_angle(speed, rate, size)), speed, rate, size)
        return self._loads_of_arrays(
            _array(Parameter("speed_m_s"), speed_m_s, (-FASTEST_SPEED, FASTEST_SPEED), "m/s"),
            _array(Parameter("rpm"), rpm, (-FASTEST_RPM, FASTEST_RPM)) / 60,
            _array(Parameter("diameter_m"), diameter_m, DIAMETER, "m"),
        )

    def _loads_of_arrays(self, speed: Array, rate: Array, size: Array) -> Loads:
        shape = common_shape(speed, rate, size)
        speed, rate, size = (np.broadcast_to(part, shape).ravel() for part in (speed, rate, size))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            j: Array = speed / (rate * size)
        ahead = (rate > 0) & _within(j, self._range if self._harmonics else self._reach)
        loads = np.zeros((2, speed.size))
        loads[:, ahead] = self._ahead(j[ahead], rate[ahead], size[ahead])
        speed, rate, size, j = (part[~ahead] for part in (speed, rate, size, j))
        if self._harmonics:
            loads[:, ~ahead] = self._beyond(advance_angle(speed, rate, size), speed, rate, size)
        elif (moving := np.hypot(speed, SECTION * rate * size) > _AT_REST).any():
            raise self._not_ahead(*(float(part[moving][0]) for part in (speed, rate, j)))
        return Loads(*(_plain(load.reshape(shape)) for load in loads))

    def _ahead(self, j: Real, rate: Real, size: Real) -> Loads:
        force_kn = self.density_kg_m3 / 1e3 * rate**2 * size**4
        return Loads(self._value(self._kt, j) * force_kn, self._value(self._kq, j) * force_kn * size)

    def _beyond(self, beta: Real, speed: Real, rate: Real, size: Real) -> Loads:
        stars, force_kn = self._quadrants.beyond(beta), section_force(self.density_kg_m3, speed, rate, size) / 1e3
        return Loads(stars.ct * force_kn, stars.cq * force_kn * size)

    @cached_property
    def _quadrants(self) -> FourQuadrants:
        polynomials = Pair(*(np.array(terms[::-1])[:, None] for terms in (self._kt, self._kq)))
        ahead = Curves(polynomials, None, np.array([self.j_min]), np.array([self.j_max]))
        return FourQuadrants(ahead, FourierSeries(*self._harmonics))

    def _value(self, terms: Terms, j: Any) -> Real:
        # A simulator's one float in range goes without numpy, whose every call would cost more than the whole sum.
        j = float(j) if isinstance(j, float) and self.j_min <= j <= self.j_max else self._checked(j)
        value = 0.0
        for term in terms:
            value = value * j + term
        return value

    def _may_leave_polynomial(self, j: ArrayLike) -> bool:
        """One float in range is spared the Fourier series, which takes a hundred times as long."""
        if not (self.extrapolate and self._harmonics):
            return False
        return not (isinstance(j, float) and self.j_min <= j <= self.j_max)

    def _continued(self, j: ArrayLike) -> Pair:
        """Return KT and KQ of a screw that is known past the ends of its polynomial, as `loads` has them."""
        values = np.asarray(self._checked(j))
        stars = self._quadrants.at(advance_angle(values.ravel(), 1.0, 1.0))
        return Pair(*(star.reshape(values.shape) * k_over_star(values) for star in stars))

    def _checked(self, j: ArrayLike) -> Real:
        values = _array("J", j, _ANY_J)
        if not (inside := _within(values, self._reach)).all():
            where = f"At index {np.argmin(inside)}: " if values.size > 1 else ""
            raise OutOfRangeError(say("{}{}", where, self._outside(float(values[~inside].flat[0]))))
        return _plain(values)

    def _band(self, terms: Terms, j: ArrayLike) -> Real:
        return _plain(np.where(self.holds(j), self._value(terms or (math.nan,), j), np.nan))

    @property
    def _range(self) -> tuple[float, float]:
        return self.j_min, self.j_max

    def _outside(self, j: float) -> str:
        if self.extrapolate:
            return say(
                "J {:g} is too far from {}, which can be continued from {:.3g} to {:.3g}. "
                "Beyond, its thrust would rise with J, or take more power than the shaft gives.",
                *(j, self._title, *self._reach),
            )
        elsewhere = ", or ask its loads, which hold in all four quadrants" if self._harmonics else ""
        return say(
            "J {:g} is outside {}, which runs from {:.4g} to {:.4f}. "
            "To go beyond, make the model with `extrapolate=True`{}.",
            *(j, self._title, self.j_min, self.j_max, elsewhere),
        )

    def _not_ahead(self, speed: float, rate: float, j: float) -> OutOfRangeError:
        why = self._outside(j) if rate > 0 else f"{self._title} is known only running ahead."
        return OutOfRangeError(
            say(
                "At `speed_m_s` {:.4g} and `rpm` {:.4g}: {} "
                "For either sign of both, take a screw that `quadrants()` has.",
                *(speed, 60 * rate, why),
            )
        )

    @property
    def _title(self) -> str:
        return self.name or ("the carried curve" if self.carried_from else f"the {self.series} curve")

    def __getstate__(self) -> dict[str, Any]:
        """Keep to Python's own types, so that a pickle names no internal class and opens in later releases."""
        return {each.name: getattr(self, each.name) for each in fields(self)}


Model.__module__ = Loads.__module__ = "catalogue"


def model_of(connection: "Connection", request: "ModelRequest") -> Model:
    # These load SQLAlchemy, which a process that only opens a pickled model does without.
    from catalogue.curves.labels import Labels
    from catalogue.curves.like import subject_of
    from catalogue.curves.tabulation import scale_to
    from catalogue.simulation.quadrants import screw_of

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
    """Return the least and the greatest J at which a model answers."""
    if not extrapolate:
        return curves.j_min.item(), curves.j_end.item()
    return (-HIGHEST_J, HIGHEST_J) if has_quadrants else curves.sensible_range()


def _terms(polynomial: Array | None) -> Terms:
    return () if polynomial is None else tuple(np.polynomial.polyutils.trimseq(polynomial[:, 0])[::-1].tolist())


def _plain(values: Array) -> Real:
    """Return a float in place of an array without dimensions."""
    return values if values.ndim else float(values)


def _array(what: str | Parameter, value: ArrayLike, limits: tuple[float, float], unit: str = "") -> Array:
    """An empty one is no mistake here, since a mask may leave nothing."""
    is_empty = value.size == 0 if isinstance(value, np.ndarray) else isinstance(value, list) and not value
    return np.asarray(value, dtype=float) if is_empty else checked(what, value, limits, unit)


def _within(j: Array, ends: tuple[float, float]) -> Mask:
    return np.asarray((j >= ends[0] - EDGE) & (j <= ends[1] + EDGE))
