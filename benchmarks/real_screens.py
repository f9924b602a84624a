"""Directions from real screens, judged against their reference networks.

    python benchmarks/real_screens.py FOLDER

FOLDER holds the folders named in SCREENS, each with its data and a network.csv.
"""

import sys
from collections import Counter
from pathlib import Path

import pandas as pd
from harness import print_table

import probal_graphdb as probal

Arrow = tuple[str, str]
REST = {"control": "rest"}
SCREENS = {
    "DREAM4 knockouts, 1 to 3": ([f"dream4_{n}/knockouts.csv" for n in (1, 2, 3)], REST),
    "DREAM4 knockdowns, 1 to 3": ([f"dream4_{n}/knockdowns.csv" for n in (1, 2, 3)], REST),
    "Yeast deletions": (["yeast/deletions.csv"], REST),
    "Papalexi": (["papalexi/counts.h5ad"], {}),
    "Sachs": (["sachs/inhibitors.csv"], {}),
}


def judged(arrows: list[Arrow], truth: set[Arrow]) -> Counter[bool]:
    """A pair that the reference has both ways is not scored."""
    return Counter(a in truth for a in arrows if (a in truth) != (a[::-1] in truth))


def score(counts: Counter[bool]) -> str:
    share = f" ({counts[True] / counts.total():.1%})" if counts else ""
    return f"{counts[True]:,} / {counts[False]:,}{share}"


def row(label: str, files: list[Path], options: dict[str, str]) -> list[str]:
    responses, silence, baseline, verdicts, rates = Counter(), Counter(), Counter(), [], []
    for file in files:
        reference = file.with_name("network.csv")
        truth = set(pd.read_csv(reference).itertuples(index=False, name=None))
        hidden = probal.read(reference, kind="association")
        done = probal.record(hidden, file, **options)
        responses += judged([(e.source, e.target) for e in done.oriented], truth)
        old = probal.record(hidden, file, silence="upstream", no_check=True, **options)
        silence += judged(
            [(e.source, e.target) for e in old.oriented if e.experiment == e.target], truth
        )
        ends = {*truth, *(arrow[::-1] for arrow in truth)}
        perturbed = set(done.perturbed)
        baseline += judged([(a, b) for a, b in ends if a in perturbed], truth)
        known = probal.record(reference, file, **options)
        verdicts.append(f"{done.check.verdict}; {known.check.verdict}")
        rates.append("" if known.response_rate is None else f"{known.response_rate:.0%}")
    checks = ", ".join(dict.fromkeys(verdicts))
    return [label, score(responses), score(baseline), score(silence), checks, ", ".join(rates)]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print("Directions are counted as right / wrong. The check is with directions hidden; known.")
    print_table(
        [
            "Screen",
            "Responses",
            "Perturbed gene upstream",
            "Silence",
            "Check",
            "Targets responding",
        ],
        [
            row(label, [Path(sys.argv[1], file) for file in files], options)
            for label, (files, options) in SCREENS.items()
        ],
    )
