"""What a lab's database costs: a round and its undo, the idle server, and a cold start.

python benchmarks/lab_database.py [rounds] [start]
"""

import sys
import time
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import psutil
from harness import print_table, probal, python, scratch
from shapes import edge_list

from probal_graphdb import read

HERE = Path(__file__).parent
RESULTS, IDLE_SECONDS = 2_000, 150


def results_for(file: Path) -> Path:
    """A response along each of some undirected edges, in the direction that the file gives."""
    edges = read(file).to_frame().query("status == 'undirected'")
    open_pairs = set(map(frozenset, zip(edges["source"], edges["target"], strict=True)))
    true = pd.read_csv(file, sep="\t", names=["perturbed", "measured"])
    true = true[[frozenset(pair) in open_pairs for pair in true.itertuples(index=False)]]
    rng = np.random.default_rng(0)
    drawn = true.sample(min(RESULTS, len(true)), random_state=rng)
    drawn = drawn.assign(lfc=rng.normal(2, 0.3, len(drawn)), padj=rng.uniform(0, 0.01, len(drawn)))
    drawn.to_csv(results := file.with_name("results.tsv"), sep="\t", index=False)
    return results


def rounds() -> None:
    with scratch() as folder:
        probal("db", "start")
        for size in (10**5, 10**6):  # the first warms the server up
            file = edge_list("regulatory", size, folder)
            results, name = results_for(file), f"edges-{size}"
            load = probal("load", file, "--name", name).seconds
            probal("plan", name, "--budget", 100)
            commands = {"record": (name, results), "record --undo": (name, "--undo")}
            runs = [[probal("record", *words) for words in commands.values()] for _ in range(3)]
        rows = [["load", f"{load:.1f}", "1", "1"]]
        for command, own in zip(commands, zip(*runs, strict=True), strict=True):
            seconds = median(run.seconds for run in own)
            ratios = f"{seconds / load:.2f}", f"{own[0].seconds / load:.2f}"
            rows.append([command, f"{seconds:.1f}", *ratios])
        print_table(["Command", "Median, s", "Times the load", "First after a plan"], rows)
        for words in commands.values():
            print(python(HERE / "stages.py", "record", *words).json, file=sys.stderr)
        server = psutil.Process(probal("db", "status", "--json").json["pid"])
        busy = server.memory_info().rss
        time.sleep(IDLE_SECONDS)
        sizes = [f"{size / 2**20:.0f}" for size in (busy, server.memory_info().rss)]
        print_table(["Server's MB after the work", f"After {IDLE_SECONDS} s idle"], [sizes])


def start() -> None:
    plan, runs = ("plan", "example:sachs", "--budget", 2), []
    with scratch():
        for _ in range(4):  # the first makes the home
            runs.append([probal(*plan).seconds for _ in ("cold", "warm")])
            probal("db", "stop")
    print_table(
        ["First plan after a stop, s", "The next, s"], [np.median(runs[1:], axis=0).round(1)]
    )


if __name__ == "__main__":
    words = sys.argv[1:]
    if not words:
        sys.exit(__doc__)
    if "rounds" in words:
        rounds()
    if "start" in words:
        start()
