"""`probal db`: manage the local Neo4j."""

import json
import os
from typing import TYPE_CHECKING, Annotated

import typer

from probal_graphdb.errors import UnavailableError

if TYPE_CHECKING:
    from probal_graphdb.server import Server

app = typer.Typer(help="Manage the local Neo4j.", no_args_is_help=True)

AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


@app.command()
def start(as_json: AsJson = False) -> None:
    """Start the local Neo4j. The first start downloads it."""
    from probal_graphdb import server as local

    server = local.start()
    if as_json:
        typer.echo(json.dumps({**_facts(server), "started_now": server.started_now}))
    else:
        typer.echo(_summary(server, "has started" if server.started_now else "is already running"))
    typer.echo("It keeps running until `probal db stop`.", err=True)
    _note_named_server(server)


@app.command()
def stop(as_json: AsJson = False) -> None:
    """Stop the local Neo4j. Its networks are kept."""
    from probal_graphdb import server as local

    stopped = local.stop()
    if as_json:
        typer.echo(json.dumps({"stopped": stopped}))
    else:
        typer.echo(f"The local Neo4j {'has stopped' if stopped else 'was not running'}.")


@app.command()
def status(as_json: AsJson = False) -> None:
    """Say whether the local Neo4j is running, and where."""
    from probal_graphdb import server as local

    server = local.status()
    if as_json:
        typer.echo(json.dumps(_facts(server) if server else {"running": False}))
    else:
        typer.echo(_summary(server, "is running") if server else "The local Neo4j is not running.")
    _note_named_server(server)


@app.command()
def env(as_json: AsJson = False) -> None:
    """Print the local Neo4j's address and login as NEO4J_* variables."""
    from probal_graphdb import server as local

    server = local.status()
    if server is None:
        raise UnavailableError("The local Neo4j is not running. Run `probal db start`.")
    variables = {
        "NEO4J_URI": server.address.uri,
        "NEO4J_USERNAME": server.address.username,
        "NEO4J_PASSWORD": server.address.password,
        "NEO4J_DATABASE": server.address.database,
    }
    lines = [f"{name}={value}" for name, value in variables.items()]
    typer.echo(json.dumps(variables) if as_json else "\n".join(lines))


def _facts(server: "Server") -> dict[str, object]:
    return {
        "running": True,
        "uri": server.address.uri,
        "browser_url": server.browser_url,
        "pid": server.pid,
        "folder": str(server.folder),
    }


def _summary(server: "Server", state: str) -> str:
    return (
        f"The local Neo4j {state} (process {server.pid}).\n"
        f"  Bolt     {server.address.uri}\n"
        f"  Browser  {server.browser_url}\n"
        f"  Login    {server.address.username}; `probal db env` prints the password\n"
        f"  Folder   {server.folder}"
    )


def _note_named_server(server: "Server | None") -> None:
    named = os.environ.get("NEO4J_URI")
    if named and not (server and named == server.address.uri):
        typer.echo("NEO4J_URI is set, so other commands use that server, not this one.", err=True)
