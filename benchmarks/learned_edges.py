"""Edges learned from real screens' data, beside their reference networks.

    python benchmarks/learned_edges.py FOLDER

FOLDER is that of real_screens.py.
"""

import sys
from collections import Counter
from pathlib import Path

import pandas as pd
from harness import print_table
from real_screens import SCREENS

import probal_graphdb as probal

WELL_SUPPORTED, MOST_GENES = 0.8, 60


def learned_edges(file: Path) -> pd.DataFrame:
    """From the controls, or else from all samples of the best-connected genes."""
    truth = set(pd.read_csv(file.with_name("network.csv")).itertuples(index=False, name=None))
    genes = sorted({gene for edge in truth for gene in edge})
    data, options = file, {}
    if file.suffix == ".csv" and "control" not in set((table := pd.read_csv(file))["perturbed"]):
        degree = Counter(gene for edge in sorted(truth) for gene in edge if gene in table)
        data = table[[gene for gene, _ in degree.most_common(MOST_GENES)]]
    elif file.suffix == ".h5ad":
        options = {"log": True}
    edges = probal.learn(data, **options).to_frame()
    edges = edges[edges["source"].isin(genes) & edges["target"].isin(genes)]
    pairs = list(zip(edges["source"], edges["target"], strict=True))
    return edges.assign(
        forward=[pair in truth for pair in pairs], backward=[pair[::-1] in truth for pair in pairs]
    )


def share(flags: pd.Series) -> str:
    return f"{flags.sum()} of {len(flags)}" + (f" ({flags.mean():.0%})" if len(flags) else "")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    rows = []
    for label, (files, _) in SCREENS.items():
        edges = pd.concat(learned_edges(Path(sys.argv[1], file)) for file in files)
        known, well = edges["forward"] | edges["backward"], edges["support"] >= WELL_SUPPORTED
        judged = edges[edges["directed"] & (edges["forward"] != edges["backward"])]
        rows.append([label, share(known[well]), share(known[~well]), share(judged["backward"])])
    print_table(["Data", "Well supported", "The rest", "Arrows that are reversed"], rows)
