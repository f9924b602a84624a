"""Commands that are killed, that run at once, or that meet a newer format."""

import json
import subprocess
import sys

import pytest

from probal_graphdb.jobs import held
from tests.data import EXAMPLES

SACHS = EXAMPLES / "sachs.tsv"
# Runs the command, which dies without any clean-up as it is about to send one query.
DYING = """
import os, sys
from probal_graphdb import cli
from probal_graphdb.store import connection
fatal, query = sys.argv.pop(1), connection.query
connection.query = lambda name: os._exit(9) if name == fatal else query(name)
cli.main()
"""
STATE = """
RETURN COUNT { (:GrnGene {network: $name}) } AS genes, COUNT { (:GrnDraft) } AS drafts,
       COUNT { (g:GrnGene WHERE g.network IS NULL) } AS hidden,
       COUNT { (:GrnGene {network: $name, intervene: true}) } AS flagged,
       COUNT { (:GrnPlan {network: $name}) } AS plans
"""


@pytest.mark.parametrize(
    ("job", "fatal", "genes", "flagged"),
    [
        ("replace", "load/edges", 11, 1),
        ("replace", "load/publish", 11, 1),
        ("replace", "clear/nodes", 2, 0),
        ("plan", "plan/chances", 11, 1),
        ("delete", "clear/network", 11, 1),
        ("delete", "clear/nodes", 0, 0),
    ],
)
def test_a_killed_command_leaves_the_old_or_the_new(
    job, fatal, genes, flagged, probal, cypher, name, tmp_path
):
    probal("plan", SACHS, "--name", name, "--budget", 1)
    (other := tmp_path / "other.csv").write_text("source,target\na,b\n")
    arguments = {
        "replace": ["load", str(other), "--name", name, "--replace"],
        "plan": ["plan", name, "--budget", "3"],
        "delete": ["delete", name],
    }[job]
    assert subprocess.run([sys.executable, "-c", DYING, fatal, *arguments]).returncode == 9
    assert probal("show").status == 0
    whole = {"genes": genes, "drafts": 0, "hidden": 0, "flagged": flagged, "plans": flagged}
    assert cypher(STATE, name=name) == [whole]


def test_commands_at_once_all_get_right_results(spawn, probal, name):
    jobs = [(name, 1), (name, 2), (f"{name}-other", 3)]
    running = [
        spawn("plan", SACHS, "--name", to, "--budget", budget, "--json") for to, budget in jobs
    ]
    losses = [json.loads(process.communicate()[0])["loss"] for process in running]
    assert losses == pytest.approx([6, 11 / 3, 67 / 42])
    assert sorted(plan["budget"] for plan in probal("show", name, "--json").json["plans"]) == [1, 2]


def test_a_command_is_told_to_wait_for_a_held_network(probal, name, monkeypatch):
    monkeypatch.setattr("probal_graphdb.store.drafts.PATIENCE", 0.3)
    probal("load", SACHS, "--name", name)
    with held.locked(name, None):
        ran = probal("delete", name)
    assert (ran.status, "Wait for it" in ran.err) == (3, True)
    assert probal("delete", name).status == 0


def test_a_newer_format_is_refused_unchanged(probal, cypher, name):
    probal("load", SACHS, "--name", name)
    cypher("MATCH (store:GrnStore) SET store.format = store.format + 1")
    try:
        ran = probal("delete", name)
    finally:
        cypher("MATCH (store:GrnStore) SET store.format = store.format - 1")
    assert (ran.status, "upgrade probal" in ran.err) == (3, True)
    assert probal("show", name, "--json").json["genes"] == 11
