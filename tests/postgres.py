"""A real PostgreSQL server on loopback, from the PostgreSQL installed on this machine."""

import hashlib
import hmac
import os
import re
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from base64 import b64encode
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest
from sqlalchemy import URL, make_url

AS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0
HOW_TO_GET = {
    "PostgreSQL": "apt-get install postgresql, conda install -c conda-forge postgresql, or brew install postgresql@18",
    "PgBouncer": "apt-get install pgbouncer, or brew install pgbouncer",
}
USUAL_PLACES = (
    "usr/lib/postgresql/*/bin",
    "usr/pgsql-*/bin",
    "opt/homebrew/opt/postgresql*/bin",
    "usr/local/opt/postgresql*/bin",
    "home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
)


def lacking(program):
    """A newcomer's run skips what it cannot do, and CI's fails."""
    advice = f". To get it: {HOW_TO_GET[program]}" if program in HOW_TO_GET else ""
    (pytest.fail if os.environ.get("PROPCAT_REQUIRE_PROGRAMS") else pytest.skip)(f"{program} is not installed{advice}")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def programs(root=Path("/")):
    """The folder of PostgreSQL's server programs: on the path, in conda's environment, or the newest of a packager."""
    conda = os.environ.get("CONDA_PREFIX")
    initdb = shutil.which("initdb") or (conda and shutil.which("initdb", path=Path(conda, "bin")))
    if initdb:
        return Path(initdb).resolve().parent
    packaged = [found.parent for place in USUAL_PLACES for found in root.glob(f"{place}/initdb")]
    return max(packaged, key=lambda folder: list(map(int, re.findall(r"\d+", folder.parent.name))), default=None)


def verifier(password):
    """The password as SCRAM stores it (RFC 5802), hashed once. Each login would repeat the usual 4,096 rounds twice."""
    salt = secrets.token_bytes(16)
    salted = hashlib.pbkdf2_hmac("sha256", password.encode(), salt, 1)
    client_key, server_key = (hmac.digest(salted, name, "sha256") for name in (b"Client Key", b"Server Key"))
    parts = (salt, hashlib.sha256(client_key).digest(), server_key)
    return "SCRAM-SHA-256$1:{}${}:{}".format(*(b64encode(part).decode() for part in parts))


class Server:
    """One that is not `durable` does not wait for the disk. With `every_way` it also listens on ::1 and in `folder`."""

    def __init__(self, primary=None, durable=True, every_way=False):
        if programs() is None:
            lacking("PostgreSQL")
        self.folder = Path(tempfile.mkdtemp(prefix="propcat-pg-"))
        self.data = self.folder / "data"
        self.port = free_port()
        self.password = primary.password if primary else secrets.token_hex(8)
        self.bin, self._durable, self._every_way = programs(), durable, every_way
        if AS_ROOT:
            shutil.chown(self.folder, "nobody")
            self.folder.chmod(0o755)
        if primary:
            self.run("pg_basebackup", "-d", primary.url("postgres"), "-D", self.data, "-R", "--checkpoint=fast")
        else:
            (self.folder / "password").write_text(verifier(self.password))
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
        addresses, sockets = ("127.0.0.1,::1", self.folder) if self._every_way else ("127.0.0.1", "")
        options = f"-p {self.port} -c listen_addresses={addresses} -c unix_socket_directories={sockets}"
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
            # Since version 15 the copy goes through the log, which is slower unless a checkpoint waits for the disk.
            by_files = connection.info.server_version >= 150000 and not self._durable
            strategy = " STRATEGY file_copy" if by_files else ""
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}{strategy}")
        return self.url(name)

    def drop_database(self, url):
        """Before its files reach the disk, which makes deleting them slow."""
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {url.rpartition('/')[2]} (FORCE)")


@contextmanager
def pooler(server, passwords):
    """PgBouncer in transaction mode, with one server session a user. Yields what turns a URL into a pooled one."""
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin:/usr/local/sbin")
    if program is None:
        lacking("PgBouncer")
    port = free_port()
    users, settings, log = (server.folder / f"pooler-{port}.{ending}" for ending in ("users", "ini", "log"))
    users.write_text("".join(f'"{user}" "{password}"\n' for user, password in passwords.items()))
    settings.write_text(
        f"[databases]\n* = host=127.0.0.1 port={server.port}\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
        f"auth_type = scram-sha-256\nauth_file = {users}\npool_mode = transaction\ndefault_pool_size = 1\n"
    )
    with log.open("w") as output:
        process = subprocess.Popen([program, settings], user="nobody" if AS_ROOT else None, stderr=output)
    try:
        while "process up" not in log.read_text():
            assert process.poll() is None, log.read_text()
            time.sleep(0.01)
        yield lambda url: make_url(url).set(port=port).render_as_string(hide_password=False)
    finally:
        process.kill()
        process.wait()
