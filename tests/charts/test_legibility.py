from contextlib import nullcontext
from itertools import combinations

import pytest
from matplotlib.text import Text

from catalogue import Drive, Duty, Particulars
from catalogue.render.figure import is_narrow, narrow, new_figure
from catalogue.render.lettering import width_of, wrapped
from tests.ships import KNOT
from tests.support import ROOT

DUTY = Duty(speed_m_s=12 * KNOT, wake=0.25, thrust_kn=150, rpm=160, depth_m=3)
KD = {"series": "kd", "blades": 4, "area_ratio": 0.6}
SHIP = {
    "duty": Duty(diameter_m=3.4, wake=0.25),
    "resistance": {"V [kn]": [9, 10, 11, 12, 13.5], "R [kN]": [126, 155.5, 188.2, 223.9, 283.4]},
    "propellers": 2,
    "drive": Drive(engine_power_kw=1000, engine_rpm=750, gear_ratio=5),
}
CHARTS = {
    "open-water": lambda local: local.chart("open-water", "Ka4-70"),
    "bp-delta": lambda local: local.chart("bp-delta", "B4-55", duty=DUTY),
    "optimum": lambda local: local.chart("optimum", series="sspa", area_ratio=0.6, duty=DUTY),
    "burrill": lambda local: local.chart("burrill", **KD, duty=DUTY),
    "kd-cavitation": lambda local: local.chart("kd-cavitation", **KD, duty=DUTY),
    "blade": lambda local: local.chart("blade", "VP1304"),
    "compare": lambda local: local.plot(local.compare(Particulars(4, 0.55, 0.9), 0.5)),
    "quadrants": lambda local: local.plot(local.quadrants("B4-70", 90, pitch_ratio=1)),
    "engine": lambda local: local.plot(local.operate("B4-55", pitch_ratio=0.8, sea_margin=0.15, **SHIP)),
    "towing": lambda local: local.plot(local.operate("B4-55", pitch_ratio=0.8, towing=True, **SHIP)),
}


def faults(figure, monkeypatch):
    """List the drawn texts that overlap or lie off the page, and any legend inside a panel."""
    seen = {}

    def record(text, renderer):
        if text.get_visible() and text.get_text():
            seen[text] = text.get_window_extent(renderer).padded(-0.5)

    monkeypatch.setattr(Text, "draw", record)
    figure.draw_without_rendering()
    assert len(seen) > 15
    page, legends = figure.bbox, [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
    found = [(a, b) for a, b in combinations(seen, 2) if seen[a].overlaps(seen[b])]
    found += [text for text, box in seen.items() if not (page.contains(*box.p0) and page.contains(*box.p1))]
    for box in (legend.get_window_extent().padded(-0.5) for legend in legends):
        found += [axes for axes in figure.axes if box.overlaps(axes.bbox)]
    if is_narrow():
        found += [text for text in seen if text.get_fontsize() / 72 * 340 / figure.get_figwidth() < 9.5]
    return found


@pytest.mark.parametrize(("kind", "width"), [*((kind, narrow) for kind in CHARTS), ("bp-delta", nullcontext)])
def test_no_text_is_hidden_cut_off_or_too_small_for_a_phone(local, monkeypatch, kind, width):
    with width():
        assert faults(CHARTS[kind](local), monkeypatch) == []


def test_nor_is_it_in_the_plot_of_an_import_with_a_long_name(own, monkeypatch):
    figures = []
    monkeypatch.setattr("catalogue.render.figure.saved", lambda figure, path: figures.append(figure))
    with narrow():
        name = "The spare $starboard$ propeller of the second harbour ferry"
        size = {"blades": 4, "area_ratio": 0.55, "pitch_ratio": 0.9}
        own.import_(ROOT / "examples" / "tank-test.csv", name=name, dry_run=True, plot="unwritten.png", **size)
        assert faults(figures[0], monkeypatch) == []


def test_only_what_is_made_inside_narrow_is_narrow():
    with narrow():
        inside = new_figure("Title")
    assert (inside.get_figwidth(), new_figure("Title").get_figwidth()) == (4.2, 9)


def test_a_word_longer_than_a_line_is_broken_and_nothing_is_lost():
    lines = wrapped(f"a {'W' * 60} z", 2, 10)
    assert ("".join(lines).replace(" ", ""), max(width_of(line, 10) for line in lines) <= 2) == (f"a{'W' * 60}z", True)
