"""Public screens against their reference networks, and small files in real layouts."""

import pandas as pd
import pytest

import probal_graphdb as api
from tests.data import shared

KNOCKOUTS, KNOCKDOWNS = (
    [f"dream4_{n}/knock{way}s.csv" for n in (1, 2, 3)] for way in ("out", "down")
)


def recorded(file, kind, **options):
    file = shared(f"screens/{file}")
    return api.record(api.read(file.with_name("network.csv"), kind=kind), file, **options)


@pytest.mark.parametrize(
    ("files", "least", "precision"),
    [(KNOCKOUTS, 320, 0.95), (KNOCKDOWNS, 140, 0.93), (["yeast/deletions.csv"], 270, 0.93)],
)
def test_directions_that_were_hidden_are_found(files, least, precision):
    right = []
    for file in files:
        reference = pd.read_csv(shared(f"screens/{file}").with_name("network.csv"))
        truth = set(reference.itertuples(index=False, name=None))
        arrows = [
            (e.source, e.target) for e in recorded(file, "association", control="rest").oriented
        ]
        right += [a in truth for a in arrows if not (a in truth and a[::-1] in truth)]
        assert recorded(file, "dag", control="rest").check.verdict == "passed"
    assert sum(right) >= max(least, precision * len(right))


@pytest.mark.parametrize("kind", ["dag", "association"])
@pytest.mark.parametrize("control", [None, "rest"])
def test_sachs_fails_the_check(kind, control):
    done = recorded("sachs/inhibitors.csv", kind, control=control)
    assert (done.check.verdict, done.oriented) == ("failed", [])


def test_papalexi_needs_no_options():
    done = recorded("papalexi/counts.h5ad", "association")
    assert ("STAT1", "PSMB9") in {(t.experiment, t.measured) for t in done.tested if t.p < 1e-10}
    assert (done.columns, len(done.controls)) == ({"perturbed": "guide", "batch": "replicate"}, 9)
    assert done.believed and "raw counts" in done.method


ONE, BOTH = "GATA1>KLF1", "GATA1>KLF1 NKX2-1>SFTPC"
BY_NUMBER = {"perturbed": "GATA1", "header": "no", "measured_column": 1, "p_column": 7}


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("name_like_a_prefix.csv", {}, "SHANK3>DLG4"),
        ("name_with_a_number.csv", {}, BOTH),
        ("dual_guides.csv", {}, ONE),
        ("control_guides.csv", {}, ONE),
        ("two_control_labels.csv", {"control": ["INTERGENIC216151", "INTERGENIC393453"]}, BOTH),
        ("cells_with_no_guide.csv", {}, ONE),
        ("unequal_depth.csv", {}, ONE),
        ("raw_p_values.tsv", {"p_column": "perturbo_p_value"}, ONE),
        ("two_methods.tsv", {"p_column": "sceptre_p_value"}, ONE),
        ("cuffdiff.diff", {"perturbed": "TAL1", "silence": "upstream"}, ""),
        ("deseq2_no_header.tabular", BY_NUMBER, ONE),
        ("block_per_perturbation.csv", {}, BOTH),
        ("flag_and_target.h5ad", {}, BOTH),
        ("ensembl_index.h5ad", {}, BOTH),
        ("screen.h5mu", {}, BOTH),
    ],
)
def test_results_as_labs_have_them(file, options, expected):
    network = shared(f"cases/results/network{'_shank' * ('SHANK' in expected)}.csv")
    done = api.record(network, network.with_name(file), **options)
    assert " ".join(f"{edge.source}>{edge.target}" for edge in done.oriented) == expected
