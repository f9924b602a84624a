"""The rounds of a network as the report shows them: each check, each gain, each edge's evidence."""

from dataclasses import dataclass

import numpy as np

from probal_graphdb.causal.graph import Basis, EssentialGraph
from probal_graphdb.causal.tested import edges_of_tests, tests_by_edge
from probal_graphdb.experiments import NumberedTest, RecordedRound
from probal_graphdb.network import Mark

MOST_EDGES = 3_000
_STANDINGS = {  # in the order of the page
    "experiment": "shown by an experiment",
    "overruled": "shown by an experiment, against the input's arrow",
    "silence": "read from silence",
    "mutual": "feedback: each end responds to the other",
    "inference": "inferred by Meek's rules",
    "known": "tested, and known before",
    "open": "tested, and still undirected",
}


@dataclass(frozen=True)
class ShownEdge:
    source: str
    link: str
    target: str
    standing: str
    round: int  # that gave the standing; else 0
    experiment: str
    tests: list[NumberedTest]


@dataclass(frozen=True)
class ShownRound:
    done: RecordedRound
    gains: dict[str, int]  # edges, by their standing today


def shown_rounds(graph: EssentialGraph) -> list[ShownRound]:
    standing, shown = _standings(graph), []
    for number, done in enumerate(graph.rounds, 1):
        own = graph.round == number
        tested = edges_of_tests(graph.network, done.tests)
        own[tested[(tested >= 0) & (graph.round[tested] == 0)]] = True
        counts = np.bincount(standing[own], minlength=len(_STANDINGS)).tolist()
        gains = zip(_STANDINGS.values(), counts, strict=True)
        shown.append(ShownRound(done, {words: count for words, count in gains if count}))
    return shown


def shown_edges(graph: EssentialGraph) -> tuple[list[ShownEdge], int]:
    """The first edges that any round tested or oriented, and how many there are."""
    tests, standing = tests_by_edge(graph.network, graph.rounds), _standings(graph).tolist()
    edges = sorted({*tests, *np.flatnonzero(graph.round).tolist()})
    edges.sort(key=lambda edge: (standing[edge], tests[edge][0][1].p if edge in tests else 1))
    genes, words, directed = graph.network.genes, list(_STANDINGS.values()), graph.has_direction
    first = np.array(edges[:MOST_EDGES], dtype=np.int64)
    return [
        ShownEdge(
            genes[tail],
            "\u2192" if directed[edge] else "\u21c4" if graph.basis[edge] else "\u2013",
            genes[head],
            words[standing[edge]],
            int(graph.round[edge]),
            genes[graph.experiment[edge]] if graph.experiment[edge] >= 0 else "",
            tests.get(edge, []),
        )
        for edge, (tail, head) in zip(first.tolist(), graph.arrows(first), strict=True)
    ], len(edges)


def _standings(graph: EssentialGraph) -> np.ndarray:
    shown = graph.basis == Basis.EXPERIMENT
    listed = [n for n, done in enumerate(graph.rounds, 1) if done.silence and not done.tests]
    cases = {
        "silence": shown & (graph.experiment == graph.heads) & ~np.isin(graph.round, listed),
        "overruled": shown & graph.flipped & (graph.network.mark == Mark.DIRECTED),
        "experiment": shown,
        "mutual": graph.basis == Basis.MUTUAL,
        "inference": (graph.basis == Basis.INFERENCE) & (graph.round > 0),
        "known": graph.has_direction,
    }
    order = list(_STANDINGS)
    return np.select(list(cases.values()), list(map(order.index, cases)), order.index("open"))
