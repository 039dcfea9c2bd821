"""No Docker engine is needed: the file is held to the Compose schema, and its commands run against a real server."""

import re
import subprocess
import sys

import pytest
import yaml
from sqlalchemy import make_url

from tests.support import ROOT, get, serving, sql

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text(encoding="utf-8"))
SERVICES = COMPOSE["services"]


@pytest.mark.long
def test_the_file_follows_the_compose_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*check, ROOT / "docker-compose.yml"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("name", SERVICES)
def test_no_password_has_a_default_and_ports_are_on_loopback(name):
    service = SERVICES[name]
    passwords = [value for key, value in service["environment"].items() if "PASSWORD" in key]
    assert passwords
    assert all(value.startswith("${") and (":?" in value or value.endswith(":-}")) for value in passwords)
    assert all(":-127.0.0.1}:" in port for port in service.get("ports", []))


@pytest.mark.long
def test_the_health_check_and_the_set_up_command_work(propcat, server, monkeypatch):
    assert "accepting connections" in server.run(
        *SERVICES["database"]["healthcheck"]["test"][1:], "--port", server.port
    )
    url = server.new_database()
    monkeypatch.setenv("PGPASSWORD", server.password)
    assert propcat("", *SERVICES["setup"]["command"], db=url.replace(f":{server.password}", "")).status == 0
    assert sql(url, "SELECT count(*) FROM propellers") == [(66,)]


def test_the_guides_backups_go_to_a_volume_that_the_images_user_owns(propcat, own_postgresql, tmp_path):
    (mount,) = SERVICES["setup"]["volumes"]
    volume, folder = mount.split(":")
    assert volume in COMPOSE["volumes"]
    as_root, _, as_user = (ROOT / "Dockerfile").read_text(encoding="utf-8").partition("\nUSER ")
    assert re.search(rf"^RUN install --directory --owner {as_user.split()[0]} .*{folder}$", as_root, re.MULTILINE)
    guide = (ROOT / "docs" / "admin.md").read_text(encoding="utf-8")
    lines = re.findall(rf"^docker compose run --rm setup (.* {folder}/.*)", guide, re.MULTILINE)
    assert [propcat(line.replace(folder, str(tmp_path)), db=own_postgresql).status for line in lines] == [0, 0]


@pytest.mark.long
def test_the_page_connects_as_an_analyst_and_needs_a_password(propcat, server, own_postgresql, monkeypatch):
    command, user = (
        SERVICES["web-user"]["command"],
        make_url(SERVICES["web"]["environment"]["PROPCAT_DATABASE_URL"]).username,
    )
    monkeypatch.setenv("PROPCAT_USER_PASSWORD", "")
    assert "password is empty" in propcat("", *command, db=own_postgresql).err
    monkeypatch.setenv("PROPCAT_USER_PASSWORD", "for the page")
    assert propcat("", *command, db=own_postgresql).status == 0
    url = server.url(own_postgresql.rpartition("/")[2], user, "for the page")
    with serving(url, *SERVICES["web"]["command"], "--host", "127.0.0.1") as (site, _):
        assert get(f"{site}/propeller?name=VP1304")[0] == 200
    assert "permission denied" in propcat("fit VP1304", db=url).err
