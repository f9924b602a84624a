"""The three forms of results, as findings about one network."""

import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

from probal_graphdb.api.arguments import lab_results
from probal_graphdb.errors import InputError
from probal_graphdb.evidence.responses import p_values
from probal_graphdb.workflows.record import read_evidence
from tests.graphs import analysed
from tests.lab import EDGES, GENES, screen, write_h5ad

GRAPH = analysed(nx.DiGraph(EDGES)).graph


@pytest.fixture
def found(tmp_path):
    """The findings as words of tail, head and experiment; the perturbed genes; the warnings."""

    def read(content, options=None, **settings):
        path = content
        if isinstance(content, str | pd.DataFrame):
            text = content if isinstance(content, str) else content.to_csv(index=False)
            (path := tmp_path / "results.csv").write_text(text)
        perturbed, alpha = settings.pop("perturbed", None), settings.pop("alpha", 0.05)
        results = lab_results(path, perturbed, alpha, settings | (options or {}))
        evidence = read_evidence(results, GRAPH)
        words = ["".join([*GENES, ""][gene] for gene in each) for each in evidence.findings]
        perturbed = "".join(GRAPH.network.names(evidence.perturbed))
        return " ".join(words), perturbed, " ".join(evidence.warnings)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "source,target\na,b\nb,c\n",
        "a\tb\nB\tC\nb\tc\n",
        "target;regulator;note\nb;a;sure\nc;b;\n",
        "source,target,directed\na,b,true\nb,c,TRUE\nd,c,false\n",
        "from,edge,to\na,->,b\nc,<-,b\nc,--,d\n",
        "# source,target\na,b\nb,c\n",
    ],
)
def test_directions(text, found):
    assert found(text)[:2] == ("ab bc", "")


def test_directions_beside_what_may_be_p_values_are_doubted(found):
    assert "If score holds p-values" in found("source,target,score\nb,a,0.9\n")[2]


def test_directions_can_say_their_experiment(found):
    assert found("source,target,perturbed\na,b,b\nb,c,b\nc,d,\n")[:2] == ("abb bcb cd", "b")
    assert found("source,target\na,b\nb,c\nc,d\n", perturbed="b")[:2] == ("abb bcb cd", "b")


@pytest.mark.parametrize(
    "header",
    [
        "perturbed,measured,padj",
        "perturbed_gene,measured_gene,adjusted_p_value",
        "Perturbed gene,Measured gene,Adjusted p-value",
        "perturbation,gene,p_val_adj",
        "target,feature,fdr",
        "target_gene,gene,q_value",
        "group,names,pvals_adj",
        "source,target,padj",
        "knockout,target,pval_BH_corrected",
        "grna_target,response_id,adj.P.Val",
    ],
)
def test_a_responding_neighbour_is_downstream_and_a_silent_one_upstream(header, found):
    rows = "b,a,0.7\nb,c,1e-9\nb,d,1e-5\nb,x,0.9\nb,b,0\nb,elsewhere,0.01\nc,d,NA\nNTC,a,0.5\n"
    assert found(f"{header}\n{rows}") == ("abb bcb", "bc", "")


def test_guides_that_disagree_give_both_directions(found):
    assert found("ko,gene,padj\nb_1,c,0.001\nsgb_2,c,0.8\n")[0] == "bcb cbb"


def test_the_threshold_and_raw_p_values(found):
    assert found("ko,gene,pvalue,padj\nb,c,0.001,0.08\n")[0] == "cbb"
    assert found("ko,gene,pvalue,padj\nb,c,0.001,0.08\n", alpha=0.1)[0] == "bcb"
    words, _, warnings = found("ko,gene,p_value\nb,c,0.03\nb,a,0.9\n")
    assert (words, "Benjamini" in warnings) == ("abb cbb", True)


def test_one_contrast_as_deseq2_writes_it_and_columns_of_other_names(found):
    text = '"","baseMean","log2FoldChange","pvalue","padj"\n"a",9,0,0.5,0.6\n"c",9,-2,0,0\n'
    assert found(text, perturbed="b")[:2] == ("abb bcb", "b")
    columns = {"measured_column": "two", "p_column": "3"}
    assert found("one,two,three\nb,c,0\n", {"perturbed_column": "one"}, **columns)[0] == "bcb"


def test_a_failed_knockdown_and_unknown_labels_are_said(found):
    _, perturbed, warnings = found("ko,gene,padj\nb,b,0.9\nb,c,0.9\nb+c,d,0\n")
    assert (perturbed, "itself: b" in warnings, "b+c" in warnings) == ("b", True, True)


@pytest.mark.parametrize("way", ["table", "turned", "guides", "gene", "h5ad", "three replicates"])
def test_expression_with_a_column_of_perturbations(way, found, tmp_path):
    data = screen("b", "z", samples=3 if way == "three replicates" else 12)
    content = {
        "turned": lambda: data.T.to_csv(),
        "guides": lambda: data.replace({"control": "non-targeting", "b": "B_KO", "z": "z+ctrl"}),
        "gene": lambda: data.rename(columns={"perturbed": "gene"}),
        "h5ad": lambda: write_h5ad(tmp_path / "screen.h5ad", data, sparse.csr_matrix),
    }.get(way, lambda: data)()
    assert found(content)[:2] == ("abb bcb xzz yzz", "bz")


def test_what_was_not_measured_stays_open(found):
    data = screen("b")
    for unmeasured in (data.drop(columns="a"), data.assign(a=np.nan), data.assign(a=0.1)):
        assert found(unmeasured)[0] == "bcb"


def test_responses_are_corrected_for_multiple_testing(found):
    data = screen("b")
    ko, usual = (data[data["perturbed"] == label] for label in ("b", "control"))
    raw = stats.ttest_ind(ko["c"], usual["c"], equal_var=False).pvalue
    assert found(data, alpha=raw * 1.9)[0] == "abb cbb"  # two tests double the least p-value
    assert found(data, alpha=raw * 2.1)[0] == "abb bcb"


def test_p_values_are_scipys_with_gaps_and_with_a_lone_sample():
    rng = np.random.default_rng(0)
    one, other = rng.normal(size=(6, 5)), rng.normal(1, 2, size=(9, 5))
    one[2, 1] = other[0, 3] = np.nan
    welch = stats.ttest_ind(one, other, equal_var=False, nan_policy="omit").pvalue
    assert p_values(one, other) == pytest.approx(welch)
    lone = stats.ttest_ind(one[:1], other, nan_policy="omit").pvalue
    assert p_values(one[:1], other) == pytest.approx(lone)


def test_without_controls_the_other_perturbations_can_stand_in(found):
    data = screen("b", "x", "y", "z", "c").query("perturbed != 'control'")
    with pytest.raises(InputError, match="--control rest"):
        found(data)
    assert found(data, {"control": "rest"}, perturbed="b")[:2] == ("abb bcb", "b")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("source,target\n", "no rows"),
        ("source,target\na,b\nb,cc\n", r"line 3: .*'cc' \(did you mean c\?\)"),
        ("source,target\na,b\nc\n", "line 3: ends before target"),
        ("one,two,three\na,b,c\n", "cannot tell"),
        ("b,c,0.9\nb,a,0.2\n", "cannot tell"),
        ("source,target,log2FoldChange\nb,c,2\n", "--p-column"),
        ("ko,gene,padj\nb,c,3.2\n", "line 2: padj is 3.2"),
        ("ko,gene,padj\nb,c,low\n", "line 2: 'low'"),
        ("gene,target,padj\nb,a,0.9\nb,c,0\n", "whether target or gene"),
        ("gene,padj\nc,0.1\n", "--perturbed"),
        ("ko,gene,padj\nb,ENSG01,0.1\n", "no measured gene"),
        ("ko,gene,padj\nENSG01,b,0.1\n", "no perturbed gene"),
        (screen("b").drop(columns="perturbed"), "no column names a gene"),
        (screen("b", samples=1), "replicates"),
    ],
)
def test_results_that_cannot_be_read(content, message, found):
    with pytest.raises(InputError, match=message):
        found(content)


def test_damaged_results_give_our_error_or_findings(found):
    texts = [
        "source,target,perturbed\na,b,b\nb,c,b\n",
        "ko,gene,padj\nb,a,0.7\nb,c,0.001\n",
        screen("b", samples=2).iloc[:, :4].round(1).to_csv(index=False),
    ]
    rng, refused = random.Random(0), 0
    for _ in range(600):
        text = list(rng.choice(texts))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text) + 1)
            text[at : at + rng.choice([0, 1, 7])] = rng.choice([",", "\n", '"', "", "#", "NA", "b"])
        try:
            found("".join(text))
        except InputError:
            refused += 1
    assert 100 < refused < 580
