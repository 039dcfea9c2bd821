import ast
import re
from collections import Counter

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "catalogue"
FOLDERS = sorted(path.parent for path in PACKAGE.glob("*/**/__init__.py"))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_folder_is_small_and_says_in_one_line_what_belongs_there(folder):
    about = ast.get_docstring(ast.parse((folder / "__init__.py").read_text(encoding="utf-8")))
    assert len(about.splitlines()) == 1
    assert len(list(folder.glob("[!_]*.py"))) <= 15


def test_no_two_modules_share_a_name_or_differ_only_in_its_ending():
    stems = Counter(path.stem.removesuffix("s").removesuffix("ing") for path in PACKAGE.rglob("[!_]*.py"))
    assert [stem for stem, count in stems.items() if count > 1] == []


def test_the_tests_mirror_the_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    assert {str(folder) for folder in folders if not (PACKAGE / folder).is_dir()} == {"project", "promises"}


def test_every_module_that_the_guide_names_exists():
    named = re.findall(r"[\w/]+\.py", (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8"))
    modules = [path.as_posix() for path in (ROOT / "catalogue").rglob("*.py")]
    assert len(named) > 10
    assert [name for name in named if not any(module.endswith(f"/{name}") for module in modules)] == []
