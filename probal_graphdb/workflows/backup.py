"""`backup` and `restore`: carry networks with their plans, rounds and evidence in one file."""

import os
from collections.abc import Iterator, Sequence

from probal_graphdb.errors import InputError
from probal_graphdb.formats.backup import Kept, read_backup, write_backup
from probal_graphdb.formats.paths import check_outputs, is_standard_output
from probal_graphdb.network import FilePath
from probal_graphdb.phrases import every
from probal_graphdb.results.networks import BackedUp, Carried, Restored
from probal_graphdb.store import networks, plans
from probal_graphdb.store.connection import Database
from probal_graphdb.store.drafts import lock
from probal_graphdb.store.locked import OpenedNetwork, existing
from probal_graphdb.store.schema import prepare
from probal_graphdb.store.snapshots import read_whole
from probal_graphdb.workflows.steps.database import Server, connected
from probal_graphdb.workflows.steps.source import could_be_stored


def backup(names: Sequence[str], server: Server, path: FilePath) -> BackedUp:
    """Of the networks named, or of all."""
    if is_standard_output(path):
        raise InputError("A backup needs a file. Name one with -o.")
    check_outputs({"-o": path})
    with connected(server) as database:
        found = [existing(database, name) for name in dict.fromkeys(names)]
        if not (found := found or networks.list_networks(database)):
            raise InputError("No network is stored, so nothing was written.")
        carried = []

        def each() -> Iterator[Kept]:
            for stored in found:
                kept = read_whole(database, stored.name, _all_of)
                carried.append(_counted(kept))
                yield kept

        write_backup(each(), path)
    return BackedUp(os.fspath(path), carried)


def restore(path: FilePath, names: Sequence[str], server: Server, replace: bool) -> Restored:
    """Each network wholly or not at all, and none before the file and the names are checked."""
    held = {kept.name: kept for kept in read_backup(path)}
    if missing := [name for name in names if name not in held]:
        raise InputError(f"{path}: has no network {missing[0]}. It has {every(list(held))}.")
    wanted = [held[name] for name in dict.fromkeys(names or held)]
    for kept in wanted:
        if not could_be_stored(kept.name, kept.graph.network.origin.source):
            raise InputError(
                f"{path}: {kept.name[:80]!r} cannot name a network, so this is not from `probal "
                "backup`. Nothing was changed. To restore only others, name them after the file."
            )
    with connected(server) as database:
        _refuse_taken(database, wanted, replace)
        prepare(database)
        for kept in wanted:
            with lock(database, kept.name):
                _refuse_taken(database, [kept], replace)  # another command may have stored it since
                plans.restore(database, kept.name, kept.graph, kept.plans, kept.shown)
    return Restored(os.fspath(path), list(map(_counted, wanted)))


def _all_of(network: OpenedNetwork) -> Kept:
    name = network.stored.name
    return Kept(name, network.graph, plans.all_plans(network.database, name), network.read_plan())


def _counted(kept: Kept) -> Carried:
    graph = kept.graph
    return Carried(
        kept.name,
        len(graph.network.genes),
        int(graph.analysed.sum()),
        len(graph.rounds),
        len(kept.plans),
    )


def _refuse_taken(database: Database, wanted: list[Kept], replace: bool) -> None:
    if replace:
        return
    if names := [kept.name for kept in wanted if networks.find(database, kept.name)]:
        raise InputError(
            f"Stored already: {every(names)}. --replace drops what is stored under those names, "
            "with its plans and rounds. To restore only others, name them after the file."
        )
