"""Generated expression data and knockouts, on pieces of real networks."""

from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

GENES, REPLICATES, DEPTH = 100, 100, 3  # a knockout sets its gene DEPTH deviations below its mean
CONDITIONS = {  # samples for learning, whether effects saturate, and the noise of measurement
    "Linear, 1,000 samples": (1_000, False, 0.0),
    "Linear, 200 samples": (200, False, 0.0),
    "Saturating and noisy, 1,000 samples": (1_000, True, 0.7),
}


def piece_of(file: Path, rng: np.random.Generator) -> nx.DiGraph:
    """Connected genes, grown from a regulator. A gene joins by how many it regulates."""
    whole = nx.DiGraph(pd.read_csv(file, sep="\t").iloc[:, :2].values.tolist())
    linked = whole.to_undirected()
    largest = sorted(max(nx.connected_components(linked), key=len))
    genes = [rng.choice([gene for gene in largest if whole.out_degree(gene) > 5])]
    while len(genes) < GENES:
        near = sorted({other for gene in genes for other in linked[gene]} - set(genes))
        odds = np.array([1.0 + whole.out_degree(gene) for gene in near])
        genes.append(rng.choice(near, p=odds / odds.sum()))
    return nx.DiGraph(sorted(whole.subgraph(genes).edges))


@dataclass
class Lab:
    truth: nx.DiGraph
    condition: str
    rng: np.random.Generator

    def __post_init__(self) -> None:
        self.samples, self.saturates, self.noise = CONDITIONS[self.condition]
        draw = self.rng
        self.weights = {e: draw.choice([-1, 1]) * draw.uniform(0.4, 0.9) for e in self.truth.edges}
        self.spread = self._levels(2_000).std()

    def observe(self) -> pd.DataFrame:
        return self._measured(self._levels(self.samples))

    def perturb(self, genes: list[str]) -> pd.DataFrame:
        labels = ["control", *genes]
        parts = [self._measured(self._levels(REPLICATES, n)).assign(perturbed=n) for n in labels]
        return pd.concat(parts, ignore_index=True)

    def _levels(self, samples: int, knocked_out: str = "") -> pd.DataFrame:
        levels = {}
        for gene in nx.topological_sort(self.truth):
            levels[gene] = self.rng.normal(size=samples)
            for parent in self.truth.pred[gene]:
                signal = 1.5 * np.tanh(levels[parent]) if self.saturates else levels[parent]
                levels[gene] += self.weights[parent, gene] * signal
            if gene == knocked_out:
                levels[gene] = np.full(samples, -DEPTH * self.spread[gene])
        return pd.DataFrame(levels)[sorted(levels)]

    def _measured(self, levels: pd.DataFrame) -> pd.DataFrame:
        return levels + self.noise * self.rng.normal(size=levels.shape)
