"""A refusal or a note names only ways on that the command has, and they work when followed."""

import shutil

import pytest

from catalogue import Catalogue, CatalogueError, InputError, Particulars
from catalogue.cli import lookup_commands
from tests.support import ROOT
from tests.ways_on import dead_ends

RUNS = ["0,15,340,11.4", "0.75,15,290,10", "1.5,15,220,8.2", "2.25,15,140,5.9", "3,15,55,3.3"]
MAU = "--series mau --blades 4 --area-ratio 0.55 --pitch-ratio 0.9"
TEST = f"import tank-test.csv --name P1 {MAU}"
BLADE = "import blade.csv --name G1 --blades 4 --area-ratio 0.55 --pitch-ratio 1"
STOCK = "import stock.csv"
GROUP = [
    f"import tank-test.csv --name Q{pitch} --series q --blades 4 --area-ratio 0.55 --pitch-ratio {pitch}"
    for pitch in (0.8, 0.95, 1.1)
]
SCREWS = "was not tested in four quadrants. All four quadrants are known for the published curves of B4-70"
IN_KD = "--series kd --blades 4 --area-ratio 0.6 --pitch-ratio 0.85"

CASES = [
    # What is run first, the command, what it says, what it must not say, and the way on as followed.
    ([], "curve KP214 --pitch-ratio 0.85", "give its name as --like", None, "curve --like KP214 --pitch-ratio 0.85"),
    ([], "curve KP214 --pitch-ratio 0.85", "give --series kd", None, f"curve {IN_KD}"),
    (
        [],
        "curve KP214 --pitch-ratio 1.6",
        "These cover it: mau.",
        "--",
        "curve --series mau --blades 4 --area-ratio 0.6 --pitch-ratio 1.6",
    ),
    ([], "chart open-water KP214 --pitch-ratio 0.85", "give --series kd", "carry", f"chart open-water {IN_KD}"),
    ([], "chart optimum B4-55", "in place of a name", None, None),
    ([], "chart blade --series mau", "in place of a series", None, None),
    ([], "quadrants KP214 --pitch-ratio 0.85", SCREWS, "--", "quadrants B4-70 --pitch-ratio 0.85"),
    ([], "quadrants MAU4-55", SCREWS, "--", None),
    ([], "quadrants Ka4-70 --pitch-ratio 1 --pitch-basis mean", SCREWS, "--", None),
    ([], "quadrants --series mau --blades 7 --area-ratio 0.7 --pitch-ratio 1", SCREWS, "cover it", None),
    ([], "quadrants B4-70", "Choose one with --pitch-ratio", None, "quadrants B4-70 --pitch-ratio 1"),
    (
        [STOCK],
        "quadrants S1 --pitch-ratio 0.8",
        "give --series wageningen-b",
        "carry",
        "quadrants --series wageningen-b --blades 4 --area-ratio 0.7 --pitch-ratio 0.8",
    ),
    ([], "compare --blades 8 --area-ratio 0.7 --pitch-ratio 1", "No series covers", "carry", None),
    ([], "compare --blades 4 --area-ratio 0.7 --pitch-ratio 2.2", "`propcat curve` with --like", None, None),
    ([], "nearest --curve runs.csv", "in a column headed diameter_m.", "--", "nearest --curve whole.csv"),
    ([], "nearest --curve runs.csv", "in a column headed temperature_c.", "--", None),
    (
        [],
        f"import runs.csv --name R {MAU}",
        "or as --diameter.",
        None,
        f"import runs.csv --name R {MAU} --diameter 0.25 --temperature 15",
    ),
    ([], "design tanker-1956.toml --save KP214", "another --save", None, "design tanker-1956.toml --save T1"),
    ([TEST], "fit P1 --degree 2", "`propcat curve` with --variant", None, f"curve {MAU} --variant 'P/D 0.9'"),
    ([TEST], "edit P1 --set area_ratio=0.6", "`propcat curve` with --variant", None, None),
    ([TEST], "remove P1", "`propcat curve` with --variant", None, None),
    ([BLADE], "edit G1 --set pitch_ratio=1.2", "not 1.2.", "See", None),
    ([*GROUP, "fit Q0.8 --group --degree 2"], "remove Q0.95", "chosen for it in `propcat fit`", None, None),
]


@pytest.fixture
def files(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    headings = "V [m/s],n [rps],T [N],Q [Nm]"
    (tmp_path / "runs.csv").write_text("\n".join([headings, *RUNS]))
    whole = [f"{headings},diameter_m,temperature_c", *(f"{run},0.25,15" for run in RUNS)]
    (tmp_path / "whole.csv").write_text("\n".join(whole))
    (tmp_path / "stock.csv").write_text("name,series,blades,area_ratio,pitch_ratio\nS1,wageningen-b,4,0.7,1\n")


@pytest.mark.parametrize(("before", "line", "said", "unsaid", "followed"), CASES, ids=[case[1] for case in CASES])
def test_a_way_on_can_be_followed(propcat, own_sqlite, files, before, line, said, unsaid, followed):
    for step in before:
        assert propcat(step, db=own_sqlite).rows
    err = propcat(line, db=own_sqlite).err
    assert said in err
    assert unsaid is None or unsaid not in err
    if followed:
        assert (run := propcat(followed, db=own_sqlite)).status == 0, run.err


@pytest.mark.parametrize(
    ("call", "parameters"),
    [
        (lambda own: own.chart("open-water", "KP214", pitch_ratio=0.85), ("series",)),
        (lambda own: own.quadrants("S1", pitch_ratio=0.8), ("series",)),
        (lambda own: own.nearest_curve("runs.csv"), ()),
        (lambda own: own.edit("G1", set={"pitch_ratio": 1.2}), ()),
    ],
    ids=["chart", "quadrants", "nearest_curve", "edit"],
)
def test_a_method_names_no_keyword_that_it_lacks(propcat, own_sqlite, files, call, parameters):
    assert all(propcat(step, db=own_sqlite).rows for step in (STOCK, BLADE))
    with Catalogue.open(own_sqlite) as own, pytest.raises(CatalogueError) as caught:
        call(own)
    assert caught.value.parameters == parameters
    assert str(caught.value).endswith(".")


@pytest.mark.parametrize(
    ("line", "err", "found"),
    [
        ("operate B4-55", "Add --extrapolate.", ["--extrapolate"]),
        ("curve B4-55", "Add --extrapolate.", []),
        ("--db curve --format=csv operate", "Add --extrapolate, or --debug.", ["--extrapolate"]),
        ("db backup b", "Add --replace, or --role editor.", ["--role"]),
        ("compare", "Use `propcat curve` with --like.", []),
        ("compare", "See `propcat curve`.\nGive --like.", ["--like"]),
        ("compare", "Run `propcat db mend`.", ["propcat db mend"]),
        ("operate", "Give --scale ittc or --scale ship. --scale is a word.", ["--scale ship"]),
        ("operate --extrapolate", "No such option: --extrapolate", []),
    ],
)
def test_the_check_tells_a_dead_end_from_a_way_on(line, err, found):
    assert dead_ends(line.split(), err) == found


def test_every_run_is_checked(propcat, monkeypatch):
    def refuse(*arguments):
        raise InputError("Add --extrapolate.")

    monkeypatch.setattr(lookup_commands, "ask", refuse)
    with pytest.raises(AssertionError, match="cannot be given --extrapolate"):
        propcat("compare")


@pytest.mark.parametrize(
    ("typed", "readings"),
    [
        (16, "in inches it is 0.4064 m; in feet it is 4.8768 m; in centimetres it is 0.16 m"),
        (100, "in inches it is 2.54 m; in centimetres it is 1 m; in millimetres it is 0.1 m"),
        (250, "in millimetres it is 0.25 m"),
    ],
)
def test_a_diameter_too_large_for_metres_is_read_in_the_likely_units(local, typed, readings):
    with pytest.raises(InputError) as caught:
        local.nearest(Particulars(4, 0.55, 0.9), max_diameter_m=typed)
    assert str(caught.value) == f"A diameter of {typed} m seems to be in another unit: {readings}."
