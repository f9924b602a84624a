"""Get from what the user named to an analysed network, in Neo4j or in memory."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from probal_graphdb.causal.components import Analysis, components, decompose
from probal_graphdb.causal.essential import essential_graph
from probal_graphdb.causal.faults import require_sound
from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.errors import InputError, UnavailableError
from probal_graphdb.formats import ReadOptions, default_name, read_network
from probal_graphdb.network import InputNetwork
from probal_graphdb.progress import stage
from probal_graphdb.sources import fetch_network, is_service

if TYPE_CHECKING:
    from probal_graphdb.store.locked import Held

T = TypeVar("T")
_FILE_ENDINGS = {
    *(".csv", ".tsv", ".txt", ".tab", ".gz", ".xlsx", ".xls"),
    *(".sif", ".graphml", ".gml", ".cx", ".cx2", ".bif", ".xml", ".json"),
}
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Source:
    network: (
        Any  # a path, a service, the name of a stored network, a table, a graph or a InputNetwork
    )
    read_options: ReadOptions = field(default_factory=ReadOptions)
    strict: bool = False
    no_db: bool = False
    uri: str | None = None
    name: str | None = None
    replace: bool = False


@dataclass(frozen=True)
class Opened(Generic[T]):
    analysis: Analysis
    checked: T
    held: "Held | None"  # none when working in memory
    warnings: list[str]


@contextmanager
def opened(source: Source, check: Callable[[EssentialGraph], T]) -> Iterator[Opened[T]]:
    """Read the network, store it on first use, and decompose it.

    `check` sees the graph before anything is stored, so that bad options change nothing.
    """
    if not source.no_db and names_stored_network(source):
        from probal_graphdb.store import locked as held

        with held.existing(source.network, source.uri) as network:
            checked = check(_sound(network.graph, source.strict))
            yield Opened(network.analysis(), checked, network, [])
        return

    name, graph = read(source)
    checked = check(graph)
    warnings = []
    if not source.no_db:
        from probal_graphdb.store import locked as held

        try:
            address = held.server(source.uri)
        except UnavailableError as error:  # only the local server can fail this early
            warnings.append(f"Nothing was stored, as the local Neo4j could not be had. {error}")
        else:
            with held.storing(address, name, graph, source.replace) as network:
                yield Opened(network.analysis(), checked, network, [])
            return
    with stage("Finding components and cysts"):
        analysis = Analysis(name, graph, components(graph, decompose(graph)))
    yield Opened(analysis, checked, None, warnings)


def read(source: Source) -> tuple[str, EssentialGraph]:
    """The name to store a network under, and its essential graph."""
    given, name = source.network, "network"
    with stage("Reading the network"):
        if isinstance(given, InputNetwork):
            network = given
        elif isinstance(given, str) and is_service(given):
            network = fetch_network(given, source.read_options)
            organism = source.read_options.organism
            name = given.lower().replace(":", "-") + (f"-{organism}" if organism else "")
        else:
            network = read_network(given, source.read_options)
            name = default_name(given) if isinstance(given, str | os.PathLike) else name
    name = name if source.name is None else source.name
    if not source.no_db:
        check_name(name, chosen=source.name is not None)
    with stage("Deriving the essential graph"):
        return name, _sound(essential_graph(network), source.strict)


def check_name(name: str, chosen: bool) -> None:
    """Refuse a name that cannot be stored or, if the user chose it, not be asked for again."""
    if not (name.strip() and name.isprintable() and len(name) <= _LONGEST_NAME):
        raise InputError(
            f"{name!r} cannot name a network. "
            f"Pass --name with 1 to {_LONGEST_NAME} printable characters."
        )
    if chosen and _looks_like_input(name):
        raise InputError(f"--name {name} would be taken for a file later. Choose a plain name.")


def _sound(graph: EssentialGraph, strict: bool) -> EssentialGraph:
    if strict:
        require_sound(graph)
    return graph


def _looks_like_input(text: str) -> bool:
    in_folder = "/" in text or os.sep in text
    return (
        text == "-" or in_folder or is_service(text) or Path(text).suffix.lower() in _FILE_ENDINGS
    )


def names_stored_network(source: Source) -> bool:
    text = source.network
    if not isinstance(text, str) or _looks_like_input(text) or os.path.isfile(text):  # noqa: PTH113
        return False
    if replace(source, strict=False, uri=None) != Source(text):
        raise InputError(
            f"{text}: there is no such file, and a stored network takes no options for reading "
            "or naming. Check the path, or leave those options out."
        )
    return True
