import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from catalogue import Duty, Table
from catalogue.columns import COLUMNS, Column, cells_of, operation_columns, selection_columns, title
from catalogue.render.text_table import TextColumn, text_table, width_of

WORDS = st.text("abc선박", min_size=1, max_size=30)
CELLS = st.lists(WORDS, min_size=1, max_size=6).map(" ".join) | st.floats(0, 1e4).map("{:.2f}".format)


@given(st.lists(st.lists(CELLS, min_size=3, max_size=3), min_size=1, max_size=12), st.integers(60, 140))
def test_no_line_is_too_wide_and_no_letter_is_lost(table, width):
    columns = [TextColumn("", "", cells, any(cell[0].isalpha() for cell in cells)) for cells in table]
    lines = list(text_table(columns, width, keys=0))
    assert max(map(width_of, lines)) <= width
    assert sorted("".join("".join(lines).split())) == sorted("".join("".join(map("".join, table)).split()))


def test_columns_that_do_not_fit_go_on_below_with_the_key_and_a_band_stays_with_its_value():
    columns = [
        TextColumn("name", "", ["A", "B"], True),
        TextColumn("diameter", "m", ["1.000", "12.000"], False),
        TextColumn("power", "kW", ["5", "50"], False),
        TextColumn("±", "kW", ["1", "2"], False, band=True),
    ]
    assert list(text_table(columns, 22)) == [
        *("name  diameter", "             m", "A        1.000", "B       12.000", ""),
        *("name  power   ±", "         kW  kW", "A         5   1", "B        50   2"),
    ]


def test_decimal_points_stand_under_each_other():
    lines = list(text_table([TextColumn("c", "", cells_of("coefficient", [0.5, -12.125, 3.0625]), False)], 80))
    assert len({line.index(".") for line in lines[1:]}) == 1


@pytest.mark.parametrize(
    ("column", "values", "units", "cells"),
    [
        ("rpm", [187.5, 150.0], "metric", ["187.5", "150.0"]),
        ("rpm", [103.0], "metric", ["103"]),
        ("power_kw", [0.5312, 12345.6, None], "metric", ["0.53", "12345.60", "–"]),
        ("kq", [0.03217], "metric", ["0.3217"]),
        ("reynolds", [5e5, 1.25e7], "metric", ["5.00e+05", "1.25e+07"]),
        ("light_running_margin", [-0.048], "metric", ["-4.8"]),
        # By definition: 25.4 mm an inch, 550 ft·lbf/s a horsepower, and 0.45359237 kg a pound.
        ("diameter_m", [1.016], "imperial", ["40.00"]),
        ("depth_m", [0.762], "imperial", ["2.5"]),
        ("power_kw", [186.42497], "imperial", ["250"]),
        ("power_kw_uncertainty", [7.4569987], "imperial", ["10"]),
        ("thrust_kn", [4.4482216], "imperial", ["1000"]),
        ("torque_knm", [1.3558179], "imperial", ["1000"]),
        ("speed_kn", [12.0], "imperial", ["12.00"]),
        ("speed_from_rest_kn", [12.0], "imperial", ["12.00"]),
        ("back_mm", [50.8], "imperial", ["2"]),
    ],
)
def test_a_column_is_converted_and_rounded_alike(column, values, units, cells):
    assert cells_of(column, values, units) == cells


@given(st.lists(st.floats(1e-9, 1e9) | st.just(0.0), min_size=1, max_size=5))
def test_the_largest_number_of_a_column_keeps_four_figures(values):
    shown = cells_of("power_kw", values)
    assert float(shown[values.index(max(values))]) == pytest.approx(max(values), rel=5.01e-4)
    assert len({len(re.sub(r"e.*", "", cell).partition(".")[2]) for cell in shown}) == 1


def test_one_entry_places_a_new_column_in_select_and_operate_and_its_name_heads_it(local, monkeypatch):
    monkeypatch.setitem(COLUMNS, "shaft_loss_kw", Column(place="engine"))
    duty = Duty(speed_m_s=5, thrust_kn=100, diameter_m=3)
    selected, at_work = (
        Table({**found.columns, "shaft_loss_kw": 0.02 * found["power_kw"]})
        for found in (local.select(duty, series="mau", blades=4), local.operate("B4-55", duty, pitch_ratio=0.9))
    )
    assert "shaft_loss_kw" in selection_columns(selected)
    assert "shaft_loss_kw" in operation_columns(at_work, towing=False)
    assert title("shaft_loss_kw", "imperial") == "Shaft loss, hp"
