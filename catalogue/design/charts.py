"""The drawing of a designed blade."""

import numpy as np
from sqlalchemy import Connection

from catalogue.cad.charts import blade_diagram
from catalogue.design.flow import SOURCE
from catalogue.design.offsets import blade_of
from catalogue.lookup.browse import citations
from catalogue.render.figure import Chart
from catalogue.table import Design


def plot_design(connection: Connection, answer: Design) -> Chart:
    (whole,) = answer.summary
    title = "D = {diameter_m:g} m, Z = {blades}, AE/A0 {area_ratio:.3f}, P0.7/D {pitch_ratio:.3f}".format(**whole)
    remark = "The sections' thickness form is schematic; the ordinates are exact. The procedure is that of the source."
    return blade_diagram(title, blade_of(answer.geometry), "design", citations(connection, np.array([SOURCE])), remark)
