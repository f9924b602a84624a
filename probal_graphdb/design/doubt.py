"""The two models of a plan, and what each edge weighs in the loss of the direct one."""

from typing import Literal

import numpy as np

from probal_graphdb.causal.graph import Basis, EssentialGraph, Status
from probal_graphdb.network import Floats, InputNetwork, Mark, Mask

Model = Literal["essential", "direct"]
USUAL_DOUBT = 0.3  # of an arrow that has none of its own


def default_model(network: InputNetwork) -> Model:
    return "direct" if network.kind == "association" or network.is_learned else "essential"


def usual_loss(graph: EssentialGraph) -> float:
    """With no gene perturbed, under the default model."""
    return round(float(doubts_under(default_model(graph.network), graph, None).sum()), 10)


def doubts_under(model: str, graph: EssentialGraph, of_arrows: float | None) -> Floats:
    """What each edge adds to the loss. The paper's model doubts no arrow."""
    return doubts(graph, of_arrows) if model == "direct" else graph.undirected.astype(float)


def doubts(graph: EssentialGraph, of_arrows: float | None) -> Floats:
    """By edge: 1 with no direction, 0 if an experiment showed it, and else an arrow's doubt.

    The direct model assumes no DAG. So an edge that was set aside counts, and a direction that
    Meek's rules added to the input does not.
    """
    network = graph.network
    drawn = network.mark == Mark.DIRECTED
    doubt = np.full(len(drawn), USUAL_DOUBT if of_arrows is None else float(of_arrows))
    if of_arrows is None and network.doubt is not None:
        doubt = np.where(drawn & ~graph.flipped & ~np.isnan(network.doubt), network.doubt, doubt)
    doubt[~has_arrow(graph)] = 1.0
    shown = (graph.basis == Basis.EXPERIMENT) | (graph.basis == Basis.MUTUAL)
    doubt[shown | (graph.status == Status.SELF_LOOP)] = 0.0
    return doubt


def has_arrow(graph: EssentialGraph) -> Mask:
    """By edge: whether the input or a round gave it a direction."""
    given = (graph.network.mark == Mark.DIRECTED) | (graph.round > 0)
    return np.asarray(given & ~graph.undirected)
