"""Neo4j is killed under commands that are in the middle of every kind of change."""

from contextlib import ExitStack

import psutil

from probal_graphdb import server as local
from probal_graphdb.store.connection import connect
from tests.store.halting import COMMITTED, STATE, start_halting, store_old, wait_until_halted
from tests.store.halting import HALTS as ALL_HALTS

# The commands all run at once: one halt for each job, and the moment just after each commit.
FIRST = {job: (job, query, state) for job, query, state in reversed(ALL_HALTS)}
HALTS = [*FIRST.values(), *(halt for halt in ALL_HALTS if halt[1] == COMMITTED)]


def test_every_network_is_wholly_old_or_wholly_new(real_jars, home, probal, tmp_path):
    server = local.start()
    for number, (job, _, _) in enumerate(HALTS):
        store_old(job, f"net{number}", probal, tmp_path)
    with ExitStack() as cleanup:
        commands = []
        for number, (job, query, _) in enumerate(HALTS):
            commands.append(start_halting(job, query, f"net{number}", tmp_path))
            cleanup.enter_context(commands[-1])
            cleanup.callback(commands[-1].kill)
        for command in commands:
            wait_until_halted(command)
        psutil.Process(server.pid).kill()
        for command in commands:
            print(end="\n" * 100, file=command.stdin, flush=True)  # also for the driver's retries
        for command, (job, query, _) in zip(commands, HALTS, strict=True):
            errors = command.communicate(timeout=120)[1]
            assert "Traceback" not in errors and server.address.password not in errors
            assert "command again" not in errors
            if job.startswith("large"):
                assert (command.returncode, "took effect" in errors) == (0, True), errors
            else:
                said = "not known whether" if query == COMMITTED else "changed nothing"
                assert (command.returncode, said in errors) == (3, True), errors
                assert errors.splitlines()[-1].startswith("Error: Neo4j at")
                assert ("`probal show net" in errors) == (query == COMMITTED)

    shown = probal("show", "--json").json["networks"]
    whole = {f"net{number}": state for number, (*_, state) in enumerate(HALTS)}
    assert {each["network"]: [each["genes"], each["undirected"]] for each in shown} == {
        name: state[:2] for name, state in whole.items() if state[0]
    }
    with connect(local.start().address) as database, database.session() as session:
        for name, state in whole.items():
            assert session.run(STATE, name=name).data() == [{"state": state, "leftovers": 0}]
