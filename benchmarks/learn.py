"""What `probal learn` takes beyond the learner, at 500 genes and 1,000 samples.

python benchmarks/learn.py
"""

from statistics import median

import numpy as np
import pandas as pd
from harness import print_table, probal, scratch

GENES, SAMPLES, RUNS = 500, 1_000, 7


def expression() -> pd.DataFrame:
    """Each gene follows one to three earlier ones linearly."""
    rng = np.random.default_rng(0)
    values = rng.normal(size=(SAMPLES, GENES))
    for gene in range(1, GENES):
        for parent in rng.choice(gene, min(gene, rng.integers(1, 4)), replace=False):
            values[:, gene] += rng.choice([-1, 1]) * rng.uniform(0.4, 0.8) * values[:, parent]
    return pd.DataFrame(values, columns=[f"gene{number}" for number in rng.permutation(GENES)])


if __name__ == "__main__":
    with scratch() as folder:
        expression().round(5).to_csv(data := folder / "expression.csv", index=False)
        probal("db", "start")
        rows = []
        ways = {"To a file": ["-o", folder / "out.tsv"], "Stored": ["--replace"]}
        ways = {label: [*options, "--subsamples", 0] for label, options in ways.items()}
        ways["To a file, with 20 subsamples"] = ["-o", folder / "out.tsv"]
        for label, options in ways.items():
            runs = [probal("learn", data, *options, "--json") for _ in range(RUNS)]
            learner = [run.json["learner"]["seconds"] for run in runs]
            ours = [run.seconds - seconds for run, seconds in zip(runs, learner, strict=True)]
            share = median(own / seconds for own, seconds in zip(ours, learner, strict=True))
            rows.append([label, f"{median(learner):.2f}", f"{median(ours):.2f}", f"{share:.0%}"])
        print_table(["Result", "Learner, s", "All else, s", "Overhead"], rows)
