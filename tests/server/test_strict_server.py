"""Servers of other people: one that ends transactions early, and one that is read-only."""

import time

from probal_graphdb import server as local
from probal_graphdb.store.connection import connect
from tests.store.halting import SACHS, STATE, start_halting, wait_until_halted


def test_a_time_limit_ends_no_hold_and_reading_needs_no_writing(real_jars, home, probal, tmp_path):
    local.start({"db.transaction.timeout": "3s"})
    with start_halting("load", "load/publish", "sachs", tmp_path) as load:
        wait_until_halted(load)
        time.sleep(4)
        assert probal("show").status == 0  # which clears the drafts of networks that are free
        errors = load.communicate("\n", timeout=60)[1]
    assert load.returncode == 0, errors
    probal("plan", "sachs", "--budget", 1)
    with start_halting("load", "load/edges", "killed", tmp_path) as load:
        wait_until_halted(load)
        load.kill()
    local.stop()

    server = local.start({"server.databases.default_to_read_only": "true"})
    for words in (
        ["show"],
        ["export", "sachs", "-o", tmp_path / "out.csv"],
        ["report", "sachs", "-o", tmp_path / "out.html"],
        ["curve", "sachs", "--up-to", 2],
        ["browse", "sachs", "--json"],
        ["backup", "-o", tmp_path / "lab.zip"],
    ):
        ran = probal(*words)
        assert ran.status == 0, ran.err
    for network in ("sachs", SACHS, [SACHS, "--name", "new"]):
        words = network if isinstance(network, list) else [network]
        assert probal("score", *words, "--genes", "PKA", "--json").json["loss"] == 6
    for words in (["plan", "sachs", "--budget", 1], ["delete", "sachs"]):
        ran = probal(*words)
        assert (ran.status, "Nothing was changed. If it is read-only" in ran.err) == (3, True)
    with connect(server.address) as database, database.session() as session:
        assert session.run(STATE, name="sachs").single()["state"] == [11, 17, 7, 1, 1]
