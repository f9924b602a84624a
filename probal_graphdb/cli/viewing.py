"""`probal report` and `browse`."""

from typing import Annotated, Any

import typer

from probal_graphdb.cli import console
from probal_graphdb.cli.flags import AsJson, Name, Uri
from probal_graphdb.errors import InputError

STANDARD_OUTPUT = ("-", "/dev/stdout")


def report(
    name: Name,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="The HTML file to write.")
    ],
    uri: Uri = None,
    as_json: AsJson = False,
) -> None:
    """Write the newest plan of a stored network as one HTML page."""
    from probal_graphdb.workflows import report as reporting

    if as_json and output in STANDARD_OUTPUT:
        raise InputError("The page and --json cannot share standard output. Name a file with -o.")
    done = reporting.report(name, uri, output)
    summary = f"Wrote the report of {name} to {output}."
    console.show(done, None if output in STANDARD_OUTPUT else lambda: summary, as_json)


def browse(name: Name, uri: Uri = None, as_json: AsJson = False) -> None:
    """Open Neo4j Browser on a stored network. With --json, only print where it is."""
    from probal_graphdb.workflows import browse as browsing

    visit = browsing.prepare_visit(name, uri)
    console.show(visit, lambda: _directions(visit), as_json)
    if visit["url"] and not as_json:
        browsing.open_in_web_browser(visit["url"])


def _directions(visit: dict[str, Any]) -> str:
    if visit["url"]:
        lines = [f"Neo4j Browser, with a query that draws {visit['network']}:", "", visit["url"]]
    else:
        lines = ["Open this server's Neo4j Browser or Aura console, and run:", "", visit["query"]]
    folder = visit["folder"]
    if visit["local"]:
        password, style = "that `probal db env` prints", []
    else:
        password = "in NEO4J_PASSWORD"
        style = ["For the colours, drop style.grass from that folder on the page."]
    return "\n".join(
        [
            *lines,
            "",
            f"Log in as {visit['username']}, with the password {password}. Then run the query.",
            f"More queries are in {folder}. Before them, run",
            f"  {visit['parameter']}",
            *style,
        ]
    )
