"""`probal learn --top 500` on sparse counts of 200,000 cells by 30,000 genes, 5% of them non-zero.

python benchmarks/large_learn.py
"""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import anndata
import numpy as np
import psutil
from harness import print_table, scratch
from scipy import sparse

CELLS, GENES, STORED = 200_000, 30_000, 1_500


def write(file: Path) -> None:
    """Each cell has one count in every run of 20 genes."""
    rng, step = np.random.default_rng(0), GENES // STORED
    indices = rng.integers(step, size=(CELLS, STORED), dtype=np.int32)
    indices += np.arange(0, GENES, step, dtype=np.int32)
    counts = rng.integers(1, 6, indices.size, dtype=np.int8).astype(np.float32)
    starts = np.arange(CELLS + 1, dtype=np.int32) * STORED
    anndata.AnnData(
        sparse.csr_matrix((counts, indices.ravel(), starts), (CELLS, GENES))
    ).write_h5ad(file)


def peak_of_all_processes(command: list[object]) -> tuple[float, float]:
    """Seconds, and the most megabytes that the command and its learners held together."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.02)
    if process.returncode:
        sys.exit("The command failed.")
    return time.perf_counter() - start, peak / 2**20


if __name__ == "__main__":
    with scratch() as folder:
        write(file := folder / "cells.h5ad")
        learn = [sys.executable, "-m", "probal_graphdb", "learn", file, "--top", 500]
        seconds, megabytes = peak_of_all_processes([*learn, "-o", folder / "out.tsv"])
        row = [f"{file.stat().st_size / 2**20:,.0f}", f"{seconds:.0f}", f"{megabytes:,.0f}"]
        print_table(["File, MB", "s", "MB"], [row])
