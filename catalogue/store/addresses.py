"""Where a database is: a file's name or a URL, read without ever showing its password."""

import re
from pathlib import Path
from urllib.parse import unquote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from catalogue.errors import InputError

_ADVICE = "Give a file name, sqlite:///FILE or postgresql://USER@HOST/DATABASE."


def default_file() -> str:
    from platformdirs import user_data_path

    return str(user_data_path("propeller-catalogue", appauthor=False) / "catalogue.sqlite")


def parse(address: str) -> URL:
    # The address may hold a password, so no message repeats it.
    if "://" not in address:
        if "password=" in address or (":" in address[2:] and "@" in address):
            raise InputError(f"The database address is not a URL. {_ADVICE}")
        return URL.create("sqlite", database=str(Path(address).expanduser().resolve()))
    try:
        if re.match(r"postgres(ql)?(\+\w+)?://", address):
            return _parse_postgresql(address.partition("://")[2])
        url = make_url(address)
    except InputError:
        raise
    except (ArgumentError, ValueError):
        raise InputError(f"The database address cannot be read. {_ADVICE}") from None
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return URL.create("sqlite", database=str(Path(url.database or "").expanduser().resolve()))
    raise InputError(f"The catalogue lives in a SQLite file or in PostgreSQL. {_ADVICE}")


def _parse_postgresql(address: str) -> URL:
    """libpq's form, of which SQLAlchemy reads all but the hosts. They move to the settings `host` and `port`."""
    # The settings are set apart first, since an @ among them does not end a password.
    settings = re.search(r"[@/][^@]*?(\?\w+=.*)", address) or re.fullmatch(r"[^@?]*(\?[^@]*)", address)
    front, query = (address[: settings.start(1)], settings[1]) if settings else (address, "")
    parts = re.fullmatch(r"([^:/?]*(?::[^@]*)?@)?([^/?@]*)(/[^@]*)?", front)
    if parts is None or re.search("[?&]password=", front):
        raise InputError("The database address has an @ too many. In a password, write @ as %40.")
    user, listed, name = parts.groups(default="")
    url = make_url(f"postgresql+psycopg://{user}{name or '/'}").set(query=make_url(f"postgresql:///{query}").query)
    hosts, ports = zip(*map(_host_and_port, listed.split(",")), strict=True)
    hosts = tuple(map(unquote, hosts))
    if "host" in url.query:
        hosts, own_ports = zip(*map(_host_setting, ",".join(url.normalized_query["host"]).split(",")), strict=True)
        ports = own_ports if any(own_ports) or not any(ports) else ports
    if "port" in url.query:
        ports = tuple(str(int(port)) if port else "" for port in ",".join(url.normalized_query["port"]).split(","))
    if len(ports) not in (1, len(hosts)):
        raise InputError(f"The database address has {len(hosts)} hosts but {len(ports)} ports.")
    ports = ports * len(hosts) if len(ports) == 1 else ports
    places = {"host": ",".join(hosts), "port": ",".join(ports)}
    return url.difference_update_query(places).update_query_dict({k: v for k, v in places.items() if v.strip(",")})


def _host_and_port(place: str) -> tuple[str, str]:
    parts = re.fullmatch(r"(?:\[([^\]]+)\]|([^:\[\]]*))(?::([0-9]*))?", place)
    if parts is None:
        raise ValueError("not a host and a port")
    return parts[1] or parts[2], parts[3] or ""


def _host_setting(place: str) -> tuple[str, str]:
    """As a setting, a host may be an IPv6 address without brackets, or have its port as SQLAlchemy writes it."""
    return (place, "") if place.count(":") > 1 and not place.startswith("[") else _host_and_port(place)


def setting(url: URL, name: str) -> str | None:
    return url.normalized_query[name][-1] if name in url.query else None


def without_secrets(url: URL) -> str:
    hosts = [f"[{host}]" if ":" in host else host for host in (setting(url, "host") or "").split(",")]
    ports = (setting(url, "port") or "," * (len(hosts) - 1)).split(",")
    places = [host.replace("/", "%2F") + (port and f":{port}") for host, port in zip(hosts, ports, strict=False)]
    user = URL.create("postgresql", url.username, url.password).render_as_string(hide_password=True)
    return f"{user}{','.join(places)}/{url.database or ''}".removesuffix("/")
