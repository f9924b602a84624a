"""Rounds of experiments against brute force from the definitions."""

import random

import networkx as nx
import numpy as np
import pytest

from probal_graphdb.causal.graph import Basis, RecordedRound
from probal_graphdb.design.plans import make_plan
from probal_graphdb.evidence.conflicts import Cause, Finding, sort_findings
from probal_graphdb.evidence.rounds import with_round, without_last_round
from probal_graphdb.workflows.steps.request import Request, validate
from tests.definitions import agreed, equivalent_dags, orientations
from tests.graphs import analysed, analysis_of, random_chordal, random_dag


def findings(graph, arrows):
    return [Finding(*graph.network.locate(arrow)) for arrow in arrows]


def spelled(graph, found):
    return {(graph.network.genes[each.tail], graph.network.genes[each.head]) for each in found}


def known(graph):
    edges = graph.analysed & ~graph.undirected
    return spelled(graph, map(Finding, graph.tails[edges], graph.heads[edges]))


def record(graph, arrows, perturbed=()):
    screened = sort_findings(graph, findings(graph, arrows))
    return with_round(
        graph, screened.accepted, RecordedRound("test", "", tuple(perturbed))
    ), screened


def random_truth(rng):
    """Half are without v-structures, as a sparse random DAG leaves little undirected."""
    if rng.random() < 0.5:
        return random_dag(rng, rng.randint(3, 25), rng.choice([0.06, 0.15, 0.4]))
    chordal = random_chordal(rng, rng.randint(3, 30), rng.random())
    place = {gene: at for at, gene in enumerate(chordal)}
    return nx.DiGraph(sorted(edge, key=place.get) for edge in chordal.edges)


@pytest.mark.parametrize("seed", range(4))
def test_true_outcomes_leave_the_realised_loss_and_end_at_the_true_dag(seed):
    rng, rounds = random.Random(seed), 0
    for _ in range(15):
        dag = random_truth(rng)
        if not dag.edges or max(map(len, nx.find_cliques(dag.to_undirected()))) > 7:
            continue
        graph, done = analysed(dag).graph, set()
        while graph.undirected.any():
            budget, request = rng.randint(1, 3), Request(rng.choice(["average", "worst"]))
            terms = validate(request, graph, budget)
            plan = make_plan(analysis_of(graph), terms, budget, "optimal")
            assert plan.genes and plan.proven_optimal and done.isdisjoint(plan.genes)
            done |= set(plan.genes)
            outcomes = [edge for edge in dag.edges if set(edge) & set(plan.genes)]
            graph, screened = record(graph, outcomes, plan.genes)
            assert not screened.conflicts
            assert graph.undirected.sum() == plan.realised_loss
            assert known(graph) <= set(dag.edges)
            rounds += 1
        assert known(graph) == set(dag.edges)
    assert rounds >= 15


@pytest.mark.parametrize("seed", range(4))
def test_any_true_directions_orient_what_all_remaining_dags_agree_on(seed):
    rng = random.Random(seed)
    for _ in range(25):
        dag = random_dag(rng, rng.randint(4, 6), rng.uniform(0.5, 0.9))
        if not dag.edges:
            continue
        graph, dags = analysed(dag).graph, equivalent_dags(frozenset(dag.edges))
        truth = rng.choice(dags)  # not the input's own arrows
        for _ in range(3):
            arrows = set(rng.sample(sorted(truth), min(len(truth), rng.randint(1, 2))))
            graph, screened = record(graph, arrows)
            dags = [other for other in dags if arrows <= other]
            assert not screened.conflicts
            assert known(graph) == agreed(dags)


@pytest.mark.parametrize("seed", range(6))
def test_noisy_findings_are_applied_only_as_far_as_some_dag_has_them(seed):
    rng, causes = random.Random(seed), set()
    for _ in range(40):
        chordal = random_chordal(rng, rng.randint(4, 8), rng.uniform(0.6, 1), largest_clique=4)
        graph, dags = analysed(chordal).graph, orientations(chordal.edges)
        for _ in range(2):
            truth = sorted(rng.choice(dags))
            seen = rng.choices(truth, k=rng.randint(1, 6))
            arrows = sorted({arrow[::-1] if rng.random() < 0.3 else arrow for arrow in seen})
            before = graph
            graph, screened = record(before, arrows)
            accepted = spelled(graph, screened.accepted)
            assert bool(screened.conflicts) != any(set(arrows) <= dag for dag in dags)
            dags = [dag for dag in dags if accepted <= dag]
            assert dags and known(graph) == agreed(dags)
            assert spelled(graph, record(before, arrows[::-1])[1].accepted) == accepted
            causes |= {conflict.cause for conflict in screened.conflicts}
            undone = without_last_round(graph)
            for column in ("status", "flipped", "basis", "round", "experiment", "rounds"):
                assert np.array_equal(getattr(undone, column), getattr(before, column))
    assert causes >= {Cause.KNOWN, Cause.BOTH_WAYS, Cause.V_STRUCTURE}


@pytest.mark.parametrize(
    ("edges", "found", "accepted", "cause"),
    [
        ("ha hb hc hd", "ah bh ch hd", "hd", Cause.V_STRUCTURE),
        ("ab bc cd de", "ab dc de", "de", Cause.V_STRUCTURE),
        ("ab bc ca xy", "ab bc ca xy", "xy", Cause.CYCLE),
        ("ab bc ca ad bd", "da ca", "", Cause.V_STRUCTURE),
        ("ab bc ca ad bd", "da cb", "", Cause.CYCLE),
        ("uv vw wu au av bv bw cw cu", "au bv cw", "", Cause.CYCLE),
        ("ab bc", "ab ba bc", "bc", Cause.BOTH_WAYS),
        ("ab bc", "ac bc", "bc", Cause.NO_EDGE),
    ],
)
def test_all_sides_of_a_contradiction_are_left_out_and_no_more(edges, found, accepted, cause):
    graph = analysed(nx.Graph(map(tuple, edges.split()))).graph
    screened = sort_findings(graph, findings(graph, found.split()))
    assert spelled(graph, screened.accepted) == set(map(tuple, accepted.split()))
    assert {conflict.cause for conflict in screened.conflicts} == {cause}


def test_a_pair_listed_both_ways_keeps_its_feedback_edge_aside():
    for root in "ad":
        network = nx.DiGraph(map(tuple, ["ab", "bc", "cb", "cd"]))
        before = analysed(network).graph
        graph, _ = record(before, ["ab" if root == "a" else "dc"])
        assert np.array_equal(graph.analysed, before.analysed)
        assert (graph.basis[~graph.analysed] == Basis.OBSERVATION).all()


def test_a_long_path_and_a_noisy_hub_need_no_recursion_and_no_pairs():
    path = analysed(nx.path_graph(map(str, range(20_000)))).graph
    assert not record(path, [("0", "1")])[0].undirected.any()
    star = nx.star_graph(map(str, range(20_000)))
    graph, screened = record(analysed(star).graph, [edge[::-1] for edge in star.edges])
    assert len(screened.conflicts) == graph.undirected.sum() == 19_999
