"""Start, stop and ask after the local server."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from probal_graphdb.progress import stage
from probal_graphdb.server import process
from probal_graphdb.server.guards import exclusive, explaining_disk_errors
from probal_graphdb.server.health import accepts_bolt, needs_restart
from probal_graphdb.server.home import Home, current_home
from probal_graphdb.server.release import Release, read_release
from probal_graphdb.server.settings import DATABASE, LOOPBACK, USERNAME
from probal_graphdb.store.address import Address

_WORK = "starting or stopping Neo4j"


@dataclass(frozen=True)
class Server:
    """The running local server."""

    address: Address
    browser_url: str
    pid: int
    started_now: bool
    folder: Path  # its data, logs and password


def start(settings: Mapping[str, str] | None = None, release: Release | None = None) -> Server:
    """The local server, downloaded and started if need be. It keeps running afterwards.

    Further neo4j.conf `settings`, and another `release`, apply only if it is started now.
    """
    home = current_home()
    with explaining_disk_errors(home.folder, "PROBAL_HOME"):
        if server := _serving(home):
            return server
        home.create()
        with exclusive(home.folder, _WORK):
            if server := _serving(home):
                return server
            from probal_graphdb.server.launch import bring_up  # imports the driver

            jvm = bring_up(home, release or read_release(), settings or {})
            return _describe(home, jvm, started_now=True)


def stop() -> bool:
    """Stop the local server and keep its data. False if it was not running."""
    home = current_home()
    with explaining_disk_errors(home.folder, "PROBAL_HOME"):
        if not home.folder.exists():
            return _end(home)
        with exclusive(home.folder, _WORK):
            return _end(home)


def status() -> Server | None:
    """The local server if it is running."""
    home = current_home()
    with explaining_disk_errors(home.folder, "PROBAL_HOME"):
        jvm = process.find(home)
        return _describe(home, jvm) if jvm and not home.first_start_mark.exists() else None


def _serving(home: Home) -> Server | None:
    jvm = process.recorded(home)
    if jvm and accepts_bolt(jvm.ports) and not needs_restart(jvm.ports, home.read_password()):
        return _describe(home, jvm)
    return None


def _end(home: Home) -> bool:
    jvm = process.find(home)
    home.pid_file.unlink(missing_ok=True)  # first, so that nobody is handed a closing server
    if jvm is None:
        return False
    with stage("Stopping Neo4j"):
        jvm.end()
    return True


def _describe(home: Home, jvm: process.Jvm, started_now: bool = False) -> Server:
    address = Address(jvm.ports.uri, USERNAME, home.read_password(), DATABASE)
    browser_url = f"http://{LOOPBACK}:{jvm.ports.http}/browser/"
    return Server(address, browser_url, jvm.process.pid, started_now, home.folder)
