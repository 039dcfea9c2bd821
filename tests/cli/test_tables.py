"""What people see in a terminal."""

import os
import re
import subprocess

import pytest

from tests.support import PROPCAT, ROOT

TANKER = "select --speed 17.2kn --wake 0.338 --thrust 116.7tf --rpm 103 --depth 6.5 --blades 4"
WORKBOAT = (
    f"select --resistance {ROOT}/examples/workboat.csv --propellers 2 --wake 0.12 --thrust-deduction 0.12 "
    "--engine-power 250hp --engine-rpm 2100 --gear-ratio 3.5 --max-diameter 40in --series wageningen-b --blades 4"
)


def first_table(out):
    """Return its headings' last line and its rows, as words."""
    lines = out.split("\n\n")[1].splitlines()
    start = next(place for place, line in enumerate(lines) if "diameter" in line)
    return lines[start].split(), [line.split() for line in lines[start + 2 :] if "  " in line]


@pytest.mark.parametrize("line", [TANKER, WORKBOAT], ids=["tanker", "workboat"])
def test_in_eighty_columns_a_selection_leads_with_what_is_ordered_and_its_basis(propcat, monkeypatch, line):
    monkeypatch.setenv("COLUMNS", "80")
    out, best = propcat(f"{line} --format table").out, propcat(line).rows[0]
    headings, rows = first_table(out)
    assert max(map(len, out.splitlines())) <= 80
    assert headings[:8] == ["series", "Z", "diameter", "pitch", "P/D", "ratio", "rpm", "eta"]
    size, ratio = best["diameter_m"], best["pitch_ratio"]
    assert rows[0][:5] == [best["series"], "4", f"{size:.3f}", f"{ratio * size:.3f}", f"{ratio:.3f}"]
    assert best["basis"] in rows[0]


def test_imperial_units_show_inches_and_horsepower_but_leave_programs_their_columns(propcat):
    out = propcat(f"{WORKBOAT} --units imperial --format table").out
    for_programs, (best,) = propcat(f"{WORKBOAT} --units imperial"), propcat(WORKBOAT).rows
    assert first_table(out)[1][0][2:4] == ["40.00", f"{40 * best['pitch_ratio']:.2f}"]
    assert "brake power 250 hp" in " ".join(out.split())
    assert for_programs.rows == [best]
    assert "CSV and JSON stay metric" in for_programs.err


def test_a_bare_number_stays_metric_and_is_named(propcat):
    line = "operate B3-55 --diameter 22in --pitch 18in --speed 10kn --units imperial --format table --power"
    bare, with_unit = propcat(f"{line} 100"), propcat(f"{line} 100hp")
    assert bare.err.count("--power 100 is taken in kW") == 1
    assert " 134.1 " in bare.out
    assert "is taken in" not in with_unit.err


def test_the_table_says_how_each_series_defines_pitch_and_area(propcat):
    out = " ".join(propcat(f"{TANKER} --format table").out.split())
    assert re.search(r"Pitch is .*the mean", out)
    assert "Area is expanded, but developed for sspa." in out


def test_warnings_come_first_and_what_was_assumed_is_one_paragraph(propcat):
    *warnings, assumed = propcat(WORKBOAT).err.splitlines()
    assert "No cavitation limit was applied. Give --depth for one." in warnings
    assert not any("water" in warning for warning in warnings)
    assert all(words in assumed for words in ("Salt water", "Gear and shaft lose no power", "at model scale"))


def test_tables_say_whose_basis_they_give(propcat):
    shown, hits = (propcat(f"{line} --format table").out for line in ("show KP213", "nearest --like KP214 --series kd"))
    assert re.search(r"particulars basis +published\n", shown)
    assert re.search(r"curve basis +estimated\n", shown)
    assert "curve" in hits.splitlines()[0]


@pytest.mark.long
@pytest.mark.skipif(os.name == "nt", reason="It needs a pseudo-terminal.")
def test_the_installed_command_fits_a_real_terminal_notes_and_all(sqlite_url):
    import pty
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 64))
    environment = {name: value for name, value in os.environ.items() if name != "COLUMNS"}
    command = [PROPCAT, "--db", sqlite_url, *TANKER.split(), "--series", "kd"]
    subprocess.run(command, stdout=terminal, stderr=terminal, env=environment, check=True)
    os.close(terminal)
    with open(screen, "rb", buffering=0) as shown:
        lines = shown.read(100_000).decode().splitlines()
    assert 55 < max(map(len, lines)) <= 64
    assert "roughness of its blades." in " ".join(" ".join(lines).split())


def test_the_examples_are_written_but_never_over_a_users_file(propcat, tmp_path):
    (tmp_path / "coaster.csv").write_text("mine")
    run = propcat("examples", tmp_path)
    assert (tmp_path / "coaster.csv").read_text() == "mine"
    assert (tmp_path / "workboat.csv").read_bytes() == (ROOT / "examples/workboat.csv").read_bytes()
    assert "were kept: coaster.csv" in run.err
