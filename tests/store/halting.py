"""Commands that halt in the middle of their work, and what the database holds afterwards."""

import subprocess
import sys

from tests.data import EXAMPLES

SACHS = EXAMPLES / "sachs.tsv"
# Runs the command, which waits for a line of input as it is about to send one query.
_HALTING = """
import signal, sys
from probal_graphdb import cli
from probal_graphdb.store import connection, plans
signal.signal(signal.SIGINT, signal.default_int_handler)
halt, query = sys.argv.pop(1), connection.query
if sys.argv.pop(1) == "large plan":
    plans.MOST_MARKED_AT_ONCE = 0
def halting(name):
    if name == halt:
        print("halted", flush=True)
        sys.stdin.readline()
    return query(name)
connection.query = halting
cli.main()
"""
STATE = """
RETURN [
  COUNT { (:GrnGene {network: $name}) },
  COUNT { (:GrnGene {network: $name})-[:UNDIRECTED]->() },
  COUNT { (:GrnGene {network: $name})-[:UNDIRECTED {p_oriented: 1.0}]->() },
  COUNT { (:GrnGene {network: $name, intervene: true}) },
  COUNT { (:GrnPlan {network: $name}) }
] AS state,
COUNT { (:GrnDraft) } + COUNT { (g:GrnGene WHERE g.network IS NULL) }
  + COUNT { (n:GrnNetwork WHERE n.unshown IS NOT NULL) } AS leftovers
"""
# Genes, undirected edges, edges that the plan surely orients, flagged genes, and plans.
OLD, NOTHING = [11, 17, 7, 1, 1], [0, 0, 0, 0, 0]
HALTS = [
    ("load", "load/edges", NOTHING),
    ("load", "load/publish", NOTHING),
    ("replace", "load/edges", OLD),
    ("replace", "load/publish", OLD),
    ("replace", "clear/nodes", [2, 1, 0, 0, 0]),
    ("plan", "plan/chances", OLD),
    ("large plan", "plan/chances", [11, 17, 16, 5, 2]),
    ("record", "decompose/components", OLD),
    ("record", "clear/edges", [11, 14, 0, 0, 1]),
    ("delete", "clear/network", OLD),
    ("delete", "clear/nodes", NOTHING),
]


def store_old(job, name, probal):
    """The Sachs network with a plan, unless the job is a first load."""
    if job != "load":
        assert probal("plan", SACHS, "--name", name, "--budget", 1).status == 0


def start_halting(job, query, name, folder):
    (edge := folder / f"{name}.csv").write_text("source,target\nPlcg,PIP3\n")
    (results := folder / f"{name}-results.csv").write_text(edge.read_text() + "PIP3,PIP2\n")
    arguments = {
        "load": ["load", SACHS, "--name", name],
        "replace": ["load", edge, "--name", name, "--replace"],
        "record": ["record", name, results],
        "delete": ["delete", name],
    }.get(job, ["plan", name, "--budget", "5"])
    command = [sys.executable, "-c", _HALTING, query, job, *arguments]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True)


def wait_until_halted(process):
    assert process.stdout.readline() == "halted\n", process.communicate()[1]
