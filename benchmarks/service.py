"""The web service on PostgreSQL: the cost of a look-up, and 32 clients for 30 seconds."""

import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

import psutil

from benchmarks.timing import PROPCAT, compare, process
from tests.postgres import Server
from tests.support import serving

ROUTES = {
    "nearest": "nearest?blades=4&area_ratio=0.55&pitch_ratio=0.9",
    "curve by name": "curve?name=VP1304",
    "curve in a series": "curve?series=wageningen-b&blades=4&area_ratio=0.55&pitch_ratio=0.9",
}


def ask(connection: HTTPConnection, route: str, times: int = 1) -> None:
    for _ in range(times):
        connection.request("GET", f"/api/v1/{route}")
        response = connection.getresponse()
        assert response.status == 200, response.read()
        response.read()


def main() -> None:
    with Server() as server:
        process(PROPCAT, "db", "init", "--db", url := server.new_database())()
        with serving(url) as (site, service):
            host = site.removeprefix("http://")
            one = HTTPConnection(host)
            for what, route in ROUTES.items():
                compare(
                    what,
                    lambda route=route: ask(one, route, 100),
                    lambda: ask(one, "health", 100),
                    "at most 5 × health",
                )

            def client(_: int) -> int:
                connection, count = HTTPConnection(host), 0
                while time.monotonic() < end:
                    ask(connection, list(ROUTES.values())[count % len(ROUTES)])
                    count += 1
                return count

            end, memory = time.monotonic() + 30, []
            with ThreadPoolExecutor(32) as pool:
                counts = pool.map(client, range(32))
                for _ in range(6):
                    time.sleep(5)
                    memory.append(round(psutil.Process(service.pid).memory_info().rss / 1e6))
                print(f"32 clients: {sum(counts) / 30:.0f} answers a second, no errors; MB every 5 s: {memory}")


if __name__ == "__main__":
    main()
