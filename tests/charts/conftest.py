import pytest
from matplotlib.axis import Axis
from matplotlib.figure import Figure


@pytest.fixture(autouse=True)
def _without_minor_ticks(monkeypatch):
    """They bear no text, and are half the time of a layout. The tests of sheets and pages draw them."""
    monkeypatch.setattr(Axis, "get_minorticklocs", lambda axis: [])


@pytest.fixture
def without_layout(monkeypatch):
    """Spare a test of a chart's words the fitting of its panels, which test_legibility.py checks."""
    monkeypatch.setattr(Figure, "get_layout_engine", lambda figure: None)
