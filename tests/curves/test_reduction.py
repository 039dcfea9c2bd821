import numpy as np
import pytest

from catalogue import InputError, Particulars


def terms(rows, quantity):
    return [row["coefficient"] for row in rows if row["quantity"] == quantity]


def test_at_its_own_degree_or_above_it_gives_the_published_terms(propcat):
    """At P/D 1 each is the sum of Oosterveld's coefficients with that power of J."""
    rows = propcat("curve Ka4-70 --pitch-ratio 1 --polynomial 6").rows
    kt = [0.030550 + 0.667657 - 0.172529, -0.148687 - 0.432612 - 0.017293, 0.285076, -0.391137, 0, 0, 0]
    assert terms(rows, "kt") == pytest.approx(kt, abs=1e-11)
    assert terms(rows, "ktn")[5:] == pytest.approx([-0.37062, 0.323447 - 0.081101 - 0.016149], abs=1e-8)
    assert {(row["basis"], row["max_residual"]) for row in rows} == {("published", 0)}


def test_a_lower_degree_is_a_fit_whose_residual_is_true(local):
    rows = list(local.curve("B4-55", [0.2, 0.7], pitch_ratio=0.9).polynomial(1))
    fine = local.curve("B4-55", np.linspace(0.2, 0.7, 201), pitch_ratio=0.9)
    for quantity, row in (("kt", rows[0]), ("kq", rows[2])):
        line = np.polyfit(fine.j, fine[quantity], 1)
        left = np.polyval(line, fine.j) - fine[quantity]
        assert terms(rows, quantity) == pytest.approx(line[::-1])
        assert (row["rms_residual"], row["max_residual"]) == pytest.approx((left.std(), np.abs(left).max()))
        assert (row["j_min"], row["j_max"], row["basis"], row["max_uncertainty"]) == (0.2, 0.7, "fitted", None)


def test_an_estimate_stays_one_and_keeps_its_uncertainty(local):
    curve = local.curve("KP214")
    row = next(iter(curve.polynomial(2)))
    assert (row["basis"], row["max_uncertainty"]) == (
        "estimated",
        pytest.approx(curve["kt_uncertainty"].max(), rel=0.01),
    )


@pytest.mark.parametrize(
    ("j", "pitch", "degree"), [(None, 1, 0), (None, 1, 9), (None, 1, 2.5), (0.5, 1, 2), ([0, 0.5], [0.8, 1], 2)]
)
def test_it_needs_one_propeller_a_range_of_j_and_a_degree(local, j, pitch, degree):
    with pytest.raises(InputError):
        local.curve(Particulars(4, 0.55, pitch), j, series="mau").polynomial(degree)
