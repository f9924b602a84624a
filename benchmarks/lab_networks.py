"""Plans for the networks that labs have: proofs, speed, and the densest input.

    python benchmarks/lab_networks.py FOLDER COLLECTRI

FOLDER is that of methods.py, and COLLECTRI the published table.
"""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from harness import median, print_table, probal, python, scratch
from scale import LARGE, gap, networkx_read
from shapes import edge_list

import probal_graphdb as api


def proofs(folder: Path) -> None:
    hidden = [api.read(file, kind="association") for file in sorted(folder.glob("*.tsv"))]
    plans = [api.plan(network, budget) for network in hidden for budget in range(1, 26)]
    aside = sum(sum(plan.input["set_aside"].values()) for plan in plans)
    proven = sum(plan.proven_optimal for plan in plans)
    print(f"Directions hidden: {proven} of {len(plans)} plans proven, {aside} edges set aside.")
    edges = pd.read_csv(file := folder / "ecoli.tsv", sep="\t").iloc[:, :2]
    edges.columns, network, plans = ["perturbed", "measured"], api.read(file), []
    for budget in (7, 25):
        tests = edges[edges["perturbed"].isin(api.plan(network, budget).genes)]
        for seed in range(10):
            responds = np.random.default_rng(seed).random(len(tests)) < 0.2
            done = api.record(network, tests.assign(padj=np.where(responds, 1e-9, 0.9)))
            plans.append(api.plan(done.after, budget))
    proven = sum(plan.proven_optimal for plan in plans)
    print(f"E. coli after a fifth of the targets responded: {proven} of {len(plans)} proven.\n")


def speed(folder: Path, collectri: Path, work: Path) -> None:
    imports = median([python("-c", "import pandas, networkx") for _ in range(7)]).seconds
    cases = [
        ("E. coli", folder / "ecoli.tsv", "--budget 7"),
        ("CollecTRI", collectri, "--budget 7 --kind undirected"),
        ("CollecTRI", collectri, "--budget 100 --kind undirected"),
        ("regulatory", None, "--budget 100"),
        *((shape, None, "--budget 100 --kind association") for shape in ("regulatory", "modules")),
    ]
    rows = []
    for label, small, options in cases:
        file = small or edge_list(label, LARGE, work)
        base = imports if small else networkx_read(file, LARGE)
        arguments = "plan", file, "--no-db", "--json", *options.split()
        run = median([probal(*arguments) for _ in range(7 if small else 3)])
        ratio = f"{run.seconds / base:.1f} {'imports' if small else 'B'}"
        rows.append([label, options, f"{run.seconds:.1f}", ratio, f"{run.megabytes:.0f}", gap(run)])
    print(f"Importing pandas and networkx: {imports:.2f} s")
    print_table(["Network", "Options", "s", "Ratio", "MB", "Gap"], rows)


def complete_graph(work: Path) -> None:
    file = work / "complete.tsv"
    file.write_text("".join(f"G{a}\tG{b}\n" for a in range(2_000) for b in range(a)))
    for kind in ("undirected", "association"):
        options = f"--budget 10 --kind {kind} --time-limit 5 --no-db".split()
        start = time.perf_counter()
        command = [sys.executable, "-m", "probal_graphdb", "plan", file, *options]
        ran = subprocess.run(command, capture_output=True, text=True)
        said = ran.stderr.strip() if ran.returncode else ran.stdout.splitlines()[13]
        print(f"2,000 genes, all linked, {kind}: {time.perf_counter() - start:.1f} s. {said}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    proofs(Path(sys.argv[1]))
    with scratch() as work:
        speed(Path(sys.argv[1]), Path(sys.argv[2]), work)
        complete_graph(work)
