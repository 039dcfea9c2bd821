"""A curve as plain polynomials in J of a chosen degree, the form that manoeuvring models take."""

from typing import Any

import numpy as np

from catalogue.checks import checked
from catalogue.errors import InputError
from catalogue.hydro.arrays import Array
from catalogue.messages import notes_of, say
from catalogue.table import Table, tabulate
from catalogue.vocabulary import POWER

SAMPLES = 201
_EXACT = 1e-12
_LABELS = (
    *("name", "series", "blades", "area_ratio", "pitch_ratio", "pitch_basis", "area_basis"),
    *("variant", "reynolds", "scaling", "source", "caution", "carried_from"),
)


def as_polynomials(curve: Table, degree: int) -> Table:
    """Least squares through the rows of one propeller's curve, with a row for each term."""
    if (whole := checked("Degree", degree, (1, POWER[1])).item()) != int(whole):
        raise InputError(f"Degree {whole:g} is not a whole number.")
    degree, j, first = int(whole), curve["j"].ravel(), next(iter(curve))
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
    """The coefficients, lowest power first, and the residuals. A curve of a lower degree gets zeros, not rounding."""
    for tried in range(1, degree + 1):
        coefficients = np.polynomial.Polynomial.fit(j, values, tried).convert().coef
        residuals = np.polynomial.Polynomial(coefficients)(j) - values
        if np.abs(residuals).max() < _EXACT:
            coefficients, residuals = np.where(np.abs(coefficients) < _EXACT, 0.0, coefficients), 0 * np.abs(residuals)
            break
    return np.pad(coefficients, (0, degree + 1 - len(coefficients))), residuals
