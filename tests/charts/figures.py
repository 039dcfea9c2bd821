"""Reading a chart back from its Figure."""

import re

import numpy as np


def drawn(axes, gid):
    """Return the points of each line of that kind."""
    return [line.get_xydata() for line in axes.lines if line.get_gid() == gid]


def marks(axes, gid="duty"):
    return np.vstack(drawn(axes, gid))


def caption(figure):
    (text,) = (text for axes in figure.axes for text in axes.texts if text.get_gid() == "caption")
    return " ".join(text.get_text().split())


def stated(figure, *names):
    """Return the number that first follows each name in the caption."""
    return [float(re.search(rf"(?<!\S){re.escape(name)} (-?[\d.]*\d)", caption(figure))[1]) for name in names]


def credit(figure):
    return " ".join(figure.get_supxlabel().split())
