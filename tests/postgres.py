"""A real PostgreSQL server on loopback, from the PostgreSQL installed on this machine."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest
from sqlalchemy import URL

AS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0


def lacking(program):
    """A newcomer's run skips what it cannot do, and CI's fails."""
    (pytest.fail if os.environ.get("PROPCAT_REQUIRE_PROGRAMS") else pytest.skip)(f"{program} is not installed")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def programs():
    """The folder of PostgreSQL's server programs: on the path, or else the newest where Debian puts them."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    initdb = shutil.which("initdb") or (debian and debian[-1])
    return Path(initdb).resolve().parent if initdb else None


class Server:
    """One that is not `durable` does not wait for the disk."""

    def __init__(self, primary=None, durable=True):
        if programs() is None:
            lacking("PostgreSQL")
        self.folder = Path(tempfile.mkdtemp(prefix="propcat-pg-"))
        self.data = self.folder / "data"
        self.port = free_port()
        self.password = primary.password if primary else secrets.token_hex(8)
        self.bin, self._durable = programs(), durable
        if AS_ROOT:
            shutil.chown(self.folder, "nobody")
            self.folder.chmod(0o755)
        if primary:
            self.run("pg_basebackup", "-d", primary.url("postgres"), "-D", self.data, "-R", "--checkpoint=fast")
        else:
            (self.folder / "password").write_text(self.password)
            options = ["-U", "admin", "-A", "scram-sha-256", "--pwfile", self.folder / "password", "-E", "UTF8"]
            self.run("initdb", "-D", self.data, "--no-sync", "--locale=C", *options)
        self.start()

    def run(self, program, *arguments):
        command = [self.bin / program, *map(str, arguments)]
        user = "nobody" if AS_ROOT else None
        done = subprocess.run(command, user=user, cwd=self.folder, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories="
        options += "" if self._durable else " -c fsync=off -c synchronous_commit=off -c full_page_writes=off"
        self.run("pg_ctl", "start", "-w", "-D", self.data, "-l", self.folder / "log", "-o", options)

    def stop(self, mode="immediate"):
        self.run("pg_ctl", "stop", "-w", "-D", self.data, "-m", mode)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if (self.data / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)

    def url(self, database, user="admin", password=None):
        address = URL.create("postgresql", user, password or self.password, "127.0.0.1", self.port, database)
        return address.render_as_string(hide_password=False)

    def new_database(self, template="template0"):
        name = f"db_{secrets.token_hex(6)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.url(name)
