"""From `learn` to `record` in a simulated lab, with default options and ten knockouts.

    python benchmarks/learned_loop.py FOLDER CHECKOUT [PIECES]

FOLDER holds ecoli.tsv, yeast.tsv and subtilis.tsv, each a DAG, of which PIECES (3) pieces are
taken. CHECKOUT is one of commit cf5d096, whose commands run on the same data. Each cell has two
gains: the true edges that newly point the right way, and the same plus the reversed arrows mended.
"""

import copy
import os
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
from harness import print_table, python, scratch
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


def today(lab: Lab, observed: pd.DataFrame) -> dict[str, np.ndarray]:
    network = probal.learn(observed)
    table = network.to_frame().dropna(subset="target")

    def gain(genes: list[str]) -> np.ndarray:
        after = probal.record(network, copy.deepcopy(lab).perturb(genes)).after
        return gains(table, after.to_frame(), lab)

    degrees = pd.concat([table["source"], table["target"]]).value_counts()
    rng = np.random.default_rng(0)
    drawn = [rng.choice(degrees.index, BUDGET, replace=False) for _ in range(RANDOM_DRAWS)]
    return {
        "Today": gain(probal.plan(network, BUDGET).genes),
        "Best connected": gain(list(degrees.index[:BUDGET])),
        "Random": np.mean([gain(list(genes)) for genes in drawn], axis=0),
    }


def released(lab: Lab, observed: pd.DataFrame, folder: Path) -> np.ndarray:
    def run(*arguments: object):
        return python("-P", "-m", "probal_graphdb", *arguments)

    def known() -> pd.DataFrame:
        run("export", "lab", "--essential", "-o", folder / "known.csv")
        return pd.read_csv(folder / "known.csv")

    observed.to_csv(folder / "observed.csv", index=False)
    run("learn", folder / "observed.csv", "--name", "lab", "--replace")
    before = known()
    if not (genes := run("plan", "lab", "--budget", BUDGET, "--json").json["genes"]):
        return np.zeros(2)
    copy.deepcopy(lab).perturb(genes).to_csv(folder / "round.csv", index=False)
    run("record", "lab", folder / "round.csv")
    return gains(before, known(), lab)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    os.environ["PYTHONPATH"] = sys.argv[2]  # for the commands alone
    pieces, rows = int(sys.argv[3]) if sys.argv[3:] else 3, []
    with scratch() as folder:
        for condition in CONDITIONS:
            found = defaultdict(list)
            for name in ("ecoli", "yeast", "subtilis"):
                for seed in range(pieces):
                    rng = np.random.default_rng(seed)
                    lab = Lab(piece_of(Path(sys.argv[1], f"{name}.tsv"), rng), condition, rng)
                    observed = lab.observe()
                    found["cf5d096"].append(released(lab, observed, folder))
                    for method, gain in today(lab, observed).items():
                        found[method].append(gain)
            means = {method: np.mean(own, axis=0) for method, own in found.items()}
            cells = ["{:.1f}; {:.1f}".format(*mean) for mean in means.values()]
            rows.append(
                [condition, *cells, "{:.2f}; {:.2f}".format(*means["Today"] / means["cf5d096"])]
            )
    print_table(["Observational data", *means, "Today / cf5d096"], rows)
