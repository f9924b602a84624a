"""`probal record` on 200,000 cells by 10,000 genes, beside anndata's reading of the same file.

python benchmarks/large_screen.py
"""

from pathlib import Path

import anndata
import numpy as np
import pandas as pd
from harness import median, print_table, probal, python, scratch
from scipy import sparse

CELLS, GENES, PERTURBATIONS, RUNS = 200_000, 10_000, 500, 5
NAMES = np.array([f"gene{number}" for number in range(GENES)])
READ = """
import sys, time, anndata
start = time.perf_counter()
anndata.read_h5ad(sys.argv[1])
print(time.perf_counter() - start)
"""
RECORD = """
import sys, time, anndata, probal_graphdb as probal
network = probal.read(sys.argv[1], kind="association")
start = time.perf_counter()
probal.record(network, sys.argv[2])
print(time.perf_counter() - start)
"""


def write_screen(path: Path) -> None:
    """Raw counts, of one gene in every ten. One cell in twenty is a control."""
    rng, stored = np.random.default_rng(0), GENES // 10
    genes = 10 * np.arange(stored, dtype=np.int32) + rng.integers(0, 10, (CELLS, stored), np.int32)
    counts = rng.integers(1, 5, genes.size, np.int8).astype(np.float32)
    matrix = sparse.csr_matrix((counts, genes.ravel(), np.arange(CELLS + 1) * stored))
    labels = np.where(rng.random(CELLS) < 0.05, "NTC", rng.choice(NAMES[:PERTURBATIONS], CELLS))
    obs = pd.DataFrame({"perturbed": labels}, index=[f"cell{n}" for n in range(CELLS)])
    anndata.AnnData(matrix, obs=obs, var=pd.DataFrame(index=NAMES)).write_h5ad(path)


def write_network(path: Path, edges: int) -> None:
    rng = np.random.default_rng(0)
    ends = {"source": rng.choice(NAMES[:PERTURBATIONS], edges), "target": rng.choice(NAMES, edges)}
    pd.DataFrame(ends).to_csv(path, index=False)


if __name__ == "__main__":
    with scratch() as folder:
        write_screen(screen := folder / "screen.h5ad")
        rows = []
        for edges in (2_000, 30_000):
            write_network(network := folder / "network.csv", edges)
            command = "record", network, screen, "--no-db", "--kind", "association"
            runs = [
                (
                    python("-c", READ, screen),
                    probal(*command),
                    python("-c", RECORD, network, screen),
                )
                for _ in range(RUNS)
            ]
            read, whole, call = map(median, zip(*runs, strict=True))
            ratios = whole.seconds / read.seconds, float(call.output) / float(read.output)
            figures = whole.seconds, read.seconds, *ratios
            rows.append([f"{edges:,}", *(f"{x:.1f}" for x in figures), f"{whole.megabytes:.0f}"])
        header = ["Edges", "Command, s", "anndata, s", "Times", "Times, calls alone", "MB"]
        print_table(header, rows)
