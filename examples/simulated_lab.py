"""A lab for docs/1-start.md. Its genes and all of their data are generated.

python simulated_lab.py observe > observed.csv          samples with no perturbation
python simulated_lab.py perturb plan.csv > results.csv  a knockout of each gene of a plan
python simulated_lab.py check network.tsv               an exported network against the truth
"""

import sys

import numpy as np
import pandas as pd

TARGETS = {  # regulators come before their targets
    "tfA": "tfB tfC g01 g02",
    "tfB": "tfC g03 g04 g05",
    "tfC": "tfD g06",
    "tfD": "g07 g08 g09",
    "tfE": "tfF g10 g11",
    "tfF": "g11 g12 g09",
    "tfG": "g13 g14 g15",
    "g13": "g14",
}
EDGES = [(source, target) for source, targets in TARGETS.items() for target in targets.split()]
GENES = list(dict.fromkeys([*TARGETS, *(target for _, target in EDGES)]))


def measure(samples: int, knockout: str | None, seed: int) -> pd.DataFrame:
    """Log expression: a gene follows its regulators linearly, with Gaussian noise."""
    rng = np.random.default_rng([seed, GENES.index(knockout) + 1 if knockout else 0])
    level = {}
    for gene in GENES:
        level[gene] = rng.normal(0, 1, samples)
        if gene == knockout:
            level[gene] = 0.2 * level[gene] - 4
        else:
            level[gene] += sum(0.7 * level[source] for source, target in EDGES if target == gene)
    return (pd.DataFrame(level) + 8).round(3)


def observe() -> pd.DataFrame:
    return measure(2000, None, seed=0)


def knock_out(genes: list[str]) -> pd.DataFrame:
    batches = {gene or "control": measure(30, gene, seed=1) for gene in [None, *genes]}
    return pd.concat(batches, names=["perturbed"]).reset_index("perturbed").reset_index(drop=True)


def check(table: pd.DataFrame) -> str:
    edges = table.dropna(subset="target")
    pairs = list(zip(edges["source"], edges["target"], strict=True))
    arrows = {pair for pair, directed in zip(pairs, edges["directed"], strict=True) if directed}
    right, wrong = len(arrows & set(EDGES)), len(arrows & {edge[::-1] for edge in EDGES})
    false = sum(pair not in EDGES and pair[::-1] not in EDGES for pair in pairs)
    return f"Of {len(EDGES)} true edges, {right} point rightly and {wrong} wrongly; {false} false."


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["observe"]:
            observe().to_csv(sys.stdout, index=False)
        case ["perturb", plan]:
            knock_out(pd.read_csv(plan)["gene"].tolist()).to_csv(sys.stdout, index=False)
        case ["check", exported]:
            print(check(pd.read_csv(exported, sep="\t")))
        case _:
            sys.exit(__doc__)
