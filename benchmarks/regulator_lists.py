"""What a list of regulators as --only is worth, on networks inferred from DREAM4's simulated data.

    python benchmarks/regulator_lists.py FOLDER

Each network is the 200 largest correlations among its 100 knockdowns. The screen is seven knockouts
and three wild types, and the list has every gene that regulates any.
"""

import sys
from pathlib import Path

import numpy as np
from harness import print_table
from replays import Screen, read, screens

import probal_graphdb as probal

EDGES, BUDGET = 200, 7


def delivered(screen: Screen) -> list[int]:
    values = read(screen.file.with_name("knockdowns.csv")).drop(columns="perturbed")
    sizes = values.corr().abs().where(np.tri(len(values.columns), k=-1, dtype=bool)).stack()
    network = probal.read(sizes.nlargest(EDGES).index.to_frame(index=False), kind="association")
    regulators = set(read(screen.file.with_name("network.csv"))["source"]) & set(network.genes)
    plans = (probal.plan(network, BUDGET, only=only) for only in (None, sorted(regulators)))
    return [len(screen.record(network, plan.genes).oriented) for plan in plans]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    rows = [
        [screen.data_set, *delivered(screen)]
        for screen in screens(Path(sys.argv[1]))
        if screen.file.stem == "knockouts"
    ]
    print_table(["Network", "Edges oriented", "With the list"], rows)
