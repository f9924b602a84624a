"""The screen that a plan asks for, read by `record` and by limma. Directions are hidden.

    python benchmarks/small_screens.py FOLDER [DRAWS]

FOLDER holds dream4_1 to dream4_3, each with network.csv, knockouts.csv, knockdowns.csv and
wildtypes.csv; and precise, with network.csv and deletions.csv. It needs Rscript with limma.
"""

import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from harness import print_table
from real_screens import Arrow, judged, score
from scipy import stats

import probal_graphdb as probal

read = cache(pd.read_csv)


@dataclass(frozen=True)
class Job:
    folder: Path
    samples: pd.DataFrame

    @property
    def truth(self) -> set[Arrow]:
        return set(read(self.folder / "network.csv").itertuples(index=False, name=None))


def best_connected(folder: Path, count: int) -> list[str]:
    pairs = set(map(frozenset, read(folder / "network.csv").to_numpy()))
    degree = Counter(gene for pair in pairs for gene in pair)
    return sorted(read(folder / "knockouts.csv")["perturbed"], key=lambda g: -degree[g])[:count]


def screen(folder: Path, genes: list[str], file: str = "knockouts", controls: int = 3) -> Job:
    rows = read(folder / f"{file}.csv")
    wild = read(folder / "wildtypes.csv")[:controls]
    return Job(folder, pd.concat([wild, rows[rows["perturbed"].isin(genes)]], ignore_index=True))


def relabelled(folder: Path, genes: list[str], rng: np.random.Generator) -> Job:
    wild = read(folder / "wildtypes.csv").sample(frac=1, random_state=rng, ignore_index=True)
    return Job(folder, wild.assign(perturbed=["WT"] * 3 + genes))


def by_probal(job: Job) -> list[Arrow]:
    done = probal.record(job.folder / "network.csv", job.samples, kind="association")
    return [(edge.source, edge.target) for edge in done.oriented]


def by_limma(jobs: list[Job]) -> list[list[Arrow]]:
    """Neighbours are corrected together at 0.05, and of two responses the larger |t| wins."""
    found = []
    with tempfile.TemporaryDirectory() as folder:
        for number, job in enumerate(jobs):
            job.samples.to_csv(Path(folder, f"job{number}.csv"), index=False)
        subprocess.run(["Rscript", Path(__file__).with_name("limma.R"), folder], check=True)
        for number, job in enumerate(jobs):
            tests = pd.read_csv(Path(folder, f"job{number}.csv.tests"), index_col=[0, 1]).dropna()
            tests = tests[tests.index.isin(job.truth | {edge[::-1] for edge in job.truth})]
            size = tests["t"][stats.false_discovery_control(tests["p"]) <= 0.05].abs().to_dict()
            found.append([arrow for arrow in size if size[arrow] > size.get(arrow[::-1], 0)])
    return found


def upstream(job: Job) -> list[Arrow]:
    """The baseline, which uses no data: the perturbed gene is upstream."""
    perturbed = set(job.samples["perturbed"])
    return [a for a in job.truth | {edge[::-1] for edge in job.truth} if a[0] in perturbed]


def row(label: str, jobs: list[Job], is_null: bool = False) -> list[str]:
    cells = [label]
    for found in (list(map(by_probal, jobs)), by_limma(jobs), list(map(upstream, jobs))):
        counts = sum(map(judged, found, (job.truth for job in jobs)), Counter())
        cells.append(f"{sum(map(bool, found))} of {len(jobs)}" if is_null else score(counts))
    return cells


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    root, draws = Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 150
    dream, rng = [root / f"dream4_{n}" for n in (1, 2, 3)], np.random.default_rng(1)
    drawn = [dream[at % 3] for at in range(draws)]

    def any_seven() -> list[str]:
        return [f"G{number + 1}" for number in rng.choice(100, 7, replace=False)]

    def hubs(count: int, file: str = "knockouts", controls: int = 3) -> list[Job]:
        return [screen(each, best_connected(each, count), file, controls) for each in dream]

    rows = [
        *(row(f"{count} knockouts", hubs(count)) for count in (7, 10, 20)),
        row("7 knockdowns", hubs(7, "knockdowns")),
        row("7 knockouts, 2 wild types", hubs(7, controls=2)),
        row("7 knockouts, 10 wild types", hubs(7, controls=10)),
        row("10 knockouts, 10 wild types", hubs(10, controls=10)),
        row(f"Any 7 knockouts, {draws} draws", [screen(each, any_seven()) for each in drawn]),
        row("E. coli", [Job(root / "precise", read(root / "precise/deletions.csv"))]),
        row("Relabelled wild types", [relabelled(n, any_seven(), rng) for n in drawn], True),
        row(
            "The same, as the best-connected genes",
            [relabelled(each, best_connected(each, 7), rng) for each in drawn],
            True,
        ),
    ]
    print("Directions are counted as right / wrong; of relabelled wild types, the draws with any.")
    print_table(["Screen", "record", "limma", "Perturbed gene upstream"], rows)
