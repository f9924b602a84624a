"""Flags that several commands share."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from probal_graphdb.formats.options import ReadOptions

if TYPE_CHECKING:
    from probal_graphdb.workflows.steps.network import Source
    from probal_graphdb.workflows.steps.options import Request

Command = Callable[..., None]


def _genes(help: str) -> Any:
    return typer.Option(metavar="GENES", help=f"{help} Names joined by commas, or a file.")


Network = Annotated[
    str,
    typer.Argument(help="A file, a source such as omnipath:collectri, or a stored network's name."),
]
Name = Annotated[str, typer.Argument(help="The name of a stored network.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Uri = Annotated[
    str | None,
    typer.Option(help="Your own Neo4j. Default: NEO4J_URI, or else the local one."),
]
NoDb = Annotated[bool, typer.Option("--no-db", help="Work in memory, and store nothing.")]
NewName = Annotated[
    str | None, typer.Option("--name", help="The name to store it under. Default: the file's stem.")
]
Replace = Annotated[
    bool, typer.Option("--replace", help="Replace other content of that name, and its plans.")
]
Strict = Annotated[
    bool, typer.Option("--strict", help="Refuse a network whose edges need setting aside.")
]
Objective = Annotated[
    Literal["average", "worst"], typer.Option(help="The loss on average, or in the worst case.")
]
Prior = Annotated[
    str,
    typer.Option(
        metavar="uniform|degree|FILE", help="How likely each gene is to be its component's root."
    ),
]


def request_flags(
    objective: Objective = "average",
    prior: Prior = "uniform",
    exclude: Annotated[list[str] | None, _genes("Never choose these.")] = None,
    only: Annotated[list[str] | None, _genes("Choose among these alone.")] = None,
    require: Annotated[list[str] | None, _genes("Always choose these.")] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Search this long, not for a fixed amount of work."),
    ] = None,
) -> "Request":
    from probal_graphdb.workflows.steps.options import Request

    return Request(objective, prior, exclude, only, require, time_limit)


def source_flags(
    network: Network,
    no_db: NoDb = False,
    uri: Uri = None,
    name: NewName = None,
    replace: Replace = False,
    strict: Strict = False,
    **read_options: Any,
) -> "Source":
    from probal_graphdb.workflows.steps.network import Source

    return Source(network, ReadOptions(**read_options), strict, no_db, uri, name, replace)


def with_flags(**groups: Callable[..., Any]) -> Callable[[Command], Command]:
    """Fill each named parameter of a command from a function, whose parameters become flags.

    A `**read_options` parameter, of the command or a function, stands for all of ReadOptions.
    """

    def decorate(command: Command) -> Command:
        flags = {name: _parameters(group) for name, group in groups.items()}
        own = [flag for flag in _parameters(command) if flag.name not in groups]

        @wraps(command)
        def run(**values: Any) -> None:
            built = {
                name: group(**{flag.name: values.pop(flag.name) for flag in flags[name]})
                for name, group in groups.items()
            }
            command(**values, **built)

        every = own + [flag for group in flags.values() for flag in group]
        run.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
        run.__annotations__ = {flag.name: flag.annotation for flag in every}
        return run

    return decorate


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    keyword = inspect.Parameter.KEYWORD_ONLY
    declared = inspect.signature(function).parameters
    parameters = [p.replace(kind=keyword) for p in declared.values() if p.name != "read_options"]
    for option in fields(ReadOptions) if "read_options" in declared else ():
        flag = typer.Option(f"--{option.name.replace('_', '-')}", help=option.metadata["help"])
        annotation = Annotated[option.type, flag]  # type: ignore[name-defined]
        parameters.append(
            inspect.Parameter(option.name, keyword, default=option.default, annotation=annotation)
        )
    return parameters
