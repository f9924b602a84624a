"""From `learn` to `record` in a simulated lab, with default options and ten knockouts.

    python benchmarks/learned_loop.py FOLDER [PIECES]

FOLDER holds ecoli.tsv, yeast.tsv and subtilis.tsv, each a DAG, of which PIECES (6) pieces are
taken. Each cell has the mean of the true edges that newly point the right way, with its standard
error. In brackets, a reversed arrow that was mended counts once more.
"""

import copy
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
from harness import print_table
from simulated_labs import CONDITIONS, Lab, piece_of

import probal_graphdb as probal

BUDGET, RANDOM_DRAWS = 10, 3


def arrows(table: pd.DataFrame) -> set[tuple[str, str]]:
    table = table.dropna(subset="target")
    table = table[table["directed"].astype(bool)]
    return set(zip(table["source"], table["target"], strict=True))


def gains(before: pd.DataFrame, after: pd.DataFrame, lab: Lab) -> np.ndarray:
    earlier = arrows(before)
    new = (arrows(after) - earlier) & set(lab.truth.edges)
    return np.array([len(new), len(new) + sum(arrow[::-1] in earlier for arrow in new)])


def by_choice_of_genes(lab: Lab, observed: pd.DataFrame) -> dict[str, np.ndarray]:
    network = probal.learn(observed)
    table = network.to_frame().dropna(subset="target")

    def gain(genes: list[str]) -> np.ndarray:
        after = probal.record(network, copy.deepcopy(lab).perturb(genes)).after
        return gains(table, after.to_frame(), lab)

    degrees = pd.concat([table["source"], table["target"]]).value_counts()
    rng = np.random.default_rng(0)
    drawn = [rng.choice(degrees.index, BUDGET, replace=False) for _ in range(RANDOM_DRAWS)]
    return {
        "The plan": gain(probal.plan(network, BUDGET).genes),
        "Best connected": gain(list(degrees.index[:BUDGET])),
        "Random": np.mean([gain(list(genes)) for genes in drawn], axis=0),
    }


def summary(of_each_lab: list[np.ndarray]) -> str:
    once, with_mended = np.transpose(of_each_lab)
    error = once.std(ddof=1) / np.sqrt(len(once))
    return f"{once.mean():.1f} ± {error:.1f} ({with_mended.mean():.1f})"


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    pieces, rows = int(sys.argv[2]) if sys.argv[2:] else 6, []
    for condition in CONDITIONS:
        found = defaultdict(list)
        for name in ("ecoli", "yeast", "subtilis"):
            for seed in range(pieces):
                rng = np.random.default_rng(seed)
                lab = Lab(piece_of(Path(sys.argv[1], f"{name}.tsv"), rng), condition, rng)
                for choice, gain in by_choice_of_genes(lab, lab.observe()).items():
                    found[choice].append(gain)
        rows.append([condition, *map(summary, found.values())])
    print_table(["Observational data", *found], rows)
