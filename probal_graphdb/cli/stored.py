"""`probal load`, `show`, `export` and `delete`."""

from typing import Annotated, Any, Literal

import typer

from probal_graphdb.cli import console
from probal_graphdb.cli.flags import (
    AsJson,
    Name,
    NewName,
    Replace,
    Strict,
    Uri,
    source_flags,
    with_flags,
)
from probal_graphdb.errors import InputError


@with_flags()
def load(
    network: Annotated[
        str | None,
        typer.Argument(metavar="[SOURCE]", help="A file, or a source such as omnipath:collectri."),
    ] = None,
    cypher: Annotated[
        str | None,
        typer.Option(
            metavar="QUERY",
            help="Take the edges from a graph in Neo4j: a query, its file, hetionet or biocypher.",
        ),
    ] = None,
    from_uri: Annotated[
        str | None, typer.Option(help="Run --cypher on this server, not the one that stores.")
    ] = None,
    uri: Uri = None,
    name: NewName = None,
    replace: Replace = False,
    strict: Strict = False,
    as_json: AsJson = False,
    **read_options: Any,
) -> None:
    """Store a network in Neo4j."""
    from probal_graphdb.report.terminal import loaded_text
    from probal_graphdb.workflows import load as catalogue

    if (network is None) == (cypher is None) or (from_uri and cypher is None):
        raise InputError(
            "Name one thing to load: a SOURCE, or --cypher with an optional --from-uri."
        )
    source = source_flags(network or "", False, uri, name, replace, strict, **read_options)
    loaded = (
        catalogue.load(source) if cypher is None else catalogue.load_query(source, cypher, from_uri)
    )
    console.show(loaded, lambda: loaded_text(loaded), as_json)


def show(
    name: Annotated[str | None, typer.Argument(help="One stored network. Default: all.")] = None,
    uri: Uri = None,
    as_json: AsJson = False,
) -> None:
    """List the stored networks, or the plans of one."""
    from probal_graphdb.report.terminal import network_text, networks_text
    from probal_graphdb.workflows import load as catalogue

    if name is None:
        every = catalogue.show_all(uri)
        console.show(every, lambda: networks_text(every["networks"]), as_json)
    else:
        one = catalogue.show(name, uri)
        console.show(one, lambda: network_text(one), as_json)


def export(
    name: Name,
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="Where to write.")],
    format: Annotated[
        Literal["csv", "tsv", "graphml", "cx2", "tetrad"] | None,
        typer.Option(help="Default: from the file's ending."),
    ] = None,
    essential: Annotated[
        bool | None,
        typer.Option(
            "--essential/--as-loaded",
            help="Write the directions that are known, or the input's. Default: the input's, "
            "until recorded results add to them.",
        ),
    ] = None,
    uri: Uri = None,
    as_json: AsJson = False,
) -> None:
    """Write a stored network with its plan to a file."""
    from probal_graphdb.workflows import export as exporting

    done = exporting.export(name, uri, output, format, essential)
    plan = "with its plan" if done["with_plan"] else "which has no plan"
    summary = f"Wrote {name}, {plan}, to {output}."
    console.show(done, None if output in ("-", "/dev/stdout") else lambda: summary, as_json)


def delete(name: Name, uri: Uri = None, as_json: AsJson = False) -> None:
    """Delete a stored network and its plans."""
    from probal_graphdb.workflows import load as catalogue

    console.show(catalogue.delete(name, uri), lambda: f"Deleted {name} and its plans.", as_json)
