"""What dense inputs cost, as whole processes. Each time is the median of three.

python benchmarks/dense_inputs.py
"""

import random
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from harness import Run, median, print_table, python

# A refusal is an answer here.
PLAN = """
import subprocess, sys
ran = subprocess.run([sys.executable, "-m", "probal_graphdb", *sys.argv[1:]], capture_output=True)
print({0: "Planned", 2: "Refused"}[ran.returncode])
"""


def correlations(file: Path, genes: int) -> Path:
    """Of 60 samples, in which each gene follows one of 30 modules."""
    rng, names = np.random.default_rng(0), [f"g{number}" for number in range(genes)]
    values = rng.normal(size=(30, 60))[rng.integers(30, size=genes)] + rng.normal(size=(genes, 60))
    pd.DataFrame(np.corrcoef(values).round(5), names, names).to_csv(file)
    return file


def edge_table(file: Path, edges) -> Path:
    file.write_text("source\ttarget\n" + "".join(f"g{one}\tg{other}\n" for one, other in edges))
    return file


def three_tree(genes: int):
    rng, triangles = random.Random(0), [(0, 1, 2)]
    yield from combinations(range(3), 2)
    for gene in range(3, genes):
        parents = rng.choice(triangles)
        triangles += [(*pair, gene) for pair in combinations(parents, 2)]
        yield from ((parent, gene) for parent in parents)


def thrice(*arguments: object) -> Run:
    return median([python("-c", *arguments) for _ in range(3)])


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        folder = Path(name)
        large, small = correlations(folder / "a.csv", 3_000), correlations(folder / "b.csv", 949)
        clique = edge_table(folder / "c.tsv", combinations(range(700), 2))
        cases = [
            ("Correlations of 3,000 genes", large, "--top 100000"),
            ("Correlations of 3,000 genes", large, ""),
            ("Correlations of 949 genes", small, "--top 10000"),
            ("A clique of 700 genes", clique, "--time-limit 2"),
            ("A 3-tree of 100,000 genes", edge_table(folder / "d.tsv", three_tree(100_000)), ""),
        ]
        rows = []
        for title, file, options in cases:
            run = thrice(PLAN, "plan", file, "--no-db", "--budget", 10, *options.split())
            plain = thrice(f"import pandas; pandas.read_csv({str(file)!r})")
            figures = f"{run.seconds:.1f}", f"{run.seconds / plain.seconds:.1f}"
            rows.append([title, options, *figures, round(run.megabytes), run.output.strip()])
    print_table(["Input", "Options", "s", "Times pandas.read_csv", "MB", "Result"], rows)
