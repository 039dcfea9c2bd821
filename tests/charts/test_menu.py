import numpy as np
import pytest

from catalogue import Duty

pytestmark = pytest.mark.usefixtures("without_layout")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("open-water VP1304", ["published, measured", "Barkmann"]),
        ("open-water --series kd --blades 4 --area-ratio 0.6", ["estimated (dashed)", ">0.9<", "stroke-dasharray"]),
        ("kq-j5 'SSPA 4.53'", ["optimum diameter", "estimated (dashed)"]),
        ("bp-delta MAU4-55", ["optimum diameter", "Basis: published", "Suh"]),
        ("optimum --series sspa --area-ratio 0.6", ["Z = 4", "Z = 5", "Z = 6, extended"]),
        ("kt-j4 --series wageningen-b --blades 6 --area-ratio 1", ["Outside the area ratios tested"]),
        ("open-water B2-30", ["Kuiper"]),
        ("kd-cavitation", ["20 %", "no 30 % data"]),
        ("blade 'SSPA 1956 tanker'", ["Basis: design", "Lindgren"]),
    ],
)
def test_each_chart_states_its_basis_and_source(propcat, tmp_path, line, words):
    assert propcat(f"chart {line} --plot", tmp_path / "c.svg").status == 0
    drawn = (tmp_path / "c.svg").read_text(encoding="utf-8")
    assert [word for word in words if word not in drawn] == []


def test_the_optimum_line_of_the_bp_chart_is_what_select_finds(local):
    bp, pitch = local.chart("bp-delta", "B4-55").axes[0].lines[0].get_data()
    duty = Duty(speed_m_s=12 * 0.51477, power_kw=10_000 * 0.7355, rpm=120, water="fresh", temperature_c=4)
    (row,) = local.select(duty, series="wageningen-b", blades=4, area_ratio=0.55)
    assert np.interp(120 * 10_000**0.5 / 12**2.5, bp, pitch) == pytest.approx(row["pitch_ratio"], abs=0.002)


def test_the_suffix_chooses_the_format(propcat, tmp_path):
    for name, start in (("c.png", b"\x89PNG"), ("c.PDF", b"%PDF")):
        propcat("chart kd-cavitation --plot", tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    assert propcat("chart kd-cavitation --plot", tmp_path / "c.bmp").status == 2
    assert "no such folder" in propcat("chart kd-cavitation --plot", tmp_path / "absent" / "c.svg").err
    assert "range of pitch ratios" in propcat("chart bp-delta VP1304").err
