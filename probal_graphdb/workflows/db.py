"""`db`: start, stop and ask after the local Neo4j."""

from probal_graphdb import server as local
from probal_graphdb.errors import UnavailableError
from probal_graphdb.results.server import (
    Login,
    RunningServer,
    ServerElsewhere,
    ServerStatus,
    StartedServer,
    StoppedServer,
)


def start() -> StartedServer:
    server = local.start()
    return StartedServer(**vars(_running(server)), started_now=server.started_now)


def stop() -> StoppedServer:
    return StoppedServer(local.stop())


def status() -> ServerStatus:
    server = local.status()
    if server is None and (host := local.elsewhere()):
        return ServerElsewhere(running=False, host=host)
    return _running(server) if server else ServerStatus(running=False)


def login() -> Login:
    server = local.status()
    if server is None and (host := local.elsewhere()):
        raise UnavailableError(f"The local Neo4j is running on {host}, and listens only there.")
    if server is None:
        raise UnavailableError("The local Neo4j is not running. Run `probal db start`.")
    address = server.address
    return Login(address.uri, address.username, address.password, address.database)


def _running(server: local.Server) -> RunningServer:
    return RunningServer(
        True, server.address.uri, server.browser_url, server.pid, str(server.folder)
    )
