"""Forecast beside delivery on real screens, and the support of edges learned from their data.

    python benchmarks/real_forecasts.py FOLDER

FOLDER is that of real_screens.py.
"""

import sys
from collections import Counter
from pathlib import Path

import anndata
import pandas as pd
from harness import print_table
from real_screens import SCREENS

import probal_graphdb as probal

BUDGET, WELL_SUPPORTED, MOST_GENES = 7, 0.8, 60


def own_screen(network: probal.Network, file: Path, genes: list[str]) -> probal.Round:
    """From the samples of these genes, with three wild types or else the screen's own controls."""
    if file.suffix == ".h5ad":
        cells = anndata.read_h5ad(file)
        kept = cells.obs["guide"].str.replace(r"g\d+$", "", regex=True).isin([*genes, "NT"])
        return probal.record(network, cells[kept].copy())
    table = pd.read_csv(file)
    labels = [*map(str.casefold, genes), "control", "wt"]
    table = table[table["perturbed"].str.casefold().isin(labels)]
    if (wild := file.with_name("wildtypes.csv")).exists():
        table = pd.concat([pd.read_csv(wild)[:3], table])
    has_controls = table["perturbed"].isin(["control", "WT"]).any()
    return probal.record(network, table, control=None if has_controls else "rest")


def promise_and_delivery(file: Path, options: dict[str, str], kind: str) -> pd.Series:
    """The plan keeps to the genes that the screen perturbed, and only their samples are used."""
    reference = file.with_name("network.csv")
    network, whole = probal.read(reference, kind=kind), probal.record(reference, file, **options)
    plan = probal.plan(network, BUDGET, only=whole.perturbed)
    figures = {"Ideal": plan.doubt - plan.loss}
    figures |= {f"At {each.response_rate:.0%}": each.oriented for each in plan.forecast}
    measured = probal.score(network, plan.genes, response_rate=whole.response_rate or 0)
    figures["At the screen's own rate"] = measured.forecast[0].oriented
    done = own_screen(network, file, plan.genes) if plan.genes else None
    return pd.Series(figures | {"Delivered": len(done.oriented) if done else 0})


def learned_edges(file: Path) -> pd.DataFrame:
    """From the controls, or else from all samples of the best-connected genes."""
    truth = set(pd.read_csv(file.with_name("network.csv")).itertuples(index=False, name=None))
    genes = sorted({gene for edge in truth for gene in edge})
    data, options = file, {}
    if file.suffix == ".csv" and "control" not in set((table := pd.read_csv(file))["perturbed"]):
        degree = Counter(gene for edge in sorted(truth) for gene in edge if gene in table)
        data = table[[gene for gene, _ in degree.most_common(MOST_GENES)]]
    elif file.suffix == ".h5ad":
        options = {"log": True}
    edges = probal.learn(data, **options).to_frame()
    edges = edges[edges["source"].isin(genes) & edges["target"].isin(genes)]
    pairs = list(zip(edges["source"], edges["target"], strict=True))
    return edges.assign(
        forward=[pair in truth for pair in pairs], backward=[pair[::-1] in truth for pair in pairs]
    )


def share(flags: pd.Series) -> str:
    return f"{flags.sum()} of {len(flags)}" + (f" ({flags.mean():.0%})" if len(flags) else "")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    screens = {
        label: ([Path(sys.argv[1], file) for file in files], options)
        for label, (files, options) in SCREENS.items()
    }
    rows = []
    for kind in ("dag", "association"):
        for label, (files, options) in screens.items():
            total = sum(promise_and_delivery(file, options, kind) for file in files)
            rows.append([label, kind, *(f"{value:.0f}" for value in total)])
    print_table(["Screen", "Kind", *total.index], rows)
    rows = []
    for label, (files, _) in screens.items():
        edges = pd.concat(map(learned_edges, files))
        known, well = edges["forward"] | edges["backward"], edges["support"] >= WELL_SUPPORTED
        judged = edges[edges["directed"] & (edges["forward"] != edges["backward"])]
        rows.append([label, share(known[well]), share(known[~well]), share(judged["backward"])])
    print_table(["Data", "Well supported", "The rest", "Arrows that are reversed"], rows)
