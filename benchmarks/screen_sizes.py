"""How many controls, replicates and cells a plan's screen needs. Directions are hidden.

    python benchmarks/screen_sizes.py FOLDER

FOLDER is that of real_screens.py. Each figure is a mean over draws of the samples.
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from harness import print_table
from real_screens import judged
from replays import Screen, read, read_cells, screens

import probal_graphdb as probal

DRAWS, BUDGET = 10, 7


def outcome(screen: Screen, samples: object, **options: str) -> Counter[object]:
    truth = set(read(screen.file.with_name("network.csv")).itertuples(index=False, name=None))
    done = probal.record(screen.network("association"), samples, **options)
    return judged([(edge.source, edge.target) for edge in done.oriented], truth)


def planned(screen: Screen) -> list[str]:
    return probal.plan(screen.network("association"), BUDGET, only=screen.on_offer).genes


def mean(counts: Counter[object]) -> str:
    return f"{counts[True] / DRAWS:.0f} / {counts[False] / DRAWS:.1f}"


def wild_types(dream: list[Screen], rng: np.random.Generator) -> None:
    rows, genes = [], {screen: planned(screen) for screen in dream}
    for controls in (0, 1, 2, 3, 5, 10):
        found = {"knockouts": Counter(), "knockdowns": Counter()}
        for screen in dream * DRAWS:
            own = read(screen.file)[read(screen.file)["perturbed"].isin(genes[screen])]
            wild = read(screen.file.with_name("wildtypes.csv")).sample(controls, random_state=rng)
            options = {} if controls else {"control": "rest"}
            found[screen.file.stem] += outcome(screen, pd.concat([wild, own]), **options)
        rows.append([controls, *map(mean, found.values())])
    print_table(["Wild types", "7 knockouts", "7 knockdowns"], rows)


def replicates(coli: Screen, rng: np.random.Generator) -> None:
    table, rows = read(coli.file), []
    table = table[table["perturbed"].isin([*planned(coli), "WT"])]
    table = table[table["batch"].isin(table["batch"][table["perturbed"] != "WT"])]
    for each in (1, 2):
        found = Counter()
        for _ in range(DRAWS):
            shuffled = table.sample(frac=1, random_state=rng)
            kept = (shuffled.groupby("perturbed").cumcount() < each) | (
                shuffled["perturbed"] == "WT"
            )
            found += outcome(coli, shuffled[kept])
        rows.append([each, mean(found)])
    print_table(["Samples of each of 7 E. coli deletions", "Right / wrong"], rows)


def cells(pooled: Screen, rng: np.random.Generator) -> None:
    """The reference is too weak to count right ones, so this counts all of the screen's own."""
    data, network, rows = read_cells(pooled.file), pooled.network("association"), []
    genes = data.obs["guide"].str.replace(r"g\d+$", "", regex=True)
    own = genes[genes.isin([*planned(pooled), "NT"])]

    def arrows(cells: pd.Index) -> set[tuple[str, str]]:
        return {(e.source, e.target) for e in probal.record(network, data[cells].copy()).oriented}

    whole = arrows(own.index)
    for each, controls in ((25, 500), (50, 500), (100, 100), (100, 500), (200, 500), (400, 1000)):
        shares = []
        for _ in range(DRAWS):
            drawn = own.sample(frac=1, random_state=rng)
            kept = drawn.groupby(drawn).cumcount() < np.where(drawn == "NT", controls, each)
            shares.append(len(arrows(drawn.index[kept]) & whole) / len(whole))
        rows.append([each, controls, f"{np.mean(shares):.0%}"])
    print(f"All {len(own):,} cells give {len(whole)} directions.")
    print_table(["Cells a gene, at most", "Control cells", "Of those directions"], rows)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    every, generator = list(screens(Path(sys.argv[1]))), np.random.default_rng(0)
    by_name = {screen.data_set: screen for screen in every}
    wild_types([screen for screen in every if screen.data_set.startswith("DREAM4")], generator)
    replicates(by_name["E. coli"], generator)
    cells(by_name["Papalexi"], generator)
