"""The loop on the Sachs data and on DREAM4's knockouts, judged against their reference networks.

    python benchmarks/real_loop.py FOLDER

FOLDER holds sachs/ and dream4/, with the files named below. Every option is at its default.
"""

import sys
from pathlib import Path

import pandas as pd
from harness import print_table, probal, scratch

from probal_graphdb.formats.networks.reading import read_network

SACHS = "sachs/sachs.2005.continuous.discrete.experimental.mixed.maximum.2.txt"
SACHS_REFERENCE = "sachs/sachs.2005.ground.truth.graph.txt"
DREAM4 = "dream4/insilico_size100_1_knockouts.tsv"
DREAM4_REFERENCE = "dream4/DREAM4_GoldStandard_InSilico_Size100_1.tsv"
# LY294002 inhibits PI3K, which is not measured and makes PIP3.
INHIBITED = {"aktinhib": "akt", "g0076": "pkc", "psitect": "pip2", "u0126": "mek", "ly": "pip3"}


def sachs(folder: Path) -> pd.DataFrame:
    """The cells given only the general stimulus, and those given an inhibitor beside it."""
    cells = pd.read_csv(folder / SACHS, sep="\t")
    proteins, conditions = cells.iloc[:, :11], cells.iloc[:, 11:]
    given = conditions.drop(columns="cd3_cd28")
    labels = given.idxmax(axis=1).map(INHIBITED).where(given.any(axis=1), "control")
    return proteins.assign(perturbed=labels).dropna()


def dream4(folder: Path) -> pd.DataFrame:
    knockouts = pd.read_csv(folder / DREAM4, sep="\t")
    return pd.concat([pd.Series(knockouts.columns, name="perturbed"), knockouts], axis=1)


def judged(edges: list[dict[str, str]], reference: Path) -> str:
    network = read_network(reference)
    ends = zip(network.source, network.target, strict=True)
    truth = {(network.genes[tail], network.genes[head]) for tail, head in ends}
    arrows = [(edge["source"], edge["target"]) for edge in edges]
    right = sum(arrow in truth for arrow in arrows)
    wrong = sum(arrow not in truth and arrow[::-1] in truth for arrow in arrows)
    return f"{right} / {wrong} / {len(arrows) - right - wrong}"


def recorded(label: str, name: str, reference: Path, *arguments: object) -> list[object]:
    done = probal("record", name, *arguments, "--json").json
    probal("record", name, "--undo")
    direct = [edge for edge in done["oriented"] if edge["basis"] == "experiment"]
    followed = [edge for edge in done["oriented"] if edge["basis"] == "inference"]
    counts = judged(direct, reference), judged(followed, reference), len(done["conflicts"])
    return [label, done["undirected_before"], *counts, done["undirected"]]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    data = Path(sys.argv[1])
    with scratch() as folder:
        sachs(data).to_csv(cells := folder / "sachs.csv", index=False)
        dream4(data).to_csv(knockouts := folder / "dream4.csv", index=False)
        truth, gold = data / SACHS_REFERENCE, data / DREAM4_REFERENCE
        written = folder / "learned.csv"
        learned = probal("learn", cells, "--name", "learned", "-o", written, "--json").json
        edges = pd.read_csv(written).dropna(subset="target")
        arrows = edges[edges["directed"].astype(bool)].to_dict("records")
        print("Edges are counted as right / wrong / not in the reference.")
        print(f"Sachs: {learned['edges']} edges learned from {learned['samples']} cells.")
        print(f"Of those, directed by observation: {judged(arrows, truth)}.\n")
        probal("load", truth, "--name", "sachs")
        plan = probal("plan", gold, "--name", "dream4", "--budget", 7, "--json").json
        rest, seven = (knockouts, "--control", "rest"), ("--perturbed", ",".join(plan["genes"]))
        print_table(
            ["Network and results", "Undirected", "Direct", "Followed", "Conflicts", "Left"],
            [
                recorded("Sachs as learned, five inhibitors", "learned", truth, cells),
                recorded("Sachs reference, five inhibitors", "sachs", truth, cells),
                recorded("DREAM4, the 7 planned knockouts", "dream4", gold, *rest, *seven),
                recorded("DREAM4, all 100 knockouts", "dream4", gold, *rest),
            ],
        )
