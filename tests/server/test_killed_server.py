"""Neo4j is killed under commands that are in the middle of every kind of change."""

from contextlib import ExitStack

import psutil

from probal_graphdb import server as local
from probal_graphdb.store.connection import connect
from tests.store.halting import HALTS as ALL_HALTS
from tests.store.halting import STATE, start_halting, store_old, wait_until_halted

# One halt for each job, as the commands all run at once.
HALTS = list({job: (job, query, state) for job, query, state in reversed(ALL_HALTS)}.values())


def test_every_network_is_wholly_old_or_wholly_new(real_jars, home, probal, tmp_path):
    server = local.start()
    for number, (job, _, _) in enumerate(HALTS):
        store_old(job, f"net{number}", probal)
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
        for command in commands:
            errors = command.communicate(timeout=120)[1]
            assert command.returncode == 3, errors
            assert errors.splitlines()[-1].startswith("Error: Neo4j at")
            assert "Traceback" not in errors and server.address.password not in errors

    shown = probal("show", "--json").json["networks"]
    whole = {f"net{number}": state for number, (*_, state) in enumerate(HALTS)}
    assert {each["network"]: [each["genes"], each["undirected"]] for each in shown} == {
        name: state[:2] for name, state in whole.items() if state[0]
    }
    with connect(local.start().address) as database, database.session() as session:
        for name, state in whole.items():
            assert session.run(STATE, name=name).data() == [{"state": state, "leftovers": 0}]
