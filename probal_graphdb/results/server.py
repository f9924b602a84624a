"""What the `db` commands answer."""

from dataclasses import dataclass, field

from probal_graphdb.results.base import Result


@dataclass(frozen=True)
class ServerStatus(Result):
    running: bool


@dataclass(frozen=True)
class ServerElsewhere(ServerStatus):
    host: str


@dataclass(frozen=True)
class RunningServer(ServerStatus):
    uri: str
    browser_url: str
    pid: int
    folder: str


@dataclass(frozen=True)
class StartedServer(RunningServer):
    started_now: bool


@dataclass(frozen=True)
class StoppedServer(Result):
    stopped: bool


@dataclass(frozen=True)
class Login(Result):
    NEO4J_URI: str
    NEO4J_USERNAME: str
    NEO4J_PASSWORD: str = field(repr=False)
    NEO4J_DATABASE: str | None
