"""What a fit has to tell: its residuals, what it left out, and where it is not to be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.hydro.fitting.fairing import Fairing, Points
from catalogue.store.derived import Record

_MOST_NOTES = 20
_LARGE_OFFSET = 0.03
_LARGE_NOZZLE_RESIDUAL = 0.006
_UNMEASURED = 0.02
"""In J: how far a curve may run beyond the measured KTN without a note."""


@dataclass(frozen=True)
class Fitted:
    """A fit, with the points as `measured` and as `used`, and the names of the tests that they come from."""

    label: str
    fairing: Fairing
    measured: Points
    used: Points
    tests: Sequence[str]

    def summary(self) -> Record:
        counts = {"points": len(self.used.j), "outliers": int(self._is_outlier().sum())}
        return {"variant": self.label} | counts | described(self.fairing)

    def residual_rows(self) -> list[Record]:
        """A value that was left out has no residual."""
        names = ("test", "j", "kt", "kq", "kt_residual", "kq_residual", "outlier", "basis", "ktn", "ktn_residual")
        numbers = np.vstack([self.measured.j, self.measured.values, self.fairing.residuals]).tolist()
        tests = [self.tests[place] for place in self._places()]
        ktn = ktn_residuals = np.full(len(tests), np.nan)
        if self.fairing.nozzle is not None:
            ktn, ktn_residuals = self.measured.nozzle, self.fairing.nozzle.residuals
        bases = ["measured"] * len(tests)
        columns = (tests, *numbers, self._is_outlier().tolist(), bases, ktn.tolist(), ktn_residuals.tolist())
        return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]

    def notes(self, name: str, *, stored: bool = True) -> list[str]:
        left_out = self._left_out(name, "stored" if stored else "shown")
        return [*left_out, *self._outliers(name), *self.support_notes(name), *self.nozzle_notes(name)]

    def nozzle_notes(self, name: str) -> list[str]:
        """No band is stored for KTN, so this is all that tells how well it is known."""
        if self.fairing.nozzle is None:
            return []
        note = f"{name}, {self.label}: KTN has an RMS residual of {self.fairing.nozzle.rms:.4f}, and no band."
        if self.fairing.nozzle.rms > _LARGE_NOZZLE_RESIDUAL:
            note += " That is large. Check its values, the first and last too: cavitation rests on them."
        measured, with_thrust = self.used.j[np.isfinite(self.used.nozzle)], self.used.j[np.isfinite(self.used.kt)]
        low, high = measured.min(), measured.max()
        if low > with_thrust.min() + _UNMEASURED or high < with_thrust.max() - _UNMEASURED:
            note += f" It is measured only from J {low:g} to {high:g}, and beyond that follows the expected shape."
        return [note]

    def support_notes(self, name: str) -> list[str]:
        """Where the curve is weak, and which tests of a group disagree with it."""
        if (spot := self.fairing.weak_spot) is None:
            return self._offsets()
        at_pitch = f" and P/D {spot.pitch_ratio:.2f}" if len(self.tests) > 1 else ""
        where = f"around J {spot.j:.2f}{at_pitch}, where KT is known to ±{spot.half_width:.3f}"
        return [f"{name}, {self.label}: the curve is weakly supported {where}.", *self._offsets()]

    def _misses(self) -> list[tuple[str, Mask, Array]]:
        """The outliers and the residuals of each quantity."""
        outliers, residuals = self.fairing.outliers, self.fairing.residuals
        misses = [("KT", outliers.kt.astype(bool), residuals.kt), ("KQ", outliers.kq.astype(bool), residuals.kq)]
        nozzle = self.fairing.nozzle
        return misses if nozzle is None else [*misses, ("KTN", nozzle.outliers, nozzle.residuals)]

    def _is_outlier(self) -> Mask:
        return np.asarray(np.any([outliers for _, outliers, _ in self._misses()], axis=0))

    def _places(self) -> Index:
        return np.zeros(len(self.used.j), dtype=int) if self.used.test is None else self.used.test

    def _left_out(self, name: str, kept: str) -> list[str]:
        left = (np.isnan(self.used.kt) != np.isnan(self.measured.kt)) | (
            np.isnan(self.used.kq) != np.isnan(self.measured.kq)
        )
        left |= np.isnan(self.used.nozzle) != np.isnan(self.measured.nozzle)
        if not left.any():
            return []
        places, notes = self._places(), []
        for place in np.unique(places[left]):
            j = self.used.j[left & (places == place)]
            where = f"at J {j[0]:g}" if len(j) == 1 else f"at {len(j)} points from J {j[0]:g} to {j[-1]:g}"
            notes.append(
                f"{name}, {self.tests[place]}: values {where} are clamped, padded or far past zero thrust. "
                f"They are {kept}, but left out of the fit."
            )
        return notes

    def _outliers(self, name: str) -> list[str]:
        return [
            f"{name}, {self.tests[self._places()[place]]}: {label} at J {self.used.j[place]:g} is an outlier, "
            f"{residuals[place]:+.2g} from the curve. It is still in the fit, and draws the curve its way."
            for label, outliers, residuals in self._misses()
            for place in outliers.nonzero()[0][:_MOST_NOTES]
        ]

    def _offsets(self) -> list[str]:
        if len(self.tests) < 2:
            return []
        notes = []
        for label, values, residuals in zip(("KT", "KQ"), self.used.values, self.fairing.residuals, strict=True):
            faired, residuals = np.nan_to_num(values - residuals), np.nan_to_num(residuals)
            offsets = np.bincount(self._places(), residuals * faired) / (np.bincount(self._places(), faired**2) + 1e-12)
            notes += [
                f"{self.tests[place]}: {label} lies {offsets[place]:+.0%} from its group's curve. Check this test."
                for place in np.flatnonzero(np.abs(offsets) > _LARGE_OFFSET).tolist()
            ]
        return notes


def described(fairing: Fairing) -> Record:
    names = ("kt_rms", "kq_rms", "pitch_ratio_min", "pitch_ratio_max", "j_min", "j_max")
    numbers = dict(zip(names, fairing.rms + fairing.pitch_range + fairing.j_range, strict=True))
    return {"basis": "fitted", "method": fairing.method, "minimum_drag": fairing.minimum_drag} | numbers


def capped(notes: Sequence[str], most: int = 2 * _MOST_NOTES) -> list[str]:
    more = [f"… and {len(notes) - most:,} more such notes."] if len(notes) > most else []
    return [*notes[:most], *more]
