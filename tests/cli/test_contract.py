import csv
import io
import subprocess
import sys
from pathlib import Path

import pytest

B4 = "curve B4-55 --pitch-ratio 0.9"


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("nearest --blades 0 --area-ratio 0.55 --pitch-ratio 0.9", 2, "Blade number 0"),
        ("nearest --blades 3.5 --area-ratio 0.55 --pitch-ratio 0.9", 2, "3.5 is not a whole number"),
        ("nearest --blades 4 --area-ratio -0.55 --pitch-ratio 0.9", 2, "Area ratio -0.55"),
        ("nearest --blades 4 --area-ratio 0.55 --pitch-ratio nan", 2, "Pitch ratio nan"),
        ("nearest --blades 4 --area-ratio 55 --pitch-ratio 0.9", 2, "Did you mean 0.55?"),
        ("nearest --blades 4 --area-ratio 0.55", 2, "--pitch-ratio"),
        ("nearest --like KP214 --limit 0", 2, "Limit 0"),
        ("nearest --like KP214 --pitch-basis tip", 2, "nominal, mean, 0.7r"),
        (f"{B4} --j 1.2", 1, "thrust falls to zero"),
        (f"{B4} --j -0.1", 2, "J -0.1"),
        (f"{B4} --j 0:1:1e-9", 2, "1e+09 rows"),
        (f"{B4} --j 0:1:0", 2, "step above zero"),
        (f"{B4} --j half", 2, "cannot be read"),
        (f"{B4} --reynolds 2", 2, "Reynolds number 2"),
        (f"{B4} --blades 5", 2, "its own blade number"),
        ("curve B4-55", 2, "0.50–1.40"),
        ("curve VP1304 --pitch-ratio 1.2", 1, "1.635 only"),
        ("curve --blades 4 --area-ratio 0.55 --pitch-ratio 0.9", 2, "--series"),
        ("show KP241", 1, "Did you mean KP2"),
        ("show KP214 --points --geometry", 2, "one of"),
        ("list --series kdd", 1, "Did you mean kd?"),
        ("nearst", 2, "nearest"),
    ],
)
def test_bad_input_gets_a_message_and_changes_nothing(propcat, sqlite_url, line, status, message):
    before = Path(sqlite_url).read_bytes()
    run = propcat(line)
    assert (run.status, run.out) == (status, "")
    assert message in run.err
    assert "Traceback" not in run.err
    assert Path(sqlite_url).read_bytes() == before


@pytest.mark.parametrize(
    ("line", "columns"),
    [
        ("nearest --like KP214", "name series blades area_ratio pitch_ratio distance basis"),
        (B4, "j kt kq eta basis kt_uncertainty kq_uncertainty"),
        ("list --series kd", "name series"),
        ("show 'vp 1304' --points", "test j kt kq basis"),
        ("show KP214 --geometry", "r_over_r chord_over_d pitch_over_d thickness_over_chord camber_over_chord"),
    ],
)
def test_csv_and_json_have_the_same_promised_columns_at_full_precision(propcat, line, columns):
    run = propcat(line)
    from_csv = list(csv.DictReader(io.StringIO(propcat(f"{line} --format csv").out)))
    assert set(columns.split()) <= set(run.rows[0])
    assert "NaN" not in run.out
    for row, cells in zip(run.rows, from_csv, strict=True):
        assert all(float(cells[name]) == value for name, value in row.items() if isinstance(value, float))


def test_people_see_ten_kq_labelled_so_and_notes_go_to_stderr(propcat):
    run = propcat(f"{B4} --j 0.5 --format table")
    assert [line.split() for line in run.out.splitlines()[-2:]] == [
        ["j", "kt", "10kq", "eta", "basis"],
        ["0.5000", "0.2188", "0.3217", "0.541", "published"],
    ]
    assert "Highest efficiency" in run.err


def test_j_takes_a_value_a_list_or_a_range(propcat):
    for text, values in {"0.5": [0.5], "0.2,0.4": [0.2, 0.4], "0:0.3:0.1": [0, 0.1, 0.2, 0.3]}.items():
        assert [row["j"] for row in propcat(f"{B4} --j {text}").rows] == values


def test_debug_lets_the_traceback_through(propcat):
    with pytest.raises(LookupError):
        propcat("show nothing --debug")


@pytest.mark.parametrize("line", ["nearest --like KP214", B4])
def test_a_look_up_loads_none_of_the_heavy_libraries(sqlite_url, line):
    script = "import sys; from catalogue.cli.main import main; assert not main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "--db", sqlite_url, *line.split()]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert not {"pandas", "scipy", "alembic", "matplotlib", "rich"} & set(loaded)
    assert not {"catalogue.store.schema", "sqlalchemy.dialects.postgresql"} & set(loaded)
