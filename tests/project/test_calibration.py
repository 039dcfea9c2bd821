"""The shipped estimates and the validation table are what the solver gives today."""

import csv

import numpy as np
import pytest

from calibration import cases, curves, validation
from calibration.workbench import ESTIMATES, workbench
from catalogue.curves.estimate import Method
from catalogue.hydro.polynomials import Term, TermPair, evaluate

pytestmark = pytest.mark.long

STALE = "Run `python -m calibration`."


@pytest.fixture(scope="module")
def bench():
    with workbench() as opened:
        yield opened


def test_the_seeded_estimates_are_not_stale(bench):
    stored = list(csv.reader((ESTIMATES / "terms.csv").read_text(encoding="utf-8").splitlines()))[1:]
    fresh = curves.estimates(bench)
    assert {estimate.row.label for estimate in fresh} == {row[0] for row in stored}
    for estimate in fresh:
        row = estimate.row
        old = [Term(q, float(value), int(i), int(k)) for label, q, value, i, k in stored if label == row.label]
        pitch = np.linspace(row.pitch_ratio_min, row.pitch_ratio_max, 5)
        for pair in (("kt", "kq"), ("kt_uncertainty", "kq_uncertainty"), ("j_min", "j_max")):
            was, now = (
                TermPair(terms, pair, 4, 4).collapse(pitch, 1.0).swapaxes(0, 1) for terms in (old, estimate.terms)
            )
            for j in (0 * pitch, pitch / 2, pitch):
                np.testing.assert_allclose(evaluate(was, j), evaluate(now, j), atol=1e-6, err_msg=STALE)


def test_the_documented_errors_of_the_cases_left_out_are_todays(bench):
    real = cases.real_propellers(bench)
    lines = validation.real_lines(Method.stored(bench.connection), real) + validation.combined_lines(bench)
    lines += validation.carrying_lines(bench) + validation.combined_on_real_lines(bench, real)
    page = (validation.DOCS / "estimates.md").read_text(encoding="utf-8")
    assert [line for line in lines if line not in page] == [], STALE
