"""The manual is run: every `propcat` line and Python block of a page, in order, on a catalogue of its own."""

import csv
import re
import shlex
import shutil

import numpy as np
import pytest
from matplotlib.figure import Figure

import catalogue
from catalogue import DatabaseError
from catalogue.cli.main import main
from tests.support import ROOT, sql
from tests.ways_on import commands, require_no_dead_end

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.fixture
def drawn(monkeypatch):
    """The figures that are saved."""
    figures, save = [], Figure.savefig

    def keep(figure, *arguments, **options):
        figures.append(figure)
        save(figure, *arguments, **options)

    monkeypatch.setattr(Figure, "savefig", keep)
    return figures


def has_a_line(axes):
    """Whether a curve or a contour shows within its limits. A lone point, a grid or an axis is none."""
    lines = [line.get_xydata() for line in axes.lines if line.get_transform() == axes.transData]
    lines += [path.vertices for drawn in axes.collections for path in drawn.get_paths()]
    corners = np.sort([axes.get_xlim(), axes.get_ylim()]).T
    inside = (points[((points >= corners[0]) & (points <= corners[1])).all(axis=1)] for points in lines)
    return any(len(np.unique(points, axis=0)) > 4 for points in inside)


def test_a_panel_of_lone_points_counts_as_empty():
    axes = Figure().subplots()
    axes.plot([0.5], [0.2], "o", [0.5], [0.3], "-")
    assert not has_a_line(axes)
    axes.plot(np.linspace(0, 1, 9), np.linspace(0.3, 0, 9))
    assert has_a_line(axes)


@pytest.mark.long
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh") or blocks(p, "python")], ids=lambda p: p.name)
def test_the_examples_work(page, own_sqlite, tmp_path, monkeypatch, capsys, own_postgresql, drawn):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PROPCAT_DATABASE_URL", own_sqlite)
    monkeypatch.setenv("COLUMNS", "100")
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert program == "propcat", "Only propcat lines belong in an sh block; use a text block for the rest."
        monkeypatch.setenv("PROPCAT_DATABASE_URL", own_postgresql if "grant" in arguments else own_sqlite)
        drawn.clear()
        status, (out, err) = main(arguments), capsys.readouterr()
        assert status == 0, f"{line}\n{err}"
        require_no_dead_end(arguments, err)
        is_a_table = "--format" not in arguments and not out.startswith(("[", "{")) and "  " in out
        assert not is_a_table or max(map(len, out.splitlines())) <= 100, f"{line}\n{out}"
        assert bool(drawn) == ("chart" in arguments or "--plot" in arguments or "--report" in arguments), line
        assert all(has_a_line(axes) for figure in drawn for axes in figure.axes), line
    for block in blocks(page, "python"):
        exec(block, {})


def test_every_command_has_help_and_a_documented_example():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for path, command in commands():
        assert f"propcat {' '.join(path)}" in manual
        assert command.help
        assert all(parameter.help for parameter in command.params), path


@pytest.mark.parametrize("page", [*PAGES, *ROOT.glob("CONTRIBUTING.md")], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_erratum_is_listed():
    listed = (ROOT / "docs" / "sources.md").read_text(encoding="utf-8").replace("\\", "")
    for path in ROOT.glob("seeds/*/errata.csv"):
        for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
            assert f"| {row['place']} | {row['printed']} | {row['used']} |" in listed


QUERIES = [query for page in PAGES for query in blocks(page, "sql")]


@pytest.mark.parametrize("query", QUERIES, ids=range(len(QUERIES)))
def test_every_documented_query_gives_rows(url, query):
    if query.startswith("-- PostgreSQL") and not url.startswith("postgresql"):
        with pytest.raises(DatabaseError):
            sql(url, query)
    else:
        assert sql(url, query)


def test_all_of_the_public_api_is_documented():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    methods = [name for name in dir(catalogue.Catalogue) if not name.startswith("_")]
    assert [name for name in catalogue.__all__ + methods if not re.search(rf"[`.]{name}\b", page)] == []
    assert all(getattr(catalogue, name).__doc__ for name in catalogue.__all__)


def test_every_module_that_the_guide_names_exists():
    named = re.findall(r"[\w/]+\.py", (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8"))
    modules = [path.as_posix() for folder in ("catalogue", "tests") for path in (ROOT / folder).rglob("*.py")]
    assert len(named) > 10
    assert [name for name in named if not any(module.endswith(f"/{name}") for module in modules)] == []
