"""A screen is checked before it is believed."""

import numpy as np
import pandas as pd
import pytest

import probal_graphdb as api
from tests.simulated import EDGES, GENES, HIDDEN, TREE, design, normal, shifts

CURATED = api.read(TREE)
LABELS = design(8, 20, 20)


def screen(shift, labels=LABELS):
    return normal(np.random.default_rng(0), labels, shift)


@pytest.mark.parametrize("network", [CURATED, HIDDEN])
def test_specific_responses_pass_and_give_their_rate(network):
    labels = design(40, 10, 20)
    shift = shifts(labels, 4.0, 0.5, np.random.default_rng(1))
    truly = np.mean(
        [shift[labels == source, GENES.index(target)].any() for source, target in EDGES]
    )
    done = api.record(network, screen(shift, labels))
    assert (done.check.verdict, done.believed) == ("passed", True)
    assert done.response_rate == pytest.approx(truly, abs=0.06)


@pytest.mark.parametrize(
    ("network", "reason"), [(CURATED, "known regulators"), (HIDDEN, "move each other")]
)
def test_a_screen_in_which_everything_moves_fails_and_keeps_its_evidence(network, reason):
    data = screen(3.0 * (LABELS != "control")[:, None])
    data.loc[GENES[7] == LABELS, GENES[3]] -= 3
    done = api.record(network, data)
    assert (done.check.verdict, done.oriented, done.mutual, done.response_rate) == (
        "failed",
        [],
        [],
        None,
    )
    assert reason in done.check.reason and done.check.reason in " ".join(done.warnings)
    assert (done.round, done.after.perturbed, done.undirected) == (1, (), network.undirected)
    assert "not believed" in set(api.read(done.after.to_frame()).to_frame()["outcome"].dropna())
    anyway = api.record(done.after, data, no_check=True)
    assert (anyway.check.verdict, anyway.round, anyway.direct > 0) == ("failed", 2, True)


def test_controls_that_differ_from_controls_fail():
    labels = np.repeat(["NTg1", "NTg2", GENES[0]], 30)
    done = api.record(HIDDEN, screen(2.0 * (labels == "NTg2")[:, None], labels))
    assert (done.check.verdict, "other controls" in done.check.reason) == ("failed", True)


def test_unrelated_genes_that_respond_like_targets_fail():
    labels = design(1, 20, 20)
    small = api.read(TREE[:4], kind="association")
    done = api.record(small, screen(3.0 * (labels != "control")[:, None], labels))
    assert (done.check.verdict, done.check.unrelated.responded) == ("failed", 35)


@pytest.mark.parametrize("network", [CURATED, HIDDEN])
@pytest.mark.parametrize("hubs", [1, 3])
def test_hubs_that_move_all_below_them_are_no_failure(network, hubs):
    labels = design(hubs, 20, 20)
    shift = np.zeros((len(labels), len(GENES)))
    for source, target in [(GENES[0], GENES[0]), *EDGES]:
        shift[labels == target, GENES.index(target)] = -3
        shift[shift[:, GENES.index(source)] < 0, GENES.index(target)] = -3
    done = api.record(network, screen(shift, labels))
    assert done.check.verdict != "failed" and done.direct == 2 * hubs


def test_too_little_to_judge_is_untested():
    assert api.record(CURATED, screen(0.0)).check.verdict == "untested"
    assert api.record(CURATED, TREE[:3]).check.verdict == "untested"
    rows = [
        (gene, other, 1e-5) for at, gene in enumerate(GENES[:9]) for other in GENES[at % 3 :: 3]
    ]
    hits = api.record(CURATED, pd.DataFrame(rows, columns=["perturbed", "measured", "padj"]))
    assert (hits.check.verdict, hits.response_rate, hits.believed) == ("untested", None, True)


def test_a_learned_network_that_is_all_wrong_does_not_fail_the_screen():
    learned = api.read(TREE, source="target", target="source", kind="cpdag")
    done = api.record(learned, screen(shifts(LABELS, 4.0)))
    assert (done.check.verdict, len(done.overruled)) == ("passed", 16)
