import numpy as np
import pytest

from catalogue.hydro.fitting.tails import measured_values

J = np.arange(13) / 10
KQ = 0.06 - 0.045 * J


def left_out(kt, kq=KQ, j=J):
    return [j[np.isnan(values)].tolist() for values in measured_values(j, np.array(kt), np.array(kq))]


@pytest.mark.parametrize(
    ("kt", "expected"),
    [
        (0.38 - 0.4 * J, []),
        (np.maximum(0.38 - 0.4 * J, 0), [1.0, 1.1, 1.2]),
        (np.maximum((0.4 - 0.4 * J).round(4), 0), [1.1, 1.2]),
        (np.where(J < 0.65, 0.4 - 0.4 * J, 0), [0.7, 0.8, 0.9, 1.0, 1.1, 1.2]),
        (0.4 - 0.4 * np.minimum(J, 0.9), [1.0, 1.1, 1.2]),
        (np.maximum(0.38 - 0.4 * J, 0.001), [1.0, 1.1, 1.2]),
        ((0.48 - 0.4 * J).round(4), []),
    ],
    ids=[
        "negative thrust",
        "clamped",
        "clamped after a true zero",
        "padded early",
        "held",
        "floor",
        "ends at a true zero",
    ],
)
def test_only_what_was_not_measured_is_left_out(kt, expected):
    assert left_out(kt) == [expected, []]


def test_a_row_of_zeros_is_left_out_wherever_it_stands():
    blank = np.isin(J, (0, 0.5))
    assert left_out(np.where(blank, 0, 0.5 - 0.4 * J), np.where(blank, 0, KQ)) == [[0, 0.5], [0, 0.5]]


def test_a_repeated_run_with_the_same_reading_stays():
    j = np.array([0, 0.3, 0.6, 0.9, 0.901])
    assert left_out([0.4, 0.3, 0.2, 0.05, 0.05], [0.06, 0.05, 0.03, 0.01, 0.01], j) == [[], []]
