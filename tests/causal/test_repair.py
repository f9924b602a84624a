"""Discovery output that is no valid essential graph."""

import random

import networkx as nx
import pandas as pd
import pytest

import probal_graphdb
from probal_graphdb import InputError
from probal_graphdb.causal.essential import essential_graph
from probal_graphdb.causal.graph import Status
from probal_graphdb.network import Mark, build_network
from tests.definitions import Truth, agreed, orientations, v_structures


def table(arrows="", lines=""):
    rows = [(*edge, True) for edge in arrows.split()] + [(*edge, False) for edge in lines.split()]
    return pd.DataFrame(rows, columns=["source", "target", "directed"])


def changed(plan):
    return [(c["source"] + c["target"], c["action"]) for c in plan.input["changes"]]


def test_whatever_comes_in_the_result_is_what_a_class_of_dags_agrees_on():
    rng, seen = random.Random(0), set()
    for _ in range(400):
        skeleton = nx.gnm_random_graph(6, rng.randint(4, 9), seed=rng)
        edges = [rng.sample(edge, 2) for edge in skeleton.edges]
        marks = rng.choices(list(Mark), [rng.choice([2, 10, 30]), 6, 0.5], k=len(edges))
        network = build_network("abcdef", *zip(*edges, strict=True), mark=marks, kind="cpdag")
        graph = essential_graph(network)
        seen.update(graph.status.tolist())
        kept = list(zip(graph.tails.tolist(), graph.heads.tolist(), graph.status, strict=True))
        kept = [edge for edge in kept if edge[2] <= Status.INSIDE]
        arrows = {(a, b) for a, b, status in kept if status != Status.UNDIRECTED}
        beside = {frozenset(edge[:2]) for edge in kept}
        colliders = {found for found in v_structures(arrows) if found[0] not in beside}
        dags = [d for d in orientations([edge[:2] for edge in kept], colliders) if arrows <= d]
        assert dags
        assert agreed(dags) == arrows
    assert seen == set(Status) - {Status.SELF_LOOP}


def test_a_valid_essential_graph_is_left_alone():
    plan = probal_graphdb.plan(table("ac bc cd", "ae ef"), 1, strict=True)
    assert (plan.edges, plan.undirected, plan.exact) == (5, 2, True)
    assert (plan.warnings, changed(plan), plan.realised_loss) == ([], [], None)


def test_a_forced_direction_is_oriented_and_listed():
    plan = probal_graphdb.plan(table("ac bc", "cd"), 1)
    assert (plan.undirected, changed(plan)) == (0, [("cd", "oriented")])
    assert "not a valid essential graph" in plan.warnings[0]


def test_a_chordless_cycle_loses_one_edge():
    plan = probal_graphdb.plan(table(lines="ab bc cd da"), 0)
    assert (plan.edges, plan.loss, plan.input["set_aside"]["chordless"]) == (3, 3, 1)


def test_an_edge_that_is_forced_both_ways_is_set_aside():
    assert changed(probal_graphdb.plan(table("ab dc", "bc"), 0)) == [("bc", "set aside")]


@pytest.mark.parametrize(
    ("edges", "named"),
    [
        (table("ab bc ca", "xy"), r"(\w -> ){3}\w is a directed cycle"),
        (table(lines="ab bc cd da de"), r"([a-d] - ){4}[a-d] is a cycle with no chord"),
        (table("ac bc", "cd"), "between c and d has a direction that Meek's rules force"),
    ],
)
def test_strict_refuses_and_names_the_fault(edges, named):
    with pytest.raises(InputError, match=named):
        probal_graphdb.plan(edges, 1, strict=True)


@pytest.mark.parametrize("objective", ["average", "worst"])
def test_a_known_direction_inside_a_component_is_not_called_exact(objective):
    edges = table("ab", "ac bc cd")
    plan = probal_graphdb.plan(edges, 1, objective=objective, only=["d"])
    assert (plan.undirected, plan.exact, plan.proven_optimal) == (3, False, False)
    assert plan.loss <= min(3, Truth(nx.Graph(["ab", "ac", "bc", "cd"])).loss({"d"}, objective))
    assert plan.lower_bound == 0
    assert "as if unknown" in plan.warnings[0]
    assert probal_graphdb.plan(edges, 0, objective=objective).loss == 3
