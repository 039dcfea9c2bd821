import numpy as np
import pytest

from tests.support import contents
from tests.tank import coefficients, measured, sheet

pytestmark = pytest.mark.usefixtures("without_layout")


def test_a_dry_run_reports_and_draws_the_fit_and_stores_nothing(propcat, own_url, local, tmp_path):
    rows, before = measured(local, "mau", 1, noise=0.002), contents(own_url)
    path, plot = sheet(tmp_path, ("Trial", 0.55, 1, rows)), tmp_path / "fit.svg"
    (dry,) = propcat("import --dry-run --plot", plot, path, db=own_url).rows
    assert contents(own_url) == before
    assert all(part in plot.read_text() for part in ("Trial, P/D 1", "measured (circles)", "PolyCollection"))

    propcat("import", path, db=own_url)
    j, kt, _ = np.transpose(rows)
    fitted = [row["kt"] for row in propcat("curve Trial --j", ",".join(map(str, j)), db=own_url).rows]
    assert dry["kt_rms"] == pytest.approx(np.sqrt(np.mean((kt - fitted) ** 2)))


def test_a_plot_that_cannot_be_made_leaves_nothing_imported(propcat, own_sqlite, local, tmp_path):
    before, points = contents(own_sqlite), sheet(tmp_path, ("Trial", 0.55, 1, measured(local, "mau", 1)))
    line = "import --series ours --blades 4 --area-ratio 0.55 --pitch-range 0.8:1 --plot"
    assert "this import has none" in propcat(line, tmp_path / "a.png", coefficients(tmp_path), db=own_sqlite).err
    assert propcat("import --plot", tmp_path / "a.doc", points, db=own_sqlite).status == 2
    assert contents(own_sqlite) == before
