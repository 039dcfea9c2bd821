"""The package as users get it: installed somewhere else, with the checkout gone."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.support import ROOT


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.long
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_readme_works_in_an_installed_copy_without_the_checkout(tmp_path, route):
    checkout, environment = tmp_path / "checkout", tmp_path / "environment"
    ignored = shutil.ignore_patterns(".*", "__pycache__", "dist")
    shutil.copytree(ROOT, checkout, ignore=ignored)
    if route == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, cwd=checkout)
        (requirement,) = tmp_path.glob("*.whl")
    else:
        author = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
        for step in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
            run("git", *step, cwd=checkout)
        requirement = f"git+{checkout.as_uri()}"
    venv.create(environment)
    scripts = environment / ("Scripts" if os.name == "nt" else "bin")
    # The dependencies are borrowed from this environment, so nothing is downloaded. Its link to the checkout is
    # a .pth file, which Python does not follow in a borrowed folder.
    (site,) = environment.rglob("site-packages") if os.name == "nt" else environment.glob("lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed"]
    run(scripts / "python", "-m", "pip", "install", *options, requirement, cwd=tmp_path)
    shutil.rmtree(checkout)

    where = run(scripts / "python", "-c", "from catalogue.store.resources import SEEDS; print(SEEDS)", cwd=environment)
    hits = run(scripts / "propcat", "nearest", "--like", "KP214", "--format", "json", cwd=environment)
    assert where.strip() == str((site / "catalogue" / "seeds").resolve())
    assert json.loads(hits)[0]["name"] == "SSPA 4.60"

    (desk := tmp_path / "desk").mkdir()
    (block,) = re.findall(
        r"^```sh\n(.*?)^```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )
    lines = [shlex.split(line, comments=True)[1:] for line in block.replace("\\\n", " ").splitlines()]
    # One process for them all, since each would load the same libraries again.
    script = f"from catalogue.cli.main import main\nfor line in {lines!r}: assert main(line) == 0, line"
    run(scripts / "python", "-c", script, cwd=desk)
    written = {line[line.index(flag) + 1] for line in lines for flag in ("--plot", "--report") if flag in line}
    assert {path.name for path in desk.iterdir()} == {"examples", *written}
